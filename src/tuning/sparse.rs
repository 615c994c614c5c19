//! Thresholds and costs of the sparse algorithms.
//!
//! Unless one says otherwise, they are estimates from operation counts and cache sizes. The choices that they lead to
//! were read from the reports on chessboard and matching complexes, grid and random graph Laplacians, random sparse
//! matrices and Trefethen's matrices.

use super::GEMM_TERM;

/// Reading one entry in sparse elimination.
pub(crate) const ELIMINATION_ENTRY_COST: f64 = 8.0;

/// The parts of that which threads can share: merging two rows, and searching the result for a pivot.
pub(crate) const MERGED_ENTRY_COST: f64 = 5.0;
pub(crate) const SEARCHED_ENTRY_COST: f64 = 1.5;

/// An entry in sparse elimination, with its place in its column's list and the slack of both lists.
pub(crate) const ELIMINATION_ENTRY_BYTES: f64 = 40.0;

/// Setting up an elimination modulo a prime and taking its result costs as much as reading each entry this often. A cell of
/// its dense core takes this long to fill.
pub(crate) const SETUP_READS: f64 = 4.0;
pub(crate) const DENSE_CELL_COST: f64 = 5.0;

/// The time of the next pivot is judged by about this many before it.
pub(crate) const RECENT_PIVOTS: f64 = 16.0;

/// Factors that may never be needed are kept while the elimination takes at most this share of the memory.
pub(crate) const SPARE_FACTORS_SHARE: f64 = 0.5;

/// A row this many times longer than the pivot's is updated by search, in place.
pub(crate) const LONG_ROW_RATIO: usize = 32;

/// Exact elimination moves to a dense array at this density. The array is faster from about 2%, but would then take
/// five times the memory of the lists.
pub(crate) const PACKED_DENSITY: f64 = 0.05;

/// Updating one entry of that array, and filling, moving or listing one.
pub(crate) const PACKED_ENTRY_COST: f64 = 0.15;
pub(crate) const PACKED_PASS_COST: f64 = 1.0;

/// The rows of that array that are searched for each pivot.
pub(crate) const PACKED_CANDIDATES: usize = 4;

/// Entries up to this length do not count as growth: lifting multiplies them in 16-bit lanes.
pub(crate) const SHORT_ENTRY_BITS: u64 = 15;

/// The limit on the length of entries after this one.
pub(crate) fn next_limit(bits: u64) -> u64 {
    2 * bits
}

/// Setting up a round of elimination and taking its result, for each word.
pub(crate) const ROUND_ENTRY_COST: f64 = 20.0;

/// Exact elimination on growing entries may spend this share of the dense method's time without a gain.
pub(crate) const GROWTH_SHARE: f64 = 0.1;

/// Elimination stops once a round leaves a core this many times dearer than the best.
pub(crate) const HOPELESS_RISE: f64 = 1.2;

/// One strip of a tiled product, and one entry outside the strips.
pub(crate) const STRIP_COST: f64 = 2.5;
pub(crate) const SCATTERED_ENTRY_COST: f64 = 0.8;

/// One entry of a dense product with a vector, from the outer cache.
pub(crate) const STREAMED_ENTRY_COST: f64 = 0.2;

/// Substitution in a dense core takes this many rows at a time: the lanes of a dot product, which then has no tail.
pub(crate) const SUBSTITUTED_ROWS: usize = 16;

/// Turning the digits of one entry of a sparse solution into a fraction takes as long as this many products of their length.
/// It is from a band of order 1500.
pub(crate) const FRACTION_PRODUCTS: f64 = 6.0;

/// A strip of distinct values costs as much as six scattered entries, and takes the memory of 22.
pub(crate) const STRIP_MIN_ENTRIES: u8 = 12;

/// Berlekamp–Massey stops early after this many terms that fit. Each fits by chance about once in `p` times.
pub(crate) const SETTLED_TERMS: usize = 24;

/// Below this modulus Wiedemann's diagonal preconditioners fail too often to be tried unasked.
pub(crate) const WIEDEMANN_MIN_MODULUS: u32 = 1 << 12;

/// Wiedemann's algorithm gives way to elimination after this many unlucky choices.
pub(crate) const WIEDEMANN_TRIES: usize = 3;

/// Up to this order a dense solve takes less than setting up a sparse one.
pub(crate) const SPARSE_SOLVE_MIN_ORDER: usize = 48;

/// Elimination that ends within this time for each entry leaves factors that no iteration beats.
pub(crate) const QUICK_ELIMINATION: f64 = 100.0;

/// Nor does any beat factors that solve a system within this time for each entry.
pub(crate) const QUICK_SOLVE: f64 = 20.0;

/// When an iteration converges, elimination may still spend this share of its time looking for a better way.
pub(crate) const ELIMINATION_SHARE: f64 = 0.03;

/// An iteration that needs more steps than this for one word of digits counts as not converging.
pub(crate) const MAX_ITERATIONS: usize = 3000;

/// The largest block that a preconditioner inverts: its inverse then fills half the second-level cache.
pub(crate) const MAX_BLOCK: usize = 256;

