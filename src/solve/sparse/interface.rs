//! The public operations that solve a sparse system, or only for some rows.

use super::{Attempt, Singularity};
use crate::context::{Options, Outcome, Run, SolveMethod, memory};
use crate::error::{Error, Result, square_order};
use crate::ffi::IntMatrix;
use crate::matrix::{RationalMatrix, SparseMatrix};
use crate::tuning::sparse::SPARSE_DENSITY;

impl SparseMatrix {
    /// The solution `X` of `self·X = b`.
    ///
    /// It fails with [`Error::NotSquare`] or [`Error::Singular`] unless the matrix is square and nonsingular.
    ///
    /// ```
    /// use unimod::{IntMatrix, SparseMatrix};
    ///
    /// let a = SparseMatrix::from_triples(2, 2, [(0, 0, 2), (0, 1, 1), (1, 1, 3)])?;
    /// assert_eq!(a.solve(&IntMatrix::from_rows([[1], [1]])?)?.numerators(), &IntMatrix::from_rows([[1], [1]])?);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn solve(&self, b: &IntMatrix) -> Result<RationalMatrix> {
        self.solve_with(b, &Options::unreported()).map(Outcome::into_value)
    }

    /// [`Self::solve`], with options.
    pub fn solve_with(&self, b: &IntMatrix, options: &Options) -> Result<Outcome<RationalMatrix>> {
        self.check_system(b, &[])?;
        Run::job(options, &("solve", self, b), self.words() + b.words(), |run| super::solve(self, b, run))
    }

    /// These rows, counted from 0, of what [`Self::solve`] gives, over their own least denominator.
    /// The digits of the other rows are not kept, so a huge solution needs little memory.
    ///
    /// ```
    /// use unimod::{IntMatrix, SparseMatrix};
    ///
    /// let a = SparseMatrix::from_triples(2, 2, [(0, 0, 2), (1, 1, 3)])?;
    /// assert_eq!(a.solve_rows(&IntMatrix::from_rows([[1], [1]])?, &[1])?.denominator(), &3);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn solve_rows(&self, b: &IntMatrix, rows: &[usize]) -> Result<RationalMatrix> {
        self.solve_rows_with(b, rows, &Options::unreported()).map(Outcome::into_value)
    }

    /// [`Self::solve_rows`], with options.
    pub fn solve_rows_with(&self, b: &IntMatrix, rows: &[usize], options: &Options) -> Result<Outcome<RationalMatrix>> {
        self.check_system(b, rows)?;
        Run::job(options, &("solve_rows", self, b, rows), self.words() + b.words(), |run| {
            in_any_order(self, b, rows, run)
        })
    }

    /// The inverse, which is dense. It fails as [`Self::solve`] does.
    pub fn inverse(&self) -> Result<RationalMatrix> {
        self.inverse_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// [`Self::inverse`], with options.
    pub fn inverse_with(&self, options: &Options) -> Result<Outcome<RationalMatrix>> {
        let order = square_order(self.shape())?;
        memory::check(16.0 * (order as f64).powi(2), options.memory_limit)?;
        self.to_dense()?.inverse_with(options)
    }

    fn check_system(&self, b: &IntMatrix, rows: &[usize]) -> Result<()> {
        let order = check_shapes(self.shape(), b, rows)?;
        // Some row is empty. Past this point, memory may follow the order.
        if self.nonzeros() < order { Err(Error::Singular { order }) } else { Ok(()) }
    }
}

