//! The other ranks, as a computation sees them. Its orders go to the one thread that may talk to them.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Weak};

use super::{Decode, Encode, Job, Store, decoded, encoded};
use crate::context::Run;
use crate::error::{Error, Result};

pub(crate) enum Order {
    /// Every rank is to keep this job under this number.
    Post {
        job: u64,
        bytes: Vec<u8>,
    },
    /// Each of these ranks is to do its tasks. The senders are dropped once the tasks are out, and once the results are in.
    Deal {
        job: u64,
        shares: Vec<(usize, Vec<u8>)>,
        sent: Sender<()>,
        results: Sender<(usize, Vec<u8>)>,
    },
    /// For as long as this lives, a thread has nothing to do but wait for results.
    Hurry(Weak<()>),
    Forget {
        job: u64,
    },
    /// The computation is over.
    End,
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
        let bytes = encoded(&(J::NAME, run.options, run.store().and_then(Store::address), job));
        self.order(Order::Post { job: number, bytes })?;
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

    /// The results of a share for each of the first ranks. `own_share` does the first.
    pub(crate) fn deal<T: Encode, D: Decode>(
        &self,
        shares: &[Vec<T>],
        own_share: impl FnOnce(&[T]) -> Result<Vec<D>>,
    ) -> Result<Vec<Vec<D>>> {
        let busy = shares.iter().enumerate().skip(1).filter(|(_, share)| !share.is_empty());
        let messages: Vec<(usize, Vec<u8>)> = busy.map(|(rank, share)| (rank, encoded(share))).collect();
        let awaited = messages.len();
        let (sent, sending) = channel();
        let (results, arriving) = channel();
        self.crew.order(Order::Deal { job: self.job, shares: messages, sent, results })?;
        // A rank is often bound to one core, which the sending thread needs first.
        let _ = sending.recv();
        let mut all: Vec<Vec<D>> = shares.iter().map(|_| Vec::new()).collect();
        all[0] = own_share(&shares[0])?;
        let waiting = Arc::new(());
        self.crew.order(Order::Hurry(Arc::downgrade(&waiting)))?;
        for _ in 0..awaited {
            let (rank, bytes) = arriving.recv().map_err(|_| Error::Cancelled)?;
            let results = decoded::<Vec<D>>(&bytes).filter(|results| results.len() == shares[rank].len());
            all[rank] = results.ok_or_else(|| Error::internal("a rank's results do not match its tasks"))?;
        }
        Ok(all)
    }
}

impl Drop for Posted {
    fn drop(&mut self) {
        let _ = self.crew.order(Order::Forget { job: self.job });
    }
}
