//! The driver that numeric refinement and p-adic lifting share.
//!
//! A few random combinations of the solution's entries suggest its denominator `d`. Then `A·Y = d·B` is lifted as a
//! system with an integer solution, which needs no reconstruction, and whose exact residual reaching zero is the proof.

use rand::RngExt;

use super::layout::Shape;
use super::matrix_fraction::{self, Lattice};
use crate::context::{Rng, Run, parallel};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Grid, Norms, RationalMatrix};
use crate::tasks::{Decode, Decoder, Digest, Encode, Encoder, Keeper, fields, resumable};
use crate::tuning::{ATTEMPT_GROWTH, LIFTING_BATCH};

/// The number of combinations. A prime `p` of the denominator escapes them all with probability about `p⁻⁴`.
pub(super) const PROBES: usize = 4;

/// The shape of a guess that reconstructs fractions one by one.
pub(super) const PLAIN: Shape = Shape { sides: 1, probes: PROBES };

/// The weights in a combination are below 2 to this power.
pub(super) const WEIGHT_BITS: u64 = 8;

/// The weights in a combination of right-hand sides are at most this.
const MIXING_LIMIT: i32 = 8;

/// A fraction is believed once it is this many bits shorter than the precision.
pub(super) const MARGIN_BITS: u64 = 24;

/// The precision that a round insists on doubles, so after 40 rounds at most it is full, whatever the primes. From then on a round
/// finds a missing factor with probability near 1/2 or more, over weights that are drawn afresh. After this many the lifting has stalled.
const MAX_ROUNDS: usize = 200;

/// With many right-hand sides, this many are solved first.
const PILOT_ROWS: usize = 4;

/// What the combinations suggest about a solution.
#[derive(Clone, Debug)]
pub(crate) struct Guess {
    pub(crate) denominator: Integer,
    /// The length of the numerators over that denominator.
    pub(crate) numerator_bits: u64,
    pub(crate) proved: Proved,
    /// The lattice that found it, if one did.
    pub(crate) lattice: Option<Lattice>,
}

fields!(Guess { denominator, numerator_bits, proved, lattice });

/// What the precision has proved of a guess's denominator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Proved {
    Nothing,
    /// It is the denominator of some combinations, and so divides the largest invariant factor.
    Denominator,
    /// It is the order of the group that they generate modulo 1: a multiple of their denominator that divides the determinant.
    Order,
}

impl Proved {
    const ALL: [Self; 3] = [Self::Nothing, Self::Denominator, Self::Order];

    /// For the denominator of fractions that may have been reconstructed from a precision past their bounds.
    pub(super) fn denominator_if(is_past_bounds: bool) -> Self {
        if is_past_bounds { Self::Denominator } else { Self::Nothing }
    }
}

/// The numbers are part of the checkpoint format.
impl Encode for Proved {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(&(*self as usize));
    }
}

impl Decode for Proved {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        Self::ALL.get(input.take::<usize>()?).copied()
    }
}

impl Guess {
    /// The memory for this many numerators.
    pub(super) fn solution_bytes(&self, count: usize) -> f64 {
        count as f64 * (100.0 + self.numerator_bits as f64 / 4.0)
    }
}

/// What the driver knows of the matrix.
#[derive(Clone, Copy)]
pub(super) struct Facts {
    pub(super) hadamard_bits: u64,
    /// The time for one bit of one solution.
    pub(super) bit_cost: f64,
    /// Its digest, if there is a checkpoint.
    pub(super) digest: Option<Digest>,
    /// Whether a lifting takes all the ranks, so that no two should run at once.
    pub(super) takes_all_ranks: bool,
}

impl Facts {
    /// The work of this many bits of solutions, as far as a checkpoint could keep it.
    fn kept_work(&self, bits: u64) -> Option<f64> {
        self.digest.map(|_| self.bit_cost * bits as f64)
    }
}

/// Bounds, in bits, on the numerator and the denominator of a combination.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    /// The denominator's bound, with those on the 1-norms of a row of weights and of a right-hand side.
    pub(super) numerator: u64,
    /// A bound on every minor.
    pub(super) denominator: u64,
    /// No fraction is believed below this precision, short of a proof.
    pub(super) least_precision: u64,
    /// Whether more digits are worth a proof, as they are unless the numerators follow.
    pub(super) wants_proof: bool,
    /// Whether [`Proved::Order`] will do. The digits are the same either way, so it is no part of the work's name.
    pub(super) takes_order: bool,
}

