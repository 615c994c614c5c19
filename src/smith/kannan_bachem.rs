//! The Smith form by alternating row and column Hermite forms (Kannan and Bachem, 1979), for small input.

use super::diagonal;
use crate::context::{HermiteMethod, Run};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::hermite::elimination;

/// The nonzero invariant factors, ascending. Every step is exact and unimodular.
pub(crate) fn invariant_factors(a: &IntMatrix, run: &Run<'_>) -> Result<Vec<Integer>> {
    let hermite =
        |a: &IntMatrix| Ok::<_, crate::Error>(elimination::hermite(a, HermiteMethod::KannanBachem, false, run)?.0);
    // Rows past the rank cost little, while columns past it fill with minors.
    let mut h = if a.rows() >= a.cols() { hermite(a) } else { hermite(&a.transpose()) }?;
    let mut split_off = Vec::with_capacity(h.cols());
    // Each round splits off the first pivot, or replaces it by a proper divisor.
    loop {
        let rest = split_pivots(&h, &mut split_off);
        if rest.cols() == 0 {
            return diagonal::invariant_factors(split_off, run);
        }
        h = hermite(&rest)?;
    }
}

/// Moves to `split_off` each pivot of a Hermite form that is alone in its column and divides its row, so that
/// column operations would clear that row and change no other. Returns the transpose of what is left.
fn split_pivots(h: &IntMatrix, split_off: &mut Vec<Integer>) -> IntMatrix {
    let (mut rows, mut cols) = (Vec::new(), (0..h.cols()).collect::<Vec<_>>());
    for (i, row) in h.iter_rows().enumerate() {
        let Some(col) = row.iter().position(|x| !x.is_zero()) else { break };
        let pivot = &row[col];
        if pivot.is_one()
            || (rows.iter().all(|&above| h[(above, col)].is_zero()) && row.iter().all(|x| pivot.divides(x)))
        {
            split_off.push(pivot.clone());
            cols.retain(|&other| other != col);
        } else {
            rows.push(i);
        }
    }
    IntMatrix::build(cols.len(), rows.len(), |j, i| h[(rows[i], cols[j])].clone())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::ffi::flint;
    use crate::testing::{any_matrix, cases, planted, rng, with_run};

    proptest! {
        #![proptest_config(cases(400))]

        #[test]
        fn agrees_with_flint(a in any_matrix(7)) {
            prop_assert_eq!(with_run(|run| invariant_factors(&a, run)), flint::snf(&a));
        }
    }

    #[test]
    fn finds_a_planted_form_with_many_factors() {
        let factors: Vec<Integer> =
            (0..24).map(|i| Integer::from(6).pow(i / 2) * Integer::from(1_000_003).pow(i / 5)).collect();
        let a = planted(26, 29, &factors, 3, &mut rng(1));
        assert_eq!(with_run(|run| invariant_factors(&a, run)), factors);
    }
}
