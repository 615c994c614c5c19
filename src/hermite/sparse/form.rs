//! The Hermite form of a sparse matrix, as the relations among the images of the unit vectors in the cokernel.
//!
//! The form fixes the order of the columns, which the reduction does not respect. But each unit pivot expresses its
//! column in the columns that are left, and so in a few generators. The relations among the generators go into an
//! [`Echelon`] first, and then the expression of each other column, from the last one back. That is `hcol` for any
//! group: a column changes the form only if the later ones do not generate its image.

use std::borrow::Borrow;
use std::collections::BTreeMap;

use super::echelon::Echelon;
use crate::context::{HermiteMethod, Run};
use crate::error::Result;
use crate::ffi::Integer;
use crate::hermite::dense::Job;
use crate::hermite::saturation;
use crate::matrix::SparseMatrix;
use crate::matrix::lists::{Row, row_bytes};
use crate::rank::LikelyProfile;
use crate::reduce::{Block, Goal, Logs, Reduction};
use crate::tuning::sparse::{GROWTH_SHARE, SPARSE_DENSITY, dense_cost, dense_method_bytes};

/// The lattice whose Hermite basis is wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Lattice {
    Rows,
    /// The integer vectors with a nonzero multiple in the row lattice.
    Saturation,
}

/// The nonzero rows of the form.
pub(crate) fn basis(a: &SparseMatrix, lattice: Lattice, run: &Run<'_>) -> Result<SparseMatrix> {
    let whole = Block::whole(a.clone());
    let reduction = Reduction::logged(&whole.matrix, Goal::Substitution, Logs::COLUMNS, run)?;
    let rows = of_reduced(&whole.matrix, reduction, lattice, None, run)?;
    Ok(SparseMatrix::from_lists(a.cols(), placed(rows, &whole, lattice).collect()))
}

/// The eliminations modulo a prime that the forms of some blocks took, each under the block's rows.
pub(super) type Profiles = BTreeMap<Vec<u32>, LikelyProfile>;

/// The same for a compact matrix, from its reduction by [`Goal::Substitution`] with the log of the columns.
pub(super) fn of_reduced(
    a: &SparseMatrix,
    reduction: impl Borrow<Reduction>,
    lattice: Lattice,
    profiles: Option<&mut Profiles>,
    run: &Run<'_>,
) -> Result<Vec<Row>> {
    match by_images(a, reduction, lattice, profiles, run)? {
        Some(rows) => Ok(rows),
        None => Ok(densely(a, lattice, false, run)?.0),
    }
}

/// `None` once it has taken as long as the dense method would, if there is room for that.
fn by_images(
    a: &SparseMatrix,
    held: impl Borrow<Reduction>,
    lattice: Lattice,
    mut profiles: Option<&mut Profiles>,
    run: &Run<'_>,
) -> Result<Option<Vec<Row>>> {
    let reduction = held.borrow();
    let mut images = Images { of_column: vec![None; a.cols()], relations: Echelon::new(a.cols()), bytes: 0.0 };
    for block in &reduction.blocks {
        let (rows, profile) = of_block(&block.matrix, lattice, profiles.is_some(), run)?;
        if let Some((profiles, profile)) = profiles.as_mut().zip(profile) {
            profiles.insert(block.rows.clone(), profile);
        }
        for mut row in placed(rows, block, lattice).rev() {
            let (col, pivot) = row.remove(0);
            images.relate(col, &pivot, &Integer::ONE, &row, run)?;
        }
    }
    let step = run.step("relations among the columns");
    let budget = dense_rival(a, run);
    for (done, (pivot, step)) in reduction.pivots.iter().zip(reduction.col_log.steps()).rev().enumerate() {
        let value = if lattice == Lattice::Rows { pivot.value.abs() } else { Integer::ONE };
        images.relate(pivot.col, &value, &value, &step.multiples, run)?;
        run.progress(done, 2 * a.cols())?;
        if images.relations.spent() > budget {
            return Ok(None);
        }
    }
    drop(held);
    let Images { of_column, mut relations, .. } = images;
    step.note(format_args!("{} generators", of_column.iter().filter(|image| image.is_none()).count()));
    for (col, image) in of_column.into_iter().enumerate().rev() {
        let Some(mut relation) = image else { continue };
        relation.push((col as u32, Integer::from(-1)));
        relations.insert(relation, run)?;
        run.progress(2 * a.cols() - col, 2 * a.cols())?;
        if relations.spent() > budget {
            return Ok(None);
        }
    }
    Ok(Some(relations.into_rows()))
}

