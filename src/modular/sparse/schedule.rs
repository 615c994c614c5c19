//! One order of sparse elimination, replayed modulo many primes at once, a prime in each vector lane.
//!
//! The order and the places of the fill are found once. What is left for each prime is arithmetic, with no search and no
//! list to merge. That suits any matrix with little fill: a band, in any order of its rows, or a tree with a few more edges.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::replace;

use super::{Factors, Limits, permutation_sign};
use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::{Integer, View};
use crate::matrix::{Grid, SparseMatrix};
use crate::modular::lanes::{LANES, Lanes, Moduli};
use crate::modular::{Basis, FloatRing, Primes};
use crate::simd::vectorized;
use crate::tuning::sparse::{LANE_PIVOT_COST, LANE_SCALING_COST, LANE_TERM_COST};
use crate::tuning::{BATCH_ENTRIES, CONVERTED_TOGETHER};

/// An entry this short is no larger than a residue of the largest basis prime, and is not reduced.
const SHORT_BITS: u64 = 22;

const ZEROS: Lanes = [0.0; LANES];
const ONES: Lanes = [1.0; LANES];

/// The square matrix with its pivots on the diagonal, and the patterns of its triangular factors.
pub(crate) struct Schedule {
    rows: Vec<Line>,
    /// The entries that need reducing.
    long: Vec<Integer>,
    sign: f64,
    /// The entries of the upper factor, the products in all, and the entries that elimination without division would scale.
    stored: usize,
    terms: usize,
    scalings: usize,
}

struct Line {
    short: Vec<(u32, f64)>,
    /// A place, and an index among the long entries.
    long: Vec<(u32, u32)>,
    /// Every place that can fill, ascending, and how many are before the diagonal.
    places: Vec<u32>,
    lower: usize,
    /// Where its row of the upper factor is stored, from the pivot on.
    start: usize,
}

impl Line {
    /// The places after the diagonal.
    #[inline(always)]
    fn upper(&self) -> &[u32] {
        &self.places[self.lower + 1..]
    }

    #[inline(always)]
    fn load(&self, row: &mut [Lanes], long: &[Lanes]) {
        self.short.iter().for_each(|&(place, x)| row[place as usize] = [x; LANES]);
        self.long.iter().for_each(|&(place, k)| row[place as usize] = long[k as usize]);
    }

    /// Subtracts `factor` times its stored row, without the pivot, from `row`. Nothing is reduced.
    #[inline(always)]
    fn subtract_from(&self, row: &mut [Lanes], factor: &Lanes, stored: &[Lanes]) {
        for (&place, y) in self.upper().iter().zip(&stored[self.start + 1..]) {
            let mut x = row[place as usize];
            (0..LANES).for_each(|l| x[l] -= factor[l] * y[l]);
            row[place as usize] = x;
        }
    }
}

/// Gives each row a lane. Lanes past the last row repeat it.
fn side_by_side(residues: View<'_, i32>, out: &mut [Lanes]) {
    let rows: [&[i32]; LANES] = std::array::from_fn(|l| &residues.row(l.min(residues.rows() - 1))[..out.len()]);
    out.iter_mut().enumerate().for_each(|(k, lanes)| *lanes = rows.map(|row| row[k].into()));
}

impl Schedule {
    /// Takes the pivots of an elimination modulo one prime. `None` if that passes the budget or finds too few.
    pub(crate) fn new(a: &SparseMatrix, budget: f64, run: &Run<'_>) -> Result<Option<Self>> {
        let ring = Primes::random(run).next()?;
        let factors = Factors::new(&ring, a, Limits { may_go_dense: false, ..Limits::within(budget) }, run)?;
        let Some(factors) = factors.filter(|factors| factors.rank() == a.rows()) else { return Ok(None) };
        let (rows, cols): (Vec<usize>, Vec<usize>) = factors.steps.iter().map(|step| (step.row, step.col)).unzip();
        let mut places = vec![0; a.cols()];
        cols.iter().zip(0..).for_each(|(&j, place)| places[j] = place);
        let sign = f64::from(permutation_sign(&rows) * permutation_sign(&cols));
        let mut this = Self { rows: Vec::new(), long: Vec::new(), sign, stored: 0, terms: 0, scalings: 0 };
        let mut last_seen = vec![u32::MAX; a.cols()];
        for i in rows {
            this.push_row(a.row_entries(i).map(|(j, x)| (places[j as usize], x)), &mut last_seen);
            run.checkpoint()?;
            // Cancellation may have hidden fill from the first elimination.
            if LANE_TERM_COST * this.terms as f64 > budget {
                return Ok(None);
            }
        }
        Ok(Some(this))
    }