/// The vector work of one iteration for each row, and an exact operation on a short integer.
pub(crate) const ITERATION_ROW_COST: f64 = 1.5;
pub(crate) const EXACT_ENTRY_COST: f64 = 2.0;

/// A determinant, rank or Smith form by the dense methods, within a small factor. The growth with the length is from the
/// cores of a random graph's Laplacian of order 5000, with entries of 15, 22 and 30 bits.
pub(crate) fn dense_cost((rows, cols): (usize, usize), bits: u64) -> f64 {
    let (entries, least) = (rows as f64 * cols as f64, rows.min(cols) as f64);
    entries * (30.0 + 4.0 * GEMM_TERM * least) * f64::max(1.0 + bits as f64 / 16.0, bits as f64 / 7.5)
}

/// The memory of those methods, for entries of a word.
pub(crate) fn dense_method_bytes((rows, cols): (usize, usize)) -> f64 {
    32.0 * rows as f64 * cols as f64
}

/// Wiedemann's algorithm for a rank or determinant modulo a word-size prime.
pub(crate) fn black_box_cost((rows, cols): (usize, usize), nonzeros: usize) -> f64 {
    2.0 * rows.min(cols) as f64 * (SCATTERED_ENTRY_COST * nonzeros as f64 + (rows + cols) as f64)
}

/// When only some rows of a solution are wanted, all are tried up to this precision first.
pub(crate) const SHORT_SOLUTION_BITS: u64 = 400;

/// Below this density the sparse methods are worth a trial.
pub(crate) const SPARSE_DENSITY: f64 = 0.1;

/// Solving for `cols` columns to this precision by the dense method.
pub(crate) fn dense_solve_cost(order: usize, bits: u64, precision: u64, cols: usize) -> f64 {
    let (entries, words) = ((order as f64).powi(2), 1.0 + bits as f64 / 48.0);
    let step = entries * words * (STREAMED_ENTRY_COST + 2.0 * GEMM_TERM * cols as f64);
    entries * (10.0 + GEMM_TERM * order as f64) + step * precision as f64 / 24.0
}

/// A low estimate for one sparse solve, by an iteration that gains three bits a step.
pub(crate) fn sparse_solve_cost(order: usize, nonzeros: usize, hadamard_bits: u64) -> f64 {
    2.0 * hadamard_bits as f64 / 3.0 * (0.2 * nonzeros as f64 + ITERATION_ROW_COST * order as f64)
}

/// The determinant takes its divisor from this many rows of a solution.
pub(crate) const PROJECTED_ROWS: usize = 16;

/// Up to this nullity, a rank over the integers is proved by solving for the kernel.
pub(crate) const FEW_KERNEL_VECTORS: usize = 8;

/// Up to this nullity Wiedemann's rank is proved by kernel vectors, each of which costs as much as the rank.
pub(crate) const WIEDEMANN_MAX_NULLITY: usize = 16;

/// Dense storage with fewer cells is not searched for structure: the dense methods finish first.
pub(crate) const STRUCTURE_MIN_CELLS: usize = 64 * 64;

/// Sparse elimination reports its progress after this many pivots.
pub(crate) const PROGRESS_PIVOTS: usize = 64;

/// Reading one entry in exact sparse elimination, when the longest has this many bits.
pub(crate) fn exact_entry_cost(bits: u64) -> f64 {
    ELIMINATION_ENTRY_COST * (1.0 + 4.0 * (bits / 62) as f64)
}

/// A sweep is planned if the core would take longer than this for each word of the input. Planning takes a tenth of it.
pub(crate) const SWEEP_PLANNING_COST: f64 = 1000.0;

/// Updating one entry of this length in a sweep.
pub(crate) fn sweep_entry_cost(bits: u64) -> f64 {
    if bits <= 62 { EXACT_ENTRY_COST } else { 20.0 + bits as f64 / 100.0 }
}

/// A result is multiplied out if that takes no more than this many terms for each entry of the factors.
pub(crate) const CHEAP_PRODUCT_TERMS: f64 = 16.0;

/// Unasked, a sparse transform is made dense and lattice-reduced only up to this order. Reduction fills it in.
pub(crate) const SHORTENED_TRANSFORM_ORDER: usize = 256;

/// One term, the scaling of one entry, and the inverse of one pivot, modulo one prime in a vector lane. The last is from
/// a band of order 10,000, where each squaring waits for the one before.
pub(crate) const LANE_TERM_COST: f64 = 0.25;
pub(crate) const LANE_SCALING_COST: f64 = 0.3;
pub(crate) const LANE_PIVOT_COST: f64 = 25.0;

/// The time that primes in lanes must beat, given that of the core and the low estimate for one sparse solve. The
/// estimate is low by about this much where no iteration converges, as is usual on a band.
pub(crate) fn lanes_rival(by_core: f64, solving: f64) -> f64 {
    by_core.min(4.0 * solving)
}

/// The time that one elimination on lists may take, if replaying it for each prime is to beat the rival.
pub(crate) fn schedule_budget(rival: f64, primes: f64) -> f64 {
    rival * GROWTH_SHARE.min(2.0 * ELIMINATION_ENTRY_COST / LANE_TERM_COST / primes)
}
