//! The two ways in which work reaches rayon: a pair of jobs, and a range of them.
//!
//! Both take trait objects. rayon's machinery is then compiled once, and not for every closure, where it would be a third of
//! the crate's code.
//!
//! A lifting shares out thousands of loops a second. rayon lets an idle thread sleep after some microseconds, and waking it
//! can take as long as a whole loop. So here a thread that waits, or has nothing to do, goes on looking for work for [`VIGIL`].

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread::LocalKey;
use std::time::Instant;

use rayon::Yield;

use super::environment::on_worker;
use crate::tuning::{PIECES_A_THREAD, VIGIL};

thread_local! {
    /// Whether this thread has work of ours beneath it on its stack.
    static IS_ENGAGED: Cell<bool> = const { Cell::new(false) };
}

/// The idle threads that keep a vigil, or have been asked to, in all pools together.
static WATCHERS: AtomicUsize = AtomicUsize::new(0);

/// Runs `work` with a flag of this thread set.
#[inline]
pub(super) fn with_flag<T>(flag: &'static LocalKey<Cell<bool>>, work: impl FnOnce() -> T) -> T {
    struct Restore(&'static LocalKey<Cell<bool>>, bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            self.0.set(self.1);
        }
    }
    let _restore = Restore(flag, flag.replace(true));
    work()
}

/// Runs any jobs of the pool while `is_wanted`, and no longer than a vigil lasts.
fn keep_vigil(is_wanted: impl Fn() -> bool) {
    let mut start = None;
    while is_wanted() && start.get_or_insert_with(Instant::now).elapsed() < VIGIL {
        if rayon::yield_now() != Some(Yield::Executed) {
            std::thread::yield_now();
        }
    }
}

/// Asks for idle threads to keep a vigil, so that there are this many with the caller.
fn wake(threads: usize) {
    for _ in WATCHERS.load(Relaxed) + 1..threads {
        WATCHERS.fetch_add(1, Relaxed);
        rayon::spawn(|| {
            if !IS_ENGAGED.get() {
                with_flag(&IS_ENGAGED, || keep_vigil(|| true));
            }
            WATCHERS.fetch_sub(1, Relaxed);
        });
    }
}

fn fork(a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
    // It only tells how to wait. The join itself orders the memory.
    let is_elsewhere = AtomicBool::new(false);
    let first = || {
        on_worker(a);
        keep_vigil(|| is_elsewhere.load(Relaxed));
    };
    let second = || {
        is_elsewhere.store(true, Relaxed);
        with_flag(&IS_ENGAGED, || on_worker(b));
        is_elsewhere.store(false, Relaxed);
    };
    with_flag(&IS_ENGAGED, || rayon::join(first, second));
}

/// Runs both jobs, side by side if they are worth several threads. Otherwise `a` is over before `b` starts.
#[inline(never)]
pub(super) fn run_both(threads: usize, a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
    if threads > 1 {
        wake(2);
        fork(a, b);
    } else {
        a();
        b();
    }
}

/// Runs `task` on each index, until one returns false. A thread keeps to neighbouring indices for as long as it has any.
#[inline(never)]
pub(super) fn run_all(threads: usize, count: usize, task: &(dyn Fn(usize) -> bool + Sync)) {
    wake(threads.min(count));
    let all = Loop { task, piece: count.div_ceil(threads * PIECES_A_THREAD), has_stopped: AtomicBool::new(false) };
    on_worker(|| all.run(0..count));
}

struct Loop<'a> {
    task: &'a (dyn Fn(usize) -> bool + Sync),
    /// The most indices that are not shared out further.
    piece: usize,
    has_stopped: AtomicBool,
}

impl Loop<'_> {
    fn run(&self, mut indices: Range<usize>) {
        if indices.len() > self.piece {
            let middle = indices.start.midpoint(indices.end);
            fork(&mut || self.run(indices.start..middle), &mut || self.run(middle..indices.end));
        } else if !indices.all(|index| !self.has_stopped.load(Relaxed) && (self.task)(index)) {
            self.has_stopped.store(true, Relaxed);
        }
    }
}
