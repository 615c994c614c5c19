//! Assembles integers from their digits in a large base, by divide and conquer.

use std::sync::OnceLock;

use crate::context::{Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::{Divisor, Integer, View};
use crate::matrix::Grid;
use crate::modular::{FloatRing, Table};
use crate::tasks::{Encode, fields};
use crate::tuning::tasks::JOINING_PRODUCTS;
use crate::tuning::{RADIX_BLOCK, big_product};

/// The base of an expansion. If it is one prime, a block of digits is assembled by a matrix product.
pub(super) struct Base {
    pub(super) value: Integer,
    powers: OnceLock<Table>,
}

impl Base {
    pub(super) fn new(value: Integer) -> Self {
        Self { value, powers: OnceLock::new() }
    }

    fn powers(&self) -> &Table {
        let powers = || std::iter::successors(Some(Integer::ONE), |power| Some(power * &self.value)).take(RADIX_BLOCK);
        self.powers.get_or_init(|| Table::new(&powers().collect::<Vec<_>>()))
    }
}

/// A run of digits of several integers.
#[derive(Clone)]
pub(super) struct Digits {
    pub(super) values: Vec<Integer>,
    /// Their base is the product of these, which may repeat.
    pub(super) primes: Vec<FloatRing>,
}

fields!(Digits { values, primes });

pub(super) fn product_of(primes: &[FloatRing]) -> Integer {
    primes.iter().map(FloatRing::word).product()
}

/// Integers that have all these expansions, whose bases are coprime, and their modulus. Of two or more, they are centred.
pub(super) fn joined(expansions: &mut [Expansion<'_>], run: &Run<'_>) -> Result<(Vec<Integer>, Integer)> {
    if let [only] = expansions {
        return only.values(run).cloned();
    }
    let (low, high) = expansions.split_at_mut(expansions.len() / 2);
    let ((mut values, low), (highs, high)) = (joined(low, run)?, joined(high, run)?);
    let inverse = if high.is_one() { Some(Integer::ZERO) } else { low.inverse_mod(&high) };
    let inverse = inverse.ok_or_else(|| Error::internal("two liftings share a prime"))?;
    let (divisor, modulus) = (Divisor::new(high.clone()), &low * &high);
    let work = values.len() as f64 * JOINING_PRODUCTS * big_product(low.bits() as f64, high.bits() as f64);
    parallel::try_for_each(work, values.iter_mut().zip(highs), |(value, wanted)| {
        let step = divisor.remainder(&(divisor.remainder(&(wanted - &*value)) * &inverse));
        value.add_mul(&step, &low);
        *value = value.centred(&modulus);
        run.checkpoint()
    })?;
    Ok((values, modulus))
}

/// The expansions of several integers, which grow by a digit each at a time.
pub(super) struct Expansion<'b> {
    base: &'b Base,
    count: usize,
    /// Word-size digits that wait for a full block, a place a row.
    waiting: Vec<f64>,
    /// Runs of digits with their moduli, from the lowest and longest.
    runs: Vec<(Vec<Integer>, Integer)>,
}

/// The digits that wait, and the runs.
pub(super) type ExpansionState = (Vec<f64>, Vec<(Vec<Integer>, Integer)>);

impl<'b> Expansion<'b> {
    pub(super) fn new(base: &'b Base, count: usize) -> Self {
        Self { base, count, waiting: Vec::new(), runs: vec![(vec![Integer::ZERO; count], Integer::ONE)] }
    }

    /// An [`ExpansionState`].
    pub(super) fn state(&self) -> impl Encode {
        (&self.waiting, &self.runs)
    }

    pub(super) fn restore(&mut self, state: ExpansionState) {
        (self.waiting, self.runs) = state;
    }

    pub(super) fn push(&mut self, digits: Vec<Integer>, run: &Run<'_>) -> Result<()> {
        self.push_run(digits, self.base.value.clone(), run)
    }

    /// Takes digits in any base.
    pub(super) fn push_digits(&mut self, digits: Digits, run: &Run<'_>) -> Result<()> {
        self.push_run(digits.values, product_of(&digits.primes), run)
    }

    /// At most the precision so far.
    pub(super) fn bits(&self) -> f64 {
        let waiting = (self.waiting.len() / self.count.max(1)) as f64 * self.base.value.log2();
        self.runs.iter().map(|(_, modulus)| modulus.log2()).sum::<f64>() + waiting - 1e-3
    }

    /// Takes this many digits at once, as the integers that they make.
    pub(super) fn push_several(&mut self, values: Vec<Integer>, places: usize, run: &Run<'_>) -> Result<()> {
        self.push_run(values, self.base.value.pow(places as u64), run)
    }

    /// Takes residues modulo the base, when that is one prime.
    pub(super) fn push_words(&mut self, digits: &[f64], run: &Run<'_>) -> Result<()> {
        self.waiting.extend_from_slice(digits);
        if self.waiting.len() >= RADIX_BLOCK * self.count { self.flush(run) } else { Ok(()) }
    }

    fn flush(&mut self, run: &Run<'_>) -> Result<()> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        let places = self.waiting.len() / self.count;
        let digits = View::new(&self.waiting, places, self.count);
        let values = if self.waiting.len() < 8 * RADIX_BLOCK {
            let horner = |j| digits.iter_rows().rfold(Integer::ZERO, |sum, row| sum * &self.base.value + row[j] as i64);
            (0..self.count).map(horner).collect()
        } else {
            self.base.powers().combine(self.count, |columns| Grid::copied(digits.block(.., columns)), run)?
        };
        self.waiting.clear();
        self.push_several(values, places, run)
    }

    fn push_run(&mut self, values: Vec<Integer>, modulus: Integer, run: &Run<'_>) -> Result<()> {
        self.runs.push((values, modulus));
        while matches!(&self.runs[..], [.., low, high] if 2 * low.1.bits() < 3 * high.1.bits()) {
            self.merge(run)?;
        }
        Ok(())
    }

    fn merge(&mut self, run: &Run<'_>) -> Result<()> {
        let (Some((high, high_modulus)), Some((low, modulus))) = (self.runs.pop(), self.runs.last_mut()) else {
            return Ok(());
        };
        if modulus.is_one() {
            *low = high;
        } else {
            let work = self.count as f64 * big_product(modulus.bits() as f64, high_modulus.bits() as f64);
            parallel::try_map(work, low.chunks_mut(16).zip(high.chunks(16)), |(low, high)| {
                low.iter_mut().zip(high).for_each(|(low, high)| low.add_mul(high, modulus));
                run.checkpoint()
            })?;
        }
        *modulus *= high_modulus;
        Ok(())
    }

    /// The integers so far, and the base to the number of digits.
    pub(super) fn values(&mut self, run: &Run<'_>) -> Result<&mut (Vec<Integer>, Integer)> {
        self.flush(run)?;
        while self.runs.len() > 1 {
            self.merge(run)?;
        }
        Ok(&mut self.runs[0])
    }
}
