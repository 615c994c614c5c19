//! A matrix modulo a prime that is applied to vectors again and again.

use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, View, ViewMut};
use crate::matrix::{Bands, Packed};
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

    /// `a` modulo each prime.
    pub(super) fn modulo_each(a: &IntMatrix, rings: &[FloatRing], run: &Run<'_>) -> Result<Vec<Self>> {
        let mut operators = Vec::with_capacity(rings.len());
        let kinds = rings.chunk_by(|&a, &b| Primes::is_short(a) == Primes::is_short(b));
        for batch in kinds.flat_map(|kind| kind.chunks(even_share(kind.len(), CONVERTED_TOGETHER))) {
            let images =
                if Primes::is_short(batch[0]) { packed::<i16>(a, batch, run) } else { packed::<i32>(a, batch, run) }?;
            operators.extend(batch.iter().zip(images).map(|(&ring, packed)| Self { ring, packed }));
            run.progress(operators.len(), rings.len())?;
        }
        Ok(operators)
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

/// The images of `a`, whose entries are cut into digits once for all these primes. `T` holds their residues.
fn packed<T: Entry>(a: &IntMatrix, rings: &[FloatRing], run: &Run<'_>) -> Result<Vec<Packed>> {
    let basis = Basis::new(rings.to_vec());
    let make = |rows| basis.residues_in::<T>(a.view().block(rows, ..), run);
    Packed::from_bands(Bands { count: rings.len(), shape: a.shape(), make: &make }, basis.radius().floor())
}
