//! Plain decimal integers, eight bytes at a time.

use crate::ffi::eight_digits;
use crate::simd::bytes_within;

const ONES: u64 = 0x0101_0101_0101_0101;

/// The next eight bytes, each with `'0'` taken off if it is a digit. Past the end they are not digits.
#[inline(always)]
fn load(text: &[u8]) -> u64 {
    let word = match text.first_chunk() {
        Some(&bytes) => u64::from_le_bytes(bytes),
        None => text.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    word ^ (0x30 * ONES)
}

/// The number of leading bytes below 10. A carry spoils only bytes after one that is not.
#[inline(always)]
fn count(word: u64) -> usize {
    ((word.wrapping_add(0x76 * ONES) | word) & (0x80 * ONES)).trailing_zeros() as usize / 8
}

/// The value of the first `length` digits, for a length from 1 to 8.
#[inline(always)]
fn value(word: u64, length: usize) -> i64 {
    eight_digits(word << (64 - 8 * length)) as i64
}

/// The number of digits that start `text`.
#[inline]
pub(super) fn digit_run(text: &[u8]) -> usize {
    let mut at = 0;
    loop {
        match count(load(&text[at..])) {
            8 if at == 16 => at += 8 + digit_blocks(&text[at + 8..]),
            8 => at += 8,
            length => return at + length,
        }
    }
}

/// The length of the whole blocks of 64 digits that start `text`.
fn digit_blocks(text: &[u8]) -> usize {
    64 * text.as_chunks().0.iter().take_while(|block| bytes_within(block, b'0', b'9') == u64::MAX).count()
}

/// The value and the length of the integer that starts `text`, if it is an optional `-` and 1 to 18 digits.
#[inline(always)]
pub(super) fn short_integer(text: &[u8]) -> Option<(i64, usize)> {
    // The sign becomes a leading zero: it is as likely as not, and a branch on it would be the main cost.
    let word = load(text);
    let negative = u64::from(word as u8 == b'-' ^ b'0');
    // The length is found without the first byte, so that the next number need not wait for the sign.
    let mut length = count(word & !0xff);
    let word = word ^ (negative * u64::from(b'-' ^ b'0'));
    if word as u8 > 9 || length <= negative as usize {
        return None;
    }
    let mut magnitude = value(word, length);
    if length == 8 {
        (magnitude, length) = continued(text, magnitude, 18 + negative as usize)?;
    }
    Some(((magnitude ^ -(negative as i64)) + negative as i64, length))
}

/// As [`short_integer`], also taking a point and zeros, as programs write a whole float. Three zeros could be
/// a thousand, and are left to the slow path.
#[inline(always)]
pub(super) fn short_float(text: &[u8]) -> Option<(i64, usize)> {
    let (value, length) = short_integer(text)?;
    let Some([b'.', rest @ ..]) = text.get(length..) else { return Some((value, length)) };
    let zeros = rest.iter().take(20).take_while(|&&byte| byte == b'0').count();
    (zeros != 3).then_some((value, length + 1 + zeros))
}

fn continued(text: &[u8], mut magnitude: i64, most: usize) -> Option<(i64, usize)> {
    const POWERS: [i64; 9] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
    let mut at = 8;
    loop {
        let word = load(&text[at..]);
        let length = count(word);
        at += length;
        if at > most {
            return None;
        }
        if length > 0 {
            magnitude = magnitude * POWERS[length] + value(word, length);
        }
        if length < 8 {
            return Some((magnitude, at));
        }
    }
}

/// The text that [`block_of_integers`] looks at: 64 bytes, and room to load a word at the last of them.
pub(super) type Block = [u8; 72];

/// The most integers in a block.
pub(super) const BLOCK_INTEGERS: usize = 32;

/// Finds the integers that start the block, for as long as each has at most eight characters and one `separator`
/// after it. Stores each as a word for [`spelled_by`], and gives their number and their length. The syntax is checked for the
/// whole block at once, which leaves no test for each integer.
#[inline(always)]
pub(super) fn block_of_integers(block: &Block, separator: u8, words: &mut [u64; BLOCK_INTEGERS]) -> (usize, usize) {
    let marked = |first, last| bytes_within(block.first_chunk().expect("a block is longer"), first, last);
    let (ends, digits) = (marked(separator, separator), marked(b'0', b'9'));
    let signs = marked(b'-', b'-') & (ends << 1 | 1);
    let too_long = [1, 2, 4, 1].into_iter().fold(digits | signs, |run, shift| run & run >> shift);
    let faults = !(digits | signs | ends & digits << 1) | too_long;
    let mut ends = ends & (faults.wrapping_sub(1) & !faults);
    let (mut count, mut start) = (0, 0);
    while ends != 0 {
        let end = ends.trailing_zeros() as usize;
        words[count % BLOCK_INTEGERS] = load(&block[start % 64..]) << (64 - 8 * (end - start));
        count += 1;
        start = end + 1;
        ends &= ends - 1;
    }
    (count, start)
}

/// The value of a word from [`block_of_integers`]. A loop over this vectorizes.
#[inline(always)]
pub(super) fn spelled_by(word: u64) -> i32 {
    // Only a sign has this bit, and it becomes a leading zero.
    const SIGN_BIT: u64 = 0x10;
    let sign = word & (SIGN_BIT * ONES);
    let magnitude = eight_digits(word & !(sign << 1).wrapping_sub(sign >> SIGN_BIT.ilog2())) as i32;
    if sign == 0 { magnitude } else { -magnitude }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn a_block_gives_what_splitting_it_gives() {
        let rng = &mut crate::testing::rng(1);
        for round in 0..20_000 {
            let alphabet = [&b"0123456789,,,"[..], b"0918273645901,,,,-", b"0918273645901,,,,-+/: \xb1"][round % 3];
            let mut block: Block = std::array::from_fn(|_| alphabet[rng.random_range(0..alphabet.len())]);
            let whole: String =
                (0..round % 40).map(|_| format!("{},", rng.random::<i32>() >> rng.random_range(8..32))).collect();
            block.iter_mut().zip(whole.bytes()).for_each(|(slot, byte)| *slot = byte);
            let cells = block[..64].split_inclusive(|&byte| byte == b',').map_while(|cell| {
                let number = std::str::from_utf8(cell)
                    .ok()?
                    .strip_suffix(',')
                    .filter(|x| x.len() <= 8 && !x.starts_with('+'))?;
                Some((number.parse::<i32>().ok()?, cell.len()))
            });
            let (expected, lengths): (Vec<i32>, Vec<usize>) = cells.unzip();
            let mut words = [0; BLOCK_INTEGERS];
            let (count, length) = block_of_integers(&block, b',', &mut words);
            assert_eq!((&words.map(spelled_by)[..count], length), (&expected[..], lengths.iter().sum()));
        }
    }

    #[test]
    fn a_long_run_ends_at_any_place() {
        for (length, next) in (0..300).flat_map(|length| [&b""[..], b"/", b":", b"\xb5"].map(|next| (length, next))) {
            let after = vec![b'7'; 100 * next.len()];
            assert_eq!(digit_run(&[&vec![b'9'; length], next, &after].concat()), length);
        }
    }

    #[test]
    fn every_length_and_every_following_byte_agree_with_the_standard_library() {
        let digits = "9870123456789998765432";
        for (length, sign, next) in (0..=20)
            .flat_map(|length| ["", "-"].map(|sign| (0..=255u8).map(move |next| (length, sign, next))))
            .flatten()
        {
            let number = format!("{sign}{}", &digits[..length]);
            let expected = number.parse().ok().filter(|_| length <= 18).map(|value| (value, number.len()));
            assert_eq!(short_integer(number.as_bytes()), expected);
            if !(next.is_ascii_digit() || number.is_empty() && next == b'-') {
                let text = [number.as_bytes(), &[next], b"123456789"].concat();
                assert_eq!(short_integer(&text), expected);
                assert_eq!(digit_run(&text[sign.len()..]), length);
            }
        }
    }
}
