//! Products of floats and of narrow integers, cut into tiles for the threads and for cancelling.

use super::Exact;
use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::blas::Factor;
use crate::ffi::{View, ViewMut};
use crate::simd::{Entry, Level, Update};
use crate::tuning::{GEMM_TERM, LEAST_TILE, LONGEST_UNCHECKED};

type Tile<'a, S, T> = dyn Fn(ViewMut<'_, T>, Factor<'_, S>, Factor<'_, S>) -> Result<()> + Sync + 'a;

/// Calls `tile(c', a', b')` on blocks `c'` that make up `c`, with the rows of `a` and the columns of `b`
/// that belong to each.
fn for_each_tile<S: Entry, T: Entry>(
    c: ViewMut<'_, T>,
    (a, b): (Factor<'_, S>, Factor<'_, S>),
    run: &Run<'_>,
    tile: &Tile<'_, S, T>,
) -> Result<()> {
    let work = GEMM_TERM * c.rows() as f64 * c.cols() as f64 * a.shape().1 as f64;
    let pieces = parallel::pieces(work, LEAST_TILE);
    split(c, (a, b), pieces * (work / LONGEST_UNCHECKED / pieces as f64).ceil() as usize, work, run, tile)
}

fn split<S: Entry, T: Entry>(
    c: ViewMut<'_, T>,
    (a, b): (Factor<'_, S>, Factor<'_, S>),
    parts: usize,
    work: f64,
    run: &Run<'_>,
    tile: &Tile<'_, S, T>,
) -> Result<()> {
    let (m, n, k) = (c.rows(), c.cols(), a.shape().1);
    if parts <= 1 || m.max(n) < 32 {
        tile(c, a, b)?;
        return run.checkpoint();
    }
    let half = parts / 2;
    let at = (m.max(n) * half / parts).next_multiple_of(8);
    let ((first, second), factors) = match m >= n {
        true => (c.split_rows(at), [(a.block(0..at, 0..k), b), (a.block(at..m, 0..k), b)]),
        false => (c.split_cols(at), [(a, b.block(0..k, 0..at)), (a, b.block(0..k, at..n))]),
    };
    let (first, second) = parallel::join(
        work,
        || split(first, factors[0], half, work, run, tile),
        || split(second, factors[1], parts - half, work, run, tile),
    );
    first.and(second)
}

/// `c = alpha·a·b + beta·c`, rounded, on all threads.
pub(crate) fn gemm<'a>(
    alpha: f64,
    a: impl Into<Factor<'a>>,
    b: impl Into<Factor<'a>>,
    beta: f64,
    c: ViewMut<'_, f64>,
    run: &Run<'_>,
) -> Result<()> {
    for_each_tile(c, (a.into(), b.into()), run, &|c, a, b| {
        gemm_alone(alpha, a, b, beta, c);
        Ok(())
    })
}

/// As [`gemm`], on the calling thread. No quadratic test can tell a small fault from rounding, so OpenBLAS has no part in it.
pub(crate) fn gemm_alone<'a>(
    alpha: f64,
    a: impl Into<Factor<'a>>,
    b: impl Into<Factor<'a>>,
    beta: f64,
    c: ViewMut<'_, f64>,
) {
    Level::best().float_product(Update { alpha, beta, reducer: None }, a.into(), b.into(), c, usize::MAX);
}

/// `y = a·x`, for a whole matrix `a` of `y.len()` rows and `x.len()` columns.
pub(crate) fn gemv(a: &[f64], x: &[f64], y: &mut [f64]) {
    let a = View::new(a, y.len(), x.len());
    for (y, row) in y.iter_mut().zip(a.iter_rows()) {
        *y = Level::best().dot(row, x);
    }
}

impl Exact {
    /// As [`Self::gemm_alone`], on all threads.
    pub(crate) fn gemm<'a, S: Entry, T: Entry>(
        self,
        alpha: f64,
        a: impl Into<Factor<'a, S>>,
        b: impl Into<Factor<'a, S>>,
        beta: f64,
        c: ViewMut<'_, T>,
        run: &Run<'_>,
    ) -> Result<()> {
        for_each_tile(c, (a.into(), b.into()), run, &|c, a, b| self.gemm_alone(alpha, a, b, beta, c))
    }
}
