//! The projection loop with a choice of steps (Abbott and Fieker, 2024, section 4). A factor may also come from a Hermite
//! form modulo a guessed denominator, and the proof from a bound and residues.
//!
//! **Why it ends.** A round ends with a factor, which at least halves `|det B|`, or it is barren. Residues and guesses
//! can be made to mislead, so after a few barren rounds in a row they are ignored. From then on each round is a
//! projection, twice as wide as the one before, and the first that has `n` columns is all of `B⁻¹` and ends the loop.

use super::deflation::Deflation;
use super::plan::{Planner, Proof};
use super::quotient::Projection;
use super::survey::{Widening, survey};
use super::{hcol, inverse, moduli};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::Integer;
use crate::matrix::Triangular;
use crate::solve::{Dividend, Guess};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    Determinant,
    /// Every factor must be found, and not only their product's determinant.
    Hermite,
}

/// The state of the loop: what it does next, with all that this needs.
pub(super) enum Step {
    /// Guess the denominator of a projection.
    Guess,
    /// Choose how to use the guess. A bound that is worth having comes first.
    Choose(Guess),
    /// Find divisors of all the invariant factors, which under a tight bound leave little to prove.
    Survey(Guess),
    /// Find all the invariant factors from the inverse. If the guess has misled, it grows, and the choice is made again.
    Invert(Guess),
    /// Solve for some random columns.
    Project(Guess),
    /// Divide by the minimal triangular denominator. A short factor that it would leave goes first, which saves a removal.
    Extract(Projection),
    /// Divide by the Hermite form modulo one number. The later ones probably cover what that leaves, the next one last.
    Reduce { modulus: Integer, later: Vec<Integer> },
    /// Take this many bits off the numerators, by a high-order residue. It happens at most once.
    Shorten(u64),
    /// Take the determinant modulo one more prime, before believing that `B` may be unimodular.
    Confirm,
    /// Decide by the high-order residue whether `B` is unimodular.
    Verify,
}

/// Deflates until the goal is met, and returns the determinant.
pub(super) fn deflate(
    deflation: &mut Deflation<'_>,
    goal: Goal,
    projection: Option<Projection>,
    run: &Run<'_>,
) -> Result<Integer> {
    let dividend = if goal == Goal::Determinant { Dividend::Determinant } else { Dividend::LargestFactor };
    let mut planner = Planner::new(goal);
    let mut step = planner.start(deflation, projection);
    loop {
        if let Some(determinant) = conclude(deflation, &mut planner, &step, run)? {
            return Ok(determinant);
        }
        planner.charge(deflation, &step);
        step = match step {
            Step::Guess => Step::Choose(deflation.guess_dividing(dividend, run)?),
            Step::Choose(guess) => planner.after_guess(deflation, guess),
            Step::Survey(guess) => Step::Extract(survey(deflation, guess, Widening::ByCost, run)?.projection),
            Step::Invert(mut guess) => match inverse::invariant_factors(deflation, &mut guess, run)? {
                Some(factors) => return Ok(deflation.signed(&factors.into_iter().product())),
                None => Step::Choose(guess),
            },
            Step::Project(guess) => {
                let width = planner.widen(deflation, &guess);
                Step::Extract(deflation.project(width, &guess, run)?)
            }
            Step::Extract(mut projection) => {
                let is_last = projection.is_inverse;
                let found_first = match planner.missed_modulus(deflation, &projection) {
                    Some(modulus) => deflation.divide_modulo_with(&modulus, &mut projection, run)?,
                    None => false,
                };
                let (factor, moduli) = extract(projection, run)?;
                let found = deflation.divide(factor) || found_first;
                if is_last {
                    break;
                }
                planner.next_round(deflation, found, moduli)
            }
            Step::Reduce { modulus, later } => {
                let found = deflation.divide_modulo(&modulus, run)?;
                planner.next_round(deflation, found, later)
            }
            Step::Shorten(bits) if deflation.shorten(bits, run)? => break,
            Step::Shorten(_) => Step::Guess,
            Step::Confirm => {
                deflation.evidence.remainder(0, run)?;
                planner.first_step(deflation, Vec::new())
            }
            Step::Verify if deflation.is_unimodular(run)? => break,
            Step::Verify => planner.next_round(deflation, false, Vec::new()),
        };
        run.checkpoint()?;
    }
    Ok(deflation.signed(&Integer::ONE))
}

/// Works on the determinant's proof while that is cheaper than going on with `step`. Returns it if that meets the goal.
///
/// Remaindering always fixes the determinant. A bound or a test that does not is dearer the next time, or is not offered.
fn conclude(
    deflation: &mut Deflation<'_>,
    planner: &mut Planner,
    step: &Step,
    run: &Run<'_>,
) -> Result<Option<Integer>> {
    while deflation.evidence.determinant().is_none() {
        match planner.cheaper_proof(deflation, step, run) {
            Some(Proof::Bound) => deflation.evidence.tighten(run)?,
            Some(Proof::Remaindering) => drop(deflation.evidence.close(run)?),
            Some(Proof::Test) => drop(deflation.evidence.test(run)?),
            None => return Ok(None),
        }
    }
    let meets_goal = |determinant: &Integer| {
        planner.goal() == Goal::Determinant || determinant.abs() == *deflation.quotient().product()
    };
    Ok(deflation.evidence.determinant().filter(meets_goal))
}

/// The minimal triangular denominator, and moduli that probably cover what it leaves.
fn extract(projection: Projection, run: &Run<'_>) -> Result<(Triangular, Vec<Integer>)> {
    let step = run.step("hcol");
    let (order, width) = projection.columns.numerators.shape();
    let slices = hcol::of_columns(projection.columns, run)?;
    // If the columns ran out before the denominators did, the last two are about a multiple of what is left.
    let moduli = match &slices[..] {
        [_, .., before, last] if slices.len() == width => {
            moduli::factors(&before.determinant().lcm(&last.determinant()))
        }
        _ => Vec::new(),
    };
    let factor = hcol::combine(order, slices, run)?;
    step.note(format_args!("{} bits in {} columns", factor.determinant().bits() - 1, factor.columns().len()));
    Ok((factor, moduli))
}
