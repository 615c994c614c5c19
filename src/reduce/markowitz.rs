//! Right-looking sparse elimination over any ring, in the order of Markowitz (1957): the next pivot is the
//! unit for which (other entries in its row) × (other entries in its column), a bound on the fill, is least.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::take;

use super::integers::Active;
use super::merging::{Merger, Target, is_long, merged_entries};
use crate::context::parallel;
use crate::ffi::{Integer, prefer_huge_pages};
use crate::matrix::SparseMatrix;
use crate::matrix::lists::Row;
use crate::tasks::{Decode, Decoder, Encode, Encoder, fields};
use crate::tuning::sparse::{MERGED_ENTRY_COST, SEARCHED_ENTRY_COST};

/// The arithmetic that elimination needs.
pub(crate) trait Scalars: Clone + Send + Sync {
    /// Its default is zero.
    type Entry: Clone + Default + PartialEq + Send + Sync;

    fn image(&self, x: &Integer) -> Self::Entry;

    fn is_unit(&self, x: &Self::Entry) -> bool;

    /// The inverse of a unit.
    fn reciprocal(&self, unit: &Self::Entry) -> Self::Entry;

    fn times(&self, a: &Self::Entry, b: &Self::Entry) -> Self::Entry;

    /// `x −= a·b`.
    fn subtract_product(&self, x: &mut Self::Entry, a: &Self::Entry, b: &Self::Entry);

    /// The length in bits, in a ring whose entries can grow.
    fn length(&self, _: &Self::Entry) -> u64 {
        0
    }
}

/// The place of a pivot, and its bound on the fill.
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    pub(crate) row: u32,
    pub(crate) col: u32,
    pub(crate) fill: u64,
}

fields!(Choice { row, col, fill });

/// What one pivot did.
pub(crate) struct Eliminated<E> {
    pub(crate) pivot: E,
    /// The rest of its row.
    pub(crate) upper: Row<E>,
    /// The multiple of its row that was subtracted from each other row. It has no meaning unless the pivot
    /// is a unit.
    pub(crate) lower: Row<E>,
}

/// The key of a row that offers no pivot.
const NO_PIVOT: u64 = u64::MAX;

/// The part of a matrix that is still to be eliminated.
pub(crate) struct Markowitz<S: Scalars> {
    scalars: S,
    /// Whether any entry that is alone in its row or column may be a pivot.
    lone_pivots: bool,
    rows: Vec<Row<S::Entry>>,
    /// The rows with an entry in each column, and some that once had one.
    in_column: Vec<Vec<u32>>,
    /// The number of entries in each column.
    counts: Vec<u32>,
    /// The fill of each row's best pivot when last seen. It is found again before use.
    keys: Vec<u64>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    /// One for each thread that has been used.
    mergers: Vec<Merger<S>>,
    live_rows: usize,
    live_cols: usize,
    nonzeros: usize,
    longest: u64,
    work: u64,
}

impl<S: Scalars> Markowitz<S> {
    /// Its memory follows the rows and columns of `a`, which should have been compacted.
    pub(crate) fn new(a: &SparseMatrix, scalars: S, lone_pivots: bool) -> Self {
        let image = |i| {
            let (columns, values) = a.row(i);
            let entries = columns.iter().zip(values).map(|(&j, x)| (j, scalars.image(x)));
            entries.filter(|(_, x)| *x != S::Entry::default()).collect()
        };
        let rows: Vec<Row<S::Entry>> = (0..a.rows()).map(image).collect();
        let mut counts = vec![0; a.cols()];
        rows.iter().flatten().for_each(|&(j, _)| counts[j as usize] += 1);
        let mut in_column: Vec<_> = counts.iter().map(|&count| Vec::with_capacity(count as usize)).collect();
        for (row, i) in rows.iter().zip(0..) {
            row.iter().for_each(|&(j, _)| in_column[j as usize].push(i));
        }
        let mut this = Self {
            live_rows: rows.iter().filter(|row| !row.is_empty()).count(),
            live_cols: counts.iter().filter(|&&count| count > 0).count(),
            nonzeros: rows.iter().map(Vec::len).sum(),
            longest: rows.iter().flatten().map(|(_, x)| scalars.length(x)).max().unwrap_or(0),
            keys: vec![NO_PIVOT; rows.len()],
            queue: BinaryHeap::new(),
            mergers: vec![Merger::new(scalars.clone())],
            work: 0,
            scalars,
            lone_pivots,
            rows,
            in_column,
            counts,
        };
        (0..a.rows() as u32).for_each(|i| this.enqueue(i, this.best_in_row(i).map_or(NO_PIVOT, |best| best.fill)));
        this
    }

