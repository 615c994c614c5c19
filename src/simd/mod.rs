//! Vector loops, chosen at run time. On integers every level gives the same results as the portable one.

mod bytes;
#[cfg(target_arch = "x86_64")]
mod columns;
pub(crate) mod decimal;
mod entry;
pub(crate) mod ifma;
pub(crate) mod long_product;
pub(crate) mod medium_product;
mod packing;
mod product;
mod residues;
pub(crate) mod tile;
pub(crate) mod triple;
pub(crate) mod wide;

use std::fmt;

pub(crate) use bytes::bytes_within;
pub(crate) use entry::{Entry, convert};
pub(crate) use packing::in_pieces;
pub(crate) use product::{Update, even_share, spans};
pub(crate) use residues::{Reducer, nearest, to_float, to_integer};

/// A set of vector instructions that this CPU has. Only [`Level::best`] and the tests' list make the
/// vector variants, which is what makes it sound to call code compiled for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(Detected),
    #[cfg(target_arch = "x86_64")]
    Avx512(Detected),
    /// AVX-512 with its fused 16-bit multiply-add.
    #[cfg(target_arch = "x86_64")]
    Vnni(Detected),
}

/// The witness that a level was detected.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Detected(());

impl Level {
    /// The levels of this CPU, from the portable one up.
    pub(crate) fn available() -> Vec<Self> {
        #[allow(unused_mut)]
        let mut levels = vec![Self::Portable];
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            levels.push(Self::Avx2(Detected(())));
            if is_x86_feature_detected!("avx512f")
                && is_x86_feature_detected!("avx512bw")
                && is_x86_feature_detected!("avx512dq")
                && is_x86_feature_detected!("avx512vl")
            {
                levels.push(Self::Avx512(Detected(())));
                if is_x86_feature_detected!("avx512vnni") {
                    levels.push(Self::Vnni(Detected(())));
                }
            }
        }
        levels
    }

    /// The highest level, unless `UNIMOD_SIMD` names a lower one.
    #[inline]
    pub(crate) fn best() -> Self {
        static BEST: std::sync::OnceLock<Level> = std::sync::OnceLock::new();
        *BEST.get_or_init(|| {
            let (levels, wanted) = (Self::available(), std::env::var("UNIMOD_SIMD").unwrap_or_default());
            let named = levels.iter().find(|level| level.to_string() == wanted);
            *named.or(levels.last()).unwrap_or(&Self::Portable)
        })
    }

    /// Runs a plain loop, compiled for this level. `body`, and what it calls, must be `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn run<T>(self, body: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx2,fma")]
        fn avx2<T>(body: impl FnOnce() -> T) -> T {
            body()
        }
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx2,fma,avx512f,avx512bw,avx512dq,avx512vl")]
        fn avx512<T>(body: impl FnOnce() -> T) -> T {
            body()
        }
        match self {
            Self::Portable => body(),
            // SAFETY: the witness shows that the CPU has these features.
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => unsafe { avx2(body) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) | Self::Vnni(_) => unsafe { avx512(body) },
        }
    }
}

/// Runs a plain loop compiled for the best level: `vectorized(#[inline(always)] || …)`.
#[inline(always)]
pub(crate) fn vectorized<T>(body: impl FnOnce() -> T) -> T {
    Level::best().run(body)
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Vnni(_) => "avx512-vnni",
        })
    }
}
