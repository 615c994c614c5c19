//! Ring operations and divisions on [`Integer`], with word-size values handled inline.

use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use flint3_sys as sys;
use gmp_mpfr_sys::gmp;

use super::View;
use super::cleanup::with_flint;
use super::integer::{Integer, SMALL_MAX};
use super::long;

/// A FLINT function `f(out, a, b)` that allows `out` to be `a`.
pub(super) type Binary = unsafe extern "C" fn(*mut sys::fmpz, *const sys::fmpz, *const sys::fmpz);

/// Powers are refused past this many bits, far below the size at which GMP aborts.
const MAX_POWER_BITS: u64 = 1 << 32;

#[inline]
fn in_a_word(a: &Integer, b: &Integer, word: impl FnOnce(i64, i64) -> Option<i64>) -> Option<i64> {
    word(a.small()?, b.small()?).filter(|value| (-SMALL_MAX..=SMALL_MAX).contains(value))
}

impl Integer {
    /// `word` where it gives an answer, and otherwise `flint`, whose preconditions the caller has checked.
    #[inline]
    pub(super) fn binary(&self, other: &Self, word: impl FnOnce(i64, i64) -> Option<i64>, flint: Binary) -> Self {
        // SAFETY: the three pointers are valid fmpz values.
        in_a_word(self, other, word).map_or_else(|| Self::build(|out| unsafe { flint(out, &self.0, &other.0) }), Self)
    }

    #[inline]
    fn update(&mut self, other: &Self, word: impl FnOnce(i64, i64) -> Option<i64>, flint: Binary) {
        match in_a_word(self, other, word) {
            Some(value) => self.0 = value,
            None => {
                let this = &raw mut self.0;
                // SAFETY: the pointers are valid fmpz values, and a `Binary` allows the aliasing.
                with_flint(|| unsafe { flint(this, this, &other.0) });
            }
        }
    }

    #[inline]
    fn accumulate(&mut self, a: &Self, b: &Self, word: impl FnOnce(i64, i64) -> Option<i64>, flint: Binary) {
        match in_a_word(a, b, |a, b| word(self.small()?, a.checked_mul(b)?)) {
            Some(value) => self.0 = value,
            // SAFETY: the three pointers are valid fmpz values.
            None => with_flint(|| unsafe { flint(&mut self.0, &a.0, &b.0) }),
        }
    }

    /// `self = a·b`, in the memory that it has.
    #[inline]
    pub(crate) fn set_product(&mut self, a: &Self, b: &Self) {
        match in_a_word(a, b, i64::checked_mul) {
            Some(value) => *self = Self(value),
            // SAFETY: the three pointers are valid fmpz values.
            None => with_flint(|| unsafe { long::mul(&mut self.0, &a.0, &b.0) }),
        }
    }

    /// `self += a·b`.
    #[inline]
    pub(crate) fn add_mul(&mut self, a: &Self, b: &Self) {
        self.accumulate(a, b, i64::checked_add, long::add_mul);
    }

    /// `self -= a·b`.
    #[inline]
    pub(crate) fn sub_mul(&mut self, a: &Self, b: &Self) {
        self.accumulate(a, b, i64::checked_sub, long::sub_mul);
    }

    /// `a·b − c·d`.
    #[inline(always)]
    pub(crate) fn difference_of_products([a, b]: [&Self; 2], [c, d]: [&Self; 2]) -> Self {
        if a.0.max(b.0).max(c.0.max(d.0)) <= SMALL_MAX {
            return (i128::from(a.0) * i128::from(b.0) - i128::from(c.0) * i128::from(d.0)).into();
        }
        let mut difference = a * b;
        difference.sub_mul(c, d);
        difference
    }

    /// `self = (self·d − b·c)/divisor`, where the division is exact. `scratch` saves an allocation.
    #[inline]
    pub(crate) fn condense(&mut self, [d, b, c]: [&Self; 3], divisor: &Self, scratch: &mut Self) {
        if [&*self, d, b, c, divisor.nonzero()].iter().all(|x| x.0 <= SMALL_MAX) {
            let minor = i128::from(self.0) * i128::from(d.0) - i128::from(b.0) * i128::from(c.0);
            *self = match i64::try_from(minor).ok().and_then(|minor| minor.checked_div(divisor.0)) {
                Some(quotient) => quotient.into(),
                None => (minor / i128::from(divisor.0)).into(),
            };
            return;
        }
        // SAFETY: valid fmpz values, `scratch` is none of the others, and the divisor is not zero.
        with_flint(|| unsafe {
            long::mul(&mut scratch.0, &self.0, &d.0);
            long::sub_mul(&mut scratch.0, &b.0, &c.0);
            match divisor.is_one() {
                true => std::mem::swap(self, scratch),
                false => sys::fmpz_divexact(&mut self.0, &scratch.0, &divisor.0),
            }
        });
    }

