//! The one list of tasks that serves threads, ranks and the checkpoint.

use std::cell::Cell;
use std::collections::HashMap;
use std::ops::Range;
use std::time::Instant;

use super::ordered::to_free_ranks;
use super::{Decode, Digest, Encode, Posted, Store, decoded, digest, encoded};
use crate::context::{Run, parallel};
use crate::error::{Error, Result};
use crate::tuning::tasks::{BATCHES_IN_HAND, FIRST_ROUND, LEAST_MOVED_WORK, LEAST_PORTIONS, MOST_PORTIONS};

/// What independent tasks have in common. Its encoding is all that another rank gets, and names the work in a checkpoint.
///
/// Whatever rank does a task, in whatever company, the result must serve. Tasks run without leave for Monte Carlo. A job
/// that other ranks may get is listed in `cluster/jobs.rs`.
pub(crate) trait Job: Encode + Sync {
    /// It is part of the checkpoint format: a job whose encoding or meaning changes takes a new name.
    const NAME: &'static str;
    /// A thread takes this many tasks in little more time than fewer.
    const GRAIN: usize = 1;
    /// Whether a share may come in some dozen portions. It may not if each would repeat a long set-up, or lose by being narrow.
    const TAKES_PORTIONS: bool = true;
    type Task: Encode + Decode + Clone + Sync;
    type Done: Encode + Decode + Send;

    /// Whether one task keeps all the threads of a rank busy.
    fn takes_all_threads(&self) -> bool {
        false
    }

    /// A result for each task, on this process's threads.
    fn run(&self, tasks: &[Self::Task], run: &Run<'_>) -> Result<Vec<Self::Done>>;
}

/// A result for each task, from the checkpoint if it is there, and else from all the ranks. `work` is the time of all.
pub(crate) fn map<J: Job>(job: &J, tasks: &[J::Task], work: f64, run: &Run<'_>) -> Result<Vec<J::Done>> {
    if !run.is_worth_moving(work) || tasks.is_empty() {
        return job.run(tasks, run);
    }
    // The first task tells the lists of one job apart, so that each reads only its own records.
    let kept = run.store().map(|store| (store, digest(&(J::NAME, job, &tasks[0]))));
    let mut list = List::new(tasks);
    if let Some((store, key)) = &kept {
        list.take_up(store, key);
    }
    let open: Vec<usize> = (0..tasks.len()).filter(|&i| list.results[i].is_none()).collect();
    let posted = run.crew().filter(|_| open.len() > 1).map(|crew| crew.post(job, run)).transpose()?;
    let ranks = posted.as_ref().map_or(1, Posted::ranks);
    let side_by_side = if job.takes_all_threads() { 1 } else { parallel::width(work) };
    let mut pace = Pace::new(work / tasks.len() as f64, ranks * side_by_side, J::GRAIN);
    let streams = run.fork();
    let mut rest = &open[..];
    while !rest.is_empty() {
        let count = kept.map_or(rest.len(), |(store, _)| pace.round(rest.len(), store));
        let (round, later) = rest.split_at(count);
        let start = Instant::now();
        // The progress goes from one count of finished tasks to the other.
        let own = |share: &[J::Task], counts: Range<usize>| {
            let span = [counts.start, counts.end].map(|at| (tasks.len() - rest.len() + at) as f64 / tasks.len() as f64);
            run.as_tasks(streams, span, |run| job.run(share, run))
        };
        let portions = Portions::of(count, ranks, side_by_side * J::GRAIN, work / tasks.len() as f64, run);
        match posted.as_ref().zip(portions).filter(|_| J::TAKES_PORTIONS) {
            Some((posted, portions)) => list.deal_by_pace(round, posted, portions, own, run)?,
            None => list.deal(round, posted.as_ref(), |share| own(share, 0..count))?,
        }
        pace.observe(count, start);
        if let Some((store, key)) = &kept {
            let results: Vec<_> = round.iter().map(|&i| (encoded(&tasks[i]), &list.results[i])).collect();
            store.offer(key, &results, start.elapsed());
        }
        rest = later;
    }
    list.into_results()
}

/// The same in equal shares, for tasks that draw nothing at random and are not worth keeping. Unlike [`map`] it uses up no random
/// stream, so it changes nothing that a checkpoint has of later work.
pub(crate) fn share<J: Job>(job: &J, tasks: &[J::Task], work: f64, run: &Run<'_>) -> Result<Vec<J::Done>> {
    let Some(crew) = run.crew().filter(|_| run.is_worth_moving(work)) else { return job.run(tasks, run) };
    let (mut list, all) = (List::new(tasks), Vec::from_iter(0..tasks.len()));
    list.deal(&all, Some(&crew.post(job, run)?), |share| job.run(share, run))?;
    list.into_results()
}

struct List<'a, T, D> {
    tasks: &'a [T],
    results: Vec<Option<D>>,
}

