//! The integral product `Y = T·X` of a Hermite form and a solution, from a few exact rows of the solution.
//!
//! The entries of `X` have numerators as long as a determinant, but as real numbers they are small. A row of `Y` is a
//! short combination of rows of `X`, plus long multiples of the few rows at the long pivots of `T`. Those few therefore give
//! `Y` up to an error about the size of `X`, and a few p-adic digits give the rest.
//!
//! The proof is that `Y` solves `C·Y = right`, for the short integer matrix `C = left·T⁻¹`: the two sides are congruent, and
//! too near to each other to differ. It holds for any number of equations, and so also proves a rank.

use super::Completion;
use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Norms, Triangular};
use crate::modular::multiply;
use crate::solve::{Nonsingular, Solver};
use crate::tasks::SharedMatrix;
use crate::tuning::{FEW_ROWS_ENTRY, FEW_ROWS_SLACK_BITS, LONG_PIVOT_BITS, big_product};

/// `X = [I; −bottom]·top⁻¹·right`, where the lattice of `form` contains the rows of `[top 0; bottom I]`.
pub(super) struct Product<'a> {
    pub(super) form: &'a Triangular,
    pub(super) top: &'a mut Nonsingular,
    pub(super) bottom: &'a IntMatrix,
    pub(super) right: &'a IntMatrix,
    /// The two sides of further equations that `top⁻¹·right` must satisfy. The lattice contains the rows of the left one.
    pub(super) surplus: Option<[&'a IntMatrix; 2]>,
}

/// The rows of `X` at the long pivots, times `2^fraction_bits` and rounded down, and the columns of the form that meet them.
struct LongPart {
    multiples: IntMatrix,
    rows: IntMatrix,
    fraction_bits: u64,
}

impl LongPart {
    /// The rows are below 2 to this power as real numbers.
    fn size_bits(&self) -> u64 {
        self.rows.max_bits().saturating_sub(self.fraction_bits)
    }
}

