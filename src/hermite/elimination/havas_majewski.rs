//! Clearing a column by Havas and Majewski's improvement of Blankinship's algorithm (1994).
//!
//! The row with the least entry reduces all the others, to their best remainders, until it is alone. No row
//! is left behind to be cleared by one large multiple of the gcd's row, which would square its entries.

use super::rows::{Attempt, Pivot, Rows};

/// Leaves one of the rows `live`, which all begin in column `col`, with their gcd there, and the rest with 0.
pub(super) fn clear_column(rows: &mut Rows<'_>, live: &mut Vec<usize>, col: usize) -> Attempt<Pivot> {
    loop {
        let pivot = rows.pivot(choose(rows, live, col), col);
        for &row in live.iter().filter(|&&row| row != pivot.row) {
            let q = rows.at(row, col).div_nearest(rows.at(pivot.row, col));
            rows.subtract(row, &q, pivot)?;
        }
        live.retain(|&row| !rows.at(row, col).is_zero());
        if live.len() == 1 {
            return Ok(pivot);
        }
    }
}

/// Of the rows with the least entry, the one of least 1-norm: it adds the least growth and fill to the others.
fn choose(rows: &Rows<'_>, live: &[usize], col: usize) -> usize {
    let compare = |a: usize, b: usize| rows.at(a, col).cmp_abs(rows.at(b, col));
    let least = live.iter().copied().min_by(|&a, &b| compare(a, b)).expect("a column to clear has a nonzero entry");
    let tied = live.iter().copied().filter(|&row| compare(row, least).is_eq());
    if tied.clone().nth(1).is_none() {
        return least;
    }
    // A big integer counts as its length, above every word.
    let size = |x: &crate::Integer| x.small().map_or_else(|| u128::from(x.bits()) << 62, |x| x.unsigned_abs().into());
    tied.min_by_key(|&row| rows.tail(row, col).iter().map(size).sum::<u128>()).unwrap_or(least)
}
