//! Bareiss's fraction-free elimination (Bareiss, 1968). With few rows it beats every modular method, however long the entries.

use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::{Divisor, IntMatrix, Integer};
use crate::matrix::{Norms, RationalMatrix};
use crate::tuning::condensation_cost;
use crate::tuning::kernels::BARRETT_PIVOT_BITS;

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
    /// An estimate of the time, in nanoseconds, for a matrix with these norms and `extra` more columns. The shortest rows
    /// become pivots first.
    pub(crate) fn cost((rows, cols): (usize, usize), extra: usize, norms: &Norms) -> f64 {
        let lengths = norms.sorted_row_bits();
        let (mut minor, mut rest) = (0.0, lengths.iter().sum::<f64>());
        let step = |(k, bits): (usize, f64)| {
            // A random determinant falls short of Hadamard's bound by 0.7 bits a row.
            (minor, rest) = (minor + (bits - 0.7).max(0.0), rest - bits);
            let (left, entry) = ((rows - k - 1) as f64, minor - bits + rest / (rows - k) as f64);
            left * (cols + 2 * extra - k - 1) as f64 * condensation_cost(minor, entry.max(minor))
        };
        lengths.into_iter().take(cols).enumerate().map(step).sum()
    }

    /// The same for a matrix of this rank whose entries are all about this long.
    pub(crate) fn cost_at_rank((rows, cols): (usize, usize), rank: usize, mean_bits: f64) -> f64 {
        let (mean, stride) = (mean_bits + f64::from(rows.max(1).ilog2()) / 4.0, rank / 32 + 1);
        let step =
            |k: usize| (rows - k) as f64 * (cols - k) as f64 * condensation_cost(k as f64 * mean, k as f64 * mean);
        (1..=rank).step_by(stride).map(step).sum::<f64>() * stride as f64
    }

    /// Takes pivots from the first `pivot_range` columns.
    pub(crate) fn new(mut work: IntMatrix, pivot_range: usize, run: &Run<'_>) -> Result<Self> {
        let (mut row_order, mut pivot_cols, mut odd_row_order) =
            ((0..work.rows()).collect::<Vec<_>>(), Vec::new(), false);
        let record = |row, col| {
            odd_row_order ^= row != pivot_cols.len();
            row_order.swap(pivot_cols.len(), row);
            pivot_cols.push(col);
        };
        eliminate(&mut work, pivot_range, Stop::Never, record, run)?;
        Ok(Self { work, row_order, pivot_cols, odd_row_order })
    }

    pub(crate) fn rank(a: &IntMatrix, run: &Run<'_>) -> Result<usize> {
        eliminate(&mut a.clone(), a.cols(), Stop::Never, |_, _| (), run)
    }

    /// The rank, unless it is above `most`. It takes no longer than that many pivots do.
    pub(crate) fn rank_up_to(a: &IntMatrix, most: usize, run: &Run<'_>) -> Result<Option<usize>> {
        let count = eliminate(&mut a.clone(), a.cols(), Stop::Past(most), |_, _| (), run)?;
        Ok((count <= most).then_some(count))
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
        let (n, mut work) = (a.rows(), a.beside(b));
        if eliminate(&mut work, n, Stop::AtGap, |_, _| (), run)? < n {
            return Ok(None);
        }
        substitute(work, run).map(Some)
    }

    /// The `X` with `A[.., pivot_cols]·X = A[.., others]`, if pivots were taken from every column.
    pub(crate) fn dependencies(mut self, others: &[usize], run: &Run<'_>) -> Result<RationalMatrix> {
        let cols = [&self.pivot_cols[..], others].concat();
        let entry = |i: usize, j: usize| std::mem::take(&mut self.work[(i, cols[j])]);
        substitute(IntMatrix::build(self.pivot_cols.len(), cols.len(), entry), run)
    }
}

/// `U⁻¹·B`, for an echelon form `[U B]` with its pivots on the diagonal.
fn substitute(mut work: IntMatrix, run: &Run<'_>) -> Result<RationalMatrix> {
    let n = work.rows();
    let mut x = IntMatrix::build(n, work.cols() - n, |i, v| std::mem::take(&mut work[(i, n + v)]));
    let denominator = if n == 0 { Integer::ONE } else { std::mem::take(&mut work[(n - 1, n - 1)]) };
    for i in (0..n.saturating_sub(1)).rev() {
        let ((mut above, solved), row) = (x.view_mut().split_rows(i + 1), work.row(i));
        for (v, sum) in above.row_mut(i).iter_mut().enumerate() {
            *sum *= &denominator;
            row[i + 1..].iter().zip(solved.view().iter_rows()).for_each(|(y, solved)| sum.sub_mul(y, &solved[v]));
            sum.divide_exactly(&row[i]);
            run.checkpoint()?;
        }
    }
    Ok(RationalMatrix::new(x, denominator))
}

/// When an elimination ends early.
#[derive(Clone, Copy, PartialEq)]
enum Stop {
    Never,
    /// At the first column that has no pivot.
    AtGap,
    /// On finding one more pivot than this.
    Past(usize),
}

/// Takes pivots from the first `pivot_range` columns, tells `record` where it found each, and returns their number.
fn eliminate(
    work: &mut IntMatrix,
    pivot_range: usize,
    stop: Stop,
    mut record: impl FnMut(usize, usize),
    run: &Run<'_>,
) -> Result<usize> {
    let (mut k, mut last_col) = (0, 0);
    // A long entry anywhere in the pivot's row would spread to every other row.
    let long = work.rows() > 2 && work.entries().any(|x| x.small().is_none());
    for col in 0..pivot_range {
        let mut candidates = (k..work.rows()).filter(|&i| !work[(i, col)].is_zero());
        let length = |&i: &usize| work.row(i)[col..pivot_range].iter().map(|x| x.with_limbs(<[u64]>::len)).max();
        let Some(found) = (if long { candidates.min_by_key(length) } else { candidates.next() }) else {
            if stop == Stop::AtGap {
                break;
            }
            continue;
        };
        if stop == Stop::Past(k) {
            return Ok(k + 1);
        }
        work.view_mut().swap_rows(k, found);
        record(found, col);

        let (top, below) = work.view_mut().split_rows(k + 1);
        let (one, pivot_row) = (Integer::ONE, &top.view().row(k)[col..]);
        let previous = if k == 0 { &one } else { &top.view().row(k - 1)[last_col] };
        let (count, bits) = ((below.rows() * pivot_row.len()) as f64, pivot_row[0].bits() as f64);
        run.reserve(count * bits / 4.0)?;
        // A long pivot divides many entries, so its reciprocal pays.
        let long_divisor =
            (below.rows() > 0 && previous.bits() >= BARRETT_PIVOT_BITS).then(|| Divisor::new(previous.abs()));
        let short_divisor = if long_divisor.is_some() { &one } else { previous };
        parallel::try_for_each(count * condensation_cost(bits, bits), below.into_rows(), |row| {
            let ((factor, rest), mut scratch) = (row[col..].split_at_mut(1), Integer::ZERO);
            rest.iter_mut().zip(&pivot_row[1..]).try_for_each(|(x, y)| {
                x.condense([&pivot_row[0], &factor[0], y], short_divisor, &mut scratch);
                if let Some(divisor) = &long_divisor {
                    divisor.divide_exactly(x);
                    *x = std::mem::take(x).negated_if(previous.is_negative());
                }
                if bits > 62.0 { run.checkpoint() } else { Ok(()) }
            })
        })?;
        run.checkpoint()?;
        (k, last_col) = (k + 1, col);
    }
    Ok(k)
}
