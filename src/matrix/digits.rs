//! Big integers as rows of binary digits in floats, the form in which BLAS can work on them.

use super::Grid;
use crate::ffi::{Integer, ViewMut};
use crate::simd::{to_float, vectorized};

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

/// As [`split`] for many integers, each into a column of `digits`, from a place that begins a limb.
pub(crate) fn split_columns(entries: &[&Integer], width: u32, first: usize, digits: ViewMut<'_, f64>) {
    split_columns_into(entries, width, first, digits, |bits, sign| sign * to_float(bits as i64));
}

/// The same in any type, which `digit` makes of a digit's magnitude and sign.
///
/// The limbs are first set side by side, so that one shift serves a whole row.
pub(crate) fn split_columns_into<T>(
    entries: &[&Integer],
    width: u32,
    first: usize,
    digits: ViewMut<'_, T>,
    digit: impl Fn(u64, f64) -> T,
) {
    let (width, count) = (width as usize, entries.len());
    assert!((first * width).is_multiple_of(64) && digits.cols() == count, "digits do not match their integers");
    // An odd number of cache lines in a row spreads a column over the cache.
    let mut limbs = Grid::zeros(digits.rows() * width / 64 + 2, count.next_multiple_of(16) + 8);
    let mut signs = vec![0.0; count];
    let stride = limbs.cols();
    for (j, (x, sign)) in entries.iter().zip(&mut signs).enumerate() {
        *sign = f64::from(x.signum());
        x.with_limbs(|own| {
            for (place, &limb) in own.iter().skip(first * width / 64).take(limbs.rows()).enumerate() {
                limbs.data_mut()[place * stride + j] = limb;
            }
        });
    }
    vectorized(
        #[inline(always)]
        || {
            for (place, row) in digits.into_rows().enumerate() {
                let (limb, shift) = (place * width / 64, place * width % 64);
                let pairs = limbs.row(limb).iter().zip(limbs.row(limb + 1));
                for ((out, (low, high)), &sign) in row.iter_mut().zip(pairs).zip(&signs) {
                    *out = digit((low >> shift | high << 1 << (63 - shift)) & ((1 << width) - 1), sign);
                }
            }
        },
    );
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
