//! A matrix in the narrowest integer type that holds it, for products with a few vectors at a time.
//! Such a product is bound by memory traffic, so bytes saved are time saved.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Grid;
use crate::context::parallel;
use crate::ffi::{View, ViewMut, prefer_huge_pages};
use crate::simd::dot::{PADDING, Packable, ROWS};
use crate::simd::{Level, Reducer, nearest, to_float, to_integer, vectorized};
use crate::tuning::{STREAM_NARROW_TERM, STREAM_VECTOR_BYTES, STREAM_WIDE_TERM};

pub(crate) struct Packed {
    rows: usize,
    /// A bound on the magnitude of the entries.
    largest: f64,
    entries: Entries,
    backwards: AtomicBool,
}

const HALF_WORD: f64 = (1u64 << 32) as f64;

enum Entries {
    Bytes(Aligned<i8>),
    Shorts(Aligned<i16>),
    Words(Aligned<i32>),
}

/// Zero-padded rows that start on a cache line, so that no load straddles two.
struct Aligned<T> {
    data: Vec<T>,
    offset: usize,
    shape: (usize, usize),
}

impl<T: Copy + Default> Aligned<T> {
    fn zeros(rows: usize, cols: usize) -> Self {
        let shape = (rows, cols.next_multiple_of(PADDING));
        let data = prefer_huge_pages(vec![T::default(); shape.0 * shape.1 + 64]);
        Self { offset: data.as_ptr().align_offset(64).min(64), data, shape }
    }

    fn view(&self) -> View<'_, T> {
        View::new(&self.data[self.offset..][..self.shape.0 * self.shape.1], self.shape.0, self.shape.1)
    }

    #[inline]
    fn row_mut(&mut self, i: usize) -> &mut [T] {
        &mut self.data[self.offset + i * self.shape.1..][..self.shape.1]
    }
}

/// The largest magnitude; NaN if there is one.
pub(crate) fn largest(values: &[f64]) -> f64 {
    let bits = vectorized(
        #[inline(always)]
        || values.iter().fold(0, |most, x| most.max(x.abs().to_bits() as i64)),
    );
    f64::from_bits(bits as u64)
}

