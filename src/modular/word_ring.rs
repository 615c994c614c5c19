//! Z/m for a modulus of up to 2⁶⁴: residues in words, which a product cuts into two or three digits held in floats.
//!
//! With `a = Σ aᵢ·Xⁱ` and `b = Σ bᵢ·Xⁱ`, Karatsuba's identity is
//! `a·b = Σᵢ aᵢ·bᵢ·Xⁱ·(Σⱼ Xʲ) − Σᵢ<ⱼ (aᵢ − aⱼ)·(bᵢ − bⱼ)·Xⁱ⁺ʲ`. So two digits take three products, and three take six.

use std::ops::Range;

use super::{Arithmetic, Ring};
use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::{Integer, View, ViewMut};
use crate::matrix::{Grid, tiles};
use crate::simd::{to_float, vectorized};
use crate::tuning::residues::{DIGIT_PRODUCT_MIN_SIDE, DIGIT_TILE, WORD_TERM, digit_product_term};

/// A digit, and a difference of two, is below 2²² in magnitude. So a sum of `DEPTH` products is below 2⁵³, and exact.
const DIGIT_BITS: u32 = 22;
const DEPTH: usize = 512;
/// Added to such a sum, it makes it positive.
const OFFSET: u64 = 1 << 53;

/// Elements are in `[0, m)`.
#[derive(Clone, Debug)]
pub(crate) struct WordRing {
    divisor: Divisor,
    terms: Vec<Term>,
    /// What cancels the offsets of all the terms.
    correction: u64,
}

/// One of Karatsuba's products.
#[derive(Clone, Copy, Debug)]
struct Term {
    digit: u32,
    /// The digit that is subtracted from it.
    less: Option<u32>,
    /// Its weight in `−a·b`.
    weight: u64,
}

impl WordRing {
    pub(crate) fn try_new(modulus: &Integer) -> Option<Self> {
        let divisor = Divisor::new(u128::try_from(modulus).ok().filter(|m| (2..=1 << u64::BITS).contains(m))?);
        let digits = ((modulus - 1).bits() as u32).div_ceil(DIGIT_BITS);
        let power = |exponent: u32| Integer::ONE.shifted_left((DIGIT_BITS * exponent).into());
        let all_powers: Integer = (0..digits).map(power).sum();
        let mut terms = Vec::new();
        for digit in 0..digits {
            terms.push(Term { digit, less: None, weight: divisor.residue(&-(power(digit) * &all_powers)) });
            for less in 0..digit {
                terms.push(Term { digit, less: Some(less), weight: divisor.residue(&power(digit + less)) });
            }
        }
        let offsets: Integer = terms.iter().map(|term| Integer::from(term.weight) * Integer::from(OFFSET)).sum();
        Some(Self { divisor, terms, correction: divisor.residue(&-offsets) })
    }

    /// `c -= a·b` for one tile, whose inner dimension is at most `DEPTH`.
    fn sub_tile(&self, c: ViewMut<'_, u64>, a: View<'_, u64>, b: View<'_, u64>, run: &Run<'_>) -> Result<()> {
        let width = c.cols();
        let mut left = Grid::zeros(a.rows(), a.cols());
        let mut right = Grid::zeros(b.rows(), width);
        let mut sums = Grid::zeros(c.rows(), self.terms.len() * width);
        for (place, term) in self.terms.iter().enumerate() {
            term.extract(a, &mut left);
            term.extract(b, &mut right);
            let product = sums.view_mut().block(.., place * width..(place + 1) * width);
            tiles::gemm(1.0, left.view(), right.view(), 0.0, product, run)?;
        }
        let mut totals = vec![0u128; width];
        for (row, sums) in c.into_rows().zip(sums.view().iter_rows()) {
            totals.iter_mut().zip(&*row).for_each(|(total, &x)| *total = u128::from(x) + u128::from(self.correction));
            // Six terms below 2⁵⁴·m, and two residues, stay below 2⁶⁴·m.
            for (term, sums) in self.terms.iter().zip(sums.chunks_exact(width)) {
                for (total, &sum) in totals.iter_mut().zip(sums) {
                    *total += u128::from(OFFSET.wrapping_add_signed(sum as i64)) * u128::from(term.weight);
                }
            }
            row.iter_mut().zip(&totals).for_each(|(x, &total)| *x = self.divisor.remainder(total));
        }
        Ok(())
    }

    /// [`Arithmetic::sub_combination`] on the `WIDTH` columns from `first`, whose sums stay in registers.
    #[inline(always)]
    fn sub_strip<const WIDTH: usize>(
        &self,
        target: &mut [u64],
        coefficients: &[u64],
        rows: View<'_, u64>,
        first: usize,
    ) {
        let mut sums = [(0u128, 0u64); WIDTH];
        for (&coefficient, row) in coefficients.iter().zip(rows.iter_rows()) {
            for ((sum, carries), &x) in sums.iter_mut().zip(&row[first..first + WIDTH]) {
                let (wrapped, carry) = sum.overflowing_add(u128::from(coefficient) * u128::from(x));
                *sum = wrapped;
                *carries += u64::from(carry);
            }
        }
        for (x, (sum, carries)) in target[first..].iter_mut().zip(sums) {
            // Fewer than 2⁶⁴ terms below m² carry fewer than m times.
            let high = self.divisor.remainder(u128::from(carries) << u64::BITS | sum >> u64::BITS);
            let whole = self.divisor.remainder(u128::from(high) << u64::BITS | u128::from(sum as u64));
            *x = self.divisor.difference(*x, whole);
        }
    }
}

