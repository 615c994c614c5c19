//! The projection loop (Pauderis and Storjohann, 2013; Abbott and Fieker, 2024).
//!
//! It keeps `A = B·Tₖ⋯T₁`, where each `Tᵢ` is the Hermite basis of a lattice that contains the rows of the `B` before it:
//! a minimal denominator of some `B⁻¹·V`, or a Hermite form of `B` modulo something. So `∏ det Tᵢ` divides `det A`, and
//! when it reaches `|det A|` the product spans the row lattice of `A`. `plan` chooses the steps.

use std::borrow::Cow;

use rand::RngExt;

use super::plan::Action;
use super::{hcol, moduli, removal};
use crate::certify::{Evidence, Residue};
use crate::context::Run;
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Norms, RationalMatrix, Triangular};
use crate::modular::{modular_hermite, multiply};
use crate::solve::{Guess, Solver};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    Determinant,
    /// Every factor must be found, and not only their product's determinant.
    Hermite,
}

/// Which steps the loop may take.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Strategy {
    /// Projections and the high-order residue.
    PauderisStorjohann,
    /// Also remaindering and modular Hermite forms.
    AbbottFieker,
    /// Also the floating-point bounds.
    Full,
}

pub(crate) struct Deflation<'a> {
    pub(crate) evidence: Evidence<'a>,
    pub(super) strategy: Strategy,
    /// `B`, with the last factor still in it if `pending`.
    pub(super) work: Cow<'a, IntMatrix>,
    pub(super) norms: Norms,
    pub(super) pending: bool,
    factors: Vec<Triangular>,
    /// The product of the factors' determinants.
    pub(super) found: Integer,
    pub(super) solver: Option<Solver>,
    /// What a projection of `B` looks like.
    pub(super) guess: Option<Guess>,
    /// The length of the numerators in the last projection that was not shortened: about that of `B⁻¹`.
    pub(super) inverse_bits: Option<u64>,
    /// A projection that has not been through `hcol` yet.
    pub(super) sample: Option<RationalMatrix>,
    /// The number of columns in the last projection.
    pub(super) width: usize,
    /// A high-order residue `R`. `B⁻¹·R·V` generates the same lattice as `B⁻¹·V`, with short numerators.
    pub(super) residue: Option<IntMatrix>,
    /// Moduli that probably cover what is left, the next one last.
    pub(super) moduli: Vec<Integer>,
    /// Whether the residues have misled since the last factor was found.
    pub(super) misled: bool,
}

impl<'a> Deflation<'a> {
    /// `None` if `a`, which is square and not empty, is proved singular.
    pub(crate) fn new(a: &'a IntMatrix, norms: Norms, strategy: Strategy, run: &Run<'_>) -> Result<Option<Self>> {
        let Some(solver) = Solver::new(a, &norms, run)? else { return Ok(None) };
        let mut evidence = Evidence::new(a, &norms);
        evidence.add_residues(&solver.determinants, run)?;
        Ok(Some(Self {
            evidence,
            strategy,
            work: Cow::Borrowed(a),
            norms,
            pending: false,
            factors: Vec::new(),
            found: Integer::ONE,
            solver: Some(solver),
            guess: None,
            inverse_bits: None,
            sample: None,
            width: 0,
            residue: None,
            moduli: Vec::new(),
            misled: false,
        }))
    }

    /// `A⁻¹·V` for a random `V` of `width` columns, before the loop has run. Its denominator goes into the evidence.
    pub(crate) fn project(&mut self, width: usize, run: &Run<'_>) -> Result<RationalMatrix> {
        let (step, v) = (run.step("projection"), self.right_hand_sides(width, run)?);
        let guess = self.guess.clone().map_or_else(|| self.guess(run), Ok)?;
        let solver = self.solver.as_ref().ok_or_else(|| Error::internal("a guess without a solver"))?;
        let RationalMatrix { numerators, denominator } = solver.solve_rows(&self.work, &v, Some(&guess), run)?;
        self.evidence.add_divisor(&(&self.found * &denominator));
        step.note(format_args!("{width} columns, denominator of {} bits", denominator.bits()));
        self.guess = Some(Guess { denominator: denominator.lcm(&guess.denominator), proved: false, ..guess });
        Ok(RationalMatrix { numerators: numerators.into_transpose(), denominator })
    }

    /// Runs the loop until the determinant is proved, or accepted under Monte Carlo.
    pub(crate) fn determinant(&mut self, run: &Run<'_>) -> Result<Integer> {
        self.drive(Goal::Determinant, run)
    }

    pub(crate) fn hermite(mut self, run: &Run<'_>) -> Result<Triangular> {
        self.drive(Goal::Hermite, run)?;
        let (_step, order, factors) =
            (run.step("combining the factors"), self.work.rows(), std::mem::take(&mut self.factors));
        drop(self);
        hcol::combine(order, factors, run)
    }

