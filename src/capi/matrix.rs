//! A dense or sparse matrix behind an opaque handle, and the operations on it.

use std::borrow::Cow;

use super::arrays::{mpz_ptr, write_mpz};
use super::options::{self, unimod_options};
use super::status::{guarded, required, unimod_status, value};
use crate::{IntMatrix, Integer, Result, SparseMatrix};

/// A dense or sparse matrix that the library holds. It never changes, so threads may share it. Each one that a call
/// hands out is the caller's to free.
pub enum unimod_matrix {
    Dense(IntMatrix),
    Sparse(SparseMatrix),
}

/// Evaluates `$body` on whichever matrix the handle holds.
macro_rules! either {
    ($handle:expr, |$a:ident| $body:expr) => {
        match $handle {
            unimod_matrix::Dense($a) => $body,
            unimod_matrix::Sparse($a) => $body,
        }
    };
}

impl From<IntMatrix> for unimod_matrix {
    fn from(a: IntMatrix) -> Self {
        Self::Dense(a)
    }
}

impl From<SparseMatrix> for unimod_matrix {
    fn from(a: SparseMatrix) -> Self {
        Self::Sparse(a)
    }
}

impl unimod_matrix {
    pub(super) fn shape(&self) -> (usize, usize) {
        either!(self, |a| a.shape())
    }

    /// Every entry with its place, zeros too.
    pub(super) fn entries(&self) -> impl Iterator<Item = (usize, usize, &Integer)> {
        let (rows, cols) = self.shape();
        (0..rows * cols)
            .filter_map(move |at| Some((at / cols, at % cols, either!(self, |a| a.get(at / cols, at % cols))?)))
    }

    fn dense(&self) -> Result<Cow<'_, IntMatrix>> {
        match self {
            Self::Dense(a) => Ok(Cow::Borrowed(a)),
            Self::Sparse(a) => a.to_dense().map(Cow::Owned),
        }
    }
}

/// # Safety
/// `handle` is null, or valid while the result is in use.
pub(super) unsafe fn input<'a>(handle: *const unimod_matrix, name: &str) -> Result<&'a unimod_matrix> {
    // SAFETY: the caller's promise, and it is not null.
    required(handle, name).map(|()| unsafe { &*handle })
}

/// Hands a matrix over, unless the caller has given no place for it.
///
/// # Safety
/// `place` is null or can be written.
pub(super) unsafe fn deliver(place: *mut *mut unimod_matrix, matrix: impl Into<unimod_matrix>) {
    if !place.is_null() {
        // SAFETY: the caller's promise.
        unsafe { place.write(Box::into_raw(Box::new(matrix.into()))) }
    }
}

/// It is not inlined, or the compiler reads the fields of an absent matrix ahead of the test, and valgrind objects.
///
/// # Safety
/// As for [`deliver`].
#[inline(never)]
unsafe fn deliver_copy(place: *mut *mut unimod_matrix, matrix: Option<&IntMatrix>) {
    if let Some(matrix) = matrix.filter(|_| !place.is_null()) {
        // SAFETY: the caller's promise.
        unsafe { deliver(place, matrix.clone()) }
    }
}

fn column(entries: Vec<Integer>) -> IntMatrix {
    IntMatrix::from_storage(entries.len(), 1, entries)
}

/// Frees a matrix that no call is using. It does nothing with a null pointer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn unimod_matrix_free(a: *mut unimod_matrix) {
    if !a.is_null() {
        // SAFETY: by the contract it came from `deliver`.
        drop(unsafe { Box::from_raw(a) });
    }
}

/// The number of rows; 0 for a null pointer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn unimod_matrix_rows(a: *const unimod_matrix) -> usize {
    // SAFETY: the contract.
    unsafe { a.as_ref() }.map_or(0, |a| a.shape().0)
}

/// The number of columns; 0 for a null pointer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn unimod_matrix_cols(a: *const unimod_matrix) -> usize {
    // SAFETY: the contract.
    unsafe { a.as_ref() }.map_or(0, |a| a.shape().1)
}

