//! Reduces every shape and rank to the square nonsingular case.
//!
//! The Hermite form is fixed by its pivot columns, which are the column rank profile: the other columns depend on
//! those in the same way as they do in `A`. And the form of a tall `[A₁; A₂]` is the leading block of the form of the
//! nonsingular `[A₁ 0; A₂ I]`.

mod completion;
mod few_rows;

pub(crate) use completion::Completion;
use few_rows::Product;
use rand::RngExt;

use super::border::Bordered;
use super::elimination::Eliminated;
use crate::context::{HermiteMethod, Run, parallel};
use crate::det::dense::det;
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Norms, RationalMatrix, Triangular};
use crate::modular::{Primes, modular_hermite, multiply};
use crate::projection::{Deflation, Strategy};
use crate::rank::LikelyProfile;
use crate::solve::{Known, Nonsingular, PivotBlock, Singular, Solver, complement};
use crate::tuning::{TALL_EXTRA_ROWS, big_product, block_inverse_is_cheaper};

/// The form of a square matrix where that needs no solver, with `None` inside if it is singular.
fn without_solver(a: &IntMatrix, norms: &Norms, run: &Run<'_>) -> Result<Option<Option<Triangular>>> {
    if a.rows() == 0 {
        return Ok(Some(Some(Triangular::identity(0))));
    }
    let method = run.options.hermite_method;
    if method == HermiteMethod::Modular {
        // The lattice contains its determinant times every vector.
        let determinant = det(a, run)?.abs();
        let _step = run.step("modular Hermite form");
        return (!determinant.is_zero()).then(|| modular_hermite(a.view(), &determinant, run)).transpose().map(Some);
    }
    if method != HermiteMethod::Auto {
        return Ok(None);
    }
    let bordered = Bordered::new(a);
    if !block_inverse_is_cheaper(bordered.block_order(), a.rows()) {
        return Ok(Deflation::hermite_by_cramer(a, norms, run)?.map(Some));
    }
    match bordered.hermite(run) {
        Err(Error::Singular { .. }) => Ok(Some(None)),
        form => Ok(Some(Some(form?))),
    }
}

/// What the first look at a square matrix gives.
enum Square {
    /// The form, and a transform if that was asked for.
    Nonsingular(Eliminated),
    /// With the proof, if the rank can start from that.
    Singular(Option<Box<Singular>>),
}

fn square(a: &IntMatrix, with_transform: bool, run: &Run<'_>) -> Result<Square> {
    let norms = Norms::of(a.view());
    let (form, known) = match without_solver(a, &norms, run)? {
        Some(None) => return Ok(Square::Singular(None)),
        Some(Some(form)) => (form, with_transform.then(|| Primes::descending().next().map(Known::Prime)).transpose()?),
        None => {
            let solver = match Solver::or_singular(a, &norms, run)? {
                Ok(solver) => solver,
                Err(singular) => return Ok(Square::Singular(Some(Box::new(singular)))),
            };
            let known = with_transform.then(|| solver.known());
            (Deflation::with_solver(a, norms, solver, Strategy::Full, run)?.hermite(run)?, known)
        }
    };
    let no_rows = IntMatrix::zeroed(0, a.cols());
    let u = known.map(|known| transform(&mut Nonsingular::new(a.clone(), known), &no_rows, &form, run)).transpose()?;
    Ok(Square::Nonsingular((form.into_dense(a.rows()), u)))
}

/// The form of `[top 0; bottom I]`.
fn bordered(top: &mut Nonsingular, bottom: &IntMatrix, run: &Run<'_>) -> Result<Triangular> {
    let mut whole = (bottom.rows() > 0).then(|| top.bordered(bottom, run)).transpose()?;
    let a = whole.as_mut().unwrap_or(top);
    if let Some(form) = without_solver(a.matrix(), &Norms::of(a.matrix().view()), run)? {
        return form.ok_or_else(|| Error::internal("the pivot block is singular"));
    }
    let (norms, solver) = a.take_solver(run)?;
    Deflation::with_solver(a.matrix(), norms, solver, Strategy::Full, run)?.hermite(run)
}

/// The form of `[top; bottom]`. A few random combinations of the bottom rows usually span all that they add, and
/// checking that every one of them lies in the lattice proves it. Each failure takes four times as many, and in
/// the end the rows themselves.
fn tall(top: &mut Nonsingular, bottom: &IntMatrix, run: &Run<'_>) -> Result<Triangular> {
    let (mut extra, mut rng) = (TALL_EXTRA_ROWS, run.rng());
    while 2 * extra < bottom.rows() {
        let weights = IntMatrix::build(extra, bottom.rows(), |_, _| rng.random_range(-1..=1).into());
        let form = bordered(top, &multiply(&weights, bottom, run)?, run)?.leading(bottom.cols());
        if contains(&form, bottom, run)? {
            return Ok(form);
        }
        extra *= 4;
    }
    Ok(bordered(top, bottom, run)?.leading(bottom.cols()))
}

