//! Cramer's rule: up to order 3 by cofactors, which need no division, and for other small systems by Chinese remaindering.

use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Norms, RationalMatrix};
use crate::modular::lanes::{self, LANES};
use crate::modular::{Primes, Remainders, WideMinors, WidePrimes, may_use_wide_primes};
use crate::tuning::wide::{ADVANTAGE, MAX_SIDES};
use crate::tuning::{LANES_MAX_ORDER, conversion_cost, lane_cost, remaindering_cost};

pub(super) const MAX_ORDER: usize = 3;

/// Past twice the determinant and every numerator, which is a sum of minors of `A` times the entries of a column of `B`.
fn modulus_bits(norms: &Norms, b: &IntMatrix) -> u64 {
    norms.hadamard_bits() + b.max_bits() + Integer::from(b.rows()).bits() + 1
}

/// An estimate of the time of [`minors`], in nanoseconds, for the norms of `A`.
pub(crate) fn remaindering_time(norms: &Norms, b: &IntMatrix, run: &Run<'_>) -> f64 {
    time_in_floats(norms, b).min(wide_time(norms, b, run))
}

/// Whether it is faster than a lifting with this estimate.
pub(crate) fn beats_lifting(norms: &Norms, b: &IntMatrix, lifting: f64, run: &Run<'_>) -> bool {
    time_in_floats(norms, b) < lifting || wide_time(norms, b, run) < ADVANTAGE * lifting
}

fn wide_time(norms: &Norms, b: &IntMatrix, run: &Run<'_>) -> f64 {
    let applies = b.cols() <= MAX_SIDES && may_use_wide_primes(run);
    if applies { WideMinors::cost(norms, b, modulus_bits(norms, b), 1) } else { f64::INFINITY }
}

fn time_in_floats(norms: &Norms, b: &IntMatrix) -> f64 {
    let ((n, sides), primes) = (b.shape(), (modulus_bits(norms, b) as f64 / Primes::BITS) as usize + 1);
    // The primes must suffice, and the residues of the solution stay small.
    if n > LANES_MAX_ORDER || primes > 50_000 || sides > 2 * n {
        return f64::INFINITY;
    }
    let converting = conversion_cost(n * (n + sides), norms.mean_bits);
    primes.next_multiple_of(LANES) as f64 * lane_cost(n, sides)
        + primes as f64 * converting
        + remaindering_cost(1 + n * sides, primes)
}

/// `A⁻¹·B`, or `None` if `A` is singular or a prime is unlucky.
pub(super) fn by_remaindering(
    a: &IntMatrix,
    b: &IntMatrix,
    norms: &Norms,
    run: &Run<'_>,
) -> Result<Option<RationalMatrix>> {
    Ok(minors(a, b, norms, run)?.map(|(numerators, determinant)| RationalMatrix::new(numerators, determinant)))
}

/// `det A·A⁻¹·B` and `det A`, under the same conditions.
pub(crate) fn minors(
    a: &IntMatrix,
    b: &IntMatrix,
    norms: &Norms,
    run: &Run<'_>,
) -> Result<Option<(IntMatrix, Integer)>> {
    let _step = run.step("Cramer's rule by remaindering");
    let ((n, sides), bits) = (b.shape(), modulus_bits(norms, b));
    let (wide, in_floats) = (wide_time(norms, b, run), time_in_floats(norms, b));
    if wide.min(in_floats).is_infinite() {
        return Ok(None);
    }
    let mut minors = Remainders::new(1 + n * sides);
    if wide < in_floats {
        let Some(job) = WideMinors::new(a, b, run)? else { return Ok(None) };
        if !job.remainder(&mut minors, &mut WidePrimes::default(), bits, run)? {
            return Ok(None);
        }
    } else {
        let rings = Primes::descending().take_bits(bits as f64, &Integer::ONE)?;
        run.reserve(32.0 * (rings.len() * n * sides) as f64)?;
        let Some(residues) = lanes::cramer(a.beside(b).view(), &rings, run)? else { return Ok(None) };
        minors.absorb(&rings, residues.view(), run)?;
    }
    let mut minors = minors.into_values();
    let determinant = minors.remove(0);
    Ok((!determinant.is_zero()).then(|| (IntMatrix::from_storage(n, sides, minors), determinant)))
}

/// `A⁻¹·B` for matching shapes of order 2 or 3, or `None` if `A` is singular.
pub(super) fn by_cofactors(a: &IntMatrix, b: &IntMatrix) -> Option<RationalMatrix> {
    let nonzero = |x: Integer| (!x.is_zero()).then(|| (x, IntMatrix::zeroed(a.rows(), b.cols())));
    if a.rows() == 2 {
        let (first, second) = ([&a[(0, 0)], &a[(1, 0)]], [&a[(0, 1)], &a[(1, 1)]]);
        let (determinant, mut x) = nonzero(area(first, second))?;
        for v in 0..b.cols() {
            let side = [&b[(0, v)], &b[(1, v)]];
            (x[(0, v)], x[(1, v)]) = (area(side, second), area(first, side));
        }
        return Some(RationalMatrix::new(x, determinant));
    }
    let (first, second, third) = (column(a, 0), column(a, 1), column(a, 2));
    let normal = cross(second, third);
    let (determinant, mut x) = nonzero(dot(first, &normal))?;
    for v in 0..b.cols() {
        let (side, turned) = (column(b, v), cross(first, column(b, v)));
        (x[(0, v)], x[(1, v)], x[(2, v)]) = (dot(side, &normal), dot(third, &turned), -dot(second, &turned));
    }
    Some(RationalMatrix::new(x, determinant))
}

#[inline(always)]
fn column(a: &IntMatrix, j: usize) -> [&Integer; 3] {
    [&a[(0, j)], &a[(1, j)], &a[(2, j)]]
}

/// The determinant with these two columns.
#[inline(always)]
fn area(u: [&Integer; 2], v: [&Integer; 2]) -> Integer {
    Integer::difference_of_products([u[0], v[1]], [u[1], v[0]])
}

#[inline(always)]
fn cross(u: [&Integer; 3], v: [&Integer; 3]) -> [Integer; 3] {
    [area([u[1], u[2]], [v[1], v[2]]), area([u[2], u[0]], [v[2], v[0]]), area([u[0], u[1]], [v[0], v[1]])]
}

#[inline(always)]
fn dot(u: [&Integer; 3], v: &[Integer; 3]) -> Integer {
    let mut sum = u[0] * &v[0];
    sum.add_mul(u[1], &v[1]);
    sum.add_mul(u[2], &v[2]);
    sum
}
