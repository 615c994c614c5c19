//! One projection for a large divisor, and remaindering for the rest (Abbott, Bronstein and Mulders, 1999).

use crate::context::Run;
use crate::error::Result;
use crate::ffi::Integer;
use crate::projection::Deflation;
use crate::solve::Proved;

pub(super) fn determinant(mut deflation: Deflation<'_>, run: &Run<'_>) -> Result<Integer> {
    let guess = deflation.guess(run)?;
    // A denominator found early is proved only by its numerators.
    if guess.proved != Proved::Denominator {
        deflation.project(1, &guess, run)?;
    }
    deflation.evidence.close(run)
}
