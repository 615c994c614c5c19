//! The steps of the projection loop. Each works on the quotient, and adds what it has proved to the evidence.

use super::abbott_fieker::{self, Goal};
use super::quotient::{Projection, Quotient, random_sides};
use super::{hcol, plan};
use crate::certify::Evidence;
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Norms, RationalMatrix, Triangular};
use crate::modular::{Primes, may_use_wide_primes};
use crate::solve::{Dividend, Guess, Proved, Solver, cramer};

/// Which steps the adaptive loop may take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Strategy {
    /// Projections, the high-order residue, remaindering and modular Hermite forms.
    AbbottFieker,
    /// Also the floating-point bounds.
    Full,
}

pub(crate) struct Deflation<'a> {
    pub(crate) evidence: Evidence<'a>,
    quotient: Quotient<'a>,
    strategy: Strategy,
}

impl<'a> Deflation<'a> {
    /// `None` if `a`, which is square and not empty, is proved singular.
    pub(crate) fn new(a: &'a IntMatrix, norms: Norms, strategy: Strategy, run: &Run<'_>) -> Result<Option<Self>> {
        Solver::new(a, &norms, run)?.map(|solver| Self::with_solver(a, norms, solver, strategy, run)).transpose()
    }

    /// For a matrix that has its solver already.
    pub(crate) fn with_solver(
        a: &'a IntMatrix,
        norms: Norms,
        solver: Solver,
        strategy: Strategy,
        run: &Run<'_>,
    ) -> Result<Self> {
        let mut evidence = Evidence::new(a, &norms, run);
        evidence.add_residues(&solver.determinants, run)?;
        Ok(Self { evidence, quotient: Quotient::new(a, norms, solver), strategy })
    }

    /// Runs the adaptive loop until the determinant is proved, or accepted under Monte Carlo. It starts from a
    /// projection if the caller has taken one.
    pub(crate) fn determinant(mut self, projection: Option<Projection>, run: &Run<'_>) -> Result<Integer> {
        abbott_fieker::deflate(&mut self, Goal::Determinant, projection, run)
    }

    /// Runs the adaptive loop until every factor is found.
    pub(crate) fn hermite(self, run: &Run<'_>) -> Result<Triangular> {
        self.hermite_from(None, run)
    }

    /// The same from Cramer's rule, which gives the determinant with the first projection, and often leaves no use for a
    /// solver. `None` if lifting is cheaper, as it is taken to be without wide primes, or if the square matrix `a` may be singular.
    pub(crate) fn hermite_by_cramer(a: &'a IntMatrix, norms: &Norms, run: &Run<'_>) -> Result<Option<Triangular>> {
        let n = a.rows();
        let one_side = IntMatrix::zeroed(n, 1);
        let remaindering = cramer::remaindering_time(norms, &one_side, run);
        let lifting = || Solver::cost_against(remaindering, n, norms, 1);
        if !may_use_wide_primes(run)
            || remaindering.is_infinite()
            || !cramer::beats_lifting(norms, &one_side, lifting(), run)
        {
            return Ok(None);
        }
        let side = random_sides(1, n, run).into_transpose();
        let Some((numerators, determinant)) = cramer::minors(a, &side, norms, run)? else { return Ok(None) };
        let deflation = Self::with_determinant(a, norms, &determinant, run)?;
        let projection = Projection { columns: RationalMatrix::new(numerators, determinant), is_inverse: false };
        deflation.hermite_from(Some(projection), run).map(Some)
    }

    /// The same from `det A·A⁻¹·V` and `det A`, for a `V` with columns enough that the loop is seldom needed.
    pub(crate) fn hermite_from_minors(
        a: &'a IntMatrix,
        norms: &Norms,
        (numerators, determinant): (IntMatrix, Integer),
        run: &Run<'_>,
    ) -> Result<Triangular> {
        let index = determinant.abs();
        let factor = hcol::of_minors(RationalMatrix { numerators, denominator: index.clone() }, run)?;
        if factor.determinant() == index {
            return Ok(factor);
        }
        let mut deflation = Self::with_determinant(a, norms, &determinant, run)?;
        deflation.divide(factor);
        deflation.hermite(run)
    }

    fn with_determinant(a: &'a IntMatrix, norms: &Norms, determinant: &Integer, run: &Run<'_>) -> Result<Self> {
        let quotient = Quotient::unfactored(a, norms.clone(), Primes::descending().take_bits(0.0, determinant)?[0]);
        let mut evidence = Evidence::new(a, norms, run);
        evidence.accept(determinant.clone());
        Ok(Self { evidence, quotient, strategy: Strategy::Full })
    }

