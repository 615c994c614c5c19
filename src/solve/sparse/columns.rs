//! The right-hand sides of a sparse system, as a list of tasks.

use std::borrow::Cow;

use super::expansion::Fractions;
use crate::context::Run;
use crate::error::Result;
use crate::ffi::IntMatrix;
use crate::matrix::SparseMatrix;
use crate::tasks::{Job, fields};

/// Solves for these columns of `B`. It gives `None` for one on which the method stalls.
pub(super) type Method<'a> = dyn Fn(&[usize], &Run<'_>) -> Result<Vec<Option<Fractions>>> + Sync + 'a;

/// A task is a column of `B`, and its result the wanted rows of that solution. The matrix is known to be nonsingular.
pub(crate) struct SparseSides<'a> {
    pub(super) a: Cow<'a, SparseMatrix>,
    pub(super) b: Cow<'a, IntMatrix>,
    pub(super) rows: Cow<'a, [usize]>,
    /// It names the method, whose stalls say nothing of another.
    pub(super) name: String,
    /// The method that this rank has made ready. Any other rank chooses its own.
    pub(super) method: Option<&'a Method<'a>>,
}

fields!(SparseSides<'_> { a, b, rows, name } and method: None);

impl Job for SparseSides<'_> {
    const NAME: &'static str = "sparse right-hand sides";
    const TAKES_PORTIONS: bool = false;
    type Task = usize;
    type Done = Option<Fractions>;

    fn run(&self, columns: &[usize], run: &Run<'_>) -> Result<Vec<Self::Done>> {
        if let Some(method) = self.method {
            return method(columns, run);
        }
        let b = self.b.select(&Vec::from_iter(0..self.b.rows()), columns);
        let x = super::solve_rows(&self.a, &b, &self.rows, run)?;
        let column =
            |j: usize| Some((x.numerators.iter_rows().map(|row| row[j].clone()).collect(), x.denominator.clone()));
        Ok((0..columns.len()).map(column).collect())
    }
}
