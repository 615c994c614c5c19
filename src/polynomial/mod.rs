//! Characteristic and minimal polynomials, over the integers and modulo a prime, and the signature.
//!
//! A polynomial is a list of its coefficients, constant term first. Matrices act on columns.
//! The proofs are in `docs/certificates/polynomials.md`.

mod annihilation;
mod block_wiedemann;
mod charpoly;
mod components;
mod congruence;
mod determinant;
mod field;
mod finite;
mod guess;
mod keller_gehrig;
mod krylov;
mod lu_krylov;
mod minpoly;
mod operand;
mod operations;
mod remaindering;
mod repeated;
mod signature;
mod traces;
mod value;
mod wiedemann;

pub use signature::Signature;
pub use value::Polynomial;

#[cfg(test)]
mod tests;