impl Term {
    /// This term's factor from each entry of `a`.
    fn extract(&self, a: View<'_, u64>, out: &mut Grid<f64>) {
        const MASK: u64 = (1 << DIGIT_BITS) - 1;
        let shift = DIGIT_BITS * self.digit;
        let (less_shift, less_mask) = self.less.map_or((0, 0), |less| (DIGIT_BITS * less, MASK));
        vectorized(
            #[inline(always)]
            || {
                for (out, row) in out.view_mut().into_rows().zip(a.iter_rows()) {
                    for (out, &x) in out.iter_mut().zip(row) {
                        *out = to_float((x >> shift & MASK) as i64 - (x >> less_shift & less_mask) as i64);
                    }
                }
            },
        );
    }
}

/// Cuts `0..length` into the fewest even parts of at most `most`.
fn even_parts(length: usize, most: usize) -> impl Iterator<Item = Range<usize>> {
    let count = length.div_ceil(most);
    (0..count).map(move |part| length * part / count..length * (part + 1) / count)
}

impl Ring for WordRing {
    fn modulus(&self) -> Integer {
        self.divisor.value.into()
    }

    #[inline]
    fn integer(&self, x: &u64) -> Integer {
        Integer::from(*x)
    }

    fn inverse(&self, x: &u64) -> Option<u64> {
        self.integer(x).inverse_mod(&self.modulus()).map(|inverse| self.element(&inverse))
    }

    fn first_not_divisible(&self, row: &[u64], divisor: &Integer) -> Option<usize> {
        let divisor = u128::try_from(divisor).expect("it divides the modulus");
        row.iter().position(|&x| x != 0 && u128::from(x) % divisor != 0)
    }
}

impl Arithmetic for WordRing {
    type Element = u64;

    fn name(&self) -> (&'static str, Integer) {
        ("words", self.modulus())
    }

    fn term_cost(&self) -> f64 {
        digit_product_term(self.terms.len())
    }

    #[inline]
    fn element(&self, x: &Integer) -> u64 {
        self.divisor.residue(x)
    }

    fn pivot(&self, column: &[u64]) -> Option<(usize, u64)> {
        self.first_unit(column)
    }

    #[inline]
    fn mul(&self, a: &u64, b: &u64) -> u64 {
        self.divisor.remainder(u128::from(*a) * u128::from(*b))
    }

    fn scale(&self, row: &mut [u64], factor: &u64) {
        row.iter_mut().for_each(|x| *x = self.mul(x, factor));
    }

    fn sub_combination(&self, target: &mut [u64], coefficients: &[u64], rows: View<'_, u64>) {
        const STRIP: usize = 3;
        let whole = target.len() - target.len() % STRIP;
        (0..whole).step_by(STRIP).for_each(|first| self.sub_strip::<STRIP>(target, coefficients, rows, first));
        (whole..target.len()).for_each(|first| self.sub_strip::<1>(target, coefficients, rows, first));
    }

    fn sub_product(&self, c: ViewMut<'_, u64>, a: View<'_, u64>, b: View<'_, u64>, run: &Run<'_>) -> Result<()> {
        let (m, k, n) = (c.rows(), a.cols(), c.cols());
        let terms = m as f64 * k as f64 * n as f64;
        if k == 0 {
            return Ok(());
        }
        if m.min(k).min(n) < DIGIT_PRODUCT_MIN_SIDE {
            return parallel::try_for_each(
                WORD_TERM * terms,
                c.into_rows().zip(a.iter_rows()),
                |(row, coefficients)| {
                    self.sub_combination(row, coefficients, b);
                    run.checkpoint()
                },
            );
        }
        let work = self.term_cost() * terms;
        let mut bands = Vec::new();
        let mut rest = c;
        for rows in even_parts(m, DIGIT_TILE.min(m.div_ceil(parallel::width(work)))) {
            let (band, below) = rest.split_rows(rows.len());
            bands.push((band, a.block(rows, ..)));
            rest = below;
        }
        parallel::try_for_each(work, bands, |(mut c, a)| {
            for cols in even_parts(n, DIGIT_TILE) {
                for inner in even_parts(k, DEPTH) {
                    let tile = c.reborrow().block(.., cols.clone());
                    self.sub_tile(tile, a.block(.., inner.clone()), b.block(inner, cols.clone()), run)?;
                }
            }
            Ok(())
        })
    }
}

