//! Dense, sparse and packed matrices, and their norms.

mod dense;
pub(crate) mod digits;
pub(crate) mod elimination;
mod grid;
mod rational;
mod sparse;
mod tiled;
pub(crate) mod tiles;

pub(crate) use dense::{MAX_DIMENSION, check_dimensions};
pub(crate) use grid::{Grid, transpose_into};
pub use rational::RationalMatrix;
pub use sparse::SparseMatrix;
pub(crate) use tiled::Tiled;
