//! The Smith form of a rectangular or singular matrix, through a nonsingular submatrix `B` of the same rank.
//!
//! The invariant factors of `B` are multiples of those of `A`. Up to order, `A = [I; Yᵀ]·B·[I X]` for rational `X` and
//! `Y`, and `s₁⋯s_r = |det B| / (index X · index Y)`, where the index of a matrix is the order of the group that its
//! columns generate modulo the integers. A few combinations of the columns give divisors of the indices, and so a
//! multiple of `s_r`, which is usually small.

use std::borrow::Cow;

use super::certificate::{Candidate, complete};
use super::nonsingular::{self, Found};
use crate::context::Run;
use crate::det::det;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Norms, RationalMatrix};
use crate::modular::iliopoulos::{self, factors_modulo};
use crate::modular::multiply;
use crate::projection::orders::{likely_orders, orders, random_weights};
use crate::rank::{CertifiedRank, LikelyProfile, rank_profile};
use crate::solve::{Nonsingular, Solver, complement};
use crate::tuning::smith::{COMBINATIONS_GROWTH, FIRST_COMBINATIONS, orders_cost};

/// The nonzero invariant factors, ascending, going on from `profile` if there is one.
pub(super) fn invariant_factors(a: &IntMatrix, profile: Option<LikelyProfile>, run: &Run<'_>) -> Result<Vec<Integer>> {
    let is_wide = a.rows() < a.cols();
    let a = tall(a, run)?;
    let rank = match profile {
        Some(profile) if is_wide => profile.transposed(run)?.spanning(&a, run),
        Some(profile) => profile.spanning(&a, run),
        None => proved_rank(&a, run),
    };
    of_known_rank(&a, rank?, run)
}

/// The same, for a matrix with at least as many rows as columns.
///
/// The combinations widen until elimination is cheap, or until they are all the columns and give the product of the factors.
pub(super) fn of_known_rank(a: &IntMatrix, mut rank: CertifiedRank, run: &Run<'_>) -> Result<Vec<Integer>> {
    if rank.rank() == 0 {
        return Ok(Vec::new());
    }
    let border = Border::new(a, &mut rank, run)?;
    let block = rank.block().of(a);
    let (norms, solver) = block.take_solver(run)?;
    let Found { factors: multiples, projection } =
        nonsingular::with_projection(block.matrix(), norms.clone(), solver, run)?;
    let determinant = multiples.iter().product::<Integer>();
    let mut modulus = multiples[border.rank() - 1].clone();
    if let Some(projection) = projection.filter(|_| !modulus.is_one()) {
        modulus = modulus.gcd(&determinant.div_exact(&border.indices_on(projection, run)?));
    }
    let mut transposed = None;
    let mut width = FIRST_COMBINATIONS;
    while !modulus.is_one() && iliopoulos::cost(a.shape(), &modulus) > border.indices_cost(&norms, width) {
        let transposed = match &mut transposed {
            Some(transposed) => transposed,
            None => transposed.insert(block.transposed(run)?),
        };
        let product = determinant.div_exact(&border.indices(transposed, width, run)?);
        if width >= border.corank() {
            return complete(a, Candidate::Multiples(multiples), &product, run);
        }
        modulus = modulus.gcd(&product);
        width *= COMBINATIONS_GROWTH;
    }
    drop((transposed, rank));
    factors_dividing(a, border.rank(), &modulus, run)
}

/// The nonzero invariant factors by Iliopoulos's algorithm as he gave it: modulo a nonzero minor of the largest order.
pub(in crate::smith) fn modulo_a_minor(a: &IntMatrix, run: &Run<'_>) -> Result<Vec<Integer>> {
    let a = tall(a, run)?;
    let rank = proved_rank(&a, run)?;
    factors_dividing(&a, rank.rank(), &det(&a.select(rank.rows(), rank.cols()), run)?.abs(), run)
}

/// The rank `r` and the product `s₁⋯s_r`.
pub(in crate::smith) fn rank_and_product(a: &IntMatrix, run: &Run<'_>) -> Result<(usize, Integer)> {
    let a = tall(a, run)?;
    let mut rank = proved_rank(&a, run)?;
    let border = Border::new(&a, &mut rank, run)?;
    let determinant = det(&a.select(rank.rows(), rank.cols()), run)?.abs();
    let indices = border.indices(&mut rank.block().of(&a).transposed(run)?, border.corank(), run)?;
    Ok((border.rank(), determinant.div_exact(&indices)))
}

