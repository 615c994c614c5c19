//! The residues of long integers, found modulo products of primes that fill 51 bits. Where the CPU multiplies such digits, that
//! takes a quarter of the multiplications of floats for long primes, and fewer still for short ones.

use std::ops::Range;
use std::sync::OnceLock;

use super::FloatRing;
use crate::ffi::{Integer, ViewMut};
use crate::matrix::Grid;
use crate::matrix::digits::Cutter;
use crate::simd::ifma::LANES;
use crate::simd::tile::CACHE_LINE;
use crate::simd::wide::folding::{Folding, MAX_PLACES, MODULI, PLACE_BITS, WIDTH};
use crate::simd::{Entry, Level, Reducer, spans, to_float, vectorized};
use crate::tuning::kernels::FOLDED_DIGITS;

/// A folded word is cut here. Its top is then below 2²⁵, and times a residue below 2⁴⁰ times the prime.
const LOW_BITS: u32 = 36;

/// Weights are made for this many digits, whichever is first enough.
const PLACES: [usize; 3] = [8, 48, MAX_PLACES];

/// The primes of a basis, in runs.
pub(super) struct Groups {
    primes: Vec<Prime>,
    /// The places of the primes in each group, and their product.
    members: Vec<Range<usize>>,
    moduli: Vec<u64>,
    foldings: [OnceLock<Vec<Folding>>; PLACES.len()],
}

#[derive(Clone, Copy)]
struct Prime {
    reducer: Reducer,
    /// The residues of `2^LOW_BITS`, and of the base of the digits to the power [`MAX_PLACES`].
    top_weight: f64,
    slice_weight: f64,
}

impl Prime {
    fn new(ring: &FloatRing) -> Self {
        const { assert!(PLACE_BITS % 2 == 1 && MAX_PLACES.is_power_of_two()) };
        let power_of_two = |bits: u32| ring.reduce((1u64 << bits) as f64);
        let square = |x: f64, _| ring.reduce(x * x);
        let base = ring.reduce(2.0 * square(power_of_two(PLACE_BITS / 2), 0));
        let slice_weight = (0..MAX_PLACES.ilog2()).fold(base, square);
        Self { reducer: ring.reducer(), top_weight: power_of_two(LOW_BITS), slice_weight }
    }

    /// Below `2²⁴·p + 2³⁷` in magnitude, and congruent to the word.
    #[inline(always)]
    fn shortened(self, word: i64) -> f64 {
        to_float(word >> LOW_BITS) * self.top_weight + to_float(word & ((1 << LOW_BITS) - 1))
    }

    /// Writes the residues of the signed words. Unless they are the top slice, `out` has those of the slices above.
    #[inline(always)]
    fn take_in<T: Entry>(self, words: &[i64], signs: &[f64], is_top: bool, out: &mut [T]) {
        let terms = out.iter_mut().zip(words).zip(signs);
        if is_top {
            for ((out, &word), sign) in terms {
                *out = T::of(self.reducer.reduce(sign * self.shortened(word)));
            }
        } else {
            for ((out, &word), sign) in terms {
                let above: f64 = (*out).into();
                *out = T::of(self.reducer.reduce(sign * self.shortened(word) + above * self.slice_weight));
            }
        }
    }
}

impl Groups {
    /// For odd primes.
    pub(super) fn new(rings: &[FloatRing]) -> Self {
        let (mut members, mut moduli): (Vec<Range<usize>>, Vec<u64>) = (Vec::new(), Vec::new());
        for (i, prime) in rings.iter().map(|ring| u64::from(ring.word())).enumerate() {
            match members.last_mut().zip(moduli.last_mut()) {
                Some((group, product)) if product.saturating_mul(prime) >> PLACE_BITS == 0 => {
                    group.end += 1;
                    *product *= prime;
                }
                _ => {
                    members.push(i..i + 1);
                    moduli.push(prime);
                }
            }
        }
        Self { primes: rings.iter().map(Prime::new).collect(), members, moduli, foldings: Default::default() }
    }

