//! Hermite forms, kernels and solutions that stay sparse: each reduces, works on the dense blocks, and lifts back.

mod echelon;
pub(crate) mod form;
pub(crate) mod kernel;
pub(crate) mod solutions;
#[cfg(test)]
mod tests;
mod transform;

use form::Lattice;

use super::reduction::reduce_transform;
use super::{HermiteDecomposition, Shortening};
use crate::context::{Options, Outcome, Run, Transforms};
use crate::error::{Error, Result};
use crate::ffi::IntMatrix;
use crate::matrix::{RationalMatrix, SparseMatrix};
use crate::tuning::sparse::SHORTENED_TRANSFORM_ORDER;

impl SparseMatrix {
    /// The Hermite form, which stays sparse.
    ///
    /// ```
    /// let a = unimod::SparseMatrix::from_triples(1000, 1000, [(5, 0, 4), (5, 999, 1), (7, 0, 6)])?;
    /// let h = a.hermite_form()?;
    /// assert_eq!(h.pivots(), [0, 999]);
    /// assert_eq!(h.matrix().get(1, 999).unwrap(), &3);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn hermite_form(&self) -> Result<HermiteDecomposition<Self>> {
        self.hermite_form_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// [`Self::hermite_form`], with the options of [`IntMatrix::hermite_form_with`]. Lattice reduction fills a transform
    /// in, so [`Transforms::Affordable`] leaves all but small ones as they come. A forced method runs on the dense blocks.
    pub fn hermite_form_with(&self, options: &Options) -> Result<Outcome<HermiteDecomposition<Self>>> {
        Run::job(options, &("hermite_form", self), self.words(), |run| {
            let transposed = options.column_style.then(|| self.transpose()).transpose()?;
            let mut form = decompose(transposed.as_ref().unwrap_or(self), options.transforms, run)?;
            if options.column_style {
                form.matrix = form.matrix.transpose()?;
                form.transform = form.transform.map(|u| u.transpose()).transpose()?;
            }
            Ok(form)
        })
    }

