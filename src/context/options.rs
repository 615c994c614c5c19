//! The caller's choices, shared by every operation.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::methods::{DetMethod, HermiteMethod, PolynomialMethod, RankMethod, SmithMethod, SolveMethod};
use crate::tasks::Crew;

/// Where a computation has got to, as passed to the callback of [`Options::progress`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    pub(super) phase: &'static str,
    pub(super) fraction: Option<f64>,
}

impl Progress {
    /// The name of the current step, for people to read. The names may change between releases.
    pub fn phase(&self) -> &str {
        self.phase
    }

    /// How much of this step is done, from 0 to 1, where that is known.
    pub fn fraction(&self) -> Option<f64> {
        self.fraction
    }
}

/// Whether a Hermite or Smith form comes with its unimodular transforms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Transforms {
    /// The form alone.
    #[default]
    None,
    /// Transforms whose entries are made small by lattice reduction, where there is a choice.
    Reduced,
    /// Transforms without the cost of lattice reduction.
    Unreduced,
    /// Transforms that are reduced where that takes about a second or less, judged by their size alone.
    /// [`Outcome::reduction_skipped`](crate::Outcome::reduction_skipped) tells where it would have taken longer.
    Affordable,
}

/// Which of the transforms in `S = U·A·V` a Smith form comes with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sides {
    /// `U` and `V`.
    #[default]
    Both,
    /// `U` alone.
    Left,
    /// `V` alone.
    Right,
}

type Callback = dyn Fn(Progress) + Send + Sync;
type Warning = dyn Fn(&str) + Send + Sync;

/// Options for any operation. Each operation reads those that concern it.
///
/// ```
/// use unimod::{DetMethod, IntMatrix, Options};
///
/// let options = Options::new().threads(2).seed(7).det_method(DetMethod::AbbottFieker);
/// let det = IntMatrix::from_rows([[3, -5, 7], [1, 1, -7], [1, 9, 5]])?.det_with(&options)?;
/// assert_eq!(*det.value(), 320);
/// # Ok::<(), unimod::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Options {
    pub(crate) threads: usize,
    pub(crate) seed: Option<u64>,
    pub(crate) monte_carlo: bool,
    pub(crate) memory_limit: Option<u64>,
    pub(crate) progress: Option<Arc<Callback>>,
    pub(crate) cancel: Option<Arc<AtomicBool>>,
    pub(crate) transforms: Transforms,
    pub(crate) sides: Sides,
    pub(crate) column_style: bool,
    pub(crate) det_method: DetMethod,
    pub(crate) solve_method: SolveMethod,
    pub(crate) hermite_method: HermiteMethod,
    pub(crate) smith_method: SmithMethod,
    pub(crate) rank_method: RankMethod,
    pub(crate) polynomial_method: PolynomialMethod,
    pub(crate) checkpoint: Option<Arc<Path>>,
    pub(super) warning: Option<Arc<Warning>>,
    /// The other ranks, if the call is shared.
    pub(crate) crew: Option<Arc<Crew>>,
    /// Tests set these three: the checkpoint's interval, that even the least work is shared and kept, and that ranks divide the
    /// primes of any lifting of long entries.
    pub(crate) checkpoint_interval: Option<Duration>,
    pub(crate) moves_all_work: bool,
    pub(crate) divides_every_lifting: bool,
    pub(super) unreported: bool,
}

impl Options {
    /// Certified results, automatic methods, and every core.
    pub fn new() -> Self {
        Self::default()
    }

    /// The defaults, for a call that drops the report. Keeping one would double the time of a tiny matrix.
    pub(crate) fn unreported() -> Self {
        Self { unreported: true, ..Self::default() }
    }

    /// Runs on this many threads, at most 1024. With 0, the default, it runs in the caller's rayon pool,
    /// or else in the global one. With 1 it runs on the calling thread.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Seeds the random choices. The same seed gives the same output at any thread count. Without one they are
    /// those of seed 0, except under [`monte_carlo`](Self::monte_carlo).
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Allows a result that is right with high probability, where that is faster than a proof.
    /// [`Outcome::guarantee`](crate::Outcome::guarantee) tells which was returned. The probability is over random
    /// bits from the operating system. With a [`seed`](Self::seed), it holds for input chosen without knowledge of that.
    pub fn monte_carlo(self, monte_carlo: bool) -> Self {
        Self { monte_carlo, ..self }
    }

