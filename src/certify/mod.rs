//! The certificates of a determinant. docs/certificates/determinant.md has the arguments.

mod bound;
mod evidence;
mod residue;

pub(crate) use evidence::{Cofactor, Evidence};
pub(crate) use residue::Residue;
