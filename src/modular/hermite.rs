//! The Hermite form of a lattice together with `m·Zⁿ`, by blocked elimination modulo `m`.
//!
//! It is the recursion of PLUQ with two changes. The pivot of a column is made the gcd `g` of the column
//! and `m`, which divides the entries under it. And when `g ≠ 1`, `m/g` times the pivot row has a zero in that
//! column but need not vanish, so it joins the rows still to be eliminated (Howell, 1986).

use std::ops::Range;

use super::triangular::{eliminate, eliminate_column, halve, solve_lower_with, strips};
use super::{Ring, with_ring};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer, View, ViewMut};
use crate::matrix::{Grid, Triangular, transpose_into};
use crate::tuning::PANEL_WIDTH;

/// The Hermite basis of the lattice spanned by the rows of `a` and by `modulus·Zⁿ`. The modulus is positive.
pub(crate) fn modular_hermite(a: View<'_, Integer>, modulus: &Integer, run: &Run<'_>) -> Result<Triangular> {
    if modulus.is_one() {
        return Ok(Triangular::identity(a.cols()));
    }
    let (rows, n) = (a.rows().max(a.cols()) + a.cols() + 1, a.cols());
    let entry_bytes = if modulus.bits() <= 26 { 8.0 } else { 100.0 + modulus.bits() as f64 / 2.0 };
    run.reserve(entry_bytes * ((rows + 2 * n) * n) as f64)?;
    with_ring!(modulus, |ring| {
        let mut work = Grid::zeros(rows, n);
        for (i, row) in a.iter_rows().enumerate() {
            work.row_mut(i).iter_mut().zip(row).for_each(|(x, y)| *x = super::Arithmetic::element(ring, y));
        }
        let mut howell = Howell { ring, work, active_end: a.rows(), pivots: Vec::with_capacity(n) };
        howell.triangularize(0..n, run)?;
        howell.reduce(run)
    })
}

/// Row `j` becomes the pivot row of column `j`, with its multipliers to the left of the diagonal.
struct Howell<'r, R: Ring> {
    ring: &'r R,
    work: Grid<R::Element>,
    /// The rows from here on are zero, and wait to be used.
    active_end: usize,
    /// The diagonal so far, as divisors of the modulus.
    pivots: Vec<Integer>,
}

impl<R: Ring> Howell<'_, R> {
    fn triangularize(&mut self, cols: Range<usize>, run: &Run<'_>) -> Result<()> {
        if cols.len() <= PANEL_WIDTH {
            self.panel(cols);
            return run.progress(self.pivots.len(), self.work.cols());
        }
        let half = halve(cols.len(), PANEL_WIDTH);
        self.triangularize(cols.start..cols.start + half, run)?;
        let (left, right) = self.work.view_mut().block(cols.start..self.active_end, cols.clone()).split_cols(half);
        eliminate(self.ring, left.view(), right, run)?;
        self.triangularize(cols.start + half..cols.end, run)
    }

    /// The base case. A row operation acts on the whole row, multipliers and pending columns alike, and so
    /// commutes with the updates still to come.
    fn panel(&mut self, cols: Range<usize>) {
        let (ring, modulus, first) = (self.ring, self.ring.modulus(), cols.start);
        self.active_end = self.active_end.max(cols.end);
        let rows = first..self.work.rows().min(self.active_end + cols.len());
        let mut panel = Grid::transposed(self.work.view().block(rows.clone(), cols.clone()));
        for k in 0..cols.len() {
            let end = self.active_end - first;
            let (done, mut rest) = panel.view_mut().block(.., ..end).split_rows(k);
            eliminate_column(ring, done.view(), rest.row_mut(0));
            let mut both = Rows { ring, work: self.work.view_mut().block(rows.clone(), ..), panel: panel.view_mut() };
            let (gcd, unit) = both.gather_gcd(k, end);
            both.scale(k, &unit);
            if !gcd.is_one() {
                for x in &mut both.panel.row_mut(k)[k + 1..end] {
                    *x = ring.element(&ring.integer(x).div_exact(&gcd));
                }
                both.add_multiple(end, &modulus.div_exact(&gcd), k);
                self.active_end += 1;
            }
            self.pivots.push(gcd);
        }
        transpose_into(panel.view(), self.work.view_mut().block(rows, cols));
    }

    /// Reduces the entries above the diagonal. Column by column, `H = U − Q·U`, where `Q` holds the quotients by
    /// the pivots: on the transposes that is a triangular solve which divides each row as it finishes it.
    fn reduce(self, run: &Run<'_>) -> Result<Triangular> {
        let (ring, n, pivots) = (self.ring, self.work.cols(), self.pivots);
        let columns: Vec<usize> = (0..n).filter(|&j| !pivots[j].is_one()).collect();
        let mut entries = IntMatrix::zeroed(n, columns.len());
        let mut lower = Grid::transposed(self.work.view().block(..n, ..));
        drop(self.work);
        (0..n).for_each(|j| lower.row_mut(j)[j + 1..].fill(Default::default()));
        for strip in strips(if columns.is_empty() { 0 } else { n }) {
            let (at, skipped) = (strip.start, columns.partition_point(|&j| j < strip.start));
            let mut quotients = Grid::copied(lower.view().block(at.., strip.clone()));
            (0..strip.len()).for_each(|i| quotients[(i, i)] = Default::default());
            let pick = |from: View<'_, R::Element>| {
                Grid::from_fn(columns.len() - skipped, from.cols(), |c, i| from[(columns[skipped + c] - at, i)].clone())
            };
            let mut remainders = pick(quotients.view());
            let divide = |j: usize, part: &mut [R::Element]| {
                if !pivots[at + j].is_one() {
                    part.iter_mut().for_each(|x| *x = ring.element(&ring.integer(x).div_floor(&pivots[at + j])));
                }
            };
            solve_lower_with(ring, lower.view().block(at.., at..), quotients.view_mut(), &divide, run)?;
            ring.sub_product(
                remainders.view_mut(),
                pick(lower.view().block(at.., at..)).view(),
                quotients.view(),
                run,
            )?;
            for (c, column) in remainders.view().iter_rows().enumerate() {
                strip.clone().zip(column).for_each(|(i, x)| entries[(i, skipped + c)] = ring.integer(x));
            }
        }
        columns.iter().enumerate().for_each(|(c, &j)| entries[(j, c)] = pivots[j].clone());
        Ok(Triangular::new(columns, entries))
    }
}

