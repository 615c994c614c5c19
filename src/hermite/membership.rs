//! Whether vectors lie in a row lattice.

use super::dense::Job;
use super::{shapes, solutions};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::IntMatrix;
use crate::matrix::Triangular;
use crate::rank::{LikelyProfile, rank_profile};

/// Whether every row of `vectors`, which is as wide as `a`, is an integer combination of the rows of `a`.
pub(crate) fn contains(a: &IntMatrix, vectors: &IntMatrix, run: &Run<'_>) -> Result<bool> {
    if vectors.is_zero() {
        return Ok(true);
    }
    let generators = a.transpose();
    let mut profile = rank_profile(&generators, run)?;
    if profile.rank() < a.cols() {
        let Some(x) = solutions::on_pivots(&generators, &mut profile, &vectors.transpose(), run)? else {
            return Ok(false);
        };
        if x.denominator.is_one() || profile.rank() == a.rows() {
            return Ok(x.denominator.is_one());
        }
    }
    // The vectors are in the rational span, where these coordinates determine the others.
    let (columns, vectors) = (a.select_cols(profile.rows()), vectors.select_cols(profile.rows()));
    let mut block = profile.into_block().transposed(run)?;
    let rank = block.order();
    block.cols = (0..rank).collect();
    let h = Job::new(&columns, Some(LikelyProfile::of_block(block))).form(run)?;
    let nontrivial: Vec<usize> = (0..rank).filter(|&j| !h[(j, j)].is_one()).collect();
    let entries = IntMatrix::build(rank, nontrivial.len(), |i, c| h[(i, nontrivial[c])].clone());
    let form = Triangular::new(nontrivial, entries);
    shapes::contains(&form, &vectors, run)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Error;
    use crate::ffi::{Integer, flint};
    use crate::testing::{any_matrix, cases, planted, random_matrix, right_sides, rng};

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn members_are_the_vectors_that_leave_the_lattice_as_it_is(a in any_matrix(6), count in 0..3usize, seed: u64) {
            for b in right_sides(&a, count, &mut rng(seed)) {
                let expected = flint::snf(&a.beside(&b)) == flint::snf(&a);
                prop_assert_eq!(a.transpose().lattice_contains(&b.transpose()).unwrap(), expected);
            }
        }
    }

    #[test]
    fn a_larger_lattice_is_told_from_its_saturation() {
        let rng = &mut rng(1);
        let factors: Vec<Integer> = (0..66).map(|i| if i < 65 { 1 } else { 6 }.into()).collect();
        for cols in [66, 75] {
            let a = planted(80, cols, &factors, 2, rng);
            assert!(a.lattice_contains(&flint::product(&random_matrix(3, 80, 9, rng), &a)).unwrap());
            assert!(!a.lattice_contains(&a.saturate().unwrap()).unwrap());
        }
    }

    #[test]
    fn shapes_are_checked() {
        let mismatched = IntMatrix::zeroed(2, 3).lattice_contains(&IntMatrix::zeroed(2, 2));
        assert!(matches!(mismatched, Err(Error::ShapeMismatch { .. })));
    }
}
