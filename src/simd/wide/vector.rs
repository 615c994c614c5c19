//! Eight words, with the operations of AVX-512's integer multiply-add.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use crate::simd::ifma::{DIGIT_BITS, LANES};

/// Sums wrap around. A product is that of the low 52 bits of its factors, and has two halves of 52 bits.
pub(super) trait Vector: Copy {
    fn of(words: [u64; LANES]) -> Self;
    fn words(self) -> [u64; LANES];
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    /// It keeps the sign.
    fn shifted_right<const BITS: u32>(self) -> Self;
    fn plus_low_half(self, a: Self, b: Self) -> Self;
    fn plus_high_half(self, a: Self, b: Self) -> Self;

    #[inline(always)]
    fn splat(word: u64) -> Self {
        Self::of([word; LANES])
    }
}

/// For a rank whose CPU lacks the instructions that its leader has.
#[derive(Clone, Copy)]
pub(super) struct Portable([u64; LANES]);

impl Portable {
    const DIGIT_MASK: u64 = (1 << DIGIT_BITS) - 1;

    fn each(self, other: Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|lane| operation(self.0[lane], other.0[lane])))
    }

    fn half(self, other: Self, shift: u32) -> Self {
        let digit = |word| u128::from(word & Self::DIGIT_MASK);
        self.each(other, |a, b| ((digit(a) * digit(b)) >> shift) as u64 & Self::DIGIT_MASK)
    }
}

impl Vector for Portable {
    fn of(words: [u64; LANES]) -> Self {
        Self(words)
    }

    fn words(self) -> [u64; LANES] {
        self.0
    }

    fn plus(self, other: Self) -> Self {
        self.each(other, u64::wrapping_add)
    }

    fn minus(self, other: Self) -> Self {
        self.each(other, u64::wrapping_sub)
    }

    fn and(self, other: Self) -> Self {
        self.each(other, |a, b| a & b)
    }

    fn shifted_right<const BITS: u32>(self) -> Self {
        Self(self.0.map(|word| (word as i64 >> BITS) as u64))
    }

    fn plus_low_half(self, a: Self, b: Self) -> Self {
        self.plus(a.half(b, 0))
    }

    fn plus_high_half(self, a: Self, b: Self) -> Self {
        self.plus(a.half(b, DIGIT_BITS))
    }
}

/// Only code that is entered with an [`Ifma`](crate::simd::ifma::Ifma) witness names this type.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub(super) struct Fused(__m512i);

#[cfg(target_arch = "x86_64")]
impl Vector for Fused {
    #[inline(always)]
    fn of(words: [u64; LANES]) -> Self {
        // SAFETY: both are eight plain words.
        Self(unsafe { std::mem::transmute::<[u64; LANES], __m512i>(words) })
    }

    #[inline(always)]
    fn words(self) -> [u64; LANES] {
        // SAFETY: as above.
        unsafe { std::mem::transmute(self.0) }
    }

    #[inline(always)]
    fn splat(word: u64) -> Self {
        // SAFETY: the CPU has the features wherever the type is named.
        Self(unsafe { _mm512_set1_epi64(word as i64) })
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        // SAFETY: as above.
        Self(unsafe { _mm512_add_epi64(self.0, other.0) })
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        // SAFETY: as above.
        Self(unsafe { _mm512_sub_epi64(self.0, other.0) })
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        // SAFETY: as above.
        Self(unsafe { _mm512_and_si512(self.0, other.0) })
    }

    #[inline(always)]
    fn shifted_right<const BITS: u32>(self) -> Self {
        // SAFETY: as above.
        Self(unsafe { _mm512_srai_epi64::<BITS>(self.0) })
    }

    #[inline(always)]
    fn plus_low_half(self, a: Self, b: Self) -> Self {
        // SAFETY: as above.
        Self(unsafe { _mm512_madd52lo_epu64(self.0, a.0, b.0) })
    }

    #[inline(always)]
    fn plus_high_half(self, a: Self, b: Self) -> Self {
        // SAFETY: as above.
        Self(unsafe { _mm512_madd52hi_epu64(self.0, a.0, b.0) })
    }
}
