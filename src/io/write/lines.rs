//! Turning lines into text on several threads, and writing them in order.

use std::io::Write;

use crate::context::{Run, parallel};
use crate::error::Result;
use crate::tuning::DIGIT_COST;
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
        let batch = piece * (BATCH_PIECES * 8 * PIECE_WORDS / (piece * words_each)).clamp(2, BATCH_PIECES);
        self.out.write_all(head.as_bytes())?;
        for start in (0..count).step_by(batch) {
            run.progress(start, count)?;
            let end = count.min(start + batch);
            let words = (end - start) * words_each;
            let texts = Run::execute(self.options, words, |_| {
                Ok(parallel::map(DIGIT_COST * words as f64, (start..end).step_by(piece), |first| {
                    let mut text = Vec::with_capacity(4 * PIECE_WORDS.min(words));
                    (first..end.min(first + piece)).for_each(|i| line(i, &mut text));
                    text
                }))
            })?;
            texts.iter().try_for_each(|text| self.out.write_all(text))?;
        }
        Ok(self.out.write_all(tail.as_bytes())?)
    }
}

#[inline(always)]
pub(super) fn push_integer(x: &Integer, text: &mut Vec<u8>) {
    match x.small() {
        Some(digit @ 0..=9) => text.push(b'0' + digit as u8),
        Some(value) => text.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
        None => x.write_decimal(text),
    }
}

#[inline]
pub(super) fn push_index(index: usize, text: &mut Vec<u8>) {
    text.extend_from_slice(itoa::Buffer::new().format(index).as_bytes());
    text.push(b' ');
}
