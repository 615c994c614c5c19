//! Thresholds and costs of integer elimination and lattice reduction.

/// The bits that one floating-point pass of LLL takes in. A float shows 44, of which a reduced basis of this
/// order spends about one for every 16 vectors on its own slope.
pub(crate) fn feeding_bits(order: usize) -> i64 {
    (34 - order as i64 / 16).max(10)
}

/// The most numbers that an extended gcd combines, beyond those that lower the gcd.
pub(crate) const GCD_TERMS: usize = 64;

/// Whether to reduce, unasked, a Hermite basis of `order` vectors with `width` entries of up to `bits` bits.
pub(crate) fn reduction_is_affordable(order: usize, width: usize, bits: u64) -> bool {
    (order as f64).powi(2) * (order + width) as f64 * (bits as f64 + 32.0) <= 3e10
}
