//! Big integers as rows of binary digits in floats, the form in which BLAS can work on them.

use crate::ffi::Integer;

/// Writes the digits of `x` in base `2^width` from place `first` on, each with the sign of `x`.
/// The width is at most 52.
#[inline]
pub(crate) fn split(x: &Integer, width: u32, first: usize, digits: &mut [f64]) {
    let (sign, mask) = (f64::from(x.signum()), (1u64 << width) - 1);
    x.with_limbs(|limbs| {
        let used = (64 * limbs.len()).div_ceil(width as usize).saturating_sub(first).min(digits.len());
        for (place, digit) in digits[..used].iter_mut().enumerate() {
            let bit = (first + place) * width as usize;
            let pair = u128::from(limbs[bit / 64]) | u128::from(*limbs.get(bit / 64 + 1).unwrap_or(&0)) << 64;
            *digit = sign * ((pair >> (bit % 64)) as u64 & mask) as i64 as f64;
        }
        digits[used..].fill(0.0);
    });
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
