//! The punctuation that the languages share.

use crate::error::Result;
use crate::io::read::scanner::Scanner;

/// What ends a number.
pub(super) const STOPS: &[u8] = b",;:=[]{}()\"";

/// The bracket that closes this one, if it opens a list.
pub(super) fn closer(opener: u8) -> Option<u8> {
    match opener {
        b'[' => Some(b']'),
        b'{' => Some(b'}'),
        b'(' => Some(b')'),
        _ => None,
    }
}

/// The length of the name that starts the text, such as `np.array`, `m_1` or PARI's `%3`.
pub(super) fn name_length(text: &[u8]) -> usize {
    match text {
        [b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'%', rest @ ..] => {
            1 + rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"_.".contains(byte)).count()
        }
        _ => 0,
    }
}

/// Passes over blanks, line breaks and comments, and tells whether there was a line break.
#[inline]
pub(super) fn skip(scanner: &mut Scanner<'_>) -> Result<bool> {
    let mut broke = false;
    loop {
        scanner.at_line_end()?;
        match *scanner.window() {
            [b'\n', ..] => {
                scanner.advance(1);
                broke = true;
            }
            [b'(', b'*', ..] => skip_comment(scanner, b"*)")?,
            [b'/', b'*', ..] => skip_comment(scanner, b"*/")?,
            _ => return Ok(broke),
        }
    }
}

fn skip_comment(scanner: &mut Scanner<'_>, end: &[u8]) -> Result<()> {
    let place = scanner.here();
    scanner.advance(2);
    loop {
        scanner.skip_to(b'*')?;
        if scanner.eat(end)? {
            return Ok(());
        }
        if !scanner.eat(b"*")? {
            return Err(place.error("the comment is never closed"));
        }
    }
}

/// Passes over the mark that must come next.
pub(super) fn require(scanner: &mut Scanner<'_>, mark: u8) -> Result<()> {
    skip(scanner)?;
    if scanner.eat(&[mark])? { Ok(()) } else { Err(scanner.expected(&format!("{:?}", char::from(mark)))) }
}
