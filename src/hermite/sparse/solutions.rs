//! Sparse systems of any shape and rank: the right-hand sides go through the log of the rows, the reduced system is
//! solved pivot by pivot and block by block, and the log of the columns lifts its solution.
//!
//! Right-hand sides and solutions are rows here.

use std::mem::take;

use super::form::{self, Lattice, Profiles};
use super::kernel;
use crate::context::Run;
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::hermite::reduction::{is_affordable, short_basis, shorten};
use crate::hermite::{Shortening, solutions};
use crate::matrix::lists::Row;
use crate::matrix::{RationalMatrix, SparseMatrix};
use crate::rank::{LikelyProfile, rank_profile};
use crate::reduce::{Block, Goal, Logs, Reduction};
use crate::solve::complement;
use crate::solve::sparse::{Attempt, Pivots, if_nonsingular};
use crate::tuning::sparse::{dense_method_bytes, dense_solve_cost};

#[derive(Clone, Copy, PartialEq)]
enum Over {
    /// With this shortening in each block, and perhaps with the blocks' kernels.
    Integers {
        shortening: Shortening,
        with_kernel: bool,
    },
    Rationals,
}

struct Solution {
    numerators: SparseMatrix,
    denominator: Integer,
    /// A basis of the kernels of the blocks, over the same ring, unless that is not wanted.
    relations: Vec<Row>,
}

/// An integer `X` with `A·X = B`. With a `shortening`, it is then shortened by the whole kernel.
pub(crate) fn integer(
    a: &SparseMatrix,
    b: &IntMatrix,
    shortening: Option<Shortening>,
    run: &Run<'_>,
) -> Result<Option<IntMatrix>> {
    let reduction = reduce_system(a, b, run)?;
    let with_kernel = shortening.is_some_and(|shortening| shortening != Shortening::Never);
    let shortening = shortening.unwrap_or(Shortening::IfAffordable);
    let over = Over::Integers { shortening, with_kernel };
    let Some(found) = solve(&reduction, Profiles::new(), &(&b.transpose()).into(), over, run)? else { return Ok(None) };
    let mut x = found.numerators.densified(run)?;
    if with_kernel {
        let basis = kernel::lifted(&reduction, found.relations, run)?.densified(run)?;
        if shortening == Shortening::Always || is_affordable(&basis) {
            x = shorten(&x, &short_basis(basis, run)?, run)?;
        }
    }
    check(a, &x, &Integer::ONE, b, run)?;
    Ok(Some(x.into_transpose()))
}

