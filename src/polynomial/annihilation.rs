//! Whether `f(A) = 0`, from its images modulo primes.

use super::operand::{Operand, Sizes};
use super::{field, finite};
use crate::context::{MONTE_CARLO_BITS, Run};
use crate::error::Result;
use crate::ffi::{Integer, View};
use crate::matrix::Grid;
use crate::modular::sparse::{SparseRing, wiedemann};
use crate::modular::{Arithmetic, FloatRing, Primes};
use crate::tuning::polynomial::{EVALUATION_COLUMNS, baby_steps};

/// `f(A)·V`, as a polynomial in `Aˢ` whose coefficients combine `V, A·V, …, Aˢ⁻¹·V` (Paterson and Stockmeyer, 1973).
pub(super) fn evaluate<R: SparseRing>(
    ring: &R,
    a: &Grid<R::Element>,
    f: &[R::Element],
    v: &Grid<R::Element>,
    run: &Run<'_>,
) -> Result<Grid<R::Element>> {
    let (n, (steps, _), negated) = (a.rows(), baby_steps(a.rows(), f.len(), v.cols()), field::negated(ring, f));
    run.reserve(field::element_bytes(ring) * n as f64 * (4 * n + steps * EVALUATION_COLUMNS.min(v.cols())) as f64)?;
    let (mut giant, mut value) = (a.clone(), v.clone());
    for _ in 0..steps.ilog2() {
        giant = field::product(ring, giant.view(), giant.view(), run)?;
    }
    for first in (0..v.cols()).step_by(EVALUATION_COLUMNS) {
        let width = EVALUATION_COLUMNS.min(v.cols() - first);
        let mut babies = Grid::copied(v.view().block(.., first..first + width)).into_vec();
        for i in 1..steps {
            let next = field::product(ring, a.view(), View::new(&babies[(i - 1) * n * width..], n, width), run)?;
            babies.extend(next.into_vec());
        }
        let (babies, mut sum) = (View::new(&babies, steps, n * width), Grid::zeros(n, width));
        for (i, coefficients) in negated.chunks(steps).rev().enumerate() {
            if i > 0 {
                sum = field::product(ring, giant.view(), sum.view(), run)?;
            }
            ring.sub_combination(sum.data_mut(), coefficients, babies.block(..coefficients.len(), ..));
        }
        (0..n).for_each(|i| value.row_mut(i)[first..first + width].clone_from_slice(sum.row(i)));
    }
    Ok(value)
}

fn residues(ring: &FloatRing, f: &[Integer]) -> Vec<f64> {
    f.iter().map(|c| ring.element(c)).collect()
}

/// A proof either way. Vectors that generate the space modulo one prime generate it over the rationals, so
/// `f(A) = 0` if it annihilates them, and that is so if it does modulo primes whose product passes the bound.
pub(super) fn holds(a: &Operand<'_>, sizes: Sizes, f: &[Integer], run: &Run<'_>) -> Result<bool> {
    let (step, n) = (run.step("annihilation modulo primes"), a.order());
    // The generators are centred residues, read as integers below 2²³.
    let generators = field::columns(&finite::flag(&a.image(&Primes::descending().next()?), run)?.generators, n);
    let bits = sizes.value_bits(f) + Primes::BITS + (n as f64).log2() + 1.0;
    let rings = Primes::descending().take_bits(bits, &Integer::ONE)?;
    step.note(format_args!("{} generators, {} primes", generators.cols(), rings.len()));
    let verdicts = a.map_images(&rings, baby_steps(n, f.len(), generators.cols()).1, run, |image| {
        let (ring, v) = (image.ring, Grid::mapped(generators.view(), |&x| image.ring.reduce(x)));
        Ok(evaluate(ring, &*image.to_dense(run)?, &residues(ring, f), &v, run)?.data().iter().all(|&x| x == 0.0))
    })?;
    Ok(!verdicts.contains(&false))
}

/// Tries random vectors modulo random primes. A "no" is proved. `None` if the bound is too long for the test to be
/// worth anything.
pub(super) fn likely_holds(a: &Operand<'_>, sizes: Sizes, f: &[Integer], run: &Run<'_>) -> Result<Option<bool>> {
    // The prime divides a given nonzero entry, or else the vector, modulo a prime above 2²², is in a proper subspace.
    let chance = Primes::chance_of_dividing(sizes.value_bits(f)) + (-22.0f64).exp2();
    if chance > 0.5 {
        return Ok(None);
    }
    let _step = run.step("annihilation of random vectors");
    let trials = (f64::from(MONTE_CARLO_BITS + 1) / -chance.log2()).ceil() as usize;
    let verdicts = a.map_images(&Primes::random(run).take(trials)?, f.len() as f64 * a.apply_cost(), run, |image| {
        let (ring, v) = (image.ring, image.ring.random_vector(a.order(), false, &mut run.rng()));
        Ok(wiedemann::evaluate(ring, |x, y| image.apply(x, y), &residues(ring, f), &v, run)?.iter().all(|&x| x == 0.0))
    })?;
    run.admit_error((-f64::from(MONTE_CARLO_BITS)).exp2());
    Ok(Some(!verdicts.contains(&false)))
}
