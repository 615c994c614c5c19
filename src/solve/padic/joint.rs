//! One system lifted on several ranks at once, each from its own primes. Chinese remaindering joins the expansions.
//!
//! Once the bases are set up, rank 0 never waits. It takes in what the others have sent, and lifts for whatever time that leaves. The others get equal
//! stretches of digits, so the messages are few, and have the next in hand, so they do not wait for rank 0 either.

use std::borrow::Cow;
use std::collections::VecDeque;

use super::PAdic;
use super::helpers::{Helpers, Origin, Round, States, System};
use super::lift::{Lift, LiftState};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Grid, Packed};
use crate::modular::{FloatRing, multiply};
use crate::solve::guessing::Guessing;
use crate::solve::layout::Shape;
use crate::solve::lifting::{Bounds, Guess, Lifted, Lifting};
use crate::solve::radix::{Digits, Expansion, ExpansionState, joined};
use crate::tasks::{Decode, Encode, Keeper};
use crate::tuning::tasks::{BATCHES_IN_HAND, FIRST_ROUND, LEAST_MOVED_WORK, MOST_STRETCHES};

/// The room that is left for a factor which the guess of a denominator has missed.
const MISSED_BITS: u64 = 32;

pub(in crate::solve) struct Joint<'a> {
    pub(in crate::solve) own: &'a PAdic,
    pub(in crate::solve) helpers: &'a Helpers,
    /// The matrix, if numerators are wanted.
    pub(in crate::solve) a: Option<&'a IntMatrix>,
    /// Its row sums are below 2 to this power.
    pub(in crate::solve) norm_bits: u64,
}

/// The liftings of one system, under way. Number 0 is that of this rank.
struct Liftings<'a> {
    helpers: &'a Helpers,
    system: System<'a>,
    own: Lift<'a>,
    /// Where the helpers started, and under a checkpoint where the last round that has come ended.
    states: States,
    rounds: VecDeque<Round>,
    /// The number of the last round that was started.
    last_round: Option<u64>,
    /// The bits of a stretch that is just worth its messages, and of one that a checkpoint can afford to lose.
    stretch_bits: (f64, f64),
}

/// The tag, this rank's state, and the primes and states of the others.
type Saved = (String, LiftState, Vec<Vec<FloatRing>>, States);

impl<'a> Liftings<'a> {
    fn start(joint: &Joint<'a>, system: System<'a>, total_bits: f64, run: &Run<'_>) -> Result<Self> {
        let bit_cost = joint.own.layout.own_bit_cost(system.b.rows());
        let least = if run.options.moves_all_work { 0.0 } else { LEAST_MOVED_WORK / bit_cost };
        let most = FIRST_ROUND.as_nanos() as f64 / bit_cost;
        Ok(Self {
            helpers: joint.helpers,
            own: system.start(joint.own, run)?,
            system,
            states: vec![Vec::new(); joint.helpers.bases.len()],
            rounds: VecDeque::new(),
            last_round: None,
            stretch_bits: (least.max(total_bits / MOST_STRETCHES / joint.ranks() as f64), most),
        })
    }

    /// Gives the helpers work in hand. A round should add `wanted` bits, and all the ranks together need add no more than `missing`.
    /// They get enough to last through an `absence` of this rank, which is in the bits that one rank lifts meanwhile.
    fn keep_busy(&mut self, wanted: f64, missing: f64, absence: f64, run: &Run<'_>) -> Result<()> {
        let (helpers, (least, most)) = (self.states.len() as f64, self.stretch_bits);
        let share = missing / (helpers + 1.0);
        let stretch = (wanted / helpers).max(least).min(most).min(share / BATCHES_IN_HAND as f64);
        let provision = absence.min(missing / helpers);
        loop {
            let target = if self.rounds.len() < BATCHES_IN_HAND { share.max(provision) } else { provision };
            let open = target - self.rounds.iter().map(|round| round.bits).sum::<f64>();
            if open < 1.0 {
                return Ok(());
            }
            let origin = self.last_round.map_or(Origin::States(&self.states), Origin::After);
            let round = self.helpers.start(&self.system, origin, stretch.min(open), run)?;
            self.last_round = Some(round.number);
            self.rounds.push_back(round);
        }
    }

