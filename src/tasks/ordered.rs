//! Batches of tasks whose results are used up in order, as by writing them.

use std::collections::VecDeque;

use super::{Job, Pending};
use crate::context::{Options, Run};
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

/// Hands the results of each batch to `take`, on the calling thread. The other ranks are kept at work meanwhile, and this one
/// does a batch only when it has nothing to take. No checkpoint keeps the results.
pub(crate) fn in_order<J: Job>(
    job: &J,
    mut batches: impl Iterator<Item = Vec<J::Task>>,
    options: &Options,
    mut take: impl FnMut(Vec<J::Done>) -> Result<()>,
) -> Result<()> {
    let run = Run::new(options);
    let posted = run.crew().map(|crew| crew.post(job, &run)).transpose()?;
    let mut queue: VecDeque<Batch<J::Done>> = VecDeque::new();
    // Each turn takes a batch, does one, or waits for one.
    loop {
        let mut in_hand = vec![0; run.ranks()];
        for batch in &mut queue {
            if let Batch::Sent { rank, pending } = batch
                && let Some(mut results) = pending.poll(&run)?
            {
                *batch = Batch::Done(results.swap_remove(*rank));
            }
            batch.rank().inspect(|&rank| in_hand[rank] += 1);
        }
        // A slow rank, or slow taking, must not make the finished batches pile up.
        let has_room = |queue: &VecDeque<_>| queue.len() < 2 * BATCHES_IN_HAND * run.ranks();
        let free = (0..BATCHES_IN_HAND).flat_map(|held| (1..run.ranks()).map(move |rank| (rank, held)));
        for (rank, _) in free.filter(|&(rank, held)| in_hand[rank] <= held) {
            let Some((posted, tasks)) =
                posted.as_ref().filter(|_| has_room(&queue)).and_then(|posted| Some((posted, batches.next()?)))
            else {
                break;
            };
            let mut shares = vec![Vec::new(); rank];
            shares.push(tasks);
            queue.push_back(Batch::Sent { rank, pending: posted.start(&shares)? });
        }
        if let Some(Batch::Done(results)) = queue.pop_front_if(|batch| batch.rank().is_none()) {
            take(results)?;
        } else if let Some(tasks) = has_room(&queue).then(|| batches.next()).flatten() {
            let results = Run::execute(options, usize::MAX, |run| job.run(&tasks, run))?;
            queue.push_back(Batch::Done(results.into_value()));
        } else if let Some(Batch::Sent { pending, .. }) = queue.front_mut() {
            pending.wait()?;
        } else {
            return Ok(());
        }
    }
}
