//! A residue number system whose conversions are matrix products.
//!
//! Residues are held a prime a row and a number a column.

use std::sync::OnceLock;

use super::cofactors::Cofactors;
use super::groups::Groups;
use super::{Arithmetic, FloatRing, Ring};
use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::blas::Factor;
use crate::ffi::{Integer, View, ViewMut};
use crate::matrix::{Exact, Grid, Packed, digits};
use crate::simd::{Entry, Level, nearest, vectorized};
use crate::tuning::lifting::DIGIT_RUN_DEPTH;
use crate::tuning::{CONVERSION_BLOCK, GEMM_TERM};

/// Integers are cut into digits of this many bits, so that `DEPTH` products of a digit and a residue,
/// each below 2⁴⁴·⁵, add up exactly. Products of two residues do so by the choice of the primes.
const DIGIT_BITS: u32 = 22;
pub(super) const DEPTH: usize = 256;

/// Cuts columns into blocks that stay in the cache.
pub(super) fn blocks<T>(mut view: ViewMut<'_, T>) -> impl Iterator<Item = (usize, ViewMut<'_, T>)> {
    let mut parts = Vec::new();
    while view.cols() > CONVERSION_BLOCK {
        let (part, rest) = view.split_cols(CONVERSION_BLOCK);
        parts.push(part);
        view = rest;
    }
    (0..).step_by(CONVERSION_BLOCK).zip(parts.into_iter().chain([view]))
}

/// A list of integers, ready to be combined with many lists of small coefficients.
pub(crate) struct Table(Grid<f64>);

impl Table {
    pub(crate) fn new(values: &[Integer]) -> Self {
        let places = values.iter().map(Integer::bits).max().unwrap_or(0).div_ceil(DIGIT_BITS.into());
        let mut table = Grid::zeros(values.len(), places as usize);
        values.iter().enumerate().for_each(|(i, x)| digits::split(x, DIGIT_BITS, 0, table.row_mut(i)));
        Self(table)
    }

    /// `Σᵢ coefficients[i][j]·values[i]` for each column `j`. Coefficients are at most 2²³ in magnitude, and
    /// may have fewer rows than there are values, which are fewer than 2¹⁷.
    fn combine_block(&self, coefficients: View<'_, f64>, out: &mut [Integer]) -> Result<()> {
        let (terms, places) = (coefficients.rows(), self.0.cols());
        let (mut sums, mut earlier, mut limbs) = (Grid::<f64>::zeros(out.len(), places), Vec::new(), Vec::new());
        for first in (0..terms).step_by(DEPTH) {
            if first > 0 {
                earlier.resize(sums.data().len(), 0);
                earlier.iter_mut().zip(sums.data()).for_each(|(total, &sum)| *total += sum as i64);
            }
            let slice = first..terms.min(first + DEPTH);
            let (left, right) = (coefficients.block(slice.clone(), ..), self.0.view().block(slice, ..));
            Exact::LONG.gemm_alone(1.0, Factor::transposed(left), right.into(), 0.0, sums.view_mut())?;
        }
        for (j, x) in out.iter_mut().enumerate() {
            let last = sums.row(j).iter().map(|&sum| sum as i64);
            *x = match earlier.is_empty() {
                true => digits::join(last, DIGIT_BITS, &mut limbs),
                false => digits::join(last.zip(&earlier[j * places..]).map(|(a, b)| a + b), DIGIT_BITS, &mut limbs),
            };
        }
        Ok(())
    }

    /// Combines with `count` columns of coefficients, which `columns` supplies block by block.
    pub(crate) fn combine(
        &self,
        count: usize,
        columns: impl Fn(std::ops::Range<usize>) -> Grid<f64> + Sync + Send,
        run: &Run<'_>,
    ) -> Result<Vec<Integer>> {
        let mut out = vec![Integer::ZERO; count];
        let work = count as f64 * (30.0 + self.0.cols() as f64 * (2.0 + GEMM_TERM * self.0.rows() as f64));
        parallel::try_map(work, out.chunks_mut(CONVERSION_BLOCK).enumerate(), |(block, out)| {
            let first = block * CONVERSION_BLOCK;
            self.combine_block(columns(first..first + out.len()).view(), out)?;
            run.checkpoint()
        })?;
        Ok(out)
    }
}

