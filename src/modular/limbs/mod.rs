//! Elimination of a small matrix modulo 2 to the power of a few words, which takes neither a division nor a reduction.
//!
//! Each pivot has the fewest factors 2, so it divides all that is left. The pivots count the invariant factors that are nonzero
//! modulo that power, and their product is the determinant. Both are exact once the power passes twice every minor.

mod residue;
mod solving;

pub(crate) use residue::word_inverse;
use residue::{Limbs, at_length, length_for};
pub(crate) use solving::{minors, minors_cost, solve};

use crate::ffi::{IntMatrix, Integer};
use crate::tuning::{LOW_WORD_ENTRIES, limbs_cost};

/// The number of pivots, and their product with the sign of the exchanges.
fn eliminate<const K: usize>(a: &IntMatrix) -> (usize, Limbs<K>) {
    let mut entries = Vec::with_capacity(a.rows() * a.cols());
    (0..if a.cols() == 0 { 0 } else { a.rows() }).for_each(|i| entries.extend(a.row(i).iter().map(Limbs::of)));
    triangulate(&mut entries, a.shape(), a.cols(), |_, _| ())
}

/// The same for rows of this width, of which the first `cols` entries can be pivots. It tells of each exchange of two columns,
/// and leaves what is under a pivot as it was.
#[inline]
fn triangulate<const K: usize>(
    entries: &mut [Limbs<K>],
    (rows, cols): (usize, usize),
    width: usize,
    mut exchanged: impl FnMut(usize, usize),
) -> (usize, Limbs<K>) {
    let (mut product, mut twos) = (Limbs::of_word(1), 0);
    for k in 0..rows.min(cols) {
        // No entry has fewer factors 2 than the last pivot, so the search ends at the first with as few.
        let mut best = (64 * K, 0, 0);
        'search: for j in k..cols {
            for (i, row) in entries[k * width..].chunks_exact(width).enumerate() {
                best = best.min((row[j].twos(), j, i));
                if best.0 == twos {
                    break 'search;
                }
            }
        }
        let (col, row);
        (twos, col, row) = best;
        if twos == 64 * K {
            return (k, Limbs::ZERO);
        }
        if col > k {
            entries.chunks_exact_mut(width).for_each(|row| row.swap(k, col));
            exchanged(k, col);
        }
        let (top, below) = entries[k * width..].split_at_mut(width);
        if row > 0 {
            top.swap_with_slice(&mut below[(row - 1) * width..][..width]);
        }
        product = product.times(&if (col > k) == (row > 0) { top[k] } else { top[k].negated() });
        if !below.is_empty() {
            let inverse = top[k].shifted_down(twos).negated_inverse();
            for row in below.chunks_exact_mut(width) {
                let factor = row[k].shifted_down(twos).times(&inverse);
                row[k + 1..].iter_mut().zip(&top[k + 1..]).for_each(|(x, y)| *x = x.add_mul(&factor, y));
            }
        }
    }
    (rows.min(cols), product)
}

/// A lower bound on the rank, from the low word of each entry. `None` if `a` is too large for that to be quick.
pub(crate) fn rank_bound(a: &IntMatrix) -> Option<usize> {
    (a.rows() * a.cols() <= LOW_WORD_ENTRIES).then(|| eliminate::<1>(a).0)
}

/// The same for a matrix of any size, unless it would take over `budget` nanoseconds.
pub(crate) fn rank_bound_within(a: &IntMatrix, budget: f64) -> Option<usize> {
    (limbs_cost(a.shape(), 1) < budget).then(|| eliminate::<1>(a).0)
}

/// The same as a guess at the rank. `None` also if a power of two hides an entry.
pub(crate) fn rank_guess(a: &IntMatrix) -> Option<usize> {
    let is_visible = |x: &Integer| x.is_zero() || Limbs::<1>::of(x) != Limbs::ZERO;
    (a.rows() * a.cols() <= LOW_WORD_ENTRIES && a.entries().all(is_visible)).then(|| eliminate::<1>(a).0)
}

/// Every minor of the nonempty `a` is below 2 to this power. It is Hadamard's bound, from the longest entry of each row alone.
pub(crate) fn rough_minor_bits(a: &IntMatrix) -> u64 {
    hadamard_bits(
        a.iter_rows().map(|row| row.iter().map(Integer::bits).max().unwrap_or(0)).sum(),
        a.rows().min(a.cols()),
    )
}

/// The same for minors up to this order, when the longest entries of the rows have this many bits together.
fn hadamard_bits(longest: u64, order: usize) -> u64 {
    longest + (order as u64 * u64::from(order.next_power_of_two().ilog2())).div_ceil(2)
}

/// The time of [`rank_and_det`] in nanoseconds, which is infinite if the minors are too long for it.
pub(crate) fn cost(shape: (usize, usize), minor_bits: u64) -> f64 {
    length_for(minor_bits).map_or(f64::INFINITY, |words| limbs_cost(shape, words))
}

