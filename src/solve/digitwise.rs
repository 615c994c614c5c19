//! A short block of simultaneous reconstruction, a leaf after another, on digits in floats. Halving it would make an integer of
//! every entry at every level.

use super::mending::Mending;
use crate::error::Result;
use crate::ffi::blas::Factor;
use crate::ffi::{IntMatrix, View, ViewMut};
use crate::matrix::{Exact, digits};
use crate::modular::{FloatRing, floats};
use crate::simd::{nearest, vectorized};

/// The base of a transform's digits is 2 to this power, and that of a leaf at most so.
const DIGIT_BITS: u32 = FloatRing::MAX_MODULUS.ilog2();

/// With a leaf's transform this short, 16 products with digits and a carry add up to less than 2⁵³.
const TRANSFORM_BITS: u64 = 22;

/// The first of the primes that one leaf takes, which is at least one, and their product.
fn leaf_of(primes: &[FloatRing]) -> (&[FloatRing], u32) {
    let products = primes.iter().scan(1u32, |product, ring| {
        *product = product.checked_mul(ring.word()).filter(|&product| product <= FloatRing::MAX_MODULUS)?;
        Some(*product)
    });
    let (count, product) = (1..).zip(products).last().unwrap_or((0, 1));
    (&primes[..count], product)
}

/// A matrix, as the transposes of the matrices of its digits, from the lowest.
struct Digits {
    data: Vec<f64>,
    spare: Vec<f64>,
    rows: usize,
    cols: usize,
}

impl Digits {
    /// In the mixed radix of these bases, for entries that are not negative.
    fn of(a: &IntMatrix, bases: &[u32]) -> Self {
        let (rows, cols) = a.shape();
        let (mut data, mut rest) = (vec![0.0; bases.len() * rows * cols], Vec::new());
        for (i, j) in (0..rows).flat_map(|i| (0..cols).map(move |j| (i, j))) {
            a[(i, j)].with_limbs(|limbs| limbs.clone_into(&mut rest));
            for (place, &base) in data.chunks_exact_mut(rows * cols).zip(bases) {
                place[j * rows + i] = divide(&mut rest, base.into()) as f64;
            }
        }
        Self { data, spare: Vec::new(), rows, cols }
    }

    fn place_len(&self) -> usize {
        self.rows * self.cols
    }

    /// Multiplies from the left, and passes the carries on. It returns those out of the last place.
    fn multiply(&mut self, by: View<'_, f64>, bases: impl Iterator<Item = u32>) -> Result<Vec<f64>> {
        let (height, mut carries) = (self.data.len() / self.rows, vec![0.0; self.place_len()]);
        self.spare.resize(self.data.len(), 0.0);
        let (from, to) = (View::new(&self.data, height, self.rows), ViewMut::new(&mut self.spare, height, self.rows));
        Exact::LONG.gemm_alone(1.0, from.into(), Factor::transposed(by), 0.0, to)?;
        std::mem::swap(&mut self.data, &mut self.spare);
        for (place, base) in self.data.chunks_exact_mut(carries.len()).zip(bases) {
            carry(place, &mut carries, base.into());
        }
        Ok(carries)
    }

    /// The same for binary digits, of which it takes as many more as it needs. The carries shrink with each.
    fn multiply_whole(&mut self, by: View<'_, f64>) -> Result<()> {
        let mut carries = self.multiply(by, std::iter::repeat(1 << DIGIT_BITS))?;
        while carries.iter().any(|&x| x != 0.0) {
            let start = self.data.len();
            self.data.resize(start + carries.len(), 0.0);
            carry(&mut self.data[start..], &mut carries, (1 << DIGIT_BITS).into());
        }
        Ok(())
    }

    /// The matrix that these first places give in binary.
    fn integers(&self, places: usize) -> IntMatrix {
        let (data, mut limbs) = (&self.data[..places * self.place_len()], Vec::new());
        IntMatrix::build(self.rows, self.cols, |i, j| {
            let digits = data[j * self.rows + i..].iter().step_by(self.place_len()).map(|&digit| digit as i64);
            digits::join(digits, DIGIT_BITS, &mut limbs)
        })
    }
}

/// Divides the limbs by a word, and returns the remainder.
fn divide(limbs: &mut Vec<u64>, divisor: u64) -> u64 {
    let mut remainder = 0;
    for limb in limbs.iter_mut().rev() {
        let quotient = ((u128::from(remainder) << 64 | u128::from(*limb)) / u128::from(divisor)) as u64;
        remainder = limb.wrapping_sub(quotient.wrapping_mul(divisor));
        *limb = quotient;
    }
    limbs.pop_if(|top| *top == 0);
    remainder
}

/// Adds the carries to one place, and leaves centred digits there.
fn carry(place: &mut [f64], carries: &mut [f64], base: f64) {
    let reciprocal = base.recip();
    vectorized(
        #[inline(always)]
        || {
            for (digit, carry) in place.iter_mut().zip(carries) {
                let sum = *digit + *carry;
                *carry = nearest(sum * reciprocal);
                *digit = sum - base * *carry;
            }
        },
    );
}

/// The transform of the first few leaves.
pub(super) struct Taken {
    pub(super) transform: IntMatrix,
    /// That of one more leaf, if it was too long for floats. Then the block has stopped early.
    pub(super) last: Option<IntMatrix>,
    /// The number of primes in them all, which is at least one.
    pub(super) primes: usize,
}

/// As [`Mending::transform`], for the products modulo that of any few primes.
pub(super) fn transform(leaves: &mut dyn Mending, products: &IntMatrix, primes: &[FloatRing]) -> Result<Taken> {
    let mut rest = primes;
    let (mut groups, mut bases) = (Vec::new(), Vec::new());
    while !rest.is_empty() {
        let (group, base) = leaf_of(rest);
        groups.push(group);
        bases.push(base);
        rest = &rest[group.len()..];
    }
    let mut products = Digits::of(products, &bases);
    let mut total = Digits::of(&IntMatrix::unit(products.rows), &[1 << DIGIT_BITS]);
    let (mut taken, mut last) = (0, None);
    for (leaf, primes) in groups.into_iter().enumerate() {
        let step = leaves.transform(&products.integers(1), primes);
        taken += primes.len();
        if step.max_bits() > TRANSFORM_BITS {
            last = Some(step);
            break;
        }
        let step = floats(step.view());
        total.multiply_whole(step.view())?;
        // The lowest digits become zero, and dropping them divides by their base.
        products.multiply(step.view(), bases[leaf..].iter().copied())?;
        products.data.drain(..products.place_len());
    }
    Ok(Taken { transform: total.integers(total.data.len() / total.place_len()), last, primes: taken })
}