    fn drive(&mut self, goal: Goal, run: &Run<'_>) -> Result<Integer> {
        let (mut known, mut spent) = (None, 0.0);
        loop {
            known = self.evidence.determinant().or(known);
            if let Some(determinant) = known.take_if(|known| goal == Goal::Determinant || known.abs() == self.found) {
                return Ok(determinant);
            }
            let (action, cost) = self.plan(goal, known.as_ref(), spent, run);
            spent += cost;
            match action {
                Action::Tighten => self.evidence.tighten(run)?,
                Action::Remainder => known = Some(self.evidence.close(run)?),
                Action::Test => known = self.evidence.test(run)?,
                Action::Guess => drop(self.guess(run)?),
                Action::Project(width) => (self.width, self.sample) = (width, Some(self.project(width, run)?)),
                Action::Extract => self.extract(run)?,
                Action::Modular(moduli) => self.modular(moduli, run)?,
                Action::Lift(bits) => {
                    if self.lift(bits, run)? {
                        // B is unimodular, and an odd prime tells 1 from −1.
                        return Ok(self.evidence.cofactor(&self.found).value * &self.found);
                    }
                }
            }
            run.checkpoint()?;
        }
    }

    fn add_factor(&mut self, factor: Triangular) {
        (self.guess, self.misled) = (None, factor.columns().is_empty());
        if !self.misled {
            self.found *= factor.determinant();
            self.evidence.add_divisor(&self.found);
            self.factors.push(factor);
            (self.pending, self.solver) = (true, None);
        }
    }

    /// Removes the last factor from `B`. This waits until `B` is needed, since the last one often is not.
    fn settle(&mut self, run: &Run<'_>) -> Result<()> {
        if let (true, Some(factor)) = (std::mem::take(&mut self.pending), self.factors.last()) {
            removal::remove(self.work.to_mut(), factor, run)?;
            self.norms = Norms::of(self.work.view());
        }
        Ok(())
    }

    /// Random right-hand sides, as rows.
    fn right_hand_sides(&self, count: usize, run: &Run<'_>) -> Result<IntMatrix> {
        let mut rng = run.rng();
        let v = IntMatrix::build(count, self.work.rows(), |_, _| rng.random_range(-8..8).into());
        self.residue.as_ref().map_or(Ok(v.clone()), |residue| multiply(&v, residue, run))
    }

    /// Guesses the denominator of one projection of `B`, from a few combinations of its entries.
    pub(crate) fn guess(&mut self, run: &Run<'_>) -> Result<Guess> {
        self.settle(run)?;
        let solver = match self.solver.take() {
            Some(solver) => solver,
            None => {
                Solver::new(&self.work, &self.norms, run)?.ok_or_else(|| Error::internal("a quotient is singular"))?
            }
        };
        let guess = solver.guess(&self.right_hand_sides(solver.sides(), run)?, run)?;
        if guess.proved {
            self.evidence.add_divisor(&(&self.found * &guess.denominator));
        }
        if self.residue.is_none() {
            self.inverse_bits = Some(guess.numerator_bits);
        }
        self.solver = Some(solver);
        Ok(self.guess.insert(guess).clone())
    }

    fn extract(&mut self, run: &Run<'_>) -> Result<()> {
        let (step, Some(sample)) = (run.step("hcol"), self.sample.take()) else { return Ok(()) };
        let slices = hcol::of_columns(sample, run)?;
        // If the columns ran out before the denominators did, the last two are about a multiple of what is left.
        let last = slices.iter().rev().take(2).fold(Integer::ONE, |all, slice| all.lcm(&slice.determinant()));
        self.moduli = if slices.len() == self.width && self.width > 2 { moduli::factors(&last) } else { Vec::new() };
        let factor = hcol::combine(self.work.rows(), slices, run)?;
        step.note(format_args!("{} bits in {} columns", factor.determinant().bits() - 1, factor.columns().len()));
        self.add_factor(factor);
        Ok(())
    }

    /// Takes the Hermite form of `B` modulo the last of the moduli, and keeps the others for later.
    fn modular(&mut self, mut moduli: Vec<Integer>, run: &Run<'_>) -> Result<()> {
        let modulus = moduli.pop().unwrap_or(Integer::ONE);
        self.settle(run)?;
        let step = run.step("modular Hermite form");
        let factor = modular_hermite(self.work.view(), &modulus, run)?;
        step.note(format_args!(
            "modulus of {} bits, {} bits in {} columns",
            modulus.bits(),
            factor.determinant().bits() - 1,
            factor.columns().len()
        ));
        self.moduli = moduli;
        self.add_factor(factor);
        Ok(())
    }

    /// Lifts the high-order residue of `B` past an inverse of `bits` bits, or as far as decides unimodularity.
    /// Returns whether it vanished, and otherwise keeps it.
    fn lift(&mut self, bits: Option<u64>, run: &Run<'_>) -> Result<bool> {
        self.settle(run)?;
        let step = run.step("high-order residue");
        let start = Residue::start(&self.work, &self.norms, self.inverse_bits.map_or(0, |bits| bits + 8), false, run)?;
        let mut residue = start.ok_or_else(|| Error::internal("a quotient is singular"))?;
        residue.lift_past(bits.unwrap_or(self.norms.hadamard_bits()), run)?;
        step.note(format_args!(
            "{} at exponent {}",
            if residue.is_zero() { "zero" } else { "not zero" },
            residue.precision().1
        ));
        if !residue.is_zero() {
            (self.residue, self.guess, self.misled) = (Some(residue.to_matrix(run)?.into_transpose()), None, true);
        }
        Ok(residue.is_zero())
    }
}
