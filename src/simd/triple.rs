//! Integers of three bytes, which hold the residues of a word-size prime in three quarters of the memory.
//!
//! One shuffle moves each to the top of a word, where it has its sign. So they are widened to [`SCALE`] times their values.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

/// In two's complement, from the lowest byte.
pub(crate) type Triple = [u8; 3];

/// A triple holds the integers from this one up to its negative, exclusive.
pub(crate) const LEAST: i64 = -(1 << 23);

pub(crate) const SCALE: f64 = 256.0;

#[inline(always)]
pub(crate) fn of(word: i32) -> Triple {
    let [low, middle, high, _] = word.to_le_bytes();
    [low, middle, high]
}

#[inline(always)]
pub(crate) fn scaled([low, middle, high]: Triple) -> f64 {
    i32::from_le_bytes([0, low, middle, high]).into()
}

/// The shuffle for four triples that begin at this byte of 16.
#[cfg(target_arch = "x86_64")]
#[inline]
#[target_feature(enable = "avx2")]
fn spreading(first: i32) -> __m128i {
    const ZERO_AND_THREE_BYTES: i32 = i32::from_le_bytes([0x80, 0, 1, 2]);
    let word = |triple: i32| ZERO_AND_THREE_BYTES + (first + 3 * triple) * i32::from_le_bytes([0, 1, 1, 1]);
    _mm_setr_epi32(word(0), word(1), word(2), word(3))
}

#[cfg(target_arch = "x86_64")]
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn scaled_256(triples: &[Triple; 4]) -> __m256d {
    // SAFETY: the mask keeps the load within the triples.
    let bytes = unsafe { _mm_maskload_epi32(triples.as_ptr().cast(), _mm_setr_epi32(-1, -1, -1, 0)) };
    _mm256_cvtepi32_pd(_mm_shuffle_epi8(bytes, spreading(0)))
}

#[cfg(target_arch = "x86_64")]
#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn scaled_512(triples: &[Triple; 8]) -> __m512d {
    let front = triples.as_ptr().cast::<__m128i>();
    // SAFETY: these are the first 16 and the last 16 of the 24 bytes.
    let bytes = unsafe { _mm256_loadu2_m128i(front.byte_add(8), front) };
    _mm512_cvtepi32_pd(_mm256_shuffle_epi8(bytes, _mm256_set_m128i(spreading(4), spreading(0))))
}
