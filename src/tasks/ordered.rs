//! Batches of tasks that go to whichever rank is free, and whose results are used up in order.

use std::collections::VecDeque;

use super::{Decode, Encode, Job, Pending, Posted};
use crate::context::{Options, Outcome, Run};
use crate::error::Result;
use crate::tuning::tasks::BATCHES_IN_HAND;

enum Batch<D> {
    Sent { rank: usize, pending: Pending<D> },
    Done(Vec<D>),
}

impl<D> Batch<D> {
    fn rank(&self) -> Option<usize> {
        if let Self::Sent { rank, .. } = self { Some(*rank) } else { None }
    }
}

/// Hands the results of each batch to `take`, on the calling thread. No checkpoint keeps them.
pub(crate) fn in_order<J: Job>(
    job: &J,
    batches: impl Iterator<Item = Vec<J::Task>>,
    options: &Options,
    take: impl FnMut(Vec<J::Done>) -> Result<()>,
) -> Result<()> {
    let run = Run::new(options);
    let posted = run.crew().map(|crew| crew.post(job, &run)).transpose()?;
    let own = |tasks: &[J::Task]| Run::execute(options, usize::MAX, |run| job.run(tasks, run)).map(Outcome::into_value);
    to_free_ranks(posted.as_ref(), batches, own, take, &run)
}

/// The same for a job that is posted, and whose batches `own` does here. The other ranks are kept at work, and this one does a
/// batch only when it has nothing to take.
pub(crate) fn to_free_ranks<T: Encode, D: Decode>(
    posted: Option<&Posted>,
    mut batches: impl Iterator<Item = Vec<T>>,
    mut own: impl FnMut(&[T]) -> Result<Vec<D>>,
    mut take: impl FnMut(Vec<D>) -> Result<()>,
    run: &Run<'_>,
) -> Result<()> {
    let ranks = posted.map_or(1, Posted::ranks);
    let mut queue: VecDeque<Batch<D>> = VecDeque::new();
    // Each turn takes a batch, does one, or waits for one.
    loop {
        let mut in_hand = vec![0; ranks];
        for batch in &mut queue {
            if let Batch::Sent { rank, pending } = batch
                && let Some(mut results) = pending.poll(run)?
            {
                *batch = Batch::Done(results.swap_remove(*rank));
            }
            batch.rank().inspect(|&rank| in_hand[rank] += 1);
        }
        // A slow rank, or slow taking, must not make the finished batches pile up.
        let has_room = |queue: &VecDeque<_>| queue.len() < 2 * BATCHES_IN_HAND * ranks;
        let free = (0..BATCHES_IN_HAND).flat_map(|held| (1..ranks).map(move |rank| (rank, held)));
        for (rank, _) in free.filter(|&(rank, held)| in_hand[rank] <= held) {
            let Some((posted, tasks)) =
                posted.filter(|_| has_room(&queue)).and_then(|posted| Some((posted, batches.next()?)))
            else {
                break;
            };
            queue.push_back(Batch::Sent { rank, pending: posted.start_on(rank, tasks)? });
        }
        if let Some(Batch::Done(results)) = queue.pop_front_if(|batch| batch.rank().is_none()) {
            take(results)?;
        } else if let Some(tasks) = has_room(&queue).then(|| batches.next()).flatten() {
            queue.push_back(Batch::Done(own(&tasks)?));
        } else if let Some(Batch::Sent { pending, .. }) = queue.front_mut() {
            pending.wait()?;
        } else {
            return Ok(());
        }
    }
}
