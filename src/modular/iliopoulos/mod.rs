//! The Smith form modulo any integer (Iliopoulos, 1989), by blocked elimination on unit pivots.
//!
//! When the unit pivots run out, either the Schur complement shares a factor with the modulus, and both are divided
//! by it, or one of its entries splits the modulus into coprime parts, and each goes on alone.

pub(crate) mod entries;
pub(crate) mod moduli;
pub(crate) mod passes;
mod prime_power;
mod two_adic;

use std::borrow::Cow;
use std::ops::ControlFlow::{Break, Continue};

pub(super) use entries::Entries;
use moduli::{coprime_parts, only_prime, part_at};
use passes::{WordPass, unit_pivots, word_ring};

use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::tasks::{self, Decode, Decoder, Encode, Encoder, Job, fields};
use crate::tuning::smith::{
    PACKED_MODULUS, PRODUCTIVE_PASS, SHARED_ELIMINATION, WORD_PASS_MIN_ORDER, modular_form_cost,
};

/// `gcd(sᵢ, modulus)` for each place `i` of the diagonal, where `sᵢ` is 0 past the rank. The modulus is positive.
pub(crate) fn factors_modulo(a: &impl Entries, modulus: &Integer, run: &Run<'_>) -> Result<Vec<Integer>> {
    let (rows, cols) = a.shape();
    let mut factors = vec![Integer::ONE; rows.min(cols)];
    if modulus.is_one() || factors.is_empty() {
        return Ok(factors);
    }
    let (step, parts) = (run.step("elimination"), coprime_parts(modulus, a.shape()));
    step.note(format_args!("modulo {} bits, in {} parts", modulus.bits(), parts.len()));
    let work = cost_of_parts(&parts, a.shape());
    for (place, ratio) in tasks::map(&LocalForms(Cow::Borrowed(a)), &parts, work, run)?.into_iter().flatten() {
        factors[place] *= ratio;
    }
    for place in 1..factors.len() {
        factors[place] = &factors[place - 1] * &factors[place];
    }
    Ok(factors)
}

/// The [`ratios`] of a matrix modulo each of some coprime numbers.
pub(crate) struct LocalForms<'a, E: Entries>(Cow<'a, E>);

impl<E: Entries> Encode for LocalForms<'_, E> {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(&self.0);
    }
}

impl<E: Entries + Decode> Decode for LocalForms<'_, E> {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        input.take().map(Self)
    }
}

impl<E: Entries> Job for LocalForms<'_, E> {
    const NAME: &'static str = E::LOCAL_FORMS;
    type Task = Integer;
    type Done = Vec<(usize, Integer)>;

    /// A large elimination does, and one at a time saves memory.
    fn takes_all_threads(&self) -> bool {
        self.0.shape().0 * self.0.shape().1 >= SHARED_ELIMINATION
    }

    fn run(&self, parts: &[Integer], run: &Run<'_>) -> Result<Vec<Self::Done>> {
        let (rows, cols) = self.0.shape();
        let work = if self.takes_all_threads() { 0.0 } else { cost_of_parts(parts, (rows, cols)) };
        let bytes = parts.iter().map(entry_bytes).fold(0.0, f64::max);
        run.reserve((rows * cols) as f64 * bytes * parallel::width(work).min(parts.len()) as f64)?;
        parallel::try_map(work, parts, |part| ratios(&*self.0, part.clone(), run))
    }
}

/// An estimate of the time of [`factors_modulo`].
pub(crate) fn cost(shape: (usize, usize), modulus: &Integer) -> f64 {
    cost_of_parts(&coprime_parts(modulus, shape), shape)
}

fn cost_of_parts(parts: &[Integer], shape: (usize, usize)) -> f64 {
    parts.iter().map(|part| modular_form_cost(shape, part.bits())).sum()
}

/// The room that one entry takes during an elimination.
fn entry_bytes(modulus: &Integer) -> f64 {
    if modulus.small().is_some() { 16.0 } else { 100.0 + modulus.bits() as f64 / 2.0 }
}

/// What a pass of unit pivots has left.
struct Rest {
    block: IntMatrix,
    modulus: Integer,
    /// The number of pivots that the pass took.
    pivots: usize,
}

fields!(Rest { block, modulus, pivots });

impl Rest {
    fn after_pass(a: &impl Entries, modulus: Integer, run: &Run<'_>) -> Result<Self> {
        let is_large = a.shape().0.min(a.shape().1) >= WORD_PASS_MIN_ORDER;
        let ring =
            (is_large && modulus.bits() > u64::from(u64::BITS)).then(|| word_ring(&only_prime(&modulus)?)).flatten();
        if let Some(ring) = ring {
            let pass = WordPass::new(a, &ring, run)?;
            return Ok(Self { block: pass.complement(&modulus, run)?, modulus, pivots: pass.pivot_count() });
        }
        let (columns, block) = unit_pivots(a, &modulus, run)?;
        Ok(Self { block, modulus, pivots: columns.len() })
    }
}

/// Pairs `(i, q)`, each saying that the factors from place `i` on gain a factor `q`.
///
/// Each round divides the modulus, splits it, or takes a pivot.
fn ratios<E: Entries>(a: &E, modulus: Integer, run: &Run<'_>) -> Result<Vec<(usize, Integer)>> {
    let order = a.shape().0.min(a.shape().1);
    if modulus == 2 {
        let rank = super::binary::rank(a, run)?;
        return Ok(Vec::from_iter((rank < order).then_some((rank, modulus))));
    }
    let (input, work) = (("passes", E::LOCAL_FORMS, a, &modulus), modular_form_cost(a.shape(), modulus.bits()));
    let last = tasks::stepwise(&input, Passes::default(), work, run, |mut passes, run| {
        match passes.pending.pop() {
            Some(rest) => passes.continue_from(rest, order, run)?,
            None => passes.pending.push(Rest::after_pass(a, modulus.clone(), run)?),
        }
        Ok(if passes.pending.is_empty() { Break(passes) } else { Continue(passes) })
    })?;
    Ok(last.ratios)
}