    /// Sets the value to `Σ weight·term`, for fewer than 64 terms with weights below 2⁵⁶, in one pass over the limbs.
    pub(crate) fn set_combination<'a>(&mut self, terms: impl Iterator<Item = (i64, &'a Self)> + Clone) {
        let len = terms.clone().map(|(_, term)| term.with_limbs(<[u64]>::len)).max().unwrap_or(0) + 1;
        let mut sum = vec![0u64; len];
        for (weight, term) in terms.filter(|(weight, term)| *weight != 0 && !term.is_zero()) {
            let routine = if (weight < 0) == term.is_negative() { gmp::mpn_addmul_1 } else { gmp::mpn_submul_1 };
            let sign: i128 = if (weight < 0) == term.is_negative() { 1 } else { -1 };
            term.with_limbs(|limbs| {
                // SAFETY: `sum` is longer than `limbs`, which is not empty, and they do not overlap.
                let carry =
                    unsafe { routine(sum.as_mut_ptr(), limbs.as_ptr(), limbs.len() as _, weight.unsigned_abs()) };
                sum[limbs.len()..].iter_mut().fold(sign * i128::from(carry), |carry, limb| {
                    let total = carry + i128::from(*limb);
                    *limb = total as u64;
                    total >> 64
                });
            });
        }
        *self = Self::from_twos_complement(&sum);
    }

    /// The dot product of each row with a vector, summed in limbs and made an integer once.
    pub(crate) fn dots<'a>(rows: View<'a, Self>, vector: impl Iterator<Item = &'a Self>) -> impl Iterator<Item = Self> {
        let words: Vec<sys::fmpz> = vector.map(|x| x.0).collect();
        assert_eq!(rows.cols(), words.len(), "shapes do not match in a product");
        rows.iter_rows().map(move |row| {
            let (first, second) = (row.as_ptr().cast(), words.as_ptr());
            // SAFETY: an `Integer` is an `fmpz`, and the words are copies of some that stay borrowed. FLINT only reads them,
            // both lists have this length, and a null initial value stands for 0.
            Self::build(|out| unsafe {
                sys::_fmpz_vec_dot_general(out, std::ptr::null(), 0, first, second, 0, row.len() as _)
            })
        })
    }

    /// Changes the sign in place.
    #[inline]
    pub(crate) fn negate(&mut self) {
        match self.small() {
            Some(value) => self.0 = -value,
            None => {
                let this = &raw mut self.0;
                // SAFETY: a valid fmpz, negated in place, which allocates nothing.
                unsafe { sys::fmpz_neg(this, this) }
            }
        }
    }

    /// The quotient rounded toward zero and its remainder, as `/` and `%` give for primitive integers;
    /// `None` if `divisor` is 0.
    pub fn checked_div_rem(&self, divisor: &Self) -> Option<(Self, Self)> {
        (!divisor.is_zero()).then(|| {
            let mut remainder = Self::ZERO;
            // SAFETY: valid, distinct fmpz values, and the divisor is not zero.
            let quotient = Self::build(|out| unsafe { sys::fmpz_tdiv_qr(out, &mut remainder.0, &self.0, &divisor.0) });
            (quotient, remainder)
        })
    }

    /// The power; `None` if it could pass 2³² bits.
    pub fn checked_pow(&self, exponent: u32) -> Option<Self> {
        (self.bits().saturating_mul(exponent.into()) <= MAX_POWER_BITS).then(|| self.pow(exponent.into()))
    }

    /// The power, for callers that have bounded its size.
    pub(crate) fn pow(&self, exponent: u64) -> Self {
        // SAFETY: valid fmpz values.
        Self::build(|out| unsafe { sys::fmpz_pow_ui(out, &self.0, exponent) })
    }

    /// `self·2^bits`.
    pub(crate) fn shifted_left(&self, bits: u64) -> Self {
        // SAFETY: valid fmpz values.
        Self::build(|out| unsafe { sys::fmpz_mul_2exp(out, &self.0, bits) })
    }

    /// `⌊self / 2^bits⌋`.
    pub(crate) fn shifted_right(&self, bits: u64) -> Self {
        // SAFETY: valid fmpz values.
        Self::build(|out| unsafe { sys::fmpz_fdiv_q_2exp(out, &self.0, bits) })
    }

    /// FLINT aborts on a zero divisor. A bug of ours that passes one unwinds instead, and becomes an error.
    #[inline]
    fn nonzero(&self) -> &Self {
        assert!(!self.is_zero(), "division by zero");
        self
    }

    /// The quotient by a divisor.
    #[inline]
    pub(crate) fn div_exact(&self, divisor: &Self) -> Self {
        self.binary(divisor.nonzero(), i64::checked_div, sys::fmpz_divexact)
    }

    /// Replaces the value by its quotient by a divisor.
    #[inline]
    pub(crate) fn divide_exactly(&mut self, divisor: &Self) {
        self.update(divisor.nonzero(), i64::checked_div, sys::fmpz_divexact);
    }

    /// The quotient rounded down.
    #[inline]
    pub(crate) fn div_floor(&self, divisor: &Self) -> Self {
        self.binary(divisor.nonzero(), |a, b| (b > 0).then(|| a.div_euclid(b)), sys::fmpz_fdiv_q)
    }

    /// The quotient that leaves the remainder [`Self::centred`] gives.
    pub(crate) fn div_nearest(&self, divisor: &Self) -> Self {
        (self - self.centred(divisor)).div_exact(divisor)
    }

    /// The remainder in `[0, |modulus|)`.
    #[inline]
    pub(crate) fn modulo(&self, modulus: &Self) -> Self {
        self.binary(modulus.nonzero(), i64::checked_rem_euclid, sys::fmpz_mod)
    }

    /// Replaces the value by its remainder in `[0, |modulus|)`.
    #[inline]
    pub(crate) fn reduce(&mut self, modulus: &Self) {
        self.update(modulus.nonzero(), i64::checked_rem_euclid, sys::fmpz_mod);
    }

    /// The remainder in `(−|modulus|/2, |modulus|/2]`.
    #[inline]
    pub(crate) fn centred(&self, modulus: &Self) -> Self {
        let word = |a: i64, m: i64| a.checked_rem_euclid(m).map(|r| if r > m.abs() / 2 { r - m.abs() } else { r });
        self.binary(modulus.nonzero(), word, sys::fmpz_smod)
    }

    /// The remainder in `[0, modulus)`.
    #[inline]
    pub(crate) fn mod_word(&self, modulus: u64) -> u64 {
        assert!(modulus != 0, "division by zero");
        match (self.small(), i64::try_from(modulus)) {
            (Some(value), Ok(modulus)) => value.rem_euclid(modulus) as u64,
            // SAFETY: a valid fmpz and a nonzero divisor.
            _ => unsafe { sys::fmpz_fdiv_ui(&self.0, modulus) },
        }
    }

    /// Whether `multiple` is a multiple of `self`. Zero divides only zero.
    #[inline]
    pub(crate) fn divides(&self, multiple: &Self) -> bool {
        if self.is_zero() { multiple.is_zero() } else { multiple.modulo(self).is_zero() }
    }
}

