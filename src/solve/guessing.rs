//! From the p-adic digits of some combinations of a solution to its likely denominator.
//!
//! The combinations of the first right-hand side are reconstructed one by one, at precisions that grow geometrically. That
//! finds a short denominator early, and any at the bounds. Beside it a lattice may take those of all sides, and end sooner.

use std::iter::Peekable;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::layout::Shape;
use super::lifting::{Bounds, Guess, MARGIN_BITS, PLAIN, PROBES, attempts};
use super::radix::{Base, Expansion};
use super::relations::{Finding, Relations};
use crate::context::{Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::modular::FloatRing;
use crate::tuning::LEAD_STEPS;
use crate::tuning::lifting::{BLOCK_SHARE, LEAST_BLOCK_BITS, lattice_cost};

pub(super) struct Guessing<'a> {
    base: &'a Base,
    /// The factors of the base.
    primes: &'a [FloatRing],
    bounds: Bounds,
    /// At most the precision so far.
    bits: f64,
    /// The first right-hand side's combinations, of which there are `count`.
    probes: Expansion<'a>,
    count: usize,
    attempts: Peekable<std::vec::IntoIter<u64>>,
    lattice: Option<Lattice<'a>>,
}

struct Lattice<'a> {
    relations: Relations,
    shape: Shape,
    sides: &'a IntMatrix,
    /// The right-hand sides whose denominator is wanted.
    wanted: usize,
    /// The digits that it has not seen, and their primes.
    block: Expansion<'a>,
    primes: Vec<FloatRing>,
    /// The precision at which it sees them.
    due: f64,
}

impl<'a> Guessing<'a> {
    /// It takes a lattice unless the shape is that of plain reconstruction.
    pub(super) fn new(
        base: &'a Base,
        primes: &'a [FloatRing],
        sides: &'a IntMatrix,
        probes: usize,
        wanted: usize,
        bounds: Bounds,
    ) -> Self {
        let shape = Shape { sides: sides.rows(), probes };
        let count = shape.probes.min(PROBES);
        let lattice = (shape != PLAIN).then(|| Lattice {
            relations: Relations::new(shape.sides, shape.probes),
            shape,
            sides,
            wanted,
            block: Expansion::new(base, shape.sides * shape.probes),
            primes: Vec::new(),
            due: LEAST_BLOCK_BITS.max(bounds.least_precision as f64),
        });
        let attempts = attempts(bounds.least_precision, bounds.proving_precision()).peekable();
        Self { base, primes, bounds, bits: 0.0, probes: Expansion::new(base, count), count, attempts, lattice }
    }

    /// Whether any right-hand side but the first is still of use.
    pub(super) fn is_simultaneous(&self) -> bool {
        self.lattice.is_some()
    }

    /// Pushes the waiting digits. Unless they give a guess, it replaces them by one or more from `next`. A lattice takes in a
    /// block mostly on one thread, so the others go on lifting meanwhile.
    pub(super) fn push_all(
        &mut self,
        waiting: &mut Vec<Vec<Integer>>,
        mut next: impl FnMut() -> Result<Vec<Integer>> + Send,
        run: &Run<'_>,
    ) -> Result<Option<Guess>> {
        let (batch, is_over) = (std::mem::take(waiting), AtomicBool::new(false));
        let work = self.block_cost(batch.len());
        let push = || {
            let guess = batch.into_iter().find_map(|digits| self.push(digits, run).transpose()).transpose();
            is_over.store(true, Relaxed);
            guess
        };
        let run_ahead = || {
            while !is_over.load(Relaxed) && waiting.len() < LEAD_STEPS {
                waiting.push(next()?);
            }
            Ok(())
        };
        let (guess, lifted): (_, Result<()>) = parallel::join(work, push, run_ahead);
        let guess = guess?;
        lifted?;
        if guess.is_none() && waiting.is_empty() {
            waiting.push(next()?);
        }
        Ok(guess)
    }

