//! Loops on centred residues held in floats. They are exact, so every level gives the same bits.

use super::Level;
use crate::ffi::View;

/// Added to a float below 2⁵¹, it leaves no bits below the units, and the integer in the low bits.
const SHIFT: f64 = (3u64 << 51) as f64;

/// The nearest integer to `x`, for `|x| < 2⁵¹`.
#[inline(always)]
pub(crate) fn nearest(x: f64) -> f64 {
    (x + SHIFT) - SHIFT
}

/// The nearest integer to `x`, for `|x| < 2⁵¹`. Unlike a cast, this vectorizes.
#[inline(always)]
pub(crate) fn to_integer(x: f64) -> i64 {
    ((x + SHIFT).to_bits() as i64).wrapping_sub(SHIFT.to_bits() as i64)
}

/// `x` as a float, for `|x| < 2⁵¹`. Unlike a cast, this vectorizes.
#[inline(always)]
pub(crate) fn to_float(x: i64) -> f64 {
    f64::from_bits(SHIFT.to_bits().wrapping_add_signed(x)) - SHIFT
}

/// A modulus `m` from 2 to 2²⁶, with its reciprocal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reducer {
    pub(crate) modulus: f64,
    pub(crate) reciprocal: f64,
}

impl Reducer {
    pub(crate) fn new(modulus: u32) -> Self {
        Self { modulus: modulus.into(), reciprocal: 1.0 / f64::from(modulus) }
    }

    /// The largest magnitude that [`Self::reduce`] takes.
    pub(crate) fn limit(self) -> f64 {
        (self.modulus * (1u64 << 40) as f64).min(((1u64 << 53) - (1 << 27)) as f64)
    }

    /// The largest magnitude that [`Self::reduce`] gives. It is below `m`, so only 0 stands for 0.
    pub(crate) fn radius(self) -> f64 {
        (self.modulus / 2.0 + (self.modulus / 2048.0).min(2.0)).floor()
    }

    /// A centred residue of the integer `x`.
    ///
    /// Two roundings put `x·reciprocal` within `2⁻⁵²·|x|/m` of `x/m`, to first order, so the result is at most
    /// `m/2 + 2⁻⁵²·|x|`. The product `m·q` is then at most `|x| + m ≤ 2⁵³`, and exact.
    #[inline(always)]
    pub(crate) fn reduce(self, x: f64) -> f64 {
        x - self.modulus * nearest(x * self.reciprocal)
    }
}

impl Level {
    /// `row = factor·row`, reduced.
    #[inline]
    pub(crate) fn scale(self, reducer: Reducer, row: &mut [f64], factor: f64) {
        self.run(
            #[inline(always)]
            || row.iter_mut().for_each(|x| *x = reducer.reduce(*x * factor)),
        );
    }

    /// `target -= Σ coefficients[k]·rows[k]`, passed once through `reduce`.
    #[inline]
    pub(crate) fn sub_combination(
        self,
        reduce: impl Fn(f64) -> f64 + Copy,
        target: &mut [f64],
        coefficients: &[f64],
        rows: View<'_, f64>,
    ) {
        /// Does as many strips of `WIDTH` columns as fit, each held in registers, and returns where it stopped.
        #[inline(always)]
        fn strips<const WIDTH: usize>(
            mut at: usize,
            reduce: impl Fn(f64) -> f64,
            target: &mut [f64],
            coefficients: &[f64],
            rows: View<'_, f64>,
        ) -> usize {
            while let Some(strip) = target[at..].first_chunk_mut::<WIDTH>() {
                let mut sum = *strip;
                for (coefficient, row) in coefficients.iter().zip(rows.iter_rows()) {
                    sum.iter_mut().zip(&row[at..at + WIDTH]).for_each(|(sum, x)| *sum -= coefficient * x);
                }
                strip.iter_mut().zip(sum).for_each(|(x, sum)| *x = reduce(sum));
                at += WIDTH;
            }
            at
        }
        assert!(rows.cols() == target.len() && rows.rows() == coefficients.len(), "shapes do not match");
        self.run(
            #[inline(always)]
            || {
                let at = strips::<32>(0, reduce, target, coefficients, rows);
                let at = strips::<16>(at, reduce, target, coefficients, rows);
                let at = strips::<4>(at, reduce, target, coefficients, rows);
                strips::<1>(at, reduce, target, coefficients, rows);
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::rng;

    #[test]
    fn reduction_is_exact_and_within_the_radius_up_to_the_limit() {
        let mut rng = rng(1);
        for modulus in [2, 3, 4, 5, 4095, 8191, 11_862_997, 1 << 26] {
            let reducer = Reducer::new(modulus);
            let (m, limit) = (i64::from(modulus), reducer.limit() as i64);
            for _ in 0..2000 {
                // Near a half-way point, where the rounding of the quotient is in doubt.
                let x = ((limit - rng.random_range(2 * m..limit / 2)) / m * m + m / 2 + rng.random_range(-3..=3))
                    .min(limit);
                for x in [x, -x, limit] {
                    let r = reducer.reduce(x as f64);
                    assert!(r.abs() <= reducer.radius() && (x - r as i64) % m == 0, "{x} mod {m} gave {r}");
                }
            }
        }
    }

    #[test]
    fn every_level_agrees_with_the_portable_one() {
        let (mut rng, reducer) = (rng(2), Reducer::new(11_862_997));
        for width in [0, 1, 5, 31, 32, 53, 100] {
            let data: Vec<f64> = (0..10 * width + 9).map(|_| rng.random_range(-5_900_000..5_900_000).into()).collect();
            let results = Level::available().into_iter().map(|level| {
                let mut target = data[..width].to_vec();
                level.sub_combination(
                    |x| reducer.reduce(x),
                    &mut target,
                    &data[10 * width..],
                    View::new(&data[width..10 * width], 9, width),
                );
                level.scale(reducer, &mut target, 1234567.0);
                target
            });
            let results: Vec<_> = results.collect();
            assert!(results.iter().all(|result| *result == results[0]));
            for (j, &found) in results[0].iter().enumerate() {
                let sum: i128 = (0..9).map(|k| (data[10 * width + k] * data[(k + 1) * width + j]) as i128).sum();
                assert_eq!(((data[j] as i128 - sum) * 1234567 - found as i128) % 11_862_997, 0);
            }
        }
    }
}
