//! Reads decimal integers: short ones by Horner's rule or in vectors, with no allocation but that of the result, and longer ones
//! in halves.

use std::sync::OnceLock;

use super::Integer;
use crate::simd::ifma::Ifma;
use crate::simd::{Level, decimal};

/// Digits are taken in chunks of this many, the most that a limb holds.
const CHUNK_DIGITS: usize = 19;
const CHUNK: u64 = 10u64.pow(CHUNK_DIGITS as u32);

/// Horner's rule takes up to this many chunks.
const MAX_CHUNKS: usize = 32;

/// A longer run is split at `LEAF_DIGITS·2ᵏ` digits from its end, for `k` below `SPLITS`. Past that, GMP is as fast.
const LEAF_DIGITS: usize = MAX_CHUNKS / 2 * CHUNK_DIGITS;
const SPLITS: usize = 10;

/// The value of eight digits from 0 to 9, of which the lowest byte is the first: pairs, then fours, then all.
#[inline(always)]
pub(crate) fn eight_digits(digits: u64) -> u64 {
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// The value of the ASCII digits of at most one chunk.
#[inline(always)]
fn chunk_value(digits: &[u8]) -> u64 {
    let (first, eights) = digits.as_rchunks();
    let start = first.iter().fold(0, |value, digit| 10 * value + u64::from(digit & 0x0f));
    let next = |value, &eight| 100_000_000 * value + eight_digits(u64::from_le_bytes(eight) & 0x0f0f_0f0f_0f0f_0f0f);
    eights.iter().fold(start, next)
}

/// The value of a run of ASCII digits, or `None` if it is too long.
#[inline]
pub(super) fn value_of(digits: &[u8]) -> Option<Integer> {
    value_at(Level::best(), digits)
}

#[inline]
fn value_at(level: Level, digits: &[u8]) -> Option<Integer> {
    const FEW_CHUNKS: usize = 8;
    let chunks = digits.len().div_ceil(CHUNK_DIGITS);
    if chunks <= FEW_CHUNKS {
        return Some(horner(digits, &mut [0; FEW_CHUNKS + 1]));
    }
    match level.ifma() {
        Some(ifma) if digits.len() <= decimal::MAX_DIGITS => Some(in_vectors(ifma, digits)),
        None if chunks <= MAX_CHUNKS => Some(horner(digits, &mut [0; MAX_CHUNKS + 1])),
        _ => in_halves(level, digits),
    }
}

fn in_vectors(ifma: Ifma, digits: &[u8]) -> Integer {
    let limbs = &mut [0; decimal::limbs_for(decimal::MAX_DIGITS)][..decimal::limbs_for(digits.len())];
    ifma.decimal_value(digits, limbs);
    Integer::from_limbs(false, &limbs[..limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1)])
}

/// The low part has from a third to two thirds of the digits, so the recursion ends. Only the fives of a power of ten need a product.
fn in_halves(level: Level, digits: &[u8]) -> Option<Integer> {
    static POWERS: [OnceLock<Integer>; SPLITS] = [const { OnceLock::new() }; SPLITS];
    let split = (digits.len() * 2 / 3 / LEAF_DIGITS).ilog2() as usize;
    let low_digits = LEAF_DIGITS << split;
    let power = POWERS.get(split)?.get_or_init(|| Integer::from(5).pow(low_digits as u64));
    let (high, low) = digits.split_at(digits.len() - low_digits);
    Some((value_at(level, high)? * power).shifted_left(low_digits as u64) + value_at(level, low)?)
}

/// `limbs` must have room for one more than the whole chunks.
#[inline(always)]
fn horner(digits: &[u8], limbs: &mut [u64]) -> Integer {
    let (first, chunks) = digits.as_rchunks::<CHUNK_DIGITS>();
    limbs[0] = chunk_value(first);
    let mut used = 1;
    for chunk in chunks {
        let mut carry = chunk_value(chunk);
        for limb in &mut limbs[..used] {
            (*limb, carry) = limb.carrying_mul(CHUNK, carry);
        }
        limbs[used] = carry;
        used += usize::from(carry != 0);
    }
    Integer::from_limbs(false, &limbs[..used])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random_integer, rng};

    #[test]
    fn every_length_of_chunk_is_read_whole() {
        let around_splits =
            [0, 1, 2, SPLITS - 1].map(|k| 3 * (LEAF_DIGITS << k)).into_iter().flat_map(|at| at - 1..=at);
        for digits in (1..200).chain(605..612).chain(around_splits) {
            let power = Integer::from(10).pow(digits as u64);
            assert_eq!(Integer::from_digits("9".repeat(digits).as_bytes()), Some(power - 1));
            assert_eq!(Integer::from_digits(("0".repeat(digits - 1) + "7").as_bytes()), Some(7.into()));
            let x = random_integer(digits as u64 * 10 / 3, &mut rng(1));
            assert_eq!(x.to_string().parse::<Integer>().unwrap(), x);
        }
    }

    #[test]
    fn every_level_reads_what_gmp_does_at_every_length() {
        let text = random_integer(14_000, &mut rng(2)).abs().to_string().into_bytes();
        for length in 1..=decimal::MAX_DIGITS + 130 {
            let (nines, mut gapped) = (vec![b'9'; length], text[..length].to_vec());
            gapped[length / 3..].fill(b'0');
            for digits in [&text[length % 61..][..length], &nines, &gapped] {
                let expected = Some(Integer::from_many_digits(digits));
                assert!(
                    [Level::Portable, Level::best()].iter().all(|&level| value_at(level, digits) == expected),
                    "{length}"
                );
            }
        }
    }
}
