//! A matrix that is packed once, in the narrowest integer type that holds it, and then multiplied by a few vectors at a
//! time. Such a product is bound by memory traffic, so bytes saved are time saved.
//!
//! The rows are grouped into panels, each stored by columns in one piece. A product reads the panels straight through.

mod filling;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use self::filling::Bands;
use super::{Grid, power_of_two};
use crate::context::parallel;
use crate::ffi::{View, ViewMut};
use crate::simd::tile::{Fold, ROWS, Stream, Sums, WIDEST, WIDEST_STREAMED, pair};
use crate::simd::triple::{self, Triple};
use crate::simd::{Reducer, Update, even_share, in_pieces, nearest, spans, vectorized};
use crate::tuning::kernels::{SHORT_MIN_DEPTH, STREAM_BYTE, STREAM_SHARING, STREAM_SHORT_TERM, STREAM_VECTOR_BYTES};
use crate::tuning::{GEMM_TERM, PARALLEL_GRAIN};

pub(crate) struct Packed {
    shape: (usize, usize),
    /// A bound on the magnitude of the entries.
    largest: f64,
    entries: Entries,
}

enum Entries {
    /// Of `w` elements in a row, element `l` holds the entries `l` and `w + l`.
    Bytes(Panels<i32, [i8; 2]>),
    Shorts(Panels<i32, i32>),
    Triples(Panels<f64, Triple>),
    Words(Panels<f64, i32>),
}

/// Panels of elements `E`, whose products are summed in `W`. The last is padded with zeros.
struct Panels<W: 'static, E: 'static> {
    stream: Stream<W, E>,
    /// The elements in a row of the matrix.
    depth: usize,
    /// Several matrices may share it, so as to fill huge pages.
    data: Arc<Vec<E>>,
    /// Where this one's panels are.
    own: Range<usize>,
}

