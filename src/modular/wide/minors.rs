//! The determinant and Cramer's numerators.
//!
//! The lanes do not pivot. One elimination modulo a word-size prime gives an order of the rows in which no leading minor is
//! zero, so only the few primes that divide one of them fail, and those are left out.

use super::{Entry, STREAM, WideJob, WidePrimes, applies, primes_for};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::IntMatrix;
use crate::matrix::{Norms, is_odd};
use crate::modular::{Arithmetic, Pluq, Primes, Remainders};
use crate::simd::Level;
use crate::simd::ifma::LANES;
use crate::simd::wide::{Shape, System};
use crate::tasks::{Job, SharedMatrix, fields};
use crate::tuning::elimination_cost;
use crate::tuning::wide::{cramer_cost, cutting_cost, remaindering_cost};

pub(crate) struct WideMinors<'a> {
    a: SharedMatrix<'a>,
    b: SharedMatrix<'a>,
    row_order: Vec<usize>,
}

fields!(WideMinors<'_> { a, b, row_order });

impl Job for WideMinors<'_> {
    const NAME: &'static str = "wide minors";
    const GRAIN: usize = LANES;
    type Task = u64;
    type Done = Vec<u64>;

    fn run(&self, primes: &[u64], run: &Run<'_>) -> Result<Vec<Vec<u64>>> {
        let (n, sides) = self.b.shape();
        let shape = Shape { order: n, sides };
        let results = 24.0 * (primes.len() * (1 + n * sides)) as f64;
        let eliminations = self.threads(primes) as f64 * shape.image_bytes();
        let system = shape.system_bytes(self.a.words() + self.b.words(), self.a.max_bits().max(self.b.max_bits()));
        run.reserve(system + eliminations + results)?;
        // Negating one equation makes up for an odd order.
        let is_odd = is_odd(&self.row_order);
        let system = System::new(shape, |i, j| {
            let row = self.row_order[i];
            let value = if j < n { &self.a[(row, j)] } else { &self.b[(row, j - n)] };
            Entry { value, is_negated: is_odd && i == 0 }
        });
        self.in_batches(primes, run, |batch| Level::best().cramer(&system, batch))
    }
}

impl WideJob for WideMinors<'_> {
    fn group_cost(&self) -> f64 {
        cramer_cost(self.b.shape(), self.a.view().longest_and_mean_bits().1)
    }
}

impl<'a> WideMinors<'a> {
    /// An estimate of the time of [`Self::new`] and [`Self::remainder`] on this many ranks, for the norms of `A`, in nanoseconds.
    /// It is infinite where they do not apply.
    pub(crate) fn cost(norms: &Norms, b: &IntMatrix, bits: u64, ranks: usize) -> f64 {
        let ((n, sides), primes) = (b.shape(), primes_for(bits));
        if !applies(n, norms.row_sum_bits.max(b.max_bits()), bits) {
            return f64::INFINITY;
        }
        elimination_cost(n)
            + cutting_cost(n * (n + sides), norms.mean_bits)
            + primes.div_ceil(LANES * ranks) as f64 * cramer_cost((n, sides), norms.mean_bits)
            + remaindering_cost(1 + n * sides, primes)
    }

    /// For a system that the lanes admit. `None` if `A` is singular, and once in very many times otherwise.
    pub(crate) fn new(a: &'a IntMatrix, b: &'a IntMatrix, run: &Run<'_>) -> Result<Option<Self>> {
        let ring = Primes::drawn_from(run.fixed_rng(STREAM)).next()?;
        let pluq = Pluq::new(&ring, ring.image(a.view()), run)?;
        let job = || Self { a: SharedMatrix::Lent(a), b: SharedMatrix::Lent(b), row_order: pluq.row_order().to_vec() };
        Ok((pluq.rank() == a.rows()).then(job))
    }

    /// Takes `det A` and then the rows of `det A·A⁻¹·B` into `minors`, modulo further primes whose product passes `2^bits`.
    /// It returns false, and changes nothing, if the primes are all unlucky or run out.
    pub(crate) fn remainder(
        &self,
        minors: &mut Remainders,
        primes: &mut WidePrimes,
        bits: u64,
        run: &Run<'_>,
    ) -> Result<bool> {
        self.gather(minors, primes, bits, usize::MAX, run)
    }
}
