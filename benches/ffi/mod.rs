//! FLINT's routines on our matrices, which have the layout of its own.

// Each benchmark uses only some of them.
#![allow(dead_code)]

use flint3_sys as sys;
use unimod::{IntMatrix, Integer};

fn input(a: &IntMatrix) -> *const sys::fmpz_mat_struct {
    std::ptr::from_ref(a).cast()
}

fn output(a: &mut IntMatrix) -> *mut sys::fmpz_mat_struct {
    std::ptr::from_mut(a).cast()
}

fn zeros(rows: usize, cols: usize) -> IntMatrix {
    IntMatrix::zeros(rows, cols).unwrap()
}

pub fn det(a: &IntMatrix) -> Integer {
    assert_eq!(a.rows(), a.cols());
    let mut det = Integer::ZERO;
    // SAFETY: a valid square matrix, and an `Integer` is an fmpz.
    unsafe { sys::fmpz_mat_det((&raw mut det).cast(), input(a)) };
    det
}

pub fn rank(a: &IntMatrix) -> usize {
    // SAFETY: a valid matrix.
    unsafe { sys::fmpz_mat_rank(input(a)) as usize }
}

pub fn hnf(a: &IntMatrix) -> IntMatrix {
    let mut h = zeros(a.rows(), a.cols());
    // SAFETY: valid, distinct matrices of one shape.
    unsafe { sys::fmpz_mat_hnf(output(&mut h), input(a)) };
    h
}

pub fn hnf_transform(a: &IntMatrix) -> (IntMatrix, IntMatrix) {
    let (mut h, mut u) = (zeros(a.rows(), a.cols()), zeros(a.rows(), a.rows()));
    // SAFETY: valid, distinct matrices of the shapes that FLINT asks for.
    unsafe { sys::fmpz_mat_hnf_transform(output(&mut h), output(&mut u), input(a)) };
    (h, u)
}

pub fn snf(a: &IntMatrix) -> IntMatrix {
    let mut s = zeros(a.rows(), a.cols());
    // SAFETY: valid, distinct matrices of one shape.
    unsafe { sys::fmpz_mat_snf(output(&mut s), input(a)) };
    s
}

pub fn snf_transform(a: &IntMatrix) -> (IntMatrix, IntMatrix, IntMatrix) {
    let (mut s, mut u, mut v) = (zeros(a.rows(), a.cols()), zeros(a.rows(), a.rows()), zeros(a.cols(), a.cols()));
    // SAFETY: valid, distinct matrices of the shapes that FLINT asks for.
    unsafe { sys::fmpz_mat_snf_transform(output(&mut s), output(&mut u), output(&mut v), input(a)) };
    (s, u, v)
}

/// The numerators and the least denominator, unless `a` is singular. FLINT's solve leaves the cancelling to its caller.
pub fn solve(a: &IntMatrix, b: &IntMatrix) -> Option<(IntMatrix, Integer)> {
    assert!(a.rows() == a.cols() && a.rows() == b.rows());
    let (mut x, mut denominator) = (zeros(b.rows(), b.cols()), Integer::ZERO);
    // SAFETY: valid, distinct matrices whose shapes match, and an `Integer` is an fmpz.
    let solved = unsafe { sys::fmpz_mat_solve(output(&mut x), (&raw mut denominator).cast(), input(a), input(b)) };
    if solved == 0 {
        return None;
    }
    let (mut common, count) = (Integer::ZERO, (b.rows() * b.cols()) as _);
    // SAFETY: `x` holds `count` entries in one block, and `common` divides them and the denominator, which is not zero.
    unsafe {
        let (entries, denominator) = ((*output(&mut x)).entries, (&raw mut denominator).cast());
        sys::_fmpz_vec_content_chained((&raw mut common).cast(), entries, count, denominator);
        if common != 1 {
            sys::_fmpz_vec_scalar_divexact_fmpz(entries, entries, count, (&raw const common).cast());
            sys::fmpz_divexact(denominator, denominator, (&raw const common).cast());
        }
    }
    Some((x, denominator))
}
