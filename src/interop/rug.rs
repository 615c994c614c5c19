//! `rug::Integer`.

use rug::integer::Order;

use crate::Integer;

/// With the `rug` feature.
///
/// ```
/// let a = unimod::IntMatrix::from_rows([[rug::Integer::from(-3) << 100u32]])?;
/// assert_eq!(rug::Integer::from(a.det()?), rug::Integer::from(-3) << 100u32);
/// # Ok::<(), unimod::Error>(())
/// ```
impl From<&rug::Integer> for Integer {
    fn from(value: &rug::Integer) -> Self {
        Self::from_limbs(value.is_negative(), value.as_limbs())
    }
}

/// With the `rug` feature.
impl From<rug::Integer> for Integer {
    fn from(value: rug::Integer) -> Self {
        Self::from(&value)
    }
}

/// With the `rug` feature.
impl From<&Integer> for rug::Integer {
    fn from(value: &Integer) -> Self {
        let magnitude = value.with_limbs(|limbs| Self::from_digits(limbs, Order::Lsf));
        if value.is_negative() { -magnitude } else { magnitude }
    }
}

/// With the `rug` feature.
impl From<Integer> for rug::Integer {
    fn from(value: Integer) -> Self {
        Self::from(&value)
    }
}

#[test]
fn values_of_every_length_keep_their_digits() {
    super::check_round_trips::<rug::Integer>();
}
