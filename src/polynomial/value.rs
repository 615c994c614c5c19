//! The polynomial that the public operations return.

use std::fmt;

use crate::ffi::Integer;

/// A monic polynomial with integer coefficients. In a result modulo `p` they lie in `[0, p)`.
///
/// It prints as `x^2 - 5*x - 2`, which PARI and Sage read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Polynomial {
    pub(super) coefficients: Vec<Integer>,
}

impl Polynomial {
    /// The coefficients, constant term first. The last is 1.
    pub fn coefficients(&self) -> &[Integer] {
        &self.coefficients
    }

    /// The coefficients, constant term first.
    pub fn into_coefficients(self) -> Vec<Integer> {
        self.coefficients
    }

    /// The degree.
    pub fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (power, c) in self.coefficients.iter().enumerate().rev().filter(|(_, c)| !c.is_zero()) {
            if power < self.degree() {
                f.write_str(if c.is_negative() { " - " } else { " + " })?;
            }
            match (power, c.is_unit()) {
                (0, _) => write!(f, "{}", c.abs())?,
                (_, true) => f.write_str("x")?,
                (_, false) => write!(f, "{}*x", c.abs())?,
            }
            if power > 1 {
                write!(f, "^{power}")?;
            }
        }
        Ok(())
    }
}
