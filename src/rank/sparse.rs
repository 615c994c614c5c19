//! The rank of a sparse matrix, over the integers or modulo a prime.

use std::borrow::Cow;

use super::{check_prime, wiedemann};
use crate::context::{MONTE_CARLO_BITS, Options, Outcome, RankMethod, Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::Integer;
use crate::matrix::SparseMatrix;
use crate::modular::sparse::{Elimination, Factors, Keep, Limits, SparseRing};
use crate::modular::{FloatRing, Primes, with_ring};
use crate::reduce::{Goal, Reduction};
use crate::solve::sparse::Pivots;
use crate::tasks::{self, Job, fields};
use crate::tuning::sparse::{
    EXACT_ENTRY_COST, FEW_KERNEL_VECTORS, SPARSE_DENSITY, WIEDEMANN_MIN_MODULUS, black_box_cost, dense_cost,
    dense_method_bytes,
};

impl SparseMatrix {
    /// The rank over the integers.
    ///
    /// ```
    /// let a = unimod::SparseMatrix::from_triples(1000, 1000, [(0, 0, 2), (0, 7, 3), (999, 0, 4), (999, 7, 6)])?;
    /// assert_eq!(a.rank()?, 1);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn rank(&self) -> Result<usize> {
        self.rank_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// [`Self::rank`], with options. Where a forced [`RankMethod::Wiedemann`] cannot prove its result,
    /// elimination takes over.
    pub fn rank_with(&self, options: &Options) -> Result<Outcome<usize>> {
        Run::job(options, &("rank", self), self.words(), |run| rank(self, run))
    }

    /// The rank modulo a prime of any size. It fails if `prime` is not one.
    ///
    /// ```
    /// let a = unimod::SparseMatrix::from_triples(1000, 1000, [(0, 0, 2), (999, 7, 3)])?;
    /// assert_eq!(a.rank_mod(&3.into())?, 1);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn rank_mod(&self, prime: &Integer) -> Result<usize> {
        self.rank_mod_with(prime, &Options::unreported()).map(Outcome::into_value)
    }

    /// [`Self::rank_mod`], with options. Where a forced [`RankMethod::Wiedemann`] cannot prove its result, as
    /// is usual modulo 2 and 3, elimination takes over.
    pub fn rank_mod_with(&self, prime: &Integer, options: &Options) -> Result<Outcome<usize>> {
        Run::job(options, &("rank_mod", self, prime), self.words(), |run| {
            check_prime(prime)?;
            rank_modulo(self, prime, run)
        })
    }
}

pub(crate) fn rank_modulo(a: &SparseMatrix, prime: &Integer, run: &Run<'_>) -> Result<usize> {
    with_ring!(prime, |ring| rank_mod(ring, &tall(a)?, run))
}

/// The matrix or its transpose, with no empty row or column and no more columns than rows.
fn tall(a: &SparseMatrix) -> Result<SparseMatrix> {
    let (compact, ..) = a.clone().compacted();
    if compact.rows() < compact.cols() { compact.transpose() } else { Ok(compact) }
}

