use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use proptest::prelude::*;

use super::*;
use crate::ffi::flint;
use crate::testing::{any_matrix, cases, fibonacci_vector, mix_rows, random_matrix, rng, with_run};
use crate::{Integer, Options};

const METHODS: [HermiteMethod; 3] = [HermiteMethod::HavasMajewski, HermiteMethod::Bezout, HermiteMethod::KannanBachem];

fn assert_right(a: &IntMatrix, (h, u): Eliminated) {
    let u = u.unwrap();
    assert_eq!(h, flint::hnf(a));
    assert_eq!(flint::product(&u, a), h);
    assert!(flint::det(&u).is_unit());
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn every_method_gives_the_canonical_form_and_a_transform(a in any_matrix(7)) {
        let mixed = mix_rows(a.clone(), 2, 3, &mut rng(0));
        for method in METHODS {
            assert_right(&a, with_run(|run| hermite(&a, method, true, run)));
            prop_assert_eq!(with_run(|run| hermite(&mixed, method, false, run)), (flint::hnf(&a), None));
        }
        assert_right(&a, with_run(|run| hermite_within(&a, true, usize::MAX, run)).unwrap());
    }
}

#[test]
fn column_orders_finish_where_their_growth_is_exponential() {
    let a = random_matrix(32, 30, 8, &mut rng(1));
    for method in METHODS {
        assert_right(&a, with_run(|run| hermite(&a, method, true, run)));
    }
}

#[test]
fn fibonacci_multipliers_are_linear_in_the_entries() {
    for n in [20, 40, 85, 300] {
        let a = IntMatrix::from_entries(3, 1, fibonacci_vector(n)).unwrap();
        let bits = |a: &IntMatrix, method| with_run(|run| hermite(a, method, true, run)).1.unwrap().max_bits();
        assert!(bits(&a, HermiteMethod::HavasMajewski) <= a.max_bits());
        // Two rows at a time, as Blankinship goes, squares them.
        assert!(bits(&a, HermiteMethod::KannanBachem) >= 2 * a.max_bits() - 4);
    }
}

#[test]
fn an_attempt_gives_up_on_its_budget_which_growth_uses_faster() {
    let cycle = IntMatrix::build(60, 60, |i, j| Integer::from(i64::from(i == j) - i64::from((i + 1) % 60 == j)));
    assert_right(&cycle, with_run(|run| hermite_within(&cycle, true, 100_000, run)).unwrap());
    assert_eq!(with_run(|run| hermite_within(&cycle, true, 100, run)), None);
    assert_eq!(with_run(|run| hermite_within(&random_matrix(20, 20, 200, &mut rng(2)), false, 100_000, run)), None);
}

#[test]
fn eliminations_can_be_cancelled_and_limited() {
    let a = random_matrix(12, 12, 200, &mut rng(3));
    for method in METHODS {
        let flag = Arc::new(AtomicBool::new(false));
        let options = Options::new().cancel(flag.clone()).progress(move |_| flag.store(true, Ordering::Relaxed));
        assert!(matches!(hermite(&a, method, false, &Run::new(&options)), Err(Error::Cancelled)));
        let options = Options::new().memory_limit(3000);
        assert!(matches!(hermite(&a, method, false, &Run::new(&options)), Err(Error::MemoryLimit { .. })));
    }
}
