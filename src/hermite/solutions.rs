//! Linear systems of any shape and rank, over the rationals and over the integers.

use super::kernel::diagonal_first;
use super::reduction::{self, Shortening};
use super::shapes;
use crate::context::Run;
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{RationalMatrix, Triangular};
use crate::modular::multiply;
use crate::projection::minimal_denominator;
use crate::rank::{CertifiedRank, LikelyProfile, rank_profile, rank_profile_of_singular};
use crate::solve::{complement, solve_or_singular};
use crate::tuning::reduction_cost;

/// The `X` with `a·X = b` that is 0 outside the column rank profile, or `None` if there is no solution.
pub(crate) fn solve_rational(a: &IntMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<Option<RationalMatrix>> {
    with_profile(a, profile_for(a, None, b, run)?, b, run)
}

/// These rows of the same, or all. A square matrix is first taken to be nonsingular, and the proof that it is not starts
/// the proof of its rank.
pub(crate) fn any(
    a: &IntMatrix,
    b: &IntMatrix,
    rows: Option<&[usize]>,
    run: &Run<'_>,
) -> Result<Option<RationalMatrix>> {
    let x = match if a.rows() == a.cols() { solve_or_singular(a, b, run)? } else { Err(None) } {
        Ok(x) => Some(x),
        Err(Some(singular)) => with_profile(a, rank_profile_of_singular(a, singular, run)?, b, run)?,
        Err(None) => solve_rational(a, b, run)?,
    };
    Ok(only_rows(x, rows))
}

pub(super) fn only_rows(x: Option<RationalMatrix>, rows: Option<&[usize]>) -> Option<RationalMatrix> {
    match rows {
        Some(rows) => x?.select_rows(rows),
        None => x,
    }
}

fn with_profile(
    a: &IntMatrix,
    mut profile: CertifiedRank,
    b: &IntMatrix,
    run: &Run<'_>,
) -> Result<Option<RationalMatrix>> {
    Ok(on_pivots(a, &mut profile, b, run)?.map(|RationalMatrix { numerators, denominator }| RationalMatrix {
        numerators: scatter(numerators, profile.cols(), a.cols()),
        denominator,
    }))
}

/// With pivots that are `known`, the columns need not be the first possible.
fn profile_for(a: &IntMatrix, known: Option<LikelyProfile>, b: &IntMatrix, run: &Run<'_>) -> Result<CertifiedRank> {
    if a.rows() != b.rows() {
        return Err(Error::ShapeMismatch { operation: "solve", left: a.shape(), right: b.shape() });
    }
    run.reserve(8.0 * a.cols() as f64 * (b.cols() + 2) as f64)?;
    known.map_or_else(|| rank_profile(a, run), |known| known.spanning(a, run))
}

/// The only solution that uses the pivot columns alone. They span all the others, so `None` means there is no solution.
pub(super) fn on_pivots(
    a: &IntMatrix,
    profile: &mut CertifiedRank,
    b: &IntMatrix,
    run: &Run<'_>,
) -> Result<Option<RationalMatrix>> {
    let x = profile.solve(a, &b.select_rows(profile.rows()), run)?;
    let _step = run.step("exact check");
    let rest = complement(profile.rows(), a.rows());
    let product = multiply(&a.select(&rest, profile.cols()), &x.numerators, run)?;
    Ok((product == &b.select_rows(&rest) * &x.denominator).then_some(x))
}

/// The matrix of `height` rows that has these at `places`, and zeros elsewhere.
pub(super) fn scatter(mut rows: IntMatrix, places: &[usize], height: usize) -> IntMatrix {
    let mut out = IntMatrix::zeroed(height, rows.cols());
    places.iter().zip(rows.view_mut().into_rows()).for_each(|(&i, row)| out.row_mut(i).swap_with_slice(row));
    out
}

/// An integer `X` with `a·X = b`, shortened by the reduced kernel, or `None` if there is none.
pub(crate) fn solve_integer(
    a: &IntMatrix,
    b: &IntMatrix,
    shortening: Shortening,
    run: &Run<'_>,
) -> Result<Option<IntMatrix>> {
    Ok(solve_with_kernel(a, None, b, shortening, false, run)?.map(|found| found.x))
}

/// One integer solution, and perhaps the others.
pub(super) struct IntegerSolutions {
    pub(super) x: IntMatrix,
    /// A basis of the integer kernel, as rows, if it was asked for. It is reduced if `x` is shortened.
    pub(super) kernel: Option<IntMatrix>,
}

/// As [`solve_integer`]. The kernel comes from the same factorization, which may be `known`, and the same dependencies.
pub(super) fn solve_with_kernel(
    a: &IntMatrix,
    known: Option<LikelyProfile>,
    b: &IntMatrix,
    shortening: Shortening,
    wants_kernel: bool,
    run: &Run<'_>,
) -> Result<Option<IntegerSolutions>> {
    let Some(order) = diagonal_first(a) else { return in_column_order(a, known, b, shortening, wants_kernel, run) };
    let found = in_column_order(&a.select_cols(&order), None, b, shortening, wants_kernel, run)?;
    Ok(found.map(|IntegerSolutions { x, kernel }| IntegerSolutions {
        x: scatter(x, &order, a.cols()),
        kernel: kernel.map(|basis| scatter(basis.into_transpose(), &order, a.cols()).into_transpose()),
    }))
}

/// With `P` the solutions on the pivot columns and `X` the dependencies, the rational solutions are `(P − X·Y, Y)`.
fn in_column_order(
    a: &IntMatrix,
    known: Option<LikelyProfile>,
    b: &IntMatrix,
    shortening: Shortening,
    wants_kernel: bool,
    run: &Run<'_>,
) -> Result<Option<IntegerSolutions>> {
    let mut profile = profile_for(a, known, b, run)?;
    let Some(particular) = on_pivots(a, &mut profile, b, run)? else { return Ok(None) };
    let dependencies = profile.dependencies(a, run)?;
    let free = complement(profile.cols(), a.cols());
    let length = dependencies.numerators.max_bits();
    let cost = |volume: &Integer| reduction_cost((free.len(), a.cols()), volume.bits().max(length), b.cols());
    // The volume of the kernel is at least the denominator, which often settles the matter without its basis.
    let needs_kernel = || wants_kernel || shortening.allows(|| cost(&dependencies.denominator), run);
    if particular.denominator.is_one() && (free.is_empty() || !needs_kernel()) {
        let x = scatter(particular.numerators, profile.cols(), a.cols());
        return Ok(Some(IntegerSolutions { x, kernel: wants_kernel.then(|| IntMatrix::zeroed(0, a.cols())) }));
    }
    let Some(cleared) = clear_denominators(particular, &dependencies, run)? else { return Ok(None) };
    let places: Vec<usize> =
        profile.cols().iter().copied().chain(cleared.kernel.columns().iter().map(|&j| free[j])).collect();
    let mut x = scatter(cleared.solutions, &places, a.cols());
    let shortens = shortening.allows(|| cost(&cleared.kernel.determinant()), run);
    if !shortens && !wants_kernel {
        return Ok(Some(IntegerSolutions { x, kernel: None }));
    }
    let on_pivots = RationalMatrix { numerators: (-&dependencies.numerators).into_transpose(), ..dependencies };
    let mut kernel = shapes::spread(cleared.kernel, &free, on_pivots, free.len(), run)?;
    if shortens {
        kernel = reduction::short_basis(kernel, run)?;
        x = reduction::shorten(&x.into_transpose(), &kernel, run)?.into_transpose();
    }
    Ok(Some(IntegerSolutions { x, kernel: wants_kernel.then_some(kernel) }))
}

/// The integer `Y` for which `P − X·Y` is integral.
struct Cleared {
    /// That difference for one `Y`, over its rows at the nontrivial columns of `kernel`. Its other rows are zero.
    solutions: IntMatrix,
    /// The Hermite basis of the `y` for which `X·y` is integral.
    kernel: Triangular,
}

/// `None` if no integer `Y` makes `P − X·Y` integral.
///
/// The integer rows `(t, y)` with `P·t − X·y` integral are the lattice of a minimal denominator. It has one for each
/// unit vector `t` exactly when its Hermite basis begins with an identity block, and then those rows are `[I Yᵀ]`.
fn clear_denominators(p: RationalMatrix, x: &RationalMatrix, run: &Run<'_>) -> Result<Option<Cleared>> {
    // X·Y has a denominator that divides that of X.
    if !p.denominator.divides(&x.denominator) {
        return Ok(None);
    }
    let (count, denominator) = (p.numerators.cols(), &x.denominator);
    let scaled = &p.numerators * &denominator.div_exact(&p.denominator);
    let numerators = scaled.transpose().stacked((-&x.numerators).into_transpose());
    let lattice = minimal_denominator(RationalMatrix { numerators, denominator: denominator.clone() }, run)?;
    if lattice.columns().first().is_some_and(|&j| j < count) {
        return Ok(None);
    }
    let used: Vec<usize> = lattice.columns().iter().map(|j| j - count).collect();
    let y = IntMatrix::from_view(lattice.entries().view().block(..count, ..)).into_transpose();
    let mut difference = (&scaled - &multiply(&x.numerators.select_cols(&used), &y, run)?)?;
    difference.entries_mut().iter_mut().for_each(|entry: &mut Integer| entry.divide_exactly(denominator));
    let kernel = Triangular::new(used, IntMatrix::from_view(lattice.entries().view().block(count.., ..)));
    Ok(Some(Cleared { solutions: difference.stacked(y), kernel }))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::context::{Options, Transforms};
    use crate::ffi::flint;
    use crate::modular::{Primes, Ring};
    use crate::testing::{any_matrix, cases, low_rank, matrix, random_matrix, right_sides, rng};

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn a_solution_is_found_exactly_when_there_is_one(a in any_matrix(6), count in 0..3usize, seed: u64) {
            for b in right_sides(&a, count, &mut rng(seed)) {
                let rational = a.solve_rational(&b).unwrap();
                prop_assert_eq!(rational.is_some(), flint::rank(&a.beside(&b)) == flint::rank(&a));
                if let Some(x) = rational {
                    prop_assert_eq!(flint::product(&a, x.numerators()), &b * x.denominator());
                }
                for transforms in [Transforms::None, Transforms::Unreduced] {
                    let integral = a.solve_integer_with(&b, &Options::new().transforms(transforms)).unwrap().into_value();
                    let expected = (flint::snf(&a.beside(&b)) == flint::snf(&a)).then(|| b.clone());
                    prop_assert_eq!(integral.map(|x| flint::product(&a, &x)), expected);
                }
            }
        }
    }

    #[test]
    fn a_short_planted_solution_is_recovered() {
        let rng = &mut rng(1);
        let (a, x) = (low_rank(45, 50, 35, 10, rng), random_matrix(50, 3, 6, rng));
        assert_eq!(a.solve_integer(&flint::product(&a, &x)).unwrap(), Some(x));
    }

    #[test]
    fn a_q_ary_system_is_judged_by_the_volume_of_its_kernel() {
        let (rng, q) = (&mut rng(2), Integer::ONE.shifted_left(255) - 19);
        for (equations, unknowns, skipped) in [(3, 8, false), (30, 140, true)] {
            let a = random_matrix(equations, unknowns, 255, rng).beside(&(&IntMatrix::unit(equations) * &q));
            let b = random_matrix(equations, 1, 255, rng);
            let x = a.solve_integer_with(&b, &Options::new()).unwrap();
            assert_eq!(x.reduction_skipped(), skipped);
            assert_eq!(flint::product(&a, x.as_ref().unwrap()), b);
            assert!(x.as_ref().unwrap().max_bits() <= if skipped { 265 } else { 100 });
        }
    }

    #[test]
    fn each_obstruction_is_found() {
        // The denominators of the particular solution are those of the dependencies, but in the wrong places.
        let a = matrix(&[[2, 0, 1], [0, 2, 1]]);
        assert_eq!(a.solve_integer(&matrix(&[[1], [0]])).unwrap(), None);
        assert_eq!(a.solve_integer(&matrix(&[[1], [1]])).unwrap(), Some(matrix(&[[0], [0], [1]])));
        // This system is consistent modulo the prime that finds the pivots.
        let p = Primes::descending().next().unwrap().modulus();
        let b = IntMatrix::from_entries(2, 1, [Integer::ONE, p + 1]).unwrap();
        assert_eq!(matrix(&[[1], [1]]).solve_rational(&b).unwrap(), None);
    }

    #[test]
    fn shapes_are_checked() {
        let (a, b) = (IntMatrix::zeroed(2, 3), IntMatrix::zeroed(3, 1));
        assert!(matches!(a.solve_rational(&b), Err(Error::ShapeMismatch { .. })));
        assert!(matches!(a.solve_integer(&b), Err(Error::ShapeMismatch { .. })));
    }
}
