//! From the p-adic digits of some combinations of a solution to its likely denominator.
//!
//! The combinations of the first right-hand side are reconstructed one by one, at precisions that grow geometrically. That
//! finds a short denominator early, and any at the bounds. Beside it a lattice may take those of all sides, and end sooner.

use std::iter::Peekable;
use std::mem::take;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::layout::Shape;
use super::lifting::{Bounds, Guess, MARGIN_BITS, PLAIN, PROBES, Proved, attempts};
use super::radix::{Base, Digits, Expansion, joined};
use super::relations::{Finding, Relations};
use crate::context::{Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::modular::FloatRing;
use crate::tuning::LEAD_STEPS;
use crate::tuning::lifting::{BLOCK_SHARE, DENOMINATOR_BITS_BESIDE_LATTICE, LEAST_BLOCK_BITS, lattice_cost};

/// What a lifting does when it needs something from other ranks that has not come.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Patience {
    Wait,
    Return,
}

pub(super) struct Guessing<'a> {
    base: &'a Base,
    bounds: Bounds,
    /// At most the precision so far.
    bits: f64,
    /// From each lifting, the first right-hand side's combinations, of which there are `count`.
    probes: Vec<Expansion<'a>>,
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
    /// From each lifting, the digits that it has not seen, and their primes.
    blocks: Vec<(Expansion<'a>, Vec<FloatRing>)>,
    /// The precision at which it sees more.
    due: f64,
}

impl<'a> Guessing<'a> {
    /// For the digits of this many liftings, whose bases are coprime. It takes a lattice unless the shape is that of plain
    /// reconstruction.
    pub(super) fn new(
        base: &'a Base,
        liftings: usize,
        sides: &'a IntMatrix,
        probes: usize,
        wanted: usize,
        bounds: Bounds,
    ) -> Self {
        let shape = Shape { sides: sides.rows(), probes };
        let count = shape.probes.min(PROBES);
        let lattice = (shape != PLAIN).then(|| Lattice {
            relations: Relations::new(shape.sides, shape.probes, liftings),
            shape,
            sides,
            wanted,
            blocks: (0..liftings).map(|_| (Expansion::new(base, shape.sides * shape.probes), Vec::new())).collect(),
            due: LEAST_BLOCK_BITS.max(bounds.least_precision as f64),
        });
        let attempts = attempts(bounds.least_precision, bounds.proving_precision()).peekable();
        let probes = (0..liftings).map(|_| Expansion::new(base, count)).collect();
        Self { base, bounds, bits: 0.0, probes, count, attempts, lattice }
    }

    /// About the precision that a denominator as long as the bound needs.
    fn end(&self) -> f64 {
        self.lattice
            .as_ref()
            .map_or(self.bounds.proving_precision() as f64, |lattice| lattice.end(self.bounds).max(lattice.due))
    }

    /// About how many more bits that is.
    pub(super) fn missing_bits(&self) -> f64 {
        (self.end() - self.bits).max(LEAST_BLOCK_BITS)
    }

    /// The length of a block of digits at this precision.
    pub(super) fn block_bits(&self) -> f64 {
        BLOCK_SHARE * self.bits
    }

    /// Whether any right-hand side but the first is still of use.
    pub(super) fn is_simultaneous(&self) -> bool {
        self.lattice.is_some()
    }

