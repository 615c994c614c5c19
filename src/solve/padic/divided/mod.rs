//! One lifting of long entries, with the primes of both its bases divided between the ranks.
//!
//! Every rank makes and holds the matrices of its own primes only, and the ranks exchange their rows after each half of a step.
//! The digits and the states are those of the same lifting on one rank. The other ranks are the *holders*. Rank 0 has the
//! leading primes of each basis, and a smaller share, since it also uses up the digits. Any rank may have none of a basis.

mod exchange;
mod holding;
mod rows;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::atomic::AtomicU64;

pub(super) use self::exchange::Exchange;
use self::holding::Errand;
pub(crate) use self::holding::Holding;
use self::rows::Rows;
use crate::context::Run;
use crate::error::{Error, Result};
use crate::ffi::IntMatrix;
use crate::matrix::Grid;
use crate::modular::{Basis, FloatRing};
use crate::solve::layout::Layout;
use crate::tasks::{Pending, Posted};

/// Rank 0's handle on the other ranks of a divided lifting.
pub(in crate::solve) struct Holders {
    posted: Posted,
    /// They are the ranks from 1 to this.
    count: usize,
    /// Their primes of the first basis, in order.
    pub(in crate::solve) first: Vec<FloatRing>,
    /// The number of systems that they have started on. They serve only the last.
    systems: AtomicU64,
}

/// Inverses that the holders are making.
pub(in crate::solve) struct Inverting {
    rings: Vec<FloatRing>,
    pending: Pending<Rows>,
}

/// The range, cut into this many parts of about the same length.
fn parts(range: Range<usize>, count: usize) -> impl Iterator<Item = Range<usize>> {
    let end = move |part: usize| range.start + range.len() * part / count;
    (0..count).map(move |part| end(part)..end(part + 1))
}

/// Puts the replies of the holders in the rows from `top` to the last.
fn gather(replies: Vec<Vec<Rows>>, grid: &mut Grid<f64>, mut top: usize) -> Result<()> {
    for rows in replies.iter().flatten() {
        top = rows.copy_into(grid, top)?;
    }
    if top == grid.rows() { Ok(()) } else { Err(Error::internal("some primes have no holder")) }
}

impl Holders {
    /// `None` if the layout is not divided, or this process has resumed alone what several began.
    pub(in crate::solve) fn new(a: &IntMatrix, layout: &Layout, run: &Run<'_>) -> Result<Option<Self>> {
        let Some(crew) = run.crew().filter(|_| layout.ranks.are_divided()) else { return Ok(None) };
        let count = layout.ranks.count().min(crew.ranks) - 1;
        let posted = crew.post(&Holding::new(a, layout.holder_bytes(count)), run)?;
        Ok(Some(Self { posted, count, first: Vec::new(), systems: AtomicU64::new(0) }))
    }

    /// Has them start on the inverses modulo these primes.
    pub(in crate::solve) fn invert(&self, rings: Vec<FloatRing>) -> Result<Inverting> {
        let pending = self.deal(parts(0..rings.len(), self.count).map(|part| Errand::Invert(rings[part].to_vec())))?;
        Ok(Inverting { rings, pending })
    }

    /// The same for primes that replace unlucky ones. The last holder takes them, which keeps the basis in order.
    pub(in crate::solve) fn invert_more(&self, rings: Vec<FloatRing>) -> Result<Inverting> {
        let pending = self.posted.start_on(self.count, vec![Errand::Invert(rings.clone())])?;
        Ok(Inverting { rings, pending })
    }

    /// Waits for the inverses, and returns the determinant modulo each prime.
    pub(in crate::solve) fn finish(&mut self, inverting: Inverting) -> Result<Vec<(FloatRing, f64)>> {
        let Inverting { rings, pending } = inverting;
        let mut determinants = Grid::zeros(rings.len(), 1);
        gather(pending.results()?, &mut determinants, 0)?;
        let found = Vec::from_iter(rings.into_iter().zip(determinants.into_vec()));
        self.first.extend(found.iter().filter(|&&(_, determinant)| determinant != 0.0).map(|&(ring, _)| ring));
        Ok(found)
    }

    /// Has them reduce the matrix modulo the primes of the second basis from this place on.
    pub(super) fn reduce(&self, first: &Basis, second: &Basis, from: usize) -> Result<()> {
        let errand = |part: Range<usize>| Errand::Reduce {
            first: first.rings().to_vec(),
            second: second.rings().to_vec(),
            places: (part.start, part.end),
        };
        self.deal(parts(from..second.len(), self.count).map(errand)).map(drop)
    }

    /// An errand for each holder.
    fn deal(&self, errands: impl Iterator<Item = Errand>) -> Result<Pending<Rows>> {
        self.posted.start(&Vec::from_iter([Vec::new()].into_iter().chain(errands.map(|errand| vec![errand]))))
    }

    /// The same errand for all.
    fn ask(&self, errand: Errand) -> Result<Pending<Rows>> {
        if self.count == 1 { self.posted.start_on(1, vec![errand]) } else { self.posted.start_on_all(errand) }
    }
}
