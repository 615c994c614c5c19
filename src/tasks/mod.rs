//! Long work in a form that can leave the process: to other ranks, or to a checkpoint.
//!
//! An algorithm states independent pieces as the tasks of a [`Job`], and hands them to [`map`]. It wraps a long loop in
//! [`resumable`], or a dense one in [`stepwise`]. Without ranks or a checkpoint, these only call it back.

mod crew;
mod encoding;
mod list;
mod ordered;
mod resumable;
mod store;
#[cfg(test)]
mod tests;

pub(crate) use crew::{Answer, Crew, Order, Pending, Posted};
pub(crate) use encoding::{
    Decode, Decoder, Digest, Encode, Encoder, SharedMatrix, decoded, digest, encoded, encoded_in_pieces, fields,
};
pub(crate) use list::{Job, map, share};
pub(crate) use ordered::{in_order, to_free_ranks};
pub(crate) use resumable::{Keeper, if_long, is_long, resumable, stepwise};
pub(crate) use store::{Address, Store};
