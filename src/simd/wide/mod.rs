//! Cramer's rule and Krylov bases modulo eight primes of 50 bits at once, on AVX-512's integer multiply-add. A vector instruction takes on
//! more than twice the bits that it would in floats, both in reducing long entries and in eliminating. The same lanes [fold](folding) long
//! entries for the word-size primes.

mod elimination;
mod field;
pub(crate) mod folding;
mod krylov;
mod lines;
mod tiles;
mod vector;

use elimination::Elimination;
use field::Field;
use krylov::Krylov;
use tiles::Image;
pub(crate) use tiles::{Signed, System};
use vector::{Portable, Vector};

use super::Level;
use super::ifma::LANES;

/// A modulus is odd, and falls short of 2 to this power by less than this.
pub(crate) const PRIME_BITS: u32 = 50;
pub(crate) const MAX_GAP: u64 = 1 << 21;

/// The order of the pivot blocks, which is the rows in a tile too, and the columns in a tile.
const BLOCK: usize = 4;
const COLUMNS: usize = 2;

type Tile<T> = [[T; COLUMNS]; BLOCK];

/// The length of the digits of an entry.
const DIGIT_BITS: u32 = 51;

/// That of `[A B]`. In the lanes, the identity extends `A` to whole blocks, and zeros extend `B` to whole tiles.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) order: usize,
    pub(crate) sides: usize,
}

impl Shape {
    fn blocks(self) -> usize {
        self.order.div_ceil(BLOCK)
    }

    fn padded(self) -> usize {
        self.blocks() * BLOCK
    }

    /// The number of tiles in a row.
    fn strips(self) -> usize {
        (self.padded() + self.sides).div_ceil(COLUMNS)
    }

    /// The column of `[A B]` that an entry in the lanes is from, unless it is padding.
    #[inline(always)]
    fn place(self, row: usize, column: usize) -> Option<usize> {
        let place = match column.checked_sub(self.padded()) {
            None => Some(column).filter(|&column| column < self.order),
            Some(side) => (side < self.sides).then_some(self.order + side),
        };
        place.filter(|_| row < self.order)
    }

    /// At most the memory for a [`System`] whose entries take this many words, and have up to this many bits each. A tile pads
    /// all its entries to the longest.
    pub(crate) fn system_bytes(self, words: usize, bits: u64) -> f64 {
        let entries = self.order * (self.order + self.sides);
        let padded = (BLOCK * COLUMNS * words).min(entries * bits.div_ceil(64) as usize);
        12.0 * padded as f64 + 32.0 * entries as f64
    }

    /// The memory for its residues modulo a group of primes.
    pub(crate) fn image_bytes(self) -> f64 {
        (8 * LANES * self.order * (self.order + self.sides)) as f64
    }
}

/// Work that can be done in either kind of vector.
trait Work {
    type Output;

    fn run<V: Vector>(self) -> Self::Output;
}

impl Level {
    fn in_wide_lanes<W: Work>(self, work: W) -> W::Output {
        #[cfg(target_arch = "x86_64")]
        if self.ifma().is_some() {
            #[target_feature(enable = "avx512f,avx512ifma")]
            fn fused<W: Work>(work: W) -> W::Output {
                work.run::<vector::Fused>()
            }
            // SAFETY: the witness shows that the CPU has the features.
            return unsafe { fused(work) };
        }
        work.run::<Portable>()
    }

    /// The moduli that pass Fermat's test to the base 2.
    pub(crate) fn probable_primes(self, moduli: &[u64]) -> Vec<u64> {
        self.in_wide_lanes(Fermat(moduli))
    }

    /// For each prime, numbers below 2⁵¹ that are congruent to `det A` and then to the rows of `det A·A⁻¹·B`. There are none
    /// if it divides `det A`, or a leading minor whose order is a multiple of [`BLOCK`].
    pub(crate) fn cramer(self, system: &System, primes: &[u64]) -> Vec<Vec<u64>> {
        self.in_wide_lanes(Cramer { system, primes })
    }

    /// Likewise the coefficients of the characteristic polynomial of `A`, from the constant one up. There are none unless the
    /// Krylov matrix of the two columns of `B` has those minors.
    pub(crate) fn charpolys(self, system: &System, primes: &[u64]) -> Vec<Vec<u64>> {
        self.in_wide_lanes(Charpolys { system, primes })
    }
}

struct Fermat<'a>(&'a [u64]);

impl Work for Fermat<'_> {
    type Output = Vec<u64>;

    #[inline(always)]
    fn run<V: Vector>(self) -> Vec<u64> {
        let mut passed = Vec::new();
        for moduli in self.0.chunks(LANES) {
            let field = Field::<V>::new(moduli);
            let two = field.one.plus(field.one);
            let products = field.plain(field.times(two, field.inverse(two))).words();
            passed.extend(moduli.iter().zip(products).filter(|&(p, product)| product % p == 1).map(|(p, _)| p));
        }
        passed
    }
}

struct Cramer<'a> {
    system: &'a System,
    primes: &'a [u64],
}

impl Work for Cramer<'_> {
    type Output = Vec<Vec<u64>>;

    #[inline(always)]
    fn run<V: Vector>(self) -> Self::Output {
        let Shape { order, sides } = self.system.shape;
        let mut elimination = Elimination::<V>::new(self.system.shape);
        let mut minors = vec![[0; LANES]; 1 + order * sides];
        let mut results = Vec::with_capacity(self.primes.len());
        for primes in self.primes.chunks(LANES) {
            let field = Field::new(primes);
            let determinant = field.plain(elimination.factor(&Image::new(self.system, &field), &field));
            minors[0] = determinant.words();
            for side in 0..sides {
                for (i, &x) in elimination.negated_solution(side, &field)[..order].iter().enumerate() {
                    minors[1 + i * sides + side] = field.times(x, field.negated(determinant)).words();
                }
            }
            results.extend(lucky_lanes(primes, minors[0], &minors));
        }
        results
    }
}

struct Charpolys<'a> {
    system: &'a System,
    primes: &'a [u64],
}

impl Work for Charpolys<'_> {
    type Output = Vec<Vec<u64>>;

    #[inline(always)]
    fn run<V: Vector>(self) -> Self::Output {
        let mut krylov = Krylov::<V>::new(self.system);
        let mut results = Vec::with_capacity(self.primes.len());
        for primes in self.primes.chunks(LANES) {
            let field = Field::new(primes);
            let (pivots, coefficients) = krylov.charpoly(&field);
            let mut values = Vec::with_capacity(coefficients.len());
            for coefficient in coefficients {
                values.push(field.plain(coefficient).words());
            }
            results.extend(lucky_lanes(primes, pivots.words(), &values));
        }
        results
    }
}

/// The values in each lane, or none where its prime divides the product of the pivots.
fn lucky_lanes(primes: &[u64], pivots: [u64; LANES], values: &[[u64; LANES]]) -> impl Iterator<Item = Vec<u64>> {
    primes.iter().enumerate().map(move |(lane, &prime)| {
        let count = if pivots[lane].is_multiple_of(prime) { 0 } else { values.len() };
        values[..count].iter().map(|value| value[lane]).collect()
    })
}
