//! A bound on the determinant from a floating-point Cholesky factor `R` of `A·Aᵀ + c·I`.
//!
//! The shift `c` covers every rounding error (the device of Rump, 2006), so `RᵀR − A·Aᵀ` is positive semidefinite, and
//! `|det A| ≤ ∏ Rᵢᵢ`. It costs half as much as the bound of `preconditioned`, but is blind to singular values below `√c`.

use super::equilibration::Equilibration;
use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::blas::Factor;
use crate::ffi::{IntMatrix, View, ViewMut, prefer_huge_pages};
use crate::matrix::{Exact, UpperBound, power_of_two, tiles};
use crate::modular::triangular::halve;
use crate::modular::{Arithmetic, Reals};
use crate::simd::{Entry, spans};
use crate::tasks::fields;
use crate::tuning::{CLEAR_PIVOT, GEMM_TERM, SYMMETRIC_LEAF, TRIANGULAR_LEAF, symmetric_strip};

pub(super) struct Bound {
    /// The magnitude of the determinant is below 2 to this power.
    pub(super) bits: u64,
    /// Whether every pivot stood well clear of the shift. This only ever guides a choice.
    pub(super) seems_tight: bool,
}

fields!(Bound { bits, seems_tight });

/// `None` if the factorization breaks down.
pub(super) fn bound(a: &IntMatrix, run: &Run<'_>) -> Result<Option<Bound>> {
    let n = a.rows();
    run.reserve(24.0 * (n * n) as f64)?;
    let Some(scaling) = Equilibration::new(a) else { return Ok(None) };
    let mut storage = Vec::new();
    let mut r = Upper::zeros(n, &mut storage);
    // Short entries become integers again on one further scaling, and those have a faster product.
    let (entry_bits, mut scale_bits) = (scaling.entry_bits(), scaling.total_bits());
    let exact = Exact::integers(power_of_two(entry_bits), power_of_two(entry_bits));
    if exact.is_short() {
        r.set_gram(scaling.scaled::<i16>(entry_bits).view(), &|a, b, c| exact.gemm(1.0, a, b, 0.0, c, run))?;
        scale_bits -= n as i64 * entry_bits;
    } else {
        r.set_gram(scaling.scaled::<f64>(0).view(), &|a, b, c| tiles::gemm(1.0, a, b, 0.0, c, run))?;
    }
    // Twice what the conversion, the product and the factorization can move an eigenvalue by.
    let shift = (2 * n + 16) as f64 * f64::EPSILON * r.diagonal().sum::<f64>();
    r.add_to_diagonal(shift);
    r.factor(run)?;
    // Every entry of R goes into a later pivot, so this also refuses an overflow or a NaN anywhere.
    Ok(r.diagonal().all(|x| x.is_normal() && x * x >= shift / 4.0).then(|| Bound {
        seems_tight: r.diagonal().all(|x| x * x > CLEAR_PIVOT * shift),
        bits: UpperBound::product(r.diagonal().map(|x| UpperBound::new(x, 0)))
            .times(UpperBound::new(1.0, scale_bits))
            .bits(),
    }))
}

/// The upper triangle of a matrix, in little more than half its memory: strips of rows, each from its first diagonal entry on.
struct Upper<'a> {
    strips: Vec<ViewMut<'a, f64>>,
}

/// Updates `c` by `a·b`.
type Multiply<'a, T> = dyn Fn(Factor<'_, T>, Factor<'_, T>, ViewMut<'_, f64>) -> Result<()> + Sync + 'a;

impl<'a> Upper<'a> {
    fn zeros(n: usize, storage: &'a mut Vec<f64>) -> Self {
        let shapes = || spans(n, symmetric_strip(n)).map(|rows| (rows.len(), n - rows.start));
        *storage = prefer_huge_pages(vec![0.0; shapes().map(|(rows, cols)| rows * cols).sum()]);
        let mut rest = &mut storage[..];
        let strip = |(rows, cols)| Some(ViewMut::new(rest.split_off_mut(..rows * cols)?, rows, cols));
        Self { strips: shapes().map_while(strip).collect() }
    }

    fn diagonal(&self) -> impl Iterator<Item = f64> {
        self.strips.iter().flat_map(|strip| (0..strip.rows()).map(|i| strip[(i, i)]))
    }

    fn add_to_diagonal(&mut self, shift: f64) {
        for strip in &mut self.strips {
            (0..strip.rows()).for_each(|i| strip[(i, i)] += shift);
        }
    }

