//! Kannan and Bachem's elimination (1979), in Chou and Collins's order (1982).
//!
//! The rows join a Hermite form one at a time, so between steps every entry is bounded in terms of minors
//! of the input, and the time is polynomial.

use super::rows::{Attempt, Pivot, Rows};

/// The pivots of the Hermite form of the rows `joining`.
pub(super) fn eliminate(rows: &mut Rows<'_>, joining: impl ExactSizeIterator<Item = usize>) -> Attempt<Vec<Pivot>> {
    let total = joining.len();
    let mut pivots = Vec::with_capacity(total.min(rows.cols));
    for (done, row) in joining.enumerate() {
        if let Some(first_changed) = join(rows, &mut pivots, row)? {
            rows.reduce_above(&pivots, first_changed)?;
            rows.advance(done, total, pivots[first_changed])?;
        }
    }
    Ok(pivots)
}

/// Eliminates a row until it is zero or becomes a pivot. Returns the place of the first pivot that changed.
fn join(rows: &mut Rows<'_>, pivots: &mut Vec<Pivot>, row: usize) -> Attempt<Option<usize>> {
    let (mut first_changed, mut place, mut from) = (None, 0, 0);
    while let Some(col) = rows.lead(row, from) {
        place += pivots[place..].iter().take_while(|pivot| pivot.col < col).count();
        if pivots.get(place).is_none_or(|pivot| pivot.col > col) {
            pivots.insert(place, rows.pivot(row, col));
            return Ok(first_changed.or(Some(place)));
        }
        if rows.bezout_step(pivots[place], row)? {
            first_changed = first_changed.or(Some(place));
        }
        from = col + 1;
    }
    Ok(first_changed)
}