/// A number from 2 to 2⁶⁴, prepared for division by two products (Möller and Granlund, 2011).
#[derive(Clone, Copy, Debug)]
struct Divisor {
    value: u128,
    /// The shift that sets its top bit, and the shifted word, which is 0 for 2⁶⁴.
    shift: u32,
    normalized: u64,
    /// `⌊(2¹²⁸ − 1) / normalized⌋ − 2⁶⁴`.
    reciprocal: u64,
}

impl Divisor {
    fn new(value: u128) -> Self {
        let shift = (value as u64).leading_zeros() % u64::BITS;
        let normalized = (value as u64) << shift;
        Self { value, shift, normalized, reciprocal: u128::MAX.checked_div(normalized.into()).unwrap_or(0) as u64 }
    }

    /// The remainder of an `x` below 2⁶⁴ times the divisor.
    #[inline(always)]
    fn remainder(self, x: u128) -> u64 {
        if self.normalized == 0 {
            return x as u64;
        }
        let x = x << (self.shift % u64::BITS);
        let estimate = ((x >> u64::BITS) * u128::from(self.reciprocal)).wrapping_add(x);
        let quotient = ((estimate >> u64::BITS) as u64).wrapping_add(1);
        // The quotient is at most one too large or, rarely, one too small.
        let rest = (x as u64).wrapping_sub(quotient.wrapping_mul(self.normalized));
        let rest = std::hint::select_unpredictable(rest > estimate as u64, rest.wrapping_add(self.normalized), rest);
        (if rest >= self.normalized { rest - self.normalized } else { rest }) >> self.shift
    }

    /// The difference of two residues.
    #[inline(always)]
    fn difference(self, a: u64, b: u64) -> u64 {
        a.wrapping_sub(b).wrapping_add(std::hint::select_unpredictable(a < b, self.value as u64, 0))
    }

    #[inline]
    fn residue(self, x: &Integer) -> u64 {
        let horner = |rest: u64, &limb: &u64| self.remainder(u128::from(rest) << u64::BITS | u128::from(limb));
        let magnitude = x.with_limbs(|limbs| limbs.iter().rfold(0, horner));
        if x.is_negative() { self.difference(0, magnitude) } else { magnitude }
    }
}

/// As `with_ring`, with [`WordRing`] between its two rings, for a body that asks no more than a [`Ring`].
macro_rules! with_dense_ring {
    ($modulus:expr, |$ring:ident| $body:expr) => {{
        let modulus: &$crate::Integer = $modulus;
        if let Some(ref $ring) = $crate::modular::FloatRing::try_new(modulus) {
            $body
        } else if let Some(ref $ring) = $crate::modular::WordRing::try_new(modulus) {
            $body
        } else {
            let $ring = &$crate::modular::BigRing::new(modulus.clone());
            $body
        }
    }};
}
pub(crate) use with_dense_ring;

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::ffi::{IntMatrix, flint};
    use crate::testing::{random_matrix, rng, with_run};

    const MODULI: [u128; 8] = [2, (1 << 26) + 1, 1 << 44, (1 << 44) + 1, 15 << 50, 1 << 63, (1 << 64) - 59, 1 << 64];

    #[test]
    fn remainders_agree_with_long_division() {
        let rng = &mut rng(1);
        for modulus in MODULI {
            let divisor = Divisor::new(modulus);
            for _ in 0..5000 {
                let quotient = [rng.random(), u64::MAX, 0][rng.random_range(0..3)];
                let rest = [rng.random_range(0..modulus), modulus - 1, 0][rng.random_range(0..3)];
                assert_eq!(u128::from(divisor.remainder(u128::from(quotient) * modulus + rest)), rest);
            }
        }
    }

    fn check_product(modulus: u128, a: &IntMatrix, b: &IntMatrix) {
        let ring = WordRing::try_new(&modulus.into()).unwrap();
        let c = random_matrix(a.rows(), b.cols(), 150, &mut rng(2));
        let [left, right, mut found] = [a, b, &c].map(|x| ring.image(x.view()));
        with_run(|run| ring.sub_product(found.view_mut(), left.view(), right.view(), run));
        let expected = (&c - &flint::product(a, b)).unwrap();
        assert!(found.data().iter().zip(expected.entries()).all(|(&x, y)| y.modulo(&modulus.into()) == x));
    }

    #[test]
    fn products_agree_with_flint() {
        let rng = &mut rng(3);
        for modulus in MODULI {
            for (m, k, n) in [(1, 1, 1), (3, 700, 5), (17, 530, 19), (DIGIT_TILE + 1, 16, 17), (16, 17, DIGIT_TILE + 1)]
            {
                check_product(modulus, &random_matrix(m, k, 70, rng), &random_matrix(k, n, 70, rng));
            }
        }
    }

    #[test]
    fn the_largest_digits_and_differences_stay_exact() {
        let digit = (1u64 << DIGIT_BITS) - 1;
        for (x, y) in [(u64::MAX, u64::MAX), (digit, digit << DIGIT_BITS), (digit, digit)] {
            let a = IntMatrix::build(16, 2 * DEPTH, |_, _| x.into());
            check_product(1 << 64, &a, &IntMatrix::build(2 * DEPTH, 16, |_, _| y.into()));
        }
    }
}
