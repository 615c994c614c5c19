//! Collecting entries. Memory follows what has been read: a header that claims a huge matrix gets none.

use std::mem::take;

use super::digits::{BLOCK_INTEGERS, block_of_integers, short_integer, spelled_by};
use super::number::Decimal;
use super::numerals::{Numerals, signed};
use super::plain::Plain;
use super::scanner::Pile;
use super::transposition::from_columns;
use crate::context::Run;
use crate::error::{Error, Result};
use crate::ffi::prefer_huge_pages;
use crate::io::{FractionMatrix, Matrix};
use crate::simd::vectorized;
use crate::{IntMatrix, Integer};

/// What GMP and the allocator add to each long number.
const LIMB_OVERHEAD: f64 = 48.0;

/// What a denominator takes in a list with room to grow, and then again in the matrix.
const DENOMINATOR_BYTES: f64 = 56.0;

/// The numerators, and the index and the denominator of each entry that is no integer.
pub(super) type Values = (Vec<Integer>, Vec<(usize, Integer)>);

/// A list of numbers that grows within the memory limit.
pub(super) struct Entries<'a> {
    /// The numerators, with zero in place of each that waits.
    values: Vec<Integer>,
    /// The index and the denominator of each entry that is no integer, in order.
    denominators: Vec<(usize, Integer)>,
    waiting: Numerals,
    /// What an entry will cost its reader, apart from any limbs.
    bytes_each: f64,
    /// What the limbs and the denominators take.
    pub(super) extra_bytes: f64,
    pub(super) run: &'a Run<'a>,
}

