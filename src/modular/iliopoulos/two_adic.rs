//! Z/2ᵉ on wrapping words, which need no reduction and fill a vector with more lanes than floats do.

use std::fmt::Debug;
use std::num::Wrapping;
use std::ops::{Add, BitAnd, Mul, Sub};

use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::{Integer, View, ViewMut};
use crate::modular::{Arithmetic, Ring};
use crate::simd::vectorized;
use crate::tasks::{Decode, Encode};
use crate::tuning::smith::{WRAPPING_BLOCK, wrapping_term};

/// An unsigned word.
pub(super) trait Word: Copy + Default + PartialEq + Debug + Send + Sync + Into<u64> + Encode + Decode {
    /// A row of a register tile: two 256-bit vectors.
    type Lanes: Copy + Default + AsRef<[Wrapping<Self>]> + AsMut<[Wrapping<Self>]>;

    fn truncate(x: u64) -> Self;
}

macro_rules! word {
    ($($type:ty),*) => {$(
        impl Word for $type {
            type Lanes = [Wrapping<Self>; 64 / size_of::<Self>()];

            #[inline(always)]
            fn truncate(x: u64) -> Self {
                x as Self
            }
        }
    )*};
}
word!(u16, u32, u64);

/// The arithmetic of [`Wrapping`] words.
pub(super) trait Wraps:
    Sized + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + BitAnd<Output = Self>
{
}

impl<T: Add<Output = T> + Sub<Output = T> + Mul<Output = T> + BitAnd<Output = T>> Wraps for T {}

/// Elements are kept below the modulus.
pub(super) struct TwoAdic<T> {
    /// The modulus less one.
    mask: Wrapping<T>,
}

/// The rows of a register tile.
const TILE_ROWS: usize = 4;

impl<T: Word> TwoAdic<T>
where
    Wrapping<T>: Wraps,
{
    /// The ring, if the modulus is a power of 2 whose residues fit the word.
    pub(super) fn new(modulus: &Integer) -> Option<Self> {
        let mask = u64::try_from((modulus.bits() <= 65).then(|| modulus - 1)?).ok()?;
        let fits = mask & mask.wrapping_add(1) == 0 && T::truncate(mask).into() == mask;
        fits.then_some(Self { mask: Wrapping(T::truncate(mask)) })
    }

    /// `c -= a·b` for blocks that fit the cache.
    fn sub_block(&self, mut c: ViewMut<'_, Wrapping<T>>, a: View<'_, Wrapping<T>>, packed: &[T::Lanes]) {
        let (width, mask) = (T::Lanes::default().as_ref().len(), self.mask);
        vectorized(
            #[inline(always)]
            || {
                for top in (0..c.rows()).step_by(TILE_ROWS) {
                    // A short last tile repeats a row, and drops the sums of the copies.
                    let rows = std::array::from_fn(|i| a.row((top + i).min(a.rows() - 1)));
                    for (strip, lanes) in packed.chunks_exact(a.cols()).enumerate() {
                        for (i, sums) in (top..c.rows()).zip(tile::<T>(rows, lanes)) {
                            let targets = c.row_mut(i)[strip * width..].iter_mut();
                            targets.zip(sums.as_ref()).for_each(|(x, &sum)| *x = (*x - sum) & mask);
                        }
                    }
                }
            },
        );
    }

    /// `c -= a·b` on one thread.
    fn sub_blocks(
        &self,
        mut c: ViewMut<'_, Wrapping<T>>,
        a: View<'_, Wrapping<T>>,
        b: View<'_, Wrapping<T>>,
        run: &Run<'_>,
    ) -> Result<()> {
        let (width, mut packed) = (T::Lanes::default().as_ref().len(), Vec::new());
        let blocks = |len: usize| (0..len).step_by(WRAPPING_BLOCK).map(move |at| at..len.min(at + WRAPPING_BLOCK));
        for (cols, inner) in blocks(b.cols()).flat_map(|cols| blocks(b.rows()).map(move |inner| (cols.clone(), inner)))
        {
            packed.clear();
            packed.resize(cols.len().div_ceil(width) * inner.len(), T::Lanes::default());
            for (k, row) in b.block(inner.clone(), cols.clone()).iter_rows().enumerate() {
                for (strip, part) in row.chunks(width).enumerate() {
                    packed[strip * inner.len() + k].as_mut()[..part.len()].copy_from_slice(part);
                }
            }
            self.sub_block(c.reborrow().block(.., cols), a.block(.., inner), &packed);
            run.checkpoint()?;
        }
        Ok(())
    }
}

/// The products of a few rows with a strip of columns, summed in registers.
#[inline(always)]
fn tile<T: Word>(rows: [&[Wrapping<T>]; TILE_ROWS], strip: &[T::Lanes]) -> [T::Lanes; TILE_ROWS]
where
    Wrapping<T>: Wraps,
{
    let [mut s0, mut s1, mut s2, mut s3] = [T::Lanes::default(); TILE_ROWS];
    for ((((lanes, &x0), &x1), &x2), &x3) in strip.iter().zip(rows[0]).zip(rows[1]).zip(rows[2]).zip(rows[3]) {
        add_multiple(s0.as_mut(), x0, lanes.as_ref());
        add_multiple(s1.as_mut(), x1, lanes.as_ref());
        add_multiple(s2.as_mut(), x2, lanes.as_ref());
        add_multiple(s3.as_mut(), x3, lanes.as_ref());
    }
    [s0, s1, s2, s3]
}

