//! What stands above and beside the numbers: titles, a header, and row labels.

use std::convert::Infallible;

use super::line::{BLANKS, Line, Splitter, skip_empty_lines};
use crate::error::{Error, Result};
use crate::io::Format;
use crate::io::read::digits::{digit_run, short_integer};
use crate::io::read::limits::MAX_HEADING_LINES;
use crate::io::read::number::looks_numeric;
use crate::io::read::scanner::Scanner;
use crate::io::read::text::{decoded, quoted, trim, trim_start};
use crate::io::read::{brackets, linbox, matrix_market};

pub(in crate::io::read) enum Start {
    /// A format that announces itself. The scanner is at it, and any titles are noted as skipped.
    Announced(Format),
    Table(Top),
}

/// The lines that were read in search of the first row.
pub(in crate::io::read) struct Top {
    pub(super) headings: Vec<Line>,
    pub(super) rows: Vec<Line>,
    pub(super) first_row: Profile,
}

/// What a line would be, split at some separator.
#[derive(Default)]
pub(super) struct Profile {
    pub(super) separator: u8,
    pub(super) cells: usize,
    pub(super) numbers: usize,
    words: usize,
    first: Vec<u8>,
    first_is_number: bool,
    /// Whether the first cell alone is in quotes, as R writes a row's number.
    quotes_first_only: bool,
    /// The place and the text of the first word, or of the second if the first may be a label.
    first_word: Option<(usize, String)>,
    /// Whether its numbers count up from 0 or 1.
    counts: bool,
}

impl Profile {
    pub(super) fn of(line: &Line, separator: u8) -> Self {
        let (mut splitter, mut at) = (Splitter::new(separator), 0);
        let (mut this, mut expected) = (Self { separator, counts: true, ..Self::default() }, 0..=1);
        loop {
            if this.cells > 1 && !this.counts {
                let before = this.cells;
                let Ok(()) = splitter.plain_cells::<Infallible>(&line.text, &mut at, |_| {
                    this.cells += 1;
                    Ok(())
                });
                this.numbers += this.cells - before;
            }
            let Some(cell) = splitter.next(&line.text, &mut at) else { break };
            let is_number = looks_numeric(cell.text) && !is_shape(cell.text);
            if this.cells == 0 {
                (this.first, this.first_is_number) = (cell.text.iter().take(200).copied().collect(), is_number);
            }
            this.quotes_first_only = if this.cells == 0 { cell.quoted } else { this.quotes_first_only && !cell.quoted };
            this.cells += 1;
            if is_number {
                let value = whole(cell.text).filter(|value| expected.contains(value));
                (this.numbers, this.counts) = (this.numbers + 1, this.counts && value.is_some());
                expected = value.map_or(expected, |value| value + 1..=value + 1);
            } else if !cell.text.is_empty() {
                this.words += 1;
                if this.words <= 1 + usize::from(this.first_word.as_ref().is_some_and(|word| word.0 == 0)) {
                    this.first_word = Some((cell.at, quoted(cell.text)));
                }
            }
        }
        this
    }

    fn is_bare_row(&self) -> bool {
        self.first_is_number && self.words == 0
    }

    /// Whether it is a label or an empty cell, and then only numbers.
    fn is_labelled_row(&self) -> bool {
        !self.first_is_number && self.numbers > 0 && self.words == usize::from(!self.first.is_empty())
    }

    fn is_like(&self, other: &Self) -> bool {
        (self.separator, self.cells, self.first.is_empty()) == (other.separator, other.cells, other.first.is_empty())
    }
}

pub(super) fn whole(text: &[u8]) -> Option<i64> {
    short_integer(text).filter(|&(_, length)| length == text.len()).map(|(value, _)| value)
}

/// Whether it is a size such as `3x3`, with which a title may start.
fn is_shape(text: &[u8]) -> bool {
    let rest = &text[digit_run(text)..];
    let cols = rest.strip_prefix(b"x").or(rest.strip_prefix("×".as_bytes()));
    !text.starts_with(b"0") && cols.is_some_and(|cols| !cols.is_empty() && digit_run(cols) == cols.len())
}

