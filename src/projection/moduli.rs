//! Cuts a number into moduli for modular Hermite forms. Any modulus is valid there, so nothing here needs a proof.

use crate::ffi::Integer;
use crate::modular::smooth_part;
use crate::tuning::{SMOOTH_BOUND, WORD_MODULUS};

/// The primes of `x` that trial division finds, with their exponents, and what is left. A last word counts as a prime.
fn word_part(x: &Integer) -> (Vec<(u64, u32)>, Integer) {
    let (mut primes, mut rest) = smooth_part(&x.abs(), SMOOTH_BOUND);
    if let Some(word) = rest.small().map(i64::unsigned_abs).filter(|word| (2..=WORD_MODULUS).contains(word)) {
        primes.push((word, 1));
        rest = Integer::ONE;
    }
    (primes, rest)
}

/// Factors whose product is `x`: word-size ones where trial division allows, and one for the rest.
/// The small primes come last, to be taken first, since they tend to hold the most of a determinant.
pub(super) fn factors(x: &Integer) -> Vec<Integer> {
    let ((primes, rest), mut words) = (word_part(x), Vec::<u64>::new());
    for p in primes.into_iter().flat_map(|(p, exponent)| (0..exponent).map(move |_| p)) {
        match words.iter_mut().find(|word| **word * p <= WORD_MODULUS) {
            Some(word) => *word *= p,
            None => words.push(p),
        }
    }
    [rest].into_iter().filter(|rest| !rest.is_one()).chain(words.into_iter().rev().map(Integer::from)).collect()
}

/// A word-size divisor of `x` that has all its primes, to as high powers as fit, if there is one.
pub(super) fn covering_word(x: &Integer) -> Option<Integer> {
    let (mut primes, rest) = word_part(x);
    let mut word = primes.iter().try_fold(1, |word, (p, _)| Some(word * p).filter(|&word| word <= WORD_MODULUS))?;
    while !primes.is_empty() {
        primes.retain_mut(|(p, exponent)| {
            let fits = *exponent > 1 && word * *p <= WORD_MODULUS;
            (word, *exponent) = (if fits { word * *p } else { word }, *exponent - 1);
            fits
        });
    }
    (rest.is_one() && word > 1).then(|| word.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn factors_multiply_back_and_a_power_is_covered_by_a_word() {
        let x = Integer::from(2u128.pow(30) * 3u128.pow(5) * 1031 * ((1 << 61) - 1));
        let parts = factors(&x);
        assert_eq!((parts.iter().product::<Integer>(), parts.len()), (x.clone(), 3));
        assert_eq!(covering_word(&x), None);
        assert_eq!(covering_word(&Integer::from(-1031).pow(61)), Some((1031 * 1031).into()));
    }
}
