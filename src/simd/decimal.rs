//! The value of some thousand decimal digits, on AVX-512's integer multiply-add.
//!
//! The digits are taken in chunks that fit 52 bits, and each chunk multiplies a power of ten from a table. A vector holds eight
//! neighbouring columns of the sum. The table leaves out the zeros at both ends of a power, which are over half of it.

#[cfg(target_arch = "x86_64")]
use std::{arch::x86_64::*, sync::OnceLock};

#[cfg(target_arch = "x86_64")]
use super::columns::{Columns, vector_of};
use super::ifma::Ifma;
#[cfg(target_arch = "x86_64")]
use super::ifma::{DIGIT_BITS, LANES, Lanes};

const CHUNK_DIGITS: usize = 15;

/// A column has two halves of products for each chunk, so it stays below 2⁶¹.
const MAX_CHUNKS: usize = 256;
pub(crate) const MAX_DIGITS: usize = MAX_CHUNKS * CHUNK_DIGITS;

/// This many vectors of columns are summed at once.
#[cfg(target_arch = "x86_64")]
const VECTORS: usize = 3;
#[cfg(target_arch = "x86_64")]
const STRIP: usize = VECTORS * LANES;

/// The limbs that hold any number of this many digits, since 10 < 2^(10/3).
pub(crate) const fn limbs_for(digits: usize) -> usize {
    (10 * digits).div_ceil(3 * 64)
}

impl Ifma {
    /// Fills `out` with the value of these ASCII digits.
    pub(crate) fn decimal_value(self, digits: &[u8], out: &mut [u64]) {
        assert!(digits.len() <= MAX_DIGITS && out.len() == limbs_for(digits.len()), "not a length for reading");
        #[cfg(target_arch = "x86_64")]
        {
            static POWERS: OnceLock<Vec<Strip>> = OnceLock::new();
            // SAFETY: the witness shows that the CPU has the features.
            unsafe { value(digits, POWERS.get_or_init(powers), out) };
        }
    }
}

/// Some columns of the powers of the chunks' base, for those that are not zero there.
#[cfg(target_arch = "x86_64")]
#[derive(Default)]
struct Strip {
    first_power: usize,
    rows: Vec<[Lanes; VECTORS]>,
}

/// The strips that cover the longest number.
#[cfg(target_arch = "x86_64")]
fn powers() -> Vec<Strip> {
    let count = (64 * limbs_for(MAX_DIGITS)).div_ceil(DIGIT_BITS as usize * STRIP);
    let mut strips: Vec<Strip> = (0..count).map(|_| Strip::default()).collect();
    let mut power = vec![0u64; count * STRIP];
    power[0] = 1;
    for exponent in 0..MAX_CHUNKS {
        for (strip, columns) in strips.iter_mut().zip(power.as_chunks::<STRIP>().0) {
            if columns.iter().any(|&digit| digit != 0) {
                if strip.rows.is_empty() {
                    strip.first_power = exponent;
                }
                strip.rows.resize(exponent - strip.first_power, Default::default());
                strip.rows.push(std::array::from_fn(|v| Lanes(columns.as_chunks().0[v])));
            }
        }
        let mut carry = 0;
        for digit in &mut power[..=exponent + 1] {
            let product = u128::from(*digit) * 10u128.pow(CHUNK_DIGITS as u32) + carry;
            *digit = product as u64 & ((1 << DIGIT_BITS) - 1);
            carry = product >> DIGIT_BITS;
        }
    }
    strips
}

/// The digits of the chunks in a vector.
#[cfg(target_arch = "x86_64")]
const GROUP_DIGITS: usize = LANES * CHUNK_DIGITS;

/// A group ends two vectors of text. For the even chunks and for the odd ones, these are the places there of each chunk's digits
/// and of the byte before them.
#[cfg(target_arch = "x86_64")]
const SPREADING: [[u8; 64]; 2] = {
    let (mut places, mut byte) = ([[0; 64]; 2], 0);
    while byte < 128 {
        let (chunk, offset) = (byte / 16, byte % 16);
        places[chunk % 2][chunk / 2 * 16 + offset] = (127 - CHUNK_DIGITS * (chunk + 1) + offset) as u8;
        byte += 1;
    }
    places
};

/// The values of the chunks of at most [`GROUP_DIGITS`] digits, from the lowest.
#[cfg(target_arch = "x86_64")]
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn chunks_of(group: &[u8]) -> Lanes {
    const ALL_BUT_FIRST_OF_16: u64 = 0xfffe_fffe_fffe_fffe;
    let (end, present) = (group.as_ptr_range().end, !(u128::MAX >> group.len()));
    // SAFETY: the masks keep the loads within the group.
    let (front, back) = unsafe {
        let front = _mm512_maskz_loadu_epi8(present as u64, end.wrapping_sub(128).cast());
        (front, _mm512_maskz_loadu_epi8((present >> 64) as u64, end.wrapping_sub(64).cast()))
    };
    let fours = |places: &[u8; 64]| {
        let text = _mm512_maskz_permutex2var_epi8(ALL_BUT_FIRST_OF_16, front, vector_of(places), back);
        let pairs =
            _mm512_maddubs_epi16(_mm512_and_si512(text, _mm512_set1_epi8(0x0f)), _mm512_set1_epi16(1 << 8 | 10));
        _mm512_madd_epi16(pairs, _mm512_set1_epi32(1 << 16 | 100))
    };
    let fours = _mm512_packus_epi32(fours(&SPREADING[0]), fours(&SPREADING[1]));
    let eights = _mm512_madd_epi16(fours, _mm512_set1_epi32(1 << 16 | 10_000));
    let high = _mm512_mul_epu32(eights, _mm512_set1_epi64(100_000_000));
    Lanes::of(_mm512_add_epi64(high, _mm512_srli_epi64::<32>(eights)))
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512ifma")]
fn value(digits: &[u8], powers: &[Strip], out: &mut [u64]) {
    let mut chunks = [[0; LANES]; MAX_CHUNKS / LANES];
    for (chunks, group) in chunks.iter_mut().zip(digits.rchunks(GROUP_DIGITS)) {
        *chunks = chunks_of(group).0;
    }
    let chunks = &chunks.as_flattened()[..digits.len().div_ceil(CHUNK_DIGITS)];
    let (zero, mut out) = (_mm512_setzero_si512(), Columns::new(out));
    for strip in powers {
        let (mut low, mut high) = ([zero; VECTORS], [zero; VECTORS]);
        for (&chunk, row) in chunks.iter().skip(strip.first_power).zip(&strip.rows) {
            let factor = _mm512_set1_epi64(chunk as i64);
            for v in 0..VECTORS {
                low[v] = _mm512_madd52lo_epu64(low[v], factor, row[v].vector());
                high[v] = _mm512_madd52hi_epu64(high[v], factor, row[v].vector());
            }
        }
        for v in 0..VECTORS {
            out.push(low[v], high[v]);
        }
        if out.is_full() {
            break;
        }
    }
}
