//! A system of long integers in digits, laid out so that a tile of it is reduced modulo eight primes in registers.

use super::elimination::Source;
use super::field::{Field, Sum};
use super::vector::Vector;
use super::{BLOCK, COLUMNS, DIGIT_BITS, PRIME_BITS, Shape, Tile};
use crate::simd::ifma;

/// A word for each entry of a tile.
type Words = Tile<u64>;

/// The entries of a tile have the same even number `m` of digits, and are stored with `2^(51m − 1)` added, which makes them
/// positive.
pub(crate) struct System {
    pub(super) shape: Shape,
    /// Tile after tile, by rows: the low and the high half of `−Σ d₂ⱼ·d₂ⱼ₊₁`, and then the digits `dⱼ` in pairs.
    pairs: Vec<[Words; 2]>,
    /// Where each tile starts, and where the last ends.
    starts: Vec<usize>,
    most_pairs: usize,
}

/// An entry, as the system takes it.
pub(crate) trait Signed {
    /// Calls `read` on whether it is negative, and on the limbs of its magnitude with no leading zero.
    fn with_parts<T>(&self, read: impl FnOnce(bool, &[u64]) -> T) -> T;
}

impl System {
    /// The order and the digits of an entry together are at most this. A sum then has at most 1000 products, as have the two
    /// that correct it, and stays within what [`Field::reduce`] takes.
    const MAX_TERMS: usize = 2000;

    /// Whether there can be one of this order, with entries of this length.
    pub(crate) fn admits(order: usize, bits: u64) -> bool {
        order.next_multiple_of(BLOCK) + 2 * pairs_for(bits as usize) <= Self::MAX_TERMS
    }

    /// `entry` takes a row and a column of `[A B]`.
    pub(crate) fn new<E: Signed>(shape: Shape, entry: impl Fn(usize, usize) -> E) -> Self {
        let mut system = Self { shape, pairs: Vec::new(), starts: vec![0], most_pairs: 0 };
        for tile in 0..shape.blocks() * shape.strips() {
            let (top, left) = (tile / shape.strips() * BLOCK, tile % shape.strips() * COLUMNS);
            let with_parts =
                |(i, j): (usize, usize), read: &mut dyn FnMut(bool, &[u64])| match shape.place(top + i, left + j) {
                    Some(place) => entry(top + i, place).with_parts(read),
                    None => read(false, &[1][..usize::from(top + i == left + j)]),
                };
            let places = (0..BLOCK).flat_map(|i| (0..COLUMNS).map(move |j| (i, j)));
            let mut bits = 0;
            for place in places.clone() {
                with_parts(place, &mut |_, limbs| bits = bits.max(length(limbs)));
            }
            assert!(Self::admits(shape.order, bits as u64), "too many terms for one reduction");
            let start = system.pairs.len();
            system.pairs.resize(start + 1 + pairs_for(bits), Default::default());
            for place in places {
                with_parts(place, &mut |is_negative, limbs| cut(is_negative, limbs, place, &mut system.pairs[start..]));
            }
            system.starts.push(system.pairs.len());
            system.most_pairs = system.most_pairs.max(pairs_for(bits));
        }
        system
    }
}

fn length(limbs: &[u64]) -> usize {
    limbs.last().map_or(0, |top| 64 * limbs.len() - top.leading_zeros() as usize)
}

/// The pairs of digits that hold this many bits and a sign.
fn pairs_for(bits: usize) -> usize {
    bits / (2 * DIGIT_BITS as usize) + 1
}

/// Writes one entry of a tile. The offset flips the top bit of its two's complement.
fn cut(is_negative: bool, limbs: &[u64], (i, j): (usize, usize), tile: &mut [[Words; 2]]) {
    const MASK: u64 = (1 << DIGIT_BITS) - 1;
    let limb = |at: usize| u128::from(limbs.get(at).copied().unwrap_or(0));
    let (head, pairs) = tile.split_at_mut(1);
    let digits = pairs.as_flattened_mut();
    let mut carry = u64::from(is_negative);
    let flipped = carry * MASK;
    for (digit, bit) in digits.iter_mut().zip((0..).step_by(DIGIT_BITS as usize)) {
        let magnitude = ((limb(bit / 64) | limb(bit / 64 + 1) << 64) >> (bit % 64)) as u64 & MASK;
        carry += magnitude ^ flipped;
        digit[i][j] = carry & MASK;
        carry >>= DIGIT_BITS;
    }
    digits[digits.len() - 1][i][j] ^= 1 << (DIGIT_BITS - 1);
    let products: u128 = pairs.iter().map(|[even, odd]| u128::from(even[i][j]) * u128::from(odd[i][j])).sum();
    head[0][0][i][j] = (products as u64 % (1 << ifma::DIGIT_BITS)).wrapping_neg();
    head[0][1][i][j] = ((products >> ifma::DIGIT_BITS) as u64).wrapping_neg();
}

/// A system modulo a group of primes.
pub(super) struct Image<'a, V> {
    system: &'a System,
    /// What the digits are multiplied by: `wⱼ` is the residue of `2^(51j)·R`.
    weights: Vec<[V; 2]>,
    /// For one pair, for two, and so on: what takes off `Σ w₂ⱼ·w₂ⱼ₊₁` and the offset.
    corrections: Vec<Sum<V>>,
}

impl<'a, V: Vector> Image<'a, V> {
    #[inline(always)]
    pub(super) fn new(system: &'a System, field: &Field<V>) -> Self {
        const { assert!(DIGIT_BITS == PRIME_BITS + 1) };
        let (base, half_base) = (field.power_of_two(DIGIT_BITS), field.power_of_two(DIGIT_BITS - 1));
        let (mut weights, mut corrections) =
            (Vec::with_capacity(system.most_pairs), Vec::with_capacity(system.most_pairs));
        let (mut even, mut products) = (field.power_of_two(ifma::DIGIT_BITS), Sum::zero());
        for _ in 0..system.most_pairs {
            let odd = field.times(even, base);
            products.add_product(even, odd);
            let offset = Sum { low: field.negated(field.times(odd, half_base)), high: V::splat(0) };
            weights.push([even, odd]);
            corrections.push(offset.minus(products));
            even = field.times(odd, base);
        }
        Self { system, weights, corrections }
    }
}

impl<V: Vector> Source<V> for Image<'_, V> {
    /// Two digits take one product, by `(d₀ + w₁)·(d₁ + w₀) − d₀·d₁ − w₀·w₁`.
    #[inline(always)]
    fn sums(&self, block: usize, strip: usize, _: &Field<V>) -> Tile<Sum<V>> {
        let System { shape, pairs, starts, .. } = self.system;
        let tile = block * shape.strips() + strip;
        let [low, high] = &pairs[starts[tile]];
        let digits = &pairs[starts[tile] + 1..starts[tile + 1]];
        let mut sums = [[self.corrections[digits.len() - 1]; COLUMNS]; BLOCK];
        for i in 0..BLOCK {
            for j in 0..COLUMNS {
                sums[i][j].low = sums[i][j].low.plus(V::splat(low[i][j]));
                sums[i][j].high = sums[i][j].high.plus(V::splat(high[i][j]));
            }
        }
        for ([even, odd], &[even_weight, odd_weight]) in digits.iter().zip(&self.weights) {
            for i in 0..BLOCK {
                for j in 0..COLUMNS {
                    sums[i][j]
                        .add_product(V::splat(even[i][j]).plus(odd_weight), V::splat(odd[i][j]).plus(even_weight));
                }
            }
        }
        sums
    }
}
