//! One reading of dense and sparse matrices, for the methods that never need a dense integer copy.

use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Grid, SparseMatrix};
use crate::modular::Arithmetic;
use crate::tasks::Encode;

pub(crate) trait Entries: Clone + Encode + Sync {
    /// The name of the job that finds its local forms.
    const LOCAL_FORMS: &'static str;

    fn shape(&self) -> (usize, usize);

    /// The stored entries of a row, with their columns, ascending. Some may be zero.
    fn stored(&self, row: usize) -> impl Iterator<Item = (usize, &Integer)>;

    /// Visits each stored entry of a row together with the element of `vector` in its column.
    #[inline(always)]
    fn zip_row<T>(&self, row: usize, vector: &mut [T], mut visit: impl FnMut(&Integer, &mut T)) {
        self.stored(row).for_each(|(j, x)| visit(x, &mut vector[j]));
    }

    /// The entry at a place in range, unless it is a zero that is not stored.
    fn at(&self, row: usize, col: usize) -> Option<&Integer>;

    /// The length of the longest entry.
    fn max_bits(&self) -> u64 {
        (0..self.shape().0).flat_map(|i| self.stored(i)).map(|(_, x)| x.bits()).max().unwrap_or(0)
    }

    fn image<R: Arithmetic>(&self, ring: &R) -> Grid<R::Element> {
        let (rows, cols) = self.shape();
        let mut image = Grid::zeros_to_fill(rows, cols);
        for (i, row) in image.view_mut().into_rows().enumerate() {
            self.stored(i).for_each(|(j, x)| row[j] = ring.element(x));
        }
        image
    }
}

impl Entries for IntMatrix {
    const LOCAL_FORMS: &'static str = "dense local forms";

    fn shape(&self) -> (usize, usize) {
        self.shape()
    }

    #[inline]
    fn stored(&self, row: usize) -> impl Iterator<Item = (usize, &Integer)> {
        self.row(row).iter().enumerate()
    }

    #[inline(always)]
    fn zip_row<T>(&self, row: usize, vector: &mut [T], mut visit: impl FnMut(&Integer, &mut T)) {
        for (x, element) in self.row(row).iter().zip(vector) {
            visit(x, element);
        }
    }

    fn at(&self, row: usize, col: usize) -> Option<&Integer> {
        self.get(row, col)
    }

    fn max_bits(&self) -> u64 {
        self.max_bits()
    }

    fn image<R: Arithmetic>(&self, ring: &R) -> Grid<R::Element> {
        ring.image(self.view())
    }
}

impl Entries for SparseMatrix {
    const LOCAL_FORMS: &'static str = "sparse local forms";

    fn shape(&self) -> (usize, usize) {
        self.shape()
    }

    #[inline]
    fn stored(&self, row: usize) -> impl Iterator<Item = (usize, &Integer)> {
        let (cols, values) = self.row(row);
        cols.iter().map(|&j| j as usize).zip(values)
    }

    fn at(&self, row: usize, col: usize) -> Option<&Integer> {
        self.get(row, col)
    }
}
