//! Exact removal of pivots ±1, which leaves a smaller core with the same rank, determinant and Smith form.

use super::markowitz::{Markowitz, Scalars};
use super::packed::{PACKED_BITS, Packed};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::Integer;
use crate::matrix::SparseMatrix;
use crate::tuning::sparse::{
    ELIMINATION_ENTRY_BYTES, ELIMINATION_ENTRY_COST, FIRST_ROUND_BITS, GROWTH_SHARE, PACKED_DENSITY, black_box_cost,
    dense_cost,
};

/// What the core is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    /// Only unimodular steps are allowed.
    Smith,
    /// Any entry that is alone in its row or column may be a pivot too.
    Determinant,
    /// The same, but it stops once entries grow or fill in fast, as work modulo a prime is then the cheaper way.
    Rank,
}

pub(crate) struct Pivot {
    pub(crate) row: u32,
    pub(crate) col: u32,
    pub(crate) value: Integer,
}

/// The input, made diagonal at the pivots. On the other rows and columns it is `scale·core`, bordered by zeros.
pub(crate) struct Reduction {
    /// For [`Goal::Smith`], each value divides the next and the scale.
    pub(crate) pivots: Vec<Pivot>,
    rest: Rest,
}

#[derive(Clone)]
struct Rest {
    scale: Integer,
    /// It has no empty row or column, and the gcd of its entries is 1.
    core: SparseMatrix,
    /// The place in the input of each row and each column of the core, ascending.
    rows: Vec<u32>,
    cols: Vec<u32>,
}

impl Rest {
    fn replace(&mut self, next: SparseMatrix) {
        let (core, rows, cols) = next.compacted();
        self.core = core;
        self.rows = rows.iter().map(|&i| self.rows[i as usize]).collect();
        self.cols = cols.iter().map(|&j| self.cols[j as usize]).collect();
        self.scale *= self.core.remove_content();
    }

    fn cost(&self) -> f64 {
        dense_cost(self.core.shape(), self.core.max_bits())
    }

    fn pivot(&self, i: usize, j: usize, value: Integer) -> Pivot {
        Pivot { row: self.rows[i], col: self.cols[j], value: value * &self.scale }
    }
}

impl Reduction {
    /// Works in rounds, each of which ends when the matrix has filled in or its entries have doubled in length,
    /// and returns the core that is cheapest for a dense method.
    pub(crate) fn new(a: &SparseMatrix, goal: Goal, run: &Run<'_>) -> Result<Self> {
        let step = run.step("unit pivots");
        let (mut core, rows, cols) = a.clone().compacted();
        let mut this = Self { pivots: Vec::new(), rest: Rest { scale: core.remove_content(), core, rows, cols } };
        let (mut best, mut best_cost) = ((0, this.rest.clone()), this.rest.cost());
        let black_box = black_box_cost(this.core().shape(), a.nonzeros());
        let allowance = |cost: f64| match goal {
            Goal::Smith => GROWTH_SHARE * cost,
            Goal::Determinant => GROWTH_SHARE * cost.min(black_box),
            Goal::Rank => black_box,
        };
        let mut budget = allowance(best_cost);
        while this.rest.core.nonzeros() > 0 {
            let (before, scale) = (this.pivots.len(), this.rest.scale.clone());
            if !this.packed_round(run)? {
                this.sparse_round(goal, &mut budget, run)?;
            }
            let cost = this.rest.cost();
            if this.pivots.len() == before || goal == Goal::Rank && budget < 0.0 {
                break;
            } else if cost <= best_cost {
                (best, best_cost, budget) = ((this.pivots.len(), this.rest.clone()), cost, allowance(cost));
            }
            let grown = this.rest.core.max_bits() > FIRST_ROUND_BITS && this.rest.scale == scale;
            if budget < 0.0 || goal == Goal::Rank && grown {
                break;
            }
        }
        this.pivots.truncate(best.0);
        this.rest = best.1;
        let ((m, n), bits) = (this.core().shape(), this.core().max_bits());
        step.note(format_args!(
            "{} pivots leave {m}×{n}, with {} entries of {bits} bits",
            best.0,
            this.core().nonzeros()
        ));
        Ok(this)
    }

