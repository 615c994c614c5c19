//! From a matrix to its panels, and back.

use std::ops::Range;
use std::sync::Arc;

use super::{Entries, Packed, Panels, pack_row};
use crate::context::parallel;
use crate::error::Result;
use crate::ffi::{Integer, View, ViewMut, prefer_huge_pages};
use crate::matrix::{Grid, digits, transpose_into};
use crate::simd::tile::{CACHE_LINE, Stream, pair};
use crate::simd::{Entry, Level, convert, spans, to_integer, triple, vectorized};
use crate::tuning::kernels::FILLED_ENTRY;
use crate::tuning::{BATCH_ENTRIES, CONVERSION_BLOCK};

/// Many matrices that take turns come from memory, which the cores share, so three bytes an entry beat four. From the cache they
/// are up to a quarter slower.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Company {
    Alone,
    Many,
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

    /// Writes these rows to a panel of this width. `element` makes one of a pair of entries.
    fn fill<E: Copy + Default>(
        self,
        rows: Range<usize>,
        panel: &mut [E],
        width: usize,
        element: impl Fn(f64, f64) -> E,
    ) {
        let depth = panel.len() / width;
        let mut packed = Grid::zeros(rows.len(), depth);
        let mut room = vec![0.0; self.shape.1];
        vectorized(
            #[inline(always)]
            || {
                for (i, row) in rows.clone().enumerate() {
                    pack_row(self.row(row, &mut room), packed.row_mut(i), &element);
                }
            },
        );
        transpose_into(packed.view(), ViewMut::new(panel, depth, width).block(.., ..rows.len()));
    }
}

/// Matrices of one shape that are made together, a few rows at a time, so that none is ever held whole in another form.
#[derive(Clone, Copy)]
pub(crate) struct Bands<'a, T> {
    pub(crate) count: usize,
    pub(crate) shape: (usize, usize),
    /// It gives a row for each matrix, with its entries in these rows.
    pub(crate) make: &'a dyn Fn(Range<usize>) -> Result<Grid<T>>,
}

impl<T: Entry> Bands<'_, T> {
    fn panels<W: Copy, E: Copy + Default + Send + Sync>(
        self,
        stream: Stream<W, E>,
        depth: usize,
        element: impl Fn(f64, f64) -> E + Sync + Send,
    ) -> Result<impl Iterator<Item = Panels<W, E>>> {
        let ((rows, cols), width) = (self.shape, stream.width());
        let len = rows.next_multiple_of(width) * depth;
        let (mut data, start) = aligned_zeros(self.count * len);
        let least = CONVERSION_BLOCK * parallel::width(f64::INFINITY);
        let height = (BATCH_ENTRIES / self.count.max(1)).max(least).div_ceil(cols.max(1)).next_multiple_of(width);
        for band in spans(rows, height) {
            let made = (self.make)(band.clone())?;
            let matrices = data[start..][..self.count * len].chunks_exact_mut(len.max(1)).zip(made.view().iter_rows());
            let panels = matrices.flat_map(|(matrix, entries)| {
                let panels = matrix[band.start * depth..].chunks_exact_mut(width * depth);
                panels.zip(spans(band.len(), width)).map(move |(panel, rows)| (panel, rows, entries))
            });
            parallel::for_each(FILLED_ENTRY * made.data().len() as f64, panels, |(panel, rows, entries)| {
                let write = |i: usize, row: &mut [f64]| convert(&entries[i * cols..][..cols], row);
                Source { shape: (band.len(), cols), write: &write }.fill(rows, panel, width, &element);
            });
        }
        let data = Arc::new(data);
        let panels =
            move |i| Panels { stream, depth, data: Arc::clone(&data), own: start + i * len..start + (i + 1) * len };
        Ok((0..self.count).map(panels))
    }
}

/// Room for this many elements, and where they start, which is on a cache line.
fn aligned_zeros<E: Copy + Default>(len: usize) -> (Vec<E>, usize) {
    let data = prefer_huge_pages(vec![E::default(); len + CACHE_LINE]);
    let start = data.as_ptr().align_offset(CACHE_LINE).min(CACHE_LINE);
    (data, start)
}

/// An element of one entry.
#[inline(always)]
fn word(x: f64, _: f64) -> i32 {
    to_integer(x) as i32
}

#[inline(always)]
fn three_bytes(x: f64, _: f64) -> triple::Triple {
    triple::of(to_integer(x) as i32)
}

impl Packed {
    /// Packs integers below 2³¹ in magnitude.
    pub(crate) fn new<T: Entry>(a: View<'_, T>) -> Self {
        Self::of_entries(a, Company::Alone, Level::best())
    }

    /// The same for a matrix that is multiplied in turn with many others.
    pub(crate) fn one_of_many<T: Entry>(a: View<'_, T>) -> Self {
        Self::of_entries(a, Company::Many, Level::best())
    }

