//! Block LU without pivoting, a row of blocks at a time. Each entry is one sum, of its digits and of its row of `L` times its
//! column of `U`, and is reduced once. Only `U` is kept, so order 150 fits the second-level cache.

use super::field::{Field, Sum};
use super::lines::Lines;
use super::vector::Vector;
use super::{BLOCK, COLUMNS, Shape, Tile};

type Block<V> = [[V; BLOCK]; BLOCK];

/// The tiles that a block takes.
const STRIPS: usize = BLOCK / COLUMNS;

/// A system modulo the primes.
pub(super) trait Source<V> {
    /// Sums that reduce to the entries of a tile.
    fn sums(&self, block: usize, strip: usize, field: &Field<V>) -> Tile<Sum<V>>;
}

pub(super) struct Elimination<V> {
    shape: Shape,
    /// The present rows of `−L`, and the columns of `U`, without their diagonal blocks.
    lower: Lines<V, BLOCK>,
    upper: Vec<Lines<V, COLUMNS>>,
    /// The columns of minus the inverse of each diagonal block.
    inverses: Vec<Block<V>>,
}

impl<V: Vector> Elimination<V> {
    #[inline(always)]
    pub(super) fn new(shape: Shape) -> Self {
        let mut upper = Vec::with_capacity(shape.strips());
        for strip in 0..shape.strips() {
            upper.push(Lines::new(BLOCK * shape.blocks().min(strip / STRIPS)));
        }
        Self { shape, lower: Lines::new(shape.padded()), upper, inverses: Vec::new() }
    }

    /// The product of the diagonal blocks' determinants. In a lane where that is not zero, it is `det A`.
    #[inline(always)]
    pub(super) fn factor(&mut self, source: &impl Source<V>, field: &Field<V>) -> V {
        let mut determinant = field.one;
        self.inverses.clear();
        for columns in &mut self.upper {
            columns.clear();
        }
        for row in 0..self.shape.blocks() {
            self.lower.clear();
            let mut block = [[field.one; BLOCK]; BLOCK];
            for strip in 0..self.shape.strips() {
                let tile = self.lower.times(&self.upper[strip], source.sums(row, strip, field), field);
                let column = strip / STRIPS;
                if column > row {
                    self.upper[strip].extend(&tile);
                    continue;
                }
                for i in 0..BLOCK {
                    block[i].as_chunks_mut().0[strip % STRIPS] = tile[i];
                }
                if strip % STRIPS + 1 < STRIPS {
                    continue;
                }
                if column < row {
                    self.lower.extend(&products(&self.inverses[column], &block, field));
                } else {
                    let (inverse, minor) = negated_inverse(&block, field);
                    self.inverses.push(inverse);
                    determinant = field.times(determinant, minor);
                }
            }
        }
        determinant
    }

    /// Minus the solution for one right-hand side, by back substitution. It includes the padding.
    #[inline(always)]
    pub(super) fn negated_solution(&self, side: usize, field: &Field<V>) -> Vec<V> {
        let order = self.shape.padded();
        let mut sums = Vec::with_capacity(order);
        for entries in &self.upper[(order + side) / COLUMNS].entries {
            sums.push(Sum::of(entries[side % COLUMNS]));
        }
        let mut solution = vec![field.one; order];
        for (block, inverse) in self.inverses.iter().enumerate().rev() {
            let mut part = [Sum::zero(); BLOCK];
            for j in 0..BLOCK {
                let rest = field.reduce(sums[BLOCK * block + j]);
                for i in 0..BLOCK {
                    part[i].add_product(inverse[j][i], rest);
                }
            }
            for (j, sum) in (BLOCK * block..).zip(part) {
                let x = field.reduce(sum);
                for (sum, entries) in sums.iter_mut().zip(&self.upper[j / COLUMNS].entries) {
                    sum.add_product(entries[j % COLUMNS], x);
                }
                solution[j] = x;
            }
        }
        solution
    }
}

/// Entry `(i, j)` is the dot product of `a[i]` and `b[j]`.
#[inline(always)]
fn products<V: Vector>(a: &Block<V>, b: &Block<V>, field: &Field<V>) -> Block<V> {
    let mut products = *a;
    for i in 0..BLOCK {
        for j in 0..BLOCK {
            products[i][j] = field.dot(a[i], b[j]);
        }
    }
    products
}

/// The columns of minus the inverse, and the determinant. Cofactors need only one inversion, and no pivot within the block.
#[inline(always)]
fn negated_inverse<V: Vector>(a: &Block<V>, field: &Field<V>) -> (Block<V>, V) {
    /// The other columns, in an order that gives the cofactor in an even row its sign.
    const OTHERS: [[usize; 3]; BLOCK] = [[1, 2, 3], [2, 0, 3], [0, 1, 3], [1, 0, 2]];
    // The minors of the first two rows, and of the last two.
    let mut minors = [*a; 2];
    for (minors, [top, bottom]) in minors.iter_mut().zip(a.as_chunks().0) {
        for j in 0..BLOCK {
            for k in 0..j {
                minors[j][k] = field.dot([top[j], top[k]], [bottom[k], field.negated(bottom[j])]);
                minors[k][j] = field.negated(minors[j][k]);
            }
        }
    }
    let mut cofactors = *a;
    for i in 0..BLOCK {
        let (partner, minors) = (&a[i ^ 1], &minors[1 - i / 2]);
        for (j, [x, y, z]) in OTHERS.into_iter().enumerate() {
            let (x, y) = if i % 2 == 0 { (x, y) } else { (y, x) };
            cofactors[i][j] =
                field.dot([partner[x], partner[y], partner[z]], [minors[y][z], minors[z][x], minors[x][y]]);
        }
    }
    let determinant = field.dot(a[0], cofactors[0]);
    let scale = field.negated(field.inverse(determinant));
    for cofactor in cofactors.as_flattened_mut() {
        *cofactor = field.times(*cofactor, scale);
    }
    (cofactors, determinant)
}