impl<W, E> Panels<W, E> {
    fn elements(&self) -> &[E] {
        &self.data[self.own.clone()]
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

/// `out[l] = element(row[l], row[w + l])` for the `w` elements of `out`, with zeros past the end of the row.
#[inline(always)]
fn pack_row<E>(row: &[f64], out: &mut [E], element: impl Fn(f64, f64) -> E) {
    let (first, second) = row.split_at(out.len());
    let (paired, single) = out.split_at_mut(second.len());
    paired.iter_mut().zip(first).zip(second).for_each(|((out, &x), &y)| *out = element(x, y));
    single.iter_mut().zip(&first[second.len()..]).for_each(|(out, &x)| *out = element(x, 0.0));
}

impl Packed {
    /// `targets[v] -= A·vectors[v]`. The vectors hold integers below 2⁵⁰, and the magnitudes of the terms of each result
    /// must add up to less than 2⁵³.
    pub(crate) fn sub_products(&self, vectors: View<'_, f64>, targets: ViewMut<'_, f64>) {
        self.products(Update { alpha: -1.0, beta: 1.0, reducer: None }, vectors, targets);
    }

    /// `out[v] = A·vectors[v]`, under the same conditions.
    pub(crate) fn products_into(&self, vectors: View<'_, f64>, out: ViewMut<'_, f64>) {
        self.products(Update { alpha: 1.0, beta: 0.0, reducer: None }, vectors, out);
    }

    pub(crate) fn shape(&self) -> (usize, usize) {
        self.shape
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
        self.products(Update { alpha, beta, reducer: Some(reducer) }, vectors, out);
    }

    fn products(&self, update: Update, vectors: View<'_, f64>, out: ViewMut<'_, f64>) {
        assert!(
            (out.cols(), vectors.cols()) == self.shape && out.rows() == vectors.rows(),
            "shapes do not match in a product"
        );
        let size = match update.reducer {
            Some(reducer) => reducer.radius(),
            None => vectors.iter_rows().map(largest).fold(1.0, f64::max),
        };
        let in_floats = |unit: f64| {
            let depth = |reducer: Reducer| ((reducer.limit() - size) / (self.largest * size)) as usize;
            let run = update.reducer.map_or(usize::MAX, depth);
            Terms { rows: vectors, planes: 1, base: 1.0, unit, run, fold: Fold::NEVER, reducer: update.reducer }
        };
        match &self.entries {
            Entries::Bytes(panels) => self.in_planes(panels, update, vectors, size, out),
            Entries::Shorts(panels) => self.in_planes(panels, update, vectors, size, out),
            Entries::Triples(panels) => panels.products(in_floats(triple::SCALE.recip()), update, out, GEMM_TERM),
            Entries::Words(panels) => panels.products(in_floats(1.0), update, out, GEMM_TERM),
        }
    }

    /// Cuts vectors whose entries are at most `size` into planes of digits, short enough for sums of 32 bits.
    fn in_planes<E: Copy + Default + Send + Sync>(
        &self,
        panels: &Panels<i32, E>,
        update: Update,
        vectors: View<'_, f64>,
        size: f64,
        out: ViewMut<'_, f64>,
    ) {
        let room = f64::from(i32::MAX) / self.largest;
        let most = (room / SHORT_MIN_DEPTH as f64).min(f64::from(i16::MAX));
        // A centred digit in base 2ʷ is at most 2ʷ⁻¹, and so is the last of p if the size is below 2ʷᵖ⁻¹.
        let bits = (size as u64).ilog2() + 2;
        let planes = if size <= most { 1 } else { bits.div_ceil((most as u32).ilog2() + 1) };
        let base = power_of_two(bits.div_ceil(planes).into());
        let digits = split_into_planes(vectors, planes as usize, base);
        let (run, fold) = Fold::plan(update.reducer, (room / size.min(base / 2.0)) as usize);
        let terms = Terms { rows: digits.view(), planes: planes as usize, base, unit: 1.0, run, fold, reducer: None };
        panels.products(terms, update, out, 2.0 * STREAM_SHORT_TERM);
    }
}

/// Row `v·planes + t` is digit `t` of vector `v`, in words.
fn split_into_planes(vectors: View<'_, f64>, planes: usize, base: f64) -> Grid<i32> {
    let mut digits = Grid::zeros(vectors.rows() * planes, vectors.cols().div_ceil(2));
    let mut rest = Vec::new();
    vectorized(
        #[inline(always)]
        || {
            for (v, vector) in vectors.iter_rows().enumerate() {
                if planes == 1 {
                    pack_row(vector, digits.row_mut(v), pair);
                    continue;
                }
                vector.clone_into(&mut rest);
                let high = |x: f64| nearest(x * base.recip());
                for plane in v * planes..(v + 1) * planes {
                    pack_row(&rest, digits.row_mut(plane), |x, y| pair(x - base * high(x), y - base * high(y)));
                    rest.iter_mut().for_each(|x| *x = high(*x));
                }
            }
        },
    );
    digits
}

/// Vectors, as the loops take them.
#[derive(Clone, Copy)]
struct Terms<'a, W> {
    /// The planes of each vector, from the lowest.
    rows: View<'a, W>,
    planes: usize,
    base: f64,
    /// What a loop's sum is multiplied by. It is a power of 2, so it has no bearing on exactness.
    unit: f64,
    /// The most places that a loop may sum.
    run: usize,
    fold: Fold,
    /// What keeps the total of such sums exact, if they need that.
    reducer: Option<Reducer>,
}

type Totals = [f64; WIDEST_STREAMED];

impl<W: Copy + Default + Into<f64> + Sync, E: Copy + Default + Send + Sync> Panels<W, E> {
    /// Shares out the panels. `term` is the time for one element and one row of the terms.
    fn products(&self, terms: Terms<'_, W>, update: Update, mut out: ViewMut<'_, f64>, term: f64) {
        let reading = STREAM_BYTE * size_of_val(self.elements()) as f64;
        let work = STREAM_SHARING * reading.max(term * (self.own.len() * terms.rows.rows()) as f64);
        let share = out
            .cols()
            .div_ceil(parallel::pieces(work, STREAM_SHARING * PARALLEL_GRAIN))
            .next_multiple_of(self.stream.width());
        let mut parts = Vec::new();
        while out.cols() > share {
            let (part, rest) = out.split_cols(share);
            parts.push(part);
            out = rest;
        }
        parallel::for_each(work, parts.into_iter().chain([out]).enumerate(), |(part, out)| {
            let panels = &self.elements()[part * share * self.depth..];
            vectorized(
                #[inline(always)]
                || self.stream_through(panels, terms, update, out),
            );
        });
    }

