//! The dense matrix of a job, which rank 0 lends and the other ranks only read.

use std::ops::Deref;

use super::values::Parts;
use super::{Decode, Decoder, Encode, Encoder};
use crate::ffi::{FlatEntries, FlatMatrix, IntMatrix, Integer};

/// Its encoding is that of the matrix.
pub(crate) enum SharedMatrix<'a> {
    Lent(&'a IntMatrix),
    Received(FlatMatrix),
}

impl Deref for SharedMatrix<'_> {
    type Target = IntMatrix;

    #[inline]
    fn deref(&self) -> &IntMatrix {
        match self {
            Self::Lent(matrix) => matrix,
            Self::Received(matrix) => matrix,
        }
    }
}

impl Encode for SharedMatrix<'_> {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(&**self);
    }
}

impl Decode for SharedMatrix<'_> {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        let (rows, cols): (usize, usize) = input.take()?;
        let count = rows.checked_mul(cols)?;
        input.admits(count, size_of::<Integer>()).then_some(())?;
        let mut entries = FlatEntries::with_room(count);
        for _ in 0..count {
            match Parts::of(input)? {
                Parts::Short(value) => entries.push_short(value)?,
                Parts::Long { is_negative, limbs } => entries.push_long(is_negative, limbs)?,
            }
        }
        Some(Self::Received(entries.into_matrix(rows, cols)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::flint;
    use crate::tasks::{decoded, encoded};
    use crate::testing::{EDGE_BITS, random_matrix, rng};

    fn received(bytes: &[u8]) -> Option<SharedMatrix<'static>> {
        decoded(bytes)
    }

    #[test]
    fn it_is_the_same_matrix_to_us_and_to_flint_and_its_copies_outlive_it() {
        for (order, bits) in EDGE_BITS.into_iter().map(|bits| (9, bits)).chain([(0, 1), (3, 100_000)]) {
            let a = random_matrix(order, order, bits, &mut rng(bits));
            let bytes = encoded(&SharedMatrix::Lent(&a));
            let shared = received(&bytes).unwrap();
            assert!(bytes == encoded(&a) && bytes == encoded(&shared) && flint::det(&shared) == flint::det(&a));
            let copy = IntMatrix::clone(&shared);
            drop(shared);
            assert!(copy == a && received(&bytes[..bytes.len() - 1]).is_none());
        }
    }

    #[test]
    fn an_entry_that_flint_would_not_store_so_is_refused() {
        let one_by_one = |number: u64, limbs: &[u64]| {
            let limbs = limbs.iter().flat_map(|limb| limb.to_le_bytes());
            received(&Vec::from_iter(encoded(&(1usize, 1usize, number)).into_iter().chain(limbs)))
        };
        assert!(one_by_one(4 + 3, &[1 << 62]).unwrap()[(0, 0)] == -(1i64 << 62));
        assert!(one_by_one(u64::MAX - 3, &[]).unwrap()[(0, 0)] == (1i64 << 62) - 1);
        for (number, limbs) in [(u64::MAX - 1, &[][..]), (1, &[]), (4 + 1, &[(1 << 62) - 1]), (8 + 1, &[1 << 63, 0])] {
            assert!(one_by_one(number, limbs).is_none(), "{number}");
        }
    }
}
