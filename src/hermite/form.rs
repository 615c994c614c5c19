//! The result of a Hermite form.

use std::borrow::Cow;
use std::fmt;

use crate::ffi::{IntMatrix, Integer};

/// The Hermite form `H = U·A`: upper echelon, with positive pivots, the entries above a pivot in `[0, pivot)`, and zero
/// rows last. In [column style](crate::Options::column_style) it is `H = A·U`, and rows and columns change places.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HermiteForm {
    matrix: IntMatrix,
    pivots: Cow<'static, [usize]>,
    transform: Option<IntMatrix>,
}

/// The usual pivots of a tiny form. Allocating them would take a fifth of its time.
static DIAGONAL: [usize; 8] = [0, 1, 2, 3, 4, 5, 6, 7];

#[inline]
fn pivots_of(h: &IntMatrix) -> Cow<'static, [usize]> {
    let on_diagonal = (0..h.rows().min(h.cols())).take_while(|&i| !h[(i, i)].is_zero()).count();
    let are_all = on_diagonal == h.rows() || h.row(on_diagonal).iter().all(Integer::is_zero);
    match DIAGONAL.get(..on_diagonal).filter(|_| are_all) {
        Some(pivots) => Cow::Borrowed(pivots),
        None => h.iter_rows().map_while(|row| row.iter().position(|x| !x.is_zero())).collect(),
    }
}

impl HermiteForm {
    /// From the row-style form and its transform, which are transposed for the column style.
    #[inline]
    pub(crate) fn new(matrix: IntMatrix, transform: Option<IntMatrix>, column_style: bool) -> Self {
        let pivots = pivots_of(&matrix);
        let styled = |a: IntMatrix| if column_style { a.into_transpose() } else { a };
        Self { matrix: styled(matrix), pivots, transform: transform.map(styled) }
    }

    /// `H`, which has the shape of `A`.
    pub fn matrix(&self) -> &IntMatrix {
        &self.matrix
    }

    /// `H`, without the rest.
    pub fn into_matrix(self) -> IntMatrix {
        self.matrix
    }

    /// The rank.
    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// The column of each pivot, ascending; in column style, the row.
    pub fn pivots(&self) -> &[usize] {
        &self.pivots
    }

    /// The unimodular `U`, if [`Options::transforms`](crate::Options::transforms) asked for it. Its rows past the rank
    /// are a basis of the left kernel; in column style, its columns and the right kernel.
    pub fn transform(&self) -> Option<&IntMatrix> {
        self.transform.as_ref()
    }

    /// `H` and `U`.
    pub fn into_parts(self) -> (IntMatrix, Option<IntMatrix>) {
        (self.matrix, self.transform)
    }
}

impl fmt::Display for HermiteForm {
    /// Prints `H`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.matrix.fmt(f)
    }
}
