//! A matrix of fractions over one denominator.

use std::fmt;

use super::dense::write_rows;
use crate::context::parallel;
use crate::ffi::{IntMatrix, Integer};

/// A rational matrix: integer numerators over the least positive common denominator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RationalMatrix {
    pub(crate) numerators: IntMatrix,
    pub(crate) denominator: Integer,
}

impl RationalMatrix {
    /// `numerators / denominator` in lowest terms. The denominator must not be zero.
    pub(crate) fn new(mut numerators: IntMatrix, denominator: Integer) -> Self {
        let mut common = denominator.abs();
        for x in numerators.entries() {
            if common.is_one() {
                break;
            }
            if !common.divides(x) {
                common = common.gcd(x);
            }
        }
        if denominator.is_negative() {
            common.negate();
        }
        if !common.is_one() {
            let work = 5.0 * numerators.words() as f64;
            parallel::for_each(work, numerators.entries_mut().chunks_mut(64), |part| {
                part.iter_mut().for_each(|x| *x = x.div_exact(&common));
            });
        }
        Self { numerators, denominator: denominator.div_exact(&common) }
    }

    /// The numerators.
    pub fn numerators(&self) -> &IntMatrix {
        &self.numerators
    }

    /// The least positive common denominator.
    pub fn denominator(&self) -> &Integer {
        &self.denominator
    }

    /// The numerators and the denominator.
    pub fn into_parts(self) -> (IntMatrix, Integer) {
        (self.numerators, self.denominator)
    }
}

impl fmt::Display for RationalMatrix {
    /// A row a line, each entry in its own lowest terms: `1/2 -3 0`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A factor that any entry shares with the denominator divides the product of the entries. That takes
        // one long gcd for the whole matrix, and leaves a short one for each entry.
        let d = &self.denominator;
        let nonzero = self.numerators.entries().filter(|x| !x.is_zero());
        let shared = nonzero.fold(Integer::ONE, |product, x| (product * x).modulo(d)).gcd(d);
        let whole = format!("/{d}");
        write_rows(&self.numerators, f, |x, f| match if x.is_zero() { d.clone() } else { x.gcd(&shared) } {
            common if common == *d => write!(f, "{}", x.div_exact(d)),
            common if common.is_one() => write!(f, "{x}{whole}"),
            common => write!(f, "{}/{}", x.div_exact(&common), d.div_exact(&common)),
        })
    }
}
