//! The rank of a black box by Wiedemann's algorithm with diagonal preconditioners (Wan, 2005, algorithm 3.4).
//!
//! The degree that it finds is always a lower bound. That is the rank if it is full, or if enough kernel vectors
//! turn up. Otherwise only a very large prime gives a bound on the chance that the rank is higher.

use crate::context::{MONTE_CARLO_BITS, Rng, Run};
use crate::error::Result;
use crate::ffi::Integer;
use crate::matrix::{Grid, SparseMatrix};
use crate::modular::sparse::{BerlekampMassey, SparseRing, wiedemann};
use crate::modular::{BigRing, FloatRing, Pluq};
use crate::tasks::{Encode, Encoder};
use crate::tuning::sparse::{SETTLED_TERMS, WIEDEMANN_MAX_NULLITY, WIEDEMANN_TRIES};

/// The symmetric matrix `B = E·Aᵀ·D·A·E`, for random diagonal `D` and `E`.
struct Preconditioned<'a, R: SparseRing> {
    ring: &'a R,
    source: &'a SparseMatrix,
    a: R::Matrix,
    transpose: R::Matrix,
    inner: Vec<R::Element>,
    outer: Vec<R::Element>,
}

/// Without the ring.
impl<R: SparseRing> Encode for Preconditioned<'_, R> {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(&("symmetric", self.source, &self.inner, &self.outer));
    }
}

impl<'a, R: SparseRing> Preconditioned<'a, R> {
    fn new(ring: &'a R, a: &'a SparseMatrix, rng: &mut Rng) -> Result<Self> {
        let (inner, outer) = (ring.random_vector(a.rows(), true, rng), ring.random_vector(a.cols(), true, rng));
        Ok(Self { ring, source: a, a: ring.black_box(a), transpose: ring.black_box(&a.transpose()?), inner, outer })
    }

    /// `A·E·x`.
    fn half(&self, x: &[R::Element]) -> Vec<R::Element> {
        let (mut scaled, mut y) = (x.to_vec(), vec![Default::default(); self.inner.len()]);
        self.ring.scale_each(&mut scaled, &self.outer);
        self.ring.apply(&self.a, &scaled, &mut y);
        y
    }

    fn apply(&self, x: &[R::Element], y: &mut [R::Element]) {
        let mut middle = self.half(x);
        self.ring.scale_each(&mut middle, &self.inner);
        self.ring.apply(&self.transpose, &middle, y);
        self.ring.scale_each(y, &self.outer);
    }

    /// The generator of `vᵀ·Bⁱ·v` from `i = 1` on. The vectors `Bⁱ·v` then lie in the image of `B`, so its degree
    /// is at most the rank. By symmetry each product gives two terms.
    fn generator(&self, settled: usize, rng: &mut Rng, run: &Run<'_>) -> Result<Vec<R::Element>> {
        let (ring, v) = (self.ring, self.ring.random_vector(self.outer.len(), false, rng));
        let advance = |recurrence: &mut BerlekampMassey<'_, R>, x: &[R::Element], y: &mut [R::Element]| {
            self.apply(x, y);
            recurrence.push(ring.dot(x, y));
            recurrence.push(ring.dot(y, y));
        };
        BerlekampMassey::generator(ring, self, &v, settled, advance, run)
    }

    /// Whether `count` independent vectors are found that `A·E` sends to zero.
    fn has_kernel(&self, count: usize, generator: &[R::Element], rng: &mut Rng, run: &Run<'_>) -> Result<bool> {
        let (ring, n, mut vectors) = (self.ring, self.outer.len(), Vec::new());
        for _ in 0..count {
            let v = ring.random_vector(n, false, rng);
            let x = wiedemann::evaluate(ring, |x, y| self.apply(x, y), self, generator, &v, run)?;
            if !self.half(&x).iter().all(|y| ring.is_zero(y)) {
                return Ok(false);
            }
            vectors.extend(x);
        }
        Ok(Pluq::new(ring, Grid::from_vec(count, n, vectors), run)?.rank() == count)
    }
}

