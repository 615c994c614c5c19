//! The nonsingular submatrix that an elimination has found. That elimination is its factorization, however often it or its
//! transpose is used.

use std::ops::Range;

use super::block_inverse::{BlockInverse, Factors, Pivots};
use super::lifting::{Lifted, Lifting};
use super::{Solver, complement};
use crate::context::{Run, SolveMethod};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Norms, RationalMatrix};
use crate::modular::{FloatRing, Primes, multiply};
use crate::tasks::Keeper;
use crate::tuning::{LANES_MAX_ORDER, inverse_blocks};

/// A guess at a rank takes the last prime below a number in this range. It is nearly as long as the first primes, so that its
/// factors serve as well as theirs, and some 20,000 places after them.
pub(crate) const GUESSING_PRIMES: Range<u32> = 10 << 20..11 << 20;

/// What has been computed of a nonsingular matrix modulo primes.
pub(crate) enum Known {
    /// Only a prime modulo which it is probably invertible.
    Prime(FloatRing),
    Factors(Factors),
    /// At least one.
    Inverses(Vec<BlockInverse>),
}

impl Known {
    fn prime(&self) -> FloatRing {
        match self {
            Self::Prime(prime) => *prime,
            Self::Factors(factors) => factors.ring,
            Self::Inverses(inverses) => inverses[0].ring(),
        }
    }

    /// The inverses, if there are any. Factors are turned into theirs.
    fn inverses(&mut self, run: &Run<'_>) -> Result<&[BlockInverse]> {
        if let Self::Factors(factors) = self {
            let _step = run.step("inverse from the factors");
            run.reserve(24.0 * (factors.order() as f64).powi(2))?;
            *self = Self::Inverses(vec![BlockInverse::of_factors(factors, inverse_blocks(factors.order()), run)?]);
        }
        Ok(if let Self::Inverses(inverses) = self { inverses } else { &[] })
    }

    /// A solver for the matrix `a` that this is known of, which must not be empty.
    pub(crate) fn solver(&mut self, a: &IntMatrix, norms: &Norms, run: &Run<'_>) -> Result<Solver> {
        match self.inverses(run)?.to_vec() {
            none if none.is_empty() => Solver::of_nonsingular(a, norms, self.prime(), run),
            inverses => Solver::with_inverses(a, norms, inverses, run),
        }
    }

    /// What follows for another matrix, whose inverse `derive` makes of this one's.
    fn derived(&mut self, derive: impl Fn(&BlockInverse) -> BlockInverse, run: &Run<'_>) -> Result<Self> {
        let inverses: Vec<BlockInverse> = self.inverses(run)?.iter().map(derive).collect();
        Ok(if inverses.is_empty() { Self::Prime(self.prime()) } else { Self::Inverses(inverses) })
    }
}

/// A square matrix that is known to be nonsingular.
pub(crate) struct Nonsingular {
    matrix: IntMatrix,
    known: Known,
    factored: Option<(Norms, Solver)>,
}

impl Nonsingular {
    pub(crate) fn new(matrix: IntMatrix, known: Known) -> Self {
        Self { matrix, known, factored: None }
    }

    pub(crate) fn matrix(&self) -> &IntMatrix {
        &self.matrix
    }

    pub(crate) fn transposed(&mut self, run: &Run<'_>) -> Result<Self> {
        Ok(Self::new(self.matrix.transpose(), self.known.derived(BlockInverse::transposed, run)?))
    }

    /// `[A 0; bottom I]`.
    pub(crate) fn bordered(&mut self, bottom: &IntMatrix, run: &Run<'_>) -> Result<Self> {
        let (order, extra) = (self.matrix.rows(), bottom.rows());
        run.reserve(8.0 * ((order + extra) as f64).powi(2))?;
        let matrix =
            self.matrix.beside(&IntMatrix::zeroed(order, extra)).stacked(bottom.beside(&IntMatrix::unit(extra)));
        Ok(Self::new(matrix, self.known.derived(|inverse| inverse.bordered(bottom), run)?))
    }

    /// `A⁻¹·b`. A small matrix may have quicker methods than lifting, which need nothing kept. But they start at the first
    /// prime, and would meet every unlucky one again.
    pub(crate) fn solve(&mut self, b: &IntMatrix, run: &Run<'_>) -> Result<RationalMatrix> {
        let (prime, first) = (self.known.prime(), [Primes::short_first().next()?, Primes::descending().next()?]);
        let is_lucky = first.contains(&prime) || GUESSING_PRIMES.contains(&prime.word());
        let is_small = self.matrix.rows() <= LANES_MAX_ORDER && is_lucky && self.factored.is_none();
        if is_small || self.matrix.rows() == 0 || run.options.solve_method == SolveMethod::FractionFree {
            let lift = |norms: &Norms| {
                let solver = self.known.solver(&self.matrix, norms, run)?;
                self.known = solver.known();
                solver.solve(&self.matrix, b, run).map(Ok)
            };
            let solved = super::solve_by(&self.matrix, b, lift, run)?;
            return solved.map_err(|_| Error::internal("the pivot block is singular"));
        }
        let (matrix, solver) = self.factored(run)?;
        solver.solve(matrix, b, run)
    }

