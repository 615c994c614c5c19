//! Wan's numeric refinement (Wan, 2005, section 4.5.1).
//!
//! A step amplifies the exact residual by `2^gain`, rounds the floating-point solution to integers `x`, and subtracts
//! `A·x` exactly. Floating point only proposes the digits: a step that is too inaccurate shows as a residual that grows.

use super::lifting::{Bounds, Guess, Lifted, Lifting, MARGIN_BITS, PROBES, Proved, WEIGHT_BITS, attempts};
use super::padic::WORD_BITS;
use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::blas::Factor;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Grid, Packed, digits, largest, power_of_two, tiles};
use crate::modular::{Pluq, Reals, floats};
use crate::simd::{nearest, vectorized};
use crate::tasks::Keeper;

/// Fewer bits a step than this count as a stall.
const LEAST_GAIN: u32 = 8;

/// An approximate inverse, and the number of bits that a step gains with it.
pub(super) struct Inverse {
    entries: Grid<f64>,
    /// The row sums of `A` are below 2 to this power.
    norm_bits: u32,
    gain: u32,
}

impl Inverse {
    /// `None` if `a`, whose row sums are below `2^norm_bits`, is too ill-conditioned.
    pub(super) fn new(a: &IntMatrix, packed: &Packed, norm_bits: u32, run: &Run<'_>) -> Result<Option<Self>> {
        let (step, n) = (run.step("floating-point inverse"), a.rows());
        run.reserve(32.0 * (n * n) as f64)?;
        let lu = Pluq::new(&Reals, floats(a.view()), run)?;
        if lu.rank() < n {
            return Ok(None);
        }
        let mut inverse = Self { entries: lu.inverse(run)?, norm_bits, gain: 0 };
        // Measure the gain on a residual like those of later steps: A times rounding errors.
        let errors =
            Grid::from_fn(1, n, |_, j| (((j as f64 + 1.0) * 0.618_033_988_749_895).fract() * 2048.0 - 1024.0).round());
        let mut trial = Grid::zeros(1, n);
        packed.sub_products(errors.view(), trial.view_mut());
        let solved = inverse.apply(&trial, run)?;
        let error =
            largest(&solved.data().iter().zip(errors.data()).map(|(x, e)| (x + e) / 1024.0).collect::<Vec<_>>());
        inverse.gain = ((-error.log2() - 4.0) as u32).min(inverse.digit_bits() - 1);
        step.note(format_args!("{} bits a step", inverse.gain));
        Ok((inverse.gain >= LEAST_GAIN).then_some(inverse))
    }

    /// Digits below 2 to this power have exact products with `A`, and fit three planes of a packed product.
    fn digit_bits(&self) -> u32 {
        (52 - self.norm_bits).min(35)
    }

    fn apply(&self, vectors: &Grid<f64>, run: &Run<'_>) -> Result<Grid<f64>> {
        let mut out = Grid::zeros(vectors.rows(), vectors.cols());
        match vectors.rows() {
            1 => tiles::gemv(self.entries.data(), vectors.data(), out.data_mut()),
            _ => tiles::gemm(1.0, vectors.view(), Factor::transposed(self.entries.view()), 0.0, out.view_mut(), run)?,
        }
        run.checkpoint().map(|()| out)
    }
}

pub(super) struct Numeric<'a> {
    pub(super) a: &'a Packed,
    pub(super) inverse: &'a Inverse,
}

impl Numeric<'_> {
    /// Makes the residual `2^gain·residual + feed·b − A·x` and returns `x`; `None` if that might not be exact.
    fn step(
        &self,
        residual: &mut Grid<f64>,
        gain: u32,
        (feed, b): (f64, &Grid<f64>),
        run: &Run<'_>,
    ) -> Result<Option<Grid<f64>>> {
        // The two terms are below 2⁵¹ and A·x is below 2⁵², so every sum is exact.
        let amplifier = power_of_two(gain.into());
        if (amplifier * largest(residual.data())).max(feed.abs() * largest(b.data())) >= power_of_two(51) {
            return Ok(None);
        }
        residual.data_mut().iter_mut().zip(b.data()).for_each(|(r, b)| *r = amplifier * *r + feed * b);
        let mut x = self.inverse.apply(residual, run)?;
        let (size, bits) = (largest(x.data()), self.inverse.digit_bits());
        if size.is_nan() || size >= power_of_two(bits.into()) - 1.0 {
            return Ok(None);
        }
        vectorized(
            #[inline(always)]
            || x.data_mut().iter_mut().for_each(|x| *x = nearest(*x)),
        );
        self.a.sub_products(x.view(), residual.view_mut());
        // Rounding alone leaves at most half a row sum.
        Ok((largest(residual.data()) <= power_of_two(self.inverse.norm_bits.into())).then_some(x))
    }

    /// `b` in floats, and the length of its solution's integer part; `None` if either is too long.
    fn sized(&self, b: &IntMatrix, run: &Run<'_>) -> Result<Option<(Grid<f64>, u32)>> {
        if b.max_bits() > WORD_BITS {
            return Ok(None);
        }
        let b = floats(b.view());
        let size = (largest(self.inverse.apply(&b, run)?.data()) + 1.0).log2().ceil() as u32;
        Ok((size.saturating_add(LEAST_GAIN) <= self.inverse.gain).then_some((b, size)))
    }
}

