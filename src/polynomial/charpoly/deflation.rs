//! Sets aside the eigenvalues that have too many eigenvectors for blocks of width `k`.
//!
//! Let `s₁, s₂, …` be the invariant factors, each a multiple of the next, and `q = sₖ`. On the range of `q(A)` the matrix
//! has fewer than `k` of them. On the quotient by that range its characteristic polynomial is `∏ (sᵢ/sᵢ₊₁)ⁱ` over `i ≥ k`.
//! Elimination modulo a prime proposes both, and certified ranks prove them.

use crate::context::Run;
use crate::error::Result;
use crate::ffi::{Integer, polynomial};
use crate::modular::{FloatRing, Primes, Remainders};
use crate::polynomial::finite;
use crate::polynomial::support::powers::{Nullities, Powers};
use crate::polynomial::support::{Operand, Sizes, factors, field, remaindering};
use crate::tuning::polynomial::{LIFTED_MARGIN_BITS, nullity_cost};

/// The likely invariant factors modulo a prime.
pub(super) struct Spectrum {
    /// Each `i` with `sᵢ/sᵢ₊₁`, where that is not 1. Its roots are the eigenvalues with `i` Jordan blocks of some size or more.
    ratios: Vec<(usize, Vec<f64>)>,
    pub(super) ring: FloatRing,
    charpoly: Vec<f64>,
}

impl Spectrum {
    /// `None` if unlucky vectors gave factors that do not divide each other.
    pub(super) fn modulo(a: &Operand<'_>, ring: FloatRing, run: &Run<'_>) -> Result<Option<Self>> {
        let _step = run.step("invariant factors modulo a prime");
        let flag = finite::flag(&a.image(&ring), run)?;
        let one = vec![field::constant(&ring, 1)];
        let mut ratios = Vec::new();
        for (i, factor) in (1..).zip(&flag.factors) {
            let next = flag.factors.get(i).unwrap_or(&one);
            let Some(ratio) = field::divide(&ring, factor.clone(), next) else { return Ok(None) };
            ratios.extend((ratio.len() > 1).then_some((i, ratio)));
        }
        Ok(Some(Self { ratios, ring, charpoly: flag.charpoly(&ring) }))
    }

    /// Whether the characteristic polynomial modulo the prime is `cofactor·rest`.
    pub(super) fn splits_as(&self, cofactor: &[Integer], rest: &[f64]) -> bool {
        let ring = &self.ring;
        let product = field::multiply(ring, &field::residues(ring, cofactor), rest);
        field::lifted(ring, &product) == field::lifted(ring, &self.charpoly)
    }

    /// The multiplicity and the degree of each ratio that blocks of this width cannot hold.
    fn surplus(&self, width: usize) -> impl Iterator<Item = (usize, usize)> {
        self.ratios.iter().filter(move |(i, _)| *i >= width).map(|(i, ratio)| (*i, ratio.len() - 1))
    }

    /// The coefficients of those ratios, one after another.
    fn surplus_coefficients(&self, width: usize) -> Vec<f64> {
        self.ratios.iter().filter(|(i, _)| *i >= width).flat_map(|(_, ratio)| ratio).copied().collect()
    }

    /// Of the subspace that is left.
    pub(super) fn dimension(&self, width: usize) -> usize {
        self.charpoly.len() - 1 - self.surplus(width).map(|(i, degree)| i * degree).sum::<usize>()
    }

    pub(super) fn deflation_cost(&self, a: &Operand<'_>, sizes: Sizes, width: usize) -> f64 {
        let cost =
            |(_, degree)| Powers::cost(a, sizes, degree) + nullity_cost(a.order(), degree as f64 * sizes.norm_bits);
        self.surplus(width).map(cost).sum()
    }
}

/// A proposal, which [`Self::holds`] may prove.
pub(super) struct Deflation {
    ratios: Vec<Vec<Integer>>,
    /// `q`, the product of the ratios.
    pub(super) annihilator: Vec<Integer>,
    /// The characteristic polynomial on the quotient by the range of `q(A)`. It has no root that `q` lacks.
    pub(super) cofactor: Vec<Integer>,
}

impl Deflation {
    /// From monic ratios `sᵢ/sᵢ₊₁`, each after its `i`.
    pub(super) fn new(ratios: Vec<(usize, Vec<Integer>)>, run: &Run<'_>) -> Result<Self> {
        let annihilator = factors::product(ratios.iter().map(|(_, ratio)| (ratio, 1)), run)?;
        let cofactor = factors::product(ratios.iter().map(|(i, ratio)| (ratio, *i)), run)?;
        Ok(Self { ratios: ratios.into_iter().map(|(_, ratio)| ratio).collect(), annihilator, cofactor })
    }

    /// Lifts the ratios to the integers. It takes primes until the coefficients are clearly short, which they are at the
    /// latest once the primes pass their bound. `None` if the primes contradict each other.
    pub(super) fn propose(
        a: &Operand<'_>,
        sizes: Sizes,
        first: &Spectrum,
        width: usize,
        probes: &mut Primes,
        run: &Run<'_>,
    ) -> Result<Option<Self>> {
        let shape: Vec<_> = first.surplus(width).collect();
        let bound = shape.iter().map(|&(_, degree)| sizes.factor_bits(degree)).fold(0.0, f64::max);
        let mut known = Remainders::new(shape.iter().map(|(_, degree)| degree + 1).sum());
        let mut later = None;
        while !shape.is_empty() {
            let spectrum = later.as_ref().unwrap_or(first);
            remaindering::absorb(&mut known, &[spectrum.ring], vec![Some(spectrum.surplus_coefficients(width))], run)?;
            let room = known.modulus().bits() - LIFTED_MARGIN_BITS;
            if known.values().iter().all(|c| c.bits() <= room) {
                break;
            }
            if room as f64 > bound + 1.0 {
                return Ok(None);
            }
            later =
                Spectrum::modulo(a, probes.next()?, run)?.filter(|next| next.surplus(width).eq(shape.iter().copied()));
            if later.is_none() {
                return Ok(None);
            }
        }
        let mut coefficients = known.into_values().into_iter();
        let ratios = shape.iter().map(|&(i, degree)| (i, coefficients.by_ref().take(degree + 1).collect()));
        Self::new(ratios.collect(), run).map(Some)
    }

    /// Whether the kernel of `q(A)` has the cofactor's degree for its dimension, and the roots of `q` stay distinct modulo
    /// the prime. A cofactor that is right modulo that prime is then right.
    pub(super) fn holds(
        &self,
        a: &Operand<'_>,
        ring: &FloatRing,
        nullities: &Nullities,
        run: &Run<'_>,
    ) -> Result<bool> {
        let q = &self.annihilator;
        if q.len() == 1 {
            return Ok(self.cofactor.len() == 1);
        }
        let step = run.step("repeated eigenvalues");
        let radical = factors::radical(q);
        let derivative = polynomial::derivative(&radical);
        if field::gcd(ring, &field::residues(ring, &radical), &field::residues(ring, &derivative)).len() > 1 {
            return Ok(false);
        }
        // The kernels of coprime factors add up, and factors of low degree keep a sparse matrix sparse.
        let mut nullity = 0;
        for g in factors::coprime_base(&self.ratios, run)? {
            nullity += nullities.of(a, &factors::product([(&g, factors::multiplicity(&g, q))], run)?, run)?;
        }
        step.note(format_args!("{} distinct, of dimension {nullity}", radical.len() - 1));
        Ok(nullity == self.cofactor.len() - 1)
    }
}
