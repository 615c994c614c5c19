//! What stands in front of every operation: find the structure, reduce to dense cores, and lift results back.
//!
//! docs/certificates/reduction.md has the arguments.

mod block;
pub(crate) mod congruence;
mod euclid;
mod integers;
mod log;
mod markowitz;
mod merging;
mod packed;
mod reduction;
mod rounds;
mod shrinking;
pub(crate) mod similarity;
mod sweep;
#[cfg(test)]
mod tests;
pub(crate) mod triangular;

pub(crate) use block::{Block, is_connected};
pub(crate) use log::Log;
pub(crate) use markowitz::{Choice, Markowitz, Scalars};
pub(crate) use reduction::{Goal, Logs, Pivot, Reduction};

pub(crate) use crate::matrix::lists::Row;
