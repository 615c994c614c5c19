//! Seeded properties of the parsers.

use std::io::Read;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use rand::RngExt;

use super::*;
use crate::testing::{EDGE_BITS, cases, random_integer, random_matrix, rng};
use crate::{Integer, Options, SparseMatrix};

/// Gives its text a few bytes at a time, so that everything is cut somewhere by the edge of the window.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

/// Entries of mixed lengths, a third of them zero.
fn matrices() -> impl Strategy<Value = IntMatrix> {
    (1..20usize, 1..20usize, 0..EDGE_BITS.len(), any::<u64>()).prop_map(|(rows, cols, longest, seed)| {
        let rng = &mut rng(seed);
        IntMatrix::build(rows, cols, |_, _| match rng.random_range(0..3) {
            0 => Integer::ZERO,
            _ => random_integer(EDGE_BITS[rng.random_range(0..=longest)], rng),
        })
    })
}

fn outcome(input: impl Read) -> std::result::Result<(IntMatrix, Vec<String>), String> {
    match Reader::new().options(&Options::new().memory_limit(20_000_000)).read_dense(input) {
        Ok(parsed) => Ok((parsed.value().clone(), parsed.notes().to_vec())),
        Err(error @ (Error::Parse { .. } | Error::MemoryLimit { .. })) => Err(error.to_string()),
        Err(error) => panic!("{error}"),
    }
}

const PIECES: [&str; 36] = [
    "",
    " ",
    "\n",
    "\r",
    "\t",
    ",",
    ";",
    "\"",
    "[",
    "]",
    "{",
    "}",
    "(",
    ")",
    "-",
    "−",
    "+",
    ".",
    "..",
    "e",
    "E+",
    "0",
    "7",
    "\\\n",
    "#",
    "%",
    "(*",
    "=",
    "x",
    "M",
    "\u{a0}",
    "|",
    "~",
    "0 0 0",
    "99999999999999999999",
    "\0",
];

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn what_is_written_reads_back_equal(a in matrices(), format in select(Format::ALL), step in 1..40usize) {
        let mut sparse = Vec::new();
        Writer::new(format).write_sparse(&SparseMatrix::from(&a), &mut sparse).unwrap();
        for text in [written(&a, format).into_bytes(), sparse] {
            prop_assert_eq!(Reader::new().format(format).read_dense(&text[..]).unwrap().into_value(), a.clone());
            match outcome(Trickle(&text, step)) {
                Ok((found, _)) => prop_assert_eq!(found, a.clone()),
                Err(cause) => prop_assert!(format == Format::Table && cause.contains("ambiguous"), "{cause}"),
            }
        }
    }

    #[test]
    fn a_truncated_file_is_never_another_matrix(a in matrices(), format in select(Format::ALL), cut in any::<Index>()) {
        // The others have no mark of their end, so a cut in the last entry or after a row cannot be seen.
        let text = written(&a, format);
        let marks_its_end = !matches!(format, Format::Table | Format::Csv | Format::Flint | Format::SparseRows);
        let last_entry = text.trim_end().rfind('\n').filter(|_| format == Format::MatrixMarket);
        let start = text.find(['\n', '[', '{']).unwrap();
        let end = last_entry.unwrap_or(text.trim_end().len());
        if marks_its_end && start < end {
            let cut = start + cut.index(end - start);
            prop_assert!(outcome(&text.as_bytes()[..cut]).is_err(), "{}", &text[..cut]);
        }
    }

    #[test]
    fn any_spelling_of_an_integer_is_that_integer(value: i128, places in 0..45usize, zeros in 0..5usize, plus: bool) {
        let digits = format!("{:0>1$}", value.unsigned_abs(), places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let sign = if value < 0 { "−" } else if plus { "+" } else { "" };
        let text = format!("[{sign}{whole}.{fraction}{}e{places}]", "0".repeat(zeros));
        prop_assert_eq!(read_by(&Reader::new(), &text).0, value.to_string());
        prop_assert!(refusal_by(&Reader::new(), text.replace('e', "1e")).contains("is not an integer"));
    }
}

proptest! {
    #![proptest_config(cases(3000))]

    #[test]
    fn damage_gives_one_outcome_however_the_bytes_arrive(
        a in matrices(),
        format in select(Format::ALL),
        edits in prop::collection::vec((any::<Index>(), 0..3usize, select(&PIECES[..])), 1..4),
        step in 1..9usize,
    ) {
        let corner = |length: usize| (0..length.min(3)).collect::<Vec<_>>();
        let mut text = written(&a.select(&corner(a.rows()), &corner(a.cols())), format).into_bytes();
        for (at, length, piece) in edits {
            let at = at.index(text.len() + 1);
            text.splice(at..text.len().min(at + length), piece.bytes());
        }
        // The first bytes are always read together.
        let text = [&[b'\n'; 512][..], &text].concat();
        prop_assert_eq!(outcome(&text[..]), outcome(Trickle(&text, step)));
        if let Err(error) = Reader::new().options(&Options::new().memory_limit(20_000_000)).read_facets(&text[..]) {
            prop_assert!(matches!(error, Error::Parse { .. } | Error::MemoryLimit { .. }), "{error}");
        }
    }
}

#[test]
fn large_matrices_read_and_write_alike_on_any_number_of_threads() {
    for (rows, cols, bits) in [(530, 530, 8), (37, 90, 1100), (2, 1, 300_000)] {
        let a = random_matrix(rows, cols, bits, &mut rng(bits));
        for (format, threads) in [(Format::MatrixMarket, 3), (Format::Csv, 1), (Format::Json, 2)] {
            let (options, mut text) = (Options::new().threads(threads), Vec::new());
            Writer::new(format).options(&options).write_dense(&a, &mut text).unwrap();
            assert!(Reader::new().options(&options).read_dense(&text[..]).unwrap().into_value() == a);
        }
    }
}