impl Lifting for Numeric<'_> {
    fn name(&self) -> &'static str {
        "numeric"
    }

    fn guess(
        &self,
        b: &IntMatrix,
        _: usize,
        weights: &Grid<f64>,
        bounds: Bounds,
        keeper: &mut Keeper<'_>,
        run: &Run<'_>,
    ) -> Result<Option<Guess>> {
        let Some((b, _)) = self.sized(b, run)? else { return Ok(None) };
        let (mut residual, mut probes, mut bits) = (Grid::zeros(1, b.cols()), vec![Integer::ZERO; PROBES], 0);
        // The error of a probe is a weighted sum of errors of about one unit.
        let error_bits = WEIGHT_BITS + Integer::from(b.cols()).bits() + 2;
        let (last, mut feed) = (2 * bounds.denominator + error_bits + 2 * MARGIN_BITS, 1.0);
        if let Some(state) = keeper.restore() {
            (residual, probes, bits, feed) = state;
        }
        for wanted in attempts(bounds.least_precision, last) {
            while bits < wanted {
                let gain = if feed == 0.0 { self.inverse.gain } else { 0 };
                let Some(x) = self.step(&mut residual, gain, (feed, &b), run)? else { return Ok(None) };
                for (probe, weights) in probes.iter_mut().zip(weights.view().iter_rows()) {
                    *probe = probe.shifted_left(gain.into())
                        + weights.iter().zip(x.data()).map(|(w, x)| (w * x) as i64).sum::<i64>();
                }
                (bits, feed) = (bits + u64::from(gain), 0.0);
                keeper.offer(&(&residual, &probes, bits, feed));
                run.progress(bits as usize, last as usize)?;
            }
            if let Some(guess) = reconstruct(&probes, bits, error_bits) {
                return Ok(Some(guess));
            }
        }
        Ok(None)
    }

    /// Feeds the scale in from its highest digit, so that the last step rounds to the integer solution.
    fn integers(
        &self,
        b: &IntMatrix,
        scale: &Integer,
        _: u64,
        keeper: &mut Keeper<'_>,
        run: &Run<'_>,
    ) -> Result<Option<Lifted>> {
        let Some((floats, size)) = self.sized(b, run)? else { return Ok(None) };
        let gain = (self.inverse.gain - size.saturating_sub(1)).min(51 - b.max_bits() as u32);
        let mut feeds = vec![0.0; scale.bits().div_ceil(gain.into()) as usize];
        digits::split(scale, gain, 0, &mut feeds);
        let (mut residual, mut steps) = (Grid::zeros(b.rows(), b.cols()), Vec::new());
        run.reserve(8.0 * (residual.data().len() * feeds.len()) as f64)?;
        // Another CPU may have rounded its way to another gain.
        if let Some((_, state)) = keeper.restore().filter(|(saved_gain, _): &(u32, _)| *saved_gain == gain) {
            (residual, steps) = state;
        }
        for &feed in feeds.iter().rev().skip(steps.len()) {
            let Some(x) = self.step(&mut residual, gain, (feed, &floats), run)? else { return Ok(None) };
            steps.push(x.into_vec());
            keeper.offer(&(gain, (&residual, &steps)));
            run.progress(steps.len(), feeds.len())?;
        }
        let mut numerators = IntMatrix::zeroed(b.rows(), b.cols());
        let work = 3.0 * (residual.data().len() * steps.len()) as f64;
        parallel::for_each(work, numerators.entries_mut().chunks_mut(64).enumerate(), |(block, out)| {
            let (digits, mut limbs) =
                (Grid::from_fn(steps.len(), out.len(), |s, e| steps[s][64 * block + e] as i64), Vec::new());
            for (e, x) in out.iter_mut().enumerate() {
                *x = digits::join(digits.view().iter_rows().rev().map(|row| row[e]), gain, &mut limbs);
            }
        });
        let rest = IntMatrix::build(b.rows(), b.cols(), |v, i| (residual[(v, i)] as i64).into());
        Ok(Some(Lifted { numerators, rest: (!rest.is_zero()).then_some((Integer::ONE, rest)) }))
    }
}

/// The common denominator of the fractions near `value/2^bits`, by continued fractions (Wan, section 4.4).
fn reconstruct(values: &[Integer], bits: u64, error_bits: u64) -> Option<Guess> {
    let scale = Integer::ONE.shifted_left(bits);
    let mut guess = Guess { denominator: Integer::ONE, numerator_bits: 0, proved: Proved::Nothing, lattice: None };
    for value in values {
        let radius = guess.denominator.shifted_left(error_bits);
        let (numerator, denominator) = (value * &guess.denominator).simplest_fraction_near(&radius, &scale);
        if 2 * denominator.bits() + radius.bits() + MARGIN_BITS > bits {
            return None;
        }
        guess.numerator_bits = numerator.bits().max(guess.numerator_bits + denominator.bits() - 1);
        guess.denominator *= denominator;
    }
    Some(guess)
}