    #[inline(always)]
    fn stream_through(&self, panels: &[E], terms: Terms<'_, W>, update: Update, mut out: ViewMut<'_, f64>) {
        let (width, planes) = (self.stream.width(), terms.planes);
        let cached = STREAM_VECTOR_BYTES / (planes * self.depth * size_of::<W>()).max(1);
        let terms = Terms { run: even_share(self.depth, terms.run), ..terms };
        let mut sums: Sums<W> = [[W::default(); WIDEST]; ROWS];
        let mut totals = [[0.0; WIDEST_STREAMED]; ROWS];
        for batch in spans(out.rows(), even_share(out.rows(), cached.max(ROWS))) {
            let group_size = even_share(batch.len(), ROWS / planes);
            for cols in spans(out.cols(), width) {
                let panel = &panels[cols.start * self.depth..][..width * self.depth];
                for group in spans(batch.len(), group_size) {
                    let vectors = batch.start + group.start..batch.start + group.end;
                    let rows = terms.rows.block(vectors.start * planes..vectors.end * planes, ..);
                    self.add_up(panel, Terms { rows, ..terms }, &mut sums, &mut totals[..rows.rows()]);
                    let targets = out.reborrow().block(vectors, cols.clone());
                    for (v, target) in targets.into_rows().enumerate() {
                        store(&totals[v * planes..(v + 1) * planes], terms.base, update, target);
                    }
                }
            }
        }
    }

