//! Whether `f(A) = 0`, from its images modulo primes.

use std::borrow::Cow;

use crate::context::{MONTE_CARLO_BITS, Run};
use crate::error::Result;
use crate::ffi::Integer;
use crate::matrix::Grid;
use crate::modular::sparse::{SparseRing, wiedemann};
use crate::modular::{FloatRing, Primes};
use crate::polynomial::finite::{self, evaluate};
use crate::polynomial::support::field::{self, residues};
use crate::polynomial::support::{Operand, Sizes};
use crate::tasks::{self, Job, fields};
use crate::tuning::polynomial::{apply_cost, baby_steps};

/// A proof either way. Vectors that generate the space modulo one prime generate it over the rationals, so
/// `f(A) = 0` if it annihilates them, and that is so if it does modulo primes whose product passes the bound.
pub(super) fn holds(a: &Operand<'_>, sizes: Sizes, f: &[Integer], run: &Run<'_>) -> Result<bool> {
    let (step, n) = (run.step("annihilation modulo primes"), a.order());
    // The generators are centred residues, read as integers below 2²³.
    let generators = field::columns(&finite::flag(&a.image(&a.probes(run).next()?), run)?.generators, n);
    let bits = sizes.value_bits(f) + Primes::BITS + (n as f64).log2() + 1.0;
    let rings = Primes::descending().take_bits(bits, &Integer::ONE)?;
    step.note(format_args!("{} generators, {} primes", generators.cols(), rings.len()));
    let job = Annihilation { a: a.borrowed(), f: Cow::Borrowed(f), generators };
    Ok(!tasks::map(&job, &rings, rings.len() as f64 * job.cost(), run)?.contains(&false))
}

/// Whether `f(A)` annihilates these columns, modulo each prime.
pub(crate) struct Annihilation<'a> {
    a: Operand<'a>,
    f: Cow<'a, [Integer]>,
    generators: Grid<f64>,
}

fields!(Annihilation<'_> { a, f, generators });

impl Annihilation<'_> {
    /// The time for one prime.
    fn cost(&self) -> f64 {
        baby_steps(self.a.order(), self.f.len(), self.generators.cols()).1
    }
}

impl Job for Annihilation<'_> {
    const NAME: &'static str = "annihilation";
    type Task = FloatRing;
    type Done = bool;

    fn run(&self, rings: &[FloatRing], run: &Run<'_>) -> Result<Vec<bool>> {
        self.a.map_images(rings, self.cost(), run, |image| {
            let (ring, v) = (image.ring, Grid::mapped(self.generators.view(), |&x| image.ring.reduce(x)));
            let value = evaluate(ring, &*image.to_dense(run)?, &residues(ring, &self.f), &v, run)?;
            Ok(value.data().iter().all(|&x| x == 0.0))
        })
    }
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
    let verdicts =
        a.map_images(&Primes::random(run).take(trials)?, f.len() as f64 * apply_cost(a.storage()), run, |image| {
            let (ring, v) = (image.ring, image.ring.random_vector(a.order(), false, &mut run.rng()));
            Ok(wiedemann::evaluate(ring, |x, y| image.apply(x, y), &image, &residues(ring, f), &v, run)?
                .iter()
                .all(|&x| x == 0.0))
        })?;
    run.admit_error((-f64::from(MONTE_CARLO_BITS)).exp2());
    Ok(Some(!verdicts.contains(&false)))
}
