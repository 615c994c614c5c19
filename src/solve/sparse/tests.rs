use proptest::prelude::*;

use super::expansion::Expansion;
use super::*;
use crate::ffi::{Integer, flint};
use crate::modular::sparse::{Factors, Keep, Limits};
use crate::testing::{cases, random_matrix, random_sparse, rng, with_run};
use crate::{Options, Outcome};

/// `a` plus `shift` times the identity.
fn shifted(a: &SparseMatrix, shift: &Integer) -> SparseMatrix {
    let diagonal = (0..a.rows()).map(|i| (i, i, shift.clone()));
    SparseMatrix::from_triples(a.rows(), a.cols(), a.triples().map(|(i, j, x)| (i, j, x.clone())).chain(diagonal))
        .unwrap()
}

/// The matrix with these values on the diagonals at these offsets.
fn banded(n: usize, bands: &[(isize, i64)]) -> SparseMatrix {
    let entries = (0..n).flat_map(|i| bands.iter().map(move |&(offset, x)| (i, i.wrapping_add_signed(offset), x)));
    SparseMatrix::from_triples(n, n, entries.filter(|entry| entry.1 < n)).unwrap()
}

fn steps<T>(outcome: &Outcome<T>) -> Vec<&str> {
    outcome.report().steps().iter().map(|step| step.name()).collect()
}

/// Checks the whole solution by a product, and some rows against it.
fn check(a: &SparseMatrix, b: &IntMatrix, method: SolveMethod) -> Outcome<RationalMatrix> {
    let options = Options::new().solve_method(method);
    let whole = a.solve_with(b, &options).unwrap().into_value();
    assert_eq!(flint::product(&a.to_dense().unwrap(), &whole.numerators), b * &whole.denominator);
    let rows = [a.rows() - 1, 0, a.rows() - 1];
    let part = a.solve_rows_with(b, &rows, &options).unwrap();
    assert_eq!(*part, RationalMatrix::new(whole.numerators.select_rows(&rows), whole.denominator));
    part
}

proptest! {
    #![proptest_config(cases(120))]

    #[test]
    fn every_method_solves_or_proves_singularity(
        n in 1..60usize,
        bits in prop::sample::select(vec![1, 2, 8, 30, 70]),
        dominance in prop::sample::select(vec![None, Some(0), Some(3)]),
        b_bits in prop::sample::select(vec![1, 60, 300]),
        cols in 0..3usize,
        method in prop::sample::select(SolveMethod::ALL),
        seed: u64,
    ) {
        let (rng, n) = (&mut rng(seed), if method == SolveMethod::Wiedemann || bits > 8 { n.div_ceil(3) } else { n });
        let shift = dominance.map_or(Integer::ZERO, |extra| Integer::ONE.shifted_left(bits + extra));
        let (a, b) = (shifted(&random_sparse(n, n, 4, bits, rng), &shift), random_matrix(n, cols, b_bits, rng));
        if flint::det(&a.to_dense().unwrap()).is_zero() {
            let failure = a.solve_rows_with(&b, &[0], &Options::new().solve_method(method));
            assert!(matches!(failure, Err(Error::Singular { .. })));
        } else {
            check(&a, &b, method);
        }
    }
}

#[test]
fn refinement_needs_no_fallback_where_an_iteration_converges() {
    let (rng, n) = (&mut rng(1), 100);
    let scattered = shifted(&random_sparse(n, n, 6, 4, rng), &50.into());
    let reversed = scattered.select(&Vec::from_iter((0..n).rev()), &Vec::from_iter(0..n));
    let grid = banded(n, &[(0, 4), (1, -1), (-1, -1), (10, -1), (-10, -1)]);
    let not_dominant = banded(n, &[(0, 7), (1, 4), (-1, 4), (2, 1), (-2, 1)]);
    let convection = banded(n, &[(0, 40), (1, -1), (-1, -30), (7, -2), (-7, -5)]);
    let long = shifted(&random_sparse(9, 9, 3, 1100, rng), &Integer::ONE.shifted_left(1103));
    for a in [scattered, reversed, grid, not_dominant, convection, long] {
        let outcome = check(&a, &random_matrix(a.rows(), 1, 90, rng), SolveMethod::Numeric);
        assert_eq!(steps(&outcome).last(), Some(&"numeric refinement"), "{}", outcome.report());
    }
}

