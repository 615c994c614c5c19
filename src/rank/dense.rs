//! The rank of a dense matrix. Elimination modulo a prime finds a nonsingular submatrix, which proves the rank
//! from below; expressing every other column exactly in the pivot columns proves it from above.

use crate::context::{MONTE_CARLO_BITS, Run};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Norms, RationalMatrix};
use crate::modular::{Pluq, Primes, Ring, limbs, with_ring};
use crate::solve::{self, FractionFree, Solver, complement, words};
use crate::tuning::{
    EXACT_RANK_ADVANTAGE, FRACTION_FREE_LARGEST_RANK, FRACTION_FREE_ORDER, big_product, image_rank_cost,
};

/// A proved rank with the column rank profile. Only [`rank_profile`] makes one.
pub(crate) struct CertifiedRank {
    rows: Vec<usize>,
    cols: Vec<usize>,
    dependencies: Option<RationalMatrix>,
}

impl CertifiedRank {
    pub(crate) fn rank(&self) -> usize {
        self.cols.len()
    }

    /// Rows, ascending, that form a nonsingular submatrix with [`Self::cols`].
    pub(crate) fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// The columns that do not depend on those before them.
    pub(crate) fn cols(&self) -> &[usize] {
        &self.cols
    }

    /// The `X` with `A[.., cols]·X = A[.., the other columns]`. It is at hand if the proof needed it.
    pub(crate) fn dependencies(&mut self, a: &IntMatrix, run: &Run<'_>) -> Result<RationalMatrix> {
        let others = complement(&self.cols, a.cols());
        match self.dependencies.take() {
            Some(x) => Ok(x),
            None if others.is_empty() => Ok(RationalMatrix::new(IntMatrix::zeroed(self.rank(), 0), Integer::ONE)),
            None => solve::solve(&a.select(&self.rows, &self.cols), &a.select(&self.rows, &others), run),
        }
    }
}

/// The pivot rows and columns modulo a prime.
fn pivots<R: Ring>(ring: &R, a: &IntMatrix, run: &Run<'_>) -> Result<(Vec<usize>, Vec<usize>)> {
    let step = run.step("elimination modulo a prime");
    let modulus_bits = ring.modulus().bits() as f64;
    let entry_bytes = if modulus_bits <= 26.0 { 8.0 } else { 100.0 + modulus_bits / 2.0 };
    if a.rows().min(a.cols()) == 0 {
        return Ok(Default::default());
    }
    run.reserve(entry_bytes * (a.rows() * a.cols()) as f64 + 24.0 * (a.rows() + a.cols()) as f64)?;
    let pivots = Pluq::new(ring, ring.image(a.view()), run)?.pivots();
    step.note(format_args!("rank {}", pivots.0.len()));
    Ok(pivots)
}

pub(crate) fn rank_mod(a: &IntMatrix, prime: &Integer, run: &Run<'_>) -> Result<usize> {
    with_ring!(prime, |ring| Ok(pivots(ring, a, run)?.0.len()))
}

/// The rank modulo one prime, which only ever guides a choice.
pub(crate) fn likely_rank(a: &IntMatrix, run: &Run<'_>) -> Result<usize> {
    Ok(pivots(&Primes::descending().next()?, a, run)?.0.len())
}

/// The rank of an echelon form, or of a matrix small enough to eliminate in a few words.
#[inline]
pub(super) fn at_once(a: &IntMatrix) -> Option<usize> {
    a.echelon_rank().or_else(|| words::rank(a)).or_else(|| by_low_words(a))
}

/// A full rank shows in the low word of each entry, and any other in as many words as a minor has.
fn by_low_words(a: &IntMatrix) -> Option<usize> {
    let bound = limbs::rank_bound(a)?;
    if bound == a.rows().min(a.cols()) {
        return Some(bound);
    }
    let budget = FractionFree::cost_at_rank(a.shape(), bound + 1, a.max_bits() as f64);
    Some(limbs::rank_and_det(a, limbs::rough_minor_bits(a), budget)?.0)
}