/// Distinct primes from [`Primes`](super::Primes), with product `M`.
pub(crate) struct Basis {
    rings: Vec<FloatRing>,
    modulus: Integer,
    /// `(M/pᵢ)⁻¹ mod pᵢ`.
    weights: OnceLock<Vec<f64>>,
    cofactors: OnceLock<Cofactors>,
    /// The `M/pᵢ`, and then `−M`.
    table: OnceLock<Table>,
    /// Those times each power of `M` that a run of digits has.
    run_table: OnceLock<Table>,
    /// The powers of the digits' base: the first few, and all.
    powers: [OnceLock<Grid<f64>>; 2],
    groups: OnceLock<Groups>,
}

impl Basis {
    pub(crate) fn new(rings: Vec<FloatRing>) -> Self {
        assert!(
            rings.iter().all(|ring| ring.depth() >= DEPTH && ring.word() > 1 << 12 && ring.word() % 2 == 1),
            "not a basis prime"
        );
        assert!(rings.len() < 1 << 17, "too many primes for one basis");
        let modulus = rings.iter().map(FloatRing::word).product();
        Self {
            rings,
            modulus,
            weights: OnceLock::new(),
            cofactors: OnceLock::new(),
            table: OnceLock::new(),
            run_table: OnceLock::new(),
            powers: Default::default(),
            groups: OnceLock::new(),
        }
    }

    pub(crate) fn rings(&self) -> &[FloatRing] {
        &self.rings
    }

    pub(crate) fn len(&self) -> usize {
        self.rings.len()
    }

    pub(crate) fn modulus(&self) -> &Integer {
        &self.modulus
    }

    /// The residues of the entries of `a`, taken row after row.
    pub(crate) fn residues(&self, a: View<'_, Integer>, run: &Run<'_>) -> Result<Grid<f64>> {
        self.residues_in(a, run)
    }

    /// The same, in any type that holds them.
    pub(crate) fn residues_in<T: Entry>(&self, a: View<'_, Integer>, run: &Run<'_>) -> Result<Grid<T>> {
        let (count, mut out) = (a.rows() * a.cols(), Grid::zeros(self.len(), a.rows() * a.cols()));
        // The first row stands for all in the estimate, which saves a pass over the entries.
        let places = a.block(..a.rows().min(1), ..).max_bits() as f64 / f64::from(DIGIT_BITS);
        let work = count as f64 * (places + self.len() as f64 * (1.0 + GEMM_TERM * places));
        parallel::try_map(work, blocks(out.view_mut()).filter(|_| count > 0), |(first, out)| {
            let (mut parts, mut at) = (Vec::new(), first);
            while at < first + out.cols() {
                let rest = &a.row(at / a.cols())[at % a.cols()..];
                parts.push(&rest[..rest.len().min(first + out.cols() - at)]);
                at += rest.len();
            }
            self.reduce_block(&parts, out)?;
            run.checkpoint()
        })?;
        Ok(out)
    }

    /// The powers of the digits' base, up to `last`, modulo each prime.
    fn digit_powers(&self, last: usize) -> Grid<f64> {
        let mut powers = Grid::from_fn(self.len(), last + 1, |_, _| 1.0);
        for place in 1..=last {
            for (i, ring) in self.rings.iter().enumerate() {
                powers[(i, place)] = ring.reduce(powers[(i, place - 1)] * f64::from(1 << DIGIT_BITS));
            }
        }
        powers
    }

    /// Short entries are reduced as they are, so that a few long ones do not slow the whole block.
    fn reduce_block<T: Entry>(&self, parts: &[&[Integer]], out: ViewMut<'_, T>) -> Result<()> {
        let is_long = |x: &Integer| x.word().unsigned_abs() >= 1 << 51;
        let count: usize = parts.iter().map(|part| part.len()).sum();
        if 4 * parts.iter().map(|part| part.iter().filter(|x| is_long(x)).count()).sum::<usize>() > count {
            let mut entries = Vec::with_capacity(count);
            parts.iter().for_each(|part| entries.extend(part.iter()));
            return self.reduce_long(&entries, out);
        }
        let (mut floats, mut long, mut at) = ([0.0; CONVERSION_BLOCK], Vec::new(), 0);
        for part in parts {
            if !digits::to_floats(part, &mut floats[at..at + part.len()]) {
                long.extend((at..).zip(*part).filter(|(_, x)| is_long(x)));
            }
            at += part.len();
        }
        let (places, entries): (Vec<usize>, Vec<&Integer>) = long.into_iter().unzip();
        let mut residues = Grid::<f64>::zeros(self.len(), entries.len());
        if !entries.is_empty() {
            self.reduce_long(&entries, residues.view_mut())?;
        }
        for (i, (ring, row)) in self.rings.iter().zip(out.into_rows()).enumerate() {
            places.iter().zip(residues.row(i)).for_each(|(&place, &residue)| floats[place] = residue);
            ring.reduce_into(&floats[..at], row);
        }
        Ok(())
    }

