//! One elimination of a square sparse matrix, which every method of solving shares, and the proof that the matrix is
//! singular or is not.

use std::rc::Rc;

use super::pivots::Pivots;
use crate::context::Run;
use crate::error::{Error, Result};
use crate::matrix::SparseMatrix;
use crate::modular::sparse::{Elimination, Inverse, Keep, Limits, wiedemann};
use crate::modular::{Arithmetic, FloatRing, Primes};
use crate::tuning::sparse::black_box_cost;

/// What [`Error::Singular`] means.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Singularity {
    /// A kernel vector was found.
    Proved,
    /// The matrix is singular modulo a random prime. The caller goes on with a method that takes any rank.
    Suspected,
}

/// All that is known so far of a square matrix modulo primes.
pub(super) struct Factoring<'a> {
    a: &'a SparseMatrix,
    singularity: Singularity,
    /// It has passed its budget.
    paused: Option<Elimination<'a, FloatRing>>,
    inverse: Option<Rc<Inverse>>,
    /// Whether that is proved.
    is_nonsingular: bool,
    /// The pivots of the elimination after which the matrix is suspected.
    too_few: Option<Pivots>,
}

impl<'a> Factoring<'a> {
    pub(super) fn new(a: &'a SparseMatrix, singularity: Singularity) -> Self {
        Self { a, singularity, paused: None, inverse: None, is_nonsingular: false, too_few: None }
    }

    /// For a matrix that is proved nonsingular, and may have its inverse modulo a prime.
    pub(super) fn of_nonsingular(a: &'a SparseMatrix, inverse: Option<Rc<Inverse>>) -> Self {
        Self { inverse, is_nonsingular: true, ..Self::new(a, Singularity::Proved) }
    }

    pub(super) fn is_nonsingular(&self) -> bool {
        self.is_nonsingular
    }

    /// Takes note of a proof by other means.
    pub(super) fn admit_nonsingular(&mut self) {
        self.is_nonsingular = true;
    }

    pub(super) fn into_pivots(self) -> Option<Pivots> {
        self.too_few
    }

    /// The inverse modulo a prime, or `None` if the elimination would pass the budget, counted from its start.
    ///
    /// It ends, since only the primes of one nonzero minor show too low a rank.
    pub(super) fn inverse_within(&mut self, budget: f64, run: &Run<'_>) -> Result<Option<Rc<Inverse>>> {
        let (a, order) = (self.a, self.a.rows());
        while self.inverse.is_none() {
            let step =
                run.step(if self.paused.is_some() { "sparse LU, continued" } else { "sparse LU modulo a prime" });
            let mut elimination = match self.paused.take() {
                Some(elimination) => elimination,
                None => Elimination::new(Primes::random(run).next()?, a, Limits { keep: Keep::Always, ..Limits::NONE }),
            };
            let Some(factors) = elimination.within(budget, run)? else {
                step.note("put off");
                self.paused = Some(elimination);
                break;
            };
            if factors.rank() == order {
                let all = Vec::from_iter(0..order);
                self.inverse = Some(Rc::new(Inverse::new(factors, [&all, &all], run)?));
                self.is_nonsingular = true;
            } else if !self.is_nonsingular {
                let pivots = Pivots::new(a, factors, run)?;
                if self.singularity == Singularity::Suspected || pivots.kernel(a, 1, run)?.is_some() {
                    self.too_few = Some(pivots);
                    return Err(Error::Singular { order });
                }
            }
        }
        Ok(self.inverse.clone())
    }

    /// Fails unless the matrix is nonsingular, by Wiedemann's algorithm where that works. It is for a method that needs no
    /// factors, and so gives back the memory of an unfinished elimination.
    pub(super) fn require_nonsingular(&mut self, run: &Run<'_>) -> Result<()> {
        if !self.is_nonsingular {
            let ring = Primes::random(run).next()?;
            match wiedemann::determinant(&ring, self.a, run)? {
                Some(det) if !ring.is_zero(&det) => self.is_nonsingular = true,
                Some(_) if self.singularity == Singularity::Suspected => {
                    return Err(Error::Singular { order: self.a.rows() });
                }
                _ => drop(self.inverse_within(f64::INFINITY, run)?),
            }
        }
        self.paused = None;
        Ok(())
    }
}

/// The time that [`Factoring::require_nonsingular`] takes.
pub(super) fn black_box_proof_cost(a: &SparseMatrix) -> f64 {
    black_box_cost(a.shape(), a.nonzeros())
}
