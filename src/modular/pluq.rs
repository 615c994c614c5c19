//! Recursive PLUQ with the column rank profile, and the determinant and inverse that it gives.
//!
//! Only units become pivots, so it works modulo any integer. Modulo a prime it ends with a zero Schur
//! complement; modulo a prime power the complement is a multiple of the prime.

use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

use super::Arithmetic;
use super::triangular::{eliminate, eliminate_column, elimination_work, halve, invert_lower, solve_lower, solve_upper};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{View, ViewMut};
use crate::matrix::{Grid, transpose_into};
use crate::tasks;
use crate::tuning::PANEL_WIDTH;
use crate::tuning::tasks::SAVED_STRIP;

/// `A[row_order, col_order] = [L₁; L₂]·[U₁ U₂] + [0 0; 0 S]`, with `L₁` unit lower and `U₁` upper triangular.
pub(crate) struct Pluq<'r, R: Arithmetic> {
    ring: &'r R,
    /// `L`, `U` and `S`, in place.
    factors: Grid<R::Element>,
    row_order: Vec<usize>,
    col_order: Vec<usize>,
    pivot_inverses: Vec<R::Element>,
    odd_row_order: bool,
}

/// The fields of a [`Pluq`] but its ring.
type Parts<E> = (Grid<E>, Vec<usize>, Vec<usize>, Vec<E>, bool);

impl<'r, R: Arithmetic> Pluq<'r, R> {
    pub(crate) fn new(ring: &'r R, a: Grid<R::Element>, run: &Run<'_>) -> Result<Self> {
        let (row_order, col_order) = ((0..a.rows()).collect(), (0..a.cols()).collect());
        let mut pluq =
            Self { ring, factors: a, row_order, col_order, pivot_inverses: Vec::new(), odd_row_order: false };
        let work = elimination_work(ring, &pluq.factors);
        if pluq.factors.cols() > SAVED_STRIP && tasks::is_long(work, run) {
            return pluq.by_strips(work, run);
        }
        pluq.factor(0..pluq.factors.cols(), &mut Vec::new(), run)?;
        Ok(pluq)
    }

    /// The same pivots from a strip of columns at a time, so that a checkpoint can take it up between two.
    fn by_strips(self, work: f64, run: &Run<'_>) -> Result<Self> {
        let (ring, cols) = (self.ring, self.factors.cols());
        let (_, parts) =
            tasks::stepwise(&("PLUQ", ring.name()), (0, self.into_parts()), work, run, |(done, parts), run| {
                let (mut pluq, end) = (Self::of_parts(ring, parts), cols.min(done + SAVED_STRIP));
                let first = pluq.rank();
                pluq.factor(done..end, &mut Vec::new(), run)?;
                pluq.apply_pivots(first, done, end..cols, run)?;
                pluq.overtake(first..done, first, run)?;
                run.progress(end, cols)?;
                let state = (end, pluq.into_parts());
                Ok(if end < cols { Continue(state) } else { Break(state) })
            })?;
        Ok(Self::of_parts(ring, parts))
    }

    fn into_parts(self) -> Parts<R::Element> {
        (self.factors, self.row_order, self.col_order, self.pivot_inverses, self.odd_row_order)
    }

    fn of_parts(
        ring: &'r R,
        (factors, row_order, col_order, pivot_inverses, odd_row_order): Parts<R::Element>,
    ) -> Self {
        Self { ring, factors, row_order, col_order, pivot_inverses, odd_row_order }
    }

    /// Takes all the pivots it can from these columns, to which every earlier pivot has been applied, and
    /// moves the new pivot columns to the front of the range.
    fn factor(&mut self, cols: Range<usize>, scratch: &mut Vec<R::Element>, run: &Run<'_>) -> Result<()> {
        let first = self.rank();
        if first == self.factors.rows() {
            return Ok(());
        }
        if cols.len() <= PANEL_WIDTH {
            self.factor_panel(cols, scratch);
            return run.checkpoint();
        }
        let middle = cols.start + halve(cols.len(), PANEL_WIDTH);
        self.factor(cols.start..middle, scratch, run)?;
        let second = self.rank();
        self.apply_pivots(first, cols.start, middle..cols.end, run)?;
        self.factor(middle..cols.end, scratch, run)?;
        self.overtake(cols.start + (second - first)..middle, second, run)
    }

    /// Applies the pivots from number `first` on, whose columns start at `at`, to some later columns.
    fn apply_pivots(&mut self, first: usize, at: usize, cols: Range<usize>, run: &Run<'_>) -> Result<()> {
        let count = self.rank() - first;
        let (left, right) = self.factors.view_mut().block(first.., at..cols.end).split_cols(cols.start - at);
        if cols.is_empty() { Ok(()) } else { eliminate(self.ring, left.view().block(.., ..count), right, run) }
    }

    /// Applies the pivots from number `first` on to the columns that were passed over just before theirs, and moves them ahead.
    fn overtake(&mut self, passed: Range<usize>, first: usize, run: &Run<'_>) -> Result<()> {
        let count = self.rank() - first;
        if count > 0 && !passed.is_empty() {
            let both = passed.start..passed.end + count;
            let (left, right) = self.factors.view_mut().block(first.., both.clone()).split_cols(passed.len());
            // Modulo a prime the columns passed over are already zero.
            if left.view().iter_rows().flatten().any(|x| !self.ring.is_zero(x)) {
                eliminate(self.ring, right.view(), left, run)?;
            }
            self.rotate_columns(both, count);
        }
        Ok(())
    }

