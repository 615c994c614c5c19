//! The Hermite form of a small matrix whose minors fit a word, in Kannan and Bachem's order on the stack.
//!
//! Between steps every entry is about as long as a minor, and within one about twice that. So the entries are double words, and each
//! factor is a single one. That is checked, and a matrix that outgrows it is given up.

use crate::ffi::{IntMatrix, Integer};
use crate::tuning::{WORD_HERMITE_ORDER, minors_may_fit_a_word};

pub(super) const MOST_ENTRIES: usize = WORD_HERMITE_ORDER * WORD_HERMITE_ORDER;

/// `None` if `a`, whose longest entry has `bits` bits, is empty or too large, or a word overflows.
#[inline]
pub(super) fn hermite(a: &IntMatrix, bits: u64) -> Option<IntMatrix> {
    let (rows, cols) = a.shape();
    if bits > 62 || !minors_may_fit_a_word(rows.min(cols), bits) && a.echelon_rank().is_none() {
        return None;
    }
    // Clearing more of the stack than is needed would be a noticeable part of the time.
    match rows * cols {
        0 => None,
        1..=16 => with_room::<16, 4>(a),
        17..=64 => with_room::<64, 8>(a),
        65..=256 => with_room::<256, 16>(a),
        _ => with_room::<MOST_ENTRIES, WORD_HERMITE_ORDER>(a),
    }
}

#[inline(never)]
fn with_room<const ENTRIES: usize, const RANK: usize>(a: &IntMatrix) -> Option<IntMatrix> {
    eliminate(a, [0; ENTRIES].get_mut(..a.rows() * a.cols())?, &mut [Pivot::default(); RANK])
}

/// The rows join from the last up, so those of an echelon form meet only finished rows.
fn eliminate(a: &IntMatrix, entries: &mut [i128], pivots: &mut [Pivot]) -> Option<IntMatrix> {
    let (rows, cols) = a.shape();
    let mut form = Form { entries, cols, pivots, rank: 0 };
    for i in (0..rows).rev() {
        form.entries[i * cols..].iter_mut().zip(a.row(i)).for_each(|(entry, x)| *entry = x.word().into());
        let first_changed = form.join(i * cols)?;
        form.reduce_above(first_changed)?;
    }
    let mut result = Vec::with_capacity(rows * cols);
    for pivot in &form.pivots[..form.rank] {
        result.extend(form.entries[pivot.start..][..cols].iter().map(|&x| Integer::from(x)));
    }
    result.resize_with(rows * cols, Integer::default);
    Some(IntMatrix::from_storage(rows, cols, result))
}

/// A row whose first nonzero entry is positive: its place among the entries, and the column of that one.
#[derive(Clone, Copy, Default)]
struct Pivot {
    start: usize,
    col: usize,
}

/// The rows keep their places, and the pivots are listed by column.
struct Form<'a> {
    entries: &'a mut [i128],
    cols: usize,
    pivots: &'a mut [Pivot],
    rank: usize,
}

impl Form<'_> {
    /// Eliminates the row at `start` until it is zero or a pivot. Returns the place of the first pivot that changed, or one past them all.
    #[inline(always)]
    fn join(&mut self, start: usize) -> Option<usize> {
        let (mut first_changed, mut place) = (self.pivots.len(), 0);
        for col in 0..self.cols {
            let pivot = self.pivots[..self.rank].get(place).copied().filter(|pivot| pivot.col == col);
            if self.entries[start + col] != 0 {
                let Some(pivot) = pivot else {
                    self.insert(place, start, col)?;
                    return Some(first_changed.min(place));
                };
                let [source, row] = tails(self.entries, self.cols, pivot, start)?;
                reduce(row, source)?;
                if row[0] != 0 {
                    bezout_step(source, row)?;
                    first_changed = first_changed.min(place);
                }
            }
            place += usize::from(pivot.is_some());
        }
        Some(first_changed)
    }

    #[inline(always)]
    fn insert(&mut self, place: usize, start: usize, col: usize) -> Option<()> {
        let row = &mut self.entries[start + col..start + self.cols];
        if row[0] < 0 {
            row.iter_mut().try_for_each(|x| x.checked_neg().map(|negated| *x = negated))?;
        }
        self.rank += 1;
        self.pivots.copy_within(place..self.rank - 1, place + 1);
        self.pivots[place] = Pivot { start, col };
        Some(())
    }

    /// Reduces the entries above the pivots from the `first` on. It goes from the bottom row up, so that only reduced rows are
    /// subtracted (Chou and Collins, 1982).
    #[inline(always)]
    fn reduce_above(&mut self, first: usize) -> Option<()> {
        let pivots = &self.pivots[..self.rank];
        for (i, upper) in pivots.iter().enumerate().rev() {
            for &pivot in pivots.get(first.max(i + 1)..).unwrap_or_default() {
                let entry = |row: Pivot| self.entries[row.start + pivot.col].cast_unsigned();
                if entry(*upper) >= entry(pivot) {
                    let [source, row] = tails(self.entries, self.cols, pivot, upper.start)?;
                    reduce(row, source)?;
                }
            }
        }
        Some(())
    }
}