/// Whether `a` is proved to have this rank, which is less than its sides, in about `budget` nanoseconds at most.
///
/// With just `rank` pivots modulo a power of 2, every minor of the next order is a multiple of that power. So it is enough that
/// the power passes those minors, which by Hadamard's bound are below the product of the `rank + 1` longest rows.
pub(crate) fn has_rank(a: &IntMatrix, rank: usize, budget: f64) -> bool {
    let is_affordable = |bits| cost(a.shape(), bits) - cost((a.rows() - rank, a.cols() - rank), bits) < budget;
    if !is_affordable(0) {
        return false;
    }
    let mut squares: Vec<u64> = a.iter_rows().map(squared_length_bits).collect();
    squares.sort_unstable();
    let bits = squares.iter().rev().take(rank + 1).sum::<u64>().div_ceil(2);
    is_affordable(bits) && rank_and_det(a, bits, f64::INFINITY).is_some_and(|(found, _)| found == rank)
}

/// The sum of the squares is below 2 to this power.
fn squared_length_bits(row: &[Integer]) -> u64 {
    let square = |x: &Integer| x.small().map(|x| u128::from(x.unsigned_abs()).pow(2));
    match row.iter().try_fold(0u128, |sum, x| sum.checked_add(square(x)?)) {
        Some(sum) => u64::from(u128::BITS - sum.leading_zeros()),
        None => 2 * row.iter().map(Integer::bits).max().unwrap_or(0) + u64::from(row.len().next_power_of_two().ilog2()),
    }
}

/// The rank of `a`, and its determinant if it is square, given that every minor is below `2^minor_bits`. `None` if that
/// would take over `budget` nanoseconds.
pub(crate) fn rank_and_det(a: &IntMatrix, minor_bits: u64, budget: f64) -> Option<(usize, Integer)> {
    fn with<const K: usize>(a: &IntMatrix, budget: f64) -> Option<(usize, Integer)> {
        let (rank, product) = (limbs_cost(a.shape(), K) < budget).then(|| eliminate::<K>(a))?;
        Some((rank, product.integer()))
    }
    at_length!(minor_bits, with(a, budget))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::ffi::flint;
    use crate::testing::{cases, low_rank, planted, random_matrix, rng};

    proptest! {
        #![proptest_config(cases(300))]

        #[test]
        fn agrees_with_flint(n in 1..9usize, extra in 0..3usize, total in 1..400u32, shift in 0..70u64, seed: u64) {
            let (rng, bits) = (&mut rng(seed), total / n as u32 + 1);
            let mut scaled = random_matrix(n, n, bits.into(), rng);
            scaled.view_mut().into_rows().take(2).flatten().for_each(|x| *x *= Integer::from(2).pow(shift));
            for a in [scaled, random_matrix(n, n + extra, bits.into(), rng), low_rank(n + extra, n, n / 2, (bits / 2 + 1).into(), rng)] {
                let Some((rank, det)) = rank_and_det(&a, rough_minor_bits(&a), f64::INFINITY) else {
                    prop_assert!(rough_minor_bits(&a) >= 704);
                    continue;
                };
                prop_assert_eq!(rank, flint::rank(&a));
                prop_assert!(a.rows() != a.cols() || det == flint::det(&a));
            }
        }
    }

    #[test]
    fn a_determinant_at_the_bound_keeps_its_sign() {
        for (bits, sign) in [63, 64, 127, 128, 511, 703].into_iter().flat_map(|bits| [(bits, 1), (bits, -1)]) {
            let a = IntMatrix::from_rows([[(Integer::from(2).pow(bits) - 1) * sign]]).unwrap();
            assert_eq!(rank_and_det(&a, rough_minor_bits(&a), f64::INFINITY), Some((1, a[(0, 0)].clone())));
        }
    }

    #[test]
    fn a_rank_is_confirmed_only_if_no_power_of_two_hides_a_pivot() {
        for shift in [0, 62, 63, 64, 65, 127, 128, 192, 300] {
            let last = Integer::ONE.shifted_left(shift);
            let diagonal = IntMatrix::build(4, 5, |i, j| {
                [Integer::ONE, last.clone(), 0.into(), 0.into()][i].clone() * i64::from(i == j)
            });
            assert_eq!([0, 1, 2, 3].map(|rank| has_rank(&diagonal, rank, f64::INFINITY)), [false, false, true, false]);
            let mixed = planted(6, 5, &[Integer::ONE, Integer::ONE, last], 2, &mut rng(shift));
            assert!(!has_rank(&mixed, 2, f64::INFINITY) && (shift > 65 || has_rank(&mixed, 3, f64::INFINITY)));
        }
    }

    #[test]
    fn a_word_counts_the_factors_that_it_can_see() {
        let factors = [1, 2, 6 << 20, 3 << 63, 3 << 64, 9u128 << 90].map(Integer::from);
        for (rows, cols) in [(4, 6), (6, 6), (9, 7), (7, 16)] {
            for rank in 0..=rows.min(6) {
                let a = planted(rows, cols, &factors[..rank], 30, &mut rng(rank as u64));
                assert_eq!((rank_bound(&a), a.rank().unwrap()), (Some(rank.min(4)), rank));
            }
        }
    }
}
