//! Chooses a method for the characteristic or the minimal polynomial modulo a prime.

use super::annihilation::evaluate;
use super::block_wiedemann::Blocks;
use super::determinant::Lanes;
use super::field::{self, Flag};
use super::krylov::{Chain, Iterates};
use super::operand::{Image, Operand};
use super::wiedemann::{self, Annihilator};
use super::{components, keller_gehrig, lu_krylov};
use crate::context::{PolynomialMethod as Method, Run};
use crate::error::Result;
use crate::ffi::Integer;
use crate::modular::sparse::SparseRing;
use crate::tuning::polynomial::{FIRST_CHAIN_LENGTH, block_min_order, block_widths, elimination_cost};

pub(super) fn charpoly<R: Lanes>(ring: &R, a: &Operand<'_>, run: &Run<'_>) -> Result<Vec<Integer>> {
    let _step = run.step("characteristic polynomial modulo a prime");
    components::product(a, Some(&ring.modulus()), run, |block| Ok(field::lifted(ring, &of_block(ring, block, run)?)))
}

fn of_block<R: Lanes>(ring: &R, a: &Operand<'_>, run: &Run<'_>) -> Result<Vec<R::Element>> {
    let (n, method, image) = (a.order(), run.options.polynomial_method, a.image(ring));
    if uses_blocks(n, ring.modulus().bits(), method) && Blocks::suit(n, &ring.modulus()) {
        if let Some((_, charpoly)) = by_blocks(&image, a.stored(), run)? {
            return Ok(charpoly);
        }
    } else if method == Method::Auto && matches!(a, Operand::Sparse(_)) {
        let mut divisor = Annihilator::new(&image, run);
        (0..3).try_for_each(|_| divisor.take_random(run))?;
        if divisor.degree() == n {
            return Ok(divisor.polynomial);
        }
    }
    charpoly_of_image(&image, run)
}

pub(super) fn uses_blocks(order: usize, bits: u64, method: Method) -> bool {
    method == Method::Auto && order >= block_min_order(bits) || method == Method::BlockWiedemann && order > 0
}

/// The narrowest blocks that show the characteristic polynomial, and the polynomial.
pub(super) fn by_blocks<R: Lanes>(
    a: &Image<'_, R>,
    stored: usize,
    run: &Run<'_>,
) -> Result<Option<(Blocks, Vec<R::Element>)>> {
    for width in block_widths(a.order(), stored) {
        run.reserve(16.0 * field::element_bytes(a.ring) * (a.order() * width) as f64)?;
        let blocks = Blocks::new(a.order(), width, run);
        if let Some(charpoly) = blocks.charpoly(a.ring, blocks.sequence_mod(a, run)?.view(), run)? {
            return Ok(Some((blocks, charpoly)));
        }
    }
    Ok(None)
}

/// By the method that was forced, if it applies, and else by LU-Krylov.
pub(super) fn charpoly_of_image<R: SparseRing>(a: &Image<'_, R>, run: &Run<'_>) -> Result<Vec<R::Element>> {
    if run.options.polynomial_method == Method::Wiedemann {
        let generator = wiedemann::likely(a, run)?;
        if generator.len() > a.order() {
            return Ok(generator);
        }
    }
    Ok(flag(a, run)?.charpoly(a.ring))
}

fn iterates(run: &Run<'_>) -> Iterates {
    if run.options.polynomial_method == Method::Krylov { Iterates::Doubling } else { Iterates::OneByOne }
}

pub(super) fn flag<R: SparseRing>(a: &Image<'_, R>, run: &Run<'_>) -> Result<Flag<R::Element>> {
    match run.options.polynomial_method {
        Method::KellerGehrig => keller_gehrig::flag(a.ring, &*a.to_dense(run)?, run),
        _ => lu_krylov::flag(a.ring, &*a.to_dense(run)?, iterates(run), run),
    }
}

pub(super) fn minpoly<R: SparseRing>(ring: &R, a: &Operand<'_>, run: &Run<'_>) -> Result<Vec<Integer>> {
    let _step = run.step("minimal polynomial modulo a prime");
    let (n, method, image) = (a.order(), run.options.polynomial_method, a.image(ring));
    if method == Method::Wiedemann || method == Method::Auto && matches!(a, Operand::Sparse(_)) {
        let mut divisor = Annihilator::new(&image, run);
        (0..2).try_for_each(|_| divisor.take_random(run))?;
        let is_quick = (n * divisor.degree()) as f64 * a.apply_cost() < 3.0 * elimination_cost(n);
        let is_enough = divisor.degree() == n || run.options.monte_carlo;
        if method == Method::Wiedemann || is_quick || is_enough || run.reserve(64.0 * (n as f64).powi(2)).is_err() {
            return Ok(field::lifted(ring, &divisor.complete(run)?));
        }
    }
    Ok(field::lifted(ring, &minpoly_by_elimination(&image, run)?))
}

/// The least common multiple of the minimal polynomials of the generators.
pub(super) fn minpoly_by_elimination<R: SparseRing>(a: &Image<'_, R>, run: &Run<'_>) -> Result<Vec<R::Element>> {
    let (ring, n, Flag { factors, generators }) = (a.ring, a.order(), flag(a, run)?);
    let Some(mut minpoly) = factors.into_iter().next() else { return Ok(vec![field::constant(ring, 1)]) };
    let (dense, mut rng) = (a.to_dense(run)?, run.rng());
    // The generators that are left, times the polynomial so far.
    let mut rest = evaluate(ring, &dense, &minpoly, &field::columns(&generators[n..], n), run)?;
    while rest.data().iter().any(|x| !ring.is_zero(x)) {
        let mut w = vec![R::Element::default(); n];
        field::apply(ring, rest.view(), &ring.random_vector(rest.cols(), false, &mut rng), &mut w);
        let factor = Chain::new(ring, (dense.view(), &w), FIRST_CHAIN_LENGTH, iterates(run), run)?.polynomial;
        rest = evaluate(ring, &dense, &factor, &rest, run)?;
        minpoly = field::multiply(ring, &minpoly, &factor);
    }
    Ok(minpoly)
}