    /// The numbers of rows and columns that still have an entry.
    pub(crate) fn shape(&self) -> (usize, usize) {
        (self.live_rows, self.live_cols)
    }

    pub(crate) fn nonzeros(&self) -> usize {
        self.nonzeros
    }

    /// The length of the longest entry so far.
    pub(crate) fn longest(&self) -> u64 {
        self.longest
    }

    /// The number of entries read so far.
    pub(crate) fn work(&self) -> u64 {
        self.work
    }

    /// The number of rows, empty ones included.
    pub(super) fn height(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn row(&self, i: u32) -> &Row<S::Entry> {
        &self.rows[i as usize]
    }

    /// The number of entries in a column.
    pub(super) fn count(&self, j: u32) -> u32 {
        self.counts[j as usize]
    }

    /// The rows with an entry in a column, ascending.
    pub(super) fn holders(&mut self, j: u32) -> Vec<u32> {
        let holders = &mut self.in_column[j as usize];
        holders.retain(|&i| self.rows[i as usize].binary_search_by_key(&j, |&(k, _)| k).is_ok());
        holders.sort_unstable();
        holders.dedup();
        holders.clone()
    }

    /// A bound on the length of the products that a pivot would subtract.
    pub(super) fn product_length(&mut self, Choice { row, col, .. }: Choice) -> u64 {
        let others = self.rows[row as usize].iter().filter(|&&(j, _)| j != col);
        let in_row = others.map(|(_, x)| self.scalars.length(x)).max();
        let length_in = |&i: &u32| {
            let entries = &self.rows[i as usize];
            entries.binary_search_by_key(&col, |&(j, _)| j).ok().map(|at| self.scalars.length(&entries[at].1))
        };
        let in_column = self.in_column[col as usize].iter().filter(|&&i| i != row).filter_map(length_in).max();
        in_row.zip(in_column).map_or(0, |(x, y)| x + y)
    }

    /// Subtracts `multiplier·source` from row `i`. Each place of `source` is a column that has an entry.
    pub(super) fn subtract(&mut self, i: u32, multiplier: &S::Entry, source: &Row<S::Entry>) {
        let mut target = take(&mut self.rows[i as usize]);
        self.nonzeros -= target.len();
        self.mergers[0].merge(&mut target, i, multiplier, source);
        self.take_changes();
        self.nonzeros += target.len();
        self.live_rows -= usize::from(target.is_empty());
        self.live_cols -= source.iter().filter(|&&(j, _)| self.counts[j as usize] == 0).count();
        self.rows[i as usize] = target;
        self.enqueue(i, self.best_in_row(i).map_or(NO_PIVOT, |best| best.fill));
    }

    /// The entries that are left, row after row.
    pub(crate) fn into_entries(self) -> impl Iterator<Item = (usize, usize, S::Entry)> {
        self.rows.into_iter().enumerate().flat_map(|(i, row)| row.into_iter().map(move |(j, x)| (i, j as usize, x)))
    }

    fn best_in_row(&self, i: u32) -> Option<Choice> {
        let row = &self.rows[i as usize];
        let (mut least, mut col) = (u32::MAX, None);
        for (j, x) in row {
            let count = self.counts[*j as usize];
            if count < least && (self.scalars.is_unit(x) || self.lone_pivots && (count == 1 || row.len() == 1)) {
                (least, col) = (count, Some(*j));
            }
        }
        col.map(|col| Choice { row: i, col, fill: (row.len() as u64 - 1) * u64::from(least - 1) })
    }

    fn enqueue(&mut self, i: u32, key: u64) {
        if std::mem::replace(&mut self.keys[i as usize], key) != key && key != NO_PIVOT {
            self.queue.push(Reverse((key, i)));
        }
    }

    /// The next pivot, if there is a unit left.
    pub(crate) fn choose(&mut self) -> Option<Choice> {
        if self.queue.len() > 4 * self.rows.len() {
            let offers = self.keys.iter().zip(0..).filter(|&(&key, _)| key != NO_PIVOT);
            self.queue = offers.map(|(&key, i)| Reverse((key, i))).collect();
        }
        while let Some(Reverse((key, i))) = self.queue.pop() {
            if self.keys[i as usize] == key {
                self.keys[i as usize] = NO_PIVOT;
                match self.best_in_row(i) {
                    Some(best) if best.fill <= key => return Some(best),
                    Some(best) => self.enqueue(i, best.fill),
                    None => {}
                }
            }
        }
        None
    }

    /// Replaces the matrix by the Schur complement of the pivot that [`Self::choose`] gave.
    pub(crate) fn eliminate(&mut self, Choice { row, col, .. }: Choice) -> Eliminated<S::Entry> {
        let mut upper = take(&mut self.rows[row as usize]);
        self.live_rows -= 1;
        self.nonzeros -= upper.len();
        upper.iter().for_each(|&(j, _)| self.counts[j as usize] -= 1);
        let (_, pivot) = upper.remove(upper.partition_point(|&(j, _)| j < col));
        let inverse = if self.scalars.is_unit(&pivot) { self.scalars.reciprocal(&pivot) } else { Default::default() };
        let mut targets = Vec::with_capacity(take(&mut self.counts[col as usize]) as usize);
        for i in take(&mut self.in_column[col as usize]) {
            // A row that is listed twice is empty the second time.
            let entries = take(&mut self.rows[i as usize]);
            if !entries.is_empty() {
                self.nonzeros -= entries.len();
                targets.push(Target { row: i, entries, multiplier: None });
            }
        }
        self.clear_column(&mut targets, col, &inverse, &upper);
        let mut lower = Vec::with_capacity(targets.len());
        for Target { row, entries, multiplier } in targets {
            self.nonzeros += entries.len();
            self.live_rows -= usize::from(entries.is_empty());
            self.rows[row as usize] = entries;
            lower.extend(multiplier.map(|multiplier| (row, multiplier)));
        }
        self.live_cols -= 1 + upper.iter().filter(|&&(j, _)| self.counts[j as usize] == 0).count();
        self.update_queue(&upper, &lower);
        Eliminated { pivot, upper, lower }
    }

    /// Shares the targets out in order, so that the columns list their new rows in one order on any number of threads.
    fn clear_column(&mut self, targets: &mut [Target<S::Entry>], col: u32, inverse: &S::Entry, upper: &Row<S::Entry>) {
        let entries: usize = targets.iter().map(|target| merged_entries(&target.entries, upper)).sum();
        let work = MERGED_ENTRY_COST * entries as f64;
        let threads = parallel::width(work);
        if self.mergers.len() < threads {
            self.mergers.resize_with(threads, || Merger::new(self.scalars.clone()));
        }
        let parts = targets.chunks_mut(targets.len().div_ceil(threads).max(1));
        parallel::for_each(work, parts.zip(&mut self.mergers), |(part, merger)| {
            part.iter_mut().for_each(|target| merger.clear(target, col, inverse, upper));
        });
        self.take_changes();
    }

    /// Brings the columns up to date with what the mergers have done.
    fn take_changes(&mut self) {
        for merger in &mut self.mergers {
            for (i, j) in merger.filled.drain(..) {
                self.counts[j as usize] += 1;
                self.in_column[j as usize].push(i);
            }
            merger.cancelled.drain(..).for_each(|j| self.counts[j as usize] -= 1);
            self.longest = self.longest.max(merger.longest);
            self.work += take(&mut merger.work);
        }
    }

    /// Finds new keys for the rows that changed, and lowers those of rows in columns that are nearly empty.
    fn update_queue(&mut self, upper: &Row<S::Entry>, lower: &Row<S::Entry>) {
        let key = |i: u32| match is_long(self.row(i), upper) {
            true => self.row(i).len() as u64 - 1,
            false => self.best_in_row(i).map_or(NO_PIVOT, |best| best.fill),
        };
        let entries: usize = lower.iter().map(|&(i, _)| merged_entries(self.row(i), upper)).sum();
        let work = SEARCHED_ENTRY_COST * entries as f64;
        let share = lower.len().div_ceil(parallel::width(work)).max(1);
        let mut keys = vec![NO_PIVOT; lower.len()];
        parallel::for_each(work, keys.chunks_mut(share).zip(lower.chunks(share)), |(keys, rows)| {
            keys.iter_mut().zip(rows).for_each(|(slot, &(i, _))| *slot = key(i));
        });
        lower.iter().zip(keys).for_each(|(&(i, _), key)| self.enqueue(i, key));
        for &(j, _) in upper {
            let count = u64::from(self.counts[j as usize]);
            if count <= 2 {
                let mut holders = take(&mut self.in_column[j as usize]);
                holders.retain(|&i| count > 0 && self.rows[i as usize].binary_search_by_key(&j, |&(k, _)| k).is_ok());
                for &i in &holders {
                    let key = (self.rows[i as usize].len() as u64 - 1) * (count - 1);
                    self.enqueue(i, key.min(self.keys[i as usize]));
                }
                self.in_column[j as usize] = holders;
            }
        }
    }
}

impl Active {
    /// The entries that are left, in the shape of the input.
    pub(super) fn into_sparse(self) -> SparseMatrix {
        let lengths: Vec<usize> = self.rows.iter().map(Vec::len).collect();
        let mut columns = prefer_huge_pages(vec![0; self.nonzeros]);
        let mut values = Integer::zeros(self.nonzeros);
        let parts = parallel::parts(&mut columns, lengths.clone()).zip(parallel::parts(&mut values, lengths.clone()));
        let (mut rows, work) = (self.rows, SEARCHED_ENTRY_COST * self.nonzeros as f64);
        parallel::for_each(work, rows.iter_mut().zip(parts), |(row, (columns, values))| {
            for (at, (j, x)) in row.drain(..).enumerate() {
                columns[at] = j;
                values[at] = x;
            }
        });
        SparseMatrix::from_row_lengths(self.counts.len(), &lengths, columns, values)
    }
}

/// The order in which the queue gives its offers does not depend on their order here.
impl<S: Scalars<Entry: Encode> + Encode> Encode for Markowitz<S> {
    fn encode(&self, out: &mut Encoder<'_>) {
        let offers: Vec<(u64, u32)> = self.queue.iter().map(|offer| offer.0).collect();
        out.put(&self.scalars);
        out.put(&(self.lone_pivots, &self.rows, &self.in_column, &self.counts, &self.keys, offers));
        out.put(&(self.live_rows, self.live_cols, self.nonzeros, self.longest, self.work));
    }
}

impl<S: Scalars<Entry: Decode> + Decode> Decode for Markowitz<S> {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        let scalars: S = input.take()?;
        Some(Self {
            mergers: vec![Merger::new(scalars.clone())],
            scalars,
            lone_pivots: input.take()?,
            rows: input.take()?,
            in_column: input.take()?,
            counts: input.take()?,
            keys: input.take()?,
            queue: input.take::<Vec<_>>()?.into_iter().map(Reverse).collect(),
            live_rows: input.take()?,
            live_cols: input.take()?,
            nonzeros: input.take()?,
            longest: input.take()?,
            work: input.take()?,
        })
    }
}
