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

/// A symmetric product computes whole diagonal blocks of up to this order.
pub(crate) const SYMMETRIC_LEAF: usize = 96;

/// The rows in a strip of a triangle of order `n`. Six strips fill 0.6 of the square.
pub(crate) fn symmetric_strip(n: usize) -> usize {
    n.div_ceil(6).next_multiple_of(SYMMETRIC_LEAF)
}

/// If every Cholesky pivot is this many times the shift, no other bound is tried.
pub(crate) const CLEAR_PIVOT: f64 = 1000.0;

/// The number of blocks in which a matrix of order `n` is inverted for lifting. From order 500 to 2000, more than three gain nothing.
pub(crate) fn inverse_blocks(n: usize) -> usize {
    (n / 160).clamp(1, 3)
}

/// Residue conversions work on this many numbers at a time, which keeps their digits in the second-level cache.
pub(crate) const CONVERSION_BLOCK: usize = 256;

/// Long entries are reduced modulo at most this many primes at a time. Cutting them into digits, which each batch does again,
/// costs as much as about 80 primes.
pub(crate) const CONVERTED_TOGETHER: usize = 512;

/// A gcd of long integers takes about as long as this many products.
pub(crate) const GCD_PRODUCTS: f64 = 50.0;

/// Work in batches holds about this many floats, which keeps them in the last-level cache.
pub(crate) const BATCH_ENTRIES: usize = 1 << 20;

/// One multiply-add of [`Integer`](crate::Integer)s of these lengths: a schoolbook rate, then Toom's exponent, then our
/// transforms. From 24 to 2000 limbs GMP takes up to twice this, and AVX-512's integer multiply-add about half.
pub(crate) fn big_product(bits_a: f64, bits_b: f64) -> f64 {
    if bits_a + bits_b < 56.0 {
        return 1.5;
    }
    let (short, long) = (bits_a.min(bits_b) / 64.0 + 1.0, bits_a.max(bits_b) / 64.0 + 1.0);
    15.0 + 0.55 * long * short.min(5.0 * short.sqrt()).min(18.0 * short.log2().max(1.0))
}

/// A product of long integers goes by dot products from this order on, unless it takes longer than this, or one of its terms
/// than this.
pub(crate) const DOT_PRODUCT_ORDER: usize = 4;
pub(crate) const DOT_PRODUCT_WORK: f64 = 5e6;
pub(crate) const DOT_PRODUCT_TERM: f64 = 350.0;

/// Below this estimate, no conversion to floats repays its set-up.
pub(crate) const DIRECT_PRODUCT_WORK: f64 = 40e3;

/// One entry's step in fraction-free elimination, given the lengths of the pivot and of the entry.
#[inline]
pub(crate) fn condensation_cost(pivot: f64, entry: f64) -> f64 {
    if entry < 60.0 { 5.0 } else { 3.2 * big_product(pivot, entry) }
}

/// Fraction-free elimination in words is tried on up to this many entries, if the order times the length of those in the
/// first row is at most this. A try that overflows costs a twentieth of the elimination in big integers.
pub(crate) const WORD_ELIMINATION_ENTRIES: usize = 1100;
pub(crate) const WORD_MINOR_BITS: u64 = 70;

/// A system of up to this many entries is solved modulo a power of 2, if a few words hold its minors.
pub(crate) const LIMBS_SOLVE_ENTRIES: usize = 420;

/// Up to this many entries, a full rank is looked for modulo 2⁶⁴ before any prime is set up.
pub(crate) const LOW_WORD_ENTRIES: usize = 1100;

/// Past that it is tried while it takes at most this share of the time modulo a prime, which a deficient rank then loses.
pub(crate) const LOW_WORD_SHARE: f64 = 0.6;

/// A deficient rank is proved modulo a power of 2 while that takes less than this, as setting up a lifting would.
pub(crate) const LOW_WORD_PROOF_COST: f64 = 200e3;

/// Elimination modulo 2 to the power of this many words.
pub(crate) fn limbs_cost((rows, cols): (usize, usize), words: usize) -> f64 {
    let (short, long, product) =
        (rows.min(cols) as f64, rows.max(cols) as f64, 0.3 + 0.3 * (words * (words + 1)) as f64);
    product * short * (short * (long / 2.0 - short / 6.0) + 3.0) + 3.0 * short * long
}

/// From this length of determinant, a small matrix that seems singular is proved so by one kernel vector. At order 12 and half rank that
/// is 3 to 5 times as fast as fraction-free elimination.
pub(crate) const KERNEL_PROOF_BITS: u64 = 2000;

/// Eliminating one more column than the rank is a quicker proof up to this rank, or while it takes less than this.
pub(crate) const DEPENDENT_COLUMNS_RANK: usize = 4;
pub(crate) const KERNEL_PROOF_COST: f64 = 100e3;

/// Reducing a matrix of this shape and length modulo a prime, and eliminating it.
pub(crate) fn image_rank_cost((rows, cols): (usize, usize), bits: f64) -> f64 {
    elimination_cost(rows.min(cols)) + rows as f64 * cols as f64 * if bits < 51.0 { 1.0 } else { 10.0 + bits / 64.0 }
}

/// A rank goes straight to fraction-free elimination, which also proves a deficient one, while that costs less than this
/// many eliminations modulo a prime.
pub(crate) const EXACT_RANK_ADVANTAGE: f64 = 4.0;

