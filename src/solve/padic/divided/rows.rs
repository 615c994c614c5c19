//! Rows of residues on their way between ranks.

use crate::error::{Error, Result};
use crate::ffi::View;
use crate::matrix::Grid;
use crate::simd::{to_integer, vectorized};
use crate::tasks::fields;

/// Both sides know the length of a row.
#[derive(Clone, Default)]
pub(crate) struct Rows {
    /// Whether a residue takes two bytes, and not four.
    are_short: bool,
    bytes: Vec<u8>,
}

fields!(Rows { are_short, bytes });

impl Rows {
    pub(super) fn of(residues: View<'_, f64>, are_short: bool) -> Self {
        let bytes = match are_short {
            true => written(residues, |x| (x as i16).to_le_bytes()),
            false => written(residues, |x| (x as i32).to_le_bytes()),
        };
        Self { are_short, bytes }
    }

    /// Replaces rows of the grid from `top` on, and returns the number of the next.
    pub(super) fn copy_into(&self, grid: &mut Grid<f64>, top: usize) -> Result<usize> {
        let (count, cols) = (self.bytes.len() / if self.are_short { 2 } else { 4 }, grid.cols());
        let places = grid.data_mut().get_mut(top * cols..top * cols + count).filter(|_| count.is_multiple_of(cols));
        let places = places.ok_or_else(|| Error::internal("a rank's residues do not fit"))?;
        match self.are_short {
            true => read(&self.bytes, places, |bytes| i16::from_le_bytes(bytes).into()),
            false => read(&self.bytes, places, |bytes| i32::from_le_bytes(bytes).into()),
        }
        Ok(top + count / cols.max(1))
    }
}

fn written<const WIDTH: usize>(residues: View<'_, f64>, bytes_of: impl Fn(i64) -> [u8; WIDTH]) -> Vec<u8> {
    let mut words = Vec::with_capacity(residues.rows() * residues.cols());
    vectorized(
        #[inline(always)]
        || {
            for row in residues.iter_rows() {
                words.resize(words.len() + row.len(), [0; WIDTH]);
                let start = words.len() - row.len();
                words[start..].iter_mut().zip(row).for_each(|(word, &x)| *word = bytes_of(to_integer(x)));
            }
        },
    );
    words.into_flattened()
}

fn read<const WIDTH: usize>(bytes: &[u8], places: &mut [f64], value_of: impl Fn([u8; WIDTH]) -> f64) {
    vectorized(
        #[inline(always)]
        || places.iter_mut().zip(bytes.as_chunks().0).for_each(|(x, &word)| *x = value_of(word)),
    );
}
