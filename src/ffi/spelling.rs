//! Writes long integers in decimal. The binary digits of a number, times a table of the powers of 2 in decimal, give its decimal
//! digits up to carries. Vector lanes take that product several times faster than GMP divides.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use gmp_mpfr_sys::gmp;

use super::{Divisor, Integer};
use crate::simd::vectorized;
use crate::tuning::SPELLED_BEFORE_TABLE;

/// A binary digit has this many bits, and a decimal group this many digits.
const DIGIT_BITS: usize = 28;
const GROUP_DIGITS: usize = 8;
const GROUP: u64 = 10u64.pow(GROUP_DIGITS as u32);

/// The tables are for up to 2⁰, 2¹, … binary digits. The largest takes 600 kB.
const TABLES: usize = 10;
const MOST_DIGITS: usize = 1 << (TABLES - 1);

// A sum of products and a carry fit a word.
const _: () = assert!((MOST_DIGITS as u128 + 1) * ((GROUP as u128) << DIGIT_BITS) < 1 << 64);

/// Up to this many limbs, plain divisions are done before the product is set up.
const FEW_LIMBS: usize = 4;

/// The sums for this many groups stay in registers.
const LANES: usize = 32;

/// Longer numbers are first divided by `10^(LEAF_DIGITS·2ᵏ)`, for `k` below `SPLITS`. GMP takes longer ones still, since
/// the powers are kept for good. Tests take fewer, so as to reach those quickly.
const LEAF_DIGITS: usize = 4096;
const SPLITS: usize = if cfg!(test) { 6 } else { 11 };

/// [`LANES`] successive groups of the powers of 2²⁸, from the first power that reaches them.
struct Strip {
    first: usize,
    powers: Vec<[u32; LANES]>,
}

/// Appends the digits of `|x|`, which is not zero. Each half is shorter than `x`, so the recursion ends.
pub(super) fn append_digits(x: &Integer, out: &mut Vec<u8>) {
    if x.bits() <= 64 * FEW_LIMBS as u64 {
        return x.with_limbs(|limbs| by_division(limbs, out));
    }
    let count = (x.bits() as usize).div_ceil(DIGIT_BITS);
    if count <= MOST_DIGITS {
        match table_for(count) {
            Some(table) => by_table(x, table, out),
            None => by_gmp(x, out),
        }
        return;
    }
    // `x` has more digits than this, which is at least `LEAF_DIGITS`.
    let fewer_digits = ((x.bits() - 1) as f64 * std::f64::consts::LOG10_2) as usize - 1;
    let split = (fewer_digits / LEAF_DIGITS).ilog2() as usize;
    static POWERS: [OnceLock<Divisor>; SPLITS] = [const { OnceLock::new() }; SPLITS];
    let Some(power) = POWERS.get(split) else { return by_gmp(x, out) };
    let low_digits = LEAF_DIGITS << split;
    let power = power.get_or_init(|| Divisor::new(Integer::from(10).pow(low_digits as u64)));
    let (high, low) = power.divide(&x.abs());
    append_digits(&high, out);
    let start = out.len();
    if !low.is_zero() {
        append_digits(&low, out);
    }
    let zeros = low_digits - (out.len() - start);
    out.splice(start..start, std::iter::repeat_n(b'0', zeros));
}

/// Takes two groups at a time off the end.
fn by_division(limbs: &[u64], out: &mut Vec<u8>) {
    const PAIR: u128 = (GROUP * GROUP) as u128;
    let mut rest: [u64; FEW_LIMBS] = std::array::from_fn(|at| limbs.get(at).copied().unwrap_or(0));
    let mut used = limbs.len();
    let mut text = [[0; GROUP_DIGITS]; 2 * (FEW_LIMBS + 1)];
    let mut first = text.len();
    while used > 0 {
        let mut remainder = 0;
        for limb in rest[..used].iter_mut().rev() {
            let dividend = u128::from(remainder) << 64 | u128::from(*limb);
            *limb = (dividend / PAIR) as u64;
            remainder = (dividend as u64).wrapping_sub(limb.wrapping_mul(PAIR as u64));
        }
        used -= usize::from(rest[used - 1] == 0);
        first -= 2;
        text[first] = spelled_group((remainder / GROUP) as u32);
        text[first + 1] = spelled_group((remainder % GROUP) as u32);
    }
    let digits = text[first..].as_flattened();
    out.extend_from_slice(&digits[leading_zeros(digits)..]);
}

