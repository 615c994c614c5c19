//! The Hermite form of a dense matrix: choose a plan, take out the content, and run it.

use super::by_minors;
pub(crate) use super::elimination::at_once;
use super::elimination::{self, Eliminated};
use super::reduction::{Shortening, reduce_transform};
use super::shapes::{self, Start};
use crate::context::{HermiteMethod, Run};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Norms, Triangular};
use crate::modular::modular_hermite;
use crate::rank::LikelyProfile;
use crate::tuning::{
    ELIMINATION_LARGEST_ORDER, HAVAS_MAJEWSKI_MIN_ORDER, UNEVEN_MIN_BITS, UNEVEN_RATIO, WORD_ELIMINATION_SPARSITY,
    elimination_order, word_budget,
};

/// A way to the Hermite form.
#[derive(Clone, Debug, PartialEq)]
enum Plan {
    /// Integer row operations, in the order of this method.
    Elimination(HermiteMethod),
    /// Havas and Majewski's elimination until it has touched this many words, and then [`Plan::PivotBlock`].
    EliminationWithin(usize),
    /// Elimination modulo this number, whose multiples of every unit vector are in the lattice.
    Modulo(Integer),
    /// The form of a nonsingular block, from which the other rows and columns follow.
    PivotBlock,
}

/// The form, which has the shape of `a`.
pub(crate) fn hermite(a: &IntMatrix, run: &Run<'_>) -> Result<IntMatrix> {
    Job::new(a, None).form(run)
}

/// The form and a transform, whose rows past the rank are a basis of the left kernel.
pub(crate) fn hermite_with_transform(
    a: &IntMatrix,
    shortening: Shortening,
    run: &Run<'_>,
) -> Result<(IntMatrix, IntMatrix)> {
    Job::new(a, None).with_transform(shortening, run)
}

/// The number of nonzero rows of a Hermite form.
pub(crate) fn rank_of_form(h: &IntMatrix) -> usize {
    h.iter_rows().take_while(|row| row.iter().any(|x| !x.is_zero())).count()
}

/// The gcd of the entries and the matrix divided by it, if that gcd is above 1.
pub(crate) fn split_content(a: &IntMatrix) -> Option<(Integer, IntMatrix)> {
    let content = Integer::ZERO.gcd_with_all(a.entries());
    let primitive =
        (content > 1).then(|| IntMatrix::build(a.rows(), a.cols(), |i, j| a[(i, j)].div_exact(&content)))?;
    Some((content, primitive))
}

/// A matrix with its elimination modulo a prime, from the first step that needs one to the last.
pub(crate) struct Job<'a> {
    a: &'a IntMatrix,
    profile: Option<LikelyProfile>,
    /// Whether the caller has a use for the profile. The form of a nonsingular matrix needs none.
    wants_profile: bool,
}

impl<'a> Job<'a> {
    pub(crate) fn new(a: &'a IntMatrix, profile: Option<LikelyProfile>) -> Self {
        Self { a, profile, wants_profile: false }
    }

    /// For a caller that will go on to solve with the matrix.
    pub(crate) fn keeping_profile(a: &'a IntMatrix) -> Self {
        Self { a, profile: None, wants_profile: true }
    }

