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

/// Long integers are folded modulo products of primes about this many digits at a time, which stay in the first-level cache.
pub(crate) const FOLDED_DIGITS: usize = 2048;

/// From this length, two of those products are faster than one of GMP's divisions.
pub(crate) const BARRETT_MIN_LIMBS: usize = 64;

/// Each turn of such a division passes over the whole dividend, so one this many times as long as the divisor is left to GMP. An estimate.
pub(crate) const BARRETT_MOST_TURNS: u64 = 16;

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
