//! Z/m for a modulus of any size: integer entries in `[0, m)`, whose products still run on BLAS.

use super::{Arithmetic, Ring, product};
use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::{Integer, View, ViewMut};
use crate::tuning::{GEMM_TERM, big_product};

#[derive(Clone, Debug)]
pub(crate) struct BigRing {
    modulus: Integer,
}

impl BigRing {
    pub(crate) fn new(modulus: Integer) -> Self {
        assert!(modulus > 1, "modulus out of range");
        Self { modulus }
    }
}

impl Ring for BigRing {
    fn modulus(&self) -> Integer {
        self.modulus.clone()
    }

    fn integer(&self, x: &Integer) -> Integer {
        x.clone()
    }

    fn inverse(&self, x: &Integer) -> Option<Integer> {
        x.inverse_mod(&self.modulus)
    }
}

impl Arithmetic for BigRing {
    type Element = Integer;

    fn name(&self) -> (&'static str, Integer) {
        ("integers", self.modulus())
    }

    fn pivot(&self, column: &[Integer]) -> Option<(usize, Integer)> {
        self.first_unit(column)
    }

    fn term_cost(&self) -> f64 {
        GEMM_TERM * (20.0 + self.modulus.bits() as f64 / 4.0)
    }

    fn element(&self, x: &Integer) -> Integer {
        x.modulo(&self.modulus)
    }

    fn scale(&self, row: &mut [Integer], factor: &Integer) {
        for x in row {
            *x *= factor;
            x.reduce(&self.modulus);
        }
    }

    fn sub_combination(&self, target: &mut [Integer], coefficients: &[Integer], rows: View<'_, Integer>) {
        if let Some(modulus) = self.modulus.small().map(i128::from) {
            let word = |x: &Integer| i128::from(x.small().unwrap_or_default());
            for (j, x) in target.iter_mut().enumerate() {
                // Each product is below 2¹²⁴, so reducing past −2¹²⁶ keeps the sum in range.
                let sum = coefficients.iter().zip(rows.iter_rows()).fold(word(x), |sum, (c, row)| {
                    (if sum < -(1 << 126) { sum % modulus } else { sum }) - word(c) * word(&row[j])
                });
                *x = sum.rem_euclid(modulus).into();
            }
            return;
        }
        for (coefficient, row) in coefficients.iter().zip(rows.iter_rows()).filter(|(c, _)| !c.is_zero()) {
            target.iter_mut().zip(row).for_each(|(x, y)| x.sub_mul(coefficient, y));
        }
        target.iter_mut().for_each(|x| x.reduce(&self.modulus));
    }

    fn sub_product(
        &self,
        c: ViewMut<'_, Integer>,
        a: View<'_, Integer>,
        b: View<'_, Integer>,
        run: &Run<'_>,
    ) -> Result<()> {
        if a.cols() == 0 {
            return Ok(());
        }
        let (product, bits) = (product::multiply_views(a, b, run)?, self.modulus.bits() as f64);
        let work = (c.rows() * c.cols()) as f64 * 2.0 * big_product(bits, bits);
        parallel::try_map(work, c.into_rows().zip(product.iter_rows()), |(row, subtrahend)| {
            for (x, y) in row.iter_mut().zip(subtrahend) {
                *x -= y;
                x.reduce(&self.modulus);
            }
            run.checkpoint()
        })
        .map(drop)
    }
}
