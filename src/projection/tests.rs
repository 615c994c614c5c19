//! The loop under bad luck, and on input that is built from the library's own primes.

use proptest::prelude::*;

use super::{Deflation, Strategy, abbott_fieker, inverse, minimal_denominator, plan};
use crate::context::{DetMethod, HermiteMethod, Options, Outcome, SmithMethod, SolveMethod};
use crate::ffi::{IntMatrix, Integer, flint};
use crate::matrix::Norms;
use crate::modular::{Primes, Ring};
use crate::solve::{Dividend, Guess, Proved, Solver};
use crate::testing::{cases, low_rank, planted, random_matrix, rng, with_run};

fn first_primes(count: usize) -> Vec<Integer> {
    Primes::descending().take(count).unwrap().iter().map(Ring::modulus).collect()
}

/// The kinds of [`knowing_matrix`].
const KINDS: usize = 7;

/// A matrix of order `n` that misleads the first `k < n` primes, or the first `k` digits modulo the first prime.
fn knowing_matrix(kind: usize, n: usize, k: usize, seed: u64) -> IntMatrix {
    let rng = &mut rng(seed);
    let primes = first_primes(k);
    let product: Integer = primes.iter().product();
    let padded = |last: Vec<Integer>| [vec![Integer::ONE; n - last.len()], last].concat();
    let noise = random_matrix(n, n, 3, rng);
    let congruent = |simple: IntMatrix, modulus: &Integer| (&simple + &(&noise * modulus)).unwrap();
    match kind {
        // Each prime shows a higher rank than the one before it, and none the true one.
        0 | 1 => {
            let chain = padded((1..=k).map(|count| primes[..count].iter().product()).collect());
            planted(n, n, &chain[kind..], 2, rng)
        }
        2 => &random_matrix(n, n, 4, rng) * &product,
        // The determinant is 1 modulo each prime, and so is its cofactor.
        3 => planted(n, n, &padded(vec![product + 1; 2]), 2, rng),
        4 => congruent(low_rank(n, n, 2, 3, rng), &product),
        // The first digits of every solution are those of a short fraction.
        5 => congruent(planted(n, n, &padded(vec![6.into(); 3]), 1, rng), &primes[0].pow(k as u64)),
        _ => {
            let mut a = planted(n, n, &padded(vec![6.into(); 3]), 1, rng);
            a[(n - 1, 0)] += primes[0].pow(k as u64);
            a
        }
    }
}

/// The value, if the report has few steps: a few for each prime, where doubling with each would give thousands.
fn within_bounds<T>(outcome: crate::Result<Outcome<T>>, k: usize) -> T {
    let outcome = outcome.unwrap();
    assert!(outcome.report().steps().len() <= 120 + 12 * k, "{}", outcome.report().steps().len());
    outcome.into_value()
}

