//! From entries given column after column to a matrix. They are moved in tiles, and a square in place.
//!
//! Long entries were allocated in the order of the file. A square keeps that order for its rows, since every later pass over
//! it would otherwise meet a new page at each entry.

use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::ViewMut;
use crate::tuning::MOVED_ENTRY_COST;
use crate::{IntMatrix, Integer};

const TILE: usize = 32;

pub(super) fn from_columns(rows: usize, cols: usize, mut values: Vec<Integer>, run: &Run<'_>) -> Result<IntMatrix> {
    let count = values.len();
    if rows == cols {
        Run::execute(run.options, count, |_| {
            transpose(ViewMut::new(&mut values, rows, cols));
            Ok(())
        })?;
    } else if rows.min(cols) > 1 {
        run.reserve(16.0 * count as f64)?;
        let mut columns = std::mem::replace(&mut values, Integer::zeros(count));
        Run::execute(run.options, count, |_| {
            exchange(ViewMut::new(&mut values, rows, cols), ViewMut::new(&mut columns, cols, rows));
            Ok(())
        })?;
    }
    Ok(IntMatrix::from_storage(rows, cols, values))
}

fn transpose(square: ViewMut<'_, Integer>) {
    let order = square.rows();
    if order > 1 {
        let work = MOVED_ENTRY_COST * (order * order) as f64;
        let [first, above, below, last] = square.quarters(order / 2);
        let diagonal = || parallel::join(work / 2.0, || transpose(first), || transpose(last));
        parallel::join(work, diagonal, || exchange(above, below));
    }
}

/// Each becomes the transpose of what the other was.
fn exchange(a: ViewMut<'_, Integer>, mut b: ViewMut<'_, Integer>) {
    let (rows, cols) = (a.rows(), a.cols());
    if rows < cols {
        return exchange(b, a);
    }
    if rows > TILE {
        let middle = (rows / 2).next_multiple_of(TILE);
        let ((top, bottom), (left, right)) = (a.split_rows(middle), b.split_cols(middle));
        parallel::join(MOVED_ENTRY_COST * (rows * cols) as f64, || exchange(top, left), || exchange(bottom, right));
        return;
    }
    for (i, row) in a.into_rows().enumerate() {
        row.iter_mut().zip(b.reborrow().into_rows()).for_each(|(x, other)| x.swap_in_place(&mut other[i]));
    }
}
