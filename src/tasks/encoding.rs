//! Values as bytes, the same on every machine. docs/clusters.md has the rules, which are part of the checkpoint format.
//!
//! serde would not do: its forms of the public types are released, and spell integers in decimal.

use std::borrow::Cow;
use std::num::Wrapping;
use std::rc::Rc;

use crate::ffi::{IntMatrix, Integer, prefer_huge_pages};

pub(crate) trait Encode {
    fn encode(&self, out: &mut Encoder<'_>);
}

pub(crate) trait Decode: Sized {
    /// `None` if the bytes are not such a value.
    fn decode(input: &mut Decoder<'_>) -> Option<Self>;
}

/// Implements both traits for a struct, as these fields in this order. Any others are not sent, and start as given.
macro_rules! fields {
    ($Type:ty { $($field:ident),* $(,)? } $(and $($other:ident: $start:expr),+)?) => {
        impl $crate::tasks::Encode for $Type {
            fn encode(&self, out: &mut $crate::tasks::Encoder<'_>) {
                $(out.put(&self.$field);)*
            }
        }

        impl $crate::tasks::Decode for $Type {
            fn decode(input: &mut $crate::tasks::Decoder<'_>) -> Option<Self> {
                Some(Self { $($field: input.take()?,)* $($($other: $start),+)? })
            }
        }
    };
}
pub(crate) use fields;

pub(crate) type Digest = [u8; blake3::OUT_LEN];

pub(crate) fn encoded(value: &dyn Encode) -> Vec<u8> {
    let mut out = Encoder { buffer: Vec::new(), sink: None, room: usize::MAX };
    value.encode(&mut out);
    out.buffer
}

/// The value that takes all these bytes.
pub(crate) fn decoded<T: Decode>(bytes: &[u8]) -> Option<T> {
    let mut input = Decoder::new(bytes);
    input.take().filter(|_| input.rest().is_empty())
}

/// The values one after another, in pieces that end once they have this many bytes. It returns the last, and hands the others to
/// `take`. Each value is dropped once it is encoded.
pub(crate) fn encoded_in_pieces(values: Vec<impl Encode>, bytes: usize, mut take: impl FnMut(Vec<u8>)) -> Vec<u8> {
    let mut out = Encoder { buffer: Vec::new(), sink: None, room: usize::MAX };
    for value in values {
        if out.buffer.len() >= bytes {
            take(std::mem::take(&mut out.buffer));
        }
        out.put(&value);
    }
    out.buffer
}

/// The values of one such piece, of which there may be no more than `most`.
pub(super) fn decoded_piece<T: Decode>(piece: &[u8], most: usize) -> Option<Vec<T>> {
    let (mut input, mut values) = (Decoder::new(piece), Vec::new());
    while !input.rest().is_empty() {
        (values.len() < most).then_some(())?;
        values.push(input.take()?);
    }
    Some(values)
}

/// The BLAKE3 hash of the encoding.
pub(crate) fn digest(value: &dyn Encode) -> Digest {
    let mut hasher = blake3::Hasher::new();
    stream(value, &mut |piece| _ = hasher.update(piece));
    hasher.finalize().into()
}

/// Hands the encoding to `sink` in pieces, so that it is never held whole. No number or run of bytes is cut in two.
pub(super) fn stream(value: &dyn Encode, sink: Sink<'_>) {
    let mut out = Encoder { buffer: Vec::new(), sink: Some(sink), room: usize::MAX };
    value.encode(&mut out);
    out.spill();
}

/// Whether the encoding has fewer than this many bytes. It makes little more of it than that.
pub(super) fn is_shorter(value: &dyn Encode, bytes: usize) -> bool {
    let mut out = Encoder { buffer: Vec::new(), sink: Some(&mut |_| ()), room: bytes };
    value.encode(&mut out);
    out.spill();
    out.room > 0
}

type Sink<'a> = &'a mut dyn FnMut(&[u8]);

/// The size of a piece that is streamed.
const PIECE_BYTES: usize = 1 << 18;

pub(crate) struct Encoder<'a> {
    buffer: Vec<u8>,
    sink: Option<Sink<'a>>,
    /// How many more bytes the sink wants. After those, values are passed over.
    room: usize,
}

impl Encoder<'_> {
    #[inline]
    pub(crate) fn put(&mut self, value: &(impl Encode + ?Sized)) {
        if self.room > 0 {
            value.encode(self);
        }
        if self.buffer.len() >= PIECE_BYTES {
            self.spill();
        }
    }

