//! `num_bigint::BigInt`.

use num_bigint::{BigInt, Sign};

use crate::Integer;

/// With the `num-bigint` feature.
///
/// ```
/// use num_bigint::BigInt;
///
/// let a = unimod::IntMatrix::from_rows([[BigInt::from(-3).pow(101)]])?;
/// assert_eq!(BigInt::from(a.det()?), BigInt::from(-3).pow(101));
/// # Ok::<(), unimod::Error>(())
/// ```
impl From<&BigInt> for Integer {
    fn from(value: &BigInt) -> Self {
        Self::from_limbs(value.sign() == Sign::Minus, &value.magnitude().to_u64_digits())
    }
}

/// With the `num-bigint` feature.
impl From<BigInt> for Integer {
    fn from(value: BigInt) -> Self {
        Self::from(&value)
    }
}

/// With the `num-bigint` feature.
impl From<&Integer> for BigInt {
    fn from(value: &Integer) -> Self {
        let halves =
            value.with_limbs(|limbs| limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect());
        Self::new(if value.is_negative() { Sign::Minus } else { Sign::Plus }, halves)
    }
}

/// With the `num-bigint` feature.
impl From<Integer> for BigInt {
    fn from(value: Integer) -> Self {
        Self::from(&value)
    }
}

#[test]
fn values_of_every_length_keep_their_digits() {
    super::check_round_trips::<BigInt>();
}
