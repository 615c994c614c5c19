//! The matrix under elimination, with its transform beside it, and the steps that all the methods share.

use crate::context::Run;
use crate::error::{Error, Result};
use crate::ffi::{BoundedRows, IntMatrix, Integer};
use crate::tuning::BIG_ENTRY_WORDS;

/// Why an elimination ended early.
pub(super) enum Stop {
    /// It passed its budget.
    GaveUp,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(super) type Attempt<T> = std::result::Result<T, Stop>;

/// A row whose first nonzero entry, which is positive, is in column `col`.
#[derive(Clone, Copy)]
pub(super) struct Pivot {
    pub(super) row: usize,
    pub(super) col: usize,
}

/// The rows of `[A | I]`, or of `A` alone. They keep their places until [`Rows::finish`].
pub(super) struct Rows<'a> {
    store: BoundedRows,
    pub(super) height: usize,
    /// The columns of `A`.
    pub(super) cols: usize,
    with_transform: bool,
    /// How many more words may be touched, if there is a limit.
    budget: Option<usize>,
    pub(super) run: &'a Run<'a>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(a: &IntMatrix, with_transform: bool, budget: Option<usize>, run: &'a Run<'a>) -> Result<Self> {
        let (height, cols) = a.shape();
        let width = cols + if with_transform { height } else { 0 };
        run.reserve(16.0 * height as f64 * (width + 2) as f64)?;
        let mut entries = Vec::with_capacity(height * width);
        for (i, row) in a.iter_rows().enumerate() {
            entries.extend_from_slice(row);
            entries.extend((0..width - cols).map(|j| Integer::from(u8::from(i == j))));
        }
        Ok(Self { store: BoundedRows::new(height, width, entries), height, cols, with_transform, budget, run })
    }

    #[inline]
    pub(super) fn at(&self, row: usize, col: usize) -> &Integer {
        &self.store.row(row)[col]
    }

    /// The entries of a row from column `from` on, its transform included, without some of the last zeros.
    pub(super) fn tail(&self, row: usize, from: usize) -> &[Integer] {
        self.store.row(row).get(from..self.store.end(row)).unwrap_or_default()
    }

    /// The first column of `A` from `from` on in which this row is not zero.
    #[inline]
    pub(super) fn lead(&self, row: usize, from: usize) -> Option<usize> {
        self.store.row(row)[from..self.cols].iter().position(|x| !x.is_zero()).map(|offset| from + offset)
    }

    /// Makes a pivot of a row that begins in column `col`.
    pub(super) fn pivot(&mut self, row: usize, col: usize) -> Pivot {
        if self.at(row, col).is_negative() {
            self.store.negate(row);
        }
        Pivot { row, col }
    }

    /// Subtracts `q` times the pivot's row from row `target`.
    #[inline]
    pub(super) fn subtract(&mut self, target: usize, q: &Integer, pivot: Pivot) -> Attempt<()> {
        if q.is_zero() {
            return Ok(());
        }
        let on_words = self.store.subtract(target, q, pivot.row, pivot.col);
        self.charge(on_words, q, pivot)
    }

    /// Clears the entry of row `target` in the pivot's column, where that row begins, by an operation of
    /// determinant 1 that leaves the gcd in the pivot. Returns whether the pivot's row changed.
    pub(super) fn bezout_step(&mut self, pivot: Pivot, target: usize) -> Attempt<bool> {
        let (a, b) = (self.at(pivot.row, pivot.col), self.at(target, pivot.col));
        if a.is_one() || a.divides(b) {
            let q = if a.is_one() { b.clone() } else { b.div_exact(a) };
            return self.subtract(target, &q, pivot).map(|()| false);
        }
        let (gcd, s, t) = a.bezout(b);
        let (u, v) = (-b.div_exact(&gcd), a.div_exact(&gcd));
        let on_words = self.store.combine([pivot.row, target], [[&s, &t], [&u, &v]], pivot.col);
        self.charge(on_words, &u, pivot).map(|()| true)
    }

    /// Brings the entries above the pivots from the `first` on into `[0, pivot)`. It goes from the bottom
    /// row up, so that only reduced rows are ever subtracted (Chou and Collins, 1982).
    pub(super) fn reduce_above(&mut self, pivots: &[Pivot], first: usize) -> Attempt<()> {
        for (i, &Pivot { row, .. }) in pivots.iter().enumerate().rev() {
            for &pivot in &pivots[first.max(i + 1)..] {
                let (x, p) = (self.at(row, pivot.col), self.at(pivot.row, pivot.col));
                if !x.is_zero() && (x.is_negative() || x >= p) {
                    let q = if p.is_one() { x.clone() } else { x.div_floor(p) };
                    self.subtract(row, &q, pivot)?;
                }
            }
        }
        Ok(())
    }

    /// Accounts for an operation with this multiple of the pivot's row.
    #[inline]
    fn charge(&mut self, on_words: bool, multiple: &Integer, pivot: Pivot) -> Attempt<()> {
        if let Some(budget) = self.budget {
            let (row, limbs) = (self.tail(pivot.row, pivot.col), |x: &Integer| 1 + x.bits() as usize / 64);
            let long = |x: &Integer| if x.is_zero() { 1 } else { BIG_ENTRY_WORDS + 2 * limbs(x) * limbs(multiple) };
            let words = if on_words { row.len() } else { row.iter().map(long).sum() };
            self.budget = Some(budget.checked_sub(words).ok_or(Stop::GaveUp)?);
        }
        Ok(self.run.checkpoint()?)
    }

    /// Reports progress, and refuses to go on if rows like the pivot's would not fit in memory.
    pub(super) fn advance(&self, done: usize, total: usize, pivot: Pivot) -> Result<()> {
        let bits: u64 = self.tail(pivot.row, pivot.col).iter().filter(|x| x.small().is_none()).map(Integer::bits).sum();
        self.run.reserve((bits / 8) as f64 * self.height as f64)?;
        self.run.progress(done, total)
    }

    /// The form and the transform, with the pivots' rows first.
    pub(super) fn finish(self, pivots: &[Pivot]) -> (IntMatrix, Option<IntMatrix>) {
        let Self { height, cols, with_transform, .. } = self;
        let (width, mut entries) = (cols + if with_transform { height } else { 0 }, self.store.into_entries());
        let mut order: Vec<usize> = pivots.iter().map(|pivot| pivot.row).collect();
        if !with_transform && order.iter().enumerate().all(|(i, &row)| i == row) {
            return (IntMatrix::from_storage(height, cols, entries), None);
        }
        let mut is_pivot = vec![false; height];
        order.iter().for_each(|&row| is_pivot[row] = true);
        order.extend((0..height).filter(|&row| !is_pivot[row]));
        let mut part = |left: usize, cols: usize| {
            IntMatrix::build(height, cols, |i, j| std::mem::take(&mut entries[order[i] * width + left + j]))
        };
        (part(0, cols), with_transform.then(|| part(cols, height)))
    }
}
