//! The signature by a congruence that floating point proposes and integer arithmetic checks.

use rand::RngExt;

use crate::context::Run;
use crate::error::Result;
use crate::ffi::blas::Factor;
use crate::ffi::{IntMatrix, Integer, View, ViewMut};
use crate::matrix::{Grid, tiles};
use crate::modular::triangular::invert_lower;
use crate::modular::{Arithmetic, Pluq, Reals, multiply};
use crate::rank::rank_profile;
use crate::tuning::polynomial::CONGRUENCE_BITS;

/// The numbers of positive and of negative eigenvalues of a symmetric matrix, proved. `None` if it is too
/// ill-conditioned.
pub(super) fn inertia(a: &IntMatrix, run: &Run<'_>) -> Result<Option<(usize, usize)>> {
    let step = run.step("congruence to a dominant diagonal");
    // The principal submatrix on a basis of the columns is nonsingular, and its Schur complement is zero.
    let profile = rank_profile(a, run)?;
    let core = a.select(profile.cols(), profile.cols());
    for mixed in [false, true] {
        if let Some(x) = propose(&core, mixed, run)?
            && let Some(counts) = check(&core, &x, run)?
        {
            return Ok(Some(counts));
        }
    }
    step.note("too ill-conditioned");
    Ok(None)
}

/// If `X·A·Xᵀ` is strictly diagonally dominant, `X` is nonsingular and the diagonal has the signs of the eigenvalues.
pub(super) fn check(a: &IntMatrix, x: &IntMatrix, run: &Run<'_>) -> Result<Option<(usize, usize)>> {
    let (n, b) = (a.rows(), multiply(&multiply(x, a, run)?, &x.transpose(), run)?);
    let dominates = |i| b[(i, i)].abs() * 2 > b.row(i).iter().map(Integer::abs).sum::<Integer>();
    let negative = (0..n).filter(|&i| b[(i, i)].is_negative()).count();
    Ok((0..n).all(dominates).then_some((n - negative, negative)))
}

/// A multiple of `|D|^(−1/2)·L⁻¹·G`, rounded, where `G·A·Gᵀ ≈ L·D·Lᵀ`. `G` is the identity, or if `mixed` a random
/// matrix, which does the work of pivoting.
fn propose(a: &IntMatrix, mixed: bool, run: &Run<'_>) -> Result<Option<IntMatrix>> {
    let (n, mut rng, mut floats) = (a.rows(), run.rng(), Reals.image(a.view()));
    let product = |left: &Grid<f64>, right: Factor<'_>| {
        let mut product = Grid::zeros(n, n);
        tiles::gemm(1.0, left.view(), right, 0.0, product.view_mut(), run).map(|()| product)
    };
    let mixer = mixed.then(|| Grid::from_fn(n, n, |_, _| rng.random_range(-1.0..1.0)));
    if let Some(mixer) = &mixer {
        floats = product(&product(mixer, floats.view().into())?, Factor::transposed(mixer.view()))?;
    }
    let pluq = Pluq::new(&Unpivoted, floats, run)?;
    if pluq.rank() < n || !pluq.col_order().is_sorted() {
        return Ok(None);
    }
    let mut x = invert_lower(&Reals, pluq.factors(), run)?;
    if let Some(mixer) = &mixer {
        x = product(&x, mixer.view().into())?;
    }
    let scales: Vec<f64> = pluq.pivot_inverses().iter().map(|inverse| inverse.abs().sqrt()).collect();
    let unit = CONGRUENCE_BITS.exp2() / scales.iter().copied().fold(f64::INFINITY, f64::min);
    Ok(Some(IntMatrix::build(n, n, |i, j| ((x[(i, j)] * scales[i] * unit) as i128).into())))
}

/// Floating point that takes its pivots from the diagonal, so that elimination keeps the symmetry.
struct Unpivoted;

impl Arithmetic for Unpivoted {
    type Element = f64;

    fn term_cost(&self) -> f64 {
        Reals.term_cost()
    }

    fn element(&self, x: &Integer) -> f64 {
        Reals.element(x)
    }

    fn pivot(&self, column: &[f64]) -> Option<(usize, f64)> {
        Reals.pivot(column.get(..1)?)
    }

    fn scale(&self, row: &mut [f64], factor: &f64) {
        Reals.scale(row, factor);
    }

    fn sub_combination(&self, target: &mut [f64], coefficients: &[f64], rows: View<'_, f64>) {
        Reals.sub_combination(target, coefficients, rows);
    }

    fn sub_product(&self, c: ViewMut<'_, f64>, a: View<'_, f64>, b: View<'_, f64>, run: &Run<'_>) -> Result<()> {
        Reals.sub_product(c, a, b, run)
    }
}