/// The cokernel, on generators that are columns.
struct Images {
    /// Each column as a combination of the generators, or `None` for a generator.
    of_column: Vec<Option<Row>>,
    relations: Echelon,
    bytes: f64,
}

impl Images {
    /// Takes in the relation `pivot·e + factor·rest`, where `e` is the unit vector at a column that is in no relation yet.
    fn relate(&mut self, col: u32, pivot: &Integer, factor: &Integer, rest: &Row, run: &Run<'_>) -> Result<()> {
        let sum = &mut self.relations.sum;
        for (other, x) in rest {
            let x = x * factor;
            match &self.of_column[*other as usize] {
                Some(image) => sum.subtract(&x, image),
                None => *sum.at(*other) -= x,
            }
        }
        if !pivot.is_one() {
            return self.relations.insert(vec![(col, -pivot)], run);
        }
        let image = self.relations.take_reduced();
        self.bytes += row_bytes(&image);
        self.of_column[col as usize] = Some(image);
        run.reserve(self.bytes)
    }
}

/// The nonzero rows of a form, and perhaps the elimination that it took.
type Found = (Vec<Row>, Option<LikelyProfile>);

/// The form of a block. One that is still sparse has no units, and is tried in the order of its columns.
fn of_block(a: &SparseMatrix, lattice: Lattice, wants_profile: bool, run: &Run<'_>) -> Result<Found> {
    if lattice == Lattice::Rows && a.density() < SPARSE_DENSITY && run.options.hermite_method == HermiteMethod::Auto {
        let step = run.step("elimination in the order of the columns");
        let budget = GROWTH_SHARE * dense_rival(a, run);
        let mut waiting = a.lists(run)?;
        waiting.sort_by_key(|row| row[0].0);
        let mut form = Echelon::new(a.cols());
        while form.spent() <= budget {
            let Some(row) = waiting.pop() else { return Ok((form.into_rows(), None)) };
            form.insert(row, run)?;
            run.progress(a.rows() - waiting.len(), a.rows())?;
        }
        step.note("given up");
    }
    densely(a, lattice, wants_profile, run)
}

fn dense_rival(a: &SparseMatrix, run: &Run<'_>) -> f64 {
    run.reserve(dense_method_bytes(a.shape())).map_or(f64::INFINITY, |()| dense_cost(a.shape(), a.max_bits()))
}

fn densely(a: &SparseMatrix, lattice: Lattice, wants_profile: bool, run: &Run<'_>) -> Result<Found> {
    let a = a.densified(run)?;
    let mut job = if wants_profile { Job::keeping_profile(&a) } else { Job::new(&a, None) };
    let form = match lattice {
        Lattice::Rows => job.form(run)?,
        Lattice::Saturation => saturation::saturate(&a, run)?,
    };
    let places: Vec<u32> = (0..a.cols() as u32).collect();
    Ok((SparseMatrix::lists_of(&form, &places).take_while(|row| !row.is_empty()).collect(), job.into_profile()))
}

/// The rows of the form of a block's matrix, in the places and on the scale of the whole.
pub(super) fn placed(rows: Vec<Row>, block: &Block, lattice: Lattice) -> impl DoubleEndedIterator<Item = Row> {
    rows.into_iter().map(move |mut row| {
        for (col, x) in &mut row {
            *col = block.cols[*col as usize];
            if lattice == Lattice::Rows {
                *x *= &block.scale;
            }
        }
        row
    })
}
