//! A matrix of long entries in the two residue bases, and the two halves of a step with it.
//!
//! Each half needs all the residues of its input, but gives those of its output a prime at a time. So a rank may hold the
//! matrices for only some primes of each basis, and make those rows of the digit and of the residual.

use std::ops::Range;
use std::sync::Arc;

use crate::context::{Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer, View, ViewMut};
use crate::matrix::Grid;
use crate::modular::{Arithmetic, Basis, Extension, FloatRing, Primes, Ring};
use crate::solve::block_inverse::BlockInverse;
use crate::solve::feed::Feed;
use crate::solve::operator::Operator;
use crate::tuning::GEMM_TERM;

/// From the next of these primes. If the short ones run out, it has any that the first basis has not, as those of other ranks.
pub(in crate::solve) fn second_basis(
    first: &Basis,
    are_short: bool,
    row_sum_bits: u64,
    primes: &mut Primes,
) -> Result<Basis> {
    let bits = row_sum_bits as f64 + 4.0;
    let rings = primes.take_bits(bits, &Integer::ONE)?;
    let have_run_out = are_short && !rings.iter().copied().all(Primes::is_short);
    Ok(Basis::new(if have_run_out { Primes::short_first().take_bits(bits, first.modulus())? } else { rings }))
}

pub(super) struct Images {
    n: usize,
    /// The two bases, whose products are `X` and `Y`.
    pub(super) first: Arc<Basis>,
    pub(super) second: Basis,
    /// The primes of each that are held here, and their places in the second.
    held_first: Basis,
    held_second: Basis,
    pub(super) rows: Range<usize>,
    /// `A⁻¹` modulo the former, and `A` and `X⁻¹` modulo the latter.
    inverses: Vec<BlockInverse>,
    matrices: Vec<Operator>,
    reciprocals: Vec<f64>,
    to_first: Extension,
    from_first: Extension,
}

impl Images {
    /// Holds these inverses, and these matrices for the primes of the second basis from the place `top` on.
    pub(super) fn new(
        n: usize,
        (first, second): (Arc<Basis>, Basis),
        inverses: Vec<BlockInverse>,
        (top, matrices): (usize, Vec<Operator>),
        run: &Run<'_>,
    ) -> Result<Self> {
        let held_first = Basis::new(inverses.iter().map(BlockInverse::ring).collect());
        let held_second = Basis::new(matrices.iter().map(Operator::ring).collect());
        let reciprocal = |ring: &FloatRing| ring.inverse(&ring.element(first.modulus()));
        let reciprocals = held_second.rings().iter().map(reciprocal).collect::<Option<_>>();
        Ok(Self {
            n,
            rows: top..top + matrices.len(),
            reciprocals: reciprocals.ok_or_else(|| Error::internal("the bases share a prime"))?,
            to_first: Extension::new(&second, &held_first, run)?,
            from_first: Extension::new(&first, &held_second, run)?,
            first,
            second,
            held_first,
            held_second,
            inverses,
            matrices,
        })
    }

    /// The number of primes of the first basis that are held.
    pub(super) fn digit_rows(&self) -> usize {
        self.inverses.len()
    }

    /// Whether all residues fit 16 bits.
    pub(super) fn are_short(&self) -> bool {
        self.first.radius().max(self.second.radius()) <= f64::from(i16::MAX)
    }

    /// The feed of `scale·b`. With row sums and short entries below `2ᶜ ≤ Y/16`, the residual stays below `1.1·2ᶜ + 1`.
    pub(super) fn feed(&self, b: &IntMatrix, scale: &Integer) -> Feed {
        Feed::new(b, scale, self.first.modulus(), self.second.modulus().bits() - 5, vec![false; self.n])
    }

    /// The feed's short entries, modulo the primes of each basis that are held.
    pub(super) fn short_entries(&self, feed: &Feed, run: &Run<'_>) -> Result<Vec<Grid<f64>>> {
        [&self.held_first, &self.held_second].iter().map(|basis| basis.residues(feed.short.view(), run)).collect()
    }

    /// Takes the feed's next digit into the held rows of the residual `r`, and writes the held rows of the digit `A⁻¹·r mod X`.
    pub(super) fn digit(
        &self,
        residual: &mut Grid<f64>,
        feed: &mut Feed,
        short: &[Grid<f64>],
        mut digit: ViewMut<'_, f64>,
        run: &Run<'_>,
    ) -> Result<()> {
        let mut digits = vec![feed.scale_digit()];
        digits.extend(feed.carry_digits());
        let take_in = |basis: &Basis, short: &Grid<f64>, rows: ViewMut<'_, f64>| {
            let digits = basis.residues(View::new(&digits, 1, digits.len()), run)?;
            for (i, (ring, row)) in basis.rings().iter().zip(rows.into_rows()).enumerate() {
                feed.places().zip(&digits.row(i)[1..]).for_each(|(index, digit)| row[index] += digit);
                ring.sub_multiple(row, &-digits[(i, 0)], short.row(i));
            }
            Result::Ok(())
        };
        self.to_first.apply_into(&self.second, &self.held_first, residual.view(), digit.reborrow(), run)?;
        if digits.iter().any(|digit| !digit.is_zero()) {
            take_in(&self.held_first, &short[0], digit.reborrow())?;
            take_in(&self.held_second, &short[1], residual.view_mut().block(self.rows.clone(), ..))?;
        }
        self.for_each_prime(digit, run, |i, row| self.inverses[i].apply_in_place(self.vectors(row)))
    }

    /// Turns the held rows of `r` into those of `(r − A·digit)/X`.
    pub(super) fn next_residual(&self, residual: &mut Grid<f64>, digit: &Grid<f64>, run: &Run<'_>) -> Result<()> {
        let extended = self.from_first.apply(&self.first, &self.held_second, digit.view(), run)?;
        self.for_each_prime(residual.view_mut().block(self.rows.clone(), ..), run, |i, row| {
            self.matrices[i].subtract(View::new(extended.row(i), row.len() / self.n, self.n), self.vectors(row));
            self.held_second.rings()[i].scale(row, &self.reciprocals[i]);
        })
    }

    fn vectors<'r>(&self, row: &'r mut [f64]) -> ViewMut<'r, f64> {
        let count = row.len() / self.n;
        ViewMut::new(row, count, self.n)
    }

    /// Calls `apply` with the number of each row and its residues, to which it applies a matrix.
    fn for_each_prime(
        &self,
        residues: ViewMut<'_, f64>,
        run: &Run<'_>,
        apply: impl Fn(usize, &mut [f64]) + Sync + Send,
    ) -> Result<()> {
        let terms = if residues.rows() > 1 { residues.rows() * residues.cols() * self.n } else { 0 };
        parallel::try_for_each(GEMM_TERM * terms as f64, residues.into_rows().enumerate(), |(i, row)| {
            apply(i, row);
            run.checkpoint()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_basis_takes_another_rank_s_short_primes_before_long_ones() {
        for (bits, short_count) in [(600, 50), (2000, 156), (4000, 263)] {
            let mut primes = Primes::short_first();
            let (_other, own) = (primes.take(200).unwrap(), Basis::new(primes.take(200).unwrap()));
            let second = second_basis(&own, true, bits - 4, &mut primes).unwrap();
            assert!(second.modulus().log2() > bits as f64 && second.modulus().gcd(own.modulus()).is_one());
            assert_eq!(second.rings().iter().filter(|&&ring| Primes::is_short(ring)).count(), short_count);
        }
    }
}
