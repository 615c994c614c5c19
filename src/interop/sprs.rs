//! Compressed sparse matrices of `sprs`.

use std::ops::Deref;

use sprs::{CsMat, CsMatBase, SpIndex};

use super::entries::converted;
use crate::context::memory;
use crate::{Error, Integer, Result, SparseMatrix};

/// With the `sprs` feature, from a matrix or a view, compressed by rows or by columns. It fails if a dimension
/// is 2³¹ or more.
///
/// ```
/// let a = unimod::SparseMatrix::try_from(&sprs::CsMat::new((2, 2), vec![0, 1, 2], vec![1, 0], vec![2, 3]))?;
/// assert_eq!(a.det()?, -6);
/// # Ok::<(), unimod::Error>(())
/// ```
impl<T, I, P, Pointers, Indices, Values> TryFrom<&CsMatBase<T, I, Pointers, Indices, Values, P>> for SparseMatrix
where
    T: Clone + Into<Integer>,
    I: SpIndex,
    P: SpIndex,
    Pointers: Deref<Target = [P]>,
    Indices: Deref<Target = [I]>,
    Values: Deref<Target = [T]>,
{
    type Error = Error;

    fn try_from(matrix: &CsMatBase<T, I, Pointers, Indices, Values, P>) -> Result<Self> {
        Self::from_triples(
            matrix.rows(),
            matrix.cols(),
            matrix.iter().map(|(x, (i, j))| (i.index(), j.index(), x.clone())),
        )
    }
}

/// With the `sprs` feature, compressed by rows. It fails if an entry does not fit in `T`.
impl<'a, T: TryFrom<&'a Integer>> TryFrom<&'a SparseMatrix> for CsMat<T> {
    type Error = Error;

    fn try_from(a: &'a SparseMatrix) -> Result<Self> {
        memory::check(8.0 * (a.rows() + 2 * a.nonzeros()) as f64, None)?;
        let mut pointers = vec![0; a.rows() + 1];
        (0..a.rows()).for_each(|i| pointers[i + 1] = pointers[i] + a.row(i).0.len());
        let values = a.triples().map(|(i, j, x)| converted((i, j), x)).collect::<Result<_>>()?;
        Self::try_new(a.shape(), pointers, a.triples().map(|(_, j, _)| j).collect(), values)
            .map_err(|(.., cause)| Error::internal(cause.to_string()))
    }
}

#[test]
fn both_compressions_convert_and_stored_zeros_go() {
    let by_columns = CsMat::new_csc((4, 2), vec![0, 2, 3], vec![0, 3, 0], vec![0, 700, -2]);
    let a = SparseMatrix::try_from(&by_columns.view()).unwrap();
    assert_eq!(a, SparseMatrix::from_triples(4, 2, [(3, 0, 700), (0, 1, -2)]).unwrap());
    let by_rows = CsMat::<i64>::try_from(&a).unwrap();
    assert_eq!((by_rows.nnz(), SparseMatrix::try_from(&by_rows).unwrap()), (2, a.clone()));
    assert!(CsMat::<i8>::try_from(&a).unwrap_err().to_string().contains("(3, 0)"));
}