    /// `A⁻¹·b` modulo a number of more than this many bits, and that number. The matrix must not be empty.
    pub(crate) fn solve_modulo(&mut self, b: &IntMatrix, bits: u64, run: &Run<'_>) -> Result<(IntMatrix, Integer)> {
        let (_, solver) = self.factored(run)?;
        let lifted = solver.padic.integers(&b.transpose(), &Integer::ONE, bits, &mut Keeper::default(), run)?;
        let Lifted { numerators, rest } = lifted.ok_or_else(|| Error::internal("p-adic lifting stalled"))?;
        // A solution without a rest is right modulo anything.
        let modulus = rest.map_or_else(|| Integer::ONE.shifted_left(bits), |(shift, _)| shift);
        Ok((numerators.into_transpose(), modulus))
    }

    /// The inverse modulo one prime, of a matrix that is not empty.
    pub(crate) fn inverse(&mut self, run: &Run<'_>) -> Result<BlockInverse> {
        Ok(self.factored(run)?.1.padic.inverses[0].clone())
    }

    /// The matrix, which must not be empty, with its solver.
    fn factored(&mut self, run: &Run<'_>) -> Result<(&IntMatrix, &Solver)> {
        let factored = self.take_solver(run)?;
        Ok((&self.matrix, &self.factored.insert(factored).1))
    }

    /// Hands over the norms and the solver of a matrix that is not empty. The inverses stay known.
    pub(crate) fn take_solver(&mut self, run: &Run<'_>) -> Result<(Norms, Solver)> {
        if let Some(factored) = self.factored.take() {
            return Ok(factored);
        }
        let norms = Norms::of(self.matrix.view());
        let solver = self.known.solver(&self.matrix, &norms, run)?;
        self.known = solver.known();
        Ok((norms, solver))
    }
}

/// Rows and columns, both ascending, that form a nonsingular submatrix. The methods take the matrix `a` that they are of.
pub(crate) struct PivotBlock {
    pub(crate) rows: Vec<usize>,
    pub(crate) cols: Vec<usize>,
    /// Its matrix is empty until it is first needed.
    block: Nonsingular,
}

impl PivotBlock {
    pub(crate) fn new((rows, cols): Pivots, known: Known) -> Self {
        Self { rows, cols, block: Nonsingular::new(IntMatrix::default(), known) }
    }

    pub(crate) fn order(&self) -> usize {
        self.cols.len()
    }

    pub(crate) fn prime(&self) -> FloatRing {
        self.block.known.prime()
    }

    /// The same block of the transpose.
    pub(crate) fn transposed(mut self, run: &Run<'_>) -> Result<Self> {
        Ok(Self { block: self.block.transposed(run)?, rows: self.cols, cols: self.rows })
    }

    /// The submatrix, with all that is known of it.
    pub(crate) fn of(&mut self, a: &IntMatrix) -> &mut Nonsingular {
        if self.block.matrix.rows() < self.order() {
            self.block.matrix = a.select(&self.rows, &self.cols);
        }
        &mut self.block
    }

    /// Whether rows that have their pivots in the block's columns, and `x` in the `others`, are zero before their pivots.
    pub(crate) fn is_echelon(&self, x: &IntMatrix, others: &[usize]) -> bool {
        let mut rows = self.cols.iter().zip(x.iter_rows());
        rows.all(|(pivot, row)| others.iter().zip(row).all(|(j, x)| j > pivot || x.is_zero()))
    }

    /// The `X` with `A[.., cols]·X = A[.., others]`, or `None` if there is none. The block determines `X`, and the other
    /// rows are then checked exactly.
    pub(crate) fn dependencies(
        &mut self,
        a: &IntMatrix,
        others: &[usize],
        run: &Run<'_>,
    ) -> Result<Option<RationalMatrix>> {
        let columns = a.select(&self.rows, others);
        let x = self.of(a).solve(&columns, run)?;
        let _step = run.step("exact check");
        let rest = complement(&self.rows, a.rows());
        let product = multiply(&a.select(&rest, &self.cols), &x.numerators, run)?;
        let holds = rest
            .iter()
            .zip(product.iter_rows())
            .all(|(&i, row)| others.iter().zip(row).all(|(&j, y)| &a[(i, j)] * &x.denominator == *y));
        Ok(holds.then_some(x))
    }
}

/// The columns of `left` and then those of `right`.
pub(crate) fn side_by_side(left: RationalMatrix, right: RationalMatrix) -> RationalMatrix {
    let denominator = left.denominator.lcm(&right.denominator);
    let (rows, at) = left.numerators.shape();
    let cols = at + right.numerators.cols();
    let mut parts = [left, right].map(|part| (denominator.div_exact(&part.denominator), part.numerators));
    let numerators = IntMatrix::build(rows, cols, |i, j| {
        let (factor, part) = &mut parts[usize::from(j >= at)];
        let x = std::mem::take(&mut part[(i, if j < at { j } else { j - at })]);
        if factor.is_one() { x } else { x * &*factor }
    });
    RationalMatrix { numerators, denominator }
}
