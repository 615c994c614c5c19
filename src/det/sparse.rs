//! The determinant of a sparse matrix: unit pivots and then a dense method, or one sparse solve and then
//! remaindering by sparse elimination or Wiedemann's algorithm, whichever is cheaper.

use rand::RngExt;

use crate::context::{DetMethod, Options, Outcome, Run, parallel};
use crate::error::{Error, Result, square_order};
use crate::ffi::{IntMatrix, Integer, View};
use crate::matrix::SparseMatrix;
use crate::matrix::elimination::{Goal, Reduction};
use crate::modular::sparse::{Factors, Limits, permutation_sign, wiedemann};
use crate::modular::{Arithmetic, FloatRing, Primes, Remainders, Ring};
use crate::solve;
use crate::tuning::sparse::{PROJECTED_ROWS, SPARSE_DENSITY, black_box_cost, dense_cost, sparse_solve_cost};

impl SparseMatrix {
    /// The determinant. It fails with [`Error::NotSquare`] unless the matrix is square.
    ///
    /// ```
    /// let a = unimod::SparseMatrix::from_triples(3, 3, [(0, 1, 2), (1, 0, 3), (2, 2, 5)])?;
    /// assert_eq!(a.det()?, -30);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn det(&self) -> Result<Integer> {
        self.det_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// [`Self::det`], with options. A forced method runs on the dense core that the unit pivots leave.
    pub fn det_with(&self, options: &Options) -> Result<Outcome<Integer>> {
        square_order(self.shape())?;
        Run::execute(options, self.words(), |run| det(self, run))
    }
}

fn det(a: &SparseMatrix, run: &Run<'_>) -> Result<Integer> {
    let reduction = Reduction::new(a, Goal::Determinant, run)?;
    let (core, [rows, cols]) = (reduction.core(), reduction.orders());
    if rows.len().min(cols.len()) < a.rows() {
        return Ok(Integer::ZERO);
    }
    let dense_bytes = 32.0 * (core.rows() as f64).powi(2);
    let rival = run.reserve(dense_bytes).map_or(f64::INFINITY, |()| dense_cost(core.shape(), core.max_bits()));
    if run.options.det_method == DetMethod::Auto
        && a.density() < SPARSE_DENSITY
        && sparse_solve_cost(a.rows(), a.nonzeros(), a.hadamard_bits()) < rival
        && let Some(det) = by_projection(a, rival, run)?
    {
        return Ok(det);
    }
    let pivots: Integer = reduction.pivots.iter().map(|pivot| &pivot.value).product();
    let sign = permutation_sign(&rows) * permutation_sign(&cols);
    Ok(super::det(&core.densified(run)?, run)? * reduction.scale().pow(core.rows() as u64) * pivots * i64::from(sign))
}

/// The denominator of a solution divides the determinant, and primes up to Hadamard's bound give the cofactor
/// (Abbott, Bronstein and Mulders, 1999). `None` if those would take longer than the budget.
fn by_projection(a: &SparseMatrix, budget: f64, run: &Run<'_>) -> Result<Option<Integer>> {
    let (n, mut rng, mut primes) = (a.rows(), run.rng(), Primes::descending());
    let b = IntMatrix::build(n, 1, |_, _| rng.random::<i16>().into());
    let rows: Vec<usize> = (0..n).step_by(n.div_ceil(PROJECTED_ROWS).max(1)).collect();
    let divisor = match solve::sparse::solve_rows(a, &b, &rows, run) {
        Err(Error::Singular { .. }) => return Ok(Some(Integer::ZERO)),
        solution => solution?.denominator,
    };
    // |det/divisor| ≤ 2^(hadamard − (bits − 1)), and the sign takes one bit more.
    let rings = primes.take_bits((a.hadamard_bits() + 2).saturating_sub(divisor.bits()) as f64, &divisor)?;
    let (step, black_box) = (run.step("remaindering"), black_box_cost(a.shape(), a.nonzeros()));
    step.note(format_args!("{} primes", rings.len()));
    let each = budget / rings.len() as f64;
    let (first, cost) = match Factors::new(&rings[0], a, Limits::within(each.min(black_box)), run)? {
        Some(factors) => (Some(factors.determinant()), factors.cost()),
        None if black_box < each => (None, black_box),
        None => return Ok(None),
    };
    let cofactor = |(k, ring): (usize, &FloatRing)| {
        let known = if first.is_some() { first.filter(|_| k == 0) } else { wiedemann::determinant(ring, a, run)? };
        let det = known.map_or_else(|| Factors::complete(ring, a, Limits::NONE, run).map(|lu| lu.determinant()), Ok)?;
        let inverse =
            ring.inverse(&ring.element(&divisor)).ok_or_else(|| Error::internal("a prime divides the divisor"))?;
        Ok(ring.mul(&det, &inverse))
    };
    let residues = parallel::try_map(cost * rings.len() as f64, rings.iter().enumerate(), cofactor)?;
    let mut remainders = Remainders::new(1);
    remainders.absorb(&rings, View::new(&residues, rings.len(), 1), run)?;
    Ok(Some(divisor * &remainders.values()[0]))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::ffi::flint;
    use crate::testing::{cases, random_sparse, rng, with_run};

    proptest! {
        #![proptest_config(cases(150))]

        #[test]
        fn both_ways_agree_with_flint(n in 0..70usize, fill in 1..8usize, bits in prop::sample::select(vec![1, 2, 3, 9, 70]), shift in 0..4usize, seed: u64) {
            let scattered = random_sparse(n, n, fill, bits, &mut rng(seed));
            let cycle = (0..n).map(|i| (i, (i + shift) % n, Integer::from(shift)));
            let a = SparseMatrix::from_triples(n, n, scattered.triples().map(|(i, j, x)| (i, j, x.clone())).chain(cycle)).unwrap();
            let expected = flint::det(&a.to_dense().unwrap());
            prop_assert_eq!(with_run(|run| by_projection(&a, f64::INFINITY, run)), Some(expected.clone()));
            prop_assert_eq!(a.det().unwrap(), expected);
        }
    }

    #[test]
    fn large_triangular_and_empty_matrices_stay_sparse() {
        let (n, options) = (30_000, Options::new().memory_limit(50_000_000));
        let bidiagonal = (0..n).flat_map(|i| [(i, i, -3), (i, i / 2, if i == 0 { 0 } else { 7 })]);
        let det = SparseMatrix::from_triples(n, n, bidiagonal).unwrap().det_with(&options).unwrap();
        assert_eq!(*det, Integer::from(3).pow(n as u64));
        let huge = SparseMatrix::from_triples(1 << 30, 1 << 30, [(5, 9, 2)]).unwrap();
        assert_eq!(*huge.det_with(&options).unwrap(), 0);
        assert!(matches!(SparseMatrix::from_triples(2, 3, [(0, 0, 1)]).unwrap().det(), Err(Error::NotSquare { .. })));
    }
}
