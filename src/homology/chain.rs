//! The homology of a chain of boundary maps, from their Smith forms.

use super::Homology;
use crate::context::Run;
use crate::error::{Error, Result};
use crate::matrix::SparseMatrix;
use crate::matrix::elimination::{Goal, Reduction};
use crate::smith::{self, AbelianGroup, SmithForm};

/// `cells` is the rank of the chain group in dimension 0. The maps must form a chain.
///
/// A cycle is determined, integrally, by its coefficients outside the rows of the unit pivots of the map that
/// sends it to zero. So the next map has the same Smith form without those columns, and far less fill.
pub(super) fn homology(mut cells: usize, maps: &[SparseMatrix], run: &Run<'_>) -> Result<Homology> {
    let (mut groups, mut rank_below, mut paired) = (Vec::new(), 0, Vec::new());
    for map in maps {
        let step = run.step("boundary map");
        step.note(format_args!("{}×{}", map.rows(), map.cols()));
        let kept = map.triples().filter(|&(_, j, _)| paired.binary_search(&(j as u32)).is_err());
        let rest = SparseMatrix::from_sorted(map.rows(), map.cols(), kept.map(|(i, j, x)| (i, j, x.clone())));
        let reduction = Reduction::new(&rest, Goal::Smith, run)?;
        paired = reduction.pivots.iter().map(|pivot| pivot.row).collect();
        paired.sort_unstable();
        let form = SmithForm::new(map.rows(), smith::sparse::after_reduction(&reduction, run)?);
        groups.push(AbelianGroup::new(cells - rank_below - form.rank(), form.runs()));
        (cells, rank_below) = (map.rows(), form.rank());
    }
    if cells > 0 || !maps.is_empty() {
        groups.push(AbelianGroup::new(cells - rank_below, &[]));
    }
    Ok(Homology { groups })
}

/// Fails unless each map, followed by the one before it, is zero.
pub(super) fn check(maps: &[SparseMatrix], run: &Run<'_>) -> Result<()> {
    for (k, pair) in maps.windows(2).enumerate() {
        let (lower, upper) = (&pair[0], &pair[1]);
        if upper.cols() != lower.rows() {
            return Err(Error::ShapeMismatch {
                operation: "compose boundary maps",
                left: upper.shape(),
                right: lower.shape(),
            });
        }
        let mut entries = upper.triples().peekable();
        while let Some(&(i, ..)) = entries.peek() {
            run.checkpoint()?;
            let mut terms = Vec::new();
            while let Some((_, j, x)) = entries.next_if(|entry| entry.0 == i) {
                terms.extend(lower.row(j).0.iter().zip(lower.row(j).1).map(|(&col, y)| (0, col, x * y)));
            }
            if SparseMatrix::from_checked_triples(1, lower.cols(), terms)?.nonzeros() > 0 {
                let cause = format!("row {i} of map {} times map {k} is not zero, counting from 0", k + 1);
                return Err(Error::invalid(format!("the maps do not form a chain: {cause}")));
            }
        }
    }
    Ok(())
}
