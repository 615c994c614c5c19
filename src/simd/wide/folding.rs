//! Long integers folded to a word modulo any odd numbers below 2⁵¹. Here a lane holds an integer, and not a modulus.

use super::field::{Sum, reciprocal};
use super::vector::Vector;
use super::{DIGIT_BITS, Work};
use crate::ffi::ViewMut;
use crate::simd::Level;
use crate::simd::ifma::{self, LANES};

/// The sums of this many vectors of integers, modulo this many numbers, stay in registers.
const VECTORS: usize = 2;
pub(crate) const MODULI: usize = 4;

/// The integers in a tile.
pub(crate) const WIDTH: usize = VECTORS * LANES;

/// The length of a digit, and the most that a modulus has. The sum of a digit and a residue is then a factor for the multiply-add.
pub(crate) const PLACE_BITS: u32 = DIGIT_BITS;

/// The most digits in an integer. Each half of a sum is then below 2⁶⁰ in magnitude.
pub(crate) const MAX_PLACES: usize = 256;

/// A few moduli, with `R = 2⁵²`.
pub(crate) struct Folding {
    moduli: [u64; MODULI],
    /// Their inverses modulo `R`.
    reciprocals: [u64; MODULI],
    /// In pairs: `wⱼ` is the residue of `2^(51j)·R`.
    weights: Vec<[[u64; MODULI]; 2]>,
    /// For no pair, for one, and so on: `Σ w₂ⱼ·w₂ⱼ₊₁`.
    products: Vec<[u128; MODULI]>,
}

impl Folding {
    /// For integers of up to `places` digits. If the moduli are too few, the last is repeated.
    pub(crate) fn new(moduli: &[u64], places: usize) -> Self {
        let moduli: [u64; MODULI] = std::array::from_fn(|k| moduli[k.min(moduli.len() - 1)]);
        assert!(moduli.iter().all(|m| m % 2 == 1 && m >> PLACE_BITS == 0), "not a modulus for folding");
        assert!(places <= MAX_PLACES, "too many digits for one folding");
        let shifted = |residues: [u64; MODULI], bits: u32| -> [u64; MODULI] {
            std::array::from_fn(|k| ((u128::from(residues[k]) << bits) % u128::from(moduli[k])) as u64)
        };
        let (mut weights, mut products) = (Vec::new(), vec![[0; MODULI]]);
        let mut even = shifted([1; MODULI], ifma::DIGIT_BITS);
        for pair in 0..places.div_ceil(2) {
            let odd = shifted(even, PLACE_BITS);
            weights.push([even, odd]);
            products.push(std::array::from_fn(|k| products[pair][k] + u128::from(even[k]) * u128::from(odd[k])));
            even = shifted(odd, PLACE_BITS);
        }
        Self { moduli, reciprocals: moduli.map(reciprocal), weights, products }
    }
}

/// A place of the integers in a tile.
type Place = [[u64; LANES]; VECTORS];

/// A tile of integers, ready for any number of foldings.
pub(crate) struct Digits<'a> {
    /// From the lowest.
    pairs: &'a [[Place; 2]],
    /// The low and the high half of `−Σ d₂ⱼ·d₂ⱼ₊₁`.
    corrections: [Place; 2],
}

impl Level {
    /// `places` has [`WIDTH`] digits for each of an even number of places, from the lowest.
    pub(crate) fn paired(self, places: &[u64]) -> Digits<'_> {
        assert!(places.len().is_multiple_of(2 * WIDTH), "the digits do not fill their pairs");
        self.in_wide_lanes(Pairing(places.as_chunks().0.as_chunks().0.as_chunks().0))
    }

    /// Row `k` of `out` gets numbers below 2⁶¹ in magnitude that are congruent to the integers modulo the `k`-th modulus.
    pub(crate) fn fold(self, folding: &Folding, tiles: &[Digits<'_>], out: ViewMut<'_, i64>) {
        assert!(tiles.iter().all(|tile| tile.pairs.len() <= folding.weights.len()), "too many digits for this folding");
        assert!((out.rows(), out.cols()) == (MODULI, WIDTH * tiles.len()), "shapes do not match in a folding");
        self.in_wide_lanes(Fold { folding, tiles, out });
    }
}

struct Pairing<'a>(&'a [[Place; 2]]);

impl<'a> Work for Pairing<'a> {
    type Output = Digits<'a>;

    #[inline(always)]
    fn run<V: Vector>(self) -> Digits<'a> {
        let mut corrections = [Place::default(); 2];
        for v in 0..VECTORS {
            let mut products = Sum::<V>::zero();
            for [even, odd] in self.0 {
                products.add_product(V::of(even[v]), V::of(odd[v]));
            }
            let Sum { low, high } = Sum::zero().minus(products);
            corrections[0][v] = low.words();
            corrections[1][v] = high.words();
        }
        Digits { pairs: self.0, corrections }
    }
}

struct Fold<'a, 'b> {
    folding: &'a Folding,
    tiles: &'a [Digits<'a>],
    out: ViewMut<'b, i64>,
}

impl Work for Fold<'_, '_> {
    type Output = ();

    /// Two digits take one product, by `(d₀ + w₁)·(d₁ + w₀) − d₀·d₁ − w₀·w₁` (Winograd, 1968). A sum is congruent to `R` times its
    /// integer, and a multiple of the modulus clears its low half (Montgomery, 1985).
    #[inline(always)]
    fn run<V: Vector>(mut self) {
        let Folding { moduli, reciprocals, weights, products } = self.folding;
        let zero = V::splat(0);
        for (tile, Digits { pairs, corrections: [low, high] }) in self.tiles.iter().enumerate() {
            let mut sums = [[Sum::<V>::zero(); VECTORS]; MODULI];
            for ([even, odd], [even_weights, odd_weights]) in pairs.iter().zip(weights) {
                for k in 0..MODULI {
                    let (even_weight, odd_weight) = (V::splat(even_weights[k]), V::splat(odd_weights[k]));
                    for v in 0..VECTORS {
                        sums[k][v].add_product(V::of(even[v]).plus(odd_weight), V::of(odd[v]).plus(even_weight));
                    }
                }
            }
            for k in 0..MODULI {
                let out = self.out.row_mut(k)[tile * WIDTH..][..WIDTH].as_chunks_mut::<LANES>().0;
                let product = products[pairs.len()][k];
                let halves = [product % (1 << ifma::DIGIT_BITS), product >> ifma::DIGIT_BITS];
                for v in 0..VECTORS {
                    let low = sums[k][v].low.plus(V::of(low[v])).minus(V::splat(halves[0] as u64));
                    let high = sums[k][v].high.plus(V::of(high[v])).minus(V::splat(halves[1] as u64));
                    let multiple = zero.plus_low_half(low, V::splat(reciprocals[k]));
                    let top = high.plus(low.shifted_right::<{ ifma::DIGIT_BITS }>());
                    let quotient = top.minus(zero.plus_high_half(multiple, V::splat(moduli[k])));
                    out[v] = quotient.words().map(u64::cast_signed);
                }
            }
        }
    }
}
