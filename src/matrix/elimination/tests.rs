use proptest::prelude::*;

use super::*;
use crate::ffi::{Integer, flint};
use crate::matrix::SparseMatrix;
use crate::testing::{cases, random_sparse, rng, with_run};

fn reduced(a: &SparseMatrix, goal: Goal) -> Reduction {
    with_run(|run| Reduction::new(a, goal, run))
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn the_pivots_and_the_core_have_the_smith_form_of_the_input(m in 0..14usize, n in 0..14usize, fill in 1..5usize, bits in 1..4u64, seed: u64) {
        let a = random_sparse(m, n, fill, bits, &mut rng(seed));
        let reduction = reduced(&a, Goal::Smith);
        let core = flint::snf(&reduction.core().to_dense().unwrap()).into_iter().map(|x| x * reduction.scale());
        let found: Vec<Integer> = reduction.pivots.iter().map(|pivot| pivot.value.abs()).chain(core).collect();
        prop_assert_eq!(found, flint::snf(&a.to_dense().unwrap()));
    }

    #[test]
    fn every_goal_keeps_the_rank(m in 0..150usize, n in 0..150usize, fill in 1..5usize, bits in 1..4u64, seed: u64) {
        let a = random_sparse(m, n, fill, bits, &mut rng(seed));
        let rank = flint::rank(&a.to_dense().unwrap());
        for goal in [Goal::Smith, Goal::Determinant, Goal::Rank] {
            let reduction = reduced(&a, goal);
            prop_assert_eq!(reduction.pivots.len() + flint::rank(&reduction.core().to_dense().unwrap()), rank);
        }
    }
}

#[test]
fn growth_past_a_word_carries_on_in_long_integers() {
    // The determinant is a Fibonacci number.
    for n in [50usize, 1000] {
        let entries =
            (0..n).flat_map(|i| [(i, i, 3), (i, i + 1, -1), (i + 1, i, -1)]).filter(|&(i, j, _)| i.max(j) < n);
        let reduction = reduced(&SparseMatrix::from_triples(n, n, entries).unwrap(), Goal::Smith);
        let (_, fibonacci) = (0..2 * n + 1).fold((Integer::ZERO, Integer::ONE), |(x, y), _| (y.clone(), x + y));
        assert!(reduction.core().rows() <= n / 10);
        let pivots: Integer = reduction.pivots.iter().map(|pivot| &pivot.value).product();
        let core = flint::det(&(&reduction.core().to_dense().unwrap() * reduction.scale()));
        assert_eq!((pivots * core).abs(), fibonacci);
    }
}

#[test]
fn one_full_row_is_updated_in_place() {
    let n = 3000;
    let entries = (1..n).flat_map(|i| [(i, i, 1), (0, i, 2), (i, 0, 3)]);
    let reduction = reduced(&SparseMatrix::from_triples(n, n, entries).unwrap(), Goal::Smith);
    assert_eq!(reduction.pivots[n - 1].value.abs(), 6 * (n - 1));
}

#[test]
fn the_dense_array_declines_a_pivot_that_would_overflow() {
    for (x, pivots) in [(40_000, 1), (46_341, 0), (i32::MAX, 0)] {
        let a = SparseMatrix::from_triples(2, 2, [(0, 0, 1), (0, 1, x), (1, 0, -x), (1, 1, 5)]).unwrap();
        let (mut array, mut found) = (packed::Packed::new(&a), 0);
        with_run(|run| array.eliminate(|_, _, _| found += 1, run));
        assert_eq!(found, pivots);
        assert_eq!(reduced(&a, Goal::Smith).pivots[1].value, i64::from(x).pow(2) + 5);
    }
}
