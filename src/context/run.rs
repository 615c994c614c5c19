//! The running context: options, threads, randomness, checkpoints and the report.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use rand::SeedableRng;

use super::{Guarantee, Options, Outcome, Progress, Report, Step, entropy, environment, memory, pool};
use crate::error::{Error, Result};
use crate::tasks::{Crew, Encode, Store, digest};
use crate::tuning::tasks::LEAST_MOVED_WORK;

pub(crate) type Rng = rand_chacha::ChaCha8Rng;

/// Each Monte Carlo step aims at an error probability below 2 to the minus this.
pub(crate) const MONTE_CARLO_BITS: u32 = 64;

/// The report keeps this many steps, so that a long loop cannot fill the memory.
const MAX_STEPS: usize = 2000;

/// One computation. Every algorithm takes it as its last argument.
pub(crate) struct Run<'a> {
    pub(crate) options: &'a Options,
    streams: AtomicU64,
    /// The key of an unseeded Monte Carlo run, drawn when first wanted.
    fresh_key: OnceLock<[u8; 32]>,
    stray_workers: u64,
    log: Mutex<Log>,
    store: Option<&'a Store>,
    /// The run whose tasks this one does, and which keeps the report.
    parent: Option<&'a Run<'a>>,
    /// Other work, which has a turn at each checkpoint.
    beside: Option<&'a (dyn Fn() -> Result<()> + Sync)>,
}

#[derive(Default)]
struct Log {
    steps: Vec<Step>,
    phases: Vec<&'static str>,
    error_bound: Option<f64>,
    reduction_skipped: bool,
}

impl<'a> Run<'a> {
    pub(crate) fn new(options: &'a Options) -> Self {
        Self {
            options,
            streams: AtomicU64::new(0),
            fresh_key: OnceLock::new(),
            stray_workers: environment::stray_workers(),
            log: Mutex::default(),
            store: None,
            parent: None,
            beside: None,
        }
    }

