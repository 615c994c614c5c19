//! The rank of a dense matrix. Elimination modulo a prime finds a nonsingular submatrix, which proves the rank
//! from below; expressing every other column exactly in the pivot columns proves it from above.

use super::lifted;
use crate::context::{MONTE_CARLO_BITS, Options, Run};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer, View};
use crate::matrix::{Norms, RationalMatrix};
use crate::modular::{FloatRing, Pluq, Primes, Ring, binary, limbs, with_ring};
use crate::solve::{
    Factors, FractionFree, GUESSING_PRIMES, Known, PivotBlock, Singular, Solver, complement, side_by_side, words,
};
use crate::tuning::{
    EXACT_RANK_ADVANTAGE, FRACTION_FREE_LARGEST_RANK, FRACTION_FREE_ORDER, KERNEL_PROOF_COST, LANES_MAX_ORDER,
    LOW_WORD_ENTRIES, LOW_WORD_PROOF_COST, LOW_WORD_SHARE, cancelling_cost, dependency_check_cost, image_rank_cost,
};

/// A proved rank with the column rank profile, and all that the proof has computed. Only this file makes one. The methods
/// take the matrix `a` that it is of.
pub(crate) struct CertifiedRank {
    block: PivotBlock,
    dependencies: Dependencies,
}

/// What the proof has left of the other columns in terms of the pivot columns.
#[derive(Default)]
enum Dependencies {
    #[default]
    Unknown,
    /// They are a back substitution away.
    Echelon(FractionFree),
    Found(RationalMatrix),
}

impl CertifiedRank {
    pub(crate) fn rank(&self) -> usize {
        self.block.order()
    }

    /// Rows, ascending, that form a nonsingular submatrix with [`Self::cols`].
    pub(crate) fn rows(&self) -> &[usize] {
        &self.block.rows
    }

    /// The columns that do not depend on those before them, or after [`LikelyProfile::spanning`] any that span the others.
    pub(crate) fn cols(&self) -> &[usize] {
        &self.block.cols
    }

    /// The `X` with `A[.., cols]·X = A[.., the other columns]`. It is at hand if the proof needed it.
    pub(crate) fn dependencies(&mut self, a: &IntMatrix, run: &Run<'_>) -> Result<RationalMatrix> {
        let others = complement(self.cols(), a.cols());
        match std::mem::take(&mut self.dependencies) {
            Dependencies::Found(x) => Ok(x),
            _ if others.is_empty() => Ok(RationalMatrix::new(IntMatrix::zeroed(self.rank(), 0), Integer::ONE)),
            Dependencies::Echelon(echelon) => echelon.dependencies(&others, run),
            Dependencies::Unknown => self.solve(a, &a.select(self.rows(), &others), run),
        }
    }

