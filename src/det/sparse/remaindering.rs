//! The determinant of a sparse matrix modulo each of many primes.

use std::borrow::Cow;
use std::sync::OnceLock;

use crate::context::{Run, parallel};
use crate::error::Result;
use crate::matrix::SparseMatrix;
use crate::modular::FloatRing;
use crate::modular::lanes::LANES;
use crate::modular::sparse::{Factors, Limits, Schedule, wiedemann};
use crate::tasks::{Job, fields};

/// A prime at a time.
pub(crate) struct SparseDeterminants<'a> {
    pub(super) a: Cow<'a, SparseMatrix>,
    /// Whether Wiedemann's algorithm is tried before elimination.
    pub(super) by_wiedemann: bool,
}

fields!(SparseDeterminants<'_> { a, by_wiedemann });

impl Job for SparseDeterminants<'_> {
    const NAME: &'static str = "sparse determinants";
    type Task = FloatRing;
    type Done = f64;

    fn run(&self, rings: &[FloatRing], run: &Run<'_>) -> Result<Vec<f64>> {
        // Any sparse elimination that gets here is worth a thread.
        parallel::try_map(f64::INFINITY, rings, |ring| {
            let found = if self.by_wiedemann {
                run.for_prime(ring.word(), |run| wiedemann::determinant(ring, &self.a, run))?
            } else {
                None
            };
            found.map_or_else(|| Factors::complete(ring, &self.a, Limits::NONE, run).map(|lu| lu.determinant()), Ok)
        })
    }
}

/// In one order of elimination, with the primes side by side. Each rank finds an order of its own.
pub(crate) struct ScheduledDeterminants<'a> {
    a: Cow<'a, SparseMatrix>,
    schedule: OnceLock<Option<Schedule>>,
}

impl<'a> ScheduledDeterminants<'a> {
    pub(super) fn new(a: &'a SparseMatrix, schedule: Schedule) -> Self {
        Self { a: Cow::Borrowed(a), schedule: Some(schedule).into() }
    }
}

fields!(ScheduledDeterminants<'_> { a } and schedule: OnceLock::new());

impl Job for ScheduledDeterminants<'_> {
    const NAME: &'static str = "scheduled determinants";
    const GRAIN: usize = LANES;
    type Task = FloatRing;
    type Done = f64;

    fn run(&self, rings: &[FloatRing], run: &Run<'_>) -> Result<Vec<f64>> {
        if self.schedule.get().is_none() {
            let _ = self.schedule.set(Schedule::new(&self.a, f64::INFINITY, run)?);
        }
        match self.schedule.get() {
            Some(Some(schedule)) => schedule.determinants(&self.a, rings, run),
            _ => SparseDeterminants { a: Cow::Borrowed(&*self.a), by_wiedemann: false }.run(rings, run),
        }
    }
}
