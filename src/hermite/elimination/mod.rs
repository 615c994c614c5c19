//! Hermite forms by integer row operations. Every step is exact and unimodular, so they need no certificate.

mod bezout;
mod columns;
mod havas_majewski;
mod in_place;
mod kannan_bachem;
mod rows;
#[cfg(test)]
mod tests;
mod words;

use rows::{Attempt, Rows, Stop};

use crate::context::{HermiteMethod, Run};
use crate::error::{Error, Result};
use crate::ffi::IntMatrix;
use crate::tuning::IN_PLACE_ENTRIES;

/// The Hermite form, with the shape of the input, and its unreduced transform if that was asked for.
pub(super) type Eliminated = (IntMatrix, Option<IntMatrix>);

/// The Hermite form of a tiny matrix, which needs no run.
#[inline]
pub(crate) fn at_once(a: &IntMatrix) -> Option<IntMatrix> {
    let count = a.rows() * a.cols();
    if !(1..=words::MOST_ENTRIES).contains(&count) {
        return None;
    }
    let bits = a.max_bits();
    words::hermite(a, bits).or_else(|| (count <= IN_PLACE_ENTRIES).then(|| in_place::hermite(a, bits))?)
}

/// The Hermite form by this elimination. Any other `method` means Kannan and Bachem's.
pub(crate) fn hermite(a: &IntMatrix, method: HermiteMethod, with_transform: bool, run: &Run<'_>) -> Result<Eliminated> {
    settle(eliminate(a, method, with_transform, None, run))?
        .ok_or_else(|| Error::internal("an elimination without a budget gave up"))
}

/// The Hermite form by Havas and Majewski's elimination, unless its row operations touch more than `budget` words.
pub(crate) fn hermite_within(
    a: &IntMatrix,
    with_transform: bool,
    budget: usize,
    run: &Run<'_>,
) -> Result<Option<Eliminated>> {
    settle(eliminate(a, HermiteMethod::HavasMajewski, with_transform, Some(budget), run))
}

fn eliminate(
    a: &IntMatrix,
    method: HermiteMethod,
    with_transform: bool,
    budget: Option<usize>,
    run: &Run<'_>,
) -> Attempt<Eliminated> {
    let mut rows = Rows::new(a, with_transform, budget, run)?;
    let pivots = match method {
        HermiteMethod::HavasMajewski => columns::eliminate(&mut rows, a, havas_majewski::clear_column),
        HermiteMethod::Bezout => columns::eliminate(&mut rows, a, bezout::clear_column),
        _ => kannan_bachem::eliminate(&mut rows, 0..a.rows()),
    }?;
    Ok(rows.finish(&pivots))
}

fn settle(attempt: Attempt<Eliminated>) -> Result<Option<Eliminated>> {
    match attempt {
        Ok(eliminated) => Ok(Some(eliminated)),
        Err(Stop::GaveUp) => Ok(None),
        Err(Stop::Failed(error)) => Err(error),
    }
}
