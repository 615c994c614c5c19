//! Costs of p-adic lifting, fitted to profiles of determinants of orders 50 to 2000 on an AMD EPYC (Zen 4, AVX-512 VNNI).

use super::kernels::STREAM_SHORT_TERM;
use super::{GEMM_TERM, big_product, inverse_blocks};

/// The numbers of right-hand sides and of combinations that a simultaneous reconstruction may have. A dimension of 24
/// gains nothing at order 2000, and at 32 the floats no longer steer the reduction.
pub(crate) const SHAPES: [(usize, usize); 8] = [(1, 3), (1, 5), (2, 4), (2, 6), (3, 5), (3, 7), (4, 8), (6, 10)];

/// The primes are chosen for a denominator of this share of Hadamard's bound.
pub(crate) const TYPICAL_SHARE: f64 = 0.7;

/// The search for a number of primes goes on through costs of up to this many times the least so far.
pub(crate) const CACHE_STEP: f64 = 1.25;

/// Making any solver, and the factor of the square of the number of primes in setting up two bases.
pub(crate) const SETUP: f64 = 20e3;
pub(crate) const BASIS_SETUP: f64 = 20.0;

/// Reducing and packing one entry modulo one prime.
pub(crate) const CONVERTED_ENTRY: f64 = 2.0;

/// In a step: calling one packed product, one entry of a vector modulo one prime, and one term of a base extension.
pub(crate) const CALL: f64 = 400.0;
pub(crate) const RESIDUE_ENTRY: f64 = 2.5;
pub(crate) const EXTENSION_TERM: f64 = GEMM_TERM;

/// Making one entry of the table for a base extension. It only decides whether to use threads.
pub(crate) const EXTENSION_ENTRY: f64 = 3.0;

/// One long entry among short ones, in a step.
pub(crate) const LONG_ENTRY: f64 = 60.0;

/// Rational reconstruction at all the precisions tried, in products of the denominator's length.
pub(crate) const PLAIN_RECONSTRUCTION_PRODUCTS: f64 = 100.0;

/// The small systems of a matrix fraction.
pub(crate) const FRACTION_SETUP: f64 = 2e6;

/// A lattice takes in digits in blocks of at least this many bits, and of at least this share of those before.
pub(crate) const LEAST_BLOCK_BITS: f64 = 200.0;
pub(crate) const BLOCK_SHARE: f64 = 1.0 / 12.0;

/// Beside a lattice, fractions are reconstructed one by one only up to this length of denominator. With no limit that took a
/// tenth of a determinant of order 100 with entries of 30,000 bits.
pub(crate) const DENOMINATOR_BITS_BESIDE_LATTICE: u64 = 4096;

/// For a determinant, the order of the group of the fractions stands for their denominator if it has this share of the bits of
/// Hadamard's bound. An estimate.
pub(crate) const NEARLY_THE_BOUND: f64 = 0.875;

/// The block inverse of order `n` modulo one prime: its set-up, its pivots, its passes over the entries, and its products.
pub(crate) fn inverse_cost(n: usize, is_short: bool) -> f64 {
    let (blocks, n) = (inverse_blocks(n) as f64, n as f64);
    let products = (1.0 + 2.0 / (blocks * blocks)) / 3.0;
    let (entry, term) = if is_short { (4.0, STREAM_SHORT_TERM) } else { (8.0, GEMM_TERM) };
    6e3 + n * (250.0 + n * (entry + n * products * term))
}

/// Streaming this many bytes through this many 16-bit multiply-adds. A core reads about 80 GB a second from the second-level
/// cache, 50 from the third and 25 from memory, and reading and multiplying overlap only in part.
pub(crate) fn stream_cost(bytes: f64, terms: f64) -> f64 {
    let reading = bytes
        * if bytes < 9e5 {
            0.012
        } else if bytes < 8e6 {
            0.02
        } else {
            0.04
        };
    reading.hypot(terms * STREAM_SHORT_TERM)
}

/// Simultaneous reconstruction of a denominator of this length: the reduction and the short transforms for each bit of the
/// lattice's determinant, then the long transforms and the relations' system. `by_spectra`, a long entry costs a few products
/// in place of one for each row; that was fitted on Zen 5.
pub(crate) fn lattice_cost(sides: usize, probes: usize, bits: f64, by_spectra: bool) -> f64 {
    let (dimension, length) = ((sides + probes) as f64, bits / probes as f64);
    let reducing = dimension * length * (40.0 + dimension * dimension * (1.5 + 0.35 * dimension / sides as f64));
    let products = if by_spectra && length > 60e3 { 3.0 } else { dimension };
    30e3 + reducing
        + 5.0 * (dimension * dimension * products) * big_product(length, length)
        + 30.0 * big_product(bits, bits)
}

/// A block of up to this many bits is taken in on digits in floats, and a longer one is halved. An estimate.
pub(crate) const DIGITWISE_BITS: u32 = 500;

/// The cofactors of up to this many primes are combined term by term. `Integer::set_combination` takes no more.
pub(crate) const COFACTORS_TERM_BY_TERM: usize = 63;

/// Successive digits in a base of several primes are put together by one matrix product, of at most this depth. An estimate.
pub(crate) const DIGIT_RUN_DEPTH: usize = 128;
