//! The sparse pivots of an elimination modulo a prime or its power. They stop once dense elimination is cheaper, or the
//! projected time passes a budget (Wan, 2005, section 3.5).
//!
//! The limits decide only where they stop, and never their order. So they can go on under other limits, or in another process.

use super::SparseRing;
use crate::context::Run;
use crate::error::Result;
use crate::ffi::Integer;
use crate::matrix::SparseMatrix;
use crate::reduce::{Choice, Markowitz, Row, Scalars};
use crate::tasks::{Decode, Decoder, Encode, Encoder, resumable};
use crate::tuning::sparse::{
    ELIMINATION_ENTRY_BYTES, ELIMINATION_ENTRY_COST, PROGRESS_PIVOTS, RECENT_PIVOTS, SPARE_FACTORS_SHARE,
    black_box_cost,
};

/// How to eliminate.
#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    /// The time that another method would take.
    pub(crate) budget: f64,
    pub(crate) keep: Keep,
    pub(crate) may_go_dense: bool,
    /// The prime, if the modulus is a higher power of it.
    pub(crate) radical: Option<&'a Integer>,
}

impl Limits<'_> {
    pub(crate) const NONE: Self = Self { budget: f64::INFINITY, keep: Keep::Never, may_go_dense: true, radical: None };

    pub(crate) fn within(budget: f64) -> Self {
        Self { budget, ..Self::NONE }
    }
}

/// When to keep the triangular factors, for solving.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Keep {
    Never,
    WhileRoom,
    Always,
}

pub(super) struct Step<E> {
    pub(super) row: usize,
    pub(super) col: usize,
    pub(super) pivot: E,
    pub(super) upper: Row<E>,
    pub(super) lower: Row<E>,
}

/// Why there are no more sparse pivots.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stop {
    NoUnit,
    DenseIsCheaper,
    OverBudget,
    /// Only under a budget, which tells of another method.
    NoRoom,
}

pub(super) struct Pivoting<R: SparseRing> {
    pub(super) active: Markowitz<Residues<R>>,
    pub(super) steps: Vec<Step<R::Element>>,
    /// The number of entries in the triangular factors, if the steps hold them.
    pub(super) kept: Option<usize>,
    /// It has left the queue of `active`.
    next: Option<Choice>,
    /// The mean time of the last few pivots.
    recent: f64,
}

impl<R: SparseRing> Pivoting<R> {
    pub(super) fn new(ring: &R, a: &SparseMatrix, limits: Limits<'_>) -> Self {
        let mut active = Markowitz::new(a, Residues { ring: ring.clone(), radical: limits.radical.cloned() }, false);
        let next = active.choose();
        Self { active, steps: Vec::new(), kept: (limits.keep != Keep::Never).then_some(0), next, recent: 0.0 }
    }

    /// Takes pivots of `a` until the limits stop it. A result from a checkpoint may have been stopped by other limits, and
    /// then the loop has another turn. Each turn takes a pivot at least.
    pub(super) fn advance(
        mut self,
        ring: &R,
        a: &SparseMatrix,
        limits: Limits<'_>,
        run: &Run<'_>,
    ) -> Result<(Self, Stop)> {
        // The fill is not known beforehand, and an iteration on the same matrix stands in for it.
        let work = limits.budget.min(ring.slowdown() * black_box_cost(a.shape(), a.nonzeros()));
        loop {
            let choice = match self.decide(ring, limits, run) {
                Ok(choice) => choice,
                Err(stop) => return Ok((self, stop)),
            };
            let start = (self.steps.len(), limits.keep as usize);
            self = resumable(&("sparse pivots", a, ring, limits.radical, start), work, run, |keeper, run| {
                match keeper.restore() {
                    Some(saved) => self = saved,
                    None => self.take(ring, choice, run)?,
                }
                while let Ok(next) = self.decide(ring, limits, run) {
                    self.take(ring, next, run)?;
                    keeper.offer(&self);
                }
                Ok(self)
            })?;
        }
    }