    /// As [`Self::execute`], for a job that can have a checkpoint. `input` is a name for the operation, and its arguments.
    #[inline]
    pub(crate) fn job<T: Send>(
        options: &Options,
        input: &dyn Encode,
        words: usize,
        job: impl FnOnce(&Run<'_>) -> Result<T> + Send,
    ) -> Result<Outcome<T>> {
        Self::execute_on(options, Some(input), words, job)
    }

    /// Runs a public operation on input of about `words` machine words: checks the environment, enters
    /// the thread pool unless the job is small, and turns a panic into an error.
    #[inline]
    pub(crate) fn execute<T: Send>(
        options: &Options,
        words: usize,
        job: impl FnOnce(&Run<'_>) -> Result<T> + Send,
    ) -> Result<Outcome<T>> {
        Self::execute_on(options, None, words, job)
    }

    fn execute_on<T: Send>(
        options: &Options,
        input: Option<&dyn Encode>,
        words: usize,
        job: impl FnOnce(&Run<'_>) -> Result<T> + Send,
    ) -> Result<Outcome<T>> {
        let (mut job, mut value) = (Some(job), None);
        let mut erased = |run: &Run<'_>| job.take().map(|job| job(run)).transpose().map(|result| value = result);
        let (guarantee, report) = Self::execute_erased(options, input, words, &mut erased)?;
        Ok(Outcome { value: value.ok_or_else(|| Error::internal("the job did not run"))?, guarantee, report })
    }

    /// The part of [`Self::execute`] that is compiled once.
    fn execute_erased(
        options: &Options,
        input: Option<&dyn Encode>,
        words: usize,
        job: &mut (dyn FnMut(&Run<'_>) -> Result<()> + Send),
    ) -> Result<(Guarantee, Report)> {
        let open = |(folder, input)| Store::open(folder, digest(&(input, options)), options).map(Box::new);
        let store = options.checkpoint.as_deref().zip(input).map(open).transpose()?;
        let run = Run { store: store.as_deref(), ..Run::new(options) };
        run.checkpoint()?;
        environment::check_rounding()?;
        environment::check_blas()?;
        let placed = || pool::enter(options.threads, words, &mut || job(&run));
        catch_unwind(AssertUnwindSafe(placed)).unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(Error::internal(text.unwrap_or("a panic")))
        })?;
        run.check_workers()?;
        if let Some(store) = run.store {
            run.step("checkpoint").note(format_args!("{} records taken up", store.taken_up()));
        }
        let Log { steps, error_bound, reduction_skipped, .. } =
            run.log.into_inner().unwrap_or_else(PoisonError::into_inner);
        let guarantee = error_bound.map_or(Guarantee::Certified, |error_bound| Guarantee::MonteCarlo { error_bound });
        Ok((guarantee, Report { steps, reduction_skipped }))
    }

    #[inline]
    fn check_workers(&self) -> Result<()> {
        if environment::stray_workers() == self.stray_workers { Ok(()) } else { Err(environment::wrong_rounding()) }
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.parent.map_or_else(|| self.log.lock().unwrap_or_else(PoisonError::into_inner), Self::log)
    }

    /// Fails if the caller has cancelled, or a thread has rounded wrongly. It costs three loads.
    #[inline]
    pub(crate) fn checkpoint(&self) -> Result<()> {
        self.check_workers()?;
        if self.options.is_cancelled() { Err(Error::Cancelled) } else { self.beside.map_or(Ok(()), |turn| turn()) }
    }

    /// Does `work`, which must draw no random numbers, as a task. At its checkpoints it gives a `turn` to other work that mostly
    /// waits, and so needs no thread of its own.
    pub(crate) fn interleaved<T>(
        &self,
        work: impl FnOnce(&Run<'_>) -> T,
        turn: impl FnMut() -> Result<()> + Send,
    ) -> T {
        let turn = Mutex::new(turn);
        let beside = || turn.try_lock().map_or(Ok(()), |mut turn| turn());
        work(&Run { beside: Some(&beside), ..self.task(self.options, self.store) })
    }

    /// A checkpoint that also tells the caller how much of the current step is done.
    pub(crate) fn progress(&self, done: usize, total: usize) -> Result<()> {
        if let Some(callback) = &self.options.progress {
            let phase = self.log().phases.last().copied().unwrap_or("working");
            callback(Progress { phase, fraction: Some((done as f64 / total.max(1) as f64).min(1.0)) });
        }
        self.checkpoint()
    }

    /// Opens a step of the report, which lasts until the result is dropped.
    pub(crate) fn step(&self, name: &'static str) -> OpenStep<'_> {
        if self.options.unreported {
            return OpenStep { run: self, index: 0, start: None };
        }
        let mut log = self.log();
        let (index, depth) = (log.steps.len(), log.phases.len());
        if index < MAX_STEPS {
            log.steps.push(Step { name, detail: String::new(), depth, time: Default::default() });
        }
        log.phases.push(name);
        drop(log);
        if let Some(callback) = &self.options.progress {
            callback(Progress { phase: name, fraction: None });
        }
        OpenStep { run: self, index, start: Some(Instant::now()) }
    }

    /// Refuses to go on if the job would now hold about `bytes` at once, and that passes the limit.
    pub(crate) fn reserve(&self, bytes: f64) -> Result<()> {
        memory::check(bytes, self.options.memory_limit)
    }

    /// A fresh random stream, independent of all that came before. Monte Carlo bounds rest on these, so where one may be
    /// given and the caller has chosen no seed, they come from the operating system.
    pub(crate) fn rng(&self) -> Rng {
        let mut rng = match self.options.seed {
            None if self.options.monte_carlo => Rng::from_seed(match self.store {
                Some(store) => store.plan.random_key,
                None => *self.fresh_key.get_or_init(entropy::fresh_key),
            }),
            _ => self.seeded(),
        };
        rng.set_stream(self.streams.fetch_add(1, Relaxed));
        rng
    }

    /// A random stream that depends on the seed and `tag` alone. Choices that show in the output use
    /// this, since the number of earlier streams can depend on rounding, and so on the thread count.
    pub(crate) fn fixed_rng(&self, tag: u32) -> Rng {
        let mut rng = self.seeded();
        rng.set_stream(!u64::from(tag));
        rng
    }

    fn seeded(&self) -> Rng {
        Rng::seed_from_u64(self.options.seed.unwrap_or(0))
    }

    /// Records that a result is left long because lattice reduction is not affordable.
    pub(crate) fn skip_reduction(&self) {
        self.log().reduction_skipped = true;
    }

    /// Records that the result rests on a step which fails with at most this probability.
    pub(crate) fn admit_error(&self, probability: f64) {
        let mut log = self.log();
        log.error_bound = Some((log.error_bound.unwrap_or(0.0) + probability).next_up());
    }
}

/// What [`crate::tasks`] needs of a run.
impl<'a> Run<'a> {
    pub(crate) fn store(&self) -> Option<&'a Store> {
        self.store
    }

    pub(crate) fn crew(&self) -> Option<&Arc<Crew>> {
        self.options.crew.as_ref()
    }

    /// The number of ranks for the cost model. A resumed job keeps that of its first start, and so its methods.
    #[inline]
    pub(crate) fn ranks(&self) -> usize {
        match self.store {
            _ if self.is_task() => 1,
            Some(store) => store.plan.ranks,
            None => self.crew().map_or(1, |crew| crew.ranks),
        }
    }

    /// Whether there are other ranks or a checkpoint, and work of this many nanoseconds repays them.
    #[inline]
    pub(crate) fn is_worth_moving(&self, work: f64) -> bool {
        (self.store.is_some() || self.crew().is_some()) && (work >= LEAST_MOVED_WORK || self.options.moves_all_work)
    }

    pub(crate) fn is_task(&self) -> bool {
        self.parent.is_some()
    }

    /// The first of a series of random streams, for work that may be skipped. Later streams then do not depend on whether
    /// it was.
    pub(crate) fn fork(&self) -> u64 {
        series(self.streams.fetch_add(1, Relaxed))
    }

    /// Does the task of one prime. Under a checkpoint its random streams follow from the prime, and not from the order in
    /// which threads draw, so that it meets its own saved states again.
    pub(crate) fn for_prime<T>(&self, prime: u32, work: impl FnOnce(&Run<'_>) -> T) -> T {
        if self.store.is_some() { self.as_tasks(series(!u64::from(prime)), [0.0, 1.0], work) } else { work(self) }
    }

    /// Does tasks for rank 0, whose loops keep their states in this store.
    pub(crate) fn with_store<T>(&self, store: Option<&Store>, work: impl FnOnce(&Run<'_>) -> T) -> T {
        work(&self.task(self.options, store))
    }

    fn task<'t>(&'t self, options: &'t Options, store: Option<&'t Store>) -> Run<'t> {
        Run { stray_workers: self.stray_workers, store, parent: Some(self), ..Run::new(options) }
    }

    /// Does work that another rank or an earlier process might have done in its place: with these streams, with no other
    /// ranks, and with no leave for Monte Carlo. Its progress goes from one fraction of the step to the other.
    pub(crate) fn as_tasks<T>(&self, streams: u64, [from, to]: [f64; 2], work: impl FnOnce(&Run<'_>) -> T) -> T {
        let mut options = self.options.clone().monte_carlo(false);
        options.crew = None;
        if let Some(callback) = self.options.progress.clone() {
            let placed = move |fraction: f64| from + (to - from) * fraction;
            options = options.progress(move |own| callback(Progress { fraction: own.fraction.map(placed), ..own }));
        }
        work(&Run { streams: AtomicU64::new(streams), ..self.task(&options, self.store) })
    }
}

/// The first stream of the series with this number. Multiplying by 2⁶⁴ over the golden ratio keeps the series far apart.
fn series(number: u64) -> u64 {
    (number + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 2
}

/// A step in progress.
#[must_use]
pub(crate) struct OpenStep<'a> {
    run: &'a Run<'a>,
    index: usize,
    /// `None` if no report is kept.
    start: Option<Instant>,
}

impl OpenStep<'_> {
    /// Says what the step found.
    pub(crate) fn note(&self, detail: impl Display) {
        if self.start.is_some()
            && let Some(step) = self.run.log().steps.get_mut(self.index)
        {
            step.detail = detail.to_string();
        }
    }
}

impl Drop for OpenStep<'_> {
    fn drop(&mut self) {
        let Some(start) = self.start else { return };
        let mut log = self.run.log();
        log.phases.pop();
        if let Some(step) = log.steps.get_mut(self.index) {
            step.time = start.elapsed();
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn other_work_has_a_turn_at_each_checkpoint_and_its_error_ends_both() {
        let (options, mut turns) = (Options::new(), 0);
        let run = Run::new(&options);
        let turn = || {
            turns += 1;
            if turns < 3 { run.checkpoint() } else { Err(Error::Cancelled) }
        };
        let passed = run.interleaved(|run| (0..9).take_while(|_| run.checkpoint().is_ok()).count(), turn);
        assert_eq!((passed, turns), (2, 3));
    }

    #[test]
    fn only_an_unseeded_monte_carlo_run_draws_from_the_system() {
        let repeats = |options: Options, stream: fn(&Run<'_>) -> Rng| {
            let draw = || stream(&Run::new(&options)).random::<u128>();
            draw() == draw()
        };
        let monte_carlo = Options::new().monte_carlo(true);
        assert!(!repeats(monte_carlo.clone(), |run| run.rng()));
        assert!(repeats(monte_carlo.clone(), |run| run.fixed_rng(1)));
        assert!(repeats(monte_carlo.seed(0), |run| run.rng()));
        assert!(repeats(Options::new(), |run| run.rng()));
    }
}
