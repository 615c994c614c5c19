//! Sizes and costs of the product kernels and of lifting. `make kernels` measures them.

/// A block of a product is this many words deep, so that a strip of the left factor stays in the first-level cache.
pub(crate) const BLOCK_DEPTH: usize = 256;

/// The packed block of the right factor, which stays in the second-level cache.
pub(crate) const BLOCK_BYTES: usize = 384 << 10;

/// From this depth a tile lasts long enough for a prefetch of its target to pay.
pub(crate) const PREFETCH_DEPTH: usize = 48;

/// Short integers go two to a word if this many of their products add up within 32 bits. With fewer, floats are as fast.
pub(crate) const SHORT_MIN_DEPTH: usize = 24;

/// One multiply-add of a large product of short integers, and emptying the 32-bit sums of one entry.
pub(crate) const SHORT_TERM: f64 = 0.015;
pub(crate) const SHORT_FLUSH: f64 = 0.3;

/// OpenBLAS takes an exact product that has this many multiply-adds for each entry that the check reads. On large
/// products it is up to a fifth faster than our vector loops, and several times faster than the portable ones.
pub(crate) const BLAS_MIN_TERMS_AN_ENTRY: f64 = 80.0;
pub(crate) const PORTABLE_BLAS_MIN_TERMS_AN_ENTRY: f64 = 4.0;

/// Up to this many primes are remaindered by one matrix product, which then has a single slice. More are halved.
pub(crate) const REMAINDERED_TOGETHER: usize = 255;

/// Whether transforms multiply integers of these many limbs faster than GMP. With AVX-512 they tie at 400 limbs each, and are 2.5
/// times as fast at 4700. With AVX2 they are a fifth slower than that.
#[inline]
pub(crate) fn transforms_are_faster([a, b]: [usize; 2]) -> bool {
    a.min(b) >= 256 && a + b >= 1000
}

/// The same for the schoolbook product on AVX-512's integer multiply-add, with its halvings. At 16 limbs each it is 2.5 times as
/// fast, which its allocations use up, and from 64 on 4 times.
#[inline]
pub(crate) fn fused_is_faster([a, b]: [usize; 2]) -> bool {
    a.min(b) >= 6 && a * b >= 500
}

/// Whether transforms are faster still. Their time goes by the next power of 2.
pub(crate) fn transforms_beat_fused([a, b]: [usize; 2]) -> bool {
    let (points, short, long) = (((a + b) / 3 + 1).next_power_of_two() as f64, a.min(b) as f64, a.max(b) as f64);
    transforms_are_faster([a, b]) && 8.0 * points * points.log2() < 1.35 * long * short.powf(3f64.log2() - 1.0)
}

/// A product that is too long for one transform is halved if its shorter factor has such a length, and otherwise left to GMP. An estimate.
pub(crate) const HALVED_LIMBS: std::ops::Range<usize> = 8000..200_000;

/// Long integers are folded modulo products of primes about this many digits at a time, which stay in the first-level cache.
pub(crate) const FOLDED_DIGITS: usize = 2048;

/// From this length, two of those products are faster than one of GMP's divisions.
pub(crate) const BARRETT_MIN_LIMBS: usize = 64;

/// From this length the reciprocal for such a division comes by Newton's iteration.
pub(crate) const NEWTON_MIN_LIMBS: u64 = 128;

/// From this length of the last pivot, fraction-free elimination divides so.
pub(crate) const BARRETT_PIVOT_BITS: u64 = 8192;

/// Entries of up to this many limbs are copied when a matrix that has been read is transposed, and longer ones only change places.
pub(crate) const COPIED_LIMBS: usize = 32;

/// How far ahead a tile asks for its panel.
pub(crate) const PREFETCH_BYTES: usize = 2048;

/// One 16-bit multiply-add of a packed matrix and several vectors.
pub(crate) const STREAM_SHORT_TERM: f64 = 0.0105;

/// One byte of a packed matrix, from the last-level cache or from memory.
pub(crate) const STREAM_BYTE: f64 = 0.04;

/// Packed products come in close succession and find the threads awake, so they are shared as if this many times as long.
pub(crate) const STREAM_SHARING: f64 = 6.0;

/// A packed product takes as many vectors at a time as fit in this many bytes, half the second-level cache.
pub(crate) const STREAM_VECTOR_BYTES: usize = 1 << 18;

/// Norms are taken in bands of at most this many entries, which the threads share, unless a band has fewer rows than this.
pub(crate) const NORMS_BAND_ENTRIES: usize = 1 << 17;
pub(crate) const NORMS_BAND_ROWS: usize = 128;

/// Writing one float of a fresh matrix, with the zeroing of its page.
pub(crate) const FILLED_ENTRY: f64 = 1.0;

/// In a product of matrices by spectra, on Zen 5: a transform of this many points, from limbs and back to them, and one point of one
/// product between.
pub(crate) fn forward_cost(points: usize) -> f64 {
    100.0 + points as f64 * (5.0 + 0.75 * f64::from(points.ilog2()))
}
pub(crate) fn backward_cost(points: usize) -> f64 {
    forward_cost(points) + 22.0 * points as f64
}
pub(crate) const POINTWISE_TERM: f64 = 2.5;

/// It is not tried unless some entry has this many limbs. With AVX-512's integer multiply-add, its rivals beat their estimates by this factor.
pub(crate) const SPECTRA_MIN_LIMBS: usize = 40;
pub(crate) const FUSED_RIVALS: f64 = 1.6;

/// A product of matrices keeps about this many points of one factor's transforms at a time, in 64 bytes each.
pub(crate) const KEPT_POINTS: usize = 1 << 19;
