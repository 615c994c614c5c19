//! Pivots that form a triangle in the input, found by peeling, as in structured Gaussian elimination (LaMacchia and
//! Odlyzko, 1990).
//!
//! A column is open until it has a pivot or is given up to the core. A row whose one open entry is a unit gives a pivot.
//! When there is no such row, a column of a row with few open entries is given up. On a band or a planar graph the
//! pivots move as a front, and the core has about as many lines as that front is long.

use std::collections::VecDeque;

use super::reduction::{Pause, Reduction, Sink};
use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::Integer;
use crate::matrix::lists::{Accumulator, Row, row_bytes};
use crate::matrix::{SparseMatrix, UpperBound};
use crate::tasks::fields;
use crate::tuning::SWEPT_TOGETHER;
use crate::tuning::sparse::sweep_entry_cost;

pub(super) struct Sweep {
    pivots: Vec<(u32, u32)>,
    cost: f64,
}

impl Sweep {
    /// The better of two fronts: one that moves on from the row that it touched last, and one from the first.
    pub(super) fn plan(a: &SparseMatrix, reduction: &Reduction, run: &Run<'_>) -> Result<Option<Self>> {
        let transpose = a.transpose()?;
        let mut plans = Vec::new();
        for newest_first in [true, false] {
            run.checkpoint()?;
            plans.push(Peeling::new(a, &transpose, newest_first).finish(reduction));
        }
        Ok(plans.into_iter().filter(|plan| !plan.pivots.is_empty()).min_by(|x, y| x.cost.total_cmp(&y.cost)))
    }

    /// An estimate of the time of the sweep and of a dense method on its core.
    pub(super) fn cost(&self) -> f64 {
        self.cost
    }

    pub(super) fn start(self, a: &SparseMatrix) -> Result<Front> {
        let transpose = a.transpose()?;
        Ok(Front {
            pivots: self.pivots,
            done: 0,
            solved: vec![None; a.cols()],
            readers: (0..a.cols()).map(|col| transpose.row(col).0.len()).collect(),
            has_pivot: vec![false; a.rows()],
            rest: Vec::new(),
            bytes: 0.0,
            transpose,
        })
    }
}

/// A sweep under way, with the pivots' rows that are still needed.
pub(super) struct Front {
    pivots: Vec<(u32, u32)>,
    done: usize,
    transpose: SparseMatrix,
    /// For a pivot's column, the rest of its row over the pivot, in the columns of the core.
    solved: Vec<Option<Row>>,
    /// For each column, the number of rows that have yet to read it.
    readers: Vec<usize>,
    has_pivot: Vec<bool>,
    /// The first rows of the result, which are found after the last pivot.
    rest: Vec<Row>,
    bytes: f64,
}

/// What a sweep reuses from one batch of rows to the next.
#[derive(Default)]
struct Scratch {
    /// One for each thread.
    sums: Vec<Accumulator>,
    /// Rows that nothing reads any more, and that still count in the bytes. Freeing a long integer that another thread made is slow.
    spent: Vec<Row>,
}

fields!(Sweep { pivots, cost });
fields!(Front { pivots, done, transpose, solved, readers, has_pivot, rest, bytes });

impl Front {
    /// The Schur complement, or `None` if it has paused.
    pub(super) fn advance(&mut self, sink: &mut Sink<'_>, pause: Pause<'_>) -> Result<Option<SparseMatrix>> {
        let (a, run) = (&sink.block.matrix, sink.run);
        let _step = run.step("sweep");
        let scratch = &mut Scratch::default();
        while self.rest.len() < a.rows() {
            if self.done < self.pivots.len() {
                let pivots = self.independent_pivots(a);
                let rows: Vec<_> = pivots.iter().map(|&(row, col)| (row as usize, Some(col))).collect();
                for multiples in self.substituted(a, &rows, scratch) {
                    self.take_pivot(multiples, scratch, sink)?;
                }
                run.progress(self.done, self.pivots.len())?;
            } else {
                self.take_rest(a, scratch);
                run.checkpoint()?;
            }
            run.reserve(self.bytes)?;
            if pause() {
                self.bytes -= scratch.spent.iter().map(row_bytes).sum::<f64>();
                return Ok(None);
            }
        }
        Ok(Some(SparseMatrix::from_lists(a.cols(), std::mem::take(&mut self.rest))))
    }

