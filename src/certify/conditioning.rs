//! Exact preconditioning, for a matrix that is too ill-conditioned for a floating-point bound.
//!
//! From an approximate `P·W ≈ L·U`, round `L⁻¹` to a triangular integer matrix `X` with a power of 2 on its diagonal. The
//! exact product `X·P·W` has the determinant of `W` times a known power of 2. Its rows have lost the leading digits that they
//! shared, so it is better conditioned, and the step can be repeated.

use std::borrow::Cow;

use super::preconditioned::Preconditioner;
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::power_of_two;
use crate::modular::multiply_views;
use crate::tasks::fields;
use crate::tuning::projection::CONDITIONING_STRIPS;

/// The room that a long entry takes besides its digits, and a share of the product's residues.
const ENTRY_BYTES: f64 = 80.0;

/// A matrix `W` with `|det W| = 2^excess_bits·|det A|`.
pub(super) struct Conditioned<'a> {
    pub(super) matrix: Cow<'a, IntMatrix>,
    pub(super) excess_bits: u64,
}

fields!(Conditioned<'_> { matrix, excess_bits });

impl<'a> Conditioned<'a> {
    pub(super) fn new(a: &'a IntMatrix) -> Self {
        Self { matrix: Cow::Borrowed(a), excess_bits: 0 }
    }

    /// `X·P·W`. The relation to `det A` holds whatever the multipliers are.
    pub(super) fn improved(self, preconditioner: &Preconditioner, run: &Run<'_>) -> Result<Self> {
        let n = self.matrix.rows();
        run.reserve((n * n) as f64 * (ENTRY_BYTES + self.matrix.max_bits() as f64 / 2.0))?;
        let (mut matrix, shifts) = aligned(self.matrix.into_owned(), &preconditioner.row_order);
        let width = n.div_ceil(CONDITIONING_STRIPS);
        let strips = || (0..n).step_by(width).map(|at| at..n.min(at + width));
        // A row of the product needs only the rows up to it, so from the bottom it can replace them.
        for rows in strips().rev() {
            let multipliers =
                IntMatrix::build(rows.len(), rows.end, |i, j| multiplier(preconditioner, rows.start + i, j));
            for cols in strips() {
                let mut tile = multiply_views(multipliers.view(), matrix.view().block(..rows.end, cols.clone()), run)?;
                let targets = matrix.view_mut().block(rows.clone(), cols).into_rows();
                targets.zip(tile.view_mut().into_rows()).for_each(|(target, row)| target.swap_with_slice(row));
            }
            run.progress(n - rows.start, n)?;
        }
        Ok(Self { matrix: Cow::Owned(matrix), excess_bits: self.excess_bits + shifts + n as u64 * preconditioner.bits })
    }
}

/// The rows in this order, each shifted to the length of the longest as the floats were, and the sum of the shifts.
fn aligned(mut w: IntMatrix, order: &[usize]) -> (IntMatrix, u64) {
    let longest = w.max_bits();
    let shifts: Vec<u64> = order.iter().map(|&i| longest - w.view().block(i..=i, ..).max_bits()).collect();
    let entry = |i: usize, j| std::mem::take(&mut w[(order[i], j)]).shifted_left(shifts[i]);
    (IntMatrix::build(order.len(), order.len(), entry), shifts.iter().sum())
}

/// An entry of `X`. A float that is out of range saturates, which spoils only the conditioning.
fn multiplier(preconditioner: &Preconditioner, i: usize, j: usize) -> Integer {
    match j.cmp(&i) {
        std::cmp::Ordering::Less => ((preconditioner.multipliers[(i, j)] * power_of_two(preconditioner.bits as i64))
            .round_ties_even() as i64)
            .into(),
        std::cmp::Ordering::Equal => Integer::ONE.shifted_left(preconditioner.bits),
        std::cmp::Ordering::Greater => Integer::ZERO,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::certify::equilibration::tests::awkward_matrix;
    use crate::ffi::flint;
    use crate::matrix::Grid;
    use crate::testing::{cases, with_run};

    proptest! {
        #![proptest_config(cases(40))]

        #[test]
        fn any_multipliers_scale_the_determinant_by_the_stated_power(a in awkward_matrix()) {
            let n = a.rows();
            let multipliers = Grid::from_fn(n, n, |i, j| [0.3, -7.5, f64::NAN, 1e300, 0.0][(i + 2 * j) % 5]);
            let preconditioner = Preconditioner { multipliers, row_order: (0..n).rev().collect(), bits: n as u64 };
            let w = with_run(|run| Conditioned::new(&a).improved(&preconditioner, run));
            prop_assert_eq!(flint::det(&w.matrix).abs(), flint::det(&a).abs().shifted_left(w.excess_bits));
        }
    }
}
