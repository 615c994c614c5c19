//! Thresholds and costs of reading and writing.

/// Input with a smaller share of nonzero entries is kept sparse. The sparse operations turn dense themselves
/// when the fill calls for it, so this only has to spare dense input their set-up.
pub(crate) const SPARSE_INPUT_DENSITY: f64 = 0.1;

/// Input with fewer cells stays dense: it takes under 8 kB either way.
pub(crate) const SPARSE_INPUT_MIN_CELLS: f64 = 1000.0;

/// The cost of a decimal digit of a long entry, in either direction. It only decides whether to use threads.
pub(crate) const DIGIT_COST: f64 = 2.0;
