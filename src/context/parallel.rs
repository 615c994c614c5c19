//! Sharing work between threads, only when there is enough of it. `work` is in nanoseconds, roughly.

use rayon::prelude::*;

use crate::tuning::PARALLEL_GRAIN;

/// The number of threads that `work` is worth. It is 1 outside a pool, where small jobs run.
pub(crate) fn width(work: f64) -> usize {
    if work < 2.0 * PARALLEL_GRAIN || rayon::current_thread_index().is_none() {
        return 1;
    }
    rayon::current_num_threads().min((work / PARALLEL_GRAIN) as usize)
}

pub(crate) fn join<A: Send, B: Send>(work: f64, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    if width(work) > 1 { rayon::join(a, b) } else { (a(), b()) }
}

/// Maps the items in order. `work` is for all of them.
pub(crate) fn map<T: Send, U: Send>(
    work: f64,
    items: impl IntoIterator<Item = T>,
    f: impl Fn(T) -> U + Sync + Send,
) -> Vec<U> {
    if width(work) == 1 {
        return items.into_iter().map(f).collect();
    }
    items.into_iter().collect::<Vec<_>>().into_par_iter().map(f).collect()
}

pub(crate) fn for_each<T: Send>(work: f64, items: impl IntoIterator<Item = T>, f: impl Fn(T) + Sync + Send) {
    map(work, items, f);
}

/// As [`map`], stopping at an error.
pub(crate) fn try_map<T: Send, U: Send>(
    work: f64,
    items: impl IntoIterator<Item = T>,
    f: impl Fn(T) -> crate::Result<U> + Sync + Send,
) -> crate::Result<Vec<U>> {
    if width(work) == 1 {
        return items.into_iter().map(f).collect();
    }
    items.into_iter().collect::<Vec<_>>().into_par_iter().map(f).collect()
}
