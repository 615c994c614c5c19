//! The Gram–Schmidt coordinates of a basis, in floating point.
//!
//! They only propose integer row operations, so no result rests on their accuracy. They do show in the output,
//! and so every sum has one fixed order, whatever the threads and vector instructions.

use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::Integer;
use crate::simd::vectorized;

/// Each row gets a coordinate of its own, this many bits below its length. That keeps rows which agree in their
/// leading bits independent, by a margin that rounding does not reach.
pub(super) const VISIBLE_BITS: i64 = 44;

/// Rows share an exponent unless their lengths differ by about this many bits.
const EXPONENT_STEP: i64 = 256;

/// The rows that one pass over the rest of the matrix projects away.
const PANEL: usize = 16;

/// A vector `values·2^exponent`.
pub(super) struct ScaledRow {
    pub(super) values: Vec<f64>,
    pub(super) exponent: i64,
}

/// `2^exponent`, as 0 or ∞ well before the ends of the range of a float.
#[inline]
pub(super) fn power_of_two(exponent: i64) -> f64 {
    match exponent {
        ..-400 => 0.0,
        401.. => f64::INFINITY,
        _ => crate::matrix::power_of_two(exponent),
    }
}

impl ScaledRow {
    /// The row with the entries `x·2^scale`, which have at most `bits` bits. `top` is the most of any row.
    pub(super) fn new<'a>(entries: impl Iterator<Item = (&'a Integer, i64)>, bits: i64, top: i64) -> Self {
        let exponent = top - (top - bits + EXPONENT_STEP / 2) / EXPONENT_STEP * EXPONENT_STEP;
        let value = |(x, scale): (&Integer, i64)| {
            let (mantissa, shift) = x.to_scaled_f64();
            if x.is_zero() { 0.0 } else { mantissa * power_of_two(shift + scale - exponent) }
        };
        Self { values: entries.map(value).collect(), exponent }
    }
}

/// The same vectors in the orthonormal basis that makes them lower triangular, by modified Gram–Schmidt.
pub(super) fn triangularize(rows: Vec<ScaledRow>, run: &Run<'_>) -> Result<Vec<ScaledRow>> {
    let (order, width) = (rows.len(), rows.first().map_or(0, |row| row.values.len()));
    let mut rows: Vec<Projected> = rows.into_iter().map(|row| Projected::new(row, order)).collect();
    for first in (0..order).step_by(PANEL) {
        run.checkpoint()?;
        let (panel, rest) = rows[first..].split_at_mut(PANEL.min(order - first));
        for i in 0..panel.len() {
            let (done, next) = panel.split_at_mut(i);
            next[0].project(done, first);
            next[0].close(first + i);
        }
        let work = 0.25 * (rest.len() * PANEL * width) as f64;
        parallel::for_each(work, rest.chunks_mut(PANEL), |part| {
            part.iter_mut().for_each(|row| row.project(panel, first))
        });
    }
    Ok(rows.into_iter().map(|row| row.coordinates).collect())
}

/// A row on its way to the triangle.
struct Projected {
    coordinates: ScaledRow,
    /// What the coordinates so far leave of it.
    rest: Vec<f64>,
    /// Its coordinate of its own.
    own: f64,
}

impl Projected {
    fn new(ScaledRow { values, exponent }: ScaledRow, order: usize) -> Self {
        let own = dot(&values, &values).sqrt().max(power_of_two(-EXPONENT_STEP)) * power_of_two(-VISIBLE_BITS);
        Self { coordinates: ScaledRow { values: vec![0.0; order], exponent }, rest: values, own }
    }

    fn close(&mut self, place: usize) {
        self.coordinates.values[place] = (dot(&self.rest, &self.rest) + self.own * self.own).sqrt();
    }

    /// Applies the Householder reflections of the closed rows `panel`, which begin at place `first`.
    fn project(&mut self, panel: &[Self], first: usize) {
        vectorized(
            #[inline(always)]
            || {
                for (place, closed) in (first..).zip(panel) {
                    let length = closed.coordinates.values[place];
                    let along = dot(&self.rest, &closed.rest) / length;
                    self.coordinates.values[place] = along;
                    if along != 0.0 {
                        subtract(&mut self.rest, along / (length + closed.own), &closed.rest);
                    }
                }
            },
        );
    }
}

#[inline(always)]
pub(super) fn subtract(xs: &mut [f64], q: f64, ys: &[f64]) {
    xs.iter_mut().zip(ys).for_each(|(x, y)| *x -= q * y);
}

#[inline(always)]
fn dot(xs: &[f64], ys: &[f64]) -> f64 {
    let ((x_blocks, x_rest), (y_blocks, y_rest)) = (xs.as_chunks::<16>(), ys.as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (x, y) in x_blocks.iter().zip(y_blocks) {
        (0..16).for_each(|lane| sums[lane] += x[lane] * y[lane]);
    }
    sums.iter().sum::<f64>() + x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum::<f64>()
}
