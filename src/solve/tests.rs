//! Every method against the definition of a solution.

use proptest::prelude::*;

use super::*;
use crate::ffi::{Integer, flint};
use crate::modular::{Primes, Ring};
use crate::testing::{EDGE_BITS, cases, low_rank, matrix, planted, random_integer, random_matrix, rng, with_run};

const METHODS: [SolveMethod; 4] =
    [SolveMethod::Auto, SolveMethod::Numeric, SolveMethod::PAdic, SolveMethod::FractionFree];

fn assert_solves(a: &IntMatrix, b: &IntMatrix, x: &RationalMatrix) {
    assert_eq!(flint::product(a, x.numerators()), b * x.denominator());
    assert_eq!(x.numerators().entries().fold(x.denominator().clone(), |g, x| g.gcd(x)), 1);
    assert!(*x.denominator() > 0);
}

fn steps(a: &IntMatrix, b: &IntMatrix, method: SolveMethod) -> Vec<String> {
    let x = a.solve_with(b, &Options::new().solve_method(method)).unwrap();
    assert_solves(a, b, &x);
    x.report().steps().iter().map(|step| step.name().to_owned()).collect()
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn every_method_solves(n in 0..20usize, k in 0..5usize, bits_a in 0..EDGE_BITS.len(), bits_b in 0..EDGE_BITS.len(), seed: u64) {
        let mut rng = rng(seed);
        let (mut a, b) = (random_matrix(n, n, EDGE_BITS[bits_a], &mut rng), random_matrix(n, k, EDGE_BITS[bits_b], &mut rng));
        if n > 0 && seed % 4 == 0 {
            a[(seed as usize % n, n / 2)] = random_integer(3000, &mut rng);
        }
        for method in METHODS {
            match a.solve_with(&b, &Options::new().solve_method(method).seed(seed)) {
                Ok(x) => assert_solves(&a, &b, &x),
                Err(error) => prop_assert!(matches!(error, Error::Singular { .. }) && flint::det(&a).is_zero(), "{error}"),
            }
        }
    }
}

#[test]
fn remaindering_solves_or_declines() {
    let (rng, p) = (&mut rng(10), Primes::descending().next().unwrap().modulus());
    for (n, bits, sides) in [(9, 1, 1), (12, 70, 3), (25, 1, 2), (25, 300, 1), (4, 8, 0)] {
        let (a, b) = (random_matrix(n, n, bits, rng), random_matrix(n, sides, 100, rng));
        match with_run(|run| cramer::by_remaindering(&a, &b, &Norms::of(a.view()), run)) {
            Some(x) => assert_solves(&a, &b, &x),
            None => assert!(flint::det(&a).is_zero()),
        }
    }
    let (unlucky, b) = (planted(20, 20, &vec![p; 20], 2, rng), random_matrix(20, 1, 8, rng));
    // Only primes of 50 bits, where the CPU has them, are lucky.
    if let Some(x) = with_run(|run| cramer::by_remaindering(&unlucky, &b, &Norms::of(unlucky.view()), run)) {
        assert_solves(&unlucky, &b, &x);
    }
    steps(&unlucky, &b, SolveMethod::Auto);
}

#[test]
fn a_singular_system_without_right_hand_sides_is_still_singular() {
    for (n, method) in [2, 5, 16, 60].into_iter().flat_map(|n| METHODS.map(|method| (n, method))) {
        let (a, options) = (low_rank(n, n, n - 1, 10, &mut rng(11)), Options::new().solve_method(method));
        assert!(matches!(a.solve_with(&IntMatrix::zeroed(n, 0), &options), Err(Error::Singular { .. })));
    }
}

#[test]
fn a_forced_wiedemann_applies_to_a_dense_matrix() {
    let (a, b) = (random_matrix(12, 12, 8, &mut rng(1)), random_matrix(12, 2, 8, &mut rng(2)));
    assert!(steps(&a, &b, SolveMethod::Wiedemann).iter().any(|name| name.contains("Wiedemann")));
}

#[test]
fn many_columns_are_solved_in_batches() {
    for (bits, method) in [(8, SolveMethod::Numeric), (8, SolveMethod::PAdic), (70, SolveMethod::PAdic)] {
        let (a, b) = (random_matrix(50, 50, bits, &mut rng(1)), random_matrix(50, 600, 8, &mut rng(2)));
        assert_eq!(steps(&a, &b, method).iter().any(|name| name == "p-adic lifting"), method == SolveMethod::PAdic);
    }
}

