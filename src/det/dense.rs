//! The determinant of a dense matrix: chooses a method, and runs it.

use super::abbott_bronstein_mulders;
use crate::certify::Evidence;
use crate::context::{DetMethod, Run};
use crate::error::{Error, Result, square_order};
use crate::ffi::{IntMatrix, Integer, flint};
use crate::matrix::Norms;
use crate::modular::limbs;
use crate::projection::{Deflation, Strategy, pauderis_storjohann};
use crate::solve::{FractionFree, Solver, has_dependent_columns, words};
use crate::tuning::{
    COFACTOR_ORDER, FRACTION_FREE_ORDER, KERNEL_PROOF_BITS, REMAINDERING_ADVANTAGE, SINGULARITY_PROBE_COST,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Method {
    FractionFree,
    /// Elimination modulo a power of 2 that passes Hadamard's bound.
    PowerOfTwo,
    Remaindering,
    /// Remaindering, unless the first prime gives zero. Then a kernel vector may be the quicker proof.
    RemainderingUnlessZero,
    AbbottBronsteinMulders,
    PauderisStorjohann,
    /// The adaptive projection loop, which also proves a matrix singular by one kernel vector.
    Adaptive(Strategy),
}

pub(crate) fn det(a: &IntMatrix, run: &Run<'_>) -> Result<Integer> {
    let n = square_order(a.shape())?;
    if let Some(method) = Method::forced(run.options.det_method).filter(|_| n > 0) {
        return method.run(a, None, run);
    }
    if let Some(determinant) = at_once(a) {
        return Ok(determinant);
    }
    let likely_rank = low_word_rank(a);
    if has_dependent_columns(a, likely_rank, run)? {
        return Ok(Integer::ZERO);
    }
    let (method, norms) = Method::choose(a, likely_rank, run);
    method.run(a, norms, run)
}

/// The determinant of a tiny square matrix.
#[inline]
pub(super) fn at_once(a: &IntMatrix) -> Option<Integer> {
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

/// The rank that the low words of the entries suggest, where that is cheap beside the determinant. Otherwise the order.
fn low_word_rank(a: &IntMatrix) -> usize {
    let is_worthwhile = has_long_minors(a) || a.entries().any(|x| x.small().is_none());
    is_worthwhile.then(|| limbs::rank_guess(a)).flatten().unwrap_or(a.rows())
}

fn has_long_minors(a: &IntMatrix) -> bool {
    a.entries().any(|x| x.bits() * a.rows() as u64 >= KERNEL_PROOF_BITS)
}

impl Method {
    pub(super) fn forced(method: DetMethod) -> Option<Self> {
        match method {
            DetMethod::Auto => None,
            DetMethod::FractionFree => Some(Self::FractionFree),
            DetMethod::Remaindering => Some(Self::Remaindering),
            DetMethod::AbbottBronsteinMulders => Some(Self::AbbottBronsteinMulders),
            DetMethod::PauderisStorjohann => Some(Self::PauderisStorjohann),
            DetMethod::AbbottFieker => Some(Self::Adaptive(Strategy::AbbottFieker)),
        }
    }

    /// The method of least estimated cost, and the norms if the choice needed them.
    pub(super) fn choose(a: &IntMatrix, likely_rank: usize, run: &Run<'_>) -> (Self, Option<Norms>) {
        if likely_rank + 2 < a.rows() && has_long_minors(a) {
            return (Self::Adaptive(Strategy::Full), None);
        }
        if a.rows() <= FRACTION_FREE_ORDER {
            return (Self::FractionFree, None);
        }
        let norms = Norms::of(a.view());
        let costs = Costs::of(a, &norms, run);
        (costs.cheapest(), Some(norms))
    }

    /// The determinant of a square matrix that is not empty.
    pub(super) fn run(self, a: &IntMatrix, norms: Option<Norms>, run: &Run<'_>) -> Result<Integer> {
        let norms = || norms.unwrap_or_else(|| Norms::of(a.view()));
        let deflated = |strategy, norms, finish: &dyn Fn(Deflation<'_>) -> Result<Integer>| {
            Deflation::new(a, norms, strategy, run)?.map_or(Ok(Integer::ZERO), finish)
        };
        match self {
            Self::FractionFree => by_elimination(a, run),
            Self::PowerOfTwo => modulo_a_power_of_two(a, &norms(), run),
            Self::Remaindering => Evidence::new(a, &norms(), run).close(run),
            Self::RemainderingUnlessZero => by_remaindering_unless_zero(a, norms(), run),
            Self::AbbottBronsteinMulders => {
                deflated(Strategy::AbbottFieker, norms(), &|b| abbott_bronstein_mulders::determinant(b, run))
            }
            Self::PauderisStorjohann => {
                deflated(Strategy::AbbottFieker, norms(), &|b| pauderis_storjohann::determinant(b, run))
            }
            Self::Adaptive(strategy) => deflated(strategy, norms(), &|b| b.determinant(None, run)),
        }
    }
}

/// Estimated times, in nanoseconds.
struct Costs {
    fraction_free: f64,
    power_of_two: f64,
    remaindering: f64,
    /// The solver and the first denominator.
    projection: f64,
}

impl Costs {
    fn of(a: &IntMatrix, norms: &Norms, run: &Run<'_>) -> Self {
        let fraction_free = FractionFree::cost(a.shape(), 0, norms);
        Self {
            fraction_free,
            power_of_two: limbs::cost(a.shape(), norms.hadamard_bits()),
            remaindering: Evidence::new(a, norms, run).closing_cost(),
            projection: Solver::cost_against(fraction_free, a.rows(), norms, 0).min(Solver::spread_cost(
                a.rows(),
                norms,
                run,
            )),
        }
    }

    fn cheapest(&self) -> Method {
        if self.power_of_two < self.remaindering.min(self.fraction_free).min(self.projection) {
            Method::PowerOfTwo
        } else if self.remaindering >= self.fraction_free.min(REMAINDERING_ADVANTAGE * self.projection) {
            self.cheapest_if_singular()
        } else if self.remaindering > SINGULARITY_PROBE_COST {
            Method::RemainderingUnlessZero
        } else {
            Method::Remaindering
        }
    }

    /// These two stop early on a singular matrix.
    fn cheapest_if_singular(&self) -> Method {
        if self.fraction_free < self.projection { Method::FractionFree } else { Method::Adaptive(Strategy::Full) }
    }
}

fn by_elimination(a: &IntMatrix, run: &Run<'_>) -> Result<Integer> {
    let _step = run.step("fraction-free elimination");
    Ok(FractionFree::new(a.clone(), a.cols(), run)?.determinant())
}

fn modulo_a_power_of_two(a: &IntMatrix, norms: &Norms, run: &Run<'_>) -> Result<Integer> {
    let step = run.step("elimination modulo a power of 2");
    step.note(format_args!("{} bits", norms.hadamard_bits()));
    let found = limbs::rank_and_det(a, norms.hadamard_bits(), f64::INFINITY);
    found.map(|(_, determinant)| determinant).ok_or_else(|| Error::internal("the minors are too long for a few words"))
}

/// If the prime misleads, the adaptive loop comes back to remaindering.
fn by_remaindering_unless_zero(a: &IntMatrix, norms: Norms, run: &Run<'_>) -> Result<Integer> {
    let mut evidence = Evidence::new(a, &norms, run);
    evidence.remainder(0, run)?;
    if evidence.cofactor(&Integer::ONE).value.is_zero() {
        return Costs::of(a, &norms, run).cheapest_if_singular().run(a, Some(norms), run);
    }
    evidence.close(run)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{low_rank, random_matrix, rng, with_run};

    fn choice(a: &IntMatrix) -> Method {
        with_run(|run| Ok(Method::choose(a, low_word_rank(a), run).0))
    }

    #[test]
    fn each_method_has_its_ground() {
        let rng = &mut rng(1);
        assert_eq!(choice(&random_matrix(6, 6, 2000, rng)), Method::FractionFree);
        assert_eq!(choice(&random_matrix(12, 12, 8, rng)), Method::PowerOfTwo);
        assert_eq!(choice(&random_matrix(20, 20, 64, rng)), Method::Remaindering);
        assert_eq!(choice(&random_matrix(300, 300, 8, rng)), Method::Adaptive(Strategy::Full));
        assert_eq!(choice(&low_rank(30, 30, 15, 500, rng)), Method::Adaptive(Strategy::Full));
        let slow = Costs { fraction_free: 9e9, power_of_two: f64::INFINITY, remaindering: 1e9, projection: 2e9 };
        assert_eq!(slow.cheapest(), Method::RemainderingUnlessZero);
    }
}
