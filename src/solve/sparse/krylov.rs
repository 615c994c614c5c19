//! Approximate solutions by preconditioned conjugate gradients or BiCGStab (van der Vorst, 1992).
//! They only propose: nothing here needs to be right.

use rand::RngExt;

use super::preconditioner::{Kind, Preconditioner};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::Integer;
use crate::matrix::{SparseMatrix, Tiled};
use crate::simd::vectorized;
use crate::tuning::sparse::{ITERATION_ROW_COST, MAX_ITERATIONS};

/// Methods are compared on the time that they take for this many bits.
const TRIAL_BITS: i32 = 24;

/// A square matrix with no empty row, in floating point, with the iteration that suits it.
pub(super) struct Iteration {
    /// The matrix over `2^exponent`, where the exponent is 0 for entries of a word.
    pub(super) matrix: Tiled,
    exponent: i64,
    /// The reciprocal of the sum of the magnitudes in each row. Residuals are measured by these.
    weights: Vec<f64>,
    preconditioner: Preconditioner,
    kind: Kind,
    conjugate: bool,
    /// The steps of the trial.
    steps: usize,
}

impl Iteration {
    fn new(a: &SparseMatrix) -> Option<Self> {
        let exponent = Some(a.max_bits() as i64).filter(|&bits| bits > 62).unwrap_or(0);
        let float = |x: &Integer| scaled(x, exponent);
        let weights: Vec<f64> =
            (0..a.rows()).map(|i| 1.0 / a.row(i).1.iter().map(|x| float(x).abs()).sum::<f64>()).collect();
        let preconditioner = Preconditioner::new(Kind::Diagonal, a, float, &weights)?;
        let matrix = Tiled::new(a, |_, _, x| float(x));
        Some(Self { matrix, exponent, weights, preconditioner, kind: Kind::Diagonal, conjugate: false, steps: 0 })
    }

    /// Sets the method, unless its preconditioner breaks down.
    fn switch(&mut self, a: &SparseMatrix, kind: Kind, conjugate: bool) -> bool {
        if kind != self.kind {
            let Some(made) = Preconditioner::new(kind, a, |x| self.float(x), &self.weights) else { return false };
            (self.preconditioner, self.kind) = (made, kind);
        }
        self.conjugate = conjugate;
        true
    }

    /// Tries each method on a random system and keeps the fastest. `None` if none gives a bit in `most_per_bit`.
    pub(super) fn choose(a: &SparseMatrix, most_per_bit: f64, run: &Run<'_>) -> Result<Option<Self>> {
        let step = run.step("choice of an iteration");
        let (Some(mut this), mut rng, symmetric) = (Self::new(a), run.rng(), a.is_symmetric()) else { return Ok(None) };
        let trial = this.weights.iter().map(|weight| (rng.random::<f64>() - 0.5) * 2f64.powi(TRIAL_BITS) / weight);
        let (trial, mut best, mut most): (Vec<f64>, _, _) =
            (trial.collect(), None, most_per_bit * f64::from(TRIAL_BITS));
        for conjugate in [true, false].into_iter().filter(|&conjugate| symmetric || !conjugate) {
            for kind in [Kind::Diagonal, Kind::Block, Kind::Incomplete] {
                let too_dear =
                    kind == Kind::Incomplete && 2.0 * Preconditioner::incomplete_cost(a.rows(), a.nonzeros()) > most;
                if too_dear || !this.switch(a, kind, conjugate) {
                    continue;
                }
                let limit = MAX_ITERATIONS.min((most / this.step_cost()) as usize);
                if let Some((_, steps)) = this.iterate(&trial, limit, run)? {
                    (best, most) = (Some((kind, conjugate, steps)), steps as f64 * this.step_cost());
                }
            }
            if let Some((kind, conjugate, steps)) = best {
                let name = if conjugate { "conjugate gradients" } else { "BiCGStab" };
                step.note(format_args!("{name}, {kind:?} preconditioner, {steps} steps for {TRIAL_BITS} bits"));
                this.steps = steps;
                return Ok(this.switch(a, kind, conjugate).then_some(this));
            }
        }
        step.note("none converges fast enough");
        Ok(None)
    }

    /// The same method on another matrix, which is symmetric if this one is.
    pub(super) fn on(&self, a: &SparseMatrix) -> Option<Self> {
        let mut other = Self { steps: self.steps, ..Self::new(a)? };
        other.switch(a, self.kind, self.conjugate).then_some(other)
    }

    /// An entry of a right-hand side, on the scale of the matrix.
    #[inline]
    pub(super) fn float(&self, x: &Integer) -> f64 {
        scaled(x, self.exponent)
    }

    fn step_cost(&self) -> f64 {
        let once = self.matrix.cost() + self.preconditioner.cost() + ITERATION_ROW_COST * self.weights.len() as f64;
        if self.conjugate { once } else { 2.0 * once }
    }

    pub(super) fn cost_per_bit(&self) -> f64 {
        self.steps as f64 * self.step_cost() / f64::from(TRIAL_BITS)
    }