/// Whether every row of `vectors` lies in the lattice of `form`.
pub(super) fn contains(form: &Triangular, vectors: &IntMatrix, run: &Run<'_>) -> Result<bool> {
    let (_step, columns) = (run.step("membership check"), form.columns());
    let trivial = complement(columns, form.order());
    let explained = multiply(&vectors.select_cols(&trivial), &form.entries().select_rows(&trivial), run)?;
    let mut rest = (&vectors.select_cols(columns) - &explained)?;
    let work = 2.0 * (rest.words() * columns.len()) as f64;
    let members = parallel::try_map(work, rest.view_mut().into_rows(), |row| {
        for (c, &j) in columns.iter().enumerate() {
            let (pivot_row, quotient) = (&form.entries().row(j)[c..], row[c].div_floor(&form.entries()[(j, c)]));
            row[c..].iter_mut().zip(pivot_row).for_each(|(x, y)| x.sub_mul(&quotient, y));
        }
        run.checkpoint().map(|()| row.iter().all(Integer::is_zero))
    })?;
    Ok(!members.contains(&false))
}

/// The whole form from that of the block's columns, if a few rows give it cheaply. That proves them to be the rank profile.
fn by_few_rows(a: &IntMatrix, form: &Triangular, block: &mut PivotBlock, run: &Run<'_>) -> Result<Option<IntMatrix>> {
    let (other_rows, other_cols) = (complement(&block.rows, a.rows()), complement(&block.cols, a.cols()));
    if other_cols.is_empty() {
        return Ok(None);
    }
    let (right, bottom) = (a.select(&block.rows, &other_cols), IntMatrix::zeroed(0, block.order()));
    let surplus = [&block.cols, &other_cols].map(|cols| a.select(&other_rows, cols));
    let product = Product { form, top: block.of(a), bottom: &bottom, right: &right, surplus: Some(surplus.each_ref()) };
    let Some(others) = product.if_cheaper(run)?.filter(|others| block.is_echelon(others, &other_cols)) else {
        return Ok(None);
    };
    let mut h = IntMatrix::zeroed(a.rows(), a.cols());
    place_columns(form.clone().into_dense(block.order()), &block.cols, &mut h);
    place_columns(others, &other_cols, &mut h);
    Ok(Some(h))
}

/// `form·[I X]`, which must be integral, with the columns of `I` at `pivots` and zero rows up to `rows`.
pub(super) fn spread(
    form: Triangular,
    pivots: &[usize],
    x: RationalMatrix,
    rows: usize,
    run: &Run<'_>,
) -> Result<IntMatrix> {
    let RationalMatrix { mut numerators, denominator } = x;
    let cols = pivots.len() + numerators.cols();
    let _step = run.step("other columns");
    form.apply(&mut numerators, run)?;
    let work = (numerators.rows() * numerators.cols()) as f64
        * big_product(denominator.bits() as f64, denominator.bits() as f64);
    parallel::try_map(work, numerators.view_mut().into_rows(), |row| {
        row.iter_mut().for_each(|x| x.divide_exactly(&denominator));
        run.checkpoint()
    })?;
    let mut h = IntMatrix::zeroed(rows, cols);
    place_columns(form.into_dense(pivots.len()), pivots, &mut h);
    place_columns(numerators, &complement(pivots, cols), &mut h);
    Ok(h)
}

/// Moves the columns of `part` to these places in the first rows of `whole`.
pub(super) fn place_columns(mut part: IntMatrix, places: &[usize], whole: &mut IntMatrix) {
    for (i, row) in part.view_mut().into_rows().enumerate() {
        places.iter().zip(row).for_each(|(&j, x)| whole[(i, j)] = std::mem::take(x));
    }
}

/// The first columns of `form·[top 0; bottom I]⁻¹`, which is integral. Its other columns are those of `form`.
pub(super) fn transform(
    top: &mut Nonsingular,
    bottom: &IntMatrix,
    form: &Triangular,
    run: &Run<'_>,
) -> Result<IntMatrix> {
    let _step = run.step("transform");
    if let Some(u) =
        (Product { form, top, bottom, right: &IntMatrix::unit(bottom.cols()), surplus: None }).if_cheaper(run)?
    {
        return Ok(u);
    }
    let mut images = IntMatrix::unit(bottom.cols()).stacked(-bottom);
    form.apply(&mut images, run)?;
    let u = top.transposed(run)?.solve(&images.into_transpose(), run)?;
    if u.denominator.is_one() {
        Ok(u.numerators.into_transpose())
    } else {
        Err(Error::internal("the transform is not integral"))
    }
}

/// How far one elimination of a matrix leads.
pub(super) enum Start {
    /// The form, and on request a transform.
    Done(Eliminated),
    /// For [`from_profile`].
    Profile(Box<LikelyProfile>),
}

/// A square matrix is first taken to be nonsingular.
pub(super) fn start(a: &IntMatrix, with_transform: bool, run: &Run<'_>) -> Result<Start> {
    Ok(match if a.rows() == a.cols() { square(a, with_transform, run)? } else { Square::Singular(None) } {
        Square::Nonsingular(found) => Start::Done(found),
        Square::Singular(Some(singular)) => Start::Profile(LikelyProfile::of_singular(*singular).into()),
        Square::Singular(None) => Start::Profile(LikelyProfile::new(a, run)?.into()),
    })
}

