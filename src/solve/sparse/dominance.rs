//! A proof of nonsingularity by generalised diagonal dominance.

use super::krylov::Iteration;
use crate::context::Run;
use crate::error::Result;
use crate::ffi::Integer;
use crate::matrix::SparseMatrix;

/// Whether some scaling of the columns is found to make `a` strictly diagonally dominant.
pub(super) fn is_proved(a: &SparseMatrix, iteration: &Iteration, run: &Run<'_>) -> Result<bool> {
    let step = run.step("diagonal dominance");
    let (comparison, n) = (comparison_matrix(a), a.rows());
    let mut proved = is_witness(&comparison, &vec![Integer::ONE; n]);
    if let Some(iteration) = (!proved).then(|| iteration.on(&comparison)).flatten() {
        // If there is any witness, the solution for a positive right-hand side is one.
        let positive = (0..n).map(|i| comparison.get(i, i).map_or(0.0, |x| iteration.float(x) * f64::from(1 << 20)));
        if let Some(x) = iteration.solve(&positive.collect::<Vec<_>>(), run)? {
            proved = is_witness(&comparison, &x.iter().map(|&x| Integer::from(x as i128)).collect::<Vec<_>>());
        }
    }
    step.note(if proved { "proves the matrix nonsingular" } else { "not found" });
    Ok(proved)
}

/// The magnitudes of the entries, negated off the diagonal.
fn comparison_matrix(a: &SparseMatrix) -> SparseMatrix {
    let entries = a.triples().map(|(i, j, x)| (i, j, if i == j { x.abs() } else { -x.abs() }));
    SparseMatrix::from_sorted(a.rows(), a.cols(), entries)
}

/// Whether `v > 0` and `|aᵢᵢ|·vᵢ > Σ |aᵢⱼ|·vⱼ` over `j ≠ i`, for every row.
fn is_witness(comparison: &SparseMatrix, v: &[Integer]) -> bool {
    (0..v.len()).all(|i| v[i] > 0 && comparison.row_times(i, v) > 0)
}

/// The order of the rows that puts the largest entry of each on the diagonal, if there is one and it is new.
pub(super) fn dominant_order(a: &SparseMatrix) -> Option<Vec<usize>> {
    let mut order = vec![None; a.rows()];
    for i in 0..a.rows() {
        let (&j, _) = a.row(i).0.iter().zip(a.row(i).1).max_by(|x, y| x.1.cmp_abs(y.1))?;
        order[j as usize] = Some(i);
    }
    order.into_iter().collect::<Option<Vec<_>>>().filter(|order| !order.is_sorted())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::matrix;

    #[test]
    fn only_a_positive_vector_with_a_strict_margin_is_a_witness() {
        let check = |rows: [[i64; 2]; 2], v: [i64; 2]| {
            is_witness(&comparison_matrix(&(&matrix(&rows)).into()), &v.map(Integer::from))
        };
        assert!(check([[1, 2], [-1, -3]], [5, 2]));
        assert!(!check([[1, 2], [-1, -3]], [1, 1]));
        assert!(!check([[1, 2], [1, 2]], [2, 1]));
        assert!(!check([[1, 2], [2, 1]], [-1, -1]));
    }
}
