//! What is left of a nonsingular matrix: the `B` of `A = B·Tₖ⋯T₁`.
//!
//! Each `Tᵢ` is the Hermite basis of a lattice that contains the rows of the `B` before it: a minimal denominator of some
//! `B⁻¹·V`, or a Hermite form of `B` modulo something. So `∏ det Tᵢ` divides `det A`, and when it reaches `|det A|` the
//! product spans the row lattice of `A`.

use std::borrow::Cow;

use rand::RngExt;

use super::{hcol, removal};
use crate::certify::Residue;
use crate::context::Run;
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Norms, RationalMatrix, Triangular};
use crate::modular::{FloatRing, modular_hermite, multiply};
use crate::solve::{Dividend, Guess, Solver};
use crate::tuning::projection::{INVERSE_SLACK_BITS, removal_cost, unfactored_bit_cost};
use crate::tuning::{INVERSE_ELIMINATIONS, LIFTING_BATCH, elimination_cost};

/// The entries of a random `V` are from minus this to just below it.
const WEIGHT_LIMIT: i32 = 8;

/// `B⁻¹·V`.
#[derive(Clone)]
pub(crate) struct Projection {
    pub(crate) columns: RationalMatrix,
    /// Whether `V` is the identity, so that no factor of `B` can be missed.
    pub(crate) is_inverse: bool,
}

/// Random right-hand sides, as rows.
pub(super) fn random_sides(count: usize, order: usize, run: &Run<'_>) -> IntMatrix {
    let mut rng = run.rng();
    IntMatrix::build(count, order, |_, _| rng.random_range(-WEIGHT_LIMIT..WEIGHT_LIMIT).into())
}

/// What is known of the length of the numerators of `B⁻¹`.
enum Inverse {
    Unmeasured,
    Measured {
        bits: u64,
    },
    /// With the transpose of a high-order residue `R`. `B⁻¹·R·V` has the same minimal denominator as some `B⁻¹·V′`, and
    /// short numerators.
    Shortened {
        bits: Option<u64>,
        residue: IntMatrix,
    },
}

pub(super) struct Quotient<'a> {
    /// `B`, once all the factors are removed from it.
    matrix: Cow<'a, IntMatrix>,
    norms: Norms,
    factors: Vec<Triangular>,
    /// How many are removed. That waits until `B` is needed, since the last `B` often is not.
    removed: usize,
    /// The product of the factors' determinants.
    product: Integer,
    /// Made when it is first needed for the present `B`.
    solver: Option<Solver>,
    /// A prime that does not divide `det A`, and so serves every `B`.
    prime: FloatRing,
    inverse: Inverse,
    /// The right-hand sides of the last guess about the present `B`, until a projection takes them.
    guessed_sides: Option<IntMatrix>,
}

impl<'a> Quotient<'a> {
    pub(super) fn new(a: &'a IntMatrix, norms: Norms, solver: Solver) -> Self {
        let prime = solver.prime();
        Self { solver: Some(solver), ..Self::unfactored(a, norms, prime) }
    }

    /// For a prime that does not divide `det A`.
    pub(super) fn unfactored(a: &'a IntMatrix, norms: Norms, prime: FloatRing) -> Self {
        Self {
            matrix: Cow::Borrowed(a),
            norms,
            factors: Vec::new(),
            removed: 0,
            product: Integer::ONE,
            prime,
            solver: None,
            inverse: Inverse::Unmeasured,
            guessed_sides: None,
        }
    }

    pub(super) fn order(&self) -> usize {
        self.matrix.rows()
    }

    pub(super) fn norms(&self) -> &Norms {
        &self.norms
    }

    /// `∏ det Tᵢ`.
    pub(super) fn product(&self) -> &Integer {
        &self.product
    }

    /// The length of the numerators in the last projection that was not shortened.
    pub(super) fn inverse_bits(&self) -> Option<u64> {
        match self.inverse {
            Inverse::Unmeasured => None,
            Inverse::Measured { bits } => Some(bits),
            Inverse::Shortened { bits, .. } => bits,
        }
    }

    pub(super) fn is_shortened(&self) -> bool {
        matches!(self.inverse, Inverse::Shortened { .. })
    }

    /// Takes the Hermite basis of a lattice that contains the rows of `B`.
    pub(super) fn divide(&mut self, factor: Triangular) {
        self.product *= factor.determinant();
        self.factors.push(factor);
        self.solver = None;
        self.guessed_sides = None;
    }

    fn remove_factors(&mut self, run: &Run<'_>) -> Result<()> {
        while let Some(factor) = self.factors.get(self.removed) {
            removal::remove(self.matrix.to_mut(), factor, run)?;
            self.norms = Norms::of(self.matrix.view());
            self.removed += 1;
        }
        Ok(())
    }

    /// `B`.
    pub(super) fn matrix(&mut self, run: &Run<'_>) -> Result<&IntMatrix> {
        self.remove_factors(run)?;
        Ok(&self.matrix)
    }

    /// `B` and its solver.
    fn factored(&mut self, run: &Run<'_>) -> Result<(&IntMatrix, &Solver)> {
        self.remove_factors(run)?;
        let solver = match self.solver.take() {
            Some(solver) => solver,
            None => Solver::of_nonsingular(&self.matrix, &self.norms, self.prime, run)?,
        };
        Ok((&self.matrix, self.solver.insert(solver)))
    }

    fn shortened(&self, sides: IntMatrix, run: &Run<'_>) -> Result<IntMatrix> {
        match &self.inverse {
            Inverse::Shortened { residue, .. } => multiply(&sides, residue, run),
            _ => Ok(sides),
        }
    }

