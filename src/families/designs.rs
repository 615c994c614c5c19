//! Incidence matrices from finite geometry (Wan, 2005, chapter 5).

use std::collections::HashMap;

use super::field::{BinaryField, powers_of_generator};
use super::{by_rows, reserve_sparse};
use crate::SparseMatrix;
use crate::context::Run;
use crate::error::{Error, Result};

/// The circulant of the difference set `{x : Tr(x + xᵈ) = 0}` in GF(3ᵐ)*/GF(3)*, with `d = 2·3^((m−1)/2) + 1`.
pub(super) fn lin(m: usize, run: &Run<'_>) -> Result<SparseMatrix> {
    if m < 3 || m.is_multiple_of(2) {
        return Err(Error::invalid("M must be odd and at least 3"));
    }
    let points = 3f64.powi(m as i32) / 2.0;
    reserve_sparse(points, points, points * points / 3.0, run)?;
    let powers = powers_of_generator(3, m);
    let (order, v, d) = (powers.len(), powers.len() / 2, 2 * 3usize.pow(m as u32 / 2) + 1);
    let trace = |e: usize| (0..m as u32).map(|k| usize::from(powers[e * 3usize.pow(k) % order][0])).sum::<usize>();
    let block: Vec<usize> = (0..v).filter(|&e| (trace(e) + trace(e * d % order)) % 3 == 0).collect();
    by_rows(v, v, |shift, row| row.extend(block.iter().map(|e| ((e + shift) % v, 1))), run)
}

/// Which subspaces of dimension `a` in GF(q)^dim lie in which of dimension `b`.
pub(super) fn subspaces(q: usize, dim: usize, a: usize, b: usize, run: &Run<'_>) -> Result<SparseMatrix> {
    if !q.is_power_of_two() || !(2..=1 << 15).contains(&q) || a > b || b > dim || dim > 64 {
        return Err(Error::invalid("Q must be a power of 2 from 2 to 32768, and A <= B <= DIM <= 64"));
    }
    let gaussian = |n: usize, k: usize| {
        let factor = |i: usize| ((q as f64).powi((n - i) as i32) - 1.0) / ((q as f64).powi(i as i32 + 1) - 1.0);
        (0..k.min(n - k)).map(factor).product::<f64>()
    };
    let (rows, cols) = (gaussian(dim, a), gaussian(dim, b));
    reserve_sparse(rows, cols, 2.0 * cols * gaussian(b, a) + (rows + cols) * (4 + b * dim / 8) as f64, run)?;

    let field = BinaryField::new(q.ilog2() as usize);
    let index: HashMap<Vec<u16>, usize> = echelon_bases(q, a, dim).into_iter().zip(0..).collect();
    let (inner, outer) = (echelon_bases(q, a, b), echelon_bases(q, b, dim));
    let mut image = vec![0; a * dim];
    let fill = |j: usize, column: &mut Vec<_>| {
        for coordinates in &inner {
            // A product of reduced echelon forms is one too.
            for (at, x) in image.iter_mut().enumerate() {
                let terms = (0..b).map(|k| field.product(coordinates[at / dim * b + k], outer[j][k * dim + at % dim]));
                *x = terms.fold(0, |sum, term| sum ^ term);
            }
            column.push((index[&image], 1));
        }
    };
    by_rows(outer.len(), index.len(), fill, run)?.transpose()
}

/// Every `k`×`n` reduced echelon form of rank `k`, row after row, ordered by pivots and then by free entries.
fn echelon_bases(q: usize, k: usize, n: usize) -> Vec<Vec<u16>> {
    let (mut bases, mut pivots) = (Vec::new(), (0..k).collect::<Vec<_>>());
    loop {
        let is_free = |at: &usize| at % n > pivots[at / n] && !pivots.contains(&(at % n));
        let free: Vec<usize> = (0..k * n).filter(is_free).collect();
        for code in 0..q.pow(free.len() as u32) {
            let mut basis = vec![0; k * n];
            pivots.iter().enumerate().for_each(|(i, j)| basis[i * n + j] = 1);
            free.iter().rev().zip(0..).for_each(|(&at, place)| basis[at] = (code / q.pow(place) % q) as u16);
            bases.push(basis);
        }
        let Some(last) = (0..k).rfind(|&i| pivots[i] < n - k + i) else { return bases };
        let first = pivots[last] + 1;
        pivots[last..].iter_mut().zip(first..).for_each(|(pivot, j)| *pivot = j);
    }
}