    /// `A[rows, cols]⁻¹·b`.
    pub(crate) fn solve(&mut self, a: &IntMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<RationalMatrix> {
        self.block.of(a).solve(b, run)
    }

    /// `A[rows, cols]`, with its factorization.
    pub(crate) fn block(&mut self) -> &mut PivotBlock {
        &mut self.block
    }

    pub(crate) fn into_block(self) -> PivotBlock {
        self.block
    }
}

/// `None` if the matrix has no entries.
fn eliminate<'r, R: Ring>(ring: &'r R, a: &IntMatrix, run: &Run<'_>) -> Result<Option<Pluq<'r, R>>> {
    let step = run.step("elimination modulo a prime");
    let modulus_bits = ring.modulus().bits() as f64;
    let entry_bytes = if modulus_bits <= 26.0 { 8.0 } else { 100.0 + modulus_bits / 2.0 };
    if a.rows().min(a.cols()) == 0 {
        return Ok(None);
    }
    run.reserve(entry_bytes * (a.rows() * a.cols()) as f64 + 24.0 * (a.rows() + a.cols()) as f64)?;
    let pluq = Pluq::new(ring, ring.image(a.view()), run)?;
    step.note(format_args!("rank {}", pluq.rank()));
    Ok(Some(pluq))
}

fn rank_in<R: Ring>(ring: &R, a: &IntMatrix, run: &Run<'_>) -> Result<usize> {
    Ok(eliminate(ring, a, run)?.map_or(0, |pluq| pluq.rank()))
}

pub(crate) fn rank_mod(a: &IntMatrix, prime: &Integer, run: &Run<'_>) -> Result<usize> {
    if *prime == 2 {
        return binary::rank(a, run);
    }
    with_ring!(prime, |ring| rank_in(ring, a, run))
}

/// The pivots modulo a prime, with their factors unless they settle the claim.
fn pivot_block(a: &IntMatrix, prime: FloatRing, claim: Claim, run: &Run<'_>) -> Result<PivotBlock> {
    let Some(pluq) = eliminate(&prime, a, run)? else {
        return Ok(PivotBlock::new(Default::default(), Known::Prime(prime)));
    };
    let is_settled = claim == Claim::Rank && pluq.rank() == a.rows().min(a.cols());
    let known = if is_settled { Known::Prime(prime) } else { Known::Factors(Factors::new(&prime, &pluq)) };
    Ok(PivotBlock::new(pluq.pivots(), known))
}

/// The first pivots, and the primes for any later ones. Their factors will serve the block's solver, so the prime is the one
/// that it would choose for the leading square.
fn first_block(a: &IntMatrix, claim: Claim, run: &Run<'_>) -> Result<(PivotBlock, Primes)> {
    let (order, mut primes) = (a.rows().min(a.cols()), Primes::descending());
    let mut prime = primes.next()?;
    if order > LANES_MAX_ORDER {
        prime = Solver::first_prime(order, &Norms::of(a.view().block(..order, ..order)))?;
        [_, primes] = Primes::after([prime].into_iter());
    }
    Ok((pivot_block(a, prime, claim, run)?, primes))
}

/// A prime for a guess about `a`. It depends on the entries, so that no fixed number misleads, and on nothing else, so that
/// the guess can be repeated.
fn prime_for(a: View<'_, Integer>) -> Result<FloatRing> {
    const SPREAD_BITS: u32 = GUESSING_PRIMES.end.abs_diff(GUESSING_PRIMES.start).ilog2();
    // 2⁶⁴ over the golden ratio, as in Knuth's multiplicative hashing.
    const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix = |hash: u64, word: &u64| (hash.rotate_left(SPREAD_BITS) ^ word).wrapping_mul(MULTIPLIER);
    let hash = a.iter_rows().flatten().fold(MULTIPLIER, |hash, x| x.with_limbs(|limbs| limbs.iter().fold(hash, mix)));
    Primes::Descending(GUESSING_PRIMES.start + (hash >> (u64::BITS - SPREAD_BITS)) as u32).next()
}

/// The rank of an echelon form, or of a matrix small enough to eliminate in a few words.
#[inline]
pub(super) fn at_once(a: &IntMatrix) -> Option<usize> {
    a.echelon_rank().or_else(|| words::rank(a)).or_else(|| by_low_words(a))
}

/// A full rank shows in the low word of each entry, and any other in as many words as a minor has, or else by a short
/// fraction-free elimination.
fn by_low_words(a: &IntMatrix) -> Option<usize> {
    let bound = limbs::rank_bound(a)?;
    if bound == a.rows().min(a.cols()) {
        return Some(bound);
    }
    let eliminating = FractionFree::cost_at_rank(a.shape(), bound + 1, a.max_bits() as f64);
    if limbs::has_rank(a, bound, eliminating) {
        return Some(bound);
    }
    let by_elimination = || FractionFree::rank_up_to(a, bound, &Run::new(&Options::unreported())).ok()?;
    (eliminating < KERNEL_PROOF_COST).then(by_elimination)?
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
    // Long entries take longer to reduce modulo a prime than their low words take to eliminate.
    let image_cost = || image_rank_cost(a.shape(), a.view().block(..1, ..).max_bits() as f64);
    if a.rows() * a.cols() > LOW_WORD_ENTRIES
        && limbs::rank_bound_within(a, LOW_WORD_SHARE * image_cost()) == Some(full)
    {
        return Ok(full);
    }
    let (mut block, mut primes) = if run.options.monte_carlo {
        let mut primes = Primes::random(run);
        (pivot_block(a, primes.next()?, Claim::Rank, run)?, primes)
    } else {
        first_block(a, Claim::Rank, run)?
    };
    if let Some(count) = (block.order() < full).then(|| monte_carlo_primes(a, run)).flatten() {
        for _ in 1..count {
            block = std::cmp::max_by_key(block, pivot_block(a, primes.next()?, Claim::Rank, run)?, PivotBlock::order);
        }
        if block.order() < full {
            run.admit_error(0.5f64.powi(MONTE_CARLO_BITS as i32));
            return Ok(block.order());
        }
    }
    if block.order() == full {
        return Ok(full);
    }
    if limbs::has_rank(a, block.order(), LOW_WORD_PROOF_COST) {
        return Ok(block.order());
    }
    // The shorter side has fewer dependencies to prove.
    let certified = if a.cols() > a.rows() {
        certify(&a.transpose(), Proposal::new(block.transposed(run)?), Claim::Rank, primes, run)
    } else {
        certify(a, Proposal::new(block), Claim::Rank, primes, run)
    };
    Ok(certified?.rank())
}

/// How many random primes make a rank likely enough, if Monte Carlo is allowed and they are few. The rank drops only modulo
/// the primes that divide one fixed nonzero minor.
fn monte_carlo_primes(a: &IntMatrix, run: &Run<'_>) -> Option<usize> {
    let bits = run.options.monte_carlo.then(|| Norms::of(a.view()).hadamard_bits())?;
    let count = (f64::from(MONTE_CARLO_BITS) / (1.0 / Primes::chance_of_dividing(bits as f64)).log2()).ceil();
    (count < a.rows().min(a.cols()) as f64).then_some(count as usize)
}

pub(crate) fn rank_profile(a: &IntMatrix, run: &Run<'_>) -> Result<CertifiedRank> {
    LikelyProfile::new(a, run)?.certified(a, run)
}

/// The same, going on from the proof that `a` is singular.
pub(crate) fn rank_profile_of_singular(a: &IntMatrix, singular: Singular, run: &Run<'_>) -> Result<CertifiedRank> {
    LikelyProfile::of_singular(singular).certified(a, run)
}

/// The rank profile modulo a prime, for a caller that may have a proof of its own. The block is nonsingular in any case.
pub(crate) struct LikelyProfile {
    proposal: Proposal,
    /// The primes that have not been tried.
    primes: Primes,
}

impl LikelyProfile {
    pub(crate) fn new(a: &IntMatrix, run: &Run<'_>) -> Result<Self> {
        // Callers list the rows and columns outside the profile, even of a matrix with no entries.
        run.reserve(24.0 * (a.rows() + a.cols()) as f64)?;
        let (block, primes) = first_block(a, Claim::Profile, run)?;
        Ok(Self { proposal: Proposal::new(block), primes })
    }

