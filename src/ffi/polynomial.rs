//! FLINT's arithmetic on integer polynomials. Each is a list of coefficients, constant term first, whose last is
//! not zero.

use flint3_sys as sys;

use super::Integer;
use super::cleanup::with_flint;

type Routine = unsafe extern "C" fn(*mut sys::fmpz, *const sys::fmpz, sys::slong, *const sys::fmpz, sys::slong);

/// # Safety
/// On polynomials with the longer first, `routine` must write at most `length` coefficients.
unsafe fn call(routine: Routine, length: usize, f: &[Integer], g: &[Integer]) -> Vec<Integer> {
    assert!([f, g].iter().all(|f| f.last().is_some_and(|c| !c.is_zero())), "a leading coefficient is zero");
    let ((f, g), mut out) = (if f.len() >= g.len() { (f, g) } else { (g, f) }, vec![Integer::ZERO; length]);
    // SAFETY: valid fmpz arrays of these lengths, the longer first, and the result is apart from both.
    with_flint(|| unsafe {
        routine(out.as_mut_ptr().cast(), f.as_ptr().cast(), f.len() as _, g.as_ptr().cast(), g.len() as _)
    });
    out.truncate(out.iter().rposition(|c| !c.is_zero()).map_or(0, |degree| degree + 1));
    out
}

pub(crate) fn product(f: &[Integer], g: &[Integer]) -> Vec<Integer> {
    // SAFETY: that is the length of the product.
    unsafe { call(sys::_fmpz_poly_mul, f.len() + g.len() - 1, f, g) }
}

/// The greatest common divisor, with a positive leading coefficient.
pub(crate) fn gcd(f: &[Integer], g: &[Integer]) -> Vec<Integer> {
    // SAFETY: FLINT pads the result to the shorter length.
    unsafe { call(sys::_fmpz_poly_gcd, f.len().min(g.len()), f, g) }
}

/// `f/g`, where `g` divides `f`.
pub(crate) fn quotient(f: &[Integer], g: &[Integer]) -> Vec<Integer> {
    assert!(f.len() >= g.len(), "the divisor has the higher degree");
    // SAFETY: that is the length of the quotient.
    unsafe { call(sys::_fmpz_poly_divexact, f.len() - g.len() + 1, f, g) }
}

pub(crate) fn derivative(f: &[Integer]) -> Vec<Integer> {
    f.iter().zip(0i64..).skip(1).map(|(c, power)| c * power).collect()
}
