//! Long integers folded to a word modulo any odd numbers below 2⁵². Here a lane holds an integer, and not a modulus.

use super::Work;
use super::field::{Sum, reciprocal};
use super::vector::Vector;
use crate::ffi::{View, ViewMut};
use crate::simd::Level;
use crate::simd::ifma::{DIGIT_BITS, LANES};

/// The sums of this many vectors of integers, modulo this many numbers, stay in registers.
const VECTORS: usize = 2;
pub(crate) const MODULI: usize = 4;

/// The integers in a tile.
pub(crate) const WIDTH: usize = VECTORS * LANES;

/// The most digits in an integer. Each half of a sum is then below 2⁶⁰.
pub(crate) const MAX_PLACES: usize = 256;

/// A few moduli, with `R = 2⁵²` as the base of the digits.
pub(crate) struct Folding {
    moduli: [u64; MODULI],
    /// Their inverses modulo `R`.
    reciprocals: [u64; MODULI],
    /// The residues of `R`, `R²` and so on.
    weights: Vec<[u64; MODULI]>,
}

impl Folding {
    /// For integers of up to `places` digits. If the moduli are too few, the last is repeated.
    pub(crate) fn new(moduli: &[u64], places: usize) -> Self {
        let moduli: [u64; MODULI] = std::array::from_fn(|k| moduli[k.min(moduli.len() - 1)]);
        assert!(moduli.iter().all(|m| m % 2 == 1 && m >> DIGIT_BITS == 0), "not a modulus for folding");
        assert!(places <= MAX_PLACES, "too many digits for one folding");
        let next = |last: &[u64; MODULI]| {
            Some(std::array::from_fn(|k| ((u128::from(last[k]) << DIGIT_BITS) % u128::from(moduli[k])) as u64))
        };
        let weights = std::iter::successors(Some([1; MODULI]), next).skip(1).take(places).collect();
        Self { moduli, reciprocals: moduli.map(reciprocal), weights }
    }
}

impl Level {
    /// Each column of `digits` is an integer, from its lowest digit down. Row `k` of `out` gets numbers below 2⁶¹ in magnitude that
    /// are congruent to those modulo the `k`-th modulus. The columns are a multiple of [`WIDTH`].
    pub(crate) fn fold(self, folding: &Folding, digits: View<'_, u64>, out: ViewMut<'_, i64>) {
        assert!(digits.rows() <= folding.weights.len(), "too many digits for this folding");
        assert!(digits.cols().is_multiple_of(WIDTH), "the integers do not fill their tiles");
        assert!((out.rows(), out.cols()) == (MODULI, digits.cols()), "shapes do not match in a folding");
        self.in_wide_lanes(Fold { folding, digits, out });
    }
}

struct Fold<'a, 'b> {
    folding: &'a Folding,
    digits: View<'a, u64>,
    out: ViewMut<'b, i64>,
}

impl Work for Fold<'_, '_> {
    type Output = ();

    /// A sum is congruent to `R` times its integer, and a multiple of the modulus clears its low half (Montgomery, 1985).
    #[inline(always)]
    fn run<V: Vector>(mut self) {
        let Folding { moduli, reciprocals, weights } = self.folding;
        let zero = V::splat(0);
        for first in (0..self.digits.cols()).step_by(WIDTH) {
            let mut sums = [[Sum::<V>::zero(); VECTORS]; MODULI];
            for (row, weights) in self.digits.iter_rows().zip(weights) {
                let digits = row[first..][..WIDTH].as_chunks::<LANES>().0;
                for k in 0..MODULI {
                    for v in 0..VECTORS {
                        sums[k][v].add_product(V::of(digits[v]), V::splat(weights[k]));
                    }
                }
            }
            for k in 0..MODULI {
                let out = self.out.row_mut(k)[first..][..WIDTH].as_chunks_mut::<LANES>().0;
                for v in 0..VECTORS {
                    let Sum { low, high } = sums[k][v];
                    let multiple = zero.plus_low_half(low, V::splat(reciprocals[k]));
                    let top = high.plus(low.shifted_right::<DIGIT_BITS>());
                    let quotient = top.minus(zero.plus_high_half(multiple, V::splat(moduli[k])));
                    out[v] = quotient.words().map(u64::cast_signed);
                }
            }
        }
    }
}