/// The state of [`ratios`]. Nothing is pending before the first pass, or after the last.
#[derive(Default)]
struct Passes {
    pending: Vec<Rest>,
    ratios: Vec<(usize, Integer)>,
}

fields!(Passes { pending, ratios });

impl Passes {
    /// Splits or divides the modulus of what is left of a matrix of this order, and makes the next passes.
    fn continue_from(&mut self, rest: Rest, order: usize, run: &Run<'_>) -> Result<()> {
        let Rest { mut block, mut modulus, pivots } = rest;
        let left = block.rows().min(block.cols());
        if left == 0 {
            return Ok(());
        }
        let common = modulus.clone().gcd_with_all(block.entries());
        if common.is_one() {
            for part in split_modulus(block.entries(), modulus) {
                self.pending.push(Rest::after_pass(&block, part, run)?);
            }
            return Ok(());
        }
        block.entries_mut().iter_mut().filter(|x| !x.is_zero()).for_each(|x| x.divide_exactly(&common));
        modulus.divide_exactly(&common);
        let is_slow = PRODUCTIVE_PASS * pivots < left && modulus > PACKED_MODULUS;
        if let Some(p) = is_slow.then(|| only_prime(&common)).flatten().filter(|p| part_at(&modulus, p) == modulus) {
            let powers = prime_power::powers(&block, &p, &modulus, run)?;
            let mut before = Integer::ONE;
            for (place, power) in (order - left..order).zip(powers.into_iter().chain([modulus])) {
                self.ratios.push((place, power.div_exact(&before)));
                before = power;
            }
        } else if !modulus.is_one() {
            self.pending.push(Rest::after_pass(&block, modulus, run)?);
        }
        self.ratios.push((order - left, common));
        Ok(())
    }
}

/// Coprime parts of a modulus that shares no factor with all the entries. There is one part only if some entry is a unit.
pub(crate) fn split_modulus<'a>(entries: impl Iterator<Item = &'a Integer>, modulus: Integer) -> Vec<Integer> {
    // It divides the modulus and has all its primes, so an entry coprime to it is a unit.
    let mut divisor = modulus.clone();
    for x in entries.filter(|x| !x.is_zero()) {
        let shared = divisor.gcd(x);
        if shared.is_one() || shared == divisor {
            continue;
        }
        let part = part_at(&modulus, &shared);
        if part != modulus {
            return vec![modulus.div_exact(&part), part];
        }
        divisor = shared;
    }
    vec![modulus]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::ffi::flint;
    use crate::matrix::SparseMatrix;
    use crate::testing::{any_matrix, cases, matrix, planted, rng, with_run};

    fn expected(factors: &[Integer], a: &IntMatrix, modulus: &Integer) -> Vec<Integer> {
        (0..a.rows().min(a.cols())).map(|i| factors.get(i).unwrap_or(&Integer::ZERO).gcd(modulus)).collect()
    }

    proptest! {
        #![proptest_config(cases(300))]

        #[test]
        fn gives_the_gcds_with_any_modulus(a in any_matrix(7), base in 1..200, exponent in 1..12u64, top: bool) {
            let factors = flint::snf(&a);
            let modulus = Integer::from(base).pow(exponent) * factors.last().filter(|_| top).unwrap_or(&Integer::ONE);
            prop_assert_eq!(with_run(|run| factors_modulo(&a, &modulus, run)), expected(&factors, &a, &modulus));
            let sparse = SparseMatrix::from(&a);
            prop_assert_eq!(with_run(|run| factors_modulo(&sparse, &modulus, run)), expected(&factors, &a, &modulus));
        }
    }

    #[test]
    fn a_zero_divisor_splits_a_product_of_two_large_primes() {
        let (p, q) = (Integer::ONE.shifted_left(80) - 65, Integer::ONE.shifted_left(80) + 13);
        let diagonal = [p.clone(), q.clone(), &p * &p * &q];
        let a = IntMatrix::build(3, 3, |i, j| &diagonal[i] * i64::from(i == j));
        let found = with_run(|run| factors_modulo(&a, &(&p * &q).pow(3), run));
        assert_eq!(found, [Integer::ONE, &p * &q, &p * &p * &q]);
        assert_eq!(split_modulus(matrix(&[[12, 6, 9]]).entries(), 72.into()), [8, 9]);
        assert_eq!(split_modulus(matrix(&[[6, 5]]).entries(), 72.into()), [72]);
    }

    #[test]
    fn blocked_elimination_finds_a_planted_form_in_every_ring() {
        let factors: Vec<Integer> = (0..70).map(|i| Integer::from(2).pow(i) * Integer::from(15).pow(i / 9)).collect();
        for (rows, cols) in [(75, 110), (110, 75)] {
            let a = planted(rows, cols, &factors, 2, &mut rng(1));
            let powers = [1, 16, 17, 32, 33, 64, 65].map(|exponent| Integer::ONE.shifted_left(exponent));
            for modulus in powers.into_iter().chain([27_000.into(), Integer::from(30).pow(20)]) {
                assert_eq!(with_run(|run| factors_modulo(&a, &modulus, run)), expected(&factors, &a, &modulus));
            }
        }
    }
}