    /// What the helpers have lifted in the rounds that are over.
    fn arrivals(&mut self, run: &Run<'_>) -> Result<Vec<(usize, Digits)>> {
        let mut arrived = Vec::new();
        while let Some(round) = self.rounds.front_mut()
            && let Some(digits) = round.finished(&mut self.states, run)?
        {
            arrived.extend(digits);
            self.rounds.pop_front();
        }
        Ok(arrived)
    }

    /// It tells a saved state from that of one rank's lifting, which takes over where the others would gain nothing, and from one
    /// whose helpers had other second bases.
    fn tag(&self) -> &'static str {
        if self.helpers.have_common_basis { "joint, in a common basis" } else { "joint" }
    }

    fn state(&self) -> impl Encode {
        (self.tag(), self.own.state(), &self.helpers.bases, &self.states)
    }

    /// Takes up a saved state if it has the same primes, and returns what was saved beside it.
    fn restore<T: Decode>(&mut self, keeper: &Keeper<'_>) -> Option<T> {
        let ((tag, own, bases, states), beside): (Saved, T) = keeper.restore()?;
        (tag == self.tag() && bases == self.helpers.bases).then(|| self.own.take_up(own))??;
        self.states = states;
        Some(beside)
    }
}

impl Joint<'_> {
    fn ranks(&self) -> usize {
        self.helpers.bases.len() + 1
    }

    /// Whether numerators of this length come sooner from all the ranks, though they must then be joined.
    fn gains(&self, sides: usize, bits: u64, run: &Run<'_>) -> bool {
        run.is_worth_moving(self.own.layout.gain_of_ranks(sides, bits as f64))
    }

    /// The solutions modulo a number of at least `bits` bits, and that number. Rank 0 adds a digit in each turn.
    fn residues(&self, system: System<'_>, bits: u64, keeper: &mut Keeper<'_>, run: &Run<'_>) -> Result<Residues> {
        let (count, bits) = (system.b.rows() * system.b.cols(), bits as f64);
        let mut liftings = Liftings::start(self, system, bits, run)?;
        let mut expansions: Vec<_> = (0..self.ranks()).map(|_| Expansion::new(&self.own.base, count)).collect();
        let saved: Vec<ExpansionState> = liftings.restore(keeper).unwrap_or_default();
        expansions.iter_mut().zip(saved).for_each(|(expansion, state)| expansion.restore(state));
        loop {
            let reached: f64 = expansions.iter().map(Expansion::bits).sum();
            if reached > bits {
                let (values, modulus) = joined(&mut expansions, run)?;
                return Ok(Residues { values, modulus });
            }
            run.progress(reached as usize, bits as usize)?;
            liftings.keep_busy(bits - reached, bits - reached, 0.0, run)?;
            liftings.own.step_into(&mut expansions[0], run)?;
            for (rank, digits) in liftings.arrivals(run)? {
                expansions[rank].push_digits(digits, run)?;
            }
            if keeper.is_due() {
                keeper.offer(&(liftings.state(), Vec::from_iter(expansions.iter().map(Expansion::state))));
            }
        }
    }

    /// The precision for solutions of `bits` bits and right-hand sides of `side_bits`, with room for a missed factor.
    fn precision(&self, bits: u64, side_bits: u64) -> u64 {
        (bits + self.norm_bits.max(MISSED_BITS)).max(side_bits + MISSED_BITS) + 3
    }
}

/// Centred residues `Y` with `A·Y ≡ B`.
struct Residues {
    values: Vec<Integer>,
    modulus: Integer,
}

