//! Exact solutions of sparse systems: numeric refinement where an iteration converges, and else p-adic lifting
//! around sparse factors, a dense inverse or Wiedemann's algorithm.

mod columns;
mod dominance;
mod expansion;
mod factoring;
mod interface;
mod krylov;
mod lifting;
mod pivots;
mod preconditioner;
mod refinement;

pub(crate) use columns::SparseSides;
use expansion::System;
use factoring::{Factoring, Singularity, black_box_proof_cost};
pub(crate) use interface::{check_rows, if_nonsingular, is_better_as_lists};
use krylov::Iteration;
use lifting::Lifting;
pub(crate) use pivots::Pivots;
use refinement::Refinement;

use crate::context::{Run, SolveMethod};
use crate::error::{Error, Result};
use crate::ffi::IntMatrix;
use crate::matrix::{RationalMatrix, SparseMatrix};
use crate::modular::sparse::{Inverse, SparseRing, wiedemann};
use crate::modular::{Arithmetic, Primes, Ring};
use crate::tuning::sparse::{
    ELIMINATION_SHARE, EXACT_ENTRY_COST, QUICK_ELIMINATION, QUICK_SOLVE, SPARSE_SOLVE_MIN_ORDER, WIEDEMANN_TRIES,
    dense_solve_cost,
};

