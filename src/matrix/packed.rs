//! A matrix in the narrowest integer type that holds it, for products with a few vectors at a time.
//! Such a product is bound by memory traffic, so bytes saved are time saved.

use super::Grid;
use crate::context::parallel;
use crate::ffi::{View, ViewMut};
use crate::simd::dot::{PADDING, Packable, ROWS};
use crate::simd::{Level, Reducer, nearest, vectorized};
use crate::tuning::{STREAM_NARROW_TERM, STREAM_VECTOR_BYTES, STREAM_WIDE_TERM};

pub(crate) struct Packed {
    rows: usize,
    /// A bound on the magnitude of the entries.
    largest: f64,
    entries: Entries,
}

enum Entries {
    Bytes(Grid<i8>),
    Shorts(Grid<i16>),
    Words(Grid<i32>),
}

/// The integer that a float below 2⁵¹ holds. Unlike a cast, this vectorizes.
#[inline(always)]
fn to_integer(x: f64) -> i64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    ((x + SHIFT).to_bits() as i64).wrapping_sub(SHIFT.to_bits() as i64)
}

/// The largest magnitude; NaN if there is one.
pub(crate) fn largest(values: &[f64]) -> f64 {
    let bits = vectorized(
        #[inline(always)]
        || values.iter().fold(0, |most, x| most.max(x.abs().to_bits() as i64)),
    );
    f64::from_bits(bits as u64)
}

fn pack<T: Packable>(a: &Grid<f64>, narrow: impl Fn(i64) -> T) -> Grid<T> {
    let mut out = Grid::zeros(a.rows().next_multiple_of(ROWS), a.cols().next_multiple_of(PADDING));
    vectorized(
        #[inline(always)]
        || {
            for i in 0..a.rows() {
                out.row_mut(i).iter_mut().zip(a.row(i)).for_each(|(to, &x)| *to = narrow(to_integer(x)));
            }
        },
    );
    out
}

impl Packed {
    /// Packs integers below 2³¹ in magnitude.
    pub(crate) fn new(a: &Grid<f64>) -> Self {
        let largest = largest(a.data()).max(1.0);
        assert!(largest <= i32::MAX.into(), "too large to pack");
        let fit = |limit: f64| largest < limit || largest == limit && !a.data().contains(&limit);
        let entries = match () {
            () if fit(128.0) => Entries::Bytes(pack(a, |x| x as i8)),
            () if fit(32768.0) => Entries::Shorts(pack(a, |x| x as i16)),
            () => Entries::Words(pack(a, |x| x as i32)),
        };
        Self { rows: a.rows(), largest, entries }
    }

    /// The matrix again, given its number of columns.
    pub(crate) fn to_floats(&self, cols: usize) -> Grid<f64> {
        match &self.entries {
            Entries::Bytes(a) => Grid::mapped(a.view().block(..self.rows, ..cols), |&x| x.into()),
            Entries::Shorts(a) => Grid::mapped(a.view().block(..self.rows, ..cols), |&x| x.into()),
            Entries::Words(a) => Grid::mapped(a.view().block(..self.rows, ..cols), |&x| x.into()),
        }
    }

    /// `targets[v] -= A·vectors[v]`. The vectors hold integers of magnitude below `2^bits ≤ 2⁵⁰`, and each
    /// product and result must be below 2⁵³.
    pub(crate) fn sub_products(&self, vectors: View<'_, f64>, bits: u32, targets: ViewMut<'_, f64>) {
        self.products(vectors, bits, targets, |target, product| target - product as f64);
    }

    /// `out[v] = A·vectors[v]` modulo a prime of a basis, for residues on both sides and fewer than 2¹⁷ columns.
    pub(crate) fn products_mod(&self, reducer: Reducer, vectors: View<'_, f64>, out: ViewMut<'_, f64>) {
        let modulus = reducer.modulus as i64;
        self.products(vectors, 23, out, |_, product| {
            reducer.reduce((product - modulus * to_integer(product as f64 * reducer.reciprocal)) as f64)
        });
    }

    fn products(
        &self,
        vectors: View<'_, f64>,
        bits: u32,
        out: ViewMut<'_, f64>,
        store: impl Fn(f64, i64) -> f64 + Sync + Send,
    ) {
        match &self.entries {
            Entries::Bytes(a) => self.stream(a, (vectors, bits), |x| x as i16, out, store),
            Entries::Shorts(a) => self.stream(a, (vectors, bits), |x| x as i16, out, store),
            Entries::Words(a) => self.stream(a, (vectors, bits), |x| x as i32, out, store),
        }
    }

