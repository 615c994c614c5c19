//! The Smith form of a rectangular or singular matrix, through a nonsingular submatrix `B` of the same rank.
//!
//! The invariant factors of `B` are multiples of those of `A`. Up to order, `A = [I; Yᵀ]·B·[I X]` for rational `X` and
//! `Y`, and `s₁⋯s_r = |det B| / (index X · index Y)`, where the index of a matrix is the order of the group that its
//! columns generate modulo the integers. A few combinations of the columns give divisors of the indices, and so a
//! multiple of `s_r`, which is usually small.

use std::borrow::Cow;

use super::certificate::{Candidate, complete, product_of};
use super::iliopoulos::{self, factors_modulo};
use super::largest::{likely_orders, orders, random_weights};
use super::nonsingular;
use crate::context::Run;
use crate::det::det;
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Norms, RationalMatrix};
use crate::modular::multiply;
use crate::rank::rank_profile;
use crate::solve::{Solver, complement, solve};
use crate::tuning::smith::{FIRST_COMBINATIONS, orders_cost};

/// The nonzero invariant factors, ascending.
pub(super) fn invariant_factors(a: &IntMatrix, run: &Run<'_>) -> Result<Vec<Integer>> {
    let a = &*tall(a, run)?;
    let core = Core::new(a, run)?;
    if core.rank() == 0 {
        return Ok(Vec::new());
    }
    let multiples = nonsingular::invariant_factors(&core.block, run)?;
    let multiples = multiples.ok_or_else(|| Error::internal("a pivot block is singular"))?;
    let (determinant, mut modulus) = (product_of(&multiples), multiples[core.rank() - 1].clone());
    let mut width = FIRST_COMBINATIONS;
    while iliopoulos::cost(a.shape(), &modulus) > core.indices_cost(width) && !modulus.is_one() {
        let product = determinant.div_exact(&core.indices(width, run)?);
        if width >= core.corank() {
            return complete(a, Candidate::Multiples(multiples), &product, run);
        }
        (modulus, width) = (modulus.gcd(&product), 4 * width);
    }
    core.factors_dividing(&modulus, run)
}

/// The nonzero invariant factors by Iliopoulos's algorithm as he gave it: modulo a nonzero minor of the largest order.
pub(super) fn modulo_a_minor(a: &IntMatrix, run: &Run<'_>) -> Result<Vec<Integer>> {
    let a = tall(a, run)?;
    let core = Core::new(&a, run)?;
    core.factors_dividing(&det(&core.block, run)?.abs(), run)
}

/// The rank `r` and the product `s₁⋯s_r`.
pub(super) fn rank_and_product(a: &IntMatrix, run: &Run<'_>) -> Result<(usize, Integer)> {
    let a = tall(a, run)?;
    let core = Core::new(&a, run)?;
    Ok((core.rank(), det(&core.block, run)?.abs().div_exact(&core.indices(core.corank(), run)?)))
}

/// The matrix or its transpose, whichever has fewer columns, and so fewer dependencies to prove.
fn tall<'a>(a: &'a IntMatrix, run: &Run<'_>) -> Result<Cow<'a, IntMatrix>> {
    run.reserve(24.0 * a.words() as f64)?;
    Ok(if a.rows() >= a.cols() { Cow::Borrowed(a) } else { Cow::Owned(a.transpose()) })
}

/// A tall matrix with a proved rank.
struct Core<'a> {
    a: &'a IntMatrix,
    /// `B`.
    block: IntMatrix,
    norms: Norms,
    /// `X`, which the proof of the rank has found.
    dependencies: RationalMatrix,
    /// `Yᵀ·B`: the other rows, on the columns of `B`.
    below: IntMatrix,
}

impl<'a> Core<'a> {
    fn new(a: &'a IntMatrix, run: &Run<'_>) -> Result<Self> {
        let step = run.step("rank");
        let mut profile = rank_profile(a, run)?;
        step.note(profile.rank());
        let (block, others) = (a.select(profile.rows(), profile.cols()), complement(profile.rows(), a.rows()));
        let (norms, below) = (Norms::of(block.view()), a.select(&others, profile.cols()));
        Ok(Self { a, block, norms, below, dependencies: profile.dependencies(a, run)? })
    }

    fn rank(&self) -> usize {
        self.block.rows()
    }

    /// The number of columns of `Y`. `X` has no more.
    fn corank(&self) -> usize {
        self.below.rows()
    }

    /// A divisor of `index X · index Y` from `width` combinations of the columns, and that number itself if the width
    /// reaches the corank.
    fn indices(&self, width: usize, run: &Run<'_>) -> Result<Integer> {
        if self.rank().min(self.corank()) == 0 {
            return Ok(Integer::ONE);
        }
        let step = run.step("indices of the pivot block");
        let combined = |columns: &IntMatrix| match columns.cols() {
            count if count <= width => Ok(columns.clone()),
            count => multiply(columns, &random_weights(count, width, run), run),
        };
        let x = RationalMatrix::new(combined(&self.dependencies.numerators)?, self.dependencies.denominator.clone());
        let y = solve(&self.block.transpose(), &combined(&self.below.transpose())?, run)?;
        let orders = if width >= self.corank() { orders } else { likely_orders };
        let product = product_of(&orders(&x, run)?) * product_of(&orders(&y, run)?);
        step.note(format_args!("{} bits from {} columns", product.bits(), width.min(self.corank())));
        Ok(product)
    }

    fn indices_cost(&self, width: usize) -> f64 {
        let (rank, width) = (self.rank(), width.min(self.corank()));
        let solving = Solver::cost(rank, &self.norms) + width as f64 * Solver::column_cost(rank, &self.norms);
        solving + orders_cost(rank, width, self.norms.hadamard_bits())
    }

    /// The nonzero invariant factors, given a multiple of the largest.
    fn factors_dividing(&self, modulus: &Integer, run: &Run<'_>) -> Result<Vec<Integer>> {
        let mut factors = factors_modulo(self.a, modulus, run)?;
        factors.truncate(self.rank());
        Ok(factors)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::ffi::flint;
    use crate::testing::{any_matrix, cases, with_run};

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn the_indices_give_the_product_of_the_factors(a in any_matrix(8)) {
            let factors = flint::snf(&a);
            prop_assert_eq!(with_run(|run| rank_and_product(&a, run)), (factors.len(), product_of(&factors)));
        }
    }
}
