//! Exact powers of a matrix: the value of a polynomial of low degree, and the characteristic polynomial from traces.

use super::operand::{Operand, Sizes};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::SparseMatrix;
use crate::tuning::polynomial::{EVALUATION_COLUMNS, SPARSE_EVALUATION_COLUMNS};

pub(super) struct Powers {
    /// `f(A)`.
    pub(super) value: SparseMatrix,
    /// The traces of `A, A², …`, up to the degree of `f`.
    pub(super) traces: Vec<Integer>,
}

impl Powers {
    pub(super) fn cost(a: &Operand<'_>, sizes: Sizes, degree: usize) -> f64 {
        degree as f64 * a.product_cost(a.order(), degree as f64 * sizes.norm_bits / 2.0)
    }

    /// It goes a few columns at a time, so that a sparse matrix needs no dense power.
    pub(super) fn new(a: &Operand<'_>, f: &[Integer], run: &Run<'_>) -> Result<Self> {
        let (_step, n) = (run.step("exact powers"), a.order());
        let width = if matches!(a, Operand::Dense(_)) { EVALUATION_COLUMNS } else { SPARSE_EVALUATION_COLUMNS };
        let (mut traces, mut entries, mut bytes) = (vec![Integer::ZERO; f.len() - 1], Vec::new(), 0.0);
        for first in (0..n).step_by(width) {
            let mut power = IntMatrix::build(n, width.min(n - first), |i, j| i64::from(i == first + j).into());
            let mut sum = &power * &f[0];
            for (c, trace) in f[1..].iter().zip(&mut traces) {
                power = a.times(&power, run)?;
                (0..power.cols()).for_each(|j| *trace += &power[(first + j, j)]);
                sum.entries_mut().iter_mut().zip(power.entries()).for_each(|(x, y)| x.add_mul(c, y));
            }
            for (at, x) in sum.into_entries().into_iter().enumerate().filter(|(_, x)| !x.is_zero()) {
                bytes += 48.0 + x.bits() as f64 / 8.0;
                entries.push(((at / power.cols()) as u32, (first + at % power.cols()) as u32, x));
            }
            run.reserve(bytes)?;
            run.progress(first + power.cols(), n)?;
        }
        Ok(Self { value: SparseMatrix::from_checked_triples(n, n, entries)?, traces })
    }
}

/// Le Verrier's method, from all `n` traces.
pub(super) fn charpoly(a: &Operand<'_>, run: &Run<'_>) -> Result<Vec<Integer>> {
    let traces = Powers::new(a, &vec![Integer::ZERO; a.order() + 1], run)?.traces;
    newton(a.order(), &traces, &[Integer::ONE], run)
}

/// The characteristic polynomial, from a monic `f` with `f(A) = 0` and as many traces as its degree.
pub(super) fn charpoly_by_recurrence(
    n: usize,
    f: &[Integer],
    traces: &[Integer],
    run: &Run<'_>,
) -> Result<Vec<Integer>> {
    // The traces obey the recurrence `f`, so their series is a fraction over `f` reversed.
    let denominator: Vec<Integer> = f.iter().rev().cloned().collect();
    let term = |j: usize| (0..=j).map(|i| &denominator[i] * &traces[j - i]).sum();
    newton(n, &(0..traces.len()).map(term).collect::<Vec<Integer>>(), &denominator, run)
}

/// Newton's identities, where `Σ tr(Aⁱ⁺¹)·tⁱ = N/D` up to `tⁿ`: `c = det(I − t·A)` solves `D·c′ + N·c = 0`.
fn newton(n: usize, numerator: &[Integer], denominator: &[Integer], run: &Run<'_>) -> Result<Vec<Integer>> {
    let mut c = vec![Integer::ONE];
    for j in 1..=n {
        let mut sum = Integer::ZERO;
        for i in 1..=j.min(numerator.len()) {
            let mut weight = numerator[i - 1].clone();
            denominator.get(i).inspect(|d| weight.add_mul(d, &(j - i).into()));
            sum.sub_mul(&weight, &c[j - i]);
        }
        c.push(sum.div_exact(&j.into()));
        run.checkpoint()?;
    }
    c.reverse();
    Ok(c)
}
