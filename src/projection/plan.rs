//! Chooses the adaptive loop's steps by estimated cost, in nanoseconds. No choice bears on the result.

use super::abbott_fieker::{Goal, Step};
use super::deflation::{Deflation, Strategy};
use super::quotient::Projection;
use super::{inverse, moduli};
use crate::context::Run;
use crate::ffi::Integer;
use crate::matrix::RationalMatrix;
use crate::modular::iliopoulos::moduli::part_at;
use crate::modular::{Arithmetic, FloatRing, with_ring};
use crate::solve::{Guess, Proved, Solver};
use crate::tuning::elimination_cost;
use crate::tuning::projection::{
    COLUMNS_A_FACTOR, CONVINCING_BITS, FIRST_WIDTH, GUESS_COLUMNS, HINT_PATIENCE, INVERSE_MIN_SHARE,
    LONG_NUMERATOR_BITS, MISSED_COFACTOR_BITS, MODULAR_ADVANTAGE, MODULAR_COLUMN_SHARE, NARROW_WIDTH, ONE_FACTOR_ROOM,
    REGRET_SHARE, SHORT_COFACTOR_BITS, SHORTENING_ADVANTAGE, WIDTH_GROWTH, assembly_cost, extraction_cost,
    long_images_cost, modular_hermite_cost, removal_cost, survey_cost,
};

/// A way to work on the determinant's proof without finding factors.
pub(super) enum Proof {
    /// Try a floating-point bound.
    Bound,
    /// Fix the determinant by remaindering.
    Remaindering,
    /// Put the value that has settled to a Monte Carlo test.
    Test,
}

pub(super) struct Planner {
    goal: Goal,
    /// The number of rounds since a factor was last found.
    barren: u32,
    /// The number of columns in the last projection.
    width: usize,
    /// The time of the steps so far.
    spent: f64,
}

impl Planner {
    pub(super) fn new(goal: Goal) -> Self {
        Self { goal, barren: 0, width: 0, spent: 0.0 }
    }

    pub(super) fn goal(&self) -> Goal {
        self.goal
    }

    /// Whether a guessed denominator may still be used as a modulus.
    fn trusts_guesses(&self) -> bool {
        self.barren < HINT_PATIENCE
    }

    /// Ends a round, which has `found` a factor or not, and gives the first step of the next.
    pub(super) fn next_round(&mut self, deflation: &Deflation<'_>, found: bool, moduli: Vec<Integer>) -> Step {
        self.barren = if found { 0 } else { self.barren + 1 };
        self.first_step(deflation, moduli)
    }

    /// The first step of all. A projection that the caller has taken stands in for a guess, if it shows a factor.
    pub(super) fn start(&self, deflation: &Deflation<'_>, projection: Option<Projection>) -> Step {
        match (self.first_step(deflation, Vec::new()), projection) {
            (Step::Guess, Some(projection)) if !projection.columns.denominator.is_one() => Step::Extract(projection),
            (step, _) => step,
        }
    }

    /// The first step of a round, given moduli that probably cover `det B`.
    pub(super) fn first_step(&self, deflation: &Deflation<'_>, moduli: Vec<Integer>) -> Step {
        if let Some(cofactor) = self.likely_cofactor(deflation, deflation.quotient().product()) {
            if cofactor.is_unit() {
                let known_bits = deflation.evidence.cofactor(deflation.quotient().product()).modulus_bits;
                return if known_bits < CONVINCING_BITS { Step::Confirm } else { Step::Verify };
            }
            if let Some(modulus) = moduli::covering_word(&cofactor) {
                return Step::Reduce { modulus, later: Vec::new() };
            }
        }
        let likely = Guess {
            denominator: moduli.iter().product(),
            numerator_bits: inverse_bits(deflation),
            proved: Proved::Nothing,
            lattice: None,
        };
        let projecting = guessing_cost(deflation) + self.projection_cost(deflation, &likely);
        let is_cheaper = reduction_cost(deflation, &moduli) < MODULAR_ADVANTAGE * projecting;
        (self.trusts_guesses() && is_cheaper).then(|| reduce(moduli)).flatten().unwrap_or(Step::Guess)
    }

    /// How to find the factors of which `guess` tells.
    pub(super) fn after_guess(&self, deflation: &Deflation<'_>, guess: Guess) -> Step {
        let quotient = deflation.quotient();
        let projecting = self.projection_cost(deflation, &guess);
        let is_wide = self.next_width(deflation, &guess) > NARROW_WIDTH;
        if let Some(step) = is_wide.then(|| self.without_factors(deflation, &guess)).flatten() {
            return step;
        }
        if self.trusts_guesses() && (is_wide || guess.denominator.to_i64().is_some()) {
            let moduli = moduli::factors(&guess.denominator);
            // A modular form takes all that its modulus covers, and a projection may leave some.
            let is_one_word = moduli.len() == 1 && guess.denominator <= FloatRing::MAX_MODULUS;
            let is_cheaper = reduction_cost(deflation, &moduli) < MODULAR_ADVANTAGE * projecting;
            if let Some(step) = (is_cheaper || is_wide && is_one_word).then(|| reduce(moduli)).flatten() {
                return step;
            }
        }
        let is_long = guess.numerator_bits > 2 * guess.denominator.bits() + LONG_NUMERATOR_BITS;
        let may_shorten = is_long && !quotient.is_shortened() && !quotient.product().is_one();
        if may_shorten && projecting > SHORTENING_ADVANTAGE * quotient.residue_cost() {
            return Step::Shorten(guess.numerator_bits);
        }
        Step::Project(guess)
    }

