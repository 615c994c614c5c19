//! Lattice reduction, which makes kernels and transforms small. It only ever applies exact unimodular row
//! operations: floating point decides how small a result is, never whether it is right.

mod babai;
mod feeding;
mod lll;
#[cfg(test)]
mod tests;
mod triangle;

pub(crate) use babai::shorten;

use crate::context::Run;
use crate::error::Result;
use crate::ffi::{self, IntMatrix, Integer};
use crate::modular::multiply;
use crate::tuning::reduction_is_affordable;

/// Rows whose lengths differ by more bits than this cannot be size-reduced against each other in floats.
const MOST_SKEW_BITS: i64 = 24;

/// An LLL-reduced basis of the lattice of these independent rows, and the transform that gives it.
pub(crate) fn reduce_basis(basis: IntMatrix, run: &Run<'_>) -> Result<(IntMatrix, IntMatrix)> {
    let order = basis.rows();
    if order < 2 {
        return Ok((basis, IntMatrix::unit(order)));
    }
    let (step, before) = (run.step("lattice reduction"), basis.max_bits());
    run.reserve(64.0 * (order * (order + basis.cols())) as f64 + 32.0 * basis.words() as f64)?;
    let (mut basis, mut transform, settled) = feeding::reduce(basis, run)?;
    let shortest = (0..order).map(|i| feeding::row_bits(&basis, i)).min().unwrap_or(0);
    if !settled || basis.max_bits() as i64 - shortest > MOST_SKEW_BITS {
        let _step = run.step("LLL in multiple precision");
        transform = multiply(&ffi::lll::reduce(&mut basis), &transform, run)?;
    }
    step.note(format_args!("{order} vectors, from {before} to {} bits", basis.max_bits()));
    Ok((basis, transform))
}

/// Makes a unimodular `u` small without changing `u·A`, whose rows from `rank` on are zero. Those rows of `u`
/// are a basis of the left kernel: they are reduced, and the others are shortened modulo them.
pub(crate) fn reduce_transform(u: &mut IntMatrix, rank: usize, run: &Run<'_>) -> Result<()> {
    if rank < u.rows() {
        let kernel = short_basis(IntMatrix::from_view(u.view().block(rank.., ..)), run)?;
        *u = shorten(&IntMatrix::from_view(u.view().block(..rank, ..)), &kernel, run)?.stacked(kernel);
    }
    Ok(())
}

/// Whether reducing this basis in Hermite form is cheap enough to do unasked.
pub(crate) fn is_affordable(basis: &IntMatrix) -> bool {
    let pivots = basis.iter_rows().filter_map(|row| row.iter().find(|x| !x.is_zero()));
    let volume_bits: u64 = pivots.map(|pivot| pivot.bits() - 1).sum();
    reduction_is_affordable(basis.rows(), basis.cols(), volume_bits.max(basis.max_bits()))
}

/// A reduced basis in which the first nonzero entry of each row is positive.
pub(crate) fn short_basis(basis: IntMatrix, run: &Run<'_>) -> Result<IntMatrix> {
    let (mut basis, _) = reduce_basis(basis, run)?;
    for row in basis.view_mut().into_rows() {
        if row.iter().find(|x| !x.is_zero()).is_some_and(Integer::is_negative) {
            row.iter_mut().for_each(Integer::negate);
        }
    }
    Ok(basis)
}
