//! A nonsingular matrix made ready for any number of systems.

use std::sync::OnceLock;

use super::block_inverse::BlockInverse;
use super::layout::{Layout, Means, Storage};
use super::lifting::{self, Dividend, Facts, Guess, Lifting, Purpose};
use super::numeric::{Inverse, Numeric};
use super::operator::Operator;
use super::padic::{Helpers, Holders, Joint, PAdic, Split, WORD_BITS, second_basis};
use super::pivot_block::{Known, PivotBlock};
use super::search::Search;
use super::sides::Sides;
use crate::context::{Run, SolveMethod};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Norms, RationalMatrix, complement};
use crate::modular::{Basis, FloatRing, Primes};
use crate::tasks::{SharedMatrix, digest};
use crate::tuning::tasks::SHARED_SIDES;
use crate::tuning::{NUMERIC_MIN_COLUMNS, big_product};

/// The packed products and the residue bases hold their sums exactly below this order.
const MAX_ORDER: usize = 1 << 17;

/// It exists only for a matrix that is invertible modulo a prime, and so proved nonsingular.
pub(crate) struct Solver {
    pub(super) padic: PAdic,
    /// The other ranks, if they have liftings of their own.
    helpers: Option<Helpers>,
    /// The number of inverses that rank 0 holds, or would hold if the ranks that were planned for were there.
    known_count: usize,
    /// Made when first wanted, and `None` inside if the matrix is ill-conditioned.
    inverse: OnceLock<Option<Inverse>>,
    norm_bits: u64,
    facts: Facts,
    prime: FloatRing,
    /// The determinant modulo each prime that was tried.
    pub(crate) determinants: Vec<(FloatRing, f64)>,
}

/// A solver, or the reason that there is none.
type Factored = std::result::Result<Solver, Singular>;

/// The proof that a square matrix is singular, from which the proof of its rank can go on.
pub(crate) struct Singular {
    /// The most pivots that any prime has shown.
    pub(crate) block: PivotBlock,
    /// The first column outside the block, in terms of the block's columns.
    pub(crate) dependency: RationalMatrix,
    /// The primes that have not been tried.
    pub(crate) primes: Primes,
}

impl Solver {
    /// `None` if the square matrix `a`, of order at least 1, is proved singular.
    pub(crate) fn new(a: &IntMatrix, norms: &Norms, run: &Run<'_>) -> Result<Option<Self>> {
        Ok(Self::or_singular(a, norms, run)?.ok())
    }

    /// The same, keeping the proof.
    pub(crate) fn or_singular(a: &IntMatrix, norms: &Norms, run: &Run<'_>) -> Result<Factored> {
        Self::search(a, norms, Search::new(Vec::new()), run)
    }

    /// For a matrix that is known to be nonsingular, and is probably invertible modulo `prime`.
    pub(crate) fn of_nonsingular(a: &IntMatrix, norms: &Norms, prime: FloatRing, run: &Run<'_>) -> Result<Self> {
        Self::search(a, norms, Search::from_prime(prime), run)?.map_err(|_| has_a_kernel())
    }

    /// For a matrix with these inverses, of which there is at least one. Long entries may need some more.
    pub(super) fn with_inverses(
        a: &IntMatrix,
        norms: &Norms,
        inverses: Vec<BlockInverse>,
        run: &Run<'_>,
    ) -> Result<Self> {
        Self::search(a, norms, Search::new(inverses), run)?.map_err(|_| has_a_kernel())
    }

    /// The prime at which the solver of a matrix of this order and these norms probably starts.
    pub(crate) fn first_prime(n: usize, norms: &Norms) -> Result<FloatRing> {
        if Self::likely_layout(n, norms).is_short { Primes::short_first() } else { Primes::descending() }.next()
    }

    /// What serves the solver of the transpose, or of the matrix with a border.
    pub(crate) fn known(&self) -> Known {
        Known::Inverses(self.padic.inverses[..self.known_count].to_vec())
    }

