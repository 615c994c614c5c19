//! The inverse modulo a prime, left as a block elimination.
//!
//! With `A = [D E; F G]` and `S = G − F·D⁻¹·E`, the solution of `A·x = r` is `z = D⁻¹·r₁`, `x₂ = S⁻¹·(r₂ − F·z)` and
//! `x₁ = z − D⁻¹·E·x₂`. That streams as many entries as `A⁻¹` has, but three blocks take 0.41·n³ products to
//! prepare where `A⁻¹` takes n³, and the first `F` is as narrow as `A`.
//!
//! It is held as a list of steps on a vector, so it also gives the inverses of `Aᵀ` and of `[A 0; C I]`.

use std::ops::Range;
use std::sync::Arc;

use super::operator::Operator;
use crate::context::Run;
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, View, ViewMut};
use crate::matrix::{Grid, is_odd};
use crate::modular::triangular::{invert_lower, solve_upper};
use crate::modular::{Arithmetic, FloatRing, Pluq, Primes, invert, map_images_in};
use crate::simd::Entry;
use crate::simd::tile::WIDEST_STREAMED;
use crate::tuning::inverse_blocks;
use crate::tuning::lifting::inverse_cost;

/// The pivot rows and columns of a matrix, both ascending.
pub(super) type Pivots = (Vec<usize>, Vec<usize>);

/// A clone shares the entries.
#[derive(Clone)]
pub(crate) struct BlockInverse {
    ring: FloatRing,
    order: usize,
    pub(super) determinant: f64,
    steps: Vec<Step>,
}

/// A change to a vector `x`.
#[derive(Clone)]
enum Step {
    /// `x[part] = by·x[part]`.
    Multiply { part: Range<usize>, by: Arc<Operator> },
    /// `x[target] −= by·x[source]`. The two parts do not meet.
    Subtract { target: Range<usize>, source: Range<usize>, by: Arc<Operator> },
    /// Entry `i` becomes what entry `sources[i]` was. Any later entries stay.
    Permute { sources: Vec<usize> },
}

/// `D⁻¹`, `F` and `D⁻¹·E`, and the determinant of `D`.
struct Corner<'a, T> {
    inverse: View<'a, T>,
    below: View<'a, T>,
    beside: View<'a, T>,
    determinant: f64,
}

/// The order of `D`, which is 0 if the matrix is not to be split.
fn corner_order(order: usize, blocks: usize) -> usize {
    let at = (order / blocks + WIDEST_STREAMED / 2) / WIDEST_STREAMED * WIDEST_STREAMED;
    if blocks > 1 && at < order { at } else { 0 }
}

impl BlockInverse {
    /// The inverse modulo a prime that is known not to divide the determinant.
    pub(crate) fn modulo(a: &IntMatrix, prime: FloatRing, run: &Run<'_>) -> Result<Self> {
        let found = Self::modulo_each(a, &[prime], run)?.pop().filter(|((rows, _), _)| rows.len() == a.rows());
        found.map(|(_, inverse)| inverse).ok_or_else(|| Error::internal("an invertible matrix has no inverse"))
    }

    /// Eliminates the square matrix `a` modulo each prime. It returns the pivots, whose columns are the rank profile, and the
    /// inverse of the submatrix on them.
    pub(super) fn modulo_each(a: &IntMatrix, rings: &[FloatRing], run: &Run<'_>) -> Result<Vec<(Pivots, Self)>> {
        let (blocks, are_short) = (inverse_blocks(a.rows()), rings.iter().copied().all(Primes::is_short));
        let work = inverse_cost(a.rows(), are_short);
        if are_short {
            map_images_in(a.view(), rings, work, run, |ring, mut a| Self::new::<i16>(ring, a.view_mut(), blocks, run))
        } else {
            map_images_in(a.view(), rings, work, run, |ring, mut a| Self::new::<f64>(ring, a.view_mut(), blocks, run))
        }
    }

