//! A square matrix of any entries as floats near 1, for the floating-point bounds on its determinant.

use crate::context::parallel;
use crate::ffi::IntMatrix;
use crate::matrix::{Grid, digits, power_of_two};
use crate::simd::Entry;
use crate::tuning::kernels::FILLED_ENTRY;

/// Entries below 2 to this power are flushed to zero, so that no input of a product is subnormal.
pub(super) const TINY: i64 = -700;

/// Powers of two that divide the rows of a matrix and then its columns, to bring the largest entry of each near 1.
pub(super) struct Equilibration<'a> {
    a: &'a IntMatrix,
    row_bits: Vec<i64>,
    col_bits: Vec<i64>,
}

impl<'a> Equilibration<'a> {
    /// `None` from 2²⁰ rows on, where the bounds' error terms no longer hold.
    pub(super) fn new(a: &'a IntMatrix) -> Option<Self> {
        let n = a.rows();
        if n >= 1 << 20 {
            return None;
        }
        let row_bits: Vec<i64> =
            parallel::map(FILLED_ENTRY * (n * n) as f64, 0..n, |i| a.view().block(i..=i, ..).max_bits() as i64);
        let mut col_bits = vec![None; n];
        // The columns that have not yet met the longest entry of a row.
        let mut open: Vec<usize> = (0..n).collect();
        for (row, row_bits) in a.iter_rows().zip(&row_bits) {
            open.retain(|&j| {
                if !row[j].is_zero() {
                    col_bits[j] = col_bits[j].max(Some(row[j].bits() as i64 - row_bits));
                }
                col_bits[j] != Some(0)
            });
        }
        Some(Self { a, row_bits, col_bits: col_bits.into_iter().map(Option::unwrap_or_default).collect() })
    }

    /// The sum of the powers.
    pub(super) fn total_bits(&self) -> i64 {
        self.row_bits.iter().chain(&self.col_bits).sum()
    }

    /// The length of the longest entry. Times 2 to this power, the scaled entries are integers again.
    pub(super) fn entry_bits(&self) -> i64 {
        self.row_bits.iter().copied().max().unwrap_or(0)
    }

    /// The scaled matrix, times `2^bits`. Before that an entry is at most 1, and is off by less than 2⁻⁵² of itself or by `2^TINY`.
    pub(super) fn scaled<T: Entry>(&self, bits: i64) -> Grid<T> {
        let Self { a, row_bits, col_bits } = self;
        let col_scales: Vec<f64> = col_bits.iter().map(|&bits| power_of_two(-bits)).collect();
        let is_modest = col_bits.iter().all(|&bits| bits > -100);
        Grid::from_rows(a.rows(), a.rows(), |i, out| {
            if is_modest && digits::to_floats(a.row(i), out) {
                let row_scale = power_of_two(bits - row_bits[i]);
                return out.iter_mut().zip(&col_scales).for_each(|(x, scale)| *x *= scale * row_scale);
            }
            for ((out, entry), col_bits) in out.iter_mut().zip(a.row(i)).zip(col_bits) {
                let (mantissa, exponent) = entry.to_scaled_f64();
                let x = mantissa * power_of_two(exponent + bits - row_bits[i] - col_bits);
                *out = if x.abs() < power_of_two(TINY) { 0.0 } else { x };
            }
        })
    }
}

/// The scaled matrix in floats, and the sum of the powers.
pub(super) fn equilibrated(a: &IntMatrix) -> Option<(Grid<f64>, i64)> {
    Equilibration::new(a).map(|scaling| (scaling.scaled(0), scaling.total_bits()))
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
