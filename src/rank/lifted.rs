//! Proves that many columns depend on the pivot columns, without putting the dependencies together.
//!
//! Write `A = [C B]`, where `C` has the pivot columns. Dixon's lifting on the pivot rows keeps `d·B ≡ C·Y + pˢ·R` in all the
//! rows, and drops the digits of `Y`. It is over when `R = 0` and `d` has no more digits, which is soon if `d` is a multiple
//! of the true denominator. For any other `d` it is over when `pˢ` passes the minors that border the pivot block.

use std::sync::OnceLock;

use rand::RngExt;

use crate::context::{Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Grid, Norms, Packed};
use crate::modular::{Arithmetic, FloatRing, Ring, floats, multiply};
use crate::simd::{even_share, nearest, spans, vectorized};
use crate::solve::{BlockInverse, PivotBlock, complement};
use crate::tasks::{self, Job, SharedMatrix, fields};
use crate::tuning::{LIFTED_RANK_BATCH, LIFTED_RANK_MIN_COLUMNS, LIFTED_RANK_MISSED, LIFTED_RANK_PILOTS};

/// Row sums below 2 to this power keep `R` exact in floats. Digits are at most `p/2 + 2 < 2²³`, so `|R|` stays below the
/// row sums, and the terms of `R + digit·B − C·digits` add up to less than 2⁵³.
const ROW_SUM_BITS: u64 = 29;

/// The pilot columns are combinations with weights of at most this magnitude.
const WEIGHT_LIMIT: i32 = 64;

/// Whether the order of the block is the rank. `None` if the entries are too long or the other columns too few.
pub(super) fn is_rank(a: &IntMatrix, block: &mut PivotBlock, run: &Run<'_>) -> Result<Option<bool>> {
    let others = complement(&block.cols, a.cols());
    if others.len().min(block.order()) < LIFTED_RANK_MIN_COLUMNS {
        return Ok(None);
    }
    let norms = Norms::of(a.view());
    if norms.row_sum_bits > ROW_SUM_BITS {
        return Ok(None);
    }
    let mut rng = run.rng();
    let weights =
        IntMatrix::build(others.len(), LIFTED_RANK_PILOTS, |_, _| rng.random_range(-WEIGHT_LIMIT..WEIGHT_LIMIT).into());
    let combinations = multiply(&a.select(&block.rows, &others), &weights, run)?;
    let inverse = block.of(a).inverse(run)?;
    let scale = block.of(a).solve(&combinations, run)?.denominator * Integer::from(LIFTED_RANK_MISSED);
    holds(a, block, inverse, scale, norms.hadamard_bits(), run).map(Some)
}

/// Whether `B` depends on `C`. The inverse's prime must not divide `scale`, and every minor is below `2^minor_bits`.
fn holds(
    a: &IntMatrix,
    block: &PivotBlock,
    inverse: BlockInverse,
    scale: Integer,
    minor_bits: u64,
    run: &Run<'_>,
) -> Result<bool> {
    let _step = run.step("lifting of all the rows");
    let (ring, count) = (inverse.ring(), a.cols() - block.order());
    let mut rest = scale;
    let mut scale_digits = Vec::new();
    while !rest.is_zero() {
        let digit = ring.element(&rest);
        rest = (rest - digit as i64).div_exact(&ring.modulus());
        scale_digits.push(digit);
    }
    let pivots = (block.rows.clone(), block.cols.clone());
    let job = Dependence {
        lifting: Lifting::new(a, &pivots, inverse, run)?.into(),
        a: SharedMatrix::Lent(a),
        pivots,
        ring,
        scale_digits,
        steps: minor_bits.div_ceil(ring.modulus().bits() - 1) as usize,
    };
    let batches: Vec<_> =
        spans(count, even_share(count, LIFTED_RANK_BATCH)).map(|span| (span.start, span.end)).collect();
    Ok(!tasks::map(&job, &batches, job.cost(&batches), run)?.contains(&false))
}

/// Whether the columns of `B` from one index up to another depend on `C`.
pub(crate) struct Dependence<'a> {
    a: SharedMatrix<'a>,
    pivots: Pivots,
    /// The pivot block is invertible modulo this.
    ring: FloatRing,
    scale_digits: Vec<f64>,
    /// The number that passes the minors.
    steps: usize,
    lifting: OnceLock<Lifting>,
}

/// Rows and columns.
type Pivots = (Vec<usize>, Vec<usize>);

impl Dependence<'_> {
    fn cost(&self, batches: &[(usize, usize)]) -> f64 {
        let columns: usize = batches.iter().map(|(start, end)| end - start).sum();
        self.ring.term_cost() * (columns * self.a.rows()) as f64 * (self.pivots.0.len() * self.steps) as f64
    }
}

