//! A preconditioned Hadamard bound, which on a well-conditioned matrix is within a bit of the determinant.
//!
//! From an approximate `P·A ≈ L·U` take a unit lower `X ≈ L⁻¹` and an upper `Y ≈ U⁻¹`, whose determinants are known
//! exactly. `X·P·A·Y` is nearly the identity, so Hadamard's bound on it is nearly tight. The factors may be as
//! wrong as they like: only the rounding errors of the two products are bounded, and for those it is enough that
//! BLAS sums products in some order.

use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::IntMatrix;
use crate::matrix::{Grid, UpperBound, digits, largest, power_of_two, tiles};
use crate::modular::triangular::{invert_lower, invert_upper, strips};
use crate::modular::{Pluq, Reals};
use crate::simd::vectorized;
use crate::tuning::elimination_cost;

/// Entries below 2 to this power are flushed to zero, so that no input of a product is subnormal.
const TINY: i64 = -700;
/// The preconditioners must stay below 2 to this power, so that nothing overflows.
const HUGE: i64 = 150;
/// With fewer than 2²⁰ rows, all flushing and underflow together move a row of the result by less than 2 to this power.
const SLACK: i64 = -200;

/// An estimate of the time, in nanoseconds.
pub(super) fn cost(n: usize) -> f64 {
    4.0 * elimination_cost(n)
}

/// A `b` with `|det a| < 2^b`, or `None` if floating point cannot factor `a`.
pub(super) fn determinant_bits(a: &IntMatrix, run: &Run<'_>) -> Result<Option<u64>> {
    let n = a.rows();
    if n >= 1 << 20 {
        return Ok(None);
    }
    run.reserve(48.0 * (n * n) as f64)?;
    let (mut scaled, scale_bits) = equilibrated(a);
    let lu = Pluq::new(&Reals, Grid::copied(scaled.view()), run)?;
    if lu.rank() < n {
        return Ok(None);
    }
    let (x, y) = parallel::join(
        elimination_cost(n),
        || invert_lower(&Reals, lu.factors(), run),
        || invert_upper(&Reals, lu.factors(), lu.pivot_inverses(), run),
    );
    // Each row's source has moved along its cycle by the time it is wanted.
    for (i, &row) in lu.row_order().iter().enumerate() {
        let source = std::iter::successors(Some(row), |&row| Some(lu.row_order()[row])).find(|&row| row >= i);
        scaled.view_mut().swap_rows(i, source.unwrap_or(i));
    }
    drop(lu);
    Ok(preconditioned(&scaled, x?, y?, run)?.map(|bound| bound.times(UpperBound::new(1.0, scale_bits)).bits()))
}

/// `a` with its rows and then its columns divided by powers of two, to bring the largest entry of each near 1,
/// and the sum of those powers. An entry is at most 1, and is off by less than 2⁻⁵² of itself or by `2^TINY`.
fn equilibrated(a: &IntMatrix) -> (Grid<f64>, i64) {
    let n = a.rows();
    let row_bits: Vec<i64> = (0..n).map(|i| a.view().block(i..=i, ..).max_bits() as i64).collect();
    let mut col_bits = vec![None; n];
    for (row, row_bits) in a.iter_rows().zip(&row_bits) {
        for (x, most) in row.iter().zip(&mut col_bits).filter(|(x, most)| **most != Some(0) && !x.is_zero()) {
            *most = (*most).max(Some(x.bits() as i64 - row_bits));
        }
    }
    let col_bits: Vec<i64> = col_bits.into_iter().map(Option::unwrap_or_default).collect();
    let (mut scaled, col_scales) =
        (Grid::zeros(n, n), col_bits.iter().map(|&bits| power_of_two(-bits)).collect::<Vec<_>>());
    let modest = col_bits.iter().all(|&bits| bits > -100);
    for (i, out) in scaled.view_mut().into_rows().enumerate() {
        if modest && digits::to_floats(a.row(i), out) {
            out.iter_mut().zip(&col_scales).for_each(|(x, scale)| *x *= scale * power_of_two(-row_bits[i]));
            continue;
        }
        for (j, out) in out.iter_mut().enumerate() {
            let (mantissa, exponent) = a[(i, j)].to_scaled_f64();
            let x = mantissa * power_of_two(exponent - row_bits[i] - col_bits[j]);
            *out = if x.abs() < power_of_two(TINY) { 0.0 } else { x };
        }
    }
    (scaled, row_bits.iter().chain(&col_bits).sum())
}

/// `|row|·|v|`.
fn magnitude(row: &[f64], v: &[f64]) -> f64 {
    vectorized(
        #[inline(always)]
        || {
            let (mut sums, ((rows, row_rest), (vs, v_rest))) =
                ([0.0; 16], (row.as_chunks::<16>(), v.as_chunks::<16>()));
            for (row, v) in rows.iter().zip(vs) {
                (0..16).for_each(|lane| sums[lane] += (row[lane] * v[lane]).abs());
            }
            sums.iter().sum::<f64>() + row_rest.iter().zip(v_rest).map(|(x, v)| (x * v).abs()).sum::<f64>()
        },
    )
}

