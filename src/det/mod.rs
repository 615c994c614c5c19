//! The determinant: chooses a method.

mod abbott_bronstein_mulders;
mod scaling;
mod sparse;
#[cfg(test)]
mod tests;
mod unimodular;

pub use unimodular::HighOrderResidue;

use crate::certify::Evidence;
use crate::context::{DetMethod, Options, Outcome, Run};
use crate::error::{Result, square_order};
use crate::ffi::{IntMatrix, Integer, flint};
use crate::matrix::Norms;
use crate::projection::{Deflation, Strategy};
use crate::solve::{FractionFree, Solver};
use crate::tuning::FLINT_DET_LIMITS;

impl IntMatrix {
    /// The determinant, certified.
    ///
    /// # Errors
    /// [`Error::NotSquare`](crate::Error::NotSquare).
    ///
    /// ```
    /// let a = unimod::IntMatrix::from_rows([[3, -5, 7], [1, 1, -7], [1, 9, 5]])?;
    /// assert_eq!(a.det()?, 320);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn det(&self) -> Result<Integer> {
        if is_tiny(self) {
            return Ok(flint::det(self));
        }
        self.det_with(&Options::new()).map(Outcome::into_value)
    }

    /// As [`det`](Self::det), with options and a report.
    pub fn det_with(&self, options: &Options) -> Result<Outcome<Integer>> {
        Run::execute(options, self.words(), |run| det(self, run))
    }
}

fn is_tiny(a: &IntMatrix) -> bool {
    a.rows() == a.cols()
        && FLINT_DET_LIMITS.iter().any(|&(order, bits)| a.rows() <= order && (bits == u64::MAX || a.max_bits() <= bits))
}

pub(crate) fn det(a: &IntMatrix, run: &Run<'_>) -> Result<Integer> {
    let (n, method) = (square_order(a.shape())?, run.options.det_method);
    if n == 0 || method == DetMethod::Auto && is_tiny(a) {
        let _step = run.step("FLINT's routine for tiny matrices");
        return Ok(flint::det(a));
    }
    if method != DetMethod::Auto {
        return by_method(a, Norms::of(a.view()), method, run);
    }
    let (factor, rest) = scaling::strip(a);
    let Some(a) = rest else { return Ok(factor) };
    let norms = Norms::of(a.view());
    let (eliminating, projecting) = (FractionFree::cost(a.shape(), 0, &norms), Solver::cost(n, &norms));
    let mut evidence = Evidence::new(&a, &norms);
    if evidence.closing_cost() < eliminating.min(1.3 * projecting) {
        // A kernel vector proves a zero determinant sooner than the remaining primes would.
        evidence.remainder(0, run)?;
        if evidence.missing_bits() < 200 || !evidence.cofactor(&Integer::ONE).value.is_zero() {
            return Ok(evidence.close(run)? * factor);
        }
    }
    let method = if eliminating < projecting { DetMethod::FractionFree } else { DetMethod::Auto };
    Ok(by_method(&a, norms, method, run)? * factor)
}

fn by_method(a: &IntMatrix, norms: Norms, method: DetMethod, run: &Run<'_>) -> Result<Integer> {
    let strategy = match method {
        DetMethod::FractionFree => {
            let _step = run.step("fraction-free elimination");
            return Ok(FractionFree::new(a.clone(), a.cols(), run)?.determinant());
        }
        DetMethod::Remaindering => return Evidence::new(a, &norms).close(run),
        DetMethod::AbbottBronsteinMulders => return abbott_bronstein_mulders::det(a, norms, run),
        DetMethod::PauderisStorjohann => Strategy::PauderisStorjohann,
        DetMethod::AbbottFieker => Strategy::AbbottFieker,
        DetMethod::Auto => Strategy::Full,
    };
    Deflation::new(a, norms, strategy, run)?.map_or(Ok(Integer::ZERO), |mut deflation| deflation.determinant(run))
}