    fn hermite_from(mut self, projection: Option<Projection>, run: &Run<'_>) -> Result<Triangular> {
        abbott_fieker::deflate(&mut self, Goal::Hermite, projection, run)?;
        drop(self.evidence);
        self.quotient.into_form(run)
    }

    /// Tries the bounds on the determinant that are cheaper than its other proofs.
    pub(crate) fn tighten(&mut self, run: &Run<'_>) -> Result<()> {
        while plan::bound_is_cheapest(self, f64::INFINITY) {
            self.evidence.tighten(run)?;
        }
        Ok(())
    }

    /// Guesses the denominator of one projection of `B`.
    pub(crate) fn guess(&mut self, run: &Run<'_>) -> Result<Guess> {
        self.guess_dividing(Dividend::LargestFactor, run)
    }

    /// The same, or for a determinant perhaps a multiple.
    pub(super) fn guess_dividing(&mut self, dividend: Dividend, run: &Run<'_>) -> Result<Guess> {
        let guess = self.quotient.guess(dividend, run)?;
        if guess.proved == Proved::Denominator || guess.proved == Proved::Order && dividend == Dividend::Determinant {
            self.evidence.add_divisor(&(self.quotient.product() * &guess.denominator));
        }
        Ok(guess)
    }

    /// A projection of `B` with `width` columns, or its inverse if that has no more. The guess affects only the time.
    pub(crate) fn project(&mut self, width: usize, guess: &Guess, run: &Run<'_>) -> Result<Projection> {
        let projection = self.quotient.project(width, guess, run)?;
        self.evidence.add_divisor(&(self.quotient.product() * &projection.columns.denominator));
        Ok(projection)
    }

    /// The largest invariant factor of `B`.
    pub(super) fn inverse_denominator(&mut self, guess: &Guess, run: &Run<'_>) -> Result<Integer> {
        self.quotient.inverse_denominator(guess, run)
    }

    /// The time for one bit of one column of a projection, in nanoseconds.
    pub(super) fn bit_cost(&self) -> f64 {
        self.quotient.bit_cost()
    }

    /// Divides `B` by the Hermite basis of a lattice that contains its rows. Returns whether that changes it.
    pub(super) fn divide(&mut self, factor: Triangular) -> bool {
        let is_proper = !factor.columns().is_empty();
        if is_proper {
            self.quotient.divide(factor);
            self.evidence.add_divisor(self.quotient.product());
        }
        is_proper
    }

    /// Divides `B` by its Hermite form modulo a positive number. Returns whether that changes it.
    pub(super) fn divide_modulo(&mut self, modulus: &Integer, run: &Run<'_>) -> Result<bool> {
        let form = self.quotient.modular_form(modulus, run)?;
        Ok(self.divide(form))
    }

    /// As [`Self::divide_modulo`], keeping a projection of `B` up to date. Its fractions are left uncancelled.
    pub(super) fn divide_modulo_with(
        &mut self,
        modulus: &Integer,
        projection: &mut Projection,
        run: &Run<'_>,
    ) -> Result<bool> {
        let form = self.quotient.modular_form(modulus, run)?;
        form.apply(&mut projection.columns.numerators, run)?;
        Ok(self.divide(form))
    }

    /// Decides it by the high-order residue.
    pub(super) fn is_unimodular(&mut self, run: &Run<'_>) -> Result<bool> {
        self.quotient.lift_residue(None, run)
    }

    /// Takes this many bits off the numerators of later projections. Returns whether that has shown `B` to be unimodular.
    pub(super) fn shorten(&mut self, bits: u64, run: &Run<'_>) -> Result<bool> {
        self.quotient.lift_residue(Some(bits), run)
    }

    /// `det A`, given `|det B|`. An odd prime tells 1 from −1.
    pub(super) fn signed(&self, rest: &Integer) -> Integer {
        let magnitude = rest * self.quotient.product();
        let sign =
            self.evidence.determinant().map_or_else(|| self.evidence.cofactor(&magnitude).value, |x| x.signum().into());
        sign * magnitude
    }

    /// `B`.
    pub(super) fn matrix(&mut self, run: &Run<'_>) -> Result<&IntMatrix> {
        self.quotient.matrix(run)
    }

    pub(super) fn quotient(&self) -> &Quotient<'a> {
        &self.quotient
    }

    pub(super) fn strategy(&self) -> Strategy {
        self.strategy
    }
}
