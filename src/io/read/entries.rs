//! Collecting entries. Memory follows what has been read: a header that claims a huge matrix gets none.

use std::mem::{swap, take};
use std::ops::Range;

use super::digits::{block_of_integers, short_integer};
use super::number::Decimal;
use crate::context::{Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::prefer_huge_pages;
use crate::io::matrix::{Matrix, sparse_limit};
use crate::tuning::DIGIT_COST;
use crate::{IntMatrix, Integer, SparseMatrix};

/// Long entries wait until they have this many digits between them, and are then converted in parallel.
const BATCH_DIGITS: usize = 1 << 19;

/// A list of integers that grows within the memory limit.
pub(super) struct Entries<'a> {
    /// With zero in place of each that waits.
    values: Vec<Integer>,
    /// The index, the sign and the part of `digits` of each entry that waits.
    waiting: Vec<(usize, bool, Range<usize>)>,
    digits: Vec<u8>,
    /// What an entry will cost its reader, apart from any limbs.
    bytes_each: f64,
    limb_bytes: f64,
    run: &'a Run<'a>,
}

impl<'a> Entries<'a> {
    pub(super) fn new(bytes_each: usize, run: &'a Run<'a>) -> Self {
        let (values, waiting, digits) = Default::default();
        Self { values, waiting, digits, bytes_each: bytes_each as f64, limb_bytes: 0.0, run }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    #[inline(always)]
    pub(super) fn push_short(&mut self, value: i64) -> Result<()> {
        if self.values.len() == self.values.capacity() {
            self.grow()?;
        }
        self.values.push(value.into());
        Ok(())
    }

    #[inline]
    pub(super) fn push(&mut self, number: &Decimal<'_>) -> Result<()> {
        if let Some((value, _)) = short_integer(&number.digits) {
            return self.push_short(if number.negative { -value } else { value });
        }
        let start = self.digits.len();
        self.digits.extend_from_slice(&number.digits);
        self.waiting.push((self.values.len(), number.negative, start..self.digits.len()));
        self.push_short(0)?;
        if self.digits.len() >= BATCH_DIGITS { self.convert() } else { Ok(()) }
    }

    /// The fastest path: takes the very short integers that start the text, each with one `separator` after it,
    /// while there stay at most `limit` entries. It may stop early, and gives the length that it took.
    pub(super) fn push_run(&mut self, text: &[u8], separator: u8, limit: usize) -> Result<usize> {
        let (mut at, mut values) = (0, [0; 32]);
        while let Some(block) = text[at..].first_chunk() {
            let (count, length) = block_of_integers(block, separator, &mut values);
            if count == 0 || self.values.len() + count > limit {
                break;
            }
            if self.values.len() + count > self.values.capacity() {
                self.grow()?;
            }
            self.values.extend(values[..count].iter().map(|&value| Integer::from(value)));
            at += length;
        }
        Ok(at)
    }

    /// Takes back the short entries that were pushed since there were `length`.
    pub(super) fn truncate(&mut self, length: usize) {
        self.values.truncate(length);
    }

    /// The entry at `index`, if it has at most 18 digits.
    pub(super) fn short(&self, index: usize) -> Option<i64> {
        let waits = self.waiting.binary_search_by_key(&index, |entry| entry.0).is_ok();
        self.values.get(index).filter(|_| !waits)?.small()
    }

    /// Makes room at once for as many entries as a header claims, if they are few enough that a false claim does no
    /// harm. The pages are not touched until they are filled, and can then be huge ones.
    pub(super) fn expect(&mut self, count: usize) {
        const MOST: usize = 1 << 22;
        if count <= MOST
            && self.run.reserve(self.bytes_each * count as f64).is_ok()
            && self.values.try_reserve_exact(count).is_ok()
        {
            self.values = prefer_huge_pages(take(&mut self.values));
        }
    }

    #[cold]
    fn grow(&mut self) -> Result<()> {
        let more = (self.values.len() / 2).max(64);
        self.run.reserve(self.bytes_each * (self.values.len() + more) as f64 + self.limb_bytes)?;
        let megabytes = 8 * (self.values.len() + more) / 1_000_000;
        let refused = |_| Error::TooLarge(format!("no memory is left for about {megabytes} MB of entries"));
        self.values.try_reserve_exact(more).map_err(refused)
    }

    fn convert(&mut self) -> Result<()> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        // A digit is 0.42 bytes, and GMP and the allocator add about 48 to each number.
        self.limb_bytes += 0.42 * self.digits.len() as f64 + 48.0 * self.waiting.len() as f64;
        self.run.reserve(self.bytes_each * self.values.capacity() as f64 + self.limb_bytes)?;
        let (digits, waiting) = (&self.digits, &self.waiting);
        let converted = Run::execute(self.run.options, digits.len() / 19, |_| {
            parallel::try_map(DIGIT_COST * digits.len() as f64, waiting, |(_, negative, part)| {
                let magnitude = Integer::from_digits(&digits[part.clone()]);
                magnitude.map(|x| if *negative { -x } else { x }).ok_or_else(|| Error::internal("a digit is not one"))
            })
        })?;
        for ((index, ..), value) in self.waiting.drain(..).zip(converted.into_value()) {
            self.values[index] = value;
        }
        self.digits.clear();
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Vec<Integer>> {
        self.convert()?;
        Ok(self.values)
    }
}

/// The entries of a sparse format, in any order. A reader pushes a value, then its position.
pub(super) struct Triples<'a> {
    pub(super) values: Entries<'a>,
    /// Within the shape, counted from 0.
    pub(super) positions: Vec<(u32, u32)>,
}

