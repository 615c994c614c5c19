//! Greatest common divisors, inverses, primality and rational reconstruction, from FLINT.

use flint3_sys as sys;

use super::cleanup::with_flint;
use super::integer::Integer;

/// Whether a word is prime. The test is exact.
pub(crate) fn is_prime(n: u64) -> bool {
    // SAFETY: FLINT accepts any word.
    with_flint(|| unsafe { sys::n_is_prime(n) != 0 })
}

impl Integer {
    /// The greatest common divisor, which is never negative.
    #[must_use]
    pub fn gcd(&self, other: &Self) -> Self {
        self.binary(other, |_, _| None, sys::fmpz_gcd)
    }

    /// The gcd of `self`, which must not be negative, and all of `others`.
    pub(crate) fn gcd_with_all<'a>(mut self, others: impl IntoIterator<Item = &'a Self>) -> Self {
        for x in others {
            if self.is_one() {
                break;
            }
            if !x.is_zero() && !self.divides(x) {
                self = self.gcd(x);
            }
        }
        self
    }

    /// The least common multiple, which is never negative.
    #[must_use]
    pub fn lcm(&self, other: &Self) -> Self {
        self.binary(other, |_, _| None, sys::fmpz_lcm)
    }

    /// `(g, s, t)` with `s·self + t·other = g`, the gcd, and the smallest such `s` and `t`.
    pub(crate) fn bezout(&self, other: &Self) -> (Self, Self, Self) {
        let (mut s, mut t) = (Self::ZERO, Self::ZERO);
        // SAFETY: valid, distinct fmpz values. FLINT accepts any operands.
        let g = Self::build(|g| unsafe { sys::fmpz_xgcd_canonical_bezout(g, &mut s.0, &mut t.0, &self.0, &other.0) });
        (g, s, t)
    }

    /// The inverse in `[0, |modulus|)`, if there is one.
    pub(crate) fn inverse_mod(&self, modulus: &Self) -> Option<Self> {
        let mut found = 0;
        if modulus.is_zero() {
            return None;
        }
        // SAFETY: valid fmpz values, and the modulus is not zero.
        let inverse = Self::build(|out| found = unsafe { sys::fmpz_invmod(out, &self.0, &modulus.0) });
        (found != 0).then_some(inverse)
    }

    /// Whether it is a prime. The answer is proved, which takes seconds past a few thousand bits.
    pub(crate) fn is_prime(&self) -> bool {
        // SAFETY: a valid fmpz above 1.
        *self > 1 && with_flint(|| unsafe { sys::fmpz_is_prime(&self.0) == 1 })
    }

    /// The fraction `n/d ≡ self` modulo `modulus` with `|n| < 2^numerator_bits` and
    /// `0 < d < 2^denominator_bits`, in lowest terms. `None` if there is none, or if the modulus is too
    /// small to make it unique.
    pub(crate) fn rational_reconstruction(
        &self,
        modulus: &Self,
        numerator_bits: u64,
        denominator_bits: u64,
    ) -> Option<(Self, Self)> {
        if *modulus <= 2
            || numerator_bits.min(denominator_bits) == 0
            || numerator_bits + denominator_bits + 2 > modulus.bits()
        {
            return None;
        }
        let [most_n, most_d] = [numerator_bits, denominator_bits].map(|bits| Self::ONE.shifted_left(bits) - 1);
        let (residue, mut d, mut found) = (self.modulo(modulus), Self::ZERO, 0);
        let n = Self::build(|n| {
            // SAFETY: valid fmpz values with 0 <= residue < modulus, positive bounds, and 2·N·D < modulus.
            found = unsafe { sys::_fmpq_reconstruct_fmpz_2(n, &mut d.0, &residue.0, &modulus.0, &most_n.0, &most_d.0) };
        });
        (found != 0).then_some((n, d))
    }

    /// The fraction of least denominator within `radius/scale` of `self/scale`, by continued fractions
    /// in less than quadratic time. `scale` must be positive.
    pub(crate) fn simplest_fraction_near(&self, radius: &Self, scale: &Self) -> (Self, Self) {
        assert!(*scale > 0, "the scale of a fraction must be positive");
        let (low, high, mut d) = (self - radius.abs(), self + radius.abs(), Self::ZERO);
        // SAFETY: valid fmpz values, positive denominators, and low <= high.
        let n =
            Self::build(|n| unsafe { sys::_fmpq_simplest_between(n, &mut d.0, &low.0, &scale.0, &high.0, &scale.0) });
        (n, d)
    }
}