    /// The next pivots, for as long as no row has an entry in the column of another.
    fn independent_pivots(&self, a: &SparseMatrix) -> &[(u32, u32)] {
        let next = &self.pivots[self.done..];
        let is_free = |&k: &usize| {
            let columns = a.row(next[k].0 as usize).0;
            next[..k].iter().all(|(_, col)| columns.binary_search(col).is_err())
        };
        &next[..(0..next.len().min(SWEPT_TOGETHER)).take_while(is_free).count()]
    }

    /// A pivot's row has no entry in a later pivot's column, so the pivots' columns never change: each pivot is still the
    /// unit that it was, and the multiples of its row are entries of the input.
    fn take_pivot(&mut self, multiples: Row, scratch: &mut Scratch, sink: &mut Sink<'_>) -> Result<()> {
        let (a, (row, col)) = (&sink.block.matrix, self.pivots[self.done]);
        let pivot = a.get(row as usize, col as usize).cloned().unwrap_or_default();
        let others = self.transpose.row_entries(col as usize).filter(|entry| entry.0 != row);
        sink.row_step(row, || others.map(|(other, x)| (other, x * &pivot)).collect())?;
        sink.column_step(col, || multiples.clone())?;
        sink.pivot(row, col, pivot);
        self.has_pivot[row as usize] = true;
        self.solved[col as usize] = Some(multiples);
        a.row(row as usize).0.iter().for_each(|&col| self.release(col, scratch));
        self.done += 1;
        Ok(())
    }

    /// Finds the next few rows of the result.
    fn take_rest(&mut self, a: &SparseMatrix, scratch: &mut Scratch) {
        let open = (self.rest.len()..a.rows()).filter(|&row| !self.has_pivot[row]);
        let rows: Vec<_> = open.take(SWEPT_TOGETHER).map(|row| (row, None)).collect();
        for (entries, &(row, _)) in self.substituted(a, &rows, scratch).into_iter().zip(&rows) {
            self.rest.resize(row, Row::new());
            self.rest.push(entries);
            a.row(row).0.iter().for_each(|&col| self.release(col, scratch));
        }
        if rows.is_empty() {
            self.rest.resize(a.rows(), Row::new());
        }
    }

    /// These rows, each less the multiples of the pivots' rows that clear their columns. One that names the column of its own
    /// pivot loses that entry, and is divided by it.
    fn substituted(&mut self, a: &SparseMatrix, rows: &[(usize, Option<u32>)], scratch: &mut Scratch) -> Vec<Row> {
        let Scratch { sums, spent } = scratch;
        let solved = |&(row, _): &(usize, _)| a.row(row).0.iter().filter_map(|&col| self.solved[col as usize].as_ref());
        let cost = |rest: &Row| rest.first().map_or(0.0, |(_, x)| rest.len() as f64 * sweep_entry_cost(x.bits()));
        let work = rows.iter().flat_map(solved).map(cost).sum();
        let threads = parallel::width(work).min(rows.len()).max(1);
        sums.resize_with(sums.len().max(threads), || Accumulator::new(a.cols()));
        let mut jobs: Vec<_> = rows.iter().map(|&row| (row, spent.pop().unwrap_or_default())).collect();
        let parts = jobs.chunks_mut(rows.len().div_ceil(threads).max(1)).zip(sums);
        let growth = parallel::map(work, parts, |(jobs, sum)| {
            jobs.iter_mut().map(|(row, entries)| self.substitute(a, *row, entries, sum)).sum::<f64>()
        });
        self.bytes += growth.iter().sum::<f64>();
        jobs.into_iter().map(|(_, entries)| entries).collect()
    }

    /// Puts one of those rows in the place of a spent one, and returns how many more bytes it has.
    fn substitute(
        &self,
        a: &SparseMatrix,
        (row, own): (usize, Option<u32>),
        entries: &mut Row,
        sum: &mut Accumulator,
    ) -> f64 {
        let before = row_bytes(entries);
        let sign = own.and_then(|col| a.get(row, col as usize)).cloned().unwrap_or(Integer::ONE);
        for (col, x) in a.row_entries(row).filter(|entry| Some(entry.0) != own) {
            match &self.solved[col as usize] {
                Some(rest) => sum.add_reusing(&-(x * &sign), rest, entries),
                None => sum.at(col).add_mul(x, &sign),
            }
        }
        *entries = sum.take_row();
        row_bytes(entries) - before
    }

