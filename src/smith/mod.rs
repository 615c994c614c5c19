//! The Smith form. This file only chooses a method.

mod certificate;
mod compression;
mod conditioner;
mod deficient;
pub(crate) mod diagonal;
mod entries;
mod form;
mod generators;
mod gram;
mod iliopoulos;
mod kannan_bachem;
mod largest;
pub(crate) mod local;
mod minors;
mod moduli;
mod nonsingular;
mod search;
pub(crate) mod sparse;
mod sparse_local;
#[cfg(test)]
mod tests;
mod transforms;
mod two_adic;
pub(crate) mod valence;
mod words;

pub use form::{AbelianGroup, SmithForm};

use crate::context::{Options, Outcome, Run, SmithMethod, Transforms};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::Norms;
use crate::modular::limbs;
use crate::rank::{likely_rank, rank};
use crate::solve::{FractionFree, Solver};
use crate::tuning::elimination_order;
use crate::tuning::smith::{
    HERMITE_SHORT_ORDER, MINORS_ADVANTAGE, MINORS_LARGEST_ORDER, MINORS_ORDER, VALENCE_FORCED_DEGREE,
    hermite_echelon_order, valence_degree,
};

impl IntMatrix {
    /// The Smith form, of a matrix of any shape and rank.
    ///
    /// ```
    /// let a = unimod::IntMatrix::from_rows([[3, -5, 7], [1, 1, -7], [1, 9, 5]])?;
    /// let s = a.smith_form()?;
    /// assert_eq!((s.rank(), s.to_string()), (3, "1, 4, 80".into()));
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn smith_form(&self) -> Result<SmithForm> {
        let options = Options::new();
        // Setting up a run would take longer than a tiny matrix does.
        if let Some(diagonal) = words::diagonalize(self) {
            return Ok(SmithForm::new(self.rows(), diagonal::invariant_factors(diagonal, &Run::new(&options))?));
        }
        self.smith_form_with(&options).map(Outcome::into_value)
    }

    /// [`smith_form`](Self::smith_form) with options, which can ask for the transforms or force a method.
    pub fn smith_form_with(&self, options: &Options) -> Result<Outcome<SmithForm>> {
        Run::execute(options, self.words(), |run| smith(self, run))
    }

    /// The local Smith form at the prime `p`: the largest power of `p` in each invariant factor. It has no transforms.
    ///
    /// ```
    /// let a = unimod::IntMatrix::from_rows([[3, -5, 7], [1, 1, -7], [1, 9, 5]])?;
    /// assert_eq!(a.local_smith_form(&2.into())?.to_string(), "1, 4, 16");
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn local_smith_form(&self, p: &Integer) -> Result<SmithForm> {
        self.local_smith_form_with(p, &Options::unreported()).map(Outcome::into_value)
    }

    /// [`local_smith_form`](Self::local_smith_form) with options.
    pub fn local_smith_form_with(&self, p: &Integer, options: &Options) -> Result<Outcome<SmithForm>> {
        Run::execute(options, self.words(), |run| {
            local::check_prime(p)?;
            local_smith(self, p, run)
        })
    }
}

/// The Smith form, with the transforms if the options ask for them.
pub(crate) fn smith(a: &IntMatrix, run: &Run<'_>) -> Result<SmithForm> {
    if run.options.transforms != Transforms::None {
        return transforms::form(a, run);
    }
    Ok(SmithForm::new(a.rows(), invariant_factors(a, run)?))
}

/// The local Smith form at `p`, which must be a prime.
pub(crate) fn local_smith(a: &IntMatrix, p: &Integer, run: &Run<'_>) -> Result<SmithForm> {
    Ok(SmithForm::new(a.rows(), local::invariant_factors(a, p, || rank(a, run), run)?))
}

/// The nonzero invariant factors, ascending.
pub(crate) fn invariant_factors(a: &IntMatrix, run: &Run<'_>) -> Result<Vec<Integer>> {
    let most_degree = match run.options.smith_method {
        SmithMethod::Auto => return automatic(a, run),
        SmithMethod::KannanBachem => return kannan_bachem::invariant_factors(a, run),
        SmithMethod::Iliopoulos => return deficient::modulo_a_minor(a, run),
        SmithMethod::Search => return search::invariant_factors(a, run),
        SmithMethod::Projection => 0,
        SmithMethod::Engineered => valence_degree(a.shape()),
        SmithMethod::Valence => VALENCE_FORCED_DEGREE,
    };
    valence_or_projection(a, most_degree, run)
}

fn automatic(a: &IntMatrix, run: &Run<'_>) -> Result<Vec<Integer>> {
    let order = a.rows().min(a.cols());
    if let Some(diagonal) = words::diagonalize(a).or_else(|| diagonal::of_monomial(a)) {
        return diagonal::invariant_factors(diagonal, run);
    }
    if order <= MINORS_ORDER {
        return minors::invariant_factors(a, run);
    }
    if hermite_forms_are_cheaper(a, run)? {
        let _step = run.step("Kannan–Bachem");
        return kannan_bachem::invariant_factors(a, run);
    }
    let content = Integer::ZERO.gcd_with_all(a.entries());
    if !content.is_one() {
        let primitive = IntMatrix::build(a.rows(), a.cols(), |i, j| a[(i, j)].div_exact(&content));
        return Ok(automatic(&primitive, run)?.into_iter().map(|factor| factor * &content).collect());
    }
    if minors_are_cheaper(a) {
        return minors::invariant_factors(a, run);
    }
    valence_or_projection(a, valence_degree(a.shape()), run)
}

/// They are on entries of a bit or so, on a small echelon form, and at a small deficient rank.
fn hermite_forms_are_cheaper(a: &IntMatrix, run: &Run<'_>) -> Result<bool> {
    let (order, longest) = (a.rows().min(a.cols()), a.max_bits());
    if longest <= 2 && order <= HERMITE_SHORT_ORDER
        || order <= hermite_echelon_order(longest) && a.echelon_rank().is_some()
    {
        return Ok(true);
    }
    Ok(order <= MINORS_LARGEST_ORDER && {
        let rank = limbs::rank_guess(a).map_or_else(|| likely_rank(a, run), Ok)?;
        rank + 2 < order && rank <= elimination_order(a.shape(), rank, a.view().longest_and_mean_bits().1)
    })
}

fn minors_are_cheaper(a: &IntMatrix) -> bool {
    let order = a.rows().min(a.cols());
    order <= MINORS_LARGEST_ORDER && {
        let norms = Norms::of(a.view());
        FractionFree::cost(a.shape(), 0, &norms) < MINORS_ADVANTAGE * Solver::cost(order, &norms)
    }
}

fn valence_or_projection(a: &IntMatrix, most_degree: usize, run: &Run<'_>) -> Result<Vec<Integer>> {
    if let Some(factors) = valence::invariant_factors(a, most_degree, run)? {
        return Ok(factors);
    }
    nonsingular::invariant_factors(a, run)?.map_or_else(|| deficient::invariant_factors(a, run), Ok)
}
