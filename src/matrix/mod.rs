//! Dense, sparse and packed matrices, and their norms.

mod checked;
mod dense;
pub(crate) mod digits;
pub(crate) mod either;
mod encoding;
mod exact;
mod fractions;
mod grid;
mod indices;
pub(crate) mod lists;
mod montgomery;
mod norms;
mod packed;
mod rational;
mod sparse;
mod sparse_rows;
mod tiled;
pub(crate) mod tiles;
mod triangular;

pub(crate) use dense::{MAX_DIMENSION, check_dimensions};
pub use either::Matrix;
pub(crate) use exact::Exact;
pub(crate) use fractions::Fractions;
pub(crate) use grid::{Grid, transpose_into};
pub(crate) use indices::{complement, is_odd};
pub(crate) use norms::{Norms, UpperBound, power_of_two};
pub(crate) use packed::{Bands, Packed, largest};
pub use rational::RationalMatrix;
pub use sparse::SparseMatrix;
pub(crate) use tiled::Tiled;
pub(crate) use triangular::Triangular;
