//! Chinese remaindering, a batch of primes at a time.

use std::ops::Range;

use super::{Arithmetic, Basis, FloatRing, Ring};
use crate::context::{Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::{Divisor, Integer, View};
use crate::matrix::{Grid, digits};
use crate::simd::Entry;
use crate::tuning::kernels::REMAINDERED_TOGETHER;
use crate::tuning::{BATCH_ENTRIES, CONVERTED_TOGETHER, big_product};

/// A list of integers known modulo a growing product of primes.
#[derive(Clone)]
pub(crate) struct Remainders {
    values: Vec<Integer>,
    modulus: Integer,
}

impl Remainders {
    pub(crate) fn new(count: usize) -> Self {
        Self { values: vec![Integer::ZERO; count], modulus: Integer::ONE }
    }

    /// The centred representatives, which are the integers themselves once those are below half the modulus.
    pub(crate) fn values(&self) -> &[Integer] {
        &self.values
    }

    pub(crate) fn into_values(self) -> Vec<Integer> {
        self.values
    }

    pub(crate) fn modulus(&self) -> &Integer {
        &self.modulus
    }

    /// Takes in residues modulo new primes, a prime a row. Returns whether any value changed.
    pub(crate) fn absorb(&mut self, rings: &[FloatRing], residues: View<'_, f64>, run: &Run<'_>) -> Result<bool> {
        let primes: Vec<u64> = rings.iter().map(|ring| ring.word().into()).collect();
        let combine = |places: Range<usize>, cofactor: &Integer| {
            in_one_basis(&rings[places.clone()], residues.block(places, ..), cofactor, run)
        };
        self.absorb_by(&primes, Leaves { most: REMAINDERED_TOGETHER, combine: &combine }, run)
    }

    /// The same for any primes, whose residues only the leaves know.
    pub(super) fn absorb_by(&mut self, primes: &[u64], leaves: Leaves<'_>, run: &Run<'_>) -> Result<bool> {
        if primes.is_empty() {
            return Ok(false);
        }
        let tree = Tree::new(primes, 0..primes.len(), leaves.most);
        let news = tree.combined(&Integer::ONE, self.values.len(), leaves, run)?;
        let (old, new) = (&self.modulus, tree.modulus);
        let inverse = old.modulo(&new).inverse_mod(&new).ok_or_else(prime_used_twice)?;
        let work = news.len() as f64 * 3.0 * big_product((old.bits() + new.bits()) as f64, new.bits() as f64);
        // Both moduli are odd, so a centred value plus a centred multiple of the old modulus is centred.
        let moved = parallel::try_map(work, self.values.iter_mut().zip(news), |(value, residue)| {
            let step = ((residue - value.modulo(&new)) * &inverse).centred(&new);
            value.add_mul(&step, old);
            run.checkpoint().map(|()| !step.is_zero())
        })?;
        self.modulus *= new;
        Ok(moved.contains(&true))
    }
}

pub(super) fn prime_used_twice() -> Error {
    Error::internal("a prime was used twice")
}

/// For the primes at these places: integers that have the residues once they are multiplied by a cofactor. They are at most a
/// few bits longer than the product of the primes.
type Combine<'a> = dyn Fn(Range<usize>, &Integer) -> Result<Vec<Integer>> + Sync + 'a;

/// How a few primes are remaindered at once.
#[derive(Clone, Copy)]
pub(super) struct Leaves<'a> {
    pub(super) most: usize,
    pub(super) combine: &'a Combine<'a>,
}

/// Some of the primes, with their product.
struct Tree {
    places: Range<usize>,
    modulus: Integer,
    halves: Option<Box<[Tree; 2]>>,
}

impl Tree {
    fn new(primes: &[u64], places: Range<usize>, most: usize) -> Self {
        if places.len() <= most {
            return Self { modulus: primes[places.clone()].iter().copied().product(), places, halves: None };
        }
        let middle = places.start.midpoint(places.end);
        let halves = [places.start..middle, middle..places.end].map(|half| Self::new(primes, half, most));
        Self { places, modulus: &halves[0].modulus * &halves[1].modulus, halves: Some(Box::new(halves)) }
    }

    /// As a leaf does, for `count` integers. Each half of the primes gives a sum that is a multiple of the other half's product.
    fn combined(&self, cofactor: &Integer, count: usize, leaves: Leaves<'_>, run: &Run<'_>) -> Result<Vec<Integer>> {
        let Some([low, high]) = self.halves.as_deref() else { return (leaves.combine)(self.places.clone(), cofactor) };
        let work = 2.0 * count as f64 * big_product(low.modulus.bits() as f64, high.modulus.bits() as f64);
        let half = |own: &Self, other: &Self| {
            let divisor = Divisor::new(own.modulus.clone());
            own.combined(&divisor.remainder(&(divisor.remainder(cofactor) * &other.modulus)), count, leaves, run)
        };
        let (lows, highs) = parallel::join(work, || half(low, high), || half(high, low));
        parallel::try_map(work, lows?.into_iter().zip(highs?), |(from_low, from_high)| {
            let mut sum = from_low * &high.modulus;
            sum.add_mul(&from_high, &low.modulus);
            run.checkpoint().map(|()| sum)
        })
    }
}

