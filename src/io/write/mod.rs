//! The writer, and the choice of a layout.

mod indexed;
mod lines;
mod syntax;

use std::io::Write;

use self::lines::Lines;
use self::syntax::{Integers, Syntax};
use super::{Format, Matrix};
use crate::context::Run;
use crate::error::{Error, Result};
use crate::{IntMatrix, Integer, Options, RationalMatrix, SparseMatrix};

/// Writes matrices in one [`Format`]. It writes in large blocks, so the output needs no buffer.
///
/// ```
/// use unimod::SparseMatrix;
/// use unimod::io::{Format, Writer};
///
/// let mut text = Vec::new();
/// Writer::new(Format::Sms).write_sparse(&SparseMatrix::from_triples(2, 3, [(1, 2, -7)])?, &mut text)?;
/// assert_eq!(text, b"2 3 M\n2 3 -7\n0 0 0\n");
/// # Ok::<(), unimod::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Writer {
    format: Format,
    options: Options,
}

impl Writer {
    /// A writer of this format.
    pub fn new(format: Format) -> Self {
        Self { format, options: Options::new() }
    }

    /// Follows these options for threads, progress and cancelling.
    pub fn options(self, options: &Options) -> Self {
        Self { options: options.clone(), ..self }
    }

    /// Writes a matrix in either storage.
    pub fn write(&self, a: &Matrix, out: impl Write) -> Result<()> {
        match a {
            Matrix::Dense(a) => self.write_dense(a, out),
            Matrix::Sparse(a) => self.write_sparse(a, out),
        }
    }

    /// Writes a dense matrix.
    pub fn write_dense(&self, a: &IntMatrix, mut out: impl Write) -> Result<()> {
        let mut lines = Lines { out: &mut out, options: &self.options, words: a.words() };
        match Syntax::of(self.format, a.shape(), false) {
            Some(syntax) => syntax.write(&mut lines, |i| a.row(i).iter(), &Integers),
            None if self.format == Format::MatrixMarket => indexed::write_array(a, &mut lines),
            None => {
                let row = |i| a.row(i).iter().enumerate().filter(|(_, x)| !x.is_zero());
                indexed::write(self.format, a.shape(), row, &mut lines)
            }
        }
    }

    /// Writes a sparse matrix. A format that has no indices gets every zero.
    ///
    /// ```
    /// use unimod::io::{Format, Writer};
    ///
    /// let (a, mut text) = (unimod::SparseMatrix::from_triples(2, 2, [(0, 1, 5)])?, Vec::new());
    /// Writer::new(Format::Sms).write_sparse(&a, &mut text)?;
    /// assert_eq!(text, b"2 2 M\n1 2 5\n0 0 0\n");
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn write_sparse(&self, a: &SparseMatrix, mut out: impl Write) -> Result<()> {
        static ZERO: Integer = Integer::ZERO;
        let mut lines = Lines { out: &mut out, options: &self.options, words: a.words() };
        let row = |i| a.row(i).0.iter().map(|&j| j as usize).zip(a.row(i).1);
        let Some(syntax) = Syntax::of(self.format, a.shape(), false) else {
            return indexed::write(self.format, a.shape(), row, &mut lines);
        };
        lines.words += a.rows() * a.cols();
        let filled = |i| {
            let mut row = row(i).peekable();
            (0..a.cols()).map(move |j| row.next_if(|entry| entry.0 == j).map_or(&ZERO, |entry| entry.1))
        };
        syntax.write(&mut lines, filled, &Integers)
    }

    /// Writes a matrix of fractions, each in its lowest terms. Unless they are all integers, it fails in a format
    /// that [holds no fractions](Format::holds_fractions).
    pub fn write_rational(&self, a: &RationalMatrix, mut out: impl Write) -> Result<()> {
        let (numerators, denominator) = (a.numerators(), a.denominator());
        if denominator.is_one() {
            return self.write_dense(numerators, out);
        }
        let Some(syntax) = Syntax::of(self.format, numerators.shape(), true).filter(|_| self.format.holds_fractions())
        else {
            return Err(Error::invalid(format!("the format {} cannot hold fractions", self.format)));
        };
        let words = numerators.words() + numerators.rows() * numerators.cols() * (denominator.bits() / 64) as usize;
        let fractions = Run::execute(&self.options, words, |run| a.fractions(|| run.checkpoint()))?.into_value();
        let mut lines = Lines { out: &mut out, options: &self.options, words };
        syntax.write(&mut lines, |i| numerators.row(i).iter(), &fractions)
    }
}
