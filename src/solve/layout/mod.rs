//! The choices of a p-adic lifting, and what they cost: the primes, and the shape of a simultaneous reconstruction.

mod ranks;

use std::fmt::{self, Display, Formatter};

pub(super) use self::ranks::Ranks;
use crate::matrix::Norms;
use crate::modular::{FloatRing, Primes};
use crate::simd::Level;
use crate::tuning::big_product;
use crate::tuning::lifting::{
    BASIS_SETUP, CACHE_STEP, CALL, CONVERTED_ENTRY, EXTENSION_TERM, FRACTION_SETUP, LONG_ENTRY,
    PLAIN_RECONSTRUCTION_PRODUCTS, RESIDUE_ENTRY, SETUP, SHAPES, TYPICAL_SHARE, inverse_cost, lattice_cost,
    stream_cost,
};
use crate::tuning::projection::assembly_cost;

/// How `A` is held for the residual.
#[derive(Clone, Copy)]
pub(super) enum Storage {
    /// Packed, but for this many long entries.
    Words {
        long_entries: usize,
    },
    Residues,
}

/// A guess from this many right-hand sides, and this many combinations of each solution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    pub(super) sides: usize,
    pub(super) probes: usize,
}

/// What a layout may reckon with.
#[derive(Clone, Copy)]
pub(super) struct Means {
    pub(super) short_primes: bool,
    /// Products of long matrices by spectra, which make a larger lattice pay. The layout of a resumed job must be the one that it had.
    pub(super) spectra: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    n: usize,
    hadamard_bits: f64,
    /// Whether the primes are short.
    pub(super) is_short: bool,
    /// The number of primes in the base. Each costs an inverse, and saves passes over `A`.
    pub(super) first: usize,
    /// The number that hold `A`, or 0 if it is packed.
    second: usize,
    /// The bytes in an entry of the packed `A`.
    entry_bytes: f64,
    long_entries: usize,
    pub(super) ranks: Ranks,
    by_spectra: bool,
}

/// The first basis, for the report.
impl Display for Layout {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let kind = if self.is_short { "short prime" } else { "prime" };
        write!(out, "{} {kind}{}", self.first, if self.first == 1 { "" } else { "s" })?;
        match self.ranks {
            Ranks::ALONE => Ok(()),
            Ranks::Joint(count) => write!(out, ", on each of {count} ranks"),
            Ranks::Divided(count) => write!(out, ", divided between {count} ranks"),
        }
    }
}

/// The time to set up two bases, with this many primes in the second.
fn bases_cost(second: f64) -> f64 {
    BASIS_SETUP * (second + 70.0).powi(2)
}

impl Layout {
    /// The cheapest layout for a typical use.
    pub(super) fn best(n: usize, norms: &Norms, storage: Storage, means: Means) -> Self {
        Self::best_on(Ranks::ALONE, n, norms, storage, means)
    }

    /// The same on these ranks.
    fn best_on(ranks: Ranks, n: usize, norms: &Norms, storage: Storage, means: Means) -> Self {
        let entry_bits = norms.row_sum_bits as f64 - (n as f64).log2();
        let long = Self {
            n,
            hadamard_bits: norms.hadamard_bits() as f64,
            is_short: false,
            first: 1,
            second: 0,
            ranks,
            by_spectra: means.spectra && Level::best() != Level::Portable,
            entry_bytes: if entry_bits <= 8.0 {
                1.0
            } else if entry_bits <= 16.0 {
                2.0
            } else {
                4.0
            },
            long_entries: if let Storage::Words { long_entries } = storage { long_entries } else { 0 },
        };
        let sized = |layout: Self| if let Storage::Residues = storage { layout.with_bases(norms) } else { layout };
        let (long, short) = (sized(long), sized(Self { is_short: true, ..long }));
        let can_be_short = means.short_primes && short.has_its_primes();
        if can_be_short && short.typical_cost() < long.typical_cost() { short } else { long }
    }

    fn has_its_primes(&self) -> bool {
        !self.is_short || Level::best() != Level::Portable && self.first <= self.most_first()
    }

    /// The largest first basis for which there are primes. One rank's second basis may have those of another's first.
    fn most_first(&self) -> usize {
        let short = (Primes::SHORT_COUNT / self.ranks.liftings()).min(Primes::SHORT_COUNT.saturating_sub(self.second));
        if self.is_short { short } else { usize::MAX }
    }

    /// The layout of a lifting whose first basis has been chosen.
    pub(super) fn with_basis(n: usize, norms: &Norms, storage: Storage, basis: &[FloatRing]) -> Self {
        let is_short = basis.iter().copied().all(Primes::is_short);
        let means = Means { short_primes: false, spectra: false };
        let layout = Self { is_short, first: basis.len(), ..Self::best(n, norms, storage, means) };
        if layout.second == 0 { layout } else { Self { second: layout.second_size(norms), ..layout } }
    }

    /// A time that the set-up of every layout takes at least, since long primes make the smallest second basis.
    pub(super) fn least_cost(norms: &Norms, storage: Storage) -> f64 {
        match storage {
            Storage::Words { .. } => SETUP,
            Storage::Residues => SETUP + bases_cost(norms.row_sum_bits as f64 / Primes::BITS),
        }
    }

    fn second_size(&self, norms: &Norms) -> usize {
        ((norms.row_sum_bits as f64 + 4.0) / self.prime_bits()).ceil() as usize
    }

