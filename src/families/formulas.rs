//! Matrices with a formula for each entry.

use super::{by_rows, reserve_sparse};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::is_prime;
use crate::{IntMatrix, SparseMatrix};

/// `iʲ mod n`, counted from 0 (Pauderis and Storjohann, 2013, table 2).
pub(super) fn jaeger(n: usize, run: &Run<'_>) -> Result<IntMatrix> {
    run.reserve(8.0 * n as f64 * n as f64)?;
    let mut power = 0;
    IntMatrix::from_fn(n, n, |i, j| {
        power = if j == 0 { 1 } else { power * i } % n;
        power
    })
}

pub(super) fn hypercube(dimension: usize, run: &Run<'_>) -> Result<SparseMatrix> {
    let order = (dimension as f64).exp2();
    reserve_sparse(order, order, order * (dimension + 1) as f64, run)?;
    let fill = |i: usize, row: &mut Vec<_>| {
        row.push((i, dimension as i64));
        row.extend((0..dimension).map(|axis| (i ^ 1 << axis, -1)));
    };
    by_rows(1 << dimension, 1 << dimension, fill, run)
}

/// The matrix of Trefethen's seventh challenge (Wan, 2005, section 4.6).
pub(super) fn trefethen(n: usize, run: &Run<'_>) -> Result<SparseMatrix> {
    let offsets: Vec<usize> = (0..usize::BITS).map(|k| 1 << k).take_while(|&offset| offset < n).collect();
    reserve_sparse(n as f64, n as f64, (n * (2 * offsets.len() + 1)) as f64, run)?;
    let mut primes = (2..).filter(|&candidate| is_prime(candidate));
    let fill = |i: usize, row: &mut Vec<_>| {
        row.extend(primes.next().map(|p| (i, p as i64)));
        let neighbours = offsets.iter().flat_map(|&offset| [i.wrapping_sub(offset), i + offset]);
        row.extend(neighbours.filter(|&j| j < n).map(|j| (j, 1)));
    };
    by_rows(n, n, fill, run)
}
