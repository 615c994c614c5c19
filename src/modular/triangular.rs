//! Triangular solves modulo `m`, recursive so that nearly all the work is matrix products.

use std::ops::Range;

use super::Arithmetic;
use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::{Integer, View, ViewMut};
use crate::matrix::Grid;
use crate::tuning::TRIANGULAR_LEAF;

/// Where a recursion splits `n > leaf` rows or columns: near the middle, at a multiple of the leaf.
pub(crate) fn halve(n: usize, leaf: usize) -> usize {
    (n / 2).next_multiple_of(leaf)
}

/// The time to eliminate a matrix of full rank.
pub(super) fn elimination_work<R: Arithmetic>(ring: &R, a: &Grid<R::Element>) -> f64 {
    let (short, long) = (a.rows().min(a.cols()) as f64, a.rows().max(a.cols()) as f64);
    ring.term_cost() * short * short * (long - short / 3.0) / 2.0
}

/// Gives each thread that the solve is worth its own columns of `b`.
fn by_columns<R: Arithmetic>(
    ring: &R,
    mut b: ViewMut<'_, R::Element>,
    solve: impl Fn(ViewMut<'_, R::Element>) -> Result<()> + Send + Sync,
) -> Result<()> {
    let work = ring.term_cost() * (b.rows() * (b.rows() / 2 + 16) * b.cols()) as f64;
    let threads = parallel::width(work).min(b.cols() / 32);
    let mut parts = Vec::new();
    for left in (2..=threads).rev() {
        let width = b.cols() / left;
        let (part, rest) = b.split_cols(width);
        parts.push(part);
        b = rest;
    }
    if parts.is_empty() { solve(b) } else { parallel::try_map(work, parts.into_iter().chain([b]), solve).map(drop) }
}

/// `b = L⁻¹·b`, where `L` has ones on its diagonal and is `l` below it.
pub(crate) fn solve_lower<R: Arithmetic>(
    ring: &R,
    l: View<'_, R::Element>,
    b: ViewMut<'_, R::Element>,
    run: &Run<'_>,
) -> Result<()> {
    solve_lower_with(ring, l, b, &|_, _| (), run)
}

/// As [`solve_lower`], but `finish(i, part)` may change each part of row `i` before the later rows use it.
pub(super) fn solve_lower_with<R: Arithmetic>(
    ring: &R,
    l: View<'_, R::Element>,
    b: ViewMut<'_, R::Element>,
    finish: &Finish<'_, R::Element>,
    run: &Run<'_>,
) -> Result<()> {
    by_columns(ring, b, |b| lower(ring, l, b, (0, finish), run))
}

type Finish<'a, T> = dyn Fn(usize, &mut [T]) + Sync + 'a;

fn lower<R: Arithmetic>(
    ring: &R,
    l: View<'_, R::Element>,
    mut b: ViewMut<'_, R::Element>,
    (first, finish): (usize, &Finish<'_, R::Element>),
    run: &Run<'_>,
) -> Result<()> {
    if b.rows() <= TRIANGULAR_LEAF {
        for i in 0..b.rows() {
            let (solved, mut rest) = b.reborrow().split_rows(i);
            ring.sub_combination(rest.row_mut(0), &l.row(i)[..i], solved.view());
            finish(first + i, rest.row_mut(0));
        }
        return Ok(());
    }
    let at = halve(b.rows(), TRIANGULAR_LEAF);
    let (mut top, mut bottom) = b.split_rows(at);
    lower(ring, l.block(..at, ..at), top.reborrow(), (first, finish), run)?;
    ring.sub_product(bottom.reborrow(), l.block(at.., ..at), top.view(), run)?;
    lower(ring, l.block(at.., at..), bottom, (first + at, finish), run)
}

/// `b = U⁻¹·b`, where `U` is `u` above its diagonal, and its diagonal has these inverses.
pub(crate) fn solve_upper<R: Arithmetic>(
    ring: &R,
    u: View<'_, R::Element>,
    inverses: &[R::Element],
    b: ViewMut<'_, R::Element>,
    run: &Run<'_>,
) -> Result<()> {
    by_columns(ring, b, |b| upper(ring, u, inverses, b, run))
}

fn upper<R: Arithmetic>(
    ring: &R,
    u: View<'_, R::Element>,
    inverses: &[R::Element],
    mut b: ViewMut<'_, R::Element>,
    run: &Run<'_>,
) -> Result<()> {
    if b.rows() <= TRIANGULAR_LEAF {
        for i in (0..b.rows()).rev() {
            let (mut rest, solved) = b.reborrow().split_rows(i + 1);
            ring.sub_combination(rest.row_mut(i), &u.row(i)[i + 1..], solved.view());
            ring.scale(rest.row_mut(i), &inverses[i]);
        }
        return Ok(());
    }
    let at = halve(b.rows(), TRIANGULAR_LEAF);
    let (mut top, mut bottom) = b.split_rows(at);
    upper(ring, u.block(at.., at..), &inverses[at..], bottom.reborrow(), run)?;
    ring.sub_product(top.reborrow(), u.block(..at, at..), bottom.view(), run)?;
    upper(ring, u.block(..at, ..at), &inverses[..at], top, run)
}

/// Cuts `0..n` into a few strips. Work on a triangle goes strip by strip, so as to skip most of its zeros.
pub(crate) fn strips(n: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    let width = n.div_ceil(8).next_multiple_of(32).max(32);
    (0..n).step_by(width).map(move |at| at..n.min(at + width))
}

fn identity<R: Arithmetic>(ring: &R, n: usize) -> Grid<R::Element> {
    let mut identity = Grid::zeros_to_fill(n, n);
    (0..n).for_each(|i| identity[(i, i)] = ring.element(&Integer::ONE));
    identity
}

/// `L⁻¹`, for `L` as in [`solve_lower`].
pub(crate) fn invert_lower<R: Arithmetic>(
    ring: &R,
    l: View<'_, R::Element>,
    run: &Run<'_>,
) -> Result<Grid<R::Element>> {
    let mut inverse = identity(ring, l.rows());
    for strip in strips(l.rows()) {
        let at = strip.start;
        solve_lower(ring, l.block(at.., at..), inverse.view_mut().block(at.., strip), run)?;
    }
    Ok(inverse)
}

/// `U⁻¹`, for `U` as in [`solve_upper`].
pub(crate) fn invert_upper<R: Arithmetic>(
    ring: &R,
    u: View<'_, R::Element>,
    inverses: &[R::Element],
    run: &Run<'_>,
) -> Result<Grid<R::Element>> {
    let mut inverse = identity(ring, u.rows());
    for strip in strips(u.rows()) {
        let end = strip.end;
        solve_upper(ring, u.block(..end, ..end), &inverses[..end], inverse.view_mut().block(..end, strip), run)?;
    }
    Ok(inverse)
}

/// Applies an elimination to further columns. `multipliers` is a unit lower trapezoid, whose square top
/// belongs to the pivot rows, and `target` has the same rows.
pub(crate) fn eliminate<R: Arithmetic>(
    ring: &R,
    multipliers: View<'_, R::Element>,
    target: ViewMut<'_, R::Element>,
    run: &Run<'_>,
) -> Result<()> {
    let pivots = multipliers.cols();
    let (mut top, bottom) = target.split_rows(pivots);
    solve_lower(ring, multipliers.block(..pivots, ..), top.reborrow(), run)?;
    ring.sub_product(bottom, multipliers.block(pivots.., ..), top.view(), run)
}

/// [`eliminate`] for one column, on a transposed panel: row `t` of `multipliers` belongs to the pivot at place `t`.
#[inline]
pub(crate) fn eliminate_column<R: Arithmetic>(ring: &R, multipliers: View<'_, R::Element>, column: &mut [R::Element]) {
    let pivots = multipliers.rows();
    for t in 1..pivots {
        let (solved, rest) = column.split_at_mut(t);
        ring.sub_combination(&mut rest[..1], solved, multipliers.block(..t, t..=t));
    }
    let (solved, rest) = column.split_at_mut(pivots);
    ring.sub_combination(rest, solved, multipliers.block(.., pivots..));
}
