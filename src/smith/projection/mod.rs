//! The Smith form by projections, for any shape and rank.

pub(super) mod certificate;
pub(super) mod deficient;
mod nonsingular;

use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::Norms;
use crate::rank::{LikelyProfile, rank_profile_of_singular};
use crate::solve::Solver;

/// The nonzero invariant factors, ascending, going on from `profile` if there is one. The elimination that tries to invert a
/// square matrix also starts the proof of its rank.
pub(super) fn invariant_factors(a: &IntMatrix, profile: Option<LikelyProfile>, run: &Run<'_>) -> Result<Vec<Integer>> {
    match profile {
        Some(mut full) if (full.rank(), full.rank()) == a.shape() => {
            let (norms, solver) = full.block().of(a).take_solver(run)?;
            nonsingular::invariant_factors(a, norms, solver, run)
        }
        None if a.rows() == a.cols() && a.rows() > 0 => of_square(a, run),
        _ => deficient::invariant_factors(a, profile, run),
    }
}

fn of_square(a: &IntMatrix, run: &Run<'_>) -> Result<Vec<Integer>> {
    let norms = Norms::of(a.view());
    match Solver::or_singular(a, &norms, run)? {
        Ok(solver) => nonsingular::invariant_factors(a, norms, solver, run),
        Err(singular) => deficient::of_known_rank(a, rank_profile_of_singular(a, singular, run)?, run),
    }
}
