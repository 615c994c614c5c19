//! The encodings of numbers, texts, integers, dense matrices, lists and tuples.

use std::borrow::Cow;
use std::num::Wrapping;
use std::rc::Rc;

use super::{Decode, Decoder, Encode, Encoder};
use crate::ffi::{IntMatrix, Integer};

/// 0, −1, 1, −2 and so on, as 0, 1, 2, 3.
fn zigzag(x: i64) -> u64 {
    ((x << 1) ^ (x >> 63)) as u64
}

fn unzigzag(number: u64) -> i64 {
    (number >> 1) as i64 ^ -((number & 1) as i64)
}

/// Implements both traits for types that fit a number.
macro_rules! numbers {
    ($($Type:ty: $to:expr, $from:expr;)*) => {$(
        impl Encode for $Type {
            #[inline]
            fn encode(&self, out: &mut Encoder<'_>) {
                out.number($to(*self));
            }
        }

        impl Decode for $Type {
            #[inline]
            fn decode(input: &mut Decoder<'_>) -> Option<Self> {
                input.number().and_then($from)
            }
        }
    )*};
}

numbers! {
    u64: |x| x, Some;
    u32: u64::from, |number| u32::try_from(number).ok();
    u16: u64::from, |number| u16::try_from(number).ok();
    usize: |x| x as u64, |number| usize::try_from(number).ok();
    i64: zigzag, |number| Some(unzigzag(number));
    i32: |x| zigzag(i64::from(x)), |number| i32::try_from(unzigzag(number)).ok();
    i16: |x| zigzag(i64::from(x)), |number| i16::try_from(unzigzag(number)).ok();
    bool: u64::from, |number| (number < 2).then_some(number == 1);
}

impl<const LENGTH: usize> Encode for [u8; LENGTH] {
    #[inline]
    fn encode(&self, out: &mut Encoder<'_>) {
        out.buffer.extend_from_slice(self);
    }
}

impl<const LENGTH: usize> Decode for [u8; LENGTH] {
    #[inline]
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        input.next_bytes(LENGTH)?.try_into().ok()
    }
}

impl Encode for f64 {
    #[inline]
    fn encode(&self, out: &mut Encoder<'_>) {
        self.to_le_bytes().encode(out);
    }
}

impl Decode for f64 {
    #[inline]
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        input.take().map(Self::from_le_bytes)
    }
}

impl Encode for str {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.bytes(self.as_bytes());
    }
}

impl Encode for String {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(self.as_str());
    }
}

impl Decode for String {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        Some(str::from_utf8(input.bytes()?).ok()?.into())
    }
}

impl Encode for Vec<u8> {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.bytes(self);
    }
}

impl Decode for Vec<u8> {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        input.bytes().map(<[u8]>::to_vec)
    }
}

/// An even number is twice the zigzag of a short integer. An odd one is `4·limbs + 2·sign + 1`, and the limbs follow.
impl Encode for Integer {
    #[inline]
    fn encode(&self, out: &mut Encoder<'_>) {
        match self.small() {
            Some(x) => out.number(zigzag(x) << 1),
            None => self.with_limbs(|limbs| {
                out.number((limbs.len() as u64) << 2 | u64::from(self.is_negative()) << 1 | 1);
                let start = out.buffer.len();
                out.buffer.resize(start + size_of_val(limbs), 0);
                let places = out.buffer[start..].as_chunks_mut().0.iter_mut();
                places.zip(limbs).for_each(|(place, limb)| *place = limb.to_le_bytes());
            }),
        }
    }
}

/// An integer as it is encoded.
pub(super) enum Parts<'a> {
    Short(i64),
    Long { is_negative: bool, limbs: &'a [[u8; 8]] },
}

impl<'a> Parts<'a> {
    #[inline]
    pub(super) fn of(input: &'a mut Decoder<'_>) -> Option<Self> {
        let number = input.number()?;
        if number & 1 == 0 {
            return Some(Self::Short(unzigzag(number >> 1)));
        }
        let bytes = input.next_bytes(usize::try_from(number >> 2).ok()?.checked_mul(size_of::<u64>())?)?;
        Some(Self::Long { is_negative: number & 2 != 0, limbs: bytes.as_chunks().0 })
    }
}

impl Decode for Integer {
    #[inline]
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        Some(match Parts::of(input)? {
            Parts::Short(value) => value.into(),
            Parts::Long { is_negative, limbs } => {
                Self::from_limbs(is_negative, &Vec::from_iter(limbs.iter().map(|&limb| u64::from_le_bytes(limb))))
            }
        })
    }
}

impl Encode for IntMatrix {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(&(self.rows(), self.cols()));
        self.entries().for_each(|x| out.put(x));
    }
}

impl Decode for IntMatrix {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        let (rows, cols): (usize, usize) = input.take()?;
        Some(Self::from_storage(rows, cols, input.several(rows.checked_mul(cols)?)?))
    }
}

impl<T: Encode> Encode for [T] {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(&self.len());
        self.iter().for_each(|item| out.put(item));
    }
}

impl<T: Encode> Encode for Vec<T> {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(self.as_slice());
    }
}

impl<T: Decode> Decode for Vec<T> {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        let count = input.take()?;
        input.several(count)
    }
}

impl<T: Encode> Encode for Option<T> {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(self.as_slice());
    }
}

impl<T: Decode> Decode for Option<T> {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        if input.take()? { input.take().map(Some) } else { Some(None) }
    }
}

impl<T: Encode + ?Sized> Encode for &T {
    #[inline]
    fn encode(&self, out: &mut Encoder<'_>) {
        (**self).encode(out);
    }
}

impl<T: Encode + ToOwned + ?Sized> Encode for Cow<'_, T> {
    fn encode(&self, out: &mut Encoder<'_>) {
        (**self).encode(out);
    }
}

impl<T: ToOwned<Owned: Decode> + ?Sized> Decode for Cow<'_, T> {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        input.take().map(Cow::Owned)
    }
}

impl<T: Encode> Encode for Wrapping<T> {
    #[inline]
    fn encode(&self, out: &mut Encoder<'_>) {
        self.0.encode(out);
    }
}

impl<T: Decode> Decode for Wrapping<T> {
    #[inline]
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        input.take().map(Self)
    }
}

impl<T: Encode> Encode for Rc<T> {
    fn encode(&self, out: &mut Encoder<'_>) {
        (**self).encode(out);
    }
}

impl<T: Decode> Decode for Rc<T> {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        input.take().map(Self::new)
    }
}

macro_rules! tuples {
    ($(($($Type:ident $place:tt),*))*) => {$(
        impl<$($Type: Encode),*> Encode for ($($Type,)*) {
            #[inline]
            fn encode(&self, out: &mut Encoder<'_>) {
                $(out.put(&self.$place);)*
            }
        }

        impl<$($Type: Decode),*> Decode for ($($Type,)*) {
            #[inline]
            fn decode(input: &mut Decoder<'_>) -> Option<Self> {
                Some(($(input.take::<$Type>()?,)*))
            }
        }
    )*};
}

tuples! { (A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4) (A 0, B 1, C 2, D 3, E 4, F 5) }