    fn reduce_long<T: Entry>(&self, entries: &[&Integer], out: ViewMut<'_, T>) -> Result<()> {
        if Level::best().ifma().is_none() {
            return self.reduce_in_floats(entries, out);
        }
        self.groups.get_or_init(|| Groups::new(&self.rings)).reduce(Level::best(), entries, out);
        Ok(())
    }

    /// Multiplies the digits by the powers of their base, by Horner's rule over slices of `DEPTH` digits.
    fn reduce_in_floats<T: Entry>(&self, entries: &[&Integer], out: ViewMut<'_, T>) -> Result<()> {
        let places = entries.iter().map(|x| x.bits()).max().unwrap_or(0).div_ceil(DIGIT_BITS.into()) as usize;
        let (table, last) = if places <= 16 { (&self.powers[0], 16) } else { (&self.powers[1], DEPTH) };
        let powers = table.get_or_init(|| self.digit_powers(last)).view();
        let mut slice = Grid::zeros(places.min(DEPTH), entries.len());
        let mut sums = Grid::zeros(self.len(), entries.len());
        for first in (0..places).step_by(DEPTH).rev() {
            let mut digits = slice.view_mut().block(..DEPTH.min(places - first), ..);
            digits::split_columns(entries, DIGIT_BITS, first, digits.reborrow());
            let powers_so_far = powers.block(.., ..digits.rows());
            Exact::LONG.gemm_alone(1.0, powers_so_far.into(), digits.view().into(), 1.0, sums.view_mut())?;
            for (i, (ring, row)) in self.rings.iter().zip(sums.view_mut().into_rows()).enumerate().filter(|_| first > 0)
            {
                ring.reduce_all(row);
                ring.scale(row, &powers[(i, DEPTH)]);
            }
        }
        self.reduce_rows(sums.view(), out);
        Ok(())
    }

    /// Reduces each row modulo its prime. `out` is only written, since reading a fresh page first would fault twice.
    pub(super) fn reduce_rows<T: Entry>(&self, sums: View<'_, f64>, out: ViewMut<'_, T>) {
        for ((ring, sums), out) in self.rings.iter().zip(sums.iter_rows()).zip(out.into_rows()) {
            ring.reduce_into(sums, out);
        }
    }

    /// A bound on the magnitude of a residue.
    pub(crate) fn radius(&self) -> f64 {
        self.rings.iter().map(|ring| ring.reducer().radius()).fold(0.0, f64::max)
    }

    /// For each number, the coefficients `yᵢ` and last `α` of the representative `Σ yᵢ·M/pᵢ − α·M`.
    ///
    /// `α` is the nearest integer to a float sum of the `yᵢ/pᵢ`. With fewer than 2¹⁷ terms that sum is off by
    /// less than 2⁻²⁰, so the representative is at most `(1/2 + 2⁻²⁰)·M`, and is the number itself if that
    /// is below `(1/2 − 2⁻²⁰)·M`.
    pub(super) fn coefficients<T: Entry>(&self, residues: View<'_, T>) -> Grid<f64> {
        let mut out = Grid::zeros(self.len() + 1, residues.cols());
        let (scaled, mut last) = out.view_mut().split_rows(self.len());
        let (sums, weights) = (last.row_mut(0), self.weights.get_or_init(|| self.cofactor_inverses()));
        vectorized(
            #[inline(always)]
            || {
                for (((ring, &weight), from), to) in
                    self.rings.iter().zip(weights).zip(residues.iter_rows()).zip(scaled.into_rows())
                {
                    let reducer = ring.reducer();
                    for ((y, &x), sum) in to.iter_mut().zip(from).zip(sums.iter_mut()) {
                        *y = reducer.reduce(x.into() * weight);
                        *sum += *y * reducer.reciprocal;
                    }
                }
                sums.iter_mut().for_each(|sum| *sum = nearest(*sum));
            },
        );
        out
    }

