//! The factors of a determinant that can be read off: a triangle's diagonal, and the gcd of each row and column.

use std::borrow::Cow;

use crate::context::parallel;
use crate::ffi::{IntMatrix, Integer};
use crate::tuning::{GCD_PRODUCTS, big_product};

/// `(f, B)` with `det a = f·det B`, and no `B` if `f` is the determinant.
pub(super) fn strip(a: &IntMatrix) -> (Integer, Option<Cow<'_, IntMatrix>>) {
    let (n, zero) = (a.rows(), |part: &[Integer]| part.iter().all(Integer::is_zero));
    if (0..n).all(|i| zero(&a.row(i)[..i])) || (0..n).all(|i| zero(&a.row(i)[i + 1..])) {
        return ((0..n).map(|i| &a[(i, i)]).product(), None);
    }
    let (mut b, mut factors) = (Cow::Borrowed(a), Vec::new());
    // A small matrix would not earn back the gcds of long entries.
    let multiples = if n > 30 || n > 12 && a.max_bits() <= 62 { content_multiples(a) } else { Vec::new() };
    for (line, multiple) in multiples.iter().chain(&multiples).enumerate() {
        let places = (0..n).map(|k| if line < n { (line, k) } else { (k, line - n) });
        let gcd = multiple.clone().gcd_with_all(places.clone().map(|at| &b[at]));
        if gcd.is_zero() {
            return (gcd, None);
        }
        if !gcd.is_one() {
            places.for_each(|at| b.to_mut()[at].divide_exactly(&gcd));
            factors.push(gcd);
        }
    }
    (factors.into_iter().product(), Some(b))
}

/// For each `i`, a multiple of the gcd of row `i` and of that of column `i`. It is usually short, and then one long gcd has
/// served both lines.
fn content_multiples(a: &IntMatrix) -> Vec<Integer> {
    let n = a.rows();
    let bits = (0..n).map(|i| a[(i, i)].bits() as f64);
    let work = bits.map(|bits| GCD_PRODUCTS * big_product(bits, bits)).sum();
    parallel::map(work, 0..n, |i| a[(i, i)].gcd(&(&a[(i, (i + 1) % n)] * &a[((i + 1) % n, i)])))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::flint;
    use crate::testing::{random_matrix, rng};

    #[test]
    fn the_contents_of_rows_and_columns_are_found_whatever_is_near_the_diagonal() {
        let n = 31;
        let mut core = random_matrix(n, n, 70, &mut rng(1));
        (core[(3, 3)], core[(3, 4)], core[(7, 7)], core[(9, 8)]) = Default::default();
        let (row, col) = (|i: usize| Integer::from(i + 1).pow(20), |j: usize| Integer::from(2 * j + 1));
        let a = IntMatrix::build(n, n, |i, j| &core[(i, j)] * row(i) * col(j));
        let (factor, rest) = strip(&a);
        assert!(factor == (0..n).map(|i| row(i) * col(i)).product::<Integer>() && *rest.unwrap() == core);
        assert_eq!(a.det().unwrap(), flint::det(&a));
    }
}
