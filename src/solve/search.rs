//! The search for primes modulo which a matrix is invertible.

use super::block_inverse::BlockInverse;
use super::layout::Layout;
use super::padic::Holders;
use super::pivot_block::{Known, PivotBlock};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::IntMatrix;
use crate::modular::{FloatRing, Primes};

/// It ends, since only the primes of one nonzero minor show too low a rank. After any other, either the matrix is invertible
/// or its pivot block gives a kernel vector.
pub(super) struct Search {
    /// The primes that have not been tried.
    short: Primes,
    pub(super) long: Primes,
    pub(super) inverses: Vec<BlockInverse>,
    /// The determinant modulo each prime so far.
    pub(super) determinants: Vec<(FloatRing, f64)>,
    /// The highest rank modulo a prime without an inverse.
    rank: Option<usize>,
    /// A block of that order, until it is checked.
    unchecked: Option<PivotBlock>,
}

impl Search {
    pub(super) fn new(inverses: Vec<BlockInverse>) -> Self {
        let [short, long] = Primes::after(inverses.iter().map(BlockInverse::ring));
        let determinants = inverses.iter().map(|inverse| (inverse.ring(), inverse.determinant)).collect();
        Self { short, long, inverses, determinants, rank: None, unchecked: None }
    }

    /// Its long primes start at this one.
    pub(super) fn from_prime(prime: FloatRing) -> Self {
        Self { long: Primes::long_from(prime), ..Self::new(Vec::new()) }
    }

    pub(super) fn primes(&mut self, layout: &Layout) -> &mut Primes {
        if layout.is_short { &mut self.short } else { &mut self.long }
    }

    /// Finds the rest of the first basis: the same primes with holders as without. It returns the number of inverses that are
    /// rank 0's in either case.
    pub(super) fn complete(
        &mut self,
        a: &IntMatrix,
        layout: &Layout,
        holders: Option<&mut Holders>,
        run: &Run<'_>,
    ) -> Result<usize> {
        let known = self.inverses.len();
        let own = layout.own_part(layout.first).max(known);
        let rings = self.primes(layout).take(own - known)?;
        let Some(holders) = holders else {
            self.try_each(a, &rings, run)?;
            let own = self.inverses.len();
            while self.inverses.len() < layout.first {
                self.try_primes(a, layout, layout.first - self.inverses.len(), run)?;
            }
            return Ok(if layout.ranks.are_divided() { own } else { self.inverses.len() });
        };
        let inverting = holders.invert(self.primes(layout).take(layout.first.saturating_sub(own))?)?;
        self.try_each(a, &rings, run)?;
        self.determinants.extend(holders.finish(inverting)?);
        while let missing @ 1.. = layout.first.saturating_sub(self.inverses.len() + holders.first.len()) {
            let inverting = holders.invert_more(self.primes(layout).take(missing)?)?;
            self.determinants.extend(holders.finish(inverting)?);
        }
        Ok(self.inverses.len())
    }

    /// Eliminates modulo this many more primes.
    pub(super) fn try_primes(&mut self, a: &IntMatrix, layout: &Layout, count: usize, run: &Run<'_>) -> Result<()> {
        let rings = self.primes(layout).take(count)?;
        self.try_each(a, &rings, run)
    }

    fn try_each(&mut self, a: &IntMatrix, rings: &[FloatRing], run: &Run<'_>) -> Result<()> {
        if rings.is_empty() {
            return Ok(());
        }
        let n = a.rows();
        for (pivots, inverse) in BlockInverse::modulo_each(a, rings, run)? {
            let rank = pivots.0.len();
            self.determinants.push((inverse.ring(), if rank == n { inverse.determinant } else { 0.0 }));
            if rank == n {
                self.inverses.push(inverse);
            } else if self.rank < Some(rank) {
                self.rank = Some(rank);
                self.unchecked = Some(PivotBlock::new(pivots, Known::Inverses(vec![inverse])));
            }
        }
        Ok(())
    }

    /// A check costs a solution, so there is one only when the number of primes has doubled.
    pub(super) fn block_to_check(&mut self) -> Option<PivotBlock> {
        let is_due = self.inverses.is_empty() && self.determinants.len().is_power_of_two();
        self.unchecked.take_if(|_| is_due)
    }
}