    pub(crate) fn matrix(&self) -> &'a IntMatrix {
        self.a
    }

    /// `None` if the work so far took no elimination modulo a prime.
    pub(crate) fn into_profile(self) -> Option<LikelyProfile> {
        self.profile
    }

    /// As [`hermite`].
    pub(crate) fn form(&mut self, run: &Run<'_>) -> Result<IntMatrix> {
        Ok(self.compute(false, run)?.0)
    }

    /// The same if the columns are independent. `None` if they are not, or are not modulo a prime.
    pub(crate) fn form_if_independent(&mut self, run: &Run<'_>) -> Result<Option<IntMatrix>> {
        let h = match self.start(false, run)? {
            Start::Profile(likely) if likely.rank() < self.a.cols() => {
                self.profile = Some(*likely);
                return Ok(None);
            }
            start => self.finish(start, false, run)?.0,
        };
        Ok((rank_of_form(&h) == self.a.cols()).then_some(h))
    }

    /// As [`hermite_with_transform`].
    pub(crate) fn with_transform(mut self, shortening: Shortening, run: &Run<'_>) -> Result<(IntMatrix, IntMatrix)> {
        let (h, u) = self.compute(true, run)?;
        drop(self);
        let mut u = u.ok_or_else(|| Error::internal("no transform was made"))?;
        reduce_transform(&mut u, rank_of_form(&h), shortening, run)?;
        Ok((h, u))
    }

    /// The transform alone, for independent columns that have this form. That of a square matrix is then one system away.
    pub(crate) fn transform(mut self, form: &Triangular, shortening: Shortening, run: &Run<'_>) -> Result<IntMatrix> {
        let (a, order) = (self.a, form.order());
        if a.rows() == order && self.choose(true, run)? == Plan::PivotBlock {
            let likely = self.profile.take().map_or_else(|| LikelyProfile::new(a, run), Ok)?;
            let likely = self.profile.insert(likely);
            if likely.rank() == order {
                return shapes::transform(likely.block().of(a), &IntMatrix::zeroed(0, order), form, run);
            }
        }
        Ok(self.with_transform(shortening, run)?.1)
    }

    fn compute(&mut self, with_transform: bool, run: &Run<'_>) -> Result<Eliminated> {
        let start = self.start(with_transform, run)?;
        self.finish(start, with_transform, run)
    }

    /// Runs the plan to its end, or as far as a pivot block.
    fn start(&mut self, with_transform: bool, run: &Run<'_>) -> Result<Start> {
        let a = self.a;
        // A transform or a forced method rules out the short cuts.
        let is_free = !with_transform && run.options.hermite_method == HermiteMethod::Auto;
        if let Some(h) = is_free.then(|| at_once(a)).flatten() {
            return Ok(Start::Done((h, None)));
        }
        let plan = self.choose(with_transform, run)?;
        if is_free
            && a.rows() == a.cols()
            && plan == Plan::Elimination(HermiteMethod::KannanBachem)
            && self.profile.as_ref().is_none_or(|likely| likely.rank() == a.rows())
            && let Some(h) = by_minors::hermite(a, run)?
        {
            return Ok(Start::Done((h, None)));
        }
        // On the small input of an elimination, one more gcd would be a large part of the work.
        if !matches!(plan, Plan::Elimination(_))
            && let Some((content, primitive)) = split_content(a)
        {
            let (mut h, u) = Job::new(&primitive, None).compute(with_transform, run)?;
            h.entries_mut().iter_mut().for_each(|x| *x *= &content);
            return Ok(Start::Done((h, u)));
        }
        match plan {
            Plan::Elimination(method) => {
                let _step = run.step("integer elimination");
                return elimination::hermite(a, method, with_transform, run).map(Start::Done);
            }
            Plan::EliminationWithin(budget) => {
                let step = run.step("integer elimination within a budget");
                if let Some(eliminated) = elimination::hermite_within(a, with_transform, budget, run)? {
                    return Ok(Start::Done(eliminated));
                }
                step.note("given up");
            }
            Plan::Modulo(modulus) => {
                let _step = run.step("modular Hermite form");
                return Ok(Start::Done((modular_hermite(a.view(), &modulus, run)?.into_dense(a.rows()), None)));
            }
            Plan::PivotBlock => {}
        }
        run.reserve(16.0 * a.words() as f64)?;
        match self.profile.take() {
            Some(likely) => Ok(Start::Profile(likely.into())),
            None if self.wants_profile => Ok(Start::Profile(LikelyProfile::new(a, run)?.into())),
            None => shapes::start(a, with_transform, run),
        }
    }

    fn finish(&mut self, start: Start, with_transform: bool, run: &Run<'_>) -> Result<Eliminated> {
        match start {
            Start::Done(found) => Ok(found),
            Start::Profile(likely) => {
                let (found, profile) = shapes::from_profile(self.a, *likely, with_transform, run)?;
                self.profile = Some(profile);
                Ok(found)
            }
        }
    }

    /// The plan for a forced method, or else the one that should be quickest.
    fn choose(&mut self, with_transform: bool, run: &Run<'_>) -> Result<Plan> {
        let a = self.a;
        match run.options.hermite_method {
            HermiteMethod::Auto => {}
            HermiteMethod::Projection | HermiteMethod::Modular => return Ok(Plan::PivotBlock),
            method => return Ok(Plan::Elimination(method)),
        }
        if let Some(method) = small_method(a, &mut self.profile, run)? {
            return Ok(Plan::Elimination(method));
        }
        if !with_transform && let Some(modulus) = evident_modulus(a) {
            return Ok(Plan::Modulo(modulus));
        }
        if is_sparse_below_diagonal(a) {
            // What a long line adds to a minor is shared among all the pivots.
            let bits = Norms::of(a.view()).hadamard_bits() / a.rows().min(a.cols()).max(1) as u64;
            return Ok(Plan::EliminationWithin(word_budget(a.shape(), with_transform, bits.min(a.max_bits()))));
        }
        Ok(Plan::PivotBlock)
    }
}

