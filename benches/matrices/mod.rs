//! Seeded input for the benchmarks.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use unimod::{IntMatrix, Integer};

/// Entries uniform in `[−2^(bits−1), 2^(bits−1))`.
pub fn random(rows: usize, cols: usize, bits: u32, seed: u64) -> IntMatrix {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let entry = |_, _| {
        let top = Integer::from(rng.random::<i32>() >> (31 - (bits - 1) % 32));
        (0..(bits - 1) / 32).fold(top, |x, _| x * (1 << 32) + i64::from(rng.random::<u32>()))
    };
    IntMatrix::from_fn(rows, cols, entry).unwrap()
}