impl Residues {
    /// Whether `A·Y = B`, for row sums of `A` and entries of `B` below 2 to these powers: both sides are below half the modulus.
    fn are_solutions(&self, norm_bits: u64, side_bits: u64) -> bool {
        let longest = self.values.iter().map(Integer::bits).max().unwrap_or(0);
        (longest + norm_bits).max(side_bits) + 2 <= self.modulus.bits()
    }

    /// Multiplies by a short number that seems to leave integers of at most `bits` bits, and returns it.
    fn clear_denominator(&mut self, bits: u64) -> Option<Integer> {
        let mut factor = Integer::ONE;
        for value in &self.values {
            let scaled = (value * &factor).centred(&self.modulus);
            if scaled.bits() > bits {
                factor *= scaled.rational_reconstruction(&self.modulus, bits, MISSED_BITS)?.1;
            }
            if factor.bits() > MISSED_BITS {
                return None;
            }
        }
        self.values.iter_mut().for_each(|value| *value = (&*value * &factor).centred(&self.modulus));
        Some(factor)
    }
}

impl Lifting for Joint<'_> {
    fn name(&self) -> &'static str {
        "p-adic, joint"
    }

    fn shape(&self) -> Shape {
        self.own.shape()
    }

    /// Rank 0 adds a digit in each turn, so the precision reaches the bounds.
    fn guess(
        &self,
        b: &IntMatrix,
        wanted: usize,
        weights: &Grid<f64>,
        bounds: Bounds,
        keeper: &mut Keeper<'_>,
        run: &Run<'_>,
    ) -> Result<Option<Guess>> {
        let mut guessing = Guessing::new(&self.own.base, self.ranks(), b, weights.rows(), wanted, bounds);
        let system = System { weights: Some(weights.clone()), ..system(b, Integer::ONE) };
        let mut liftings = Liftings::start(self, system, guessing.missing_bits(), run)?;
        let weights = Packed::new(weights.view());
        let mut kept: Vec<(usize, Digits)> = liftings.restore(keeper).unwrap_or_default();
        let mut arrived = kept.clone();
        loop {
            arrived.into_iter().try_for_each(|(rank, digits)| guessing.add(rank, digits, run))?;
            let absence = guessing.block_cost(0) / self.own.layout.own_bit_cost(liftings.own.sides());
            liftings.keep_busy(guessing.block_bits(), guessing.missing_bits(), absence, run)?;
            if let Some(guess) = guessing.examine(run)? {
                return Ok(Some(guess));
            }
            if !guessing.is_simultaneous() {
                liftings.system.is_narrowed = true;
                liftings.own.keep_first_side();
            }
            let own = liftings.own.combined_step(&weights, run)?;
            arrived = liftings.arrivals(run)?;
            arrived.push((0, own));
            if keeper.is_active() {
                kept.extend_from_slice(&arrived);
                keeper.offer(&(liftings.state(), &kept));
            }
        }
    }

    fn gains_by_fraction(&self, sides: &IntMatrix, count: usize, bits: (u64, u64)) -> bool {
        self.own.gains_by_fraction(sides, count, bits)
    }

    fn combinations(
        &self,
        b: &IntMatrix,
        weights: &IntMatrix,
        bits: u64,
        keeper: &mut Keeper<'_>,
        run: &Run<'_>,
    ) -> Result<Option<IntMatrix>> {
        if !self.gains(b.rows(), bits, run) {
            return self.own.combinations(b, weights, bits, keeper, run);
        }
        let side_bits = weights.max_bits() + b.max_bits() + Integer::from(b.rows()).bits();
        let system = System { mixing: weights.entries().cloned().collect(), ..system(b, Integer::ZERO) };
        let found = self.residues(system, self.precision(bits, side_bits), keeper, run)?;
        let is_exact = found.are_solutions(self.norm_bits, side_bits);
        Ok(is_exact.then(|| IntMatrix::from_storage(b.rows(), b.cols(), found.values)))
    }

    /// It stalls if the scale has missed more than a short factor.
    fn integers(
        &self,
        b: &IntMatrix,
        scale: &Integer,
        bits: u64,
        keeper: &mut Keeper<'_>,
        run: &Run<'_>,
    ) -> Result<Option<Lifted>> {
        let Some(a) = self.a.filter(|_| self.gains(b.rows(), bits, run)) else {
            return self.own.integers(b, scale, bits, keeper, run);
        };
        let side_bits = scale.bits() + b.max_bits();
        let mut found = self.residues(system(b, scale.clone()), self.precision(bits, side_bits), keeper, run)?;
        let Some(factor) = found.clear_denominator(bits) else { return Ok(None) };
        if !found.are_solutions(self.norm_bits, side_bits + factor.bits()) {
            return Ok(None);
        }
        lifted(a, IntMatrix::from_storage(b.rows(), b.cols(), found.values), &factor, run).map(Some)
    }
}

