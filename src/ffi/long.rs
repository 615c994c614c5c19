//! Products and quotients of long integers, for which our vector loops are faster than GMP.

use flint3_sys as sys;

use super::Integer;
use super::karatsuba::{self, Transforms};
use crate::simd::Level;
use crate::tuning::kernels::{
    BARRETT_MIN_LIMBS, HALVED_LIMBS, NEWTON_MIN_LIMBS, fused_is_faster, transforms_are_faster, transforms_beat_fused,
};

/// The product, unless GMP should take it.
#[inline(always)]
fn in_vectors(a: &Integer, b: &Integer) -> Option<Integer> {
    let length = |x: &Integer| x.with_limbs(<[u64]>::len);
    if fused_is_faster([length(a), length(b)]) { long_product(a, b) } else { None }
}

#[inline(never)]
fn long_product(a: &Integer, b: &Integer) -> Option<Integer> {
    let limbs = a.with_limbs(|a| b.with_limbs(|b| product_of_limbs(a, b)))?;
    let used = limbs.len() - usize::from(limbs.last() == Some(&0));
    Some(Integer::from_limbs(a.is_negative() != b.is_negative(), &limbs[..used]))
}

fn product_of_limbs(a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
    let (level, lengths) = (Level::best(), [a.len(), b.len()]);
    match level.ifma() {
        Some(ifma) if !transforms_beat_fused(lengths) => Some(karatsuba::product(ifma, a, b)),
        _ => transforms_are_faster(lengths).then(|| level.long_product(a, b))?.or_else(|| {
            let transforms = Transforms::at(level).filter(|_| HALVED_LIMBS.contains(&a.len().min(b.len())));
            transforms.map(|transforms| karatsuba::product(transforms, a, b))
        }),
    }
}

/// Declares a stand-in for a FLINT function, which has the same contract. `$finish` takes the place of the result and the product.
macro_rules! with_long_products {
    ($name:ident, $flint:path, $finish:expr) => {
        pub(super) unsafe extern "C" fn $name(out: *mut sys::fmpz, a: *const sys::fmpz, b: *const sys::fmpz) {
            // SAFETY: the pointers are valid fmpz values, which is what an `Integer` is. `out` may be `a` or `b`, so it is
            // borrowed only after they have been read.
            unsafe {
                match in_vectors(&*a.cast(), &*b.cast()) {
                    Some(product) => $finish(&mut *out.cast::<Integer>(), product),
                    None => $flint(out, a, b),
                }
            }
        }
    };
}

with_long_products!(mul, sys::fmpz_mul, |out: &mut Integer, product| *out = product);
with_long_products!(add_mul, sys::fmpz_addmul, std::ops::AddAssign::add_assign);
with_long_products!(sub_mul, sys::fmpz_submul, std::ops::SubAssign::sub_assign);

/// A positive number that divides many others. If it is long, each division is two products (Barrett, 1986).
pub(crate) struct Divisor {
    value: Integer,
    /// The [`reciprocal`] of a long value.
    reciprocal: Option<Integer>,
}

/// `2^(2n)/value` to within 3, for a positive value of `n` bits.
///
/// That of the top `h` bits is off by a share of less than `2^(3 − h)`. A step of Newton's iteration squares the share, which leaves
/// less than 1/4, and the two truncations add less than 2.
fn reciprocal(value: &Integer) -> Integer {
    const GUARD_BITS: u64 = 8;
    let bits = value.bits();
    if bits < 64 * NEWTON_MIN_LIMBS {
        return Integer::ONE.shifted_left(2 * bits).div_floor(value);
    }
    let top = bits / 2 + GUARD_BITS;
    let rough = reciprocal(&value.shifted_right(bits - top));
    let error = Integer::ONE.shifted_left(bits + top) - value * &rough;
    rough.shifted_left(bits - top) + (rough * error.shifted_right(top - GUARD_BITS)).shifted_right(top + GUARD_BITS)
}

