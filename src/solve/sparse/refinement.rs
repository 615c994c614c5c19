//! Numeric refinement with exact residuals (Wan, 2005, algorithm 4.5), around an iterative method.

use super::expansion::{Expansion, System, join_pairs, length_bits};
use super::krylov::Iteration;
use crate::context::Run;
use crate::error::Result;
use crate::ffi::Integer;

/// A step gains at most this many bits, and refinement counts as stalled below the least.
const MOST_BITS: u64 = 40;
const LEAST_BITS: u64 = 4;

/// The guess is that an approximation is right but for its last this many bits.
const DOUBTFUL_BITS: u64 = 64;

/// A fraction is a candidate only if it is this many bits simpler than chance would give.
const MARGIN_BITS: u64 = 32;

/// Keeps `A·X + r = b·2^shift` exactly, with `X` in integers and a small residual `r`. The shift starts negative,
/// with the fractions of `b·2^shift` cut off, so that a long `b` enters a few bits at a time.
pub(super) struct Refinement<'a> {
    system: &'a System<'a>,
    iteration: &'a Iteration,
    b: Vec<Integer>,
    kept: Vec<usize>,
    shift: i64,
    residual: Vec<Integer>,
    /// For each step, the bits that it gained and its digit of each kept entry of `X`.
    digits: Vec<(u64, Vec<i64>)>,
    /// The bits that the next step tries for.
    stride: u64,
    /// Every sum of magnitudes in a row of `A` is below 2 to this power.
    norm_bits: u64,
}

impl<'a> Refinement<'a> {
    pub(super) fn new(system: &'a System<'a>, iteration: &'a Iteration, b: Vec<Integer>, kept: Vec<usize>) -> Self {
        let shift = -(b.iter().map(Integer::bits).max().unwrap_or(0) as i64);
        let (residual, norm_bits) = (vec![Integer::ZERO; b.len()], system.a.row_norm().bits());
        // Short enough for exact products in floating point, with a few bits for the error that the last step left,
        // unless that is too short to be worth it.
        let stride = if norm_bits <= 26 { MOST_BITS.min(49 - norm_bits) } else { MOST_BITS };
        Self { system, iteration, b, kept, shift, residual, digits: Vec::new(), stride, norm_bits }
    }

    /// The residual after a shift by the stride, before any new digits.
    fn shifted_residual(&self) -> Vec<Integer> {
        let scale = Integer::from(1u64 << self.stride);
        let mut shifted: Vec<Integer> = self.residual.iter().map(|r| r * &scale).collect();
        if self.shift < 0 {
            let after = self.shift + self.stride as i64;
            for (r, b) in shifted.iter_mut().zip(&self.b) {
                *r += truncated(b, after) - truncated(b, self.shift) * &scale;
            }
        }
        shifted
    }

    /// The next digits and the residual that they leave, if it is small.
    fn try_step(&self, run: &Run<'_>) -> Result<Option<(Vec<i64>, Vec<Integer>)>> {
        let floats = |v: &[Integer]| v.iter().map(|x| self.iteration.float(x)).collect::<Vec<f64>>();
        let mut residual = self.shifted_residual();
        let Some(x) = self.iteration.solve(&floats(&residual), run)? else { return Ok(None) };
        // The cast saturates, and whatever it gives is then used exactly.
        let digits: Vec<i64> = x.iter().map(|x| (x + 0.5f64.copysign(*x)) as i64).collect();
        let digit_bits = u64::from(64 - digits.iter().fold(0, |all, digit| all | digit.unsigned_abs()).leading_zeros());
        if self.iteration.is_unscaled() && self.norm_bits + digit_bits <= 53 {
            // Every partial sum is an integer below 2^(norm_bits + digit_bits), and so exact.
            let (x, mut product) = (digits.iter().map(|&digit| digit as f64).collect::<Vec<_>>(), x);
            self.iteration.matrix.apply(&x, &mut product);
            residual.iter_mut().zip(product).for_each(|(r, y)| *r -= Integer::from(y as i64));
        } else {
            let x: Vec<Integer> = digits.iter().map(|&digit| digit.into()).collect();
            residual.iter_mut().enumerate().for_each(|(i, r)| *r -= self.system.a.row_times(i, &x));
        }
        Ok((self.iteration.size(&floats(&residual)) <= 2.0).then_some((digits, residual)))
    }

    /// `|denominator·x − numerator·2^shift|`.
    fn gap(&self, scaled: &Integer, numerator: &Integer) -> Integer {
        (scaled - numerator.shifted_left(self.precision())).abs()
    }
}

/// `b·2^shift`, rounded toward zero.
fn truncated(b: &Integer, shift: i64) -> Integer {
    if shift >= 0 {
        b.shifted_left(shift as u64)
    } else {
        b.abs().shifted_right(shift.unsigned_abs()) * i64::from(b.signum())
    }
}

impl Expansion for Refinement<'_> {
    fn precision(&self) -> u64 {
        self.shift.max(0) as u64
    }

    fn advance(&mut self, run: &Run<'_>) -> Result<bool> {
        while self.stride >= LEAST_BITS {
            if let Some((digits, residual)) = self.try_step(run)? {
                self.digits.push((self.stride, self.kept.iter().map(|&i| digits[i]).collect()));
                (self.residual, self.shift) = (residual, self.shift + self.stride as i64);
                return Ok(true);
            }
            self.stride = 3 * self.stride / 4;
        }
        Ok(false)
    }

    fn approximation(&self, place: usize) -> Integer {
        let digits = self.digits.iter().map(|(bits, digits)| (Integer::from(digits[place]), *bits));
        join_pairs(digits.collect(), |_, high, low| (high.0.shifted_left(low.1) + low.0, high.1 + low.1)).0
    }

    fn numerator(&self, x: &Integer, denominator: &Integer) -> Option<Integer> {
        let (precision, doubtful) = (self.precision(), denominator.bits() + DOUBTFUL_BITS);
        if doubtful + MARGIN_BITS > precision {
            return None;
        }
        let scaled = x * denominator;
        let nearest = (scaled.shifted_right(precision - 1) + 1).shifted_right(1);
        (self.gap(&scaled, &nearest).bits() <= doubtful).then_some(nearest)
    }

    fn missing_factor(&self, x: &Integer, denominator: &Integer) -> Option<Integer> {
        let room = self.precision().checked_sub(denominator.bits() + DOUBTFUL_BITS + MARGIN_BITS)?;
        let (radius, scale) = (denominator.shifted_left(DOUBTFUL_BITS), Integer::ONE.shifted_left(self.precision()));
        let (_, factor) = (x * denominator).simplest_fraction_near(&radius, &scale);
        (2 * factor.bits() <= room).then_some(factor)
    }

    /// With `D = det A` and the entry `N/D`, the integer `N·denominator − D·numerator` is at most
    /// `H·(gap + denominator·‖r‖)/2^shift` in size, where `H` is Hadamard's bound. Below 1 it is zero.
    fn proves(&self, x: &Integer, numerator: &Integer, denominator: &Integer) -> bool {
        let error = self.gap(&(x * denominator), numerator) + denominator.shifted_left(length_bits(&self.residual));
        self.shift >= 0 && self.system.hadamard + error.bits() <= self.precision()
    }
}
