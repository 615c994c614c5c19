//! Thresholds and costs of the dense algorithms.

/// The least work worth a thread of its own: about ten times the cost of handing it over.
pub(crate) const PARALLEL_GRAIN: f64 = 20e3;

/// Input of fewer words runs on the calling thread: entering a pool takes 10 to 50 µs.
pub(crate) const POOL_MIN_WORDS: usize = 2500;
