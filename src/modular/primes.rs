//! The primes that the modular algorithms work with.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::OnceLock;

use rand::RngExt;

use super::FloatRing;
use crate::context::{Rng, Run};
use crate::error::{Error, Result};
use crate::ffi::{Integer, is_prime};

/// Below this, 256 products of residues add up exactly in a float, and `dgemm` works in slices of that depth anyway.
const LARGEST: u32 = 11_863_000;
const SMALLEST: u32 = 1 << 16;

/// Residues modulo a short prime fit 16 bits, and 128 of their products add up in 32.
const SHORT: Range<u32> = 1 << 12..8180;

/// The largest prime below `above`. The first few hundred are kept, since small jobs ask for them again and again.
/// The long primes follow the short ones.
fn prime_below(above: u32) -> Option<u32> {
    static FIRST: OnceLock<Vec<u32>> = OnceLock::new();
    let within = |range: Range<u32>| range.rev().filter(|&n| n % 2 == 1 && is_prime(n.into()));
    if above <= SHORT.end {
        return within(SHORT.start..above).next().or_else(|| prime_below(LARGEST));
    }
    let first = FIRST.get_or_init(|| within(SMALLEST..LARGEST).take(256).collect());
    first.get(first.partition_point(|&p| p >= above)).copied().or_else(|| within(SMALLEST..above).next())
}

/// A source of distinct primes of up to 23.5 bits.
pub(crate) enum Primes {
    /// From the largest down, below this number. A certified result never depends on which primes were used.
    Descending(u32),
    Random(Box<Rng>, HashSet<u32>),
}

impl Primes {
    /// A prime has about this many bits. For cost estimates.
    pub(crate) const BITS: f64 = 23.49;
    /// The same for a short prime, and the number of those.
    pub(crate) const SHORT_BITS: f64 = 12.9;
    pub(crate) const SHORT_COUNT: usize = 463;
    /// A random prime is above 2 to this power.
    const RANDOM_BITS: u32 = 22;
    /// There are more than 480,000 primes between 2²² and `LARGEST`, so with at most 200,000 drawn, each
    /// new one is uniform over at least this many.
    const RANDOM_POOL: f64 = 280_000.0;
    const MAX_DRAWN: usize = 200_000;

    pub(crate) fn descending() -> Self {
        Self::Descending(LARGEST)
    }

    /// The primes of 13 bits, and then the others. A product modulo one is about three times as fast, if there are vector loops.
    pub(crate) fn short_first() -> Self {
        Self::Descending(SHORT.end)
    }

    /// This prime and those after it, or all the long ones if it is short.
    pub(crate) fn long_from(prime: FloatRing) -> Self {
        if Self::is_short(prime) { Self::descending() } else { Self::Descending(prime.word() + 1) }
    }

    pub(crate) fn is_short(prime: FloatRing) -> bool {
        SHORT.contains(&prime.word())
    }

    /// The short primes after all of these, and the long ones after all of them.
    pub(crate) fn after(used: impl Iterator<Item = FloatRing> + Clone) -> [Self; 2] {
        [(true, SHORT.end), (false, LARGEST)].map(|(is_short, end)| {
            let of_kind = used.clone().filter(|&prime| Self::is_short(prime) == is_short);
            Self::Descending(of_kind.map(|prime| prime.word()).min().unwrap_or(end))
        })
    }

    pub(crate) fn random(run: &Run<'_>) -> Self {
        Self::drawn_from(run.rng())
    }

    pub(super) fn drawn_from(rng: Rng) -> Self {
        Self::Random(Box::new(rng), HashSet::new())
    }

    /// A bound on the probability that the next random prime divides a given nonzero integer of at most
    /// `bits` bits. Such an integer has fewer than `bits/22` prime factors in the range.
    pub(crate) fn chance_of_dividing(bits: f64) -> f64 {
        (bits.max(1.0) / f64::from(Self::RANDOM_BITS) / Self::RANDOM_POOL).min(1.0)
    }

    pub(crate) fn next(&mut self) -> Result<FloatRing> {
        let prime = match self {
            Self::Descending(above) => prime_below(*above).inspect(|&p| *above = p),
            Self::Random(rng, drawn) => (drawn.len() < Self::MAX_DRAWN).then(|| {
                loop {
                    let n = rng.random_range(1 << Self::RANDOM_BITS..LARGEST) | 1;
                    if is_prime(n.into()) && drawn.insert(n) {
                        break n;
                    }
                }
            }),
        };
        prime
            .map(FloatRing::new)
            .ok_or_else(|| Error::TooLarge("the result needs more word-size primes than there are".into()))
    }

    pub(crate) fn take(&mut self, count: usize) -> Result<Vec<FloatRing>> {
        (0..count).map(|_| self.next()).collect()
    }

    /// The fewest further primes, none dividing `avoid`, whose product passes `2^bits`.
    pub(crate) fn take_bits(&mut self, bits: f64, avoid: &Integer) -> Result<Vec<FloatRing>> {
        let (mut rings, mut total) = (Vec::new(), 0.0);
        while total <= bits.max(0.0) {
            let ring = self.next()?;
            if avoid.mod_word(ring.word().into()) != 0 {
                // The margin is far above the rounding errors of the logarithm and of the sum.
                total += f64::from(ring.word()).log2() - 1e-6;
                rings.push(ring);
            }
        }
        Ok(rings)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pool_is_as_large_as_the_error_bounds_assume() {
        let mut composite = vec![false; LARGEST as usize];
        for p in (2..3500).filter(|&p| is_prime(p as u64)) {
            (p * p..composite.len()).step_by(p).for_each(|n| composite[n] = true);
        }
        let count = composite[1 << Primes::RANDOM_BITS..].iter().filter(|&&composite| !composite).count();
        assert!((count - Primes::MAX_DRAWN) as f64 >= Primes::RANDOM_POOL, "{count}");
        assert_eq!(Primes::descending().next().unwrap().depth(), 256);
    }

    #[test]
    fn the_long_primes_follow_the_short_ones() {
        let mut primes = Primes::short_first();
        assert!(primes.take(Primes::SHORT_COUNT).unwrap().iter().all(|ring| SHORT.contains(&ring.word())));
        assert_eq!(primes.take(300).unwrap(), Primes::descending().take(300).unwrap());
    }
}