/// The pivot's row and the one at `start`, both from the pivot's column on.
#[inline(always)]
fn tails(entries: &mut [i128], cols: usize, pivot: Pivot, start: usize) -> Option<[&mut [i128]; 2]> {
    entries.get_disjoint_mut([pivot.start + pivot.col..pivot.start + cols, start + pivot.col..start + cols]).ok()
}

#[inline(always)]
fn word(x: i128) -> Option<i64> {
    x.try_into().ok()
}

#[inline(always)]
fn product(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

/// Subtracts the multiple of `source` that brings the first entry into `[0, source[0])`.
#[inline(always)]
fn reduce(row: &mut [i128], source: &[i128]) -> Option<()> {
    let (x, pivot) = (row[0], word(source[0])?);
    let quotient = match word(x) {
        Some(x) if pivot == 1 => x,
        Some(x) => x.div_euclid(pivot),
        None => word(x.div_euclid(pivot.into()))?,
    };
    for (x, &y) in row.iter_mut().zip(source) {
        *x = x.checked_sub(product(quotient, word(y)?))?;
    }
    Some(())
}

/// Leaves the gcd of two positive first entries in `pivot` and zero in `row`, by a unimodular step.
fn bezout_step(pivot: &mut [i128], row: &mut [i128]) -> Option<()> {
    let (mut a, mut b) = (word(pivot[0])?, word(row[0])?);
    // Euclid's multipliers alternate in sign and grow to the first entries over their gcd, so they fit.
    let (mut upper, mut lower) = ([1, 0], [0, 1]);
    while b != 0 {
        let quotient = a / b;
        (a, b) = (b, a % b);
        (upper, lower) = (lower, [0, 1].map(|k| upper[k] - quotient * lower[k]));
    }
    for (x, y) in pivot.iter_mut().zip(row) {
        let old = [word(*x)?, word(*y)?];
        let combined = |[s, t]: [i64; 2]| product(s, old[0]) + product(t, old[1]);
        (*x, *y) = (combined(upper), combined(lower));
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::flint;
    use crate::testing::{low_rank, random_matrix, rng};

    #[test]
    fn agrees_with_flint_or_declines_at_any_length() {
        let (rng, mut answers) = (&mut rng(1), [0; 2]);
        for (rows, cols, bits) in (0..1500).map(|k| (1 + k % 8, 1 + k / 8 % 8, 1 + k as u64 % 61)) {
            let upper = random_matrix(rows, cols, bits, rng);
            let upper = IntMatrix::build(rows, cols, |i, j| &upper[(i, j)] * i64::from(i <= j));
            for a in [random_matrix(rows, cols, bits, rng), low_rank(rows, cols, 3, bits / 3 + 1, rng), upper] {
                let found = eliminate(&a, &mut vec![0; rows * cols], &mut [Pivot::default(); 8])
                    .inspect(|h| assert_eq!(*h, flint::hnf(&a)));
                answers[usize::from(found.is_some())] += 1;
            }
        }
        assert!(answers.iter().all(|&count| count > 800), "{answers:?}");
    }

    #[test]
    fn it_takes_the_shapes_whose_minors_fit() {
        for (rows, cols, bits) in
            [(2, 2, 30), (3, 3, 18), (8, 8, 6), (12, 12, 3), (24, 24, 1), (300, 3, 8), (3, 300, 8)]
        {
            let a = random_matrix(rows, cols, bits, &mut rng(2));
            assert_eq!(hermite(&a, a.max_bits()), Some(flint::hnf(&a)), "{rows}×{cols}");
        }
        let unit = |order| hermite(&IntMatrix::unit(order), 1);
        assert!(unit(WORD_HERMITE_ORDER).is_some() && unit(WORD_HERMITE_ORDER + 1).is_none());
    }
}
