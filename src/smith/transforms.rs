//! Unimodular `U` and `V` with `U·A·V = S`, with small entries, for every shape.
//!
//! Alternating eliminations would multiply the lengths of the entries with each round. Here the right kernel is
//! split off, and then one Hermite form `U·A·L = S·T` does the rest, after the small column operations `L` of
//! the conditioner. `T` is unit upper triangular with `Tᵢⱼ < sⱼ/sᵢ`, so `V = L·T⁻¹` and `U = S·T·(A·L)⁻¹` have
//! entries near the largest invariant factor.
//!
//! Either transform can be left out, and the other is then the same as if both had been computed.

use super::conditioner::Conditioned;
use super::{SmithForm, generators};
use crate::context::{Run, Sides};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::hermite::Shortening;
use crate::hermite::dense::{Job, rank_of_form, split_content};
use crate::hermite::reduction::{is_affordable, reduce_basis, reduce_transform};
use crate::modular::multiply;

/// A Smith form with the transforms that were asked for.
#[derive(Debug, PartialEq)]
pub(crate) struct Decomposition {
    /// The nonzero invariant factors, ascending.
    pub(crate) factors: Vec<Integer>,
    pub(crate) left: Option<IntMatrix>,
    pub(crate) right: Option<IntMatrix>,
}

/// The Smith form with the transforms that the options ask for, and with both of them the generators of its cokernel.
pub(crate) fn form(a: &IntMatrix, run: &Run<'_>) -> Result<SmithForm> {
    let Decomposition { factors, left, right } =
        decompose(a, run.options.sides, Shortening::of(run.options.transforms), run)?;
    let both = left.as_ref().zip(right.as_ref());
    let generators = both.map(|(u, v)| generators::of_cokernel(a, &factors, u, v, run)).transpose()?;
    Ok(SmithForm::new(a.rows(), factors).with_transforms(left, right, generators))
}

/// The invariant factors of any matrix, with the transforms on these sides.
pub(crate) fn decompose(a: &IntMatrix, sides: Sides, shortening: Shortening, run: &Run<'_>) -> Result<Decomposition> {
    if let Some((content, primitive)) = split_content(a) {
        let mut decomposition = decompose(&primitive, sides, shortening, run)?;
        decomposition.factors.iter_mut().for_each(|factor| *factor *= &content);
        return Ok(decomposition);
    }
    let _step = run.step("Smith transforms");
    let entries = |order: usize, left_out: Sides| if sides == left_out { 0.0 } else { (order as f64).powi(2) };
    run.reserve(32.0 * (entries(a.rows(), Sides::Right) + entries(a.cols(), Sides::Left)))?;
    let mut job = job_for(a, sides);
    if a.rows() >= a.cols()
        && let Some(h) = job.form_if_independent(run)?
    {
        return with_independent_columns(job, &h, sides, shortening, run);
    }
    with_dependent_columns(job, sides, shortening, run)
}

/// `U` takes a system for each row.
fn job_for(a: &IntMatrix, sides: Sides) -> Job<'_> {
    if sides == Sides::Right { Job::new(a, None) } else { Job::keeping_profile(a) }
}

/// The same as [`with_independent_columns`], before the form is known.
fn from_independent(a: &IntMatrix, sides: Sides, shortening: Shortening, run: &Run<'_>) -> Result<Decomposition> {
    let mut job = job_for(a, sides);
    let h = job.form(run)?;
    with_independent_columns(job, &h, sides, shortening, run)
}

/// Decomposes a basis of the column lattice, and completes `V` by the kernel.
fn with_dependent_columns(job: Job<'_>, sides: Sides, shortening: Shortening, run: &Run<'_>) -> Result<Decomposition> {
    let (a, transposed) = (job.matrix(), job.matrix().transpose());
    let profile = job.into_profile().map(|profile| profile.transposed(run)).transpose()?;
    let (h, w) = match sides {
        Sides::Left => (Job::new(&transposed, profile).form(run)?, None),
        _ => Job::new(&transposed, profile).with_transform(Shortening::Never, run).map(|(h, w)| (h, Some(w)))?,
    };
    drop(transposed);
    let rank = rank_of_form(&h);
    // A prime has hidden a pivot. The transforms must not depend on which prime a CPU starts with.
    if rank == a.cols() {
        return from_independent(a, sides, shortening, run);
    }
    // The rows of `image` are that basis, and `change` gives them from the Hermite basis.
    let hermite_basis = IntMatrix::from_view(h.view().block(..rank, ..));
    let (image, change) = if shortening != Shortening::Never && rank < a.rows() && is_affordable(&hermite_basis) {
        reduce_basis(hermite_basis, run)?
    } else {
        (hermite_basis, IntMatrix::unit(rank))
    };
    let columns = image.into_transpose();
    let mut decomposition = from_independent(&columns, sides, shortening, run)?;
    if let Some((v, w)) = decomposition.right.take().zip(w) {
        let combinations = multiply(&v.into_transpose(), &change, run)?;
        let preimages = multiply(&combinations, &IntMatrix::from_view(w.view().block(..rank, ..)), run)?;
        let mut v_transposed = preimages.stacked(IntMatrix::from_view(w.view().block(rank.., ..)));
        reduce_transform(&mut v_transposed, rank, shortening, run)?;
        decomposition.right = Some(v_transposed.into_transpose());
    }
    Ok(decomposition)
}