impl Product<'_> {
    /// `form·X`, proved to be integral, and the surplus equations proved. `None` if lifting all of `X` should be quicker, or
    /// if the claim is false.
    ///
    /// The precision doubles with each failure, so it soon costs more than lifting.
    pub(super) fn if_cheaper(mut self, run: &Run<'_>) -> Result<Option<IntMatrix>> {
        if self.right.rows().min(self.right.cols()) == 0 {
            return Ok(None);
        }
        let norms = Norms::of(self.top.matrix().view());
        let mut bits = self.likely_precision(0);
        if !self.is_cheaper(&norms, bits) {
            return Ok(None);
        }
        let step = run.step("product from a few exact rows");
        let long = self.long_part(run)?;
        bits = self.likely_precision(long.size_bits());
        while self.is_cheaper(&norms, bits) {
            step.note(format_args!("{} rows, and {bits} bits by lifting", long.rows.rows()));
            let Some((y, modulus)) = self.product_modulo(bits, run)? else { break };
            if let Some(y) = self.completed(y, &modulus, &long, run)? {
                return Ok(Some(y));
            }
            bits = 2 * modulus.bits();
        }
        step.note("given up");
        Ok(None)
    }

    /// Against lifting all of `X`, multiplying it by the form, and dividing by its denominator.
    fn is_cheaper(&self, norms: &Norms, precision: u64) -> bool {
        let (order, width) = self.right.shape();
        let (long, long_bits) = (self.long_columns(), self.form.entries().max_bits() as f64);
        let bit_cost = Solver::column_cost(order, norms) / norms.hadamard_bits().max(1) as f64;
        let entries = (self.form.order() * width) as f64;
        let products: f64 = long.iter().map(|&c| big_product(self.pivot_bits(c) as f64, long_bits)).sum();
        let lifted_bits = long.len() as f64 * long_bits + (width as u64 * precision) as f64;
        let cost = Solver::cost(order, norms) + lifted_bits * bit_cost + entries * (FEW_ROWS_ENTRY + products);
        cost < entries * (long_bits * bit_cost / order as f64 + 2.0 * big_product(long_bits, long_bits))
    }

    /// The places, among the nontrivial columns of the form, of those with a long pivot.
    fn long_columns(&self) -> Vec<usize> {
        (0..self.form.columns().len()).filter(|&c| self.pivot_bits(c) > LONG_PIVOT_BITS).collect()
    }

    /// No entry of a column is longer than its pivot.
    fn pivot_bits(&self, c: usize) -> u64 {
        self.form.entries()[(self.form.columns()[c], c)].bits()
    }

    /// The precision that should prove the product, if all the rows of `X` are about this long as real numbers.
    fn likely_precision(&self, size_bits: u64) -> u64 {
        let pivots = (0..self.form.columns().len()).map(|c| self.pivot_bits(c));
        let short_bits = pivots.filter(|&bits| bits <= LONG_PIVOT_BITS).max().unwrap_or(0);
        self.proving_precision(short_bits + size_bits + FEW_ROWS_SLACK_BITS, size_bits)
    }

    /// A `b` with `|C·Y − right| < 2^b`, where `Y` is within `2^error_bits` of the long part's rounded product.
    ///
    /// Write `T = S + L`, where `L` has the long columns, and `X̃` for the rounded rows. `C·L` is just those columns of `left`, and
    /// `C·Y = C·(Y − L·X̃) + C·L·X̃`. Each nontrivial column of `T` at most doubles the sum of the magnitudes in a row of `C`.
    fn proving_precision(&self, error_bits: u64, size_bits: u64) -> u64 {
        let [left, right] = self.surplus.map_or([0; 2], |sides| sides.map(IntMatrix::max_bits));
        let entry_bits = self.top.matrix().max_bits().max(self.bottom.max_bits()).max(left);
        let row_sum_bits = entry_bits + Integer::from(self.form.order()).bits();
        let through_error = row_sum_bits + self.form.columns().len() as u64 + error_bits;
        through_error.max(row_sum_bits + size_bits).max(self.right.max_bits()).max(right) + 2
    }

    fn long_part(&mut self, run: &Run<'_>) -> Result<LongPart> {
        let (long, order) = (self.long_columns(), self.right.rows());
        let multiples = self.form.entries().select_cols(&long);
        run.reserve((self.form.order() * self.right.cols()) as f64 * (200.0 + multiples.max_bits() as f64 / 8.0))?;
        // Cutting the rows off here changes a sum of their multiples by less than 1.
        let fraction_bits = multiples.max_bits() + Integer::from(long.len()).bits();
        let selectors = IntMatrix::build(order, long.len(), |j, c| match self.form.columns()[long[c]] {
            row if row < order => u8::from(j == row).into(),
            row => -&self.bottom[(row - order, j)],
        });
        let (numerators, denominator) = self.top.transposed(run)?.solve(&selectors, run)?.into_parts();
        let mut rows = multiply(&numerators.into_transpose(), self.right, run)?;
        let work =
            2.0 * (rows.rows() * rows.cols()) as f64 * big_product(fraction_bits as f64, denominator.bits() as f64);
        parallel::try_for_each(work, rows.entries_mut(), |x| {
            *x = x.shifted_left(fraction_bits).div_floor(&denominator);
            run.checkpoint()
        })?;
        Ok(LongPart { multiples, rows, fraction_bits })
    }

    /// `form·X` modulo a number of more than this many bits, and that number. `None` if a surplus equation fails modulo it.
    fn product_modulo(&mut self, bits: u64, run: &Run<'_>) -> Result<Option<(IntMatrix, Integer)>> {
        let (upper, modulus) = self.top.solve_modulo(self.right, bits, run)?;
        if let Some([left, right]) = self.surplus
            && !(&multiply(left, &upper, run)? - right)?.entries().all(|x| modulus.divides(x))
        {
            return Ok(None);
        }
        let lower = multiply(&-self.bottom, &upper, run)?;
        let mut y = upper.stacked(lower);
        let (columns, entries) = (self.form.columns(), self.form.entries());
        let multiples = IntMatrix::build(entries.rows(), entries.cols(), |i, c| entries[(i, c)].modulo(&modulus));
        Triangular::new(columns.to_vec(), multiples).apply(&mut y, run)?;
        Ok(Some((y, modulus)))
    }

    /// The integers with these residues that are nearest to the long part's product, if the modulus proves them.
    fn completed(
        &self,
        residues: IntMatrix,
        modulus: &Integer,
        long: &LongPart,
        run: &Run<'_>,
    ) -> Result<Option<IntMatrix>> {
        let (multiples, rows) = (SharedMatrix::Lent(&long.multiples), SharedMatrix::Lent(&long.rows));
        let completion =
            Completion { residues, modulus: modulus.clone(), multiples, rows, fraction_bits: long.fraction_bits };
        let (y, error_bits) = completion.complete(run)?;
        let needed = self.proving_precision(error_bits, long.size_bits());
        Ok((modulus.bits() > needed).then_some(y))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::bordered;
    use super::super::tests::nonsingular;
    use super::*;
    use crate::ffi::flint;
    use crate::testing::{cases, mix_rows, random_matrix, rng, with_run};

    /// What the proof makes of each precision up to a few thousand bits.
    fn verdicts(mut product: Product<'_>) -> Vec<Option<IntMatrix>> {
        with_run(|run| {
            let long = product.long_part(run)?;
            let at = |bits| match product.product_modulo(bits, run)? {
                Some((y, modulus)) => product.completed(y, &modulus, &long, run),
                None => Ok(None),
            };
            [1, 20, 40, 60, 90, 130, 200, 400, 4000].into_iter().map(at).collect()
        })
    }

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn whatever_is_proved_is_the_exact_product(order in 1..9usize, extra in 0..4usize, bits in 1..80u64, mixing in 0..3usize, seed: u64) {
            let rng = &mut rng(seed);
            let top = mix_rows(&random_matrix(order, order, bits, rng) * &Integer::from(1 + seed % 3), mixing, 20, rng);
            prop_assume!(flint::rank(&top) == order);
            let (bottom, right) = (random_matrix(extra, order, bits, rng), random_matrix(order, 3, 40, rng));
            let form = with_run(|run| bordered(&mut nonsingular(&top), &bottom, run));
            let found = verdicts(Product { form: &form, top: &mut nonsingular(&top), bottom: &bottom, right: &right, surplus: None });
            let (x, denominator) = top.solve(&right).unwrap().into_parts();
            let below = flint::product(&-&bottom, &x);
            let expected = flint::product(&form.clone().into_dense(order + extra), &x.stacked(below));
            prop_assert!(found.last().unwrap().is_some());
            for y in found.into_iter().flatten() {
                prop_assert_eq!(&(&y * &denominator), &expected);
            }
        }
    }

    #[test]
    fn a_surplus_equation_that_holds_only_modulo_a_power_of_the_prime_is_rejected() {
        let rng = &mut rng(1);
        let (top, right, bottom) =
            (random_matrix(20, 20, 8, rng), random_matrix(20, 3, 8, rng), IntMatrix::zeroed(0, 20));
        let weights = random_matrix(2, 20, 3, rng);
        let (left, true_side) = (flint::product(&weights, &top), flint::product(&weights, &right));
        let form = with_run(|run| bordered(&mut nonsingular(&top), &bottom, run));
        let (_, power) = with_run(|run| nonsingular(&top).solve_modulo(&right, 200, run));
        for change in [Integer::ZERO, Integer::ONE, power] {
            let mut side = true_side.clone();
            side[(1, 2)] += &change;
            let surplus = Some([&left, &side]);
            let found =
                verdicts(Product { form: &form, top: &mut nonsingular(&top), bottom: &bottom, right: &right, surplus });
            assert_eq!(found.iter().any(Option::is_some), change.is_zero());
        }
    }

    #[test]
    fn a_product_that_is_not_integral_is_rejected() {
        let rng = &mut rng(2);
        let (top, right, bottom) = (random_matrix(6, 6, 30, rng), IntMatrix::unit(6), IntMatrix::zeroed(0, 6));
        let form = with_run(|run| bordered(&mut nonsingular(&top), &bottom, run));
        let tripled = &mut nonsingular(&(&top * &Integer::from(3)));
        let found = verdicts(Product { form: &form, top: tripled, bottom: &bottom, right: &right, surplus: None });
        assert!(found.iter().all(Option::is_none));
    }
}
