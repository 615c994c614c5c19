//! A tile of dot products, two terms to a product (Winograd, 1968): `a₀·b₀ + a₁·b₁ = (a₀ + b₁)·(a₁ + b₀) − a₀·a₁ − b₀·b₁`, where
//! the last two are summed once for a row and once for a column.

use super::field::{Field, Sum};
use super::vector::Vector;
use super::{BLOCK, COLUMNS, Tile};

/// A few rows, or a few columns.
pub(super) struct Lines<V, const COUNT: usize> {
    pub(super) entries: Vec<[V; COUNT]>,
    /// For each line, the products of its entries in pairs.
    products: [Sum<V>; COUNT],
}

impl<V: Vector, const COUNT: usize> Lines<V, COUNT> {
    /// Empty ones, with room for this many entries.
    #[inline(always)]
    pub(super) fn new(room: usize) -> Self {
        Self { entries: Vec::with_capacity(room), products: [Sum::zero(); COUNT] }
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.entries.clear();
        self.products = [Sum::zero(); COUNT];
    }

    /// Takes an even number of further entries for each line.
    #[inline(always)]
    pub(super) fn extend(&mut self, entries: &[[V; COUNT]]) {
        self.entries.extend_from_slice(entries);
        for [first, second] in entries.as_chunks().0 {
            for line in 0..COUNT {
                self.products[line].add_product(first[line], second[line]);
            }
        }
    }
}

impl<V: Vector> Lines<V, BLOCK> {
    /// The sums, with the products of these rows and those columns added, reduced. The lines have one length.
    #[inline(always)]
    pub(super) fn times(&self, columns: &Lines<V, COLUMNS>, mut sums: Tile<Sum<V>>, field: &Field<V>) -> Tile<V> {
        for ([a0, a1], [b0, b1]) in self.entries.as_chunks().0.iter().zip(columns.entries.as_chunks().0) {
            for i in 0..BLOCK {
                for j in 0..COLUMNS {
                    sums[i][j].add_product(a0[i].plus(b1[j]), a1[i].plus(b0[j]));
                }
            }
        }
        let mut tile = [[field.one; COLUMNS]; BLOCK];
        for i in 0..BLOCK {
            for j in 0..COLUMNS {
                tile[i][j] = field.reduce(sums[i][j].minus(self.products[i]).minus(columns.products[j]));
            }
        }
        tile
    }
}
