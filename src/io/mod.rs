//! Reading and writing matrices as text.
//!
//! A [`Reader`] detects the format, the encoding and gzip from the content. It refuses what is ambiguous, and
//! lists what it skipped. A [`Writer`] writes any [`Format`].
//!
//! ```
//! use unimod::io::{Format, Reader, Writer};
//!
//! let parsed = Reader::new().read_dense("x;y\r\n3,0;−5\r\n1;1e3\r\n".as_bytes())?;
//! assert_eq!(parsed.notes(), ["line 1: skipped the header \"x;y\""]);
//!
//! let mut text = Vec::new();
//! Writer::new(Format::Pari).write_dense(parsed.value(), &mut text)?;
//! assert_eq!(text, b"[3, -5; 1, 1000]\n");
//! # Ok::<(), unimod::Error>(())
//! ```

mod format;
mod fractions;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub use format::{Format, Graph};
pub use fractions::FractionMatrix;
pub(crate) use read::Conversion;
pub use read::{Parsed, Reader};
pub(crate) use write::Spelling;
pub use write::Writer;

pub use crate::matrix::Matrix;
