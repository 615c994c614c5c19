//! The other ranks' part in one lifting. Each lifts the same system from primes of its own, a stretch of digits at a time.
//!
//! A rank goes on from where its last stretch ended, so it can have the next in hand. Under a checkpoint each stretch also
//! brings its state back, and rank 0 holds all that must be saved.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::lift::{Lift, LiftState};
use super::{PAdic, Split};
use crate::context::Run;
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Grid, Norms, Packed};
use crate::modular::{FloatRing, Primes};
use crate::solve::block_inverse::BlockInverse;
use crate::solve::layout::{Layout, Storage};
use crate::solve::radix::{Digits, Expansion};
use crate::tasks::{Job, Pending, Posted, SharedMatrix, decoded, encoded, fields};

/// Rank 0's handle on the others.
pub(in crate::solve) struct Helpers {
    /// `None` if this process has resumed alone what several began.
    posted: Option<Posted>,
    /// The first basis of each. No two liftings share a prime of those.
    pub(super) bases: Vec<Vec<FloatRing>>,
    /// The number of stretches that each has been asked for.
    asked: AtomicU64,
}

/// What is lifted: `A⁻¹·scale·b`, or `A⁻¹` times the rows of `mixing·b`.
#[derive(Clone)]
pub(super) struct System<'a> {
    pub(super) b: Cow<'a, IntMatrix>,
    pub(super) scale: Integer,
    pub(super) mixing: Vec<Integer>,
    /// If there are weights, only their combinations of the digits are wanted.
    pub(super) weights: Option<Grid<f64>>,
    /// Whether all right-hand sides but the first have been given up.
    pub(super) is_narrowed: bool,
}

fields!(System<'_> { b, scale, mixing, weights, is_narrowed });

impl System<'_> {
    pub(super) fn start<'p>(&self, padic: &'p PAdic, run: &Run<'_>) -> Result<Lift<'p>> {
        let mut lift = Lift::start(padic, &self.b, &self.scale, run)?;
        lift.mixing.clone_from(&self.mixing);
        Ok(lift)
    }
}

/// The encoded state of each helper's lifting, or nothing before its first digit.
pub(super) type States = Vec<Vec<u8>>;

/// A stretch from each helper, under way.
pub(super) struct Round {
    pending: Option<Pending<Option<Advance>>>,
    pub(super) number: u64,
    /// What each was asked to add.
    pub(super) bits: f64,
}

/// Where the helpers start a round.
#[derive(Clone, Copy)]
pub(super) enum Origin<'a> {
    States(&'a States),
    /// Where the round of this number ends. No other may have started since.
    After(u64),
}

impl Helpers {
    /// Has the ranks start on their inverses, from the next of these primes.
    pub(in crate::solve) fn new(a: &IntMatrix, layout: &Layout, primes: &mut Primes, run: &Run<'_>) -> Result<Self> {
        let bases = (1..layout.ranks).map(|_| primes.take(layout.first)).collect::<Result<_>>()?;
        let job = Stretches { a: SharedMatrix::Lent(a), padic: OnceLock::new(), last: Mutex::default() };
        let posted = run.crew().map(|crew| crew.post(&job, run)).transpose()?;
        let this = Self { posted, bases, asked: AtomicU64::new(0) };
        this.ask(|_| None)?;
        Ok(this)
    }

    /// Asks each helper for this many more bits.
    pub(super) fn start(&self, system: &System<'_>, origin: Origin<'_>, bits: f64, run: &Run<'_>) -> Result<Round> {
        let (number, is_saved) = (self.asked.fetch_add(1, Relaxed), run.store().is_some());
        let stretch = |helper: usize| {
            let (after, state) = match origin {
                Origin::States(states) => (None, states[helper].clone()),
                Origin::After(earlier) => (Some(earlier), Vec::new()),
            };
            Some(Stretch { system: system.clone(), number, after, state, bits, is_saved })
        };
        Ok(Round { pending: self.ask(stretch)?, number, bits })
    }

    fn ask<'a>(&self, stretch: impl Fn(usize) -> Option<Stretch<'a>>) -> Result<Option<Pending<Option<Advance>>>> {
        let Some(posted) = &self.posted else { return Ok(None) };
        let tasks = self.bases.iter().enumerate().map(|(helper, basis)| vec![(basis.clone(), stretch(helper))]);
        let shares: Vec<_> = [Vec::new()].into_iter().chain(tasks).take(posted.ranks()).collect();
        posted.start(&shares).map(Some)
    }
}

