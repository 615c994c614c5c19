//! Every threshold and cost, with the measurement or estimate behind it. They affect speed, never whether a result is right.
//!
//! Times are nanoseconds on one core of an AMD EPYC (Zen 3, AVX2).

mod dense;
mod io;
pub(crate) mod kernels;
mod lattice;
pub(crate) mod lifting;
pub(crate) mod polynomial;
pub(crate) mod projection;
pub(crate) mod rational;
pub(crate) mod residues;
pub(crate) mod smith;
pub(crate) mod sparse;
pub(crate) mod tasks;
mod threads;
pub(crate) mod wide;

pub(crate) use dense::*;
pub(crate) use io::*;
pub(crate) use lattice::*;
pub(crate) use threads::*;
