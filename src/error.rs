//! Why a call failed.

/// The result of every call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// A failure, with its cause and the sizes involved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operation needs a square matrix.
    #[error("the matrix must be square, but it is {rows}×{cols}")]
    #[non_exhaustive]
    NotSquare {
        /// Its number of rows.
        rows: usize,
        /// Its number of columns.
        cols: usize,
    },
    /// Two matrices do not fit together.
    #[error("cannot {operation}: the shapes {}×{} and {}×{} do not match", left.0, left.1, right.0, right.1)]
    #[non_exhaustive]
    ShapeMismatch {
        /// What was asked.
        operation: &'static str,
        /// The rows and columns of the first matrix.
        left: (usize, usize),
        /// The rows and columns of the second.
        right: (usize, usize),
    },
    /// The rows of a matrix differ in length.
    #[error("the matrix is ragged: row {} has {found} entries, but the first has {expected}", row + 1)]
    #[non_exhaustive]
    Ragged {
        /// The first row that differs, counted from 0.
        row: usize,
        /// The length of the first row.
        expected: usize,
        /// The length of this one.
        found: usize,
    },
    /// The operation needs a nonsingular matrix, and this one is proved singular.
    #[error("the {order}×{order} matrix is singular")]
    #[non_exhaustive]
    Singular {
        /// Its number of rows.
        order: usize,
    },
    /// An argument is outside what the operation accepts.
    #[error("{0}")]
    InvalidArgument(String),
    /// Text could not be read as a matrix or a complex.
    #[error("line {line}, column {column}: {cause}")]
    #[non_exhaustive]
    Parse {
        /// The line, counted from 1.
        line: u64,
        /// The column, counted from 1.
        column: u64,
        /// What is wrong there.
        cause: String,
    },
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The job would not fit in the memory allowed.
    #[error("the job needs about {} MB of memory, but the limit is {} MB", needed.div_ceil(1_000_000), limit / 1_000_000)]
    #[non_exhaustive]
    MemoryLimit {
        /// The estimate, in bytes.
        needed: u64,
        /// The limit, in bytes.
        limit: u64,
    },
    /// A size is past a fixed limit of the library or of the method that was forced.
    #[error("too large: {0}")]
    TooLarge(String),
    /// The caller cancelled the computation.
    #[error("cancelled")]
    Cancelled,
    /// The floating-point environment or the BLAS cannot be trusted, or threads could not be started.
    #[error("unusable environment: {0}")]
    Environment(String),
    /// One of the library's own invariants failed. This is a bug; no wrong answer was returned.
    #[error("internal error, please report it: {0}")]
    Internal(String),
}

impl Error {
    pub(crate) fn invalid(cause: impl Into<String>) -> Self {
        Self::InvalidArgument(cause.into())
    }

    pub(crate) fn internal(cause: impl Into<String>) -> Self {
        Self::Internal(cause.into())
    }
}

/// The order of a square matrix of this shape.
pub(crate) fn square_order((rows, cols): (usize, usize)) -> Result<usize> {
    if rows == cols { Ok(rows) } else { Err(Error::NotSquare { rows, cols }) }
}
