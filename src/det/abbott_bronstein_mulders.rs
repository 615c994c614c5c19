//! One projection for a large divisor, and remaindering for the rest (Abbott, Bronstein and Mulders, 1999).

use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::Norms;
use crate::projection::{Deflation, Strategy};

pub(super) fn det(a: &IntMatrix, norms: Norms, run: &Run<'_>) -> Result<Integer> {
    let Some(mut deflation) = Deflation::new(a, norms, Strategy::AbbottFieker, run)? else { return Ok(Integer::ZERO) };
    // A denominator found early is proved only by its numerators.
    if !deflation.guess(run)?.proved {
        deflation.project(1, run)?;
    }
    deflation.evidence.close(run)
}
