//! A sparse matrix of floats, laid out for fast products with a vector.
//!
//! The rows are cut into tiles. Where a diagonal crosses a tile mostly full, as in banded and stencil matrices,
//! it is kept as a strip, which needs no index for each entry and runs in vector registers.

use std::ops::Range;

use super::SparseMatrix;
use crate::context::parallel;
use crate::ffi::Integer;
use crate::simd::vectorized;
use crate::tuning::sparse::{SCATTERED_ENTRY_COST, STRIP_COST, STRIP_MIN_ENTRIES};

/// The rows of a tile: their sums fill eight 256-bit registers.
const HEIGHT: usize = 32;

/// A product is a sum of products of entries in a fixed order, so it is exact for integers whenever the sum of
/// their magnitudes in each row is at most 2⁵³.
pub(crate) struct Tiled {
    shape: (usize, usize),
    tiles: Vec<Tile>,
    /// Strips with one value throughout, by their first column.
    constant: Vec<(usize, f64)>,
    varying: Vec<(usize, [f64; HEIGHT])>,
    /// The other entries, by rows.
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

struct Tile {
    constant: Range<usize>,
    varying: Range<usize>,
}

impl Tiled {
    /// The matrix of `entry(row, column, value)`, over the nonzero entries of `a`.
    pub(crate) fn new(a: &SparseMatrix, entry: impl Fn(usize, usize, &Integer) -> f64) -> Self {
        let (tiles, constant, varying, columns, values) = Default::default();
        let mut this = Self { shape: a.shape(), tiles, constant, varying, starts: vec![0], columns, values };
        // For each column, the entries of the current tile on the diagonal that begins there.
        let (mut counts, mut strip_at) = (vec![0u8; a.cols()], vec![0; a.cols()]);
        for top in (0..a.rows()).step_by(HEIGHT) {
            let rows = top..a.rows().min(top + HEIGHT);
            let start = |i: usize, j: u32| (j as usize).checked_sub(i - top).filter(|start| start + HEIGHT <= a.cols());
            let starts = || rows.clone().flat_map(|i| a.row(i).0.iter().filter_map(move |&j| start(i, j)));
            let mut strips = Vec::new();
            for start in starts() {
                counts[start] += 1;
                if counts[start] == STRIP_MIN_ENTRIES {
                    strip_at[start] = strips.len();
                    strips.push((start, [0.0; HEIGHT]));
                }
            }
            for i in rows.clone() {
                for (&j, value) in a.row(i).0.iter().zip(a.row(i).1) {
                    let value = entry(i, j as usize, value);
                    if let Some(start) = start(i, j).filter(|&start| counts[start] >= STRIP_MIN_ENTRIES) {
                        strips[strip_at[start]].1[i - top] = value;
                    } else {
                        this.columns.push(j);
                        this.values.push(value);
                    }
                }
                this.starts.push(this.values.len());
            }
            starts().for_each(|start| counts[start] = 0);
            this.push_tile(strips);
        }
        this
    }

    fn push_tile(&mut self, strips: Vec<(usize, [f64; HEIGHT])>) {
        let (constant, varying) = (self.constant.len(), self.varying.len());
        for (start, values) in strips {
            if values.iter().all(|&value| value == values[0]) {
                self.constant.push((start, values[0]));
            } else {
                self.varying.push((start, values));
            }
        }
        self.tiles.push(Tile { constant: constant..self.constant.len(), varying: varying..self.varying.len() });
    }

    /// The time of one product.
    pub(crate) fn cost(&self) -> f64 {
        let strips = self.constant.len() + 2 * self.varying.len() + self.tiles.len();
        STRIP_COST * strips as f64 + SCATTERED_ENTRY_COST * self.values.len() as f64
    }

    /// `y = self·x`.
    pub(crate) fn apply(&self, x: &[f64], y: &mut [f64]) {
        assert_eq!((y.len(), x.len()), self.shape, "shapes do not match in a product");
        let share = self.tiles.len().div_ceil(parallel::width(self.cost() / 4.0)).max(1);
        parallel::for_each(self.cost() / 4.0, y.chunks_mut(share * HEIGHT).enumerate(), |(part, y)| {
            vectorized(
                #[inline(always)]
                || {
                    for (y, tile) in y.chunks_mut(HEIGHT).zip(part * share..) {
                        self.apply_tile(tile, x, y);
                    }
                },
            );
        });
    }

    #[inline(always)]
    fn apply_tile(&self, tile: usize, x: &[f64], y: &mut [f64]) {
        let window = |start: usize| x[start..].first_chunk::<HEIGHT>().expect("a strip lies within the matrix");
        let mut sums = [0.0; HEIGHT];
        for &(start, value) in &self.constant[self.tiles[tile].constant.clone()] {
            let x = window(start);
            for k in 0..HEIGHT {
                sums[k] += value * x[k];
            }
        }
        for (start, values) in &self.varying[self.tiles[tile].varying.clone()] {
            let x = window(*start);
            for k in 0..HEIGHT {
                sums[k] += values[k] * x[k];
            }
        }
        match y.first_chunk_mut::<HEIGHT>() {
            Some(whole) => *whole = sums,
            None => y.copy_from_slice(&{ sums }[..y.len()]),
        }
        let starts = &self.starts[tile * HEIGHT..][..=y.len()];
        if starts[0] < starts[y.len()] {
            for (y, span) in y.iter_mut().zip(starts.windows(2)) {
                let entries = self.columns[span[0]..span[1]].iter().zip(&self.values[span[0]..span[1]]);
                *y = entries.fold(*y, |sum, (&j, value)| sum + value * x[j as usize]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::rng;

    #[test]
    fn strips_and_scattered_entries_add_up_to_the_product() {
        let rng = &mut rng(1);
        for (m, n) in [(1, 1), (31, 70), (100, 33), (131, 131)] {
            let bands = (0..m).flat_map(|i: usize| [(i, i + 2, 5), (i, i, i as i64 % 3), (i, i.wrapping_sub(40), -1)]);
            let scattered = (0..m).map(|i| (i, rng.random_range(0..n), rng.random_range(-9..9i64)));
            let a = SparseMatrix::from_triples(m, n, bands.chain(scattered).filter(|entry| entry.1 < n)).unwrap();
            let tiled = Tiled::new(&a, |_, _, x| x.to_scaled_f64().0);
            assert!(m != 131 || !tiled.constant.is_empty() && !tiled.varying.is_empty());
            let x: Vec<i32> = (0..n).map(|_| rng.random()).collect();
            let mut y = vec![f64::NAN; m];
            tiled.apply(&x.iter().map(|&x| f64::from(x)).collect::<Vec<_>>(), &mut y);
            let x: Vec<Integer> = x.into_iter().map(Integer::from).collect();
            (0..m).for_each(|i| assert_eq!(a.row_times(i, &x).to_scaled_f64().0, y[i]));
        }
    }
}
