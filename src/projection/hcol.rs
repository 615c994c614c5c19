//! Minimal triangular denominators (Pauderis and Storjohann, 2013, section 2).

use crate::context::{Options, Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::{Divisor, IntMatrix, Integer};
use crate::matrix::{RationalMatrix, Triangular};
use crate::tuning::big_product;

/// The minimal triangular denominator of the vector `numerators / denominator`: the matrix `T` in Hermite form, of
/// least determinant, for which `T·numerators` is a multiple of `denominator`. This is the algorithm `hcol` of
/// Pauderis and Storjohann (2013).
///
/// # Errors
/// [`Error::InvalidArgument`] if the denominator is zero.
///
/// ```
/// use unimod::{IntMatrix, hcol};
///
/// let t = hcol(&[1.into(), 2.into()], &6.into())?;
/// assert_eq!(t, IntMatrix::from_rows([[2, 2], [0, 3]])?);
/// # Ok::<(), unimod::Error>(())
/// ```
pub fn hcol(numerators: &[Integer], denominator: &Integer) -> Result<IntMatrix> {
    if denominator.is_zero() {
        return Err(Error::invalid("the denominator is zero"));
    }
    let (n, column) = (numerators.len(), IntMatrix::from_entries(numerators.len(), 1, numerators)?);
    let outcome = Run::execute(&Options::new(), column.words(), |run| {
        run.reserve(8.0 * n as f64 * n as f64)?;
        Ok(of_vector(numerators.to_vec(), denominator.abs(), run)?.into_dense(n))
    });
    Ok(outcome?.into_value())
}

/// Figure 1 of the paper, for the vector `w/d` with a positive `d`.
///
/// The figure is right only in lowest terms. Its first loop is not changed by a common factor, and ends with that factor.
fn of_vector(mut w: Vec<Integer>, mut d: Integer, run: &Run<'_>) -> Result<Triangular> {
    // From the bottom, each (i, hᵢ, tᵢ) with hᵢ ≠ 1.
    let (mut diagonal, mut g) = (Vec::new(), d.clone());
    for (i, x) in w.iter().enumerate().rev() {
        if g.is_one() {
            break;
        }
        let rest = x.modulo(&g);
        if !rest.is_zero() {
            let (next, t, _) = rest.bezout(&g);
            diagonal.push((i, g.div_exact(&next), t));
            g = next;
        }
    }
    if !g.is_one() {
        w.iter_mut().chain([&mut d]).for_each(|x| x.divide_exactly(&g));
    }
    let mut entries = IntMatrix::zeroed(w.len(), diagonal.len());
    for (c, (i, h, t)) in diagonal.iter().rev().enumerate() {
        let ((above, rest), negated, rest_of_d) = (w.split_at_mut(*i), -t, d.div_exact(h));
        let pivot = Divisor::new(h.clone());
        let work = 3.0 * *i as f64 * big_product(d.bits() as f64, h.bits() as f64);
        parallel::try_map(work, above.iter_mut().zip(entries.view_mut().into_rows()), |(x, row)| {
            row[c] = pivot.remainder(&(x.centred(h) * &negated));
            if !rest_of_d.is_one() {
                x.add_mul(&row[c], &rest[0]);
                x.divide_exactly(h);
                x.reduce(&rest_of_d);
            }
            run.checkpoint()
        })?;
        entries[(*i, c)] = h.clone();
        rest[1..].iter_mut().for_each(|x| x.divide_exactly(h));
        d = rest_of_d;
    }
    Ok(Triangular::new(diagonal.iter().rev().map(|step| step.0).collect(), entries))
}

/// The factors `T₁, T₂, …` for which `Tᵢ⋯T₁` is a minimal denominator of the first `i` columns of `x`.
pub(super) fn of_columns(x: RationalMatrix, run: &Run<'_>) -> Result<Vec<Triangular>> {
    of_columns_until(x, |_| false, run)
}

/// The same up to the first factor that `is_last` accepts.
fn of_columns_until(
    mut x: RationalMatrix,
    mut is_last: impl FnMut(&Triangular) -> bool,
    run: &Run<'_>,
) -> Result<Vec<Triangular>> {
    let (mut factors, total) = (Vec::new(), x.numerators.cols());
    while !x.denominator.is_one() && x.numerators.cols() > 0 {
        let RationalMatrix { mut numerators, denominator } = x;
        let (n, k) = numerators.shape();
        let mut take = |i, j| std::mem::take(&mut numerators[(i, j)]);
        let factor = of_vector((0..n).map(|i| take(i, 0)).collect(), denominator.clone(), run)?;
        if is_last(&factor) {
            factors.push(factor);
            break;
        }
        let mut rest = IntMatrix::build(n, k - 1, |i, j| take(i, j + 1));
        factor.apply(&mut rest, run)?;
        let work = 2.0 * (n * k) as f64 * big_product(denominator.bits() as f64, denominator.bits() as f64);
        parallel::for_each(work, rest.entries_mut().chunks_mut(64), |part| {
            part.iter_mut().for_each(|x| x.reduce(&denominator))
        });
        x = RationalMatrix::new(rest, denominator);
        factors.push(factor);
        run.progress(factors.len(), total)?;
    }
    Ok(factors)
}

/// The Hermite form of `⋯T₂·T₁`. The later factors are the small ones, and are put together first.
pub(super) fn combine(order: usize, factors: Vec<Triangular>, run: &Run<'_>) -> Result<Triangular> {
    let mut factors = factors.into_iter().rev().filter(|factor| !factor.columns().is_empty());
    let last = factors.next().unwrap_or_else(|| Triangular::identity(order));
    factors.try_fold(last, |product, factor| product.times(factor, run)?.reduced(run))
}

/// The Hermite basis of the integer rows `y` for which `y·x` is integral.
pub(crate) fn minimal_denominator(x: RationalMatrix, run: &Run<'_>) -> Result<Triangular> {
    let _step = run.step("minimal denominator");
    combine(x.numerators.rows(), of_columns(x, run)?, run)
}

/// The same for `x = ±A⁻¹·V` over `|det A|`, uncancelled. The lattice contains the rows of `A`, so its determinant divides that, and the
/// columns after those that make up all of it are not looked at.
pub(super) fn of_minors(x: RationalMatrix, run: &Run<'_>) -> Result<Triangular> {
    let (_step, order, mut rest) = (run.step("hcol"), x.numerators.rows(), x.denominator.clone());
    let completes = |factor: &Triangular| {
        rest.divide_exactly(&factor.determinant());
        rest.is_one()
    };
    combine(order, of_columns_until(x, completes, run)?, run)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::ffi::flint;
    use crate::testing::{cases, matrix, random_matrix, rng, with_run};

    proptest! {
        #![proptest_config(cases(100))]

        /// Lemma 1 of the paper: the denominator is a block of the Hermite form of `[d·I 0; w I]`.
        #[test]
        fn is_the_trailing_block_of_a_hermite_form(n in 1..9usize, k in 1..5usize, d in 1..100_000i64, seed: u64) {
            let (w, d) = (&random_matrix(n, k, 30, &mut rng(seed)) * &Integer::from(1 + seed % 6), Integer::from(d * 360));
            let bordered = (&IntMatrix::unit(k) * &d).beside(&IntMatrix::zeroed(k, n)).stacked(w.beside(&IntMatrix::unit(n)));
            let expected = IntMatrix::from_view(flint::hnf(&bordered).view().block(k.., k..));
            let found = with_run(|run| combine(n, of_columns(RationalMatrix::new(w.clone(), d.clone()), run)?, run));
            prop_assert_eq!(found.into_dense(n), expected);
        }
    }

    #[test]
    fn cancels_first_and_refuses_a_zero_denominator() {
        assert_eq!(hcol(&[10.into(), 20.into()], &(-60).into()).unwrap(), matrix(&[[2, 2], [0, 3]]));
        assert!(matches!(hcol(&[1.into()], &Integer::ZERO), Err(Error::InvalidArgument(_))));
    }
}
