//! Elimination a column at a time, around a method that clears one column.

use super::kannan_bachem;
use super::rows::{Attempt, Pivot, Rows};
use crate::ffi::IntMatrix;

type ClearColumn = fn(&mut Rows<'_>, &mut Vec<usize>, usize) -> Attempt<Pivot>;

/// The pivots of the Hermite form of `a`, whose rows are `rows`.
///
/// Nothing bounds the growth of this order of work, which is exponential on dense input. So once a pivot's row
/// is longer than any minor of `a` could be, Kannan and Bachem's order takes over the rows that are left.
pub(super) fn eliminate(rows: &mut Rows<'_>, a: &IntMatrix, clear_column: ClearColumn) -> Attempt<Vec<Pivot>> {
    let order = a.rows().min(a.cols()) as u64;
    let minor_bits = (order * (a.max_bits() + u64::from(order.max(1).ilog2() / 2 + 1))).max(64);
    let mut waiting: Vec<usize> = (0..rows.height).collect();
    let (mut pivots, mut live) = (Vec::with_capacity(order as usize), Vec::with_capacity(rows.height));
    for col in 0..rows.cols {
        live.clear();
        live.extend(waiting.iter().filter(|&&row| !rows.at(row, col).is_zero()));
        if live.is_empty() {
            continue;
        }
        let pivot = clear_column(rows, &mut live, col)?;
        waiting.retain(|&row| row != pivot.row);
        pivots.push(pivot);
        rows.advance(col, rows.cols, pivot)?;
        if rows.tail(pivot.row, col).iter().any(|x| x.small().is_none() && x.bits() > minor_bits) {
            let step = rows.run.step("Kannan–Bachem elimination");
            step.note(format_args!("the entries outgrew every minor after {} pivots", pivots.len()));
            pivots.extend(kannan_bachem::eliminate(rows, waiting.into_iter())?);
            break;
        }
    }
    rows.reduce_above(&pivots, 0)?;
    Ok(pivots)
}
