//! Elimination on sparse matrices, by pivots that need no division.

mod exact;
mod markowitz;
mod packed;

pub(crate) use exact::{Goal, Reduction};
pub(crate) use markowitz::{Markowitz, Row, Scalars};

#[cfg(test)]
mod tests;
