//! The Smith form of a nonsingular matrix: divisors of the invariant factors from projections, and the determinant as the proof.

use super::certificate::{Candidate, complete};
use crate::context::{Run, SmithMethod};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Norms, RationalMatrix};
use crate::projection::survey::{Survey, Widening, survey};
use crate::projection::{Deflation, Strategy, inverse};
use crate::solve::{Guess, Known, Proved, Solver};
use crate::tuning::projection::SETTLED_BITS;
use crate::tuning::smith::tight_bound_cost;

/// The invariant factors, ascending.
pub(super) fn invariant_factors(a: &IntMatrix, norms: Norms, solver: Solver, run: &Run<'_>) -> Result<Vec<Integer>> {
    Ok(Job::new(a, norms, solver, run)?.finish(Wanted::Factors, run)?.factors)
}

/// The same, with some columns `A⁻¹·V` unless it took the whole inverse.
pub(super) fn with_projection(a: &IntMatrix, norms: Norms, solver: Solver, run: &Run<'_>) -> Result<Found> {
    Job::new(a, norms, solver, run)?.finish(Wanted::Projection, run)
}

pub(super) struct Found {
    pub(super) factors: Vec<Integer>,
    pub(super) projection: Option<RationalMatrix>,
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Factors,
    Projection,
}

/// How to go on from the first denominator.
#[derive(Debug, PartialEq)]
enum Route {
    /// It is nearly all of the determinant, as in a random matrix. The evidence shows a cofactor of this many bits.
    OneFactor { cofactor_bits: u64 },
    /// The whole inverse gives the largest factor for less than the determinant would cost.
    WholeInverse,
    /// Projections widen until elimination is cheap.
    Survey,
}

/// A matrix whose largest invariant factor has been guessed.
struct Job<'a> {
    a: &'a IntMatrix,
    norms: Norms,
    deflation: Deflation<'a>,
    guess: Guess,
    /// The deflation lets go of these inverses once it finds a factor.
    known: Known,
}

impl<'a> Job<'a> {
    fn new(a: &'a IntMatrix, norms: Norms, solver: Solver, run: &Run<'_>) -> Result<Self> {
        let known = solver.known();
        let mut deflation = Deflation::with_solver(a, norms.clone(), solver, Strategy::Full, run)?;
        let guess = deflation.guess(run)?;
        Ok(Self { a, norms, deflation, guess, known })
    }

    fn finish(mut self, wanted: Wanted, run: &Run<'_>) -> Result<Found> {
        match self.route(run)? {
            Route::OneFactor { cofactor_bits } => self.by_one_factor(cofactor_bits, wanted, run),
            Route::Survey => self.by_survey(run),
            Route::WholeInverse => match inverse::invariant_factors(&mut self.deflation, &mut self.guess, run)? {
                Some(factors) => Ok(Found { factors, projection: None }),
                None => self.by_survey(run),
            },
        }
    }

    /// The routes that need the determinant take its bound first, since that shows how much the guess leaves.
    fn route(&mut self, run: &Run<'_>) -> Result<Route> {
        if self.cofactor_bits().is_none() {
            if run.options.smith_method == SmithMethod::Auto && self.inverse_is_cheaper() {
                return Ok(Route::WholeInverse);
            }
            if !run.options.monte_carlo {
                self.deflation.tighten(run)?;
            }
        }
        Ok(self.cofactor_bits().map_or(Route::Survey, |cofactor_bits| Route::OneFactor { cofactor_bits }))
    }

    /// The length of the determinant over the guess, if the evidence suggests it.
    fn cofactor_bits(&self) -> Option<u64> {
        let cofactor = self.deflation.evidence.cofactor(&self.guess.denominator);
        cofactor.seems_settled().then(|| cofactor.value.bits())
    }

    /// The determinant's cost stands for the survey's too, so wide primes are not counted on.
    fn inverse_is_cheaper(&self) -> bool {
        let entry_bits = self.norms.row_sum_bits;
        let condition_bits = (self.guess.numerator_bits + entry_bits).saturating_sub(self.guess.denominator.bits());
        let bounding = tight_bound_cost(self.a.rows(), entry_bits, condition_bits);
        inverse::cost_within(&self.deflation, &self.guess, bounding.min(self.deflation.evidence.word_closing_cost()))
            .is_some()
    }

