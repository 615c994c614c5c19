//! The exact product of integer matrices, on BLAS or by spectra wherever that pays.

use std::ops::Mul;

use super::{Basis, Primes, Remainders, spectra};
use crate::context::{Options, Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer, View, ViewMut};
use crate::matrix::{Exact, Grid, digits, power_of_two};
use crate::tuning::{
    BATCH_ENTRIES, DIRECT_PRODUCT_WORK, DOT_PRODUCT_ORDER, DOT_PRODUCT_TERM, DOT_PRODUCT_WORK, GEMM_TERM, big_product,
};

impl Mul for &IntMatrix {
    type Output = Result<IntMatrix>;

    fn mul(self, other: Self) -> Result<IntMatrix> {
        if self.cols() != other.rows() {
            return Err(Error::ShapeMismatch { operation: "multiply", left: self.shape(), right: other.shape() });
        }
        Ok(Run::execute(&Options::new(), self.words() + other.words(), |run| multiply(self, other, run))?.into_value())
    }
}

pub(crate) fn multiply(a: &IntMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<IntMatrix> {
    multiply_views(a.view(), b.view(), run)
}

pub(crate) fn multiply_views(a: View<'_, Integer>, b: View<'_, Integer>, run: &Run<'_>) -> Result<IntMatrix> {
    assert_eq!(a.cols(), b.rows(), "shapes do not match in a product");
    let (m, k, n) = (a.rows() as f64, a.cols() as f64, b.cols() as f64);
    let (bits_a, bits_b) = (a.max_bits(), b.max_bits());
    run.reserve(8.0 * m * n)?;
    if bits_a == 0 || bits_b == 0 {
        return Ok(IntMatrix::zeroed(a.rows(), b.cols()));
    }
    // A sum of k terms is longer than one term by at most this.
    let growth = u64::from(a.cols().next_power_of_two().ilog2());
    let bits = bits_a + bits_b + growth;
    if bits <= 53 && m * k * n >= 256.0 {
        run.reserve(16.0 * m * n + 8.0 * k * (m + n))?;
        let mut c = Grid::<f64>::zeros(a.rows(), b.cols());
        let exact = Exact::integers(power_of_two(bits_a as i64), power_of_two(bits_b as i64));
        exact.gemm(1.0, floats(a).view(), floats(b).view(), 0.0, c.view_mut(), run)?;
        return Ok(IntMatrix::from_storage(
            a.rows(),
            b.cols(),
            c.into_vec().into_iter().map(|x| (x as i64).into()).collect(),
        ));
    }
    let (mean_a, mean_b) = (a.longest_and_mean_bits().1, b.longest_and_mean_bits().1);
    run.reserve(m * n * (48.0 + (mean_a + mean_b) / 8.0))?;

    let classical = m * k * n * big_product(mean_a, mean_b);
    if classical < DIRECT_PRODUCT_WORK {
        return self::classical(a, b, classical, run);
    }
    let width = 53u64.saturating_sub(bits_a.min(bits_b) + growth);
    let (long_bits, long_entries) = if bits_a <= bits_b { (bits_b, k * n) } else { (bits_a, m * k) };
    let by_digits = 1e3 + long_bits as f64 / width as f64 * (GEMM_TERM * m * k * n + 2.0 * (long_entries + m * n));
    let primes = bits as f64 / Primes::BITS + 1.0;
    let conversion = |entries: f64, bits: u64| entries * (primes + bits as f64 / 22.0 * (1.0 + GEMM_TERM * primes));
    let by_residues = primes * (3e3 + GEMM_TERM * m * k * n)
        + conversion(m * k, bits_a)
        + conversion(k * n, bits_b)
        + 2.0 * conversion(m * n, bits);

    let least = classical.min(by_digits).min(by_residues);
    if let Some(plan) = spectra::Plan::against(least, (a.rows(), a.cols(), b.cols()), [bits_a, bits_b], run) {
        plan.multiply(a, b, run)
    } else if classical == least {
        self::classical(a, b, classical, run)
    } else if by_residues < by_digits {
        self::by_residues(a, b, bits, run)
    } else if bits_a <= bits_b {
        self::by_digits(floats(a).view(), b, width as u32, run)
    } else {
        let product =
            self::by_digits(Grid::transposed(floats(b).view()).view(), Grid::transposed(a).view(), width as u32, run)?;
        Ok(product.transpose())
    }
}

/// Entries of at most 53 bits, as floats.
pub(crate) fn floats(a: View<'_, Integer>) -> Grid<f64> {
    Grid::from_rows(a.rows(), a.cols(), |i, to| {
        if !digits::to_floats(a.row(i), to) {
            to.iter_mut().zip(a.row(i)).for_each(|(to, x)| *to = x.word() as f64);
        }
    })
}

fn classical(a: View<'_, Integer>, b: View<'_, Integer>, work: f64, run: &Run<'_>) -> Result<IntMatrix> {
    let mut c = IntMatrix::zeroed(a.rows(), b.cols());
    // A small product is bound by the calls, which dot products save.
    let is_bound_by_calls = work < DOT_PRODUCT_TERM * (a.rows() * a.cols() * b.cols()) as f64;
    if is_bound_by_calls && work < DOT_PRODUCT_WORK && a.rows().min(a.cols()) >= DOT_PRODUCT_ORDER {
        let columns =
            parallel::map(work, 0..b.cols(), |j| Vec::from_iter(Integer::dots(a, b.iter_rows().map(|row| &row[j]))));
        for (j, column) in columns.into_iter().enumerate() {
            column.into_iter().enumerate().for_each(|(i, x)| c[(i, j)] = x);
        }
        return run.checkpoint().map(|()| c);
    }
    parallel::try_map(work, c.view_mut().into_rows().zip(a.iter_rows()), |(sums, row)| {
        row.iter().zip(b.iter_rows()).filter(|(x, _)| !x.is_zero()).try_for_each(|(x, terms)| {
            sums.iter_mut().zip(terms).for_each(|(sum, y)| sum.add_mul(x, y));
            run.checkpoint()
        })
    })?;
    Ok(c)
}

/// Cuts `b` into digits of `width` bits, short enough for their product with `a` to be exact.
fn by_digits(a: View<'_, f64>, b: View<'_, Integer>, width: u32, run: &Run<'_>) -> Result<IntMatrix> {
    let places = b.max_bits().div_ceil(width.into()) as usize;
    let strip = (BATCH_ENTRIES / (places * a.rows().max(a.cols()))).max(256 / places).max(1);
    let mut c = IntMatrix::zeroed(a.rows(), b.cols());
    for first in (0..b.cols()).step_by(strip) {
        let cols = first..b.cols().min(first + strip);
        let (mut cut, mut sums) =
            (Grid::zeros(b.rows(), cols.len() * places), Grid::<f64>::zeros(a.rows(), cols.len() * places));
        parallel::for_each(
            2.0 * cut.data().len() as f64,
            cut.view_mut().into_rows().zip(b.iter_rows()),
            |(out, row)| {
                out.chunks_mut(places).zip(&row[cols.clone()]).for_each(|(out, x)| digits::split(x, width, 0, out));
            },
        );
        Exact::LONG.gemm(1.0, a, cut.view(), 0.0, sums.view_mut(), run)?;
        let rows = c.view_mut().block(.., cols).into_rows().zip(sums.view().iter_rows());
        parallel::for_each(2.0 * sums.data().len() as f64, rows, |(out, sums)| {
            let mut limbs = Vec::new();
            for (x, sums) in out.iter_mut().zip(sums.chunks(places)) {
                *x = digits::join(sums.iter().map(|&sum| sum as i64), width, &mut limbs);
            }
        });
    }
    Ok(c)
}

/// Multiplies modulo primes whose product passes four times `2^bits`, a bound on the result.
fn by_residues(a: View<'_, Integer>, b: View<'_, Integer>, bits: u64, run: &Run<'_>) -> Result<IntMatrix> {
    let (m, k, n) = (a.rows(), a.cols(), b.cols());
    let rings = Primes::descending().take_bits(bits as f64 + 2.0, &Integer::ONE)?;
    let batch = (32 * BATCH_ENTRIES / (m * k + k * n + m * n)).clamp(64, 1024).min(rings.len());
    run.reserve(8.0 * (batch * (m * k + k * n + m * n)) as f64 + (m * n) as f64 * bits as f64 / 8.0)?;
    let mut product = Remainders::new(if batch < rings.len() { m * n } else { 0 });
    for part in rings.chunks(batch) {
        let basis = Basis::new(part.to_vec());
        let (left, right, mut out) = (basis.residues(a, run)?, basis.residues(b, run)?, Grid::zeros(part.len(), m * n));
        let work = GEMM_TERM * (m * k * n * part.len()) as f64;
        parallel::try_map(work, out.view_mut().into_rows().enumerate(), |(i, out)| {
            let (a, b) = (View::new(left.row(i), m, k), View::new(right.row(i), k, n));
            part[i].gemm(1.0, a, b, 0.0, ViewMut::new(out, m, n), run)
        })?;
        if batch == rings.len() {
            return Ok(IntMatrix::from_storage(m, n, basis.integers(out.view(), run)?));
        }
        product.absorb(part, out.view(), run)?;
    }
    Ok(IntMatrix::from_storage(m, n, product.into_values()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::flint;
    use crate::testing::{EDGE_BITS, random_matrix, rng, with_run};

    #[test]
    fn every_route_agrees_with_flint() {
        let mut rng = rng(1);
        for (bits_a, bits_b) in EDGE_BITS.into_iter().chain([7000]).flat_map(|a| [1, 20, 62, 6000].map(|b| (a, b))) {
            let (a, b) = (random_matrix(9, 17, bits_a, &mut rng), random_matrix(17, 11, bits_b, &mut rng));
            let expected = flint::product(&a, &b);
            assert_eq!((&a * &b).unwrap(), expected);
            assert_eq!((&b.transpose() * &a.transpose()).unwrap(), expected.transpose());
            assert_eq!(with_run(|run| by_residues(a.view(), b.view(), bits_a + bits_b + 5, run)), expected);
            if bits_a < 48 {
                assert_eq!(
                    with_run(|run| by_digits(floats(a.view()).view(), b.view(), 48 - bits_a as u32, run)),
                    expected
                );
            }
        }
    }

    #[test]
    fn sums_that_fill_the_mantissa_stay_exact() {
        for bits in 22..28 {
            let a = IntMatrix::build(64, 64, |_, _| ((1i64 << bits) - 1).into());
            assert_eq!((&a * &a).unwrap(), flint::product(&a, &a));
        }
    }

    #[test]
    fn shapes_are_checked_and_may_be_empty() {
        let (a, b) = (IntMatrix::zeroed(2, 0), IntMatrix::zeroed(0, 3));
        assert_eq!((&a * &b).unwrap(), IntMatrix::zeroed(2, 3));
        assert!(matches!(&b * &a, Err(Error::ShapeMismatch { .. })));
    }
}
