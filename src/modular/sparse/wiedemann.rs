//! Wiedemann's algorithm (1986) over a prime field. A black box is a function `apply(x, y)` that sets `y = A·x`.
//! Where it comes with a `matrix`, that stands for it in a checkpoint.

use super::{BerlekampMassey, SparseRing};
use crate::context::{Rng, Run};
use crate::error::Result;
use crate::matrix::SparseMatrix;
use crate::tasks::{Encode, resumable};
use crate::tuning::sparse::{SCATTERED_ENTRY_COST, SETTLED_TERMS, WIEDEMANN_TRIES};

/// The monic generator of the sequence `uᵀ·Aⁱ·v`, constant term first.
///
/// It stops once `settled` terms have confirmed the result. With `usize::MAX` it takes all `2n` terms, and the
/// result then divides the minimal polynomial of `A`. Either way its degree is at most that polynomial's, and if
/// its degree is `n` it is the characteristic polynomial.
pub(crate) fn minimal_polynomial<R: SparseRing>(
    ring: &R,
    apply: impl Fn(&[R::Element], &mut [R::Element]),
    matrix: &dyn Encode,
    (u, v): (&[R::Element], &[R::Element]),
    settled: usize,
    run: &Run<'_>,
) -> Result<Vec<R::Element>> {
    let advance = |recurrence: &mut BerlekampMassey<'_, R>, x: &[R::Element], y: &mut [R::Element]| {
        recurrence.push(ring.dot(u, x));
        apply(x, y);
    };
    BerlekampMassey::generator(ring, &("powers", matrix, u), v, settled, advance, run)
}

/// [`minimal_polynomial`] with random projections, stopping early: most likely that of the black box itself.
pub(crate) fn likely_minimal_polynomial<R: SparseRing>(
    ring: &R,
    apply: impl Fn(&[R::Element], &mut [R::Element]),
    matrix: &dyn Encode,
    order: usize,
    rng: &mut Rng,
    run: &Run<'_>,
) -> Result<Vec<R::Element>> {
    let (u, v) = (ring.random_vector(order, false, rng), ring.random_vector(order, false, rng));
    minimal_polynomial(ring, apply, matrix, (&u, &v), SETTLED_TERMS, run)
}

/// `f(A)·v`, where `f` has these coefficients, constant term first.
pub(crate) fn evaluate<R: SparseRing>(
    ring: &R,
    apply: impl Fn(&[R::Element], &mut [R::Element]),
    matrix: &dyn Encode,
    coefficients: &[R::Element],
    v: &[R::Element],
    run: &Run<'_>,
) -> Result<Vec<R::Element>> {
    let least_work = ring.slowdown() * SCATTERED_ENTRY_COST * v.len() as f64 * coefficients.len() as f64;
    resumable(&("polynomial on a vector", matrix, ring, coefficients, v), least_work, run, |keeper, run| {
        let mut negated = v.to_vec();
        ring.scale(&mut negated, &ring.element(&(-1).into()));
        let mut y = vec![R::Element::default(); v.len()];
        let (done, mut x) = keeper.restore().unwrap_or_else(|| (0usize, y.clone()));
        for (step, coefficient) in coefficients.iter().rev().enumerate().skip(done) {
            if step > 0 {
                apply(&x, &mut y);
                std::mem::swap(&mut x, &mut y);
            }
            ring.sub_multiple(&mut x, coefficient, &negated);
            keeper.offer(&(step + 1, &x));
            run.checkpoint()?;
        }
        Ok(x)
    })
}

/// The determinant of a square matrix, from the characteristic polynomial of `D·A` for a random diagonal `D`.
/// It is proved. `None` if no `D` gave a generator of full degree, which is so for every matrix of nullity above 1.
pub(crate) fn determinant<R: SparseRing>(ring: &R, a: &SparseMatrix, run: &Run<'_>) -> Result<Option<R::Element>> {
    let _step = run.step("Wiedemann's determinant");
    let (n, matrix, rng) = (a.rows(), ring.black_box(a), &mut run.rng());
    for _ in 0..WIEDEMANN_TRIES {
        let diagonal = ring.random_vector(n, true, rng);
        let apply = |x: &[R::Element], y: &mut [R::Element]| {
            ring.apply(&matrix, x, y);
            ring.scale_each(y, &diagonal);
        };
        let generator = likely_minimal_polynomial(ring, apply, &("scaled rows", a, &diagonal), n, rng, run)?;
        if generator.len() == n + 1 {
            let sign = ring.element(&if n % 2 == 0 { 1 } else { -1 }.into());
            let scale = diagonal.iter().fold(sign, |product, d| ring.mul(&product, d));
            return Ok(ring.inverse(&scale).map(|inverse| ring.mul(&generator[0], &inverse)));
        } else if ring.is_zero(&generator[0]) {
            break;
        }
    }
    Ok(None)
}