    /// The same for one image, which it spoils, in this many blocks while they are invertible.
    fn new<T: Entry>(ring: &FloatRing, a: ViewMut<'_, T>, blocks: usize, run: &Run<'_>) -> Result<(Pivots, Self)> {
        let at = Some(corner_order(a.rows(), blocks)).filter(|&at| at > 0).unwrap_or(a.rows());
        let mut inverse = Grid::copied(a.view().block(..at, ..at));
        let Some(determinant) = invert(ring, inverse.view_mut(), run)? else {
            drop(inverse);
            let pluq = Pluq::new(ring, Grid::copied_by_threads(a.view()), run)?;
            return Ok((pluq.pivots(), Self::of_factors(&Factors::new(ring, &pluq), blocks, run)?));
        };
        if at == a.rows() {
            return Ok((((0..at).collect(), (0..at).collect()), Self::whole(ring, inverse.view(), determinant)));
        }
        let [_, right, below, mut schur] = a.quarters(at);
        let (below, beside) = (below.view(), ring.product(inverse.view(), right.view(), run)?);
        ring.gemm(-1.0, below, beside.view(), 1.0, schur.reborrow(), run)?;
        let ((rows, cols), rest) = Self::new(ring, schur, blocks - 1, run)?;
        let corner = Corner { inverse: inverse.view(), below, beside: beside.view(), determinant };
        let inverse = if rows.len() == below.rows() {
            rest.after(corner)
        } else {
            let below = Grid::from_fn(rows.len(), at, |i, j| below[(rows[i], j)]);
            let beside = Grid::from_fn(at, cols.len(), |i, j| beside[(i, cols[j])]);
            rest.after(Corner { below: below.view(), beside: beside.view(), ..corner })
        };
        let with_corner = |later: Vec<usize>| (0..at).chain(later.into_iter().map(|i| at + i)).collect();
        Ok(((with_corner(rows), with_corner(cols)), inverse))
    }

    /// The inverse of a pivot block from its triangular factors, in this many blocks.
    pub(super) fn of_factors(factors: &Factors, blocks: usize, run: &Run<'_>) -> Result<Self> {
        let Factors { ring, triangles, pivot_inverses, row_places } = factors;
        let mut inverse = Self::of_triangles(ring, triangles.view(), pivot_inverses, blocks, run)?;
        if !row_places.is_sorted() {
            inverse.steps.insert(0, Step::Permute { sources: row_places.clone() });
        }
        if is_odd(row_places) {
            inverse.determinant = -inverse.determinant;
        }
        Ok(inverse)
    }

    /// With `L·U` in blocks, `D = L₁₁·U₁₁`, `F = L₂₁·U₁₁`, `D⁻¹·E = U₁₁⁻¹·U₁₂` and `S = L₂₂·U₂₂`.
    fn of_triangles(
        ring: &FloatRing,
        lu: View<'_, f64>,
        pivot_inverses: &[f64],
        blocks: usize,
        run: &Run<'_>,
    ) -> Result<Self> {
        let at = Some(corner_order(lu.rows(), blocks)).filter(|&at| at > 0).unwrap_or(lu.rows());
        let (leading, (own_inverses, later_inverses)) = (lu.block(..at, ..at), pivot_inverses.split_at(at));
        let determinant = (0..at).fold(1.0, |product, i| ring.mul(&product, &leading[(i, i)]));
        let mut inverse = invert_lower(ring, leading, run)?;
        solve_upper(ring, leading, own_inverses, inverse.view_mut(), run)?;
        if at == lu.rows() {
            return Ok(Self::whole(ring, inverse.view(), determinant));
        }
        let upper = Grid::from_fn(at, at, |i, j| if i <= j { leading[(i, j)] } else { 0.0 });
        let below = ring.product(lu.block(at.., ..at), upper.view(), run)?;
        let mut beside = Grid::copied(lu.block(..at, at..));
        solve_upper(ring, leading, own_inverses, beside.view_mut(), run)?;
        let rest = Self::of_triangles(ring, lu.block(at.., at..), later_inverses, blocks - 1, run)?;
        Ok(rest.after(Corner { inverse: inverse.view(), below: below.view(), beside: beside.view(), determinant }))
    }

    fn whole<T: Entry>(ring: &FloatRing, inverse: View<'_, T>, determinant: f64) -> Self {
        let order = inverse.rows();
        let multiply = || Step::Multiply { part: 0..order, by: Arc::new(Operator::new(*ring, inverse)) };
        Self { ring: *ring, order, determinant, steps: (order > 0).then(multiply).into_iter().collect() }
    }

    /// The inverse of the matrix that has this corner, and whose `S⁻¹` is `self`.
    fn after<T: Entry>(self, corner: Corner<'_, T>) -> Self {
        let (ring, at) = (self.ring, corner.inverse.rows());
        let mut inverse = Self::whole(&ring, corner.inverse, ring.mul(&corner.determinant, &self.determinant));
        inverse.order += self.order;
        if self.order > 0 {
            let [below, beside] = [corner.below, corner.beside].map(|block| Arc::new(Operator::new(ring, block)));
            inverse.steps.push(Step::Subtract { target: at..inverse.order, source: 0..at, by: below });
            inverse.steps.extend(self.steps.into_iter().map(|step| step.moved(at)));
            inverse.steps.push(Step::Subtract { target: 0..at, source: at..inverse.order, by: beside });
        }
        inverse
    }

