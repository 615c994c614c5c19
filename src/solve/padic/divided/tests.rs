use crate::context::Run;
use crate::matrix::{Norms, Packed};
use crate::modular::{FloatRing, Primes, floats};
use crate::solve::guessing::Patience;
use crate::solve::padic::lift::Lift;
use crate::solve::{Dividend, Known, Solver};
use crate::testing::ranks::on_threads;
use crate::testing::{random_matrix, rng};
use crate::{DetMethod, Error, IntMatrix, Integer, Options, Outcome, Result, SolveMethod, Transforms};

fn dividing() -> Options {
    let mut options = Options::new().det_method(DetMethod::AbbottFieker).solve_method(SolveMethod::PAdic);
    options.divides_every_lifting = true;
    options
}

/// Checks that a lifting is divided, and that the value is that of one rank.
#[track_caller]
fn assert_same_on_ranks<T: PartialEq + Send>(call: impl Fn(&Options) -> Result<Outcome<T>> + Sync) {
    let expected = call(&dividing()).unwrap().into_value();
    for (ranks, threads, awaits_rows) in [(2, 1, true), (2, 1, false), (2, 2, true), (3, 1, false), (5, 1, true)] {
        let mut ended = on_threads(&vec![dividing().threads(threads); ranks], |mut options| {
            options.moves_all_work = awaits_rows;
            call(&options)
        });
        let outcome = ended.results.remove(0).unwrap().unwrap();
        assert!(outcome.report().to_string().contains(&format!("divided between {ranks} ranks")), "{ranks} ranks");
        assert!(outcome.into_value() == expected, "{ranks} ranks");
    }
}

/// Its determinant is a multiple of every prime at these places of both series.
fn unlucky(order: usize, bits: u64, places: std::ops::Range<usize>) -> IntMatrix {
    let mut a = random_matrix(order, order, bits, &mut rng(1));
    for mut primes in [Primes::short_first(), Primes::descending()] {
        for (place, ring) in primes.take(places.end).unwrap().into_iter().enumerate().skip(places.start) {
            a.row_mut(place % order).iter_mut().for_each(|x| *x *= i64::from(ring.word()));
        }
    }
    a
}

#[test]
fn solutions_are_those_of_one_rank_also_where_a_rank_has_no_prime_of_a_basis() {
    for (order, bits, sides, side_bits) in [(40, 35, 1, 8), (30, 600, 3, 2000), (12, 9000, 1, 8), (20, 100, 70, 8)] {
        let (a, b) =
            (random_matrix(order, order, bits, &mut rng(1)), random_matrix(order, sides, side_bits, &mut rng(2)));
        assert_same_on_ranks(|options| a.solve_with(&b, options));
    }
}

#[test]
fn unlucky_primes_are_replaced_even_if_they_are_all_that_a_rank_has() {
    for places in [3..5, 1..60] {
        let (a, b) = (unlucky(30, 300, places), random_matrix(30, 1, 8, &mut rng(2)));
        assert_same_on_ranks(|options| a.solve_with(&b, options));
    }
}

#[test]
fn a_lattice_takes_turns_with_the_steps() {
    let a = random_matrix(200, 200, 120, &mut rng(3));
    assert_same_on_ranks(|options| a.det_with(options));
}

#[test]
fn the_other_sides_can_be_given_up_at_any_stage_of_a_step() {
    let (a, b) = (random_matrix(20, 20, 400, &mut rng(3)), random_matrix(3, 20, 2000, &mut rng(4)));
    let weights = Packed::new(floats(random_matrix(2, 20, 8, &mut rng(5)).view()).view());
    // The first side's combinations of six digits, and the number of sides after them.
    let lift = |narrowed_from: usize, run: &Run<'_>| {
        let padic = Solver::new(&a, &Norms::of(a.view()), run)?.unwrap().padic;
        let (mut lift, mut digits, mut stage) = (Lift::start(&padic, &b, &Integer::ONE, run)?, Vec::new(), 0);
        while digits.len() < 6 {
            if stage >= narrowed_from {
                lift.keep_first_side();
            }
            digits
                .extend(lift.combined_stage(&weights, Patience::Return, run)?.map(|digit| digit.values[..2].to_vec()));
            stage += 1;
        }
        Ok((digits, lift.sides()))
    };
    for ranks in [2, 3] {
        let on_ranks = |stage| {
            let mut ended =
                on_threads(&vec![dividing(); ranks], |options| Run::execute(&options, 0, |run| lift(stage, run)));
            ended.results.remove(0).unwrap().unwrap().into_value()
        };
        let (expected, sides) = on_ranks(usize::MAX);
        assert!(sides == 3 && (3..7).all(|stage| on_ranks(stage) == (expected.clone(), 1)), "{ranks} ranks");
    }
}

#[test]
fn rank_0_s_inverses_serve_the_solvers_of_related_matrices() {
    let a = random_matrix(70, 64, 60, &mut rng(5));
    let form = |options: &Options| a.hermite_form_with(&options.clone().transforms(Transforms::Unreduced));
    assert_same_on_ranks(form);
}

#[test]
fn a_resumed_job_has_the_same_bases_and_known_inverses_on_any_ranks() {
    let (a, folder) = (unlucky(30, 300, 2..9), tempfile::tempdir().unwrap());
    let primes = |run: &Run<'_>| {
        let solver = Solver::new(&a, &Norms::of(a.view()), run)?.unwrap();
        let Known::Inverses(known) = solver.known() else { panic!("no inverses") };
        let (first, second) = solver.padic.bases();
        let known = Vec::from_iter(known.iter().map(|inverse| inverse.ring()));
        Ok((solver.padic.has_holders(), [first, second, &known].map(<[FloatRing]>::to_vec), solver.determinants))
    };
    let on = |ranks| {
        let mut options = vec![dividing(); ranks];
        options[0] = dividing().checkpoint(folder.path());
        let (has_holders, primes, determinants) =
            on_threads(&options, |options| Run::job(&options, &"primes", 0, primes))
                .results
                .remove(0)
                .unwrap()
                .unwrap()
                .into_value();
        assert_eq!(has_holders, ranks > 1);
        (primes, determinants)
    };
    let planned = on(3);
    assert!(planned.0[2].len() < planned.0[0].len());
    assert!([1, 2, 5].into_iter().all(|ranks| on(ranks) == planned));
}

#[test]
fn each_rank_needs_room_for_its_own_primes_only() {
    const LIMIT: u64 = 600_000;
    // One long column takes little room, but as many primes as if all were long.
    let a = random_matrix(60, 1, 2000, &mut rng(5)).beside(&random_matrix(60, 59, 40, &mut rng(6)));
    let b = random_matrix(1, 60, 8, &mut rng(7));
    let is_refused = |ranks: usize, poor: usize| {
        let mut options = vec![dividing(); ranks];
        options[poor] = dividing().memory_limit(LIMIT);
        let solver = |run: &Run<'_>| {
            Solver::new(&a, &Norms::of(a.view()), run)?.unwrap().guess(&b, Dividend::LargestFactor, run)
        };
        match on_threads(&options, |options| Run::execute(&options, 0, solver)).results.remove(0) {
            Err(Error::MemoryLimit { limit: LIMIT, .. }) => true,
            result => result.map(|_| false).unwrap(),
        }
    };
    assert!(is_refused(1, 0) && is_refused(2, 1));
    assert!(!is_refused(12, 0) && !is_refused(12, 1));
}