proptest! {
    #![proptest_config(cases(42))]

    #[test]
    fn input_that_knows_the_primes_takes_few_steps(kind in 0..KINDS, k in 1..17usize, n in prop::sample::select(&[18usize, 24, 60][..]), seed: u64) {
        let a = knowing_matrix(kind, n, k, seed);
        let auto = Options::new().seed(seed);
        let lifting = auto.clone().solve_method(SolveMethod::PAdic);
        let (determinant, rank) = (flint::det(&a), flint::rank(&a));
        let b = flint::product(&a, &random_matrix(n, 1, 4, &mut rng(seed)));

        for method in [DetMethod::Auto, DetMethod::AbbottFieker, DetMethod::PauderisStorjohann] {
            prop_assert_eq!(within_bounds(a.det_with(&lifting.clone().det_method(method)), k), determinant.clone());
        }
        prop_assert_eq!(within_bounds(a.is_unimodular_with(&auto), k), determinant.is_unit());
        prop_assert_eq!(within_bounds(a.rank_with(&lifting), k), rank);

        let hermite = within_bounds(a.hermite_form_with(&lifting.clone().hermite_method(HermiteMethod::Projection)), k);
        prop_assert_eq!(&within_bounds(a.hermite_form_with(&auto), k), &hermite);
        let pivots: Integer = hermite.pivots().iter().enumerate().map(|(i, &j)| &hermite.matrix()[(i, j)]).product();
        prop_assert!(hermite.pivots().len() == rank && (rank < n || pivots == determinant.abs()));

        let smith = within_bounds(a.smith_form_with(&lifting.clone().smith_method(SmithMethod::Projection)), k);
        prop_assert_eq!(&within_bounds(a.smith_form_with(&auto), k), &smith);
        prop_assert!(smith.rank() == rank && (rank < n || smith.factors().product::<Integer>() == determinant.abs()));

        prop_assert_eq!(within_bounds(a.kernel_with(&auto), k).rows(), n - rank);
        prop_assert_eq!(flint::rank(&within_bounds(a.saturate_with(&auto), k)), rank);
        prop_assert!(within_bounds(a.solve_integer_with(&b, &auto), k).is_some());
        if rank == n {
            let x = within_bounds(a.solve_with(&b, &lifting), k);
            prop_assert_eq!(flint::product(&a, x.numerators()), &b * x.denominator());
        }
        if n < 20 {
            let symmetric = (&a + &a.transpose()).unwrap();
            let constant = within_bounds(a.charpoly_with(&auto), k).coefficients()[0].clone();
            prop_assert_eq!(constant.abs(), determinant.abs());
            prop_assert_eq!(within_bounds(a.minpoly_with(&auto), k).coefficients()[0].is_zero(), rank < n);
            prop_assert_eq!(within_bounds(symmetric.signature_with(&auto), k).zero(), n - flint::rank(&symmetric));
        }
    }
}

#[test]
fn a_failed_verification_leaves_a_residue_with_which_the_inverse_still_gives_the_form() {
    let a = planted(12, 12, &(1..=12).map(Integer::from).collect::<Vec<_>>(), 3, &mut rng(1));
    let form = with_run(|run| {
        let mut deflation = Deflation::new(&a, Norms::of(a.view()), Strategy::Full, run)?.unwrap();
        assert!(!deflation.is_unimodular(run)? && deflation.quotient().is_shortened());
        let guess = deflation.guess(run)?;
        let inverse = deflation.project(12, &guess, run)?;
        assert!(inverse.is_inverse);
        minimal_denominator(inverse.columns, run)
    });
    assert_eq!(form.into_dense(12), flint::hnf(&a));
}

#[test]
fn under_a_tight_bound_a_determinant_with_many_factors_takes_no_removal() {
    let n = 211;
    let powers = IntMatrix::build(n, n, |i, j| Integer::from(i).pow(j as u64).modulo(&n.into()));
    let determinant = powers.det_with(&Options::new()).unwrap();
    let has_step = |name| determinant.report().steps().iter().any(|step| step.name() == name);
    assert!(has_step("elimination") && !has_step("hcol") && !has_step("removal"), "{}", determinant.report());
    assert_eq!(*determinant.value(), flint::det(&powers));
}

#[test]
fn a_short_inverse_gives_an_ill_conditioned_determinant_unless_the_guess_has_misled() {
    let n = 60;
    let mut a = IntMatrix::build(n, n, |i, j| Integer::from(i + 1).pow(j as u64));
    a.view_mut().swap_rows(0, 1);
    let by_inverse = |a: &IntMatrix, mut guess: Option<Guess>| {
        with_run(|run| {
            let mut deflation = Deflation::new(a, Norms::of(a.view()), Strategy::Full, run)?.unwrap();
            let mut guess = guess.take().map_or_else(|| deflation.guess(run), Ok)?;
            let factors = inverse::invariant_factors(&mut deflation, &mut guess, run)?;
            Ok(factors.map(|factors| deflation.signed(&factors.into_iter().product())))
        })
    };
    assert_eq!(by_inverse(&a, None), Some(flint::det(&a)));
    assert_eq!(
        by_inverse(
            &a,
            Some(Guess { denominator: 6.into(), numerator_bits: 9, proved: Proved::Nothing, lattice: None })
        ),
        None
    );
}

