//! Elimination of a sparse matrix modulo a prime or its power: sparse pivots, and then dense ones.

use super::pivoting::{Pivoting, Step, Stop, entry_cost};
use super::{Limits, SparseRing};
use crate::context::Run;
use crate::error::Result;
use crate::matrix::{Grid, SparseMatrix};
use crate::modular::Pluq;
use crate::tuning::sparse::{DENSE_CELL_COST, SETUP_READS};

/// An elimination that, having passed one budget, goes on under the next from where it stopped.
pub(crate) struct Elimination<'a, R: SparseRing> {
    ring: R,
    a: &'a SparseMatrix,
    limits: Limits<'a>,
    paused: Option<Pivoting<R>>,
}

impl<'a, R: SparseRing> Elimination<'a, R> {
    pub(crate) fn new(ring: R, a: &'a SparseMatrix, limits: Limits<'a>) -> Self {
        Self { ring, a, limits, paused: None }
    }

    /// As [`Factors::new`]. The budget covers the earlier calls too.
    pub(crate) fn within(&mut self, budget: f64, run: &Run<'_>) -> Result<Option<Factors<'_, R>>> {
        Factors::resumed(&self.ring, self.a, Limits { budget, ..self.limits }, &mut self.paused, run)
    }

    /// As [`Factors::complete`].
    pub(crate) fn complete(&mut self, run: &Run<'_>) -> Result<Factors<'_, R>> {
        Ok(self.within(f64::INFINITY, run)?.expect("no time passes infinity"))
    }
}

/// Sparse pivots, followed by a dense factorisation of what they left.
pub(crate) struct Factors<'r, R: SparseRing> {
    pub(super) ring: &'r R,
    pub(super) steps: Vec<Step<R::Element>>,
    pub(super) core: Pluq<'r, R>,
    /// The place in the input of each row and each column of the core, ascending.
    pub(super) core_rows: Vec<usize>,
    pub(super) core_cols: Vec<usize>,
    /// What was left if the units ran out before it became dense.
    stuck: SparseMatrix,
    pub(super) shape: (usize, usize),
    are_kept: bool,
    cost: f64,
}

impl<'r, R: SparseRing> Factors<'r, R> {
    /// `None` if it would take longer than the budget, or more memory than there is while a budget is set.
    /// Memory follows the rows and columns of `a`, which should have been compacted.
    pub(crate) fn new(ring: &'r R, a: &SparseMatrix, limits: Limits<'_>, run: &Run<'_>) -> Result<Option<Self>> {
        Self::resumed(ring, a, limits, &mut None, run)
    }

    /// The same, from the pivots in `paused`, where it leaves its own if it passes the budget.
    fn resumed(
        ring: &'r R,
        a: &SparseMatrix,
        limits: Limits<'_>,
        paused: &mut Option<Pivoting<R>>,
        run: &Run<'_>,
    ) -> Result<Option<Self>> {
        let start = paused.take().unwrap_or_else(|| Pivoting::new(ring, a, limits));
        let (pivoting, stop) = start.advance(ring, a, limits, run)?;
        if matches!(stop, Stop::OverBudget | Stop::NoRoom) {
            *paused = (stop == Stop::OverBudget).then_some(pivoting);
            return Ok(None);
        }
        let spent = pivoting.spent(ring) + entry_cost(ring) * SETUP_READS * a.nonzeros() as f64;
        let Pivoting { active, steps, kept, .. } = pivoting;
        let entries = active.into_entries().map(|(i, j, x)| (i, j, ring.integer(&x)));
        let (mut stuck, rows, cols) = SparseMatrix::from_sorted(a.rows(), a.cols(), entries).compacted();
        let left = if stop == Stop::DenseIsCheaper { std::mem::take(&mut stuck) } else { SparseMatrix::default() };
        let (m, n) = left.shape();
        let mut grid = Grid::zeros(m, n);
        left.triples().for_each(|(i, j, x)| grid[(i, j)] = ring.element(x));
        drop(left);
        let [core_rows, core_cols] = [rows, cols].map(|places| places.into_iter().map(|at| at as usize).collect());
        let cost = spent + m as f64 * n as f64 * (DENSE_CELL_COST + m.min(n) as f64 * ring.term_cost() / 3.0);
        let core = Pluq::new(ring, grid, run)?;
        let are_kept = kept.is_some();
        Ok(Some(Self { ring, steps, core, core_rows, core_cols, stuck, shape: a.shape(), are_kept, cost }))
    }

