//! The fast path of the line formats: integers as a program writes them. It makes no error and no note of its own, but
//! stops before anything else, and leaves that to the general path.

use super::digits::{digit_run, short_float, short_integer};
use crate::error::Result;

/// Longer entries are left to the general path, which shares their conversion out to threads and ranks.
const MOST_DIGITS: usize = 4000;

/// An integer, before any long conversion.
#[derive(Clone, Copy)]
pub(super) enum Plain<'a> {
    Short(i64),
    Long { negative: bool, digits: &'a [u8] },
}

impl<'a> Plain<'a> {
    /// The integer that starts `text`, and its length.
    #[inline(always)]
    pub(super) fn starting(text: &'a [u8], point_is_decimal: bool) -> Option<(Self, usize)> {
        match short(text, point_is_decimal) {
            Some((value, length)) => Some((Self::Short(value), length)),
            None => Self::long(text),
        }
    }

    #[inline]
    fn long(text: &'a [u8]) -> Option<(Self, usize)> {
        const SHORT_DIGITS: usize = 18;
        let negative = text.first() == Some(&b'-');
        let rest = &text[usize::from(negative)..];
        let digits = &rest[..digit_run(&rest[..rest.len().min(MOST_DIGITS + 1)])];
        let is_long = (SHORT_DIGITS + 1..=MOST_DIGITS).contains(&digits.len());
        is_long.then_some((Self::Long { negative, digits }, usize::from(negative) + digits.len()))
    }

    #[inline(always)]
    pub(super) fn short(self) -> Option<i64> {
        if let Self::Short(value) = self { Some(value) } else { None }
    }
}

/// The value and the length of the short integer that starts `text`.
#[inline(always)]
pub(super) fn short(text: &[u8], point_is_decimal: bool) -> Option<(i64, usize)> {
    if point_is_decimal { short_float(text) } else { short_integer(text) }
}

/// Offers `take` each line of `N` short integers and one of any length, with one blank between them. It stops before the first
/// line that is anything else, has no end, or is not taken, and gives the length of those before.
#[inline(always)]
pub(super) fn lines<const N: usize>(
    text: &[u8],
    point_is_decimal: bool,
    mut take: impl FnMut([i64; N], Plain<'_>) -> Result<bool>,
) -> Result<usize> {
    let mut unread = text;
    'lines: loop {
        let (mut rest, mut indices) = (unread, [0; N]);
        for index in &mut indices {
            let Some((value, length)) = short(rest, point_is_decimal) else { break 'lines };
            let Some([b' ' | b'\t', tail @ ..]) = rest.get(length..) else { break 'lines };
            *index = value;
            rest = tail;
        }
        let Some((value, length)) = Plain::starting(rest, point_is_decimal) else { break };
        let Some([b'\n', tail @ ..]) = rest.get(length..) else { break };
        if !take(indices, value)? {
            break;
        }
        unread = tail;
    }
    Ok(text.len() - unread.len())
}