/// PLUQ of order `n` modulo a word-size prime.
pub(crate) fn elimination_cost(n: usize) -> f64 {
    let n = n as f64;
    500.0 + n * (150.0 + n * (3.0 + n * GEMM_TERM / 3.0))
}

/// An inverse modulo a prime, in eliminations.
pub(crate) const INVERSE_ELIMINATIONS: f64 = 3.0;

/// The high-order residue takes short primes from this order on, if it needs fewer than this many. Its products then take this
/// share of the time.
pub(crate) const SHORT_RESIDUE_ORDER: usize = 48;
pub(crate) const SHORT_RESIDUE_PRIMES: f64 = 400.0;
pub(crate) const SHORT_RESIDUE_SHARE: f64 = 0.5;

/// Up to this order, determinants modulo this many primes or more are taken side by side in vector lanes. Past it the
/// lanes outgrow the second-level cache.
pub(crate) const LANES_MAX_ORDER: usize = 56;
pub(crate) const LANES_MIN_PRIMES: usize = 3;

/// One prime's share of that, with this many right-hand sides.
pub(crate) fn lane_cost(n: usize, sides: usize) -> f64 {
    let n = n as f64;
    50.0 + n * (25.0 + n * (2.5 + 0.06 * n) + sides as f64 * (3.0 + 0.15 * n))
}

/// One prime's share of reducing this many entries of this mean length.
pub(crate) fn conversion_cost(entries: usize, bits: f64) -> f64 {
    entries as f64 * (if bits < 51.0 { 0.3 } else { 0.8 } + bits / 22.0 * (GEMM_TERM + 0.02)) + (bits / 8.0).min(800.0)
}

/// Chinese remaindering of `count` numbers from this many primes.
pub(crate) fn remaindering_cost(count: usize, primes: usize) -> f64 {
    let (count, primes) = (count as f64, primes as f64);
    2e3 + primes * (300.0 + 5.0 * primes.min(255.0) + count * (8.0 + 0.12 * primes))
}

/// Right-hand sides are lifted at most this many at a time.
pub(crate) const LIFTING_BATCH: usize = 256;

/// From this many right-hand sides, numeric refinement earns back its floating-point inverse.
pub(crate) const NUMERIC_MIN_COLUMNS: usize = 32;

/// Reconstruction is tried at precisions that grow by this factor.
pub(crate) const ATTEMPT_GROWTH: f64 = 1.3;

/// p-adic digits are assembled by a matrix product in blocks of this many, and by divide and conquer above.
pub(crate) const RADIX_BLOCK: usize = 128;

/// Trial division never goes past this.
pub(crate) const TRIAL_LIMIT: usize = 1 << 16;

/// For the moduli of modular Hermite forms it stops here.
pub(crate) const SMOOTH_BOUND: u32 = 1 << 13;

/// Small factors are packed into moduli up to this size, at which products still reduce only every 128 terms.
pub(crate) const WORD_MODULUS: u64 = 1 << 24;

/// Up to this order the determinant is FLINT's cofactor expansion.
pub(crate) const COFACTOR_ORDER: usize = 4;

/// Up to this order a system goes to fraction-free elimination without an estimate, which would cost as much.
pub(crate) const FRACTION_FREE_ORDER: usize = 8;

/// Remaindering is taken while it costs less than this many first projections, since a projection still needs a proof.
pub(crate) const REMAINDERING_ADVANTAGE: f64 = 1.3;

/// Remaindering that takes longer than this first tries one prime for a zero determinant.
pub(crate) const SINGULARITY_PROBE_COST: f64 = 500e3;

/// Checking the dependencies of `others` columns in `rows` further rows, at this rank and mean length of the entries.
pub(crate) fn dependency_check_cost((rows, others): (usize, usize), rank: usize, bits: f64) -> f64 {
    let term = big_product(bits, rank as f64 * bits).min(10.0 + bits / 4.0);
    3e3 + (others * rows * (rank + 1)) as f64 * term
}

/// The gcd that brings a solution of this length to lowest terms.
pub(crate) fn cancelling_cost(bits: f64) -> f64 {
    25.0 * big_product(bits, bits)
}

/// A product modulo a long number, in plain products.
pub(crate) const MODULAR_PRODUCT_COST: f64 = 3.0;

/// From this many factors and this length of modulus, a modular product goes in vector lanes.
pub(crate) const LANE_PRODUCT_FACTORS: usize = 32;
pub(crate) const LANE_PRODUCT_BITS: u64 = 64;

/// The digits of the denominators that are kept while a matrix of fractions is written.
pub(crate) const KEPT_DENOMINATOR_BYTES: u64 = 1 << 20;

/// From this rank and this many dependent columns, a rank is proved by lifting all the rows in products.
pub(crate) const LIFTED_RANK_MIN_COLUMNS: usize = 32;

/// Its denominator comes from this many combinations of those columns, times the small powers that they most often miss.
pub(crate) const LIFTED_RANK_PILOTS: usize = 3;
pub(crate) const LIFTED_RANK_MISSED: u64 = 256 * 81 * 25 * 7 * 11 * 13;

/// The columns are lifted at most this many at a time, which keeps their residuals in the second-level cache.
pub(crate) const LIFTED_RANK_BATCH: usize = 36;

/// Past this rank, fraction-free elimination is never the proof of it.
pub(crate) const FRACTION_FREE_LARGEST_RANK: usize = 32;

/// A tall matrix first keeps this many combinations of its dependent rows. They miss a factor 2 once in 2¹⁶ times.
pub(crate) const TALL_EXTRA_ROWS: usize = 16;
