//! A sparse integer matrix, stored by rows.

use super::dense::{check_dimensions, words_in};
use crate::context::memory;
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};

/// A sparse matrix of [`Integer`]s. Its memory follows the nonzero entries.
///
/// ```
/// use unimod::SparseMatrix;
///
/// let a = SparseMatrix::from_triples(1000, 1000, [(0, 0, 2), (999, 5, -1), (0, 0, 3)])?;
/// assert_eq!(a.nonzeros(), 2);
/// assert_eq!(a.get(0, 0).unwrap(), &5);
/// # Ok::<(), unimod::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct SparseMatrix {
    rows: usize,
    cols: usize,
    /// Where each row ends in `columns` and `values`. Empty rows at the bottom are left out.
    ends: Vec<usize>,
    /// Ascending within each row.
    columns: Vec<u32>,
    /// Never zero.
    values: Vec<Integer>,
}

impl SparseMatrix {
    /// The matrix with these `(row, column, value)` entries, counted from 0, in any order.
    /// Repeated entries add up.
    pub fn from_triples<T: Into<Integer>>(
        rows: usize,
        cols: usize,
        triples: impl IntoIterator<Item = (usize, usize, T)>,
    ) -> Result<Self> {
        check_dimensions(rows, cols)?;
        let checked = |(i, j, value): (usize, usize, T)| match i < rows && j < cols {
            true => Ok((i as u32, j as u32, value.into())),
            false => Err(Error::invalid(format!("the entry at ({i}, {j}) is outside a {rows}×{cols} matrix"))),
        };
        Self::from_checked_triples(rows, cols, triples.into_iter().map(checked).collect::<Result<_>>()?)
    }

    /// As [`Self::from_triples`], for a valid shape and indices within it.
    pub(crate) fn from_checked_triples(
        rows: usize,
        cols: usize,
        mut triples: Vec<(u32, u32, Integer)>,
    ) -> Result<Self> {
        triples.sort_unstable_by_key(|&(i, j, _)| (i, j));
        triples.dedup_by(|next, kept| {
            let repeated = (next.0, next.1) == (kept.0, kept.1);
            if repeated {
                kept.2 += &next.2;
            }
            repeated
        });
        triples.retain(|(_, _, value)| !value.is_zero());
        memory::check(8.0 * triples.last().map_or(0.0, |last| f64::from(last.0)), None)?;
        Ok(Self::from_sorted(rows, cols, triples.into_iter().map(|(i, j, value)| (i as usize, j as usize, value))))
    }

    /// From nonzero entries within the shape, in row-major order, with none repeated.
    pub(crate) fn from_sorted(
        rows: usize,
        cols: usize,
        triples: impl Iterator<Item = (usize, usize, Integer)>,
    ) -> Self {
        let room = triples.size_hint().0;
        let (mut ends, mut columns, mut values) = (Vec::new(), Vec::with_capacity(room), Vec::with_capacity(room));
        for (i, j, value) in triples {
            ends.resize(i + 1, values.len());
            columns.push(j as u32);
            values.push(value);
            ends[i] = values.len();
        }
        Self { rows, cols, ends, columns, values }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.rows, self.cols)
    }

    /// The number of nonzero entries.
    pub fn nonzeros(&self) -> usize {
        self.values.len()
    }

    /// An entry, or `None` out of range.
    pub fn get(&self, row: usize, col: usize) -> Option<&Integer> {
        static ZERO: Integer = Integer::ZERO;
        let (columns, values) = self.row(row);
        (row < self.rows && col < self.cols)
            .then(|| columns.binary_search(&(col as u32)).map_or(&ZERO, |at| &values[at]))
    }

    /// The nonzero entries as `(row, column, value)`, row after row.
    pub fn triples(&self) -> impl Iterator<Item = (usize, usize, &Integer)> + Clone {
        (0..self.ends.len()).flat_map(|i| {
            let (columns, values) = self.row(i);
            columns.iter().zip(values).map(move |(&j, value)| (i, j as usize, value))
        })
    }

    /// The transpose. It fails if its index of rows would not fit in memory.
    pub fn transpose(&self) -> Result<Self> {
        let swapped = self.triples().map(|(i, j, value)| (j as u32, i as u32, value.clone()));
        Self::from_checked_triples(self.cols, self.rows, swapped.collect())
    }

    /// The same matrix, dense. It fails if that would not fit in memory.
    pub fn to_dense(&self) -> Result<IntMatrix> {
        let mut dense = IntMatrix::zeros(self.rows, self.cols)?;
        self.triples().for_each(|(i, j, value)| dense[(i, j)] = value.clone());
        Ok(dense)
    }

    /// The columns, ascending, and the values of the nonzero entries of a row.
    #[inline]
    pub(crate) fn row(&self, i: usize) -> (&[u32], &[Integer]) {
        let Some(&end) = self.ends.get(i) else { return (&[], &[]) };
        let start = if i == 0 { 0 } else { self.ends[i - 1] };
        (&self.columns[start..end], &self.values[start..end])
    }

    /// The number of machine words that the entries take.
    pub(crate) fn words(&self) -> usize {
        words_in(&self.values) + self.columns.len() / 2 + self.ends.len()
    }
}

impl From<&IntMatrix> for SparseMatrix {
    fn from(dense: &IntMatrix) -> Self {
        let entries =
            dense.iter_rows().enumerate().flat_map(|(i, row)| row.iter().enumerate().map(move |(j, x)| (i, j, x)));
        Self::from_sorted(
            dense.rows(),
            dense.cols(),
            entries.filter(|(_, _, x)| !x.is_zero()).map(|(i, j, x)| (i, j, x.clone())),
        )
    }
}
