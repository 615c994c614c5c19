//! Arithmetic modulo an odd `p = 2⁵⁰ − c` in each lane, where `c < 2²¹`.
//!
//! A residue `x` is held as some number below 2⁵¹ that is congruent to `x·R`, with `R = 2⁵²` (Montgomery, 1985). So the sum of
//! two is still a factor for the multiply-add.

use super::vector::Vector;
use super::{MAX_GAP, PRIME_BITS};
use crate::simd::ifma::{DIGIT_BITS, LANES};

/// The integer `low + high·R`. Either part may be negative.
#[derive(Clone, Copy)]
pub(super) struct Sum<V> {
    pub(super) low: V,
    pub(super) high: V,
}

impl<V: Vector> Sum<V> {
    /// One that reduces to this residue.
    #[inline(always)]
    pub(super) fn of(residue: V) -> Self {
        Self { low: V::splat(0), high: residue }
    }

    #[inline(always)]
    pub(super) fn zero() -> Self {
        Self::of(V::splat(0))
    }

    #[inline(always)]
    pub(super) fn add_product(&mut self, a: V, b: V) {
        self.low = self.low.plus_low_half(a, b);
        self.high = self.high.plus_high_half(a, b);
    }

    #[inline(always)]
    pub(super) fn minus(self, other: Self) -> Self {
        Self { low: self.low.minus(other.low), high: self.high.minus(other.high) }
    }
}

/// The inverse of an odd number modulo 2⁶⁴. Newton's iteration doubles the three bits on which it is its own inverse.
#[inline(always)]
pub(super) fn reciprocal(odd: u64) -> u64 {
    (0..5).fold(odd, |x, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x))))
}

pub(super) struct Field<V> {
    modulus: V,
    /// `c`.
    gap: V,
    /// `p⁻¹` modulo `R`.
    reciprocal: V,
    pub(super) one: V,
}

impl<V: Vector> Field<V> {
    /// Lanes past the last modulus repeat it.
    #[inline(always)]
    pub(super) fn new(moduli: &[u64]) -> Self {
        let moduli: [u64; LANES] = std::array::from_fn(|lane| moduli[lane.min(moduli.len() - 1)]);
        let gaps = moduli.map(|p| (1u64 << PRIME_BITS).wrapping_sub(p));
        assert!(gaps.iter().all(|&gap| gap < MAX_GAP && gap % 2 == 1), "not a modulus for the wide lanes");
        Self {
            modulus: V::of(moduli),
            gap: V::of(gaps),
            reciprocal: V::of(moduli.map(reciprocal)),
            one: V::of(gaps.map(|gap| gap << (DIGIT_BITS - PRIME_BITS))),
        }
    }

    /// The residue of `2^bits`, for `bits` from 50 to 52.
    #[inline(always)]
    pub(super) fn power_of_two(&self, bits: u32) -> V {
        let zero = V::splat(0);
        zero.plus_low_half(zero.plus_low_half(self.gap, V::splat(1 << (bits - PRIME_BITS))), self.one)
    }

    /// `sum/R`, for a sum from 0 to 2¹¹⁴ whose parts are below 2⁶³ in magnitude. It is below `2⁵⁰ + 2³⁴`.
    #[inline(always)]
    pub(super) fn reduce(&self, sum: Sum<V>) -> V {
        let zero = V::splat(0);
        // This multiple of p has the low half of the sum, and a high half below p.
        let multiple = zero.plus_low_half(sum.low, self.reciprocal);
        let top = sum.high.plus(sum.low.shifted_right::<DIGIT_BITS>()).plus(self.modulus);
        let quotient = top.minus(zero.plus_high_half(multiple, self.modulus));
        quotient.and(V::splat((1 << PRIME_BITS) - 1)).plus_low_half(quotient.shifted_right::<PRIME_BITS>(), self.gap)
    }

    /// For a result of [`Self::reduce`].
    #[inline(always)]
    pub(super) fn negated(&self, x: V) -> V {
        self.modulus.plus(self.modulus).minus(x)
    }

    #[inline(always)]
    pub(super) fn dot<const LEN: usize>(&self, a: [V; LEN], b: [V; LEN]) -> V {
        let mut sum = Sum::zero();
        for k in 0..LEN {
            sum.add_product(a[k], b[k]);
        }
        self.reduce(sum)
    }

    #[inline(always)]
    pub(super) fn times(&self, a: V, b: V) -> V {
        self.dot([a], [b])
    }

    /// `x^(p − 2)`, which inverts a unit if `p` is prime.
    #[inline(always)]
    pub(super) fn inverse(&self, x: V) -> V {
        let mut exponent = self.modulus.minus(V::splat(2));
        let (mut result, mut power) = (self.one, x);
        for _ in 0..PRIME_BITS {
            let mask = V::splat(0).minus(exponent.and(V::splat(1)));
            result = self.times(result, self.one.plus(power.minus(self.one).and(mask)));
            power = self.times(power, power);
            exponent = exponent.shifted_right::<1>();
        }
        result
    }

    /// A number that is congruent to the residue itself.
    #[inline(always)]
    pub(super) fn plain(&self, x: V) -> V {
        self.times(x, V::splat(1))
    }
}