pub(crate) fn rank(a: &IntMatrix, run: &Run<'_>) -> Result<usize> {
    if let Some(rank) = at_once(a) {
        return Ok(rank);
    }
    let full = a.rows().min(a.cols());
    let is_cheaper = |bits| {
        FractionFree::cost_at_rank(a.shape(), full, bits) < EXACT_RANK_ADVANTAGE * image_rank_cost(a.shape(), bits)
    };
    if full <= FRACTION_FREE_ORDER && is_cheaper(a.max_bits() as f64) {
        let _step = run.step("fraction-free elimination");
        run.reserve(16.0 * a.words() as f64)?;
        return FractionFree::rank(a, run);
    }
    let mut primes = Primes::for_run(run);
    let mut found = pivots(&primes.next()?, a, run)?;
    if found.0.len() == full {
        return Ok(full);
    }
    if run.options.monte_carlo {
        // The rank drops only modulo the primes that divide one fixed nonzero minor.
        let chance = Primes::chance_of_dividing(Norms::of(a.view()).hadamard_bits() as f64);
        let count = (f64::from(MONTE_CARLO_BITS) / (1.0 / chance).log2()).ceil();
        if count < full as f64 {
            for _ in 1..count as usize {
                found = std::cmp::max_by_key(found, pivots(&primes.next()?, a, run)?, |pivots| pivots.0.len());
            }
            run.admit_error(0.5f64.powi(MONTE_CARLO_BITS as i32));
            return Ok(found.0.len());
        }
    }
    // The shorter side has fewer dependencies to prove.
    if a.cols() > a.rows() {
        return Ok(certify(&a.transpose(), (found.1, found.0), false, primes, run)?.rank());
    }
    Ok(certify(a, found, false, primes, run)?.rank())
}

pub(crate) fn rank_profile(a: &IntMatrix, run: &Run<'_>) -> Result<CertifiedRank> {
    let mut primes = Primes::descending();
    // Callers list the rows and columns outside the profile, even of a matrix with no entries.
    run.reserve(24.0 * (a.rows() + a.cols()) as f64)?;
    certify(a, pivots(&primes.next()?, a, run)?, true, primes, run)
}

/// Whether fraction-free elimination would prove this rank sooner than the dependencies of the other columns.
fn elimination_is_cheaper(a: &IntMatrix, (rows, cols): (&[usize], &[usize])) -> bool {
    (1..=FRACTION_FREE_LARGEST_RANK).contains(&cols.len()) && {
        let (rank, norms) = (cols.len(), Norms::of(a.select(rows, cols).view()));
        let (others, bits) = ((a.cols() - rank) as f64, norms.mean_bits);
        let check = others
            * ((a.rows() - rank) * (rank + 1)) as f64
            * big_product(bits, rank as f64 * bits).min(10.0 + bits / 4.0);
        let solving = Solver::cost(rank, &norms) + others * Solver::column_cost(rank, &norms);
        let cancelling = 25.0 * big_product(rank as f64 * bits, rank as f64 * bits);
        let solving = solving.min(FractionFree::cost((rank, rank), a.cols() - rank, &norms) + cancelling);
        FractionFree::cost_at_rank(a.shape(), rank, bits) < 3e3 + solving + check
    }
}

