//! Hermite forms, kernels, saturation and integer solutions. This file holds the public calls, which send a
//! matrix that is mostly zeros through [`sparse`].

pub(crate) mod border;
mod by_minors;
mod decomposition;
pub(crate) mod dense;
pub(crate) mod elimination;
mod extended_gcd;
mod form;
pub(crate) mod kernel;
pub(crate) mod membership;
pub(crate) mod reduction;
pub(crate) mod saturation;
mod shapes;
pub(crate) mod solutions;
pub(crate) mod sparse;
#[cfg(test)]
mod tests;

pub use decomposition::HermiteDecomposition;
pub use extended_gcd::{ExtendedGcd, extended_gcd, extended_gcd_with};
pub use form::HermiteForm;
pub(crate) use reduction::Shortening;
pub(crate) use shapes::Completion;

use crate::context::{Options, Outcome, Run, Transforms};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{RationalMatrix, SparseMatrix};
use crate::modular::modular_hermite;

impl IntMatrix {
    /// The Hermite form, certified.
    ///
    /// ```
    /// use unimod::IntMatrix;
    ///
    /// let h = IntMatrix::from_rows([[2, 4, 4], [-6, 6, 12], [-4, 10, 16]])?.hermite_form()?;
    /// assert_eq!(*h.matrix(), IntMatrix::from_rows([[2, 4, 4], [0, 18, 24], [0, 0, 0]])?);
    /// assert_eq!(h.pivots(), [0, 1]);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn hermite_form(&self) -> Result<HermiteForm> {
        // Setting up a run would take longer than a tiny matrix does.
        if let Some(h) = dense::at_once(self) {
            return Ok(HermiteForm::new(h, None, false));
        }
        self.hermite_form_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// As [`hermite_form`](Self::hermite_form), with a report, and with options that can ask for the
    /// [transform](Options::transforms) or the [column style](Options::column_style).
    ///
    /// ```
    /// use unimod::{IntMatrix, Options, Transforms};
    ///
    /// let a = IntMatrix::from_rows([[4, 6], [6, 9], [2, 5]])?;
    /// let h = a.hermite_form_with(&Options::new().transforms(Transforms::Reduced))?;
    /// assert_eq!((h.transform().unwrap() * &a)?, *h.matrix());
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn hermite_form_with(&self, options: &Options) -> Result<Outcome<HermiteForm>> {
        Run::job(options, &("hermite_form", self), self.words(), |run| {
            let transposed = options.column_style.then(|| self.transpose());
            let a = transposed.as_ref().unwrap_or(self);
            let (h, u) = form(a, options.transforms, run)?;
            Ok(HermiteForm::new(h, u, options.column_style))
        })
    }

