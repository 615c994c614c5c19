//! What another rank does for a divided lifting: it makes the matrices of its primes, and then its rows of each half step.

use std::mem::take;
use std::sync::{Arc, Mutex, PoisonError};

use super::rows::Rows;
use crate::context::Run;
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer, View};
use crate::matrix::Grid;
use crate::modular::{Basis, FloatRing};
use crate::solve::block_inverse::BlockInverse;
use crate::solve::feed::{Feed, FeedState};
use crate::solve::operator::Operator;
use crate::solve::padic::images::Images;
use crate::tasks::{Decode, Decoder, Encode, Encoder, Job, SharedMatrix, fields};

#[derive(Clone)]
pub(crate) enum Errand {
    /// Hold the inverse modulo each of these primes that has one. The reply has a row for each, with the determinant.
    Invert(Vec<FloatRing>),
    /// These are the two bases. Hold the second's primes from the one place to the other.
    Reduce { first: Vec<FloatRing>, second: Vec<FloatRing>, places: (usize, usize) },
    /// Leave any earlier system, and go on with a feed of these short entries and this state.
    Start(IntMatrix, FeedState),
    /// The first half of a step, from these rows of the residual. Any that are missing are the holder's own.
    Digit(Rows),
    /// The second half, likewise from rows of the digit.
    Residual(Rows),
}

impl Encode for Errand {
    fn encode(&self, out: &mut Encoder<'_>) {
        match self {
            Self::Invert(rings) => out.put(&(0u32, rings)),
            Self::Reduce { first, second, places } => out.put(&(1u32, first, second, places)),
            Self::Start(short, state) => out.put(&(2u32, short, state)),
            Self::Digit(rows) => out.put(&(3u32, rows)),
            Self::Residual(rows) => out.put(&(4u32, rows)),
        }
    }
}

impl Decode for Errand {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        Some(match input.take::<u32>()? {
            0 => Self::Invert(input.take()?),
            1 => Self::Reduce { first: input.take()?, second: input.take()?, places: input.take()? },
            2 => Self::Start(input.take()?, input.take()?),
            3 => Self::Digit(input.take()?),
            4 => Self::Residual(input.take()?),
            _ => return None,
        })
    }
}

/// The job of a holder. A rank that is given no primes replies with no rows.
pub(crate) struct Holding<'a> {
    a: SharedMatrix<'a>,
    /// The memory that a holder needs.
    bytes: f64,
    held: Mutex<Held>,
}

fields!(Holding<'_> { a, bytes } and held: Mutex::default());

#[derive(Default)]
struct Held {
    /// Until they go into the images.
    inverses: Vec<BlockInverse>,
    images: Option<Images>,
    lift: Option<HeldLift>,
}

/// A holder's copy of the lifting under way. The rows that it does not make are out of date until an errand brings them.
struct HeldLift {
    feed: Feed,
    short: Vec<Grid<f64>>,
    residual: Grid<f64>,
    digit: Grid<f64>,
}

impl HeldLift {
    fn new(images: &Images, short: &IntMatrix, state: &FeedState, run: &Run<'_>) -> Result<Self> {
        let mut feed = images.feed(short, &Integer::ZERO);
        feed.restore(state.clone());
        let zeros = |basis: &Basis| Grid::zeros(basis.len(), short.rows() * short.cols());
        let short = images.short_entries(&feed, run)?;
        Ok(Self { feed, short, residual: zeros(&images.second), digit: zeros(&images.first) })
    }

    fn digit(&mut self, images: &Images, residual: &Rows, run: &Run<'_>) -> Result<Rows> {
        residual.copy_into(&mut self.residual, 0)?;
        // A sole holder's rows are the last. Any other is sent the whole digit.
        let top = self.digit.rows() - images.digit_rows();
        images.digit(&mut self.residual, &mut self.feed, &self.short, self.digit.view_mut().block(top.., ..), run)?;
        Ok(Rows::of(self.digit.view().block(top.., ..), images.are_short()))
    }

    fn residual(&mut self, images: &Images, digit: &Rows, run: &Run<'_>) -> Result<Rows> {
        digit.copy_into(&mut self.digit, 0)?;
        images.next_residual(&mut self.residual, &self.digit, run)?;
        Ok(Rows::of(self.residual.view().block(images.rows.clone(), ..), images.are_short()))
    }
}

impl<'a> Holding<'a> {
    pub(super) fn new(a: &'a IntMatrix, bytes: f64) -> Self {
        Self { a: SharedMatrix::Lent(a), bytes, held: Mutex::default() }
    }

    fn carry_out(&self, errand: &Errand, run: &Run<'_>) -> Result<Rows> {
        let Held { inverses, images, lift } = &mut *self.held.lock().unwrap_or_else(PoisonError::into_inner);
        match (errand, images.as_ref(), lift.as_mut()) {
            (Errand::Invert(rings), ..) => return self.invert(rings, inverses, run),
            (Errand::Reduce { first, second, places }, ..) => {
                let bases = (Arc::new(Basis::new(first.clone())), Basis::new(second.clone()));
                let matrices = Operator::modulo_each(&self.a, &second[places.0..places.1], run)?;
                *images = Some(Images::new(self.a.rows(), bases, take(inverses), (places.0, matrices), run)?);
            }
            (_, None, _) => {}
            (Errand::Start(short, state), Some(images), _) => *lift = Some(HeldLift::new(images, short, state, run)?),
            (Errand::Digit(residual), Some(images), Some(lift)) => return lift.digit(images, residual, run),
            (Errand::Residual(digit), Some(images), Some(lift)) => return lift.residual(images, digit, run),
            (.., None) => return Err(Error::internal("a step came before its system")),
        }
        Ok(Rows::default())
    }

    fn invert(&self, rings: &[FloatRing], inverses: &mut Vec<BlockInverse>, run: &Run<'_>) -> Result<Rows> {
        run.reserve(self.bytes)?;
        let mut determinants = Vec::new();
        for ((rows, _), inverse) in BlockInverse::modulo_each(&self.a, rings, run)? {
            let is_invertible = rows.len() == self.a.rows();
            determinants.push(if is_invertible { inverse.determinant } else { 0.0 });
            inverses.extend(is_invertible.then_some(inverse));
        }
        Ok(Rows::of(View::new(&determinants, rings.len(), 1), false))
    }
}

impl Job for Holding<'_> {
    const NAME: &'static str = "some primes of a lifting";
    type Task = Errand;
    type Done = Rows;

    fn run(&self, errands: &[Errand], run: &Run<'_>) -> Result<Vec<Rows>> {
        errands.iter().map(|errand| self.carry_out(errand, run)).collect()
    }
}
