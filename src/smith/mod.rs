//! The Smith form: the public calls. `dense` chooses a method, and each method has a file or a folder named for it.

mod conditioner;
mod decomposition;
pub(crate) mod dense;
pub(crate) mod diagonal;
mod form;
mod generators;
mod kannan_bachem;
pub(crate) mod local;
mod projection;
pub(crate) mod quotient;
mod search;
mod small;
pub(crate) mod sparse;
mod storjohann;
#[cfg(test)]
mod tests;
pub(crate) mod transforms;
pub(crate) mod valence;

pub use decomposition::SmithDecomposition;
pub use form::{AbelianGroup, SmithForm};
pub use sparse::cokernel::Cokernel;

use crate::context::{Options, Outcome, Run, Transforms};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::hermite::Shortening;
use crate::hermite::dense::split_content;
use crate::matrix::SparseMatrix;
use crate::rank::rank;

impl IntMatrix {
    /// The Smith form, of a matrix of any shape and rank.
    ///
    /// ```
    /// let a = unimod::IntMatrix::from_rows([[3, -5, 7], [1, 1, -7], [1, 9, 5]])?;
    /// let s = a.smith_form()?;
    /// assert_eq!((s.rank(), s.to_string()), (3, "1, 4, 80".into()));
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn smith_form(&self) -> Result<SmithForm> {
        let options = Options::unreported();
        // Setting up a run would take longer than a tiny matrix does.
        if let Some(diagonal) = small::words::diagonalize(self) {
            return Ok(SmithForm::new(self.rows(), diagonal::invariant_factors(diagonal, &Run::new(&options))?));
        }
        self.smith_form_with(&options).map(Outcome::into_value)
    }

    /// [`smith_form`](Self::smith_form) with options, which can ask for the transforms or force a method.
    pub fn smith_form_with(&self, options: &Options) -> Result<Outcome<SmithForm>> {
        Run::job(options, &("smith_form", self), self.words(), |run| smith(self, run))
    }

    /// The local Smith form at the prime `p`: the largest power of `p` in each invariant factor. It has no transforms.
    ///
    /// ```
    /// let a = unimod::IntMatrix::from_rows([[3, -5, 7], [1, 1, -7], [1, 9, 5]])?;
    /// assert_eq!(a.local_smith_form(&2.into())?.to_string(), "1, 4, 16");
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn local_smith_form(&self, p: &Integer) -> Result<SmithForm> {
        self.local_smith_form_with(p, &Options::unreported()).map(Outcome::into_value)
    }

    /// [`local_smith_form`](Self::local_smith_form) with options.
    pub fn local_smith_form_with(&self, p: &Integer, options: &Options) -> Result<Outcome<SmithForm>> {
        Run::job(options, &("local_smith_form", self, p), self.words(), |run| {
            local::check_prime(p)?;
            let factors = match SparseMatrix::if_mostly_empty(self) {
                Some(lists) => sparse::local::invariant_factors(&lists, p, run),
                None => local::invariant_factors(self, p, || rank(self, run), run),
            };
            Ok(SmithForm::new(self.rows(), factors?))
        })
    }
}

/// The Smith form, with the transforms if the options ask for them.
fn smith(a: &IntMatrix, run: &Run<'_>) -> Result<SmithForm> {
    if run.options.transforms == Transforms::None {
        return Ok(SmithForm::new(a.rows(), invariant_factors(a, run)?));
    }
    match SparseMatrix::if_mostly_empty(a) {
        Some(lists) => sparse::dense_form(&lists, run),
        None => transforms::form(a, run),
    }
}

/// The same, without the generators of the cokernel.
pub(crate) fn decompose(a: &IntMatrix, run: &Run<'_>) -> Result<SmithDecomposition<IntMatrix>> {
    let Options { sides, transforms: asked, .. } = *run.options;
    if asked == Transforms::None {
        return Ok(SmithDecomposition { form: smith(a, run)?, left: None, right: None });
    }
    if let Some(lists) = SparseMatrix::if_mostly_empty(a) {
        return sparse::decompose_densely(&lists, run);
    }
    let transforms::Decomposition { factors, left, right } =
        transforms::decompose(a, sides, Shortening::of(asked), run)?;
    Ok(SmithDecomposition { form: SmithForm::new(a.rows(), factors), left, right })
}

/// The nonzero invariant factors, ascending.
pub(crate) fn invariant_factors(a: &IntMatrix, run: &Run<'_>) -> Result<Vec<Integer>> {
    if let Some(lists) = SparseMatrix::if_mostly_empty(a) {
        return sparse::invariant_factors(&lists, run);
    }
    match split_content(a) {
        Some((content, primitive)) => {
            Ok(dense::invariant_factors(&primitive, run)?.into_iter().map(|x| x * &content).collect())
        }
        None => dense::invariant_factors(a, run),
    }
}