    /// Sets the totals to the products of a panel with at most [`ROWS`] rows.
    #[inline(always)]
    fn add_up(&self, panel: &[E], terms: Terms<'_, W>, sums: &mut Sums<W>, totals: &mut [Totals]) {
        let width = self.stream.width();
        if self.depth == 0 {
            totals.fill([0.0; WIDEST_STREAMED]);
        }
        for places in spans(self.depth, terms.run) {
            let part = &panel[places.start * width..places.end * width];
            self.stream.multiply(terms.rows.block(.., places.clone()), part, terms.fold, sums);
            for (totals, sums) in totals.iter_mut().zip(sums.iter()) {
                for j in 0..WIDEST_STREAMED {
                    totals[j] = terms.unit * sums[j].into() + if places.start == 0 { 0.0 } else { totals[j] };
                }
                reduce(totals, terms.reducer);
            }
        }
    }
}

#[inline(always)]
fn reduce<const LEN: usize>(totals: &mut [f64; LEN], reducer: Option<Reducer>) {
    if let Some(reducer) = reducer {
        for total in totals {
            *total = reducer.reduce(*total);
        }
    }
}

/// Puts the totals of a vector's planes together by Horner's rule, and updates its target.
#[inline(always)]
fn store(planes: &[Totals], base: f64, update: Update, target: &mut [f64]) {
    in_pieces!(target.len(), |at, LEN| {
        let mut total = [0.0; LEN];
        total.copy_from_slice(&planes[planes.len() - 1][at..][..LEN]);
        for plane in planes.iter().rev().skip(1) {
            reduce(&mut total, update.reducer);
            let plane = &plane[at..][..LEN];
            for j in 0..LEN {
                total[j] = total[j] * base + plane[j];
            }
        }
        let target = &mut target[at..][..LEN];
        for j in 0..LEN {
            total[j] = update.alpha * total[j] + if update.beta == 0.0 { 0.0 } else { target[j] };
        }
        reduce(&mut total, update.reducer);
        target.copy_from_slice(&total);
    });
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::filling::Company;
    use super::*;
    use crate::simd::Level;
    use crate::testing::rng;

    /// The first row is as extreme as the type allows throughout.
    fn extreme(rows: usize, cols: usize, size: i64) -> Grid<f64> {
        let mut rng = rng(size.unsigned_abs());
        Grid::from_fn(
            rows,
            cols,
            |i, _| if i == 0 { size } else { rng.random_range(1 - size.abs()..size.abs()) } as f64,
        )
    }

    fn products(a: &Grid<f64>, vectors: &Grid<f64>) -> Grid<i128> {
        let dot = |v, i| a.row(i).iter().zip(vectors.row(v)).map(|(&x, &y)| x as i128 * y as i128).sum();
        Grid::from_fn(vectors.rows(), a.rows(), dot)
    }

    fn settings() -> impl Iterator<Item = (Company, Level)> {
        Level::available().into_iter().flat_map(|level| [(Company::Alone, level), (Company::Many, level)])
    }

    #[test]
    fn a_transpose_has_the_columns_for_rows_in_each_type() {
        for entry in [-128, -32768, -(1 << 23), (1 << 23) - 1, 1 << 23] {
            let (a, unit) = (extreme(37, 21, entry), Grid::from_fn(37, 37, |i, j| f64::from(i == j)));
            for (company, level) in settings() {
                let mut out = Grid::zeros(37, 21);
                Packed::of_entries(a.view(), company, level).transposed().products_into(unit.view(), out.view_mut());
                assert_eq!(out, a, "{level}: {entry}");
            }
        }
    }

    #[test]
    fn extreme_entries_of_each_type_multiply_exactly() {
        for entry in [1, -128, 127, 128, -32768, 32767, 32768, 1 << 20, -(1 << 23), (1 << 23) - 1, 1 << 23] {
            let most = (1 << 43) / i64::abs(entry);
            for (count, size) in [(1, 4091), (2, 32767), (3, -32768), (5, most.min((1 << 23) - 1)), (13, most)] {
                let (a, vectors) = (extreme(37, 301, entry), extreme(count, 301, size));
                let expected = Grid::mapped(products(&a, &vectors).view(), |sum| (5 - sum) as f64);
                for (company, level) in settings() {
                    let mut out = Grid::from_fn(count, 37, |_, _| 5.0);
                    Packed::of_entries(a.view(), company, level).sub_products(vectors.view(), out.view_mut());
                    assert_eq!(out, expected, "{level}: {entry} by {size}");
                }
            }
        }
    }

    #[test]
    fn matrices_that_are_made_in_bands_multiply_as_each_does_alone() {
        // The first count leaves one band, and the second several.
        for (count, size) in [(2, 32767), (2, 32768), (2, 1 << 23), (700, 4091), (700, 5_931_500)] {
            let ((rows, cols), reducer) = ((69, 45), Reducer::new(if size < 1 << 12 { 8179 } else { 11_862_997 }));
            let (all, vectors) = (extreme(count, rows * cols, size), extreme(3, cols, reducer.radius() as i64));
            let make = |band: Range<usize>| Ok(Grid::copied(all.view().block(.., band.start * cols..band.end * cols)));
            for level in Level::available() {
                let bands = Bands { count, shape: (rows, cols), make: &make };
                let packed = Packed::from_bands_at(bands, size as f64, level).unwrap();
                assert_eq!(packed.len(), count);
                for i in [0, count / 2, count - 1] {
                    let (a, mut out) = (Grid::from_vec(rows, cols, all.row(i).to_vec()), Grid::zeros(3, rows));
                    packed[i].products_mod(reducer, 1.0, vectors.view(), 0.0, out.view_mut());
                    let mut pairs = out.data().iter().zip(products(&a, &vectors).into_vec());
                    assert!(pairs.all(|(&found, sum)| (sum - found as i128) % reducer.modulus as i128 == 0), "{level}");
                }
            }
        }
    }

    #[test]
    fn long_rows_of_extreme_residues_multiply_exactly() {
        for (prime, entry) in [(8179, 100), (8179, 4091), (11_862_997, 32767), (11_862_997, 5_931_500)] {
            let reducer = Reducer::new(prime);
            for count in 1..=ROWS {
                let (a, vectors) = (extreme(3, 1025, entry), extreme(count, 1025, reducer.radius() as i64));
                for (company, level) in settings() {
                    let mut out = Grid::from_fn(count, 3, |_, _| f64::NAN);
                    Packed::of_entries(a.view(), company, level).products_mod(
                        reducer,
                        1.0,
                        vectors.view(),
                        0.0,
                        out.view_mut(),
                    );
                    for (found, sum) in out.data().iter().zip(products(&a, &vectors).data()) {
                        assert!(found.abs() <= reducer.radius() && (sum - *found as i128) % i128::from(prime) == 0);
                    }
                }
            }
        }
    }
}
