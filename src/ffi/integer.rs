//! The integer type: its representation and what can be read from it directly.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use flint3_sys as sys;
use gmp_mpfr_sys::gmp::mpz_t;

use super::cleanup::with_flint;
use super::prefer_huge_pages;
use crate::tuning::kernels::COPIED_LIMBS;

/// The largest magnitude that an `fmpz` holds in its own word.
pub(super) const SMALL_MAX: i64 = (1 << 62) - 1;

/// An integer of any size, laid out as FLINT's `fmpz`: one word, which is the value up to 62 bits
/// and points to a GMP integer beyond.
///
/// It has the usual `+`, `-` and `*`, and compares with the primitive integers. Division and powers
/// can fail, so they are methods that return an `Option`.
///
/// ```
/// use unimod::Integer;
///
/// let x: Integer = "123456789012345678901234567890".parse()?;
/// let y = &x * &x - 1;
/// assert_eq!(y.checked_div_rem(&(&x + 1)), Some((x - 1, Integer::ZERO)));
/// # Ok::<(), unimod::Error>(())
/// ```
#[repr(transparent)]
#[derive(Default)]
pub struct Integer(pub(super) sys::fmpz);

impl Integer {
    /// The number 0.
    pub const ZERO: Self = Self(0);
    /// The number 1.
    pub const ONE: Self = Self(1);

    /// A list of zeros whose pages are not touched yet, so that the threads which fill it also share that cost.
    pub(crate) fn zeros(count: usize) -> Vec<Self> {
        let mut words = std::mem::ManuallyDrop::new(prefer_huge_pages(vec![0 as sys::fmpz; count]));
        // SAFETY: an `Integer` is laid out as its word, and the word 0 is the number 0.
        unsafe { Vec::from_raw_parts(words.as_mut_ptr().cast(), words.len(), words.capacity()) }
    }

    /// The value, if it has at most 62 bits.
    #[inline]
    pub(crate) fn small(&self) -> Option<i64> {
        (self.0 <= SMALL_MAX).then_some(self.0)
    }

    /// The value if it has at most 62 bits, and otherwise some number from 2⁶² up. Loops over this vectorize.
    #[inline(always)]
    pub(crate) fn word(&self) -> i64 {
        self.0
    }

    #[inline]
    fn big(&self) -> Option<&mpz_t> {
        // SAFETY: a word above SMALL_MAX is a pointer, shifted right by two, to an mpz that `self` owns.
        (self.0 > SMALL_MAX).then(|| unsafe { &*(((self.0 as u64) << 2) as *const mpz_t) })
    }

    #[inline]
    fn big_mut(&mut self) -> Option<&mut mpz_t> {
        // SAFETY: as above, and nothing else refers to it.
        (self.0 > SMALL_MAX).then(|| unsafe { &mut *(((self.0 as u64) << 2) as *mut mpz_t) })
    }

    /// Changes the sign if that is asked for, with no branch on it.
    #[inline]
    pub(crate) fn negated_if(mut self, is_negated: bool) -> Self {
        let sign = 1 - 2 * i32::from(is_negated);
        match self.big_mut() {
            Some(big) => big.size *= sign,
            None => self.0 *= i64::from(sign),
        }
        self
    }

    /// Exchanges the values. Where they have the same few limbs, each place keeps its own memory.
    #[inline]
    pub(crate) fn swap_in_place(&mut self, other: &mut Self) {
        let (Some(a), Some(b)) = (self.big_mut(), other.big_mut()) else { return std::mem::swap(self, other) };
        let len = a.size.unsigned_abs() as usize;
        if len > COPIED_LIMBS || b.size.unsigned_abs() as usize != len {
            return std::mem::swap(self, other);
        }
        std::mem::swap(&mut a.size, &mut b.size);
        // SAFETY: each owns this many initialised limbs.
        unsafe { std::ptr::swap_nonoverlapping(a.d.as_ptr(), b.d.as_ptr(), len) };
    }

    /// Calls `read` on the limbs of the magnitude, least significant first, with no leading zero.
    #[inline(always)]
    pub(crate) fn with_limbs<T>(&self, read: impl FnOnce(&[u64]) -> T) -> T {
        match self.big() {
            // SAFETY: an mpz has |size| initialised limbs, which live as long as the borrow of `self`.
            Some(big) => read(unsafe { std::slice::from_raw_parts(big.d.as_ptr(), big.size.unsigned_abs() as usize) }),
            None => read(&[self.0.unsigned_abs()][..usize::from(self.0 != 0)]),
        }
    }

    /// The integer that `write` stores through a pointer to a fresh `fmpz`.
    #[inline]
    pub(super) fn build(write: impl FnOnce(*mut sys::fmpz)) -> Self {
        let mut out = Self::ZERO;
        with_flint(|| write(&mut out.0));
        out
    }

    /// Whether it is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub(crate) fn is_one(&self) -> bool {
        self.0 == 1
    }

    /// Whether it is 1 or −1.
    #[inline]
    pub(crate) fn is_unit(&self) -> bool {
        self.0 == 1 || self.0 == -1
    }

    /// Whether it is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        self.signum() < 0
    }

    /// −1, 0 or 1, as the number is negative, zero or positive.
    #[inline]
    pub fn signum(&self) -> i32 {
        self.big().map_or(self.0.signum() as i32, |big| big.size.signum())
    }

    /// The number of bits in the magnitude; 0 for zero.
    #[inline]
    pub fn bits(&self) -> u64 {
        self.with_limbs(|limbs| limbs.last().map_or(0, |top| 64 * limbs.len() as u64 - u64::from(top.leading_zeros())))
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// Compares magnitudes.
    #[inline]
    pub(crate) fn cmp_abs(&self, other: &Self) -> Ordering {
        self.with_limbs(|a| {
            other.with_limbs(|b| a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev())))
        })
    }
}

impl Drop for Integer {
    #[inline]
    fn drop(&mut self) {
        #[inline(never)]
        fn free(x: &mut Integer) {
            // SAFETY: `x` is a valid fmpz that nothing uses again. FLINT allows any thread to free it.
            with_flint(|| unsafe { sys::fmpz_clear(&mut x.0) });
        }
        if self.small().is_none() {
            free(self);
        }
    }
}

impl Clone for Integer {
    #[inline]
    fn clone(&self) -> Self {
        // SAFETY: both pointers are valid fmpz values.
        self.small().map_or_else(|| Self::build(|out| unsafe { sys::fmpz_set(out, &self.0) }), Self)
    }
}

impl Ord for Integer {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Some(a), Some(b)) = (self.small(), other.small()) {
            return a.cmp(&b);
        }
        let by_magnitude = || if self.is_negative() { other.cmp_abs(self) } else { self.cmp_abs(other) };
        self.signum().cmp(&other.signum()).then_with(by_magnitude)
    }
}

impl PartialOrd for Integer {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Integer {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Integer {}

impl Hash for Integer {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.signum().hash(state);
        self.with_limbs(|limbs| limbs.hash(state));
    }
}
