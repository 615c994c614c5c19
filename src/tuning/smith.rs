//! Thresholds and costs of the Smith form.

use super::{GEMM_TERM, big_product};

/// Prime powers are packed into moduli up to this, for which `dgemm` sums 256 products between reductions.
pub(crate) const PACKED_MODULUS: u32 = 11_863_000;

/// Trial division never goes past this.
pub(crate) const TRIAL_LIMIT: usize = 1 << 16;

/// From this many entries on, the threads share each elimination instead of taking a modulus each.
pub(crate) const SHARED_ELIMINATION: usize = 1 << 22;

/// A product of wrapping words takes square blocks of this order, which fit the second-level cache.
pub(crate) const WRAPPING_BLOCK: usize = 256;

/// One multiply-add in a product of wrapping words of this many bytes.
pub(crate) fn wrapping_term(bytes: usize) -> f64 {
    if bytes < 8 { 0.008 * bytes as f64 } else { 0.2 }
}

/// The first modulus of a local form has at most this many bits: the most that its fastest ring holds.
pub(crate) fn first_local_bits(at_two: bool) -> f64 {
    if at_two { 16.0 } else { 23.5 }
}

/// The smooth part of a modulus has the primes below this. With a trial for every few entries of the matrix, the
/// search costs less than reducing the matrix once.
pub(crate) fn trial_bound((rows, cols): (usize, usize)) -> u32 {
    (rows * cols).min(TRIAL_LIMIT) as u32
}

/// Elimination modulo a number of this many bits.
pub(crate) fn modular_form_cost((rows, cols): (usize, usize), bits: u64) -> f64 {
    let (short, long, bits) = (rows.min(cols) as f64, rows.max(cols) as f64, bits as f64);
    let terms = short * short * (long / 2.0 - short / 6.0);
    if bits <= 26.0 {
        return 1e3 + GEMM_TERM * terms + 20.0 * short * long;
    }
    GEMM_TERM * terms * (2.0 + bits / 11.0) + short * long * short.min(40.0) * big_product(bits, bits)
}