/// A leaf of word-size primes, which is one matrix product.
fn in_one_basis(
    rings: &[FloatRing],
    residues: View<'_, f64>,
    cofactor: &Integer,
    run: &Run<'_>,
) -> Result<Vec<Integer>> {
    let basis = Basis::new(rings.to_vec());
    if cofactor.is_one() {
        return basis.integers(residues, run);
    }
    let mut scaled = Grid::copied(residues);
    for (ring, row) in rings.iter().zip(scaled.view_mut().into_rows()) {
        ring.scale(row, &ring.inverse(&ring.element(cofactor)).ok_or_else(prime_used_twice)?);
    }
    basis.integers(scaled.view(), run)
}

/// Calls `job` on the image of `a` modulo each prime, the primes in parallel. `work` is the time of one job.
pub(crate) fn map_images<T: Send>(
    a: View<'_, Integer>,
    rings: &[FloatRing],
    work: f64,
    run: &Run<'_>,
    job: impl Fn(&FloatRing, Grid<f64>) -> Result<T> + Sync + Send,
) -> Result<Vec<T>> {
    map_images_in(a, rings, work, run, job)
}

/// As [`map_images`], in any type that holds the residues.
pub(crate) fn map_images_in<E: Entry, T: Send>(
    a: View<'_, Integer>,
    rings: &[FloatRing],
    work: f64,
    run: &Run<'_>,
    job: impl Fn(&FloatRing, Grid<E>) -> Result<T> + Sync + Send,
) -> Result<Vec<T>> {
    let (entries, total) = (a.rows() * a.cols(), work * rings.len() as f64);
    let short = a.iter_rows().all(|row| digits::small_bits(row).is_some_and(|bits| bits <= 51));
    if short && entries >= BATCH_ENTRIES / 8 {
        // Nothing is gained by converting these together, and a thread that makes its own image waits for no other.
        let (batch, mut results) = (4 * parallel::width(total), Vec::with_capacity(rings.len()));
        run.reserve(8.0 * entries as f64 * (2 * parallel::width(total) + 1) as f64)?;
        for batch in rings.chunks(batch) {
            results.extend(parallel::try_map_equal(work * batch.len() as f64, batch, |_, ring| {
                job(ring, ring.image_in(a))
            })?);
            run.progress(results.len(), rings.len())?;
        }
        return Ok(results);
    }
    let least = if short { 1 } else { 192 / size_of::<E::Stored>() };
    let (threads, cached) = (parallel::width(total), (BATCH_ENTRIES / entries.max(1)).clamp(least, 128));
    // Each batch cuts long entries into digits again, so its images may take as much room as the entries do.
    let roomy = if short || rings.len() <= cached {
        0
    } else {
        a.longest_and_mean_bits().1 as usize / 8 / size_of::<E::Stored>()
    };
    let size = roomy.clamp(cached, CONVERTED_TOGETHER).next_multiple_of(threads);
    // Where a batch stays in the cache, each thread takes one of its own.
    let is_cached = roomy <= cached && entries * least <= BATCH_ENTRIES;
    let lanes = if is_cached && rings.len() >= least * threads { threads } else { 1 };
    let images = (size * lanes).min(rings.len());
    run.reserve(entries as f64 * (size_of::<E::Stored>() * images + 16 * threads) as f64)?;
    let of_batch = |batch: &[FloatRing]| {
        let images = Basis::new(batch.to_vec()).residues_in::<E::Stored>(a, run)?;
        parallel::try_map_equal(work * batch.len() as f64, batch, |i, ring| {
            job(ring, Grid::copied_by_threads(View::new(images.row(i), a.rows(), a.cols())))
        })
    };
    let batches = parallel::Batches { size, grain: 1, lanes };
    parallel::try_map_batches(work, rings, batches, of_batch, |done| run.progress(done, rings.len()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::Primes;
    use crate::testing::{random_integer, rng, with_run};

    #[test]
    fn batches_of_any_size_give_the_centred_values_and_refuse_a_repeated_prime() {
        let rings = Primes::descending().take(4 * REMAINDERED_TOGETHER).unwrap();
        let half = rings.iter().map(FloatRing::word).product::<Integer>().shifted_right(1);
        let values = [half.clone(), -half, Integer::ZERO, random_integer(20_000, &mut rng(1))];
        let residues = Grid::from_fn(rings.len(), values.len(), |i, j| rings[i].element(&values[j]));
        with_run(|run| {
            for first in [0, 1, REMAINDERED_TOGETHER + 1] {
                let mut known = Remainders::new(values.len());
                assert_eq!(known.absorb(&rings[..first], residues.view().block(..first, ..), run)?, first > 0);
                assert!(known.absorb(&rings[first..], residues.view().block(first.., ..), run)?);
                assert!(known.values() == values);
                assert!(known.absorb(&rings[..1], residues.view().block(..1, ..), run).is_err());
            }
            Ok(())
        });
    }
}