impl Divisor {
    pub(crate) fn new(value: Integer) -> Self {
        assert!(value > 0, "a divisor is not positive");
        let (level, limbs) = (Level::best(), value.with_limbs(<[u64]>::len));
        let is_long = match level.ifma() {
            Some(_) => limbs >= BARRETT_MIN_LIMBS,
            None => level != Level::Portable && transforms_are_faster([limbs; 2]),
        };
        let reciprocal = is_long.then(|| reciprocal(&value));
        Self { value, reciprocal }
    }

    pub(crate) fn value(&self) -> &Integer {
        &self.value
    }

    /// The quotient rounded down, and the remainder. The products only propose a quotient, and a short division mends it.
    pub(crate) fn divide(&self, x: &Integer) -> (Integer, Integer) {
        let (bits, length) = (self.value.bits(), x.bits());
        let (mut quotient, mut rest) = (Integer::ZERO, x.clone());
        if let Some(reciprocal) = self.reciprocal.as_ref().filter(|_| length > bits) {
            let Some(dropped) = (2 * bits).checked_sub(length) else { return self.divide_in_halves(x) };
            // A short quotient needs only the top of the reciprocal.
            quotient = (x.shifted_right(bits) * reciprocal.shifted_right(dropped)).shifted_right(bits - dropped);
            rest.sub_mul(&quotient, &self.value);
        }
        let (more, rest) = rest.checked_div_rem(&self.value).expect("a divisor is positive");
        if rest.is_negative() { (quotient + more - 1, rest + &self.value) } else { (quotient + more, rest) }
    }

    /// For over twice the divisor's length. Both dividends are shorter than `x`, so the recursion ends.
    fn divide_in_halves(&self, x: &Integer) -> (Integer, Integer) {
        let bits = self.value.bits();
        let low_bits = x.bits() / bits / 2 * bits;
        let high = x.shifted_right(low_bits);
        let (upper, carried) = self.divide(&high);
        let (lower, rest) = self.divide(&((carried - high).shifted_left(low_bits) + x));
        (upper.shifted_left(low_bits) + lower, rest)
    }

    /// The remainder in `[0, value)`.
    pub(crate) fn remainder(&self, x: &Integer) -> Integer {
        if self.reciprocal.is_some() { self.divide(x).1 } else { x.modulo(&self.value) }
    }

    /// The same in place.
    pub(crate) fn reduce(&self, x: &mut Integer) {
        if self.reciprocal.is_some() { *x = self.divide(x).1 } else { x.reduce(&self.value) }
    }