#[test]
fn a_stalled_numeric_solve_falls_back() {
    let a = planted(30, 30, &vec![Integer::from(7); 30], 2, &mut rng(3));
    let bidiagonal = IntMatrix::build(40, 40, |i, j| if i == j { 3 } else { 50 * i64::from(j == i + 1) }.into());
    assert!(
        steps(&a, &random_matrix(30, 1, 8, &mut rng(4)), SolveMethod::Numeric)
            .contains(&"floating-point inverse".into())
    );
    let names = steps(&bidiagonal, &random_matrix(40, 1, 8, &mut rng(4)), SolveMethod::Numeric);
    assert!(names.contains(&"floating-point inverse".into()) && names.contains(&"p-adic lifting".into()), "{names:?}");
}

#[test]
fn a_guess_that_misses_factors_or_is_wrong_costs_only_time() {
    for (bits, method) in [(8, SolveMethod::Numeric), (8, SolveMethod::PAdic), (100, SolveMethod::PAdic)] {
        let (a, b) = (random_matrix(12, 12, bits, &mut rng(5)), random_matrix(3, 12, 8, &mut rng(6)));
        for denominator in [1, 1009] {
            let guess =
                Guess { denominator: denominator.into(), numerator_bits: 3, proved: Proved::Nothing, lattice: None };
            let x = Run::execute(&Options::new().solve_method(method), 0, |run| {
                Solver::new(&a, &Norms::of(a.view()), run)?.unwrap().solve_rows(&a, &b, Some(&guess), run)
            });
            let (numerators, denominator) = x.unwrap().into_value().into_parts();
            assert_solves(&a, &b.transpose(), &RationalMatrix { numerators: numerators.transpose(), denominator });
        }
    }
}

#[test]
fn a_matrix_fraction_solves_and_a_wrong_one_is_refused() {
    use lifting::{Bounds, Lifting};
    let (n, rng) = (60, &mut rng(8));
    let (a, b) = (random_matrix(n, n, 20, rng), random_matrix(4, n, 8, rng));
    let (norms, weights) = (Norms::of(a.view()), crate::modular::floats(random_matrix(12, n, 8, rng).view()));
    let bits = norms.hadamard_bits();
    let bounds =
        Bounds { numerator: bits + 30, denominator: bits, least_precision: 0, wants_proof: false, takes_order: false };
    with_run(|run| {
        let padic = Solver::new(&a, &norms, run)?.unwrap().padic;
        let guess = padic.guess(&b, 1, &weights, bounds, &mut Default::default(), run)?.unwrap();
        let mut f = guess.lattice.unwrap().denominator(run)?.unwrap();
        assert!(f.max_bits() < bits / 4 + 20);
        let lift = |f: &IntMatrix| padic.combinations(&b, &f.transpose(), bits / 3, &mut Default::default(), run);
        let x = matrix_fraction::quotient(lift(&f)?.unwrap(), &f, 2, run)?.unwrap();
        let x = RationalMatrix { numerators: x.numerators.transpose(), ..x };
        assert_solves(&a, &IntMatrix::from_view(b.view().block(..2, ..)).transpose(), &x);

        f[(1, 2)] += 1;
        assert!(lift(&f)?.is_none());
        let zero = IntMatrix::zeroed(4, 4);
        assert!(matrix_fraction::quotient(lift(&zero)?.unwrap(), &zero, 1, run)?.is_none());
        Ok(())
    });
}

