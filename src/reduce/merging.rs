//! The row operations of sparse elimination. They only note what they do to the columns, so threads can share the rows.

use std::mem::take;

use super::markowitz::Scalars;
use crate::matrix::lists::Row;
use crate::tuning::sparse::LONG_ROW_RATIO;

/// A row that may have an entry in the pivot's column.
pub(super) struct Target<E> {
    pub(super) row: u32,
    pub(super) entries: Row<E>,
    /// The multiple of the pivot's row that has been subtracted.
    pub(super) multiplier: Option<E>,
}

/// What one thread needs, on cache lines of its own.
#[repr(align(128))]
pub(super) struct Merger<S: Scalars> {
    scalars: S,
    scratch: Row<S::Entry>,
    /// The row and the column of each new entry, and the column of each that has become zero.
    pub(super) filled: Vec<(u32, u32)>,
    pub(super) cancelled: Vec<u32>,
    /// The length of the longest entry made, and the number of entries read.
    pub(super) longest: u64,
    pub(super) work: u64,
}

impl<S: Scalars> Merger<S> {
    pub(super) fn new(scalars: S) -> Self {
        Self { scalars, scratch: Vec::new(), filled: Vec::new(), cancelled: Vec::new(), longest: 0, work: 0 }
    }

    /// Clears the target's entry in `col`, if it has one, given the inverse of the pivot and the rest of its row.
    pub(super) fn clear(&mut self, target: &mut Target<S::Entry>, col: u32, inverse: &S::Entry, upper: &Row<S::Entry>) {
        let Ok(at) = target.entries.binary_search_by_key(&col, |&(j, _)| j) else { return };
        let multiplier = self.scalars.times(&target.entries.remove(at).1, inverse);
        if is_long(&target.entries, upper) {
            self.patch(&mut target.entries, target.row, &multiplier, upper);
        } else {
            self.merge(&mut target.entries, target.row, &multiplier, upper);
        }
        target.multiplier = Some(multiplier);
    }

    /// `target −= multiplier·upper`, for row `i`, in one pass over both.
    pub(super) fn merge(&mut self, target: &mut Row<S::Entry>, i: u32, multiplier: &S::Entry, upper: &Row<S::Entry>) {
        self.work += (target.len() + upper.len()) as u64;
        let mut merged = take(&mut self.scratch);
        let mut rest = target.drain(..);
        for (j, y) in upper {
            let before = rest.as_slice().iter().take_while(|(k, _)| k < j).count();
            merged.extend(rest.by_ref().take(before));
            let old = rest.as_slice().first().is_some_and(|(k, _)| k == j).then(|| rest.next()).flatten();
            let was = old.is_some();
            let mut x = old.map(|(_, x)| x).unwrap_or_default();
            if self.update((i, *j), &mut x, was, multiplier, y) {
                merged.push((*j, x));
            }
        }
        merged.extend(rest);
        target.append(&mut merged);
        self.scratch = merged;
    }

    /// As [`Self::merge`], in place, for a target much longer than the pivot's row.
    fn patch(&mut self, target: &mut Row<S::Entry>, i: u32, multiplier: &S::Entry, upper: &Row<S::Entry>) {
        self.work += (LONG_ROW_RATIO * upper.len()) as u64;
        for (j, y) in upper {
            let found = target.binary_search_by_key(j, |&(k, _)| k);
            let at = found.unwrap_or_else(|at| {
                target.insert(at, (*j, Default::default()));
                at
            });
            if !self.update((i, *j), &mut target[at].1, found.is_ok(), multiplier, y) {
                target.remove(at);
            }
        }
    }

    /// `x −= multiplier·y`, with a note for its column. Returns whether `x` is now nonzero.
    #[inline(always)]
    fn update(&mut self, (i, j): (u32, u32), x: &mut S::Entry, was: bool, multiplier: &S::Entry, y: &S::Entry) -> bool {
        self.scalars.subtract_product(x, multiplier, y);
        self.longest = self.longest.max(self.scalars.length(x));
        let is = *x != S::Entry::default();
        match (was, is) {
            (false, true) => self.filled.push((i, j)),
            (true, false) => self.cancelled.push(j),
            _ => {}
        }
        is
    }
}

pub(super) fn is_long<E>(target: &Row<E>, upper: &Row<E>) -> bool {
    target.len() > LONG_ROW_RATIO * (upper.len() + 1)
}

/// About how many entries an update of the target reads.
pub(super) fn merged_entries<E>(target: &Row<E>, upper: &Row<E>) -> usize {
    target.len().min(LONG_ROW_RATIO * upper.len()) + upper.len()
}