/// Proves that these pivots are all, and with `profile` that their columns are the first possible; or takes
/// further primes until it can.
fn certify(
    a: &IntMatrix,
    (mut rows, mut cols): (Vec<usize>, Vec<usize>),
    profile: bool,
    mut primes: Primes,
    run: &Run<'_>,
) -> Result<CertifiedRank> {
    loop {
        let leading = cols.last().is_none_or(|&last| last + 1 == cols.len());
        if cols.len() == a.cols() || cols.len() == a.rows() && (leading || !profile) {
            return Ok(CertifiedRank { rows, cols, dependencies: None });
        }
        if elimination_is_cheaper(a, (&rows, &cols)) {
            let FractionFree { row_order: mut rows, pivot_cols: cols, .. } =
                FractionFree::new(a.clone(), a.cols(), run)?;
            rows.truncate(cols.len());
            rows.sort_unstable();
            return Ok(CertifiedRank { rows, cols, dependencies: None });
        }
        let others = complement(&cols, a.cols());
        let in_echelon = |x: &RationalMatrix| {
            cols.iter()
                .zip(x.numerators.iter_rows())
                .all(|(pivot, row)| others.iter().zip(row).all(|(j, x)| j > pivot || x.is_zero()))
        };
        if let Some(x) = solve::dependencies(a, (&rows, &cols), &others, run)?.filter(|x| !profile || in_echelon(x)) {
            return Ok(CertifiedRank { rows, cols, dependencies: Some(x) });
        }
        // A luckier prime has more pivots, or earlier ones.
        loop {
            let next = pivots(&primes.next()?, a, run)?;
            if next.1.len() > cols.len() || profile && next.1.len() == cols.len() && next.1 < cols {
                (rows, cols) = next;
                break;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::context::{Guarantee, Options, RankMethod};
    use crate::ffi::flint;
    use crate::testing::{EDGE_BITS, cases, low_rank, mix_rows, planted, rng, with_run};

    proptest! {
        #![proptest_config(cases(100))]

        #[test]
        fn agrees_with_flint(m in 0..30usize, n in 0..30usize, r in 0..30usize, which in 0..EDGE_BITS.len() - 1, seed: u64) {
            let a = low_rank(m, n, r, EDGE_BITS[which], &mut rng(seed));
            let expected = flint::rank(&a);
            prop_assert_eq!(a.rank().unwrap(), expected);
            prop_assert_eq!(with_run(|run| rank_profile(&a, run)).rank(), expected);
            prop_assert_eq!(*a.rank_with(&Options::new().monte_carlo(true)).unwrap().value(), expected);
        }
    }

    #[test]
    fn an_unlucky_prime_hides_neither_a_pivot_nor_its_place() {
        let p = Primes::descending().next().unwrap().modulus();
        let a = planted(25, 20, &[vec![Integer::ONE; 10], vec![p.clone(); 3]].concat(), 3, &mut rng(1));
        assert_eq!((a.rank().unwrap(), a.transpose().rank().unwrap(), a.rank_mod(&p).unwrap()), (13, 13, 10));
        let monte_carlo = a.rank_with(&Options::new().monte_carlo(true)).unwrap();
        assert!(*monte_carlo.value() == 13 && monte_carlo.guarantee() != Guarantee::Certified);

        let echelon =
            IntMatrix::build(
                20,
                22,
                |i, j| if (i, j) == (19, 19) { p.clone() } else { i64::from(j == i || j == 21).into() },
            );
        let profile = with_run(|run| rank_profile(&mix_rows(echelon, 3, 3, &mut rng(2)), run));
        assert_eq!(profile.cols(), (0..20).collect::<Vec<_>>());
    }

    #[test]
    fn a_forced_sparse_method_applies_to_a_dense_matrix() {
        let (a, options) = (low_rank(12, 12, 12, 4, &mut rng(4)), Options::new().rank_method(RankMethod::Wiedemann));
        for rank in [a.rank_with(&options).unwrap(), a.rank_mod_with(&1_000_003.into(), &options).unwrap()] {
            assert!(*rank.value() == 12 && rank.report().to_string().contains("Wiedemann"), "{}", rank.report());
        }
    }

    #[test]
    fn a_long_empty_side_allocates_nothing() {
        let (a, options) = (IntMatrix::zeros(0, i32::MAX as usize).unwrap(), Options::new().memory_limit(1 << 20));
        assert_eq!((*a.rank_with(&options).unwrap().value(), a.rank_mod(&2.into()).unwrap()), (0, 0));
        assert!(matches!(a.saturate_with(&options), Ok(_) | Err(crate::Error::MemoryLimit { .. })));
    }

    #[test]
    fn any_prime_serves_and_a_composite_is_refused() {
        let p = Integer::from((1u128 << 89) - 1);
        let a = planted(9, 12, &[1.into(), 2.into(), 2.into(), p.clone()], 4, &mut rng(3));
        assert_eq!([2.into(), 3.into(), p].map(|p| a.rank_mod(&p).unwrap()), [2, 4, 3]);
        assert!([-3, 0, 1, 6].iter().all(|&m| a.rank_mod(&m.into()).is_err()));
    }
}