/// Reads down to where the data start.
pub(in crate::io::read) fn find_start(scanner: &mut Scanner<'_>) -> Result<Start> {
    let reader = scanner.reader;
    let is_table = matches!(reader.format, Some(Format::Table | Format::Csv));
    let mut seen: Vec<(Line, Profile)> = Vec::new();
    let first_row = loop {
        if skip_empty_lines(scanner)? || seen.len() > MAX_HEADING_LINES + 1 {
            let last =
                seen.last().filter(|(_, last)| last.is_labelled_row() && last.numbers > 1 && !last.first.is_empty());
            match last.map(|_| seen.len() - 1).or(seen.iter().position(|(_, profile)| profile.numbers > 0)) {
                Some(first_row) => break first_row,
                None => return Err(no_matrix(scanner, seen.first().map(|(line, _)| line))),
            }
        }
        if let Some(format) = announced(scanner)?.filter(|_| !is_table) {
            seen.iter().try_for_each(|(line, profile)| skip_heading(scanner, line, profile, None))?;
            return Ok(Start::Announced(format));
        }
        let mut line = Line::new();
        line.read(scanner)?;
        if line.text.is_empty() {
            continue;
        }
        let profile = Profile::of(&line, line.separator(reader));
        let follows_its_like = seen.last().is_some_and(|(_, last)| last.is_labelled_row() && last.is_like(&profile));
        let is_second = follows_its_like && profile.is_labelled_row();
        let is_named =
            reader.skip_columns.is_some_and(|count| count > 1 && profile.numbers > 0 && profile.words <= count);
        let is_first = profile.is_bare_row() || is_named || reader.skip_lines.is_some();
        seen.push((line, profile));
        if is_first || is_second {
            break seen.len() - if is_first { 1 } else { 2 };
        }
    };
    let (mut headings, mut profiles): (Vec<Line>, Vec<Profile>) = seen.into_iter().unzip();
    let rows = headings.split_off(first_row);
    Ok(Start::Table(Top { headings, rows, first_row: profiles.swap_remove(first_row) }))
}

fn announced(scanner: &mut Scanner<'_>) -> Result<Option<Format>> {
    let indent = scanner.window().len() - trim_start(scanner.window()).len();
    let text = &scanner.ahead(indent + 1024)?[indent..];
    let text = &text[..text.len().min(1024)];
    Ok(if matrix_market::is_banner(text) {
        Some(Format::MatrixMarket)
    } else if brackets::starts(text) {
        Some(Format::Json)
    } else {
        linbox::announced(text)
    })
}

fn no_matrix(scanner: &mut Scanner<'_>, first: Option<&Line>) -> Error {
    match first {
        None => scanner.error("the input is empty"),
        Some(line) => line.error(0, format!("found no numbers in {} or the lines after it", quoted(&line.text))),
    }
}

/// Notes a line as skipped, unless it could be a row with a slip in it, in a table `width` cells wide.
pub(super) fn skip_heading(
    scanner: &mut Scanner<'_>,
    line: &Line,
    profile: &Profile,
    width: Option<usize>,
) -> Result<()> {
    if memchr::memmem::find(&line.text, b"%MatrixMarket").is_some() {
        return Err(
            line.error(0, format!("the Matrix Market banner must start its line, but that is {}", quoted(&line.text)))
        );
    }
    let fits = width == Some(profile.cells);
    if profile.numbers > 0 && (fits || profile.first_is_number || profile.numbers > profile.words) {
        let (at, fault) = match &profile.first_word {
            Some((at, word)) => (*at, format!("{word} is not a number")),
            None => (0, "the cell is empty".into()),
        };
        let advice = format!("if this line is a title or a header, give --skip-lines {}", line.place.line);
        return Err(line.error(at, format!("{fault}; {advice}")));
    }
    note_heading(scanner, line, if fits { "header" } else { "title" });
    Ok(())
}

