//! Small column operations after which the Hermite form shows the Smith form.
//!
//! If the first column of a matrix has the gcd of all its entries, the first row of its Hermite form is that gcd
//! times a row that begins with 1. Adding small multiples of other columns achieves this, and likewise for each
//! Schur complement in turn. Then the Hermite form is `S·T`, with `S` the Smith form and `T` unit upper triangular.

use super::dense::invariant_factors;
use crate::context::{Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::Triangular;
use crate::modular::multiply;
use crate::tuning::big_product;

/// For a nonsingular `B`, the Hermite form `S·T` of `[I C·L; 0 B·L]`.
pub(super) struct Conditioned {
    /// `L`, which is unimodular and has small entries.
    pub(super) operations: IntMatrix,
    /// The diagonal of `S`.
    pub(super) factors: Vec<Integer>,
    /// `T`.
    pub(super) triangle: IntMatrix,
    /// `S·T`.
    pub(super) form: Triangular,
}

impl Conditioned {
    pub(super) fn new(b: &IntMatrix, c: &IntMatrix, run: &Run<'_>) -> Result<Self> {
        let _step = run.step("conditioning the columns");
        let (operations, basis) = triangular_basis(b, &invariant_factors(b, run)?, run)?;
        let order = c.rows() + b.rows();
        let columns = multiply(c, &operations, run)?.stacked(basis);
        let form = Triangular::new((c.rows()..order).collect(), columns).reduced(run)?;
        let (factors, triangle) = split_triangle(&form.clone().into_dense(order))?;
        Ok(Self { operations, factors, triangle, form })
    }

    /// The `V` that diagonalizes `[I C; 0 B]`: the operations `L` on its last columns, and then `T⁻¹`.
    pub(super) fn right(&self, run: &Run<'_>) -> Result<IntMatrix> {
        let units = self.triangle.rows() - self.operations.rows();
        let inverse = invert(&self.triangle, run)?;
        let mixed = multiply(&self.operations, &IntMatrix::from_view(inverse.view().block(units.., ..)), run)?;
        Ok(IntMatrix::from_view(inverse.view().block(..units, ..)).stacked(mixed))
    }
}

/// `L`, and an upper triangular basis of the rows of `b·L` in which row `i` is `factors[i]` times a row that begins
/// with 1. The lattice holds the largest factor times every vector, so the elimination runs modulo that.
fn triangular_basis(b: &IntMatrix, factors: &[Integer], run: &Run<'_>) -> Result<(IntMatrix, IntMatrix)> {
    let order = b.rows();
    let largest = factors.last().cloned().unwrap_or(Integer::ONE);
    run.reserve((order * order) as f64 * (64.0 + largest.bits() as f64 / 8.0))?;
    let block = IntMatrix::build(order, order, |i, j| b[(i, j)].modulo(&largest));
    let mut state = Elimination { block, modulus: largest.clone(), operations: IntMatrix::unit(order), done: 0 };
    for factor in factors.iter().take_while(|&factor| *factor != largest) {
        run.progress(state.done, order)?;
        let content = state.gather_content();
        state.divide(&content);
        if factor * &state.modulus != largest {
            return Err(Error::internal("the elimination does not meet the invariant factors"));
        }
        state.eliminate()?;
    }
    let entry = |i: usize, j: usize| {
        if i < state.done { &state.block[(i, j)] * &factors[i] } else { &largest * i64::from(i == j) }
    };
    let basis = IntMatrix::build(order, order, entry);
    Ok((state.operations, basis))
}

/// Writes a Hermite form of full column rank as `S·T`. That it can be done is what proves the Smith form.
fn split_triangle(h: &IntMatrix) -> Result<(Vec<Integer>, IntMatrix)> {
    let factors: Vec<Integer> = (0..h.cols()).map(|i| h[(i, i)].clone()).collect();
    let divides_row = |(factor, row): (&Integer, &[Integer])| factor.is_one() || row.iter().all(|x| factor.divides(x));
    if !factors.is_sorted_by(Integer::divides) || !factors.iter().zip(h.iter_rows()).all(divides_row) {
        return Err(Error::internal("the conditioned Hermite form does not show the Smith form"));
    }
    let t = IntMatrix::build(h.cols(), h.cols(), |i, j| h[(i, j)].div_exact(&factors[i]));
    Ok((factors, t))
}

/// The inverse of a unit upper triangular matrix, most of whose columns are usually those of the identity.
fn invert(t: &IntMatrix, run: &Run<'_>) -> Result<IntMatrix> {
    let order = t.rows();
    let filled: Vec<usize> = (0..order).filter(|&j| (0..j).any(|i| !t[(i, j)].is_zero())).collect();
    let bits = t.max_bits() as f64;
    let mut inverse = IntMatrix::unit(order);
    let work = (order * filled.len() * filled.len()) as f64 * big_product(bits, bits) / 4.0;
    parallel::try_map(work, inverse.view_mut().into_rows().enumerate(), |(i, x)| {
        // Row i solves x·T = eᵢ.
        let later = &filled[filled.partition_point(|&j| j <= i)..];
        for (place, &j) in later.iter().enumerate() {
            let mut entry = -&t[(i, j)];
            later[..place].iter().for_each(|&l| entry.sub_mul(&x[l], &t[(l, j)]));
            x[j] = entry;
        }
        run.checkpoint()
    })?;
    Ok(inverse)
}

/// The lattice that is left is spanned by `modulus·I` and the rows of `block`, both from place `done` on. The
/// rows before that are the pivot rows, each divided by its invariant factor.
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
pub(super) fn least_multiplier(works: impl Fn(&Integer) -> bool) -> Integer {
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
        self.block.view_mut().into_rows().chain(self.operations.view_mut().into_rows()).for_each(operation);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{matrix, with_run};

    #[test]
    fn factors_that_the_elimination_does_not_meet_are_rejected() {
        let b = matrix(&[[2, 1], [0, 4]]);
        let accepts =
            |factors: [i64; 2]| with_run(|run| Ok(triangular_basis(&b, &factors.map(Integer::from), run).is_ok()));
        assert!(accepts([1, 8]) && !accepts([2, 4]));
    }

    #[test]
    fn a_triangle_that_hides_the_smith_form_is_rejected() {
        assert!(split_triangle(&matrix(&[[2, 2], [0, 4]])).is_ok());
        assert!(split_triangle(&matrix(&[[2, 1], [0, 4]])).is_err());
        assert!(split_triangle(&matrix(&[[2, 0], [0, 3]])).is_err());
    }
}