    /// The root mean square of a residual, each entry over the sum of its row. Rounding an exact solution to
    /// integers leaves at most 1/2.
    #[inline(always)]
    pub(super) fn size(&self, residual: &[f64]) -> f64 {
        (sum_over(residual, &self.weights, |r, weight| (r * weight) * (r * weight)) / residual.len() as f64).sqrt()
    }

    /// An `x` for which `b − A·x` has a size of about 1/4.
    pub(super) fn solve(&self, b: &[f64], run: &Run<'_>) -> Result<Option<Vec<f64>>> {
        Ok(self.iterate(b, 8 * self.steps + 50, run)?.map(|(x, _)| x))
    }

    /// The solution and the number of steps that it took.
    fn iterate(&self, b: &[f64], limit: usize, run: &Run<'_>) -> Result<Option<(Vec<f64>, usize)>> {
        let zeros = || vec![0.0; b.len()];
        let mut state =
            State { x: zeros(), r: b.to_vec(), p: zeros(), q: zeros(), z: zeros(), t: zeros(), rho: 1.0, ratio: 1.0 };
        // BiCGStab's shadow residual must not be orthogonal to what follows, as a sparse right-hand side can be.
        let spread = |(i, weight): (usize, &f64)| {
            weight * (1.0 + (i.wrapping_mul(2_654_435_761) % 1021) as f64) * (-1f64).powi((i / 3) as i32)
        };
        let shadow: Vec<f64> =
            if self.conjugate { Vec::new() } else { self.weights.iter().enumerate().map(spread).collect() };
        for steps in 0..=limit {
            run.checkpoint()?;
            let size = vectorized(
                #[inline(always)]
                || {
                    let size = self.size(&state.r);
                    match self.conjugate {
                        _ if size <= 0.25 => {}
                        true => self.conjugate_step(&mut state),
                        false => self.stabilised_step(&mut state, &shadow),
                    }
                    size
                },
            );
            if size <= 0.25 || !size.is_finite() {
                return Ok(size.is_finite().then_some((state.x, steps.max(1))));
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn conjugate_step(&self, State { x, r, p, q, z, rho, .. }: &mut State) {
        self.preconditioner.apply(r, z);
        let previous = std::mem::replace(rho, dot(r, z));
        let beta = *rho / previous;
        scale_and_add(p, beta, z);
        self.matrix.apply(p, q);
        let alpha = *rho / dot(p, q);
        add_multiple(x, alpha, p);
        add_multiple(r, -alpha, q);
    }

    /// Preconditioned on the right, so that `r` stays the true residual. Between steps `p` is `p − ω·q`.
    #[inline(always)]
    fn stabilised_step(&self, State { x, r, p, q, z, t, rho, ratio }: &mut State, shadow: &[f64]) {
        let previous = std::mem::replace(rho, dot(shadow, r));
        let beta = *rho / previous * *ratio;
        scale_and_add(p, beta, r);
        self.preconditioner.apply(p, z);
        self.matrix.apply(z, q);
        let alpha = *rho / dot(shadow, q);
        add_multiple(x, alpha, z);
        add_multiple(r, -alpha, q);
        self.preconditioner.apply(r, z);
        self.matrix.apply(z, t);
        let length = dot(t, t);
        let omega = if length > 0.0 { dot(t, r) / length } else { 0.0 };
        add_multiple(x, omega, z);
        add_multiple(r, -omega, t);
        add_multiple(p, -omega, q);
        *ratio = alpha / omega;
    }
}

/// The solution, the residual, the direction and its image, scratch, and the scalars that a step hands on.
struct State {
    x: Vec<f64>,
    r: Vec<f64>,
    p: Vec<f64>,
    q: Vec<f64>,
    z: Vec<f64>,
    t: Vec<f64>,
    rho: f64,
    ratio: f64,
}

/// `x / 2^exponent`.
#[inline]
fn scaled(x: &Integer, exponent: i64) -> f64 {
    match x.to_scaled_f64() {
        (mantissa, own) if own == exponent => mantissa,
        (mantissa, own) => mantissa * 2f64.powi((own - exponent).clamp(-2000, 2000) as i32),
    }
}

#[inline(always)]
fn add_multiple(y: &mut [f64], factor: f64, x: &[f64]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y += factor * x;
    }
}

/// `y = x + factor·y`.
#[inline(always)]
fn scale_and_add(y: &mut [f64], factor: f64, x: &[f64]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y = x + factor * *y;
    }
}

#[inline(always)]
pub(super) fn dot(x: &[f64], y: &[f64]) -> f64 {
    sum_over(x, y, |x, y| x * y)
}

#[inline(always)]
fn sum_over(x: &[f64], y: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    const LANES: usize = 16;
    let ((x, x_tail), (y, y_tail), mut sums) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>(), [0.0; LANES]);
    for (x, y) in x.iter().zip(y) {
        for k in 0..LANES {
            sums[k] += term(x[k], y[k]);
        }
    }
    let halves: [f64; 4] = std::array::from_fn(|k| (sums[k] + sums[k + 4]) + (sums[k + 8] + sums[k + 12]));
    x_tail.iter().zip(y_tail).fold(halves.iter().sum(), |sum, (&x, &y)| sum + term(x, y))
}
