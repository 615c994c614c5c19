//! Sparse matrices modulo an integer: elimination, products with a vector, and Wiedemann's algorithm.

mod berlekamp_massey;
mod factors;
mod inverse;
mod pivoting;
mod schedule;
mod vectors;
pub(crate) mod wiedemann;

pub(crate) use berlekamp_massey::BerlekampMassey;
pub(crate) use factors::{Elimination, Factors, permutation_sign};
pub(crate) use inverse::Inverse;
pub(crate) use pivoting::{Keep, Limits};
pub(crate) use schedule::Schedule;
pub(crate) use vectors::SparseRing;

#[cfg(test)]
mod tests;
