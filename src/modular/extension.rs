//! Base extension: from residues in one basis to those of the same representative in another.

use super::Basis;
use super::rns::{DEPTH, blocks};
use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::{View, ViewMut};
use crate::matrix::{Exact, Grid, transpose_into};
use crate::simd::{Entry, Reducer, spans, vectorized};
use crate::tuning::GEMM_TERM;
use crate::tuning::lifting::EXTENSION_ENTRY;

pub(crate) struct Extension(Grid<f64>);

impl Extension {
    /// A row has the residues of the `M/pᵢ` and of `−M`. Each is the product of the primes before `pᵢ` times that of those after it.
    pub(crate) fn new(from: &Basis, to: &Basis, run: &Run<'_>) -> Result<Self> {
        const LANES: usize = 32;
        let (count, mut table) = (from.len(), Grid::zeros(to.len(), from.len() + 1));
        let work = EXTENSION_ENTRY * table.data().len() as f64;
        let bands = table.data_mut().chunks_mut(LANES * (count + 1)).zip(to.rings().chunks(LANES));
        parallel::try_for_each(work, bands, |(rows, rings)| {
            let reducers: [Reducer; LANES] = std::array::from_fn(|lane| rings[lane % rings.len()].reducer());
            let mut products = vec![[1.0; LANES]; count + 1];
            vectorized(
                #[inline(always)]
                || {
                    for (i, prime) in from.rings().iter().map(|ring| ring.reducer().modulus).enumerate() {
                        for (lane, reducer) in reducers.iter().enumerate() {
                            products[i + 1][lane] = reducer.reduce(products[i][lane] * prime);
                        }
                    }
                    products[count].iter_mut().for_each(|whole| *whole = -*whole);
                    let mut after = [1.0; LANES];
                    for (before, ring) in products.iter_mut().zip(from.rings()).rev() {
                        for (lane, reducer) in reducers.iter().enumerate() {
                            before[lane] = reducer.reduce(before[lane] * after[lane]);
                            after[lane] = reducer.reduce(after[lane] * ring.reducer().modulus);
                        }
                    }
                },
            );
            let columns = View::new(products.as_flattened(), count + 1, LANES).block(.., ..rings.len());
            transpose_into(columns, ViewMut::new(rows, rings.len(), count + 1));
            run.checkpoint()
        })?;
        Ok(Self(table))
    }

    /// The representative is the one that [`Basis::integers`] gives.
    pub(crate) fn apply<T: Entry>(
        &self,
        from: &Basis,
        to: &Basis,
        residues: View<'_, T>,
        run: &Run<'_>,
    ) -> Result<Grid<T>> {
        let mut out = Grid::zeros(to.len(), residues.cols());
        self.apply_into(from, to, residues, out.view_mut(), run)?;
        Ok(out)
    }

    /// The same, into room that is at hand.
    pub(crate) fn apply_into<T: Entry>(
        &self,
        from: &Basis,
        to: &Basis,
        residues: View<'_, T>,
        out: ViewMut<'_, T>,
        run: &Run<'_>,
    ) -> Result<()> {
        // The last coefficient is at most half the number of primes, and 1 more.
        let exact = Exact::integers(to.radius(), from.radius().max(from.len() as f64));
        let work = residues.cols() as f64 * ((from.len() + to.len()) as f64 + GEMM_TERM * self.0.data().len() as f64);
        parallel::try_for_each(work, blocks(out), |(first, out)| {
            let residues = residues.block(.., first..first + out.cols());
            if from.len() == 1 {
                let digits = Grid::copied_by_threads(residues);
                to.rings().iter().zip(out.into_rows()).for_each(|(ring, row)| ring.reduce_into(digits.data(), row));
                return Ok(());
            }
            let (coefficients, mut sums) = (from.coefficients(residues), Grid::zeros(to.len(), out.cols()));
            for slice in spans(coefficients.rows(), DEPTH) {
                if slice.start > 0 {
                    to.rings().iter().zip(sums.view_mut().into_rows()).for_each(|(ring, row)| ring.reduce_all(row));
                }
                let (left, right) = (self.0.view().block(.., slice.clone()), coefficients.view().block(slice, ..));
                exact.gemm_alone(1.0, left.into(), right.into(), 1.0, sums.view_mut())?;
            }
            to.reduce_rows(sums.view(), out);
            run.checkpoint()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::{Primes, Ring};
    use crate::testing::with_run;

    #[test]
    fn the_table_has_the_residues_of_the_cofactors_also_where_the_bases_share_primes() {
        let (short, long) = (Primes::short_first().take(40).unwrap(), Primes::descending().take(70).unwrap());
        let mixed = [&short[30..], &long[..25]].concat();
        for (from, to) in [(&long[..1], &short[..]), (&short, &long), (&long, &mixed), (&mixed, &short[..1])] {
            let (from, to) = (Basis::new(from.to_vec()), Basis::new(to.to_vec()));
            let Extension(table) = with_run(|run| Extension::new(&from, &to, run));
            let cofactors = from.rings().iter().map(|ring| from.modulus().div_exact(&ring.modulus()));
            for (i, multiplier) in cofactors.chain([-from.modulus()]).enumerate() {
                for (ring, row) in to.rings().iter().zip(table.view().iter_rows()) {
                    assert!(row[i].abs() <= to.radius() && ring.modulus().divides(&(&multiplier - row[i] as i64)));
                }
            }
        }
    }
}