impl<'a, T: Encode + Clone, D: Decode> List<'a, T, D> {
    fn new(tasks: &'a [T]) -> Self {
        Self { tasks, results: tasks.iter().map(|_| None).collect() }
    }

    fn into_results(self) -> Result<Vec<D>> {
        self.results.into_iter().collect::<Option<_>>().ok_or_else(|| Error::internal("a task has no result"))
    }

    fn take_up(&mut self, store: &Store, key: &Digest) {
        let rounds = store.records(key).filter_map(|record| decoded::<Vec<(Vec<u8>, Option<D>)>>(&record));
        let mut found: HashMap<Vec<u8>, Option<D>> = rounds.flatten().collect();
        for (task, result) in self.tasks.iter().zip(&mut self.results) {
            *result = found.remove(&encoded(task)).flatten();
        }
    }

    /// Deals the tasks at these places to the ranks in turn, from this one on.
    fn deal(
        &mut self,
        round: &[usize],
        posted: Option<&Posted>,
        own_share: impl FnOnce(&[T]) -> Result<Vec<D>>,
    ) -> Result<()> {
        let ranks = posted.map_or(1, Posted::ranks);
        let places = |rank: usize| round.iter().copied().skip(rank).step_by(ranks);
        let shares: Vec<Vec<T>> =
            (0..ranks).map(|rank| places(rank).map(|i| self.tasks[i].clone()).collect()).collect();
        let results = match posted {
            Some(posted) => posted.deal(&shares, own_share)?,
            None => vec![own_share(&shares[0])?],
        };
        for (rank, results) in results.into_iter().enumerate() {
            places(rank).zip(results).for_each(|(i, result)| self.results[i] = Some(result));
        }
        Ok(())
    }

    /// Deals them in portions, each to a rank that is ready for it, so that a slow rank does fewer.
    fn deal_by_pace(
        &mut self,
        round: &[usize],
        posted: &Posted,
        portions: Portions,
        own: impl Fn(&[T], Range<usize>) -> Result<Vec<D>>,
        run: &Run<'_>,
    ) -> Result<()> {
        let (dealt, mut places) = (Cell::new(0), round.iter());
        let batches = portions.map(|count| {
            let first = dealt.replace(dealt.get() + count);
            round[first..first + count].iter().map(|&i| self.tasks[i].clone()).collect()
        });
        let own = |batch: &[T]| own(batch, dealt.get() - batch.len()..dealt.get());
        let take = |results: Vec<D>| {
            results.into_iter().zip(&mut places).for_each(|(result, &i)| self.results[i] = Some(result));
            Ok(())
        };
        to_free_ranks(Some(posted), batches, own, take, run)
    }
}

/// The lengths of the portions of a round. They shrink, so that the ranks end together.
pub(super) struct Portions {
    open: usize,
    ranks: usize,
    /// All but the last are multiples of this.
    least: usize,
}

impl Portions {
    /// For `count` tasks of this work each, of which a rank takes `unit` at once. `None` if they are too few to gain on equal shares.
    pub(super) fn of(count: usize, ranks: usize, unit: usize, work: f64, run: &Run<'_>) -> Option<Self> {
        let worth_sending = if run.options.moves_all_work { 0 } else { (LEAST_MOVED_WORK / work) as usize };
        let least = (count / ranks / MOST_PORTIONS).max(worth_sending).max(1).checked_next_multiple_of(unit)?;
        (count / ranks / least >= LEAST_PORTIONS).then_some(Self { open: count, ranks, least })
    }
}

impl Iterator for Portions {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        let length = (self.open / self.ranks / (2 * BATCHES_IN_HAND) / self.least).max(1) * self.least;
        let length = Some(length.min(self.open)).filter(|&length| length > 0)?;
        self.open -= length;
        Some(length)
    }
}

/// Cuts a list into rounds that each last about one interval of the checkpoint.
struct Pace {
    /// The seconds that a task adds to a round.
    seconds: f64,
    /// A round of any other multiple would leave a thread idle.
    unit: usize,
    /// An estimate can be far out, so a short round comes first.
    is_measured: bool,
}

impl Pace {
    fn new(nanoseconds_a_task: f64, threads: usize, grain: usize) -> Self {
        Self { seconds: nanoseconds_a_task / 1e9 / threads as f64, unit: threads * grain, is_measured: false }
    }

    /// The number of tasks in the next round, which is at least one.
    fn round(&self, open: usize, store: &Store) -> usize {
        let length = if self.is_measured { store.interval() } else { store.interval().min(FIRST_ROUND) };
        let most = ((length.as_secs_f64() / self.seconds) as usize).max(self.unit);
        open.div_ceil(open.div_ceil(most)).next_multiple_of(self.unit).min(open)
    }

    fn observe(&mut self, count: usize, start: Instant) {
        self.seconds = start.elapsed().as_secs_f64() / count as f64;
        self.is_measured = true;
    }
}