    /// With no budget, it never gives up.
    pub(crate) fn complete(ring: &'r R, a: &SparseMatrix, limits: Limits<'_>, run: &Run<'_>) -> Result<Self> {
        Ok(Self::new(ring, a, Limits { budget: f64::INFINITY, ..limits }, run)?.expect("no time passes infinity"))
    }

    /// The number of pivots. Modulo a prime this is the rank.
    pub(crate) fn rank(&self) -> usize {
        self.steps.len() + self.core.rank()
    }

    /// Whether it holds the triangular factors, and not only the pivots.
    pub(crate) fn are_kept(&self) -> bool {
        self.are_kept
    }

    /// An estimate of the time that it took.
    pub(crate) fn cost(&self) -> f64 {
        self.cost
    }

    /// The rows and the columns of the pivots, both ascending. The submatrix on them is invertible.
    pub(crate) fn profile(&self) -> [Vec<usize>; 2] {
        let rank = self.core.rank();
        let rows = self.core.row_order()[..rank].iter().map(|&i| self.core_rows[i]);
        let cols = self.core.col_order()[..rank].iter().map(|&j| self.core_cols[j]);
        let mut profile = self.orders(rows, cols);
        profile.iter_mut().for_each(|places| places.sort_unstable());
        profile
    }

    /// The rows and the columns of the sparse pivots, followed by these.
    fn orders(&self, rows: impl Iterator<Item = usize>, cols: impl Iterator<Item = usize>) -> [Vec<usize>; 2] {
        let steps = || self.steps.iter();
        [steps().map(|step| step.row).chain(rows).collect(), steps().map(|step| step.col).chain(cols).collect()]
    }

    /// The determinant of a square matrix modulo a prime.
    pub(crate) fn determinant(&self) -> R::Element {
        if self.rank() < self.shape.0 {
            return Default::default();
        }
        let [rows, cols] = self.orders(self.core_rows.iter().copied(), self.core_cols.iter().copied());
        let sign = self.ring.element(&(permutation_sign(&rows) * permutation_sign(&cols)).into());
        let pivots = self.steps.iter().map(|step| &step.pivot).chain([&sign]);
        pivots.fold(self.core.determinant(), |product, pivot| self.ring.mul(&product, pivot))
    }

    /// The Schur complement of the pivots, up to the order of its rows and columns and the loss of some empty
    /// ones. None of its entries is a unit.
    pub(crate) fn into_complement(self) -> SparseMatrix {
        let (ring, rest) = (self.ring, self.core.schur_complement());
        if self.stuck.nonzeros() > 0 {
            return self.stuck;
        }
        let entries = rest.iter_rows().enumerate().flat_map(|(i, row)| {
            row.iter().enumerate().filter(|(_, x)| !ring.is_zero(x)).map(move |(j, x)| (i, j, ring.integer(x)))
        });
        SparseMatrix::from_sorted(rest.rows(), rest.cols(), entries)
    }
}

/// The sign of a permutation of `0..n`.
pub(crate) fn permutation_sign(permutation: &[usize]) -> i32 {
    let (mut places, mut sign) = (permutation.to_vec(), 1);
    for i in 0..places.len() {
        while places[i] != i {
            let home = places[i];
            places.swap(i, home);
            sign = -sign;
        }
    }
    sign
}
