//! The determinant: the public calls. `dense` chooses a method.

mod abbott_bronstein_mulders;
pub(crate) mod dense;
mod scaling;
mod sparse;
#[cfg(test)]
mod tests;
mod unimodular;

pub(crate) use scaling::ContentMultiples;
pub(crate) use sparse::{ScheduledDeterminants, SparseDeterminants};
pub use unimodular::HighOrderResidue;

use crate::context::{DetMethod, Options, Outcome, Run};
use crate::error::{Result, square_order};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::SparseMatrix;
use crate::modular::sparse::permutation_sign;
use crate::reduce::triangular::{DiagonalBlock, diagonal_blocks, pattern_if_reducible};
use crate::tuning::sparse::STRUCTURE_MIN_CELLS;

impl IntMatrix {
    /// The determinant, certified.
    ///
    /// # Errors
    /// [`Error::NotSquare`](crate::Error::NotSquare).
    ///
    /// ```
    /// let a = unimod::IntMatrix::from_rows([[3, -5, 7], [1, 1, -7], [1, 9, 5]])?;
    /// assert_eq!(a.det()?, 320);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    #[inline]
    pub fn det(&self) -> Result<Integer> {
        // Setting up a run would take longer than a tiny matrix does.
        if let Some(determinant) = dense::at_once(self) {
            return Ok(determinant);
        }
        self.det_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// As [`det`](Self::det), with options and a report.
    pub fn det_with(&self, options: &Options) -> Result<Outcome<Integer>> {
        Run::job(options, &("det", self), self.words(), |run| det(self, run))
    }
}

/// Takes off the structure, and leaves each full block to a dense method.
pub(crate) fn det(a: &IntMatrix, run: &Run<'_>) -> Result<Integer> {
    let order = square_order(a.shape())?;
    if run.options.det_method != DetMethod::Auto {
        return dense::det(a, run);
    }
    if let Some(lists) = SparseMatrix::if_mostly_empty(a) {
        return sparse::det(&lists, run);
    }
    let Some(pattern) = (order * order >= STRUCTURE_MIN_CELLS).then(|| pattern_if_reducible(a)).flatten() else {
        return of_full_block(a, run);
    };
    let blocks = diagonal_blocks(&pattern.iter().map(Vec::as_slice).collect::<Vec<_>>(), run)?;
    of_blocks(blocks, |rows, cols| match rows.len() == order {
        true => of_full_block(a, run),
        false => of_full_block(&a.select(rows, cols), run),
    })
}

/// The determinant of a block triangular matrix, from those of its diagonal blocks if it has any.
fn of_blocks(
    blocks: Option<Vec<DiagonalBlock>>,
    det: impl Fn(&[usize], &[usize]) -> Result<Integer>,
) -> Result<Integer> {
    let Some(mut blocks) = blocks else { return Ok(Integer::ZERO) };
    // A small block that is singular spares the large ones.
    blocks.sort_by_key(|[rows, _]| rows.len());
    let sign =
        |side: usize| permutation_sign(&blocks.iter().flat_map(|block| &block[side]).copied().collect::<Vec<_>>());
    let mut factors = vec![Integer::from(sign(0) * sign(1))];
    for [rows, cols] in &blocks {
        match det(rows, cols)? {
            factor if factor.is_zero() => return Ok(factor),
            factor => factors.push(factor),
        }
    }
    Ok(factors.into_iter().product())
}

fn of_full_block(a: &IntMatrix, run: &Run<'_>) -> Result<Integer> {
    if run.options.det_method != DetMethod::Auto {
        return dense::det(a, run);
    }
    let (factor, rest) = scaling::strip(a, run)?;
    Ok(rest.map_or(Ok(Integer::ONE), |rest| dense::det(&rest, run))? * factor)
}
