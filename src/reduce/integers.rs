//! Sparse elimination over the integers, with its steps handed to the reduction.

use super::markowitz::{Choice, Eliminated, Markowitz, Scalars};
use super::reduction::Sink;
use crate::error::Result;
use crate::ffi::Integer;
use crate::tasks::{Decode, Decoder, Encode, Encoder};
use crate::tuning::sparse::{ELIMINATION_ENTRY_BYTES, PROGRESS_PIVOTS};

pub(super) type Active = Markowitz<Integers>;

/// Takes one pivot, hands its steps to the sink, and looks after memory, progress and cancelling.
pub(super) fn eliminate(active: &mut Active, choice: Choice, sink: &mut Sink<'_>) -> Result<()> {
    let Eliminated { pivot, mut upper, lower } = active.eliminate(choice);
    sink.row_step(choice.row, || lower)?;
    sink.column_step(choice.col, || {
        upper.iter_mut().for_each(|(_, x)| x.divide_exactly(&pivot));
        upper
    })?;
    sink.pivot(choice.row, choice.col, pivot);
    let entry_bytes = ELIMINATION_ENTRY_BYTES + 8.0 * (active.longest() / 62) as f64;
    sink.run.reserve(entry_bytes * active.nonzeros() as f64)?;
    let done = sink.reduction.pivots.len();
    if done.is_multiple_of(PROGRESS_PIVOTS) {
        sink.run.progress(done, done + active.shape().0.min(active.shape().1))?;
    }
    sink.run.checkpoint()
}

#[derive(Clone)]
pub(super) struct Integers;

impl Encode for Integers {
    fn encode(&self, _: &mut Encoder<'_>) {}
}

impl Decode for Integers {
    fn decode(_: &mut Decoder<'_>) -> Option<Self> {
        Some(Self)
    }
}

impl Scalars for Integers {
    type Entry = Integer;

    fn image(&self, x: &Integer) -> Integer {
        x.clone()
    }

    #[inline]
    fn is_unit(&self, x: &Integer) -> bool {
        x.is_unit()
    }

    fn reciprocal(&self, unit: &Integer) -> Integer {
        unit.clone()
    }

    #[inline]
    fn times(&self, a: &Integer, b: &Integer) -> Integer {
        a * b
    }

    #[inline]
    fn subtract_product(&self, x: &mut Integer, a: &Integer, b: &Integer) {
        x.sub_mul(a, b);
    }

    #[inline]
    fn length(&self, x: &Integer) -> u64 {
        x.bits()
    }
}