    /// A determinant does not need the triangular factors, and many of them are dear. Under a tight bound a divisor is as
    /// good, and otherwise the inverse may be cheaper than finding and verifying them.
    fn without_factors(&self, deflation: &Deflation<'_>, guess: &Guess) -> Option<Step> {
        if self.goal != Goal::Determinant || deflation.strategy() != Strategy::Full || self.barren > 0 {
            return None;
        }
        if deflation.evidence.has_tight_bound() {
            return Some(Step::Survey(guess.clone()));
        }
        let (n, norms) = (deflation.quotient().order(), deflation.quotient().norms());
        let width = n.min(room(deflation, guess) as usize);
        let projecting =
            columns_cost(deflation, guess, width) + removal_cost(n, width, norms.row_sum_bits) + Solver::cost(n, norms);
        let finding = projecting.min(reduction_cost(deflation, &moduli::factors(&guess.denominator)));
        let verifying = deflation.quotient().residue_cost();
        if finding < INVERSE_MIN_SHARE * verifying {
            return None;
        }
        inverse::cost_within(deflation, guess, finding + verifying).map(|_| Step::Invert(guess.clone()))
    }

    /// `det A / divisor` if that is known, or if the residues show a short value and have not misled about this `B`.
    fn likely_cofactor(&self, deflation: &Deflation<'_>, divisor: &Integer) -> Option<Integer> {
        if self.barren > 0 {
            return None;
        }
        match deflation.evidence.determinant() {
            Some(determinant) => divisor.divides(&determinant).then(|| determinant.div_exact(divisor)),
            None => {
                let cofactor = deflation.evidence.cofactor(divisor);
                cofactor.seems_settled().then_some(cofactor.value)
            }
        }
    }

    /// A modulus for the whole of `det B` at the few primes at which a narrow projection falls short of it.
    pub(super) fn missed_modulus(&self, deflation: &Deflation<'_>, projection: &Projection) -> Option<Integer> {
        let RationalMatrix { numerators, denominator } = &projection.columns;
        if projection.is_inverse || numerators.cols() > NARROW_WIDTH {
            return None;
        }
        let rest = self.likely_cofactor(deflation, &(deflation.quotient().product() * denominator))?.abs();
        (rest > 1 && rest.bits() <= MISSED_COFACTOR_BITS)
            .then(|| moduli::covering_word(&part_at(&(denominator * &rest), &rest)))?
    }

    /// The width of the projection that is taken now.
    pub(super) fn widen(&mut self, deflation: &Deflation<'_>, guess: &Guess) -> usize {
        self.width = self.next_width(deflation, guess);
        self.width
    }

    /// One column if the guess seems to be all that is left, or leaves what a modular form takes for less than a second
    /// column. Otherwise a few times the number of such denominators that
    /// the bound has room for, but only a few times the last width. Each barren round doubles the least width.
    fn next_width(&self, deflation: &Deflation<'_>, guess: &Guess) -> usize {
        let quotient = deflation.quotient();
        let room = room(deflation, guess);
        let width = match self.likely_cofactor(deflation, &(quotient.product() * &guess.denominator)) {
            Some(rest) if rest.is_unit() => 1,
            Some(rest) if rest.bits() <= SHORT_COFACTOR_BITS => {
                let is_cheaper = form_cost(deflation, &rest.abs()) < columns_cost(deflation, guess, 1);
                if is_cheaper { 1 } else { NARROW_WIDTH }
            }
            _ if room < ONE_FACTOR_ROOM => NARROW_WIDTH,
            _ => ((COLUMNS_A_FACTOR * room) as usize).min(FIRST_WIDTH.max(WIDTH_GROWTH * self.width)),
        };
        width.max(2usize.saturating_pow(self.barren)).min(quotient.order())
    }

    /// The work on the proof that is worth doing before `step`, while the determinant is not known.
    pub(super) fn cheaper_proof(&self, deflation: &Deflation<'_>, step: &Step, run: &Run<'_>) -> Option<Proof> {
        let (evidence, quotient) = (&deflation.evidence, deflation.quotient());
        let is_verifying = matches!(step, Step::Verify);
        let wants_proof = is_verifying || self.goal == Goal::Determinant;
        let remaindering = evidence.closing_cost();
        let testing = evidence.testing_cost(run).filter(|_| wants_proof).unwrap_or(f64::INFINITY);

        // The first guess is cheaper than a bound, and may leave so little that the bound is not worth it.
        if (is_verifying || !self.is_starting(deflation)) && bound_is_cheapest(deflation, testing) {
            return Some(Proof::Bound);
        }
        if testing <= remaindering && (!is_verifying || testing <= quotient.residue_cost()) {
            return Some(Proof::Test);
        }
        // Counting a part of what is spent bounds the loss when the estimates keep promising too much.
        let regret = if self.goal == Goal::Determinant { REGRET_SHARE * self.spent } else { 0.0 };
        (wants_proof && remaindering <= self.outlook(deflation, step) + regret).then_some(Proof::Remaindering)
    }

