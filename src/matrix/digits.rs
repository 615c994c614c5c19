//! Big integers as rows of binary digits in floats, the form in which BLAS can work on them.

use crate::ffi::{Integer, ViewMut};
use crate::simd::tile::prefetch_all;
use crate::simd::{spans, to_float, vectorized};

/// The length of the longest of these integers, unless one is past 62 bits.
#[inline]
pub(crate) fn small_bits(row: &[Integer]) -> Option<u64> {
    let all = |row: &[Integer]| row.iter().fold(0, |all, x| all | x.word().unsigned_abs());
    let bits = 64
        - if row.len() < 32 {
            all(row)
        } else {
            vectorized(
                #[inline(always)]
                || all(row),
            )
        }
        .leading_zeros();
    (bits <= 62).then_some(bits.into())
}

/// Writes the integers as floats and returns true, if all are below 2⁵¹ in magnitude.
#[inline]
pub(crate) fn to_floats(row: &[Integer], out: &mut [f64]) -> bool {
    let all = vectorized(
        #[inline(always)]
        || {
            let mut all = 0;
            for (to, x) in out.iter_mut().zip(row) {
                (*to, all) = (to_float(x.word()), all | x.word().unsigned_abs());
            }
            all
        },
    );
    all < 1 << 51
}

/// Writes the digits of `x` in base `2^width` from place `first` on, each with the sign of `x`.
/// The width is at most 52.
#[inline]
pub(crate) fn split(x: &Integer, width: u32, first: usize, digits: &mut [f64]) {
    let (sign, mask) = (f64::from(x.signum()), (1u64 << width) - 1);
    x.with_limbs(|limbs| {
        let used = (64 * limbs.len()).div_ceil(width as usize).saturating_sub(first).min(digits.len());
        let mut bit = first * width as usize;
        for digit in &mut digits[..used] {
            let pair = u128::from(limbs[bit / 64]) | u128::from(*limbs.get(bit / 64 + 1).unwrap_or(&0)) << 64;
            *digit = sign * ((pair >> (bit % 64)) as u64 & mask) as i64 as f64;
            bit += width as usize;
        }
        digits[used..].fill(0.0);
    });
}

/// Writes the digits of `|x|` in base `2^width`, from the lowest, and then zeros. The width is below 64.
#[inline]
pub(crate) fn split_magnitude<'a>(x: &Integer, width: u32, digits: impl Iterator<Item = &'a mut u64>) {
    x.with_limbs(|limbs| {
        let limb = |at: usize| u128::from(limbs.get(at).copied().unwrap_or(0));
        for (digit, bit) in digits.zip((0..).step_by(width as usize)) {
            *digit = ((limb(bit / 64) | limb(bit / 64 + 1) << 64) >> (bit % 64)) as u64 & ((1 << width) - 1);
        }
    });
}

/// Cuts a few integers at a time into digits. Their limbs are first set side by side, so that one shift serves all of them.
#[derive(Default)]
pub(crate) struct Cutter {
    limbs: Vec<[u64; Self::WIDTH]>,
}

impl Cutter {
    pub(crate) const WIDTH: usize = 16;

    /// The digits of the magnitudes in base `2^width`, from a place that begins a limb. The width is below 64,
    /// and missing integers count as zero.
    pub(crate) fn cut(&mut self, entries: &[&Integer], width: u32, first: usize, places: &mut [[u64; Self::WIDTH]]) {
        let width = width as usize;
        assert!((first * width).is_multiple_of(64) && entries.len() <= Self::WIDTH, "not a tile of digits");
        let (skipped, count) = (first * width / 64, places.len() * width / 64 + 2);
        let part = |length: usize| length.min(skipped)..length.min(skipped + count);
        // The limbs of neighbours may lie far apart, and this way all come from memory at once.
        entries.iter().for_each(|x| x.with_limbs(|own| prefetch_all(&own[part(own.len())])));
        self.limbs.resize(count, Default::default());
        for j in 0..Self::WIDTH {
            entries.get(j).copied().unwrap_or(&Integer::ZERO).with_limbs(|own| {
                let own = &own[part(own.len())];
                self.limbs.iter_mut().zip(own).for_each(|(row, &limb)| row[j] = limb);
                self.limbs[own.len()..].iter_mut().for_each(|row| row[j] = 0);
            });
        }
        vectorized(
            #[inline(always)]
            || {
                for (place, row) in places.iter_mut().enumerate() {
                    let (limb, shift) = (place * width / 64, place * width % 64);
                    let (low, high) = (self.limbs[limb], self.limbs[limb + 1]);
                    for j in 0..Self::WIDTH {
                        row[j] = (low[j] >> shift | high[j] << 1 << (63 - shift)) & ((1 << width) - 1);
                    }
                }
            },
        );
    }
}

/// As [`split`] for many integers, each into a column of `digits`, from a place that begins a limb. The width is at most 51.
pub(crate) fn split_columns(entries: &[&Integer], width: u32, first: usize, mut digits: ViewMut<'_, f64>) {
    assert_eq!(digits.cols(), entries.len(), "digits do not match their integers");
    let (mut cutter, mut places) = (Cutter::default(), vec![[0; Cutter::WIDTH]; digits.rows()]);
    for columns in spans(entries.len(), Cutter::WIDTH) {
        let entries = &entries[columns.clone()];
        cutter.cut(entries, width, first, &mut places);
        let signs: [f64; Cutter::WIDTH] = std::array::from_fn(|j| entries.get(j).map_or(0, |x| x.signum()).into());
        vectorized(
            #[inline(always)]
            || {
                for (row, place) in digits.reborrow().block(.., columns).into_rows().zip(&places) {
                    let signed = std::array::from_fn(|j| signs[j] * to_float(place[j] as i64));
                    match row.first_chunk_mut::<{ Cutter::WIDTH }>() {
                        Some(whole) => *whole = signed,
                        None => row.copy_from_slice(&signed[..row.len()]),
                    }
                }
            },
        );
    }
}

/// `Σ digits[i]·2^(width·i)`, for digits of any sign below 2⁶² in magnitude. `limbs` is scratch space.
#[inline]
pub(crate) fn join(digits: impl Iterator<Item = i64>, width: u32, limbs: &mut Vec<u64>) -> Integer {
    limbs.clear();
    let (mut carry, mut limb, mut filled) = (0i64, 0u64, 0);
    for digit in digits {
        carry += digit;
        let low = carry as u64 & ((1 << width) - 1);
        carry >>= width;
        limb |= low << filled;
        filled += width;
        if filled >= 64 {
            limbs.push(limb);
            filled -= 64;
            limb = low >> (width - filled);
        }
    }
    let top = i128::from(carry) << filled | i128::from(limb);
    if limbs.is_empty() {
        return top.into();
    }
    limbs.extend([top as u64, (top >> 64) as u64]);
    Integer::from_twos_complement(limbs)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{EDGE_BITS, random_integer, rng};

    #[test]
    fn joining_scaled_digits_gives_the_scaled_integer() {
        let mut rng = rng(1);
        for (bits, width) in EDGE_BITS.into_iter().flat_map(|bits| [1, 16, 22, 32, 45].map(|width| (bits, width))) {
            let x = random_integer(bits, &mut rng);
            let mut digits = vec![0.5; bits.div_ceil(width.into()) as usize + 1];
            let (low, high) = digits.split_at_mut(1);
            split(&x, width, 0, low);
            split(&x, width, 1, high);
            assert_eq!(join(digits.iter().map(|&digit| digit as i64 * -1001), width, &mut Vec::new()), x * -1001);
        }
    }
}
