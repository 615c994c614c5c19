//! The signature by a congruence that floating point proposes and integer arithmetic checks.

use rand::RngExt;

use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::blas::Factor;
use crate::ffi::{IntMatrix, Integer, View, ViewMut};
use crate::matrix::{Grid, tiles};
use crate::modular::triangular::invert_lower;
use crate::modular::{Arithmetic, Pluq, Reals, multiply};
use crate::rank::rank_profile;
use crate::reduce::congruence::Inertia;
use crate::tuning::big_product;
use crate::tuning::polynomial::{BALANCING_PASSES, CONGRUENCE_BITS, ROUNDED_BITS};

/// The inertia, proved, of the symmetric matrix whose rows are those of `numerators` over the positive `denominators`.
/// `None` if it is too ill-conditioned.
pub(super) fn inertia(numerators: &IntMatrix, denominators: &[Integer], run: &Run<'_>) -> Result<Option<Inertia>> {
    let step = run.step("congruence to a dominant diagonal");
    // The principal submatrix on a basis of the columns is nonsingular, and its Schur complement is zero.
    let profile = rank_profile(numerators, run)?;
    let basis = profile.cols();
    let denominators: Vec<_> = basis.iter().map(|&i| denominators[i].clone()).collect();
    let rounded = Rounded::new(numerators.select(basis, basis), &denominators, run)?;
    for mixed in [false, true] {
        if let Some(x) = propose(&rounded.entries, mixed, run)?
            && let Some(inertia) = rounded.check(&x, run)?
        {
            return Ok(Some(inertia));
        }
    }
    step.note("too ill-conditioned");
    Ok(None)
}

/// A symmetric matrix of words that stands for a congruent one, however long the entries of that are.
pub(super) struct Rounded {
    pub(super) entries: IntMatrix,
    /// If not, each entry is off by less than 1.
    pub(super) is_exact: bool,
}

impl Rounded {
    fn new(mut a: IntMatrix, denominators: &[Integer], run: &Run<'_>) -> Result<Self> {
        let bits = a.max_bits();
        if bits <= ROUNDED_BITS as u64 && denominators.iter().all(Integer::is_one) {
            return Ok(Self { entries: a, is_exact: true });
        }
        let exponents = balancing_exponents(&a, denominators);
        let work = (a.rows() as f64).powi(2) * big_product(bits as f64, ROUNDED_BITS as f64);
        parallel::try_for_each(work, a.view_mut().into_rows().enumerate(), |(i, row)| {
            for (x, exponent) in row.iter_mut().zip(&exponents) {
                let shift = ROUNDED_BITS + exponents[i] + exponent;
                let scaled =
                    if shift < 0 { x.shifted_right(shift.unsigned_abs()) } else { x.shifted_left(shift as u64) };
                // The floor of a floor is the floor of the whole quotient, so the result is symmetric.
                *x = scaled.div_floor(&denominators[i]);
            }
            run.checkpoint()
        })?;
        Ok(Self { entries: a, is_exact: false })
    }

    /// If `X·A·Xᵀ` is strictly diagonally dominant, `X` is nonsingular and the diagonal has the signs of the eigenvalues.
    /// Rounding moves its entry `(i, j)` by at most `‖xᵢ‖₁·‖xⱼ‖₁`, for the rows of `X`.
    pub(super) fn check(&self, x: &IntMatrix, run: &Run<'_>) -> Result<Option<Inertia>> {
        let b = multiply(&multiply(x, &self.entries, run)?, &x.transpose(), run)?;
        let norm = |row: &[Integer]| row.iter().map(Integer::abs).sum::<Integer>();
        let error = if self.is_exact { Integer::ZERO } else { x.iter_rows().map(norm).sum() };
        let dominates = |i| b[(i, i)].abs() * 2 > norm(b.row(i)) + norm(x.row(i)) * &error;
        Ok((0..b.rows()).all(dominates).then(|| (0..b.rows()).map(|i| Inertia::of(&b[(i, i)])).sum()))
    }
}

/// Exponents `e` for which the largest `|aᵢⱼ|·2^(eᵢ + eⱼ)` of each row is near 1 (Ruiz, 2001).
fn balancing_exponents(a: &IntMatrix, denominators: &[Integer]) -> Vec<i64> {
    let length =
        |i: usize, j| (!a[(i, j)].is_zero()).then(|| (a[(i, j)].bits() as i64 - denominators[i].bits() as i64) as i32);
    let lengths = Grid::from_fn(a.rows(), a.cols(), length);
    let mut exponents = vec![0; a.rows()];
    for _ in 0..BALANCING_PASSES {
        let excess = |i: usize| {
            let scaled =
                lengths.row(i).iter().zip(&exponents).filter_map(|(length, e)| Some(i64::from((*length)?) + e));
            scaled.max().map_or(0, |longest| (longest + exponents[i]) / 2)
        };
        let excesses: Vec<i64> = (0..a.rows()).map(excess).collect();
        if excesses.iter().all(|&excess| excess == 0) {
            break;
        }
        exponents.iter_mut().zip(excesses).for_each(|(e, excess)| *e -= excess);
    }
    exponents
}

/// A multiple of `|D|^(−1/2)·L⁻¹·G`, rounded, where `G·A·Gᵀ ≈ L·D·Lᵀ`. `G` is the identity, or if `mixed` a random
/// matrix, which does the work of pivoting.
fn propose(a: &IntMatrix, mixed: bool, run: &Run<'_>) -> Result<Option<IntMatrix>> {
    let n = a.rows();
    let mut rng = run.rng();
    let mut floats = Reals.image(a.view());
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

    fn name(&self) -> (&'static str, Integer) {
        ("unpivoted reals", Integer::ZERO)
    }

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
