//! Candidates for the minimal polynomial over the integers, and a proved lower bound on its degree.

use super::operand::{Image, Operand};
use super::{field, finite, remaindering, wiedemann};
use crate::context::{PolynomialMethod as Method, Run};
use crate::error::Result;
use crate::ffi::Integer;
use crate::modular::{Arithmetic, FloatRing, Primes, Remainders};

/// The minimal polynomial divided by a known factor, from the primes that gave the highest degree so far.
pub(super) struct Guess<'a> {
    a: &'a Operand<'a>,
    factor: &'a [Integer],
    primes: Primes,
    used: usize,
    known: Remainders,
    /// The minimal polynomial has at least this degree.
    pub(super) degree: usize,
}

/// A polynomial whose degree is no higher than that of the minimal polynomial.
pub(super) fn image(a: &Image<'_, FloatRing>, run: &Run<'_>) -> Result<Vec<f64>> {
    match run.options.polynomial_method {
        Method::Krylov | Method::LuKrylov | Method::KellerGehrig => finite::minpoly_by_elimination(a, run),
        _ => wiedemann::likely(a, run),
    }
}

impl<'a> Guess<'a> {
    /// `factor` must be monic and divide the minimal polynomial.
    pub(super) fn new(a: &'a Operand<'a>, factor: &'a [Integer]) -> Self {
        Self { a, factor, primes: Primes::descending(), used: 0, known: Remainders::new(1), degree: factor.len() - 1 }
    }

    /// Takes primes until some change nothing. The result is monic, and times the factor has [`Self::degree`].
    pub(super) fn next(&mut self, run: &Run<'_>) -> Result<Vec<Integer>> {
        let step = run.step("guess at the minimal polynomial");
        loop {
            let rings = self.primes.take(2 + self.used / 4)?;
            self.used += rings.len();
            let work = 2.0 * (self.degree + 12) as f64 * self.a.apply_cost();
            let images = self.a.map_images(&rings, work, run, |a| image(a, run))?;
            let highest = images.iter().map(|f| f.len() - 1).max().unwrap_or(0);
            if highest > self.degree {
                (self.degree, self.known) = (highest, Remainders::new(highest + 2 - self.factor.len()));
            }
            let quotient = |(ring, f): (&FloatRing, Vec<f64>)| {
                let factor: Vec<f64> = self.factor.iter().map(|c| ring.element(c)).collect();
                (f.len() == self.degree + 1).then(|| field::divide(ring, f, &factor))?
            };
            let quotients: Vec<_> = rings.iter().zip(images).map(quotient).collect();
            let (lucky, quotients): (Vec<FloatRing>, Vec<_>) =
                rings.into_iter().zip(quotients).filter(|(_, q)| q.is_some()).unzip();
            if !lucky.is_empty() && remaindering::absorb(&mut self.known, &lucky, quotients, run)? {
                step.note(format_args!("degree {}, from {} primes", self.degree, self.used));
                return Ok(self.known.values().to_vec());
            }
        }
    }
}