impl Round {
    /// Once every stretch has come, it gives their digits with the number of each one's lifting, and advances the states.
    pub(super) fn finished(&mut self, states: &mut States, run: &Run<'_>) -> Result<Option<Vec<(usize, Digits)>>> {
        let Some(results) = self.pending.as_mut().map(|pending| pending.poll(run)).transpose()?.flatten() else {
            return Ok(None);
        };
        let mut found = Vec::new();
        for (rank, results) in results.into_iter().enumerate() {
            for Advance { digits, state } in results.into_iter().flatten() {
                states[rank - 1] = state;
                found.push((rank, digits));
            }
        }
        Ok(Some(found))
    }
}

#[derive(Clone)]
pub(crate) struct Stretch<'a> {
    system: System<'a>,
    number: u64,
    /// The stretch that it goes on from. Without one it starts from the state, or from the first digit if that is empty.
    after: Option<u64>,
    state: Vec<u8>,
    bits: f64,
    /// Whether the state at its end is wanted.
    is_saved: bool,
}

fields!(Stretch<'_> { system, number, after, state, bits, is_saved });

pub(crate) struct Advance {
    digits: Digits,
    state: Vec<u8>,
}

fields!(Advance { digits, state });

/// The job of a helper. A task is its first basis, which is always the same, and perhaps a stretch.
pub(crate) struct Stretches<'a> {
    a: SharedMatrix<'a>,
    /// `None` inside if the matrix is singular modulo every prime of the basis.
    padic: OnceLock<Option<PAdic>>,
    /// The number of the last stretch, and the state at its end.
    last: Mutex<Option<(u64, LiftState)>>,
}

fields!(Stretches<'_> { a } and padic: OnceLock::new(), last: Mutex::default());

impl Stretches<'_> {
    fn padic(&self, basis: &[FloatRing], run: &Run<'_>) -> Result<Option<&PAdic>> {
        if self.padic.get().is_none() {
            let (a, norms) = (&*self.a, Norms::of(self.a.view()));
            let split = Split::of(a, &norms);
            let layout =
                Layout::with_basis(a.rows(), &norms, split.as_ref().map_or(Storage::Residues, Split::storage), basis);
            run.reserve(layout.bytes())?;
            let eliminated = BlockInverse::modulo_each(a, basis, run)?.into_iter();
            let inverses: Vec<_> =
                eliminated.filter_map(|((rows, _), inverse)| (rows.len() == a.rows()).then_some(inverse)).collect();
            let [short, long] = &mut Primes::after(basis.iter().copied());
            let primes = if layout.is_short { short } else { long };
            let padic = (!inverses.is_empty()).then(|| PAdic::new((a, &norms, split), layout, inverses, primes, run));
            let _ = self.padic.set(padic.transpose()?);
        }
        Ok(self.padic.get().and_then(Option::as_ref))
    }
}

impl Stretch<'_> {
    fn lift(&self, padic: &PAdic, last: &mut Option<(u64, LiftState)>, run: &Run<'_>) -> Result<Advance> {
        let mut lift = self.system.start(padic, run)?;
        if self.after.is_some() || !self.state.is_empty() {
            let kept = last.take().filter(|&(number, _)| Some(number) == self.after).map(|(_, state)| state);
            let taken_up = kept.or_else(|| decoded(&self.state)).and_then(|state| lift.take_up(state));
            taken_up.ok_or_else(|| Error::internal("a lifting cannot go on from its last stretch"))?;
        }
        if self.system.is_narrowed {
            lift.keep_first_side();
        }
        let weights = self.system.weights.as_ref().map(|weights| Packed::new(weights.view()));
        let steps = ((self.bits / padic.base.value.log2()).ceil() as usize).max(1);
        let mut expansion =
            Expansion::new(&padic.base, lift.sides() * weights.as_ref().map_or(padic.n, |w| w.shape().0));
        for _ in 0..steps {
            match &weights {
                Some(weights) => expansion.push_digits(lift.combined_step(weights, run)?, run)?,
                None => drop(lift.step_into(&mut expansion, run)?),
            }
        }
        let digits =
            Digits { values: std::mem::take(&mut expansion.values(run)?.0), primes: padic.basis.rings().repeat(steps) };
        let state = if self.is_saved { encoded(&lift.state()) } else { Vec::new() };
        *last = Some((self.number, lift.into_state()));
        Ok(Advance { digits, state })
    }
}

impl<'a> Job for Stretches<'a> {
    const NAME: &'static str = "stretches of a lifting";
    type Task = (Vec<FloatRing>, Option<Stretch<'a>>);
    type Done = Option<Advance>;

    fn run(&self, tasks: &[Self::Task], run: &Run<'_>) -> Result<Vec<Self::Done>> {
        let last = &mut self.last.lock().unwrap_or_else(PoisonError::into_inner);
        let lift = |(basis, stretch): &Self::Task| {
            let both = self.padic(basis, run)?.zip(stretch.as_ref());
            both.map(|(padic, stretch)| stretch.lift(padic, last, run)).transpose()
        };
        tasks.iter().map(lift).collect()
    }
}
