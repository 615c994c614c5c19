//! From the column sums of AVX-512's integer multiply-add to limbs: the carries, and the packing of digits of 52 bits.

use std::arch::x86_64::*;

use super::ifma::{DIGIT_BITS, LANES};

/// The bytes that a vector of digits fills, and those of two digits.
pub(super) const VECTOR_BYTES: usize = LANES * DIGIT_BITS as usize / 8;
pub(super) const PAIR_BYTES: usize = 2 * DIGIT_BITS as usize / 8;

const DIGIT_MASK: u64 = (1 << DIGIT_BITS) - 1;

/// For each packed byte, the byte of the even digit and of the odd one that it takes. The top byte of a lane stands for none.
const PACKING: [[u8; 64]; 2] = {
    const MIDDLE: usize = PAIR_BYTES / 2;
    let (mut places, mut byte) = ([[7; 64]; 2], 0);
    while byte < VECTOR_BYTES {
        let (pair, offset) = (16 * (byte / PAIR_BYTES), byte % PAIR_BYTES);
        if offset <= MIDDLE {
            places[0][byte] = (pair + offset) as u8;
        }
        if offset >= MIDDLE {
            places[1][byte] = (pair + 8 + offset - MIDDLE) as u8;
        }
        byte += 1;
    }
    places
};

#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn vector_of(bytes: &[u8; 64]) -> __m512i {
    // SAFETY: it reads those 64 bytes.
    unsafe { _mm512_loadu_si512(bytes.as_ptr().cast()) }
}

/// An odd digit starts in the middle of a byte.
#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn half_bytes() -> __m512i {
    _mm512_set4_epi64(4, 0, 4, 0)
}

/// The mask of a vector's packed bytes, when this many are left.
pub(super) fn packed_bytes(left: usize) -> u64 {
    (1 << left.min(VECTOR_BYTES)) - 1
}

/// Limbs that are written from the lowest up, eight columns at a time.
pub(super) struct Columns<'a> {
    limbs: &'a mut [u64],
    /// The bytes that have been passed.
    at: usize,
    /// The high halves of products, and the tops of the sums, of which the last lane is still to be added.
    halves: __m512i,
    tops: __m512i,
    /// What is left to carry after that.
    rest: u64,
}

impl<'a> Columns<'a> {
    #[inline]
    #[target_feature(enable = "avx512f")]
    pub(super) fn new(limbs: &'a mut [u64]) -> Self {
        Self { limbs, at: 0, halves: _mm512_setzero_si512(), tops: _mm512_setzero_si512(), rest: 0 }
    }

    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.at >= size_of_val(self.limbs)
    }

    /// Takes the sums of the low and of the high halves of the next columns' products. What passes the limbs is dropped.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    pub(super) fn push(&mut self, low: __m512i, high: __m512i) {
        let digits = _mm512_sllv_epi64(self.digits(low, high), half_bytes());
        let even = _mm512_permutexvar_epi8(vector_of(&PACKING[0]), digits);
        let packed = _mm512_or_si512(even, _mm512_permutexvar_epi8(vector_of(&PACKING[1]), digits));
        let mask = packed_bytes(size_of_val(self.limbs).saturating_sub(self.at));
        // SAFETY: the mask keeps the store within the limbs.
        unsafe { _mm512_mask_storeu_epi8(self.limbs.as_mut_ptr().wrapping_byte_add(self.at).cast(), mask, packed) };
        self.at += VECTOR_BYTES;
    }

    /// The next eight digits.
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn digits(&mut self, low: __m512i, high: __m512i) -> __m512i {
        const LAST: i32 = LANES as i32 - 1;
        let mask = _mm512_set1_epi64(DIGIT_MASK as i64);
        let sums = _mm512_add_epi64(low, _mm512_alignr_epi64::<LAST>(high, self.halves));
        let tops = _mm512_srli_epi64::<DIGIT_BITS>(sums);
        let digits = _mm512_add_epi64(_mm512_and_si512(sums, mask), _mm512_alignr_epi64::<LAST>(tops, self.tops));
        self.halves = high;
        self.tops = tops;
        if self.rest == 0 && _mm512_cmpgt_epu64_mask(digits, mask) == 0 {
            return digits;
        }
        // SAFETY: both are eight plain words.
        let mut digits: [u64; LANES] = unsafe { std::mem::transmute(digits) };
        for digit in &mut digits {
            let sum = *digit + self.rest;
            *digit = sum & DIGIT_MASK;
            self.rest = sum >> DIGIT_BITS;
        }
        // SAFETY: as above.
        unsafe { std::mem::transmute(digits) }
    }
}
