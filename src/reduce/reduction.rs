//! A matrix as pivots and small blocks, with the steps that led there.

use std::fmt;
use std::ops::ControlFlow::{Break, Continue};

use super::block::Block;
use super::log::{Log, Step};
use super::shrinking::Shrinking;
use crate::context::Run;
use crate::error::Result;
use crate::ffi::Integer;
use crate::matrix::SparseMatrix;
use crate::matrix::lists::Row;
use crate::tasks::{self, Decode, Decoder, Encode, Encoder, Keeper, fields};
use crate::tuning::sparse::{black_box_cost, dense_cost};

/// What the reduction is for, which decides the steps that it may take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    /// Any unimodular steps.
    Equivalence,
    /// Only pivots that divide their row and their column. Each has one step in each log, so the lines without a pivot
    /// keep their meaning.
    Substitution,
    /// Any entry that is alone in its row or column may be a pivot too. There is no log of that.
    Determinant,
    /// The same, but it stops once entries grow or fill in fast, as work modulo a prime is then the cheaper way.
    Rank,
}

/// The logs to keep.
#[derive(Clone, Copy, Default)]
pub(crate) struct Logs {
    pub(crate) rows: bool,
    pub(crate) cols: bool,
}

impl Logs {
    pub(crate) const ROWS: Self = Self { rows: true, cols: false };
    pub(crate) const COLUMNS: Self = Self { rows: false, cols: true };
    pub(crate) const BOTH: Self = Self { rows: true, cols: true };
}

pub(crate) struct Pivot {
    pub(crate) row: u32,
    pub(crate) col: u32,
    pub(crate) value: Integer,
}

/// The reduced matrix `M`, which has the shape of the input. It is zero but for the pivots and the blocks, and no two
/// of those share a row or a column.
#[derive(Default)]
pub(crate) struct Reduction {
    pub(crate) shape: (usize, usize),
    pub(crate) pivots: Vec<Pivot>,
    pub(crate) blocks: Vec<Block>,
    /// Empty unless its side was asked for.
    pub(crate) row_log: Log,
    pub(crate) col_log: Log,
    pub(super) logs: Logs,
}

/// A point to which the pivots and the logs can be taken back.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pivots: usize,
    row_steps: usize,
    col_steps: usize,
}

/// Tells a round, between two pivots, to return so that its state can be saved.
pub(super) type Pause<'a> = &'a dyn Fn() -> bool;

/// All that a checkpoint holds of a reduction under way.
struct State {
    reduction: Reduction,
    /// The next block is the last.
    waiting: Vec<Block>,
    shrinking: Option<Shrinking>,
}

impl State {
    fn new(a: &SparseMatrix, logs: Logs) -> Self {
        let mut waiting = Block::whole(a.clone()).components();
        waiting.reverse();
        Self { reduction: Reduction { shape: a.shape(), logs, ..Reduction::default() }, waiting, shrinking: None }
    }

    /// A block goes back to wait only after it has lost a pivot, so the loop ends.
    fn finish(mut self, goal: Goal, keeper: &mut Keeper<'_>, run: &Run<'_>) -> Result<Reduction> {
        while let Some(shrinking) = self.next(goal) {
            run.checkpoint()?;
            match shrinking.advance(goal, &mut self.reduction, &|| keeper.is_due(), run)? {
                Continue(shrinking) => self.shrinking = Some(shrinking),
                Break(core) => {
                    let mut parts = core.components();
                    if parts.len() == 1 {
                        self.reduction.blocks.append(&mut parts);
                    }
                    self.waiting.extend(parts.into_iter().rev());
                }
            }
            keeper.offer(&self);
        }
        Ok(self.reduction)
    }

    fn next(&mut self, goal: Goal) -> Option<Shrinking> {
        self.shrinking.take().or_else(|| Some(Shrinking::new(self.waiting.pop()?, goal, &self.reduction)))
    }
}

impl Reduction {
    /// A short list for each line of a matrix, and what it takes to lift it.
    pub(crate) const LINE_BYTES: f64 = 120.0;

    /// A reduction with no log.
    pub(crate) fn new(a: &SparseMatrix, goal: Goal, run: &Run<'_>) -> Result<Self> {
        Self::logged(a, goal, Logs::default(), run)
    }

    pub(crate) fn logged(a: &SparseMatrix, goal: Goal, logs: Logs, run: &Run<'_>) -> Result<Self> {
        let step = run.step("reduction");
        // The fill is not known beforehand, and an iteration on the same matrix stands in for it.
        let work = black_box_cost(a.shape(), a.nonzeros());
        let this = tasks::resumable(&("reduction", a, goal, logs), work, run, |keeper, run| {
            keeper.restore().unwrap_or_else(|| State::new(a, logs)).finish(goal, keeper, run)
        })?;
        step.note(&this);
        Ok(this)
    }

    /// Goes on with any unimodular steps in the blocks that are `chosen`. The logs go on too, and a block that loses no pivot
    /// stays as it is.
    pub(crate) fn continued(mut self, chosen: impl Fn(&Block) -> bool, run: &Run<'_>) -> Result<Self> {
        let mut waiting: Vec<Block> = self.blocks.extract_if(.., |block| chosen(block)).collect();
        if waiting.is_empty() {
            return Ok(self);
        }
        let step = run.step("reduction, continued");
        waiting.reverse();
        let work = waiting.iter().map(|block| black_box_cost(block.matrix.shape(), block.matrix.nonzeros())).sum();
        let start = State { reduction: self, waiting, shrinking: None };
        let digest = run.store().map(|_| tasks::digest(&start));
        let this = tasks::resumable(&("continued reduction", digest), work, run, |keeper, run| {
            keeper.restore().unwrap_or(start).finish(Goal::Equivalence, keeper, run)
        })?;
        step.note(&this);
        Ok(this)
    }

