//! Exact solutions of nonsingular systems.

mod block_inverse;
pub(crate) mod cramer;
mod digitwise;
mod feed;
mod fraction_free;
mod guessing;
mod layout;
mod lifting;
mod matrix_fraction;
mod mending;
mod numeric;
mod operator;
mod padic;
mod pivot_block;
mod radix;
mod relations;
mod search;
mod shadow;
mod sides;
mod solver;
pub(crate) mod sparse;
#[cfg(test)]
mod tests;
pub(crate) mod words;

pub(crate) use block_inverse::{BlockInverse, Factors};
pub(crate) use fraction_free::FractionFree;
pub(crate) use lifting::{Dividend, Guess, Proved};
pub(crate) use padic::{Holding, Stretches};
pub(crate) use pivot_block::{GUESSING_PRIMES, Known, Nonsingular, PivotBlock, side_by_side};
pub(crate) use sides::Sides;
pub(crate) use solver::{Singular, Solver};

pub(crate) use crate::matrix::complement;

use crate::context::{Options, Outcome, Run, SolveMethod};
use crate::error::{Error, Result, square_order};
use crate::ffi::IntMatrix;
use crate::matrix::{Norms, RationalMatrix, SparseMatrix};
use crate::modular::limbs;
use crate::tuning::{DEPENDENT_COLUMNS_RANK, FRACTION_FREE_ORDER, KERNEL_PROOF_COST, LIMBS_SOLVE_ENTRIES};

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
        // Setting up a run would take longer than a tiny system does.
        if let Some(solution) = at_once(self, b) {
            return solution.ok_or(Error::Singular { order: self.rows() });
        }
        self.solve_with(b, &Options::unreported()).map(Outcome::into_value)
    }

    /// As [`solve`](Self::solve), with options and a report.
    pub fn solve_with(&self, b: &IntMatrix, options: &Options) -> Result<Outcome<RationalMatrix>> {
        if options.solve_method == SolveMethod::Wiedemann {
            return SparseMatrix::from(self).solve_with(b, options);
        }
        Run::job(options, &("solve", self, b), self.words() + b.words(), |run| solve(self, b, run))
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
        self.inverse_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// As [`inverse`](Self::inverse), with options and a report.
    pub fn inverse_with(&self, options: &Options) -> Result<Outcome<RationalMatrix>> {
        self.solve_with(&IntMatrix::identity(square_order(self.shape())?)?, options)
    }
}

/// The solution of a tiny system whose shapes match, with `None` inside if it is singular.
#[inline]
fn at_once(a: &IntMatrix, b: &IntMatrix) -> Option<Option<RationalMatrix>> {
    match a.rows() {
        n if (n, n) != (a.cols(), b.rows()) => None,
        2..=cramer::MAX_ORDER if b.cols() <= a.cols() => Some(cramer::by_cofactors(a, b)),
        n => words::solve(a, b).or_else(|| (n * (n + b.cols()) <= LIMBS_SOLVE_ENTRIES).then(|| limbs::solve(a, b))?),
    }
}

/// A solution, or the finding that the matrix is singular, with the proof if the rank can start from that.
type Solved = std::result::Result<RationalMatrix, Option<Singular>>;

pub(crate) fn solve(a: &IntMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<RationalMatrix> {
    solve_or_singular(a, b, run)?.map_err(|_| Error::Singular { order: a.rows() })
}

pub(crate) fn solve_or_singular(a: &IntMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<Solved> {
    solve_by(a, b, |norms| by_lifting(a, b, norms, run), run)
}

/// The same, with this for a lifting if that is the method.
fn solve_by(
    a: &IntMatrix,
    b: &IntMatrix,
    lift: impl FnOnce(&Norms) -> Result<Solved>,
    run: &Run<'_>,
) -> Result<Solved> {
    let n = square_order(a.shape())?;
    if b.rows() != n {
        return Err(Error::ShapeMismatch { operation: "solve", left: a.shape(), right: b.shape() });
    }
    match run.options.solve_method {
        SolveMethod::Auto => automatic(a, b, lift, run),
        method if n == 0 || method == SolveMethod::FractionFree => by_elimination(a, b, run),
        _ => lift(&Norms::of(a.view())),
    }
}

fn automatic(
    a: &IntMatrix,
    b: &IntMatrix,
    lift: impl FnOnce(&Norms) -> Result<Solved>,
    run: &Run<'_>,
) -> Result<Solved> {
    if let Some(solution) = at_once(a, b) {
        return Ok(solution.ok_or(None));
    }
    // On a small matrix of words, the guess would cost a fifth of the elimination.
    let n = a.rows();
    let likely_rank = (n > FRACTION_FREE_ORDER || a.max_bits() > 62).then(|| limbs::rank_guess(a)).flatten();
    if likely_rank.map_or(Ok(false), |rank| has_dependent_columns(a, rank, run))? {
        return Ok(Err(None));
    }
    if n <= FRACTION_FREE_ORDER {
        return by_elimination(a, b, run);
    }
    let norms = Norms::of(a.view());

    // An echelon form has no rows to subtract, which leaves a third of the long products.
    let share = if norms.row_sum_bits > 62 && a.echelon_rank().is_some() { 1.0 / 3.0 } else { 1.0 };
    let eliminating = share * FractionFree::cost(a.shape(), b.cols(), &norms);
    let lifting = Solver::cost_against(eliminating, n, &norms, b.cols());
    // The other methods stop early on a singular matrix, and remaindering does not.
    if likely_rank.is_none_or(|rank| rank == n)
        && cramer::remaindering_time(&norms, b, run) < eliminating
        && cramer::beats_lifting(&norms, b, lifting, run)
        && let Some(solution) = cramer::by_remaindering(a, b, &norms, run)?
    {
        return Ok(Ok(solution));
    }
    if lifting < eliminating { lift(&norms) } else { by_elimination(a, b, run) }
}

/// Whether a short elimination proves the first `likely_rank + 1` columns dependent, as they are if that is the rank.
pub(crate) fn has_dependent_columns(a: &IntMatrix, likely_rank: usize, run: &Run<'_>) -> Result<bool> {
    if likely_rank >= a.cols() {
        return Ok(false);
    }
    let few = IntMatrix::from_view(a.view().block(.., ..likely_rank + 1));
    let cost = FractionFree::cost_at_rank(few.shape(), likely_rank, few.max_bits() as f64);
    // The bound goes by rows, and the transpose has fewer.
    if let Some((rank, _)) = limbs::rank_and_det(&few, limbs::rough_minor_bits(&few.transpose()), cost) {
        return Ok(rank <= likely_rank);
    }
    Ok((likely_rank <= DEPENDENT_COLUMNS_RANK || cost < KERNEL_PROOF_COST)
        && FractionFree::rank(&few, run)? <= likely_rank)
}

fn by_lifting(a: &IntMatrix, b: &IntMatrix, norms: &Norms, run: &Run<'_>) -> Result<Solved> {
    Ok(match Solver::or_singular(a, norms, run)? {
        Ok(solver) => Ok(solver.solve(a, b, run)?),
        Err(singular) => Err(Some(singular)),
    })
}

fn by_elimination(a: &IntMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<Solved> {
    let _step = run.step("fraction-free elimination");
    Ok(FractionFree::solve(a, b, run)?.ok_or(None))
}
