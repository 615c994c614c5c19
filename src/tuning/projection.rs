//! Thresholds and costs of the projection loop and of the determinant's bounds.
//!
//! The costs are operation counts at the rates of `make kernels`, and can be compared with the times that `--explain` prints
//! for each step. The ratios are estimates.

use super::{GEMM_TERM, big_product, elimination_cost};

/// The bits that one word-size prime carries.
const PRIME_BITS: f64 = 23.0;

/// The widest first projection.
pub(crate) const FIRST_WIDTH: usize = 16;

/// A projection is at most this many times as wide as the last.
pub(crate) const WIDTH_GROWTH: usize = 4;

/// The width for one long invariant factor and a few short ones.
pub(crate) const NARROW_WIDTH: usize = 2;

/// That is assumed while the bound is less than this many times as long as the denominator,
pub(crate) const ONE_FACTOR_ROOM: f64 = 1.25;

/// or while the residues show a cofactor of at most this many bits.
pub(crate) const SHORT_COFACTOR_BITS: u64 = 10;

/// Otherwise a projection has this many columns for each denominator that the bound has room for, since the later factors
/// are shorter.
pub(crate) const COLUMNS_A_FACTOR: f64 = 4.0;

/// A narrow projection that leaves a cofactor of at most this many bits is preceded by a modular form, which has few columns.
pub(crate) const MISSED_COFACTOR_BITS: u64 = 20;

/// After this many rounds in a row without a factor, guessed denominators no longer serve as moduli.
pub(crate) const HINT_PATIENCE: u32 = 3;

/// Modular forms are taken while they cost less than this many projections, since they leave nothing at their primes.
pub(crate) const MODULAR_ADVANTAGE: f64 = 2.0;

/// Numerators are long if they pass twice the length of their denominator by this much.
pub(crate) const LONG_NUMERATOR_BITS: u64 = 64;

/// They are shortened if the projection would cost this many high-order residues.
pub(crate) const SHORTENING_ADVANTAGE: f64 = 2.0;

/// The entries of an inverse are at most about this much longer than the numerators of a projection.
pub(crate) const INVERSE_SLACK_BITS: u64 = 8;

/// This share of the time spent on deflating counts against going on with it.
pub(crate) const REGRET_SHARE: f64 = 0.25;

/// A guess lifts a numerator and a denominator, and so costs as much as this many columns.
pub(crate) const GUESS_COLUMNS: f64 = 2.0;

/// One bit of one solution, for a matrix that has no solver yet.
pub(crate) fn unfactored_bit_cost(n: usize, mean_bits: f64) -> f64 {
    0.004 * (n * n) as f64 * (1.0 + mean_bits / 30.0)
}

/// Putting together the `n` numerators of one solution from their digits.
pub(crate) fn assembly_cost(n: usize, bits: u64) -> f64 {
    let half = bits as f64 / 2.0;
    2.0 * n as f64 * big_product(half, half)
}

/// `hcol` on a projection of this shape, whose denominator has this many bits.
pub(crate) fn extraction_cost((n, width): (usize, usize), bits: u64) -> f64 {
    (n * width) as f64 * (5.0 * big_product(bits as f64, bits as f64) + 40.0 * width as f64)
}

/// Removing a triangular factor with this many nontrivial columns from a matrix with entries of this length.
pub(crate) fn removal_cost(n: usize, columns: usize, bits: u64) -> f64 {
    let (n, columns) = (n as f64, columns as f64);
    let primes = 1.0 + (bits as f64 + columns / 14.0) / PRIME_BITS;
    let images = n * n * (4.0 + 2.0 * GEMM_TERM * (primes + columns));
    primes * (images + 8.0 * n * columns) + 100.0 * n * columns
}

/// A modular form with at most this many nontrivial columns is reduced row by row, which takes no matrix product. An estimate.
pub(crate) const FEW_HOWELL_COLUMNS: usize = 8;

/// A modular form is expected to have a nontrivial column for every so many.
pub(crate) const MODULAR_COLUMN_SHARE: usize = 3;

/// A Hermite form modulo a number of this many bits, in whose ring a multiply-add takes `term`.
pub(crate) fn modular_hermite_cost(n: usize, bits: u64, term: f64) -> f64 {
    let entry = 20.0 * (1 + bits.saturating_sub(26)) as f64;
    (n * n) as f64 * (0.7 * n as f64 * term + entry)
}

