//! The Hermite form of a sparse matrix with its transform: the combinations of the rows that give the form, over a basis of
//! the left kernel. One reduction serves both, and one factorization of each dense block.

use super::form::{self, Lattice, Profiles};
use super::solutions;
use crate::context::Run;
use crate::error::{Error, Result};
use crate::hermite::Shortening;
use crate::matrix::SparseMatrix;
use crate::matrix::lists::{Row, unit_row};
use crate::reduce::{Block, Goal, Logs, Reduction};
use crate::tuning::sparse::SPARSE_DENSITY;

/// The nonzero rows of the form, and the transform.
pub(super) fn with_form(
    a: &SparseMatrix,
    shortening: Shortening,
    run: &Run<'_>,
) -> Result<(SparseMatrix, SparseMatrix)> {
    run.reserve(Reduction::LINE_BYTES * a.rows() as f64)?;
    let whole = Block::whole(a.clone());
    let reduction = Reduction::logged(&whole.matrix, Goal::Substitution, Logs::BOTH, run)?;
    let mut profiles = Profiles::new();
    let rows = form::of_reduced(&whole.matrix, &reduction, Lattice::Rows, Some(&mut profiles), run)?;
    // The form had to do without Euclid's algorithm. On a sparse block that saves more than the factors would.
    let may_shrink = |block: &Block| block.matrix.density() < SPARSE_DENSITY || !profiles.contains_key(&block.rows);
    let reduction = reduction.continued(may_shrink, run)?.transposed()?;
    let compact = SparseMatrix::from_lists(whole.matrix.cols(), rows);
    let u = solutions::combinations(&reduction, profiles, &compact, shortening, run)?;
    let u = with_empty_rows(u, &whole.rows, a.rows(), run)?;
    let h = SparseMatrix::from_lists(a.cols(), form::placed(compact.lists(run)?, &whole, Lattice::Rows).collect());
    check(&u, a, &h, run)?;
    Ok((h, u))
}

/// The transform of a matrix of this height, given that of its rows at `places`, where the others are empty.
fn with_empty_rows(u: SparseMatrix, places: &[u32], height: usize, run: &Run<'_>) -> Result<SparseMatrix> {
    if places.len() == height {
        return Ok(u);
    }
    let mut rows: Vec<Row> = u.lists(run)?;
    drop(u);
    rows.iter_mut().flatten().for_each(|(place, _)| *place = places[*place as usize]);
    rows.extend((0..height).filter(|&i| places.binary_search(&(i as u32)).is_err()).map(unit_row));
    Ok(SparseMatrix::from_lists(height, rows))
}

/// Fails unless `u·a` is `h` over zero rows, where that product is cheap.
fn check(u: &SparseMatrix, a: &SparseMatrix, h: &SparseMatrix, run: &Run<'_>) -> Result<()> {
    match u.times_if_cheap(a, run)? {
        Some(product) if !product.triples().eq(h.triples()) => {
            Err(Error::internal("the transform does not give the form"))
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::context::Options;
    use crate::testing::matrix;

    #[test]
    fn a_transform_that_misses_the_form_or_the_kernel_is_rejected() {
        let lists = |rows: &[[i64; 2]]| SparseMatrix::from(&matrix(rows));
        let (a, h, options) = (lists(&[[4, 6], [6, 9]]), lists(&[[2, 3]]), Options::new());
        let accepts = |u: [[i64; 2]; 2]| check(&lists(&u), &a, &h, &Run::new(&options)).is_ok();
        assert!(accepts([[-1, 1], [3, -2]]));
        assert!(!accepts([[1, -1], [3, -2]]) && !accepts([[-1, 1], [2, -1]]));
    }
}