    /// Where short primes are faster, one is tried before the long ones, and decides between the two.
    fn search(a: &IntMatrix, norms: &Norms, mut search: Search, run: &Run<'_>) -> Result<Factored> {
        let n = a.rows();
        if n >= MAX_ORDER {
            return Err(Error::TooLarge(format!("dense lifting takes fewer than {MAX_ORDER} rows, not {n}")));
        }
        let split = Split::of(a, norms);
        let storage = split.as_ref().map_or(Storage::Residues, Split::storage);
        let means = Means {
            short_primes: search.inverses.iter().all(|inverse| Primes::is_short(inverse.ring())),
            spectra: run.store().is_none_or(|store| store.plan.reckons_with_spectra),
        };
        let mut layout = Layout::best(n, norms, storage, means);
        search.inverses.truncate(layout.first);
        let is_known = search.inverses.len() == layout.first;
        let step = run.step(if is_known { "solver from a known inverse" } else { "modular inverse" });
        // Until one prime shows the matrix to be nonsingular, they are tried one at a time and whatever the ranks: the pivots
        // of a singular matrix show in a transform.
        while search.inverses.is_empty() {
            // Other ranks may yet take most of the primes.
            run.reserve(if run.ranks() > 1 { layout.matrix_bytes(1) } else { layout.bytes() })?;
            search.try_primes(a, &layout, 1, run)?;
            if let Some(mut block) = search.block_to_check() {
                let other = complement(&block.cols, n)[0];
                if let Some(dependency) = block.dependencies(a, &[other], run)? {
                    step.note("singular: a kernel vector was checked exactly");
                    return Ok(Err(Singular { block, dependency, primes: search.long }));
                }
            }
            if search.inverses.is_empty() {
                layout = Layout::best(n, norms, storage, Means { short_primes: false, ..means });
            }
        }
        layout = layout.on_ranks(norms, storage, run).unwrap_or(layout);
        if !is_known {
            run.reserve(if layout.ranks.are_divided() && run.crew().is_some() {
                layout.own_bytes()
            } else {
                layout.bytes()
            })?;
        }
        let is_joint = layout.ranks.liftings() > 1;
        let helpers = is_joint.then(|| Helpers::new(a, norms, &layout, search.primes(&layout), run)).transpose()?;
        let mut holders = Holders::new(a, &layout, run)?;
        let known_count = search.complete(a, &layout, holders.as_mut(), run)?;
        step.note(layout);
        let inverses = std::mem::take(&mut search.inverses);
        let (prime, primes) = (inverses[0].ring(), search.primes(&layout));
        let padic = match holders {
            Some(holders) => PAdic::divided((a, norms), layout, inverses, holders, primes, run)?,
            None => {
                let images = |first: &Basis| {
                    let second = second_basis(first, layout.is_short, norms.row_sum_bits, primes)?;
                    let operators = match &helpers {
                        Some(helpers) => helpers.images(a, second.rings(), run),
                        None => Operator::modulo_each(a, second.rings(), run),
                    };
                    Ok((second, operators?))
                };
                PAdic::new(n, layout, inverses, split, images, run)?
            }
        };
        let facts = Facts {
            hadamard_bits: norms.hadamard_bits(),
            bit_cost: layout.column_bit_cost(),
            digest: run.store().map(|_| digest(a)),
            takes_all_ranks: layout.ranks.are_divided(),
        };
        let (norm_bits, determinants) = (norms.row_sum_bits, search.determinants);
        Ok(Ok(Self { padic, helpers, known_count, inverse: OnceLock::new(), norm_bits, facts, prime, determinants }))
    }