    /// The next pivot, or the reason not to take it.
    fn decide(&mut self, ring: &R, limits: Limits<'_>, run: &Run<'_>) -> std::result::Result<Choice, Stop> {
        let choice = self.next.ok_or(Stop::NoUnit)?;
        let (rows, cols) = self.active.shape();
        let cells = rows as f64 * cols as f64;
        if limits.keep == Keep::WhileRoom && run.reserve(self.bytes(ring) / SPARE_FACTORS_SHARE).is_err() {
            self.drop_factors();
        }
        let bytes = self.bytes(ring);
        let dense_fits = limits.may_go_dense && run.reserve(bytes + cells * entry_bytes(ring)).is_ok();
        let dense_step = cells * ring.term_cost();
        // Steps tend to get dearer, so the recent ones give a low estimate of those to come.
        let step = f64::max(self.recent, entry_cost(ring) * choice.fill as f64);
        let rest = rows.min(cols) as f64 * if dense_fits { step.min(dense_step / 3.0) } else { step };
        if limits.budget.is_finite() && run.reserve(bytes).is_err() {
            Err(Stop::NoRoom)
        } else if self.spent(ring) + rest > limits.budget {
            Err(Stop::OverBudget)
        } else if dense_fits && step > dense_step {
            Err(Stop::DenseIsCheaper)
        } else {
            Ok(choice)
        }
    }

    fn take(&mut self, ring: &R, choice: Choice, run: &Run<'_>) -> Result<()> {
        run.reserve(self.bytes(ring))?;
        let before = self.spent(ring);
        let done = self.active.eliminate(choice);
        self.next = self.active.choose();
        self.recent += (self.spent(ring) - before - self.recent) / RECENT_PIVOTS;
        self.kept = self.kept.map(|kept| kept + done.upper.len() + done.lower.len());
        let (upper, lower) = if self.kept.is_some() { (done.upper, done.lower) } else { Default::default() };
        self.steps.push(Step { row: choice.row as usize, col: choice.col as usize, pivot: done.pivot, upper, lower });
        if self.steps.len().is_multiple_of(PROGRESS_PIVOTS) {
            let (rows, cols) = self.active.shape();
            run.progress(self.steps.len(), self.steps.len() + rows.min(cols))?;
        }
        run.checkpoint()
    }

    fn drop_factors(&mut self) {
        if self.kept.take().is_some() {
            for step in &mut self.steps {
                step.upper = Row::new();
                step.lower = Row::new();
            }
        }
    }

    /// An estimate of the time so far.
    pub(super) fn spent(&self, ring: &R) -> f64 {
        entry_cost(ring) * self.active.work() as f64
    }

    fn bytes(&self, ring: &R) -> f64 {
        (ELIMINATION_ENTRY_BYTES + entry_bytes(ring)) * (self.active.nonzeros() + self.kept.unwrap_or(0)) as f64
    }
}

pub(super) fn entry_cost(ring: &impl SparseRing) -> f64 {
    ELIMINATION_ENTRY_COST * ring.slowdown().sqrt()
}

fn entry_bytes(ring: &impl SparseRing) -> f64 {
    let bits = ring.modulus().bits() as f64;
    if bits <= 62.0 { 8.0 } else { 40.0 + bits / 4.0 }
}

#[derive(Clone)]
pub(super) struct Residues<R> {
    ring: R,
    radical: Option<Integer>,
}

impl<R: SparseRing> Scalars for Residues<R> {
    type Entry = R::Element;

    fn image(&self, x: &Integer) -> R::Element {
        self.ring.element(x)
    }

    #[inline]
    fn is_unit(&self, x: &R::Element) -> bool {
        self.radical.as_ref().is_none_or(|prime| !prime.divides(&self.ring.integer(x)))
    }

    fn reciprocal(&self, unit: &R::Element) -> R::Element {
        self.ring.inverse(unit).expect("the modulus is a power of a prime")
    }

    #[inline]
    fn times(&self, a: &R::Element, b: &R::Element) -> R::Element {
        self.ring.mul(a, b)
    }

    #[inline]
    fn subtract_product(&self, x: &mut R::Element, a: &R::Element, b: &R::Element) {
        self.ring.sub_mul(x, a, b);
    }
}

impl<R: Encode> Encode for Residues<R> {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(&(&self.ring, &self.radical));
    }
}

impl<R: Decode> Decode for Residues<R> {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        let (ring, radical) = input.take()?;
        Some(Self { ring, radical })
    }
}

impl<E: Encode> Encode for Step<E> {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(&(&self.row, &self.col, &self.pivot, &self.upper, &self.lower));
    }
}

impl<E: Decode> Decode for Step<E> {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        let (row, col, pivot, upper, lower) = input.take()?;
        Some(Self { row, col, pivot, upper, lower })
    }
}

impl<R: SparseRing> Encode for Pivoting<R> {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(&(&self.active, &self.steps, &self.kept, &self.next, &self.recent));
    }
}

impl<R: SparseRing> Decode for Pivoting<R> {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        let (active, steps, kept, next, recent) = input.take()?;
        Some(Self { active, steps, kept, next, recent })
    }
}
