//! A matrix modulo a prime that is applied to vectors again and again.

use std::ops::Range;

use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, View, ViewMut};
use crate::matrix::{Bands, Grid, Packed};
use crate::modular::{Basis, FloatRing, Primes};
use crate::simd::{Entry, even_share};
use crate::tuning::CONVERTED_TOGETHER;

pub(super) struct Operator {
    ring: FloatRing,
    packed: Packed,
}

impl Operator {
    pub(super) fn new<T: Entry>(ring: FloatRing, matrix: View<'_, T>) -> Self {
        Self { ring, packed: Packed::one_of_many(matrix) }
    }

    /// `a` modulo each prime. Its entries are cut into digits once for a batch of primes.
    pub(super) fn modulo_each(a: &IntMatrix, rings: &[FloatRing], run: &Run<'_>) -> Result<Vec<Self>> {
        let mut operators = Vec::with_capacity(rings.len());
        let kinds = rings.chunk_by(|&a, &b| Primes::is_short(a) == Primes::is_short(b));
        for batch in kinds.flat_map(|kind| kind.chunks(even_share(kind.len(), CONVERTED_TOGETHER))) {
            let basis = Basis::new(batch.to_vec());
            operators.extend(match Primes::is_short(batch[0]) {
                true => {
                    Self::from_bands(batch, a.shape(), &|rows| basis.residues_in::<i16>(a.view().block(rows, ..), run))
                }
                false => {
                    Self::from_bands(batch, a.shape(), &|rows| basis.residues_in::<i32>(a.view().block(rows, ..), run))
                }
            }?);
            run.progress(operators.len(), rings.len())?;
        }
        Ok(operators)
    }

    /// The same for a matrix whose residues `make` gives for some rows at a time, a prime a row.
    pub(super) fn from_bands<T: Entry>(
        rings: &[FloatRing],
        shape: (usize, usize),
        make: &dyn Fn(Range<usize>) -> Result<Grid<T>>,
    ) -> Result<Vec<Self>> {
        let radius = rings.iter().map(|ring| ring.reducer().radius()).fold(0.0, f64::max);
        let images = Packed::from_bands(Bands { count: rings.len(), shape, make }, radius.floor())?;
        Ok(rings.iter().zip(images).map(|(&ring, packed)| Self { ring, packed }).collect())
    }

    pub(super) fn ring(&self) -> FloatRing {
        self.ring
    }

    pub(super) fn transposed(&self) -> Self {
        Self { ring: self.ring, packed: self.packed.transposed() }
    }

    /// `out[v] = A·vectors[v]`.
    pub(super) fn apply(&self, vectors: View<'_, f64>, out: ViewMut<'_, f64>) {
        self.packed.products_mod(self.ring.reducer(), 1.0, vectors, 0.0, out);
    }

    /// `out[v] -= A·vectors[v]`.
    pub(super) fn subtract(&self, vectors: View<'_, f64>, out: ViewMut<'_, f64>) {
        self.packed.products_mod(self.ring.reducer(), -1.0, vectors, 1.0, out);
    }
}
