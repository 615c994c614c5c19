//! The characteristic polynomial from one block Wiedemann sequence over the integers (Kaltofen and Villard, 2004).
//!
//! Blocks of width `k` need only `2n/k` powers, whose entries are short. So the terms are computed once, and each prime
//! costs `O(k·n²)`. Eigenvalues with `k` or more eigenvectors are set aside first.

use std::borrow::Cow;

use super::deflation::{Deflation, Spectrum};
use super::sequence;
use crate::context::Run;
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer, polynomial};
use crate::modular::{FloatRing, Primes};
use crate::polynomial::finite::block_wiedemann::Blocks;
use crate::polynomial::support::powers::Nullities;
use crate::polynomial::support::{Operand, Sizes, remaindering};
use crate::tasks::{self, Job, fields};
use crate::tuning::polynomial::{FIRST_MIN_WIDTH, PROBES, block_cost, exact_block_widths};

/// Blocks that work modulo one prime. The minors that matter are then nonzero, so they work modulo all but finitely many.
pub(super) struct Plan {
    blocks: Blocks,
    /// With the prime modulo which its cofactor is right.
    deflation: Option<(Deflation, FloatRing)>,
}

/// The time of the sequence and of the primes, on a subspace of this dimension.
fn cost(a: &Operand<'_>, sizes: Sizes, dimension: usize, width: usize) -> f64 {
    let primes = sizes.primes().min(1.0 + sizes.factor_bits(dimension) / Primes::BITS);
    sequence::cost(a, sizes, dimension, width) + primes * block_cost(dimension, width)
}

/// The first of each pair is a width, and the second its cost.
fn cheapest(choices: impl Iterator<Item = (usize, f64)>) -> Option<(usize, f64)> {
    choices.min_by(|first, second| first.1.total_cmp(&second.1))
}

fn best_for_whole_space(a: &Operand<'_>, sizes: Sizes) -> (usize, f64) {
    let widths = exact_block_widths(a.order()).filter(|&width| width >= FIRST_MIN_WIDTH);
    cheapest(widths.map(|width| (width, cost(a, sizes, a.order(), width)))).unwrap_or((FIRST_MIN_WIDTH, f64::INFINITY))
}

impl Plan {
    pub(super) fn whole_space_cost(a: &Operand<'_>, sizes: Sizes) -> f64 {
        best_for_whole_space(a, sizes).1
    }

    /// `None` if no probe shows a plan that takes less than `budget`.
    pub(super) fn find(a: &Operand<'_>, sizes: Sizes, budget: f64, run: &Run<'_>) -> Result<Option<Self>> {
        let step = run.step("choice of blocks");
        let mut probes = a.probes(run);
        let (width, _) = best_for_whole_space(a, sizes);
        if let Some(plan) = Self::for_whole_space(a, width, &mut probes, run)? {
            return Ok(Some(plan));
        }
        for _ in 0..PROBES {
            let found = match Spectrum::modulo(a, probes.next()?, run) {
                Ok(Some(spectrum)) => Self::for_spectrum(a, sizes, spectrum, budget, &mut probes, run)?,
                Ok(None) => None,
                // Without room for an elimination, the widest blocks are all that can be tried.
                Err(Error::MemoryLimit { .. }) => {
                    let widest = exact_block_widths(a.order()).last().unwrap_or(width);
                    Self::for_whole_space(a, widest, &mut probes, run)?
                }
                Err(error) => return Err(error),
            };
            if found.is_some() {
                return Ok(found);
            }
        }
        step.note("too many invariant factors");
        Ok(None)
    }

    fn for_whole_space(a: &Operand<'_>, width: usize, probes: &mut Primes, run: &Run<'_>) -> Result<Option<Self>> {
        let ring = probes.next()?;
        let blocks = Blocks::new(a.order(), width, run);
        let charpoly = blocks.charpoly_of(&a.image(&ring), run)?;
        Ok(charpoly.map(|_| Self { blocks, deflation: None }))
    }

    /// Wider blocks cost more for each prime, and leave fewer eigenvalues to set aside.
    fn for_spectrum(
        a: &Operand<'_>,
        sizes: Sizes,
        spectrum: Spectrum,
        budget: f64,
        probes: &mut Primes,
        run: &Run<'_>,
    ) -> Result<Option<Self>> {
        let total = |width| {
            (width, spectrum.deflation_cost(a, sizes, width) + cost(a, sizes, spectrum.dimension(width), width))
        };
        let widths = exact_block_widths(a.order()).filter(|&width| spectrum.dimension(width) > 0);
        let Some((width, _)) = cheapest(widths.map(total)).filter(|&(_, cost)| cost < budget) else { return Ok(None) };
        let Some(deflation) = Deflation::propose(a, sizes, &spectrum, width, probes, run)? else { return Ok(None) };
        let blocks = Blocks::in_range(a, &deflation.annihilator, spectrum.dimension(width), width, run)?;
        let rest = blocks.charpoly_of(&a.image(&spectrum.ring), run)?;
        let agrees = rest.is_some_and(|rest| spectrum.splits_as(&deflation.cofactor, &rest));
        Ok(agrees.then_some(Self { blocks, deflation: Some((deflation, spectrum.ring)) }))
    }

    /// `None` if the eigenvalues to be set aside were proposed wrongly.
    pub(super) fn charpoly(
        self,
        a: &Operand<'_>,
        sizes: Sizes,
        nullities: &Nullities,
        run: &Run<'_>,
    ) -> Result<Option<Vec<Integer>>> {
        let step = run.step("block Wiedemann");
        let Self { blocks, deflation } = self;
        let (dimension, width) = (blocks.dimension, blocks.width());
        step.note(format_args!("width {width}, dimension {dimension}"));
        let cofactor = match deflation {
            Some((deflation, ring)) if deflation.holds(a, &ring, nullities, run)? => deflation.cofactor,
            Some(_) => return Ok(None),
            None => vec![Integer::ONE],
        };
        // A power of x leaves the other factor the coefficients of the product.
        let only_zeros = cofactor.iter().rev().skip(1).all(Integer::is_zero);
        let bits = sizes.factor_bits(dimension).min(if only_zeros { sizes.charpoly_bits } else { f64::INFINITY });
        let sequence = sequence::exact(a, sizes, &blocks, run)?;
        let job = BlockCharpolys { blocks: Cow::Borrowed(&blocks), sequence };
        let rest = remaindering::reconstruct(dimension + 1, bits, run, |rings| {
            tasks::map(&job, rings, rings.len() as f64 * block_cost(dimension, width), run)
        })?;
        Ok(Some(match only_zeros {
            true => std::iter::repeat_n(Integer::ZERO, cofactor.len() - 1).chain(rest).collect(),
            false => polynomial::product(&cofactor, &rest),
        }))
    }
}

/// The characteristic polynomial modulo each prime, from the exact sequence.
pub(crate) struct BlockCharpolys<'a> {
    blocks: Cow<'a, Blocks>,
    sequence: IntMatrix,
}

fields!(BlockCharpolys<'_> { blocks, sequence });

impl Job for BlockCharpolys<'_> {
    const NAME: &'static str = "characteristic polynomials of a sequence";
    const GRAIN: usize = Blocks::PRIMES_TOGETHER;
    type Task = FloatRing;
    type Done = Option<Vec<f64>>;

    fn run(&self, rings: &[FloatRing], run: &Run<'_>) -> Result<Vec<Self::Done>> {
        self.blocks.charpolys(&self.sequence, rings, run)
    }
}