    /// A rank to guide a choice: that of `known`, or else modulo a prime that no fixed number makes unlucky. The pivots are
    /// left in `known`, for the method that is chosen.
    pub(crate) fn rank_of(a: &IntMatrix, known: &mut Option<Self>, run: &Run<'_>) -> Result<usize> {
        let guess = || pivot_block(a, prime_for(a.view())?, Claim::Profile, run).map(Self::of_block);
        let likely = known.take().map_or_else(guess, Ok)?;
        Ok(known.insert(likely).rank())
    }

    pub(crate) fn of_block(block: PivotBlock) -> Self {
        Self { proposal: Proposal::new(block), primes: Primes::descending() }
    }

    pub(crate) fn of_singular(Singular { block, dependency, primes }: Singular) -> Self {
        Self { proposal: Proposal { block, first_dependency: Some(dependency) }, primes }
    }

    pub(crate) fn block(&mut self) -> &mut PivotBlock {
        &mut self.proposal.block
    }

    /// A lower bound on the rank.
    pub(crate) fn rank(&self) -> usize {
        self.proposal.block.order()
    }

    /// The same pivots in the transpose. Their columns are then less likely to be the first possible.
    pub(crate) fn transposed(self, run: &Run<'_>) -> Result<Self> {
        self.proposal.block.transposed(run).map(Self::of_block)
    }

    /// The proved rank, with these pivots if they are enough, whether or not earlier columns could serve.
    pub(crate) fn spanning(self, a: &IntMatrix, run: &Run<'_>) -> Result<CertifiedRank> {
        certify(a, self.proposal, Claim::Span, self.primes, run)
    }

