//! The nonsingular submatrix that a sparse elimination has found. That elimination is its factorization, for kernel vectors
//! and for right-hand sides alike.

use std::rc::Rc;

use super::expansion::System;
use super::factoring::Factoring;
use super::{dominance, lifting_cost};
use crate::context::Run;
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{RationalMatrix, SparseMatrix};
use crate::modular::FloatRing;
use crate::modular::sparse::{Factors, Inverse};
use crate::solve::complement;
use crate::tuning::big_product;
use crate::tuning::sparse::FRACTION_PRODUCTS;

/// The methods take the matrix `a` that it is of.
pub(crate) struct Pivots {
    /// In the order that suits an iteration on the block.
    rows: Vec<usize>,
    /// Ascending.
    cols: Vec<usize>,
    block: SparseMatrix,
    /// `None` if there was no room for it.
    inverse: Option<Rc<Inverse>>,
}

impl Pivots {
    pub(crate) fn new(a: &SparseMatrix, factors: Factors<'_, FloatRing>, run: &Run<'_>) -> Result<Self> {
        let [mut rows, cols] = factors.profile();
        let mut block = a.select(&rows, &cols);
        if let Some(order) = dominance::dominant_order(&block) {
            rows = order.into_iter().map(|i| rows[i]).collect();
            block = a.select(&rows, &cols);
        }
        let inverse = match factors.are_kept().then(|| Inverse::new(factors, [&rows, &cols], run)) {
            None | Some(Err(Error::MemoryLimit { .. })) => None,
            Some(inverse) => Some(Rc::new(inverse?)),
        };
        Ok(Self { rows, cols, block, inverse })
    }

    /// The same pivots, of the matrix whose row `order[i]` is row `i` of this one.
    pub(super) fn with_rows_at(mut self, order: &[usize]) -> Self {
        self.rows.iter_mut().for_each(|i| *i = order[*i]);
        self
    }

    pub(crate) fn count(&self) -> usize {
        self.cols.len()
    }

    /// The time to solve for this many columns like those of `b` through the factors.
    pub(crate) fn cost(&self, b: &IntMatrix, columns: usize) -> f64 {
        let Some(inverse) = &self.inverse else { return f64::INFINITY };
        let bits = System::new(&self.block, b, &[]).enough as f64;
        let fractions = FRACTION_PRODUCTS * self.count() as f64 * big_product(bits, bits);
        columns as f64 * (lifting_cost(&self.block, inverse, bits) + fractions)
    }

    /// For each column of `b`, as a row, the vector on the pivot columns that satisfies the equations of the pivot rows.
    pub(crate) fn solve(&self, a: &SparseMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<RationalMatrix> {
        self.solve_block(a, &b.select_rows(&self.rows), run)
    }

    fn solve_block(&self, a: &SparseMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<RationalMatrix> {
        let factoring = Factoring::of_nonsingular(&self.block, self.inverse.clone());
        let RationalMatrix { mut numerators, denominator } = super::solve_factored(&self.block, b, factoring, run)?;
        run.reserve(8.0 * b.cols() as f64 * a.cols() as f64)?;
        let mut x = IntMatrix::zeroed(b.cols(), a.cols());
        for (&j, row) in self.cols.iter().zip(numerators.view_mut().into_rows()) {
            row.iter_mut().enumerate().for_each(|(side, value)| x[(side, j)] = std::mem::take(value));
        }
        Ok(RationalMatrix { numerators: x, denominator })
    }

    /// A kernel vector, as a row, for each of the first `count` columns without a pivot. It is zero at the other such columns,
    /// and is checked exactly. `None` if one of them does not depend on the pivot columns.
    pub(crate) fn kernel(&self, a: &SparseMatrix, count: usize, run: &Run<'_>) -> Result<Option<IntMatrix>> {
        let _step = run.step("kernel vectors");
        let others: Vec<usize> = complement(&self.cols, a.cols()).into_iter().take(count).collect();
        let columns = a.select(&self.rows, &others).densified(run)?;
        let RationalMatrix { numerators: mut vectors, denominator } = self.solve_block(a, &columns, run)?;
        others.iter().enumerate().for_each(|(k, &j)| vectors[(k, j)] = -&denominator);
        let is_in_kernel = |x: &[Integer]| (0..a.rows()).all(|i| a.row_times(i, x).is_zero());
        let holds = vectors.iter_rows().all(is_in_kernel);
        Ok(holds.then_some(vectors))
    }
}