macro_rules! operator {
    ($Op:ident $op:ident, $Assign:ident $assign:ident, $word:path, $flint:path) => {
        impl $Op<&Integer> for &Integer {
            type Output = Integer;
            #[inline]
            fn $op(self, other: &Integer) -> Integer {
                self.binary(other, $word, $flint)
            }
        }

        impl $Assign<&Integer> for Integer {
            #[inline]
            fn $assign(&mut self, other: &Integer) {
                self.update(other, $word, $flint);
            }
        }

        impl $Op<&Integer> for Integer {
            type Output = Integer;
            #[inline]
            fn $op(mut self, other: &Integer) -> Integer {
                self.$assign(other);
                self
            }
        }

        operator!(by value Integer, $Op $op, $Assign $assign);
        operator!(by value i64, $Op $op, $Assign $assign);
    };
    (by value $type:ty, $Op:ident $op:ident, $Assign:ident $assign:ident) => {
        impl $Op<$type> for &Integer {
            type Output = Integer;
            #[inline]
            fn $op(self, other: $type) -> Integer {
                self.$op(&Integer::from(other))
            }
        }

        impl $Op<$type> for Integer {
            type Output = Integer;
            #[inline]
            fn $op(self, other: $type) -> Integer {
                self.$op(&Integer::from(other))
            }
        }

        impl $Assign<$type> for Integer {
            #[inline]
            fn $assign(&mut self, other: $type) {
                self.$assign(&Integer::from(other));
            }
        }
    };
}

operator!(Add add, AddAssign add_assign, i64::checked_add, sys::fmpz_add);
operator!(Sub sub, SubAssign sub_assign, i64::checked_sub, sys::fmpz_sub);
operator!(Mul mul, MulAssign mul_assign, i64::checked_mul, long::mul);

impl Neg for Integer {
    type Output = Integer;
    #[inline]
    fn neg(mut self) -> Integer {
        self.negate();
        self
    }
}

impl Neg for &Integer {
    type Output = Integer;
    #[inline]
    fn neg(self) -> Integer {
        -self.clone()
    }
}

impl<T: Into<Integer>> Sum<T> for Integer {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.fold(Self::ZERO, |sum, term| sum + term.into())
    }
}

impl<T: Into<Integer>> Product<T> for Integer {
    /// Multiplies in a balanced tree, so that many factors cost little more than the last product.
    fn product<I: Iterator<Item = T>>(factors: I) -> Self {
        let mut partial: Vec<Integer> = Vec::new();
        for factor in factors {
            let mut factor = factor.into();
            while let Some(top) = partial.pop_if(|top| top.bits() <= factor.bits()) {
                factor *= top;
            }
            partial.push(factor);
        }
        partial.into_iter().rfold(Self::ONE, Mul::mul)
    }
}
