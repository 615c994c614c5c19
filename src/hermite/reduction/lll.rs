//! One pass of Lenstra, Lenstra and Lovász's algorithm (1982) on a floating-point triangle, with a Givens
//! rotation for each swap. The transform is kept in exact integers, so it is unimodular whatever the floats do.

use super::triangle::{ScaledRow, VISIBLE_BITS, power_of_two, subtract};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{BoundedRows, IntMatrix, Integer};
use crate::simd::vectorized;

/// Stricter than the δ = 0.98 and η = 0.52 that are promised, to leave room for rounding.
const DELTA: f64 = 0.99;
const ETA: f64 = 0.51;

/// A row of the triangle.
struct Vector {
    scaled: ScaledRow,
    /// Its row in the transform.
    slot: usize,
    /// Coordinates below this may be rounding error, and are left alone.
    noise: f64,
}

/// The transform that reduces the rows of a lower triangle, as far as their leading bits show.
pub(super) fn transform(triangle: Vec<ScaledRow>, run: &Run<'_>) -> Result<IntMatrix> {
    let order = triangle.len();
    let mut transform = BoundedRows::new(order, order, IntMatrix::unit(order).into_entries());
    let vector = |(slot, scaled): (usize, ScaledRow)| {
        let noise = scaled.values.iter().fold(0.0, |most, x| x.abs().max(most)) * power_of_two(-VISIBLE_BITS - 2);
        Vector { scaled, slot, noise }
    };
    let mut rows: Vec<Vector> = triangle.into_iter().enumerate().map(vector).collect();
    // Exact arithmetic would need fewer steps: each swap takes 1/138 bit from a potential of under 22·order² bits.
    let (mut k, mut steps_left) = (1, (order * order).saturating_mul(8000));
    vectorized(
        #[inline(always)]
        || {
            while k < order && steps_left > 0 {
                run.checkpoint()?;
                steps_left -= 1;
                let (before, from_k) = rows.split_at_mut(k);
                size_reduce(&mut from_k[0], &before[k - 1], k - 1, &mut transform);
                if is_shorter(&from_k[0].scaled, &before[k - 1].scaled, k) {
                    swap(&mut rows[k - 1..], k);
                    k = (k - 1).max(1);
                } else {
                    for j in (0..k - 1).rev() {
                        size_reduce(&mut from_k[0], &before[j], j, &mut transform);
                    }
                    k += 1;
                }
            }
            Ok::<(), crate::Error>(())
        },
    )?;
    let mut entries = transform.into_entries();
    Ok(IntMatrix::build(order, order, |i, j| std::mem::take(&mut entries[rows[i].slot * order + j])))
}

/// Subtracts from `target` the multiple of `source`, the row at place `j`, that leaves its coordinate `j` least.
#[inline(always)]
fn size_reduce(target: &mut Vector, source: &Vector, j: usize, transform: &mut BoundedRows) {
    let (x, pivot) = (target.scaled.values[j], source.scaled.values[j]);
    let gap = target.scaled.exponent - source.scaled.exponent;
    if (gap == 0 && x.abs() <= ETA * pivot.abs()) || x.abs() <= target.noise {
        return;
    }
    // The multiple is leading·2^shift, where the leading part has at most 53 bits.
    let ratio = x / pivot;
    let shift = ((ratio.to_bits() >> 52 & 0x7ff) as i64 - 1023 + gap - 52).max(0);
    let scaled_ratio = ratio * power_of_two(gap - shift);
    if scaled_ratio.is_finite() && scaled_ratio.abs() > ETA {
        let leading = scaled_ratio.round_ties_even();
        subtract(&mut target.scaled.values[..=j], leading * power_of_two(shift - gap), &source.scaled.values);
        let q = Integer::from(leading as i64);
        transform.subtract(target.slot, &if shift == 0 { q } else { q.shifted_left(shift as u64) }, source.slot, 0);
    }
}

/// Whether the row at place `k` breaks Lovász's condition with the one before it.
#[inline(always)]
fn is_shorter(row: &ScaledRow, before: &ScaledRow, k: usize) -> bool {
    let (x, y, pivot) = (row.values[k - 1], row.values[k], before.values[k - 1]);
    let scale = power_of_two(row.exponent - before.exponent);
    (x * x + y * y) * scale * scale < DELTA * pivot * pivot
}

/// Exchanges the first two of `rows`, at places `k − 1` and `k`, and rotates those columns back into a triangle.
#[inline(always)]
fn swap(rows: &mut [Vector], k: usize) {
    rows.swap(0, 1);
    let (x, y) = (rows[0].scaled.values[k - 1], rows[0].scaled.values[k]);
    let length = (x * x + y * y).sqrt();
    let (cos, sin) = (x / length, y / length);
    for row in rows.iter_mut() {
        if let [x, y] = &mut row.scaled.values[k - 1..=k] {
            (*x, *y) = (cos * *x + sin * *y, cos * *y - sin * *x);
        }
    }
    rows[0].scaled.values[k] = 0.0;
}
