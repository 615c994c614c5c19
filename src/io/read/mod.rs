//! The reader: its settings, and the choice of a parser.

mod brackets;
mod choice;
mod dialects;
mod digits;
mod entries;
mod facets;
mod files;
mod graph;
mod latex;
mod limits;
mod line;
mod marks;
mod number;
mod numerals;
mod opening;
mod operations;
mod patterns;
mod placing;
mod plain;
mod printed;
mod scanner;
mod sequel;
mod source;
mod table;
mod text;
mod transposition;
mod triples;

use std::io::Read;

use self::choice::{facets, matrix};
pub(crate) use self::numerals::Conversion;
use self::scanner::Scanner;
use super::{Format, FractionMatrix, Graph, Matrix};
use crate::context::Run;
use crate::error::{Error, Result};
use crate::{IntMatrix, Options};

/// Reads a matrix or a list of facets from text in any [`Format`], gzipped or not.
///
/// Text that could mean two things is an [`Error::Parse`] that names the setting which settles it. The name is that
/// of the tool's option: `--skip-lines` stands for [`skip_lines`](Self::skip_lines), and so on.
///
/// ```
/// use unimod::io::{Format, Reader};
///
/// let text = "2 2\n1 2\n3 4\n".as_bytes();
/// assert!(Reader::new().read(text).is_err());
/// assert_eq!(Reader::new().format(Format::Table).read(text)?.value().shape(), (3, 2));
/// assert_eq!(Reader::new().format(Format::Flint).read(text)?.value().shape(), (2, 2));
/// # Ok::<(), unimod::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Reader {
    format: Option<Format>,
    graph: Option<Graph>,
    skip_lines: Option<usize>,
    skip_columns: Option<usize>,
    separator: Option<char>,
    decimal_mark: Option<char>,
    exact_exponents: bool,
    exact_decimals: bool,
    max_unzipped: u64,
    options: Options,
}

impl Default for Reader {
    fn default() -> Self {
        Self {
            format: None,
            graph: None,
            skip_lines: None,
            skip_columns: None,
            separator: None,
            decimal_mark: None,
            exact_exponents: false,
            exact_decimals: false,
            max_unzipped: limits::DEFAULT_MAX_UNZIPPED,
            options: Options::new(),
        }
    }
}

impl Reader {
    /// A reader that detects everything from the content.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads this format only.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Reads the edges of an undirected graph, and gives this matrix of it. An edge is two labels and perhaps a
    /// weight. The vertices are in ascending order of their labels.
    ///
    /// ```
    /// use unimod::io::{Graph, Reader};
    ///
    /// let path = Reader::new().graph(Graph::Laplacian).read_dense("b c 5\na b\n".as_bytes())?;
    /// assert_eq!(path.value().to_string(), "1 -1 0\n-1 6 -5\n0 -5 5");
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn graph(self, graph: Graph) -> Self {
        Self { graph: Some(graph), ..self }
    }

    /// Skips exactly this many lines at the top, and takes no other for a title or a header.
    pub fn skip_lines(self, lines: usize) -> Self {
        Self { skip_lines: Some(lines), ..self }
    }

    /// Skips exactly this many columns at the left of a table, and takes no other for labels.
    pub fn skip_columns(self, columns: usize) -> Self {
        Self { skip_columns: Some(columns), ..self }
    }

    /// Splits the lines of a table at this ASCII mark or tab. A space stands for any run of blanks.
    pub fn separator(self, separator: char) -> Self {
        Self { separator: Some(separator), ..self }
    }

    /// Names the decimal mark, `'.'` or `','`. The other may then group thousands.
    pub fn decimal_mark(self, mark: char) -> Self {
        Self { decimal_mark: Some(mark), ..self }
    }

    /// Takes a number such as `1.23457E+17` as exact. By default it is refused, since it looks rounded.
    pub fn exact_exponents(self, exact_exponents: bool) -> Self {
        Self { exact_exponents, ..self }
    }

    /// Has [`read_fractions`](Self::read_fractions) take `-0.5` as the fraction that it spells. By default it is
    /// refused, since `0.333` may stand for a third.
    pub fn exact_decimals(self, exact_decimals: bool) -> Self {
        Self { exact_decimals, ..self }
    }

