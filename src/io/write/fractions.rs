//! Spelling long fractions on several ranks, since that takes about as long as it took to compute them.

use std::borrow::Cow;

use super::lines::Lines;
use super::syntax::Syntax;
use crate::context::{Run, parallel};
use crate::error::Result;
use crate::matrix::Fractions;
use crate::tasks::{self, Job, fields};
use crate::tuning::big_product;
use crate::tuning::tasks::{LEAST_SPELLED_BITS, SPELLED_BITS, SPELLING_PRODUCTS};
use crate::{Integer, RationalMatrix};

/// A task is a numerator. Its result is the digits that are left of it in lowest terms, and the factor that was cancelled.
/// The denominators are few, so rank 0 spells those.
pub(crate) struct Spelling<'a> {
    denominator: Cow<'a, Integer>,
}

fields!(Spelling<'_> { denominator });

impl Spelling<'_> {
    fn cost(&self, count: usize) -> f64 {
        let bits = self.denominator.bits() as f64;
        SPELLING_PRODUCTS * count as f64 * big_product(bits, bits)
    }
}

impl<'a> Job for Spelling<'a> {
    const NAME: &'static str = "spelling";
    type Task = Cow<'a, Integer>;
    type Done = (Vec<u8>, Integer);

    fn run(&self, numerators: &[Self::Task], run: &Run<'_>) -> Result<Vec<Self::Done>> {
        let fractions = Fractions::new(numerators.iter().map(|x| &**x), &self.denominator, || run.checkpoint())?;
        parallel::try_map(self.cost(numerators.len()), numerators, |numerator| {
            let mut digits = Vec::new();
            let common = fractions.push_numerator(numerator, &mut digits);
            run.checkpoint().map(|()| (digits, common))
        })
    }
}

/// Whether there are other ranks, and entries long enough to send them.
pub(super) fn is_shared(a: &RationalMatrix, run: &Run<'_>) -> bool {
    let job = Spelling { denominator: Cow::Borrowed(&a.denominator) };
    a.denominator.bits() >= LEAST_SPELLED_BITS
        && run.is_worth_moving(job.cost(a.numerators.rows() * a.numerators.cols()))
}

/// Writes a matrix that is not empty, a slab of rows at a time.
pub(super) fn write(a: &RationalMatrix, syntax: &Syntax, lines: &mut Lines<'_>) -> Result<()> {
    let (rows, cols) = a.numerators.shape();
    let job = Spelling { denominator: Cow::Borrowed(&a.denominator) };
    let denominators = Fractions::new([].into_iter(), &a.denominator, || Ok::<_, crate::Error>(()))?;
    let row_bits = cols as f64 * a.denominator.bits() as f64;
    let height = (SPELLED_BITS / row_bits).ceil() as usize;
    let slab = |top: usize| top..rows.min(top + height);
    let numerators = |top| slab(top).flat_map(|i| a.numerators.row(i)).map(Cow::Borrowed).collect();
    let (words_a_row, mut top) = (lines.words / rows, 0);
    tasks::in_order(&job, (0..rows).step_by(height).map(numerators), lines.options, |spelled| {
        lines.words = words_a_row * slab(top).len();
        syntax.write_slab(lines, slab(top), |i, j, text| {
            let (digits, common) = &spelled[(i - top) * cols + j];
            text.extend_from_slice(digits);
            denominators.push_denominator(common, text);
        })?;
        top += height;
        Ok(())
    })
}
