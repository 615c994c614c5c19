//! Chooses a method for the characteristic polynomial over the integers.

use super::block_wiedemann::Blocks;
use super::guess::Guess;
use super::operand::{Operand, Sizes};
use super::traces::{self, Powers};
use super::{components, finite, remaindering, wiedemann};
use crate::context::{PolynomialMethod as Method, Run};
use crate::error::Result;
use crate::ffi::Integer;
use crate::modular::{Primes, map_images};
use crate::tuning::polynomial::{TRACES_MAX_ORDER, block_cost, elimination_cost};

pub(super) fn charpoly(a: &Operand<'_>, run: &Run<'_>) -> Result<Vec<Integer>> {
    let _step = run.step("characteristic polynomial");
    components::product(a, None, run, |block| of_block(block, run))
}

fn of_block(a: &Operand<'_>, run: &Run<'_>) -> Result<Vec<Integer>> {
    let (n, method) = (a.order(), run.options.polynomial_method);
    if n <= 1 || method == Method::Auto && n <= TRACES_MAX_ORDER {
        return traces::charpoly(a, run);
    }
    let sizes = a.sizes();
    if method == Method::Auto && has_low_degree(a, sizes, run)? {
        let f = Guess::new(a, &[Integer::ONE]).next(run)?;
        let powers = Powers::new(a, &f, run)?;
        if powers.value.nonzeros() == 0 {
            return traces::charpoly_by_recurrence(n, &f, &powers.traces, run);
        }
    }
    if finite::uses_blocks(n, sizes.norm_bits as u64, method)
        && let Some(charpoly) = by_blocks(a, sizes, run)?
    {
        return Ok(charpoly);
    }
    remaindering::reconstruct(n + 1, sizes.charpoly_bits, run, |rings| {
        a.map_images(rings, elimination_cost(n), run, |image| finite::charpoly_of_image(image, run).map(Some))
    })
}

/// Whether the minimal polynomial seems so short that exact powers beat elimination modulo each prime.
pub(super) fn has_low_degree(a: &Operand<'_>, sizes: Sizes, run: &Run<'_>) -> Result<bool> {
    let budget = elimination_cost(a.order()) * (1.0 + sizes.charpoly_bits / Primes::BITS);
    let mut degree = 0;
    while degree < a.order() / 4 && Powers::cost(a, sizes, degree + 1 + degree / 4) < budget {
        degree += 1 + degree / 4;
    }
    Ok(degree > 0 && wiedemann::seems_within(&a.image(&Primes::descending().next()?), degree, run)?)
}

/// If the blocks work modulo one prime, the minors that matter are nonzero, so they work modulo nearly all.
fn by_blocks(a: &Operand<'_>, sizes: Sizes, run: &Run<'_>) -> Result<Option<Vec<Integer>>> {
    let (step, n, probe) = (run.step("block Wiedemann"), a.order(), Primes::descending().next()?);
    let Some((blocks, _)) = finite::by_blocks(&a.image(&probe), a.stored(), run)? else {
        step.note("too many invariant factors");
        return Ok(None);
    };
    let sequence = {
        let _step = run.step("exact sequence");
        blocks.sequence(a, sizes.norm_bits, run)?
    };
    step.note(format_args!("width {}", sequence.cols()));
    let charpoly = remaindering::reconstruct(n + 1, sizes.charpoly_bits, run, |rings| {
        map_images(sequence.view(), rings, block_cost(n, sequence.cols()), run, |ring, terms| {
            if Blocks::suit(n, &ring.word().into()) { blocks.charpoly(ring, terms.view(), run) } else { Ok(None) }
        })
    });
    charpoly.map(Some)
}
