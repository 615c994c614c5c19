//! Sharing work between threads, only when there is enough of it. `work` is in nanoseconds, roughly.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::sharing::{run_all, run_both, with_flag};
use crate::error::Result;
use crate::ffi::{prefer_huge_pages, with_pages};
use crate::tuning::{PAGED_BYTES_A_THREAD, PARALLEL_GRAIN, PIECES_A_THREAD};

thread_local! {
    /// Whether this thread is inside [`alone`].
    static ALONE: Cell<bool> = const { Cell::new(false) };
}

/// Runs a job that shares nothing out, even on a pool's thread.
#[inline]
pub(super) fn alone<T>(job: impl FnOnce() -> T) -> T {
    with_flag(&ALONE, job)
}

/// The number of threads that `work` is worth. It is 1 outside a pool.
pub(crate) fn width(work: f64) -> usize {
    if work < 2.0 * PARALLEL_GRAIN || ALONE.get() || rayon::current_thread_index().is_none() {
        return 1;
    }
    rayon::current_num_threads().min((work / PARALLEL_GRAIN) as usize)
}

/// The number of pieces to cut `work` into, if none should be much shorter than `least`. It is a multiple of the threads.
pub(crate) fn pieces(work: f64, least: f64) -> usize {
    match width(work) {
        1 => 1,
        threads => threads * ((work / least) as usize / threads).clamp(1, PIECES_A_THREAD),
    }
}

/// A fresh buffer, made ready to be filled whole. The threads share the work of finding pages for a large one.
#[inline]
pub(crate) fn to_fill<T>(buffer: Vec<T>) -> Vec<T> {
    match buffer.capacity() * size_of::<T>() / PAGED_BYTES_A_THREAD {
        shares @ 2.. if width(f64::INFINITY) > 1 => with_pages(buffer, width(f64::INFINITY).min(shares)),
        _ => prefer_huge_pages(buffer),
    }
}

/// Cuts a slice into parts of these lengths, for as long as it lasts.
pub(crate) fn parts<T>(mut all: &mut [T], lengths: impl IntoIterator<Item = usize>) -> impl Iterator<Item = &mut [T]> {
    lengths.into_iter().map_while(move |length| all.split_off_mut(..length))
}

pub(crate) fn join<A: Send, B: Send>(work: f64, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    let (mut a, mut b, mut first, mut second) = (Some(a), Some(b), None, None);
    run_both(width(work), &mut || first = a.take().map(|a| a()), &mut || second = b.take().map(|b| b()));
    first.zip(second).expect("both sides have run")
}

/// The results in order, up to one that is not `good` and perhaps some after it.
fn map_while<T: Send, U: Send>(
    work: f64,
    items: impl IntoIterator<Item = T>,
    f: &(dyn Fn(T) -> U + Sync),
    good: fn(&U) -> bool,
) -> Vec<U> {
    let threads = width(work);
    let shared = threads > 1;
    let (mut slots, mut results) = (Vec::new(), Vec::new());
    for item in items {
        if shared {
            slots.push(Mutex::new((Some(item), None)));
            continue;
        }
        results.push(f(item));
        if !results.last().is_some_and(good) {
            break;
        }
    }
    if shared {
        run_all(threads, slots.len(), &|index| {
            let mut slot = slots[index].lock().unwrap_or_else(PoisonError::into_inner);
            slot.1 = slot.0.take().map(f);
            slot.1.as_ref().is_some_and(good)
        });
    }
    for slot in slots {
        results.extend(slot.into_inner().unwrap_or_else(PoisonError::into_inner).1);
    }
    results
}

/// Maps the items in order. `work` is for all of them.
pub(crate) fn map<T: Send, U: Send>(
    work: f64,
    items: impl IntoIterator<Item = T>,
    f: impl Fn(T) -> U + Sync + Send,
) -> Vec<U> {
    map_while(work, items, &f, |_| true)
}

pub(crate) fn for_each<T: Send>(work: f64, items: impl IntoIterator<Item = T>, f: impl Fn(T) + Sync + Send) {
    if width(work) > 1 { drop(map(work, items, f)) } else { items.into_iter().for_each(f) }
}

/// As [`for_each`], stopping at an error. Work that is not shared costs nothing extra.
#[inline]
pub(crate) fn try_for_each<T: Send>(
    work: f64,
    items: impl IntoIterator<Item = T>,
    f: impl Fn(T) -> Result<()> + Sync + Send,
) -> Result<()> {
    if width(work) > 1 { try_map(work, items, f).map(drop) } else { items.into_iter().try_for_each(f) }
}

/// As [`try_map`], for jobs of one size. While there is a job for every thread, a job is not shared out further.
pub(crate) fn try_map_equal<T: Sync, U: Send>(
    work: f64,
    items: &[T],
    f: impl Fn(usize, &T) -> Result<U> + Sync + Send,
) -> Result<Vec<U>> {
    let (threads, started) = (width(work), AtomicUsize::new(0));
    try_map(work, items.iter().enumerate(), |(index, item)| {
        let others_are_busy = started.fetch_add(1, Relaxed) < items.len() - items.len() % threads;
        if others_are_busy { alone(|| f(index, item)) } else { f(index, item) }
    })
}

/// Maps the items in batches of at most `size`, whole multiples of `grain` where possible, and joins the results. `lanes` batches
/// run side by side, and after each such round `done` is told how many items are finished. `work` is for one item.
///
/// A batch that has a thread to itself never waits for another between its stages.
pub(crate) fn try_map_batches<T: Sync, U: Send>(
    work: f64,
    items: &[T],
    Batches { size, grain, lanes }: Batches,
    f: impl Fn(&[T]) -> Result<Vec<U>> + Sync + Send,
    done: impl Fn(usize) -> Result<()>,
) -> Result<Vec<U>> {
    let mut results = Vec::with_capacity(items.len());
    for round in items.chunks(size * lanes) {
        let batches: Vec<&[T]> = round.chunks(round.len().div_ceil(lanes).next_multiple_of(grain)).collect();
        results.extend(try_map_equal(work * round.len() as f64, &batches, |_, batch| f(batch))?.into_iter().flatten());
        done(results.len())?;
    }
    Ok(results)
}

/// How [`try_map_batches`] cuts its items.
#[derive(Clone, Copy)]
pub(crate) struct Batches {
    pub(crate) size: usize,
    pub(crate) grain: usize,
    pub(crate) lanes: usize,
}

/// As [`map`], stopping at an error.
pub(crate) fn try_map<T: Send, U: Send>(
    work: f64,
    items: impl IntoIterator<Item = T>,
    f: impl Fn(T) -> Result<U> + Sync + Send,
) -> Result<Vec<U>> {
    let mut failure = Mutex::new(None);
    let keep_failure =
        |item| f(item).map_err(|error| *failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(error)).ok();
    let results = map_while(work, items, &keep_failure, Option::is_some);
    failure
        .get_mut()
        .unwrap_or_else(PoisonError::into_inner)
        .take()
        .map_or_else(|| Ok(results.into_iter().flatten().collect()), Err)
}
