//! The entries of a product from their residues and an estimate, as a list of tasks.

use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::tasks::{self, Job, SharedMatrix, fields};
use crate::tuning::{FEW_ROWS_ENTRY, big_product};

/// The integers with these residues that are nearest to `multiples·rows / 2^fraction_bits`.
///
/// A task is a row, and its result comes with the length of the largest distance from that estimate.
pub(crate) struct Completion<'a> {
    pub(super) residues: IntMatrix,
    pub(super) modulus: Integer,
    pub(super) multiples: SharedMatrix<'a>,
    pub(super) rows: SharedMatrix<'a>,
    pub(super) fraction_bits: u64,
}

impl Completion<'_> {
    /// All the rows, and the length of the largest distance.
    pub(super) fn complete(self, run: &Run<'_>) -> Result<(IntMatrix, u64)> {
        let (height, width) = self.residues.shape();
        let rows = tasks::map(&self, &Vec::from_iter(0..height), self.work(height), run)?;
        let error_bits = rows.iter().map(|(_, bits)| *bits).max().unwrap_or(0);
        let mut entries = self.residues.into_entries();
        entries.iter_mut().zip(rows.into_iter().flat_map(|(row, _)| row)).for_each(|(residue, x)| *residue = x);
        Ok((IntMatrix::from_storage(height, width, entries), error_bits))
    }

    fn work(&self, rows: usize) -> f64 {
        let bits = self.fraction_bits as f64;
        (rows * self.residues.cols()) as f64 * (FEW_ROWS_ENTRY + big_product(bits, bits))
    }

    fn row(&self, i: usize, run: &Run<'_>) -> Result<(Vec<Integer>, u64)> {
        let (mut row, mut error_bits) = (Vec::with_capacity(self.residues.cols()), 0);
        for (j, residue) in self.residues.row(i).iter().enumerate() {
            run.checkpoint()?;
            let mut sum = Integer::ZERO;
            self.multiples
                .row(i)
                .iter()
                .zip(self.rows.iter_rows())
                .for_each(|(multiple, x)| sum.add_mul(multiple, &x[j]));
            let estimate = sum.shifted_right(self.fraction_bits);
            let error = (residue - estimate.modulo(&self.modulus)).centred(&self.modulus);
            error_bits = error_bits.max(error.bits());
            row.push(estimate + error);
        }
        Ok((row, error_bits))
    }
}

fields!(Completion<'_> { residues, modulus, multiples, rows, fraction_bits });

impl Job for Completion<'_> {
    const NAME: &'static str = "rows of a product";
    type Task = usize;
    type Done = (Vec<Integer>, u64);

    fn run(&self, rows: &[usize], run: &Run<'_>) -> Result<Vec<Self::Done>> {
        run.reserve((rows.len() * self.residues.cols()) as f64 * (64.0 + self.fraction_bits as f64 / 8.0))?;
        parallel::try_map(self.work(rows.len()), rows, |&i| self.row(i, run))
    }
}
