use proptest::prelude::*;
use rand::RngExt;

use super::*;
use crate::context::Options;
use crate::modular::{FloatRing, Ring};
use crate::polynomial::support::field;
use crate::polynomial::tests::{integers, planted, took};
use crate::testing::{cases, matrix, rng, with_run};
use crate::{IntMatrix, SparseMatrix};

#[test]
fn annihilation_rejects_a_polynomial_that_is_right_modulo_many_primes() {
    let (a, f) = planted(&[3, 0, 2], 5, 2, &mut rng(3));
    let mut wrong = f.clone();
    wrong[0] += Primes::descending().take(30).unwrap().iter().map(Ring::modulus).product::<Integer>();
    let a = Operand::dense(&a).unwrap();
    for (f, verdict) in [(&f, true), (&wrong, false)] {
        assert_eq!(with_run(|run| annihilation::holds(&a, Sizes::of(&a), f, run)), verdict);
        assert_eq!(with_run(|run| annihilation::likely_holds(&a, Sizes::of(&a), f, run)), Some(verdict));
    }
}

#[test]
fn a_rank_settles_the_repeated_factors_and_rejects_too_low_a_power() {
    let (a, minpoly) = planted(&[1, 0, 40], 4, 2, &mut rng(4));
    let found = a.minpoly_with(&Options::new()).unwrap();
    assert!(found.coefficients == minpoly && !took(found.report(), "annihilation modulo primes"));
    let jordan = matrix(&[[0, 1, 0], [0, 0, 0], [0, 0, 5]]);
    let holds = |q| {
        with_run(|run| {
            repeated::annihilates(
                &Operand::dense(&jordan)?,
                &integers(&[0, 0, 1]),
                &integers(q),
                &Default::default(),
                run,
            )
        })
    };
    // The last has the right rank, but for the wrong eigenvalue.
    assert!(holds(&[0, 0, 1]) && !holds(&[0, 1]) && !holds(&[0, -5, 1]));
}

/// Elimination modulo primes and a check of the whole matrix, which use no blocks.
fn by_elimination(a: &IntMatrix) -> Vec<Integer> {
    let (a, options) = (Operand::dense(a).unwrap(), Options::new().polynomial_method(PolynomialMethod::LuKrylov));
    Run::execute(&options, usize::MAX, |run| by_guessing(&a, Sizes::of(&a), run)).unwrap().into_value()
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn blocks_agree_with_the_whole(n in 1..30usize, reach in 1..5usize, eigenvalues in 1..4i64, cycles in 0..3u32, seed: u64) {
        let rng = &mut rng(seed);
        let a = IntMatrix::build(n, n, |i, j| match j as isize - i as isize {
            0 => rng.random_range(0..eigenvalues).into(),
            -1 => i64::from(rng.random_ratio(cycles, 8)).into(),
            offset if offset > 0 && offset <= reach as isize => rng.random_range(-1..=1).into(),
            _ => Integer::ZERO,
        });
        prop_assert_eq!(a.minpoly()?.coefficients, by_elimination(&a));
    }
}

#[test]
fn paths_that_cancel_are_settled_by_a_few_rows() {
    let (n, rng) = (200, &mut rng(1));
    let entries = (0..3 * n).map(|at| (at / 3, at / 3 + 1 + at % 3, rng.random_range(-1..=1)));
    let a = SparseMatrix::from_triples(n, n, entries.filter(|entry| entry.1 < n)).unwrap();
    let found = a.minpoly_with(&Options::new()).unwrap();
    assert_eq!(found.coefficients, by_elimination(&a.to_dense().unwrap()));
    let checked = |step: &crate::Step| step.name() == "chains of blocks" && !step.detail().contains(" 0 rows");
    assert!(found.report().steps().iter().any(checked), "{}", found.report());
    assert!(!took(found.report(), "guess at the minimal polynomial"), "{}", found.report());
}

#[test]
fn chains_reject_paths_that_cancel_only_modulo_the_prime() {
    let ring = FloatRing::new(101);
    let proved = |corner| {
        let a = SparseMatrix::from(&matrix(&[[0, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0], [0, 1, corner, 0]]));
        let (blocks, minpolys) = ([0, 1, 2, 3].map(|i| vec![i]), vec![integers(&[0, 1]); 4]);
        let image = field::residues(&ring, &integers(&[0, 0, 1]));
        with_run(|run| chains::minpoly(&a, (&blocks, &minpolys), (&ring, &image), 1e9, run))
    };
    assert_eq!((proved(-1), proved(100)), (Some(integers(&[0, 0, 1])), None));
}

#[test]
fn a_direct_sum_takes_the_least_common_multiple() {
    let a = SparseMatrix::from_triples(3000, 3000, (0..3000).map(|i| (i, i, i % 3)).chain([(0, 3, 1)])).unwrap();
    assert_eq!(a.minpoly().unwrap().to_string(), "x^4 - 3*x^3 + 2*x^2");
    assert_eq!(a.minpoly_mod(&2.into()).unwrap().to_string(), "x^3 + x^2");
}
