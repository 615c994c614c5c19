//! Plain decimal integers, eight bytes at a time.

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

/// The value of the first `length` digits, for a length from 1 to 8: pairs, then fours, then all.
#[inline(always)]
fn value(word: u64, length: usize) -> i64 {
    let digits = word << (64 - 8 * length);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as i64
}

/// The number of digits that start `text`.
#[inline]
pub(super) fn digit_run(text: &[u8]) -> usize {
    let mut at = 0;
    loop {
        match count(load(&text[at..])) {
            8 => at += 8,
            length => return at + length,
        }
    }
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

#[cfg(test)]
mod tests {
    use super::*;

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