    /// The Hermite basis of the lattice spanned by the rows and by `modulus` times every unit vector. It is square,
    /// with as many columns as `self`, and its diagonal divides the modulus. The modulus's sign does not matter.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] if the modulus is zero.
    ///
    /// ```
    /// use unimod::IntMatrix;
    ///
    /// let a = IntMatrix::from_rows([[3, -5, 7], [1, 1, -7], [1, 9, 5]])?;
    /// assert_eq!(a.modular_hermite_form(&8.into())?, IntMatrix::from_rows([[1, 1, 1], [0, 8, 0], [0, 0, 4]])?);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn modular_hermite_form(&self, modulus: &Integer) -> Result<IntMatrix> {
        self.modular_hermite_form_with(modulus, &Options::unreported()).map(Outcome::into_value)
    }

    /// As [`modular_hermite_form`](Self::modular_hermite_form), with options and a report.
    pub fn modular_hermite_form_with(&self, modulus: &Integer, options: &Options) -> Result<Outcome<IntMatrix>> {
        if modulus.is_zero() {
            return Err(Error::invalid("the modulus is zero"));
        }
        Run::job(options, &("modular_hermite_form", self, modulus), self.words(), |run| {
            let _step = run.step("modular Hermite form");
            run.reserve(8.0 * self.cols() as f64 * self.cols() as f64)?;
            Ok(modular_hermite(self.view(), &modulus.abs(), run)?.into_dense(self.cols()))
        })
    }

    /// A basis, as rows, of all the integer vectors `x` with `A·x = 0`.
    ///
    /// The basis is LLL-reduced if that takes about a second or less, judged by its size alone. Otherwise it is
    /// in Hermite form. [`kernel_with`](Self::kernel_with) can ask for either.
    ///
    /// ```
    /// use unimod::IntMatrix;
    ///
    /// let a = IntMatrix::from_rows([[1, 2, 3], [4, 5, 6], [7, 8, 9]])?;
    /// assert_eq!(a.kernel()?, IntMatrix::from_rows([[1, -2, 1]])?);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn kernel(&self) -> Result<IntMatrix> {
        self.kernel_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// As [`kernel`](Self::kernel), with options and a report. [`Transforms::Reduced`] reduces the basis at any
    /// cost, and [`Transforms::Unreduced`] gives its Hermite form, which is canonical. Where
    /// [`Transforms::Affordable`] does not reduce, it gives any basis that is cheap. A forced
    /// [method](Options::hermite_method) finds the kernel in a Hermite transform.
    pub fn kernel_with(&self, options: &Options) -> Result<Outcome<IntMatrix>> {
        Run::job(options, &("kernel", self), self.words(), |run| right_kernel(self, run))
    }

    /// A basis, as rows, of all the integer vectors `y` with `y·A = 0`: the [`kernel`](Self::kernel) of the transpose.
    ///
    /// ```
    /// use unimod::IntMatrix;
    ///
    /// let a = IntMatrix::from_rows([[4, 6], [6, 9]])?;
    /// assert_eq!(a.left_kernel()?, IntMatrix::from_rows([[3, -2]])?);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn left_kernel(&self) -> Result<IntMatrix> {
        self.left_kernel_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// As [`left_kernel`](Self::left_kernel), with the options of [`kernel_with`](Self::kernel_with).
    pub fn left_kernel_with(&self, options: &Options) -> Result<Outcome<IntMatrix>> {
        Run::job(options, &("left_kernel", self), self.words(), |run| right_kernel(&self.transpose(), run))
    }

    /// The saturation of the row lattice: all the integer vectors that have a nonzero multiple in it. The result
    /// is its basis in Hermite form, with a row for each unit of the rank.
    ///
    /// ```
    /// use unimod::IntMatrix;
    ///
    /// let a = IntMatrix::from_rows([[1, 1, 3], [1, -1, 1], [2, 0, 4]])?;
    /// assert_eq!(a.saturate()?, IntMatrix::from_rows([[1, 0, 2], [0, 1, 1]])?);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn saturate(&self) -> Result<IntMatrix> {
        self.saturate_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// As [`saturate`](Self::saturate), with options and a report. With [`Transforms::Reduced`] the basis is
    /// LLL-reduced instead.
    pub fn saturate_with(&self, options: &Options) -> Result<Outcome<IntMatrix>> {
        Run::job(options, &("saturate", self), self.words(), |run| {
            let basis = match SparseMatrix::if_mostly_empty(self) {
                Some(lists) => sparse::form::basis(&lists, sparse::form::Lattice::Saturation, run)?.densified(run)?,
                None => saturation::saturate(self, run)?,
            };
            if options.transforms == Transforms::Reduced { reduction::short_basis(basis, run) } else { Ok(basis) }
        })
    }

    /// A rational `X` with `A·X = B`, for any `A`, or `None` if it is proved that there is none. An unknown whose
    /// column of `A` depends on earlier columns is 0, which makes the result unique.
    ///
    /// # Errors
    /// [`Error::ShapeMismatch`] if `A` and `B` differ in their numbers of rows.
    ///
    /// ```
    /// use unimod::IntMatrix;
    ///
    /// let a = IntMatrix::from_rows([[2, 4], [4, 8]])?;
    /// let x = a.solve_rational(&IntMatrix::from_rows([[1], [2]])?)?;
    /// assert_eq!(x.unwrap().to_string(), "1/2\n0");
    /// assert_eq!(a.solve_rational(&IntMatrix::from_rows([[1], [3]])?)?, None);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn solve_rational(&self, b: &IntMatrix) -> Result<Option<RationalMatrix>> {
        self.solve_rational_with(b, &Options::unreported()).map(Outcome::into_value)
    }

    /// As [`solve_rational`](Self::solve_rational), with options and a report.
    pub fn solve_rational_with(&self, b: &IntMatrix, options: &Options) -> Result<Outcome<Option<RationalMatrix>>> {
        Run::job(options, &("solve_rational", self, b), self.words() + b.words(), |run| {
            match SparseMatrix::if_mostly_empty(self) {
                Some(lists) => sparse::solutions::rational(&lists, b, run),
                None => solutions::solve_rational(self, b, run),
            }
        })
    }

    /// An integer `X` with `A·X = B`, for any `A`, or `None` if it is proved that there is none.
    ///
    /// The other solutions differ from it by vectors of the [`kernel`](Self::kernel). It is shortened by them
    /// where reducing the kernel takes about a second or less.
    ///
    /// # Errors
    /// [`Error::ShapeMismatch`] if `A` and `B` differ in their numbers of rows.
    ///
    /// ```
    /// use unimod::IntMatrix;
    ///
    /// let one = IntMatrix::from_rows([[1]])?;
    /// let x = IntMatrix::from_rows([[6, 10, 15]])?.solve_integer(&one)?;
    /// assert_eq!(x, Some(IntMatrix::from_rows([[1], [1], [-1]])?));
    /// assert_eq!(IntMatrix::from_rows([[6, 10]])?.solve_integer(&one)?, None);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn solve_integer(&self, b: &IntMatrix) -> Result<Option<IntMatrix>> {
        self.solve_integer_with(b, &Options::unreported()).map(Outcome::into_value)
    }

    /// As [`solve_integer`](Self::solve_integer), with a report and the options of [`kernel_with`](Self::kernel_with).
    pub fn solve_integer_with(&self, b: &IntMatrix, options: &Options) -> Result<Outcome<Option<IntMatrix>>> {
        Run::job(options, &("solve_integer", self, b), self.words() + b.words(), |run| {
            let shortening = Shortening::of(options.transforms);
            match SparseMatrix::if_mostly_empty(self) {
                Some(lists) => sparse::solutions::integer(&lists, b, Some(shortening), run),
                None => solutions::solve_integer(self, b, shortening, run),
            }
        })
    }

    /// Whether every row of `vectors` is an integer combination of the rows of `self`. Both answers are proved.
    ///
    /// # Errors
    /// [`Error::ShapeMismatch`] if the rows differ in length.
    ///
    /// ```
    /// use unimod::IntMatrix;
    ///
    /// let even_sums = IntMatrix::from_rows([[1, 1], [1, -1]])?;
    /// assert!(even_sums.lattice_contains(&IntMatrix::from_rows([[2, 0], [3, 5]])?)?);
    /// assert!(!even_sums.lattice_contains(&IntMatrix::from_rows([[1, 0]])?)?);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn lattice_contains(&self, vectors: &IntMatrix) -> Result<bool> {
        self.lattice_contains_with(vectors, &Options::unreported()).map(Outcome::into_value)
    }

    /// As [`lattice_contains`](Self::lattice_contains), with options and a report.
    pub fn lattice_contains_with(&self, vectors: &IntMatrix, options: &Options) -> Result<Outcome<bool>> {
        if self.cols() != vectors.cols() {
            return Err(Error::ShapeMismatch {
                operation: "test membership",
                left: self.shape(),
                right: vectors.shape(),
            });
        }
        Run::job(options, &("lattice_contains", self, vectors), self.words() + vectors.words(), |run| {
            match SparseMatrix::if_mostly_empty(self) {
                Some(lists) => sparse::solutions::contains(&lists, vectors, run),
                None => membership::contains(self, vectors, run),
            }
        })
    }
}