#[inline(always)]
fn add_multiple<W: Wraps + Copy>(sums: &mut [W], factor: W, terms: &[W]) {
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum = *sum + factor * term;
    }
}

impl<T: Word> Ring for TwoAdic<T>
where
    Wrapping<T>: Wraps,
{
    fn modulus(&self) -> Integer {
        self.integer(&self.mask) + 1
    }

    #[inline]
    fn integer(&self, x: &Wrapping<T>) -> Integer {
        Integer::from(x.0.into())
    }

    fn inverse(&self, x: &Wrapping<T>) -> Option<Wrapping<T>> {
        // An odd number is its own inverse modulo 8, and each of Newton's steps doubles the precision.
        let newton = |y, _| y + y - y * y * *x;
        (x.0.into() & 1 == 1).then(|| (0..5).fold(*x, newton) & self.mask)
    }
}

impl<T: Word> Arithmetic for TwoAdic<T>
where
    Wrapping<T>: Wraps,
{
    type Element = Wrapping<T>;

    fn name(&self) -> (&'static str, Integer) {
        ("wrapping words", self.modulus())
    }

    fn term_cost(&self) -> f64 {
        wrapping_term(size_of::<T>())
    }

    #[inline]
    fn element(&self, x: &Integer) -> Wrapping<T> {
        let large = || x.with_limbs(|limbs| limbs[0]).wrapping_mul(x.signum() as u64);
        Wrapping(T::truncate(x.small().map_or_else(large, |value| value as u64))) & self.mask
    }

    fn pivot(&self, column: &[Wrapping<T>]) -> Option<(usize, Wrapping<T>)> {
        column.iter().enumerate().find_map(|(at, x)| Some((at, self.inverse(x)?)))
    }

    fn scale(&self, row: &mut [Wrapping<T>], factor: &Wrapping<T>) {
        row.iter_mut().for_each(|x| *x = (*x * *factor) & self.mask);
    }

    fn sub_combination(&self, target: &mut [Wrapping<T>], coefficients: &[Wrapping<T>], rows: View<'_, Wrapping<T>>) {
        let mask = self.mask;
        vectorized(
            #[inline(always)]
            || {
                for (&coefficient, row) in coefficients.iter().zip(rows.iter_rows()) {
                    target.iter_mut().zip(row).for_each(|(x, &y)| *x = (*x - coefficient * y) & mask);
                }
            },
        );
    }

    fn sub_product(
        &self,
        c: ViewMut<'_, Wrapping<T>>,
        a: View<'_, Wrapping<T>>,
        b: View<'_, Wrapping<T>>,
        run: &Run<'_>,
    ) -> Result<()> {
        let work = self.term_cost() * c.rows() as f64 * c.cols() as f64 * a.cols() as f64;
        let (mut rest, mut at, mut parts) = (c, 0, Vec::new());
        for left in (1..=parallel::width(work)).rev() {
            let height = rest.rows() / left;
            let (part, below) = rest.split_rows(height);
            parts.push((part, a.block(at..at + height, ..)));
            (rest, at) = (below, at + height);
        }
        parallel::try_map(work, parts, |(c, a)| self.sub_blocks(c, a, b, run)).map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::flint;
    use crate::testing::{random_matrix, rng, with_run};

    fn multiplies_and_inverts<T: Word>(exponent: u64)
    where
        Wrapping<T>: Wraps,
    {
        let (ring, rng) = (TwoAdic::<T>::new(&Integer::ONE.shifted_left(exponent)).unwrap(), &mut rng(1));
        for (m, k, n) in [(1, 1, 1), (7, 300, 33), (38, 20, 270)] {
            let [a, b, c] = [(m, k), (k, n), (m, n)].map(|(rows, cols)| random_matrix(rows, cols, 64, rng));
            let [left, right, mut found] = [&a, &b, &c].map(|x| ring.image(x.view()));
            with_run(|run| ring.sub_product(found.view_mut(), left.view(), right.view(), run));
            assert_eq!(found, ring.image((&c - &flint::product(&a, &b)).unwrap().view()));
            for (x, image) in a.entries().zip(left.data()) {
                assert_eq!(ring.inverse(image).map(|y| ring.integer(&y)), x.inverse_mod(&ring.modulus()));
            }
        }
    }

    #[test]
    fn every_word_agrees_with_flint() {
        multiplies_and_inverts::<u16>(3);
        multiplies_and_inverts::<u16>(16);
        multiplies_and_inverts::<u32>(32);
        multiplies_and_inverts::<u64>(64);
        assert!(TwoAdic::<u16>::new(&(1 << 17).into()).is_none() && TwoAdic::<u16>::new(&12.into()).is_none());
    }
}
