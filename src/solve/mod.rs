//! Exact solutions of nonsingular systems.

mod feed;
mod fraction_free;
mod lifting;
mod numeric;
mod padic;
mod radix;
mod relations;
mod solver;
pub(crate) mod sparse;
#[cfg(test)]
mod tests;

pub(crate) use fraction_free::FractionFree;
pub(crate) use lifting::Guess;
pub(crate) use solver::{Solver, complement, dependencies};

use crate::context::{Options, Outcome, Run, SolveMethod};
use crate::error::{Error, Result, square_order};
use crate::ffi::IntMatrix;
use crate::matrix::{Norms, RationalMatrix};
use crate::tuning::FRACTION_FREE_ORDER;

impl IntMatrix {
    /// The `X` with `A·X = B`, for a square nonsingular `A`. [`solve_rational`](Self::solve_rational) takes any `A`.
    ///
    /// # Errors
    /// [`Error::NotSquare`], [`Error::ShapeMismatch`], or [`Error::Singular`].
    ///
    /// ```
    /// use unimod::IntMatrix;
    ///
    /// let a = IntMatrix::from_rows([[2, 1], [1, 3]])?;
    /// let x = a.solve(&IntMatrix::from_rows([[1], [0]])?)?;
    /// assert_eq!(x.to_string(), "3/5\n-1/5");
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn solve(&self, b: &IntMatrix) -> Result<RationalMatrix> {
        self.solve_with(b, &Options::new()).map(Outcome::into_value)
    }

    /// As [`solve`](Self::solve), with options and a report.
    pub fn solve_with(&self, b: &IntMatrix, options: &Options) -> Result<Outcome<RationalMatrix>> {
        Run::execute(options, self.words() + b.words(), |run| solve(self, b, run))
    }

    /// The inverse.
    ///
    /// # Errors
    /// [`Error::NotSquare`] or [`Error::Singular`].
    ///
    /// ```
    /// let inverse = unimod::IntMatrix::from_rows([[1, 2], [3, 4]])?.inverse()?;
    /// assert_eq!(inverse.to_string(), "-2 1\n3/2 -1/2");
    /// assert_eq!(*inverse.denominator(), 2);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn inverse(&self) -> Result<RationalMatrix> {
        self.inverse_with(&Options::new()).map(Outcome::into_value)
    }

    /// As [`inverse`](Self::inverse), with options and a report.
    pub fn inverse_with(&self, options: &Options) -> Result<Outcome<RationalMatrix>> {
        self.solve_with(&IntMatrix::identity(square_order(self.shape())?)?, options)
    }
}

pub(crate) fn solve(a: &IntMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<RationalMatrix> {
    let n = square_order(a.shape())?;
    if b.rows() != n {
        return Err(Error::ShapeMismatch { operation: "solve", left: a.shape(), right: b.shape() });
    }
    // The norms, if it is to be lifted.
    let norms = match run.options.solve_method {
        SolveMethod::Auto => (n > FRACTION_FREE_ORDER).then(|| Norms::of(a.view())).filter(|norms| {
            Solver::cost(n, norms) + b.cols() as f64 * Solver::column_cost(n, norms)
                < FractionFree::cost(a.shape(), b.cols(), norms)
        }),
        method => (n > 0 && method != SolveMethod::FractionFree).then(|| Norms::of(a.view())),
    };
    let solution = match norms {
        Some(norms) => Solver::new(a, &norms, run)?.map(|solver| solver.solve(a, b, run)).transpose()?,
        None => {
            let _step = run.step("fraction-free elimination");
            FractionFree::solve(a, b, run)?
        }
    };
    solution.ok_or(Error::Singular { order: n })
}
