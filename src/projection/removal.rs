//! Removes a triangular factor from a matrix. The factor has long entries and the quotient short ones, so the
//! division runs modulo a few primes.

use crate::context::{Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::blas::Factor;
use crate::ffi::{IntMatrix, Integer, View, ViewMut};
use crate::matrix::{Grid, Triangular};
use crate::modular::triangular::solve_lower;
use crate::modular::{Arithmetic, Basis, FloatRing, Primes, Ring};
use crate::tuning::GEMM_TERM;

/// Replaces `b` by `b·T⁻¹`. `T` is in Hermite form, and its lattice contains the rows of `b`.
///
/// Column `j` of the quotient is `(bⱼ − Σ qᵢ·tᵢⱼ)/tⱼⱼ` with `0 ≤ tᵢⱼ < tⱼⱼ`, so at most `n` times the largest entry in `bⱼ` and
/// in the earlier columns. If all that we computed is that far below the modulus, then by induction it is exact.
pub(super) fn remove(b: &mut IntMatrix, t: &Triangular, run: &Run<'_>) -> Result<()> {
    let (step, count) = (run.step("removal"), t.columns().len());
    let (bits, margin, determinant) = (b.max_bits(), Integer::from(b.cols()).bits() + 2, t.determinant());
    // Entries grow by about a sixteenth of a bit a column, and by at most one.
    let mut growth = 6 + count as u64 / 14;
    loop {
        let basis = Basis::new(Primes::descending().take_bits((bits + growth + margin + 1) as f64, &determinant)?);
        run.reserve(8.0 * (basis.len() * b.rows() * (b.cols() + 2 * count)) as f64)?;
        let (images, factors) = (basis.residues(b.view(), run)?, basis.residues(t.entries().view(), run)?);
        let mut quotient = Grid::zeros(basis.len(), count * b.rows());
        let work = 1.5 * GEMM_TERM * (quotient.data().len() * b.cols()) as f64;
        parallel::try_map(work, quotient.view_mut().into_rows().enumerate(), |(p, out)| {
            let (image, factor) =
                (View::new(images.row(p), b.rows(), b.cols()), View::new(factors.row(p), b.cols(), count));
            divide(&basis.rings()[p], image, (t.columns(), factor), ViewMut::new(out, count, b.rows()), run)
        })?;
        let mut columns = IntMatrix::from_storage(count, b.rows(), basis.integers(quotient.view(), run)?);
        let longest = columns.max_bits().max(bits);
        if longest + margin < basis.modulus().bits() {
            for i in 0..b.rows() {
                t.columns().iter().enumerate().for_each(|(c, &j)| b[(i, j)] = std::mem::take(&mut columns[(c, i)]));
            }
            step.note(format_args!("{count} columns, entries of {longest} bits"));
            return Ok(());
        }
        if growth > count as u64 + margin {
            return Err(Error::internal("a triangular factor does not divide the matrix"));
        }
        growth = 2 * growth + 20;
    }
}

/// The nontrivial columns of `b·T⁻¹` modulo a prime, as rows.
fn divide(
    ring: &FloatRing,
    b: View<'_, f64>,
    (columns, t): (&[usize], View<'_, f64>),
    mut out: ViewMut<'_, f64>,
    run: &Run<'_>,
) -> Result<()> {
    let (mut weights, mut lower) = (Grid::transposed(t), Grid::zeros(columns.len(), columns.len()));
    for (c, &j) in columns.iter().enumerate() {
        let row = weights.row_mut(c);
        let inverse = ring.inverse(&row[j]).ok_or_else(|| Error::internal("a prime divides a pivot"))?;
        ring.scale(row, &inverse);
        lower.row_mut(c).iter_mut().zip(columns).for_each(|(x, &i)| *x = std::mem::take(&mut row[i]));
        row[j] = -inverse;
    }
    ring.gemm(-1.0, weights.view(), Factor::transposed(b), 0.0, out.reborrow(), run)?;
    solve_lower(ring, lower.view(), out, run)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::flint;
    use crate::testing::with_run;

    /// Entries near the pivot on every other diagonal make the quotient grow like the Fibonacci numbers.
    fn growing(n: usize) -> (IntMatrix, IntMatrix) {
        let h = Integer::from(1i64 << 40);
        let t =
            IntMatrix::build(
                n,
                n,
                |i, j| if i == j { h.clone() } else { (&h - 1) * i64::from(i < j && (j - i) % 2 == 1) },
            );
        let mut q = IntMatrix::build(1, n, |_, j| u8::from(j == 0).into());
        for j in 1..n {
            q[(0, j)] = -(0..j).map(|i| &q[(0, i)] * &t[(i, j)]).sum::<Integer>().div_nearest(&h);
        }
        (q, t)
    }

    #[test]
    fn a_quotient_that_outgrows_the_first_modulus_is_rejected_and_found_again() {
        let (q, t) = growing(200);
        let mut b = flint::product(&q, &t);
        assert!(q.max_bits() > b.max_bits() + 80);
        with_run(|run| remove(&mut b, &Triangular::new((0..200).collect(), t), run));
        assert_eq!(b, q);
    }
}
