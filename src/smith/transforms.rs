//! Unimodular `U` and `V` with `U·A·V = S`, with small entries, for every shape.
//!
//! Alternating eliminations would multiply the lengths of the entries with each round. Here the right kernel is
//! split off, and then one Hermite form `U·A·L = S·T` does the rest, after the small column operations `L` of
//! the conditioner. `T` is unit upper triangular with `Tᵢⱼ < sⱼ/sᵢ`, so `V = L·T⁻¹` and `U = S·T·(A·L)⁻¹` have
//! entries near the largest invariant factor.

use super::conditioner::conditioner;
use super::{SmithForm, generators};
use crate::context::{Run, Transforms, parallel};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::hermite::reduction::{is_affordable, reduce_basis, reduce_transform};
use crate::hermite::{hermite, hermite_with_transform, rank_of_form};
use crate::modular::multiply;
use crate::tuning::big_product;

/// The nonzero invariant factors, `U` and `V`.
type Decomposition = (Vec<Integer>, IntMatrix, IntMatrix);

/// The Smith form with its transforms and the generators of its cokernel.
pub(super) fn form(a: &IntMatrix, run: &Run<'_>) -> Result<SmithForm> {
    let (factors, u, v) = with_transforms(a, run)?;
    let generators = generators::of_cokernel(a, &factors, &u, &v, run)?;
    Ok(SmithForm::new(a.rows(), factors).with_transforms(u, v, generators))
}

fn with_transforms(a: &IntMatrix, run: &Run<'_>) -> Result<Decomposition> {
    let _step = run.step("Smith transforms");
    run.reserve(32.0 * ((a.rows() as f64).powi(2) + (a.cols() as f64).powi(2)))?;
    if a.rows() >= a.cols() {
        let h = hermite(a, run)?;
        if rank_of_form(&h) == a.cols() {
            return with_independent_columns(a, &h, run);
        }
    }
    // The rows of `image` are a basis of the column lattice, and those of `preimages` map to them.
    let (h, w) = hermite_with_transform(&a.transpose(), run)?;
    let rank = rank_of_form(&h);
    let [mut image, mut preimages] = [&h, &w].map(|rows| IntMatrix::from_view(rows.view().block(..rank, ..)));
    if reduces(run) && rank < a.rows() && is_affordable(&image) {
        let (reduced, transform) = reduce_basis(image, run)?;
        (image, preimages) = (reduced, multiply(&transform, &preimages, run)?);
    }
    let columns = image.transpose();
    let (factors, u, v) = with_independent_columns(&columns, &hermite(&columns, run)?, run)?;
    let kernel = IntMatrix::from_view(w.view().block(rank.., ..));
    let mut v_transposed = multiply(&v.transpose(), &preimages, run)?.stacked(kernel);
    if reduces(run) {
        reduce_transform(&mut v_transposed, rank, run)?;
    }
    Ok((factors, u, v_transposed.transpose()))
}

fn reduces(run: &Run<'_>) -> bool {
    run.options.transforms != Transforms::Unreduced
}

/// The decomposition of a matrix of full column rank, whose Hermite form is `h`.
fn with_independent_columns(a: &IntMatrix, h: &IntMatrix, run: &Run<'_>) -> Result<Decomposition> {
    // A pivot 1 is alone in its column. Those columns go first as they are, and the rest are conditioned.
    let (units, core): (Vec<usize>, Vec<usize>) = (0..a.cols()).partition(|&j| h[(j, j)].is_one());
    let operations = conditioner(&h.select(&core, &core), run)?;
    let conditioned = a.select_cols(&units).beside(&multiply(&a.select_cols(&core), &operations, run)?);
    let (triangle, mut u) = hermite_with_transform(&conditioned, run)?;
    if reduces(run) {
        reduce_transform(&mut u, a.cols(), run)?;
    }
    let (factors, t) = split_triangle(&triangle)?;
    let inverse = invert(&t, run)?;
    let mixed = multiply(&operations, &IntMatrix::from_view(inverse.view().block(units.len().., ..)), run)?;
    let mut v = IntMatrix::zeroed(a.cols(), a.cols());
    for (&i, row) in units.iter().zip(inverse.iter_rows()).chain(core.iter().zip(mixed.iter_rows())) {
        v.row_mut(i).clone_from_slice(row);
    }
    Ok((factors, u, v))
}

