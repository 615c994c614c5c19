//! FLINT's LLL reduction, which raises its precision until the result is reduced.

use flint3_sys as sys;

use super::IntMatrix;
use super::cleanup::with_flint;

/// The Lovász and size-reduction parameters of every basis that the library calls reduced.
const DELTA: f64 = 0.98;
const ETA: f64 = 0.52;

/// Reduces the rows of `basis`, and returns the transform that did it. It cannot be interrupted.
pub(crate) fn reduce(basis: &mut IntMatrix) -> IntMatrix {
    let mut transform = IntMatrix::unit(basis.rows());
    if basis.rows() > 1 && basis.cols() > 0 {
        let context =
            sys::fmpz_lll_struct { delta: DELTA, eta: ETA, rt: sys::rep_type_Z_BASIS, gt: sys::gram_type_APPROX };
        // SAFETY: valid, distinct matrices that are not empty, and whose entries alone are written. FLINT aborts
        // only if their numbers of rows differ. The parameters have 1/4 < δ < 1 and 1/2 < η < √δ.
        with_flint(|| unsafe { sys::fmpz_lll_wrapper(basis.as_flint_mut(), transform.as_flint_mut(), &context) });
    }
    transform
}

/// Whether independent rows are reduced, in exact arithmetic.
#[cfg(test)]
pub(crate) fn is_reduced(basis: &IntMatrix) -> bool {
    // SAFETY: a valid matrix.
    basis.rows() < 2 || with_flint(|| unsafe { sys::fmpz_mat_is_reduced(basis.as_flint(), DELTA, ETA) != 0 })
}
