//! Every operation on a [`Matrix`], whichever storage it has. A result that is a matrix has that storage too.

use crate::context::{Options, Outcome, Run, Transforms};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::hermite::{self, HermiteDecomposition};
use crate::matrix::{Matrix, RationalMatrix};
use crate::polynomial::{Polynomial, Signature};
use crate::smith::{self, Cokernel, SmithDecomposition, SmithForm};
use crate::solve::sparse::{check_rows, is_better_as_lists};

/// Declares both forms of operations that each storage has under the same name.
macro_rules! operations {
    ($($name:ident, $with:ident($($argument:ident: $Type:ty),*) -> $Value:ty;)*) => {$(
        #[doc = concat!("As [`IntMatrix::", stringify!($name), "`] or [`SparseMatrix::", stringify!($name), "`](crate::SparseMatrix::", stringify!($name), ").")]
        pub fn $name(&self, $($argument: $Type),*) -> Result<$Value> {
            self.$with($($argument,)* &Options::unreported()).map(Outcome::into_value)
        }

        #[doc = concat!("[`Self::", stringify!($name), "`], with options.")]
        pub fn $with(&self, $($argument: $Type,)* options: &Options) -> Result<Outcome<$Value>> {
            Ok(match self {
                Self::Dense(a) => a.$with($($argument,)* options)?.map(Into::into),
                Self::Sparse(a) => a.$with($($argument,)* options)?.map(Into::into),
            })
        }
    )*};
}

impl Matrix {
    operations! {
        det, det_with() -> Integer;
        is_unimodular, is_unimodular_with() -> bool;
        rank, rank_with() -> usize;
        rank_mod, rank_mod_with(prime: &Integer) -> usize;
        smith_form, smith_form_with() -> SmithForm;
        local_smith_form, local_smith_form_with(prime: &Integer) -> SmithForm;
        cokernel, cokernel_with() -> Cokernel;
        kernel, kernel_with() -> Self;
        left_kernel, left_kernel_with() -> Self;
        saturate, saturate_with() -> Self;
        lattice_contains, lattice_contains_with(vectors: &IntMatrix) -> bool;
        inverse, inverse_with() -> RationalMatrix;
        solve, solve_with(b: &IntMatrix) -> RationalMatrix;
        solve_rows, solve_rows_with(b: &IntMatrix, rows: &[usize]) -> RationalMatrix;
        solve_rational, solve_rational_with(b: &IntMatrix) -> Option<RationalMatrix>;
        solve_integer, solve_integer_with(b: &IntMatrix) -> Option<IntMatrix>;
        charpoly, charpoly_with() -> Polynomial;
        charpoly_mod, charpoly_mod_with(prime: &Integer) -> Polynomial;
        minpoly, minpoly_with() -> Polynomial;
        minpoly_mod, minpoly_mod_with(prime: &Integer) -> Polynomial;
        signature, signature_with() -> Signature;
    }

    /// As [`IntMatrix::hermite_form`] or [`SparseMatrix::hermite_form`](crate::SparseMatrix::hermite_form).
    pub fn hermite_form(&self) -> Result<HermiteDecomposition<Self>> {
        self.hermite_form_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// [`Self::hermite_form`], with options.
    pub fn hermite_form_with(&self, options: &Options) -> Result<Outcome<HermiteDecomposition<Self>>> {
        Ok(match self {
            Self::Dense(a) => a.hermite_form_with(options)?.map(|form| {
                let pivots = form.pivots().to_vec();
                let (matrix, transform) = form.into_parts();
                HermiteDecomposition { matrix, pivots, transform }.map(Self::Dense)
            }),
            Self::Sparse(a) => a.hermite_form_with(options)?.map(|form| form.map(Self::Sparse)),
        })
    }

    /// The Smith form with both transforms, lattice-reduced where that is affordable.
    pub fn smith_decomposition(&self) -> Result<SmithDecomposition<Self>> {
        self.smith_decomposition_with(&Options::unreported().transforms(Transforms::Affordable))
            .map(Outcome::into_value)
    }

    /// The Smith form with the transforms that [`Options::transforms`] and [`Options::sides`] ask for.
    pub fn smith_decomposition_with(&self, options: &Options) -> Result<Outcome<SmithDecomposition<Self>>> {
        Ok(match self {
            Self::Dense(a) => {
                Run::job(options, &("smith_decomposition", a), a.words(), |run| smith::decompose(a, run))?
                    .map(|found| found.map(Self::Dense))
            }
            Self::Sparse(a) => a.smith_decomposition_with(options)?.map(|found| found.map(Self::Sparse)),
        })
    }

    /// What [`Self::solve_rational`] gives, or only these rows of it, counted from 0. Where the matrix is square and
    /// nonsingular it is as fast as [`Self::solve_rows`].
    ///
    /// ```
    /// use unimod::{IntMatrix, io::Matrix};
    ///
    /// let a = Matrix::from(IntMatrix::from_rows([[2, 4], [4, 8]])?);
    /// assert_eq!(a.solve_any(&IntMatrix::from_rows([[1], [2]])?, Some(&[0]))?.unwrap().to_string(), "1/2");
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn solve_any(&self, b: &IntMatrix, rows: Option<&[usize]>) -> Result<Option<RationalMatrix>> {
        self.solve_any_with(b, rows, &Options::unreported()).map(Outcome::into_value)
    }

    /// [`Self::solve_any`], with options.
    pub fn solve_any_with(
        &self,
        b: &IntMatrix,
        rows: Option<&[usize]>,
        options: &Options,
    ) -> Result<Outcome<Option<RationalMatrix>>> {
        check_rows(rows.unwrap_or_default(), self.shape().1)?;
        let words = match self {
            Self::Dense(a) => a.words(),
            Self::Sparse(a) => a.words(),
        };
        Run::job(options, &("solve_any", self, b, rows), words + b.words(), |run| match self {
            Self::Sparse(a) => hermite::sparse::solutions::any(a, b, rows, run),
            Self::Dense(a) if is_better_as_lists(a, run) => hermite::sparse::solutions::any(&a.into(), b, rows, run),
            Self::Dense(a) => hermite::solutions::any(a, b, rows, run),
        })
    }
}

#[cfg(test)]
mod tests;
