//! One p-adic lifting under way: its residual, and the step to the next digit.

use super::divided::Exchange;
use super::{Matrix, PAdic, Split, WORD_BITS};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer, View, ViewMut};
use crate::matrix::{Grid, Packed, tiles};
use crate::modular::{Arithmetic, FloatRing, Ring, floats};
use crate::simd::{nearest, vectorized};
use crate::solve::feed::{Feed, FeedState, take_digit};
use crate::solve::guessing::Patience;
use crate::solve::radix::{Digits, Expansion, ExpansionState};
use crate::tasks::{Decode, Encode, Keeper};

/// A lifting under way: `scale·B = A·(the digits so far) + X^steps·(residual + feed)`.
pub(super) struct Lift<'a> {
    padic: &'a PAdic,
    /// One row of exact values, or a row for each prime of the second basis.
    residual: Grid<f64>,
    feed: Feed,
    /// The feed's short entries: exact, or in the first basis and in the second.
    short: Vec<Grid<f64>>,
    /// What is left of a square matrix that multiplies `B` in place of the scale, by rows; or nothing.
    pub(super) mixing: Vec<Integer>,
    /// In a divided lifting, once the other ranks have its feed.
    exchange: Option<Exchange<'a>>,
}

/// The two bases, the residual, the feed and the mixing.
pub(super) type LiftState = ((Vec<FloatRing>, Vec<FloatRing>), Grid<f64>, FeedState, Vec<Integer>);

impl<'a> Lift<'a> {
    pub(super) fn start(padic: &'a PAdic, b: &IntMatrix, scale: &Integer, run: &Run<'_>) -> Result<Self> {
        let (feed, short, rows) = match &padic.matrix {
            Matrix::Words(split) => {
                let mut carried = vec![false; padic.n];
                split.long.iter().for_each(|&(i, _, _)| carried[i] = true);
                let feed = Feed::new(b, scale, &padic.base.value, WORD_BITS, carried);
                let short = Grid::from_vec(1, b.rows() * padic.n, floats(feed.short.view()).into_vec());
                (feed, vec![short], 1)
            }
            Matrix::Residues(images) => {
                let feed = images.feed(b, scale);
                let short = images.short_entries(&feed, run)?;
                (feed, short, images.second.len())
            }
        };
        let residual = Grid::zeros(rows, b.rows() * padic.n);
        Ok(Self { padic, residual, feed, short, mixing: Vec::new(), exchange: None })
    }

    /// The residues of the next digit.
    fn step(&mut self, run: &Run<'_>) -> Result<Grid<f64>> {
        // A step has three stages at most.
        loop {
            if let Some(digit) = self.advance(Patience::Wait, run)? {
                return Ok(digit);
            }
        }
    }

    /// Does a step and gives its digit, or in a divided lifting does a stage of one.
    fn advance(&mut self, patience: Patience, run: &Run<'_>) -> Result<Option<Grid<f64>>> {
        match (&self.padic.matrix, &self.padic.holders) {
            (Matrix::Words(split), _) => self.step_in_words(split, run).map(Some),
            (Matrix::Residues(images), None) => {
                let mut digit = Grid::zeros(images.digit_rows(), self.residual.cols());
                images.digit(&mut self.residual, &mut self.feed, &self.short, digit.view_mut(), run)?;
                images.next_residual(&mut self.residual, &digit, run)?;
                Ok(Some(digit))
            }
            (Matrix::Residues(images), Some(holders)) => {
                let exchange = self.exchange.take().map_or_else(|| Exchange::start(images, holders, &self.feed), Ok)?;
                self.exchange.insert(exchange).advance((&mut self.residual, &mut self.feed, &self.short), patience, run)
            }
        }
    }

    /// Adds the next digit to the expansion of the solutions, and returns its residues.
    pub(super) fn step_into(&mut self, expansion: &mut Expansion<'_>, run: &Run<'_>) -> Result<Grid<f64>> {
        let digit = self.step(run)?;
        match self.padic.basis.len() {
            1 => expansion.push_words(digit.data(), run)?,
            _ => expansion.push(self.padic.basis.integers(digit.view(), run)?, run)?,
        }
        Ok(digit)
    }

    /// The same for a run of at most `most` digits in a base of several primes. It returns their number, which is at least 1.
    fn steps_into(&mut self, expansion: &mut Expansion<'_>, most: usize, run: &Run<'_>) -> Result<usize> {
        let mut digits = vec![self.step(run)?];
        while digits.len() < most.min(self.padic.basis.run_length()) && !self.is_exact() {
            digits.push(self.step(run)?);
        }
        expansion.push_several(self.padic.basis.integers_of_run(&digits, run)?, digits.len(), run)?;
        Ok(digits.len())
    }

    /// Each row of `weights` times the next digit of each solution.
    pub(super) fn combined_step(&mut self, weights: &Packed, run: &Run<'_>) -> Result<Digits> {
        Ok(self.padic.combined(weights, &self.step(run)?))
    }

    /// The same, unless it does only a stage of that step, or would have to wait for other ranks and is not to.
    pub(super) fn combined_stage(
        &mut self,
        weights: &Packed,
        patience: Patience,
        run: &Run<'_>,
    ) -> Result<Option<Digits>> {
        Ok(self.advance(patience, run)?.map(|digit| self.padic.combined(weights, &digit)))
    }

    /// The number of right-hand sides.
    pub(super) fn sides(&self) -> usize {
        self.residual.cols() / self.padic.n
    }