#[test]
fn simultaneous_guesses_divide_the_determinant() {
    use lifting::{Bounds, Lifting};
    let mut rng = rng(9);
    let factors: Vec<Integer> = (0..60u64).map(|i| Integer::from(1009).pow(i / 55)).collect();
    for (a, sides) in [random_matrix(60, 60, 20, &mut rng), planted(60, 60, &factors, 1, &mut rng)]
        .iter()
        .flat_map(|a| [(a, 1), (a, 2), (a, 4)])
    {
        let (norms, b) = (Norms::of(a.view()), random_matrix(sides, 60, 4, &mut rng));
        let weights = crate::modular::floats(random_matrix(7, 60, 8, &mut rng).view());
        let bounds = Bounds {
            numerator: norms.hadamard_bits() + 24,
            denominator: norms.hadamard_bits(),
            least_precision: 0,
            wants_proof: true,
            takes_order: false,
        };
        let solver = with_run(|run| Solver::new(a, &norms, run)).unwrap();
        assert!(solver.padic.packed().is_some());
        let guess =
            with_run(|run| solver.padic.guess(&b, sides, &weights, bounds, &mut Default::default(), run)).unwrap();
        let determinant = flint::det(a);
        assert!(guess.denominator.divides(&determinant));
        assert!(guess.denominator == 1009 || guess.denominator.bits() + 10 > determinant.bits());
    }
}

#[test]
fn primes_that_divide_the_determinant_do_not_pass_for_singularity() {
    let unlucky: Integer = Primes::descending().take(3).unwrap().iter().map(|ring| ring.word()).product();
    let a = planted(6, 6, &[1.into(), 1.into(), 1.into(), 1.into(), unlucky.clone(), unlucky], 2, &mut rng(7));
    steps(&a, &IntMatrix::unit(6), SolveMethod::PAdic);
    let mut corner = PivotBlock::new((vec![0], vec![0]), Known::Prime(Primes::descending().next().unwrap()));
    assert!(with_run(|run| corner.dependencies(&matrix(&[[1, 2], [3, 7]]), &[1], run)).is_none());
}

#[test]
fn an_expansion_with_runs_of_zero_digits_is_not_taken_for_a_short_fraction() {
    let p = Integer::from(Primes::descending().next().unwrap().word());
    for exponent in [3, 5, 10] {
        let mut a = IntMatrix::unit(60);
        a[(0, 0)] += p.pow(exponent);
        steps(&a, &IntMatrix::build(60, 1, |_, _| Integer::ONE), SolveMethod::PAdic);
    }
}

#[test]
fn bad_systems_get_clear_errors() {
    let (singular, b) = (low_rank(30, 30, 29, 8, &mut rng(8)), IntMatrix::zeroed(30, 1));
    for method in METHODS {
        let error = singular.solve_with(&b, &Options::new().solve_method(method)).unwrap_err();
        assert_eq!(error.to_string(), "the 30×30 matrix is singular");
    }
    assert_eq!(b.inverse().unwrap_err().to_string(), "the matrix must be square, but it is 30×1");
    assert!(matches!(IntMatrix::unit(2).solve(&b), Err(Error::ShapeMismatch { .. })));
}

#[test]
fn columns_that_are_dependent_only_in_their_low_words_prove_nothing() {
    let rng = &mut rng(1);
    for (n, rank, shift) in [(5, 1, 64), (5, 2, 400), (8, 4, 70), (12, 3, 64), (12, 11, 64), (20, 10, 900)] {
        let (low, b) = (low_rank(n, n, rank, 20, rng), random_matrix(n, 1, 8, rng));
        let power = Integer::ONE.shifted_left(shift);
        let a = (&low + &(&random_matrix(n, n, 20, rng) * &power)).unwrap();
        assert_eq!(limbs::rank_guess(&a), Some(rank));
        assert!(!with_run(|run| has_dependent_columns(&a, rank, run)));
        assert!(with_run(|run| has_dependent_columns(&low, rank, run)));
        assert_solves(&a, &b, &a.solve(&b).unwrap());
        assert_eq!(a.det().unwrap(), flint::det(&a));

        let singular = &low * &(power + 1);
        assert!(matches!(singular.solve(&b), Err(Error::Singular { .. })) && singular.det().unwrap().is_zero());
    }
}

#[test]
fn one_side_of_a_large_system_is_solved_exactly_by_a_matrix_fraction() {
    let (a, b) = (random_matrix(900, 900, 8, &mut rng(1)), random_matrix(900, 1, 8, &mut rng(2)));
    let x = a.solve_with(&b, &Options::new()).unwrap();
    assert_solves(&a, &b, &x);
    let took = |name| x.report().steps().iter().any(|step| step.name() == name);
    // Without vector loops the cost model may prefer plain lifting.
    assert!(took("matrix fraction") || crate::simd::Level::best() == crate::simd::Level::Portable, "{}", x.report());
}
