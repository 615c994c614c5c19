//! The innermost loop of every product: a tile of sums that stays in registers (Goto and van de Geijn, 2008).
//!
//! A tile multiplies a strip of a few lines by a panel of a few vectors' width. Sums and strips are of a type `W`, either
//! floats or 32-bit words. A word of a factor is two 16-bit integers, and its sum takes both products.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;
use std::ops::Range;

use super::triple::{self, Triple};
use super::{Entry, Level, Reducer};
use crate::ffi::View;
use crate::tuning::kernels::PREFETCH_BYTES;

/// The most lines in a strip. With four vectors in a row a tile takes 24 of 32 registers, and with two 12 of 16.
pub(crate) const ROWS: usize = 6;

/// The most columns that a tile has at any level, and the most that a streamed one has.
pub(crate) const WIDEST: usize = 64;
pub(crate) const WIDEST_STREAMED: usize = 32;

pub(crate) const CACHE_LINE: usize = 64;

pub(crate) type Sums<W> = [[W; WIDEST]; ROWS];

/// Two integers of 16 bits as a word.
#[inline(always)]
pub(crate) fn pair<S: Entry>(first: S, second: S) -> i32 {
    first.word() & 0xffff | second.word() << 16
}

/// Keeps sums of residues within 32 bits without leaving the registers: `high·2¹⁶ + low` becomes `high·c + low`, where `c` is
/// the centred residue of 2¹⁶. That is one multiply-add.
#[derive(Clone, Copy)]
pub(crate) struct Fold {
    /// The words that are summed between two folds.
    every: usize,
    /// 1 and `c`.
    weights: i32,
}

impl Fold {
    pub(crate) const NEVER: Self = Self { every: usize::MAX, weights: 0 };

    /// The multiply-add takes `low` as signed. With this bit flipped it reads as this much less, which is added back.
    #[cfg(target_arch = "x86_64")]
    const SIGN: i32 = 1 << 15;

    /// For products of which `depth` add up within 32 bits. A folded sum is at most `2¹⁵·(|c| + 2)`, and takes its share of that.
    fn new(reducer: Reducer, depth: usize) -> Option<Self> {
        let residue = reducer.reduce(f64::from(1 << 16));
        let share = 1.0 - (residue.abs() + 3.0) / f64::from(1 << 16);
        let every = (depth as f64 * share) as usize / 2;
        (residue.abs() <= f64::from(i16::MAX) && every > 0).then(|| Self { every, weights: pair(1.0, residue) })
    }

    /// The most words that one tile may sum, and how it folds them.
    pub(crate) fn plan(reducer: Option<Reducer>, depth: usize) -> (usize, Self) {
        reducer
            .and_then(|reducer| Self::new(reducer, depth))
            .map_or((depth / 2, Self::NEVER), |fold| (usize::MAX, fold))
    }
}

/// The left factor of a tile: from 1 to [`ROWS`] lines, which are its rows or its columns.
#[derive(Clone, Copy)]
pub(super) enum Strip<'a, W> {
    Rows(View<'a, W>),
    Columns(View<'a, W>),
}

impl<W> Strip<'_, W> {
    /// The same lines, at these places.
    #[inline(always)]
    pub(super) fn part(self, places: Range<usize>) -> Self {
        match self {
            Self::Rows(view) => Self::Rows(view.block(.., places)),
            Self::Columns(view) => Self::Columns(view.block(places, ..)),
        }
    }
}

/// What a tile's loop reads: `depth` words from each line, `step` apart, and as many rows of a panel.
struct Operands<W, E> {
    lines: [*const W; ROWS],
    step: usize,
    panel: *const E,
    depth: usize,
    fold: Fold,
}