    /// Divides a multiple.
    pub(crate) fn divide_exactly(&self, x: &mut Integer) {
        if self.reciprocal.is_some() { *x = self.divide(x).0 } else { x.divide_exactly(&self.value) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random_integer, rng};

    fn by_gmp(a: &Integer, b: &Integer) -> Integer {
        a.binary(b, |_, _| None, sys::fmpz_mul)
    }

    fn ones(limbs: u64) -> Integer {
        Integer::ONE.shifted_left(64 * limbs) - 1
    }

    #[test]
    fn every_level_agrees_with_gmp_up_to_the_largest_coefficients() {
        let rng = &mut rng(1);
        for (a_limbs, b_limbs) in [(1, 1), (7, 5), (190, 195), (193, 195), (1000, 47), (49_152, 49_152)] {
            let random = [a_limbs, b_limbs].map(|limbs| random_integer(64 * limbs, rng).abs());
            for [a, b] in [random, [ones(a_limbs), ones(b_limbs)]] {
                for level in Level::available() {
                    let limbs = a.with_limbs(|a| b.with_limbs(|b| level.long_product(a, b)));
                    let expected = (level != Level::Portable).then(|| by_gmp(&a, &b));
                    assert!(limbs.map(|limbs| Integer::from_twos_complement(&[&limbs[..], &[0]].concat())) == expected);
                }
            }
        }
        assert!(Level::best().long_product(&[1; 49_155], &[1; 49_155]).is_none());
    }

    #[test]
    fn so_do_the_fused_products_at_any_lengths_and_through_long_carries() {
        let (Some(ifma), rng) = (Level::best().ifma(), &mut rng(4)) else { return };
        let lengths = (1..42).chain([103, 207, 208, 209, 211, 415, 417, 1000]);
        for (a_limbs, b_limbs) in lengths.clone().flat_map(|a| lengths.clone().map(move |b| (a, b))) {
            let random = [a_limbs, b_limbs].map(|limbs| random_integer(64 * limbs, rng).abs());
            for [a, b] in [random, [ones(a_limbs), ones(b_limbs)], [ones(a_limbs), ones(b_limbs) + 2]] {
                let limbs = a.with_limbs(|a| b.with_limbs(|b| karatsuba::product(ifma, a, b)));
                assert!(Integer::from_twos_complement(&[&limbs[..], &[0]].concat()) == by_gmp(&a, &b));
            }
        }
    }

    #[test]
    fn long_products_keep_their_signs_and_may_overwrite_a_factor() {
        let rng = &mut rng(2);
        for (a_sign, b_sign) in [(1, 1), (1, -1), (-1, -1)] {
            let (a, b) = (random_integer(50_000, rng).abs() * a_sign, random_integer(40_001, rng).abs() * b_sign);
            let (expected, mut sum) = (by_gmp(&a, &b), Integer::from(5));
            sum.add_mul(&a, &b);
            assert!(sum == &expected + 5);
            sum.sub_mul(&b, &a);
            assert!(sum == 5 && &a * &b == expected && a * b == expected);
        }
    }

    #[test]
    fn products_past_the_longest_transform_are_halved() {
        let rng = &mut rng(5);
        for (a_limbs, b_limbs) in [(49_155, 49_155), (120_001, 9000), (70_000, 110_001)] {
            let random = [a_limbs, b_limbs].map(|limbs| random_integer(64 * limbs, rng));
            for [a, b] in [random, [ones(a_limbs), ones(b_limbs)]] {
                assert_eq!(long_product(&a, &b).is_some(), Level::best() != Level::Portable);
                assert!(&a * &b == by_gmp(&a, &b));
            }
        }
    }

    #[test]
    fn a_reciprocal_is_within_three_after_any_number_of_steps() {
        let rng = &mut rng(6);
        for limbs in [1, NEWTON_MIN_LIMBS, 2 * NEWTON_MIN_LIMBS + 1, 37 * NEWTON_MIN_LIMBS] {
            for value in
                [ones(limbs), ones(limbs) + 1, ones(limbs) + ones(limbs / 2), random_integer(64 * limbs, rng).abs()]
            {
                let exact = Integer::ONE.shifted_left(2 * value.bits()).div_floor(&value);
                assert!((reciprocal(&value) - exact).abs() <= 2, "{limbs} limbs");
            }
        }
    }

    #[test]
    fn a_divisor_of_any_length_takes_any_dividend() {
        let rng = &mut rng(3);
        for value in [7.into(), ones(600), ones(600) + 1, random_integer(50_000, rng).abs()] {
            let divisor = Divisor::new(value.clone());
            let random = [
                3,
                value.bits() + 1,
                70_000,
                2 * value.bits(),
                2 * value.bits() + 1,
                3 * value.bits(),
                150_000,
                900_000,
            ]
            .map(|bits| random_integer(bits, rng));
            for x in random.into_iter().chain([&value * &value, &value * &value - 1]).flat_map(|x| [-&x, x]) {
                assert!(divisor.divide(&x) == (x.div_floor(&value), x.modulo(&value)));
                assert!(divisor.remainder(&x) == x.modulo(&value));
                let (mut reduced, mut multiple) = (x.clone(), &x * &value);
                divisor.reduce(&mut reduced);
                divisor.divide_exactly(&mut multiple);
                assert!(reduced == x.modulo(&value) && multiple == x);
            }
        }
    }
}
