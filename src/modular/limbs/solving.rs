//! Cramer's numerators from the same elimination.

use super::residue::{Limbs, at_length, length_for};
use super::{cost, hadamard_bits, triangulate};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::RationalMatrix;

/// `det A·A⁻¹·B` and `det A`, or `None` if the determinant is zero.
///
/// The exchanges and subtractions give `[U C]` with `U = D·V`, where `D` has the pivots and `V` has ones on its diagonal. The
/// adjugate of `U` is `V⁻¹·adj D` over any ring, so no precision is lost to an even pivot.
fn adjugate_times<const K: usize>(a: &IntMatrix, b: &IntMatrix) -> Option<(IntMatrix, Integer)> {
    let (n, width) = (a.rows(), a.rows() + b.cols());
    let mut entries = Vec::with_capacity(n * width);
    (0..n).for_each(|i| entries.extend(a.row(i).iter().chain(b.row(i)).map(Limbs::<K>::of)));
    let mut places = Vec::from_iter(0..n);
    let determinant = triangulate(&mut entries, (n, n), width, |k, col| places.swap(k, col)).1;
    if determinant == Limbs::ZERO {
        return None;
    }
    // The pivots before a row scale its sides, and then those after it.
    let mut product = Limbs::of_word(1);
    for (i, row) in entries.chunks_exact_mut(width).enumerate() {
        row[n..].iter_mut().for_each(|x| *x = x.times(&product));
        product = product.times(&row[i]);
    }
    let sign = if product == determinant { Limbs::of_word(1) } else { Limbs::of_word(1).negated() };
    let (mut later, mut numerators) = (sign, IntMatrix::zeroed(n, b.cols()));
    for i in (0..n).rev() {
        let (row, solved) = entries[i * width..].split_at_mut(width);
        let (row, sides) = row.split_at_mut(n);
        sides.iter_mut().for_each(|x| *x = x.times(&later));
        let twos = row[i].twos();
        let inverse = row[i].shifted_down(twos).negated_inverse();
        for (entry, solved) in row[i + 1..].iter().zip(solved.chunks_exact(width)) {
            let factor = entry.shifted_down(twos).times(&inverse);
            sides.iter_mut().zip(&solved[n..]).for_each(|(x, y)| *x = x.add_mul(&factor, y));
        }
        numerators.row_mut(places[i]).iter_mut().zip(&*sides).for_each(|(to, x)| *to = x.integer());
        later = later.times(&row[i]);
    }
    Some((numerators, determinant.integer()))
}

/// Every minor of `[A B]` is below 2 to this power.
fn minor_bits(a: &IntMatrix, b: &IntMatrix) -> u64 {
    let longest = |i: usize| a.row(i).iter().chain(b.row(i)).map(Integer::bits).max().unwrap_or(0);
    hadamard_bits((0..a.rows()).map(longest).sum(), a.rows())
}

/// The result of [`adjugate_times`] for matching shapes, or `None` if `A` is empty or the minors are too long.
pub(crate) fn minors(a: &IntMatrix, b: &IntMatrix) -> Option<Option<(IntMatrix, Integer)>> {
    fn with<const K: usize>(a: &IntMatrix, b: &IntMatrix) -> Option<Option<(IntMatrix, Integer)>> {
        (a.rows() > 0).then(|| adjugate_times::<K>(a, b))
    }
    at_length!(minor_bits(a, b), with(a, b))
}

/// Its time in nanoseconds, or infinity. A side costs twice what a further column of the elimination does.
pub(crate) fn minors_cost(a: &IntMatrix, b: &IntMatrix) -> f64 {
    cost((a.rows(), a.cols() + 2 * b.cols()), minor_bits(a, b))
}

/// `A⁻¹·B` under the same conditions, with `None` inside if `A` is singular.
pub(crate) fn solve(a: &IntMatrix, b: &IntMatrix) -> Option<Option<RationalMatrix>> {
    Some(minors(a, b)?.map(|(numerators, determinant)| RationalMatrix::new(numerators, determinant)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::ffi::flint;
    use crate::testing::{cases, low_rank, random_matrix, rng};

    proptest! {
        #![proptest_config(cases(300))]

        #[test]
        fn a_solution_is_exact_however_even_the_pivots_are(n in 1..9usize, sides in 0..4usize, total in 1..400u64, shift in 0..70u64, seed: u64) {
            let (rng, bits) = (&mut rng(seed), total / n as u64 + 1);
            let (mut even, b) = (random_matrix(n, n, bits, rng), random_matrix(n, sides, bits, rng));
            (0..n).for_each(|i| even[(i, 0)] = even[(i, 0)].shifted_left(shift / n as u64));
            even.row_mut(n / 2).iter_mut().for_each(|x| *x = x.shifted_left(shift));
            for a in [even, random_matrix(n, n, bits, rng), low_rank(n, n, n - 1, bits / 2 + 1, rng)] {
                let x = solve(&a, &b).unwrap();
                prop_assert!(minors(&a, &b).flatten().is_none_or(|(_, determinant)| determinant == flint::det(&a)));
                prop_assert_eq!(x.is_none(), flint::det(&a).is_zero());
                prop_assert!(x.is_none_or(|x| flint::product(&a, &x.numerators) == &b * &x.denominator));
            }
        }
    }

    #[test]
    fn a_numerator_at_the_bound_keeps_its_sign_and_a_longer_one_is_declined() {
        let solved = |side: &Integer| solve(&IntMatrix::unit(1), &IntMatrix::build(1, 1, |_, _| side.clone()));
        for (bits, sign) in [63, 64, 511, 512, 703].into_iter().flat_map(|bits| [(bits, 1), (bits, -1)]) {
            let side = (Integer::ONE.shifted_left(bits) - 1) * sign;
            assert_eq!(solved(&side).unwrap().unwrap().numerators[(0, 0)], side);
        }
        assert!(solved(&Integer::ONE.shifted_left(703)).is_none());
    }

    #[test]
    fn the_empty_system_has_the_empty_solution() {
        for sides in [0, 2] {
            let x = IntMatrix::zeroed(0, 0).solve(&IntMatrix::zeroed(0, sides)).unwrap();
            assert!(x.numerators.shape() == (0, sides) && x.denominator.is_one());
        }
    }
}
