//! A lower bound on the rank of a small matrix, from the low word of each entry.

use crate::ffi::{IntMatrix, Integer};
use crate::tuning::TWO_ADIC_ENTRIES;

/// The number of invariant factors that are nonzero modulo 2⁶⁴, which is at most the rank. `None` if `a` is too large.
pub(super) fn lower_bound(a: &IntMatrix) -> Option<usize> {
    match a.rows() * a.cols() {
        0 => Some(0),
        1..=25 => Some(eliminate(a, &mut [0; 25])),
        26..=TWO_ADIC_ENTRIES => Some(eliminate(a, &mut [0; TWO_ADIC_ENTRIES])),
        _ => None,
    }
}

/// A guess at the rank. `None` also if a power of two hides an entry.
pub(crate) fn guess(a: &IntMatrix) -> Option<usize> {
    lower_bound(a).filter(|_| a.entries().all(|x| x.is_zero() || low_word(x) != 0))
}

fn low_word(x: &Integer) -> u64 {
    let magnitude = x.with_limbs(|limbs| limbs.first().copied().unwrap_or(0));
    if x.is_negative() { magnitude.wrapping_neg() } else { magnitude }
}

/// Each pivot has the fewest factors 2, so it divides all that is left, and its odd part is a unit.
fn eliminate(a: &IntMatrix, room: &mut [u64]) -> usize {
    let (width, mut rest, mut rank) = (a.cols(), &mut room[..a.rows() * a.cols()], 0);
    rest.iter_mut().zip(a.entries()).for_each(|(word, x)| *word = low_word(x));
    loop {
        let twos = rest.iter().fold(0, |all, x| all | x).trailing_zeros();
        let Some(at) = rest.iter().position(|&x| x != 0 && x.trailing_zeros() == twos) else { return rank };
        let ((row, col), (top, below)) = ((at / width, at % width), rest.split_at_mut(width));
        if row > 0 {
            top.swap_with_slice(&mut below[(row - 1) * width..][..width]);
        }
        for row in below.chunks_exact_mut(width) {
            let (unit, factor) = (top[col] >> twos, row[col] >> twos);
            row.iter_mut().zip(&*top).for_each(|(x, y)| *x = x.wrapping_mul(unit).wrapping_sub(y.wrapping_mul(factor)));
        }
        (rest, rank) = (below, rank + 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{planted, rng};

    #[test]
    fn counts_the_factors_that_a_word_can_see() {
        let factors = [1, 2, 6 << 20, 3 << 63, 3 << 64, 9u128 << 90].map(Integer::from);
        for (rows, cols) in [(4, 6), (6, 6), (9, 7), (7, 16)] {
            for rank in 0..=rows.min(6) {
                let a = planted(rows, cols, &factors[..rank], 30, &mut rng(rank as u64));
                assert_eq!((lower_bound(&a), a.rank().unwrap()), (Some(rank.min(4)), rank));
            }
        }
    }
}
