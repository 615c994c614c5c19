//! A ring as bytes: a prime is the task of every remaindering, and a saved elimination holds its ring.

use super::{BigRing, FloatRing, Ring};
use crate::ffi::Integer;
use crate::tasks::{Decode, Decoder, Encode, Encoder};

impl Encode for FloatRing {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(&self.word());
    }
}

impl Decode for FloatRing {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        Self::try_new(&input.take::<u32>()?.into())
    }
}

impl Encode for BigRing {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(&self.modulus());
    }
}

impl Decode for BigRing {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        input.take::<Integer>().filter(|modulus| *modulus > 1).map(Self::new)
    }
}
