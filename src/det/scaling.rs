//! The factors of a determinant that can be read off: a triangle's diagonal, and the gcd of each row and column.

use std::borrow::Cow;

use crate::ffi::{IntMatrix, Integer};

/// `(f, B)` with `det a = f·det B`, and no `B` if `f` is the determinant.
pub(super) fn strip(a: &IntMatrix) -> (Integer, Option<Cow<'_, IntMatrix>>) {
    let (n, zero) = (a.rows(), |part: &[Integer]| part.iter().all(Integer::is_zero));
    if (0..n).all(|i| zero(&a.row(i)[..i])) || (0..n).all(|i| zero(&a.row(i)[i + 1..])) {
        return ((0..n).map(|i| &a[(i, i)]).product(), None);
    }
    let (mut b, mut factors) = (Cow::Borrowed(a), Vec::new());
    // A gcd of long entries costs some fifty products, which a small matrix would not earn back.
    for line in 0..if n > 30 || n > 12 && a.max_bits() <= 62 { 2 * n } else { 0 } {
        let places = (0..n).map(|k| if line < n { (line, k) } else { (k, line - n) });
        let gcd = Integer::ZERO.gcd_with_all(places.clone().map(|at| &b[at]));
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
