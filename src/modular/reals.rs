//! Floating point as an [`Arithmetic`], so that the same blocked elimination gives an approximate LU.
//! Nothing is assumed of its accuracy: what it gives is only ever a preconditioner.

use super::Arithmetic;
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{Integer, View, ViewMut};
use crate::matrix::tiles;
use crate::simd::{Level, vectorized};
use crate::tuning::GEMM_TERM;

pub(crate) struct Reals;

impl Arithmetic for Reals {
    type Element = f64;

    fn name(&self) -> (&'static str, Integer) {
        ("reals", Integer::ZERO)
    }

    fn term_cost(&self) -> f64 {
        GEMM_TERM
    }

    fn element(&self, x: &Integer) -> f64 {
        let (mantissa, exponent) = x.to_scaled_f64();
        if exponent == 0 { mantissa } else { mantissa * (exponent as f64).exp2() }
    }

    /// Partial pivoting.
    fn pivot(&self, column: &[f64]) -> Option<(usize, f64)> {
        let largest = vectorized(
            #[inline(always)]
            || column.iter().map(|x| x.abs().to_bits() as i64).max(),
        )?;
        let at = column.iter().position(|x| x.abs().to_bits() as i64 == largest)?;
        column[at].is_normal().then(|| (at, 1.0 / column[at]))
    }

    fn scale(&self, row: &mut [f64], factor: &f64) {
        row.iter_mut().for_each(|x| *x *= factor);
    }

    fn sub_combination(&self, target: &mut [f64], coefficients: &[f64], rows: View<'_, f64>) {
        Level::best().sub_combination(|x| x, target, coefficients, rows);
    }

    fn sub_product(&self, c: ViewMut<'_, f64>, a: View<'_, f64>, b: View<'_, f64>, run: &Run<'_>) -> Result<()> {
        tiles::gemm(-1.0, a, b, 1.0, c, run)
    }
}