    fn with_bases(self, norms: &Norms) -> Self {
        let second = self.second_size(norms);
        let mut best = Self { second, ..self };
        let (mut next, mut least) = (best, best.typical_cost());
        // The cost falls and then rises, but for a step up where the matrices outgrow a cache.
        while next.first < best.most_first() {
            next.first = (next.first + next.first.div_ceil(4)).min(best.most_first());
            let cost = if next.first > 2 * second { f64::INFINITY } else { next.typical_cost() };
            if cost >= CACHE_STEP * least {
                break;
            }
            if cost < least {
                best = next;
                least = cost;
            }
        }
        best
    }

    fn prime_bits(&self) -> f64 {
        if self.is_short { Primes::SHORT_BITS } else { Primes::BITS }
    }

    /// A denominator is often shorter than the bound, and often followed by numerators.
    fn typical_cost(&self) -> f64 {
        self.setup_cost() + TYPICAL_SHARE * (self.guessing_cost() + self.hadamard_bits * self.bit_cost(1) / 2.0)
    }

    /// The time for the inverses and the images.
    pub(super) fn setup_cost(&self) -> f64 {
        let (first, second, share) = (self.first as f64, self.second as f64, self.largest_share());
        let bases = if self.second == 0 { 0.0 } else { bases_cost(second) };
        let converting = self.converting_cost(first + second + 1.0);
        SETUP + share * first * inverse_cost(self.n, self.is_short) + share * converting + bases
    }

    /// The time to reduce the matrix modulo this many primes.
    fn converting_cost(&self, primes: f64) -> f64 {
        (self.n * self.n) as f64 * primes * (CONVERTED_ENTRY + EXTENSION_TERM * self.second as f64 / 2.0)
    }

    /// Vector loops hold a long residue in three bytes. Counting so would choose other primes than saved liftings have.
    fn residue_bytes(&self) -> f64 {
        if self.is_short { 2.0 } else { 4.0 }
    }

    /// The time for one bit of the solutions for this many right-hand sides, on one rank.
    pub(super) fn own_bit_cost(&self, sides: usize) -> f64 {
        let (n, first, second) = (self.n as f64, self.first as f64, self.second as f64);
        let (held, residue_bytes) = (first + second, self.residue_bytes());
        let (bytes, work) = match self.second {
            0 if self.entry_bytes > 2.0 => (residue_bytes + self.entry_bytes, self.residue_work() + 4.0),
            0 => (residue_bytes + self.entry_bytes, self.residue_work() + if self.is_short { 1.0 } else { 2.0 }),
            _ => (held * residue_bytes, held * self.residue_work()),
        };
        let matrices = first + second.max(1.0);
        let vector = n * (RESIDUE_ENTRY * matrices + 2.0 * EXTENSION_TERM * first * second)
            + LONG_ENTRY * self.long_entries as f64;
        let step =
            stream_cost(n * n * bytes, n * n * work * sides as f64) + sides as f64 * vector + CALL * (matrices + 2.0);
        step / (first * self.prime_bits())
    }

    /// Whether `count` solutions with numerators of `bits` come faster from a matrix fraction with numerators of `short_bits`.
    pub(super) fn gains_by_fraction(&self, sides: usize, count: usize, (short_bits, bits): (u64, u64)) -> bool {
        let [short_bits, bits] = [short_bits, bits].map(|bits| bits as f64);
        let lifting =
            |sides: usize, bits: f64| bits * self.bit_cost(sides) + sides as f64 * assembly_cost(self.n, bits as u64);
        let dividing = FRACTION_SETUP + (self.n * sides * count) as f64 * big_product(short_bits, bits);
        lifting(sides, short_bits) + dividing < lifting(count, bits)
    }

    /// The time for one bit of each of a few solutions.
    pub(super) fn column_bit_cost(&self) -> f64 {
        self.bit_cost(2) / 2.0
    }

    /// The memory for the inverses, the images and their making.
    pub(super) fn bytes(&self) -> f64 {
        self.matrix_bytes(self.first + self.second) + 24.0 * (self.second * self.second) as f64
    }

    /// That for the matrices of this many primes.
    pub(super) fn matrix_bytes(&self, primes: usize) -> f64 {
        (self.n * self.n) as f64 * (32.0 + 4.0 * primes as f64)
    }

    /// A product of residues, in products of 16-bit integers.
    fn residue_work(&self) -> f64 {
        if self.is_short { 1.0 } else { 4.0 }
    }

    /// The time for a denominator as long as the bound.
    pub(super) fn guessing_cost(&self) -> f64 {
        self.cost_by(self.shape())
    }

    /// The best simultaneous reconstruction, unless fractions are better reconstructed one by one.
    pub(super) fn shape(&self) -> Option<Shape> {
        let shapes = SHAPES.into_iter().map(|(sides, probes)| Shape { sides, probes });
        // The combinations must be independent.
        let choices = shapes.filter(|shape| 2 * shape.probes <= self.n).map(Some).chain([None]);
        choices.map(|shape| (self.cost_by(shape), shape)).min_by(|a, b| a.0.total_cmp(&b.0))?.1
    }

    /// The times to lift, on all the ranks, and to reconstruct.
    fn guessing_parts(&self, shape: Option<Shape>) -> (f64, f64) {
        let bits = self.hadamard_bits;
        match shape {
            None => (2.0 * bits * self.bit_cost(1), PLAIN_RECONSTRUCTION_PRODUCTS * big_product(bits, bits)),
            Some(Shape { sides, probes }) => {
                let precision = bits / sides as f64 + bits / probes as f64;
                (precision * self.bit_cost(sides), lattice_cost(sides, probes, bits, self.by_spectra))
            }
        }
    }

    fn cost_by(&self, shape: Option<Shape>) -> f64 {
        self.overlapped_cost(self.guessing_parts(shape))
    }
}