/// The matrix or its transpose, whichever has fewer columns, and so fewer dependencies to prove.
fn tall<'a>(a: &'a IntMatrix, run: &Run<'_>) -> Result<Cow<'a, IntMatrix>> {
    run.reserve(24.0 * a.words() as f64)?;
    Ok(if a.rows() >= a.cols() { Cow::Borrowed(a) } else { Cow::Owned(a.transpose()) })
}

fn proved_rank(a: &IntMatrix, run: &Run<'_>) -> Result<CertifiedRank> {
    let step = run.step("rank");
    rank_profile(a, run).inspect(|rank| step.note(rank.rank()))
}

/// The nonzero invariant factors, given a multiple of the largest.
fn factors_dividing(a: &IntMatrix, rank: usize, modulus: &Integer, run: &Run<'_>) -> Result<Vec<Integer>> {
    let mut factors = factors_modulo(a, modulus, run)?;
    factors.truncate(rank);
    Ok(factors)
}

/// What a tall matrix has besides its pivot block `B`.
struct Border {
    /// `X`, which the proof of the rank has found.
    dependencies: RationalMatrix,
    /// `Bᵀ·Y`: the other rows, on the columns of `B`, as columns.
    other_rows: IntMatrix,
}

impl Border {
    fn new(a: &IntMatrix, rank: &mut CertifiedRank, run: &Run<'_>) -> Result<Self> {
        let other_rows = a.select(&complement(rank.rows(), a.rows()), rank.cols()).into_transpose();
        Ok(Self { other_rows, dependencies: rank.dependencies(a, run)? })
    }

    fn rank(&self) -> usize {
        self.other_rows.rows()
    }

    /// The number of columns of `Y`. `X` has no more.
    fn corank(&self) -> usize {
        self.other_rows.cols()
    }

    /// A divisor of `index X · index Y` from `width` combinations of the columns, and that number itself if the width
    /// reaches the corank. It solves with `Bᵀ`.
    fn indices(&self, transposed: &mut Nonsingular, width: usize, run: &Run<'_>) -> Result<Integer> {
        if self.rank().min(self.corank()) == 0 {
            return Ok(Integer::ONE);
        }
        let step = run.step("indices of the pivot block");
        let y = transposed.solve(&combined(&self.other_rows, width, run)?, run)?;
        let orders = if width >= self.corank() { orders } else { likely_orders };
        let x = self.combined_dependencies(width, run)?;
        let product: Integer = orders(&x, run)?.into_iter().chain(orders(&y, run)?).product();
        step.note(format_args!("{} bits from {} columns", product.bits(), width.min(self.corank())));
        Ok(product)
    }

    /// A divisor of `index X · index Y` from a projection `B⁻¹·V`, with no further solution. The other rows times it are
    /// `Yᵀ·V`, which are combinations of the rows of `Y`.
    fn indices_on(&self, projection: RationalMatrix, run: &Run<'_>) -> Result<Integer> {
        let step = run.step("indices on the projection");
        let width = projection.numerators.cols() + FIRST_COMBINATIONS;
        let rows = combined(&self.other_rows, width, run)?.into_transpose();
        let y = RationalMatrix::new(multiply(&rows, &projection.numerators, run)?, projection.denominator);
        let x = self.combined_dependencies(width, run)?;
        let product: Integer = likely_orders(&x, run)?.into_iter().chain(orders(&y, run)?).product();
        step.note(format_args!("{} bits", product.bits()));
        Ok(product)
    }

    fn combined_dependencies(&self, width: usize, run: &Run<'_>) -> Result<RationalMatrix> {
        let RationalMatrix { numerators, denominator } = &self.dependencies;
        Ok(RationalMatrix::new(combined(numerators, width, run)?, denominator.clone()))
    }

    fn indices_cost(&self, norms: &Norms, width: usize) -> f64 {
        let width = width.min(self.corank());
        let solving = Solver::cost(self.rank(), norms) + width as f64 * Solver::column_cost(self.rank(), norms);
        solving + orders_cost(self.rank(), width, norms.hadamard_bits())
    }
}

/// This many random combinations of the columns, or the columns themselves if they are no more.
fn combined(columns: &IntMatrix, width: usize, run: &Run<'_>) -> Result<IntMatrix> {
    match columns.cols() {
        count if count <= width => Ok(columns.clone()),
        count => multiply(columns, &random_weights(count, width, run), run),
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
            prop_assert_eq!(with_run(|run| rank_and_product(&a, run)), (factors.len(), factors.iter().product::<Integer>()));
        }
    }
}
