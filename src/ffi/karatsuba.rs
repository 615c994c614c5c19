//! Products of limbs by halving (Karatsuba and Ofman, 1962), down to the vector schoolbook product or to the longest transform.

use gmp_mpfr_sys::gmp;

use crate::simd::ifma::Ifma;
use crate::simd::long_product::{self, Transform};
use crate::simd::{Level, medium_product};

/// What takes the products that are not halved.
pub(super) trait Leaf: Copy {
    /// The most limbs in a factor.
    const MAX_LIMBS: usize;

    fn multiply(self, long: &[u64], short: &[u64], out: &mut [u64]);
}

impl Leaf for Ifma {
    const MAX_LIMBS: usize = medium_product::MAX_LIMBS;

    fn multiply(self, long: &[u64], short: &[u64], out: &mut [u64]) {
        self.product(long, short, out);
    }
}

/// A level at which this thread has transforms.
#[derive(Clone, Copy)]
pub(super) struct Transforms(Level);

impl Transforms {
    pub(super) fn at(level: Level) -> Option<Self> {
        Transform::exists(level, 2).then_some(Self(level))
    }
}

impl Leaf for Transforms {
    const MAX_LIMBS: usize = long_product::MAX_LIMBS;

    fn multiply(self, long: &[u64], short: &[u64], out: &mut [u64]) {
        out.copy_from_slice(&self.0.long_product(long, short).expect("the factors fit a transform"));
    }
}

/// As many limbs of the product as the factors have together. Neither is empty.
pub(super) fn product(leaf: impl Leaf, a: &[u64], b: &[u64]) -> Vec<u64> {
    let mut out = vec![0; a.len() + b.len()];
    product_into(leaf, a, b, &mut out);
    out
}

/// `out` starts as zeros.
fn product_into<L: Leaf>(leaf: L, a: &[u64], b: &[u64], out: &mut [u64]) {
    let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
    if long.len() <= L::MAX_LIMBS {
        return leaf.multiply(long, short, out);
    }
    let half = long.len().div_ceil(2);
    let (long_low, long_high) = long.split_at(half);
    if short.len() <= half {
        product_into(leaf, long_low, short, &mut out[..half + short.len()]);
        return add(&mut out[half..], &product(leaf, long_high, short));
    }
    let (short_low, short_high) = short.split_at(half);
    let (low, high) = out.split_at_mut(2 * half);
    product_into(leaf, long_low, short_low, low);
    product_into(leaf, long_high, short_high, high);
    let mut middle = product(leaf, &sum(long_low, long_high), &sum(short_low, short_high));
    subtract(&mut middle, low);
    subtract(&mut middle, high);
    // The whole product fits, so any further limbs of the middle are zero.
    middle.truncate(out.len() - half);
    add(&mut out[half..], &middle);
}

fn sum(longer: &[u64], shorter: &[u64]) -> Vec<u64> {
    let mut sum = [longer, &[0]].concat();
    add(&mut sum, shorter);
    sum
}

fn add(target: &mut [u64], term: &[u64]) {
    assert!(target.len() >= term.len(), "a term is longer than its sum");
    let limbs = target.as_mut_ptr();
    // SAFETY: the first operand is the longer, and GMP allows it to be the result.
    unsafe { gmp::mpn_add(limbs, limbs, target.len() as _, term.as_ptr(), term.len() as _) };
}

fn subtract(target: &mut [u64], term: &[u64]) {
    assert!(target.len() >= term.len(), "a term is longer than its sum");
    let limbs = target.as_mut_ptr();
    // SAFETY: as for a sum.
    unsafe { gmp::mpn_sub(limbs, limbs, target.len() as _, term.as_ptr(), term.len() as _) };
}
