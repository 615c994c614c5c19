//! Long integers in digits of 52 bits, on AVX-512's integer multiply-add. It forms eight products at once, the low or the
//! high halves, and is about four times as fast as a schoolbook product in limbs.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use super::Level;

pub(crate) const DIGIT_BITS: u32 = 52;
pub(crate) const LANES: usize = 8;

/// The most digits in a number. A sum then has fewer than 2¹² halves of products, and fits a word.
pub(crate) const MAX_DIGITS: usize = 768;

/// A Montgomery product takes this many digits of a factor at a time.
pub(crate) const BLOCK: usize = 4;

/// One digit of each of several numbers.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(crate) struct Lanes(pub(crate) [u64; LANES]);

/// The witness that the CPU has the instructions, and the permutations of bytes that come with them.
#[derive(Clone, Copy)]
pub(crate) struct Ifma(());

impl Level {
    /// It goes with the highest level.
    #[inline]
    pub(crate) fn ifma(self) -> Option<Ifma> {
        #[cfg(target_arch = "x86_64")]
        if let Self::Vnni(_) = self {
            let has_both = is_x86_feature_detected!("avx512ifma") && is_x86_feature_detected!("avx512vbmi");
            return has_both.then_some(Ifma(()));
        }
        None
    }
}

#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
impl Ifma {
    /// `a = a·b/R` modulo `m` in each lane (Montgomery, 1985), where `R` is the base to the length of `a`, a multiple of [`BLOCK`].
    /// `b` and `m` have [`BLOCK`] zeros more at either end, and `inverse·m ≡ −1` modulo the base. If `a < 2m ≤ R` and `b ≤ R/2`,
    /// the result is below `2m` too.
    pub(crate) fn montgomery_product(self, a: &mut [Lanes], b: &[Lanes], m: &[Lanes], inverse: u64) {
        assert!(a.len() <= MAX_DIGITS && a.len().is_multiple_of(BLOCK), "not a length for a Montgomery product");
        assert!(b.len() == a.len() + 2 * BLOCK && m.len() == b.len(), "shapes do not match in a product");
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the witness shows that the CPU has the features.
        unsafe {
            montgomery_product(a, b, m, inverse);
        }
    }
}

#[cfg(target_arch = "x86_64")]
impl Lanes {
    #[inline(always)]
    pub(super) fn vector(self) -> __m512i {
        // SAFETY: both are eight plain words.
        unsafe { std::mem::transmute(self) }
    }

    #[inline(always)]
    pub(super) fn of(vector: __m512i) -> Self {
        // SAFETY: as above.
        unsafe { std::mem::transmute(vector) }
    }
}

/// Adds the product of a few digits and a number with zeros at both ends. No carry is passed on.
#[cfg(target_arch = "x86_64")]
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn add_product(sums: &mut [Lanes], few: &[Lanes; BLOCK], padded: &[Lanes]) {
    for (sum, window) in sums.iter_mut().zip(padded.array_windows::<{ BLOCK + 1 }>()) {
        let (mut low, mut high) = (sum.vector(), _mm512_setzero_si512());
        for i in 0..BLOCK {
            low = _mm512_madd52lo_epu64(low, few[i].vector(), window[BLOCK - i].vector());
            high = _mm512_madd52hi_epu64(high, few[i].vector(), window[BLOCK - i - 1].vector());
        }
        *sum = Lanes::of(_mm512_add_epi64(low, high));
    }
}

/// Makes digits of all the sums but the last, which takes the carry.
#[cfg(target_arch = "x86_64")]
#[inline]
#[target_feature(enable = "avx512f")]
fn carry(sums: &mut [Lanes]) {
    let mask = _mm512_set1_epi64((1 << DIGIT_BITS) - 1);
    for i in 1..sums.len() {
        let below = sums[i - 1].vector();
        sums[i - 1] = Lanes::of(_mm512_and_si512(below, mask));
        sums[i] = Lanes::of(_mm512_add_epi64(sums[i].vector(), _mm512_srli_epi64::<DIGIT_BITS>(below)));
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512ifma")]
fn montgomery_product(a: &mut [Lanes], b: &[Lanes], m: &[Lanes], inverse: u64) {
    let mut sums = vec![Lanes::default(); 2 * a.len()];
    let (zero, inverse) = (_mm512_setzero_si512(), _mm512_set1_epi64(inverse as i64));
    for (block, few) in a.as_chunks::<BLOCK>().0.iter().enumerate() {
        let sums = &mut sums[block * BLOCK..];
        add_product(sums, few, b);
        // The multiple of m that clears the lowest digits, found on a copy of those.
        let (mut lowest, mut multiple) = ([zero; BLOCK + 1], [Lanes::default(); BLOCK]);
        (0..BLOCK).for_each(|i| lowest[i] = sums[i].vector());
        for i in 0..BLOCK {
            let digit = _mm512_madd52lo_epu64(zero, lowest[i], inverse);
            for j in i..BLOCK {
                lowest[j] = _mm512_madd52lo_epu64(lowest[j], digit, m[BLOCK + j - i].vector());
                lowest[j + 1] = _mm512_madd52hi_epu64(lowest[j + 1], digit, m[BLOCK + j - i].vector());
            }
            lowest[i + 1] = _mm512_add_epi64(lowest[i + 1], _mm512_srli_epi64::<DIGIT_BITS>(lowest[i]));
            multiple[i] = Lanes::of(digit);
        }
        add_product(sums, &multiple, m);
        carry(&mut sums[..=BLOCK]);
    }
    a.copy_from_slice(&sums[a.len()..]);
    carry(a);
}
