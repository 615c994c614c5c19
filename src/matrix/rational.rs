//! A matrix of fractions over one denominator.

use std::fmt;

use super::Fractions;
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
    pub(crate) fn new(mut numerators: IntMatrix, mut denominator: Integer) -> Self {
        let mut entries = numerators.entries();
        let common = denominator.gcd(entries.next().unwrap_or(&Integer::ZERO)).gcd_with_all(entries);
        if denominator.is_negative() {
            denominator.negate();
            numerators.entries_mut().iter_mut().for_each(Integer::negate);
        }
        if !common.is_one() {
            let work = 5.0 * numerators.words() as f64;
            parallel::for_each(work, numerators.entries_mut().chunks_mut(64), |part| {
                part.iter_mut().for_each(|x| x.divide_exactly(&common));
            });
            denominator.divide_exactly(&common);
        }
        Self { numerators, denominator }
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

    /// These rows, counted from 0, over their own least denominator. It is `None` if a row is out of range.
    pub fn select_rows(&self, rows: &[usize]) -> Option<Self> {
        let in_range = rows.iter().all(|&row| row < self.numerators.rows());
        in_range.then(|| Self::new(self.numerators.select_rows(rows), self.denominator.clone()))
    }

    /// Prepares to spell each entry in its own lowest terms, calling `checkpoint` along the way.
    pub(crate) fn fractions<E: Send>(&self, checkpoint: impl Fn() -> Result<(), E> + Sync) -> Result<Fractions<'_>, E> {
        Fractions::new(self.numerators.entries(), &self.denominator, checkpoint)
    }
}

impl fmt::Display for RationalMatrix {
    /// A row a line, each entry in its own lowest terms: `1/2 -3 0`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fractions = self.fractions(|| Ok(()))?;
        write_rows(&self.numerators, f, |x, f| {
            let mut text = Vec::new();
            fractions.push(x, &mut text);
            f.write_str(&String::from_utf8_lossy(&text))
        })
    }
}