/// The proved rank modulo a prime of a matrix with no more columns than rows, or `None`.
pub(super) fn proved_rank<R: SparseRing>(ring: &R, a: &SparseMatrix, run: &Run<'_>) -> Result<Option<usize>> {
    let (step, rng) = (run.step("Wiedemann's rank"), &mut run.rng());
    for _ in 0..WIEDEMANN_TRIES {
        let b = Preconditioned::new(ring, a, rng)?;
        let generator = b.generator(SETTLED_TERMS, rng, run)?;
        let rank = generator.len() - 1;
        step.note(format_args!("at least {rank}"));
        if a.cols() - rank > WIEDEMANN_MAX_NULLITY {
            break;
        } else if b.has_kernel(a.cols() - rank, &generator, rng, run)? {
            return Ok(Some(rank));
        }
    }
    Ok(None)
}

/// Whether the columns are proved independent modulo the prime, and so over the integers.
pub(super) fn has_full_rank(ring: &FloatRing, a: &SparseMatrix, run: &Run<'_>) -> Result<bool> {
    let (_step, rng) = (run.step("Wiedemann's rank"), &mut run.rng());
    Ok(Preconditioned::new(ring, a, rng)?.generator(SETTLED_TERMS, rng, run)?.len() > a.cols())
}

/// The Monte Carlo rank modulo a prime, if the caller allows it and the prime is large enough for the bound.
pub(super) fn likely_rank<R: SparseRing>(ring: &R, a: &SparseMatrix, run: &Run<'_>) -> Result<Option<usize>> {
    // D fails with a chance of n/(p − 1), E with 4n²/(p − 1), and v with 2n/p: less than 8n²/p in all.
    let error_bits = 2 * Integer::from(a.cols()).bits() + 3;
    let Some(margin) = (ring.modulus().bits() - 1).checked_sub(error_bits) else { return Ok(None) };
    if !run.options.monte_carlo || margin <= u64::from(MONTE_CARLO_BITS) {
        return Ok(None);
    }
    let (_step, rng) = (run.step("Wiedemann's rank, Monte Carlo"), &mut run.rng());
    let rank = Preconditioned::new(ring, a, rng)?.generator(usize::MAX, rng, run)?.len() - 1;
    if rank < a.cols() {
        run.admit_error(0.5f64.powi(margin.min(1000) as i32));
    }
    Ok(Some(rank))
}

/// The Monte Carlo rank over the integers, if the caller allows it: that modulo a random prime of 136 bits.
pub(super) fn likely_integer_rank(a: &SparseMatrix, run: &Run<'_>) -> Result<Option<usize>> {
    if !run.options.monte_carlo {
        return Ok(None);
    }
    let (low, rng) = (Integer::ONE.shifted_left(135), &mut run.rng());
    let offsets = BigRing::new(low.clone());
    let prime = std::iter::repeat_with(|| &low + &offsets.random_vector(1, false, rng)[0]).find(Integer::is_prime);
    let rank = likely_rank(&BigRing::new(prime.expect("the draws have no end")), a, run)?;
    if rank.is_some_and(|rank| rank < a.cols()) {
        // More than 2¹²⁷ primes have 136 bits, and a minor has fewer such factors than it has bits.
        run.admit_error(a.hadamard_bits() as f64 * 0.5f64.powi(127));
    }
    Ok(rank)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{matrix, with_run};

    #[test]
    fn kernel_vectors_prove_the_true_nullity_and_no_more() {
        let (ring, a) = (FloatRing::new(65521), (&matrix(&[[1, 2, 3], [4, 5, 6], [7, 8, 9], [2, 4, 6]])).into());
        with_run(|run| {
            let rng = &mut run.rng();
            let b = Preconditioned::new(&ring, &a, rng)?;
            let generator = b.generator(usize::MAX, rng, run)?;
            assert_eq!(generator.len(), 3);
            assert!(b.has_kernel(1, &generator, rng, run)?);
            assert!(!b.has_kernel(2, &generator, rng, run)?);
            assert!(!b.has_kernel(1, &generator[1..], rng, run)?);
            Ok(())
        });
    }
}
