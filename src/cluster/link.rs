//! What the ranks need of a transport, and the messages that they send.

use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::tasks::{decoded, encoded};
use crate::tuning::tasks::{LONGEST_PAUSE, PAUSE_DIVISOR, SHORTEST_PAUSE};

/// Messages between two ranks arrive in order. A rank that waits in any of these calls goes on taking in messages, so two
/// ranks never wait for each other.
pub(crate) trait Link {
    fn rank(&self) -> usize;

    fn size(&self) -> usize;

    /// Sends each message to its rank.
    fn send(&mut self, messages: Vec<(usize, Message)>);

    /// Gives every rank the bytes of rank 0. All must have as many, and at most [`BROADCAST_BYTES`].
    fn broadcast(&mut self, bytes: &mut [u8]);

    /// A message that has arrived, and its sender.
    fn receive(&mut self) -> Option<(usize, Message)>;
}

const BROADCAST_BYTES: usize = 1 << 30;

/// Gives every rank the piece of rank 0, whatever its length. A job goes in short pieces and then an empty one, so no rank holds
/// its encoding, and one without room for it can still take part, and then refuse.
pub(super) fn broadcast_piece(link: &mut dyn Link, piece: &mut Vec<u8>) {
    let mut length = (piece.len() as u64).to_le_bytes();
    link.broadcast(&mut length);
    piece.resize(u64::from_le_bytes(length) as usize, 0);
    piece.chunks_mut(BROADCAST_BYTES).for_each(|part| link.broadcast(part));
}

/// The head is short. The body is tasks or results, and is not copied on its way.
pub(crate) struct Message {
    pub(super) head: Vec<u8>,
    pub(super) body: Vec<u8>,
}

#[derive(Clone, Copy)]
pub(super) enum Head {
    /// A broadcast of this job follows.
    Post {
        job: u64,
    },
    /// The body has tasks of this job.
    Deal {
        job: u64,
        round: u64,
    },
    /// The same, but a broadcast of the tasks follows.
    Tell {
        job: u64,
        round: u64,
    },
    Forget {
        job: u64,
    },
    /// The last message of rank 0. The body has its error, if any.
    End,
    /// The body has some of a rank's results, in order.
    Results {
        round: u64,
        is_last: bool,
    },
    /// The body has a rank's error.
    Failure,
    /// The last message of any other rank.
    Farewell,
}

/// Encodings may change between releases.
const RELEASE: &str = env!("CARGO_PKG_VERSION");

impl Message {
    pub(super) fn new(head: Head, body: Vec<u8>) -> Self {
        let numbers: (u32, u64, u64) = match head {
            Head::Post { job } => (0, job, 0),
            Head::Deal { job, round } => (1, job, round),
            Head::Forget { job } => (2, job, 0),
            Head::End => (3, 0, 0),
            Head::Results { round, is_last } => (4, round, is_last.into()),
            Head::Failure => (5, 0, 0),
            Head::Farewell => (6, 0, 0),
            Head::Tell { job, round } => (7, job, round),
        };
        Self { head: encoded(&numbers), body }
    }

    /// What cannot be read counts as a failure.
    pub(super) fn head(&self) -> Head {
        match decoded::<(u32, u64, u64)>(&self.head) {
            Some((0, job, _)) => Head::Post { job },
            Some((1, job, round)) => Head::Deal { job, round },
            Some((2, job, _)) => Head::Forget { job },
            Some((3, ..)) => Head::End,
            Some((4, round, last)) => Head::Results { round, is_last: last == 1 },
            Some((6, ..)) => Head::Farewell,
            Some((7, job, round)) => Head::Tell { job, round },
            _ => Head::Failure,
        }
    }
}

/// Fails unless this rank runs the release of rank 0. Every rank calls it first.
pub(super) fn check_release(link: &mut dyn Link) -> Result<()> {
    let own = crate::tasks::digest(&RELEASE);
    let mut first = own;
    link.broadcast(&mut first);
    if first == own { Ok(()) } else { Err(Error::Environment(format!("release {RELEASE} is not that of rank 0"))) }
}

/// An error as bytes. Those that a task can meet keep their kind, and any other only its text.
pub(super) fn encoded_error(error: &Error) -> Vec<u8> {
    let (kind, text, sizes): (u32, String, (u64, u64)) = match error {
        Error::Cancelled => (0, String::new(), (0, 0)),
        Error::MemoryLimit { needed, limit } => (1, String::new(), (*needed, *limit)),
        Error::Singular { order } => (2, String::new(), (*order as u64, 0)),
        Error::TooLarge(cause) => (3, cause.clone(), (0, 0)),
        Error::Environment(cause) => (4, cause.clone(), (0, 0)),
        Error::Internal(cause) => (5, cause.clone(), (0, 0)),
        other => (6, other.to_string(), (0, 0)),
    };
    encoded(&(kind, text, sizes))
}

/// The error that came from this rank.
pub(super) fn decoded_error(bytes: &[u8], rank: usize) -> Error {
    let placed = |cause: String| if rank == 0 { cause } else { format!("on rank {rank}: {cause}") };
    match decoded::<(u32, String, (u64, u64))>(bytes) {
        Some((0, ..)) => Error::Cancelled,
        Some((1, _, (needed, limit))) => Error::MemoryLimit { needed, limit },
        Some((2, _, (order, _))) => Error::Singular { order: order as usize },
        Some((3, cause, _)) => Error::TooLarge(placed(cause)),
        Some((4, cause, _)) => Error::Environment(placed(cause)),
        Some((5, cause, _)) => Error::Internal(placed(cause)),
        Some((_, cause, _)) => Error::InvalidArgument(placed(cause)),
        None => Error::Internal(placed("a message cannot be read".into())),
    }
}

/// Waits a little for word from another thread of this rank. If messages have been awaited since some time, the pause is a
/// small share of that time. MPI's own waiting would spin, and take a core from the work.
pub(super) fn pause<T>(thread: &Receiver<T>, awaited_since: Option<Instant>) -> Option<T> {
    let length: Duration = awaited_since.map_or(LONGEST_PAUSE, |since| since.elapsed() / PAUSE_DIVISOR);
    if length >= SHORTEST_PAUSE {
        return thread.recv_timeout(length.min(LONGEST_PAUSE)).ok();
    }
    std::thread::yield_now();
    thread.try_recv().ok()
}
