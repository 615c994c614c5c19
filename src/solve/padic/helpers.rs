//! Rank 0's side of the other ranks' part in one lifting. Each lifts the same system from primes of its own, a stretch of digits at a time.
//!
//! A rank goes on from where its last stretch ended, so it can have the next in hand. Under a checkpoint each stretch also
//! brings its state back, and rank 0 holds all that must be saved.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::PAdic;
use super::errands::{Advance, Errand, Reply, Stretch, Stretches};
use super::gathering::{Gathering, Piece};
use super::lift::Lift;
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Grid, Norms};
use crate::modular::{FloatRing, Primes};
use crate::solve::layout::Layout;
use crate::solve::operator::Operator;
use crate::solve::radix::Digits;
use crate::tasks::{Job, Pending, Posted, fields, to_free_ranks};

/// Rank 0's handle on the others.
pub(in crate::solve) struct Helpers {
    /// `None` if this process has resumed alone what several began.
    posted: Option<Posted>,
    /// The first basis of each. No two liftings share a prime of those.
    pub(super) bases: Vec<Vec<FloatRing>>,
    /// Whether they take rank 0's second basis for theirs.
    pub(super) have_common_basis: bool,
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
    pending: Option<Pending<Reply>>,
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
    pub(in crate::solve) fn new(
        a: &IntMatrix,
        norms: &Norms,
        layout: &Layout,
        primes: &mut Primes,
        run: &Run<'_>,
    ) -> Result<Self> {
        let bases = (1..layout.ranks.count()).map(|_| primes.take(layout.first)).collect::<Result<_>>()?;
        let posted = run.crew().map(|crew| crew.post(&Stretches::new(a), run)).transpose()?;
        let have_common_basis =
            layout.has_dear_images(norms) && run.store().is_none_or(|store| store.plan.shares_second_basis);
        let this = Self { posted, bases, have_common_basis, asked: AtomicU64::new(0) };
        this.ask(|helper| Errand::Invert(this.bases[helper].clone()))?;
        if have_common_basis {
            run.reserve(layout.bytes_in_gathering())?;
        } else {
            this.ask(|_| Errand::Complete)?;
        }
        Ok(this)
    }

    /// `a` modulo each prime of rank 0's second basis, which has none of any first basis if it is common to all.
    pub(in crate::solve) fn images(&self, a: &IntMatrix, rings: &[FloatRing], run: &Run<'_>) -> Result<Vec<Operator>> {
        let Some(posted) = self.posted.as_ref().filter(|_| self.have_common_basis) else {
            return Operator::modulo_each(a, rings, run);
        };
        let (job, mut gathering) = (Stretches::new(a), Gathering::default());
        let gather = |replies: Vec<Reply>| {
            replies.into_iter().filter_map(|reply| reply.reduced).try_for_each(|reduced| {
                posted.start_on_all::<Reply>(Errand::Gather(Cow::Borrowed(&reduced)))?;
                gathering.take(reduced, a.rows())?;
                run.progress(gathering.len(), rings.len())
            })
        };
        let pieces = Piece::all(a.rows(), rings).map(|piece| vec![Errand::Reduce(piece)]);
        to_free_ranks(Some(posted), pieces, |errands| job.run(errands, run), gather, run)?;
        self.ask(|_| Errand::Complete)?;
        Ok(gathering.into_operators())
    }

    /// Asks each helper for this many more bits.
    pub(super) fn start(&self, system: &System<'_>, origin: Origin<'_>, bits: f64, run: &Run<'_>) -> Result<Round> {
        let (number, is_saved) = (self.asked.fetch_add(1, Relaxed), run.store().is_some());
        let stretch = |helper: usize| {
            let (after, state) = match origin {
                Origin::States(states) => (None, states[helper].clone()),
                Origin::After(earlier) => (Some(earlier), Vec::new()),
            };
            Errand::Lift(Stretch { system: system.clone(), number, after, state, bits, is_saved })
        };
        Ok(Round { pending: self.ask(stretch)?, number, bits })
    }

    fn ask<'a>(&self, errand: impl Fn(usize) -> Errand<'a>) -> Result<Option<Pending<Reply>>> {
        let Some(posted) = &self.posted else { return Ok(None) };
        let tasks = (0..self.bases.len()).map(|helper| vec![errand(helper)]);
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
            for Advance { digits, state } in results.into_iter().filter_map(|reply| reply.advance) {
                states[rank - 1] = state;
                found.push((rank, digits));
            }
        }
        Ok(Some(found))
    }
}
