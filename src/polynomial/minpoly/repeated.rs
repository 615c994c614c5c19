//! The minimal polynomial from the characteristic polynomial, which leaves only the repeated factors in doubt.

use crate::context::Run;
use crate::error::Result;
use crate::ffi::{Integer, polynomial};
use crate::polynomial::charpoly;
use crate::polynomial::guess::Guess;
use crate::polynomial::support::powers::{Nullities, Powers};
use crate::polynomial::support::{Operand, Sizes};

/// Write the characteristic polynomial as `s·h`, where `s` has the simple roots. Then `s·q` annihilates the matrix
/// if `q` divides `h` and `q(A)` has the rank `deg s`.
///
/// `degree` is a lower bound on the result's. `None` if `q(A)` would take longer than `budget`, or has another rank.
pub(super) fn minpoly(
    a: &Operand<'_>,
    sizes: Sizes,
    degree: usize,
    budget: f64,
    run: &Run<'_>,
) -> Result<Option<Vec<Integer>>> {
    let nullities = Nullities::default();
    let charpoly = charpoly::with_nullities(a, &nullities, run)?;
    let _step = run.step("repeated factors");
    let surplus = polynomial::gcd(&charpoly, &polynomial::derivative(&charpoly));
    let radical = polynomial::quotient(&charpoly, &surplus);
    // A symmetric matrix is diagonalizable.
    if surplus.len() == 1 || a.is_symmetric() {
        return Ok(Some(radical));
    }
    let simple = polynomial::quotient(&radical, &polynomial::gcd(&radical, &surplus));
    if Powers::cost(a, sizes, (degree + 1).saturating_sub(simple.len())) > budget {
        return Ok(None);
    }
    let q = Guess::new(a, sizes, &simple, run).next(run)?;
    let is_proved = annihilates(a, &polynomial::quotient(&charpoly, &simple), &q, &nullities, run)?;
    Ok(is_proved.then(|| polynomial::product(&simple, &q)))
}

/// Whether `q(A)` vanishes on the invariant subspace that belongs to `h`, a factor of the characteristic
/// polynomial that is coprime to its cofactor.
pub(super) fn annihilates(
    a: &Operand<'_>,
    h: &[Integer],
    q: &[Integer],
    nullities: &Nullities,
    run: &Run<'_>,
) -> Result<bool> {
    if polynomial::gcd(h, q) != q {
        return Ok(false);
    }
    Ok(nullities.of(a, q, run)? == h.len() - 1)
}
