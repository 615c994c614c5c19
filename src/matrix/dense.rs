//! Building, reading and rearranging an [`IntMatrix`].

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Index, IndexMut, Mul, Neg, Sub};

use super::digits::small_bits;
use super::grid::{filled_rows, transpose_into};
use crate::context::{memory, parallel};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer, View, ViewMut};
use crate::tuning::LEAST_TILE;
use crate::tuning::kernels::FILLED_ENTRY;

/// The most rows or columns of any matrix: BLAS takes 32-bit sizes.
pub(crate) const MAX_DIMENSION: usize = i32::MAX as usize;

pub(crate) fn check_dimensions(rows: usize, cols: usize) -> Result<()> {
    if rows.max(cols) > MAX_DIMENSION {
        return Err(Error::TooLarge(format!("a {rows}×{cols} matrix has more than {MAX_DIMENSION} rows or columns")));
    }
    Ok(())
}

impl IntMatrix {
    /// The zero matrix. It fails if the matrix would not fit in memory.
    pub fn zeros(rows: usize, cols: usize) -> Result<Self> {
        Self::from_fn(rows, cols, |_, _| Integer::ZERO)
    }

    /// The identity matrix. It fails if the matrix would not fit in memory.
    pub fn identity(order: usize) -> Result<Self> {
        Self::from_fn(order, order, |i, j| u8::from(i == j))
    }

    /// The matrix whose entry in row `i` and column `j` is `entry(i, j)`, called row after row.
    /// It fails if the matrix would not fit in memory.
    pub fn from_fn<T: Into<Integer>>(
        rows: usize,
        cols: usize,
        mut entry: impl FnMut(usize, usize) -> T,
    ) -> Result<Self> {
        check_dimensions(rows, cols)?;
        memory::check(8.0 * rows as f64 * cols as f64, None)?;
        let mut entries = Vec::new();
        let refused = |_| Error::TooLarge(format!("no memory is left for a {rows}×{cols} matrix"));
        entries.try_reserve_exact(rows * cols).map_err(refused)?;
        let mut entries = parallel::to_fill(entries);
        for i in filled_rows(rows, cols) {
            entries.extend((0..cols).map(|j| entry(i, j).into()));
        }
        Ok(Self::from_storage(rows, cols, entries))
    }

    /// The matrix with these rows, which must all have one length. No rows give the 0×0 matrix.
    pub fn from_rows<T: Into<Integer>>(rows: impl IntoIterator<Item = impl IntoIterator<Item = T>>) -> Result<Self> {
        let (mut entries, mut height, mut width) = (Vec::new(), 0, None);
        for row in rows {
            let before = entries.len();
            entries.extend(row.into_iter().map(Into::into));
            let found = entries.len() - before;
            let expected = *width.get_or_insert(found);
            if found != expected {
                return Err(Error::Ragged { row: height, expected, found });
            }
            height += 1;
        }
        Self::from_entries(height, width.unwrap_or(0), entries)
    }

    /// The matrix with these `rows × cols` entries, given row after row.
    pub fn from_entries<T: Into<Integer>>(
        rows: usize,
        cols: usize,
        entries: impl IntoIterator<Item = T>,
    ) -> Result<Self> {
        check_dimensions(rows, cols)?;
        let entries: Vec<Integer> = entries.into_iter().take(rows * cols + 1).map(Into::into).collect();
        if entries.len() != rows * cols {
            let given = if entries.len() > rows * cols { "more".into() } else { entries.len().to_string() };
            return Err(Error::invalid(format!(
                "a {rows}×{cols} matrix has {} entries, but {given} were given",
                rows * cols
            )));
        }
        Ok(Self::from_storage(rows, cols, entries))
    }

    /// As [`Self::from_fn`], for a size that the caller has already reserved.
    pub(crate) fn build(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> Integer) -> Self {
        let mut entries = parallel::to_fill(Vec::with_capacity(rows * cols));
        for i in filled_rows(rows, cols) {
            entries.extend((0..cols).map(|j| entry(i, j)));
        }
        Self::from_storage(rows, cols, entries)
    }

    /// As [`Self::zeros`], for a size that the caller has already reserved.
    pub(crate) fn zeroed(rows: usize, cols: usize) -> Self {
        Self::build(rows, cols, |_, _| Integer::ZERO)
    }

    /// As [`Self::identity`], for a size that the caller has already reserved.
    pub(crate) fn unit(order: usize) -> Self {
        Self::build(order, order, |i, j| u8::from(i == j).into())
    }

