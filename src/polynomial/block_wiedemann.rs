//! The characteristic polynomial from a block Wiedemann sequence (Coppersmith, 1994; Kaltofen and Villard, 2004).
//!
//! With blocks of width `k` and `d = n/k`, the `2d` terms `Sᵢ = U·Aⁱ·V` determine a `k×k` polynomial matrix whose
//! determinant is the characteristic polynomial, provided `A` has fewer than `k` invariant factors. So few
//! powers have short entries: over the integers the terms are computed once, and each prime costs only `O(k·n²)`.

use rand::RngExt;

use super::determinant::{Lanes, determinant};
use super::field;
use super::operand::{Image, Operand};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer, View};
use crate::matrix::Grid;
use crate::modular::multiply;
use crate::modular::sparse::SparseRing;

/// The projections. If `k` does not divide `n`, they are those of `A ⊕ J`, with `J` a nilpotent Jordan block.
pub(super) struct Blocks {
    order: usize,
    left: IntMatrix,
    right: IntMatrix,
}

impl Blocks {
    pub(super) fn new(order: usize, width: usize, run: &Run<'_>) -> Self {
        let (padded, mut rng) = (order.next_multiple_of(width), run.rng());
        let mut random = |rows, cols| IntMatrix::build(rows, cols, |_, _| rng.random_range(-127..=127).into());
        Self { order, left: random(width, padded), right: random(padded, width) }
    }

    fn width(&self) -> usize {
        self.left.rows()
    }

    fn terms(&self) -> usize {
        2 * self.left.cols() / self.width()
    }

    /// The terms of `J`, one below another.
    fn padding(&self) -> IntMatrix {
        let (k, padded) = self.left.shape();
        IntMatrix::build(self.terms() * k, k, |row, j| {
            let (power, i) = (row / k, row % k);
            (self.order + power..padded).map(|l| &self.left[(i, l - power)] * &self.right[(l, j)]).sum()
        })
    }

    /// The terms over the integers, one below another. Each product lengthens the entries by at most `growth` bits.
    pub(super) fn sequence(&self, a: &Operand<'_>, growth: f64, run: &Run<'_>) -> Result<IntMatrix> {
        let (n, k, mut sequence) = (self.order, self.width(), self.padding());
        run.reserve(4.0 * (n * k) as f64 * (48.0 + growth * self.terms() as f64 / 8.0))?;
        let left = IntMatrix::from_view(self.left.view().block(.., ..n));
        let mut block = IntMatrix::from_view(self.right.view().block(..n, ..));
        for (power, term) in sequence.entries_mut().chunks_mut(k * k).enumerate() {
            if power > 0 {
                block = a.times(&block, run)?;
            }
            term.iter_mut().zip(multiply(&left, &block, run)?.entries()).for_each(|(x, y)| *x += y);
            run.progress(power + 1, self.terms())?;
        }
        Ok(sequence)
    }

    /// The terms modulo a prime.
    pub(super) fn sequence_mod<R: SparseRing>(&self, a: &Image<'_, R>, run: &Run<'_>) -> Result<Grid<R::Element>> {
        let (ring, n, k) = (a.ring, self.order, self.width());
        let negated_left = Grid::mapped(self.left.view().block(.., ..n), |x| ring.element(&-x));
        let (mut sequence, mut block) =
            (ring.image(self.padding().view()), ring.image(self.right.view().block(..n, ..)));
        for power in 0..self.terms() {
            if power > 0 {
                block = a.times(&block, run)?;
            }
            let term = sequence.view_mut().block(power * k..(power + 1) * k, ..);
            ring.sub_product(term, negated_left.view(), block.view(), run)?;
        }
        Ok(sequence)
    }

    /// Whether the field has enough points for [`Self::charpoly`], and makes its failure by chance rare.
    pub(super) fn suit(order: usize, modulus: &Integer) -> bool {
        *modulus > 4 * order + 1000
    }

    /// The characteristic polynomial, proved. `None` if the terms do not show it.
    pub(super) fn charpoly<R: Lanes>(
        &self,
        ring: &R,
        sequence: View<'_, R::Element>,
        run: &Run<'_>,
    ) -> Result<Option<Vec<R::Element>>> {
        let Some(generator) = generator(ring, sequence, run)? else { return Ok(None) };
        let mut padded = determinant(ring, generator.view(), run)?;
        Ok(Some(padded.split_off(self.left.cols() - self.order)))
    }
}

/// `[F₀ F₁ … F_d]` with `F_d = I` and `Σ Fⱼ·Sᵢ₊ⱼ = 0` for `i < d`, if every leading block of the Hankel matrix
/// `(Sᵢ₊ⱼ)` is nonsingular.
///
/// The `F` of each degree `t` are then orthogonal polynomials, and `F⁺ = (x − α)·F − β·F⁻`. With the moments
/// `Δ = Σ Fⱼ·Sₜ₊ⱼ` and `Γ = Σ Fⱼ·Sₜ₊ⱼ₊₁`, orthogonality asks for `β·Δ⁻ = Δ` and `α·Δ = Γ − β·Γ⁻`.
fn generator<R: SparseRing>(
    ring: &R,
    sequence: View<'_, R::Element>,
    run: &Run<'_>,
) -> Result<Option<Grid<R::Element>>> {
    let (k, n) = (sequence.cols(), sequence.rows() / 2);
    let pairs: Vec<_> = (0..2 * n - k).map(|i| [sequence.row(i), sequence.row(i + k)]).collect();
    let pairs = Grid::from_vec(2 * n - k, 2 * k, pairs.as_flattened().concat());
    // `F⁻` above `F`, and `F⁺`.
    let (mut both, mut next) = (Grid::zeros(2 * k, n + k), Grid::zeros(k, n + k));
    (0..k).for_each(|i| both[(k + i, i)] = field::constant(ring, 1));
    let (mut last_inverse, mut last_gamma) = (Grid::zeros(k, k), Grid::zeros(k, k));
    for used in (k..=n).step_by(k) {
        let moments =
            field::product(ring, both.view().block(k.., ..used), pairs.view().block(used - k..2 * used - k, ..), run)?;
        let (delta, gamma) = (moments.view().block(.., ..k), moments.view().block(.., k..));
        let Some(inverse) = field::inverse(ring, delta, run)? else { return Ok(None) };
        let (beta, mut rest) = (field::product(ring, delta, last_inverse.view(), run)?, Grid::copied(gamma));
        ring.sub_product(rest.view_mut(), beta.view(), last_gamma.view(), run)?;
        let alpha = field::product(ring, rest.view(), inverse.view(), run)?;
        let multipliers: Vec<_> = (0..k).flat_map(|i| [beta.row(i), alpha.row(i)]).collect();

        for i in 0..k {
            next.row_mut(i)[..k].fill(Default::default());
            next.row_mut(i)[k..used + k].clone_from_slice(&both.row(k + i)[..used]);
        }
        let multipliers = Grid::from_vec(k, 2 * k, multipliers.concat());
        ring.sub_product(next.view_mut().block(.., ..used), multipliers.view(), both.view().block(.., ..used), run)?;
        for i in 0..k {
            let mut both = both.view_mut();
            let (previous, current) = both.two_rows(i, k + i);
            previous[..used].clone_from_slice(&current[..used]);
            current[..used + k].clone_from_slice(&next.row(i)[..used + k]);
        }
        (last_inverse, last_gamma) = (inverse, Grid::copied(gamma));
    }
    Ok(Some(next))
}
