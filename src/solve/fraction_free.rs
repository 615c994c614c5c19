//! Bareiss's fraction-free elimination (Bareiss, 1968). With few rows it beats every modular method, however long the entries.

use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Norms, RationalMatrix};
use crate::tuning::big_product;

/// An echelon form in which each entry is a minor of the input, so that every division is exact. The entries
/// under a pivot stand for zeros, but keep the minors that they were.
pub(crate) struct FractionFree {
    work: IntMatrix,
    /// The input's rows, pivot rows first.
    pub(crate) row_order: Vec<usize>,
    pub(crate) pivot_cols: Vec<usize>,
    odd_row_order: bool,
}

impl FractionFree {
    /// An estimate of the time, in nanoseconds, for a matrix with these norms and `extra` more columns.
    pub(crate) fn cost((rows, cols): (usize, usize), extra: usize, norms: &Norms) -> f64 {
        let (rank, mean) = (rows.min(cols), norms.mean_bits + (rows as f64).log2() / 4.0);
        let step = |k: usize| {
            let bits = k as f64 * mean;
            ((rows - k) * (cols - k + 2 * extra)) as f64 * (5.0 + 3.5 * big_product(bits, bits))
        };
        (1..rank).step_by(rank / 32 + 1).map(step).sum::<f64>() * (rank / 32 + 1) as f64
    }

    /// Takes pivots from the first `pivot_range` columns.
    pub(crate) fn new(mut work: IntMatrix, pivot_range: usize, run: &Run<'_>) -> Result<Self> {
        let (mut row_order, mut pivot_cols, mut odd_row_order) =
            ((0..work.rows()).collect::<Vec<_>>(), Vec::new(), false);
        let mut previous = Integer::ONE;
        for col in 0..pivot_range {
            let k = pivot_cols.len();
            let candidates = (k..work.rows()).filter(|&i| !work[(i, col)].is_zero());
            let Some(found) = candidates.min_by_key(|&i| work[(i, col)].bits()) else { continue };
            work.view_mut().swap_rows(k, found);
            row_order.swap(k, found);
            odd_row_order ^= found != k;

            let (top, below) = work.view_mut().block(k.., col..).split_rows(1);
            let (pivot_row, count) = (top.view().row(0), (below.rows() * below.cols()) as f64);
            let bits = pivot_row[0].bits() as f64;
            run.reserve(count * bits / 4.0)?;
            parallel::try_map(3.0 * count * big_product(bits, bits), below.into_rows(), |row| {
                let (factor, rest) = row.split_at_mut(1);
                rest.iter_mut().zip(&pivot_row[1..]).try_for_each(|(x, y)| {
                    *x *= &pivot_row[0];
                    x.sub_mul(&factor[0], y);
                    x.divide_exactly(&previous);
                    run.checkpoint()
                })
            })?;
            previous = pivot_row[0].clone();
            pivot_cols.push(col);
        }
        Ok(Self { work, row_order, pivot_cols, odd_row_order })
    }

    /// Some minors of order `k + 1`: the `k`-th pivot, and the entries after it and under it.
    pub(crate) fn minors(&self, k: usize) -> impl Iterator<Item = &Integer> {
        let col = self.pivot_cols[k];
        self.work.row(k)[col..].iter().chain(self.work.iter_rows().skip(k + 1).map(move |row| &row[col]))
    }

    /// The determinant of the first columns, as many as there are rows.
    pub(crate) fn determinant(&self) -> Integer {
        match self.work.rows() {
            0 => Integer::ONE,
            n if self.pivot_cols.len() < n => Integer::ZERO,
            n => &self.work[(n - 1, n - 1)] * if self.odd_row_order { -1 } else { 1 },
        }
    }

    /// `A⁻¹·B`, or `None` if `A` is singular. By Cramer's rule the last pivot times the solution is integral.
    pub(crate) fn solve(a: &IntMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<Option<RationalMatrix>> {
        let n = a.rows();
        let Self { work, pivot_cols, .. } = Self::new(a.beside(b), n, run)?;
        if pivot_cols.len() < n {
            return Ok(None);
        }
        let denominator = if n == 0 { Integer::ONE } else { work[(n - 1, n - 1)].clone() };
        let mut x = IntMatrix::zeroed(n, b.cols());
        for i in (0..n).rev() {
            for v in 0..b.cols() {
                let mut sum = &work[(i, n + v)] * &denominator;
                (i + 1..n).for_each(|j| sum.sub_mul(&work[(i, j)], &x[(j, v)]));
                x[(i, v)] = sum.div_exact(&work[(i, i)]);
                run.checkpoint()?;
            }
        }
        Ok(Some(RationalMatrix::new(x, denominator)))
    }
}
