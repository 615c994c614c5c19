//! Chooses a method for the characteristic polynomial over the integers.
//!
//! The methods are `traces`, `kaltofen_villard`, `wide` and `each_prime`. `sequence` and `deflation` serve the second.

mod deflation;
mod each_prime;
mod kaltofen_villard;
mod sequence;
#[cfg(test)]
mod tests;
mod traces;
mod wide;

pub(crate) use self::each_prime::Charpolys;
pub(crate) use self::kaltofen_villard::BlockCharpolys;
use self::kaltofen_villard::Plan;
pub(crate) use self::sequence::{SequenceColumns, SequenceImages};
use super::finite::{self, wiedemann};
use super::support::powers::{Nullities, Powers};
use super::support::{Operand, Sizes, factors};
use crate::context::{PolynomialMethod, Run};
use crate::error::Result;
use crate::ffi::Integer;
use crate::modular::may_use_wide_primes;
use crate::tuning::polynomial::{BLOCKS_MIN_ORDER, PLANNING_ELIMINATIONS, PROBES, TRACES_MAX_ORDER, elimination_cost};
use crate::tuning::wide::ADVANTAGE;

enum Method {
    /// Le Verrier's method, for a tiny order.
    Traces,
    /// The first traces and their recurrence, for a short minimal polynomial.
    Recurrence,
    /// One block Wiedemann sequence for all the primes, once the much repeated eigenvalues are set aside.
    KaltofenVillard(Box<Plan>),
    /// A method of [`finite`] modulo each prime. It always succeeds.
    EachPrime,
}

pub(super) fn charpoly(a: &Operand<'_>, run: &Run<'_>) -> Result<Vec<Integer>> {
    with_nullities(a, &Nullities::default(), run)
}

/// The same, for a caller that has a use for the ranks that it proves.
pub(super) fn with_nullities(a: &Operand<'_>, nullities: &Nullities, run: &Run<'_>) -> Result<Vec<Integer>> {
    let _step = run.step("characteristic polynomial");
    factors::over_blocks(a, None, run, |block| {
        let (primitive, content) = block.primitive();
        factors::with_roots_scaled(of_block(&primitive, nullities, run)?, &content, run)
    })
}

/// A method fails only if a probe misled its choice. Then another probe chooses again, and in the end none is trusted.
fn of_block(a: &Operand<'_>, nullities: &Nullities, run: &Run<'_>) -> Result<Vec<Integer>> {
    let sizes = Sizes::of(a);
    if suits_wide_lanes(a, sizes, run)
        && let Some(charpoly) = wide::charpoly(a, sizes, run)?
    {
        return Ok(charpoly);
    }
    for _ in 0..PROBES {
        let found = match choose(a, sizes, run)? {
            Method::Traces => Some(traces::charpoly(a, run)?),
            Method::Recurrence => traces::by_recurrence(a, sizes, run)?,
            Method::KaltofenVillard(plan) => plan.charpoly(a, sizes, nullities, run)?,
            Method::EachPrime => break,
        };
        if let Some(charpoly) = found {
            return Ok(charpoly);
        }
    }
    each_prime::charpoly(a, sizes, run)
}

/// They go up to the bound, and so gain nothing by leave for Monte Carlo.
fn suits_wide_lanes(a: &Operand<'_>, sizes: Sizes, run: &Run<'_>) -> bool {
    let is_free =
        run.options.polynomial_method == PolynomialMethod::Auto && !run.options.monte_carlo && may_use_wide_primes(run);
    let cost = if is_free && a.order() > TRACES_MAX_ORDER { wide::cost(a, sizes) } else { f64::INFINITY };
    cost.is_finite() && cost < each_prime::cost(a, sizes).min(ADVANTAGE * likely_cost(a, sizes))
}

fn choose(a: &Operand<'_>, sizes: Sizes, run: &Run<'_>) -> Result<Method> {
    let (n, asked) = (a.order(), run.options.polynomial_method);
    if n <= 1 || asked == PolynomialMethod::Auto && n <= TRACES_MAX_ORDER {
        return Ok(Method::Traces);
    }
    let (plain, cost) = match asked {
        PolynomialMethod::Auto => match recurrence_cost(a, sizes, each_prime::cost(a, sizes), run)? {
            Some(cost) => (Method::Recurrence, cost),
            None => (Method::EachPrime, each_prime::cost(a, sizes)),
        },
        _ => (Method::EachPrime, f64::INFINITY),
    };
    if !finite::uses_blocks(n, BLOCKS_MIN_ORDER, asked) || cost < PLANNING_ELIMINATIONS * elimination_cost(n) {
        return Ok(plain);
    }
    Ok(Plan::find(a, sizes, cost, run)?.map_or(plain, |plan| Method::KaltofenVillard(Box::new(plan))))
}

/// The time of [`Method::Recurrence`], if the minimal polynomial seems short enough to keep it within `budget`.
pub(super) fn recurrence_cost(a: &Operand<'_>, sizes: Sizes, budget: f64, run: &Run<'_>) -> Result<Option<f64>> {
    let affordable = (1..=a.order() / 4).take_while(|&degree| Powers::cost(a, sizes, degree) < budget);
    let Some(most) = affordable.last() else { return Ok(None) };
    let degree = wiedemann::short_degree(&a.image(&a.probes(run).next()?), most, run)?;
    Ok(degree.map(|degree| Powers::cost(a, sizes, degree)))
}

/// The time of [`charpoly`] on one block whose repeated eigenvalues, if any, are easily set aside.
pub(super) fn likely_cost(a: &Operand<'_>, sizes: Sizes) -> f64 {
    each_prime::cost(a, sizes).min(elimination_cost(a.order()) + Plan::whole_space_cost(a, sizes))
}
