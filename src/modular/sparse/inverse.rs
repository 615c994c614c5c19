//! Solving modulo a word-size prime with sparse triangular factors around a dense inverse.

use super::factors::Step;
use super::{Factors, SparseRing};
use crate::context::Run;
use crate::error::Result;
use crate::matrix::Grid;
use crate::modular::{Arithmetic, FloatRing, Ring};
use crate::tuning::sparse::{EXACT_ENTRY_COST, STREAMED_ENTRY_COST};

pub(crate) struct Inverse {
    ring: FloatRing,
    /// Each with the inverse of its pivot.
    steps: Vec<Step<f64>>,
    core: Grid<f64>,
    core_rows: Vec<usize>,
    core_cols: Vec<usize>,
}

impl Inverse {
    /// From the kept factors of a square matrix of full rank.
    pub(crate) fn new(factors: Factors<'_, FloatRing>, run: &Run<'_>) -> Result<Self> {
        let Factors { ring, mut steps, core, core_rows, core_cols, .. } = factors;
        run.reserve(16.0 * (core.rank() as f64).powi(2))?;
        steps.iter_mut().for_each(|step| step.pivot = ring.inverse(&step.pivot).expect("a pivot is a unit"));
        Ok(Self { ring: *ring, steps, core: core.inverse(run)?, core_rows, core_cols })
    }

    pub(crate) fn ring(&self) -> FloatRing {
        self.ring
    }

    /// The time of one solve.
    pub(crate) fn cost(&self) -> f64 {
        let entries: usize = self.steps.iter().map(|step| 8 + step.upper.len() + step.lower.len()).sum();
        EXACT_ENTRY_COST * entries as f64 + STREAMED_ENTRY_COST * self.core.data().len() as f64
    }

    /// `A⁻¹·b`.
    pub(crate) fn solve(&self, mut b: Vec<f64>) -> Vec<f64> {
        let (ring, mut x) = (&self.ring, vec![0.0; b.len()]);
        for step in &self.steps {
            let source = b[step.row];
            step.lower.iter().for_each(|(i, multiplier)| ring.sub_mul(&mut b[*i as usize], multiplier, &source));
        }
        let rest: Vec<f64> = self.core_rows.iter().map(|&i| b[i]).collect();
        self.core_cols.iter().enumerate().for_each(|(k, &j)| x[j] = ring.dot(self.core.row(k), &rest));
        for step in self.steps.iter().rev() {
            x[step.col] = ring.mul(&ring.reduce(b[step.row] - ring.gather(&step.upper, &x)), &step.pivot);
        }
        x
    }
}
