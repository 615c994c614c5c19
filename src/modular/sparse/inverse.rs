//! Solving modulo a word-size prime with the triangular factors of a pivot block: sparse ones around dense ones.

use super::pivoting::Step;
use super::{Factors, SparseRing};
use crate::context::Run;
use crate::error::Result;
use crate::matrix::Grid;
use crate::modular::{Arithmetic, FloatRing, Ring};
use crate::reduce::Row;
use crate::tuning::sparse::{EXACT_ENTRY_COST, STREAMED_ENTRY_COST, SUBSTITUTED_ROWS};

pub(crate) struct Inverse {
    ring: FloatRing,
    /// Each with the inverse of its pivot.
    steps: Vec<Step<f64>>,
    /// `L` below the diagonal, the inverses of the pivots on it, and `U` above it.
    core: Grid<f64>,
    core_rows: Vec<usize>,
    core_cols: Vec<usize>,
}

impl Inverse {
    /// That of the submatrix on the rows and the columns of the pivots, in these orders. The factors must be kept.
    ///
    /// Only pivot rows were subtracted, so the factors without their other lines are those of the submatrix.
    pub(crate) fn new(factors: Factors<'_, FloatRing>, lines: [&[usize]; 2], run: &Run<'_>) -> Result<Self> {
        let Factors { ring, mut steps, core, core_rows, core_cols, shape, .. } = factors;
        let rank = core.rank();
        run.reserve(16.0 * (rank as f64).powi(2))?;
        let (rows, cols) = (Places::new(lines[0], shape.0), Places::new(lines[1], shape.1));
        for step in &mut steps {
            step.row = rows.of(step.row);
            step.col = cols.of(step.col);
            step.pivot = ring.inverse(&step.pivot).expect("a pivot is a unit");
            rows.restrict(&mut step.lower);
            cols.restrict(&mut step.upper);
        }
        let mut triangles = Grid::copied(core.factors().block(..rank, ..rank));
        core.pivot_inverses().iter().enumerate().for_each(|(k, &inverse)| triangles[(k, k)] = inverse);
        Ok(Self {
            ring: *ring,
            steps,
            core: triangles,
            core_rows: core.row_order()[..rank].iter().map(|&i| rows.of(core_rows[i])).collect(),
            core_cols: core.col_order()[..rank].iter().map(|&j| cols.of(core_cols[j])).collect(),
        })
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
        let rest = self.solve_core(self.core_rows.iter().map(|&i| b[i]).collect());
        self.core_cols.iter().zip(rest).for_each(|(&j, value)| x[j] = value);
        for step in self.steps.iter().rev() {
            x[step.col] = ring.mul(&ring.reduce(b[step.row] - ring.gather(&step.upper, &x)), &step.pivot);
        }
        x
    }

    /// Substitution reads as many entries as a product with the inverse would. It takes a few rows at a time, so that their
    /// long products do not wait for each other.
    fn solve_core(&self, mut x: Vec<f64>) -> Vec<f64> {
        let (ring, order) = (&self.ring, x.len());
        for start in (0..order).step_by(SUBSTITUTED_ROWS) {
            let end = order.min(start + SUBSTITUTED_ROWS);
            for i in start..end {
                x[i] = ring.reduce(x[i] - ring.dot(&self.core.row(i)[..start], &x[..start]));
            }
            for k in start..end {
                let solved = x[k];
                (k + 1..end).for_each(|i| ring.sub_mul(&mut x[i], &self.core[(i, k)], &solved));
            }
        }
        for end in (1..=order).rev().step_by(SUBSTITUTED_ROWS) {
            let start = end.saturating_sub(SUBSTITUTED_ROWS);
            for i in start..end {
                x[i] = ring.reduce(x[i] - ring.dot(&self.core.row(i)[end..], &x[end..]));
            }
            for k in (start..end).rev() {
                let solved = ring.mul(&x[k], &self.core[(k, k)]);
                x[k] = solved;
                (start..k).for_each(|i| ring.sub_mul(&mut x[i], &self.core[(i, k)], &solved));
            }
        }
        x
    }
}

/// The place in the pivot block of each row, or each column, that has one.
struct Places(Vec<Option<u32>>);

impl Places {
    fn new(lines: &[usize], count: usize) -> Self {
        let mut places = vec![None; count];
        lines.iter().zip(0..).for_each(|(&line, place)| places[line] = Some(place));
        Self(places)
    }

    fn of(&self, line: usize) -> usize {
        self.0[line].expect("a pivot is in the block") as usize
    }

    /// The entries may then be out of order.
    fn restrict(&self, entries: &mut Row<f64>) {
        entries.retain_mut(|(line, _)| self.0[*line as usize].inspect(|&place| *line = place).is_some());
    }
}