fields!(Bounds { numerator, denominator, least_precision, wants_proof } and takes_order: false);

impl Bounds {
    /// The precision from which only one fraction fits them.
    pub(super) fn proving_precision(self) -> u64 {
        self.numerator + self.denominator + 2
    }
}

/// What a guess should divide.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dividend {
    LargestFactor,
    Determinant,
}

/// What a guess is for.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    /// A divisor of the determinant.
    Divisor(Dividend),
    /// A round of a solution, which believes no fraction below this precision.
    Numerators { least_precision: u64 },
}

/// The precisions at which to try a reconstruction: a geometric series from about `least` to `last`.
pub(super) fn attempts(least: u64, last: u64) -> std::vec::IntoIter<u64> {
    let falling = std::iter::successors(Some(last), |&bits| {
        (bits > least.max(100)).then(|| (bits as f64 / ATTEMPT_GROWTH) as u64)
    });
    let mut precisions: Vec<u64> = falling.collect();
    precisions.reverse();
    precisions.into_iter()
}

/// `scale·B = A·numerators + shift·rest`, for the transposes: here a right-hand side is a row.
pub(super) struct Lifted {
    pub(super) numerators: IntMatrix,
    /// `(shift, rest)`, unless the rest is zero.
    pub(super) rest: Option<(Integer, IntMatrix)>,
}

fields!(Lifted { numerators, rest });

/// A way to expand `A⁻¹·b`. Right-hand sides are rows. `None` means that it has stalled.
pub(super) trait Lifting: Sync {
    /// Its name in a checkpoint.
    fn name(&self) -> &'static str;

    /// What it wants for a guess.
    fn shape(&self) -> Shape {
        PLAIN
    }

    /// Reconstructs `weights·A⁻¹·b`, for the first right-hand side at least, and for no more than `wanted`. The others
    /// only help.
    fn guess(
        &self,
        b: &IntMatrix,
        wanted: usize,
        weights: &Grid<f64>,
        bounds: Bounds,
        keeper: &mut Keeper<'_>,
        run: &Run<'_>,
    ) -> Result<Option<Guess>>;

    /// Whether a matrix fraction of these right-hand sides is the faster way to the first `count` solutions. The lengths
    /// are those of its numerators and of theirs.
    fn gains_by_fraction(&self, _sides: &IntMatrix, _count: usize, _bits: (u64, u64)) -> bool {
        false
    }

    /// `A⁻¹` times each row of `weights·b`, if those are integers of at most about `bits` bits. It is called only for right-hand
    /// sides that gain by a fraction.
    fn combinations(
        &self,
        _b: &IntMatrix,
        _weights: &IntMatrix,
        _bits: u64,
        _: &mut Keeper<'_>,
        _: &Run<'_>,
    ) -> Result<Option<IntMatrix>> {
        Ok(None)
    }

    /// Expands `A⁻¹·scale·b` as integers of at most about `bits` bits.
    fn integers(
        &self,
        b: &IntMatrix,
        scale: &Integer,
        bits: u64,
        keeper: &mut Keeper<'_>,
        run: &Run<'_>,
    ) -> Result<Option<Lifted>>;
}

/// Guesses the denominator of `A⁻¹·b` from random combinations of the rows of `b`.
pub(super) fn guess(
    lifting: &dyn Lifting,
    b: &IntMatrix,
    facts: Facts,
    purpose: Purpose,
    run: &Run<'_>,
) -> Result<Option<Guess>> {
    let (step, mut rng, n) = (run.step("denominator"), run.rng(), b.cols());
    let Shape { sides, probes } = lifting.shape();
    let (mixed, wanted) = match purpose {
        Purpose::Divisor(_) if b.rows() == sides => (b.clone(), sides),
        _ => (mixtures(b, sides, &mut rng), 1),
    };
    let weights = Grid::from_fn(probes, n, |_, _| rng.random_range(0..1 << WEIGHT_BITS).into());
    // By Cramer's rule the numerator over det A is a sum of cofactors, each times a weight and an entry of b.
    let sum_bits = WEIGHT_BITS + Integer::from(n).bits() + Norms::of(mixed.view()).row_sum_bits;
    let bounds = Bounds {
        numerator: facts.hadamard_bits + sum_bits,
        denominator: facts.hadamard_bits,
        least_precision: if let Purpose::Numerators { least_precision } = purpose { least_precision } else { 0 },
        wants_proof: matches!(purpose, Purpose::Divisor(_)),
        takes_order: matches!(purpose, Purpose::Divisor(Dividend::Determinant)),
    };
    let compute = |keeper: &mut Keeper<'_>, run: &Run<'_>| lifting.guess(&mixed, wanted, &weights, bounds, keeper, run);
    let input = ("guess", lifting.name(), facts.digest, &mixed, wanted, (&weights, bounds));
    let guess = match facts.kept_work(bounds.proving_precision()) {
        Some(work) => resumable(&input, work, run, compute)?,
        None => compute(&mut Keeper::default(), run)?,
    };
    step.note(guess.as_ref().map_or("stalled".into(), |guess| format!("{} bits", guess.denominator.bits())));
    Ok(guess)
}