    /// A round on a dense array, if the core suits one. Returns whether it found a pivot.
    fn packed_round(&mut self, run: &Run<'_>) -> Result<bool> {
        let (core, before) = (&self.rest.core, self.pivots.len());
        if !suits_packing(core.shape(), core.nonzeros(), core.max_bits(), run)
            || !core.values().iter().any(Integer::is_unit)
        {
            return Ok(false);
        }
        let step = run.step("on a dense array");
        step.note(format_args!("{}×{}", core.rows(), core.cols()));
        let mut packed = Packed::new(core);
        packed.eliminate(|i, j, value| self.pivots.push(self.rest.pivot(i, j, value.into())), run)?;
        let found = self.pivots.len() > before;
        if found {
            self.rest.replace(packed.into_sparse());
        }
        Ok(found)
    }

    /// A round on lists of entries. Time spent on long entries, or any time for a rank, comes out of `budget`.
    fn sparse_round(&mut self, goal: Goal, budget: &mut f64, run: &Run<'_>) -> Result<()> {
        let (m, n) = self.rest.core.shape();
        run.reserve(ELIMINATION_ENTRY_BYTES * self.rest.core.nonzeros() as f64)?;
        let mut active = Markowitz::new(&self.rest.core, &Integers, goal != Goal::Smith);
        let most_bits = FIRST_ROUND_BITS.max(2 * active.longest());
        // On a core that is dense already, the packed round has just declined.
        let began_sparse = !suits_packing((m, n), active.nonzeros(), active.longest(), run);
        while let Some(choice) = active.choose() {
            let work = active.work();
            let pivot = active.eliminate(choice).pivot;
            self.pivots.push(self.rest.pivot(choice.row as usize, choice.col as usize, pivot));
            let words = (active.longest() / 62) as f64;
            if active.longest() > FIRST_ROUND_BITS || goal == Goal::Rank {
                *budget -= ELIMINATION_ENTRY_COST * (1.0 + 4.0 * words) * (active.work() - work) as f64;
            }
            run.reserve((ELIMINATION_ENTRY_BYTES + 8.0 * words) * active.nonzeros() as f64)?;
            if self.pivots.len().is_multiple_of(64) || choice.fill > 1 << 16 {
                run.progress(self.pivots.len(), self.pivots.len() + active.shape().0.min(active.shape().1))?;
            }
            let filled = began_sparse && suits_packing(active.shape(), active.nonzeros(), active.longest(), run);
            if filled || active.longest() > most_bits || *budget < 0.0 {
                break;
            }
        }
        self.rest.replace(SparseMatrix::from_sorted(m, n, active.into_entries()));
        Ok(())
    }

    pub(crate) fn core(&self) -> &SparseMatrix {
        &self.rest.core
    }

    pub(crate) fn scale(&self) -> &Integer {
        &self.rest.scale
    }

    /// The places in the input of the pivots' rows followed by the core's, and the same for columns.
    pub(crate) fn orders(&self) -> [Vec<usize>; 2] {
        let rows = self.pivots.iter().map(|pivot| &pivot.row).chain(&self.rest.rows);
        let cols = self.pivots.iter().map(|pivot| &pivot.col).chain(&self.rest.cols);
        [rows.map(|&i| i as usize).collect(), cols.map(|&j| j as usize).collect()]
    }
}

fn suits_packing((m, n): (usize, usize), nonzeros: usize, bits: u64, run: &Run<'_>) -> bool {
    let (cells, nonzeros) = (m as f64 * n as f64, nonzeros as f64);
    bits <= PACKED_BITS
        && nonzeros >= PACKED_DENSITY * cells
        && run.reserve(4.0 * cells + ELIMINATION_ENTRY_BYTES * nonzeros).is_ok()
}

struct Integers;

impl Scalars for Integers {
    type Entry = Integer;

    fn image(&self, x: &Integer) -> Integer {
        x.clone()
    }

    #[inline]
    fn is_unit(&self, x: &Integer) -> bool {
        x.is_unit()
    }

    fn reciprocal(&self, unit: &Integer) -> Integer {
        unit.clone()
    }

    #[inline]
    fn times(&self, a: &Integer, b: &Integer) -> Integer {
        a * b
    }

    #[inline]
    fn subtract_product(&self, x: &mut Integer, a: &Integer, b: &Integer) {
        x.sub_mul(a, b);
    }

    #[inline]
    fn length(&self, x: &Integer) -> u64 {
        x.bits()
    }
}
