//! The first stage: pivots that are units modulo `N`, in Markowitz's order.

use super::rows::{self, Pace};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::Integer;
use crate::matrix::SparseMatrix;
use crate::matrix::lists::Row;
use crate::reduce::{Markowitz, Scalars};

/// One pivot, as it is taken.
pub(super) struct Step {
    pub(super) row: usize,
    pub(super) col: u32,
    pub(super) inverse: Integer,
    /// The rest of its row.
    pub(super) upper: Row,
    /// The multiple of its row that was subtracted from each other row.
    pub(super) lower: Row,
}

/// The Schur complement of the pivots, in the shape of the whole matrix.
pub(super) struct Rest {
    pub(super) matrix: SparseMatrix,
    /// Whether it should go dense. If not, none of its entries is a unit.
    pub(super) has_filled: bool,
}

/// Takes unit pivots while that pays, and shows each to `record`, which returns how many entries it keeps.
pub(super) fn eliminate(
    a: &SparseMatrix,
    modulus: &Integer,
    record: &mut dyn FnMut(Step) -> usize,
    run: &Run<'_>,
) -> Result<Rest> {
    let step = run.step("unit pivots");
    let lines = a.rows() + a.cols();
    rows::reserve(lines, a.nonzeros(), modulus, run)?;
    let residues = Residues(modulus);
    let mut active = Markowitz::new(a, residues, false);
    let mut pace = Pace::new(modulus);
    let mut has_filled = false;
    let mut taken = 0;
    let mut kept = 0;
    while let Some(choice) = active.choose() {
        has_filled = pace.has_filled(choice.fill as f64, active.shape(), active.nonzeros(), run);
        if has_filled {
            break;
        }
        let done = active.eliminate(choice);
        let inverse = residues.reciprocal(&done.pivot);
        kept +=
            record(Step { row: choice.row as usize, col: choice.col, inverse, upper: done.upper, lower: done.lower });
        taken += 1;
        rows::reserve(lines, active.nonzeros() + kept, modulus, run)?;
        run.progress(taken, a.rows().min(a.cols()))?;
    }
    step.note(format_args!("{taken}, which leave {}×{}", active.shape().0, active.shape().1));
    Ok(Rest { matrix: SparseMatrix::from_sorted(a.rows(), a.cols(), active.into_entries()), has_filled })
}

/// Z/N, with entries in `[0, N)`.
#[derive(Clone, Copy)]
struct Residues<'m>(&'m Integer);

impl Scalars for Residues<'_> {
    type Entry = Integer;

    fn image(&self, x: &Integer) -> Integer {
        x.modulo(self.0)
    }

    fn is_unit(&self, x: &Integer) -> bool {
        x.is_one() || x.gcd(self.0).is_one()
    }

    fn reciprocal(&self, unit: &Integer) -> Integer {
        unit.inverse_mod(self.0).expect("a pivot is a unit")
    }

    fn times(&self, a: &Integer, b: &Integer) -> Integer {
        (a * b).modulo(self.0)
    }

    #[inline]
    fn subtract_product(&self, x: &mut Integer, a: &Integer, b: &Integer) {
        x.sub_mul(a, b);
        x.reduce(self.0);
    }
}
