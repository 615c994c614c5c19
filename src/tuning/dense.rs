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

/// PLUQ of order `n` modulo a word-size prime.
pub(crate) fn elimination_cost(n: usize) -> f64 {
    let n = n as f64;
    500.0 + n * (150.0 + n * (3.0 + n * GEMM_TERM / 3.0))
}

/// One entry of a packed matrix against one plane of a vector: in 32-bit words, and in bytes or 16-bit words.
pub(crate) const STREAM_WIDE_TERM: f64 = 0.055;
pub(crate) const STREAM_NARROW_TERM: f64 = 0.016;

/// A packed product takes as many vectors at a time as fit in this many bytes, half the second-level cache.
pub(crate) const STREAM_VECTOR_BYTES: usize = 1 << 18;

/// With more vectors than this, `dgemm` beats the packed product modulo a prime.
pub(crate) const STREAM_MAX_VECTORS: usize = 48;

/// Right-hand sides are lifted at most this many at a time.
pub(crate) const LIFTING_BATCH: usize = 256;

/// From this many right-hand sides, numeric refinement earns back its floating-point inverse.
pub(crate) const NUMERIC_MIN_COLUMNS: usize = 32;

/// From this order, simultaneous reconstruction saves more lifting than its lattice reductions cost.
pub(crate) const SIMULTANEOUS_MIN_ORDER: usize = 700;

/// Reconstruction is tried at precisions that grow by this factor.
pub(crate) const ATTEMPT_GROWTH: f64 = 1.3;

/// p-adic digits are assembled by a matrix product in blocks of this many, and by divide and conquer above.
pub(crate) const RADIX_BLOCK: usize = 128;

/// The widest first projection.
pub(crate) const FIRST_WIDTH: usize = 16;

/// Trial division for the moduli of modular Hermite forms stops here.
pub(crate) const SMOOTH_BOUND: u64 = 1 << 13;

/// Small factors are packed into moduli up to this size, at which products still reduce only every 128 terms.
pub(crate) const WORD_MODULUS: u64 = 1 << 24;

/// FLINT's determinant serves a matrix within one of these limits on the order and on the length of the entries.
pub(crate) const FLINT_DET_LIMITS: [(usize, u64); 3] = [(3, u64::MAX), (8, 2000), (16, 30)];

/// Up to this order a system goes to fraction-free elimination without an estimate, which would cost as much.
pub(crate) const FRACTION_FREE_ORDER: usize = 8;

/// A tall matrix first keeps this many combinations of its dependent rows. They miss a factor 2 once in 2¹⁶ times.
pub(crate) const TALL_EXTRA_ROWS: usize = 16;
