//! Echelon forms over Z/m, for any `m` and any shape, by blocked elimination (Howell, 1986; Storjohann and Mulders, 1998).
//!
//! It is the recursion of PLUQ with two changes. The pivot of a column is made the gcd `g` of the column and `m`,
//! which divides the entries under it. And when `g ≠ 1`, `m/g` times the pivot row has a zero in that column but
//! need not vanish, so it joins the rows still to be eliminated. docs/rings.md has the arguments.

mod forms;
mod ideals;
mod panel;

use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

pub(crate) use forms::HowellForm;
pub(crate) use ideals::{normalizer, stabilizer};

use super::Ring;
use super::triangular::{eliminate, elimination_work, halve};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::Integer;
use crate::matrix::Grid;
use crate::tasks::{self, fields};
use crate::tuning::PANEL_WIDTH;
use crate::tuning::tasks::SAVED_STRIP;

/// The first nonzero entry of a row. It divides the modulus.
#[derive(Clone, Debug)]
pub(crate) struct Pivot {
    pub(crate) col: usize,
    pub(crate) divisor: Integer,
}

fields!(Pivot { col, divisor });

/// An echelon form with Howell's property: the rows that begin at a column or later span every vector of the row
/// space that does.
pub(crate) struct Echelon<'r, R: Ring> {
    ring: &'r R,
    /// The pivot rows, and then the rest. Until the end, each row keeps its multipliers under the pivots.
    work: Grid<R::Element>,
    /// Pivots are sought in the columns before this. The others are right-hand sides.
    unknowns: usize,
    pivots: Vec<Pivot>,
    /// Whether the multiples of pivot rows join the rest. Without them the matrix keeps its shape.
    adds_multiples: bool,
    /// The determinant of the row operations, a unit.
    scaling: R::Element,
}

impl<'r, R: Ring> Echelon<'r, R> {
    /// Eliminates in the first `unknowns` columns.
    pub(crate) fn new(ring: &'r R, a: Grid<R::Element>, unknowns: usize, run: &Run<'_>) -> Result<Self> {
        Self::eliminated(ring, a, unknowns, true, run)
    }

    /// The determinant of a square matrix.
    pub(crate) fn determinant(ring: &'r R, a: Grid<R::Element>, run: &Run<'_>) -> Result<Integer> {
        let order = a.rows();
        let triangle = Self::eliminated(ring, a, order, false, run)?;
        let unscaling = ring.inverse(&triangle.scaling).expect("the row operations are invertible");
        let diagonal = (0..order).map(|i| &triangle.work[(i, i)]);
        let product = diagonal.fold(unscaling, |product, x| ring.mul(&product, x));
        Ok(if triangle.pivots.len() < order { Integer::ZERO } else { ring.integer(&product) })
    }

    fn eliminated(
        ring: &'r R,
        work: Grid<R::Element>,
        unknowns: usize,
        adds_multiples: bool,
        run: &Run<'_>,
    ) -> Result<Self> {
        let step = run.step("echelon form");
        let shape = (work.rows(), work.cols());
        let scaling = ring.element(&Integer::ONE);
        let mut this = Self { ring, work, unknowns, pivots: Vec::new(), adds_multiples, scaling };
        let cost = elimination_work(ring, &this.work);
        if unknowns > SAVED_STRIP && tasks::is_long(cost, run) {
            this = this.by_strips(cost, run)?;
        } else {
            this.triangularize(0..unknowns, run)?;
        }
        this.apply_pivots(0, unknowns..shape.1, run)?;
        for (row, pivot) in this.work.view_mut().into_rows().zip(&this.pivots) {
            row[..pivot.col].fill(Default::default());
        }
        step.note(format_args!("{}×{unknowns}, {} pivots", shape.0, this.pivots.len()));
        Ok(this)
    }

    /// The same pivots from a strip of columns at a time, so that a checkpoint can take it up between two.
    fn by_strips(self, cost: f64, run: &Run<'_>) -> Result<Self> {
        let Self { ring, work, unknowns, pivots, adds_multiples, scaling } = self;
        let (input, start) = (("echelon form", ring.name(), unknowns, adds_multiples), (0, work, pivots, scaling));
        let (_, work, pivots, scaling) =
            tasks::stepwise(&input, start, cost, run, |(done, work, pivots, scaling), run| {
                let mut this = Self { ring, work, unknowns, pivots, adds_multiples, scaling };
                let (first, end) = (this.pivots.len(), unknowns.min(done + SAVED_STRIP));
                this.triangularize(done..end, run)?;
                this.apply_pivots(first, end..unknowns, run)?;
                let state = (end, this.work, this.pivots, this.scaling);
                Ok(if end < unknowns { Continue(state) } else { Break(state) })
            })?;
        Ok(Self { ring, work, unknowns, pivots, adds_multiples, scaling })
    }

    /// Takes the pivots of these columns, to which every earlier pivot has been applied.
    fn triangularize(&mut self, cols: Range<usize>, run: &Run<'_>) -> Result<()> {
        let first = self.pivots.len();
        if first == self.work.rows() {
            return Ok(());
        }
        if cols.len() <= PANEL_WIDTH {
            self.triangularize_panel(cols.clone(), run)?;
            return run.progress(cols.end, self.unknowns);
        }
        let middle = cols.start + halve(cols.len(), PANEL_WIDTH);
        self.triangularize(cols.start..middle, run)?;
        self.apply_pivots(first, middle..cols.end, run)?;
        self.triangularize(middle..cols.end, run)
    }

    /// Applies the pivots from number `first` on to these later columns.
    fn apply_pivots(&mut self, first: usize, cols: Range<usize>, run: &Run<'_>) -> Result<()> {
        let pivots = &self.pivots[first..];
        let Some(start) = pivots.first().map(|pivot| pivot.col).filter(|_| !cols.is_empty()) else { return Ok(()) };
        let (left, right) = self.work.view_mut().block(first.., ..cols.end).split_cols(cols.start);
        if pivots.iter().zip(start..).all(|(pivot, col)| pivot.col == col) {
            return eliminate(self.ring, left.view().block(.., start..start + pivots.len()), right, run);
        }
        let multipliers = Grid::from_fn(left.rows(), pivots.len(), |i, k| left[(i, pivots[k].col)].clone());
        eliminate(self.ring, multipliers.view(), right, run)
    }
}

/// Refuses an elimination on this many entries if it would not fit. It holds the array, and as much again in copies.
pub(crate) fn reserve_entries(count: f64, modulus: &Integer, run: &Run<'_>) -> Result<()> {
    let entry_bytes = if modulus.bits() <= 62 { 16.0 } else { 64.0 + modulus.bits() as f64 / 2.0 };
    run.reserve(entry_bytes * count)
}
