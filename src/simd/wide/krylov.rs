//! The characteristic polynomial from the Krylov sequence `c₀, c₁, c₂ = A·c₀, c₃ = A·c₁, …` of two vectors.
//!
//! If the first `n` are a basis, the next two give a relation each between `c₀` and `c₁`, over the polynomials. The determinant
//! of those is monic of degree `n`, so there are no others, and it is the characteristic polynomial.

use super::elimination::{Elimination, Source};
use super::field::{Field, Sum};
use super::lines::Lines;
use super::tiles::{Image, System};
use super::vector::Vector;
use super::{BLOCK, COLUMNS, Shape, Tile};

pub(super) struct Krylov<'a, V> {
    system: &'a System,
    rows: Vec<Lines<V, BLOCK>>,
    sequence: Sequence<V>,
    elimination: Elimination<V>,
}

/// As a system, it has the first `n` vectors on the left and the next two on the right.
struct Sequence<V> {
    shape: Shape,
    pairs: Vec<Lines<V, COLUMNS>>,
}

impl<V: Vector> Source<V> for Sequence<V> {
    #[inline(always)]
    fn sums(&self, block: usize, strip: usize, field: &Field<V>) -> Tile<Sum<V>> {
        let mut sums = [[Sum::zero(); COLUMNS]; BLOCK];
        for (row, sums) in (block * BLOCK..).zip(&mut sums) {
            for (column, sum) in (strip * COLUMNS..).zip(sums) {
                match self.shape.place(row, column) {
                    Some(k) => *sum = Sum::of(self.pairs[k / COLUMNS].entries[row][k % COLUMNS]),
                    None if row == column => *sum = Sum::of(field.one),
                    None => {}
                }
            }
        }
        sums
    }
}

impl<'a, V: Vector> Krylov<'a, V> {
    /// `system` has `c₀` and `c₁` as its right-hand sides.
    #[inline(always)]
    pub(super) fn new(system: &'a System) -> Self {
        let shape = system.shape;
        assert!(shape.sides == COLUMNS, "a Krylov sequence starts from two vectors");
        let (mut rows, mut pairs) = (Vec::new(), Vec::new());
        for _ in 0..shape.blocks() {
            rows.push(Lines::new(shape.padded()));
        }
        for _ in 0..(shape.order + COLUMNS).div_ceil(COLUMNS) {
            pairs.push(Lines::new(shape.padded()));
        }
        Self { system, rows, sequence: Sequence { shape, pairs }, elimination: Elimination::new(shape) }
    }

    /// The product of the pivots, and the coefficients from the constant one up. They are right in each lane where that product is
    /// not zero.
    #[inline(always)]
    pub(super) fn charpoly(&mut self, field: &Field<V>) -> (V, Vec<V>) {
        self.load(field);
        self.iterate(field);
        let determinant = self.elimination.factor(&self.sequence, field);
        let n = self.system.shape.order;
        // Relation t is the one that ends in a power of A times cₜ. Its coefficients alternate between c₀ and c₁.
        let mut relations = [Vec::new(), Vec::new()];
        for side in 0..COLUMNS {
            let relation = &mut relations[(n + side) % COLUMNS];
            *relation = self.elimination.negated_solution(side, field);
            relation.truncate(n);
            relation.resize(n + side, V::splat(0));
            relation.push(field.one);
        }
        let mut sums = vec![Sum::zero(); n + 1];
        for (k, &x) in relations[0].iter().enumerate() {
            let x = if k % COLUMNS == 0 { x } else { field.negated(x) };
            for (sum, &y) in sums[k / COLUMNS..].iter_mut().zip(relations[1][1 - k % COLUMNS..].iter().step_by(COLUMNS))
            {
                sum.add_product(x, y);
            }
        }
        let mut coefficients = Vec::with_capacity(n + 1);
        for sum in sums {
            coefficients.push(field.reduce(sum));
        }
        (determinant, coefficients)
    }

    /// Reduces `A` and the first two vectors.
    #[inline(always)]
    fn load(&mut self, field: &Field<V>) {
        let (image, strips) = (Image::new(self.system, field), self.system.shape.strips());
        let first = &mut self.sequence.pairs[0];
        first.clear();
        for (block, rows) in self.rows.iter_mut().enumerate() {
            rows.clear();
            for strip in 0..strips {
                let sums = image.sums(block, strip, field);
                let (mut tile, mut turned) = ([[field.one; COLUMNS]; BLOCK], [[field.one; BLOCK]; COLUMNS]);
                for i in 0..BLOCK {
                    for j in 0..COLUMNS {
                        tile[i][j] = field.reduce(sums[i][j]);
                        turned[j][i] = tile[i][j];
                    }
                }
                if strip + 1 < strips { rows.extend(&turned) } else { first.extend(&tile) }
            }
        }
    }

    #[inline(always)]
    fn iterate(&mut self, field: &Field<V>) {
        let mut rest = &mut self.sequence.pairs[..];
        while let [last, later @ ..] = rest
            && let Some(next) = later.first_mut()
        {
            next.clear();
            for rows in &self.rows {
                next.extend(&rows.times(last, [[Sum::zero(); COLUMNS]; BLOCK], field));
            }
            rest = later;
        }
    }
}
