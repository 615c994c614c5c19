//! Sparse vectors as lists of their nonzero entries, and sums of their multiples.

use std::mem::take;
use std::ops::Range;

use crate::ffi::Integer;

/// Nonzero entries with their places, which ascend.
pub(crate) type Row<E = Integer> = Vec<(u32, E)>;

/// The unit vector at this place.
pub(crate) fn unit_row(place: usize) -> Row {
    vec![(place as u32, Integer::ONE)]
}

/// The nonzero entries of a dense vector, whose coordinates stand for these ascending places.
pub(crate) fn scattered<'a>(entries: impl IntoIterator<Item = &'a Integer>, places: &[u32]) -> Row {
    places.iter().zip(entries).filter(|(_, x)| !x.is_zero()).map(|(&place, x)| (place, x.clone())).collect()
}

/// About how many bytes a list takes.
pub(crate) fn row_bytes(row: &Row) -> f64 {
    let long: u64 = row.iter().filter(|(_, x)| x.small().is_none()).map(|(_, x)| 32 + x.bits() / 8).sum();
    (size_of_val(&row[..]) as u64 + long) as f64
}

/// `target += factor·source`.
pub(crate) fn add_multiple(target: &mut Row, factor: &Integer, source: &Row) {
    if factor.is_zero() {
        return;
    }
    if target.len() == source.len() && target.iter().zip(source).all(|(x, y)| x.0 == y.0) {
        target.iter_mut().zip(source).for_each(|(x, y)| x.1.add_mul(factor, &y.1));
        target.retain(|(_, x)| !x.is_zero());
        return;
    }
    let mut merged = Vec::with_capacity(target.len() + source.len());
    let mut own = take(target).into_iter().peekable();
    for (place, y) in source {
        merged.extend(std::iter::from_fn(|| own.next_if(|entry| entry.0 < *place)));
        let mut x = own.next_if(|entry| entry.0 == *place).map_or(Integer::ZERO, |entry| entry.1);
        x.add_mul(factor, y);
        if !x.is_zero() {
            merged.push((*place, x));
        }
    }
    merged.extend(own);
    *target = merged;
}

/// `s·x + t·y`.
pub(crate) fn combination(s: &Integer, x: &Row, t: &Integer, y: &Row) -> Row {
    let mut sum = Row::new();
    add_multiple(&mut sum, s, x);
    add_multiple(&mut sum, t, y);
    sum
}

/// A vector that is spread out, so that adding a list to it takes time for that list alone.
pub(crate) struct Accumulator {
    values: Vec<Integer>,
    /// A bit for each value that may not be zero, and a bit for each of those words that is not zero.
    marks: Vec<u64>,
    groups: Vec<u64>,
    /// The groups outside this range are zero.
    live: Range<usize>,
}

impl Accumulator {
    /// The bytes for each place.
    pub(crate) const BYTES: f64 = 8.2;

    pub(crate) fn new(length: usize) -> Self {
        let (words, groups) = (length.div_ceil(64), length.div_ceil(64 * 64));
        Self { values: vec![Integer::ZERO; length], marks: vec![0; words], groups: vec![0; groups], live: groups..0 }
    }

    #[inline]
    pub(crate) fn at(&mut self, place: u32) -> &mut Integer {
        let (place, word) = (place as usize, place as usize / 64);
        if self.marks[word] == 0 {
            self.groups[word / 64] |= 1 << (word % 64);
            self.live = self.live.start.min(word / 64)..self.live.end.max(word / 64 + 1);
        }
        self.marks[word] |= 1 << (place % 64);
        &mut self.values[place]
    }

    pub(crate) fn add(&mut self, row: Row) {
        for (place, x) in row {
            match self.at(place) {
                value if value.is_zero() => *value = x,
                value => *value += x,
            }
        }
    }

    /// `self -= factor·row`.
    #[inline]
    pub(crate) fn subtract(&mut self, factor: &Integer, row: &[(u32, Integer)]) {
        row.iter().for_each(|(place, x)| self.at(*place).sub_mul(factor, x));
    }

    /// `self += factor·row`, where a new entry takes its memory from one of `spare`, while they last.
    pub(crate) fn add_reusing(&mut self, factor: &Integer, row: &[(u32, Integer)], spare: &mut Row) {
        for (place, x) in row {
            let value = self.at(*place);
            if value.is_zero() {
                *value = spare.pop().unwrap_or_default().1;
                value.set_product(factor, x);
            } else if !factor.is_unit() {
                value.add_mul(factor, x);
            } else if factor.is_one() {
                *value += x;
            } else {
                *value -= x;
            }
        }
    }

    /// Takes out the first nonzero entry.
    #[inline]
    pub(crate) fn pop_first(&mut self) -> Option<(u32, Integer)> {
        while !self.live.is_empty() {
            let group = &mut self.groups[self.live.start];
            if *group == 0 {
                self.live.start += 1;
                continue;
            }
            let word = 64 * self.live.start + group.trailing_zeros() as usize;
            let marks = &mut self.marks[word];
            let place = 64 * word + marks.trailing_zeros() as usize;
            *marks &= *marks - 1;
            if *marks == 0 {
                *group &= *group - 1;
            }
            if !self.values[place].is_zero() {
                return Some((place as u32, take(&mut self.values[place])));
            }
        }
        self.live = self.groups.len()..0;
        None
    }

    /// Takes out all the entries, which leaves zero.
    pub(crate) fn take_row(&mut self) -> Row {
        let mut row: Row = std::iter::from_fn(|| self.pop_first()).collect();
        row.shrink_to_fit();
        row
    }
}
