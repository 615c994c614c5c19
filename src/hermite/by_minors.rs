//! The Hermite form of a small nonsingular matrix from Cramer's numerators, which need no solver.
//!
//! The minimal denominator of `A⁻¹·B` spans a lattice that contains the rows of `A`. It is theirs if its determinant is `|det A|`, as it
//! usually is for a few random columns `B`. Otherwise the projection loop takes over from it.

use rand::RngExt;

use crate::context::Run;
use crate::error::Result;
use crate::ffi::IntMatrix;
use crate::matrix::Norms;
use crate::modular::limbs;
use crate::projection::Deflation;
use crate::solve::cramer;
use crate::tuning::{MINORS_SIDE_BITS, MINORS_SIDES, minors_beat_elimination};

/// The form of a square matrix. `None` if elimination should be quicker, or the matrix may be singular.
pub(super) fn hermite(a: &IntMatrix, run: &Run<'_>) -> Result<Option<IntMatrix>> {
    let (n, mean_bits) = (a.rows(), a.view().longest_and_mean_bits().1);
    let is_cheap = |time| minors_beat_elimination(n, mean_bits, time);
    if !is_cheap(0.0) || limbs::rank_bound(a).is_some_and(|rank| rank < n) {
        return Ok(None);
    }
    let (mut rng, limit) = (run.rng(), 1 << MINORS_SIDE_BITS);
    let sides = IntMatrix::build(n, MINORS_SIDES, |_, _| rng.random_range(1 - limit..limit).into());
    let norms = Norms::of(a.view());
    let (in_limbs, by_remaindering) = (limbs::minors_cost(a, &sides), cramer::remaindering_time(&norms, &sides, run));
    let minors = if !is_cheap(in_limbs.min(by_remaindering)) {
        None
    } else if in_limbs < by_remaindering {
        let _step = run.step("Cramer's rule modulo a power of 2");
        run.reserve(128.0 * (n * (n + MINORS_SIDES)) as f64)?;
        limbs::minors(a, &sides).flatten()
    } else {
        cramer::minors(a, &sides, &norms, run)?
    };
    minors.map(|minors| Ok(Deflation::hermite_from_minors(a, &norms, minors, run)?.into_dense(n))).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::{Integer, flint};
    use crate::testing::{low_rank, planted, random_matrix, rng, with_run};

    #[test]
    fn random_matrices_agree_with_flint_and_singular_ones_are_declined() {
        let rng = &mut rng(1);
        for (order, bits) in [(12, 20), (16, 8), (16, 100), (20, 8), (20, 64)].repeat(8) {
            let a = random_matrix(order, order, bits, rng);
            assert_eq!(with_run(|run| hermite(&a, run)), Some(flint::hnf(&a)), "{order}, {bits} bits");
        }
        // The second is too large for the rank of its low words to be taken first.
        for a in [low_rank(12, 12, 11, 30, rng), low_rank(34, 34, 33, 4, rng)] {
            assert_eq!(with_run(|run| hermite(&a, run)), None);
        }
    }

    #[test]
    fn a_lattice_of_too_small_an_index_is_not_taken_for_the_form() {
        for base in [3, 6, 1_000_003, (1u64 << 61) - 1] {
            let factors = [0, 0, 0, 1, 1, 1, 1, 1].map(|exponent| Integer::from(base).pow(exponent));
            let a = planted(8, 8, &factors, 2, &mut rng(2));
            for sides in [IntMatrix::zeroed(8, 1), random_matrix(8, 3, 4, &mut rng(3)), IntMatrix::unit(8)] {
                let minors = limbs::minors(&a, &sides).flatten().unwrap();
                let form = with_run(|run| Deflation::hermite_from_minors(&a, &Norms::of(a.view()), minors, run));
                assert_eq!(form.into_dense(8), flint::hnf(&a));
            }
        }
    }
}