impl<W, E> Operands<W, E> {
    /// For a panel in one piece. A short strip repeats its last line.
    #[inline(always)]
    fn new(strip: Strip<'_, W>, panel: &[E], width: usize, fold: Fold) -> Self {
        let (first, count, depth, apart, step) = match strip {
            Strip::Rows(view) => (view.raw().0, view.rows(), view.cols(), view.raw().1, 1),
            Strip::Columns(view) => (view.raw().0, view.cols(), view.rows(), 1, view.raw().1),
        };
        assert!(count > 0 && panel.len() == depth * width, "shapes do not match in a product");
        let lines = std::array::from_fn(|i| first.wrapping_add(apart * i.min(count - 1)).cast_const());
        Self { lines, step, panel: panel.as_ptr(), depth, fold }
    }
}

/// The loop for one shape of tile.
type Loop<W, E> = unsafe fn(&Operands<W, E>, &mut Sums<W>);

/// The loops for a product of two matrices: the first for a panel of one vector, the next of two, and so on.
#[derive(Clone, Copy)]
pub(super) struct Kernel<W: 'static> {
    /// The words in a vector, a power of 2.
    lanes: usize,
    loops: &'static [Loop<W, W>],
}

impl<W> Kernel<W> {
    /// The most columns in a panel.
    pub(super) fn width(&self) -> usize {
        self.lanes * self.loops.len()
    }

    /// This many columns, rounded up to whole vectors.
    #[inline(always)]
    pub(super) fn padded(&self, columns: usize) -> usize {
        (columns + self.lanes - 1) & !(self.lanes - 1)
    }

    /// `sums = strip·panel`, for a panel whose rows are whole vectors.
    #[inline(always)]
    pub(super) fn multiply(&self, strip: Strip<'_, W>, panel: &[W], width: usize, fold: Fold, sums: &mut Sums<W>) {
        let vectors = width >> self.lanes.trailing_zeros();
        // SAFETY: the operands were checked for this width, and a kernel comes only from a level that the CPU has.
        unsafe { self.loops[vectors - 1](&Operands::new(strip, panel, width, fold), sums) }
    }
}

/// The loops for a panel of two vectors that comes from memory in a narrower type `E`: the first for a strip of one
/// line, the next of two, and so on.
#[derive(Clone, Copy)]
pub(crate) struct Stream<W: 'static, E: 'static> {
    lanes: usize,
    loops: &'static [Loop<W, E>],
}

impl<W, E> Stream<W, E> {
    /// The columns in a panel.
    #[inline(always)]
    pub(crate) fn width(&self) -> usize {
        2 * self.lanes
    }

    /// `sums = rows·panel`.
    #[inline(always)]
    pub(crate) fn multiply(&self, rows: View<'_, W>, panel: &[E], fold: Fold, sums: &mut Sums<W>) {
        // SAFETY: the operands were checked for this width, and a stream comes only from a level that the CPU has.
        unsafe { self.loops[rows.rows() - 1](&Operands::new(Strip::Rows(rows), panel, self.width(), fold), sums) }
    }
}

/// Asks for a line of the cache that will be wanted soon. Any address will do.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(super) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has the instruction, and it never faults.
    unsafe {
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
}

/// The same for all that holds these items.
#[inline(always)]
pub(crate) fn prefetch_all<T>(items: &[T]) {
    items.iter().step_by(CACHE_LINE / size_of::<T>()).for_each(|item| prefetch(item));
}

#[inline(always)]
fn lines_in(bytes: usize) -> usize {
    bytes.div_ceil(CACHE_LINE)
}

/// The cache lines that a stream asks for, at each row of this size. For wider rows the processor's own prefetch is faster.
#[inline(always)]
fn streamed_lines(bytes: usize) -> usize {
    usize::from(bytes <= CACHE_LINE)
}