    /// Refuses gzipped input that unpacks to more than this many bytes. The default is 16 GB.
    pub fn max_unzipped(self, bytes: u64) -> Self {
        Self { max_unzipped: bytes, ..self }
    }

    /// Follows these options for threads, memory and cancelling.
    pub fn options(self, options: &Options) -> Self {
        Self { options: options.clone(), ..self }
    }

    /// Reads a matrix of integers, into the storage that suits its density. The input needs no buffer.
    ///
    /// ```
    /// let parsed = unimod::io::Reader::new().read("2 2 M\n1 2 5\n0 0 0\n".as_bytes())?;
    /// assert_eq!(parsed.into_value().into_dense()?.to_string(), "0 5\n0 0");
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn read(&self, mut input: impl Read) -> Result<Parsed<Matrix>> {
        let parse = |scanner: &mut Scanner<'_>| matrix(scanner)?.numerators.by_density(scanner.run.options);
        self.scan(&mut input, parse, |a| Some(a.shape()))
    }

    /// Reads a matrix of integers into dense storage.
    pub fn read_dense(&self, mut input: impl Read) -> Result<Parsed<IntMatrix>> {
        let parse = |scanner: &mut Scanner<'_>| matrix(scanner)?.numerators.into_dense_with(scanner.run.options);
        self.scan(&mut input, parse, |a| Some(a.shape()))
    }

    /// As [`read`](Self::read), also taking fractions such as `1/2` and `1//2`.
    pub fn read_fractions(&self, mut input: impl Read) -> Result<Parsed<FractionMatrix>> {
        let parse = |scanner: &mut Scanner<'_>| {
            scanner.fractions = true;
            let FractionMatrix { numerators, denominators } = matrix(scanner)?;
            Ok(FractionMatrix { numerators: numerators.by_density(scanner.run.options)?, denominators })
        };
        self.scan(&mut input, parse, |a| Some(a.shape()))
    }

    /// Reads the facets of a simplicial complex: a bracketed list of lists of vertices, or a facet a line.
    ///
    /// ```
    /// let circle = unimod::io::Reader::new().read_facets("[[1, 2], [2, 3], [1, 3]]".as_bytes())?;
    /// assert_eq!(unimod::homology(circle.value())?.groups()[1].rank(), 1);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn read_facets(&self, mut input: impl Read) -> Result<Parsed<Vec<Vec<usize>>>> {
        self.scan(&mut input, facets, |_| None)
    }

    fn scan<T>(
        &self,
        input: &mut dyn Read,
        parse: fn(&mut Scanner<'_>) -> Result<T>,
        shape: fn(&T) -> Option<(usize, usize)>,
    ) -> Result<Parsed<T>> {
        let is_separator = |c: char| matches!(c, ' ' | '\t') || c.is_ascii_punctuation() && !"+-.\"\\".contains(c);
        if let Some(c) = self.separator.filter(|&c| !is_separator(c)) {
            return Err(Error::invalid(format!("{c:?} cannot separate numbers")));
        }
        if let Some(c) = self.decimal_mark.filter(|c| !matches!(c, '.' | ',')) {
            return Err(Error::invalid(format!("the decimal mark is a point or a comma, not {c:?}")));
        }
        let run = Run::new(&self.options);
        let _step = run.step("reading");
        let mut scanner = Scanner::new(Box::new(input), self, &run)?;
        choice::skip_lines(&mut scanner)?;
        let value = parse(&mut scanner)?;
        Ok(Parsed { shape: shape(&value), value, format: scanner.format, notes: scanner.into_notes() })
    }
}

/// What was read, and what the reader skipped or assumed on the way.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parsed<T> {
    value: T,
    format: &'static str,
    shape: Option<(usize, usize)>,
    notes: Vec<String>,
}

impl<T> Parsed<T> {
    /// What was read.
    pub fn value(&self) -> &T {
        &self.value
    }

    /// What was read, without the notes.
    pub fn into_value(self) -> T {
        self.value
    }

    /// What the text was read as, in words for people: `Matrix Market`, or `a table`.
    pub fn format(&self) -> &'static str {
        self.format
    }

    /// The numbers of rows and columns, if a matrix was read.
    pub fn shape(&self) -> Option<(usize, usize)> {
        self.shape
    }

    /// A line for each title, header or column of labels that was skipped, and for each assumption made.
    /// Show them to whoever brought the file.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