    fn foldings(&self, places: usize) -> &[Folding] {
        let size = PLACES.partition_point(|&most| most < places);
        self.foldings[size]
            .get_or_init(|| self.moduli.chunks(MODULI).map(|few| Folding::new(few, PLACES[size])).collect())
    }

    /// A prime a row and an integer a column. Horner's rule joins the slices of [`MAX_PLACES`] digits.
    pub(super) fn reduce<T: Entry>(&self, level: Level, entries: &[&Integer], mut out: ViewMut<'_, T>) {
        let bits = entries.iter().map(|x| x.bits()).max().unwrap_or(0);
        let places = (bits.div_ceil(PLACE_BITS.into()) as usize).max(1).next_multiple_of(2);
        let depth = places.min(MAX_PLACES);
        let width = (FOLDED_DIGITS / depth).min(entries.len()).max(1).next_multiple_of(WIDTH);
        let (mut room, mut words) = (vec![0; depth * width + LANES], Grid::zeros(MODULI, width));
        let (start, mut cutter) = (room.as_ptr().align_offset(CACHE_LINE).min(LANES), Cutter::default());
        for columns in spans(entries.len(), width) {
            let (entries, padded) = (&entries[columns.clone()], columns.len().next_multiple_of(WIDTH));
            let signs: Vec<f64> = entries.iter().map(|x| x.signum().into()).collect();
            for first in (0..places).step_by(MAX_PLACES).rev() {
                let (rows, is_top) = (depth.min(places - first), first + MAX_PLACES >= places);
                let slice = &mut room[start..][..rows * padded];
                for (entries, tile) in entries.chunks(WIDTH).zip(slice.chunks_mut(rows * WIDTH)) {
                    cutter.cut(entries, PLACE_BITS, first, tile.as_chunks_mut::<WIDTH>().0);
                }
                let tiles: Vec<_> = slice.chunks(rows * WIDTH).map(|tile| level.paired(tile)).collect();
                for (folding, groups) in self.foldings(depth).iter().zip(self.members.chunks(MODULI)) {
                    level.fold(folding, &tiles, words.view_mut().block(.., ..padded));
                    vectorized(
                        #[inline(always)]
                        || {
                            for (k, group) in groups.iter().enumerate() {
                                for i in group.clone() {
                                    let out = &mut out.row_mut(i)[columns.clone()];
                                    self.primes[i].take_in(words.row(k), &signs, is_top, out);
                                }
                            }
                        },
                    );
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::{Primes, Ring};
    use crate::testing::{random_integer, rng};

    #[test]
    fn every_level_gives_the_residues_up_to_the_fullest_digits() {
        let rings = [Primes::short_first().take(160).unwrap(), Primes::descending().take(11).unwrap()].concat();
        let (groups, rng) = (Groups::new(&rings), &mut rng(1));
        assert_eq!(
            Vec::from_iter(groups.members.chunk_by(|a, b| a.len() == b.len()).map(|run| run[0].len()))[..2],
            [3, 4]
        );
        let edges = [0, 1, 8, 48, MAX_PLACES, 2 * MAX_PLACES].map(|places| places as u64 * u64::from(PLACE_BITS));
        for bits in edges.into_iter().flat_map(|bits| [bits, bits + 1]) {
            let ones = Integer::ONE.shifted_left(bits) - 1;
            let mut values = vec![-&ones, ones, Integer::ZERO];
            values.extend((1..=34).map(|share| random_integer((bits * share / 34).max(1), rng)));
            for level in Level::available() {
                let mut out = Grid::<i32>::from_fn(rings.len(), values.len(), |_, _| 7);
                groups.reduce(level, &Vec::from_iter(&values), out.view_mut());
                for (ring, row) in rings.iter().zip(out.view().iter_rows()) {
                    for (x, &residue) in values.iter().zip(row) {
                        assert!(f64::from(residue).abs() <= ring.reducer().radius());
                        assert!(ring.modulus().divides(&(x - i64::from(residue))), "{level}: {bits} bits");
                    }
                }
            }
        }
    }
}
