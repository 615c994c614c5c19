//! Nonsingular upper triangular matrices, packed by their nontrivial columns (Pauderis and Storjohann, 2013, section 5).

use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::tuning::big_product;

/// An upper triangular matrix with a positive diagonal, in which a column with 1 on the diagonal has nothing above it.
/// A Hermite form is such a matrix, and usually has few other columns.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Triangular {
    /// The nontrivial columns, ascending.
    columns: Vec<usize>,
    /// Their entries.
    entries: IntMatrix,
}

impl Triangular {
    pub(crate) fn new(columns: Vec<usize>, entries: IntMatrix) -> Self {
        assert_eq!(columns.len(), entries.cols(), "the columns do not match their entries");
        Self { columns, entries }
    }

    pub(crate) fn identity(order: usize) -> Self {
        Self::new(Vec::new(), IntMatrix::zeroed(order, 0))
    }

    pub(crate) fn order(&self) -> usize {
        self.entries.rows()
    }

    pub(crate) fn columns(&self) -> &[usize] {
        &self.columns
    }

    pub(crate) fn entries(&self) -> &IntMatrix {
        &self.entries
    }

    pub(crate) fn determinant(&self) -> Integer {
        self.columns.iter().enumerate().map(|(c, &j)| &self.entries[(j, c)]).product()
    }

    /// The leading block of this order.
    pub(crate) fn leading(mut self, order: usize) -> Self {
        self.columns.retain(|&j| j < order);
        let entries = IntMatrix::build(order, self.columns.len(), |i, c| std::mem::take(&mut self.entries[(i, c)]));
        Self { entries, ..self }
    }

    /// The whole matrix, with zero rows under it up to `rows`.
    pub(crate) fn into_dense(mut self, rows: usize) -> IntMatrix {
        let mut dense = IntMatrix::zeroed(rows, self.order());
        for i in 0..self.order() {
            dense[(i, i)] = Integer::ONE;
            self.columns.iter().zip(self.entries.row_mut(i)).for_each(|(&j, x)| dense[(i, j)] = std::mem::take(x));
        }
        dense
    }

    /// `self·x`, in place.
    pub(crate) fn apply(&self, x: &mut IntMatrix, run: &Run<'_>) -> Result<()> {
        let sources = x.select_rows(&self.columns);
        let first_used: Vec<usize> =
            sources.iter_rows().map(|row| row.iter().take_while(|x| x.is_zero()).count()).collect();
        let work = self.entries.words() as f64 * x.cols() as f64 * big_product(64.0, sources.max_bits() as f64 / 2.0);
        parallel::try_map(work, x.view_mut().into_rows().enumerate(), |(i, row)| {
            if self.columns.binary_search(&i).is_ok() {
                row.fill(Integer::ZERO);
            }
            for ((factor, source), &first) in self.entries.row(i).iter().zip(sources.iter_rows()).zip(&first_used) {
                if !factor.is_zero() {
                    row[first..].iter_mut().zip(&source[first..]).for_each(|(x, y)| x.add_mul(factor, y));
                }
            }
            run.checkpoint()
        })
        .map(drop)
    }

    /// `self·right`, not reduced.
    pub(crate) fn times(&self, mut right: Self, run: &Run<'_>) -> Result<Self> {
        let mut columns = [self.columns.as_slice(), &right.columns].concat();
        columns.sort_unstable();
        columns.dedup();
        run.reserve(16.0 * (self.order() * columns.len()) as f64)?;
        let places: Vec<Option<usize>> = columns.iter().map(|j| right.columns.binary_search(j).ok()).collect();
        let mut entries = IntMatrix::build(self.order(), columns.len(), |i, c| match places[c] {
            Some(place) => std::mem::take(&mut right.entries[(i, place)]),
            None => u8::from(i == columns[c]).into(),
        });
        self.apply(&mut entries, run)?;
        Ok(Self { columns, entries })
    }

    /// The Hermite form of the same lattice. Each row is reduced by rows that are reduced already, so that
    /// the quotients stay small.
    pub(crate) fn reduced(mut self, run: &Run<'_>) -> Result<Self> {
        let count = self.columns.len();
        let reduce = |row: &mut [Integer], first: usize, pivot_rows: &IntMatrix| {
            for c in first..count {
                let quotient = row[c].div_floor(&pivot_rows[(c, c)]);
                if !quotient.is_zero() {
                    row[c..].iter_mut().zip(&pivot_rows.row(c)[c..]).for_each(|(x, y)| x.sub_mul(&quotient, y));
                }
            }
            run.checkpoint()
        };
        let mut pivot_rows = IntMatrix::zeroed(count, count);
        for (c, &j) in self.columns.iter().enumerate().rev() {
            reduce(self.entries.row_mut(j), c + 1, &pivot_rows)?;
            pivot_rows.row_mut(c).clone_from_slice(self.entries.row(j));
        }
        let work = 2.0 * (self.entries.words() * count) as f64;
        parallel::try_map(work, self.entries.view_mut().into_rows().enumerate(), |(i, row)| {
            self.columns.binary_search(&i).map_or_else(|first| reduce(row, first, &pivot_rows), |_| Ok(()))
        })?;
        Ok(self)
    }
}
