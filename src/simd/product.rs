//! Matrix products in our own loops, on one thread: of floats, and of short integers two to a word.
//!
//! A block of the right factor is packed into panels, which stay in the second-level cache. Each strip of the left
//! factor then meets every panel. An entry is the sum of its products in an order that depends on the depth alone.

use std::cell::Cell;
use std::ops::Range;

use super::packing::{GROUP, Word, in_pieces, pack_across, pack_strip, pack_transposed};
use super::tile::{CACHE_LINE, Fold, Kernel, ROWS, Sums, WIDEST, prefetch_all};
use super::{Entry, Level, Reducer};
use crate::ffi::blas::Factor;
use crate::ffi::{View, ViewMut};
use crate::tuning::kernels::{BLOCK_BYTES, BLOCK_DEPTH, PREFETCH_DEPTH};

/// What becomes of a product: `c = alpha·a·b + beta·c`, reduced if there is a reducer. With `beta` 0, `c` may hold anything.
/// Entries of a narrow type need the reducer.
#[derive(Clone, Copy)]
pub(crate) struct Update {
    pub(crate) alpha: f64,
    pub(crate) beta: f64,
    pub(crate) reducer: Option<Reducer>,
}

impl Level {
    /// A product of floats. At most `depth` products are added to an entry before it is reduced.
    pub(crate) fn float_product<S: Entry, T: Entry>(
        self,
        update: Update,
        a: Factor<'_, S>,
        b: Factor<'_, S>,
        c: ViewMut<'_, T>,
        depth: usize,
    ) {
        Product { level: self, kernel: self.float_kernel(), run: depth, fold: Fold::NEVER, update }.apply(a, b, c);
    }

    /// A product of integers below 2¹⁵ in magnitude, of whose products any `depth ≥ 2` add up within 32 bits.
    pub(crate) fn short_product<S: Entry, T: Entry>(
        self,
        update: Update,
        a: Factor<'_, S>,
        b: Factor<'_, S>,
        c: ViewMut<'_, T>,
        depth: usize,
    ) {
        let Some(kernel) = self.word_kernel() else { return self.float_product(update, a, b, c, depth) };
        let (run, fold) = Fold::plan(update.reducer, depth);
        Product { level: self, kernel, run, fold, update }.apply(a, b, c);
    }

    /// The dot product, summed in an order that depends on the length alone.
    pub(crate) fn dot(self, x: &[f64], y: &[f64]) -> f64 {
        const LANES: usize = 32;
        assert_eq!(x.len(), y.len(), "shapes do not match in a product");
        self.run(
            #[inline(always)]
            || {
                let (x, x_rest) = x.as_chunks::<LANES>();
                let (y, y_rest) = y.as_chunks::<LANES>();
                let mut sums = [0.0; LANES];
                for (x, y) in x.iter().zip(y) {
                    for lane in 0..LANES {
                        sums[lane] += x[lane] * y[lane];
                    }
                }
                for half in [16, 8, 4, 2, 1] {
                    for lane in 0..half {
                        sums[lane] += sums[half + lane];
                    }
                }
                sums[0] + x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum::<f64>()
            },
        )
    }
}

struct Product<W: 'static> {
    level: Level,
    kernel: Kernel<W>,
    /// The most words that a tile may sum.
    run: usize,
    fold: Fold,
    update: Update,
}

