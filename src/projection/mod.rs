//! The projection loop that the determinant, Hermite and Smith forms share, and its parts.

mod deflation;
mod hcol;
mod moduli;
mod plan;
mod removal;

pub(crate) use deflation::{Deflation, Strategy};
pub use hcol::hcol;
pub(crate) use hcol::minimal_denominator;