    pub(crate) fn from_view(view: View<'_, Integer>) -> Self {
        let mut entries = parallel::to_fill(Vec::with_capacity(view.rows() * view.cols()));
        view.filled_rows().for_each(|row| entries.extend_from_slice(row));
        Self::from_storage(view.rows(), view.cols(), entries)
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.rows(), self.cols())
    }

    /// An entry, or `None` out of range.
    pub fn get(&self, row: usize, col: usize) -> Option<&Integer> {
        (row < self.rows()).then(|| self.row(row).get(col))?
    }

    /// An entry to change, or `None` out of range.
    pub fn get_mut(&mut self, row: usize, col: usize) -> Option<&mut Integer> {
        (row < self.rows()).then(|| self.row_mut(row).get_mut(col))?
    }

    /// The rows, from the top.
    pub fn iter_rows(&self) -> impl ExactSizeIterator<Item = &[Integer]> + DoubleEndedIterator + Clone {
        self.view().iter_rows()
    }

    /// The transpose.
    #[must_use]
    pub fn transpose(&self) -> Self {
        let (rows, cols) = self.shape();
        let mut entries = Integer::zeros(rows * cols);
        let work = FILLED_ENTRY * entries.len() as f64;
        let band = cols.div_ceil(parallel::pieces(work, LEAST_TILE));
        let bands = entries.chunks_mut((band * rows).max(1)).enumerate();
        parallel::for_each(work, bands, |(place, entries)| {
            let (first, count) = (place * band, entries.len() / rows);
            transpose_into(self.view().block(.., first..first + count), ViewMut::new(entries, count, rows));
        });
        Self::from_storage(cols, rows, entries)
    }

    /// The transpose, without copying any big entry.
    pub(crate) fn into_transpose(mut self) -> Self {
        Self::build(self.cols(), self.rows(), |i, j| std::mem::take(&mut self[(j, i)]))
    }

    #[inline]
    pub(crate) fn row(&self, i: usize) -> &[Integer] {
        self.view().row(i)
    }

    #[inline]
    pub(crate) fn row_mut(&mut self, i: usize) -> &mut [Integer] {
        let cols = self.cols();
        &mut self.entries_mut()[i * cols..(i + 1) * cols]
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = &Integer> + Clone {
        self.view().filled_rows().flatten()
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.entries().all(Integer::is_zero)
    }

    /// The rank, if each nonzero row begins to the right of the one before.
    #[inline]
    pub(crate) fn echelon_rank(&self) -> Option<usize> {
        let mut leads = self.view().filled_rows().filter_map(|row| row.iter().position(|x| !x.is_zero()));
        leads
            .try_fold((0, 0), |(rank, free), lead| (lead >= free).then_some((rank + 1, lead + 1)))
            .map(|(rank, _)| rank)
    }

    /// The entries in the front of `storage`, if there are some, they fit, and each is a word.
    #[inline]
    pub(crate) fn to_words<'s>(&self, storage: &'s mut [i64]) -> Option<&'s mut [i64]> {
        let words = storage.get_mut(..self.rows() * self.cols()).filter(|words| !words.is_empty())?;
        for (words, row) in words.chunks_exact_mut(self.cols()).zip(self.iter_rows()) {
            words.iter_mut().zip(row).try_for_each(|(word, x)| x.small().map(|value| *word = value))?;
        }
        Some(words)
    }

    /// The submatrix on these rows and columns, in the order given.
    pub(crate) fn select(&self, rows: &[usize], cols: &[usize]) -> Self {
        Self::build(rows.len(), cols.len(), |i, j| self[(rows[i], cols[j])].clone())
    }

    pub(crate) fn select_rows(&self, rows: &[usize]) -> Self {
        Self::build(rows.len(), self.cols(), |i, j| self[(rows[i], j)].clone())
    }

    pub(crate) fn select_cols(&self, cols: &[usize]) -> Self {
        Self::build(self.rows(), cols.len(), |i, j| self[(i, cols[j])].clone())
    }

    /// `self` with the rows of `below` under it.
    pub(crate) fn stacked(self, below: Self) -> Self {
        let (rows, cols, mut entries) = (self.rows() + below.rows(), self.cols(), self.into_entries());
        entries.extend(below.into_entries());
        Self::from_storage(rows, cols, entries)
    }

    /// `self` with the columns of `right` after it.
    pub(crate) fn beside(&self, right: &Self) -> Self {
        let cols = self.cols() + right.cols();
        let mut entries = parallel::to_fill(Vec::with_capacity(self.rows() * cols));
        filled_rows(self.rows(), cols)
            .flat_map(|i| [self.row(i), right.row(i)])
            .for_each(|part| entries.extend_from_slice(part));
        Self::from_storage(self.rows(), cols, entries)
    }

    /// The length of the longest entry.
    pub(crate) fn max_bits(&self) -> u64 {
        self.view().max_bits()
    }

    /// The number of machine words that the entries take.
    pub(crate) fn words(&self) -> usize {
        self.view().filled_rows().map(words_in).sum()
    }

    fn entrywise(&self, other: &Self, operation: &'static str, f: fn(&Integer, &Integer) -> Integer) -> Result<Self> {
        if self.shape() != other.shape() {
            return Err(Error::ShapeMismatch { operation, left: self.shape(), right: other.shape() });
        }
        Self::from_fn(self.rows(), self.cols(), |i, j| f(&self[(i, j)], &other[(i, j)]))
    }
}