    /// Becomes `a·aᵀ`.
    fn set_gram<T: Entry>(&mut self, a: View<'_, T>, multiply: &Multiply<'_, T>) -> Result<()> {
        self.strips.iter_mut().try_for_each(|strip| {
            let rest = a.block(a.rows() - strip.cols().., ..);
            on_upper(rest.block(..strip.rows(), ..).into(), Factor::transposed(rest), strip.reborrow(), multiply)
        })
    }

    /// Becomes its Cholesky factor.
    fn factor(&mut self, run: &Run<'_>) -> Result<()> {
        let mut rest = &mut self.strips[..];
        while let Some((strip, later)) = rest.split_first_mut() {
            factor(strip.reborrow(), run)?;
            later.iter_mut().try_for_each(|below| eliminate(strip.view(), below.reborrow(), run))?;
            rest = later;
        }
        Ok(())
    }
}

/// Multiplies on and above the diagonal of `c`. Some entries below it change too.
fn on_upper<T: Entry>(
    a: Factor<'_, T>,
    b: Factor<'_, T>,
    c: ViewMut<'_, f64>,
    multiply: &Multiply<'_, T>,
) -> Result<()> {
    let ((m, k), n) = (a.shape(), c.cols());
    if m <= SYMMETRIC_LEAF {
        return multiply(a, b, c);
    }
    let at = halve(m, TRIANGULAR_LEAF);
    let (square, beside) = c.split_cols(m);
    multiply(a, b.block(0..k, m..n), beside)?;
    let ([corner, beside, _, rest], top) = (square.quarters(at), a.block(0..at, 0..k));
    multiply(top, b.block(0..k, at..m), beside)?;
    let (first, second) = parallel::join(
        GEMM_TERM * (at * at * k) as f64,
        || on_upper(top, b.block(0..k, 0..at), corner, multiply),
        || on_upper(a.block(at..m, 0..k), b.block(0..k, at..m), rest, multiply),
    );
    first.and(second)
}

/// Takes finished rows of the factor out of later rows, which start at their diagonal.
fn eliminate(done: View<'_, f64>, later: ViewMut<'_, f64>, run: &Run<'_>) -> Result<()> {
    let done = done.block(.., done.cols() - later.cols()..);
    let above = Factor::transposed(done.block(.., ..later.rows()));
    on_upper(above, done.into(), later, &|a, b, c| tiles::gemm(-1.0, a, b, 1.0, c, run))
}

/// Replaces the first rows of a symmetric matrix, given on and above the diagonal, by those of its Cholesky factor.
fn factor(mut g: ViewMut<'_, f64>, run: &Run<'_>) -> Result<()> {
    if g.rows() <= TRIANGULAR_LEAF {
        for i in 0..g.rows() {
            let (done, mut rest) = g.reborrow().block(.., i..).split_rows(i);
            let (row, column): (_, Vec<f64>) = (rest.row_mut(0), done.view().iter_rows().map(|row| row[0]).collect());
            Reals.sub_combination(row, &column, done.view());
            row[0] = row[0].sqrt();
            let reciprocal = row[0].recip();
            Reals.scale(&mut row[1..], &reciprocal);
        }
        return run.checkpoint();
    }
    let at = halve(g.rows(), TRIANGULAR_LEAF);
    let (mut top, bottom) = g.split_rows(at);
    factor(top.reborrow(), run)?;
    let mut rest = bottom.block(.., at..);
    eliminate(top.view(), rest.reborrow(), run)?;
    factor(rest, run)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::certify::equilibration::tests::awkward_matrix;
    use crate::ffi::{Integer, flint};
    use crate::testing::{cases, random_matrix, rng, with_run};

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn never_below_the_determinant(a in awkward_matrix()) {
            prop_assert!(with_run(|run| bound(&a, run)).is_none_or(|bound| bound.bits >= flint::det(&a).bits()));
        }
    }

    #[test]
    fn tight_when_well_conditioned_and_aware_when_not() {
        let a = random_matrix(230, 230, 8, &mut rng(1));
        let found = with_run(|run| bound(&a, run)).unwrap();
        assert!(found.seems_tight && matches!(found.bits - flint::det(&a).bits(), 0 | 1));
        // The Gram matrix of these rows rounds to one of rank 1, and only the shift keeps the bound above the truth.
        let close = IntMatrix::build(9, 9, |i, j| a[(0, j)].shifted_left(32) + &a[(i, j)] * i64::from(i > 0));
        let found = with_run(|run| bound(&close, run)).unwrap();
        assert!(!found.seems_tight && found.bits > flint::det(&close).bits());
    }

    #[test]
    fn a_breakdown_gives_no_bound() {
        assert!(with_run(|run| bound(&IntMatrix::build(3, 3, |_, _| Integer::ZERO), run)).is_none());
    }
}
