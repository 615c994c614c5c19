//! Simultaneous reconstruction: finds the denominator `d` of an `m × k` matrix of fractions `X = W·A⁻¹·B` from about
//! `(1/m + 1/k)·log d` bits of their p-adic expansions, where one fraction alone needs `2·log d`.
//!
//! It keeps a reduced basis of the integer vectors `u` with `u·[I; X] ≡ 0` modulo `pˢ`, one digit at a time.
//! The true relations have entries near `d^(1/m)`, so in time `m` of the vectors stop growing. Floating point only
//! steers the reduction: every vector is an exact integer combination of earlier ones, and so keeps the congruence.

use super::fraction_free::FractionFree;
use super::lifting::{Bounds, Guess};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::power_of_two;
use crate::modular::{Arithmetic, FloatRing, Ring};

/// `m + k`. More would save little lifting, and make each reduction dearer.
pub(super) const DIMENSION: usize = 8;

/// A vector this many bits longer than the rest is no longer reduced against them.
const SPREAD_BITS: u64 = 28;

type Square<T> = [[T; DIMENSION]; DIMENSION];

pub(super) struct Relations {
    ring: FloatRing,
    /// `k`, the number of right-hand sides.
    sides: usize,
    /// A row is a vector `u`, and then `u·[I; X]/pˢ` for the `s` digits of `X` so far.
    basis: IntMatrix,
    spare: IntMatrix,
    steps: u64,
}

impl Relations {
    pub(super) fn new(ring: FloatRing, sides: usize) -> Self {
        let basis = IntMatrix::build(DIMENSION, DIMENSION + sides, |i, j| u8::from(i == j % DIMENSION).into());
        Self { ring, sides, spare: basis.clone(), basis, steps: 0 }
    }

    fn lengths(&self) -> [u64; DIMENSION] {
        std::array::from_fn(|i| self.basis.view().block(i..=i, ..DIMENSION).max_bits())
    }

