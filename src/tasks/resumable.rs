//! A long loop that a checkpoint can take up again.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::{Decode, Digest, Encode, Store, decoded, digest};
use crate::context::{Run, parallel};
use crate::error::Result;
use crate::tuning::tasks::TIME_BETWEEN_SAVES;

/// The result of `compute`, which may be in the checkpoint. `input` starts with a name, as a [`Job`](super::Job) has, and
/// holds all that the loop's state and result depend on. The loop runs without leave for Monte Carlo.
pub(crate) fn resumable<T: Encode + Decode>(
    input: &dyn Encode,
    work: f64,
    run: &Run<'_>,
    compute: impl FnOnce(&mut Keeper<'_>, &Run<'_>) -> Result<T>,
) -> Result<T> {
    let Some(store) = run.store().filter(|_| run.is_worth_moving(work)) else {
        return compute(&mut Keeper::default(), run);
    };
    kept(store, digest(input), run.fork(), run, compute)
}

/// Whether there is a checkpoint, and this work would last one of its intervals. Dense work that is any shorter would spend
/// more than a hundredth of its time on the digest of its matrix.
#[inline]
pub(crate) fn is_long(work: f64, run: &Run<'_>) -> bool {
    let outlasts = |store: &Store| work / parallel::width(work) as f64 >= store.interval().as_nanos() as f64;
    run.store().is_some_and(outlasts) && run.is_worth_moving(work)
}

/// The result of a step that is kept if it [is long](is_long). That depends on the threads, so the step takes none of the
/// caller's random streams.
pub(crate) fn if_long<T: Encode + Decode>(
    input: &dyn Encode,
    work: f64,
    run: &Run<'_>,
    compute: impl FnOnce(&Run<'_>) -> Result<T>,
) -> Result<T> {
    match run.store().filter(|_| is_long(work, run)) {
        Some(store) => kept(store, digest(input), 0, run, |_, run| compute(run)),
        None => compute(run),
    }
}

/// The state at which `step` breaks. If the work [is long](is_long), the states on the way are kept too. They depend on the
/// first one and on `input` alone.
pub(crate) fn stepwise<S: Encode + Decode>(
    input: &dyn Encode,
    start: S,
    work: f64,
    run: &Run<'_>,
    mut step: impl FnMut(S, &Run<'_>) -> Result<ControlFlow<S, S>>,
) -> Result<S> {
    let keeping = run.store().filter(|_| is_long(work, run)).map(|store| (store, digest(&(input, &start))));
    let compute = |keeper: &mut Keeper<'_>, run: &Run<'_>| {
        let mut state = keeper.restore().unwrap_or(start);
        loop {
            match step(state, run)? {
                ControlFlow::Break(last) => return Ok(last),
                ControlFlow::Continue(next) => state = next,
            }
            keeper.offer(&state);
        }
    };
    match keeping {
        Some((store, key)) => kept(store, key, 0, run, compute),
        None => compute(&mut Keeper::default(), run),
    }
}

/// Takes the result under this key from the store, or computes it with these random streams and offers it.
fn kept<T: Encode + Decode>(
    store: &Store,
    key: Digest,
    streams: u64,
    run: &Run<'_>,
    compute: impl FnOnce(&mut Keeper<'_>, &Run<'_>) -> Result<T>,
) -> Result<T> {
    if let Some(result) = store.records(&key).find_map(|record| decoded(&record)) {
        return Ok(result);
    }
    let state_key = digest(&("state", key));
    let start = Instant::now();
    let saving = Saving { store, key: state_key, since: start, pause: store.interval() };
    let result = run.as_tasks(streams, [0.0, 1.0], |run| compute(&mut Keeper(Some(saving)), run))?;
    // A task's result is kept with its list, but only once its round is over.
    let took = start.elapsed();
    if !run.is_task() {
        store.offer(&key, &result, took);
    } else if took >= store.interval() && store.is_cheap(&result, took) {
        store.add(&key, &result);
    }
    store.drop_state(&state_key);
    Ok(result)
}

/// Keeps the state of one loop, if there is a checkpoint.
#[derive(Default)]
pub(crate) struct Keeper<'a>(Option<Saving<'a>>);

struct Saving<'a> {
    store: &'a Store,
    key: Digest,
    /// The next state is due this long after then.
    since: Instant,
    pause: Duration,
}

impl Keeper<'_> {
    /// Whether states are ever saved.
    pub(crate) fn is_active(&self) -> bool {
        self.0.is_some()
    }

    /// The state that an earlier process saved last.
    pub(crate) fn restore<S: Decode>(&self) -> Option<S> {
        let Saving { store, key, .. } = self.0.as_ref()?;
        store.records(key).find_map(|record| decoded(&record))
    }

    #[inline]
    pub(crate) fn is_due(&self) -> bool {
        self.0.as_ref().is_some_and(|saving| saving.since.elapsed() >= saving.pause)
    }

    /// Saves the state if that is due.
    #[inline]
    pub(crate) fn offer(&mut self, state: &dyn Encode) {
        let is_due = self.is_due();
        if let Some(saving) = self.0.as_mut().filter(|_| is_due) {
            saving.save(state);
        }
    }
}

impl Saving<'_> {
    fn save(&mut self, state: &dyn Encode) {
        let start = Instant::now();
        self.store.save_state(&self.key, state);
        self.since = Instant::now();
        if !self.store.has_chosen_interval() {
            self.pause = self.store.interval().max(start.elapsed() * TIME_BETWEEN_SAVES);
        }
    }
}
