//! Two-dimensional arrays of `ndarray`.

use ndarray::{Array2, ArrayBase, Data, Ix2};

use super::entries::all_converted;
use crate::{Error, IntMatrix, Integer, Result};

/// With the `ndarray` feature, from an array or a view in any layout. It fails if the matrix would not fit in memory.
///
/// ```
/// let a = unimod::IntMatrix::try_from(&ndarray::array![[2, 4], [3, 5]])?;
/// assert_eq!(ndarray::Array2::<i64>::try_from(a.hermite_form()?.matrix())?, ndarray::array![[1, 1], [0, 2]]);
/// # Ok::<(), unimod::Error>(())
/// ```
impl<T: Clone + Into<Integer>, S: Data<Elem = T>> TryFrom<&ArrayBase<S, Ix2>> for IntMatrix {
    type Error = Error;

    fn try_from(array: &ArrayBase<S, Ix2>) -> Result<Self> {
        Self::from_fn(array.nrows(), array.ncols(), |i, j| array[(i, j)].clone())
    }
}

/// With the `ndarray` feature. It fails if an entry does not fit in `T`.
impl<'a, T: TryFrom<&'a Integer>> TryFrom<&'a IntMatrix> for Array2<T> {
    type Error = Error;

    fn try_from(a: &'a IntMatrix) -> Result<Self> {
        Self::from_shape_vec(a.shape(), all_converted(a)?).map_err(|cause| Error::TooLarge(cause.to_string()))
    }
}

#[test]
fn a_view_keeps_its_places_and_an_overflow_is_located() {
    let array = ndarray::array![[1, 2, 300], [4, 5, 6]];
    let a = IntMatrix::try_from(&array.t()).unwrap();
    assert_eq!(a, crate::testing::matrix(&[[1, 4], [2, 5], [300, 6]]));
    assert_eq!(Array2::<i32>::try_from(&a).unwrap(), array.t());
    assert!(Array2::<i8>::try_from(&a).unwrap_err().to_string().contains("(2, 0) does not fit in i8"));
    assert_eq!(Array2::<Integer>::try_from(&IntMatrix::zeroed(3, 0)).unwrap().dim(), (3, 0));
}
