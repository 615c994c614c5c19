//! Linear systems of any shape and rank, over the rationals and over the integers.

use super::{kernel, reduction};
use crate::context::{Options, Outcome, Run};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::RationalMatrix;
use crate::modular::multiply;
use crate::projection::minimal_denominator;
use crate::rank::{CertifiedRank, rank_profile};
use crate::solve::{self, complement};
use crate::tuning::reduction_is_affordable;

impl IntMatrix {
    /// A rational `X` with `A·X = B`, for any `A`, or `None` if it is proved that there is none. An unknown whose
    /// column of `A` depends on earlier columns is 0, which makes the result unique.
    ///
    /// # Errors
    /// [`Error::ShapeMismatch`] if `A` and `B` differ in their numbers of rows.
    ///
    /// ```
    /// use unimod::IntMatrix;
    ///
    /// let a = IntMatrix::from_rows([[2, 4], [4, 8]])?;
    /// let x = a.solve_rational(&IntMatrix::from_rows([[1], [2]])?)?;
    /// assert_eq!(x.unwrap().to_string(), "1/2\n0");
    /// assert_eq!(a.solve_rational(&IntMatrix::from_rows([[1], [3]])?)?, None);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn solve_rational(&self, b: &IntMatrix) -> Result<Option<RationalMatrix>> {
        self.solve_rational_with(b, &Options::unreported()).map(Outcome::into_value)
    }

    /// As [`solve_rational`](Self::solve_rational), with options and a report.
    pub fn solve_rational_with(&self, b: &IntMatrix, options: &Options) -> Result<Outcome<Option<RationalMatrix>>> {
        Run::execute(options, self.words() + b.words(), |run| {
            let profile = profile_for(self, b, run)?;
            Ok(on_pivots(self, &profile, b, run)?.map(|RationalMatrix { numerators, denominator }| RationalMatrix {
                numerators: scatter(numerators, profile.cols(), self.cols()),
                denominator,
            }))
        })
    }

    /// An integer `X` with `A·X = B`, for any `A`, or `None` if it is proved that there is none.
    ///
    /// The other solutions differ from it by vectors of the [`kernel`](Self::kernel). It is shortened by them
    /// where reducing the kernel takes no more than a few seconds.
    ///
    /// # Errors
    /// [`Error::ShapeMismatch`] if `A` and `B` differ in their numbers of rows.
    ///
    /// ```
    /// use unimod::IntMatrix;
    ///
    /// let one = IntMatrix::from_rows([[1]])?;
    /// let x = IntMatrix::from_rows([[6, 10, 15]])?.solve_integer(&one)?;
    /// assert_eq!(x, Some(IntMatrix::from_rows([[1], [1], [-1]])?));
    /// assert_eq!(IntMatrix::from_rows([[6, 10]])?.solve_integer(&one)?, None);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn solve_integer(&self, b: &IntMatrix) -> Result<Option<IntMatrix>> {
        self.solve_integer_with(b, &Options::unreported()).map(Outcome::into_value)
    }

    /// As [`solve_integer`](Self::solve_integer), with a report and the options of [`kernel_with`](Self::kernel_with).
    pub fn solve_integer_with(&self, b: &IntMatrix, options: &Options) -> Result<Outcome<Option<IntMatrix>>> {
        Run::execute(options, self.words() + b.words(), |run| solve_integer(self, b, run))
    }
}

fn profile_for(a: &IntMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<CertifiedRank> {
    if a.rows() != b.rows() {
        return Err(Error::ShapeMismatch { operation: "solve", left: a.shape(), right: b.shape() });
    }
    run.reserve(8.0 * a.cols() as f64 * (b.cols() + 2) as f64)?;
    rank_profile(a, run)
}

/// The only solution that uses the pivot columns alone. They span all the others, so `None` means there is no solution.
pub(super) fn on_pivots(
    a: &IntMatrix,
    profile: &CertifiedRank,
    b: &IntMatrix,
    run: &Run<'_>,
) -> Result<Option<RationalMatrix>> {
    let places: Vec<usize> = (0..profile.rank() + b.cols()).collect();
    let (pivots, right_sides) = places.split_at(profile.rank());
    solve::dependencies(&a.select_cols(profile.cols()).beside(b), (profile.rows(), pivots), right_sides, run)
}

/// The matrix of `height` rows that has these at `places`, and zeros elsewhere.
fn scatter(mut rows: IntMatrix, places: &[usize], height: usize) -> IntMatrix {
    let mut out = IntMatrix::zeroed(height, rows.cols());
    places.iter().zip(rows.view_mut().into_rows()).for_each(|(&i, row)| out.row_mut(i).swap_with_slice(row));
    out
}

fn solve_integer(a: &IntMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<Option<IntMatrix>> {
    let mut profile = profile_for(a, b, run)?;
    let Some(particular) = on_pivots(a, &profile, b, run)? else { return Ok(None) };
    let dependencies = profile.dependencies(a, run)?;
    let (nullity, bits) =
        (a.cols() - profile.rank(), dependencies.numerators.max_bits().max(dependencies.denominator.bits()));
    let Some((x, used)) = clear_denominators(particular, &dependencies, run)? else { return Ok(None) };
    let free = complement(profile.cols(), a.cols());
    let places: Vec<usize> = profile.cols().iter().copied().chain(used.iter().map(|&j| free[j])).collect();
    let x = scatter(x, &places, a.cols());
    if nullity == 0 || !kernel::reduces(|| reduction_is_affordable(nullity, a.cols(), bits), run) {
        return Ok(Some(x));
    }
    let kernel = reduction::short_basis(kernel::hermite_basis(a, run)?, run)?;
    Ok(Some(reduction::shorten(&x.into_transpose(), &kernel, run)?.into_transpose()))
}

/// An integer `Y` for which `P − X·Y` is integral, if there is one. The result has that difference over the rows of
/// `Y` that may not be zero, and their places in `Y`.
///
/// The integer rows `(t, y)` with `P·t − X·y` integral are the lattice of a minimal denominator. It has one for each
/// unit vector `t` exactly when its Hermite basis begins with an identity block, and then those rows are `[I Yᵀ]`.
fn clear_denominators(p: RationalMatrix, x: &RationalMatrix, run: &Run<'_>) -> Result<Option<(IntMatrix, Vec<usize>)>> {
    if p.denominator.is_one() {
        return Ok(Some((p.numerators, Vec::new())));
    }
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
    Ok(Some((difference.stacked(y), used)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::context::Transforms;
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