fn limits(run: &Run<'_>) -> Limits<'static> {
    Limits { may_go_dense: run.options.rank_method != RankMethod::Sparse, ..Limits::NONE }
}

/// The time after which elimination gives way to Wiedemann's algorithm.
fn budget(ring: &impl SparseRing, a: &SparseMatrix, run: &Run<'_>) -> f64 {
    if run.options.rank_method == RankMethod::Sparse || ring.modulus() < WIEDEMANN_MIN_MODULUS {
        return f64::INFINITY;
    }
    ring.slowdown() * black_box_cost(a.shape(), a.nonzeros())
}

/// Eliminates until that looks slower than Wiedemann's algorithm (Wan, 2005, section 3.5).
fn rank_mod<R: SparseRing>(ring: &R, a: &SparseMatrix, run: &Run<'_>) -> Result<usize> {
    let method = run.options.rank_method;
    if method == RankMethod::Dense {
        return super::rank_mod(&a.densified(run)?, &ring.modulus(), run);
    }
    let mut elimination = Elimination::new(ring.clone(), a, limits(run));
    let mut rank = if method == RankMethod::Wiedemann {
        wiedemann::likely_rank(ring, a, run)?
    } else {
        let _step = run.step("sparse elimination");
        elimination.within(budget(ring, a, run), run)?.map(|factors| factors.rank())
    };
    if rank.is_none() {
        rank = wiedemann::proved_rank(ring, a, run)?;
    }
    if let Some(rank) = rank {
        return Ok(rank);
    }
    let _step = run.step("sparse elimination, to the end");
    Ok(elimination.complete(run)?.rank())
}

pub(crate) fn rank(a: &SparseMatrix, run: &Run<'_>) -> Result<usize> {
    let black_box = run.options.rank_method == RankMethod::Wiedemann;
    if run.options.rank_method == RankMethod::Dense {
        return dense(&tall(a)?, run);
    } else if black_box {
        let a = tall(a)?;
        if wiedemann::has_full_rank(&Primes::random(run).next()?, &a, run)? {
            return Ok(a.cols());
        } else if let Some(rank) = wiedemann::likely_integer_rank(&a, run)? {
            return Ok(rank);
        }
    }
    let reduction = Reduction::new(a, Goal::Rank, run)?;
    let ranks = reduction.blocks.iter().map(|block| of_core(&tall(&block.matrix)?, run));
    let rank = match ranks.sum::<Result<usize>>() {
        Err(full @ Error::MemoryLimit { .. }) => return wiedemann::likely_integer_rank(&tall(a)?, run)?.ok_or(full),
        rank => rank?,
    };
    Ok(reduction.pivots.len() + rank)
}

/// The rank modulo a prime is a lower bound. The cheapest of three proofs shows that there is no more: kernel
/// vectors, primes up to Hadamard's bound, or the dense method.
fn of_core(a: &SparseMatrix, run: &Run<'_>) -> Result<usize> {
    let (may_go_dense, mut primes) = (run.options.rank_method != RankMethod::Sparse, Primes::random(run));
    if a.nonzeros() == 0 {
        return Ok(0);
    } else if may_go_dense && a.density() >= SPARSE_DENSITY {
        return dense(a, run);
    }
    let (_step, ring) = (run.step("sparse elimination modulo a prime"), primes.next()?);
    let mut elimination = Elimination::new(ring, a, Limits { keep: Keep::WhileRoom, ..limits(run) });
    let factors = match elimination.within(budget(&ring, a, run), run)? {
        Some(factors) => factors,
        None if wiedemann::has_full_rank(&ring, a, run)? => return Ok(a.cols()),
        None => elimination.complete(run)?,
    };
    let (rank, cost) = (factors.rank(), factors.cost());
    if kernel_proves(a, factors, run)? {
        return Ok(rank);
    }
    // Each nonzero minor is below 2^bits, so it cannot be a multiple of all these primes.
    let bits = a.hadamard_bits() as f64;
    let chance = Primes::chance_of_dividing(bits);
    let (proving, likely) = (bits / Primes::BITS, (f64::from(MONTE_CARLO_BITS) / chance.log2().abs()).ceil());
    let guess = run.options.monte_carlo && likely < proving;
    let fits = may_go_dense && run.reserve(dense_method_bytes(a.shape())).is_ok();
    if fits
        && dense_cost(a.shape(), a.max_bits())
            < cost * (if guess { likely } else { proving } / run.ranks() as f64).max(1.0)
    {
        let reduction = Reduction::new(a, Goal::Determinant, run)?;
        let ranks = reduction.blocks.iter().map(|block| dense(&block.matrix, run));
        return Ok(reduction.pivots.len() + ranks.sum::<Result<usize>>()?);
    }
    let rings =
        if guess { primes.take(likely as usize)? } else { Primes::descending().take_bits(bits, &Integer::ONE)? };
    let rank = highest_rank(a, &rings, cost, run)?.max(rank);
    // A full rank is proved by the prime that shows it.
    if guess && rank < a.cols() {
        run.admit_error(chance.powi(likely as i32) * 1.001);
    }
    Ok(rank)
}

/// Whether the columns without a pivot are few, and depend on the others.
fn kernel_proves(a: &SparseMatrix, factors: Factors<'_, FloatRing>, run: &Run<'_>) -> Result<bool> {
    let nullity = a.cols() - factors.rank();
    Ok(nullity == 0
        || nullity <= FEW_KERNEL_VECTORS && Pivots::new(a, factors, run)?.kernel(a, nullity, run)?.is_some())
}

fn highest_rank(a: &SparseMatrix, rings: &[FloatRing], cost: f64, run: &Run<'_>) -> Result<usize> {
    let ranks = tasks::map(&SparseRanks { a: Cow::Borrowed(a) }, rings, cost * rings.len() as f64, run)?;
    Ok(ranks.into_iter().max().unwrap_or(0))
}

/// The rank modulo each of many primes, by elimination.
pub(crate) struct SparseRanks<'a> {
    a: Cow<'a, SparseMatrix>,
}

