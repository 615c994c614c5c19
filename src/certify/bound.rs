//! The best upper bound on a determinant so far, and the next way to lower it.

use super::conditioning::Conditioned;
use super::gram;
use super::preconditioned::{self, Preconditioner};
use crate::context::Run;
use crate::error::{Error, Result};
use crate::ffi::IntMatrix;
use crate::tasks::{digest, if_long, is_long};
use crate::tuning::elimination_cost;
use crate::tuning::projection::{
    CHOLESKY_ELIMINATIONS, CHOLESKY_RANGE_BITS, CONDITIONING_BITS, PRECONDITIONED_ELIMINATIONS, TIGHT_BITS,
    conditioning_cost,
};

pub(super) struct Bound<'a> {
    a: &'a IntMatrix,
    /// The magnitude of the determinant is below 2 to this power.
    bits: u64,
    /// Whether it seems to be within a few bits. This only ever guides a choice.
    is_tight: bool,
    next: Option<Attempt<'a>>,
}

/// The ways to lower it, in the order in which they are tried.
enum Attempt<'a> {
    Cholesky,
    Preconditioned,
    /// Exact preconditioning, and then the preconditioned bound again. This one repeats while it gains.
    Conditioning(Box<Round<'a>>),
}

struct Round<'a> {
    matrix: Conditioned<'a>,
    /// The length of its longest entry.
    entry_bits: u64,
    preconditioner: Preconditioner,
    /// The length that the floating-point pivots suggest for `det A`. It is too long by the digits that they have lost.
    apparent_bits: f64,
    /// How much a round is expected to take off that.
    gain: f64,
    /// The time of the rounds so far.
    spent: f64,
}

impl<'a> Bound<'a> {
    pub(super) fn new(a: &'a IntMatrix, hadamard_bits: u64) -> Self {
        Self { a, bits: hadamard_bits, is_tight: false, next: Some(Attempt::Cholesky) }
    }

    pub(super) fn bits(&self) -> u64 {
        self.bits
    }

    pub(super) fn is_tight(&self) -> bool {
        self.is_tight
    }

    /// The time to come down by `missing_bits`, in nanoseconds, unless nothing is left to try. The rounds so far count in
    /// it, so that it passes any alternative in the end.
    pub(super) fn tightening_cost(&self, missing_bits: u64) -> Option<f64> {
        let n = self.a.rows();
        Some(match self.next.as_ref()? {
            Attempt::Cholesky => CHOLESKY_ELIMINATIONS * elimination_cost(n),
            Attempt::Preconditioned => PRECONDITIONED_ELIMINATIONS * elimination_cost(n),
            Attempt::Conditioning(round) => {
                let lost_bits = round.apparent_bits - self.bits.saturating_sub(missing_bits) as f64;
                let rounds = (lost_bits / round.gain).ceil().max(1.0);
                let middle_bits = round.entry_bits + ((rounds - 1.0) * CONDITIONING_BITS / 2.0) as u64;
                round.spent + rounds * conditioning_cost(n, middle_bits)
            }
        })
    }

    /// Makes the next attempt. One that would pass the memory limit is the last, since there are other proofs.
    pub(super) fn tighten(&mut self, missing_bits: u64, run: &Run<'_>) -> Result<()> {
        let is_near = missing_bits <= CHOLESKY_RANGE_BITS * self.a.rows() as u64;
        let next = match self.next.take() {
            Some(Attempt::Cholesky) if is_near => self.by_cholesky(run),
            Some(Attempt::Cholesky | Attempt::Preconditioned) => self.by_preconditioning(Conditioned::new(self.a), run),
            Some(Attempt::Conditioning(round)) => self.by_conditioning(*round, run),
            None => Ok(None),
        };
        self.next =
            next.or_else(|error| if matches!(error, Error::MemoryLimit { .. }) { Ok(None) } else { Err(error) })?;
        Ok(())
    }

    /// Takes a bound if there is one and it is lower, and says what came of it.
    fn lower(&mut self, bits: Option<u64>) -> String {
        let before = self.bits;
        self.bits = before.min(bits.unwrap_or(before));
        format!("{} bits, from {before}", self.bits)
    }

