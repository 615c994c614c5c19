//! Cycles that generate the homology.
//!
//! In one dimension, let `P` be the pivot rows of the map down, and `Q` the chains outside `P` modulo the boundaries from
//! above. The homology is the kernel of the map that the boundary induces on `Q`. That map goes into a free group, so it
//! vanishes on the torsion, and what is left to find is the combinations of the free generators of `Q` that are cycles.

use super::Homology;
use crate::context::Run;
use crate::error::{Error, Result};
use crate::hermite::sparse::kernel;
use crate::matrix::SparseMatrix;
use crate::reduce::{Goal, Log, Logs, Reduction};
use crate::smith::AbelianGroup;
use crate::smith::sparse::cokernel;
use crate::solve::complement;

/// `vertices` is the rank of the chain group in dimension 0. The maps must form a chain.
pub(super) fn homology(vertices: usize, maps: &[SparseMatrix], run: &Run<'_>) -> Result<Homology> {
    let (mut groups, mut generators) = (Vec::new(), Vec::new());
    let zero = |rows, cols| SparseMatrix::from_sorted(rows, cols, std::iter::empty());
    let (bottom, top) = (zero(vertices, 0), zero(0, maps.last().map_or(vertices, SparseMatrix::rows)));
    let mut down = &bottom;
    let mut below = Pairing::default();
    for up in maps.iter().chain((vertices > 0 || !maps.is_empty()).then_some(&top)) {
        let step = run.step("cycles");
        run.reserve(32.0 * up.cols() as f64 + 8.0 * up.rows() as f64)?;
        let unpaired = complement(&below.cells, up.cols());
        let (pairing, relations) = reduce(&up.select(&Vec::from_iter(0..up.rows()), &unpaired), run)?;
        let (group, cycles) = in_one_dimension(down, &below, &relations, &unpaired, run)?;
        step.note(format_args!("H_{} = {group}", groups.len()));
        groups.push(group);
        generators.push(cycles);
        down = up;
        below = pairing;
    }
    Ok(Homology { groups, generators: Some(generators), prime: None })
}

/// The pivot rows of a map, and the steps that complete a chain on the other cells towards a cycle.
#[derive(Default)]
struct Pairing {
    cells: Vec<usize>,
    log: Log,
}

/// One reduction of a map serves both dimensions: its rows the upper one, and its columns the lower one, where Euclid's
/// algorithm may go on.
fn reduce(map: &SparseMatrix, run: &Run<'_>) -> Result<(Pairing, Reduction)> {
    let mut reduction = Reduction::logged(map, Goal::Substitution, Logs::BOTH, run)?;
    let cells = reduction.pivots.iter().map(|pivot| pivot.row as usize).collect();
    let pairing = Pairing { cells, log: reduction.take_row_log() };
    Ok((pairing, reduction.continued(|_| true, run)?.transposed()?))
}

/// `relations` has the boundaries as columns on the `unpaired` cells, and `below` is of a map with the same kernel as `down`.
fn in_one_dimension(
    down: &SparseMatrix,
    below: &Pairing,
    relations: &Reduction,
    unpaired: &[usize],
    run: &Run<'_>,
) -> Result<(AbelianGroup, SparseMatrix)> {
    let (form, generators) = cokernel::generators(relations, run)?;
    let finite = generators.rows() - form.cokernel().rank();
    let [torsion, free] = [0..finite, finite..generators.rows()].map(|rows| {
        let entries = generators.triples().filter(|(i, ..)| rows.contains(i));
        let placed = entries.map(|(i, j, x)| (i - rows.start, unpaired[j], x.clone()));
        below.log.lift(&SparseMatrix::from_sorted(rows.len(), down.rows(), placed), run)
    });
    let free = free?;
    let combinations = kernel::cheap_basis(&free.times(down, run)?, true, run)?;
    let cycles = torsion?.stacked(&combinations.times(&free, run)?);
    check_cycles(&cycles, down, run)?;
    Ok((AbelianGroup::new(combinations.rows(), form.runs()), cycles))
}

/// Fails unless the map `down` takes each of these chains to zero.
fn check_cycles(chains: &SparseMatrix, down: &SparseMatrix, run: &Run<'_>) -> Result<()> {
    if chains.times(down, run)?.nonzeros() > 0 { Err(Error::internal("a generator is not a cycle")) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::context::Options;
    use crate::testing::{matrix, with_run};

    #[test]
    fn each_map_is_reduced_once() {
        let edges = SparseMatrix::from(&matrix(&[[-1, 1, 0], [0, -1, 1], [1, 0, -1]]));
        let maps = [edges, (&matrix(&[[2, 2, 2]])).into()];
        let found = Run::execute(&Options::new(), 0, |run| homology(3, &maps, run)).unwrap();
        assert_eq!(found.groups.iter().map(ToString::to_string).collect::<Vec<_>>(), ["Z", "Z/2", "0"]);
        // Each of the three dimensions reduces the map from above, and the boundaries of its free generators.
        assert_eq!(found.report().steps().iter().filter(|step| step.name() == "reduction").count(), 6);
    }

    /// The edges of a triangle, and the same with one edge the wrong way round.
    #[test]
    fn a_cycle_of_another_map_is_rejected() {
        let triangle = SparseMatrix::from(&matrix(&[[-1, 1, 0], [0, -1, 1], [1, 0, -1]]));
        let other = SparseMatrix::from(&matrix(&[[-1, 1, 0], [0, -1, 1], [-1, 0, 1]]));
        let nothing = SparseMatrix::from_sorted(0, 1, std::iter::empty());
        with_run(|run| {
            let (below, _) = reduce(&triangle, run)?;
            let (_, relations) = reduce(&nothing, run)?;
            let (_, cycles) = in_one_dimension(&triangle, &below, &relations, &complement(&below.cells, 3), run)?;
            assert!(cycles.rows() == 1 && check_cycles(&cycles, &triangle, run).is_ok());
            assert!(check_cycles(&cycles, &other, run).is_err());
            Ok(())
        });
    }
}