/// The row-style form, and its transform if that is asked for.
fn form(a: &IntMatrix, transforms: Transforms, run: &Run<'_>) -> Result<(IntMatrix, Option<IntMatrix>)> {
    if transforms == Transforms::None && a.is_zero() {
        return Ok((a.clone(), None));
    }
    if let Some(lists) = SparseMatrix::if_mostly_empty(a) {
        let (h, u) = sparse::decompose(&lists, transforms, run)?.into_parts();
        return Ok((h.densified(run)?, u.map(|u| u.densified(run)).transpose()?));
    }
    match transforms {
        Transforms::None => Ok((dense::hermite(a, run)?, None)),
        _ => dense::hermite_with_transform(a, Shortening::of(transforms), run).map(|(h, u)| (h, Some(u))),
    }
}

fn right_kernel(a: &IntMatrix, run: &Run<'_>) -> Result<IntMatrix> {
    let shortening = Shortening::of(run.options.transforms);
    match SparseMatrix::if_mostly_empty(a) {
        Some(lists) => {
            sparse::kernel::shortened(sparse::kernel::cheap_basis(&lists, false, run)?, shortening, run)?.densified(run)
        }
        // By default, a basis that is not reduced is the canonical one.
        None if run.options.transforms == Transforms::None => {
            kernel::shortened(kernel::kernel(a, Shortening::Never, run)?, shortening, run)
        }
        None => kernel::kernel(a, shortening, run),
    }
}