    /// Adds the next digits to the vectors' products, and returns the row operations that make those multiples of `p`.
    fn mend(&mut self, digits: &[Integer], lengths: &[u64; DIMENSION]) -> Square<i64> {
        let (ring, sides) = (self.ring, self.sides);
        let mut residues = [[0.0; DIMENSION]; DIMENSION];
        for (row, residues) in self.basis.view_mut().into_rows().zip(&mut residues) {
            let (u, products) = row.split_at_mut(DIMENSION);
            for ((product, digits), residue) in products.iter_mut().zip(digits.chunks(DIMENSION - sides)).zip(residues)
            {
                u[sides..].iter().zip(digits).for_each(|(u, digit)| product.add_mul(u, digit));
                *residue = ring.element(product);
            }
        }
        // The shortest vector that fails a congruence mends the others, and is then multiplied by p.
        let mut weights: Square<f64> = std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j)));
        let mut pivots = [false; DIMENSION];
        for side in 0..sides {
            let failing =
                (0..DIMENSION).filter(|&i| !pivots[i] && residues[i][side] != 0.0).min_by_key(|&i| lengths[i]);
            let Some((pivot, inverse)) = failing.and_then(|i| Some((i, ring.inverse(&residues[i][side])?))) else {
                continue;
            };
            pivots[pivot] = true;
            for i in (0..DIMENSION).filter(|&i| !pivots[i]) {
                let factor = ring.mul(&residues[i][side], &inverse);
                for rows in [&mut residues, &mut weights] {
                    rows[i] = std::array::from_fn(|j| ring.reduce(rows[i][j] - factor * rows[pivot][j]));
                }
            }
        }
        let p = i64::from(ring.word());
        std::array::from_fn(|i| {
            std::array::from_fn(|j| if pivots[i] { p * i64::from(i == j) } else { weights[i][j] as i64 })
        })
    }

    /// Takes the next digit of each fraction, a right-hand side after another.
    pub(super) fn push(&mut self, digits: &[Integer]) {
        let (ring, lengths) = (self.ring, self.lengths());
        let mut transform = self.mend(digits, &lengths);
        let (shortest, longest) = (lengths.iter().min().unwrap_or(&0), lengths.iter().max().unwrap_or(&0));
        if longest - shortest < SPREAD_BITS {
            let entry = |i, j| {
                let (mantissa, exponent) = self.basis[(i, j)].to_scaled_f64();
                mantissa * power_of_two(exponent - *longest as i64)
            };
            let old: Square<f64> = std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)));
            let new = transform.map(|t| std::array::from_fn(|j| (0..DIMENSION).map(|l| t[l] as f64 * old[l][j]).sum()));
            transform = reduced(new, transform).unwrap_or(transform);
        }
        for (row, weights) in self.spare.view_mut().into_rows().zip(transform) {
            for (j, x) in row.iter_mut().enumerate() {
                x.set_combination((0..DIMENSION).map(|l| (weights[l], &self.basis[(l, j)])));
            }
            row[DIMENSION..].iter_mut().for_each(|product| product.divide_exactly(&ring.modulus()));
        }
        std::mem::swap(&mut self.basis, &mut self.spare);
        self.steps += 1;
    }

    /// Whether the lengths have drifted apart otherwise than by `k` vectors taking all the growth. That happens
    /// when the fractions have much shorter relations, and then they are better reconstructed one by one.
    pub(super) fn is_degenerate(&self) -> bool {
        let mut lengths = self.lengths();
        lengths.sort_unstable();
        lengths[DIMENSION - self.sides - 1] - lengths[0] > 4 * SPREAD_BITS
    }

    /// The fractions' denominator, if the short vectors seem to be true relations.
    ///
    /// For any `k` of the vectors `C`, `det A·det(C·[I; X])` is an integer multiple of `pˢᵏ`. It is a bordered determinant
    /// of `A`, so it is zero once `pˢᵏ` passes its bound. If that holds for every choice but the `k` longest vectors,
    /// then all the others are true relations.
    pub(super) fn guess(&self, bounds: Bounds, run: &Run<'_>) -> Result<Option<Guess>> {
        let (lengths, mut order) = (self.lengths(), std::array::from_fn::<_, DIMENSION, _>(|i| i));
        order.sort_unstable_by_key(|&i| lengths[i]);
        let (short, long) = order.split_at(DIMENSION - self.sides);
        let length = lengths[short[short.len() - 1]];
        let border =
            bounds.numerator.saturating_sub(bounds.denominator) + u64::from(DIMENSION.next_power_of_two().ilog2());
        let needed = bounds.denominator + length + border + long[1..].iter().map(|&i| lengths[i] + border).sum::<u64>();
        let precision = (self.sides as f64 * self.steps as f64 * (f64::from(self.ring.word()).log2() - 1e-6)) as u64;
        // When the proof is near, it is cheaper than checking the numerators.
        if lengths[long[0]] < length + 2 * SPREAD_BITS || (precision < needed && 4 * needed < 5 * precision) {
            return Ok(None);
        }
        let columns: Vec<usize> = (0..DIMENSION).collect();
        let [constants, weights] =
            [&columns[..self.sides], &columns[self.sides..]].map(|cols| self.basis.select(short, cols));
        let fractions = FractionFree::solve(&weights, &constants, run)?;
        Ok(fractions.map(|x| Guess {
            numerator_bits: x.numerators.max_bits(),
            denominator: x.denominator,
            proved: precision >= needed,
        }))
    }
}

