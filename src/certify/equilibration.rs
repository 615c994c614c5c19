//! A square matrix of any entries as floats near 1, for the floating-point bounds on its determinant.

use crate::ffi::IntMatrix;
use crate::matrix::{Grid, digits, power_of_two};

/// Entries below 2 to this power are flushed to zero, so that no input of a product is subnormal.
pub(super) const TINY: i64 = -700;

/// `a` with its rows and then its columns divided by powers of two, to bring the largest entry of each near 1,
/// and the sum of those powers. An entry is at most 1, and is off by less than 2⁻⁵² of itself or by `2^TINY`.
/// `None` from 2²⁰ rows on, where the bounds' error terms no longer hold.
pub(super) fn equilibrated(a: &IntMatrix) -> Option<(Grid<f64>, i64)> {
    let n = a.rows();
    if n >= 1 << 20 {
        return None;
    }
    let row_bits: Vec<i64> = (0..n).map(|i| a.view().block(i..=i, ..).max_bits() as i64).collect();
    let mut col_bits = vec![None; n];
    for (row, row_bits) in a.iter_rows().zip(&row_bits) {
        for (x, most) in row.iter().zip(&mut col_bits).filter(|(x, most)| **most != Some(0) && !x.is_zero()) {
            *most = (*most).max(Some(x.bits() as i64 - row_bits));
        }
    }
    let col_bits: Vec<i64> = col_bits.into_iter().map(Option::unwrap_or_default).collect();
    let (mut scaled, col_scales) =
        (Grid::zeros(n, n), col_bits.iter().map(|&bits| power_of_two(-bits)).collect::<Vec<_>>());
    let modest = col_bits.iter().all(|&bits| bits > -100);
    for (i, out) in scaled.view_mut().into_rows().enumerate() {
        if modest && digits::to_floats(a.row(i), out) {
            out.iter_mut().zip(&col_scales).for_each(|(x, scale)| *x *= scale * power_of_two(-row_bits[i]));
            continue;
        }
        for (j, out) in out.iter_mut().enumerate() {
            let (mantissa, exponent) = a[(i, j)].to_scaled_f64();
            let x = mantissa * power_of_two(exponent - row_bits[i] - col_bits[j]);
            *out = if x.abs() < power_of_two(TINY) { 0.0 } else { x };
        }
    }
    Some((scaled, row_bits.iter().chain(&col_bits).sum()))
}

#[cfg(test)]
pub(super) mod tests {
    use proptest::prelude::*;
    use rand::RngExt;

    use super::*;
    use crate::ffi::Integer;
    use crate::testing::{EDGE_BITS, planted, random_matrix, rng};

    /// Square matrices on which floating point goes wrong in one way or another.
    pub(in crate::certify) fn awkward_matrix() -> impl Strategy<Value = IntMatrix> {
        (1..45usize, 0..EDGE_BITS.len(), 0..4, any::<u64>()).prop_map(|(n, which, kind, seed)| {
            let (mut rng, bits) = (rng(seed), EDGE_BITS[which]);
            let a = random_matrix(n, n, bits, &mut rng);
            match kind {
                // Ill-conditioned, from mildly to hopelessly.
                0 => planted(n, n, &vec![Integer::from(3); n], bits.min(12), &mut rng),
                // Nearly equal rows, which conversion to floats makes equal.
                1 => IntMatrix::build(n, n, |i, j| a[(0, j)].shifted_left(seed % 70) + &a[(i, j)]),
                // Entries scaled one by one, far past the range of a float.
                2 if n < 12 => IntMatrix::build(n, n, |i, j| a[(i, j)].shifted_left(rng.random_range(0..2500))),
                _ => a,
            }
        })
    }
}