    /// The certificate finds the other factors. If the residues have misled about them, a survey does, with the same inverses
    /// and the same determinant.
    fn by_one_factor(mut self, cofactor_bits: u64, wanted: Wanted, run: &Run<'_>) -> Result<Found> {
        // A denominator found early is proved only by its numerators.
        let needs_column = self.guess.proved != Proved::Denominator || wanted == Wanted::Projection;
        let projection = needs_column.then(|| self.deflation.project(1, &self.guess, run)).transpose()?;
        let mut columns = projection.as_ref().map(|projection| projection.columns.clone());
        let largest = self.deflation.evidence.divisor().clone();
        let determinant = self.deflation.determinant(projection, run)?.abs();
        let divisors = if determinant.bits() > largest.bits() + cofactor_bits + SETTLED_BITS {
            let solver = self.known.solver(self.a, &self.norms, run)?;
            let mut deflation = Deflation::with_solver(self.a, self.norms, solver, Strategy::Full, run)?;
            let Survey { divisors, projection } = survey(&mut deflation, self.guess, widening(run), run)?;
            columns = Some(projection.columns);
            divisors
        } else {
            [vec![Integer::ONE; self.a.rows() - 1], vec![largest]].concat()
        };
        Ok(Found { factors: complete(self.a, Candidate::Divisors(divisors), &determinant, run)?, projection: columns })
    }

    fn by_survey(mut self, run: &Run<'_>) -> Result<Found> {
        drop(self.known);
        let Survey { divisors, projection } = survey(&mut self.deflation, self.guess, widening(run), run)?;
        let columns = projection.columns.clone();
        let determinant = self.deflation.determinant(Some(projection), run)?.abs();
        let factors = complete(self.a, Candidate::Divisors(divisors), &determinant, run)?;
        Ok(Found { factors, projection: Some(columns) })
    }
}

fn widening(run: &Run<'_>) -> Widening {
    match run.options.smith_method {
        SmithMethod::Engineered => Widening::Never,
        SmithMethod::Projection => Widening::ToAWord,
        _ => Widening::ByCost,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::context::Options;
    use crate::modular::{Primes, Ring};
    use crate::testing::{planted, random_matrix, rng, with_run};

    fn route_and_factors(a: &IntMatrix) -> (Route, Vec<Integer>) {
        with_run(|run| {
            let norms = Norms::of(a.view());
            let solver = Solver::new(a, &norms, run)?.unwrap();
            let mut job = Job::new(a, norms, solver, run)?;
            Ok((job.route(run)?, job.finish(Wanted::Factors, run)?.factors))
        })
    }

    #[test]
    fn each_route_has_its_ground() {
        assert!(matches!(route_and_factors(&random_matrix(70, 70, 8, &mut rng(1))).0, Route::OneFactor { .. }));
        let powers: Vec<Integer> = (0..90).map(|i| Integer::from(7).pow(i)).collect();
        assert_eq!(route_and_factors(&planted(90, 90, &powers, 1, &mut rng(2))), (Route::WholeInverse, powers));
        let halves: Vec<Integer> = (0..70).map(|i| Integer::from(6).pow(i / 35)).collect();
        assert_eq!(route_and_factors(&planted(70, 70, &halves, 1, &mut rng(3))), (Route::Survey, halves));
    }

    #[test]
    fn a_cofactor_that_is_one_modulo_the_first_primes_does_not_pass_for_one() {
        let factor = Primes::descending().take(12).unwrap().iter().map(Ring::modulus).product::<Integer>() + 1;
        let factors: Vec<Integer> = (0..20).map(|i| factor.pow(u64::from(i >= 15))).collect();
        let a = planted(20, 20, &factors, 2, &mut rng(1));
        assert_eq!(route_and_factors(&a), (Route::OneFactor { cofactor_bits: 1 }, factors));

        let form = a.smith_form_with(&Options::new().smith_method(SmithMethod::Projection)).unwrap();
        let count = |name| form.report().steps().iter().filter(|step| step.name() == name).count();
        assert_eq!(count("solver from a known inverse"), 1, "{}", form.report());
        assert!(count("modular inverse") <= 1 + count("removal"), "{}", form.report());
    }
}