/// The active rows, whose entries in the current columns are in the transposed `panel`.
struct Rows<'a, R: Ring> {
    ring: &'a R,
    work: ViewMut<'a, R::Element>,
    panel: ViewMut<'a, R::Element>,
}

impl<R: Ring> Rows<'_, R> {
    fn scale(&mut self, i: usize, factor: &R::Element) {
        self.ring.scale(self.work.row_mut(i), factor);
        self.panel.reborrow().into_rows().for_each(|column| column[i] = self.ring.mul(&column[i], factor));
    }

    fn add_multiple(&mut self, target: usize, factor: &Integer, source: usize) {
        let negated = self.ring.element(&-factor);
        let (to, from) = self.work.two_rows(target, source);
        self.ring.sub_multiple(to, &negated, from);
        for column in self.panel.reborrow().into_rows() {
            let from = [column[source].clone()];
            self.ring.sub_multiple(&mut column[target..=target], &negated, &from);
        }
    }

    /// Makes the entry at `(k, k)` generate the ideal of its column in rows `k..end`. Returns that ideal's divisor
    /// of the modulus, and a unit that turns the entry into it.
    fn gather_gcd(&mut self, k: usize, end: usize) -> (Integer, R::Element) {
        let (ring, modulus) = (self.ring, self.ring.modulus());
        if let Some((offset, inverse)) = ring.first_unit(&self.panel.view().row(k)[k..end]) {
            self.work.swap_rows(k, k + offset);
            self.panel.reborrow().into_rows().for_each(|column| column.swap(k, k + offset));
            return (Integer::ONE, inverse);
        }
        let mut from = k + 1;
        loop {
            let entry = ring.integer(&self.panel[(k, k)]);
            let gcd = entry.gcd(&modulus);
            let Some(offset) = ring.first_not_divisible(&self.panel.view().row(k)[from..end], &gcd) else {
                let cofactor = modulus.div_exact(&gcd);
                let inverse = entry.div_exact(&gcd).inverse_mod(&cofactor).unwrap_or_default();
                let shift = stabilizer(&inverse, &cofactor, &modulus);
                return (gcd, ring.element(&(inverse + shift * cofactor)));
            };
            from += offset;
            self.add_multiple(k, &stabilizer(&entry, &ring.integer(&self.panel[(k, from)]), &modulus), from);
        }
    }
}

/// The least `t ≥ 0` with `gcd(a + t·b, m) = gcd(a, b, m)`. Each prime of `m` rules out at most one class of `t`.
fn stabilizer(a: &Integer, b: &Integer, m: &Integer) -> Integer {
    let (goal, mut t) = (a.gcd(b).gcd(m), Integer::ZERO);
    while (a + &t * b).gcd(m) != goal {
        t += 1;
    }
    t
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::ffi::flint;
    use crate::testing::{cases, low_rank, rng, with_run};

    proptest! {
        #![proptest_config(cases(100))]

        #[test]
        fn equals_the_hermite_form_of_the_stacked_matrix(m in 0..45usize, n in 0..40usize, rank in 0..50usize, which in 0..9usize, seed: u64) {
            let modulus = Integer::from([1u128, 2, 8, 360, 2187, 30030, 1 << 26, 15 << 40, 21 << 70][which]);
            let mut a = low_rank(m, n, rank, 3, &mut rng(seed));
            a.view_mut().into_rows().enumerate().for_each(|(i, row)| row.iter_mut().for_each(|x| *x *= [1, 2, 3, 4, 6][(i + which) % 5]));
            let expected = flint::hnf(&(&IntMatrix::unit(n) * &modulus).stacked(a.clone()));
            let found = with_run(|run| modular_hermite(a.view(), &modulus, run));
            prop_assert_eq!(found.into_dense(n + m), expected);
        }
    }
}
