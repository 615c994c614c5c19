//! Thresholds and costs of integer elimination and lattice reduction.
//!
//! Where a kernel leaves a choice of basis or transform, these decide which one is returned. They depend on the input
//! alone, never on the machine or the threads.

/// Euclid's algorithm in words takes up to this many entries, if the order times their length is at most this.
pub(crate) const TINY_ENTRIES: usize = 100;
pub(crate) const TINY_MINOR_BITS: u64 = 62;

/// Up to this many entries use less of the stack, since clearing it is a noticeable part of their time.
pub(crate) const TINIEST_ENTRIES: usize = 16;

/// The Hermite form in words takes as many entries as a square matrix of this order has.
pub(crate) const WORD_HERMITE_ORDER: usize = 32;

/// Whether the minors of a random matrix fit a word. A row adds two bits less than its entries have, and half those of the order.
#[inline]
pub(crate) fn minors_may_fit_a_word(order: usize, bits: u64) -> bool {
    let order = order.max(1) as u64;
    order * (4 * bits + u64::from((order * order).ilog2())).saturating_sub(8) <= 4 * 62
}

/// Bézout steps in place take up to this many entries.
pub(crate) const IN_PLACE_ENTRIES: usize = 144;

/// Each column doubles their length, so outside an echelon form they take only this many rows.
pub(crate) fn in_place_rows(bits: u64) -> usize {
    match bits {
        7..=30 => 5,
        ..=UNEVEN_MIN_BITS => 3,
        _ => 0,
    }
}

/// They cannot be cancelled, so they take an echelon form only up to this length, at which it needs milliseconds.
pub(crate) const IN_PLACE_ECHELON_BITS: u64 = 20_000;

/// On entries of one bit, Havas and Majewski's order overtakes Kannan and Bachem's here, and is 1.5 times as fast at order 50.
pub(crate) const HAVAS_MAJEWSKI_MIN_ORDER: usize = 32;

/// Up to this rank, integer elimination beats projection. On random input they cross near order 56 at 1 bit, 22 at 8
/// to 64 bits, and 14 from 300 bits. With 200 columns they cross near 14 rows, and with 200 rows elimination still leads
/// at 32 columns.
pub(crate) fn elimination_order((rows, cols): (usize, usize), rank: usize, bits: f64) -> usize {
    match bits {
        _ if cols > 4 * rank => 12,
        _ if bits > 2000.0 => 12,
        _ if bits > 200.0 => 14,
        _ if bits <= 1.0 => 56,
        _ if rows >= 2 * rank => 32,
        _ => 22,
    }
}

/// Cramer's numerators for this many right-hand sides of this length give the Hermite form of 85% of random matrices.
pub(crate) const MINORS_SIDES: usize = 3;
pub(crate) const MINORS_SIDE_BITS: u32 = 4;

/// Whether it is quicker from minors that are found in this time than by elimination. Fitted to orders 5 to 32.
pub(crate) fn minors_beat_elimination(order: usize, mean_bits: f64, time: f64) -> bool {
    let n = order as f64;
    let words = n * (mean_bits + n.log2() / 2.0) / 64.0;
    let denominator = 12e3 + n * (400.0 + words * (100.0 + 5.0 * words));
    time + denominator < 0.8 * n * n * (n * (8.0 + 2.5 * words) + 55.0 * words)
}

/// Past this many rows and columns, the rank is not looked at before a method is chosen.
pub(crate) const ELIMINATION_LARGEST_ORDER: usize = 64;

/// With one entry this many times longer than the mean, Havas and Majewski's order keeps it out of the gcds. With 10,000 bits
/// among 8-bit entries it is 20 times as fast as Kannan and Bachem's at order 3, and 4 times at order 12.
pub(crate) const UNEVEN_RATIO: f64 = 6.0;

/// It must also be longer than this: with 300 bits that order is 2.5 times slower at order 12.
pub(crate) const UNEVEN_MIN_BITS: u64 = 800;

/// Elimination is tried if at most one in this many entries below the diagonal is nonzero. On random sparse,
/// triangular and boundary matrices it was at least twice as fast as projection when it finished, and cost under a
/// fifth of projection's time when it gave up. The density itself is an estimate.
pub(crate) const WORD_ELIMINATION_SPARSITY: usize = 4;

/// The words that it may touch: about as many as dense eliminations modulo a prime would, one for each word of an entry.
pub(crate) fn word_budget((rows, cols): (usize, usize), with_transform: bool, bits: u64) -> usize {
    let width = cols + if with_transform { rows } else { 0 };
    let weight = if bits > 62 { 2 * BIG_ENTRY_WORDS + bits as usize / 8 } else { 1 };
    rows.saturating_mul(width).saturating_mul(rows.min(cols)).saturating_mul(weight) / 2
}

/// An operation on a big integer takes as long as one on this many words in a vector loop, before its length counts.
pub(crate) const BIG_ENTRY_WORDS: usize = 50;

/// The bits that one floating-point pass of LLL takes in. A pass sees 44, and a reduced basis needs more of them for
/// its own slope as its order grows. With this, knapsack lattices of order up to 400 were reduced in doubles alone.
pub(crate) fn feeding_bits(order: usize) -> i64 {
    (34 - order as i64 / 16).max(10)
}

/// The most numbers that an extended gcd combines, beyond those that lower the gcd. Reducing 50 numbers of
/// 1000 bits takes 0.06 s, and the time grows with the cube of their count.
pub(crate) const GCD_TERMS: usize = 64;

/// Whether the Hermite form of `[B 0; C I]` is quicker from `B⁻¹` than by projection. At worst each column of `B⁻¹` adds
/// a triangular factor, which makes about `order·block³/2` nanoseconds against `order³/10`. Both are estimates.
pub(crate) fn block_inverse_is_cheaper(block: usize, order: usize) -> bool {
    5.0 * (block as f64).powi(3) <= (order as f64).powi(2)
}

/// A pivot of more bits has its row of a solution lifted exactly, and a shorter one costs a few more digits. An estimate.
pub(crate) const LONG_PIVOT_BITS: u64 = 100;

/// The other rows of that solution are expected to be at most this many bits larger. If they are, one lifting is enough.
pub(crate) const FEW_ROWS_SLACK_BITS: u64 = 8;

/// The nanoseconds to make one entry of a product from those rows and its residue, besides the long products. An estimate.
pub(crate) const FEW_ROWS_ENTRY: f64 = 300.0;

/// Whether a basis is wide and long enough to reduce as many columns as it has rows before the rest. An estimate.
pub(crate) fn coordinates_go_first((order, width): (usize, usize), bits: u64) -> bool {
    2 * width >= 3 * order + 16 && bits >= 200
}

/// The most nanoseconds that a lattice reduction may take unasked.
pub(crate) const AFFORDABLE_REDUCTION: f64 = 1.5e9;

/// The nanoseconds to reduce `order` vectors of `width` entries whose volume has `bits` bits, and to shorten `others`
/// by them. On knapsack lattices of order 100 to 400 a unit of this measure takes 0.1 to 0.15 ns.
pub(crate) fn reduction_cost((order, width): (usize, usize), bits: u64, others: usize) -> f64 {
    let (order, width, bits) = (order as f64, width as f64, bits as f64);
    let on_coordinates = 2.0 * order.powi(3) * bits;
    let at_full_width = order * (order + width) * (bits + 32.0 * order);
    let shortening = others as f64 * order * (order + width) * (bits + 32.0) / 2.0;
    0.125 * (on_coordinates + at_full_width + shortening)
}