    /// Hands the buffer to the sink, or without one makes room in it.
    #[inline]
    fn spill(&mut self) {
        if let Some(sink) = &mut self.sink {
            sink(&self.buffer);
            self.room = self.room.saturating_sub(self.buffer.len());
            self.buffer.clear();
        } else if self.buffer.capacity() < self.buffer.len() + PIECE_BYTES {
            self.buffer.reserve(self.buffer.len());
            self.buffer = prefer_huge_pages(std::mem::take(&mut self.buffer));
        }
    }

    /// Seven bits a byte, lowest first, with the top bit set in all but the last.
    #[inline]
    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.buffer.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.buffer.push(number as u8);
    }

    /// Their number, and then the bytes as they are.
    pub(crate) fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.buffer.extend_from_slice(bytes);
    }
}

pub(crate) struct Decoder<'a> {
    piece: Cow<'a, [u8]>,
    /// How much of it has been read.
    at: usize,
    source: Option<Source<'a>>,
    /// The memory that is wanted for what has come from the source, and how much there is. Nothing is read past that.
    wanted: usize,
    room: usize,
}

/// It replaces a piece by the next, or at the end by none.
type Source<'a> = &'a mut dyn FnMut(&mut Vec<u8>);

impl<'a> Decoder<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { piece: Cow::Borrowed(bytes), at: 0, source: None, wanted: 0, room: usize::MAX }
    }

    /// For the pieces that [`stream`] has made.
    pub(crate) fn of_pieces(source: Source<'a>, room: usize) -> Self {
        Self { source: Some(source), room, ..Self::new(&[]) }
    }

    /// Passes over the pieces that are left, and returns the memory that is wanted: that of the lists' slots so far, and twice
    /// all the bytes, since whoever keeps a long value also works on it.
    pub(crate) fn finish(mut self) -> usize {
        while self.next_piece() {}
        self.wanted
    }

    /// Whether there was one.
    #[cold]
    fn next_piece(&mut self) -> bool {
        let Some(source) = &mut self.source else { return false };
        source(self.piece.to_mut());
        (self.at, self.wanted) = (0, self.wanted.saturating_add(2 * self.piece.len()));
        self.source.take_if(|_| self.piece.is_empty()).is_none()
    }

    /// What is left of the piece, which is empty only at the end or for want of room.
    #[inline]
    fn rest(&mut self) -> &[u8] {
        if self.at == self.piece.len() && self.wanted <= self.room {
            self.next_piece();
        }
        &self.piece[self.at..]
    }

    #[inline]
    fn next_bytes(&mut self, count: usize) -> Option<&[u8]> {
        (count <= self.rest().len()).then_some(())?;
        self.at += count;
        Some(&self.piece[self.at - count..self.at])
    }

    #[inline]
    pub(crate) fn take<T: Decode>(&mut self) -> Option<T> {
        T::decode(self)
    }

    /// This many values. Each takes a byte at least, so in bytes that are at hand a false count allocates little.
    pub(crate) fn several<T: Decode>(&mut self, count: usize) -> Option<Vec<T>> {
        let capacity = if self.source.is_some() { count } else { count.min(self.rest().len()) };
        self.wanted = self.wanted.saturating_add(capacity.saturating_mul(size_of::<T>()));
        let mut values = (self.wanted <= self.room).then(|| prefer_huge_pages(Vec::with_capacity(capacity)))?;
        for _ in 0..count {
            values.push(self.take()?);
        }
        Some(values)
    }

    #[inline]
    fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for (place, (&byte, shift)) in self.rest().iter().zip((0..u64::BITS).step_by(7)).enumerate() {
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                self.at += place + 1;
                return Some(number);
            }
        }
        None
    }

    pub(crate) fn bytes(&mut self) -> Option<&[u8]> {
        let length = self.take()?;
        self.next_bytes(length)
    }
}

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

impl Decode for Integer {
    #[inline]
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        let number = input.number()?;
        if number & 1 == 0 {
            return Some(unzigzag(number >> 1).into());
        }
        let bytes = input.next_bytes(usize::try_from(number >> 2).ok()?.checked_mul(size_of::<u64>())?)?;
        let limbs: Vec<u64> = bytes.as_chunks().0.iter().map(|&limb| u64::from_le_bytes(limb)).collect();
        Some(Self::from_limbs(number & 2 != 0, &limbs))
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