    /// The base case, on a transposed copy, in which a column is a vector.
    fn factor_panel(&mut self, cols: Range<usize>, scratch: &mut Vec<R::Element>) {
        let (ring, first, width) = (self.ring, self.rank(), cols.len());
        let height = self.factors.rows() - first;
        scratch.resize(width * height, Default::default());
        transpose_into(self.factors.view().block(first.., cols.clone()), ViewMut::new(scratch, width, height));
        // For each column passed over, the number of pivots already applied to it.
        let mut applied = Vec::new();
        for j in 0..width {
            let k = self.rank() - first;
            let (done, rest) = scratch.split_at_mut(j * height);
            let column = &mut rest[..height];
            eliminate_column(ring, View::new(&done[..k * height], k, height), column);
            let Some((offset, inverse)) = ring.pivot(&column[k..]) else {
                applied.push(k);
                continue;
            };
            if offset > 0 {
                scratch.chunks_exact_mut(height).for_each(|column| column.swap(k, k + offset));
                self.factors.view_mut().swap_rows(first + k, first + k + offset);
                self.row_order.swap(first + k, first + k + offset);
                self.odd_row_order ^= true;
            }
            ring.scale(&mut scratch[j * height + k + 1..(j + 1) * height], &inverse);
            self.pivot_inverses.push(inverse);
            if j > k {
                scratch[k * height..(j + 1) * height].rotate_right(height);
                let moved = cols.start + k..cols.start + j + 1;
                self.factors.view_mut().block(..first, moved.clone()).into_rows().for_each(|row| row.rotate_right(1));
                self.col_order[moved].rotate_right(1);
            }
        }
        let (pivots, passed) = ViewMut::new(scratch, width, height).split_rows(self.rank() - first);
        for (column, from) in passed.into_rows().zip(applied) {
            eliminate_column(ring, pivots.view().block(from.., from..), &mut column[from..]);
        }
        transpose_into(View::new(scratch, width, height), self.factors.view_mut().block(first.., cols));
    }

    /// Moves the last `count` of these columns to their front.
    fn rotate_columns(&mut self, cols: Range<usize>, count: usize) {
        self.factors.view_mut().block(.., cols.clone()).into_rows().for_each(|row| row.rotate_right(count));
        self.col_order[cols].rotate_right(count);
    }

    /// The number of pivots. Modulo a prime this is the rank.
    pub(crate) fn rank(&self) -> usize {
        self.pivot_inverses.len()
    }

    /// The rows of `A`, pivot rows first.
    pub(crate) fn row_order(&self) -> &[usize] {
        &self.row_order
    }

    /// The columns of `A`: the pivot columns, ascending, and then the others, ascending. Modulo a prime
    /// the pivot columns are the column rank profile.
    pub(crate) fn col_order(&self) -> &[usize] {
        &self.col_order
    }

    /// The pivot rows and the pivot columns, both ascending.
    pub(crate) fn pivots(&self) -> (Vec<usize>, Vec<usize>) {
        let mut rows = self.row_order[..self.rank()].to_vec();
        rows.sort_unstable();
        (rows, self.col_order[..self.rank()].to_vec())
    }

    /// `L` below the diagonal, `U` on and above it, and `S`.
    pub(crate) fn factors(&self) -> View<'_, R::Element> {
        self.factors.view()
    }

    pub(crate) fn pivot_inverses(&self) -> &[R::Element] {
        &self.pivot_inverses
    }

    pub(crate) fn schur_complement(&self) -> View<'_, R::Element> {
        self.factors().block(self.rank().., self.rank()..)
    }

    /// The determinant of a square matrix modulo a prime.
    pub(crate) fn determinant(&self) -> R::Element {
        let sign = if self.rank() < self.factors.rows() { 0 } else { 1 - 2 * i32::from(self.odd_row_order) };
        (0..self.rank())
            .fold(self.ring.element(&sign.into()), |product, i| self.ring.mul(&product, &self.factors[(i, i)]))
    }

    /// `b = (L₁·U₁)⁻¹·b`: solves with the pivot block, whose rows are in pivot order.
    pub(crate) fn solve_in_place(&self, mut b: ViewMut<'_, R::Element>, run: &Run<'_>) -> Result<()> {
        let block = self.factors().block(..self.rank(), ..self.rank());
        solve_lower(self.ring, block, b.reborrow(), run)?;
        solve_upper(self.ring, block, &self.pivot_inverses, b, run)
    }

    /// The inverse of the submatrix on the pivot rows and the pivot columns, both ascending. That is `A⁻¹` if
    /// `A` is invertible.
    pub(crate) fn inverse(&self, run: &Run<'_>) -> Result<Grid<R::Element>> {
        let (ring, n) = (self.ring, self.rank());
        let block = self.factors().block(..n, ..n);
        let mut inverse = invert_lower(ring, block, run)?;
        solve_upper(ring, block, &self.pivot_inverses, inverse.view_mut(), run)?;
        if !self.row_order[..n].is_sorted() {
            let mut places: Vec<usize> = (0..n).collect();
            places.sort_unstable_by_key(|&place| self.row_order[place]);
            for row in inverse.view_mut().into_rows() {
                let permuted: Vec<_> = places.iter().map(|&place| std::mem::take(&mut row[place])).collect();
                row.iter_mut().zip(permuted).for_each(|(x, y)| *x = y);
            }
        }
        Ok(inverse)
    }
}
