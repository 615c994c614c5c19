//! What elimination asks of its numbers.

use std::fmt::Debug;

use crate::context::Run;
use crate::error::Result;
use crate::ffi::{Integer, View, ViewMut};
use crate::matrix::Grid;
use crate::tasks::{Decode, Encode};

/// The operations of blocked elimination. An element may have several forms, but zero has only the default one.
pub(crate) trait Arithmetic: Sync {
    type Element: Clone + Default + PartialEq + Debug + Send + Sync + Encode + Decode;

    /// Its kind and its modulus, or 0, as a checkpoint knows it.
    fn name(&self) -> (&'static str, Integer);

    /// The time of one multiply-add in a large product, in nanoseconds.
    fn term_cost(&self) -> f64;

    fn element(&self, x: &Integer) -> Self::Element;

    /// The place of an element that can be a pivot, and its inverse.
    fn pivot(&self, column: &[Self::Element]) -> Option<(usize, Self::Element)>;

    /// `row = factor·row`.
    fn scale(&self, row: &mut [Self::Element], factor: &Self::Element);

    /// `target -= Σ coefficients[k]·rows[k]`.
    fn sub_combination(
        &self,
        target: &mut [Self::Element],
        coefficients: &[Self::Element],
        rows: View<'_, Self::Element>,
    );

    /// `c -= a·b`, on all threads.
    fn sub_product(
        &self,
        c: ViewMut<'_, Self::Element>,
        a: View<'_, Self::Element>,
        b: View<'_, Self::Element>,
        run: &Run<'_>,
    ) -> Result<()>;

    fn is_zero(&self, x: &Self::Element) -> bool {
        *x == Self::Element::default()
    }

    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        let mut product = [a.clone()];
        self.scale(&mut product, b);
        let [product] = product;
        product
    }

    /// `target -= factor·source`.
    fn sub_multiple(&self, target: &mut [Self::Element], factor: &Self::Element, source: &[Self::Element]) {
        self.sub_combination(target, std::slice::from_ref(factor), View::new(source, 1, source.len()));
    }

    /// The image of an integer matrix.
    fn image(&self, a: View<'_, Integer>) -> Grid<Self::Element> {
        Grid::mapped(a, |x| self.element(x))
    }
}

/// The ring Z/m, for any `m ≥ 2`. Its pivots are its units.
pub(crate) trait Ring: Arithmetic {
    fn modulus(&self) -> Integer;

    /// The representative in `[0, m)`.
    fn integer(&self, x: &Self::Element) -> Integer;

    fn inverse(&self, x: &Self::Element) -> Option<Self::Element>;

    /// The place of the first element that is not a multiple of `divisor`, which divides `m`.
    fn first_not_divisible(&self, row: &[Self::Element], divisor: &Integer) -> Option<usize> {
        row.iter().position(|x| !divisor.divides(&self.integer(x)))
    }

    /// The place of the first unit, and its inverse.
    fn first_unit(&self, row: &[Self::Element]) -> Option<(usize, Self::Element)> {
        let mut at = row.iter().position(|x| !self.is_zero(x))?;
        loop {
            if let Some(inverse) = self.inverse(&row[at]) {
                return Some((at, inverse));
            }
            // No multiple of this zero divisor is a unit, and they are cheaper to skip than to invert.
            at += self.first_not_divisible(&row[at..], &self.integer(&row[at]).gcd(&self.modulus()))?;
        }
    }
}

/// Evaluates `$body` with `$ring` bound to the faster [`Ring`] for a modulus, which is an `&Integer` of at least 2.
macro_rules! with_ring {
    ($modulus:expr, |$ring:ident| $body:expr) => {{
        let modulus: &$crate::Integer = $modulus;
        match $crate::modular::FloatRing::try_new(modulus) {
            Some(ref $ring) => $body,
            None => {
                let $ring = &$crate::modular::BigRing::new(modulus.clone());
                $body
            }
        }
    }};
}
pub(crate) use with_ring;