    /// Refuses a job whose estimated memory passes this many bytes. The default is what the machine,
    /// the process's cgroup and its resource limits allow.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Calls `callback` as the computation advances, from any of its threads. It should return quickly.
    pub fn progress(self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(callback)), ..self }
    }

    /// Stops with [`Error::Cancelled`](crate::Error::Cancelled) soon after `flag` becomes true.
    pub fn cancel(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    #[inline]
    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(|flag| flag.load(Relaxed))
    }

    /// Keeps finished work in this folder, and the state of long loops about once a minute. The same call on the same input
    /// then takes up from there, with any number of threads or ranks.
    ///
    /// The folder is made if need be, and stays when the call ends. It serves one job: a call with other input or options,
    /// threads and memory aside, fails with [`Error::InvalidArgument`](crate::Error::InvalidArgument) and changes nothing.
    /// A damaged record or a full disk earns a [warning](Self::warning), and the call goes on.
    ///
    /// ```
    /// use unimod::{IntMatrix, Options};
    ///
    /// let folder = tempfile::tempdir()?;
    /// let options = Options::new().checkpoint(folder.path()).warning(|text| eprintln!("{text}"));
    /// let a = IntMatrix::from_rows([[3, -5, 7], [1, 1, -7], [1, 9, 5]])?;
    /// assert_eq!(*a.det_with(&options)?.value(), 320);
    /// assert!(a.transpose().det_with(&options).is_err());
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn checkpoint(self, folder: impl AsRef<Path>) -> Self {
        Self { checkpoint: Some(folder.as_ref().into()), ..self }
    }

    /// For a call that is only a part of the job whose checkpoint it would be.
    pub(crate) fn without_checkpoint(self) -> Self {
        Self { checkpoint: None, ..self }
    }

    /// Calls `callback`, from any thread, with a sentence about trouble that does not stop the computation.
    pub fn warning(self, callback: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { warning: Some(Arc::new(callback)), ..self }
    }

    pub(crate) fn warn(&self, text: &str) {
        if let Some(callback) = &self.warning {
            callback(text);
        }
    }

    /// Asks for the transforms of a Hermite or Smith form.
    pub fn transforms(self, transforms: Transforms) -> Self {
        Self { transforms, ..self }
    }

    /// Chooses which [transforms](Self::transforms) of a Smith form are computed. One alone can cost far less than both.
    pub fn sides(self, sides: Sides) -> Self {
        Self { sides, ..self }
    }

    /// Asks for the column-style Hermite form `H = A·U`, the transpose of the row form of `Aᵀ`.
    pub fn column_style(self, column_style: bool) -> Self {
        Self { column_style, ..self }
    }

    /// Forces a method for determinants.
    pub fn det_method(self, det_method: DetMethod) -> Self {
        Self { det_method, ..self }
    }

    /// Forces a method for linear systems.
    pub fn solve_method(self, solve_method: SolveMethod) -> Self {
        Self { solve_method, ..self }
    }

    /// Forces a method for Hermite forms.
    pub fn hermite_method(self, hermite_method: HermiteMethod) -> Self {
        Self { hermite_method, ..self }
    }

    /// Forces a method for Smith forms.
    pub fn smith_method(self, smith_method: SmithMethod) -> Self {
        Self { smith_method, ..self }
    }

    /// Forces a method for ranks.
    pub fn rank_method(self, rank_method: RankMethod) -> Self {
        Self { rank_method, ..self }
    }

    /// Forces a method for minimal and characteristic polynomials.
    pub fn polynomial_method(self, polynomial_method: PolynomialMethod) -> Self {
        Self { polynomial_method, ..self }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("threads", &self.threads)
            .field("seed", &self.seed)
            .field("monte_carlo", &self.monte_carlo)
            .field("memory_limit", &self.memory_limit)
            .field("transforms", &self.transforms)
            .field("sides", &self.sides)
            .field("column_style", &self.column_style)
            .field("checkpoint", &self.checkpoint)
            .finish_non_exhaustive()
    }
}