/// A table for this many binary digits, once enough numbers have wanted it.
fn table_for(count: usize) -> Option<&'static [Strip]> {
    static KEPT: [OnceLock<Vec<Strip>>; TABLES] = [const { OnceLock::new() }; TABLES];
    static REQUESTS: [AtomicUsize; TABLES] = [const { AtomicUsize::new(0) }; TABLES];
    let size = count.next_power_of_two().ilog2() as usize;
    let is_due = KEPT[size].get().is_some() || REQUESTS[size].fetch_add(1, Relaxed) >= SPELLED_BEFORE_TABLE;
    is_due.then(|| &KEPT[size].get_or_init(|| table(1 << size))[..])
}

fn table(count: usize) -> Vec<Strip> {
    let mut strips = Vec::new();
    let mut power = vec![1u32];
    for exponent in 0..count {
        for (at, groups) in power.chunks(LANES).enumerate() {
            if at == strips.len() {
                strips.push(Strip { first: exponent, powers: Vec::with_capacity(count - exponent) });
            }
            strips[at].powers.push(std::array::from_fn(|lane| groups.get(lane).copied().unwrap_or(0)));
        }
        let mut carry = 0;
        for group in &mut power {
            carry += u64::from(*group) << DIGIT_BITS;
            *group = take_group(&mut carry);
        }
        while carry > 0 {
            power.push(take_group(&mut carry));
        }
    }
    strips
}

#[inline(always)]
fn take_group(carry: &mut u64) -> u32 {
    let group = *carry % GROUP;
    *carry /= GROUP;
    group as u32
}

fn by_table(x: &Integer, table: &[Strip], out: &mut Vec<u8>) {
    let count = (x.bits() as usize).div_ceil(DIGIT_BITS);
    let digits: Vec<u32> = x.with_limbs(|limbs| (0..count).map(|at| binary_digit(limbs, at)).collect());
    // A group holds a little over 26.5 bits.
    let groups = (2 * x.bits() as usize).div_ceil((GROUP * GROUP).ilog2() as usize);
    let start = out.len();
    out.resize(start + GROUP_DIGITS * groups, 0);
    let mut carry = 0;
    let mut strips = table.iter();
    vectorized(
        #[inline(always)]
        || {
            for places in out[start..].as_chunks_mut().0.rchunks_mut(LANES) {
                let sums = match strips.next() {
                    Some(strip) => strip.times(&digits),
                    None => [0; LANES],
                };
                let mut groups = [0; LANES];
                for (group, sum) in groups[..places.len()].iter_mut().rev().zip(sums) {
                    carry += sum;
                    *group = take_group(&mut carry);
                }
                for (place, group) in places.iter_mut().zip(groups) {
                    *place = spelled_group(group);
                }
            }
        },
    );
    drop_zeros(out, start);
}

#[inline(always)]
fn binary_digit(limbs: &[u64], at: usize) -> u32 {
    let (limb, shift) = (at * DIGIT_BITS / 64, at * DIGIT_BITS % 64);
    let pair = u128::from(limbs[limb]) | u128::from(limbs.get(limb + 1).copied().unwrap_or(0)) << 64;
    (pair >> shift) as u32 % (1 << DIGIT_BITS)
}

