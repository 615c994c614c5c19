//! Matrices of `nalgebra`.

use nalgebra::{DMatrix, Dim, Matrix, RawStorage, Scalar};

use super::entries::all_converted;
use crate::{Error, IntMatrix, Integer, Result};

/// With the `nalgebra` feature, from a matrix or a view of any size. It fails if the matrix would not fit in memory.
///
/// ```
/// assert_eq!(unimod::IntMatrix::try_from(&nalgebra::Matrix2::new(2, 4, 3, 5))?.det()?, -2);
/// # Ok::<(), unimod::Error>(())
/// ```
impl<T: Clone + Into<Integer>, R: Dim, C: Dim, S: RawStorage<T, R, C>> TryFrom<&Matrix<T, R, C, S>> for IntMatrix {
    type Error = Error;

    fn try_from(matrix: &Matrix<T, R, C, S>) -> Result<Self> {
        Self::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)].clone())
    }
}

/// With the `nalgebra` feature. It fails if an entry does not fit in `T`.
impl<'a, T: Scalar + TryFrom<&'a Integer>> TryFrom<&'a IntMatrix> for DMatrix<T> {
    type Error = Error;

    fn try_from(a: &'a IntMatrix) -> Result<Self> {
        Ok(Self::from_row_slice(a.rows(), a.cols(), &all_converted(a)?))
    }
}

#[test]
fn rows_stay_rows_and_an_overflow_is_located() {
    let matrix = nalgebra::Matrix2x3::new(1, 2, -3, 4, 5, 6);
    let a = IntMatrix::try_from(&matrix).unwrap();
    assert_eq!(a, crate::testing::matrix(&[[1, 2, -3], [4, 5, 6]]));
    assert_eq!(DMatrix::<i32>::try_from(&a).unwrap(), matrix);
    assert!(DMatrix::<u8>::try_from(&a).unwrap_err().to_string().contains("(0, 2)"));
    assert_eq!(DMatrix::<i64>::try_from(&IntMatrix::zeroed(0, 3)).unwrap().shape(), (0, 3));
}