    /// A row has the places of its entries, and of each earlier row that is subtracted from it.
    fn push_row<'e>(&mut self, entries: impl Iterator<Item = (u32, &'e Integer)>, last_seen: &mut [u32]) {
        let diagonal = self.rows.len() as u32;
        let mut line = Line { short: Vec::new(), long: Vec::new(), places: Vec::new(), lower: 0, start: self.stored };
        let mut waiting = BinaryHeap::new();
        let mut is_new = |place: u32| replace(&mut last_seen[place as usize], diagonal) != diagonal;
        for (place, x) in entries {
            if x.bits() <= SHORT_BITS {
                line.short.push((place, x.word() as f64));
            } else {
                line.long.push((place, self.long.len() as u32));
                self.long.push(x.clone());
            }
            waiting.extend(is_new(place).then_some(Reverse(place)));
        }
        while let Some(Reverse(place)) = waiting.pop() {
            line.places.push(place);
            if let Some(earlier) = self.rows.get(place as usize) {
                line.lower += 1;
                self.terms += earlier.upper().len() + 2;
                waiting.extend(earlier.upper().iter().copied().filter(|&place| is_new(place)).map(Reverse));
            }
        }
        self.stored += line.places.len() - line.lower;
        self.scalings += line.lower * (line.places.len() - line.lower / 2);
        self.rows.push(line);
    }

    /// The time for each prime, with the pivots inverted and without.
    fn costs(&self) -> [f64; 2] {
        let shared = LANE_TERM_COST * self.terms as f64 + LANE_SCALING_COST * self.stored as f64;
        [shared + LANE_PIVOT_COST * self.rows.len() as f64, shared + LANE_SCALING_COST * self.scalings as f64]
    }

    pub(crate) fn cost(&self) -> f64 {
        self.costs().into_iter().fold(f64::INFINITY, f64::min)
    }

    /// The determinant modulo each of these basis primes. A prime at which a pivot vanishes gets an elimination of its own.
    pub(crate) fn determinants(&self, a: &SparseMatrix, rings: &[FloatRing], run: &Run<'_>) -> Result<Vec<f64>> {
        let work = self.cost() * rings.len() as f64;
        let threads = parallel::width(work);
        let together = (BATCH_ENTRIES / self.long.len().max(1)).clamp(2 * LANES, CONVERTED_TOGETHER) / LANES * LANES;
        let lanes = size_of::<Lanes>() * (self.stored + self.rows.len() + self.long.len());
        run.reserve((threads * (lanes + size_of::<i32>() * together * self.long.len())) as f64)?;
        let [inverting, scaling] = self.costs();
        let eliminate = if inverting < scaling { Self::with_inverses } else { Self::without_division };
        let share = rings.len().div_ceil(threads).next_multiple_of(LANES).max(LANES);
        let parts = parallel::try_map(work, rings.chunks(share), |part| {
            let mut floats = vec![0.0; LANES * (self.rows.len() + self.stored + 1)];
            // On cache lines, or a load would wait for each store that it straddles.
            let skip = floats.as_ptr().align_offset(64).min(LANES);
            let storage = floats[skip..].as_chunks_mut().0;
            let (mut found, mut long) = (Vec::with_capacity(part.len()), vec![ZEROS; self.long.len()]);
            for batch in part.chunks(together) {
                let residues = self.long_residues(batch, run)?;
                for (group, first) in batch.chunks(LANES).zip((0..).step_by(LANES)) {
                    side_by_side(residues.view().block(first..first + group.len(), ..), &mut long);
                    for (ring, product) in group.iter().zip(eliminate(self, group, &long, storage)) {
                        let alone = || Factors::complete(ring, a, Limits::NONE, run).map(|lu| lu.determinant());
                        found.push(if product == 0.0 { alone()? } else { product });
                    }
                    run.progress(found.len(), part.len())?;
                }
            }
            Ok(found)
        })?;
        Ok(parts.concat())
    }

    /// A row for each prime.
    fn long_residues(&self, rings: &[FloatRing], run: &Run<'_>) -> Result<Grid<i32>> {
        if self.long.is_empty() {
            return Ok(Grid::zeros(rings.len(), 0));
        }
        Basis::new(rings.to_vec()).residues_in(View::new(&self.long, 1, self.long.len()), run)
    }

    /// The signed product of the pivots, which is the determinant in each lane where it is not zero. The storage begins
    /// with the row at hand, which is zero between rows.
    fn with_inverses(&self, rings: &[FloatRing], long: &[Lanes], storage: &mut [Lanes]) -> Lanes {
        let moduli = Moduli::new(rings);
        // A residue can take this many products before it must be reduced.
        let depth = rings.iter().map(FloatRing::depth).min().unwrap_or(1);
        let (row, stored) = storage.split_at_mut(self.rows.len());
        vectorized(
            #[inline(always)]
            || {
                let mut product = [self.sign; LANES];
                for (diagonal, line) in self.rows.iter().enumerate() {
                    line.load(row, long);
                    for (done, &place) in line.places[..line.lower].iter().enumerate() {
                        if done > 0 && done % depth == 0 {
                            reduce(row, &line.places[done..], &moduli);
                        }
                        let factor = moduli.times(&replace(&mut row[place as usize], ZEROS), &ONES);
                        self.rows[place as usize].subtract_from(row, &factor, stored);
                    }
                    reduce(row, &line.places[line.lower..], &moduli);
                    let pivot = replace(&mut row[diagonal], ZEROS);
                    product = moduli.times(&product, &pivot);
                    let inverse = moduli.invert(&pivot);
                    for (&place, x) in line.upper().iter().zip(&mut stored[line.start + 1..]) {
                        *x = moduli.times(&replace(&mut row[place as usize], ZEROS), &inverse);
                    }
                }
                product
            },
        )
    }

    /// The same for short rows, where an inverse would take longer than all the rest: a row is multiplied by a pivot before
    /// that pivot's row is subtracted, and one inverse at the end takes all those factors out. Between reductions an entry
    /// is a sum of two products.
    fn without_division(&self, rings: &[FloatRing], long: &[Lanes], storage: &mut [Lanes]) -> Lanes {
        let moduli = Moduli::new(rings);
        let (row, stored) = storage.split_at_mut(self.rows.len());
        vectorized(
            #[inline(always)]
            || {
                let (mut product, mut excess) = ([self.sign; LANES], ONES);
                for line in &self.rows {
                    line.load(row, long);
                    for (done, &place) in line.places[..line.lower].iter().enumerate() {
                        let (earlier, rest) = (&self.rows[place as usize], &line.places[done + 1..]);
                        let (factor, pivot) = (replace(&mut row[place as usize], ZEROS), stored[earlier.start]);
                        excess = moduli.times(&excess, &pivot);
                        for &place in rest {
                            let x = row[place as usize];
                            row[place as usize] = std::array::from_fn(|l| x[l] * pivot[l]);
                        }
                        earlier.subtract_from(row, &factor, stored);
                        reduce(row, rest, &moduli);
                    }
                    for (&place, x) in line.places[line.lower..].iter().zip(&mut stored[line.start..]) {
                        *x = replace(&mut row[place as usize], ZEROS);
                    }
                    product = moduli.times(&product, &stored[line.start]);
                }
                moduli.times(&product, &moduli.invert(&excess))
            },
        )
    }
}

