//! The Smith form. This file only chooses a method.

pub(crate) mod diagonal;
mod entries;
mod form;
mod iliopoulos;
pub(crate) mod local;
mod minors;
mod moduli;
mod two_adic;

pub use form::{AbelianGroup, SmithForm};

use crate::context::{Options, Outcome, Run};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};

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
        self.smith_form_with(&Options::new()).map(Outcome::into_value)
    }

    /// [`smith_form`](Self::smith_form) with options, which can ask for the transforms or force a method.
    pub fn smith_form_with(&self, options: &Options) -> Result<Outcome<SmithForm>> {
        Run::execute(options, self.words(), |run| smith(self, run))
    }

    /// The local Smith form at the prime `p`: the largest power of `p` in each invariant factor. It has no transforms.
    ///
    /// ```
    /// let a = unimod::IntMatrix::from_rows([[3, -5, 7], [1, 1, -7], [1, 9, 5]])?;
    /// assert_eq!(a.local_smith_form(&2.into())?.to_string(), "1, 4, 16");
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn local_smith_form(&self, p: &Integer) -> Result<SmithForm> {
        self.local_smith_form_with(p, &Options::new()).map(Outcome::into_value)
    }

    /// [`local_smith_form`](Self::local_smith_form) with options.
    pub fn local_smith_form_with(&self, p: &Integer, options: &Options) -> Result<Outcome<SmithForm>> {
        Run::execute(options, self.words(), |run| {
            local::check_prime(p)?;
            local_smith(self, p, run)
        })
    }
}

/// The Smith form, with the transforms if the options ask for them.
pub(crate) fn smith(a: &IntMatrix, run: &Run<'_>) -> Result<SmithForm> {
    Ok(SmithForm::new(a.rows(), invariant_factors(a, run)?))
}

/// The local Smith form at `p`, which must be a prime.
pub(crate) fn local_smith(a: &IntMatrix, p: &Integer, run: &Run<'_>) -> Result<SmithForm> {
    let rank = || Ok(invariant_factors(a, run)?.len());
    Ok(SmithForm::new(a.rows(), local::invariant_factors(a, p, rank, run)?))
}

/// The nonzero invariant factors, ascending.
pub(crate) fn invariant_factors(a: &IntMatrix, run: &Run<'_>) -> Result<Vec<Integer>> {
    minors::invariant_factors(a, run)
}