/// Writes a Hermite form of full column rank as `S·T`. That it can be done is what proves the Smith form.
fn split_triangle(h: &IntMatrix) -> Result<(Vec<Integer>, IntMatrix)> {
    let factors: Vec<Integer> = (0..h.cols()).map(|i| h[(i, i)].clone()).collect();
    let divides_row = |(factor, row): (&Integer, &[Integer])| factor.is_one() || row.iter().all(|x| factor.divides(x));
    if !factors.is_sorted_by(Integer::divides) || !factors.iter().zip(h.iter_rows()).all(divides_row) {
        return Err(Error::internal("the conditioned Hermite form does not show the Smith form"));
    }
    let t = IntMatrix::build(h.cols(), h.cols(), |i, j| h[(i, j)].div_exact(&factors[i]));
    Ok((factors, t))
}

/// The inverse of a unit upper triangular matrix, most of whose columns are usually those of the identity.
fn invert(t: &IntMatrix, run: &Run<'_>) -> Result<IntMatrix> {
    let order = t.rows();
    let filled: Vec<usize> = (0..order).filter(|&j| (0..j).any(|i| !t[(i, j)].is_zero())).collect();
    let bits = t.max_bits() as f64;
    let mut inverse = IntMatrix::unit(order);
    let work = (order * filled.len() * filled.len()) as f64 * big_product(bits, bits) / 4.0;
    parallel::try_map(work, inverse.view_mut().into_rows().enumerate(), |(i, x)| {
        // Row i solves x·T = eᵢ.
        let later = &filled[filled.partition_point(|&j| j <= i)..];
        for (place, &j) in later.iter().enumerate() {
            let mut entry = -&t[(i, j)];
            later[..place].iter().for_each(|&l| entry.sub_mul(&x[l], &t[(l, j)]));
            x[j] = entry;
        }
        run.checkpoint()
    })?;
    Ok(inverse)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::context::Options;
    use crate::ffi::flint;
    use crate::testing::{any_matrix, cases, low_rank, matrix, planted, random_matrix, rng};

    /// Decomposes a matrix, and checks the result exactly.
    fn decompose(a: &IntMatrix, options: Options) -> Decomposition {
        let (factors, u, v) = Run::execute(&options, usize::MAX, |run| with_transforms(a, run)).unwrap().into_value();
        let s =
            IntMatrix::build(a.rows(), a.cols(), |i, j| factors.get(i).filter(|_| i == j).cloned().unwrap_or_default());
        assert_eq!(flint::product(&flint::product(&u, a), &v), s);
        assert!(flint::det(&u).is_unit() && flint::det(&v).is_unit());
        (factors, u, v)
    }

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn the_transforms_multiply_out(a in any_matrix(7)) {
            for transforms in [Transforms::Reduced, Transforms::Unreduced] {
                prop_assert_eq!(decompose(&a, Options::new().transforms(transforms)).0, flint::snf(&a));
            }
        }
    }

    #[test]
    fn many_factors_leave_entries_near_the_largest() {
        let a = planted(40, 40, &(1..=40).map(Integer::from).collect::<Vec<_>>(), 2, &mut rng(1));
        let (factors, u, v) = decompose(&a, Options::new());
        assert_eq!(factors[39], 5_342_931_457_063_200i64);
        assert!(u.max_bits().max(v.max_bits()) <= 2 * factors[39].bits());
    }

    #[test]
    fn a_kernel_makes_the_transforms_short_and_threads_do_not_change_them() {
        let rng = &mut rng(2);
        for a in [random_matrix(25, 50, 8, rng), random_matrix(50, 25, 8, rng), low_rank(50, 50, 25, 8, rng)] {
            let found = decompose(&a, Options::new().threads(1));
            assert!(found.1.max_bits().max(found.2.max_bits()) <= 16);
            assert_eq!(decompose(&a, Options::new().threads(3)), found);
        }
    }

    #[test]
    fn a_triangle_that_hides_the_smith_form_is_rejected() {
        assert!(split_triangle(&matrix(&[[2, 2], [0, 4]])).is_ok());
        assert!(split_triangle(&matrix(&[[2, 1], [0, 4]])).is_err());
        assert!(split_triangle(&matrix(&[[2, 0], [0, 3]])).is_err());
    }
}
