//! Conversions between [`Integer`] and primitive integers, floats, limbs and text.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use flint3_sys as sys;
use gmp_mpfr_sys::gmp;

use super::integer::{Integer, SMALL_MAX};
use crate::error::{Error, Result};

impl Integer {
    /// The integer with this sign and these limbs, least significant first.
    pub(crate) fn from_limbs(negative: bool, limbs: &[u64]) -> Self {
        if limbs.is_empty() {
            return Self::ZERO;
        }
        // SAFETY: FLINT reads `limbs.len() >= 1` limbs.
        Self::build(|out| unsafe { sys::fmpz_set_ui_array(out, limbs.as_ptr(), limbs.len() as _) }).negated_if(negative)
    }

    /// The integer that these limbs hold in two's complement.
    pub(crate) fn from_twos_complement(limbs: &[u64]) -> Self {
        if limbs.is_empty() {
            return Self::ZERO;
        }
        // SAFETY: FLINT reads `limbs.len() >= 1` limbs.
        Self::build(|out| unsafe { sys::fmpz_set_signed_ui_array(out, limbs.as_ptr(), limbs.len() as _) })
    }

    /// The value of a run of ASCII digits, in less than quadratic time; `None` if it is anything else.
    pub(crate) fn from_digits(digits: &[u8]) -> Option<Self> {
        if digits.is_empty() || !digits.iter().fold(true, |all, digit| all & digit.is_ascii_digit()) {
            return None;
        }
        Some(Self::from_checked_digits(digits))
    }

    /// As [`Self::from_digits`], for a caller that has seen that there are some digits and nothing else.
    #[inline]
    pub(crate) fn from_checked_digits(digits: &[u8]) -> Self {
        super::decimal::value_of(digits).unwrap_or_else(|| Self::from_many_digits(digits))
    }

    pub(super) fn from_many_digits(digits: &[u8]) -> Self {
        let values: Vec<u8> = digits.iter().map(|digit| digit.wrapping_sub(b'0').min(9)).collect();
        let mut limbs = vec![0; digits.len() / 19 + 2];
        // SAFETY: the values are below 10, and 19 digits fit a limb, which leaves the spare limb GMP asks for.
        let used = unsafe { gmp::mpn_set_str(limbs.as_mut_ptr(), values.as_ptr(), values.len(), 10) };
        Self::from_limbs(false, &limbs[..used as usize])
    }

    /// Appends the decimal form, with a sign if it is negative.
    pub(crate) fn write_decimal(&self, out: &mut Vec<u8>) {
        if self.is_negative() {
            out.push(b'-');
        }
        let start = out.len();
        if let Some(value) = self.small() {
            let mut rest = value.unsigned_abs();
            loop {
                out.push(b'0' + (rest % 10) as u8);
                rest /= 10;
                if rest == 0 {
                    return out[start..].reverse();
                }
            }
        }
        super::spelling::append_digits(self, out);
    }

    /// `(m, e)` with the value `m·2^e` up to a relative error below 2⁻⁵², and exactly so up to 53 bits.
    /// `|m| ≤ 2⁶⁴`, and `e` is 0 up to 64 bits.
    #[inline]
    pub(crate) fn to_scaled_f64(&self) -> (f64, i64) {
        if let Some(value) = self.small() {
            return (value as f64, 0);
        }
        let (top, shift) = self.with_limbs(|limbs| match *limbs {
            [.., low, high] => {
                let spare = high.leading_zeros();
                (high << spare | low >> 1 >> (63 - spare), 64 * (limbs.len() as i64 - 1) - i64::from(spare))
            }
            _ => (limbs[0], 0),
        });
        (top as f64 * f64::from(self.signum()), shift)
    }

    /// log₂ of the magnitude, approximately; −∞ for zero.
    pub(crate) fn log2(&self) -> f64 {
        let (mantissa, exponent) = self.to_scaled_f64();
        mantissa.abs().log2() + exponent as f64
    }

    #[inline]
    pub(crate) fn to_i64(&self) -> Option<i64> {
        self.small().or_else(|| self.try_into().ok())
    }

    #[inline]
    fn from_parts(negative: bool, magnitude: u128) -> Self {
        if magnitude <= SMALL_MAX as u128 {
            return Self(if negative { -(magnitude as i64) } else { magnitude as i64 });
        }
        Self::from_limbs(negative, &[magnitude as u64, (magnitude >> 64) as u64])
    }

    fn magnitude(&self) -> Option<u128> {
        self.with_limbs(|limbs| {
            (limbs.len() <= 2).then(|| limbs.iter().rfold(0, |x, &limb| x << 64 | u128::from(limb)))
        })
    }
}

macro_rules! primitive {
    ($($type:ty),*) => {$(
        impl From<$type> for Integer {
            #[inline]
            fn from(value: $type) -> Self {
                Self::from_parts(value.cmp(&0).is_lt(), value.abs_diff(0) as u128)
            }
        }

        impl TryFrom<&Integer> for $type {
            type Error = Error;

            fn try_from(value: &Integer) -> Result<Self> {
                let converted = value.magnitude().and_then(|magnitude| match value.is_negative() {
                    true => 0i128.checked_sub_unsigned(magnitude)?.try_into().ok(),
                    false => magnitude.try_into().ok(),
                });
                let sign = if value.is_negative() { "negative " } else { "" };
                converted.ok_or_else(|| {
                    Error::invalid(format!("a {sign}{}-bit integer does not fit {}", value.bits(), stringify!($type)))
                })
            }
        }

        impl TryFrom<Integer> for $type {
            type Error = Error;

            fn try_from(value: Integer) -> Result<Self> {
                Self::try_from(&value)
            }
        }

        impl PartialEq<$type> for Integer {
            #[inline]
            fn eq(&self, other: &$type) -> bool {
                self.cmp(&Integer::from(*other)).is_eq()
            }
        }

        impl PartialOrd<$type> for Integer {
            #[inline]
            fn partial_cmp(&self, other: &$type) -> Option<Ordering> {
                Some(self.cmp(&Integer::from(*other)))
            }
        }
    )*};
}

primitive!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

impl From<&Integer> for Integer {
    fn from(value: &Integer) -> Self {
        value.clone()
    }
}

impl FromStr for Integer {
    type Err = Error;

    /// Reads decimal digits after an optional `+` or `-`.
    fn from_str(text: &str) -> Result<Self> {
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        let Some(magnitude) = Self::from_digits(digits.as_bytes()) else {
            let start: String = text.chars().take(40).collect();
            return Err(Error::invalid(format!("{start:?} is not a decimal integer")));
        };
        Ok(if text.starts_with('-') { -magnitude } else { magnitude })
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(value) = self.small() {
            return value.fmt(f);
        }
        let mut text = Vec::new();
        self.write_decimal(&mut text);
        let digits = std::str::from_utf8(&text[usize::from(self.is_negative())..]).map_err(|_| fmt::Error)?;
        f.pad_integral(!self.is_negative(), "", digits)
    }
}

impl fmt::Debug for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