fields!(SparseRanks<'_> { a });

impl Job for SparseRanks<'_> {
    const NAME: &'static str = "sparse ranks";
    type Task = FloatRing;
    type Done = usize;

    fn run(&self, rings: &[FloatRing], run: &Run<'_>) -> Result<Vec<usize>> {
        let least_work = EXACT_ENTRY_COST * (self.a.nonzeros() * rings.len()) as f64;
        parallel::try_map(least_work, rings, |ring| Ok(Factors::complete(ring, &self.a, limits(run), run)?.rank()))
    }
}

fn dense(a: &SparseMatrix, run: &Run<'_>) -> Result<usize> {
    super::rank(&a.densified(run)?, run)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::ffi::flint;
    use crate::testing::{cases, random_sparse, rng, with_run};
    use crate::{Guarantee, IntMatrix};

    /// A product through `inner` dimensions.
    fn deficient(m: usize, n: usize, inner: usize, bits: u64, seed: u64) -> IntMatrix {
        let rng = &mut rng(seed);
        let [left, right] =
            [(m, inner), (inner, n)].map(|(m, n)| random_sparse(m, n, 2, bits, rng).to_dense().unwrap());
        flint::product(&left, &right)
    }

    proptest! {
        #![proptest_config(cases(150))]

        #[test]
        fn every_method_is_certified_and_agrees_with_the_dense_one(
            (m, n, inner) in (0..70usize, 0..70usize, 0..140usize),
            bits in prop::sample::select(vec![1, 2, 9, 40]),
            prime in prop::sample::select(vec![2u128, 3, 65521, (1 << 61) - 1, (1 << 89) - 1]),
            seed: u64,
        ) {
            let dense = deficient(m, n, inner, bits, seed);
            let (a, prime) = (SparseMatrix::from(&dense), Integer::from(prime));
            let expected = [flint::rank(&dense), dense.rank_mod(&prime).unwrap()];
            for &method in RankMethod::ALL {
                let options = Options::new().rank_method(method);
                let found = [a.rank_with(&options).unwrap(), a.rank_mod_with(&prime, &options).unwrap()];
                prop_assert_eq!(found.map(|found| (*found, found.guarantee())), expected.map(|rank| (rank, Guarantee::Certified)));
            }
        }
    }

    #[test]
    fn monte_carlo_ranks_carry_a_small_bound() {
        let dense = deficient(150, 150, 100, 30, 1);
        for method in [RankMethod::Wiedemann, RankMethod::Sparse] {
            let found =
                SparseMatrix::from(&dense).rank_with(&Options::new().rank_method(method).monte_carlo(true)).unwrap();
            assert_eq!(*found, flint::rank(&dense));
            assert!(matches!(found.guarantee(), Guarantee::MonteCarlo { error_bound } if error_bound < 1e-19));
        }
    }

    #[test]
    fn an_unlucky_prime_proves_nothing() {
        let ring = Primes::descending().next().unwrap();
        let p = crate::modular::Ring::modulus(&ring);
        let a = SparseMatrix::from_triples(2, 2, [(0, 0, 2.into()), (0, 1, 4.into()), (1, 0, 3.into()), (1, 1, p + 6)])
            .unwrap();
        for keep in [Keep::Never, Keep::Always] {
            let limits = Limits { keep, ..Limits::NONE };
            assert!(!with_run(|run| kernel_proves(&a, Factors::complete(&ring, &a, limits, run)?, run)));
        }
        let rings = Primes::descending().take_bits(a.hadamard_bits() as f64, &Integer::ONE).unwrap();
        assert_eq!([&rings[..1], &rings].map(|rings| with_run(|run| highest_rank(&a, rings, 0.0, run))), [1, 2]);
    }

    #[test]
    fn a_huge_shape_costs_nothing_and_a_composite_is_refused() {
        let n = 1_000_000_000;
        let a = SparseMatrix::from_triples(n, n, [(0, 0, 2), (n - 1, 5, 3), (7, n - 1, 4)]).unwrap();
        for &method in RankMethod::ALL {
            let options = Options::new().rank_method(method).memory_limit(1 << 20);
            assert_eq!((*a.rank_with(&options).unwrap(), *a.rank_mod_with(&2.into(), &options).unwrap()), (3, 1));
        }
        assert!(matches!(a.rank_mod(&6.into()), Err(Error::InvalidArgument(_))));
    }
}