/// A random combination of the rows of `b`, and further right-hand sides that are independent of it.
fn mixtures(b: &IntMatrix, count: usize, rng: &mut Rng) -> IntMatrix {
    let mut small = || Integer::from(rng.random_range(-MIXING_LIMIT..=MIXING_LIMIT));
    let mut mixtures = IntMatrix::zeroed(count, b.cols());
    for (side, sums) in mixtures.view_mut().into_rows().enumerate() {
        if side > 0 && b.rows() < 2 * count {
            sums.fill_with(&mut small);
            continue;
        }
        for row in b.iter_rows() {
            let weight = if b.rows() == 1 { Integer::ONE } else { small() };
            sums.iter_mut().zip(row).for_each(|(sum, x)| sum.add_mul(&weight, x));
        }
    }
    mixtures
}

/// `A⁻¹·b`, transposed, starting from a guess if there is one. A guess affects only the time.
pub(super) fn solve(
    lifting: &dyn Lifting,
    b: &IntMatrix,
    first_guess: Option<&Guess>,
    facts: Facts,
    run: &Run<'_>,
) -> Result<Option<RationalMatrix>> {
    let fresh_guess = || guess(lifting, b, facts, Purpose::Numerators { least_precision: 0 }, run);
    let Some(mut first) = first_guess.map_or_else(fresh_guess, |guess| Ok(Some(guess.clone())))? else {
        return Ok(None);
    };
    let step = run.step("numerators");
    step.note(format_args!("{} × {} of {} bits", b.cols(), b.rows(), first.numerator_bits));
    run.reserve(first.solution_bytes(b.rows() * b.cols()))?;
    if let Some(solution) = by_matrix_fraction(lifting, b, &first, facts, run)? {
        return Ok(Some(solution));
    }
    if b.rows() >= 8 * PILOT_ROWS {
        // A factor that the guess missed would cost a pass over every long numerator. A few rows find it cheaply.
        let pilot = IntMatrix::from_view(b.view().block(..PILOT_ROWS, ..));
        let Some((_, denominator)) = solve_batch(lifting, &pilot, &first, facts, run)? else { return Ok(None) };
        first.numerator_bits += denominator.bits() - first.denominator.bits();
        first.denominator = denominator;
    }
    // Batches are independent. They give each thread its own, where there are enough right-hand sides.
    let work = 0.004 * (b.rows() * b.cols() * b.cols()) as f64 * first.numerator_bits as f64;
    // But a checkpoint must find the same few right-hand sides together at any thread count.
    let is_one_lifting = facts.takes_all_ranks || facts.digest.is_some() && !run.is_task();
    let work = if is_one_lifting { 0.0 } else { work };
    let threads = parallel::width(work).min(b.rows().div_ceil(2));
    let size = b.rows().div_ceil(b.rows().div_ceil(LIFTING_BATCH).next_multiple_of(threads));
    let batches = parallel::try_map(work, (0..b.rows()).step_by(size), |top| {
        let batch = IntMatrix::from_view(b.view().block(top..b.rows().min(top + size), ..));
        solve_batch(lifting, &batch, &first, facts, run)
    })?;
    Ok(batches.into_iter().collect::<Option<Vec<_>>>().map(|batches| over_one_denominator(batches, b.cols())))
}