/// The number of machine words that these integers take.
pub(super) fn words_in(entries: &[Integer]) -> usize {
    if small_bits(entries).is_some() {
        return entries.len();
    }
    entries.iter().map(|x| if x.small().is_some() { 1 } else { 4 + x.with_limbs(<[u64]>::len) }).sum()
}

impl View<'_, Integer> {
    /// The length of the longest entry.
    pub(crate) fn max_bits(self) -> u64 {
        let longest = |row| small_bits(row).or_else(|| row.iter().map(Integer::bits).max());
        self.filled_rows().filter_map(longest).max().unwrap_or(0)
    }

    /// The length of the longest entry, and the mean length.
    pub(crate) fn longest_and_mean_bits(self) -> (u64, f64) {
        let (longest, total) = self
            .filled_rows()
            .flatten()
            .map(Integer::bits)
            .fold((0, 0), |(most, sum), bits| (bits.max(most), sum + bits));
        (longest, total as f64 / (self.rows() * self.cols()).max(1) as f64)
    }
}

impl Index<(usize, usize)> for IntMatrix {
    type Output = Integer;
    #[inline]
    fn index(&self, (row, col): (usize, usize)) -> &Integer {
        &self.row(row)[col]
    }
}

impl IndexMut<(usize, usize)> for IntMatrix {
    #[inline]
    fn index_mut(&mut self, (row, col): (usize, usize)) -> &mut Integer {
        assert!(row < self.rows(), "row {row} is outside a matrix of {} rows", self.rows());
        &mut self.row_mut(row)[col]
    }
}

impl Clone for IntMatrix {
    fn clone(&self) -> Self {
        Self::from_view(self.view())
    }
}

impl Default for IntMatrix {
    /// The 0×0 matrix.
    fn default() -> Self {
        Self::zeroed(0, 0)
    }
}

impl PartialEq for IntMatrix {
    fn eq(&self, other: &Self) -> bool {
        self.shape() == other.shape() && self.view().filled_rows().eq(other.view().filled_rows())
    }
}

impl Eq for IntMatrix {}

impl Hash for IntMatrix {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.shape().hash(state);
        self.entries().for_each(|x| x.hash(state));
    }
}

/// Writes a row a line, with spaces between the cells and no final newline.
pub(super) fn write_rows(
    a: &IntMatrix,
    f: &mut fmt::Formatter<'_>,
    cell: impl Fn(&Integer, &mut fmt::Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    for (i, row) in a.iter_rows().enumerate() {
        f.write_str(if i > 0 { "\n" } else { "" })?;
        for (j, x) in row.iter().enumerate() {
            f.write_str(if j > 0 { " " } else { "" })?;
            cell(x, f)?;
        }
    }
    Ok(())
}

impl fmt::Display for IntMatrix {
    /// A row a line. A width, as in `{:4}`, applies to each entry.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_rows(self, f, fmt::Display::fmt)
    }
}

impl fmt::Debug for IntMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}×{} ", self.rows(), self.cols())?;
        f.debug_list().entries(self.iter_rows()).finish()
    }
}

impl Add for &IntMatrix {
    type Output = Result<IntMatrix>;
    fn add(self, other: Self) -> Result<IntMatrix> {
        self.entrywise(other, "add", |a, b| a + b)
    }
}

impl Sub for &IntMatrix {
    type Output = Result<IntMatrix>;
    fn sub(self, other: Self) -> Result<IntMatrix> {
        self.entrywise(other, "subtract", |a, b| a - b)
    }
}

impl Mul<&Integer> for &IntMatrix {
    type Output = IntMatrix;
    fn mul(self, factor: &Integer) -> IntMatrix {
        IntMatrix::build(self.rows(), self.cols(), |i, j| &self[(i, j)] * factor)
    }
}

impl Neg for &IntMatrix {
    type Output = IntMatrix;
    fn neg(self) -> IntMatrix {
        self * &Integer::from(-1)
    }
}