/// LLL in floating point on the rows of `basis`, with the same operations on `transform`. `None` if it goes astray.
fn reduced(mut basis: Square<f64>, mut transform: Square<i64>) -> Option<Square<i64>> {
    const LOVASZ: f64 = 0.75;
    let dot = |a: &[f64; DIMENSION], b: &[f64; DIMENSION]| {
        let products: [f64; DIMENSION] = std::array::from_fn(|j| a[j] * b[j]);
        let (left, right) = products.split_at(DIMENSION / 2);
        left.iter().zip(right).map(|(x, y)| x + y).sum::<f64>()
    };
    // The Gram–Schmidt vectors, and the reciprocals of their squared lengths.
    let (mut orthogonal, mut reciprocals, mut k) = (basis, [0.0; DIMENSION], 0);
    for _ in 0..10_000 {
        let (mut rest, mut last_share) = (basis[k], 0.0);
        for j in (0..k).rev() {
            let multiple = crate::simd::nearest(dot(&basis[k], &orthogonal[j]) * reciprocals[j]);
            if multiple != 0.0 {
                for l in 0..DIMENSION {
                    basis[k][l] -= multiple * basis[j][l];
                    transform[k][l] = transform[k][l].checked_sub(transform[j][l].checked_mul(multiple as i64)?)?;
                }
                rest = basis[k];
            }
        }
        for j in 0..k {
            last_share = dot(&basis[k], &orthogonal[j]) * reciprocals[j];
            (0..DIMENSION).for_each(|l| rest[l] -= last_share * orthogonal[j][l]);
        }
        (orthogonal[k], reciprocals[k]) = (rest, 1.0 / dot(&rest, &rest));
        if k > 0 && reciprocals[k - 1] < (LOVASZ - last_share * last_share) * reciprocals[k] {
            basis.swap(k - 1, k);
            transform.swap(k - 1, k);
            k -= 1;
        } else if k + 1 < DIMENSION {
            k += 1;
        } else {
            return transform.as_flattened().iter().all(|t| t.unsigned_abs() < 1 << 56).then_some(transform);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::Primes;
    use crate::testing::{random_integer, random_matrix, rng, with_run};

    /// Feeds the digits of `numerators / d`, and returns the first guess and the bits it took.
    fn recover(mut numerators: Vec<Integer>, sides: usize, d: &Integer, bound: u64) -> Option<(Guess, u64)> {
        let ring = Primes::descending().next().unwrap();
        let (p, mut relations) = (ring.modulus(), Relations::new(ring, sides));
        for step in 1..400 {
            let digits = numerators.iter_mut().map(|x| {
                let digit = (&*x * d.inverse_mod(&p).unwrap()).centred(&p);
                *x = (&*x - &digit * d).div_exact(&p);
                digit
            });
            relations.push(&digits.collect::<Vec<_>>());
            if relations.is_degenerate() {
                break;
            }
            if let Some(guess) = with_run(|run| {
                relations.guess(Bounds { numerator: bound, denominator: bound, least_precision: 0 }, run)
            }) {
                return Some((guess, step * 47 / 2));
            }
        }
        None
    }

    #[test]
    fn little_more_than_the_denominator_s_length_suffices_and_proves_only_past_the_bounds() {
        let mut rng = rng(1);
        let (d, numerators) =
            (random_integer(3000, &mut rng).abs(), [(); DIMENSION - 1].map(|()| random_integer(3000, &mut rng)));
        for (bound, proved) in [(3200, true), (9000, false)] {
            let (guess, bits) = recover(numerators.to_vec(), 1, &d, bound).unwrap();
            assert_eq!((&guess.denominator, guess.proved), (&d, proved));
            assert!(bits < 3700 && (!proved || bits > bound + 420), "{bits}");
        }
        assert!(recover(vec![numerators[0].clone(); DIMENSION - 1], 1, &d, 3200).is_none());
    }

    #[test]
    fn two_right_hand_sides_need_less_than_the_denominator_s_length() {
        let mut rng = rng(2);
        let (a, b) = (random_matrix(8, 8, 375, &mut rng), random_matrix(8, 2, 8, &mut rng));
        let x = a.solve(&b).unwrap().select_rows(&[0, 1, 2, 3, 4, 5]).unwrap();
        for (bound, proved) in [(3200, true), (9000, false)] {
            let (guess, bits) = recover(x.numerators.transpose().into_entries(), 2, &x.denominator, bound).unwrap();
            assert_eq!((&guess.denominator, guess.proved), (&x.denominator, proved));
            assert!(bits < 2350 && (!proved || bits > 2150), "{bits}");
        }
    }
}