/// The decomposition of a matrix of full column rank, whose Hermite form is `h`.
fn with_independent_columns(
    job: Job<'_>,
    h: &IntMatrix,
    sides: Sides,
    shortening: Shortening,
    run: &Run<'_>,
) -> Result<Decomposition> {
    let a = job.matrix();
    // A pivot 1 is alone in its column. Those columns go first as they are, and the rest are conditioned.
    let (units, core): (Vec<usize>, Vec<usize>) = (0..a.cols()).partition(|&j| h[(j, j)].is_one());
    let conditioned = Conditioned::new(&h.select(&core, &core), &h.select(&units, &core), run)?;
    let mut decomposition = Decomposition { factors: conditioned.factors.clone(), left: None, right: None };
    if sides != Sides::Right {
        let mixed = multiply(&a.select_cols(&core), &conditioned.operations, run)?;
        let b = a.select_cols(&units).beside(&mixed);
        let profile = job.into_profile().filter(|_| b == *a);
        decomposition.left = Some(Job::new(&b, profile).transform(&conditioned.form, shortening, run)?);
    }
    if sides != Sides::Left {
        let mut rows = conditioned.right(run)?;
        let mut v = IntMatrix::zeroed(a.cols(), a.cols());
        for (&i, row) in units.iter().chain(&core).zip(rows.view_mut().into_rows()) {
            v.row_mut(i).swap_with_slice(row);
        }
        decomposition.right = Some(v);
    }
    Ok(decomposition)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::context::{Options, Transforms};
    use crate::ffi::flint;
    use crate::testing::{any_matrix, cases, low_rank, planted, random_matrix, rng};

    /// Decomposes a matrix, and checks the result exactly.
    fn checked(a: &IntMatrix, options: Options) -> (Vec<Integer>, IntMatrix, IntMatrix) {
        let form = a.smith_form_with(&options).unwrap();
        let factors: Vec<Integer> = form.factors().cloned().collect();
        let (u, v) = (form.left().unwrap().clone(), form.right().unwrap().clone());
        let s =
            IntMatrix::build(a.rows(), a.cols(), |i, j| factors.get(i).filter(|_| i == j).cloned().unwrap_or_default());
        assert_eq!(flint::product(&flint::product(&u, a), &v), s);
        assert!(flint::det(&u).is_unit() && flint::det(&v).is_unit());
        (factors, u, v)
    }

    fn reduced() -> Options {
        Options::new().transforms(Transforms::Reduced)
    }

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn the_transforms_multiply_out(a in any_matrix(7)) {
            for transforms in [Transforms::Reduced, Transforms::Affordable, Transforms::Unreduced] {
                let options = Options::new().transforms(transforms);
                let (factors, u, v) = checked(&a, options.clone());
                prop_assert_eq!(&factors, &flint::snf(&a));
                for (sides, expected) in [(Sides::Left, (Some(&u), None)), (Sides::Right, (None, Some(&v)))] {
                    let form = a.smith_form_with(&options.clone().sides(sides)).unwrap();
                    prop_assert_eq!((form.left(), form.right()), expected);
                    prop_assert!(form.factors().eq(&factors) && form.cokernel_generators().is_none());
                }
            }
        }
    }

    #[test]
    fn many_factors_leave_entries_near_the_largest() {
        let a = planted(40, 40, &(1..=40).map(Integer::from).collect::<Vec<_>>(), 2, &mut rng(1));
        let (factors, u, v) = checked(&a, reduced());
        assert_eq!(factors[39], 5_342_931_457_063_200i64);
        assert!(u.max_bits().max(v.max_bits()) <= 2 * factors[39].bits());
    }

    #[test]
    fn the_side_with_the_kernel_is_not_touched_unless_it_is_asked_for() {
        let tall = random_matrix(90, 40, 8, &mut rng(3));
        for (a, sides) in [(tall.transpose(), Sides::Left), (tall, Sides::Right)] {
            let outcome =
                Run::execute(&Options::new(), 0, |run| decompose(&a, sides, Shortening::Always, run)).unwrap();
            assert!(
                outcome.report().steps().iter().all(|step| !["transform", "lattice reduction"].contains(&step.name()))
            );
        }
    }

    #[test]
    fn a_content_changes_only_the_factors() {
        let a = random_matrix(30, 30, 8, &mut rng(4));
        let (factors, u, v) = checked(&a, reduced());
        let scaled = factors.iter().map(|factor| factor * 6).collect();
        assert_eq!(checked(&(&a * &Integer::from(6)), reduced()), (scaled, u, v));
    }

    #[test]
    fn a_kernel_makes_the_transforms_short_and_threads_do_not_change_them() {
        let rng = &mut rng(2);
        for a in [random_matrix(25, 50, 8, rng), random_matrix(50, 25, 8, rng), low_rank(50, 50, 25, 8, rng)] {
            let found = checked(&a, reduced().threads(1));
            assert!(found.1.max_bits().max(found.2.max_bits()) <= 16);
            assert_eq!(checked(&a, reduced().threads(3)), found);
        }
    }
}
