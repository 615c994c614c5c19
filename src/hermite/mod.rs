//! Hermite forms, kernels, saturation and integer solutions.

pub(crate) mod elimination;
mod extended_gcd;
mod form;
mod kernel;
mod membership;
mod modular;
pub(crate) mod reduction;
mod saturation;
mod shapes;
mod solutions;
#[cfg(test)]
mod tests;

pub use extended_gcd::{ExtendedGcd, extended_gcd, extended_gcd_with};
pub use form::HermiteForm;

use crate::context::{HermiteMethod, Options, Outcome, Run, Transforms};
use crate::error::{Error, Result};
use crate::ffi::IntMatrix;
use crate::rank::likely_rank;
use crate::tuning::{
    ELIMINATION_LARGEST_ORDER, HAVAS_MAJEWSKI_MIN_ORDER, UNEVEN_MIN_BITS, UNEVEN_RATIO, WORD_ELIMINATION_SPARSITY,
    elimination_order, word_budget,
};

impl IntMatrix {
    /// The Hermite form, certified.
    ///
    /// ```
    /// use unimod::IntMatrix;
    ///
    /// let h = IntMatrix::from_rows([[2, 4, 4], [-6, 6, 12], [-4, 10, 16]])?.hermite_form()?;
    /// assert_eq!(*h.matrix(), IntMatrix::from_rows([[2, 4, 4], [0, 18, 24], [0, 0, 0]])?);
    /// assert_eq!(h.pivots(), [0, 1]);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn hermite_form(&self) -> Result<HermiteForm> {
        // Setting up a run would take longer than a tiny matrix does.
        if let Some(h) = elimination::at_once(self) {
            return Ok(HermiteForm::new(h, None, false));
        }
        self.hermite_form_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// As [`hermite_form`](Self::hermite_form), with a report, and with options that can ask for the
    /// [transform](Options::transforms) or the [column style](Options::column_style).
    ///
    /// ```
    /// use unimod::{IntMatrix, Options, Transforms};
    ///
    /// let a = IntMatrix::from_rows([[4, 6], [6, 9], [2, 5]])?;
    /// let h = a.hermite_form_with(&Options::new().transforms(Transforms::Reduced))?;
    /// assert_eq!((h.transform().unwrap() * &a)?, *h.matrix());
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn hermite_form_with(&self, options: &Options) -> Result<Outcome<HermiteForm>> {
        Run::execute(options, self.words(), |run| {
            let transposed = options.column_style.then(|| self.transpose());
            let (h, mut u) = choose(transposed.as_ref().unwrap_or(self), options.transforms != Transforms::None, run)?;
            if let Some(u) = u.as_mut().filter(|_| options.transforms == Transforms::Reduced) {
                reduction::reduce_transform(u, rank_of_form(&h), run)?;
            }
            Ok(HermiteForm::new(h, u, options.column_style))
        })
    }
}

pub(crate) fn hermite(a: &IntMatrix, run: &Run<'_>) -> Result<IntMatrix> {
    Ok(choose(a, false, run)?.0)
}

/// The form and an unreduced transform, whose rows past the rank are a basis of the left kernel.
pub(crate) fn hermite_with_transform(a: &IntMatrix, run: &Run<'_>) -> Result<(IntMatrix, IntMatrix)> {
    let (h, u) = choose(a, true, run)?;
    Ok((h, u.ok_or_else(|| Error::internal("no transform was made"))?))
}

/// The number of nonzero rows of a Hermite form.
pub(crate) fn rank_of_form(h: &IntMatrix) -> usize {
    h.iter_rows().take_while(|row| row.iter().any(|x| !x.is_zero())).count()
}

fn choose(a: &IntMatrix, with_transform: bool, run: &Run<'_>) -> Result<(IntMatrix, Option<IntMatrix>)> {
    match run.options.hermite_method {
        HermiteMethod::Auto => automatic(a, with_transform, run),
        HermiteMethod::Projection | HermiteMethod::Modular => shapes::hermite(a, with_transform, run),
        method => {
            let _step = run.step("integer elimination");
            elimination::hermite(a, method, with_transform, run)
        }
    }
}

fn automatic(a: &IntMatrix, with_transform: bool, run: &Run<'_>) -> Result<(IntMatrix, Option<IntMatrix>)> {
    if let Some(h) = (!with_transform).then(|| elimination::at_once(a)).flatten() {
        return Ok((h, None));
    }
    if let Some(method) = small_method(a, run)? {
        let _step = run.step("integer elimination");
        return elimination::hermite(a, method, with_transform, run);
    }
    if is_sparse_below_diagonal(a) {
        let step = run.step("integer elimination within a budget");
        match elimination::hermite_within(a, with_transform, word_budget(a.shape(), with_transform, a.max_bits()), run)?
        {
            Some(eliminated) => return Ok(eliminated),
            None => step.note("given up"),
        }
    }
    shapes::hermite(a, with_transform, run)
}

/// The elimination that beats projection, if the order or the rank is small enough for one.
fn small_method(a: &IntMatrix, run: &Run<'_>) -> Result<Option<HermiteMethod>> {
    let order = a.rows().min(a.cols());
    if order > ELIMINATION_LARGEST_ORDER {
        return Ok(None);
    }
    // Only the entries above the pivots are left to reduce, and this order does that once.
    if a.echelon_rank().is_some() {
        return Ok(Some(HermiteMethod::HavasMajewski));
    }
    let (longest, mean) = a.view().longest_and_mean_bits();
    let suits = |rank| rank <= elimination_order(a.shape(), rank, mean);
    let uneven = longest > UNEVEN_MIN_BITS && longest as f64 > UNEVEN_RATIO * mean;
    let method = if uneven || mean <= 1.0 && order > HAVAS_MAJEWSKI_MIN_ORDER {
        HermiteMethod::HavasMajewski
    } else {
        HermiteMethod::KannanBachem
    };
    Ok((suits(order) || suits(likely_rank(a, run)?)).then_some(method))
}

fn is_sparse_below_diagonal(a: &IntMatrix) -> bool {
    let below = a.iter_rows().enumerate().map(|(i, row)| &row[..i.min(row.len())]);
    let nonzero: usize = below.clone().map(|part| part.iter().filter(|x| !x.is_zero()).count()).sum();
    nonzero * WORD_ELIMINATION_SPARSITY <= below.map(<[_]>::len).sum::<usize>()
}
