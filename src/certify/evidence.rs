//! What is proved about a determinant: a divisor, residues and a bound. Once the divisor times the modulus passes
//! twice the bound, they fix it (Abbott, Bronstein and Mulders, 1999).

use super::Determinants;
use super::bound::Bound;
use crate::context::{MONTE_CARLO_BITS, Run};
use crate::error::Result;
use crate::ffi::{Divisor, IntMatrix, Integer, View};
use crate::matrix::Norms;
use crate::modular::{FloatRing, Primes, Remainders, WideMinors, WidePrimes, may_use_wide_primes};
use crate::tasks::{self, SharedMatrix};
use crate::tuning::projection::{SETTLED_BITS, TEST_STRIDE_BITS, TEST_STRIDE_SHARE};
use crate::tuning::{conversion_cost, remaindering_cost};

/// The determinant over one of its divisors, as far as the residues show it.
pub(crate) struct Cofactor {
    /// The centred residue.
    pub(crate) value: Integer,
    pub(crate) modulus_bits: u64,
    /// Whether the bound leaves room for no other value.
    is_bounded: bool,
}

impl Cofactor {
    /// Whether the residue is probably the cofactor itself, if the divisor is one. This only ever guides a choice.
    pub(crate) fn seems_settled(&self) -> bool {
        self.is_bounded || self.value.bits() + SETTLED_BITS <= self.modulus_bits
    }
}

pub(crate) struct Evidence<'a> {
    a: &'a IntMatrix,
    divisor: Integer,
    residues: Remainders,
    bound: Bound<'a>,
    primes: Primes,
    /// Those that are left, if they may be used.
    wide_primes: Option<WidePrimes>,
    norms: Norms,
    /// The number of ranks that share the primes.
    ranks: usize,
    /// The number of candidates that have been put to a Monte Carlo test.
    tests: u32,
    /// The one that has passed, or the determinant from another proof.
    accepted: Option<Integer>,
}

impl<'a> Evidence<'a> {
    pub(crate) fn new(a: &'a IntMatrix, norms: &Norms, run: &Run<'_>) -> Self {
        Self {
            a,
            divisor: Integer::ONE,
            residues: Remainders::new(1),
            bound: Bound::new(a, norms.hadamard_bits()),
            primes: Primes::descending(),
            wide_primes: may_use_wide_primes(run).then(WidePrimes::default),
            norms: norms.clone(),
            ranks: run.ranks(),
            tests: 0,
            accepted: None,
        }
    }

    /// The magnitude of the determinant is below 2 to this power.
    pub(crate) fn bound_bits(&self) -> u64 {
        self.bound.bits()
    }

    /// Whether that bound seems to be within a few bits.
    pub(crate) fn has_tight_bound(&self) -> bool {
        self.bound.is_tight()
    }

    pub(crate) fn divisor(&self) -> &Integer {
        &self.divisor
    }

    /// Takes a positive number that is proved to divide the determinant.
    pub(crate) fn add_divisor(&mut self, divisor: &Integer) {
        self.divisor = self.divisor.lcm(divisor);
    }

    /// Takes the determinant modulo some primes.
    pub(crate) fn add_residues(&mut self, residues: &[(FloatRing, f64)], run: &Run<'_>) -> Result<()> {
        let is_new = |(ring, _): &&(FloatRing, f64)| self.residues.modulus().mod_word(ring.word().into()) != 0;
        let (rings, values): (Vec<_>, Vec<_>) = residues.iter().filter(is_new).copied().unzip();
        self.residues.absorb(&rings, View::new(&values, values.len(), 1), run).map(drop)
    }

    /// The primes that divide `divisor` tell nothing about the cofactor. The modulus is squarefree.
    fn modulus_for(&self, divisor: &Integer) -> Integer {
        self.residues.modulus().div_exact(&self.residues.modulus().gcd(&self.reduced(divisor)))
    }

    /// A divisor may be hundreds of times as long as the modulus.
    fn reduced(&self, divisor: &Integer) -> Integer {
        let modulus = self.residues.modulus();
        if divisor.bits() > 2 * modulus.bits() {
            Divisor::new(modulus.clone()).remainder(divisor)
        } else {
            divisor.clone()
        }
    }

    pub(crate) fn cofactor(&self, divisor: &Integer) -> Cofactor {
        let modulus = self.modulus_for(divisor);
        let value = (&self.residues.values()[0] * self.reduced(divisor).inverse_mod(&modulus).unwrap_or_default())
            .centred(&modulus);
        Cofactor {
            value,
            modulus_bits: modulus.bits(),
            is_bounded: modulus.bits() + divisor.bits() > self.bound_bits() + 2,
        }
    }

    /// By how many bits the modulus falls short of fixing the determinant.
    pub(crate) fn missing_bits(&self) -> u64 {
        (self.bound_bits() + 2).saturating_sub((self.modulus_for(&self.divisor) * &self.divisor).bits())
    }

    fn candidate(&self) -> Integer {
        self.cofactor(&self.divisor).value * &self.divisor
    }

    /// The determinant, if it is proved, or has passed a Monte Carlo test.
    pub(crate) fn determinant(&self) -> Option<Integer> {
        self.accepted.clone().or_else(|| (self.missing_bits() == 0).then(|| self.candidate()))
    }

    /// The time to fix the determinant by remaindering, in nanoseconds.
    pub(crate) fn closing_cost(&self) -> f64 {
        let bits = self.missing_bits();
        self.bits_cost(bits).min(self.wide_cost(bits))
    }

    /// The same by word-size primes alone, which is the same on every CPU.
    pub(crate) fn word_closing_cost(&self) -> f64 {
        self.bits_cost(self.missing_bits())
    }

