//! FLINT's own matrix routines: for tiny input, for LLL, and as the tests' second opinion.

use flint3_sys as sys;

#[cfg(test)]
use super::cleanup::with_flint;
use super::{IntMatrix, Integer};

/// The determinant of a square matrix.
pub(crate) fn det(a: &IntMatrix) -> Integer {
    assert_eq!(a.rows(), a.cols(), "the matrix must be square");
    // SAFETY: a valid square matrix.
    Integer::build(|out| unsafe { sys::fmpz_mat_det(out, a.as_flint()) })
}

/// Runs a routine `f(out, a)` whose result has the shape of `a`.
#[cfg(test)]
fn same_shape(
    a: &IntMatrix,
    routine: unsafe extern "C" fn(*mut sys::fmpz_mat_struct, *const sys::fmpz_mat_struct),
) -> IntMatrix {
    let mut out = a.clone();
    if a.rows() > 0 && a.cols() > 0 {
        // SAFETY: valid, distinct matrices of one shape.
        with_flint(|| unsafe { routine(out.as_flint_mut(), a.as_flint()) });
    }
    out
}

#[cfg(test)]
pub(crate) fn hnf(a: &IntMatrix) -> IntMatrix {
    same_shape(a, sys::fmpz_mat_hnf)
}

/// The nonzero invariant factors.
#[cfg(test)]
pub(crate) fn snf(a: &IntMatrix) -> Vec<Integer> {
    let s = same_shape(a, sys::fmpz_mat_snf);
    (0..a.rows().min(a.cols())).map(|i| s[(i, i)].clone()).filter(|x| !x.is_zero()).collect()
}

#[cfg(test)]
pub(crate) fn rank(a: &IntMatrix) -> usize {
    // SAFETY: a valid matrix.
    with_flint(|| unsafe { sys::fmpz_mat_rank(a.as_flint()) as usize })
}

#[cfg(test)]
pub(crate) fn product(a: &IntMatrix, b: &IntMatrix) -> IntMatrix {
    assert_eq!(a.cols(), b.rows());
    let mut out = IntMatrix::zeroed(a.rows(), b.cols());
    // SAFETY: valid, distinct matrices whose shapes match.
    with_flint(|| unsafe { sys::fmpz_mat_mul(out.as_flint_mut(), a.as_flint(), b.as_flint()) });
    out
}

/// The characteristic polynomial of a square matrix, constant term first.
#[cfg(test)]
pub(crate) fn charpoly(a: &IntMatrix) -> Vec<Integer> {
    assert_eq!(a.rows(), a.cols());
    let mut coefficients = vec![Integer::ZERO; a.rows() + 1];
    // SAFETY: a valid square matrix, and room for its n + 1 coefficients.
    with_flint(|| unsafe { sys::_fmpz_mat_charpoly(coefficients.as_mut_ptr().cast(), a.as_flint()) });
    coefficients
}
