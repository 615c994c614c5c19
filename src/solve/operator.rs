//! A matrix modulo a prime that is applied to vectors again and again.

use std::sync::OnceLock;

use crate::context::Run;
use crate::error::Result;
use crate::ffi::blas::Factor;
use crate::ffi::{View, ViewMut};
use crate::matrix::{Grid, Packed};
use crate::modular::FloatRing;
use crate::tuning::STREAM_MAX_VECTORS;

/// It is packed for a few vectors, and in floats for `dgemm` once there are many.
pub(super) struct Operator {
    pub(super) ring: FloatRing,
    packed: Packed,
    floats: OnceLock<Grid<f64>>,
}

impl Operator {
    pub(super) fn new(ring: FloatRing, matrix: &Grid<f64>) -> Self {
        Self { ring, packed: Packed::new(matrix), floats: OnceLock::new() }
    }

    /// `out[v] = A·vectors[v]`.
    pub(super) fn apply(&self, vectors: View<'_, f64>, out: ViewMut<'_, f64>, run: &Run<'_>) -> Result<()> {
        self.update(1.0, vectors, 0.0, out, run)
    }

    /// `out[v] -= A·vectors[v]`.
    pub(super) fn subtract(&self, vectors: View<'_, f64>, out: ViewMut<'_, f64>, run: &Run<'_>) -> Result<()> {
        self.update(-1.0, vectors, 1.0, out, run)
    }

    fn update(
        &self,
        alpha: f64,
        vectors: View<'_, f64>,
        beta: f64,
        out: ViewMut<'_, f64>,
        run: &Run<'_>,
    ) -> Result<()> {
        if vectors.rows() <= STREAM_MAX_VECTORS {
            self.packed.products_mod(self.ring.reducer(), alpha, vectors, beta, out);
            return run.checkpoint();
        }
        let matrix = self.floats.get_or_init(|| self.packed.to_floats(vectors.cols()));
        self.ring.gemm(alpha, vectors, Factor::transposed(matrix.view()), beta, out, run)
    }
}