    /// This profile, proved, or the true one.
    pub(crate) fn certified(self, a: &IntMatrix, run: &Run<'_>) -> Result<CertifiedRank> {
        certify(a, self.proposal, Claim::Profile, self.primes, run)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Claim {
    /// There are no more pivots.
    Rank,
    /// The same, for a caller that will ask for the dependencies.
    Span,
    /// Also, their columns are the first possible.
    Profile,
}

/// Pivots that are not proved to be all.
struct Proposal {
    block: PivotBlock,
    /// The first of the other columns in terms of the pivot columns, if that is proved already.
    first_dependency: Option<RationalMatrix>,
}

impl Proposal {
    fn new(block: PivotBlock) -> Self {
        Self { block, first_dependency: None }
    }

    /// All the other columns in terms of the pivot columns, unless the claim is false.
    fn dependencies(&mut self, a: &IntMatrix, claim: Claim, run: &Run<'_>) -> Result<Option<RationalMatrix>> {
        let others = complement(&self.block.cols, a.cols());
        let x = match self.first_dependency.take() {
            Some(first) if others.len() == 1 => Some(first),
            Some(first) => self.block.dependencies(a, &others[1..], run)?.map(|rest| side_by_side(first, rest)),
            None => self.block.dependencies(a, &others, run)?,
        };
        Ok(x.filter(|x| claim != Claim::Profile || self.block.is_echelon(&x.numerators, &others)))
    }

    /// Whether fraction-free elimination would prove this rank sooner than the dependencies.
    fn elimination_is_cheaper(&self, a: &IntMatrix) -> bool {
        let rank = self.block.order();
        let others = a.cols() - rank - usize::from(self.first_dependency.is_some());
        if others == 0 || !(1..=FRACTION_FREE_LARGEST_RANK).contains(&rank) {
            return false;
        }
        let norms = Norms::of(a.select(&self.block.rows, &self.block.cols).view());
        let bits = norms.mean_bits;
        let lifting = Solver::cost(rank, &norms) + others as f64 * Solver::column_cost(rank, &norms);
        let eliminating = FractionFree::cost((rank, rank), others, &norms) + cancelling_cost(rank as f64 * bits);
        let checking = dependency_check_cost((a.rows() - rank, others), rank, bits);
        FractionFree::cost_at_rank(a.shape(), rank, bits) < lifting.min(eliminating) + checking
    }
}

/// Proves the claim of these pivots, or of those of a later prime.
///
/// Only the primes of one nonzero minor give false pivots, so it ends. A refusal doubles the number of primes, so `k`
/// unlucky ones cost about `2k` eliminations and `log k` checks.
fn certify(
    a: &IntMatrix,
    mut proposal: Proposal,
    claim: Claim,
    mut primes: Primes,
    run: &Run<'_>,
) -> Result<CertifiedRank> {
    let mut tried = 1;
    loop {
        let rank = proposal.block.order();
        let is_leading = proposal.block.cols.last().is_none_or(|&last| last + 1 == rank);
        if rank == a.cols() || rank == a.rows() && (is_leading || claim != Claim::Profile) {
            return Ok(CertifiedRank { block: proposal.block, dependencies: Dependencies::Unknown });
        }
        if proposal.elimination_is_cheaper(a) {
            return by_elimination(a, proposal.block, run);
        }
        let verdict = if claim == Claim::Rank { lifted::is_rank(a, &mut proposal.block, run)? } else { None };
        let dependencies = if verdict.is_none() { proposal.dependencies(a, claim, run)? } else { None };
        if verdict.unwrap_or(dependencies.is_some()) {
            let dependencies = dependencies.map_or(Dependencies::Unknown, Dependencies::Found);
            return Ok(CertifiedRank { block: proposal.block, dependencies });
        }
        let mut luckier = None;
        while luckier.is_none() {
            for _ in 0..tried {
                let next = pivot_block(a, primes.next()?, claim, run)?;
                if is_luckier(&next, luckier.as_ref().unwrap_or(&proposal.block), claim) {
                    luckier = Some(next);
                }
            }
            tried *= 2;
        }
        proposal = luckier.map_or(proposal, Proposal::new);
    }
}

/// A luckier prime has more pivots, or earlier ones.
fn is_luckier(block: &PivotBlock, other: &PivotBlock, claim: Claim) -> bool {
    block.order() > other.order()
        || claim == Claim::Profile && block.order() == other.order() && block.cols < other.cols
}

/// The block keeps its factors if it has the right columns.
fn by_elimination(a: &IntMatrix, mut block: PivotBlock, run: &Run<'_>) -> Result<CertifiedRank> {
    let _step = run.step("fraction-free elimination");
    let echelon = FractionFree::new(a.clone(), a.cols(), run)?;
    if echelon.pivot_cols != block.cols {
        let mut rows = echelon.row_order[..echelon.pivot_cols.len()].to_vec();
        rows.sort_unstable();
        block = PivotBlock::new((rows, echelon.pivot_cols.clone()), Known::Prime(block.prime()));
    }
    Ok(CertifiedRank { block, dependencies: Dependencies::Echelon(echelon) })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::context::{Guarantee, RankMethod};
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
        let a = planted(45, 30, &[vec![Integer::ONE; 10], vec![p.clone(); 3]].concat(), 3, &mut rng(1));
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
    fn a_pivot_that_the_low_words_hide_is_not_lost() {
        let hidden = Integer::ONE.shifted_left(600);
        let a = planted(4, 4, &[Integer::ONE, Integer::ONE, hidden], 3, &mut rng(5));
        assert_eq!((limbs::rank_bound(&a), by_low_words(&a), a.rank().unwrap()), (Some(2), None, 3));
        assert_eq!(by_low_words(&low_rank(4, 4, 2, 300, &mut rng(6))), Some(2));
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
