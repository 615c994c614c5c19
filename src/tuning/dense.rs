//! Thresholds and costs of the dense algorithms.

/// The least work worth a thread of its own: about ten times the cost of handing it over.
pub(crate) const PARALLEL_GRAIN: f64 = 20e3;

/// Input of fewer words runs on the calling thread: entering a pool takes 10 to 50 µs.
pub(crate) const POOL_MIN_WORDS: usize = 2500;

/// The longest that one BLAS call may keep a cancellation waiting.
pub(crate) const LONGEST_UNCHECKED: f64 = 300e6;

/// One multiply-add of a large `dgemm`.
pub(crate) const GEMM_TERM: f64 = 0.048;

/// Elimination leaves BLAS for vector loops at this many columns.
pub(crate) const PANEL_WIDTH: usize = 16;

/// Triangular solves leave BLAS for vector loops at this many rows.
pub(crate) const TRIANGULAR_LEAF: usize = 16;

/// Residue conversions work on this many numbers at a time, which keeps their digits in the second-level cache.
pub(crate) const CONVERSION_BLOCK: usize = 256;

/// Work in batches holds about this many floats, which keeps them in the last-level cache.
pub(crate) const BATCH_ENTRIES: usize = 1 << 20;

/// One multiply-add of [`Integer`](crate::Integer)s of these lengths: GMP's schoolbook rate, then Toom's exponent.
pub(crate) fn big_product(bits_a: f64, bits_b: f64) -> f64 {
    if bits_a + bits_b < 56.0 {
        return 1.5;
    }
    let (short, long) = (bits_a.min(bits_b) / 64.0 + 1.0, bits_a.max(bits_b) / 64.0 + 1.0);
    15.0 + 0.55 * long * short.min(5.0 * short.sqrt()).min(50.0 * short.log2().max(1.0))
}
