//! What the caller asks for, the running context that carries it, and what comes back.

mod choices;
pub(crate) mod entropy;
pub(crate) mod environment;
pub(crate) mod memory;
mod methods;
mod options;
mod outcome;
pub(crate) mod parallel;
pub(crate) mod pool;
mod run;
mod sharing;

pub use methods::{DetMethod, HermiteMethod, PolynomialMethod, RankMethod, SmithMethod, SolveMethod};
pub use options::{Options, Progress, Sides, Transforms};
pub use outcome::{Guarantee, Outcome, Report, Step};
pub(crate) use run::{MONTE_CARLO_BITS, Rng, Run};
