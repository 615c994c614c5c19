//! A matrix that is packed once, in the narrowest integer type that holds it, and then multiplied by a few vectors at a
//! time. Such a product is bound by memory traffic, so bytes saved are time saved.
//!
//! The rows are grouped into panels, each stored by columns in one piece. A product reads the panels straight through.

use super::{Grid, digits, power_of_two, transpose_into};
use crate::context::parallel;
use crate::ffi::{Integer, View, ViewMut, prefer_huge_pages};
use crate::simd::tile::{CACHE_LINE, Fold, ROWS, Stream, Sums, WIDEST, WIDEST_STREAMED, pair};
use crate::simd::{
    Entry, Level, Reducer, Update, convert, even_share, in_pieces, nearest, spans, to_integer, vectorized,
};
use crate::tuning::kernels::{
    FILLED_ENTRY, SHORT_MIN_DEPTH, STREAM_BYTE, STREAM_SHARING, STREAM_SHORT_TERM, STREAM_VECTOR_BYTES,
};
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
    Words(Panels<f64, i32>),
}

/// Panels of elements `E`, whose products are summed in `W`. The last is padded with zeros.
struct Panels<W: 'static, E: 'static> {
    stream: Stream<W, E>,
    /// The elements in a row of the matrix.
    depth: usize,
    data: Vec<E>,
    /// Where the first panel starts, which is on a cache line.
    start: usize,
}

/// A matrix to be packed.
#[derive(Clone, Copy)]
struct Source<'a> {
    shape: (usize, usize),
    /// Writes a row in floats.
    write: &'a (dyn Fn(usize, &mut [f64]) + Sync),
}

