//! Trial division.

use std::sync::LazyLock;

use crate::ffi::Integer;
use crate::tuning::TRIAL_LIMIT;

static SMALL_PRIMES: LazyLock<Vec<u32>> = LazyLock::new(|| {
    let mut composite = vec![false; TRIAL_LIMIT];
    for p in 2..=TRIAL_LIMIT.isqrt() {
        if !composite[p] {
            (p * p..TRIAL_LIMIT).step_by(p).for_each(|n| composite[n] = true);
        }
    }
    (2..TRIAL_LIMIT).filter(|&n| !composite[n]).map(|n| n as u32).collect()
});

/// The primes below `bound` that divide the positive `x`, ascending and with their exponents, and what is left.
pub(crate) fn smooth_part(x: &Integer, bound: u32) -> (Vec<(u64, u32)>, Integer) {
    let (mut rest, mut primes) = (x.clone(), Vec::new());
    for p in SMALL_PRIMES.iter().take_while(|&&p| p < bound).map(|&p| u64::from(p)) {
        if rest < p {
            break;
        }
        let mut exponent = 0;
        while rest.mod_word(p) == 0 {
            // Squaring keeps a high power from taking a division for each factor.
            let (mut power, mut count) = (Integer::from(p), 1);
            while let Some((quotient, _)) = rest.checked_div_rem(&power).filter(|(_, left)| left.is_zero()) {
                (rest, exponent, power, count) = (quotient, exponent + count, &power * &power, 2 * count);
            }
        }
        primes.extend((exponent > 0).then_some((p, exponent)));
    }
    (primes, rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_high_powers_and_stops_at_the_bound() {
        let x = Integer::from(2).pow(1000) * 3 * 97 * 97 * 101;
        assert_eq!(smooth_part(&x, 101), (vec![(2, 1000), (3, 1), (97, 2)], 101.into()));
        assert_eq!(smooth_part(&Integer::ONE, 101), (vec![], Integer::ONE));
    }
}