/// The rational `X` with `A·X = B` that is zero at each column which depends on earlier ones.
pub(crate) fn rational(a: &SparseMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<Option<RationalMatrix>> {
    rational_from(a, b, None, run)
}

/// The same, given perhaps the pivots of an elimination modulo a prime. They serve unless the reduction leaves less to do.
fn rational_from(
    a: &SparseMatrix,
    b: &IntMatrix,
    pivots: Option<Box<Pivots>>,
    run: &Run<'_>,
) -> Result<Option<RationalMatrix>> {
    let reduction = reduce_system(a, b, run)?;
    if let Some(pivots) = pivots.filter(|pivots| are_cheaper(pivots, &reduction, b, run))
        && let Some(kernel) = pivots.kernel(a, a.cols() - pivots.count(), run)?
    {
        // The pivot columns span all the others, and no other combination of them can be a solution.
        let x = pivots.solve(a, b, run)?;
        let is_solution = solves(a, &x.numerators, &x.denominator, b, run)?;
        return is_solution.then(|| canonical(a, b, x, &(&kernel).into(), run)).transpose();
    }
    let Some(found) = solve(&reduction, Profiles::new(), &(&b.transpose()).into(), Over::Rationals, run)? else {
        return Ok(None);
    };
    let x = RationalMatrix { numerators: found.numerators.densified(run)?, denominator: found.denominator };
    canonical(a, b, x, &kernel::lifted(&reduction, found.relations, run)?, run).map(Some)
}

/// Whether lifting the solutions and the kernel through these pivots should beat the dense methods on the blocks.
fn are_cheaper(pivots: &Pivots, reduction: &Reduction, b: &IntMatrix, run: &Run<'_>) -> bool {
    let columns = b.cols() + reduction.shape.1 - pivots.count();
    let cost = |Block { matrix, .. }: &Block| {
        if run.reserve(dense_method_bytes(matrix.shape())).is_err() {
            return f64::INFINITY;
        }
        let order = matrix.rows().min(matrix.cols());
        dense_solve_cost(order, matrix.max_bits(), 2 * matrix.hadamard_bits() + b.max_bits(), columns)
    };
    // Their kernel is dense, where the reduction's may not be.
    let entries = columns as f64 * reduction.shape.1 as f64;
    run.reserve(8.0 * entries).is_ok()
        && pivots.cost(b, columns) + entries < reduction.blocks.iter().map(cost).sum::<f64>()
}

/// The solution that is zero at the dependent columns, from any one, as rows, and a basis of the rational kernel.
fn canonical(
    a: &SparseMatrix,
    b: &IntMatrix,
    RationalMatrix { numerators: mut x, mut denominator }: RationalMatrix,
    kernel: &SparseMatrix,
    run: &Run<'_>,
) -> Result<RationalMatrix> {
    clear_dependent_columns(&mut x, &mut denominator, kernel, run)?;
    check(a, &x, &denominator, b, run)?;
    Ok(RationalMatrix::new(x.into_transpose(), denominator))
}

/// These rows of what [`rational`] gives, or all. The methods for a nonsingular matrix go first, and give up without a proof on
/// meeting a singular one.
pub(crate) fn any(
    a: &SparseMatrix,
    b: &IntMatrix,
    rows: Option<&[usize]>,
    run: &Run<'_>,
) -> Result<Option<RationalMatrix>> {
    match if_nonsingular(a, b, rows, run)? {
        Attempt::Solved(x) => Ok(Some(x)),
        Attempt::Dense => solutions::any(&a.densified(run)?, b, rows, run),
        Attempt::Singular(pivots) => Ok(solutions::only_rows(rational_from(a, b, pivots, run)?, rows)),
    }
}

/// Whether each row of `vectors` is in the row lattice of `a`.
pub(crate) fn contains(a: &SparseMatrix, vectors: &IntMatrix, run: &Run<'_>) -> Result<bool> {
    if vectors.is_zero() {
        return Ok(true);
    }
    let reduction = Reduction::logged(a, Goal::Equivalence, Logs::COLUMNS, run)?.transposed()?;
    let sides = reduction.row_log.project(&vectors.into(), run)?;
    let over = Over::Integers { shortening: Shortening::Never, with_kernel: false };
    Ok(solve_reduced(&reduction, Profiles::new(), &sides, over, run)?.is_some())
}

/// The integer combinations that give the `vectors`, over a basis of those that give zero. They are of the columns of the
/// matrix that was reduced, and `profiles` are of the transposes of its blocks.
pub(super) fn combinations(
    reduction: &Reduction,
    profiles: Profiles,
    vectors: &SparseMatrix,
    shortening: Shortening,
    run: &Run<'_>,
) -> Result<SparseMatrix> {
    let solution = solve(reduction, profiles, vectors, Over::Integers { shortening, with_kernel: true }, run)?;
    let Solution { numerators, relations, .. } =
        solution.ok_or_else(|| Error::internal("a row of the form is outside the lattice"))?;
    Ok(numerators.stacked(&kernel::lifted(reduction, relations, run)?))
}

fn reduce_system(a: &SparseMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<Reduction> {
    if a.rows() != b.rows() {
        return Err(Error::ShapeMismatch { operation: "solve", left: a.shape(), right: b.shape() });
    }
    // The solution is dense, and each right-hand side takes a few words even with no unknown.
    run.reserve(8.0 * (a.cols() + 3) as f64 * b.cols() as f64)?;
    Reduction::logged(a, Goal::Equivalence, Logs::BOTH, run)
}

fn solve(
    reduction: &Reduction,
    profiles: Profiles,
    sides: &SparseMatrix,
    over: Over,
    run: &Run<'_>,
) -> Result<Option<Solution>> {
    let sides = reduction.row_log.project(sides, run)?;
    let Some(y) = solve_reduced(reduction, profiles, &sides, over, run)? else { return Ok(None) };
    Ok(Some(Solution { numerators: reduction.col_log.lift(&y.numerators, run)?, ..y }))
}

/// Some unknowns of the reduced system, as (right-hand side, unknown, numerator), over a denominator of their own.
struct Part {
    entries: Vec<(u32, u32, Integer)>,
    denominator: Integer,
}

/// Solves `M·y = c` for each row `c` of `sides`.
fn solve_reduced(
    reduction: &Reduction,
    mut profiles: Profiles,
    sides: &SparseMatrix,
    over: Over,
    run: &Run<'_>,
) -> Result<Option<Solution>> {
    let mut equations = sides.column_lists(run)?;
    let mut parts = Vec::new();
    for pivot in &reduction.pivots {
        let values = take(&mut equations[pivot.row as usize]);
        let common = pivot.value.abs().gcd_with_all(values.iter().map(|(_, x)| x)) * i64::from(pivot.value.signum());
        let entries = values.into_iter().map(|(side, x)| (side, pivot.col, x.div_exact(&common))).collect();
        parts.push(Part { entries, denominator: pivot.value.div_exact(&common) });
    }
    let of_block = |block: &Block| block.rows.iter().map(|&i| take(&mut equations[i as usize])).collect();
    let blocks: Vec<Vec<Row>> = reduction.blocks.iter().map(of_block).collect();
    let is_fraction = |part: &Part| !part.denominator.is_one();
    // What is left belongs to rows in which M is zero.
    if equations.iter().any(|values| !values.is_empty()) || over != Over::Rationals && parts.iter().any(is_fraction) {
        return Ok(None);
    }
    let mut relations = Vec::new();
    for (block, values) in reduction.blocks.iter().zip(blocks) {
        let profile = profiles.remove(&block.cols).map(|profile| profile.transposed(run)).transpose()?;
        let Some(part) = solve_block(block, profile, values, over, &mut relations, run)? else { return Ok(None) };
        parts.push(part);
    }
    let denominator =
        parts.iter().filter(|part| is_fraction(part)).fold(Integer::ONE, |lcm, part| lcm.lcm(&part.denominator));
    let mut entries = Vec::new();
    for part in parts.into_iter().filter(|part| !part.entries.is_empty()) {
        let factor = denominator.div_exact(&part.denominator);
        entries.extend(part.entries.into_iter().map(|(side, unknown, x)| (side, unknown, x * &factor)));
        run.checkpoint()?;
    }
    let numerators = SparseMatrix::from_checked_triples(sides.rows(), reduction.shape.1, entries)?;
    Ok(Some(Solution { numerators, denominator, relations }))
}

/// `values` has the right-hand sides' entries in each row of the block. Only those that are not zero there are solved for.
fn solve_block(
    block: &Block,
    profile: Option<LikelyProfile>,
    values: Vec<Row>,
    over: Over,
    relations: &mut Vec<Row>,
    run: &Run<'_>,
) -> Result<Option<Part>> {
    let width = values.iter().filter_map(|row| row.last()).map(|entry| entry.0 as usize + 1).max().unwrap_or(0);
    let (b, occupied, sides) = SparseMatrix::from_lists(width, values).compacted();
    if sides.is_empty() && matches!(over, Over::Integers { with_kernel: false, .. }) {
        return Ok(Some(Part { entries: Vec::new(), denominator: Integer::ONE }));
    }
    run.reserve(8.0 * block.rows.len() as f64 * sides.len() as f64)?;
    let mut dense = IntMatrix::zeroed(block.rows.len(), sides.len());
    b.triples().for_each(|(i, j, x)| dense[(occupied[i] as usize, j)] = x.clone());
    let solution = match over {
        Over::Rationals => solve_with_relations(block, &dense, relations, run)?,
        Over::Integers { .. } if !dense.entries().all(|x| block.scale.divides(x)) => None,
        Over::Integers { shortening, with_kernel } => {
            dense.entries_mut().iter_mut().for_each(|x| x.divide_exactly(&block.scale));
            solutions::solve_with_kernel(&block.dense(run)?, profile, &dense, shortening, with_kernel, run)?.map(
                |found| {
                    relations.extend(found.kernel.iter().flat_map(|basis| SparseMatrix::lists_of(basis, &block.cols)));
                    (found.x, Integer::ONE)
                },
            )
        }
    };
    Ok(solution.map(|(x, denominator)| {
        let of_unknown = |(row, &unknown): (Row, &u32)| row.into_iter().map(move |(side, x)| (side, unknown, x));
        Part {
            entries: SparseMatrix::lists_of(&x, &sides).zip(&block.cols).flat_map(of_unknown).collect(),
            denominator,
        }
    }))
}

/// Numerators and a denominator that solve a block. A basis of its kernel over the rationals is added to `relations`.
fn solve_with_relations(
    block: &Block,
    b: &IntMatrix,
    relations: &mut Vec<Row>,
    run: &Run<'_>,
) -> Result<Option<(IntMatrix, Integer)>> {
    let a = block.dense(run)?;
    let mut profile = rank_profile(&a, run)?;
    let Some(x) = solutions::on_pivots(&a, &mut profile, b, run)? else { return Ok(None) };
    let RationalMatrix { numerators, denominator } = profile.dependencies(&a, run)?;
    let pivots: Vec<u32> = profile.cols().iter().map(|&j| block.cols[j]).collect();
    let dependencies = numerators.into_transpose();
    for (mut relation, j) in SparseMatrix::lists_of(&dependencies, &pivots).zip(complement(profile.cols(), a.cols())) {
        // A column depends only on the pivot columns before it.
        relation.push((block.cols[j], -&denominator));
        relations.push(relation);
    }
    Ok(Some((solutions::scatter(x.numerators, profile.cols(), a.cols()), x.denominator * &block.scale)))
}

/// A column depends on earlier ones exactly if a kernel vector ends there. So an echelon form of the kernel, taken from
/// the right, has its pivots in those columns, and clears them one after another.
fn clear_dependent_columns(
    x: &mut IntMatrix,
    denominator: &mut Integer,
    kernel: &SparseMatrix,
    run: &Run<'_>,
) -> Result<()> {
    let mirror = |j: usize| kernel.cols() - 1 - j;
    let mirrored = kernel.triples().map(|(i, j, x)| (i as u32, mirror(j) as u32, x.clone())).collect();
    let mirrored = SparseMatrix::from_checked_triples(kernel.rows(), kernel.cols(), mirrored)?;
    let echelon = form::basis(&mirrored, Lattice::Saturation, run)?;
    for i in 0..echelon.rows() {
        let (places, values) = echelon.row(i);
        let (col, pivot) = (mirror(places[0] as usize), &values[0]);
        let factor = pivot.div_exact(&pivot.clone().gcd_with_all(x.iter_rows().map(|row| &row[col])));
        if !factor.is_one() {
            x.entries_mut().iter_mut().for_each(|entry| *entry *= &factor);
            *denominator *= factor;
        }
        for row in x.view_mut().into_rows().filter(|row| !row[col].is_zero()) {
            let multiple = row[col].div_exact(pivot);
            echelon.row_entries(i).for_each(|(j, y)| row[mirror(j as usize)].sub_mul(&multiple, y));
        }
        run.checkpoint()?;
    }
    Ok(())
}

/// Whether `A·x = denominator·b` for each row `x` and column `b`.
fn solves(a: &SparseMatrix, x: &IntMatrix, denominator: &Integer, b: &IntMatrix, run: &Run<'_>) -> Result<bool> {
    let _step = run.step("exact check");
    for (side, solution) in x.iter_rows().enumerate() {
        if !(0..a.rows()).all(|i| a.row_times(i, solution) == &b[(i, side)] * denominator) {
            return Ok(false);
        }
        run.checkpoint()?;
    }
    Ok(true)
}

fn check(a: &SparseMatrix, x: &IntMatrix, denominator: &Integer, b: &IntMatrix, run: &Run<'_>) -> Result<()> {
    let holds = solves(a, x, denominator, b, run)?;
    if holds { Ok(()) } else { Err(Error::internal("a lifted solution does not solve the system")) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::context::Options;
    use crate::testing::matrix;

    #[test]
    fn a_wrong_solution_is_rejected() {
        let (a, b, options) = (SparseMatrix::from(&matrix(&[[2, 0], [1, 3]])), matrix(&[[1], [2]]), Options::new());
        assert!(check(&a, &matrix(&[[1, 1]]), &2.into(), &b, &Run::new(&options)).is_ok());
        assert!(check(&a, &matrix(&[[1, 0]]), &2.into(), &b, &Run::new(&options)).is_err());
    }
}
