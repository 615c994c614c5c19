//! Turning lines into text on several threads, and writing them in order meanwhile.

use std::io::Write;

use crate::context::{Run, parallel, pool};
use crate::error::Result;
use crate::ffi::{ASCII_ZEROS, digits_of};
use crate::tuning::{DIGIT_COST, POOL_MIN_WORDS};
use crate::{Integer, Options};

/// The words of entries that one thread takes at a time, and the number of such pieces held at once.
const PIECE_WORDS: usize = 1 << 13;
const BATCH_PIECES: usize = 32;

pub(super) struct Lines<'a> {
    pub(super) out: &'a mut dyn Write,
    pub(super) options: &'a Options,
    /// About how many machine words the entries take.
    pub(super) words: usize,
}

impl Lines<'_> {
    /// Writes `head`, then what `line` appends for each index below `count`, then `tail`.
    pub(super) fn write(
        &mut self,
        head: &str,
        count: usize,
        line: &(dyn Fn(usize, &mut Vec<u8>) + Sync),
        tail: &str,
    ) -> Result<()> {
        let run = Run::new(self.options);
        let _step = run.step("writing");
        let words_each = self.words / count.max(1) + 1;
        run.reserve(20.0 * words_each as f64)?;
        let piece = (PIECE_WORDS / words_each).max(1);
        // Long lines go fewer at a time, to keep the text small and cancelling prompt.
        let shared_pieces = (BATCH_PIECES * 8 * PIECE_WORDS / (piece * words_each)).clamp(2, BATCH_PIECES);
        let threads = if self.words < POOL_MIN_WORDS { 1 } else { self.options.threads };
        let in_pool = self.options.clone().threads(usize::from(threads == 1));
        let mut texts = vec![Vec::new(); if threads == 1 { 1 } else { shared_pieces }];
        let mut finished = texts.clone();
        let batch = piece * texts.len();
        self.out.write_all(head.as_bytes())?;
        for start in (0..count).step_by(batch) {
            run.progress(start, count)?;
            let end = count.min(start + batch);
            let words = (end - start) * words_each;
            let mut spell = |_: &Run<'_>| {
                let pieces = (start..end).step_by(piece).zip(&mut texts);
                parallel::for_each(DIGIT_COST * words as f64, pieces, |(first, kept)| {
                    // The threads would contend for the lengths of neighbouring texts.
                    let mut text = std::mem::take(kept);
                    text.reserve(4 * PIECE_WORDS.min(words));
                    (first..end.min(first + piece)).for_each(|i| line(i, &mut text));
                    *kept = text;
                });
                Ok(())
            };
            let mut spell_in_pool = || Run::execute(&in_pool, words, &mut spell).map(drop);
            pool::enter_beside(threads, &mut spell_in_pool, || self.send(&mut finished))?;
            std::mem::swap(&mut texts, &mut finished);
        }
        self.send(&mut finished)?;
        Ok(self.out.write_all(tail.as_bytes())?)
    }

    /// Writes these texts, and empties them.
    fn send(&mut self, texts: &mut [Vec<u8>]) -> Result<()> {
        for text in texts {
            self.out.write_all(text)?;
            text.clear();
        }
        Ok(())
    }
}

#[inline(always)]
pub(super) fn push_integer(x: &Integer, text: &mut Vec<u8>) {
    match x.small() {
        Some(0) => text.push(b'0'),
        Some(value @ -9_999_999..=9_999_999) => push_word(spelled(value), text),
        Some(value) => text.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
        None => x.write_decimal(text),
    }
}

/// Up to eight bytes of text, the first lowest, and their number.
pub(super) type Word = (u64, usize);

pub(super) fn word(text: &str) -> Word {
    (text.bytes().rfold(0, |word, byte| word << 8 | u64::from(byte)), text.len())
}

/// Copies all eight bytes and drops the excess, which takes no branch on the length.
#[inline(always)]
pub(super) fn push_word((bytes, length): Word, text: &mut Vec<u8>) {
    let end = text.len() + length;
    text.extend_from_slice(&bytes.to_le_bytes());
    text.truncate(end);
}

/// A value of one to seven digits.
#[inline(always)]
fn spelled(value: i64) -> Word {
    let digits = digits_of(value.unsigned_abs() as u32);
    // A negative number keeps one leading zero, which becomes its sign.
    let negative = u64::from(value < 0);
    let dropped = u64::from(digits.trailing_zeros() / 8) - negative;
    (((digits | ASCII_ZEROS) >> (8 * dropped)) - negative * u64::from(b'0' - b'-'), 8 - dropped as usize)
}

#[inline]
pub(super) fn push_index(index: usize, text: &mut Vec<u8>) {
    push_integer(&index.into(), text);
    text.push(b' ');
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_integers_are_spelled_as_the_standard_library_does() {
        // The two lanes of four digits are independent, so this tries every value of each.
        let lanes = (0..=10_000i64).flat_map(|k| [k, 10_000 * (k % 1001), 1000 * k - 1]);
        for value in lanes.flat_map(|value| [value, -value]) {
            let mut text = b"x".to_vec();
            push_integer(&value.into(), &mut text);
            assert_eq!(text, format!("x{value}").as_bytes());
        }
    }
}
