//! LLL reduction of long entries by gradual feeding (van Hoeij and Novocin, 2010), in divide-and-conquer form.
//!
//! The rows of `[B/2^s | I]` are reduced when `2^s` passes every entry of `B`. Lowering `s` by a few bits spoils
//! that so little that one pass in floating point restores it. When the right block, which is the transform,
//! has become negligible, the left block is a reduced basis. The next `t` bits of this depend only on about `t`
//! leading bits of each entry, so halving `t` recursively turns the long arithmetic into a few matrix products.

use super::lll;
use super::triangle::{ScaledRow, triangularize};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::modular::multiply;
use crate::tasks::{fields, if_long};
use crate::tuning::{feeding_bits, reduction_cost};

/// The bits kept below the length of the shortest row.
const GUARD_BITS: i64 = 56;

/// The right block is negligible once it is this many bits shorter than the left, in every row.
const NEGLIGIBLE_BITS: i64 = 24;

/// A basis of the lattice of these independent rows, with the transform that gives it, and whether the feeding
/// ran to its end. If it did not, floats were too short for this lattice.
pub(super) fn reduce(basis: IntMatrix, run: &Run<'_>) -> Result<(IntMatrix, IntMatrix, bool)> {
    let (order, length) = (basis.rows(), basis.max_bits() as i64);
    // By Cramer's rule and Hadamard's bound, a transform between two bases this short has fewer bits than this.
    let most = (order as i64 + 2) * (length + i64::from(basis.cols().max(1).ilog2()) + 2) + 2 * NEGLIGIBLE_BITS;
    let mut rows = Weighted { left: basis, right: IntMatrix::unit(order), shift: length };
    let (mut fed, mut bits) = (0, feeding_bits(order));
    while !rows.is_settled() && fed < most {
        let share = Share { from: fed, of: length + NEGLIGIBLE_BITS };
        rows.apply(&rows.transform(bits, share, run)?, bits, run)?;
        fed += bits;
        bits = if fed < length { (8 * bits).min(length - fed) } else { (fed - length) / 2 }.max(feeding_bits(order));
    }
    let settled = rows.is_settled();
    Ok((rows.left, rows.right, settled))
}

/// The bits fed so far, and how many are expected.
#[derive(Clone, Copy)]
struct Share {
    from: i64,
    of: i64,
}

/// The rows of `[left/2^shift | right]`.
struct Weighted {
    left: IntMatrix,
    right: IntMatrix,
    shift: i64,
}

fields!(Weighted { left, right, shift });

/// The length of the longest entry in a row.
pub(super) fn row_bits(a: &IntMatrix, i: usize) -> i64 {
    a.view().block(i..=i, ..).max_bits() as i64
}

impl Weighted {
    /// The transform that reduces the rows after the shift is lowered by `bits`, if they are reduced now.
    fn transform(&self, bits: i64, share: Share, run: &Run<'_>) -> Result<IntMatrix> {
        let step = feeding_bits(self.left.rows());
        if bits <= step {
            run.progress(share.from as usize, share.of as usize)?;
            return lll::transform(triangularize(self.floats(self.shift - bits), run)?, run);
        }
        let work = reduction_cost(self.left.shape(), bits as u64, 0);
        if_long(&("fed transform", self, bits, step), work, run, |run| self.in_halves(bits, step, share, run))
    }

    /// The same from two transforms, each for a whole number of steps.
    fn in_halves(&self, bits: i64, step: i64, share: Share, run: &Run<'_>) -> Result<IntMatrix> {
        let half = (bits + step - 1) / step / 2 * step;
        let mut leading = self.truncated(bits);
        let first = leading.transform(half, share, run)?;
        leading.apply(&first, half, run)?;
        if leading.is_settled() {
            return Ok(first);
        }
        multiply(&leading.transform(bits - half, Share { from: share.from + half, ..share }, run)?, &first, run)
    }

    fn apply(&mut self, transform: &IntMatrix, bits: i64, run: &Run<'_>) -> Result<()> {
        self.left = multiply(transform, &self.left, run)?;
        self.right = multiply(transform, &self.right, run)?;
        self.shift -= bits;
        Ok(())
    }

    fn is_settled(&self) -> bool {
        let margin = |i| row_bits(&self.left, i) - self.shift - row_bits(&self.right, i);
        (0..self.left.rows()).all(|i| margin(i) >= NEGLIGIBLE_BITS)
    }

    fn lengths(&self, shift: i64) -> impl Iterator<Item = i64> {
        (0..self.left.rows()).map(move |i| (row_bits(&self.left, i) - shift).max(row_bits(&self.right, i)))
    }

    /// A multiple of the rows, without the bits that feeding `bits` more cannot bring into view.
    fn truncated(&self, bits: i64) -> Self {
        let unit = self.lengths(self.shift).min().unwrap_or(0) - GUARD_BITS;
        let (from_left, from_right) = ((unit + self.shift - bits).max(0), unit.max(0));
        let cut = |a: &IntMatrix, bits: i64| {
            IntMatrix::build(a.rows(), a.cols(), |i, j| a[(i, j)].shifted_right(bits as u64))
        };
        let shift = self.shift - from_left + from_right;
        Self { left: cut(&self.left, from_left), right: cut(&self.right, from_right), shift }
    }

    fn floats(&self, shift: i64) -> Vec<ScaledRow> {
        let lengths: Vec<i64> = self.lengths(shift).collect();
        let top = lengths.iter().copied().max().unwrap_or(0);
        fn scaled(row: &[Integer], scale: i64) -> impl Iterator<Item = (&Integer, i64)> {
            row.iter().map(move |x| (x, scale))
        }
        let entries = |i| scaled(self.left.row(i), -shift).chain(scaled(self.right.row(i), 0));
        lengths.into_iter().enumerate().map(|(i, bits)| ScaledRow::new(entries(i), bits, top)).collect()
    }
}
