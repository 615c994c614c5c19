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
use crate::modular::limbs;
use crate::projection::{Deflation, Strategy};
use crate::solve::{FractionFree, Solver, has_dependent_columns, words};
use crate::tuning::{COFACTOR_ORDER, FRACTION_FREE_ORDER, KERNEL_PROOF_BITS, SINGULARITY_PROBE_COST};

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
    #[inline]
    pub fn det(&self) -> Result<Integer> {
        // Setting up a run would take longer than a tiny matrix does.
        if let Some(determinant) = at_once(self) {
            return Ok(determinant);
        }
        self.det_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// As [`det`](Self::det), with options and a report.
    pub fn det_with(&self, options: &Options) -> Result<Outcome<Integer>> {
        Run::execute(options, self.words(), |run| det(self, run))
    }
}

/// The determinant of a tiny square matrix.
#[inline]
fn at_once(a: &IntMatrix) -> Option<Integer> {
    match a.rows() {
        n if n != a.cols() => None,
        2 => Some(Integer::difference_of_products([&a[(0, 0)], &a[(1, 1)]], [&a[(0, 1)], &a[(1, 0)]])),
        0..=COFACTOR_ORDER => Some(flint::det(a)),
        n => words::det(a).or_else(|| {
            let bits = (n <= FRACTION_FREE_ORDER).then(|| limbs::rough_minor_bits(a))?;
            Some(limbs::rank_and_det(a, bits, f64::INFINITY)?.1)
        }),
    }
}

pub(crate) fn det(a: &IntMatrix, run: &Run<'_>) -> Result<Integer> {
    let (n, method) = (square_order(a.shape())?, run.options.det_method);
    if let Some(determinant) = (n == 0 || method == DetMethod::Auto).then(|| at_once(a)).flatten() {
        return Ok(determinant);
    }
    if method != DetMethod::Auto {
        return by_method(a, Norms::of(a.view()), method, run);
    }
    let (factor, rest) = scaling::strip(a);
    let Some(a) = rest else { return Ok(factor) };
    let is_long = a.max_bits() * n as u64 >= KERNEL_PROOF_BITS;
    if let Some(rank) = (is_long || a.max_bits() > 62).then(|| limbs::rank_guess(&a)).flatten() {
        if has_dependent_columns(&a, rank, run)? {
            return Ok(Integer::ZERO);
        }
        if is_long && rank + 2 < n {
            return Ok(by_method(&a, Norms::of(a.view()), DetMethod::Auto, run)? * factor);
        }
    }
    if n <= FRACTION_FREE_ORDER {
        return Ok(by_elimination(&a, run)? * factor);
    }
    let norms = Norms::of(a.view());
    let (eliminating, projecting) = (FractionFree::cost(a.shape(), 0, &norms), Solver::cost(n, &norms));
    let mut evidence = Evidence::new(&a, &norms);
    let budget = evidence.closing_cost().min(eliminating).min(projecting);
    if let Some((_, determinant)) = limbs::rank_and_det(&a, norms.hadamard_bits(), budget) {
        run.step("elimination modulo a power of 2").note(format_args!("{} bits", norms.hadamard_bits()));
        return Ok(determinant * factor);
    }
    if evidence.closing_cost() < eliminating.min(1.3 * projecting) {
        // A kernel vector may prove a zero determinant sooner than the remaining primes would.
        let seems_zero = evidence.closing_cost() > SINGULARITY_PROBE_COST && {
            evidence.remainder(0, run)?;
            evidence.cofactor(&Integer::ONE).value.is_zero()
        };
        if !seems_zero {
            return Ok(evidence.close(run)? * factor);
        }
    }
    let method = if eliminating < projecting { DetMethod::FractionFree } else { DetMethod::Auto };
    Ok(by_method(&a, norms, method, run)? * factor)
}

fn by_elimination(a: &IntMatrix, run: &Run<'_>) -> Result<Integer> {
    let _step = run.step("fraction-free elimination");
    Ok(FractionFree::new(a.clone(), a.cols(), run)?.determinant())
}

fn by_method(a: &IntMatrix, norms: Norms, method: DetMethod, run: &Run<'_>) -> Result<Integer> {
    let strategy = match method {
        DetMethod::FractionFree => return by_elimination(a, run),
        DetMethod::Remaindering => return Evidence::new(a, &norms).close(run),
        DetMethod::AbbottBronsteinMulders => return abbott_bronstein_mulders::det(a, norms, run),
        DetMethod::PauderisStorjohann => Strategy::PauderisStorjohann,
        DetMethod::AbbottFieker => Strategy::AbbottFieker,
        DetMethod::Auto => Strategy::Full,
    };
    Deflation::new(a, norms, strategy, run)?.map_or(Ok(Integer::ZERO), |mut deflation| deflation.determinant(run))
}
