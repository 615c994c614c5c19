//! What a helper does for one lifting: it prepares its bases, and then lifts a stretch of digits at a time.

use std::borrow::Cow;
use std::mem::take;
use std::sync::{Mutex, PoisonError};

use super::gathering::{Gathering, Piece, Reduced};
use super::helpers::System;
use super::lift::LiftState;
use super::{PAdic, Split, second_basis};
use crate::context::Run;
use crate::error::{Error, Result};
use crate::ffi::IntMatrix;
use crate::matrix::{Norms, Packed};
use crate::modular::{Basis, FloatRing, Primes};
use crate::solve::block_inverse::BlockInverse;
use crate::solve::layout::{Layout, Storage};
use crate::solve::operator::Operator;
use crate::solve::radix::{Digits, Expansion};
use crate::tasks::{Decode, Decoder, Encode, Encoder, Job, SharedMatrix, decoded, encoded, fields};

/// They come in this order. A rank that gets no first basis only reduces.
#[derive(Clone)]
pub(crate) enum Errand<'a> {
    /// Invert the matrix modulo this first basis.
    Invert(Vec<FloatRing>),
    Reduce(Piece),
    Gather(Cow<'a, Reduced>),
    /// Take the gathered primes as the second basis, or without any make one.
    Complete,
    Lift(Stretch<'a>),
}

impl Encode for Errand<'_> {
    fn encode(&self, out: &mut Encoder<'_>) {
        match self {
            Self::Invert(basis) => out.put(&(0u32, basis)),
            Self::Reduce(piece) => out.put(&(1u32, piece)),
            Self::Gather(reduced) => out.put(&(2u32, reduced)),
            Self::Complete => out.put(&3u32),
            Self::Lift(stretch) => out.put(&(4u32, stretch)),
        }
    }
}

impl Decode for Errand<'_> {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        match input.take::<u32>()? {
            0 => input.take().map(Self::Invert),
            1 => input.take().map(Self::Reduce),
            2 => input.take().map(Self::Gather),
            3 => Some(Self::Complete),
            4 => input.take().map(Self::Lift),
            _ => None,
        }
    }
}

#[derive(Default)]
pub(crate) struct Reply {
    pub(super) reduced: Option<Reduced>,
    /// A helper for which the matrix is singular modulo every prime has none.
    pub(super) advance: Option<Advance>,
}

fields!(Reply { reduced, advance });

#[derive(Clone)]
pub(crate) struct Stretch<'a> {
    pub(super) system: System<'a>,
    pub(super) number: u64,
    /// The stretch that it goes on from. Without one it starts from the state, or from the first digit if that is empty.
    pub(super) after: Option<u64>,
    pub(super) state: Vec<u8>,
    pub(super) bits: f64,
    /// Whether the state at its end is wanted.
    pub(super) is_saved: bool,
}

fields!(Stretch<'_> { system, number, after, state, bits, is_saved });

pub(super) struct Advance {
    pub(super) digits: Digits,
    pub(super) state: Vec<u8>,
}

fields!(Advance { digits, state });

/// The job of a helper.
pub(crate) struct Stretches<'a> {
    a: SharedMatrix<'a>,
    held: Mutex<Held>,
}

fields!(Stretches<'_> { a } and held: Mutex::default());

#[derive(Default)]
struct Held {
    inverted: Option<Inverted>,
    padic: Option<PAdic>,
    /// The number of the last stretch, and the state at its end.
    last: Option<(u64, LiftState)>,
}

/// A lifting that lacks its second basis.
struct Inverted {
    basis: Vec<FloatRing>,
    norms: Norms,
    split: Option<Split>,
    layout: Layout,
    /// At least one.
    inverses: Vec<BlockInverse>,
    gathering: Gathering,
}

impl Inverted {
    fn new(a: &IntMatrix, basis: &[FloatRing], run: &Run<'_>) -> Result<Option<Self>> {
        let norms = Norms::of(a.view());
        let split = Split::of(a, &norms);
        let layout =
            Layout::with_basis(a.rows(), &norms, split.as_ref().map_or(Storage::Residues, Split::storage), basis);
        run.reserve(layout.bytes())?;
        let eliminated = BlockInverse::modulo_each(a, basis, run)?.into_iter();
        let inverses: Vec<_> =
            eliminated.filter_map(|((rows, _), inverse)| (rows.len() == a.rows()).then_some(inverse)).collect();
        let (basis, gathering) = (basis.to_vec(), Gathering::default());
        Ok((!inverses.is_empty()).then_some(Self { basis, norms, split, layout, inverses, gathering }))
    }

    fn complete(self, a: &IntMatrix, run: &Run<'_>) -> Result<PAdic> {
        let Self { basis, norms, split, layout, inverses, gathering } = self;
        let operators = gathering.into_operators();
        let images = |first: &Basis| {
            if !operators.is_empty() {
                return Ok((Basis::new(operators.iter().map(Operator::ring).collect()), operators));
            }
            let [short, long] = &mut Primes::after(basis.iter().copied());
            let second =
                second_basis(first, layout.is_short, norms.row_sum_bits, if layout.is_short { short } else { long })?;
            Operator::modulo_each(a, second.rings(), run).map(|operators| (second, operators))
        };
        PAdic::new(a.rows(), layout, inverses, split, images, run)
    }
}

impl<'a> Stretches<'a> {
    pub(super) fn new(a: &'a IntMatrix) -> Self {
        Self { a: SharedMatrix::Lent(a), held: Mutex::default() }
    }

    fn carry_out(&self, errand: &Errand<'_>, run: &Run<'_>) -> Result<Reply> {
        let Held { inverted, padic, last } = &mut *self.held.lock().unwrap_or_else(PoisonError::into_inner);
        let mut reply = Reply::default();
        match errand {
            Errand::Invert(basis) => *inverted = Inverted::new(&self.a, basis, run)?,
            Errand::Reduce(piece) => reply.reduced = Some(piece.of(&self.a, run)?),
            Errand::Gather(reduced) => {
                if let Some(inverted) = inverted {
                    run.reserve(inverted.layout.bytes_in_gathering())?;
                    inverted.gathering.take(Reduced::clone(reduced), self.a.rows())?;
                }
            }
            Errand::Complete => *padic = take(inverted).map(|inverted| inverted.complete(&self.a, run)).transpose()?,
            Errand::Lift(stretch) => {
                reply.advance = padic.as_ref().map(|padic| stretch.lift(padic, last, run)).transpose()?
            }
        }
        Ok(reply)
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
    type Task = Errand<'a>;
    type Done = Reply;

    fn run(&self, errands: &[Errand<'a>], run: &Run<'_>) -> Result<Vec<Reply>> {
        errands.iter().map(|errand| self.carry_out(errand, run)).collect()
    }
}