    fn by_cholesky(&mut self, run: &Run<'_>) -> Result<Option<Attempt<'a>>> {
        let step = run.step("Cholesky bound");
        let work = CHOLESKY_ELIMINATIONS * elimination_cost(self.a.rows());
        let bound = if_long(&("Cholesky bound", self.a), work, run, |run| gram::bound(self.a, run))?;
        step.note(self.lower(bound.as_ref().map(|bound| bound.bits)));
        self.is_tight = bound.is_some_and(|bound| bound.seems_tight);
        Ok((!self.is_tight).then_some(Attempt::Preconditioned))
    }

    fn by_preconditioning(&mut self, matrix: Conditioned<'a>, run: &Run<'_>) -> Result<Option<Attempt<'a>>> {
        let step = run.step("preconditioned Hadamard bound");
        let (w, work) = (&*matrix.matrix, PRECONDITIONED_ELIMINATIONS * elimination_cost(self.a.rows()));
        let estimate = if_long(&("preconditioned bound", w), work, run, |run| preconditioned::estimate(w, run))?;
        let Some(estimate) = estimate else { return Ok(None) };
        step.note(self.lower(estimate.bound_bits.map(|bits| bits.saturating_sub(matrix.excess_bits))));
        let apparent_bits = estimate.apparent_bits - matrix.excess_bits as f64;
        self.is_tight = estimate.bound_bits.is_some_and(|bits| bits as f64 <= estimate.apparent_bits + TIGHT_BITS);
        if self.is_tight {
            return Ok(None);
        }
        Ok(Some(Attempt::Conditioning(Box::new(Round {
            entry_bits: matrix.matrix.max_bits(),
            matrix,
            preconditioner: estimate.preconditioner,
            apparent_bits,
            // Until a round has shown better, half of the rows are taken to have lost all their digits.
            gain: self.a.rows() as f64 * CONDITIONING_BITS / 2.0,
            spent: 0.0,
        }))))
    }

    fn by_conditioning(&mut self, last: Round<'a>, run: &Run<'_>) -> Result<Option<Attempt<'a>>> {
        let step = run.step("exact preconditioning");
        let work = conditioning_cost(self.a.rows(), last.entry_bits);
        let input = is_long(work, run).then(|| digest(&(&last.matrix, &last.preconditioner)));
        let improve = |run: &Run<'_>| last.matrix.improved(&last.preconditioner, run);
        let matrix = if_long(&("exact preconditioning", input), work, run, improve)?;
        drop((step, last.preconditioner));
        let Some(Attempt::Conditioning(mut round)) = self.by_preconditioning(matrix, run)? else { return Ok(None) };
        round.gain = last.apparent_bits - round.apparent_bits;
        round.spent = last.spent + work;
        Ok((round.gain > TIGHT_BITS).then_some(Attempt::Conditioning(round)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::certify::equilibration::tests::awkward_matrix;
    use crate::ffi::{Integer, flint};
    use crate::matrix::Norms;
    use crate::testing::{cases, planted, random_matrix, rng, with_run};

    /// The bound after each of at most this many attempts.
    fn bounds(a: &IntMatrix, most: usize) -> Vec<u64> {
        let mut bound = Bound::new(a, Norms::of(a.view()).hadamard_bits());
        let attempt = |_| {
            bound.tightening_cost(0)?;
            with_run(|run| bound.tighten(0, run));
            Some(bound.bits())
        };
        (0..most).map_while(attempt).collect()
    }

    proptest! {
        #![proptest_config(cases(60))]

        #[test]
        fn never_below_the_determinant(a in awkward_matrix()) {
            let bits = flint::det(&a).bits();
            prop_assert!(bounds(&a, 6).iter().all(|&bound| bound >= bits));
        }
    }

    #[test]
    fn exact_preconditioning_closes_what_floats_leave() {
        let a = random_matrix(50, 50, 8, &mut rng(1));
        let close_rows = IntMatrix::build(50, 50, |i, j| a[(0, j)].shifted_left(150) + &a[(i, j)] * i64::from(i > 0));
        let scrambled = planted(50, 50, &(1..=50).map(Integer::from).collect::<Vec<_>>(), 6, &mut rng(2));
        for a in [close_rows, scrambled] {
            let (bounds, bits) = (bounds(&a, 30), flint::det(&a).bits());
            assert!(bounds[1] > bits + 500 && bounds.len() < 30, "{bounds:?}");
            assert!((bits..bits + 10).contains(&bounds[bounds.len() - 1]), "{bounds:?} over {bits}");
        }
    }
}