fields!(Dependence<'_> { a, pivots, ring, scale_digits, steps } and lifting: OnceLock::new());

impl Job for Dependence<'_> {
    const NAME: &'static str = "dependence of columns";
    type Task = (usize, usize);
    type Done = bool;

    fn run(&self, batches: &[(usize, usize)], run: &Run<'_>) -> Result<Vec<bool>> {
        if self.lifting.get().is_none() {
            let inverse = BlockInverse::modulo(&self.a.select(&self.pivots.0, &self.pivots.1), self.ring, run)?;
            let _ = self.lifting.set(Lifting::new(&self.a, &self.pivots, inverse, run)?);
        }
        let lifting = self.lifting.get().ok_or_else(|| Error::internal("a lifting was not kept"))?;
        parallel::try_map_equal(self.cost(batches), batches, |batch, &(start, end)| {
            run.progress(batch, batches.len())?;
            let columns = Grid::copied(lifting.other_columns.view().block(start..end, ..));
            lifting.holds_for(columns, &self.scale_digits, self.steps, run)
        })
    }
}

/// The pivot rows come first. Columns of `B`, `Y` and `R` are held as rows.
struct Lifting {
    /// The pivot block's inverse modulo the prime.
    inverse: BlockInverse,
    rank: usize,
    /// `C`.
    pivot_columns: Packed,
    /// `B`.
    other_columns: Grid<f64>,
}

impl Lifting {
    fn new(a: &IntMatrix, (rows, cols): &Pivots, inverse: BlockInverse, run: &Run<'_>) -> Result<Self> {
        run.reserve(32.0 * (a.rows() * a.cols()) as f64)?;
        let rows = [&rows[..], &complement(rows, a.rows())].concat();
        let pivot_columns = Packed::of_integers(a.select(&rows, cols).view());
        let other_columns = Grid::transposed(floats(a.select(&rows, &complement(cols, a.cols())).view()).view());
        Ok(Self { inverse, rank: cols.len(), pivot_columns, other_columns })
    }

    /// Whether these columns depend on `C`, given the digits of the scale and the number of steps that passes the minors.
    fn holds_for(&self, columns: Grid<f64>, scale_digits: &[f64], steps: usize, run: &Run<'_>) -> Result<bool> {
        let ring = self.inverse.ring();
        let mut residual = Grid::zeros(columns.rows(), columns.cols());
        let mut top = Grid::zeros(columns.rows(), self.rank);
        let mut digits = top.clone();
        for step in 0..steps {
            match scale_digits.get(step) {
                Some(&digit) => add_multiple(residual.data_mut(), digit, columns.data()),
                None if residual.data().iter().all(|&r| r == 0.0) => break,
                None => {}
            }
            for (to, from) in top.view_mut().into_rows().zip(residual.view().iter_rows()) {
                to.copy_from_slice(&from[..self.rank]);
            }
            ring.reduce_all(top.data_mut());
            self.inverse.apply(top.view(), digits.view_mut());
            self.pivot_columns.sub_products(digits.view(), residual.view_mut());
            if !divide(residual.data_mut(), ring.word().into()) {
                return Ok(false);
            }
            run.checkpoint()?;
        }
        Ok(true)
    }
}

fn add_multiple(sums: &mut [f64], factor: f64, terms: &[f64]) {
    vectorized(
        #[inline(always)]
        || sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term),
    );
}

/// Divides integers by `p`, and returns whether it went into all of them.
fn divide(numbers: &mut [f64], p: f64) -> bool {
    vectorized(
        #[inline(always)]
        || {
            let mut exact = true;
            for x in numbers {
                let quotient = nearest(*x * p.recip());
                exact &= quotient * p == *x;
                *x = quotient;
            }
            exact
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::Primes;
    use crate::solve::Known;
    use crate::testing::{low_rank, rng, with_run};

    #[test]
    fn any_scale_proves_a_true_rank_and_none_a_false_one() {
        let rank = LIFTED_RANK_MIN_COLUMNS + 8;
        for bits in [3, 10] {
            let prime = Known::Prime(Primes::descending().next().unwrap());
            let mut block = PivotBlock::new(((0..rank).collect(), (0..rank).collect()), prime);
            let mut a = low_rank(2 * rank, 2 * rank, rank, bits, &mut rng(bits));
            for expected in [true, false] {
                let minor_bits = Norms::of(a.view()).hadamard_bits();
                assert_eq!(with_run(|run| is_rank(&a, &mut block, run)), Some(expected));
                let inverse = with_run(|run| block.of(&a).inverse(run));
                let prime = inverse.ring().modulus();
                assert_eq!(with_run(|run| holds(&a, &block, inverse, Integer::ONE, minor_bits, run)), expected);
                // The first digit does not show this change.
                a[(2 * rank - 1, 2 * rank - 1)] += prime;
            }
        }
    }
}
