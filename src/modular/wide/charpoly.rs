//! The characteristic polynomial, from the Krylov sequence of two random vectors.

use rand::RngExt;

use super::{Entry, STREAM, WideJob, WidePrimes, applies, primes_for};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::modular::Remainders;
use crate::simd::Level;
use crate::simd::ifma::LANES;
use crate::simd::wide::{Shape, System};
use crate::tasks::{Job, SharedMatrix, fields};
use crate::tuning::wide::{PILOTED_PRIMES, cutting_cost, krylov_cost, remaindering_cost};

/// The vectors that start the sequence.
const VECTORS: usize = 2;

pub(crate) struct WideCharpolys<'a> {
    a: SharedMatrix<'a>,
    vectors: IntMatrix,
}

fields!(WideCharpolys<'_> { a, vectors });

impl Job for WideCharpolys<'_> {
    const NAME: &'static str = "wide characteristic polynomials";
    const GRAIN: usize = LANES;
    type Task = u64;
    type Done = Vec<u64>;

    fn run(&self, primes: &[u64], run: &Run<'_>) -> Result<Vec<Vec<u64>>> {
        let n = self.a.rows();
        let shape = Shape { order: n, sides: VECTORS };
        // A thread holds the matrix, the sequence and its elimination.
        let images = 3.0 * self.threads(primes) as f64 * shape.image_bytes();
        run.reserve(
            shape.system_bytes(self.a.words(), self.a.max_bits()) + images + 24.0 * (primes.len() * (n + 1)) as f64,
        )?;
        let value = |i: usize, j: usize| if j < n { &self.a[(i, j)] } else { &self.vectors[(i, j - n)] };
        let system = System::new(shape, |i, j| Entry { value: value(i, j), is_negated: false });
        self.in_batches(primes, run, |batch| Level::best().charpolys(&system, batch))
    }
}

impl WideJob for WideCharpolys<'_> {
    fn group_cost(&self) -> f64 {
        krylov_cost(self.a.rows(), self.a.view().longest_and_mean_bits().1)
    }
}

impl<'a> WideCharpolys<'a> {
    /// An estimate of the time of [`Self::charpoly`], for entries of at most `entry_bits`, in nanoseconds. It is infinite where
    /// that does not apply.
    pub(crate) fn cost(n: usize, entry_bits: f64, bits: u64) -> f64 {
        if !applies(n, entry_bits as u64 + 1, bits) {
            return f64::INFINITY;
        }
        let primes = primes_for(bits);
        let mean_bits = entry_bits.min(bits as f64 / n as f64);
        cutting_cost(n * n, mean_bits)
            + primes.div_ceil(LANES) as f64 * krylov_cost(n, mean_bits)
            + remaindering_cost(n + 1, primes)
    }

    /// For a square matrix that the lanes admit.
    pub(crate) fn new(a: &'a IntMatrix, run: &Run<'_>) -> Self {
        let mut rng = run.fixed_rng(STREAM);
        Self {
            a: SharedMatrix::Lent(a),
            vectors: IntMatrix::build(a.rows(), VECTORS, |_, _| rng.random::<i32>().into()),
        }
    }

    /// The coefficients from the constant one up, if `2^bits` is at least twice their magnitudes. `None` if the sequence gives no
    /// basis, which a first group of primes shows.
    pub(crate) fn charpoly(&self, bits: u64, run: &Run<'_>) -> Result<Option<Vec<Integer>>> {
        let mut known = Remainders::new(self.a.rows() + 1);
        let first = if primes_for(bits) > PILOTED_PRIMES { LANES } else { PILOTED_PRIMES };
        Ok(self.gather(&mut known, &mut WidePrimes::default(), bits, first, run)?.then(|| known.into_values()))
    }
}