impl<'a> Entries<'a> {
    pub(super) fn new(bytes_each: usize, run: &'a Run<'a>) -> Self {
        let (values, denominators, waiting) = Default::default();
        Self { values, denominators, waiting, bytes_each: bytes_each as f64, extra_bytes: 0.0, run }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    #[inline(always)]
    pub(super) fn push_short(&mut self, value: i64) -> Result<()> {
        self.make_room(1)?;
        self.values.push(value.into());
        Ok(())
    }

    #[inline(always)]
    pub(super) fn push_plain(&mut self, value: Plain<'_>) -> Result<()> {
        match value {
            Plain::Short(value) => self.push_short(value),
            Plain::Long { negative, digits } => self.push_long(negative, digits),
        }
    }

    fn push_long(&mut self, negative: bool, digits: &[u8]) -> Result<()> {
        self.make_room(1)?;
        self.values.push(signed(negative, digits));
        self.extra_bytes += long_bytes(digits.len());
        self.check_memory()
    }

    #[inline]
    pub(super) fn push(&mut self, number: &Decimal<'_>) -> Result<()> {
        if number.denominator.is_some() {
            let (numerator, denominator) = number.to_fraction();
            return self.push_fraction(numerator, denominator);
        }
        if let Some((value, _)) = short_integer(&number.digits) {
            return self.push_short(if number.negative { -value } else { value });
        }
        self.waiting.push(self.values.len(), number.negative, &number.digits);
        self.push_short(0)?;
        if self.waiting.is_full(self.run) {
            self.reserve_for_waiting()?;
            self.waiting.pass_on(&mut self.values, self.run)?;
        }
        Ok(())
    }

    /// Takes a fraction in lowest terms.
    pub(super) fn push_fraction(&mut self, numerator: Integer, denominator: Integer) -> Result<()> {
        let limbs = |x: &Integer| if x.small().is_some() { 0.0 } else { LIMB_OVERHEAD + x.bits() as f64 / 8.0 };
        let (index, limb_bytes) = (self.values.len(), limbs(&numerator) + limbs(&denominator));
        self.push_short(0)?;
        self.values[index] = numerator;
        self.extra_bytes += limb_bytes;
        if !denominator.is_one() {
            self.denominators.push((index, denominator));
            self.extra_bytes += DENOMINATOR_BYTES;
        }
        if limb_bytes > 0.0 { self.run.checkpoint().and_then(|()| self.check_memory()) } else { Ok(()) }
    }

    /// The numerator and the denominator of the entry at `index`.
    pub(super) fn fraction(&mut self, index: usize) -> Result<(Integer, Integer)> {
        self.convert()?;
        Ok((self.values[index].clone(), self.denominator(index).cloned().unwrap_or(Integer::ONE)))
    }

    /// Takes the entry at `index` again, or its negative.
    pub(super) fn push_copy(&mut self, index: usize, negated: bool) -> Result<()> {
        let (numerator, denominator) = self.fraction(index)?;
        self.push_fraction(if negated { -numerator } else { numerator }, denominator)
    }

    fn denominator(&self, index: usize) -> Option<&Integer> {
        let at = self.denominators.binary_search_by_key(&index, |entry| entry.0).ok()?;
        Some(&self.denominators[at].1)
    }

    /// Whether all are integers of at most 18 digits.
    pub(super) fn are_short(&self) -> bool {
        self.extra_bytes == 0.0 && self.waiting.is_empty()
    }

    pub(super) fn has_fractions(&self) -> bool {
        !self.denominators.is_empty()
    }

    /// The fastest path: takes the very short integers that start the text, each with one `separator` after it,
    /// while there stay at most `limit` entries. It may stop early, and gives the length that it took.
    pub(super) fn push_run(&mut self, text: &[u8], separator: u8, limit: usize) -> Result<usize> {
        const BLOCKS: usize = 4;
        let (mut at, mut words) = (0, [0; BLOCKS * BLOCK_INTEGERS]);
        loop {
            let mut found = 0;
            while let (Some(block), Some(room)) = (text[at..].first_chunk(), words[found..].first_chunk_mut()) {
                let (count, length) = block_of_integers(block, separator, room);
                if count == 0 || self.values.len() + found + count > limit {
                    break;
                }
                found += count;
                at += length;
            }
            if found == 0 {
                return Ok(at);
            }
            self.make_room(found)?;
            vectorized(
                #[inline(always)]
                || {
                    for word in &mut words[..found] {
                        *word = spelled_by(*word) as u64;
                    }
                },
            );
            self.values.extend(words[..found].iter().map(|&value| Integer::from(value as i32)));
        }
    }

    /// Takes back the plain entries that were pushed since there were `length`.
    pub(super) fn truncate(&mut self, length: usize) {
        self.values.truncate(length);
    }

    /// The entry at `index`, if it is an integer of at most 18 digits.
    pub(super) fn short(&self, index: usize) -> Option<i64> {
        self.values.get(index).filter(|_| !self.waiting.has(index) && self.denominator(index).is_none())?.small()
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

    #[inline(always)]
    fn make_room(&mut self, more: usize) -> Result<()> {
        while self.values.capacity() - self.values.len() < more {
            self.grow()?;
        }
        Ok(())
    }

    #[cold]
    fn grow(&mut self) -> Result<()> {
        let room = self.values.capacity() + (self.values.capacity() / 2).max(64);
        self.run.reserve(self.bytes_each * room as f64 + self.extra_bytes)?;
        let megabytes = 8 * room / 1_000_000;
        let refused = |_| Error::TooLarge(format!("no memory is left for about {megabytes} MB of entries"));
        self.values.try_reserve_exact(room - self.values.len()).map_err(refused)?;
        self.values = prefer_huge_pages(take(&mut self.values));
        Ok(())
    }

    fn check_memory(&self) -> Result<()> {
        self.run.reserve(self.bytes_each * self.values.capacity() as f64 + self.extra_bytes)
    }

    /// Counts the memory for the long entries that are about to be converted.
    fn reserve_for_waiting(&mut self) -> Result<()> {
        self.extra_bytes += self.waiting.lengths().map(long_bytes).sum::<f64>();
        self.check_memory()
    }

    fn convert(&mut self) -> Result<()> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        self.reserve_for_waiting()?;
        self.waiting.finish(&mut self.values, self.run)
    }

    pub(super) fn finish(mut self) -> Result<Values> {
        self.convert()?;
        Ok((self.values, self.denominators))
    }

    /// Drops the first `count` entries, which are integers.
    pub(super) fn drop_first(&mut self, count: usize) -> Result<()> {
        self.convert()?;
        self.values.drain(..count);
        self.denominators.iter_mut().for_each(|(index, _)| *index -= count);
        Ok(())
    }

    /// The matrix that has these entries row after row.
    pub(super) fn into_rows(self, (rows, cols): (usize, usize)) -> Result<FractionMatrix> {
        let (values, denominators) = self.finish()?;
        let denominators = denominators.into_iter().map(|(at, x)| (at / cols, at % cols, x)).collect();
        Ok(FractionMatrix::from_parts(Matrix::Dense(IntMatrix::from_storage(rows, cols, values)), denominators))
    }

    /// The matrix that has these entries column after column.
    pub(super) fn into_columns(self, (rows, cols): (usize, usize)) -> Result<FractionMatrix> {
        let run = self.run;
        let (values, denominators) = self.finish()?;
        let denominators = denominators.into_iter().map(|(at, x)| (at % rows, at / rows, x)).collect();
        Ok(FractionMatrix::from_parts(Matrix::Dense(from_columns(rows, cols, values, run)?), denominators))
    }
}

impl Pile for Entries<'_> {
    fn len(&self) -> usize {
        self.values.len()
    }

    fn part(&self, bytes: usize) -> Self {
        const USUAL_ENTRY_BYTES: usize = 3;
        Self { values: Vec::with_capacity(bytes / USUAL_ENTRY_BYTES), ..Self::new(self.bytes_each as usize, self.run) }
    }

    /// A part has only plain entries.
    fn append(&mut self, mut part: Self) -> Result<()> {
        self.make_room(part.values.len())?;
        self.values.append(&mut part.values);
        self.extra_bytes += part.extra_bytes;
        self.check_memory()
    }
}

/// What a long number of this many digits takes.
fn long_bytes(digits: usize) -> f64 {
    const BYTES_A_DIGIT: f64 = 0.42;
    LIMB_OVERHEAD + BYTES_A_DIGIT * digits as f64
}