/// A typical survey of the invariant factors: eight columns, and four eliminations modulo a word.
pub(crate) fn survey_cost(n: usize, bit_cost: f64, numerator_bits: u64) -> f64 {
    8.0 * (bit_cost * numerator_bits as f64 + assembly_cost(n, numerator_bits)) + 4.0 * elimination_cost(n)
}

/// Putting together one entry of an inverse, of this many bits.
pub(crate) fn inverse_entry_cost(bits: u64) -> f64 {
    150.0 + bits as f64 / 2.0
}

/// Reducing a matrix with entries of this length modulo each part of a modulus, where that takes a long division for each entry.
/// The parts are taken to have 40 bits.
pub(crate) fn long_images_cost(n: usize, mean_bits: f64, modulus_bits: u64) -> f64 {
    if mean_bits < 62.0 { 0.0 } else { (n * n) as f64 * modulus_bits as f64 / 40.0 * (100.0 + mean_bits / 4.0) }
}

/// A short inverse takes about as long as a high-order residue, and twice the memory. So it is considered only if finding the
/// factors would cost this share of the residue besides.
pub(crate) const INVERSE_MIN_SHARE: f64 = 0.5;

/// A guess has misled if a solution is this many bits longer than it said.
pub(crate) const MISLED_BITS: u64 = 64;

/// A high-order residue is dear, so the residues that suggest it must have a modulus of this many bits.
pub(crate) const CONVINCING_BITS: u64 = 20;

/// A residue is probably the number itself if it is this many bits shorter than its modulus.
pub(crate) const SETTLED_BITS: u64 = 12;

/// Under Monte Carlo, remaindering looks for a settled value after this many more bits,
pub(crate) const TEST_STRIDE_BITS: u64 = 40;

/// and one more for every so many that it has.
pub(crate) const TEST_STRIDE_SHARE: u64 = 4;

/// The Cholesky bound and the preconditioned one, in eliminations modulo a prime.
pub(crate) const CHOLESKY_ELIMINATIONS: f64 = 1.9;
pub(crate) const PRECONDITIONED_ELIMINATIONS: f64 = 4.0;

/// The Cholesky bound is blind to singular values below about 2⁻¹⁵ of the largest. It is skipped if the proof lacks more than
/// this many bits for each row.
pub(crate) const CHOLESKY_RANGE_BITS: u64 = 18;

/// The preconditioned bound's error terms are about `n²·2⁻⁵²` times a row sum of `X`, over the least pivot. Below this one they
/// swamp it, and it is not computed.
pub(crate) fn least_useful_pivot(n: usize, row_sum: f64) -> f64 {
    (n * n) as f64 * f64::EPSILON * row_sum
}

/// A bound within this many bits of what the floating-point pivots suggest is not worth tightening.
pub(crate) const TIGHT_BITS: f64 = 8.0;

/// The multipliers of an exact preconditioner keep at most this many bits after the point. The floats have few more that are right.
const MULTIPLIER_BITS: u64 = 44;

/// They keep a few more than the least pivot has lost, which often leaves the product in words.
pub(crate) fn multiplier_bits(least_pivot: f64) -> u64 {
    ((3.0 - least_pivot.log2()) as u64).clamp(MULTIPLIER_BITS / 2, MULTIPLIER_BITS)
}

/// One exact preconditioning divides the condition number by about 2 to this power.
pub(crate) const CONDITIONING_BITS: f64 = 36.0;

/// Its product goes in this many strips each way, which skips most zeros of the triangle and keeps the residues small.
pub(crate) const CONDITIONING_STRIPS: usize = 4;

/// One exact preconditioning of a matrix with entries of this length, and the bound after it.
pub(crate) fn conditioning_cost(n: usize, bits: u64) -> f64 {
    let primes = 1.0 + (bits + MULTIPLIER_BITS) as f64 / PRIME_BITS;
    let entry = 100.0 + primes * (12.0 + 0.6 * GEMM_TERM * n as f64 + 4.0 * GEMM_TERM * primes);
    (n * n) as f64 * entry + PRECONDITIONED_ELIMINATIONS * elimination_cost(n)
}