    /// The time of the block that the lattice takes in after this many more digits, if one is due and is not the last.
    fn block_cost(&self, digits: usize) -> f64 {
        let bits = self.bits + digits as f64 * self.base.value.log2();
        let cost = |lattice: &Lattice<'_>| {
            let whole = lattice_cost(lattice.shape.sides, lattice.shape.probes, self.bounds.numerator as f64);
            whole * BLOCK_SHARE * bits / lattice.end(self.bounds)
        };
        self.lattice.as_ref().filter(|lattice| lattice.due <= bits && bits < lattice.end(self.bounds)).map_or(0.0, cost)
    }

    /// Takes the next digit of each combination, a right-hand side after another. It returns a guess or fails by the time
    /// that the precision reaches the bounds.
    fn push(&mut self, digits: Vec<Integer>, run: &Run<'_>) -> Result<Option<Guess>> {
        self.bits += self.base.value.log2() - 1e-6;
        self.probes.push(digits[..self.count].to_vec(), run)?;
        let expected =
            self.lattice.as_ref().map_or(self.bounds.proving_precision() as f64, |lattice| lattice.end(self.bounds));
        run.progress(self.bits as usize, expected as usize)?;
        if let Some(guess) = self.one_by_one(run)? {
            return Ok(Some(guess));
        }
        self.simultaneously(digits, run)
    }

    fn one_by_one(&mut self, run: &Run<'_>) -> Result<Option<Guess>> {
        let reached = std::iter::from_fn(|| self.attempts.next_if(|&precision| precision as f64 <= self.bits)).count();
        if reached == 0 {
            return Ok(None);
        }
        let (values, modulus) = self.probes.values(run)?;
        match reconstruct(values, modulus, self.bounds) {
            None if self.attempts.peek().is_none() => Err(Error::internal("no fraction within Hadamard's bound")),
            guess => Ok(guess),
        }
    }

    fn simultaneously(&mut self, digits: Vec<Integer>, run: &Run<'_>) -> Result<Option<Guess>> {
        // The digits may come from a checkpoint whose own lattice had given up by then.
        self.lattice.take_if(|lattice| digits.len() < lattice.shape.sides * lattice.shape.probes);
        let Some(lattice) = &mut self.lattice else { return Ok(None) };
        let empty = || Expansion::new(self.base, lattice.shape.sides * lattice.shape.probes);
        lattice.block.push(digits, run)?;
        lattice.primes.extend(self.primes);
        if self.bits < lattice.due {
            return Ok(None);
        }
        let mut block = std::mem::replace(&mut lattice.block, empty());
        lattice.relations.push(&block.values(run)?.0, &std::mem::take(&mut lattice.primes), run)?;
        match lattice.relations.finding(lattice.sides, lattice.wanted, self.bounds, run)? {
            Finding::Found(guess) => return Ok(Some(guess)),
            Finding::Degenerate => self.lattice = None,
            Finding::Wait(Some(missing)) => lattice.due = self.bits + missing,
            Finding::Wait(None) => {
                let to_end = lattice.end(self.bounds) - self.bits;
                lattice.due = self.bits + (BLOCK_SHARE * self.bits).min(to_end).max(LEAST_BLOCK_BITS);
            }
        }
        Ok(None)
    }
}

impl Lattice<'_> {
    /// About the precision at which it shows a denominator as long as the bound.
    fn end(&self, bounds: Bounds) -> f64 {
        bounds.numerator as f64 * (1.0 / self.shape.sides as f64 + 1.0 / self.shape.probes as f64)
    }
}

/// The common denominator of fractions known modulo `modulus`, if they seem to have settled.
fn reconstruct(values: &[Integer], modulus: &Integer, bounds: Bounds) -> Option<Guess> {
    let proved = modulus.bits() >= bounds.proving_precision();
    let room = modulus.bits().checked_sub(MARGIN_BITS)?;
    let mut guess = Guess { denominator: Integer::ONE, numerator_bits: 0, proved, lattice: None };
    for value in values {
        let (value, known) = ((value * &guess.denominator).modulo(modulus), guess.denominator.bits() - 1);
        let (numerator, denominator) = if proved {
            // The denominator so far divides det A, so what is left of the bounds still holds.
            value.rational_reconstruction(modulus, bounds.numerator, bounds.denominator.saturating_sub(known))?
        } else {
            let within = |bits: u64| value.rational_reconstruction(modulus, room - bits, bits);
            within((room / 2).min(32)).or_else(|| within((room / 2).min(bounds.denominator)))?
        };
        guess.numerator_bits = numerator.bits().max(guess.numerator_bits + denominator.bits() - 1);
        guess.denominator *= denominator;
    }
    Some(guess)
}
