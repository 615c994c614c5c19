//! Many right-hand sides of one dense system, as a list of tasks.

use std::sync::OnceLock;

use super::lifting::{Guess, over_one_denominator};
use super::solver::Solver;
use crate::context::Run;
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Norms, RationalMatrix};
use crate::modular::FloatRing;
use crate::tasks::{self, Job, SharedMatrix, fields};
use crate::tuning::NUMERIC_MIN_COLUMNS;

/// A task is a row of `b`, and its result the numerators of that solution with a denominator.
pub(crate) struct Sides<'a> {
    pub(super) a: SharedMatrix<'a>,
    /// The matrix is invertible modulo this.
    pub(super) prime: FloatRing,
    pub(super) b: SharedMatrix<'a>,
    pub(super) guess: Guess,
    /// The solver of rank 0.
    pub(super) given: Option<&'a Solver>,
    pub(super) made: OnceLock<Solver>,
}

impl Sides<'_> {
    /// The solutions, as rows.
    pub(super) fn solve(&self, work: f64, run: &Run<'_>) -> Result<RationalMatrix> {
        let (count, n) = self.b.shape();
        let step = run.step("shares of the right-hand sides");
        step.note(format_args!("{n} × {count} of {} bits", self.guess.numerator_bits));
        run.reserve(self.guess.solution_bytes(count * n))?;
        Ok(over_one_denominator(tasks::map(self, &Vec::from_iter(0..count), work, run)?, n))
    }

    fn solver(&self, run: &Run<'_>) -> Result<&Solver> {
        if self.given.is_none() && self.made.get().is_none() {
            let _ = self.made.set(Solver::of_nonsingular(&self.a, &Norms::of(self.a.view()), self.prime, run)?);
        }
        self.given.or(self.made.get()).ok_or_else(|| Error::internal("a solver was not kept"))
    }
}

fields!(Sides<'_> { a, prime, b, guess } and given: None, made: OnceLock::new());

impl Job for Sides<'_> {
    const NAME: &'static str = "right-hand sides";
    const GRAIN: usize = NUMERIC_MIN_COLUMNS;
    const TAKES_PORTIONS: bool = false;
    type Task = usize;
    type Done = (IntMatrix, Integer);

    fn run(&self, rows: &[usize], run: &Run<'_>) -> Result<Vec<Self::Done>> {
        let x = self.solver(run)?.solve_here(&self.a, &self.b.select_rows(rows), Some(&self.guess), run)?;
        let (n, mut entries) = (self.b.cols(), x.numerators.into_entries().into_iter());
        let row = |_| (IntMatrix::from_storage(1, n, entries.by_ref().take(n).collect()), x.denominator.clone());
        Ok(rows.iter().map(row).collect())
    }
}
