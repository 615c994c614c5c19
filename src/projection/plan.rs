//! Chooses the loop's next step by estimated cost. Nothing here bears on correctness.

use super::deflation::{Deflation, Goal, Strategy};
use super::moduli;
use crate::certify::Residue;
use crate::context::Run;
use crate::ffi::Integer;
use crate::modular::{Arithmetic, with_ring};
use crate::solve::Guess;
use crate::tuning::{FIRST_WIDTH, big_product, elimination_cost};

pub(super) enum Action {
    /// Try a floating-point bound.
    Tighten,
    /// Fix the determinant by remaindering.
    Remainder,
    /// Put the value that has settled to a Monte Carlo test.
    Test,
    /// Guess the denominator of a projection.
    Guess,
    /// Solve for this many random columns.
    Project(usize),
    /// Take the triangular denominator of the last projection.
    Extract,
    /// Take the Hermite form modulo the last of these.
    Modular(Vec<Integer>),
    /// Lift the high-order residue past this many bits, or until it decides unimodularity.
    Lift(Option<u64>),
}

impl Deflation<'_> {
    /// The next step and its time in nanoseconds. `known` is the determinant if that is settled, and `spent` the
    /// time of the steps so far.
    pub(super) fn plan(&self, goal: Goal, known: Option<&Integer>, spent: f64, run: &Run<'_>) -> (Action, f64) {
        let (action, cost, outlook) = self.deflating_step(known);
        let proving = matches!(action, Action::Lift(None));
        if known.is_some() {
            return (action, cost);
        }
        let closing =
            if self.strategy == Strategy::PauderisStorjohann { f64::INFINITY } else { self.evidence.closing_cost() };
        let testing = self.evidence.testing_cost(run).filter(|_| proving || goal == Goal::Determinant);
        let ending = closing.min(testing.unwrap_or(f64::INFINITY)).min(if proving { cost } else { f64::INFINITY });
        // The first guess is cheaper than the bound, and may leave so little that the bound is not worth it.
        let tightening =
            self.evidence.tightening_cost().filter(|_| self.strategy == Strategy::Full && (proving || spent > 0.0));
        match (tightening, testing) {
            (Some(tightening), _) if tightening < ending => (Action::Tighten, tightening),
            (_, Some(testing)) if testing <= ending => (Action::Test, testing),
            _ if proving && closing <= cost => (Action::Remainder, closing),
            // Counting a part of what is spent bounds the loss when the estimates keep promising too much.
            _ if goal == Goal::Determinant && closing <= outlook + spent / 4.0 => (Action::Remainder, closing),
            _ => (action, cost),
        }
    }

    /// The best step toward a unimodular `B`, its time, and the time until it bears fruit.
    fn deflating_step(&self, known: Option<&Integer>) -> (Action, f64, f64) {
        let (n, alone) = (self.work.rows(), |action, cost| (action, cost, cost));
        let may_reduce = self.strategy != Strategy::PauderisStorjohann;
        let modular = |moduli: Vec<Integer>| {
            let (next, all) = (self.modular_cost(&moduli[moduli.len() - 1..]), self.modular_cost(&moduli));
            (Action::Modular(moduli), next, all)
        };
        if let Some(sample) = &self.sample {
            return alone(Action::Extract, self.extraction_cost(sample.numerators.cols(), sample.denominator.bits()));
        }
        let cofactor = match known {
            Some(determinant) => Some(determinant.div_floor(&self.found)),
            None => {
                Some(self.evidence.cofactor(&self.found)).filter(|c| c.seems_settled() && !self.misled).map(|c| c.value)
            }
        };
        let lifting = self.removal_cost()
            + Residue::cost(n, &self.norms, self.inverse_bits.unwrap_or(self.norms.hadamard_bits() / 2));
        if known.is_none() && cofactor.as_ref().is_some_and(Integer::is_unit) {
            return alone(Action::Lift(None), lifting);
        }
        if let Some(word) = cofactor.filter(|_| may_reduce && !self.misled).as_ref().and_then(moduli::covering_word) {
            return modular(vec![word]);
        }
        let bit_cost = self
            .solver
            .as_ref()
            .map_or(0.004 * (n * n) as f64 * (1.0 + self.norms.mean_bits / 30.0), |solver| solver.bit_cost());
        let projecting = |width: usize, guess: &Guess| {
            width as f64
                * (bit_cost * guess.numerator_bits as f64
                    + n as f64
                        * 2.0
                        * big_product(guess.numerator_bits as f64 / 2.0, guess.numerator_bits as f64 / 2.0))
                + self.extraction_cost(width, guess.denominator.bits())
        };
        let Some(guess) = &self.guess else {
            let bits = self.inverse_bits.unwrap_or(self.norms.hadamard_bits());
            let setup = if self.solver.is_some() { 0.0 } else { self.removal_cost() + 3.0 * elimination_cost(n) };
            let guessing = setup + 2.0 * bit_cost * bits as f64;
            let likely = Guess { denominator: self.moduli.iter().product(), numerator_bits: bits, proved: false };
            if may_reduce
                && !self.moduli.is_empty()
                && self.modular_cost(&self.moduli) < 2.0 * (guessing + projecting(self.next_width(&likely), &likely))
            {
                return modular(self.moduli.clone());
            }
            return alone(Action::Guess, guessing);
        };
        let width = self.next_width(guess);
        if may_reduce && !guess.denominator.is_one() && (width > 2 || guess.denominator.bits() < 64) {
            let moduli = moduli::factors(&guess.denominator);
            // A modular form takes all that its modulus covers, and a projection may leave some.
            if self.modular_cost(&moduli) < 2.0 * projecting(width, guess)
                || width > 2 && moduli.len() == 1 && guess.denominator.bits() <= 26
            {
                return modular(moduli);
            }
        }
        let long =
            self.residue.is_none() && !self.found.is_one() && guess.numerator_bits > 2 * guess.denominator.bits() + 64;
        if long && (!may_reduce || projecting(width, guess) > 2.0 * lifting) {
            return alone(Action::Lift(Some(guess.numerator_bits)), lifting);
        }
        alone(Action::Project(width), projecting(width, guess))
    }

    /// One column if the guess seems to be all that is left. Otherwise a few times the number of such
    /// denominators that the bound has room for, but at most four times the last width.
    fn next_width(&self, guess: &Guess) -> usize {
        let rest = self.evidence.cofactor(&(&self.found * &guess.denominator));
        if rest.seems_settled() && rest.value.bits() <= 10 && !self.misled {
            return if rest.value.is_unit() { 1 } else { 2 };
        }
        let room =
            self.evidence.bound_bits().saturating_sub(self.found.bits()) as f64 / guess.denominator.bits() as f64;
        let width = if room < 1.25 { 2 } else { (4.0 * room) as usize };
        width.min(FIRST_WIDTH.max(4 * self.width)).min(self.work.rows() + 2)
    }

    fn extraction_cost(&self, width: usize, bits: u64) -> f64 {
        let (n, width) = (self.work.rows() as f64, width as f64);
        n * width * (5.0 * big_product(bits as f64, bits as f64) + 40.0 * width)
    }

    fn removal_cost(&self) -> f64 {
        let entries = (self.work.rows() * self.work.rows()) as f64;
        if self.pending {
            (1.0 + self.norms.mean_bits / 23.0) * (8.0 * entries + elimination_cost(self.work.rows()))
        } else {
            0.0
        }
    }

    /// The forms and their removal.
    fn modular_cost(&self, moduli: &[Integer]) -> f64 {
        let (n, primes) = (self.work.rows() as f64, 1.0 + self.norms.mean_bits / 23.0);
        let form = |modulus: &Integer| {
            n * n
                * (0.7 * n * with_ring!(modulus, |ring| ring.term_cost())
                    + 20.0
                    + modulus.bits().saturating_sub(26) as f64 * 20.0)
        };
        moduli.iter().map(|modulus| form(modulus) + primes * (8.0 * n * n + elimination_cost(self.work.rows()))).sum()
    }
}