impl<'a> Triples<'a> {
    pub(super) fn new(run: &'a Run<'a>) -> Self {
        // A value and a position, in lists with room to grow, and then again in the matrix.
        Self { values: Entries::new(40, run), positions: Vec::new() }
    }

    /// Takes `[row, column, value]`, counted from 1, unless it is outside the shape.
    #[inline(always)]
    pub(super) fn push_short(&mut self, (rows, cols): (usize, usize), [i, j, value]: [i64; 3]) -> Result<bool> {
        let inside = (1..=rows as i64).contains(&i) && (1..=cols as i64).contains(&j);
        if inside {
            self.values.push_short(value)?;
            self.positions.push((i as u32 - 1, j as u32 - 1));
        }
        Ok(inside)
    }

    /// The matrix in which repeated entries add up. With `mirror`, each entry off the diagonal also stands
    /// opposite, times that sign.
    pub(super) fn finish(self, (rows, cols): (usize, usize), mirror: Option<i8>) -> Result<Matrix> {
        let (run, limb_bytes) = (self.values.run, self.values.limb_bytes);
        let (mut positions, mut values) = (self.positions, self.values.finish()?);
        if let Some(sign) = mirror {
            run.reserve(2.0 * (32.0 * values.len() as f64 + limb_bytes))?;
            for at in 0..values.len() {
                let (i, j) = positions[at];
                if i != j {
                    positions.push((j, i));
                    values.push(if sign < 0 { -&values[at] } else { values[at].clone() });
                }
            }
        }
        let held = 16.0 * values.len() as f64 + limb_bytes;
        if values.len() >= sparse_limit((rows, cols)) {
            run.reserve(held + 8.0 * rows as f64 * cols as f64)?;
            let mut a = IntMatrix::zeros(rows, cols)?;
            for ((i, j), value) in positions.into_iter().zip(values) {
                match &mut a[(i as usize, j as usize)] {
                    entry if entry.is_zero() => *entry = value,
                    entry => *entry += &value,
                }
            }
            return Ok(Matrix::Dense(a));
        }
        run.reserve(held + 8.0 * f64::from(positions.iter().map(|&(i, _)| i).max().unwrap_or(0)))?;
        let triples = positions.into_iter().zip(values).map(|((i, j), value)| (i, j, value)).collect();
        SparseMatrix::from_checked_triples(rows, cols, triples).map(Matrix::Sparse)
    }
}

/// The matrix with these entries, given column after column. They are moved in tiles, and a square in place.
pub(super) fn from_columns(rows: usize, cols: usize, mut values: Vec<Integer>, run: &Run<'_>) -> Result<IntMatrix> {
    const TILE: usize = 32;
    let tiles = |length: usize| (0..length).step_by(TILE).map(move |start| start..length.min(start + TILE));
    if rows == cols {
        for strip in tiles(rows) {
            let (above, rest) = values.split_at_mut(strip.start * cols);
            let mut strip_rows: Vec<&mut [Integer]> = rest.chunks_exact_mut(cols).take(strip.len()).collect();
            for (j, row) in above.chunks_exact_mut(cols).enumerate() {
                row[strip.clone()].iter_mut().zip(&mut strip_rows).for_each(|(x, other)| swap(x, &mut other[j]));
            }
            strip.clone().for_each(|i| (strip.start..i).for_each(|j| values.swap(i * cols + j, j * cols + i)));
        }
    } else if rows.min(cols) > 1 {
        run.reserve(16.0 * values.len() as f64)?;
        let mut columns = std::mem::replace(&mut values, vec![Integer::ZERO; rows * cols]);
        for (down, across) in tiles(rows).flat_map(|down| tiles(cols).map(move |across| (down.clone(), across))) {
            for i in down {
                across.clone().for_each(|j| values[i * cols + j] = take(&mut columns[j * rows + i]));
            }
        }
    }
    Ok(IntMatrix::from_storage(rows, cols, values))
}