#[test]
fn an_ill_conditioned_system_falls_back_to_lifting() {
    let (a, b) = (banded(90, &[(0, 1), (1, 5), (2, -3)]), random_matrix(90, 1, 4, &mut rng(2)));
    assert_eq!(steps(&check(&a, &b, SolveMethod::Numeric)).last(), Some(&"p-adic lifting on sparse factors"));
}

#[test]
fn a_singular_system_is_refused_even_when_it_has_solutions() {
    let n = 80;
    let cycle = banded(n, &[(0, 2), (1, -1), (-1, -1), (79, -1), (-79, -1)]);
    let b = flint::product(&cycle.to_dense().unwrap(), &random_matrix(n, 1, 3, &mut rng(3)));
    for &method in SolveMethod::ALL {
        let failure = cycle.solve_rows_with(&b, &[0], &Options::new().solve_method(method));
        assert!(matches!(failure, Err(Error::Singular { order: 80 })));
    }
}

#[test]
fn a_short_solution_ends_far_below_hadamards_bound() {
    let n = 20_000;
    let b = IntMatrix::from_fn(n, 1, |i, _| u8::from(i == 0)).unwrap();
    let x = banded(n, &[(0, 2), (1, -1), (-1, -1)]).solve_rows(&b, &[0]).unwrap();
    assert_eq!((&x.numerators[(0, 0)], &x.denominator), (&n.into(), &(n + 1).into()));
}

/// `x₀ = (q + 1)/(3q + 2)` is within `1/q` of `1/3`, and congruent to `1/2` modulo `q`.
#[test]
fn a_fraction_that_only_fits_the_digits_so_far_is_not_proved() {
    let ring = Primes::descending().next().unwrap();
    let q = ring.modulus().pow(40);
    let a = SparseMatrix::from_triples(
        2,
        2,
        [(0, 0, 3.into()), (0, 1, Integer::ONE), (1, 0, Integer::ONE), (1, 1, &q + 1)],
    )
    .unwrap();
    let b = IntMatrix::from_rows([[1], [0]]).unwrap();
    let (system, column) = (System::new(&a, &b, &[0]), vec![Integer::ONE, Integer::ZERO]);
    let check = |expansion: &mut dyn Expansion, decoy: i32, run: &Run<'_>| {
        for (precision, numerator, denominator, right) in
            [(400, Integer::ONE, decoy.into(), false), (system.enough, &q + 1, &q * 3 + 2, true)]
        {
            while expansion.precision() < precision {
                assert!(expansion.advance(run).unwrap());
            }
            let x = expansion.approximation(0);
            assert_eq!(expansion.numerator(&x, &denominator), Some(numerator.clone()));
            assert_eq!(expansion.proves(&x, &numerator, &denominator), right);
            assert!(!expansion.proves(&x, &(numerator + 1), &denominator));
        }
    };
    with_run(|run| {
        let factors = Factors::complete(&ring, &a, Limits { keep: Keep::Always, ..Limits::NONE }, run)?;
        let inverse = Inverse::new(factors, [&[0, 1]; 2], run)?;
        check(&mut Lifting::new(&system, ring, &|b, _| Ok(inverse.solve(b)), column.clone(), vec![0]), 2, run);
        let iteration = Iteration::choose(&a, f64::INFINITY, run)?.unwrap();
        check(&mut Refinement::new(&system, &iteration, column.clone(), vec![0]), 3, run);
        Ok(())
    });
}

#[test]
fn bad_systems_get_errors() {
    let (a, b) = (banded(3, &[(0, 2)]), IntMatrix::zeros(3, 1).unwrap());
    assert!(matches!(a.solve_rows(&b, &[3]), Err(Error::InvalidArgument(_))));
    assert!(matches!(a.solve(&b.transpose()), Err(Error::ShapeMismatch { .. })));
    assert!(matches!(SparseMatrix::from(&b).solve(&b), Err(Error::NotSquare { .. })));
    let n = 1_000_000_000;
    let huge = SparseMatrix::from_triples(n, n, [(n - 1, 0, 1)]).unwrap();
    assert!(matches!(huge.solve(&IntMatrix::zeros(n, 0).unwrap()), Err(Error::Singular { .. })));
    assert_eq!(a.solve_rows(&b, &[]).unwrap().numerators.shape(), (0, 1));
}