impl Strip {
    #[inline(always)]
    fn times(&self, digits: &[u32]) -> [u64; LANES] {
        let mut sums = [0; LANES];
        for (&digit, power) in digits.get(self.first..).unwrap_or_default().iter().zip(&self.powers) {
            // This keeps the compiler from vectorizing across the digits, by gathers, in place of across the lanes.
            std::hint::black_box(());
            for lane in 0..LANES {
                sums[lane] += u64::from(digit) * u64::from(power[lane]);
            }
        }
        sums
    }
}

#[inline(always)]
fn spelled_group(group: u32) -> [u8; GROUP_DIGITS] {
    (digits_of(group) | ASCII_ZEROS).to_le_bytes()
}

pub(crate) const ASCII_ZEROS: u64 = 0x3030_3030_3030_3030;

/// The eight digits of a value below 10⁸, the first in the lowest byte. It is split into fours, pairs and digits, in all lanes
/// at once; the multipliers divide by 100 exactly below 10⁴, and by 10 below 100.
#[inline(always)]
pub(crate) fn digits_of(value: u32) -> u64 {
    let fours = u64::from(value / 10_000) | u64::from(value % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((pairs * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | (pairs - 10 * tens) << 8
}

fn by_gmp(x: &Integer, out: &mut Vec<u8>) {
    let start = out.len();
    let mut limbs = x.with_limbs(<[u64]>::to_vec);
    out.resize(start + 20 * limbs.len() + 2, 0);
    // SAFETY: a limb gives at most 20 digits and GMP asks for one more. It clobbers our copy of the
    // limbs, whose top one is not zero.
    let used = unsafe { gmp::mpn_get_str(out[start..].as_mut_ptr(), 10, limbs.as_mut_ptr(), limbs.len() as _) };
    out.truncate(start + used);
    out[start..].iter_mut().for_each(|digit| *digit += b'0');
    drop_zeros(out, start);
}

fn drop_zeros(out: &mut Vec<u8>, start: usize) {
    out.drain(start..start + leading_zeros(&out[start..]));
}

fn leading_zeros(digits: &[u8]) -> usize {
    digits.iter().take_while(|&&digit| digit == b'0').count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random_integer, rng};

    fn spelled(write: impl FnOnce(&mut Vec<u8>)) -> String {
        let mut out = b"0".to_vec();
        write(&mut out);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn each_table_agrees_with_gmp_up_to_its_last_digit() {
        for count in (0..TABLES).map(|size| 1 << size) {
            let (table, most) = (table(count), (count * DIGIT_BITS) as u64);
            for bits in (most / 2..most).step_by(count.div_ceil(8)).chain([most]) {
                let power_of_ten = Integer::from(10).pow(bits * 3 / 10);
                let ones = Integer::ONE.shifted_left(bits) - 1;
                for x in [random_integer(bits - 1, &mut rng(bits)).abs() + 1, ones, &power_of_ten - 1, power_of_ten] {
                    assert_eq!(spelled(|out| by_table(&x, &table, out)), spelled(|out| by_gmp(&x, out)));
                }
            }
        }
    }

    #[test]
    fn so_does_division() {
        for bits in 2..=64 * FEW_LIMBS as u64 {
            for x in [random_integer(bits - 1, &mut rng(bits)).abs() + 1, Integer::ONE.shifted_left(bits) - 1] {
                assert_eq!(spelled(|out| append_digits(&x, out)), spelled(|out| by_gmp(&x, out)));
            }
        }
    }

    #[test]
    fn runs_of_nines_and_zeros_come_out_whole() {
        let around_splits = [0, 1, 2, SPLITS].into_iter().flat_map(|k| (LEAF_DIGITS << k) - 1..(LEAF_DIGITS << k) + 4);
        for digits in (19..100).chain(4310..4320).chain(around_splits) {
            let power = Integer::from(10).pow(digits as u64);
            assert_eq!((&power - 1).to_string(), "9".repeat(digits));
            assert_eq!((-&power).to_string(), format!("-1{}", "0".repeat(digits)));
            assert_eq!((power + 1).to_string(), format!("1{}1", "0".repeat(digits - 1)));
        }
    }
}