fn system(b: &IntMatrix, scale: Integer) -> System<'_> {
    System { b: Cow::Borrowed(b), scale, mixing: Vec::new(), weights: None, is_narrowed: false }
}

/// From `A·Y = factor·B` and `Y = factor·Q + R` follows `B = A·Q + A·R/factor`.
fn lifted(a: &IntMatrix, mut y: IntMatrix, factor: &Integer, run: &Run<'_>) -> Result<Lifted> {
    if factor.is_one() {
        return Ok(Lifted { numerators: y, rest: None });
    }
    let remainders = IntMatrix::build(y.cols(), y.rows(), |i, v| {
        let remainder = y[(v, i)].centred(factor);
        y[(v, i)] -= &remainder;
        y[(v, i)].divide_exactly(factor);
        remainder
    });
    let mut rest = multiply(a, &remainders, run)?.into_transpose();
    rest.entries_mut().iter_mut().for_each(|x| x.divide_exactly(factor));
    Ok(Lifted { numerators: y, rest: Some((Integer::ONE, rest)) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::lifting::MARGIN_BITS;
    use crate::testing::ranks::on_threads;
    use crate::testing::{random_matrix, rng};
    use crate::{Options, matrix::Norms, solve::Solver};

    #[test]
    fn residues_are_solutions_only_if_both_sides_stay_below_half_the_modulus() {
        let residues = Residues { values: vec![3.into(), (-255).into()], modulus: 4099.into() };
        assert!(residues.are_solutions(3, 11));
        assert!(!residues.are_solutions(4, 11) && !residues.are_solutions(3, 12));
    }

    #[test]
    fn a_short_missed_factor_leaves_an_exact_rest_and_a_long_one_stalls() {
        for entry_bits in [8, 90, 8000] {
            let y = random_matrix(2, 30, 900, &mut rng(2));
            let core = random_matrix(30, 30, entry_bits, &mut rng(1));
            let b = (&y * &core.transpose()).unwrap();
            for factor in [Integer::ONE, 6.into(), Integer::from(3).pow(30)] {
                let a = &core * &factor;
                let lift = |run: &Run<'_>| {
                    let solver = Solver::new(&a, &Norms::of(a.view()), run)?.unwrap();
                    let joint = solver.joint(Some(&a), run).unwrap();
                    assert_eq!(joint.helpers.have_common_basis, entry_bits == 8000);
                    joint.integers(&b, &Integer::ONE, 900 + MARGIN_BITS, &mut Keeper::default(), run)
                };
                let mut ended = on_threads(&vec![Options::new(); 3], |options| Run::execute(&options, 0, lift));
                let Some(Lifted { numerators, rest }) = ended.results.remove(0).unwrap().unwrap().into_value() else {
                    assert!(factor.bits() > MISSED_BITS);
                    continue;
                };
                assert!(factor.bits() <= MISSED_BITS && rest.is_none() == factor.is_one());
                let rest = rest.map_or(IntMatrix::zeroed(2, 30), |(shift, rest)| &rest * &shift);
                assert!((&(&numerators * &a.transpose()).unwrap() + &rest).unwrap() == b);
            }
        }
    }
}