    fn release(&mut self, col: u32, scratch: &mut Scratch) {
        self.readers[col as usize] -= 1;
        if self.readers[col as usize] == 0
            && let Some(row) = self.solved[col as usize].take()
        {
            match scratch.spent.len() < 2 * SWEPT_TOGETHER {
                true => scratch.spent.push(row),
                false => self.bytes -= row_bytes(&row),
            }
        }
    }
}

struct Peeling<'a> {
    a: &'a SparseMatrix,
    transpose: &'a SparseMatrix,
    newest_first: bool,
    /// For a closed column, a bound on its coefficients in terms of the core's columns.
    sizes: Vec<Option<UpperBound>>,
    /// The number of open entries in each row.
    open: Vec<usize>,
    /// The rows by that number. A row is listed again each time that it falls.
    queues: Vec<VecDeque<u32>>,
    /// The queues below this one are empty.
    lowest: usize,
}

impl<'a> Peeling<'a> {
    fn new(a: &'a SparseMatrix, transpose: &'a SparseMatrix, newest_first: bool) -> Self {
        let open: Vec<usize> = (0..a.rows()).map(|i| a.row(i).0.len()).collect();
        let mut queues = vec![VecDeque::new(); open.iter().max().map_or(0, |most| most + 1)];
        open.iter().zip(0..).for_each(|(&count, i)| queues[count].push_back(i));
        Self { a, transpose, newest_first, sizes: vec![None; a.cols()], open, queues, lowest: 1 }
    }

    /// Each turn closes a column or drops an entry of a queue, and only closing a column adds entries.
    fn finish(mut self, reduction: &Reduction) -> Sweep {
        let (mut pivots, mut work) = (Vec::new(), 0.0);
        let (mut given_up, mut longest) = (0, 0);
        while let Some(row) = self.next_row() {
            let open = || self.a.row_entries(row as usize).filter(|&(col, _)| self.sizes[col as usize].is_none());
            let weight = |col: u32| self.transpose.row(col as usize).0.len();
            let Some((kept, _)) = open().filter(|(_, x)| x.is_unit()).min_by_key(|&(col, _)| weight(col)) else {
                continue;
            };
            match open().map(|(col, _)| col).filter(|&col| col != kept).max_by_key(|&col| weight(col)) {
                Some(heaviest) => {
                    given_up += 1;
                    self.close(heaviest, UpperBound::new(1.0, 0));
                }
                None => {
                    let size = self.size_of_row(row);
                    longest = size.bits().max(longest);
                    work += (given_up * weight(kept)) as f64 * sweep_entry_cost(size.bits());
                    pivots.push((row, kept));
                    self.close(kept, size);
                }
            }
        }
        let core = (self.a.rows() - pivots.len(), self.a.cols() - pivots.len());
        Sweep { pivots, cost: work + reduction.cost_of(core, longest + self.a.max_bits()) }
    }

    /// A row with the fewest open entries. Pivots are taken in the order in which they appear.
    fn next_row(&mut self) -> Option<u32> {
        loop {
            let queue = self.queues.get_mut(self.lowest)?;
            match if self.newest_first && self.lowest > 1 { queue.pop_back() } else { queue.pop_front() } {
                Some(row) if self.open[row as usize] == self.lowest => return Some(row),
                Some(_) => {}
                None => self.lowest += 1,
            }
        }
    }

    fn size_of_row(&self, row: u32) -> UpperBound {
        let term = |(col, x)| self.sizes[col as usize].map(|size: UpperBound| size.times(UpperBound::of(x)));
        self.a.row_entries(row as usize).filter_map(term).fold(UpperBound::default(), UpperBound::plus)
    }

    fn close(&mut self, col: u32, size: UpperBound) {
        self.sizes[col as usize] = Some(size);
        for &row in self.transpose.row(col as usize).0 {
            self.open[row as usize] -= 1;
            let count = self.open[row as usize];
            if count > 0 {
                self.queues[count].push_back(row);
                self.lowest = self.lowest.min(count);
            }
        }
    }
}
