//! Chooses a proof for the minimal polynomial over the integers. Each shows that a monic `f` annihilates the
//! matrix, where one prime has shown that nothing of lower degree does.

use super::guess::{self, Guess};
use super::operand::{Operand, Sizes};
use super::traces::Powers;
use super::{annihilation, charpoly, repeated};
use crate::context::{PolynomialMethod as Method, Run};
use crate::error::Result;
use crate::ffi::Integer;
use crate::modular::Primes;
use crate::tuning::polynomial::{baby_steps, elimination_cost};

pub(super) fn minpoly(a: &Operand<'_>, run: &Run<'_>) -> Result<Vec<Integer>> {
    let (_step, n, sizes) = (run.step("minimal polynomial"), a.order(), a.sizes());
    let degree = guess::image(&a.image(&Primes::descending().next()?), run)?.len() - 1;
    if degree == n {
        return charpoly::charpoly(a, run);
    }
    let primes = 1.0 + sizes.charpoly_bits / Primes::BITS;
    // With a degree this near the order, there are few invariant factors and blocks give the characteristic polynomial.
    let is_nearly_full = (n - degree).pow(2) < n;
    let is_dear =
        !run.options.monte_carlo && costs(a, sizes, degree).iter().all(|&cost| cost > primes * elimination_cost(n));
    if run.options.polynomial_method == Method::Auto
        && (is_nearly_full || is_dear)
        && let Some(minpoly) = repeated::minpoly(a, sizes, degree, costs(a, sizes, degree)[1], run)?
    {
        return Ok(minpoly);
    }
    let one = [Integer::ONE];
    let mut guess = Guess::new(a, &one);
    loop {
        let f = guess.next(run)?;
        if annihilates(a, sizes, &f, run)? {
            return Ok(f);
        }
    }
}

/// The times of the proofs by exact powers and modulo primes.
fn costs(a: &Operand<'_>, sizes: Sizes, degree: usize) -> [f64; 2] {
    let (n, primes) = (a.order(), 2.0 + degree as f64 * sizes.norm_bits / Primes::BITS);
    [Powers::cost(a, sizes, degree), elimination_cost(n) + primes * baby_steps(n, degree + 1, n + 1 - degree.max(1)).1]
}

fn annihilates(a: &Operand<'_>, sizes: Sizes, f: &[Integer], run: &Run<'_>) -> Result<bool> {
    if run.options.monte_carlo
        && let Some(verdict) = annihilation::likely_holds(a, sizes, f, run)?
    {
        return Ok(verdict);
    }
    let [exact, modular] = costs(a, sizes, f.len() - 1);
    if modular < exact && run.reserve(64.0 * (a.order() as f64).powi(2)).is_ok() {
        annihilation::holds(a, sizes, f, run)
    } else {
        Ok(Powers::new(a, f, run)?.value.nonzeros() == 0)
    }
}
