//! The other ranks, as a computation sees them. Its orders go to the one thread that may talk to them.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel, sync_channel};
use std::sync::{Arc, Weak};

use super::encoding::{decoded_piece, stream};
use super::{Decode, Encode, Job, Store, encoded};
use crate::context::Run;
use crate::error::{Error, Result};

pub(crate) enum Order {
    /// Every rank is to keep this job under this number. It comes in pieces as it is encoded, and none is empty.
    Post {
        job: u64,
        pieces: Receiver<Vec<u8>>,
    },
    /// Each of these ranks is to do its tasks. The sender is dropped once the results are in.
    Deal {
        job: u64,
        shares: Vec<(usize, Vec<u8>)>,
        results: Sender<Answer>,
    },
    /// The same for tasks that every rank is to do, and which go by one broadcast.
    Tell {
        job: u64,
        tasks: Vec<u8>,
        results: Sender<Answer>,
    },
    /// For as long as this lives, a thread has nothing to do but wait for results.
    Hurry(Weak<()>),
    Forget {
        job: u64,
    },
    /// The computation is over.
    End,
}

/// A piece of a rank's results.
pub(crate) struct Answer {
    pub(crate) rank: usize,
    pub(crate) piece: Vec<u8>,
    pub(crate) is_last: bool,
}

pub(crate) struct Crew {
    /// With this one, which is rank 0.
    pub(crate) ranks: usize,
    orders: Sender<Order>,
    jobs: AtomicU64,
}

impl Crew {
    pub(crate) fn new(ranks: usize, orders: Sender<Order>) -> Self {
        Self { ranks, orders, jobs: AtomicU64::new(0) }
    }

    /// Nobody takes orders once a rank has failed. The caller of the whole computation then gets that rank's error.
    fn order(&self, order: Order) -> Result<()> {
        self.orders.send(order).map_err(|_| Error::Cancelled)
    }

    pub(crate) fn post<J: Job>(self: &Arc<Self>, job: &J, run: &Run<'_>) -> Result<Posted> {
        let number = self.jobs.fetch_add(1, Relaxed);
        let (sender, pieces) = sync_channel(1);
        self.order(Order::Post { job: number, pieces })?;
        // If nobody listens, a rank has failed, and the next order says so.
        let send = &mut |piece: &[u8]| _ = (!piece.is_empty()).then(|| sender.send(piece.to_vec()));
        stream(&(J::NAME, run.options, run.store().and_then(Store::address), job), send);
        Ok(Posted { crew: Arc::clone(self), job: number })
    }
}

/// A job that every rank keeps, with whatever its tasks leave in it, until this is dropped.
pub(crate) struct Posted {
    crew: Arc<Crew>,
    job: u64,
}

impl Posted {
    pub(crate) fn ranks(&self) -> usize {
        self.crew.ranks
    }

    /// Has each of the first ranks sent its share, but for rank 0. It does not wait for the sending.
    pub(crate) fn start<T: Encode, D>(&self, shares: &[Vec<T>]) -> Result<Pending<D>> {
        let busy = shares.iter().enumerate().skip(1).filter(|(_, share)| !share.is_empty());
        let messages: Vec<(usize, Vec<u8>)> = busy.map(|(rank, share)| (rank, encoded(share))).collect();
        let (results, arriving) = channel();
        self.crew.order(Order::Deal { job: self.job, shares: messages, results })?;
        Ok(self.pending(arriving, shares.iter().map(Vec::len).collect()))
    }

    /// The same for one rank's share.
    pub(crate) fn start_on<T: Encode, D>(&self, rank: usize, tasks: Vec<T>) -> Result<Pending<D>> {
        self.start(&Vec::from_iter(std::iter::repeat_with(Vec::new).take(rank).chain([tasks])))
    }

    /// The same for one task that every other rank is to do.
    pub(crate) fn start_on_all<D>(&self, task: impl Encode) -> Result<Pending<D>> {
        let (results, arriving) = channel();
        self.crew.order(Order::Tell { job: self.job, tasks: encoded(&vec![task]), results })?;
        Ok(self.pending(arriving, (0..self.ranks()).map(|rank| usize::from(rank > 0)).collect()))
    }

    /// For shares of these lengths.
    fn pending<D>(&self, arriving: Receiver<Answer>, lengths: Vec<usize>) -> Pending<D> {
        let awaited = lengths.iter().skip(1).filter(|&&length| length > 0).count();
        let results = lengths.iter().map(|_| Vec::new()).collect();
        Pending { crew: Arc::clone(&self.crew), arriving, awaited, lengths, results }
    }

    /// The results of a share for each of the first ranks. `own_share` does the first.
    pub(crate) fn deal<T: Encode, D: Decode>(
        &self,
        shares: &[Vec<T>],
        own_share: impl FnOnce(&[T]) -> Result<Vec<D>>,
    ) -> Result<Vec<Vec<D>>> {
        let mut pending = self.start(shares)?;
        pending.results[0] = own_share(&shares[0])?;
        pending.results()
    }
}

/// Shares that have been given out. If this is dropped, the ranks finish them in vain.
pub(crate) struct Pending<D> {
    crew: Arc<Crew>,
    arriving: Receiver<Answer>,
    /// The number of ranks that have not answered in full.
    awaited: usize,
    /// The number of tasks of each rank.
    lengths: Vec<usize>,
    results: Vec<Vec<D>>,
}

impl<D: Decode> Pending<D> {
    /// The results of each rank, if all have come. Tests wait for them, since their work is over before any message arrives.
    pub(crate) fn poll(&mut self, run: &Run<'_>) -> Result<Option<Vec<Vec<D>>>> {
        if run.options.moves_all_work {
            self.wait()?;
        }
        while self.awaited > 0 {
            match self.arriving.try_recv() {
                Ok(answer) => self.take_in(answer)?,
                Err(TryRecvError::Empty) => return Ok(None),
                Err(TryRecvError::Disconnected) => return Err(Error::Cancelled),
            }
        }
        Ok(Some(std::mem::take(&mut self.results)))
    }

    /// The results of each rank, once all have come.
    pub(crate) fn results(mut self) -> Result<Vec<Vec<D>>> {
        self.wait()?;
        Ok(self.results)
    }

    pub(crate) fn wait(&mut self) -> Result<()> {
        let waiting = Arc::new(());
        self.crew.order(Order::Hurry(Arc::downgrade(&waiting)))?;
        while self.awaited > 0 {
            self.take_in(self.arriving.recv().map_err(|_| Error::Cancelled)?)?;
        }
        Ok(())
    }

    fn take_in(&mut self, Answer { rank, piece, is_last }: Answer) -> Result<()> {
        let open = self.lengths[rank] - self.results[rank].len();
        let results = decoded_piece(&piece, open).filter(|results| !is_last || results.len() == open);
        self.results[rank].extend(results.ok_or_else(|| Error::internal("a rank's results do not match its tasks"))?);
        self.awaited -= usize::from(is_last);
        Ok(())
    }
}

impl Drop for Posted {
    fn drop(&mut self) {
        let _ = self.crew.order(Order::Forget { job: self.job });
    }
}
