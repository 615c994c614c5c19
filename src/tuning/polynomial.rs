//! Thresholds and costs of the characteristic and minimal polynomials.

use super::GEMM_TERM;

/// Up to this order the traces of exact powers beat remaindering. At order 5 they take a third of its time with
/// 8-bit entries, and a fifth with 950-bit ones; they grow as `n⁴`.
pub(crate) const TRACES_MAX_ORDER: usize = 7;

/// From this order block Wiedemann beats LU-Krylov, given the length of the entries or residues. With 8 bits it takes
/// 0.8 of the time at order 24 and 0.3 at order 100. It takes 1.5 times as long with 950-bit entries at order 64, and
/// modulo a 61-bit prime at order 200.
pub(crate) fn block_min_order(bits: u64) -> usize {
    if bits <= 48 { 32 } else { 200 }
}

/// A Krylov chain is first eliminated at this length, which one panel holds.
pub(crate) const FIRST_CHAIN_LENGTH: usize = 15;

/// A polynomial is evaluated on this many columns at a time, at which `dgemm` is near its full rate.
pub(crate) const EVALUATION_COLUMNS: usize = 256;

/// The same for a sparse matrix, where a row of the block fills two cache lines.
pub(crate) const SPARSE_EVALUATION_COLUMNS: usize = 16;

/// The diagonal of a congruence keeps this many bits, so that rounding it disturbs no more than the float error does.
pub(crate) const CONGRUENCE_BITS: f64 = 30.0;

/// The peak memory of a congruence for each entry: five matrices of words, and one of long integers.
pub(crate) const CONGRUENCE_BYTES: f64 = 160.0;

/// The block widths to try. The first balances the exact sequence, whose time falls as `1/k`, against the primes,
/// whose time grows as `k`: at order 500, 12 beats 8 and 16 by 15%. The second is for more invariant factors, and
/// still beats elimination.
pub(crate) fn block_widths(order: usize, stored: usize) -> Vec<usize> {
    let (n, rounded) = (order as f64, |width: f64| 4 * (width / 4.0).round().max(2.0) as usize);
    let mut widths = vec![rounded(0.55 * n.min(8.0 * stored as f64 / n).sqrt()), rounded(n.powf(0.6))];
    widths.dedup();
    widths
}

/// Block Wiedemann modulo one prime, given the sequence.
pub(crate) fn block_cost(order: usize, width: usize) -> f64 {
    let (n, k) = (order as f64, width as f64);
    n * (n * (0.5 + 0.25 * k) + 0.1 * k * k * k)
}

/// LU-Krylov modulo one prime.
pub(crate) fn elimination_cost(order: usize) -> f64 {
    (order as f64).powi(2) * (30.0 + 0.2 * order as f64)
}

/// An exact product of a dense matrix and some columns, for a result of this length.
pub(crate) fn dense_product_cost(order: usize, cols: usize, bits: f64) -> f64 {
    order as f64 * cols as f64 * (1.0 + bits / 24.0) * (12.0 + GEMM_TERM * order as f64)
}

/// The best number of baby steps, a power of two, for a polynomial of this length on these columns; and the time.
pub(crate) fn baby_steps(order: usize, length: usize, cols: usize) -> (usize, f64) {
    // A product with few columns is bound by packing the square factor, which costs as much as 12 columns.
    let (n, width) = (order as f64, if cols == 0 { 0.0 } else { cols as f64 + 12.0 });
    let columns = |steps: usize| n * f64::from(steps.ilog2()) + width * (steps + length.div_ceil(steps) - 2) as f64;
    let steps = (0..=length.ilog2()).map(|j| 1 << j).min_by(|&s, &t| columns(s).total_cmp(&columns(t))).unwrap_or(1);
    (steps, GEMM_TERM * n * n * (columns(steps) + 20.0))
}