    /// The lifting on all its ranks, unless it has no others or they have tasks of their own.
    pub(super) fn joint<'a>(&'a self, a: Option<&'a IntMatrix>, run: &Run<'_>) -> Option<Joint<'a>> {
        let helpers = self.helpers.as_ref().filter(|_| !run.is_task())?;
        Some(Joint { own: &self.padic, helpers, a, norm_bits: self.norm_bits })
    }

    /// A prime modulo which the matrix is invertible.
    pub(crate) fn prime(&self) -> FloatRing {
        self.prime
    }

    /// The layout that a matrix of these norms probably gets. It chooses between methods, as it must for any checkpoint, so it does
    /// not reckon with spectra.
    fn likely_layout(n: usize, norms: &Norms) -> Layout {
        Layout::best(n, norms, Self::likely_storage(n, norms), Means { short_primes: true, spectra: false })
    }

    fn likely_storage(n: usize, norms: &Norms) -> Storage {
        if norms.row_sum_bits <= WORD_BITS {
            Storage::Words { long_entries: 0 }
        } else if norms.mean_bits + (n as f64).log2() + 2.0 < WORD_BITS as f64 {
            Storage::Words { long_entries: n.max(norms.row_sum_bits as usize / 64) }
        } else {
            Storage::Residues
        }
    }

    /// [`Self::cost`] with that of this many columns, or only a lower bound if that is enough to lose to `rival`. On a small
    /// matrix, the search for a layout would take half as long as the rival does.
    pub(crate) fn cost_against(rival: f64, n: usize, norms: &Norms, columns: usize) -> f64 {
        match Layout::least_cost(norms, Self::likely_storage(n, norms)) {
            least if least >= rival => least,
            _ if columns == 0 => Self::cost(n, norms),
            _ => Self::cost(n, norms) + columns as f64 * Self::column_cost(n, norms),
        }
    }

    /// An estimate of the time to make a solver and find one denominator, in nanoseconds.
    pub(crate) fn cost(n: usize, norms: &Norms) -> f64 {
        let layout = Self::likely_layout(n, norms);
        layout.setup_cost() + layout.guessing_cost()
    }

    /// The same with the lifting spread over the ranks. It is infinite if that gains nothing.
    pub(crate) fn spread_cost(n: usize, norms: &Norms, run: &Run<'_>) -> f64 {
        let on_ranks = || Self::likely_layout(n, norms).on_ranks(norms, Self::likely_storage(n, norms), run);
        let layout = (run.ranks() > 1).then(on_ranks).flatten();
        layout.map_or(f64::INFINITY, |layout| layout.setup_cost() + layout.guessing_cost())
    }

    /// An estimate of the time for the numerators of one solution, in nanoseconds.
    pub(crate) fn column_cost(n: usize, norms: &Norms) -> f64 {
        let bits = norms.hadamard_bits() as f64;
        bits * Self::likely_layout(n, norms).column_bit_cost() + n as f64 * big_product(bits, bits)
    }

    /// The time for one bit of one solution, in nanoseconds.
    pub(crate) fn bit_cost(&self) -> f64 {
        self.padic.layout.column_bit_cost()
    }

    /// The number of right-hand sides from which [`Self::guess`] is fastest.
    pub(crate) fn sides(&self) -> usize {
        self.padic.shape().sides
    }

    /// A likely denominator of `A⁻¹·bᵀ`.
    pub(crate) fn guess(&self, b: &IntMatrix, dividend: Dividend, run: &Run<'_>) -> Result<Guess> {
        self.guess_for(b, Purpose::Divisor(dividend), run)
    }

    fn guess_for(&self, b: &IntMatrix, purpose: Purpose, run: &Run<'_>) -> Result<Guess> {
        let joint = self.joint(None, run);
        let lifting = joint.as_ref().map_or::<&dyn Lifting, _>(&self.padic, |joint| joint);
        lifting::guess(lifting, b, self.facts, purpose, run)?.ok_or_else(stalled)
    }

    /// `A⁻¹·b`, where `a` is the matrix that the solver was made for.
    pub(crate) fn solve(&self, a: &IntMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<RationalMatrix> {
        let RationalMatrix { numerators, denominator } = self.solve_rows(a, &b.transpose(), None, run)?;
        Ok(RationalMatrix { numerators: numerators.into_transpose(), denominator })
    }

    /// As [`Self::solve`] with right-hand sides and solutions as rows, and perhaps a guess for ones like them.
    pub(crate) fn solve_rows(
        &self,
        a: &IntMatrix,
        b: &IntMatrix,
        guess: Option<&Guess>,
        run: &Run<'_>,
    ) -> Result<RationalMatrix> {
        let bits = guess.map_or(self.facts.hadamard_bits, |guess| guess.numerator_bits);
        let work = self.bit_cost() * bits as f64 * b.rows() as f64;
        if run.is_task() || !run.is_worth_moving(work) || b.rows() < SHARED_SIDES * run.ranks() || b.is_zero() {
            return self.solve_here(a, b, guess, run);
        }
        let fresh = || self.guess_for(b, Purpose::Numerators { least_precision: 0 }, run);
        let guess = guess.cloned().map_or_else(fresh, Ok)?;
        // A joint lifting's lattice depends on when the digits came, and must not name this work in a checkpoint.
        let guess = Guess { lattice: guess.lattice.filter(|_| self.helpers.is_none()), ..guess };
        // Holders will have tasks of their own, so rank 0 then makes a solver with all its primes, beside this one.
        let given = Some(self).filter(|_| !self.padic.has_holders());
        if given.is_none() {
            run.reserve(self.padic.layout.own_bytes() + self.padic.layout.bytes())?;
        }
        Sides {
            a: SharedMatrix::Lent(a),
            prime: self.prime,
            b: SharedMatrix::Lent(b),
            guess,
            given,
            made: OnceLock::new(),
        }
        .solve(work, run)
    }

    /// The same by this solver's own lifting, with no right-hand side left to another.
    pub(super) fn solve_here(
        &self,
        a: &IntMatrix,
        b: &IntMatrix,
        guess: Option<&Guess>,
        run: &Run<'_>,
    ) -> Result<RationalMatrix> {
        if b.is_zero() {
            return Ok(RationalMatrix::new(b.clone(), Integer::ONE));
        }
        let solve = |lifting: &dyn Lifting| lifting::solve(lifting, b, guess, self.facts, run);
        let wanted = match run.options.solve_method {
            SolveMethod::Auto => {
                b.rows() >= NUMERIC_MIN_COLUMNS
                    && guess.is_none_or(|guess| guess.denominator.bits() * 2 > guess.numerator_bits)
            }
            method => method == SolveMethod::Numeric,
        };
        if let Some(packed) = self.padic.packed().filter(|_| wanted) {
            if self.inverse.get().is_none() {
                let _ = self.inverse.set(Inverse::new(a, packed, self.norm_bits as u32, run)?);
            }
            if let Some(Some(inverse)) = self.inverse.get() {
                let _step = run.step("numeric refinement");
                if let Some(solution) = solve(&Numeric { a: packed, inverse })? {
                    return Ok(solution);
                }
            }
        }
        let _step = run.step("p-adic lifting");
        if let Some(joint) = self.joint(Some(a), run)
            && let Some(solution) =
                lifting::solve(&joint, b, guess, Facts { takes_all_ranks: true, ..self.facts }, run)?
        {
            return Ok(solution);
        }
        solve(&self.padic)?.ok_or_else(stalled)
    }
}

fn has_a_kernel() -> Error {
    Error::internal("a nonsingular matrix has a kernel")
}

fn stalled() -> Error {
    Error::internal("p-adic lifting stalled")
}