/// `A⁻¹·b` from the guess's lattice, if that is about `b` and saves time, and unless it has misled.
fn by_matrix_fraction(
    lifting: &dyn Lifting,
    b: &IntMatrix,
    guess: &Guess,
    facts: Facts,
    run: &Run<'_>,
) -> Result<Option<RationalMatrix>> {
    let Some(lattice) = guess.lattice.as_ref().filter(|lattice| lattice.covers(b)) else { return Ok(None) };
    let sides = &lattice.sides;
    let whole_bits = guess.numerator_bits.saturating_sub(guess.denominator.bits());
    if !lifting.gains_by_fraction(sides, b.rows(), (lattice.denominator_bits() + whole_bits, guess.numerator_bits)) {
        return Ok(None);
    }
    let _step = run.step("matrix fraction");
    let Some(denominator) = lattice.denominator(run)? else { return Ok(None) };
    let weights = denominator.transpose();
    let bits = weights.max_bits() + whole_bits + MARGIN_BITS;
    let compute = |keeper: &mut Keeper<'_>, run: &Run<'_>| lifting.combinations(sides, &weights, bits, keeper, run);
    let name = if facts.takes_all_ranks { "joint matrix fraction" } else { "matrix fraction" };
    let numerators = match facts.kept_work(bits * sides.rows() as u64) {
        Some(work) => resumable(&(name, facts.digest, sides, &weights, bits), work, run, compute)?,
        None => compute(&mut Keeper::default(), run)?,
    };
    numerators.map_or(Ok(None), |numerators| matrix_fraction::quotient(numerators, &denominator, b.rows(), run))
}

/// Stacks these numerators, which each have their own denominator.
pub(super) fn over_one_denominator(batches: Vec<(IntMatrix, Integer)>, cols: usize) -> RationalMatrix {
    let mut denominator = Integer::ONE;
    for (_, own) in &batches {
        if *own != denominator {
            denominator = denominator.lcm(own);
        }
    }
    let rows = batches.iter().map(|(numerators, _)| numerators.rows()).sum();
    let mut entries = Vec::with_capacity(rows * cols);
    for (numerators, own) in batches {
        let factor = denominator.div_exact(&own);
        entries.extend(numerators.into_entries().into_iter().map(|x| if factor.is_one() { x } else { x * &factor }));
    }
    RationalMatrix::new(IntMatrix::from_storage(rows, cols, entries), denominator)
}

/// [`Lifting::integers`] for the denominator of a guess.
fn lifted(lifting: &dyn Lifting, b: &IntMatrix, guess: &Guess, facts: Facts, run: &Run<'_>) -> Result<Option<Lifted>> {
    let (scale, bits) = (&guess.denominator, guess.numerator_bits + MARGIN_BITS);
    let compute = |keeper: &mut Keeper<'_>, run: &Run<'_>| lifting.integers(b, scale, bits, keeper, run);
    match facts.kept_work(bits * b.rows() as u64) {
        Some(work) => resumable(&("numerators", lifting.name(), facts.digest, b, scale, bits), work, run, compute),
        None => compute(&mut Keeper::default(), run),
    }
}

/// Keeps `denominator·b = A·numerators + shift·rest` until the rest is zero. If the guess missed a factor,
/// `A⁻¹·rest` has just that denominator and short numerators, so a further round costs little.
fn solve_batch(
    lifting: &dyn Lifting,
    b: &IntMatrix,
    first: &Guess,
    facts: Facts,
    run: &Run<'_>,
) -> Result<Option<(IntMatrix, Integer)>> {
    let lift = |b: &IntMatrix, guess: &Guess| lifted(lifting, b, guess, facts, run);
    let Some(Lifted { mut numerators, mut rest }) = lift(b, first)? else { return Ok(None) };
    let mut denominator = first.denominator.clone();
    for round in 0..MAX_ROUNDS {
        let Some((shift, b)) = rest else { return Ok(Some((numerators, denominator))) };
        // A run of zero digits looks like a short fraction, so each round trusts less.
        let purpose = Purpose::Numerators { least_precision: 100 << round.min(40) };
        let Some(next) = guess(lifting, &b, facts, purpose, run)? else { return Ok(None) };
        let Some(more) = lift(&b, &next)? else { return Ok(None) };
        for (x, y) in numerators.entries_mut().iter_mut().zip(more.numerators.entries()) {
            *x *= &next.denominator;
            x.add_mul(&shift, y);
        }
        denominator *= next.denominator;
        rest = more.rest.map(|(further, b)| (further * shift, b));
    }
    Ok(None)
}
