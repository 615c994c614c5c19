//! Values as bytes, the same on every machine. docs/clusters.md has the rules, which are part of the checkpoint format.
//!
//! serde would not do: its forms of the public types are released, and spell integers in decimal.

mod shared;
mod values;

use std::borrow::Cow;

pub(crate) use self::shared::SharedMatrix;
use crate::ffi::prefer_huge_pages;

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

    /// Whether this many values may follow, and there is room for slots of this size. Each takes a byte at least, so in bytes that
    /// are at hand a false count allocates little.
    fn admits(&mut self, count: usize, slot_bytes: usize) -> bool {
        self.wanted = self.wanted.saturating_add(count.saturating_mul(slot_bytes));
        self.wanted <= self.room && (self.source.is_some() || count <= self.rest().len())
    }

    /// This many values.
    pub(crate) fn several<T: Decode>(&mut self, count: usize) -> Option<Vec<T>> {
        let mut values = self.admits(count, size_of::<T>()).then(|| prefer_huge_pages(Vec::with_capacity(count)))?;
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
