//! From stored bytes to text: gzip, byte-order marks and UTF-16.

use std::io::{self, Cursor, ErrorKind, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

pub(super) type Source<'a> = Box<dyn Read + 'a>;

/// Files that people mistake for text: where their signature is, and what to tell them.
const SIGNATURES: [(usize, &[u8], &str); 10] = [
    (0, b"PK\x03\x04", "a zip archive or a workbook: unpack it, or save the sheet as CSV"),
    (0, b"\xd0\xcf\x11\xe0", "a workbook: save the sheet as CSV"),
    (4, b"1AY&SY", "compressed with bzip2: pipe it through bzcat"),
    (0, b"\xfd7zXZ", "compressed with xz: pipe it through xzcat"),
    (0, b"\x28\xb5\x2f\xfd", "compressed with zstd: pipe it through zstdcat"),
    (0, b"\x1f\x8b", "gzipped twice: pipe it through zcat"),
    (0, b"\x93NUMPY", "a binary NumPy array: save it with savetxt"),
    (257, b"ustar\0", "a tar archive: unpack it"),
    (0, b"\xff\xfe\0\0", "in UTF-32: save it as UTF-8"),
    (0, b"\0\0\xfe\xff", "in UTF-32: save it as UTF-8"),
];

/// The text of `input`, in UTF-8 or in whichever extension of ASCII it was saved in. What is wrong with the
/// content, here or in later reads, is an error of the kind `InvalidData`.
pub(super) fn open<'a>(input: Source<'a>, max_unzipped: u64) -> io::Result<Source<'a>> {
    let (mut head, mut input) = peek(input)?;
    if head.starts_with(b"\x1f\x8b") {
        (head, input) = peek(Box::new(Unzipped { decoder: MultiGzDecoder::new(input), size: 0, max_unzipped }))?;
    }
    let signed = |(at, signature, _): &&(usize, &[u8], &str)| head.get(*at..at + signature.len()) == Some(signature);
    if let Some((_, _, advice)) = SIGNATURES.iter().find(signed) {
        return Err(invalid(format!("the file is {advice}")));
    }
    match Encoding::for_bom(&head).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(&head)) {
        Some(encoding) => {
            let mut decoder = DecodeReaderBytesBuilder::new();
            Ok(Box::new(decoder.encoding(Some(encoding)).utf8_passthru(true).strip_bom(true).build(input)))
        }
        None if head.contains(&0) => Err(invalid("the file is binary, not text".into())),
        None => Ok(input),
    }
}

/// The first bytes, and the whole input again.
fn peek(mut input: Source<'_>) -> io::Result<(Vec<u8>, Source<'_>)> {
    const LENGTH: usize = 512;
    let mut head = Vec::with_capacity(LENGTH);
    input.by_ref().take(LENGTH as u64).read_to_end(&mut head)?;
    let again = Cursor::new(head.clone());
    // A terminal reports its end only once.
    let whole: Source<'_> = if head.len() < LENGTH { Box::new(again) } else { Box::new(again.chain(input)) };
    Ok((head, whole))
}

/// Text that is mostly ASCII has a zero in every other byte.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let units = head.as_chunks::<2>().0;
    let mostly_zero = |at: usize| 2 * units.iter().filter(|x| x[at] == 0 && x[1 - at] != 0).count() > units.len();
    [(UTF_16LE, 1), (UTF_16BE, 0)].into_iter().find(|&(_, high)| mostly_zero(high)).map(|(encoding, _)| encoding)
}

fn invalid(cause: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, cause)
}

struct Unzipped<'a> {
    decoder: MultiGzDecoder<Source<'a>>,
    size: u64,
    max_unzipped: u64,
}

impl Read for Unzipped<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => invalid("the gzipped file is truncated".into()),
            ErrorKind::InvalidInput => invalid(format!("the gzipped file is damaged: {error}")),
            _ => error,
        })?;
        self.size += count as u64;
        if self.size > self.max_unzipped {
            let limit = self.max_unzipped;
            return Err(invalid(format!(
                "the file unzips to more than {limit} bytes; --max-unzipped raises the limit"
            )));
        }
        Ok(count)
    }
}