/// `A⁻¹·B`, for a square `A` with as many rows as `B`.
pub(crate) fn solve(a: &SparseMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<RationalMatrix> {
    solve_rows(a, b, &(0..a.rows()).collect::<Vec<_>>(), run)
}

/// These rows of `A⁻¹·B`. They must be ascending, with none repeated.
pub(crate) fn solve_rows(a: &SparseMatrix, b: &IntMatrix, rows: &[usize], run: &Run<'_>) -> Result<RationalMatrix> {
    match attempt(a, b, rows, Singularity::Proved, run)? {
        Attempt::Solved(x) => Ok(x),
        Attempt::Dense => Ok(interface::rows_of(super::solve(&a.densified(run)?, b, run)?, rows)),
        Attempt::Singular(_) => Err(Error::Singular { order: a.rows() }),
    }
}

/// `A⁻¹·B`, going on from what is known of `A`.
fn solve_factored(
    a: &SparseMatrix,
    b: &IntMatrix,
    mut factoring: Factoring<'_>,
    run: &Run<'_>,
) -> Result<RationalMatrix> {
    let rows = Vec::from_iter(0..a.rows());
    if !is_for_dense(a, run)
        && let Attempt::Solved(x) = by_method(&System::new(a, b, &rows), &mut factoring, run)?
    {
        return Ok(x);
    }
    drop(factoring);
    super::solve(&a.densified(run)?, b, run)
}

/// How the sparse methods end.
pub(crate) enum Attempt {
    Solved(RationalMatrix),
    /// The dense ones are better.
    Dense,
    /// With the pivots, if an elimination has shown it.
    Singular(Option<Box<Pivots>>),
}

fn is_for_dense(a: &SparseMatrix, run: &Run<'_>) -> bool {
    let (n, method) = (a.rows(), run.options.solve_method);
    n == 0 || method == SolveMethod::FractionFree || method == SolveMethod::Auto && n < SPARSE_SOLVE_MIN_ORDER
}

/// [`solve_rows`] by the sparse methods alone.
fn attempt(
    a: &SparseMatrix,
    b: &IntMatrix,
    rows: &[usize],
    singularity: Singularity,
    run: &Run<'_>,
) -> Result<Attempt> {
    if is_for_dense(a, run) {
        return Ok(Attempt::Dense);
    } else if (0..a.rows()).any(|i| a.row(i).0.is_empty()) {
        return Ok(Attempt::Singular(None));
    }
    let order = dominance::dominant_order(a);
    let ordered = order.as_ref().map(|order| (a.select(order, &Vec::from_iter(0..a.cols())), b.select_rows(order)));
    let (a, b) = ordered.as_ref().map_or((a, b), |(a, b)| (a, b));
    let mut factoring = Factoring::new(a, singularity);
    match by_method(&System::new(a, b, rows), &mut factoring, run) {
        Err(Error::Singular { .. }) => {
            let in_place = |pivots: Pivots| order.iter().fold(pivots, |pivots, order| pivots.with_rows_at(order));
            Ok(Attempt::Singular(factoring.into_pivots().map(in_place).map(Box::new)))
        }
        found => found,
    }
}

/// The method that is asked for, and lifting on factors if that stalls. It fails on a singular matrix.
fn by_method(system: &System<'_>, factoring: &mut Factoring<'_>, run: &Run<'_>) -> Result<Attempt> {
    let found = match run.options.solve_method {
        SolveMethod::Wiedemann => by_wiedemann(system, factoring, run)?.map(Attempt::Solved),
        SolveMethod::PAdic => None,
        method => cheapest(system, method == SolveMethod::Numeric, factoring, run)?,
    };
    if let Some(found) = found {
        return Ok(found);
    }
    let lifted = factoring.inverse_within(f64::INFINITY, run)?.map(|inverse| by_factors(system, &inverse, run));
    Ok(lifted.transpose()?.flatten().map_or(Attempt::Dense, Attempt::Solved))
}

/// Learns the cost of each method from a short trial, and takes the least. `None` if that stalls.
fn cheapest(
    system: &System<'_>,
    numeric: bool,
    factoring: &mut Factoring<'_>,
    run: &Run<'_>,
) -> Result<Option<Attempt>> {
    let (a, n) = (system.a, system.a.rows());
    let bits = system.enough as f64 * system.b.cols().max(1) as f64;
    let dense_cost = match run.reserve(24.0 * (n as f64).powi(2)) {
        Ok(()) if !numeric => dense_solve_cost(n, a.max_bits(), system.enough, system.b.cols()),
        _ => f64::INFINITY,
    };
    let quick = QUICK_ELIMINATION * a.nonzeros() as f64;
    let is_given = factoring.is_nonsingular();
    let mut inverse = if numeric { None } else { factoring.inverse_within(quick, run)? };
    let rival = inverse.as_ref().map_or(dense_cost, |inverse| lifting_cost(a, inverse, bits).min(dense_cost));
    // Factors that were given may have been dear, and so may have filled in.
    if inverse.as_ref().is_none_or(|inverse| is_given && inverse.cost() > QUICK_SOLVE * a.nonzeros() as f64)
        && let Some(iteration) = Iteration::choose(a, rival / bits, run)?
    {
        if !factoring.is_nonsingular() && dominance::is_proved(a, &iteration, run)? {
            factoring.admit_nonsingular();
        }
        let cost = iteration.cost_per_bit() * bits;
        let proof = if factoring.is_nonsingular() { 0.0 } else { black_box_proof_cost(a) };
        let budget = proof + if numeric { 0.0 } else { ELIMINATION_SHARE * cost };
        if budget > quick {
            inverse = factoring.inverse_within(budget, run)?;
        }
        if numeric || inverse.as_ref().is_none_or(|inverse| lifting_cost(a, inverse, bits) > cost) {
            factoring.require_nonsingular(run)?;
            let _step = run.step("numeric refinement");
            let start = |b, kept| Refinement::new(system, &iteration, b, kept);
            if let Some(found) = system.solve("refinement", iteration.cost_per_bit(), start, run)? {
                return Ok(Some(Attempt::Solved(found)));
            }
        }
    }
    let black_box_cost = black_box_proof_cost(a) / 2.0 / Primes::BITS * bits;
    Ok(match factoring.inverse_within(dense_cost.min(black_box_cost), run)? {
        Some(inverse) if lifting_cost(a, &inverse, bits) < dense_cost => {
            by_factors(system, &inverse, run)?.map(Attempt::Solved)
        }
        _ if dense_cost < black_box_cost => Some(Attempt::Dense),
        _ => by_wiedemann(system, factoring, run)?.map(Attempt::Solved),
    })
}

/// The time of [`by_factors`], for this many bits in all the columns together.
fn lifting_cost(a: &SparseMatrix, inverse: &Inverse, bits: f64) -> f64 {
    (inverse.cost() + EXACT_ENTRY_COST * a.words() as f64) / Primes::BITS * bits
}

fn by_factors(system: &System<'_>, inverse: &Inverse, run: &Run<'_>) -> Result<Option<RationalMatrix>> {
    let _step = run.step("p-adic lifting on sparse factors");
    let solver = |b, _: &Run<'_>| Ok(inverse.solve(b));
    let name = format!("factors modulo {}", inverse.ring().word());
    system.solve(
        &name,
        inverse.cost() / Primes::BITS,
        |b, kept| Lifting::new(system, inverse.ring(), &solver, b, kept),
        run,
    )
}

/// If `f(A) = 0`, then `A⁻¹ = −g(A)/f(0)`, where `f = f(0) + x·g`.
fn by_wiedemann(system: &System<'_>, factoring: &mut Factoring<'_>, run: &Run<'_>) -> Result<Option<RationalMatrix>> {
    factoring.require_nonsingular(run)?;
    let (_step, mut primes) = (run.step("p-adic lifting by Wiedemann's algorithm"), Primes::random(run));
    for _ in 0..WIEDEMANN_TRIES {
        let ring = primes.next()?;
        let (matrix, key) = (ring.black_box(system.a), ("sparse", system.a));
        let apply = |x: &[f64], y: &mut [f64]| ring.apply(&matrix, x, y);
        let mut f = wiedemann::likely_minimal_polynomial(&ring, apply, &key, system.a.rows(), &mut run.rng(), run)?;
        let Some(factor) = ring.inverse(&-f[0]) else { continue };
        ring.scale(&mut f, &factor);
        let solver = |b: Vec<f64>, run: &Run<'_>| wiedemann::evaluate(&ring, apply, &key, &f[1..], &b, run);
        let cost_per_bit = black_box_proof_cost(system.a) / 2.0 / Primes::BITS;
        let name = format!("Wiedemann modulo {}", ring.word());
        if let Some(found) =
            system.solve(&name, cost_per_bit, |b, kept| Lifting::new(system, ring, &solver, b, kept), run)?
        {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests;
