//! Rank 0: the computation runs on a thread of its own, and the calling thread passes on its orders.

use std::collections::HashMap;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::Instant;

use super::link::{Head, Link, Message, broadcast_piece, decoded_error, encoded_error, pause};
use super::spawn;
use crate::context::Options;
use crate::error::{Error, Result};
use crate::tasks::{Answer, Crew, Order};
use crate::tuning::tasks::LONGEST_PAUSE;

pub(super) fn lead<T: Send>(
    link: &mut dyn Link,
    options: &Options,
    computation: impl FnOnce(&Options) -> Result<T> + Send,
) -> Result<T> {
    let (orders, ordered) = channel();
    let stop = Arc::new(AtomicBool::new(options.is_cancelled()));
    let mut shared = options.clone().cancel(Arc::clone(&stop));
    shared.crew = (link.size() > 1).then(|| Arc::new(Crew::new(link.size(), orders.clone())));
    let mut leader = Leader { link, rounds: HashMap::new(), dealt: 0, hurry: None };
    let (relayed, ended) = thread::scope(|scope| {
        let last_order = LastOrder(orders);
        let thread = spawn(scope, move || {
            let _last_order = last_order;
            computation(&shared)
        });
        let relayed = leader.relay(ordered, options, &stop);
        // Threads that wait for results now learn that none will come.
        leader.rounds.clear();
        stop.fetch_or(relayed.is_err(), Relaxed);
        (relayed, thread.map_or_else(|error| Ok(Err(error)), |thread| thread.join()))
    });
    let ended = ended.map(|result| match (result, relayed) {
        (Err(Error::Cancelled), Err(cause)) => Err(cause),
        (result, _) => result,
    });
    match &ended {
        Ok(result) => leader.dismiss(result.as_ref().err()),
        Err(_) => leader.dismiss(Some(&Error::internal("rank 0 panicked"))),
    }
    ended.unwrap_or_else(|panic| resume_unwind(panic))
}

/// Ends the relay, however the computation ends.
struct LastOrder(Sender<Order>);

impl Drop for LastOrder {
    fn drop(&mut self) {
        let _ = self.0.send(Order::End);
    }
}

struct Leader<'a> {
    link: &'a mut dyn Link,
    rounds: HashMap<u64, Round>,
    /// The number of rounds so far.
    dealt: u64,
    /// A thread that waits for results, and since when.
    hurry: Option<(Weak<()>, Instant)>,
}

struct Round {
    results: Sender<Answer>,
    awaited: usize,
}

impl Leader<'_> {
    /// Runs until the computation is over, or another rank has failed.
    fn relay(&mut self, orders: Receiver<Order>, options: &Options, stop: &AtomicBool) -> Result<()> {
        loop {
            if options.is_cancelled() {
                stop.store(true, Relaxed);
                return Err(Error::Cancelled);
            }
            while let Some((rank, message)) = self.link.receive() {
                self.deliver(rank, message)?;
            }
            let hurry =
                self.hurry.as_ref().filter(|(waiting, _)| waiting.strong_count() > 0 && !self.rounds.is_empty());
            match pause(&orders, hurry.map(|&(_, since)| since)) {
                Some(Order::Post { job, pieces }) => {
                    self.tell_all(Head::Post { job }, &[]);
                    pieces.into_iter().chain([Vec::new()]).for_each(|mut piece| broadcast_piece(self.link, &mut piece));
                }
                Some(Order::Deal { job, shares, results }) => self.deal(job, shares, results),
                Some(Order::Tell { job, mut tasks, results }) => {
                    let round = self.open_round(results, self.link.size() - 1);
                    self.tell_all(Head::Tell { job, round }, &[]);
                    broadcast_piece(self.link, &mut tasks);
                }
                Some(Order::Hurry(waiting)) => self.hurry = Some((waiting, Instant::now())),
                Some(Order::Forget { job }) => self.tell_all(Head::Forget { job }, &[]),
                Some(Order::End) => return Ok(()),
                None => {}
            }
        }
    }

    fn deal(&mut self, job: u64, shares: Vec<(usize, Vec<u8>)>, results: Sender<Answer>) {
        if shares.is_empty() {
            return;
        }
        let head = Head::Deal { job, round: self.open_round(results, shares.len()) };
        self.link.send(shares.into_iter().map(|(rank, tasks)| (rank, Message::new(head, tasks))).collect());
    }

    /// Expects the results of this many ranks, and returns the number of their round.
    fn open_round(&mut self, results: Sender<Answer>, awaited: usize) -> u64 {
        self.rounds.insert(self.dealt, Round { results, awaited });
        self.dealt += 1;
        self.dealt - 1
    }

    fn deliver(&mut self, rank: usize, message: Message) -> Result<()> {
        let Head::Results { round: number, is_last } = message.head() else {
            return Err(decoded_error(&message.body, rank));
        };
        let round = self.rounds.get_mut(&number).ok_or_else(|| Error::internal("results came unasked"))?;
        // Nobody listens if the results are not wanted, or this rank's own share has failed.
        let _ = round.results.send(Answer { rank, piece: message.body, is_last });
        round.awaited -= usize::from(is_last);
        if round.awaited == 0 {
            self.rounds.remove(&number);
        }
        Ok(())
    }

    fn tell_all(&mut self, head: Head, body: &[u8]) {
        self.link.send((1..self.link.size()).map(|rank| (rank, Message::new(head, body.to_vec()))).collect());
    }

    /// Stops the other ranks, and waits for the last message of each, so that none is left in the transport. A rank
    /// answers as soon as its work has seen that it is cancelled.
    fn dismiss(&mut self, error: Option<&Error>) {
        self.tell_all(Head::End, &error.map(encoded_error).unwrap_or_default());
        let mut awaited = self.link.size() - 1;
        while awaited > 0 {
            match self.link.receive() {
                Some((_, message)) => awaited -= usize::from(matches!(message.head(), Head::Farewell)),
                None => thread::sleep(LONGEST_PAUSE),
            }
        }
    }
}