    /// Takes out the log of the rows, which any further steps then leave out.
    pub(crate) fn take_row_log(&mut self) -> Log {
        self.logs.rows = false;
        std::mem::take(&mut self.row_log)
    }

    /// The reduction of the transpose.
    pub(crate) fn transposed(self) -> Result<Self> {
        let swapped = |Pivot { row, col, value }| Pivot { row: col, col: row, value };
        Ok(Self {
            shape: (self.shape.1, self.shape.0),
            pivots: self.pivots.into_iter().map(swapped).collect(),
            blocks: self.blocks.into_iter().map(Block::transposed).collect::<Result<_>>()?,
            row_log: self.col_log,
            col_log: self.row_log,
            logs: Logs { rows: self.logs.cols, cols: self.logs.rows },
        })
    }

    /// The rows of the pivots followed by those of the blocks, and the same for the columns.
    pub(crate) fn orders(&self) -> [Vec<usize>; 2] {
        let rows = self.pivots.iter().map(|pivot| &pivot.row).chain(self.blocks.iter().flat_map(|block| &block.rows));
        let cols = self.pivots.iter().map(|pivot| &pivot.col).chain(self.blocks.iter().flat_map(|block| &block.cols));
        [rows.map(|&i| i as usize).collect(), cols.map(|&j| j as usize).collect()]
    }

    /// The rows (side 0) or the columns (side 1) in which `M` is zero, once there is room for a vector for each.
    pub(crate) fn empty_lines(&self, side: usize, run: &Run<'_>) -> Result<Vec<usize>> {
        let count = [self.shape.0, self.shape.1][side];
        run.reserve(Self::LINE_BYTES * count as f64)?;
        let mut is_empty = vec![true; count];
        self.orders()[side].iter().for_each(|&line| is_empty[line] = false);
        Ok((0..count).filter(|&line| is_empty[line]).collect())
    }

    /// An estimate of the time that the dense methods would take on a block of this shape. A logged side will have
    /// a square transform.
    pub(super) fn cost_of(&self, (rows, cols): (usize, usize), bits: u64) -> f64 {
        let longest = usize::max(if self.logs.rows { rows } else { 0 }, if self.logs.cols { cols } else { 0 });
        dense_cost((rows.max(longest), cols.max(longest)), bits)
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { pivots: self.pivots.len(), row_steps: self.row_log.steps().len(), col_steps: self.col_log.steps().len() }
    }

    pub(super) fn go_back(&mut self, Mark { pivots, row_steps, col_steps }: Mark) {
        self.pivots.truncate(pivots);
        self.row_log.truncate(row_steps);
        self.col_log.truncate(col_steps);
    }
}

/// For the report.
impl fmt::Display for Reduction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(core) = self.blocks.iter().map(|block| &block.matrix).max_by_key(|matrix| matrix.nonzeros()) else {
            return write!(f, "{} pivots leave nothing", self.pivots.len());
        };
        write!(f, "{} pivots leave {} block(s), ", self.pivots.len(), self.blocks.len())?;
        let (rows, cols) = core.shape();
        write!(f, "the largest {rows}×{cols} with {} entries of {} bits", core.nonzeros(), core.max_bits())
    }
}

fields!(Logs { rows, cols });
fields!(Pivot { row, col, value });
fields!(Mark { pivots, row_steps, col_steps });
fields!(Reduction { shape, pivots, blocks, row_log, col_log, logs });
fields!(State { reduction, waiting, shrinking });

impl Encode for Goal {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(&(*self as usize));
    }
}

impl Decode for Goal {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        [Self::Equivalence, Self::Substitution, Self::Determinant, Self::Rank].get(input.take::<usize>()?).copied()
    }
}

/// Takes the steps of a round, which are in the places and on the scale of one block.
pub(super) struct Sink<'a> {
    pub(super) block: &'a Block,
    pub(super) reduction: &'a mut Reduction,
    pub(super) run: &'a Run<'a>,
}

impl Sink<'_> {
    /// These multiples of `row`, in any order, were subtracted from other rows. They are made only for a log.
    pub(super) fn row_step(&mut self, row: u32, multiples: impl FnOnce() -> Row) -> Result<()> {
        if !self.reduction.logs.rows {
            return Ok(());
        }
        self.reduction.row_log.push(placed(row, multiples(), &self.block.rows), self.run)
    }

    pub(super) fn column_step(&mut self, col: u32, multiples: impl FnOnce() -> Row) -> Result<()> {
        if !self.reduction.logs.cols {
            return Ok(());
        }
        self.reduction.col_log.push(placed(col, multiples(), &self.block.cols), self.run)
    }

    /// This entry is now alone in its row and its column.
    pub(super) fn pivot(&mut self, row: u32, col: u32, value: Integer) {
        let (row, col) = (self.block.rows[row as usize], self.block.cols[col as usize]);
        self.reduction.pivots.push(Pivot { row, col, value: value * &self.block.scale });
    }
}

fn placed(line: u32, mut multiples: Row, places: &[u32]) -> Step {
    multiples.iter_mut().for_each(|(other, _)| *other = places[*other as usize]);
    multiples.sort_unstable_by_key(|entry| entry.0);
    multiples.shrink_to_fit();
    Step { place: places[line as usize], multiples }
}