/// A [`Kernel`] or a [`Stream`], from the instructions of a level. `$widen` makes a `$vector` of as many elements of a
/// panel. `$fold` takes a vector of sums and the weights of a [`Fold`].
macro_rules! loops {
    (Stream, $($rest:tt)*) => { loops!(@ Stream streamed_lines [(1, 2), (2, 2), (3, 2), (4, 2), (5, 2), (6, 2)], $($rest)*) };
    (Kernel of 2, $($rest:tt)*) => { loops!(@ Kernel lines_in [(6, 1), (6, 2)], $($rest)*) };
    (Kernel of 4, $($rest:tt)*) => { loops!(@ Kernel lines_in [(6, 1), (6, 2), (6, 3), (6, 4)], $($rest)*) };
    (@ $Kind:ident $prefetched:ident [$(($lines:literal, $vectors:literal)),+], $(#[$features:meta])? $W:ty, $E:ty, $widen:expr,
     $vector:ty, $splat:expr, $multiply_add:expr, $fold:expr) => {{
        const LANES: usize = size_of::<$vector>() / size_of::<$W>();
        /// # Safety
        /// The operands must be valid for their depth, with `VECTORS` vectors in a row of the panel.
        $(#[$features])?
        unsafe fn tile<const LINES: usize, const VECTORS: usize>(operands: &Operands<$W, $E>, out: &mut Sums<$W>) {
            const { assert!(VECTORS * LANES <= WIDEST) };
            let mut sums: [[$vector; VECTORS]; LINES] = [[$splat(<$W>::default()); VECTORS]; LINES];
            let mut start = 0;
            loop {
                let end = start + operands.fold.every.min(operands.depth - start);
                for place in start..end {
                    let row = operands.panel.cast::<[[$E; LANES]; VECTORS]>().wrapping_add(place);
                    for line in 0..$prefetched(size_of::<[[$E; LANES]; VECTORS]>()) {
                        prefetch(row.wrapping_byte_add(PREFETCH_BYTES + line * CACHE_LINE));
                    }
                    let mut right = sums[0];
                    for v in 0..VECTORS {
                        // SAFETY: the contract.
                        right[v] = $widen(unsafe { &(*row)[v] });
                    }
                    for i in 0..LINES {
                        // SAFETY: the contract.
                        let left = $splat(unsafe { *operands.lines[i].add(place * operands.step) });
                        for v in 0..VECTORS {
                            sums[i][v] = $multiply_add(sums[i][v], left, right[v]);
                        }
                    }
                }
                if end == operands.depth {
                    break;
                }
                for i in 0..LINES {
                    for v in 0..VECTORS {
                        sums[i][v] = $fold(sums[i][v], operands.fold.weights);
                    }
                }
                start = end;
            }
            for i in 0..LINES {
                // SAFETY: the row has room, as asserted, and a vector is plain words.
                unsafe { out[i].as_mut_ptr().cast::<[$vector; VECTORS]>().write_unaligned(sums[i]) };
            }
        }
        $Kind { lanes: LANES, loops: &[$(tile::<$lines, $vectors>),+] }
    }};
}

/// The loops that sum in floats, at a level. It takes the kind of loops for 16 registers and for 32, the element of a panel and
/// how it is widened in the portable loop, to 256 bits and to 512.
macro_rules! float_loops {
    ($level:expr, [$($narrow:tt)+], [$($wide:tt)+], $E:ty, $plain:expr, $w256:expr, $w512:expr) => {
        match $level {
            Level::Portable => loops!($($narrow)+, f64, $E, |x: &[$E; 2]| x.map($plain), [f64; 2], |x| [x; 2],
                |s: [f64; 2], a: [f64; 2], b: [f64; 2]| [s[0] + a[0] * b[0], s[1] + a[1] * b[1]], unfolded),
            #[cfg(target_arch = "x86_64")]
            Level::Avx2(_) => loops!($($narrow)+, #[target_feature(enable = "avx2,fma")] f64, $E, $w256,
                __m256d, _mm256_set1_pd, |s, a, b| _mm256_fmadd_pd(a, b, s), unfolded),
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(_) | Level::Vnni(_) => loops!($($wide)+, #[target_feature(enable = "avx512f")] f64, $E, $w512,
                __m512d, _mm512_set1_pd, |s, a, b| _mm512_fmadd_pd(a, b, s), unfolded),
        }
    };
}

/// The same for those that sum in words. Plain code would gain nothing by them.
macro_rules! word_loops {
    ($level:expr, [$($narrow:tt)+], [$($wide:tt)+], $E:ty, $w256:expr, $w512:expr) => {
        match $level {
            Level::Portable => None,
            #[cfg(target_arch = "x86_64")]
            Level::Avx2(_) => Some(loops!($($narrow)+, #[target_feature(enable = "avx2")] i32, $E, $w256,
                __m256i, _mm256_set1_epi32, |s, a, b| _mm256_add_epi32(s, _mm256_madd_epi16(a, b)), folded_256)),
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(_) => Some(loops!($($wide)+, #[target_feature(enable = "avx512f,avx512bw")] i32, $E, $w512,
                __m512i, _mm512_set1_epi32, |s, a, b| _mm512_add_epi32(s, _mm512_madd_epi16(a, b)), folded_512)),
            #[cfg(target_arch = "x86_64")]
            Level::Vnni(_) => Some(loops!($($wide)+, #[target_feature(enable = "avx512f,avx512bw,avx512vnni")] i32, $E, $w512,
                __m512i, _mm512_set1_epi32, _mm512_dpwssd_epi32, folded_512)),
        }
    };
}

/// The widening that reads plain numbers as a vector of type `$V`, and then perhaps converts it.
#[cfg(target_arch = "x86_64")]
macro_rules! load {
    ($E:ty => $V:ty $(, $convert:expr)?) => {
        // SAFETY: the sizes are checked, and any bits make a vector.
        |elements: &[$E; LANES]| $($convert)?(unsafe { std::mem::transmute::<[$E; LANES], $V>(*elements) })
    };
}

#[inline(always)]
fn unfolded<T>(sums: T, _: i32) -> T {
    sums
}

#[cfg(target_arch = "x86_64")]
#[inline]
#[target_feature(enable = "avx2")]
fn folded_256(sums: __m256i, weights: i32) -> __m256i {
    let sign = _mm256_set1_epi32(Fold::SIGN);
    _mm256_add_epi32(_mm256_madd_epi16(_mm256_xor_si256(sums, sign), _mm256_set1_epi32(weights)), sign)
}

#[cfg(target_arch = "x86_64")]
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn folded_512(sums: __m512i, weights: i32) -> __m512i {
    let sign = _mm512_set1_epi32(Fold::SIGN);
    _mm512_add_epi32(_mm512_madd_epi16(_mm512_xor_si512(sums, sign), _mm512_set1_epi32(weights)), sign)
}

impl Level {
    pub(super) fn float_kernel(self) -> Kernel<f64> {
        float_loops!(self, [Kernel of 2], [Kernel of 4], f64, f64::from, load!(f64 => __m256d), load!(f64 => __m512d))
    }

    pub(super) fn word_kernel(self) -> Option<Kernel<i32>> {
        word_loops!(self, [Kernel of 2], [Kernel of 4], i32, load!(i32 => __m256i), load!(i32 => __m512i))
    }

    /// For a panel of 32-bit integers.
    pub(crate) fn float_stream(self) -> Stream<f64, i32> {
        float_loops!(
            self,
            [Stream],
            [Stream],
            i32,
            f64::from,
            load!(i32 => __m128i, _mm256_cvtepi32_pd),
            load!(i32 => __m256i, _mm512_cvtepi32_pd)
        )
    }

    /// For a panel of triples. The sums are [`triple::SCALE`] times too large. Plain code would take twice as long as for words.
    pub(crate) fn triple_stream(self) -> Option<Stream<f64, Triple>> {
        (self != Self::Portable).then(|| {
            float_loops!(self, [Stream], [Stream], Triple, triple::scaled, triple::scaled_256, triple::scaled_512)
        })
    }

    /// For a panel of words.
    pub(crate) fn word_stream(self) -> Option<Stream<i32, i32>> {
        word_loops!(self, [Stream], [Stream], i32, load!(i32 => __m256i), load!(i32 => __m512i))
    }

    /// For a panel in which two bytes stand for a word.
    pub(crate) fn byte_stream(self) -> Option<Stream<i32, [i8; 2]>> {
        word_loops!(
            self,
            [Stream],
            [Stream],
            [i8; 2],
            load!([i8; 2] => __m128i, _mm256_cvtepi8_epi16),
            load!([i8; 2] => __m256i, _mm512_cvtepi8_epi16)
        )
    }
}
