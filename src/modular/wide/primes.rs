//! The primes just below 2⁵⁰, found a segment at a time and kept.

use std::sync::OnceLock;

use crate::ffi::is_prime;
use crate::simd::Level;
use crate::simd::wide::{MAX_GAP, PRIME_BITS};

/// The odd numbers in a segment.
const SEGMENT: usize = 1 << 12;
const SEGMENTS: usize = MAX_GAP as usize / 2 / SEGMENT;

/// Multiples of the primes below this are sieved out, before Fermat's test.
const SIEVE_LIMIT: usize = 1 << 10;

/// From the largest down. No composite number in their range passes the sieve and the test, as a unit test shows for each.
#[derive(Default)]
pub(crate) struct WidePrimes {
    next_segment: usize,
    rest: &'static [u64],
}

impl WidePrimes {
    /// Each is above 2 to this power.
    pub(crate) const BITS: f64 = PRIME_BITS as f64 - 1e-6;
    /// There are at least this many.
    pub(super) const COUNT: usize = 60_000;
}

impl Iterator for WidePrimes {
    type Item = u64;

    fn next(&mut self) -> Option<u64> {
        static KEPT: [OnceLock<Vec<u64>>; SEGMENTS] = [const { OnceLock::new() }; SEGMENTS];
        while self.rest.is_empty() {
            self.rest = KEPT.get(self.next_segment)?.get_or_init(|| segment(self.next_segment));
            self.next_segment += 1;
        }
        self.rest.split_off_first().copied()
    }
}

fn segment(index: usize) -> Vec<u64> {
    static SMALL: OnceLock<Vec<usize>> = OnceLock::new();
    let first = (1 << PRIME_BITS) - 1 - (2 * SEGMENT * index) as u64;
    let mut survives = [true; SEGMENT];
    for &small in SMALL.get_or_init(|| (3..SIEVE_LIMIT).filter(|&n| is_prime(n as u64)).collect()) {
        // The distance to the first odd multiple.
        let rest = (first % small as u64) as usize;
        let distance = rest + small * (rest % 2);
        survives[distance / 2..].iter_mut().step_by(small).for_each(|survives| *survives = false);
    }
    let candidates: Vec<u64> = (0..SEGMENT).filter(|&k| survives[k]).map(|k| first - 2 * k as u64).collect();
    Level::best().probable_primes(&candidates)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_one_is_a_prime_and_comes_once() {
        let all: Vec<u64> = WidePrimes::default().collect();
        assert!(all.len() >= WidePrimes::COUNT && all.is_sorted_by(|a, b| a > b));
        assert!(all.iter().all(|&p| is_prime(p) && (p as f64).log2() > WidePrimes::BITS));
    }
}
