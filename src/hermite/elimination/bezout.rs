//! Clearing a column by 2×2 Bézout steps, from the bottom row up, as in Wasastjerna's slides.
//!
//! The length of the entries can triple with each column.

use super::rows::{Attempt, Pivot, Rows};

/// Leaves one of the rows `live`, which all begin in column `col`, with their gcd there, and the rest with 0.
pub(super) fn clear_column(rows: &mut Rows<'_>, live: &mut Vec<usize>, col: usize) -> Attempt<Pivot> {
    let pivot = rows.pivot(live.pop().expect("a column to clear has a nonzero entry"), col);
    while let Some(above) = live.pop() {
        rows.bezout_step(pivot, above)?;
    }
    Ok(pivot)
}