impl Source<'_> {
    #[inline(always)]
    fn row(self, i: usize, room: &mut [f64]) -> &[f64] {
        (self.write)(i, room);
        room
    }

    /// The least and the greatest of 0 and the entries.
    fn range(self) -> (i64, i64) {
        let (rows, cols) = self.shape;
        let mut room = vec![0.0; cols];
        vectorized(
            #[inline(always)]
            || {
                let (mut least, mut most) = (0, 0);
                for i in 0..rows {
                    for &x in self.row(i, &mut room) {
                        least = to_integer(x).min(least);
                        most = to_integer(x).max(most);
                    }
                }
                (least, most)
            },
        )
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
    /// Packs integers below 2³¹ in magnitude.
    pub(crate) fn new<T: Entry>(a: View<'_, T>) -> Self {
        Self::of_entries(a, Level::best())
    }

    /// The same, with no copy in floats.
    pub(crate) fn of_integers(a: View<'_, Integer>) -> Self {
        let write = |i: usize, row: &mut [f64]| assert!(digits::to_floats(a.row(i), row), "too large to pack");
        Self::at_level(Source { shape: (a.rows(), a.cols()), write: &write }, Level::best())
    }

    fn of_entries<T: Entry>(a: View<'_, T>, level: Level) -> Self {
        Self::at_level(Source { shape: (a.rows(), a.cols()), write: &|i, row| convert(a.row(i), row) }, level)
    }

    fn at_level(a: Source<'_>, level: Level) -> Self {
        let (shape, (least, most)) = (a.shape, a.range());
        let largest = most.max(-least).max(1);
        assert!(largest <= i64::from(i32::MAX), "too large to pack");
        let fits = |min: i64| min <= least && most < -min;
        let pairs = shape.1.div_ceil(2);
        let entries = if let Some(stream) = level.byte_stream().filter(|_| fits(i8::MIN.into())) {
            Entries::Bytes(Panels::new(stream, a, pairs, |x, y| [to_integer(x) as i8, to_integer(y) as i8]))
        } else if let Some(stream) = level.word_stream().filter(|_| fits(i16::MIN.into())) {
            Entries::Shorts(Panels::new(stream, a, pairs, pair))
        } else {
            Entries::Words(Panels::new(level.float_stream(), a, shape.1, |x, _| to_integer(x) as i32))
        };
        Self { shape, largest: largest as f64, entries }
    }

    pub(crate) fn transposed(&self) -> Self {
        let columns = match &self.entries {
            Entries::Bytes(panels) => panels.columns(self.shape, |pair| pair.map(f64::from)),
            Entries::Shorts(panels) => {
                panels.columns(self.shape, |word| [word as i16 as i32, word >> 16].map(f64::from))
            }
            Entries::Words(panels) => panels.columns(self.shape, |word| [word.into(), 0.0]),
        };
        Self::new(columns.view())
    }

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
        match &self.entries {
            Entries::Bytes(panels) => self.in_planes(panels, update, vectors, size, out),
            Entries::Shorts(panels) => self.in_planes(panels, update, vectors, size, out),
            Entries::Words(panels) => {
                let depth = |reducer: Reducer| ((reducer.limit() - size) / (self.largest * size)) as usize;
                let run = update.reducer.map_or(usize::MAX, depth);
                let terms =
                    Terms { rows: vectors, planes: 1, base: 1.0, run, fold: Fold::NEVER, reducer: update.reducer };
                panels.products(terms, update, out, GEMM_TERM);
            }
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
        let terms = Terms { rows: digits.view(), planes: planes as usize, base, run, fold, reducer: None };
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
    /// The most places that a loop may sum.
    run: usize,
    fold: Fold,
    /// What keeps the total of such sums exact, if they need that.
    reducer: Option<Reducer>,
}

type Totals = [f64; WIDEST_STREAMED];

impl<W: Copy + Default + Into<f64> + Sync, E: Copy + Default + Send + Sync> Panels<W, E> {
    fn new(stream: Stream<W, E>, a: Source<'_>, depth: usize, element: impl Fn(f64, f64) -> E + Sync + Send) -> Self {
        let (rows, cols) = a.shape;
        let width = stream.width();
        let len = rows.next_multiple_of(width) * depth;
        let mut data = prefer_huge_pages(vec![E::default(); len + CACHE_LINE]);
        let start = data.as_ptr().align_offset(CACHE_LINE).min(CACHE_LINE);
        let panels = data[start..][..len].chunks_exact_mut((width * depth).max(1)).zip(spans(rows, width));
        parallel::for_each(FILLED_ENTRY * len as f64, panels, |(panel, rows)| {
            let mut packed = Grid::zeros(rows.len(), depth);
            let mut room = vec![0.0; cols];
            vectorized(
                #[inline(always)]
                || {
                    for (i, row) in rows.clone().enumerate() {
                        pack_row(a.row(row, &mut room), packed.row_mut(i), &element);
                    }
                },
            );
            transpose_into(packed.view(), ViewMut::new(panel, depth, width).block(.., ..rows.len()));
        });
        Self { stream, depth, data, start }
    }

    /// The columns, as rows, of the matrix of this shape. `entries` takes an element apart.
    fn columns(&self, (rows, cols): (usize, usize), entries: impl Fn(E) -> [f64; 2] + Sync + Send) -> Grid<f64> {
        let width = self.stream.width();
        Grid::from_rows(cols, rows, |j, column| {
            let (half, place) = (j / self.depth, j % self.depth);
            for (panel, part) in column.chunks_mut(width).enumerate() {
                let elements = &self.data[self.start + (panel * self.depth + place) * width..];
                part.iter_mut().zip(elements).for_each(|(x, &element)| *x = entries(element)[half]);
            }
        })
    }

    /// Shares out the panels. `term` is the time for one element and one row of the terms.
    fn products(&self, terms: Terms<'_, W>, update: Update, mut out: ViewMut<'_, f64>, term: f64) {
        let reading = STREAM_BYTE * size_of_val(&self.data[..]) as f64;
        let work = STREAM_SHARING * reading.max(term * (self.data.len() * terms.rows.rows()) as f64);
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
            let panels = &self.data[self.start + part * share * self.depth..];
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
                    totals[j] = sums[j].into() + if places.start == 0 { 0.0 } else { totals[j] };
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

    use super::*;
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

    #[test]
    fn extreme_entries_of_each_type_multiply_exactly() {
        for entry in [1, -128, 127, 128, -32768, 32767, 32768, 1 << 20] {
            for (count, size) in [(1, 4091), (2, 32767), (3, -32768), (5, (1 << 23) - 1), (13, (1 << 43) / entry)] {
                let (a, vectors) = (extreme(37, 301, entry), extreme(count, 301, size));
                let expected = Grid::mapped(products(&a, &vectors).view(), |sum| (5 - sum) as f64);
                for level in Level::available() {
                    let mut out = Grid::from_fn(count, 37, |_, _| 5.0);
                    Packed::of_entries(a.view(), level).sub_products(vectors.view(), out.view_mut());
                    assert_eq!(out, expected, "{level}: {entry} by {size}");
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
                for level in Level::available() {
                    let mut out = Grid::from_fn(count, 3, |_, _| f64::NAN);
                    Packed::of_entries(a.view(), level).products_mod(reducer, 1.0, vectors.view(), 0.0, out.view_mut());
                    for (found, sum) in out.data().iter().zip(products(&a, &vectors).data()) {
                        assert!(found.abs() <= reducer.radius() && (sum - *found as i128) % i128::from(prime) == 0);
                    }
                }
            }
        }
    }
}