fn note_heading(scanner: &mut Scanner<'_>, line: &Line, kind: &str) {
    scanner.note("", line.place.line, || format!("skipped the {kind} {}", quoted(trim(&line.text))));
}

/// What the cells at the left of each row are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Labels {
    /// This many, whatever they hold.
    Named(usize),
    /// None, though the first column would be taken for labels if it counted the rows. Such a table is refused
    /// if the header also suggests it.
    None {
        suggested: bool,
    },
    Text,
    Empty,
    /// The rows' numbers, from 0 or 1, under a header of the columns' numbers.
    Counting,
}

impl Labels {
    pub(super) fn columns(self) -> usize {
        match self {
            Self::Named(count) => count,
            Self::None { .. } => 0,
            _ => 1,
        }
    }
}

impl Top {
    /// Skips the headings, and tells from them and the first row whether the rows have labels.
    pub(super) fn labels(&self, scanner: &mut Scanner<'_>) -> Result<Labels> {
        const INDEX_NAMES: [&str; 10] = ["id", "idx", "index", "row", "no", "no.", "nr", "#", "label", "unnamed: 0"];
        let (row, separator) = (&self.first_row, self.first_row.separator);
        let above: Vec<Profile> = self.headings.iter().map(|line| Profile::of(line, separator)).collect();
        let header = above.last().filter(|header| header.cells == row.cells);
        let corner = header.filter(|header| header.first.is_empty());
        let lacks_a_name = above.last().is_some_and(|header| header.cells + 1 == row.cells);
        let labels = match scanner.reader.skip_columns {
            Some(count) => Labels::Named(count),
            None if row.is_labelled_row() && row.first.is_empty() => Labels::Empty,
            None if row.is_labelled_row() => Labels::Text,
            None if corner.is_some_and(|header| header.numbers == 0) => Labels::Named(1),
            None if corner.is_some_and(|header| header.counts && header.words == 0 && header.numbers > 1) => {
                Labels::Counting
            }
            None if lacks_a_name && row.quotes_first_only => Labels::Named(1),
            None => Labels::None { suggested: lacks_a_name && row.cells > 2 },
        };
        for (k, (line, profile)) in self.headings.iter().zip(&above).enumerate() {
            let is_last = k + 1 == above.len();
            let is_known = matches!(labels, Labels::Text | Labels::Counting | Labels::Named(1..)) && corner.is_some();
            match is_last && (is_known || lacks_a_name && labels.columns() == 1 && profile.numbers == 0) {
                true => note_heading(scanner, line, "header"),
                false => skip_heading(scanner, line, profile, Some(row.cells))?,
            }
        }
        if self.rows[0].was_open
            && separator != BLANKS
            && above.last().is_some_and(|header| header.cells > row.cells && header.numbers == 0)
        {
            let cause = "the cell is empty, though the header names its column";
            return Err(self.rows[0].error(self.rows[0].text.len(), cause));
        }
        let is_index = |header: &&Profile| INDEX_NAMES.contains(&decoded(&header.first).to_lowercase().as_str());
        if let (Labels::None { .. }, Some(header)) = (labels, header.filter(|header| header.cells > 1).filter(is_index))
        {
            let cause = format!("the column {} may hold row labels: {SETTLE_LABELS}", quoted(&header.first));
            return Err(self.rows[0].error(0, cause));
        }
        let second = self.rows.get(1).map(|line| Profile::of(line, separator));
        if labels == Labels::Text && separator == BLANKS && second.is_some_and(|second| second.first == row.first) {
            let cause = "the rows start alike, so their labels may be more than one word: give --skip-columns";
            return Err(self.rows[0].error(0, cause));
        }
        if labels == Labels::Empty && self.rows.len() < 2 && scanner.reader.skip_lines.is_none() {
            return Err(self.rows[0].error(0, "the cell is empty"));
        }
        Ok(labels)
    }
}

pub(super) const SETTLE_LABELS: &str = "give --skip-columns 1 if so, or --skip-columns 0 if it is data";
