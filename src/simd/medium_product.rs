//! The schoolbook product of two integers of some dozens of limbs, on AVX-512's integer multiply-add.
//!
//! The limbs are cut into digits of 52 bits. A vector holds eight neighbouring columns of the product, whose sums stay in
//! registers until they are carried and packed into limbs again.

#[cfg(target_arch = "x86_64")]
use std::{arch::x86_64::*, mem::MaybeUninit};

use super::ifma::{DIGIT_BITS, Ifma, LANES};

/// The most limbs in a factor. A column then has at most 512 halves of products, and fits a word.
pub(crate) const MAX_LIMBS: usize = 208;
const MAX_DIGITS: usize = MAX_LIMBS * 64 / DIGIT_BITS as usize;

/// The bytes that a vector of digits fills, and those of two digits.
const VECTOR_BYTES: usize = LANES * DIGIT_BITS as usize / 8;
const PAIR_BYTES: usize = 2 * DIGIT_BITS as usize / 8;

/// This many vectors of columns are summed at once.
const VECTORS: usize = 3;

/// The zeros before and after the digits of a factor.
const PADDING: usize = VECTORS * LANES;

const DIGIT_MASK: u64 = (1 << DIGIT_BITS) - 1;

/// For each byte of a vector of digits, the packed byte that it starts as.
const UNPACKING: [u8; 64] = {
    let (mut places, mut byte) = ([0; 64], 0);
    while byte < 64 {
        places[byte] = (byte / 8 * PAIR_BYTES / 2 + byte % 8) as u8;
        byte += 1;
    }
    places
};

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

#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
impl Ifma {
    /// `out = long·short`, in as many limbs as the factors have together.
    pub(crate) fn product(self, long: &[u64], short: &[u64], out: &mut [u64]) {
        assert!(long.len().max(short.len()) <= MAX_LIMBS, "a factor is too long for a schoolbook product");
        assert!(out.len() == long.len() + short.len(), "shapes do not match in a product");
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the witness shows that the CPU has the features, and the lengths were checked.
        unsafe {
            product(long, short, out);
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[repr(align(64))]
struct Room([MaybeUninit<u64>; MAX_DIGITS + 2 * PADDING]);

#[cfg(target_arch = "x86_64")]
#[inline]
#[target_feature(enable = "avx512f")]
fn vector_of(bytes: &[u8; 64]) -> __m512i {
    // SAFETY: it reads those 64 bytes.
    unsafe { _mm512_loadu_si512(bytes.as_ptr().cast()) }
}

/// An odd digit starts in the middle of a byte.
#[cfg(target_arch = "x86_64")]
#[inline]
#[target_feature(enable = "avx512f")]
fn half_bytes() -> __m512i {
    _mm512_set4_epi64(4, 0, 4, 0)
}

/// The mask of a vector's packed bytes, when this many are left.
fn packed_bytes(left: usize) -> u64 {
    (1 << left.min(VECTOR_BYTES)) - 1
}

/// The digits of at most [`MAX_LIMBS`] limbs, with [`PADDING`] zeros at either end.
#[cfg(target_arch = "x86_64")]
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn unpacked<'r>(limbs: &[u64], room: &'r mut Room) -> &'r [u64] {
    let (bytes, count) = (size_of_val(limbs), (64 * limbs.len()).div_ceil(DIGIT_BITS as usize));
    let room = &mut room.0[..count.next_multiple_of(LANES) + 2 * PADDING];
    let (before, rest) = room.split_at_mut(PADDING);
    let (digits, after) = rest.split_at_mut(rest.len() - PADDING);
    before.fill(MaybeUninit::new(0));
    after.fill(MaybeUninit::new(0));
    for (at, digits) in (0..bytes).step_by(VECTOR_BYTES).zip(digits.as_chunks_mut::<LANES>().0) {
        // SAFETY: the mask keeps the load within the limbs, and the store fills one chunk.
        unsafe {
            let packed = _mm512_maskz_loadu_epi8(packed_bytes(bytes - at), limbs.as_ptr().byte_add(at).cast());
            let spread = _mm512_srlv_epi64(_mm512_permutexvar_epi8(vector_of(&UNPACKING), packed), half_bytes());
            _mm512_storeu_si512(digits.as_mut_ptr().cast(), spread);
        }
    }
    // SAFETY: there are as many chunks as vectors of bytes, so all of the room was written.
    unsafe { room[..count + 2 * PADDING].assume_init_ref() }
}

/// What the columns so far pass on to the next vector of them.
#[cfg(target_arch = "x86_64")]
struct Carries {
    /// The high halves of products, and the tops of the sums, of which the last lane is still to be added.
    halves: __m512i,
    tops: __m512i,
    /// What is left after that.
    rest: u64,
}

#[cfg(target_arch = "x86_64")]
impl Carries {
    /// The next eight digits, given the sums of the low and of the high halves of their columns' products.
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

/// The multiply-adds read only the low 52 bits of a digit, so those above may be anything.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512ifma")]
fn product(long: &[u64], short: &[u64], out: &mut [u64]) {
    let [mut long_room, mut short_room] = [const { Room([MaybeUninit::uninit(); _]) }; 2];
    let (long, short) = (unpacked(long, &mut long_room), unpacked(short, &mut short_room));
    let (zero, bytes) = (_mm512_setzero_si512(), size_of_val(out));
    let mut carries = Carries { halves: zero, tops: zero, rest: 0 };
    let (mut column, mut at) = (0, 0);
    while at < bytes {
        // The vector of `short` at place `j` meets the digits of `long` from place `top − j` on, a vector apart.
        let top = column + 2 * PADDING;
        let first = (top + PADDING + 1).saturating_sub(long.len()).max(PADDING + 1 - LANES);
        let end = (column + 2 * PADDING + 1 - LANES).min(short.len() - PADDING);
        let (mut low, mut high) = ([zero; VECTORS], [zero; VECTORS]);
        for j in first..end {
            // SAFETY: `j + LANES ≤ short.len()`, and `LANES ≤ top − j < long.len() − PADDING`.
            unsafe {
                let digits = _mm512_loadu_si512(short.as_ptr().add(j).cast());
                for v in 0..VECTORS {
                    let factor = _mm512_set1_epi64(*long.get_unchecked(top - j + v * LANES) as i64);
                    low[v] = _mm512_madd52lo_epu64(low[v], digits, factor);
                    high[v] = _mm512_madd52hi_epu64(high[v], digits, factor);
                }
            }
        }
        for v in 0..VECTORS {
            let digits = _mm512_sllv_epi64(carries.digits(low[v], high[v]), half_bytes());
            let even = _mm512_permutexvar_epi8(vector_of(&PACKING[0]), digits);
            let packed = _mm512_or_si512(even, _mm512_permutexvar_epi8(vector_of(&PACKING[1]), digits));
            let target = out.as_mut_ptr().wrapping_byte_add(at).cast();
            // SAFETY: the mask keeps the store within `out`.
            unsafe { _mm512_mask_storeu_epi8(target, packed_bytes(bytes.saturating_sub(at)), packed) };
            at += VECTOR_BYTES;
        }
        column += VECTORS * LANES;
    }
}