fn pack<T: Packable>(a: &Grid<f64>, narrow: impl Fn(i64) -> T) -> Aligned<T> {
    let mut out = Aligned::zeros(a.rows().next_multiple_of(ROWS), a.cols());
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
        assert!(largest <= f64::from(i32::MAX), "too large to pack");
        let fit = |limit: f64| largest < limit || largest == limit && !a.data().contains(&limit);
        let entries = match () {
            () if fit(128.0) => Entries::Bytes(pack(a, |x| x as i8)),
            () if fit(32768.0) => Entries::Shorts(pack(a, |x| x as i16)),
            () => Entries::Words(pack(a, |x| x as i32)),
        };
        Self { rows: a.rows(), largest, entries, backwards: AtomicBool::new(false) }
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
        self.products(
            vectors,
            bits,
            targets,
            #[inline(always)]
            |target, high, low| target - (high * HALF_WORD + low),
        );
    }

    /// `out[v] = alpha·A·vectors[v] + beta·out[v]` modulo a prime of a basis, for residues on all sides and fewer than
    /// 2¹⁷ columns. `alpha` is ±1 and `beta` is 0 or 1.
    pub(crate) fn products_mod(
        &self,
        reducer: Reducer,
        alpha: f64,
        vectors: View<'_, f64>,
        beta: f64,
        out: ViewMut<'_, f64>,
    ) {
        let weight = reducer.reduce(HALF_WORD);
        self.products(
            vectors,
            23,
            out,
            #[inline(always)]
            |old, high, low| reducer.reduce(alpha * (reducer.reduce(high) * weight + low) + beta * old),
        );
    }

    /// Sets each entry of `out` to `store(entry, high, low)`, where its product is `high·2³² + low`.
    fn products(
        &self,
        vectors: View<'_, f64>,
        bits: u32,
        out: ViewMut<'_, f64>,
        store: impl Fn(f64, f64, f64) -> f64 + Sync + Send,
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
        a: &Aligned<T>,
        (vectors, bits): (View<'_, f64>, u32),
        narrow: impl Fn(i64) -> T::Digit,
        mut out: ViewMut<'_, f64>,
        store: impl Fn(f64, f64, f64) -> f64 + Sync + Send,
    ) {
        let (width, term) = if T::NARROW { (12, STREAM_NARROW_TERM) } else { (24, STREAM_WIDE_TERM) };
        let planes = (bits + 1).div_ceil(width) as usize;
        let digits = split_into_planes(vectors, (planes, width), narrow);
        let (a, digits) = (a.view(), digits.view());
        // A 32-bit lane takes run/8 products, each at most largest·2¹¹.
        let run = if T::NARROW { (8.0 * f64::from(i32::MAX) / (self.largest * 2048.0)) as usize } else { usize::MAX };

        let work = term * (a.rows() * a.cols() * digits.rows()) as f64;
        let share = self.rows.div_ceil(parallel::width(work)).next_multiple_of(ROWS);
        let mut parts = Vec::new();
        while out.cols() > share {
            let (part, rest) = out.split_cols(share);
            parts.push(part);
            out = rest;
        }
        let group = (STREAM_VECTOR_BYTES / (planes * size_of_val(digits.row(0)).max(1))).max(1).next_multiple_of(2);
        // Every other product runs backwards, and so starts on the rows that the last one left in the cache.
        let backwards = self.backwards.fetch_xor(true, Relaxed);
        parallel::for_each(work, parts.into_iter().chain([out]).enumerate(), |(part, mut out)| {
            let (mut sums, strips) = (Grid::zeros(group.min(out.rows()) * planes, STRIP), out.cols().div_ceil(STRIP));
            for first in (0..out.rows()).step_by(group) {
                let vectors = first..out.rows().min(first + group);
                let digits = digits.block(vectors.start * planes..vectors.end * planes, ..);
                for top in (0..strips).map(|strip| STRIP * if backwards { strips - 1 - strip } else { strip }) {
                    let height = STRIP.min(out.cols() - top);
                    let rows = a.block(part * share + top.., ..).block(..height.next_multiple_of(ROWS), ..);
                    sums.data_mut().fill(0);
                    Level::best().dot_products(
                        rows,
                        digits,
                        run - run % PADDING,
                        sums.view_mut().block(..digits.rows(), ..rows.rows()),
                    );
                    let targets = out.reborrow().block(vectors.clone(), top..top + height);
                    join_planes(sums.data().as_chunks().0, (planes, width), targets, &store);
                }
            }
        });
    }
}

/// Rows are finished this many at a time, so that their sums stay in the first-level cache.
const STRIP: usize = 32;

/// Puts the sums of each vector's planes together, and stores them in its row of `targets`.
fn join_planes(
    sums: &[[i64; STRIP]],
    (planes, width): (usize, u32),
    targets: ViewMut<'_, f64>,
    store: &impl Fn(f64, f64, f64) -> f64,
) {
    vectorized(
        #[inline(always)]
        || {
            for (sums, target) in sums.chunks(planes).zip(targets.into_rows()) {
                let mut totals = sums[0];
                for (plane, sums) in sums.iter().enumerate().skip(1) {
                    totals
                        .iter_mut()
                        .zip(sums)
                        .for_each(|(total, sum)| *total = total.wrapping_add(sum << (width * plane as u32)));
                }
                for (x, total) in target.iter_mut().zip(&totals) {
                    *x = store(*x, f64::from((total >> 32) as i32), to_float(total & 0xffff_ffff));
                }
            }
        },
    );
}

/// Row `v·planes + t` is digit `t` of vector `v`, in base `2^width`, at most `2^(width−1)` in magnitude.
fn split_into_planes<D: Copy + Default>(
    vectors: View<'_, f64>,
    (planes, width): (usize, u32),
    narrow: impl Fn(i64) -> D,
) -> Aligned<D> {
    let mut digits = Aligned::zeros(vectors.rows() * planes, vectors.cols());
    let base = f64::from(1 << width);
    vectorized(
        #[inline(always)]
        || {
            let mut rest = vec![0.0; vectors.cols()];
            for (v, vector) in vectors.iter_rows().enumerate() {
                rest.copy_from_slice(vector);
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
