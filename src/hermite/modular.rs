//! The modular Hermite form, as a public operation.

use crate::context::{Options, Outcome, Run};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::modular::modular_hermite;

impl IntMatrix {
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
        Run::execute(options, self.words(), |run| {
            let _step = run.step("modular Hermite form");
            run.reserve(8.0 * self.cols() as f64 * self.cols() as f64)?;
            Ok(modular_hermite(self.view(), &modulus.abs(), run)?.into_dense(self.cols()))
        })
    }
}