    /// A basis, as rows, of all the integer vectors `x` with `A·x = 0`: the short, sparse one that elimination gives.
    ///
    /// ```
    /// let a = unimod::SparseMatrix::from_triples(1, 3, [(0, 0, 1), (0, 2, 5)])?;
    /// assert_eq!(a.kernel()?.to_dense()?.to_string(), "0 1 0\n-5 0 1");
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn kernel(&self) -> Result<Self> {
        self.kernel_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// [`Self::kernel`], with options. [`Transforms::Reduced`] gives an LLL-reduced basis, by dense work, and
    /// [`Transforms::Unreduced`] the Hermite basis, which is canonical.
    pub fn kernel_with(&self, options: &Options) -> Result<Outcome<Self>> {
        Run::job(options, &("kernel", self), self.words(), |run| as_asked(kernel::cheap_basis(self, false, run)?, run))
    }

    /// A basis, as rows, of all the integer vectors `y` with `y·A = 0`.
    pub fn left_kernel(&self) -> Result<Self> {
        self.left_kernel_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// [`Self::left_kernel`], with the options of [`Self::kernel_with`].
    pub fn left_kernel_with(&self, options: &Options) -> Result<Outcome<Self>> {
        Run::job(options, &("left_kernel", self), self.words(), |run| {
            as_asked(kernel::cheap_basis(self, true, run)?, run)
        })
    }

    /// The Hermite basis of the saturation of the row lattice, as [`IntMatrix::saturate`] gives it.
    pub fn saturate(&self) -> Result<Self> {
        self.saturate_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// [`Self::saturate`], with options. With [`Transforms::Reduced`] the basis is LLL-reduced instead, by dense work.
    pub fn saturate_with(&self, options: &Options) -> Result<Outcome<Self>> {
        Run::job(options, &("saturate", self), self.words(), |run| {
            let basis = form::basis(self, Lattice::Saturation, run)?;
            if options.transforms == Transforms::Reduced { as_asked(basis, run) } else { Ok(basis) }
        })
    }

    /// A rational `X` with `A·X = B`, or `None` if there is none. It is the one that [`IntMatrix::solve_rational`] gives.
    ///
    /// # Errors
    /// [`Error::ShapeMismatch`] if `A` and `B` differ in their numbers of rows.
    pub fn solve_rational(&self, b: &IntMatrix) -> Result<Option<RationalMatrix>> {
        self.solve_rational_with(b, &Options::unreported()).map(Outcome::into_value)
    }

    /// [`Self::solve_rational`], with options.
    pub fn solve_rational_with(&self, b: &IntMatrix, options: &Options) -> Result<Outcome<Option<RationalMatrix>>> {
        Run::job(options, &("solve_rational", self, b), self.words() + b.words(), |run| {
            solutions::rational(self, b, run)
        })
    }

    /// An integer `X` with `A·X = B`, or `None` if it is proved that there is none.
    ///
    /// # Errors
    /// [`Error::ShapeMismatch`] if `A` and `B` differ in their numbers of rows.
    ///
    /// ```
    /// use unimod::{IntMatrix, SparseMatrix};
    ///
    /// let a = SparseMatrix::from_triples(2, 500, [(0, 3, 2), (1, 3, 4), (1, 499, 6)])?;
    /// assert_eq!(a.solve_integer(&IntMatrix::from_rows([[2], [10]])?)?.unwrap()[(499, 0)], 1);
    /// assert_eq!(a.solve_integer(&IntMatrix::from_rows([[2], [8]])?)?, None);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn solve_integer(&self, b: &IntMatrix) -> Result<Option<IntMatrix>> {
        self.solve_integer_with(b, &Options::unreported()).map(Outcome::into_value)
    }

    /// [`Self::solve_integer`], with options. [`Transforms::Reduced`] shortens the solution by the whole kernel.
    pub fn solve_integer_with(&self, b: &IntMatrix, options: &Options) -> Result<Outcome<Option<IntMatrix>>> {
        Run::job(options, &("solve_integer", self, b), self.words() + b.words(), |run| {
            solutions::integer(self, b, insisted(run), run)
        })
    }

    /// Whether every row of `vectors` is an integer combination of the rows of `self`. Both answers are proved.
    ///
    /// # Errors
    /// [`Error::ShapeMismatch`] if the rows differ in length.
    pub fn lattice_contains(&self, vectors: &IntMatrix) -> Result<bool> {
        self.lattice_contains_with(vectors, &Options::unreported()).map(Outcome::into_value)
    }

    /// [`Self::lattice_contains`], with options.
    pub fn lattice_contains_with(&self, vectors: &IntMatrix, options: &Options) -> Result<Outcome<bool>> {
        if self.cols() != vectors.cols() {
            return Err(Error::ShapeMismatch {
                operation: "test membership",
                left: self.shape(),
                right: vectors.shape(),
            });
        }
        Run::job(options, &("lattice_contains", self, vectors), self.words() + vectors.words(), |run| {
            solutions::contains(self, vectors, run)
        })
    }
}

/// The row-style form, with its transform if that is asked for.
pub(super) fn decompose(
    a: &SparseMatrix,
    transforms: Transforms,
    run: &Run<'_>,
) -> Result<HermiteDecomposition<SparseMatrix>> {
    let (basis, transform) = if transforms == Transforms::None {
        (form::basis(a, Lattice::Rows, run)?, None)
    } else {
        let shortening = Shortening::of(transforms);
        let (basis, u) = transform::with_form(a, shortening, run)?;
        let u = shortened_transform(u, basis.rows(), shortening, run)?;
        (basis, Some(u))
    };
    let pivots: Vec<usize> = (0..basis.rows()).map(|i| basis.row(i).0[0] as usize).collect();
    Ok(HermiteDecomposition { matrix: basis.with_height(a.rows()), pivots, transform })
}

/// Makes a transform small, whose rows from `rank` on are a basis of the left kernel, if it is small or the caller insists.
pub(crate) fn shortened_transform(
    u: SparseMatrix,
    rank: usize,
    shortening: Shortening,
    run: &Run<'_>,
) -> Result<SparseMatrix> {
    if rank == u.rows() || shortening == Shortening::Never {
        return Ok(u);
    }
    if shortening == Shortening::IfAffordable && u.rows() > SHORTENED_TRANSFORM_ORDER {
        run.skip_reduction();
        return Ok(u);
    }
    let mut dense = u.densified(run)?;
    reduce_transform(&mut dense, rank, shortening, run)?;
    Ok((&dense).into())
}

/// The shortening, if the caller has chosen one way or the other.
fn insisted(run: &Run<'_>) -> Option<Shortening> {
    Some(Shortening::of(run.options.transforms)).filter(|&shortening| shortening != Shortening::IfAffordable)
}

fn as_asked(basis: SparseMatrix, run: &Run<'_>) -> Result<SparseMatrix> {
    match insisted(run) {
        Some(shortening) => kernel::shortened(basis, shortening, run),
        None => Ok(basis),
    }
}
