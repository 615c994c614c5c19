//! Arithmetic modulo 2 to the power of a few words.

use crate::ffi::Integer;

/// A residue modulo `2^(64·K)`, least significant word first.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Limbs<const K: usize>([u64; K]);

impl<const K: usize> Limbs<K> {
    pub(super) const ZERO: Self = Self([0; K]);

    pub(super) fn of_word(word: u64) -> Self {
        Self(std::array::from_fn(|i| if i == 0 { word } else { 0 }))
    }

    #[inline]
    pub(super) fn of(x: &Integer) -> Self {
        if let Some(word) = x.small() {
            return Self(std::array::from_fn(|i| if i == 0 { word } else { word >> 63 } as u64));
        }
        let magnitude = Self(x.with_limbs(|limbs| std::array::from_fn(|i| limbs.get(i).copied().unwrap_or(0))));
        if x.is_negative() { magnitude.negated() } else { magnitude }
    }

    #[inline]
    pub(super) fn negated(self) -> Self {
        let mut carry = true;
        Self(self.0.map(|word| {
            let sum;
            (sum, carry) = (!word).overflowing_add(carry.into());
            sum
        }))
    }

    /// `self + x·y`.
    #[inline(always)]
    pub(super) fn add_mul(mut self, x: &Self, y: &Self) -> Self {
        for i in 0..K {
            let mut carry = 0;
            for j in 0..K - i {
                (self.0[i + j], carry) = x.0[i].carrying_mul_add(y.0[j], self.0[i + j], carry);
            }
        }
        self
    }

    #[inline]
    pub(super) fn times(&self, other: &Self) -> Self {
        Self::ZERO.add_mul(self, other)
    }

    /// The number of factors 2, which is `64·K` in zero.
    #[inline]
    pub(super) fn twos(&self) -> usize {
        self.0.iter().position(|&word| word != 0).map_or(64 * K, |i| 64 * i + self.0[i].trailing_zeros() as usize)
    }

    #[inline]
    pub(super) fn shifted_down(&self, bits: usize) -> Self {
        let word = |i: usize| u128::from(self.0.get(i + bits / 64).copied().unwrap_or(0));
        if bits == 0 {
            *self
        } else {
            Self(std::array::from_fn(|i| ((word(i + 1) << 64 | word(i)) >> (bits % 64)) as u64))
        }
    }

    /// `−1/self` for an odd residue. Each of its words clears one more of `1 + self·inverse`.
    pub(super) fn negated_inverse(&self) -> Self {
        let (mut rest, mut inverse, first) = (Self::of_word(1), Self::ZERO, word_inverse(self.0[0]).wrapping_neg());
        for i in 0..K {
            inverse.0[i] = rest.0[i].wrapping_mul(first);
            let mut carry = 0;
            for j in 0..K - i {
                (rest.0[i + j], carry) = inverse.0[i].carrying_mul_add(self.0[j], rest.0[i + j], carry);
            }
        }
        inverse
    }

    pub(super) fn integer(&self) -> Integer {
        Integer::from_twos_complement(&self.0)
    }
}

/// The first of the lengths that are compiled, in words, to hold a number of this many bits with its sign.
pub(super) fn length_for(bits: u64) -> Option<usize> {
    [1, 2, 3, 4, 6, 8, 11].into_iter().find(|&words| bits < 64 * words as u64)
}

/// Calls a function at the [`length_for`] this many bits, or returns `None`.
macro_rules! at_length {
    ($bits:expr, $function:ident $arguments:tt) => {
        match length_for($bits)? {
            1 => $function::<1> $arguments,
            2 => $function::<2> $arguments,
            3 => $function::<3> $arguments,
            4 => $function::<4> $arguments,
            6 => $function::<6> $arguments,
            8 => $function::<8> $arguments,
            11 => $function::<11> $arguments,
            _ => None,
        }
    };
}
pub(super) use at_length;

/// The inverse of an odd number modulo 2⁶⁴.
#[inline]
pub(crate) fn word_inverse(odd: u64) -> u64 {
    // The first guess is right to 5 bits, and each Newton step doubles that.
    (0..4).fold(odd.wrapping_mul(3) ^ 2, |x, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x))))
}