    /// The time to gain this many bits by word-size primes.
    fn bits_cost(&self, bits: u64) -> f64 {
        self.primes_cost((bits as f64 / Primes::BITS).ceil() as usize)
    }

    /// The same by primes of 50 bits.
    fn wide_cost(&self, bits: u64) -> f64 {
        let cost = |_| WideMinors::cost(&self.norms, &IntMatrix::zeroed(self.a.rows(), 0), bits, self.ranks);
        self.wide_primes.as_ref().map_or(f64::INFINITY, cost)
    }

    /// The work of this many more primes, which the ranks share.
    fn primes_work(&self, count: usize) -> f64 {
        let n = self.a.rows();
        Determinants::cost(n, count) + count as f64 * conversion_cost(n * n, self.norms.mean_bits)
    }

    /// The time for them, and for taking them in.
    fn primes_cost(&self, count: usize) -> f64 {
        self.primes_work(count.div_ceil(self.ranks)) + if count > 0 { remaindering_cost(1, count) } else { 0.0 }
    }

    /// The time to close the proof by [`Self::tighten`], unless nothing is left to try.
    pub(crate) fn tightening_cost(&self) -> Option<f64> {
        self.bound.tightening_cost(self.missing_bits())
    }

    /// Tries the next floating-point bound.
    pub(crate) fn tighten(&mut self, run: &Run<'_>) -> Result<()> {
        self.bound.tighten(self.missing_bits(), run)
    }

    fn determinants(&self, rings: &[FloatRing], run: &Run<'_>) -> Result<Vec<(FloatRing, f64)>> {
        let step = run.step("remaindering");
        step.note(format_args!("{} primes", rings.len()));
        let values =
            tasks::map(&Determinants { a: SharedMatrix::Lent(self.a) }, rings, self.primes_work(rings.len()), run)?;
        Ok(rings.iter().copied().zip(values).collect())
    }

    /// Adds primes to gain this many bits.
    pub(crate) fn remainder(&mut self, bits: u64, run: &Run<'_>) -> Result<()> {
        if self.wide_cost(bits) < self.bits_cost(bits) && self.remainder_by_wide_primes(bits, run)? {
            return Ok(());
        }
        let rings = self.primes.take_bits(bits as f64, &(self.residues.modulus() * &self.divisor))?;
        self.add_residues(&self.determinants(&rings, run)?, run)
    }

    /// It returns false if the matrix seems singular, or those primes run out.
    fn remainder_by_wide_primes(&mut self, bits: u64, run: &Run<'_>) -> Result<bool> {
        let (step, no_sides) = (run.step("remaindering"), IntMatrix::zeroed(self.a.rows(), 0));
        step.note(format_args!("{bits} bits, by wide primes"));
        match (WideMinors::new(self.a, &no_sides, run)?, &mut self.wide_primes) {
            (Some(minors), Some(primes)) => minors.remainder(&mut self.residues, primes, bits, run),
            _ => Ok(false),
        }
    }

    /// Takes the determinant itself, from another proof.
    pub(crate) fn accept(&mut self, determinant: Integer) {
        self.divisor = determinant.abs();
        self.accepted = Some(determinant);
    }

    /// Fixes the determinant by remaindering. Under Monte Carlo it stops once a value passes [`Self::test`].
    pub(crate) fn close(&mut self, run: &Run<'_>) -> Result<Integer> {
        loop {
            if let Some(determinant) = self.determinant().map_or_else(|| self.test(run), |proved| Ok(Some(proved)))? {
                return Ok(determinant);
            }
            let stride = TEST_STRIDE_BITS + self.residues.modulus().bits() / TEST_STRIDE_SHARE;
            let stride = if run.options.monte_carlo { stride } else { u64::MAX };
            self.remainder(self.missing_bits().min(stride), run)?;
        }
    }

    /// The number of random primes in the next Monte Carlo test; `None` if
    /// Monte Carlo is not allowed, or no value has settled, or a proof would take no more primes.
    fn test_size(&self, run: &Run<'_>) -> Option<usize> {
        let cofactor = run.options.monte_carlo.then(|| self.cofactor(&self.divisor)).filter(Cofactor::seems_settled)?;
        let chance =
            Primes::chance_of_dividing((self.bound_bits().max(cofactor.value.bits() + self.divisor.bits()) + 1) as f64);
        let count = (f64::from(MONTE_CARLO_BITS + 1 + self.tests) / (1.0 / chance).log2()).ceil();
        let fewer = count < self.missing_bits() as f64 / Primes::BITS;
        fewer.then_some(count as usize)
    }

    /// The time of [`Self::test`], if it would run.
    pub(crate) fn testing_cost(&self, run: &Run<'_>) -> Option<f64> {
        self.test_size(run).map(|count| self.primes_cost(count))
    }

    /// The Monte Carlo test: a wrong value agrees with the determinant only modulo the primes that divide their
    /// difference, and fresh random primes are unlikely to.
    pub(crate) fn test(&mut self, run: &Run<'_>) -> Result<Option<Integer>> {
        let Some(count) = self.test_size(run) else { return Ok(None) };
        let (candidate, residues) = (self.candidate(), self.determinants(&Primes::random(run).take(count)?, run)?);
        self.tests += 1;
        if residues.iter().all(|(ring, residue)| (&candidate - *residue as i64).mod_word(ring.word().into()) == 0) {
            // The k-th test errs with probability below 2^−(MONTE_CARLO_BITS + k), so this covers them all.
            run.admit_error(0.5f64.powi(MONTE_CARLO_BITS as i32));
            self.accepted = Some(candidate);
            return Ok(self.accepted.clone());
        }
        self.add_residues(&residues, run).map(|()| None)
    }
}