    /// The same as [`Self::new`], with no copy in floats.
    pub(crate) fn of_integers(a: View<'_, Integer>) -> Self {
        let write = |i: usize, row: &mut [f64]| assert!(digits::to_floats(a.row(i), row), "too large to pack");
        Self::at_level(Source { shape: (a.rows(), a.cols()), write: &write }, Company::Alone, Level::best())
    }

    pub(super) fn of_entries<T: Entry>(a: View<'_, T>, company: Company, level: Level) -> Self {
        Self::at_level(Source { shape: (a.rows(), a.cols()), write: &|i, row| convert(a.row(i), row) }, company, level)
    }

    fn at_level(a: Source<'_>, company: Company, level: Level) -> Self {
        let (shape, (least, most)) = (a.shape, a.range());
        let largest = most.max(-least).max(1);
        assert!(largest <= i64::from(i32::MAX), "too large to pack");
        let fits = |min: i64| min <= least && most < -min;
        let pairs = shape.1.div_ceil(2);
        let entries = if let Some(stream) = level.byte_stream().filter(|_| fits(i8::MIN.into())) {
            Entries::Bytes(Panels::new(stream, a, pairs, |x, y| [to_integer(x) as i8, to_integer(y) as i8]))
        } else if let Some(stream) = level.word_stream().filter(|_| fits(i16::MIN.into())) {
            Entries::Shorts(Panels::new(stream, a, pairs, pair))
        } else if let Some(stream) = level.triple_stream().filter(|_| company == Company::Many && fits(triple::LEAST)) {
            Entries::Triples(Panels::new(stream, a, shape.1, three_bytes))
        } else {
            Entries::Words(Panels::new(level.float_stream(), a, shape.1, word))
        };
        Self { shape, largest: largest as f64, entries }
    }

    /// Packs matrices whose entries are at most `largest` in magnitude, into one allocation.
    pub(crate) fn from_bands<T: Entry>(bands: Bands<'_, T>, largest: f64) -> Result<Vec<Self>> {
        Self::from_bands_at(bands, largest, Level::best())
    }

    pub(super) fn from_bands_at<T: Entry>(bands: Bands<'_, T>, largest: f64, level: Level) -> Result<Vec<Self>> {
        assert!(largest <= f64::from(i32::MAX), "too large to pack");
        let (shape, cols) = (bands.shape, bands.shape.1);
        let fits = |min: i64| largest < -min as f64;
        let all: Vec<Entries> = if let Some(stream) = level.word_stream().filter(|_| fits(i16::MIN.into())) {
            bands.panels(stream, cols.div_ceil(2), pair)?.map(Entries::Shorts).collect()
        } else if let Some(stream) = level.triple_stream().filter(|_| fits(triple::LEAST)) {
            bands.panels(stream, cols, three_bytes)?.map(Entries::Triples).collect()
        } else {
            bands.panels(level.float_stream(), cols, word)?.map(Entries::Words).collect()
        };
        Ok(all.into_iter().map(|entries| Self { shape, largest, entries }).collect())
    }

    pub(crate) fn transposed(&self) -> Self {
        let columns = match &self.entries {
            Entries::Bytes(panels) => panels.columns(self.shape, |pair| pair.map(f64::from)),
            Entries::Shorts(panels) => {
                panels.columns(self.shape, |word| [word as i16 as i32, word >> 16].map(f64::from))
            }
            Entries::Triples(panels) => panels.columns(self.shape, |x| [triple::scaled(x) / triple::SCALE, 0.0]),
            Entries::Words(panels) => panels.columns(self.shape, |word| [word.into(), 0.0]),
        };
        let company = if matches!(self.entries, Entries::Triples(_)) { Company::Many } else { Company::Alone };
        Self::of_entries(columns.view(), company, Level::best())
    }
}

impl<W: Copy + Sync, E: Copy + Default + Send + Sync> Panels<W, E> {
    fn new(stream: Stream<W, E>, a: Source<'_>, depth: usize, element: impl Fn(f64, f64) -> E + Sync + Send) -> Self {
        let (rows, width) = (a.shape.0, stream.width());
        let len = rows.next_multiple_of(width) * depth;
        let (mut data, start) = aligned_zeros(len);
        let panels = data[start..][..len].chunks_exact_mut((width * depth).max(1)).zip(spans(rows, width));
        parallel::for_each(FILLED_ENTRY * len as f64, panels, |(panel, rows)| a.fill(rows, panel, width, &element));
        Self { stream, depth, data: Arc::new(data), own: start..start + len }
    }

    /// The columns, as rows, of the matrix of this shape. `entries` takes an element apart.
    fn columns(&self, (rows, cols): (usize, usize), entries: impl Fn(E) -> [f64; 2] + Sync + Send) -> Grid<f64> {
        let width = self.stream.width();
        Grid::from_rows(cols, rows, |j, column| {
            let (half, place) = (j / self.depth, j % self.depth);
            for (panel, part) in column.chunks_mut(width).enumerate() {
                let elements = &self.elements()[(panel * self.depth + place) * width..];
                part.iter_mut().zip(elements).for_each(|(x, &element)| *x = entries(element)[half]);
            }
        })
    }
}
