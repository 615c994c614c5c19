//! Linear algebra modulo an integer, blocked so that BLAS does the work.

mod big_ring;
pub(crate) mod binary;
mod cofactors;
pub(crate) mod echelon;
mod encoding;
mod extension;
mod float_ring;
mod gauss_jordan;
mod groups;
mod hermite;
pub(crate) mod iliopoulos;
pub(crate) mod lanes;
pub(crate) mod limbs;
mod pluq;
mod primes;
mod product;
mod reals;
mod remainders;
mod ring;
mod rns;
pub(crate) mod sparse;
mod spectra;
mod trial;
pub(crate) mod triangular;
mod wide;
mod word_ring;

pub(crate) use big_ring::BigRing;
pub(crate) use extension::Extension;
pub(crate) use float_ring::FloatRing;
pub(crate) use gauss_jordan::invert;
pub(crate) use hermite::modular_hermite;
pub(crate) use pluq::Pluq;
pub(crate) use primes::Primes;
pub(crate) use product::{floats, multiply, multiply_views};
pub(crate) use reals::Reals;
pub(crate) use remainders::{Remainders, map_images, map_images_in};
pub(crate) use ring::{Arithmetic, Ring, with_ring};
pub(crate) use rns::{Basis, Table};
pub(crate) use trial::smooth_part;
pub(crate) use wide::{WideCharpolys, WideMinors, WidePrimes, may_use_wide_primes};
pub(crate) use word_ring::{WordRing, with_dense_ring};

#[cfg(test)]
mod tests;