#[inline(always)]
fn reduce(row: &mut [Lanes], places: &[u32], moduli: &Moduli) {
    for &place in places {
        row[place as usize] = moduli.times(&row[place as usize], &ONES);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::flint;
    use crate::modular::Ring;
    use crate::testing::{random_integer, rng, with_run};

    #[test]
    fn agrees_with_flint_through_long_rows_long_entries_and_vanishing_pivots() {
        let (rng, rings) = (&mut rng(1), Primes::descending().take(LANES + 3).unwrap());
        for (n, width, bits, full_row) in [(1, 2, 8, false), (40, 2, 8, false), (40, 2, 90, false), (300, 12, 22, true)]
        {
            let band = (0..n).flat_map(|i: usize| (i.saturating_sub(width)..n.min(i + width + 1)).map(move |j| (i, j)));
            let places = band.chain((0..n).filter(|_| full_row).map(|j| (n - 1, j)));
            let mut entries: Vec<_> = places.map(|(i, j)| (i * 7 % n, j, random_integer(bits, rng))).collect();
            entries.iter_mut().step_by(7).for_each(|entry| entry.2 = rings[5].modulus());
            let a = SparseMatrix::from_triples(n, n, entries).unwrap();
            let schedule = with_run(|run| Schedule::new(&a, f64::INFINITY, run)).unwrap();
            assert_eq!(schedule.costs()[0] < schedule.costs()[1], full_row);
            let found = with_run(|run| schedule.determinants(&a, &rings, run));
            let expected = flint::det(&a.to_dense().unwrap());
            assert_eq!(found.len(), rings.len());
            assert!(rings.iter().zip(found).all(|(ring, x)| ring.integer(&x) == expected.modulo(&ring.modulus())));
        }
    }
}