    /// Takes the waiting digits of the only lifting. Unless they give a guess, it replaces them by one or more from `next`, which
    /// gives a digit within a few patient calls.
    ///
    /// A lattice takes in a block mostly on one thread, so the others go on lifting meanwhile. If there is no other thread and the
    /// lifting is divided, this one turns to it whenever the other ranks let it go on.
    pub(super) fn push_all(
        &mut self,
        waiting: &mut Vec<Digits>,
        mut next: impl FnMut(Patience) -> Result<Option<Digits>> + Send,
        is_divided: bool,
        run: &Run<'_>,
    ) -> Result<Option<Guess>> {
        let (batch, is_over) = (take(waiting), AtomicBool::new(false));
        let work = self.block_cost(batch.len());
        let missing_steps = (self.missing_bits() / self.base.value.log2()).ceil() as usize;
        let lead = missing_steps.saturating_sub(batch.len()).min(LEAD_STEPS);
        let push = |run: &Run<'_>| {
            let push = |digits| self.add(0, digits, run).and_then(|()| self.examine(run)).transpose();
            let guess = batch.into_iter().find_map(push).transpose();
            is_over.store(true, Relaxed);
            guess
        };
        let mut run_ahead = |patience| {
            let may_go_on = !is_over.load(Relaxed) && waiting.len() < lead;
            if may_go_on {
                waiting.extend(next(patience)?);
            }
            Result::Ok(may_go_on)
        };
        let guess = if is_divided && work > 0.0 && parallel::width(work) == 1 {
            run.interleaved(push, || run_ahead(Patience::Return).map(drop))?
        } else {
            let until_over = || {
                while run_ahead(Patience::Wait)? {}
                Result::Ok(())
            };
            let (guess, lifted) = parallel::join(work, || push(run), until_over);
            lifted.and(guess)?
        };
        while guess.is_none() && waiting.is_empty() {
            waiting.extend(next(Patience::Wait)?);
        }
        Ok(guess)
    }

    /// The time of the block that the lattice takes in after this many more digits, if one is due and is not the last.
    pub(super) fn block_cost(&self, digits: usize) -> f64 {
        let bits = self.bits + digits as f64 * self.base.value.log2();
        let cost = |lattice: &Lattice<'_>| {
            let whole = lattice_cost(lattice.shape.sides, lattice.shape.probes, self.bounds.numerator as f64, true);
            whole * BLOCK_SHARE * bits / lattice.end(self.bounds)
        };
        self.lattice.as_ref().filter(|lattice| lattice.due <= bits && bits < lattice.end(self.bounds)).map_or(0.0, cost)
    }

    /// Takes the next digits of each combination from one lifting, a right-hand side after another.
    pub(super) fn add(&mut self, lifting: usize, digits: Digits, run: &Run<'_>) -> Result<()> {
        self.bits += digits.primes.iter().map(|prime| f64::from(prime.word()).log2()).sum::<f64>() - 1e-6;
        let first = Digits { values: digits.values[..self.count].to_vec(), primes: digits.primes.clone() };
        self.probes[lifting].push_digits(first, run)?;
        // The digits may come from a checkpoint whose own lattice had given up by then.
        self.lattice.take_if(|lattice| digits.values.len() < lattice.shape.sides * lattice.shape.probes);
        if let Some(lattice) = &mut self.lattice {
            let (block, primes) = &mut lattice.blocks[lifting];
            primes.extend(&digits.primes);
            block.push_digits(digits, run)?;
        }
        Ok(())
    }

    /// Returns a guess, or fails, by the time that the precision reaches the bounds.
    pub(super) fn examine(&mut self, run: &Run<'_>) -> Result<Option<Guess>> {
        run.progress(self.bits as usize, self.end() as usize)?;
        match self.one_by_one(run)? {
            None => self.simultaneously(run),
            guess => Ok(guess),
        }
    }

    fn one_by_one(&mut self, run: &Run<'_>) -> Result<Option<Guess>> {
        let reached = std::iter::from_fn(|| self.attempts.next_if(|&precision| precision as f64 <= self.bits)).count();
        // Joining long expansions takes a long gcd, so beside a lattice that is left for the last attempt.
        let is_dear = self.probes.len() > 1 && self.bits > 4.0 * DENOMINATOR_BITS_BESIDE_LATTICE as f64;
        if reached == 0 || is_dear && self.lattice.is_some() && self.attempts.peek().is_some() {
            return Ok(None);
        }
        let (values, modulus) = joined(&mut self.probes, run)?;
        // A lattice finds a long denominator from fewer digits, however the fractions are related.
        let longest = if self.lattice.is_some() { DENOMINATOR_BITS_BESIDE_LATTICE } else { u64::MAX };
        match reconstruct(&values, &modulus, self.bounds, longest) {
            None if self.attempts.peek().is_none() => Err(Error::internal("no fraction within Hadamard's bound")),
            guess => Ok(guess),
        }
    }

    fn simultaneously(&mut self, run: &Run<'_>) -> Result<Option<Guess>> {
        let Some(lattice) = self.lattice.as_mut().filter(|lattice| lattice.due <= self.bits) else { return Ok(None) };
        let mut blocks = Vec::new();
        for (block, primes) in &mut lattice.blocks {
            blocks.push(Digits { values: take(&mut block.values(run)?.0), primes: take(primes) });
            *block = Expansion::new(self.base, lattice.shape.sides * lattice.shape.probes);
        }
        lattice.relations.push(&blocks, run)?;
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

/// The common denominator of fractions known modulo `modulus`, if they seem to have settled. Short of a proof, it looks
/// for no denominator of over `longest` bits.
fn reconstruct(values: &[Integer], modulus: &Integer, bounds: Bounds, longest: u64) -> Option<Guess> {
    let proved = modulus.bits() >= bounds.proving_precision();
    let room = modulus.bits().checked_sub(MARGIN_BITS)?;
    let mut guess =
        Guess { denominator: Integer::ONE, numerator_bits: 0, proved: Proved::denominator_if(proved), lattice: None };
    for value in values {
        let (value, known) = ((value * &guess.denominator).modulo(modulus), guess.denominator.bits() - 1);
        let (numerator, denominator) = if proved {
            // The denominator so far divides det A, so what is left of the bounds still holds.
            value.rational_reconstruction(modulus, bounds.numerator, bounds.denominator.saturating_sub(known))?
        } else {
            let within = |bits: u64| value.rational_reconstruction(modulus, room - bits, bits);
            within((room / 2).min(32)).or_else(|| within((room / 2).min(bounds.denominator).min(longest)))?
        };
        guess.numerator_bits = numerator.bits().max(guess.numerator_bits + denominator.bits() - 1);
        guess.denominator *= denominator;
    }
    Some(guess)
}
