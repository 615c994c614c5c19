//! Exact powers of a matrix, and the values of polynomials of low degree.

use std::cell::RefCell;

use super::{Operand, Sizes};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer, polynomial};
use crate::matrix::SparseMatrix;
use crate::rank;
use crate::tasks::{Digest, digest};
use crate::tuning::polynomial::{EVALUATION_COLUMNS, SPARSE_EVALUATION_COLUMNS, product_cost};

pub(crate) struct Powers {
    /// `f(A)`.
    pub(crate) value: SparseMatrix,
    /// The traces of `A, A², …`, up to the degree of `f`.
    pub(crate) traces: Vec<Integer>,
}

impl Powers {
    pub(crate) fn cost(a: &Operand<'_>, sizes: Sizes, degree: usize) -> f64 {
        degree as f64 * product_cost(a.storage(), sizes.norm_bits, a.order(), degree as f64 * sizes.norm_bits / 2.0)
    }

    /// It goes a few columns at a time, so that a sparse matrix needs no dense power.
    pub(crate) fn new(a: &Operand<'_>, f: &[Integer], run: &Run<'_>) -> Result<Self> {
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

/// `f(A)·V`, by Horner's rule, for a monic `f`.
pub(crate) fn apply(a: &Operand<'_>, f: &[Integer], v: &IntMatrix, run: &Run<'_>) -> Result<IntMatrix> {
    let mut value = v.clone();
    for c in f.iter().rev().skip(1) {
        value = a.times(&value, run)?;
        value.entries_mut().iter_mut().zip(v.entries()).for_each(|(x, y)| x.add_mul(c, y));
    }
    Ok(value)
}

/// The dimensions of the kernels that a job has proved, each after the hash of its matrix and its polynomial.
#[derive(Default)]
pub(crate) struct Nullities(RefCell<Vec<(Digest, Vec<Integer>, usize)>>);

impl Nullities {
    /// The dimension of the kernel of `f(A)`, for a monic `f`. The kernels of coprime factors add up, so only the part of `f`
    /// that is not known takes a rank.
    pub(crate) fn of(&self, a: &Operand<'_>, f: &[Integer], run: &Run<'_>) -> Result<usize> {
        let matrix = digest(a);
        let (mut rest, mut known) = (f.to_vec(), 0);
        for (_, g, dimension) in self.0.borrow().iter().filter(|(other, ..)| *other == matrix) {
            let cofactor = (polynomial::gcd(&rest, g) == *g).then(|| polynomial::quotient(&rest, g));
            if let Some(cofactor) = cofactor.filter(|cofactor| polynomial::gcd(cofactor, g).len() == 1) {
                rest = cofactor;
                known += dimension;
            }
        }
        if rest.len() == 1 {
            return Ok(known);
        }
        let dimension = nullity(a, &rest, run)?;
        self.0.borrow_mut().push((matrix, rest, dimension));
        Ok(known + dimension)
    }
}

fn nullity(a: &Operand<'_>, f: &[Integer], run: &Run<'_>) -> Result<usize> {
    let value = Powers::new(a, f, run)?.value;
    let rank = match Operand::sparse(&value)? {
        Operand::Dense(value) => rank::rank(&value, run)?,
        Operand::Sparse(value) => rank::sparse::rank(&value, run)?,
    };
    Ok(a.order() - rank)
}