/// The form, on request a transform whose last rows are a basis of the left kernel, and the block of the true profile.
pub(super) fn from_profile(
    a: &IntMatrix,
    mut likely: LikelyProfile,
    with_transform: bool,
    run: &Run<'_>,
) -> Result<(Eliminated, LikelyProfile)> {
    let mut columns = PivotColumns::new(a, likely.block(), with_transform, run)?;
    if let Some(h) = by_few_rows(a, &columns.form(), likely.block(), run)? {
        return Ok(((h, columns.transform(likely.block().of(a), run)?), likely));
    }
    let mut profile = likely.certified(a, run)?;
    if (profile.rows(), profile.cols()) != (&columns.rows, &columns.cols) {
        columns = PivotColumns::new(a, profile.block(), with_transform, run)?;
    }
    let dependencies = profile.dependencies(a, run)?;
    let h = spread(columns.form(), &columns.cols, dependencies, a.rows(), run)?;
    let u = columns.transform(profile.block().of(a), run)?;
    Ok(((h, u), LikelyProfile::of_block(profile.into_block())))
}

/// The Hermite form of the columns of a nonsingular block.
struct PivotColumns {
    rows: Vec<usize>,
    cols: Vec<usize>,
    /// The other rows, on those columns.
    bottom: IntMatrix,
    /// For a transform, it is that of `[top 0; bottom I]`.
    form: Triangular,
    with_transform: bool,
}

impl PivotColumns {
    fn new(a: &IntMatrix, block: &mut PivotBlock, with_transform: bool, run: &Run<'_>) -> Result<Self> {
        let bottom = a.select(&complement(&block.rows, a.rows()), &block.cols);
        let form = if with_transform { bordered } else { tall }(block.of(a), &bottom, run)?;
        Ok(Self { rows: block.rows.clone(), cols: block.cols.clone(), bottom, form, with_transform })
    }

    fn form(&self) -> Triangular {
        self.form.clone().leading(self.cols.len())
    }

    /// The transform, if one is wanted. `top` is the block.
    fn transform(self, top: &mut Nonsingular, run: &Run<'_>) -> Result<Option<IntMatrix>> {
        if !self.with_transform {
            return Ok(None);
        }
        let order = self.form.order();
        let mut u = IntMatrix::zeroed(order, order);
        place_columns(transform(top, &self.bottom, &self.form, run)?, &self.rows, &mut u);
        let last_columns = IntMatrix::from_view(self.form.into_dense(order).view().block(.., self.rows.len()..));
        place_columns(last_columns, &complement(&self.rows, order), &mut u);
        Ok(Some(u))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::context::Options;
    use crate::ffi::flint;
    use crate::modular::Ring;
    use crate::testing::{low_rank, random_matrix, rng, with_run};

    pub(super) fn nonsingular(a: &IntMatrix) -> Nonsingular {
        Nonsingular::new(a.clone(), Known::Prime(Primes::descending().next().unwrap()))
    }

    #[test]
    fn a_few_rows_prove_the_rank_unless_the_prime_has_hidden_a_pivot_or_its_place() {
        let (rank, rng) = (70, &mut rng(2));
        let unlucky = Primes::short_first().next().unwrap().modulus() * Primes::descending().next().unwrap().modulus();
        let a = low_rank(90, 200, rank, 5, rng);
        let (mut higher, mut earlier) = (a.clone(), a.clone());
        higher[(89, 199)] += &unlucky;
        (0..90).for_each(|i| earlier[(i, 1)] = &a[(i, 0)] + &a[(i, 1)] * &unlucky);
        for (a, rank, is_lucky) in [(a, rank, true), (higher, rank + 1, false), (earlier, rank, false)] {
            let form = a.hermite_form_with(&Options::new()).unwrap();
            assert_eq!(form.pivots()[..70], Vec::from_iter(0..70));
            assert_eq!(form.pivots().len(), rank);
            assert!(a.lattice_contains(form.matrix()).unwrap() && form.matrix().lattice_contains(&a).unwrap());
            let has_step = |name| form.report().steps().iter().any(|step| step.name() == name);
            assert!(
                has_step("product from a few exact rows") && has_step("other columns") != is_lucky,
                "{}",
                form.report()
            );
        }
    }

    #[test]
    fn too_few_combinations_are_rejected_and_more_are_taken() {
        // The bottom rows need one generator a column, more than the first compression has.
        let (n, mut rng) = (TALL_EXTRA_ROWS + 6, rng(1));
        let (top, bottom) =
            (&IntMatrix::unit(n) * &Integer::from(6), &random_matrix(10 * n, n, 4, &mut rng) * &Integer::from(2));
        with_run(|run| {
            let mut block = nonsingular(&top);
            assert!(!contains(&tall(&mut block, &IntMatrix::zeroed(0, n), run)?, &bottom, run)?);
            assert_eq!(
                tall(&mut block, &bottom, run)?.into_dense(11 * n),
                flint::hnf(&top.clone().stacked(bottom.clone()))
            );
            Ok(())
        });
    }
}
