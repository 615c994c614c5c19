//! Simultaneous reconstruction: finds `k` fractions with one denominator `d` from about `(1 + 1/k)·log d` bits of
//! their p-adic expansions, where one fraction alone needs `2·log d`.
//!
//! It keeps a reduced basis of the integer vectors `u` with `u·(1, x₁, …, xₖ) ≡ 0` modulo `pˢ`, one digit at a time.
//! The true relations have entries near `d^(1/k)`, so in time `k` of the vectors stop growing. Floating point only
//! steers the reduction: every vector is an exact integer combination of earlier ones, and so keeps the congruence.

use super::fraction_free::FractionFree;
use super::lifting::{Bounds, Guess};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::power_of_two;
use crate::modular::{Arithmetic, FloatRing, Ring};

/// The number of fractions. More save little lifting, and make each reduction dearer.
pub(super) const FRACTIONS: usize = 7;
const DIMENSION: usize = FRACTIONS + 1;

/// A vector this many bits longer than the rest is no longer reduced against them.
const SPREAD_BITS: u64 = 28;

type Square<T> = [[T; DIMENSION]; DIMENSION];

pub(super) struct Relations {
    ring: FloatRing,
    /// A row is a vector `u`, and then `u·(1, x)/pˢ` for the `s` digits of `x` so far.
    basis: IntMatrix,
    spare: IntMatrix,
    steps: u64,
}

impl Relations {
    pub(super) fn new(ring: FloatRing) -> Self {
        let basis = IntMatrix::unit(DIMENSION).beside(&IntMatrix::zeroed(DIMENSION, 1));
        Self { ring, spare: basis.clone(), basis, steps: 0 }
    }

    fn lengths(&self) -> [u64; DIMENSION] {
        std::array::from_fn(|i| self.basis.view().block(i..=i, ..DIMENSION).max_bits())
    }

    /// Takes the next digit of each fraction.
    pub(super) fn push(&mut self, digits: &[Integer]) {
        let (ring, lengths, first) = (self.ring, self.lengths(), Integer::from(u8::from(self.steps == 0)));
        let residues: [f64; DIMENSION] = std::array::from_fn(|i| {
            let (u, rest) = self.basis.row_mut(i).split_at_mut(DIMENSION);
            u.iter().zip([&first].into_iter().chain(digits)).for_each(|(u, digit)| rest[0].add_mul(u, digit));
            ring.element(&rest[0])
        });
        // The shortest vector that fails the next congruence mends the others, and is then multiplied by p.
        let mut transform: Square<i64> = std::array::from_fn(|i| std::array::from_fn(|j| i64::from(i == j)));
        let failing = (0..DIMENSION).filter(|&i| residues[i] != 0.0).min_by_key(|&i| lengths[i]);
        if let Some((pivot, inverse)) = failing.and_then(|i| Some((i, ring.inverse(&residues[i])?))) {
            (0..DIMENSION).for_each(|i| transform[i][pivot] = -ring.mul(&residues[i], &inverse) as i64);
            transform[pivot][pivot] = ring.word().into();
        }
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
            row[DIMENSION].divide_exactly(&ring.modulus());
        }
        std::mem::swap(&mut self.basis, &mut self.spare);
        self.steps += 1;
    }

    /// Whether the lengths have drifted apart otherwise than by one vector taking all the growth. That happens
    /// when the fractions have much shorter relations, and then they are better reconstructed one by one.
    pub(super) fn is_degenerate(&self) -> bool {
        let mut lengths = self.lengths();
        lengths.sort_unstable();
        lengths[FRACTIONS - 1] - lengths[0] > 4 * SPREAD_BITS
    }

    /// The fractions' denominator, if the short vectors seem to be true relations.
    ///
    /// `det A·(u·(1, x))` is an integer, a multiple of `pˢ`, and below `8·|u|` times the bounds. Once `pˢ` passes that it is
    /// zero, which proves the relation.
    pub(super) fn guess(&self, bounds: Bounds, run: &Run<'_>) -> Result<Option<Guess>> {
        let (lengths, mut order) = (self.lengths(), std::array::from_fn::<_, DIMENSION, _>(|i| i));
        order.sort_unstable_by_key(|&i| lengths[i]);
        let (short, length) = (&order[..FRACTIONS], lengths[order[FRACTIONS - 1]]);
        let needed =
            bounds.numerator.max(bounds.denominator) + length + u64::from(DIMENSION.next_power_of_two().ilog2());
        let precision = (self.steps as f64 * (f64::from(self.ring.word()).log2() - 1e-6)) as u64;
        // When the proof is near, it is cheaper than checking the numerators.
        if lengths[order[FRACTIONS]] < length + 2 * SPREAD_BITS || (precision < needed && 4 * needed < 5 * precision) {
            return Ok(None);
        }
        let columns: Vec<usize> = (1..DIMENSION).collect();
        let fractions = FractionFree::solve(&self.basis.select(short, &columns), &self.basis.select(short, &[0]), run)?;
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
    use crate::testing::{random_integer, rng, with_run};

    /// Feeds the digits of `numerators / d`, and returns the first guess and the bits it took.
    fn recover(mut numerators: Vec<Integer>, d: &Integer, bound: u64) -> Option<(Guess, u64)> {
        let ring = Primes::descending().next().unwrap();
        let (p, mut relations) = (ring.modulus(), Relations::new(ring));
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
            (random_integer(3000, &mut rng).abs(), [(); FRACTIONS].map(|()| random_integer(3000, &mut rng)));
        for (bound, proved) in [(3200, true), (9000, false)] {
            let (guess, bits) = recover(numerators.to_vec(), &d, bound).unwrap();
            assert_eq!((&guess.denominator, guess.proved), (&d, proved));
            assert!(bits < 3700 && (!proved || bits > bound + 420), "{bits}");
        }
        assert!(recover(vec![numerators[0].clone(); FRACTIONS], &d, 3200).is_none());
    }
}
