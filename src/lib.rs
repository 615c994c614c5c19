//! Fast, certified linear algebra over the integers.

#![warn(missing_docs, missing_debug_implementations, clippy::undocumented_unsafe_blocks)]
#![deny(unsafe_code)]

#[cfg(feature = "capi")]
#[allow(unsafe_code)]
mod capi;
mod certify;
mod context;
mod det;
mod error;
#[doc(hidden)]
pub mod families;
#[allow(unsafe_code)]
mod ffi;
mod hermite;
mod homology;
mod interop;
pub mod io;
mod matrix;
#[cfg(test)]
mod measure;
mod modular;
mod polynomial;
mod projection;
mod rank;
#[allow(unsafe_code)]
mod simd;
mod smith;
mod solve;
#[cfg(test)]
mod testing;
mod tuning;

pub use context::{
    DetMethod, Guarantee, HermiteMethod, Options, Outcome, PolynomialMethod, Progress, RankMethod, Report, SmithMethod,
    SolveMethod, Step, Transforms,
};
pub use det::HighOrderResidue;
pub use error::{Error, Result};
pub use ffi::{IntMatrix, Integer};
pub use hermite::{ExtendedGcd, HermiteForm, extended_gcd, extended_gcd_with};
pub use homology::{Homology, chain_homology, chain_homology_with, homology, homology_with};
pub use matrix::{RationalMatrix, SparseMatrix};
pub use polynomial::{Polynomial, Signature};
pub use projection::hcol;
pub use smith::{AbelianGroup, SmithForm};