    /// The inverse of `Aᵀ`.
    pub(super) fn transposed(&self) -> Self {
        Self { steps: self.steps.iter().rev().map(Step::transposed).collect(), ..*self }
    }

    /// The inverse of `[A 0; bottom I]`.
    pub(super) fn bordered(&self, bottom: &IntMatrix) -> Self {
        let mut inverse = self.clone();
        inverse.order += bottom.rows();
        if self.order.min(bottom.rows()) > 0 {
            let by = Arc::new(Operator::new(self.ring, self.ring.image(bottom.view()).view()));
            inverse.steps.push(Step::Subtract { target: self.order..inverse.order, source: 0..self.order, by });
        }
        inverse
    }

    pub(crate) fn ring(&self) -> FloatRing {
        self.ring
    }

    /// `out[v] = A⁻¹·vectors[v]`.
    pub(crate) fn apply(&self, vectors: View<'_, f64>, mut out: ViewMut<'_, f64>) {
        if let [Step::Multiply { part, by }] = &self.steps[..]
            && part.len() == self.order
        {
            return by.apply(vectors, out);
        }
        out.reborrow().into_rows().zip(vectors.iter_rows()).for_each(|(to, from)| to.copy_from_slice(from));
        self.apply_in_place(out);
    }

    pub(super) fn apply_in_place(&self, mut vectors: ViewMut<'_, f64>) {
        self.steps.iter().for_each(|step| step.apply(vectors.reborrow()));
    }
}

impl Step {
    fn apply(&self, x: ViewMut<'_, f64>) {
        match self {
            Self::Multiply { part, by } => {
                let part = x.block(.., part.clone());
                by.apply(Grid::copied(part.view()).view(), part);
            }
            Self::Subtract { target, source, by } if source.start < target.start => {
                let (before, rest) = x.split_cols(target.start);
                by.subtract(before.view().block(.., source.clone()), rest.block(.., ..target.len()));
            }
            Self::Subtract { target, source, by } => {
                let (before, rest) = x.split_cols(source.start);
                by.subtract(rest.view().block(.., ..source.len()), before.block(.., target.clone()));
            }
            Self::Permute { sources } => {
                for vector in x.into_rows() {
                    let old = vector.to_vec();
                    vector.iter_mut().zip(sources).for_each(|(to, &source)| *to = old[source]);
                }
            }
        }
    }

    /// The same step on the entries from `offset` on.
    fn moved(self, offset: usize) -> Self {
        let moved = |part: Range<usize>| part.start + offset..part.end + offset;
        match self {
            Self::Multiply { part, by } => Self::Multiply { part: moved(part), by },
            Self::Subtract { target, source, by } => {
                Self::Subtract { target: moved(target), source: moved(source), by }
            }
            Self::Permute { sources } => {
                Self::Permute { sources: (0..offset).chain(sources.into_iter().map(|i| offset + i)).collect() }
            }
        }
    }

    fn transposed(&self) -> Self {
        match self {
            Self::Multiply { part, by } => Self::Multiply { part: part.clone(), by: Arc::new(by.transposed()) },
            Self::Subtract { target, source, by } => {
                Self::Subtract { target: source.clone(), source: target.clone(), by: Arc::new(by.transposed()) }
            }
            Self::Permute { sources } => Self::Permute { sources: sorting_order(sources) },
        }
    }
}

/// The places of these distinct numbers, from the least to the greatest. Of a permutation, that is its inverse.
fn sorting_order(numbers: &[usize]) -> Vec<usize> {
    let mut places: Vec<usize> = (0..numbers.len()).collect();
    places.sort_unstable_by_key(|&place| numbers[place]);
    places
}

/// What an elimination modulo a prime knows of its pivot block.
pub(crate) struct Factors {
    pub(super) ring: FloatRing,
    /// `L` below the diagonal, and `U` on and above it.
    triangles: Grid<f64>,
    pivot_inverses: Vec<f64>,
    /// The row of the block that each row of `L·U` is.
    row_places: Vec<usize>,
}

