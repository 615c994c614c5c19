//! Any rank but 0: a thread of its own does the tasks, and the calling thread passes messages, and so can stop it.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::Instant;

use super::jobs::{self, Posting};
use super::link::{BROADCAST_BYTES, Head, Link, Message, decoded_error, encoded_error, pause};
use super::spawn;
use crate::context::{Options, Run, memory};
use crate::error::{Error, Result};
use crate::ffi::prefer_huge_pages;
use crate::tasks::{Address, Store};

/// Serves rank 0 until it ends, and gives its error if it has one. `fitness` is a failure to report at once.
pub(super) fn serve(link: &mut dyn Link, options: &Options, fitness: Result<()>) -> Result<()> {
    let stop = Arc::new(AtomicBool::new(false));
    let own_options = options.for_worker().cancel(Arc::clone(&stop));
    let (requests, requested) = channel();
    let (replies, replied) = channel();
    let end = thread::scope(|scope| {
        let thread_replies = replies.clone();
        let thread = spawn(scope, move || work(&requested, &thread_replies, &own_options));
        if let Err(error) = fitness.and(thread.map(drop)) {
            let _ = replies.send(failure(&error));
        }
        let end = relay(link, requests, &replied, options);
        stop.store(true, Relaxed);
        end
    });
    link.send(vec![(0, Message::new(Head::Farewell, Vec::new()))]);
    if end.is_empty() { Ok(()) } else { Err(decoded_error(&end, 0)) }
}

fn failure(error: &Error) -> Message {
    Message::new(Head::Failure, encoded_error(error))
}

/// Returns the body of rank 0's last message. A failure does not end it: rank 0 answers that with its last message.
fn relay(link: &mut dyn Link, requests: Sender<Message>, replies: &Receiver<Message>, options: &Options) -> Vec<u8> {
    let mut open_rounds = 0usize;
    let mut idle_since = Instant::now();
    let mut has_told_of_cancelling = false;
    loop {
        while let Some((_, mut message)) = link.receive() {
            match message.head() {
                Head::End => return message.body,
                Head::Post { length, .. } => match receive_job(link, length as usize, options) {
                    Ok(job) => message.body = job,
                    Err(error) => {
                        link.send(vec![(0, failure(&error))]);
                        continue;
                    }
                },
                Head::Deal { .. } => open_rounds += 1,
                _ => {}
            }
            idle_since = Instant::now();
            let _ = requests.send(message);
        }
        if options.is_cancelled() && !has_told_of_cancelling {
            has_told_of_cancelling = true;
            link.send(vec![(0, failure(&Error::Cancelled))]);
        }
        if let Some(reply) = pause(replies, (open_rounds == 0).then_some(idle_since)) {
            link.send(vec![(0, reply)]);
            open_rounds = open_rounds.saturating_sub(1);
            idle_since = Instant::now();
        }
    }
}

/// Takes part in the broadcast of a job, whether or not there is room to keep it.
fn receive_job(link: &mut dyn Link, length: usize, options: &Options) -> Result<Vec<u8>> {
    // The job is held twice while it is decoded.
    let room = memory::check(2.0 * length as f64, options.memory_limit);
    let mut job = room.map(|()| prefer_huge_pages(Vec::with_capacity(length)));
    let mut piece = vec![0; length.min(BROADCAST_BYTES)];
    for start in (0..length).step_by(BROADCAST_BYTES) {
        piece.truncate(length - start);
        link.broadcast(&mut piece);
        job.iter_mut().for_each(|job| job.extend_from_slice(&piece));
    }
    job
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
fn work(requests: &Receiver<Message>, replies: &Sender<Message>, options: &Options) {
    let mut jobs: HashMap<u64, Posting> = HashMap::new();
    let mut checkpoint = Checkpoint::default();
    let served = requests.iter().try_for_each(|message| {
        match message.head() {
            Head::Post { job, .. } => {
                let posted = Run::execute(options, 0, |run| jobs::posted(&message.body, run))?;
                jobs.insert(job, posted.into_value());
            }
            Head::Deal { job, round } => {
                let posting = jobs.get(&job).ok_or_else(|| Error::internal("tasks came without their job"))?;
                let store = posting.checkpoint.as_ref().and_then(|address| checkpoint.at(address, options));
                let serve = |run: &Run<'_>| posting.job.serve(&message.body, run);
                let results = Run::execute(&posting.options, usize::MAX, |run| run.with_store(store, serve))?;
                let _ = replies.send(Message::new(Head::Results { round }, results.into_value()));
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
