//! Chinese remaindering from primes of 50 bits. Where the CPU has the instructions for those, it beats lifting and block
//! Wiedemann on long entries, up to an order of 100 to 150.

mod charpoly;
mod minors;
mod primes;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use charpoly::WideCharpolys;
pub(crate) use minors::WideMinors;
pub(crate) use primes::WidePrimes;

use super::Remainders;
use super::remainders::{Leaves, prime_used_twice};
use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::Integer;
use crate::simd::Level;
use crate::simd::ifma::LANES;
use crate::simd::wide::{Signed, System};
use crate::tasks::{self, Job};
use crate::tuning::wide::{BATCH_TIME, MAX_ORDER, REMAINDERED_TOGETHER, remaindering_cost};

/// The tag of the random choices here. They leave the streams of the other methods as they are.
const STREAM: u32 = u32::from_le_bytes(*b"wide");

/// An integer, or its negative.
struct Entry<'a> {
    value: &'a Integer,
    is_negated: bool,
}

impl Signed for Entry<'_> {
    #[inline]
    fn with_parts<T>(&self, read: impl FnOnce(bool, &[u64]) -> T) -> T {
        self.value.with_limbs(|limbs| read(self.value.is_negative() != self.is_negated, limbs))
    }
}

/// The number of primes whose product passes `2^bits`.
fn primes_for(bits: u64) -> usize {
    (bits as f64 / WidePrimes::BITS) as usize + 1
}

/// Whether a job may choose these primes. One that was begun without them goes on so, and finds its records again.
pub(crate) fn may_use_wide_primes(run: &Run<'_>) -> bool {
    run.store().is_none_or(|store| store.plan.allows_wide_primes) && Level::best().ifma().is_some()
}

/// Whether the lanes take a matrix of this order with entries of this length, for a modulus of `bits`.
fn applies(order: usize, entry_bits: u64, bits: u64) -> bool {
    order <= MAX_ORDER && System::admits(order, entry_bits) && primes_for(bits) <= WidePrimes::COUNT
}

/// A job whose tasks are primes. A result is some residues, or none for an unlucky prime.
trait WideJob: Job<Task = u64, Done = Vec<u64>> {
    /// The time for one group of primes.
    fn group_cost(&self) -> f64;

    /// The number of threads for these primes.
    fn threads(&self, primes: &[u64]) -> usize {
        parallel::width(self.group_cost() * primes.len().div_ceil(LANES) as f64)
    }

    fn in_batches(
        &self,
        primes: &[u64],
        run: &Run<'_>,
        work: impl Fn(&[u64]) -> Vec<Vec<u64>> + Sync + Send,
    ) -> Result<Vec<Vec<u64>>> {
        let group = self.group_cost();
        let size = LANES * (BATCH_TIME / group).ceil() as usize;
        let batches = parallel::Batches { size, grain: LANES, lanes: self.threads(primes) };
        let done = |count| run.progress(count, primes.len());
        parallel::try_map_batches(group / LANES as f64, primes, batches, |batch| Ok(work(batch)), done)
    }

    /// Takes the residues into `known`, modulo further primes whose product passes `2^bits`. The first round has at most `first`
    /// primes. It returns false, and changes nothing, if all of some round are unlucky. So each round gains, or is the last.
    fn gather(
        &self,
        known: &mut Remainders,
        primes: &mut WidePrimes,
        bits: u64,
        first: usize,
        run: &Run<'_>,
    ) -> Result<bool>
    where
        Self: Sized,
    {
        let wanted = primes_for(bits);
        let (mut lucky, mut residues) = (Vec::new(), Vec::new());
        while lucky.len() < wanted {
            let before = lucky.len();
            let count = if before == 0 { wanted.min(first) } else { wanted - before };
            let round: Vec<u64> = primes.take(count.next_multiple_of(LANES)).collect();
            let results = tasks::map(self, &round, self.group_cost() * (round.len() / LANES) as f64, run)?;
            for (prime, result) in round.into_iter().zip(results).filter(|(_, result)| !result.is_empty()) {
                lucky.push(prime);
                residues.push(result);
            }
            if lucky.len() == before {
                return Ok(false);
            }
        }
        lucky.truncate(wanted);
        let combine =
            |places: Range<usize>, cofactor: &Integer| combined(&lucky[places.clone()], &residues[places], cofactor);
        known.absorb_by(&lucky, Leaves { most: REMAINDERED_TOGETHER, combine: &combine }, run)?;
        Ok(true)
    }
}

/// Integers that have these residues once they are multiplied by `cofactor`, by Lagrange's formula.
fn combined(primes: &[u64], residues: &[Vec<u64>], cofactor: &Integer) -> Result<Vec<Integer>> {
    let times = |a: u64, b: u64, prime: u64| (u128::from(a) * u128::from(b) % u128::from(prime)) as i64;
    let modulus: Integer = primes.iter().copied().product();
    let multipliers: Vec<Integer> = primes.iter().map(|&prime| modulus.div_exact(&prime.into())).collect();
    let scales = primes.iter().zip(&multipliers).map(|(&prime, multiplier)| {
        let unit = Integer::from(times(multiplier.mod_word(prime), cofactor.mod_word(prime), prime));
        Ok(unit.inverse_mod(&prime.into()).ok_or_else(prime_used_twice)?.word() as u64)
    });
    let scales: Vec<u64> = scales.collect::<Result<_>>()?;
    let value = |index: usize| {
        let weights = (0..primes.len()).map(|i| times(residues[i][index], scales[i], primes[i]));
        let mut value = Integer::ZERO;
        value.set_combination(weights.collect::<Vec<_>>().iter().copied().zip(&multipliers));
        value
    };
    let count = residues[0].len();
    Ok(parallel::map(remaindering_cost(count, primes.len()), 0..count, value))
}
