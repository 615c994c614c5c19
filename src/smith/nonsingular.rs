//! The Smith form of a nonsingular matrix: projections for the largest factors, elimination modulo the least of those
//! for the rest, and the determinant as the proof.
//!
//! With two projections this is Wan's engineered algorithm (2005, algorithm 6). Wider ones take over the long factors,
//! as a Smith massager does (Birmpilis, Labahn and Storjohann), and leave a short, smooth modulus.

use super::certificate::{Candidate, complete, product_of};
use super::iliopoulos::{self, factors_modulo};
use super::largest::likely_orders;
use crate::certify::Residue;
use crate::context::{Run, SmithMethod};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::Norms;
use crate::projection::{Deflation, Strategy};
use crate::solve::{Guess, Solver};
use crate::tuning::smith::{
    PACKED_MODULUS, TRIANGULAR_PATIENCE, WIDENING_PATIENCE, next_width, orders_cost, trusted_orders,
};

/// The invariant factors, ascending, or `None` unless `a` is square, nonsingular and not empty.
pub(super) fn invariant_factors(a: &IntMatrix, run: &Run<'_>) -> Result<Option<Vec<Integer>>> {
    if a.rows() != a.cols() || a.rows() == 0 {
        return Ok(None);
    }
    let norms = Norms::of(a.view());
    let bit_cost = Solver::column_cost(a.rows(), &norms) / norms.hadamard_bits().max(1) as f64;
    let deflating = 2.0 * Solver::cost(a.rows(), &norms) + Residue::cost(a.rows(), &norms, norms.row_sum_bits);
    let Some(mut deflation) = Deflation::new(a, norms, Strategy::Full, run)? else { return Ok(None) };

    let (largest, modulus) = project(&mut deflation, a, bit_cost, run)?;
    let mut divisors = factors_modulo(a, &modulus, run)?;
    divisors.iter_mut().rev().zip(&largest).for_each(|(divisor, order)| *divisor = divisor.lcm(order));

    let evidence = &mut deflation.evidence;
    evidence.add_divisor(&product_of(&divisors));
    while evidence.tightening_cost().is_some_and(|cost| cost < evidence.closing_cost()) {
        evidence.tighten(run)?;
    }
    // The loop would find the same divisor again, which pays only if the bound is far above it.
    let determinant =
        if evidence.closing_cost() < deflating { evidence.close(run) } else { deflation.determinant(run) }?;
    drop(deflation);
    complete(a, Candidate::Divisors(divisors), &determinant.abs(), run).map(Some)
}

/// Divisors of the largest invariant factors, largest first, and a likely multiple of all the others.
fn project(
    deflation: &mut Deflation<'_>,
    a: &IntMatrix,
    bit_cost: f64,
    run: &Run<'_>,
) -> Result<(Vec<Integer>, Integer)> {
    let Guess { denominator, numerator_bits, proved } = deflation.guess(run)?;
    if deflation.evidence.cofactor(&denominator).seems_settled() {
        // One factor has nearly all of the determinant, as in a random matrix. The certificate will do the rest.
        let largest = if proved { denominator } else { deflation.project(1, run)?.denominator };
        return Ok((vec![largest], Integer::ONE));
    }
    // Elimination of a triangular matrix skips most products, so there the projections start as narrow as Wan's.
    let (n, narrow) = (a.rows(), run.options.smith_method == SmithMethod::Engineered || a.echelon_rank().is_some());
    let patience = if narrow { TRIANGULAR_PATIENCE } else { WIDENING_PATIENCE };
    let (bits, mut width, mut largest, mut modulus) = (denominator.bits(), 0, Vec::new(), denominator);
    loop {
        let next = if narrow && width == 0 { 2 } else { next_width(width, n) };
        let widening = next as f64 * bit_cost * numerator_bits as f64 + orders_cost(n, next, bits);
        let enough = match run.options.smith_method {
            SmithMethod::Engineered => width > 0,
            SmithMethod::Projection => width > 0 && modulus <= PACKED_MODULUS,
            _ => iliopoulos::cost((n, n), &modulus) <= patience * widening,
        };
        if enough {
            return Ok((largest, modulus));
        }
        (width, largest) = (next, likely_orders(&deflation.project(next, run)?, run)?);
        modulus = largest.get(trusted_orders(width) - 1).cloned().unwrap_or(Integer::ONE);
    }
}
