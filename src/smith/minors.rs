//! The Smith form of a small matrix, from the minors that fraction-free elimination (Bareiss, 1968) passes through.
//!
//! After `k − 1` steps every entry left is a `k×k` minor, and so a multiple of `s₁⋯s_k`. The gcd of a few of them
//! is usually tiny, and elimination modulo it finishes.

use super::iliopoulos::{content, factors_modulo};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};

/// The nonzero invariant factors, ascending.
pub(super) fn invariant_factors(a: &IntMatrix, run: &Run<'_>) -> Result<Vec<Integer>> {
    let (rank, minors) = eliminate(a.clone(), run)?;
    // The pivot row and column of a step keep their minors.
    let gcd_at =
        |k: usize| content(minors.row(k)[k..].iter().chain((k + 1..a.rows()).map(|i| &minors[(i, k)])), Integer::ZERO);
    let Some(last) = rank.checked_sub(1) else { return Ok(Vec::new()) };
    if (rank, rank) != a.shape() {
        let mut factors = factors_modulo(a, &gcd_at(last), run)?;
        factors.truncate(rank);
        return Ok(factors);
    }
    let determinant = minors[(last, last)].abs();
    let modulus = if last == 0 { Integer::ONE } else { content([&determinant], gcd_at(last - 1)) };
    let mut factors = factors_modulo(a, &modulus, run)?;
    factors[last] = determinant.div_exact(&factors[..last].iter().product());
    Ok(factors)
}

/// The rank, and the matrix in which row and column `k`, from the diagonal on, hold minors of order `k + 1`.
fn eliminate(mut a: IntMatrix, run: &Run<'_>) -> Result<(usize, IntMatrix)> {
    let ((rows, cols), mut previous) = (a.shape(), Integer::ONE);
    for k in 0..rows.min(cols) {
        let Some((i, j)) = (k..rows).find_map(|i| Some((i, k + a.row(i)[k..].iter().position(|x| !x.is_zero())?)))
        else {
            return Ok((k, a));
        };
        a.view_mut().swap_rows(k, i);
        a.view_mut().into_rows().for_each(|row| row.swap(k, j));
        let (above, below) = a.view_mut().split_rows(k + 1);
        let pivot_row = &above.view().row(k)[k..];
        for row in below.into_rows() {
            let (done, rest) = row.split_at_mut(k + 1);
            for (x, y) in rest.iter_mut().zip(&pivot_row[1..]) {
                *x *= &pivot_row[0];
                x.sub_mul(&done[k], y);
                if !previous.is_one() {
                    *x = x.div_exact(&previous);
                }
            }
            run.checkpoint()?;
        }
        previous = pivot_row[0].clone();
    }
    Ok((rows.min(cols), a))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::ffi::flint;
    use crate::testing::{any_matrix, cases, with_run};

    proptest! {
        #![proptest_config(cases(500))]

        #[test]
        fn agrees_with_flint(a in any_matrix(7)) {
            prop_assert_eq!(with_run(|run| invariant_factors(&a, run)), flint::snf(&a));
        }
    }
}