impl<W: Word> Product<W> {
    fn apply<S: Entry, T: Entry>(mut self, a: Factor<'_, S>, b: Factor<'_, S>, mut c: ViewMut<'_, T>) {
        let (m, k) = a.shape();
        let n = c.cols();
        assert!(m == c.rows() && b.shape() == (k, n), "shapes do not match in a product");
        if m == 0 || n == 0 {
            return;
        }
        if k == 0 {
            let beta = self.update.beta;
            return c
                .into_rows()
                .flatten()
                .for_each(|x| *x = T::of(if beta == 0.0 { 0.0 } else { beta * (*x).into() }));
        }
        let terms = even_share(k, BLOCK_DEPTH * W::TERMS);
        let words = terms.div_ceil(W::TERMS);
        let most_columns = BLOCK_BYTES / (BLOCK_DEPTH * size_of::<W>());
        let columns = even_share(n, most_columns).next_multiple_of(self.kernel.width());

        let mut room = W::room().try_with(Cell::take).unwrap_or_default();
        room.resize(room.len().max(words * (columns + GROUP) + CACHE_LINE), W::default());
        let aligned = room.as_ptr().align_offset(CACHE_LINE).min(CACHE_LINE);
        let (panels, spare) = room[aligned..].split_at_mut(words * columns);
        for inner in spans(k, terms) {
            for cols in spans(n, columns) {
                let (a, b) = (a.block(0..m, inner.clone()), b.block(inner.clone(), cols.clone()));
                let c = c.reborrow().block(.., cols);
                self.level.run(
                    #[inline(always)]
                    || {
                        self.pack_panels(b, panels, spare);
                        self.multiply_block(a, panels, c, spare);
                    },
                );
            }
            self.update.beta = 1.0;
        }
        // While the thread is ending there is nowhere to keep it.
        let _ = W::room().try_with(|slot| slot.set(room));
    }

    /// Lays `b` out as panels of the kernel's width, each in one piece. The last is padded to whole vectors.
    #[inline(always)]
    fn pack_panels<S: Entry>(&self, b: Factor<'_, S>, panels: &mut [W], spare: &mut [W]) {
        let (terms, n) = b.shape();
        let words = terms.div_ceil(W::TERMS);
        for cols in spans(n, self.kernel.width()) {
            let width = self.kernel.padded(cols.len());
            let panel = &mut panels[cols.start * words..][..words * width];
            if cols.len() < width {
                panel.fill(W::default());
            }
            let panel = ViewMut::new(panel, words, width).block(.., ..cols.len());
            match b.block(0..terms, cols).stored() {
                (rows, false) => pack_across(rows, panel),
                (columns, true) => pack_transposed(columns, panel, spare),
            }
        }
    }

    #[inline(always)]
    fn multiply_block<S: Entry, T: Entry>(
        &self,
        a: Factor<'_, S>,
        panels: &[W],
        mut c: ViewMut<'_, T>,
        spare: &mut [W],
    ) {
        let (m, terms) = a.shape();
        let words = terms.div_ceil(W::TERMS);
        let run = even_share(words, self.run);
        let panel_count = c.cols().div_ceil(self.kernel.width());
        let mut sums: Sums<W> = [[W::default(); WIDEST]; ROWS];
        for rows in spans(m, ROWS) {
            let strip = pack_strip(a.block(rows.clone(), 0..terms), spare);
            let (next, _) = a.block(rows.end..m.min(rows.end + ROWS), 0..terms).stored();
            let mut ahead = spans(next.rows(), next.rows().div_ceil(panel_count));
            for cols in spans(c.cols(), self.kernel.width()) {
                let panel = &panels[cols.start * words..];
                let width = self.kernel.padded(cols.len());
                let mut target = c.reborrow().block(rows.clone(), cols);
                if words >= PREFETCH_DEPTH {
                    prefetch_block(target.view());
                    prefetch_block(next.block(ahead.next().unwrap_or_default(), ..));
                }
                for places in spans(words, run) {
                    let update = Update { beta: if places.start == 0 { self.update.beta } else { 1.0 }, ..self.update };
                    let panel = &panel[places.start * width..places.end * width];
                    self.kernel.multiply(strip.part(places), panel, width, self.fold, &mut sums);
                    update.store(target.reborrow(), &sums);
                }
            }
        }
    }
}

/// Cuts `0..len` into spans of this length, and a last one. `step_by` would divide, which shows in a small product.
#[inline(always)]
pub(crate) fn spans(len: usize, span: usize) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end;
        end = len.min(start + span);
        (start < len).then_some(start..end)
    })
}

/// The length of the fewest equal spans, of at most `most`, that cover `len`.
#[inline(always)]
pub(crate) fn even_share(len: usize, most: usize) -> usize {
    if len <= most { len } else { len.div_ceil(len.div_ceil(most)) }
}