#[test]
fn a_determinant_takes_the_order_of_a_group_and_a_smith_form_does_not() {
    // Three even rows make a group that is not cyclic, which only several right-hand sides show.
    let mut matrices = [100, 140, 200, 280].into_iter().map(|n| {
        let mut a = random_matrix(n, n, 200, &mut rng(2));
        (0..3).for_each(|i| a.row_mut(i).iter_mut().for_each(|x| *x *= 1 << 20));
        a
    });
    let sides = |a: &IntMatrix| with_run(|run| Solver::new(a, &Norms::of(a.view()), run)).unwrap().sides();
    let a = matrices.find(|a| sides(a) > 1).unwrap();
    let guess = |dividend| {
        with_run(|run| {
            Deflation::new(&a, Norms::of(a.view()), Strategy::Full, run)?.unwrap().guess_dividing(dividend, run)
        })
    };
    let (order, denominator) = (guess(Dividend::Determinant), guess(Dividend::LargestFactor));
    assert_eq!((order.proved, denominator.proved), (Proved::Order, Proved::Denominator));
    let (determinant, largest) = (flint::det(&a), a.smith_form().unwrap().runs().last().unwrap().0.clone());
    assert!(order.denominator.divides(&determinant) && !order.denominator.divides(&largest));
    assert!(denominator.denominator.divides(&largest));
    assert_eq!(
        a.det_with(&Options::new().det_method(crate::DetMethod::AbbottFieker)).unwrap().into_value(),
        determinant
    );
    assert!(largest.shifted_left(40).divides(&determinant));
}

#[test]
fn a_unimodular_matrix_goes_straight_to_its_verification() {
    let a = planted(70, 70, &vec![Integer::ONE; 70], 20, &mut rng(1));
    let form = a.smith_form_with(&Options::new().smith_method(SmithMethod::Projection)).unwrap();
    assert_eq!(form.runs(), [(Integer::ONE, 70)]);
    assert!(form.report().steps().iter().all(|step| step.name() != "hcol"), "{}", form.report());
}

#[test]
fn a_short_second_factor_takes_no_removal() {
    let mut a = random_matrix(120, 120, 8, &mut rng(1));
    [(3, 6), (50, 4), (119, 2)].into_iter().for_each(|(i, factor)| a.row_mut(i).iter_mut().for_each(|x| *x *= factor));
    let form = a.hermite_form_with(&Options::new()).unwrap();
    let has_step = |name| form.report().steps().iter().any(|step| step.name() == name);
    assert!(has_step("modular Hermite form") && !has_step("removal"), "{}", form.report());
    assert_eq!(*form.matrix(), flint::hnf(&a));
}

#[test]
fn barren_rounds_end_in_the_whole_inverse() {
    let a = planted(40, 40, &vec![Integer::from(2); 40], 1, &mut rng(1));
    with_run(|run| {
        let mut deflation = Deflation::new(&a, Norms::of(a.view()), Strategy::Full, run)?.unwrap();
        let guess = deflation.guess(run)?;
        let mut planner = plan::Planner::new(abbott_fieker::Goal::Hermite);
        assert!(matches!(planner.after_guess(&deflation, guess.clone()), abbott_fieker::Step::Reduce { .. }));
        for _ in 0..6 {
            planner.next_round(&deflation, false, Vec::new());
        }
        assert!(matches!(planner.next_round(&deflation, false, vec![2.into()]), abbott_fieker::Step::Guess));
        assert!(matches!(planner.after_guess(&deflation, guess.clone()), abbott_fieker::Step::Project(_)));
        assert_eq!(planner.widen(&deflation, &guess), 40);
        Ok(())
    });
}
