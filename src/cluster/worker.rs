//! Any rank but 0: a thread of its own does the tasks, and the calling thread passes messages, and so can stop it.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::Instant;

use super::jobs::{self, Posting};
use super::link::{Head, Link, Message, broadcast_piece, decoded_error, encoded_error, pause};
use super::spawn;
use crate::context::{Options, Run, memory};
use crate::error::{Error, Result};
use crate::tasks::{Address, Decoder, Store};

/// Serves rank 0 until it ends, and gives its error if it has one. `fitness` is a failure to report at once.
pub(super) fn serve(link: &mut dyn Link, options: &Options, fitness: Result<()>) -> Result<()> {
    let stop = Arc::new(AtomicBool::new(false));
    let own_options = options.for_worker().cancel(Arc::clone(&stop));
    let (requests, requested) = channel();
    let (replies, replied) = channel();
    let end = thread::scope(|scope| {
        let (thread_replies, work_options) = (replies.clone(), &own_options);
        let thread = spawn(scope, move || work(&requested, &thread_replies, work_options));
        if let Err(error) = fitness.and(thread.map(drop)) {
            let _ = replies.send(failure(&error));
        }
        let end = relay(link, requests, &replied, [options, &own_options]);
        stop.store(true, Relaxed);
        end
    });
    link.send(vec![(0, Message::new(Head::Farewell, Vec::new()))]);
    if end.is_empty() { Ok(()) } else { Err(decoded_error(&end, 0)) }
}

fn failure(error: &Error) -> Message {
    Message::new(Head::Failure, encoded_error(error))
}

/// What the thread of the tasks is asked to do.
enum Request {
    Keep { job: u64, posting: Box<Posting> },
    Heed(Message),
}

/// Returns the body of rank 0's last message. A failure does not end it: rank 0 answers that with its last message. The options
/// are the caller's, and those for tasks.
fn relay(
    link: &mut dyn Link,
    requests: Sender<Request>,
    replies: &Receiver<Message>,
    [options, own_options]: [&Options; 2],
) -> Vec<u8> {
    let mut open_rounds = 0usize;
    let mut idle_since = Instant::now();
    let mut has_told_of_cancelling = false;
    loop {
        while let Some((_, message)) = link.receive() {
            open_rounds += usize::from(matches!(message.head(), Head::Deal { .. } | Head::Tell { .. }));
            let request = match message.head() {
                Head::End => return message.body,
                Head::Post { job } => receive_job(link, own_options).map(|posting| Request::Keep { job, posting }),
                Head::Tell { job, round } => {
                    let mut tasks = Vec::new();
                    broadcast_piece(link, &mut tasks);
                    Ok(Request::Heed(Message::new(Head::Deal { job, round }, tasks)))
                }
                _ => Ok(Request::Heed(message)),
            };
            match request {
                Ok(request) => _ = requests.send(request),
                Err(error) => link.send(vec![(0, failure(&error))]),
            }
            idle_since = Instant::now();
        }
        if options.is_cancelled() && !has_told_of_cancelling {
            has_told_of_cancelling = true;
            link.send(vec![(0, failure(&Error::Cancelled))]);
        }
        if let Some(reply) = pause(replies, (open_rounds == 0).then_some(idle_since)) {
            let ends_round = !matches!(reply.head(), Head::Results { is_last: false, .. });
            link.send(vec![(0, reply)]);
            open_rounds = open_rounds.saturating_sub(ends_round.into());
            idle_since = Instant::now();
        }
    }
}

/// Decodes a job as it comes. It takes part in the whole broadcast, whether or not it can keep the job.
fn receive_job(link: &mut dyn Link, options: &Options) -> Result<Box<Posting>> {
    let source = &mut |piece: &mut Vec<u8>| broadcast_piece(link, piece);
    let mut input = Decoder::of_pieces(source, memory::limit(options.memory_limit) as usize);
    let posting = catch_unwind(AssertUnwindSafe(|| jobs::posted(&mut input, options)));
    memory::check(input.finish() as f64, options.memory_limit)?;
    posting.unwrap_or_else(|_| Err(Error::internal("a job cannot be read"))).map(Box::new)
}

/// The last checkpoint that rank 0 has named, and its store if this rank sees it. Tasks keep their own states there.
#[derive(Default)]
struct Checkpoint(Option<(Address, Option<Store>)>);

impl Checkpoint {
    fn at(&mut self, address: &Address, options: &Options) -> Option<&Store> {
        self.0.take_if(|(known, _)| known != address);
        self.0.get_or_insert_with(|| (address.clone(), Store::join(address, options))).1.as_ref()
    }
}

/// Takes requests until there are no more, or one fails.
fn work(requests: &Receiver<Request>, replies: &Sender<Message>, options: &Options) {
    let mut jobs: HashMap<u64, Box<Posting>> = HashMap::new();
    let mut checkpoint = Checkpoint::default();
    let served = requests.iter().try_for_each(|request| {
        let message = match request {
            Request::Keep { job, posting } => {
                jobs.insert(job, posting);
                return Ok(());
            }
            Request::Heed(message) => message,
        };
        match message.head() {
            Head::Deal { job, round } => {
                let posting = jobs.get(&job).ok_or_else(|| Error::internal("tasks came without their job"))?;
                let store = posting.checkpoint.as_ref().and_then(|address| checkpoint.at(address, options));
                let send = |piece, is_last| _ = replies.send(Message::new(Head::Results { round, is_last }, piece));
                let serve = |run: &Run<'_>| posting.job.serve(&message.body, &|piece| send(piece, false), run);
                let last = Run::execute(&posting.options, usize::MAX, |run| run.with_store(store, serve))?;
                send(last.into_value(), true);
            }
            Head::Forget { job } => drop(jobs.remove(&job)),
            _ => return Err(Error::internal("a message cannot be read")),
        }
        Ok(())
    });
    if let Err(error) = served {
        let _ = replies.send(failure(&error));
    }
}
