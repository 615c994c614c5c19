//! The Smith form of a dense matrix: chooses a method, and runs it.

use super::projection::{self, deficient};
use super::small::{minors, words};
use super::{diagonal, kannan_bachem, search, storjohann, valence};
use crate::context::{Run, SmithMethod};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::Norms;
use crate::modular::limbs;
use crate::rank::LikelyProfile;
use crate::solve::{FractionFree, Solver};
use crate::tuning::elimination_order;
use crate::tuning::smith::{
    HERMITE_SHORT_BITS, HERMITE_SHORT_ORDER, MINORS_ADVANTAGE, MINORS_LARGEST_ORDER, MINORS_ORDER,
    VALENCE_FORCED_DEGREE, hermite_echelon_order, valence_degree,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Method {
    /// Elimination modulo a gcd of the minors that fraction-free elimination passes through.
    Minors,
    KannanBachem,
    /// Elimination modulo one minor.
    Iliopoulos,
    Search,
    /// Band reduction modulo one minor. It is never the quickest.
    Storjohann,
    /// The valence if there are at most this many distinct nonzero singular values, and else projections.
    Valence {
        most_degree: usize,
    },
    Projection,
}

/// The nonzero invariant factors, ascending.
pub(crate) fn invariant_factors(a: &IntMatrix, run: &Run<'_>) -> Result<Vec<Integer>> {
    if a.is_zero() {
        return Ok(Vec::new());
    }
    if let Some(method) = Method::forced(run.options.smith_method, a.shape()) {
        return method.run(a, None, run);
    }
    if let Some(diagonal) = words::diagonalize(a) {
        return diagonal::invariant_factors(diagonal, run);
    }
    let mut profile = None;
    Method::choose(a, &mut profile, run)?.run(a, profile, run)
}

impl Method {
    fn forced(method: SmithMethod, shape: (usize, usize)) -> Option<Self> {
        match method {
            SmithMethod::Auto => None,
            SmithMethod::KannanBachem => Some(Self::KannanBachem),
            SmithMethod::Iliopoulos => Some(Self::Iliopoulos),
            SmithMethod::Search => Some(Self::Search),
            SmithMethod::Storjohann => Some(Self::Storjohann),
            SmithMethod::Projection => Some(Self::Projection),
            SmithMethod::Engineered => Some(Self::engineered(shape)),
            SmithMethod::Valence => Some(Self::Valence { most_degree: VALENCE_FORCED_DEGREE }),
        }
    }

    /// Wan's choice (2005, algorithm 6).
    fn engineered(shape: (usize, usize)) -> Self {
        match valence_degree(shape) {
            0 => Self::Projection,
            most_degree => Self::Valence { most_degree },
        }
    }

    /// If that takes an elimination modulo a prime, it is left in `profile`.
    fn choose(a: &IntMatrix, profile: &mut Option<LikelyProfile>, run: &Run<'_>) -> Result<Self> {
        Ok(if a.rows().min(a.cols()) <= MINORS_ORDER {
            Self::Minors
        } else if hermite_forms_are_cheaper(a, profile, run)? {
            Self::KannanBachem
        } else if minors_are_cheaper(a) {
            Self::Minors
        } else {
            Self::engineered(a.shape())
        })
    }

    fn run(self, a: &IntMatrix, profile: Option<LikelyProfile>, run: &Run<'_>) -> Result<Vec<Integer>> {
        match self {
            Self::Minors => minors::invariant_factors(a, run),
            Self::KannanBachem => {
                let _step = run.step("Kannan–Bachem");
                kannan_bachem::invariant_factors(a, run)
            }
            Self::Iliopoulos => deficient::modulo_a_minor(a, run),
            Self::Search => search::invariant_factors(a, run),
            Self::Storjohann => storjohann::invariant_factors(a, run),
            Self::Valence { most_degree } => match valence::invariant_factors(a, most_degree, run)? {
                Some(factors) => Ok(factors),
                None => projection::invariant_factors(a, profile, run),
            },
            Self::Projection => projection::invariant_factors(a, profile, run),
        }
    }
}

/// They are on entries of a bit or so, on a small echelon form, and at a small deficient rank.
fn hermite_forms_are_cheaper(a: &IntMatrix, profile: &mut Option<LikelyProfile>, run: &Run<'_>) -> Result<bool> {
    let order = a.rows().min(a.cols());
    let longest = a.max_bits();
    if longest <= HERMITE_SHORT_BITS && order <= HERMITE_SHORT_ORDER
        || order <= hermite_echelon_order(longest) && a.echelon_rank().is_some()
    {
        return Ok(true);
    }
    Ok(order <= MINORS_LARGEST_ORDER && has_small_rank(a, profile, run)?)
}

/// The low words of the entries are quicker than a prime but easily misled. They alone say yes only at an order at which
/// elimination would bear any rank.
fn has_small_rank(a: &IntMatrix, profile: &mut Option<LikelyProfile>, run: &Run<'_>) -> Result<bool> {
    let order = a.rows().min(a.cols());
    let bearable = |rank: usize| rank <= elimination_order(a.shape(), rank, a.view().longest_and_mean_bits().1);
    let is_small = |rank: usize| rank + 2 < order && bearable(rank);
    Ok(match limbs::rank_guess(a) {
        Some(rank) if !is_small(rank) => false,
        Some(_) if bearable(order) => true,
        _ => is_small(LikelyProfile::rank_of(a, profile, run)?),
    })
}

fn minors_are_cheaper(a: &IntMatrix) -> bool {
    let order = a.rows().min(a.cols());
    order <= MINORS_LARGEST_ORDER && {
        let norms = Norms::of(a.view());
        FractionFree::cost(a.shape(), 0, &norms) < MINORS_ADVANTAGE * Solver::cost(order, &norms)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::{Primes, Ring};
    use crate::testing::{low_rank, random_matrix, rng, with_run};

    fn choice(a: &IntMatrix) -> Method {
        with_run(|run| Method::choose(a, &mut None, run))
    }

    #[test]
    fn each_method_has_its_ground() {
        let rng = &mut rng(1);
        assert_eq!(choice(&random_matrix(5, 200, 100, rng)), Method::Minors);
        assert_eq!(choice(&random_matrix(10, 10, 30, rng)), Method::Minors);
        assert_eq!(choice(&random_matrix(30, 30, 2, rng)), Method::KannanBachem);
        assert_eq!(choice(&low_rank(50, 50, 6, 8, rng)), Method::KannanBachem);
        assert_eq!(choice(&random_matrix(60, 60, 8, rng)), Method::Projection);
        assert!(matches!(choice(&random_matrix(120, 150, 2, rng)), Method::Valence { .. }));
    }

    #[test]
    fn a_rank_that_is_small_only_modulo_a_fixed_number_does_not_decide() {
        let rng = &mut rng(2);
        for (n, modulus) in [(60, Primes::descending().next().unwrap().modulus()), (32, Integer::ONE.shifted_left(64))]
        {
            let a = (&low_rank(n, n, 3, 8, rng) + &(&random_matrix(n, n, 8, rng) * &modulus)).unwrap();
            assert_ne!(choice(&a), Method::KannanBachem);
        }
    }
}