impl Update {
    #[inline(always)]
    fn store<W: Word, T: Entry>(self, target: ViewMut<'_, T>, sums: &Sums<W>) {
        let Self { alpha, beta, reducer } = self;
        match (reducer, beta == 0.0) {
            (None, true) => combine(target, sums, |_, sum| alpha * sum),
            (None, false) => combine(target, sums, |x, sum| alpha * sum + beta * x),
            (Some(reducer), true) => combine(target, sums, |_, sum| reducer.reduce(alpha * sum)),
            (Some(reducer), false) => combine(target, sums, |x, sum| reducer.reduce(alpha * sum + beta * x)),
        }
    }
}

/// Sets each entry of a tile to `f(entry, sum)`.
#[inline(always)]
fn combine<W: Word, T: Entry>(mut target: ViewMut<'_, T>, sums: &Sums<W>, f: impl Fn(f64, f64) -> f64) {
    in_pieces!(target.cols(), |at, LEN| {
        for (row, sums) in target.reborrow().into_rows().zip(sums) {
            let (row, sums) = (&mut row[at..][..LEN], &sums[at..][..LEN]);
            let mut values = [T::default(); LEN];
            for j in 0..LEN {
                values[j] = T::of(f(row[j].into(), sums[j].into()));
            }
            row.copy_from_slice(&values);
        }
    });
}

/// Asks for a block that will be wanted soon, which then arrives while a tile's sums are formed.
#[inline(always)]
fn prefetch_block<T>(block: View<'_, T>) {
    for row in block.iter_rows() {
        prefetch_all(row);
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::matrix::Grid;
    use crate::testing::rng;

    const SHAPES: [(usize, usize, usize); 7] =
        [(1, 1, 1), (3, 0, 2), (7, 2, 9), (13, 129, 47), (6, 531, 65), (2, 17, 413), (20, 64, 26)];

    /// Compares `product` with plain integer arithmetic, in each layout and at each level. A row and a column are extreme.
    fn compare<T: Entry>(modulus: u32, product: impl Fn(Level, Update, Factor<'_, T>, Factor<'_, T>, ViewMut<'_, T>)) {
        let (reducer, mut rng) = (Reducer::new(modulus), rng(1));
        let radius = reducer.radius() as i32;
        for (m, k, n) in SHAPES {
            let mut entry =
                |line| T::of(f64::from(if line == 0 { -radius } else { rng.random_range(-radius..=radius) }));
            let a = Grid::from_fn(m, k, |i, _| entry(i));
            let b = Grid::from_fn(k, n, |_, j| entry(j));
            let (turned_a, turned_b) = (Grid::transposed(a.view()), Grid::transposed(b.view()));
            let sums =
                Grid::from_fn(m, n, |i, j| (0..k).map(|l| (a[(i, l)].into() * b[(l, j)].into()) as i64).sum::<i64>());
            let layouts = [
                (a.view().into(), b.view().into(), 1.0, 1.0),
                (Factor::transposed(turned_a.view()), Factor::transposed(turned_b.view()), 0.0, f64::NAN),
            ];
            for level in Level::available() {
                for (a, b, beta, old) in layouts {
                    let mut c = Grid::from_fn(m, n, |_, _| T::of(old));
                    product(level, Update { alpha: -1.0, beta, reducer: Some(reducer) }, a, b, c.view_mut());
                    for (found, sum) in c.data().iter().zip(sums.data()) {
                        let found: f64 = (*found).into();
                        assert!(found.abs() <= reducer.radius());
                        assert_eq!((beta as i64 - sum - found as i64) % i64::from(modulus), 0, "{level} {m}×{k}×{n}");
                    }
                }
            }
        }
    }

    #[test]
    fn floats_are_exact_to_their_depth() {
        compare::<f64>(11_862_997, |level, update, a, b, c| level.float_product(update, a, b, c, 256));
        compare::<i32>(11_862_997, |level, update, a, b, c| level.float_product(update, a, b, c, 256));
        compare::<f64>(1 << 26, |level, update, a, b, c| level.float_product(update, a, b, c, 7));
    }

    #[test]
    fn short_integers_are_exact_to_their_depth() {
        for (modulus, depth) in [(2, 1 << 30), (4513, 421), (8191, 127), (17_477, 28), (65_521, 2)] {
            compare::<f64>(modulus, |level, update, a, b, c| level.short_product(update, a, b, c, depth));
            compare::<i16>(modulus, |level, update, a, b, c| level.short_product(update, a, b, c, depth));
        }
    }
}
