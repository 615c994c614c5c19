//! The ranks of an MPI communicator.

use std::collections::{HashMap, VecDeque};
use std::thread::{sleep, yield_now};
use std::time::{Duration, Instant};

use mpi::Tag;
use mpi::request::{Request, Scope, scope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, MatchedReceiveVec, Root, Source};

use super::link::{Link, Message};
use crate::context::Options;
use crate::error::Result;
use crate::tuning::tasks::{LONGEST_PAUSE, SHORTEST_PAUSE};

/// Runs `computation` on rank 0 of `communicator`, with the other ranks sharing its work. It needs the feature `mpi`.
///
/// Every rank must call this. On rank 0 it gives the computation's result. On the others the computation is not run, and
/// it gives `None` once rank 0 is done. An error or a cancellation on any rank ends all of them, each with that error.
///
/// Every call that `computation` makes with the options that it is given, or with others built from those, is shared. The
/// result does not depend on the number of ranks. Of the other ranks' `options`, only the threads, the memory limit and the
/// flag for cancelling count.
///
/// MPI is called from the calling thread alone, on a duplicate of the communicator, so `Threading::Funneled` is enough.
/// `computation` runs on another thread, and should not call MPI.
///
/// ```no_run
/// use unimod::{IntMatrix, Options};
///
/// let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled).expect("MPI starts once");
/// let det = unimod::on_ranks(&universe.world(), &Options::new(), |options| {
///     IntMatrix::from_rows([[3, -5, 7], [1, 1, -7], [1, 9, 5]])?.det_with(options)
/// })?;
/// if let Some(det) = det {
///     println!("{}", det.value());
/// }
/// # Ok::<(), unimod::Error>(())
/// ```
pub fn on_ranks<T: Send>(
    communicator: &impl Communicator,
    options: &Options,
    computation: impl FnOnce(&Options) -> Result<T> + Send,
) -> Result<Option<T>> {
    let own = communicator.duplicate();
    super::share(&mut MpiLink { own: &own, bodies: HashMap::new(), inbox: VecDeque::new() }, options, computation)
}

/// MPI counts in 32 bits, so a body goes in pieces of at most this size. Its head follows them.
const PIECE_BYTES: usize = 1 << 30;
const PIECE: Tag = 0;
const HEAD: Tag = 1;

struct MpiLink<'a> {
    own: &'a SimpleCommunicator,
    /// What has come of each rank's next message.
    bodies: HashMap<usize, Vec<u8>>,
    inbox: VecDeque<(usize, Message)>,
}

impl MpiLink<'_> {
    fn take_in(&mut self) {
        while let Some(probed) = self.own.any_process().immediate_matched_probe() {
            let (bytes, status) = probed.matched_receive_vec::<u8>();
            let rank = status.source_rank() as usize;
            let mut body = self.bodies.remove(&rank).unwrap_or_default();
            if status.tag() == HEAD {
                self.inbox.push_back((rank, Message { head: bytes, body }));
            } else if body.is_empty() {
                self.bodies.insert(rank, bytes);
            } else {
                body.extend(bytes);
                self.bodies.insert(rank, body);
            }
        }
    }

    /// It ends because every rank looks for messages at least once in each pause. After this time it sleeps between looks, and so
    /// leaves a shared core to the work.
    fn complete<'a>(&mut self, mut request: Request<'a, [u8], impl Scope<'a>>, spinning: Duration) {
        let start = Instant::now();
        while let Err(pending) = request.test() {
            request = pending;
            self.take_in();
            if start.elapsed() < spinning { yield_now() } else { sleep(SHORTEST_PAUSE) }
        }
    }
}

impl Link for MpiLink<'_> {
    fn rank(&self) -> usize {
        self.own.rank() as usize
    }

    fn size(&self) -> usize {
        self.own.size() as usize
    }

    fn send(&mut self, messages: Vec<(usize, Message)>) {
        scope(|scope| {
            let mut requests = Vec::new();
            for (rank, Message { head, body }) in &messages {
                let process = self.own.process_at_rank(*rank as mpi::Rank);
                let parts = body.chunks(PIECE_BYTES).map(|piece| (piece, PIECE)).chain([(&head[..], HEAD)]);
                requests.extend(parts.map(|(bytes, tag)| process.immediate_send_with_tag(scope, bytes, tag)));
            }
            requests.into_iter().for_each(|request| self.complete(request, SHORTEST_PAUSE));
        });
    }

    fn broadcast(&mut self, bytes: &mut [u8]) {
        scope(|scope| self.complete(self.own.process_at_rank(0).immediate_broadcast_into(scope, bytes), LONGEST_PAUSE));
    }

    fn receive(&mut self) -> Option<(usize, Message)> {
        self.take_in();
        self.inbox.pop_front()
    }
}