    fn step_in_words(&mut self, a: &Split, run: &Run<'_>) -> Result<Grid<f64>> {
        let (n, ring) = (self.padic.n, self.padic.basis.rings()[0]);
        let word = |x: &Integer| x.small().unwrap_or_default() as f64;
        let (scale, carries) = (word(&self.feed.scale_digit()), self.feed.carry_digits());
        let (residual, short) = (self.residual.data_mut(), self.short[0].data());
        self.feed.places().zip(&carries).for_each(|(index, digit)| residual[index] += word(digit));
        if !self.mixing.is_empty() {
            let k = residual.len() / n;
            let digits: Vec<f64> =
                self.mixing.iter_mut().map(|x| word(&take_digit(x, &self.padic.base.value))).collect();
            tiles::gemm_alone(1.0, View::new(&digits, k, k), View::new(short, k, n), 1.0, ViewMut::new(residual, k, n));
        }
        let mut reduced = Grid::zeros(1, residual.len());
        vectorized(
            #[inline(always)]
            || {
                for ((r, b), out) in residual.iter_mut().zip(short).zip(reduced.data_mut()) {
                    *r += scale * b;
                    *out = ring.reduce(*r);
                }
            },
        );
        let (mut digit, count) = (Grid::zeros(1, residual.len()), residual.len() / n);
        self.padic.inverses[0].apply(View::new(reduced.data(), count, n), ViewMut::new(digit.data_mut(), count, n));
        run.checkpoint()?;
        a.short.sub_products(View::new(digit.data(), count, n), ViewMut::new(residual, count, n));
        let prime = ring.modulus();
        for (v, x) in digit.data().chunks(n).enumerate() {
            for entries in a.long.chunk_by(|a, b| a.0 == b.0) {
                // The low digit of a row's product leaves with this step, and the rest through the carry.
                let mut product = Integer::ZERO;
                product.set_combination(entries.iter().map(|(_, j, entry)| (x[*j] as i64, entry)));
                let (index, low) = (v * n + entries[0].0, ring.element(&product));
                residual[index] -= low;
                self.feed.subtract(index, &(product - low as i64).div_exact(&prime));
            }
        }
        // The quotients are integers below 2⁴¹, so two roundings leave them far nearer than 1/2.
        let reciprocal = ring.reducer().reciprocal;
        vectorized(
            #[inline(always)]
            || residual.iter_mut().for_each(|r| *r = nearest(*r * reciprocal)),
        );
        Ok(digit)
    }

    /// Gives up the other right-hand sides, unless it is within a step.
    pub(super) fn keep_first_side(&mut self) {
        let n = self.padic.n;
        if self.residual.cols() == n || self.exchange.as_ref().is_some_and(|exchange| !exchange.is_between_steps()) {
            return;
        }
        self.exchange = None;
        self.feed.keep_first_row();
        self.residual = Grid::copied(self.residual.view().block(.., ..n));
        for short in &mut self.short {
            *short = Grid::copied(short.view().block(.., ..n));
        }
    }

    /// A [`LiftState`].
    pub(super) fn state(&self) -> impl Encode {
        (self.padic.bases(), &self.residual, self.feed.state(), &self.mixing)
    }

    pub(super) fn into_state(self) -> LiftState {
        let (first, second) = self.padic.bases();
        ((first.to_vec(), second.to_vec()), self.residual, self.feed.into_state(), self.mixing)
    }

    /// Takes up a saved state, and returns what was saved beside it.
    pub(super) fn restore<T: Decode>(&mut self, keeper: &Keeper<'_>) -> Option<T> {
        let (state, beside) = keeper.restore()?;
        self.take_up(state).map(|()| beside)
    }

    /// Before its first step, goes on from this state, unless it has other bases.
    pub(super) fn take_up(&mut self, ((first, second), residual, feed, mixing): LiftState) -> Option<()> {
        if self.padic.bases() != (&first, &second) {
            return None;
        }
        if residual.cols() < self.residual.cols() {
            self.keep_first_side();
        }
        self.residual = residual;
        self.feed.restore(feed);
        self.mixing = mixing;
        Some(())
    }

    /// Lifts until it is exact, or past this many bits. It returns the integers so far, and the base to the number of steps.
    pub(super) fn expand(
        &mut self,
        bits: u64,
        keeper: &mut Keeper<'_>,
        run: &Run<'_>,
    ) -> Result<(Vec<Integer>, Integer)> {
        let padic = self.padic;
        let mut digits = Expansion::new(&padic.base, self.residual.cols());
        let steps = (bits as f64 / padic.base.value.log2()).ceil() as usize;
        // Once the solution is whole its digits are zero, and the feed only has to drain.
        let mut step = 0;
        if let Some((done, saved)) = self.restore::<(usize, ExpansionState)>(keeper) {
            step = done;
            digits.restore(saved);
        }
        while !self.is_exact() {
            if padic.basis.len() > 1 && step < steps {
                step += self.steps_into(&mut digits, steps - step, run)?;
            } else {
                let digit = self.step_into(&mut digits, run)?;
                step += 1;
                if step > steps && digit.data().iter().any(|&x| x != 0.0) {
                    break;
                }
            }
            run.progress(step, steps)?;
            keeper.offer(&(self.state(), (step, digits.state())));
        }
        Ok(std::mem::take(digits.values(run)?))
    }

    pub(super) fn is_exact(&self) -> bool {
        self.feed.is_empty()
            && self.mixing.iter().all(Integer::is_zero)
            && self.residual.data().iter().all(|&r| r == 0.0)
    }

    pub(super) fn into_rest(self, run: &Run<'_>) -> Result<IntMatrix> {
        let mut entries = match &self.padic.matrix {
            Matrix::Words(_) => self.residual.data().iter().map(|&r| (r as i64).into()).collect(),
            Matrix::Residues(images) => images.second.integers(self.residual.view(), run)?,
        };
        let (rows, cols) = self.feed.short.shape();
        self.feed.drain_into(&mut entries);
        Ok(IntMatrix::from_storage(rows, cols, entries))
    }
}
