//! The characteristic polynomial modulo primes of 50 bits, from a Krylov basis. It is the fastest way up to an order of about
//! 150, where the CPU has the instructions, and serves a matrix with at most two invariant factors.

use crate::context::Run;
use crate::error::Result;
use crate::ffi::Integer;
use crate::modular::WideCharpolys;
use crate::polynomial::support::{Operand, Sizes};

fn modulus_bits(sizes: Sizes) -> u64 {
    sizes.charpoly_bits as u64 + 2
}

pub(super) fn cost(a: &Operand<'_>, sizes: Sizes) -> f64 {
    WideCharpolys::cost(a.order(), sizes.norm_bits, modulus_bits(sizes))
}

/// `None` if the sequence gives no basis.
pub(super) fn charpoly(a: &Operand<'_>, sizes: Sizes, run: &Run<'_>) -> Result<Option<Vec<Integer>>> {
    let _step = run.step("Krylov basis in wide lanes");
    let dense = a.to_dense(run)?;
    WideCharpolys::new(&dense, run).charpoly(modulus_bits(sizes), run)
}
