//! Dixon's p-adic lifting (1982) around any solver modulo a word-size prime.

use super::expansion::{Expansion, System, join_pairs, length_bits};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::Integer;
use crate::modular::{Arithmetic, FloatRing, Ring};
use crate::tasks::Keeper;

/// A fraction is a candidate only if it is this many bits simpler than chance would give.
const MARGIN_BITS: u64 = 48;

/// Proposes `A⁻¹·b` modulo the prime.
pub(super) type Solver<'a> = dyn Fn(Vec<f64>, &Run<'_>) -> Result<Vec<f64>> + Sync + 'a;

/// Keeps `A·X + modulus·r = b` exactly, with `X` in integers.
pub(super) struct Lifting<'a> {
    system: &'a System<'a>,
    ring: FloatRing,
    solver: &'a Solver<'a>,
    kept: Vec<usize>,
    /// The length of `b` is below 2 to this power.
    b_bits: u64,
    residual: Vec<Integer>,
    /// For each step, its digit of each kept entry of `X`.
    digits: Vec<Vec<i32>>,
    modulus: Integer,
    /// `p`, `p²`, `p⁴` and so on, as far as the modulus.
    squares: Vec<Integer>,
}

impl<'a> Lifting<'a> {
    pub(super) fn new(
        system: &'a System<'a>,
        ring: FloatRing,
        solver: &'a Solver<'a>,
        b: Vec<Integer>,
        kept: Vec<usize>,
    ) -> Self {
        let (b_bits, digits, squares) = (length_bits(&b), Vec::new(), Vec::new());
        Self { system, ring, solver, kept, b_bits, residual: b, digits, modulus: Integer::ONE, squares }
    }
}

impl Expansion for Lifting<'_> {
    fn precision(&self) -> u64 {
        self.modulus.bits() - 1
    }

    fn advance(&mut self, run: &Run<'_>) -> Result<bool> {
        let prime = self.ring.modulus();
        let digits = (self.solver)(self.residual.iter().map(|r| self.ring.element(r)).collect(), run)?;
        let x: Vec<Integer> = digits.iter().map(|&digit| (digit as i32).into()).collect();
        for (i, r) in self.residual.iter_mut().enumerate() {
            *r -= self.system.a.row_times(i, &x);
            if self.ring.element(r) != 0.0 {
                return Ok(false);
            }
            *r = r.div_exact(&prime);
        }
        self.digits.push(self.kept.iter().map(|&i| digits[i] as i32).collect());
        self.modulus *= prime;
        if self.digits.len().is_power_of_two() {
            self.squares.push(self.modulus.clone());
        }
        Ok(true)
    }

    fn offer(&self, keeper: &mut Keeper<'_>) {
        keeper.offer(&(&self.residual, &self.digits, &self.modulus, &self.squares));
    }

    fn restore(&mut self, keeper: &Keeper<'_>) {
        if let Some(state) = keeper.restore() {
            (self.residual, self.digits, self.modulus, self.squares) = state;
        }
    }

    fn approximation(&self, place: usize) -> Integer {
        join_pairs(self.digits.iter().map(|digits| digits[place].into()).collect(), |level, mut low: Integer, high| {
            low.add_mul(&high, &self.squares[level]);
            low
        })
    }

    fn numerator(&self, x: &Integer, denominator: &Integer) -> Option<Integer> {
        Some((x * denominator).centred(&self.modulus)).filter(|found| found.bits() + MARGIN_BITS <= self.precision())
    }

    fn missing_factor(&self, x: &Integer, denominator: &Integer) -> Option<Integer> {
        let room = self.precision().checked_sub(MARGIN_BITS)?;
        let factor_bits = (room.checked_sub(denominator.bits())? / 2).min(self.system.hadamard + 1);
        Some((x * denominator).rational_reconstruction(&self.modulus, room - factor_bits, factor_bits)?.1)
    }

    /// With `D = det A` and the entry `N/D`, the integer `N·denominator − D·numerator` is a multiple of the
    /// modulus, and at most `H·(denominator·‖b‖ + |numerator|)` in size, where `H` is Hadamard's bound.
    fn proves(&self, x: &Integer, numerator: &Integer, denominator: &Integer) -> bool {
        let size = denominator.shifted_left(self.b_bits) + numerator.abs();
        self.system.hadamard + size.bits() <= self.precision() && self.modulus.divides(&(x * denominator - numerator))
    }
}