/// Sets `det` to the determinant of the square matrix `a`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn unimod_matrix_det(
    det: mpz_ptr,
    a: *const unimod_matrix,
    options: *const unimod_options,
) -> unimod_status {
    // SAFETY: the contract.
    guarded(|| unsafe {
        required(det, "det")?;
        write_mpz(det, &value(either!(input(a, "a")?, |a| a.det_with(&options::read(options, false))))?);
        Ok(())
    })
}

/// Sets `rank` to the rank of `a`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn unimod_matrix_rank(
    rank: *mut usize,
    a: *const unimod_matrix,
    options: *const unimod_options,
) -> unimod_status {
    // SAFETY: the contract.
    guarded(|| unsafe {
        required(rank, "rank")?;
        rank.write(value(either!(input(a, "a")?, |a| a.rank_with(&options::read(options, false))))?);
        Ok(())
    })
}

/// Makes the row Hermite form `h` of `a`, and unless `u` is null a unimodular matrix with `u·a = h`. A sparse `a` is
/// made dense for this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn unimod_matrix_hnf(
    h: *mut *mut unimod_matrix,
    u: *mut *mut unimod_matrix,
    a: *const unimod_matrix,
    options: *const unimod_options,
) -> unimod_status {
    // SAFETY: the contract.
    guarded(|| unsafe {
        required(h, "h")?;
        let options = options::read(options, !u.is_null());
        let (form, transform) = value(input(a, "a")?.dense()?.hermite_form_with(&options))?.into_parts();
        deliver(h, form);
        deliver(u, transform.unwrap_or_default());
        Ok(())
    })
}

/// Makes a column of the positive invariant factors of `a`, ascending, with as many rows as the rank. Unless they are
/// null, `u` and `v` get unimodular matrices such that `u·a·v` is the Smith form; a sparse `a` is made dense for those.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn unimod_matrix_snf(
    factors: *mut *mut unimod_matrix,
    u: *mut *mut unimod_matrix,
    v: *mut *mut unimod_matrix,
    a: *const unimod_matrix,
    options: *const unimod_options,
) -> unimod_status {
    // SAFETY: the contract.
    guarded(|| unsafe {
        required(factors, "factors")?;
        let options = options::read(options, !u.is_null() || !v.is_null());
        let form = value(either!(input(a, "a")?, |a| a.smith_form_with(&options)))?;
        deliver(factors, column(form.factors().cloned().collect()));
        deliver_copy(u, form.left());
        deliver_copy(v, form.right());
        Ok(())
    })
}

/// Makes `x`, and sets `den` to the least positive integer, so that `a·x = den·b` for a square nonsingular `a`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn unimod_matrix_solve(
    x: *mut *mut unimod_matrix,
    den: mpz_ptr,
    a: *const unimod_matrix,
    b: *const unimod_matrix,
    options: *const unimod_options,
) -> unimod_status {
    // SAFETY: the contract.
    guarded(|| unsafe {
        required(x, "x").and(required(den, "den"))?;
        let (b, options) = (input(b, "b")?.dense()?, options::read(options, false));
        let (numerators, denominator) = value(either!(input(a, "a")?, |a| a.solve_with(&b, &options)))?.into_parts();
        deliver(x, numerators);
        write_mpz(den, &denominator);
        Ok(())
    })
}

/// Makes a column of the coefficients of the characteristic polynomial of the square matrix `a`, constant term first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn unimod_matrix_charpoly(
    coefficients: *mut *mut unimod_matrix,
    a: *const unimod_matrix,
    options: *const unimod_options,
) -> unimod_status {
    // SAFETY: the contract.
    guarded(|| unsafe {
        required(coefficients, "coefficients")?;
        let charpoly = value(either!(input(a, "a")?, |a| a.charpoly_with(&options::read(options, false))))?;
        deliver(coefficients, column(charpoly.into_coefficients()));
        Ok(())
    })
}