    fn is_starting(&self, deflation: &Deflation<'_>) -> bool {
        self.spent == 0.0 && deflation.quotient().inverse_bits().is_none()
    }

    /// The time until `step` brings the proof nearer. If the proved divisor is about all of the determinant already,
    /// only the high-order residue can.
    fn outlook(&self, deflation: &Deflation<'_>, step: &Step) -> f64 {
        let rest = self.likely_cofactor(deflation, deflation.evidence.divisor());
        let is_complete = rest.is_some_and(|rest| rest.bits() <= SHORT_COFACTOR_BITS);
        let further = match step {
            Step::Verify | Step::Invert(_) => 0.0,
            _ if is_complete => deflation.quotient().residue_cost(),
            Step::Reduce { later, .. } => reduction_cost(deflation, later),
            _ => 0.0,
        };
        self.cost(deflation, step) + further
    }

    /// Counts `step` as taken.
    pub(super) fn charge(&mut self, deflation: &Deflation<'_>, step: &Step) {
        self.spent += self.cost(deflation, step);
    }

    fn cost(&self, deflation: &Deflation<'_>, step: &Step) -> f64 {
        match step {
            Step::Guess => guessing_cost(deflation),
            Step::Choose(_) => 0.0,
            Step::Confirm => elimination_cost(deflation.quotient().order()),
            Step::Invert(guess) => {
                let quotient = deflation.quotient();
                long_images_cost(quotient.order(), quotient.norms().mean_bits, guess.denominator.bits())
                    + inverse::cost_within(deflation, guess, f64::INFINITY).unwrap_or(f64::INFINITY)
            }
            Step::Project(guess) => self.projection_cost(deflation, guess),
            Step::Survey(guess) => {
                survey_cost(deflation.quotient().order(), deflation.bit_cost(), guess.numerator_bits)
            }
            Step::Extract(projection) => {
                extraction_cost(projection.columns.numerators.shape(), projection.columns.denominator.bits())
            }
            Step::Reduce { modulus, .. } => reduction_cost(deflation, std::slice::from_ref(modulus)),
            Step::Shorten(_) | Step::Verify => deflation.quotient().residue_cost(),
        }
    }

    fn projection_cost(&self, deflation: &Deflation<'_>, guess: &Guess) -> f64 {
        columns_cost(deflation, guess, self.next_width(deflation, guess))
    }
}

/// Whether the next floating-point bound costs less than remaindering, the high-order residue and `rival`.
pub(super) fn bound_is_cheapest(deflation: &Deflation<'_>, rival: f64) -> bool {
    let least = rival.min(deflation.evidence.closing_cost()).min(deflation.quotient().residue_cost());
    deflation.strategy() == Strategy::Full && deflation.evidence.tightening_cost().is_some_and(|cost| cost < least)
}

/// How many denominators like this one the bound has room for.
fn room(deflation: &Deflation<'_>, guess: &Guess) -> f64 {
    let bits = deflation.evidence.bound_bits().saturating_sub(deflation.quotient().product().bits());
    bits as f64 / guess.denominator.bits() as f64
}

/// A projection of this width and its `hcol`.
fn columns_cost(deflation: &Deflation<'_>, guess: &Guess, width: usize) -> f64 {
    let n = deflation.quotient().order();
    let column = deflation.bit_cost() * guess.numerator_bits as f64 + assembly_cost(n, guess.numerator_bits);
    width as f64 * column + extraction_cost((n, width), guess.denominator.bits())
}

/// The step that works through these moduli, the last one first, unless there are none.
fn reduce(mut moduli: Vec<Integer>) -> Option<Step> {
    Some(Step::Reduce { modulus: moduli.pop()?, later: moduli })
}

fn inverse_bits(deflation: &Deflation<'_>) -> u64 {
    deflation.quotient().inverse_bits().unwrap_or(deflation.quotient().norms().hadamard_bits())
}

fn guessing_cost(deflation: &Deflation<'_>) -> f64 {
    deflation.quotient().factoring_cost() + GUESS_COLUMNS * deflation.bit_cost() * inverse_bits(deflation) as f64
}

/// The modular forms and their removal.
fn reduction_cost(deflation: &Deflation<'_>, moduli: &[Integer]) -> f64 {
    let n = deflation.quotient().order();
    let removal = removal_cost(n, n / MODULAR_COLUMN_SHARE, deflation.quotient().norms().row_sum_bits);
    moduli.iter().map(|modulus| form_cost(deflation, modulus) + removal).sum()
}

fn form_cost(deflation: &Deflation<'_>, modulus: &Integer) -> f64 {
    modular_hermite_cost(deflation.quotient().order(), modulus.bits(), with_ring!(modulus, |ring| ring.term_cost()))
}
