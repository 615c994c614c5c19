//! Entries on their way out to another crate's matrix.

use crate::{Error, Integer, Result};

/// Converts the entry at `(i, j)`, or says that it does not fit.
pub(super) fn converted<'a, T: TryFrom<&'a Integer>>((i, j): (usize, usize), entry: &'a Integer) -> Result<T> {
    let name = std::any::type_name::<T>();
    T::try_from(entry).map_err(|_| Error::TooLarge(format!("the entry at ({i}, {j}) does not fit in {name}")))
}

/// Converts every entry, row after row.
#[cfg(any(feature = "nalgebra", feature = "ndarray"))]
pub(super) fn all_converted<'a, T: TryFrom<&'a Integer>>(a: &'a crate::IntMatrix) -> Result<Vec<T>> {
    a.entries().enumerate().map(|(at, entry)| converted((at / a.cols(), at % a.cols()), entry)).collect()
}
