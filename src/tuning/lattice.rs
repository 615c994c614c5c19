//! Thresholds and costs of integer elimination and lattice reduction.
//!
//! Where a kernel leaves a choice of basis or transform, these decide which one is returned. They depend on the input
//! alone, never on the machine or the threads.

/// Up to this many rows or columns, Kannan–Bachem elimination beats projection. Timed on random input on a busy
/// machine, they cross near order 20 at 8 bits, 26 at 64 bits and 13 from 1000 bits. With 200 columns they cross
/// near 14 rows, and with 200 rows elimination still leads at 32 columns.
pub(crate) fn elimination_order((rows, cols): (usize, usize), bits: u64) -> usize {
    match bits {
        257.. => 12,
        _ if cols > 2 * rows => 12,
        _ if rows > 2 * cols => 32,
        _ => 20,
    }
}

/// Elimination on words is tried if at most one in this many entries below the diagonal is nonzero. On random sparse,
/// triangular and boundary matrices it was at least twice as fast as projection when it finished, and cost under a
/// fifth of projection's time when it gave up. The density itself is an estimate.
pub(crate) const WORD_ELIMINATION_SPARSITY: usize = 4;

/// The entries that it may touch: about as many as a dense elimination modulo a prime would.
pub(crate) fn word_budget((rows, cols): (usize, usize), with_transform: bool) -> usize {
    let width = cols + if with_transform { rows } else { 0 };
    rows.saturating_mul(width).saturating_mul(rows.min(cols)) / 2
}

/// The bits that one floating-point pass of LLL takes in. A pass sees 44, and a reduced basis needs more of them for
/// its own slope as its order grows. With this, knapsack lattices of order up to 400 were reduced in doubles alone.
pub(crate) fn feeding_bits(order: usize) -> i64 {
    (34 - order as i64 / 16).max(10)
}

/// The most numbers that an extended gcd combines, beyond those that lower the gcd. Reducing 50 numbers of
/// 1000 bits takes 0.06 s, and the time grows with the cube of their count.
pub(crate) const GCD_TERMS: usize = 64;

/// Whether to reduce, unasked, a Hermite basis of `order` vectors with `width` entries of up to `bits` bits. On knapsack
/// lattices of order 100 to 400 a unit of this measure takes 0.1 to 0.15 ns, so the limit is about four seconds.
pub(crate) fn reduction_is_affordable(order: usize, width: usize, bits: u64) -> bool {
    (order as f64).powi(2) * (order + width) as f64 * (bits as f64 + 32.0) <= 3e10
}