    fn cofactor_inverses(&self) -> Vec<f64> {
        let inverse = |ring: &FloatRing| {
            let p = u64::from(ring.word());
            ring.inverse(&ring.reduce((self.modulus.mod_word(p * p) / p) as f64)).expect("the primes are distinct")
        };
        self.rings.iter().map(inverse).collect()
    }

    fn multipliers(&self) -> Vec<Integer> {
        let cofactors = self.rings.iter().map(|ring| self.modulus.div_exact(&ring.modulus()));
        cofactors.chain([-&self.modulus]).collect()
    }

    /// Each row of `weights` times each vector of the integers with these residues, a vector after another. The
    /// magnitudes in a row of weights must add up to at most 2²⁹.
    pub(crate) fn combinations(&self, weights: &Packed, residues: View<'_, f64>) -> Vec<Integer> {
        let (probes, n) = weights.shape();
        let products = |vectors: &[f64]| {
            let mut sums = Grid::zeros(vectors.len() / n, probes);
            weights.products_into(View::new(vectors, sums.rows(), n), sums.view_mut());
            sums.into_vec()
        };
        if self.len() == 1 {
            return products(residues.row(0)).into_iter().map(|sum| Integer::from(sum as i64)).collect();
        }
        let sums = products(self.coefficients(residues).data());
        let count = sums.len() / (self.len() + 1);
        let cofactors = self.cofactors.get_or_init(|| Cofactors::new(&self.rings));
        let total = |first: usize| {
            let weights = Vec::from_iter(sums[first..].iter().step_by(count).map(|&sum| sum as i64));
            cofactors.sum(&weights[..self.len()]) - &self.modulus * weights[self.len()]
        };
        (0..count).map(total).collect()
    }

    /// The integers with these residues, as [`Self::coefficients`] chooses them.
    pub(crate) fn integers<T: Entry>(&self, residues: View<'_, T>, run: &Run<'_>) -> Result<Vec<Integer>> {
        if self.len() == 1 {
            return Ok(residues.row(0).iter().map(|&x| x.word().into()).collect());
        }
        let table = self.table.get_or_init(|| Table::new(&self.multipliers()));
        table.combine(residues.cols(), |columns| self.coefficients(residues.block(.., columns)), run)
    }

    /// The most digits in a run.
    pub(crate) fn run_length(&self) -> usize {
        (DIGIT_RUN_DEPTH / (self.len() + 1)).max(1)
    }

    /// The integers whose digits in base `M` are the [`Self::integers`] of a run of residues, from the lowest.
    pub(crate) fn integers_of_run(&self, digits: &[Grid<f64>], run: &Run<'_>) -> Result<Vec<Integer>> {
        if let [digit] = digits {
            return self.integers(digit.view(), run);
        }
        let table = self.run_table.get_or_init(|| {
            let next = |last: &Vec<Integer>| Some(last.iter().map(|x| x * &self.modulus).collect());
            let places = std::iter::successors(Some(self.multipliers()), next).take(self.run_length());
            Table::new(&places.flatten().collect::<Vec<_>>())
        });
        let stacked = |columns: std::ops::Range<usize>| {
            let parts =
                digits.iter().map(|digit| self.coefficients(digit.view().block(.., columns.clone())).into_vec());
            Grid::from_vec(digits.len() * (self.len() + 1), columns.len(), parts.collect::<Vec<_>>().concat())
        };
        table.combine(digits[0].cols(), stacked, run)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::Primes;
    use crate::testing::{random_integer, rng};

    #[test]
    fn floats_give_the_residues_over_any_number_of_slices() {
        let basis = Basis::new(Primes::descending().take(5).unwrap());
        for bits in [60, 352, 353, 5632, 12_000] {
            let values = [random_integer(bits, &mut rng(bits)), -Integer::ONE.shifted_left(bits) + 1];
            let mut out = Grid::<f64>::zeros(basis.len(), values.len());
            basis.reduce_in_floats(&values.each_ref(), out.view_mut()).unwrap();
            for (ring, row) in basis.rings().iter().zip(out.view().iter_rows()) {
                assert!(values.iter().zip(row).all(|(x, &residue)| ring.modulus().divides(&(x - residue as i64))));
            }
        }
    }
}