    /// Cuts each vector into planes of centred digits, streams the matrix past them, and puts the sums together.
    fn stream<T: Packable>(
        &self,
        a: &Grid<T>,
        (vectors, bits): (View<'_, f64>, u32),
        narrow: impl Fn(i64) -> T::Digit,
        mut out: ViewMut<'_, f64>,
        store: impl Fn(f64, i64) -> f64 + Sync + Send,
    ) {
        let (width, term) = if T::NARROW { (12, STREAM_NARROW_TERM) } else { (24, STREAM_WIDE_TERM) };
        let planes = (bits + 1).div_ceil(width) as usize;
        let digits = split_into_planes(vectors, (planes, width), a.cols(), narrow);
        // A 32-bit lane takes run/8 products, each at most largest·2¹¹.
        let run = if T::NARROW { (8.0 * f64::from(i32::MAX) / (self.largest * 2048.0)) as usize } else { usize::MAX };

        let work = term * (a.data().len() * digits.rows()) as f64;
        let share = self.rows.div_ceil(parallel::width(work)).next_multiple_of(ROWS);
        let mut parts = Vec::new();
        while out.cols() > share {
            let (part, rest) = out.split_cols(share);
            parts.push(part);
            out = rest;
        }
        let group = (STREAM_VECTOR_BYTES / (planes * size_of_val(digits.row(0)).max(1))).max(1).next_multiple_of(2);
        parallel::for_each(work, parts.into_iter().chain([out]).enumerate(), |(part, mut out)| {
            let rows = a.view().block(part * share..part * share + out.cols().next_multiple_of(ROWS), ..);
            for first in (0..out.rows()).step_by(group) {
                let count = group.min(out.rows() - first);
                let mut sums = Grid::zeros(count * planes, rows.rows());
                let digits = digits.view().block(first * planes..(first + count) * planes, ..);
                Level::best().dot_products(rows, digits, run - run % PADDING, sums.view_mut());
                for v in 0..count {
                    let (mut total, higher) = sums.view_mut().block(v * planes..(v + 1) * planes, ..).split_rows(1);
                    for (plane, row) in higher.view().iter_rows().enumerate() {
                        let shift = width * (plane as u32 + 1);
                        total.row_mut(0).iter_mut().zip(row).for_each(|(total, sum)| *total += sum << shift);
                    }
                    out.row_mut(first + v)
                        .iter_mut()
                        .zip(total.view().row(0))
                        .for_each(|(x, &total)| *x = store(*x, total));
                }
            }
        });
    }
}

/// Row `v·planes + t` is digit `t` of vector `v`, in base `2^width`, at most `2^(width−1)` in magnitude.
fn split_into_planes<D: Copy + Default>(
    vectors: View<'_, f64>,
    (planes, width): (usize, u32),
    padded: usize,
    narrow: impl Fn(i64) -> D,
) -> Grid<D> {
    let mut digits = Grid::zeros(vectors.rows() * planes, padded);
    let base = f64::from(1 << width);
    vectorized(
        #[inline(always)]
        || {
            for (v, vector) in vectors.iter_rows().enumerate() {
                let mut rest = vector.to_vec();
                for plane in 0..planes {
                    for (digit, x) in digits.row_mut(v * planes + plane).iter_mut().zip(&mut rest) {
                        let high = nearest(*x * base.recip());
                        (*digit, *x) = (narrow(to_integer(*x - high * base)), high);
                    }
                }
            }
        },
    );
    digits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extreme_entries_of_each_type_multiply_exactly() {
        for entry in [-128, 127, 128, -32768, 32767, 32768, 1 << 20] {
            let (rows, cols, x) = (7, 300, -(1i64 << 23) + 2048);
            let a = Packed::new(&Grid::from_fn(rows, cols, |i, _| if i == 3 { 1.0 } else { entry as f64 }));
            let (vectors, mut out) = (Grid::from_fn(3, cols, |_, _| x as f64), Grid::from_fn(3, rows, |_, _| 5.0));
            a.sub_products(vectors.view(), 23, out.view_mut());
            assert_eq!((out[(2, 6)] as i64, out[(0, 3)] as i64), (5 - 300 * entry * x, 5 - 300 * x));
        }
    }
}