impl Factors {
    pub(crate) fn new(ring: &FloatRing, pluq: &Pluq<'_, FloatRing>) -> Self {
        let rank = pluq.rank();
        Self {
            ring: *ring,
            triangles: Grid::copied_by_threads(pluq.factors().block(..rank, ..rank)),
            pivot_inverses: pluq.pivot_inverses().to_vec(),
            row_places: sorting_order(&sorting_order(&pluq.row_order()[..rank])),
        }
    }

    pub(super) fn order(&self) -> usize {
        self.triangles.rows()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::blas::Factor;
    use crate::ffi::{Integer, flint};
    use crate::modular::Ring;
    use crate::testing::{low_rank, random_matrix, rng, with_run};

    fn eliminate(a: &IntMatrix) -> (Pivots, BlockInverse) {
        let ring = Primes::descending().next().unwrap();
        with_run(|run| BlockInverse::new(&ring, ring.image(a.view()).view_mut(), 3, run))
    }

    fn assert_inverts(inverse: &BlockInverse, a: &IntMatrix) {
        let ring = inverse.ring();
        assert_eq!(ring.integer(&inverse.determinant), flint::det(a).modulo(&ring.modulus()));
        for count in [1, 3, 60] {
            let b = ring.image(random_matrix(count, a.rows(), 22, &mut rng(2)).view());
            let (mut x, mut residual, a) = (Grid::zeros(count, a.rows()), b.clone(), ring.image(a.view()));
            with_run(|run| {
                inverse.apply(b.view(), x.view_mut());
                ring.gemm(-1.0, x.view(), Factor::transposed(a.view()), 1.0, residual.view_mut(), run)
            });
            assert!(residual.data().iter().all(|&r| r == 0.0));
        }
    }

    /// Also for the transpose, and with a border.
    fn assert_serves(inverse: &BlockInverse, a: &IntMatrix) {
        let bottom = random_matrix(5, a.cols(), 70, &mut rng(4));
        let bordered = a.beside(&IntMatrix::zeroed(a.rows(), 5)).stacked(bottom.beside(&IntMatrix::unit(5)));
        assert_inverts(inverse, a);
        assert_inverts(&inverse.transposed(), &a.transpose());
        assert_inverts(&inverse.bordered(&bottom), &bordered);
        assert_inverts(&inverse.bordered(&bottom).transposed(), &bordered.transpose());
    }

    #[test]
    fn it_inverts_in_blocks_even_if_the_corner_is_singular() {
        for (n, bits, zero_corner) in [(100, 8, false), (131, 40, false), (100, 8, true), (20, 8, false)] {
            let mut a = random_matrix(n, n, bits, &mut rng(1));
            a.row_mut(0)[..if zero_corner { 40 } else { 0 }].fill(Integer::ZERO);
            let (_, inverse) = eliminate(&a);
            assert_eq!(inverse.steps.len() > 1, n >= 100);
            assert_serves(&inverse, &a);
        }
    }

    #[test]
    fn a_singular_matrix_gives_its_rank_profile_and_the_inverse_of_that_block() {
        for (rank, repeated) in [(90, 70), (90, 3), (64, 99), (32, 99), (50, 40), (10, 5)] {
            let mut a = low_rank(100, 100, rank, 8, &mut rng(3));
            (0..100).for_each(|i| a[(i, repeated)] = a[(i, 1)].clone());
            a.row_mut(repeated - 1).fill(Integer::ZERO);
            // A later row takes the first pivot.
            let a = a
                .select_rows(&[&[repeated - 1][..usize::from(repeated == 3)], &Vec::from_iter(0..100)].concat()[..100]);
            let ((rows, cols), inverse) = eliminate(&a);
            assert_eq!(cols, (0..100).filter(|&j| j != repeated).take(rank).collect::<Vec<_>>());
            assert_serves(&inverse, &a.select(&rows, &cols));
        }
    }

    #[test]
    fn the_factors_of_any_shape_give_the_inverse_of_the_pivot_block() {
        let ring = Primes::short_first().next().unwrap();
        for (shape, zeros) in [((100, 130), 1), ((140, 100), 2), ((100, 100), 37)] {
            let mut a = random_matrix(shape.0, shape.1, 8, &mut rng(5));
            (0..zeros).for_each(|i| a.row_mut(i)[..zeros].fill(Integer::ZERO));
            let pluq = with_run(|run| Pluq::new(&ring, ring.image(a.view()), run));
            let (rows, cols) = pluq.pivots();
            let inverse = with_run(|run| BlockInverse::of_factors(&Factors::new(&ring, &pluq), 3, run));
            assert_serves(&inverse, &a.select(&rows, &cols));
        }
    }
}