/// A `q` with `q·Zⁿ` in the lattice, if the rows of one entry show one that is no longer than they are, as those of
/// a q-ary lattice do.
fn evident_modulus(a: &IntMatrix) -> Option<Integer> {
    if a.rows() <= a.cols() {
        return None;
    }
    let mut orders = vec![Integer::ZERO; a.cols()];
    for row in a.iter_rows() {
        let mut nonzero = row.iter().enumerate().filter(|(_, x)| !x.is_zero());
        if let (Some((j, x)), None) = (nonzero.next(), nonzero.next()) {
            orders[j] = orders[j].gcd(x);
        }
    }
    let largest = orders.iter().max()?;
    orders.iter().all(|order| !order.is_zero() && order.divides(largest)).then(|| largest.clone())
}

/// The elimination that beats projection, if the order or the rank is small enough for one. A prime that
/// hides the rank costs little: the order is small, and both eliminations take polynomial time.
fn small_method(a: &IntMatrix, profile: &mut Option<LikelyProfile>, run: &Run<'_>) -> Result<Option<HermiteMethod>> {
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
    Ok((suits(order) || suits(LikelyProfile::rank_of(a, profile, run)?)).then_some(method))
}

fn is_sparse_below_diagonal(a: &IntMatrix) -> bool {
    let below = a.iter_rows().enumerate().map(|(i, row)| &row[..i.min(row.len())]);
    let nonzero: usize = below.clone().map(|part| part.iter().filter(|x| !x.is_zero()).count()).sum();
    nonzero * WORD_ELIMINATION_SPARSITY <= below.map(<[_]>::len).sum::<usize>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::flint;
    use crate::testing::{low_rank, random_matrix, rng, with_run};

    fn plan(a: &IntMatrix) -> Plan {
        with_run(|run| Job::new(a, None).choose(false, run))
    }

    #[test]
    fn the_plan_follows_the_order_the_rank_and_the_entries() {
        let rng = &mut rng(1);
        assert_eq!(plan(&random_matrix(12, 12, 8, rng)), Plan::Elimination(HermiteMethod::KannanBachem));
        assert_eq!(plan(&low_rank(50, 50, 6, 8, rng)), Plan::Elimination(HermiteMethod::KannanBachem));
        assert_eq!(plan(&random_matrix(50, 50, 8, rng)), Plan::PivotBlock);
    }

    #[test]
    fn one_long_column_does_not_raise_the_budget() {
        let knapsack = |bits| random_matrix(80, 1, bits, &mut rng(2)).beside(&IntMatrix::unit(80));
        assert!(matches!(plan(&knapsack(20)), Plan::EliminationWithin(_)));
        assert_eq!(plan(&knapsack(1500)), plan(&knapsack(20)));
    }

    #[test]
    fn a_q_ary_lattice_is_eliminated_modulo_q() {
        let (n, q) = (40, Integer::from(3329 * 4));
        let mut a = random_matrix(20, n, 13, &mut rng(3)).stacked(&IntMatrix::unit(n) * &q);
        a[(20, 0)] = (-3329).into();
        assert_eq!(plan(&a), Plan::Modulo(q));
        assert_eq!(with_run(|run| hermite(&a, run)), flint::hnf(&a));
        a[(20, 1)] = Integer::ONE;
        assert!(!matches!(plan(&a), Plan::Modulo(_)));
    }
}
