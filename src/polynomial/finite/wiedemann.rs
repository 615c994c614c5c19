//! The minimal polynomial over a prime field from products with vectors alone (Wan, 2005, algorithm 2.6).

use crate::context::{MONTE_CARLO_BITS, Rng, Run};
use crate::error::Result;
use crate::modular::sparse::wiedemann::{evaluate, likely_minimal_polynomial, minimal_polynomial};
use crate::modular::sparse::{BerlekampMassey, SparseRing};
use crate::polynomial::support::{Image, field};
use crate::tuning::polynomial::SHORT_DEGREE_TERMS;
use crate::tuning::sparse::SETTLED_TERMS;

/// Most likely the minimal polynomial, if the field is large. Its degree is never too high, and if that is the
/// order then it is the characteristic polynomial.
pub(crate) fn likely<R: SparseRing>(a: &Image<'_, R>, run: &Run<'_>) -> Result<Vec<R::Element>> {
    likely_minimal_polynomial(a.ring, |x, y| a.apply(x, y), a, a.order(), &mut run.rng(), run)
}

/// The likely degree of the minimal polynomial, if it is at most `most`. It takes about twice as many products.
pub(crate) fn short_degree<R: SparseRing>(a: &Image<'_, R>, most: usize, run: &Run<'_>) -> Result<Option<usize>> {
    let [u, mut x] = [(); 2].map(|()| a.ring.random_vector(a.order(), false, &mut run.rng()));
    let (mut recurrence, mut y) = (BerlekampMassey::new(a.ring, 2 * most + 2), x.clone());
    while !recurrence.is_full() && recurrence.confirmations() < SHORT_DEGREE_TERMS {
        recurrence.push(a.ring.dot(&u, &x));
        a.apply(&x, &mut y);
        std::mem::swap(&mut x, &mut y);
        run.checkpoint()?;
    }
    Ok(Some(recurrence.degree()).filter(|&degree| degree <= most))
}

/// A divisor of the minimal polynomial, which grows until it annihilates each vector that it is shown.
pub(crate) struct Annihilator<'a, 'i, R: SparseRing> {
    a: &'a Image<'i, R>,
    rng: Rng,
    pub(crate) polynomial: Vec<R::Element>,
}

impl<'a, 'i, R: SparseRing> Annihilator<'a, 'i, R> {
    pub(crate) fn new(a: &'a Image<'i, R>, run: &Run<'_>) -> Self {
        Self { a, rng: run.rng(), polynomial: vec![field::constant(a.ring, 1)] }
    }

    pub(crate) fn degree(&self) -> usize {
        self.polynomial.len() - 1
    }

    /// Takes the least common multiple with the minimal polynomial of `v`, which is the product with that of `f(A)·v`.
    fn take(&mut self, v: &[R::Element], run: &Run<'_>) -> Result<()> {
        let (a, ring) = (self.a, self.a.ring);
        let apply = |x: &[R::Element], y: &mut [R::Element]| a.apply(x, y);
        let is_zero = |w: &[R::Element]| w.iter().all(|x| ring.is_zero(x));
        let mut w = evaluate(ring, apply, a, &self.polynomial, v, run)?;
        let mut settled = SETTLED_TERMS;
        while !is_zero(&w) {
            let u = ring.random_vector(v.len(), false, &mut self.rng);
            let factor = minimal_polynomial(ring, apply, a, (&u, &w), settled, run)?;
            let rest = evaluate(ring, apply, a, &factor, &w, run)?;
            // A generator that was stopped early is known to divide only if it annihilates.
            if settled == usize::MAX || is_zero(&rest) {
                self.polynomial = field::multiply(ring, &self.polynomial, &factor);
                w = rest;
            }
            settled = usize::MAX;
        }
        Ok(())
    }

    pub(crate) fn take_random(&mut self, run: &Run<'_>) -> Result<()> {
        let v = self.a.ring.random_vector(self.a.order(), false, &mut self.rng);
        self.take(&v, run)
    }

    /// The minimal polynomial: proved by every unit vector, or under Monte Carlo by enough random ones.
    pub(crate) fn complete(mut self, run: &Run<'_>) -> Result<Vec<R::Element>> {
        let (n, ring) = (self.a.order(), self.a.ring);
        // Each of at most n prime-power factors is missed by a random vector with probability at most 1/p.
        let (bits, order_bits) = ((ring.modulus().bits() - 1) as f64, (n as f64).log2().ceil());
        let trials = ((f64::from(MONTE_CARLO_BITS) + order_bits) / bits).ceil() as usize;
        let sampled = run.options.monte_carlo && trials < n;
        for i in 0..if sampled { trials } else { n } {
            if self.degree() == n {
                return Ok(self.polynomial);
            } else if sampled {
                self.take_random(run)?;
            } else {
                let mut unit = vec![R::Element::default(); n];
                unit[i] = field::constant(ring, 1);
                self.take(&unit, run)?;
            }
        }
        if sampled {
            run.admit_error((-f64::from(MONTE_CARLO_BITS)).exp2());
        }
        Ok(self.polynomial)
    }
}