    /// Guesses the denominator of one projection, from a few combinations of its entries.
    pub(super) fn guess(&mut self, dividend: Dividend, run: &Run<'_>) -> Result<Guess> {
        let count = self.factored(run)?.1.sides();
        let sides = self.shortened(random_sides(count, self.order(), run), run)?;
        let guess = self.factored(run)?.1.guess(&sides, dividend, run)?;
        if !self.is_shortened() {
            self.inverse = Inverse::Measured { bits: guess.numerator_bits };
        }
        self.guessed_sides = Some(sides);
        Ok(guess)
    }

    /// `B⁻¹·V` for a random `V` of `width` columns, or for the identity if that has no more.
    pub(super) fn project(&mut self, width: usize, guess: &Guess, run: &Run<'_>) -> Result<Projection> {
        let step = run.step("projection");
        let is_inverse = width >= self.order();
        let sides = match self.guessed_sides.take() {
            _ if is_inverse => self.shortened(IntMatrix::unit(self.order()), run)?,
            // The guess knows the most about these.
            Some(sides) if width <= sides.rows() => IntMatrix::from_view(sides.view().block(..width, ..)),
            _ => self.shortened(random_sides(width, self.order(), run), run)?,
        };
        let (matrix, solver) = self.factored(run)?;
        let RationalMatrix { numerators, denominator } = solver.solve_rows(matrix, &sides, Some(guess), run)?;
        step.note(format_args!("{} columns, denominator of {} bits", sides.rows(), denominator.bits()));
        Ok(Projection { columns: RationalMatrix { numerators: numerators.into_transpose(), denominator }, is_inverse })
    }

    /// The denominator of all of `B⁻¹`, whose numerators are dropped a batch at a time.
    pub(super) fn inverse_denominator(&mut self, guess: &Guess, run: &Run<'_>) -> Result<Integer> {
        let _step = run.step("denominator of the inverse");
        let (matrix, solver) = self.factored(run)?;
        let n = matrix.rows();
        let batch = n.div_ceil(n.div_ceil(LIFTING_BATCH));
        let mut denominator = Integer::ONE;
        for first in (0..n).step_by(batch) {
            let units = IntMatrix::build(batch.min(n - first), n, |i, j| u8::from(first + i == j).into());
            denominator = denominator.lcm(&solver.solve_rows(matrix, &units, Some(guess), run)?.denominator);
        }
        Ok(denominator)
    }

    /// The Hermite form of `B` modulo a positive number.
    pub(super) fn modular_form(&mut self, modulus: &Integer, run: &Run<'_>) -> Result<Triangular> {
        self.remove_factors(run)?;
        let step = run.step("modular Hermite form");
        let form = modular_hermite(self.matrix.view(), modulus, run)?;
        let found = form.determinant().bits() - 1;
        step.note(format_args!("modulus of {} bits, {found} bits in {} columns", modulus.bits(), form.columns().len()));
        Ok(form)
    }

    /// Lifts the high-order residue of `B` past an inverse of `bits` bits, or else as far as decides unimodularity.
    /// Returns whether it vanished, which proves `B` unimodular. Otherwise it shortens the projections from now on.
    pub(super) fn lift_residue(&mut self, bits: Option<u64>, run: &Run<'_>) -> Result<bool> {
        self.remove_factors(run)?;
        let step = run.step("high-order residue");
        let likely_bits = self.inverse_bits().map_or(0, |bits| bits + INVERSE_SLACK_BITS);
        let start = Residue::start(&self.matrix, &self.norms, likely_bits, false, run)?;
        let mut residue = start.ok_or_else(|| Error::internal("a quotient is singular"))?;
        residue.lift_past(bits.unwrap_or(self.norms.hadamard_bits()), run)?;
        let vanished = residue.is_zero();
        step.note(format_args!("{} at exponent {}", if vanished { "zero" } else { "not zero" }, residue.precision().1));
        if !vanished {
            let residue = residue.to_matrix(run)?.into_transpose();
            self.inverse = Inverse::Shortened { bits: self.inverse_bits(), residue };
        }
        Ok(vanished)
    }

    /// The Hermite form of `Tₖ⋯T₁`.
    pub(super) fn into_form(mut self, run: &Run<'_>) -> Result<Triangular> {
        let _step = run.step("combining the factors");
        let order = self.order();
        let factors = std::mem::take(&mut self.factors);
        drop(self);
        hcol::combine(order, factors, run)
    }

    /// The time to bring `B` up to date, in nanoseconds.
    pub(super) fn removal_cost(&self) -> f64 {
        let cost = |factor: &Triangular| removal_cost(self.order(), factor.columns().len(), self.norms.row_sum_bits);
        self.factors[self.removed..].iter().map(cost).sum()
    }

    /// The time until `B` has a solver.
    pub(super) fn factoring_cost(&self) -> f64 {
        match self.solver {
            Some(_) => 0.0,
            None => self.removal_cost() + INVERSE_ELIMINATIONS * elimination_cost(self.order()),
        }
    }

    /// The time for one bit of one solution.
    pub(super) fn bit_cost(&self) -> f64 {
        self.solver.as_ref().map_or_else(|| unfactored_bit_cost(self.order(), self.norms.mean_bits), Solver::bit_cost)
    }

    /// The time of [`Self::lift_residue`].
    pub(super) fn residue_cost(&self) -> f64 {
        let bits = self.inverse_bits().unwrap_or(self.norms.hadamard_bits() / 2);
        self.removal_cost() + Residue::cost(self.order(), &self.norms, bits)
    }
}
