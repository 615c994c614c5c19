//! Row-major storage for residues, floats and packed integers.

use std::ops::{Index, IndexMut, Range};

use crate::context::parallel;
use crate::ffi::{View, ViewMut, prefer_huge_pages};
use crate::simd::{Entry, convert};
use crate::tuning::LEAST_TILE;
use crate::tuning::kernels::FILLED_ENTRY;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Grid<T> {
    rows: usize,
    cols: usize,
    data: Vec<T>,
}

impl<T> Grid<T> {
    pub(crate) fn from_vec(rows: usize, cols: usize, data: Vec<T>) -> Self {
        assert_eq!(data.len(), rows * cols, "data does not fill the shape");
        Self { rows, cols, data }
    }

    pub(crate) fn from_fn(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        let mut data = parallel::to_fill(Vec::with_capacity(rows * cols));
        for i in filled_rows(rows, cols) {
            data.extend((0..cols).map(|j| entry(i, j)));
        }
        Self { rows, cols, data }
    }

    /// The image of each element of a view.
    #[inline(always)]
    pub(crate) fn mapped<S>(view: View<'_, S>, mut f: impl FnMut(&S) -> T) -> Self {
        let mut data = parallel::to_fill(Vec::with_capacity(view.rows() * view.cols()));
        for row in view.filled_rows() {
            data.extend(row.iter().map(&mut f));
        }
        Self { rows: view.rows(), cols: view.cols(), data }
    }

    #[inline]
    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    #[inline]
    pub(crate) fn cols(&self) -> usize {
        self.cols
    }

    #[inline]
    pub(crate) fn data(&self) -> &[T] {
        &self.data
    }

    #[inline]
    pub(crate) fn data_mut(&mut self) -> &mut [T] {
        &mut self.data
    }

    pub(crate) fn into_vec(self) -> Vec<T> {
        self.data
    }

    #[inline]
    pub(crate) fn row(&self, i: usize) -> &[T] {
        &self.data[i * self.cols..(i + 1) * self.cols]
    }

    #[inline]
    pub(crate) fn row_mut(&mut self, i: usize) -> &mut [T] {
        &mut self.data[i * self.cols..(i + 1) * self.cols]
    }

    #[inline]
    pub(crate) fn view(&self) -> View<'_, T> {
        View::new(&self.data, self.rows, self.cols)
    }

    #[inline]
    pub(crate) fn view_mut(&mut self) -> ViewMut<'_, T> {
        ViewMut::new(&mut self.data, self.rows, self.cols)
    }
}

impl<T: Entry> Grid<T> {
    /// The matrix whose row `i` is written in floats by `fill(i, row)`, which costs about a copy and finds zeros there.
    /// The threads share the rows.
    #[inline]
    pub(crate) fn from_rows(rows: usize, cols: usize, fill: impl Fn(usize, &mut [f64]) + Sync + Send) -> Self {
        let mut out = Self::zeros(rows, cols);
        let work = FILLED_ENTRY * out.data.len() as f64;
        let (cols, band) = (cols.max(1), rows.div_ceil(parallel::pieces(work, LEAST_TILE)).max(1));
        parallel::for_each(work, out.data.chunks_mut(band * cols).enumerate(), |(part, data)| {
            let mut floats = Vec::new();
            for (row, i) in data.chunks_exact_mut(cols).zip(part * band..) {
                if let Some(mut row) = T::floats_mut(ViewMut::new(row, 1, cols)) {
                    fill(i, row.row_mut(0));
                    continue;
                }
                floats.clear();
                floats.resize(cols, 0.0);
                fill(i, &mut floats);
                convert(&floats, row);
            }
        });
        out
    }

    /// As [`Self::copied`], for a matrix that may be large or of another type.
    pub(crate) fn copied_by_threads<S: Entry>(view: View<'_, S>) -> Self {
        Self::from_rows(view.rows(), view.cols(), |i, row| convert(view.row(i), row))
    }
}

impl<T: Clone + Default> Grid<T> {
    pub(crate) fn zeros(rows: usize, cols: usize) -> Self {
        Self { rows, cols, data: prefer_huge_pages(vec![T::default(); rows * cols]) }
    }

    /// The same, if one thread is about to write all over it.
    pub(crate) fn zeros_to_fill(rows: usize, cols: usize) -> Self {
        Self { rows, cols, data: parallel::to_fill(vec![T::default(); rows * cols]) }
    }

    pub(crate) fn copied(view: View<'_, T>) -> Self {
        Self::mapped(view, T::clone)
    }

    pub(crate) fn transposed(view: View<'_, T>) -> Self {
        let mut out = Self::zeros_to_fill(view.cols(), view.rows());
        transpose_into(view, out.view_mut());
        out
    }
}

/// The indices of the rows, or none if they are empty: a matrix without columns may have billions.
pub(super) fn filled_rows(rows: usize, cols: usize) -> Range<usize> {
    0..if cols == 0 { 0 } else { rows }
}

/// Copies in strips, so that each cache line on either side is used whole.
pub(crate) fn transpose_into<T: Clone>(from: View<'_, T>, mut to: ViewMut<'_, T>) {
    const STRIP: usize = 8;
    if from.cols() == 0 {
        return;
    }
    let whole = from.rows() - from.rows() % STRIP;
    for top in (0..whole).step_by(STRIP) {
        let rows: [&[T]; STRIP] = std::array::from_fn(|i| from.row(top + i));
        for j in 0..from.cols() {
            to.row_mut(j)[top..top + STRIP].iter_mut().zip(rows).for_each(|(x, row)| *x = row[j].clone());
        }
    }
    for i in whole..from.rows() {
        from.row(i).iter().enumerate().for_each(|(j, x)| to[(j, i)] = x.clone());
    }
}

impl<T> Index<(usize, usize)> for Grid<T> {
    type Output = T;
    #[inline]
    fn index(&self, (i, j): (usize, usize)) -> &T {
        &self.row(i)[j]
    }
}

impl<T> IndexMut<(usize, usize)> for Grid<T> {
    #[inline]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        &mut self.row_mut(i)[j]
    }
}
