//! Small column operations after which the Hermite form shows the Smith form.
//!
//! If the first column of a matrix has the gcd of all its entries, the first row of its Hermite form is that gcd
//! times a row that begins with 1. Adding small multiples of other columns achieves this, and likewise for each
//! Schur complement in turn. Then the Hermite form is `S·T`, with `S` the Smith form and `T` unit upper triangular.

use crate::context::{Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::solve::solve;
use crate::tuning::big_product;

/// A unimodular `L` with small entries such that the Hermite form of the nonsingular `a·L` is `S·T`.
pub(super) fn conditioner(a: &IntMatrix, run: &Run<'_>) -> Result<IntMatrix> {
    let order = a.rows();
    if order < 2 {
        return Ok(IntMatrix::unit(order));
    }
    let _step = run.step("conditioning the columns");
    // The largest invariant factor: the row lattice holds that multiple of every vector.
    let modulus = solve(a, &IntMatrix::unit(order), run)?.into_parts().1;
    let block = IntMatrix::build(order, order, |i, j| a[(i, j)].modulo(&modulus));
    let mut state = Elimination { block, modulus, operations: IntMatrix::unit(order), done: 0 };
    while state.done + 1 < order && !state.modulus.is_one() {
        run.progress(state.done, order)?;
        let content = state.gather_content();
        state.divide(&content);
        state.eliminate()?;
    }
    Ok(state.operations)
}

/// The lattice that is left is spanned by `modulus·I` and the rows of `block`, both from place `done` on.
struct Elimination {
    block: IntMatrix,
    modulus: Integer,
    /// The column operations so far.
    operations: IntMatrix,
    done: usize,
}

/// The gcd of `modulus` and the entries.
fn content(modulus: &Integer, entries: impl Iterator<Item = Integer>) -> Integer {
    let mut gcd = modulus.clone();
    for x in entries {
        gcd = gcd.gcd(&x);
        if gcd.is_one() {
            break;
        }
    }
    gcd
}

/// The first of 1, −1, 2, −2, … that works. Each prime of the modulus rules out at most one class, so it is small.
fn least_multiplier(works: impl Fn(&Integer) -> bool) -> Integer {
    (1i64..).flat_map(|t| [t, -t]).map(Integer::from).find(works).unwrap_or_default()
}

impl Elimination {
    /// Gives the first column the content of the whole block, and returns it.
    fn gather_content(&mut self) -> Integer {
        let (first, order) = (self.done, self.block.rows());
        let mut contents: Vec<Integer> = Vec::new();
        while first + contents.len() < order && !contents.last().is_some_and(Integer::is_one) {
            let col = first + contents.len();
            contents.push(content(&self.modulus, (first..order).map(|i| self.block[(i, col)].clone())));
        }
        let least = (0..contents.len()).min_by_key(|&j| &contents[j]).unwrap_or(0);
        contents.swap(0, least);
        self.for_each_row(|row| row.swap(first, first + least));
        let mut gathered = contents[0].clone();
        for (col, other) in (first..).zip(&contents) {
            if !gathered.divides(other) {
                gathered = gathered.gcd(other);
                let sum = |t: &Integer, i: usize| t * &self.block[(i, col)] + &self.block[(i, first)];
                let t = least_multiplier(|t| content(&self.modulus, (first..order).map(|i| sum(t, i))) == gathered);
                self.for_each_row(|row| row[first] += &t * &row[col]);
            }
        }
        gathered
    }

    fn for_each_row(&mut self, operation: impl Fn(&mut [Integer])) {
        self.block
            .view_mut()
            .into_rows()
            .skip(self.done)
            .chain(self.operations.view_mut().into_rows())
            .for_each(operation);
    }

    fn divide(&mut self, content: &Integer) {
        if !content.is_one() {
            self.modulus = self.modulus.div_exact(content);
            let entries = self.block.view_mut().block(self.done.., self.done..).into_rows().flatten();
            entries.for_each(|x| *x = x.div_exact(content));
        }
    }

    /// Passes to the Schur complement, given that the first column has content 1.
    fn eliminate(&mut self) -> Result<()> {
        let modulus = &self.modulus;
        let (mut top, below) = self.block.view_mut().block(self.done.., self.done..).split_rows(1);
        let pivot_row = top.row_mut(0);
        let mut common = pivot_row[0].gcd(modulus);
        for row in below.view().iter_rows() {
            if !common.divides(&row[0]) {
                common = common.gcd(&row[0]);
                let t = least_multiplier(|t| (t * &row[0] + &pivot_row[0]).gcd(modulus) == common);
                pivot_row.iter_mut().zip(row).for_each(|(x, y)| x.add_mul(&t, y));
            }
        }
        let inverse = pivot_row[0].inverse_mod(modulus).ok_or_else(|| Error::internal("a pivot is not a unit"))?;
        pivot_row.iter_mut().for_each(|x| *x = (&*x * &inverse).modulo(modulus));
        let (pivot_row, bits) = (&*pivot_row, modulus.bits() as f64);
        let work = 3.0 * big_product(bits, bits) * (below.rows() * below.cols()) as f64;
        parallel::for_each(work, below.into_rows().filter(|row| !row[0].is_zero()), |row| {
            let multiplier = std::mem::take(&mut row[0]);
            for (x, y) in row.iter_mut().zip(pivot_row).skip(1).filter(|(_, y)| !y.is_zero()) {
                x.sub_mul(&multiplier, y);
                x.reduce(modulus);
            }
        });
        self.done += 1;
        Ok(())
    }
}
