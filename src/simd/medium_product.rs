//! The schoolbook product of two integers of some dozens of limbs, on AVX-512's integer multiply-add.
//!
//! The limbs are cut into digits of 52 bits. A vector holds eight neighbouring columns of the product, whose sums stay in
//! registers until they are carried and packed into limbs again.

#[cfg(target_arch = "x86_64")]
use std::{arch::x86_64::*, mem::MaybeUninit};

#[cfg(target_arch = "x86_64")]
use super::columns::{Columns, PAIR_BYTES, VECTOR_BYTES, half_bytes, packed_bytes, vector_of};
use super::ifma::Ifma;
#[cfg(target_arch = "x86_64")]
use super::ifma::{DIGIT_BITS, LANES};

/// The most limbs in a factor. A column then has at most 512 halves of products, and fits a word.
pub(crate) const MAX_LIMBS: usize = 208;
#[cfg(target_arch = "x86_64")]
const MAX_DIGITS: usize = MAX_LIMBS * 64 / DIGIT_BITS as usize;

/// This many vectors of columns are summed at once.
#[cfg(target_arch = "x86_64")]
const VECTORS: usize = 3;

/// The zeros before and after the digits of a factor.
#[cfg(target_arch = "x86_64")]
const PADDING: usize = VECTORS * LANES;

/// For each byte of a vector of digits, the packed byte that it starts as.
#[cfg(target_arch = "x86_64")]
const UNPACKING: [u8; 64] = {
    let (mut places, mut byte) = ([0; 64], 0);
    while byte < 64 {
        places[byte] = (byte / 8 * PAIR_BYTES / 2 + byte % 8) as u8;
        byte += 1;
    }
    places
};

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

/// The multiply-adds read only the low 52 bits of a digit, so those above may be anything.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512ifma")]
fn product(long: &[u64], short: &[u64], out: &mut [u64]) {
    let [mut long_room, mut short_room] = [const { Room([MaybeUninit::uninit(); _]) }; 2];
    let (long, short) = (unpacked(long, &mut long_room), unpacked(short, &mut short_room));
    let (zero, mut out) = (_mm512_setzero_si512(), Columns::new(out));
    let mut column = 0;
    while !out.is_full() {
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
            out.push(low[v], high[v]);
        }
        column += VECTORS * LANES;
    }
}
