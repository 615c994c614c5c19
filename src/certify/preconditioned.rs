//! A preconditioned Hadamard bound, which on a well-conditioned matrix is within a bit of the determinant.
//!
//! From an approximate `P·A ≈ L·U` take a unit lower `X ≈ L⁻¹` and an upper `Y ≈ U⁻¹`, whose determinants are known
//! exactly. `X·P·A·Y` is nearly the identity, so Hadamard's bound on it is nearly tight. The factors may be as
//! wrong as they like: only the rounding errors of the two products are bounded, and for those it is enough that
//! each entry sums its products in some order.

use super::equilibration::{TINY, equilibrated};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::IntMatrix;
use crate::matrix::{Grid, UpperBound, largest, power_of_two, tiles};
use crate::modular::triangular::{invert_lower, invert_upper, strips};
use crate::modular::{Pluq, Reals};
use crate::simd::vectorized;
use crate::tasks::fields;
use crate::tuning::projection::{least_useful_pivot, multiplier_bits};

/// The preconditioners must stay below 2 to this power, so that nothing overflows.
const HUGE: i64 = 150;
/// With fewer than 2²⁰ rows, all flushing and underflow together move a row of the result by less than 2 to this power.
const SLACK: i64 = -200;

/// The row operations `X·P` that make an equilibrated matrix nearly triangular.
pub(super) struct Preconditioner {
    /// `X`, below its diagonal.
    pub(super) multipliers: Grid<f64>,
    pub(super) row_order: Vec<usize>,
    /// How many bits after the point are worth keeping in `X`.
    pub(super) bits: u64,
}

/// What a floating-point LU shows of a determinant.
pub(super) struct Estimate {
    /// A `b` with `|det a| < 2^b`, unless the pivots are too small to give one.
    pub(super) bound_bits: Option<u64>,
    /// The length of the product of the pivots. This only ever guides a choice.
    pub(super) apparent_bits: f64,
    pub(super) preconditioner: Preconditioner,
}

fields!(Preconditioner { multipliers, row_order, bits });
fields!(Estimate { bound_bits, apparent_bits, preconditioner });

/// `None` if `a` is too large for the error terms.
pub(super) fn estimate(a: &IntMatrix, run: &Run<'_>) -> Result<Option<Estimate>> {
    let n = a.rows();
    run.reserve(48.0 * (n * n) as f64)?;
    let Some((mut scaled, scale_bits)) = equilibrated(a) else { return Ok(None) };
    let lu = Pluq::new(&Reals, Grid::copied(scaled.view()), run)?;
    let pivots = || (0..n).map(|i| lu.factors()[(i, i)].abs());
    // A pivot below the rounding errors has lost all its digits, and may as well be of their size.
    let apparent_bits = scale_bits as f64 + pivots().map(|pivot| pivot.max(f64::EPSILON).log2()).sum::<f64>();
    let least_pivot = pivots().fold(1.0, f64::min);
    let multipliers = invert_lower(&Reals, lu.factors(), run)?;
    let mean_row_sum = multipliers.data().iter().map(|x| x.abs()).sum::<f64>() / n as f64;
    let is_useful = lu.rank() == n && least_pivot > least_useful_pivot(n, mean_row_sum);
    let y = is_useful.then(|| invert_upper(&Reals, lu.factors(), lu.pivot_inverses(), run)).transpose()?;
    let mut preconditioner =
        Preconditioner { multipliers, row_order: lu.row_order().to_vec(), bits: multiplier_bits(least_pivot) };
    drop(lu);
    let mut bound = None;
    if let Some(y) = y {
        permute_rows(&mut scaled, &preconditioner.row_order);
        bound = preconditioned(&scaled, &mut preconditioner.multipliers, y, run)?;
    }
    let bound_bits = bound.map(|bound| bound.times(UpperBound::new(1.0, scale_bits)).bits());
    Ok(Some(Estimate { bound_bits, apparent_bits, preconditioner }))
}

fn permute_rows(a: &mut Grid<f64>, order: &[usize]) {
    // Each row's source has moved along its cycle by the time it is wanted.
    for (i, &row) in order.iter().enumerate() {
        let source = std::iter::successors(Some(row), |&row| Some(order[row])).find(|&row| row >= i);
        a.view_mut().swap_rows(i, source.unwrap_or(i));
    }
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
fn preconditioned(a: &Grid<f64>, x: &mut Grid<f64>, mut y: Grid<f64>, run: &Run<'_>) -> Result<Option<UpperBound>> {
    let n = a.rows();
    for i in 0..n {
        x.row_mut(i)[i..].fill(0.0);
        x[(i, i)] = 1.0;
        y.row_mut(i)[..i].fill(0.0);
    }
    let in_range = [&mut *x, &mut y].into_iter().all(|factor| {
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
    let spread = times(x, &times(a, &y_sums));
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
    use crate::certify::equilibration::tests::awkward_matrix;
    use crate::ffi::flint;
    use crate::testing::{cases, random_matrix, rng, with_run};

    fn excess(a: &IntMatrix) -> Option<i64> {
        with_run(|run| estimate(a, run))?.bound_bits.map(|bits| bits as i64 - flint::det(a).bits() as i64)
    }

    proptest! {
        #![proptest_config(cases(150))]

        #[test]
        fn never_below_the_determinant(a in awkward_matrix()) {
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
        let ((scaled, shift), mut rng) = (equilibrated(&a).unwrap(), rng(3));
        let noise = Grid::from_fn(40, 40, |_, _| rng.random_range(-1e-3..1e-3));
        let bound = |y: Grid<f64>| with_run(|run| preconditioned(&scaled, &mut noise.clone(), y, run));
        assert!(bound(noise.clone()).unwrap().times(UpperBound::new(1.0, shift)).bits() >= flint::det(&a).bits());
        for broken in [0.0, f64::NAN, 1e300] {
            let mut y = noise.clone();
            y[(7, 7)] = broken;
            assert!(bound(y).is_none());
        }
    }
}