impl IntMatrix {
    /// These rows, counted from 0, of what [`Self::solve`] gives, over their own least denominator.
    ///
    /// ```
    /// use unimod::IntMatrix;
    ///
    /// let a = IntMatrix::from_rows([[2, 0], [0, 3]])?;
    /// assert_eq!(a.solve_rows(&IntMatrix::from_rows([[1], [1]])?, &[0])?.denominator(), &2);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn solve_rows(&self, b: &IntMatrix, rows: &[usize]) -> Result<RationalMatrix> {
        self.solve_rows_with(b, rows, &Options::unreported()).map(Outcome::into_value)
    }

    /// [`Self::solve_rows`], with options.
    pub fn solve_rows_with(&self, b: &IntMatrix, rows: &[usize], options: &Options) -> Result<Outcome<RationalMatrix>> {
        check_shapes(self.shape(), b, rows)?;
        Run::job(options, &("solve_rows", self, b, rows), self.words() + b.words(), |run| {
            if is_better_as_lists(self, run) {
                in_any_order(&self.into(), b, rows, run)
            } else {
                Ok(rows_of(crate::solve::solve(self, b, run)?, rows))
            }
        })
    }
}

/// Whether a system with this matrix is for the sparse methods.
pub(crate) fn is_better_as_lists(a: &IntMatrix, run: &Run<'_>) -> bool {
    let nonzeros = a.entries().filter(|x| !x.is_zero()).count() as f64;
    nonzeros < SPARSE_DENSITY * a.rows() as f64 * a.cols() as f64 || run.options.solve_method == SolveMethod::Wiedemann
}

/// These rows of the solution, or all. A matrix that is not square counts as singular, and no singularity is proved.
pub(crate) fn if_nonsingular(
    a: &SparseMatrix,
    b: &IntMatrix,
    rows: Option<&[usize]>,
    run: &Run<'_>,
) -> Result<Attempt> {
    match a.check_system(b, &[]) {
        Err(Error::NotSquare { .. } | Error::Singular { .. }) => return Ok(Attempt::Singular(None)),
        checked => checked?,
    }
    let (distinct, places) = ascending(&rows.map_or_else(|| (0..a.cols()).collect(), <[_]>::to_vec));
    Ok(match super::attempt(a, b, &distinct, Singularity::Suspected, run)? {
        Attempt::Solved(x) if rows.is_some() => Attempt::Solved(reordered(x, &places)),
        attempt => attempt,
    })
}

/// The order of the system.
fn check_shapes(shape: (usize, usize), b: &IntMatrix, rows: &[usize]) -> Result<usize> {
    let order = square_order(shape)?;
    if b.rows() != order {
        return Err(Error::ShapeMismatch { operation: "solve", left: shape, right: b.shape() });
    }
    check_rows(rows, order).map(|()| order)
}

/// Fails unless a solution with this many rows has those that are asked for.
pub(crate) fn check_rows(rows: &[usize], height: usize) -> Result<()> {
    match rows.iter().find(|&&row| row >= height) {
        Some(row) => Err(Error::invalid(format!("a solution with {height} rows has no row {row}, counting from 0"))),
        None => Ok(()),
    }
}

fn in_any_order(a: &SparseMatrix, b: &IntMatrix, rows: &[usize], run: &Run<'_>) -> Result<RationalMatrix> {
    let (distinct, places) = ascending(rows);
    Ok(reordered(super::solve_rows(a, b, &distinct, run)?, &places))
}

/// The distinct rows in order, and the place of each row among them.
fn ascending(rows: &[usize]) -> (Vec<usize>, Vec<usize>) {
    let mut distinct = rows.to_vec();
    distinct.sort_unstable();
    distinct.dedup();
    let places: Vec<usize> = rows.iter().map(|row| distinct.partition_point(|other| other < row)).collect();
    (distinct, places)
}

/// `places` names every row, so the fractions stay in lowest terms.
fn reordered(x: RationalMatrix, places: &[usize]) -> RationalMatrix {
    RationalMatrix { numerators: x.numerators.select_rows(places), ..x }
}

pub(super) fn rows_of(solution: RationalMatrix, rows: &[usize]) -> RationalMatrix {
    if rows.iter().copied().eq(0..solution.numerators.rows()) {
        return solution;
    }
    RationalMatrix::new(solution.numerators.select_rows(rows), solution.denominator)
}