/// A bound on the determinant of any matrix that `a` stands for, whatever `x` and `y` hold.
fn preconditioned(a: &Grid<f64>, mut x: Grid<f64>, mut y: Grid<f64>, run: &Run<'_>) -> Result<Option<UpperBound>> {
    let n = a.rows();
    for i in 0..n {
        x.row_mut(i)[i..].fill(0.0);
        x[(i, i)] = 1.0;
        y.row_mut(i)[..i].fill(0.0);
    }
    let in_range = [&mut x, &mut y].into_iter().all(|factor| {
        vectorized(
            #[inline(always)]
            || factor.data_mut().iter_mut().for_each(|x| *x = if x.abs() < power_of_two(TINY) { 0.0 } else { *x }),
        );
        largest(factor.data()) < power_of_two(HUGE)
    });
    if !in_range || (0..n).any(|i| y[(i, i)] == 0.0) {
        return Ok(None);
    }
    let times = |m: &Grid<f64>, v: &[f64]| m.view().iter_rows().map(|row| magnitude(row, v)).collect::<Vec<_>>();
    let y_sums = times(&y, &vec![1.0; n]);
    let spread = times(&x, &times(a, &y_sums));
    // γ for two products of depth n and the conversion, doubled to cover the rounding of `spread` itself.
    let gamma = (2 * n + 4) as f64 * f64::EPSILON;

    let mut bound = UpperBound::new(1.0, 0);
    for rows in strips(n) {
        // W = X·A is upper triangular but for noise. Its part left of this strip's diagonal block counts as error.
        let (at, mut w, mut b) = (rows.start, Grid::zeros(rows.len(), n), Grid::zeros(rows.len(), n - rows.start));
        tiles::gemm(
            1.0,
            x.view().block(rows.clone(), ..rows.end),
            a.view().block(..rows.end, ..),
            0.0,
            w.view_mut(),
            run,
        )?;
        for cols in strips(n).filter(|cols| cols.start >= at) {
            let (left, right) = (w.view().block(.., at..cols.end), y.view().block(at..cols.end, cols.clone()));
            tiles::gemm(1.0, left, right, 0.0, b.view_mut().block(.., cols.start - at..cols.end - at), run)?;
        }
        for (i, (w, b)) in rows.zip(w.view().iter_rows().zip(b.view().iter_rows())) {
            let length = magnitude(b, b).sqrt();
            let row = length + magnitude(&w[..at], &y_sums[..at]) + gamma * spread[i] + power_of_two(SLACK);
            if !row.is_finite() {
                return Ok(None);
            }
            bound = bound.times(UpperBound::of_sum(row, 2 * n + 4)).times(UpperBound::new(1.0 / y[(i, i)], 0));
        }
    }
    Ok(Some(bound))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::RngExt;

    use super::*;
    use crate::ffi::{Integer, flint};
    use crate::testing::{EDGE_BITS, cases, planted, random_matrix, rng, with_run};

    fn excess(a: &IntMatrix) -> Option<i64> {
        with_run(|run| determinant_bits(a, run)).map(|bits| bits as i64 - flint::det(a).bits() as i64)
    }

    proptest! {
        #![proptest_config(cases(150))]

        #[test]
        fn never_below_the_determinant(n in 1..45usize, which in 0..EDGE_BITS.len(), kind in 0..4, seed: u64) {
            let (mut rng, bits) = (rng(seed), EDGE_BITS[which]);
            let mut a = random_matrix(n, n, bits, &mut rng);
            match kind {
                // Ill-conditioned, from mildly to hopelessly.
                0 => a = planted(n, n, &vec![Integer::from(3); n], bits.min(12), &mut rng),
                // Nearly equal rows, which conversion to floats makes equal.
                1 => a = IntMatrix::build(n, n, |i, j| a[(0, j)].shifted_left(seed % 70) + &a[(i, j)]),
                // Entries scaled one by one, far past the range of a float.
                2 if n < 12 => a.entries_mut().iter_mut().for_each(|x| *x = x.shifted_left(rng.random_range(0..2500))),
                _ => {}
            }
            prop_assert!(excess(&a).is_none_or(|excess| excess >= 0));
        }
    }

    #[test]
    fn tight_on_well_conditioned_and_on_badly_scaled_input() {
        let a = random_matrix(100, 100, 8, &mut rng(1));
        assert!(matches!(excess(&a), Some(0 | 1)));
        let scaled = IntMatrix::build(20, 20, |i, j| a[(i, j)].shifted_left(200 * i as u64 + 90 * j as u64));
        assert!(matches!(excess(&scaled), Some(0 | 1)));
    }

    #[test]
    fn holds_for_useless_preconditioners_and_refuses_broken_ones() {
        let a = random_matrix(40, 40, 8, &mut rng(2));
        let ((scaled, shift), mut rng) = (equilibrated(&a), rng(3));
        let noise = Grid::from_fn(40, 40, |_, _| rng.random_range(-1e-3..1e-3));
        let bound = |y: Grid<f64>| with_run(|run| preconditioned(&scaled, noise.clone(), y, run));
        assert!(bound(noise.clone()).unwrap().times(UpperBound::new(1.0, shift)).bits() >= flint::det(&a).bits());
        for broken in [0.0, f64::NAN, 1e300] {
            let mut y = noise.clone();
            y[(7, 7)] = broken;
            assert!(bound(y).is_none());
        }
    }
}
