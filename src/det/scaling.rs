//! The factors of a determinant that can be read off: a triangle's diagonal, and the gcd of each row and column.

use std::borrow::Cow;

use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::tasks::{self, Job, fields};
use crate::tuning::{GCD_PRODUCTS, big_product};

/// `(f, B)` with `det a = f·det B`, and no `B` if `f` is the determinant.
pub(super) fn strip<'a>(a: &'a IntMatrix, run: &Run<'_>) -> Result<(Integer, Option<Cow<'a, IntMatrix>>)> {
    let (n, zero) = (a.rows(), |part: &[Integer]| part.iter().all(Integer::is_zero));
    if (0..n).all(|i| zero(&a.row(i)[..i])) || (0..n).all(|i| zero(&a.row(i)[i + 1..])) {
        return Ok(((0..n).map(|i| &a[(i, i)]).product(), None));
    }
    let (mut b, mut factors) = (Cow::Borrowed(a), Vec::new());
    // A small matrix would not earn back the gcds of long entries.
    let multiples = if n > 30 || n > 12 && a.max_bits() <= 62 { ContentMultiples::of(a, run)? } else { Vec::new() };
    for (line, multiple) in multiples.iter().chain(&multiples).enumerate() {
        let places = (0..n).map(|k| if line < n { (line, k) } else { (k, line - n) });
        let gcd = multiple.clone().gcd_with_all(places.clone().map(|at| &b[at]));
        if gcd.is_zero() {
            return Ok((gcd, None));
        }
        if !gcd.is_one() {
            places.for_each(|at| b.to_mut()[at].divide_exactly(&gcd));
            factors.push(gcd);
        }
    }
    Ok((factors.into_iter().product(), Some(b)))
}

/// For each `i`, a multiple of the gcd of row `i` and of that of column `i`. It is usually short, and then one long gcd has
/// served both lines.
pub(crate) struct ContentMultiples {
    /// Row `i` has the entry on the diagonal, one beside it and one below.
    entries: IntMatrix,
}

fields!(ContentMultiples { entries });

impl ContentMultiples {
    fn of(a: &IntMatrix, run: &Run<'_>) -> Result<Vec<Integer>> {
        let n = a.rows();
        let entry = |i: usize, k: usize| a[[(i, i), (i, (i + 1) % n), ((i + 1) % n, i)][k]].clone();
        let (job, lines) = (Self { entries: IntMatrix::build(n, 3, entry) }, Vec::from_iter(0..n));
        tasks::share(&job, &lines, job.cost(&lines), run)
    }

    fn cost(&self, lines: &[usize]) -> f64 {
        let bits = lines.iter().map(|&i| self.entries[(i, 0)].bits() as f64);
        bits.map(|bits| GCD_PRODUCTS * big_product(bits, bits)).sum()
    }
}

impl Job for ContentMultiples {
    const NAME: &'static str = "multiples of contents";
    type Task = usize;
    type Done = Integer;

    fn run(&self, lines: &[usize], run: &Run<'_>) -> Result<Vec<Integer>> {
        parallel::try_map(self.cost(lines), lines, |&i| {
            let entries = self.entries.row(i);
            run.checkpoint().map(|()| entries[0].gcd(&(&entries[1] * &entries[2])))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::flint;
    use crate::testing::{random_matrix, rng, with_run};

    #[test]
    fn the_contents_of_rows_and_columns_are_found_whatever_is_near_the_diagonal() {
        let n = 31;
        let mut core = random_matrix(n, n, 70, &mut rng(1));
        (core[(3, 3)], core[(3, 4)], core[(7, 7)], core[(9, 8)]) = Default::default();
        let (row, col) = (|i: usize| Integer::from(i + 1).pow(20), |j: usize| Integer::from(2 * j + 1));
        let a = IntMatrix::build(n, n, |i, j| &core[(i, j)] * row(i) * col(j));
        let (factor, rest) = with_run(|run| strip(&a, run));
        assert!(factor == (0..n).map(|i| row(i) * col(i)).product::<Integer>() && *rest.unwrap() == core);
        assert_eq!(a.det().unwrap(), flint::det(&a));
    }
}
