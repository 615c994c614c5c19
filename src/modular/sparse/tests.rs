use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use proptest::prelude::*;

use super::*;
use crate::context::{Options, Run};
use crate::error::Error;
use crate::ffi::{Integer, flint};
use crate::matrix::SparseMatrix;
use crate::modular::{Arithmetic, FloatRing, Pluq, Ring, with_ring};
use crate::testing::{cases, grid_laplacian, random_sparse, rng, with_run};

const PRIMES: [&str; 7] =
    ["2", "3", "65521", "67108859", "2147483647", "2305843009213693951", "170141183460469231731687303715884105727"];

fn prime(which: usize) -> Integer {
    PRIMES[which].parse().unwrap()
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn elimination_agrees_with_the_dense_one(m in 0..40usize, n in 0..40usize, fill in 1..6usize, which in 0..7usize, dense: bool, seed: u64) {
        let a = random_sparse(m, n, fill, 3, &mut rng(seed));
        with_run(|run| with_ring!(&prime(which), |ring| {
            let factors = Factors::complete(ring, &a, Limits { may_go_dense: dense, ..Limits::NONE }, run)?;
            assert_eq!(factors.rank(), Pluq::new(ring, ring.image(a.to_dense()?.view()), run)?.rank());
            let [rows, cols] = factors.profile();
            assert!(!prime(which).divides(&flint::det(&a.select(&rows, &cols).to_dense()?)));
            Ok(())
        }));
    }

    #[test]
    fn the_factors_solve_with_the_pivot_block(m in 0..60usize, n in 0..60usize, fill in 1..9usize, which in 0..4usize, dense: bool, seed: u64) {
        let (rng, ring) = (&mut rng(seed), FloatRing::try_new(&prime(which)).unwrap());
        let a = random_sparse(m, n, fill, 3, rng);
        with_run(|run| {
            let factors = Factors::complete(&ring, &a, Limits { may_go_dense: dense, keep: Keep::Always, ..Limits::NONE }, run)?;
            let [mut rows, cols] = factors.profile();
            rows.reverse();
            let b = ring.random_vector(rows.len(), false, rng);
            let x = Inverse::new(factors, [&rows, &cols], run)?.solve(b.clone());
            let (block, x) = (a.select(&rows, &cols), Vec::from_iter(x.iter().map(|x| ring.integer(x))));
            assert!((0..rows.len()).all(|i| block.row_times(i, &x).modulo(&ring.modulus()) == ring.integer(&b[i])));
            Ok(())
        });
    }

    #[test]
    fn both_determinants_are_right(n in 1..30usize, fill in 3..9usize, which in 0..7usize, dense: bool, seed: u64) {
        let a = random_sparse(n, n, fill, 70, &mut rng(seed));
        let det = flint::det(&a.to_dense().unwrap()).modulo(&prime(which));
        with_run(|run| with_ring!(&prime(which), |ring| {
            let factors = Factors::complete(ring, &a, Limits { may_go_dense: dense, ..Limits::NONE }, run)?;
            assert_eq!(ring.integer(&factors.determinant()), det);
            match wiedemann::determinant(ring, &a, run)? {
                Some(found) => assert_eq!(ring.integer(&found), det),
                None => assert!(which < 2 || det.is_zero()),
            }
            Ok(())
        }));
    }

    #[test]
    fn the_generator_annihilates_the_sequence(n in 1..25usize, fill in 1..4usize, which in 0..7usize, seed: u64) {
        let rng = &mut rng(seed);
        let a = random_sparse(n, n, fill, 2, rng);
        with_run(|run| with_ring!(&prime(which), |ring| {
            let (matrix, u, v) = (ring.black_box(&a), ring.random_vector(n, false, rng), ring.random_vector(n, false, rng));
            let apply = |x: &[_], y: &mut [_]| ring.apply(&matrix, x, y);
            let generator = wiedemann::minimal_polynomial(ring, apply, &"unused", (&u, &v), usize::MAX, run)?;
            let mut x = wiedemann::evaluate(ring, apply, &"unused", &generator, &v, run)?;
            for _ in 0..n {
                assert!(ring.is_zero(&ring.dot(&u, &x)));
                apply(&x.clone(), &mut x);
            }
            Ok(())
        }));
    }
}

#[test]
fn berlekamp_massey_finds_the_shortest_recurrence() {
    let ring = FloatRing::new(101);
    let of = |terms: &[i32]| {
        let mut recurrence = BerlekampMassey::new(&ring, terms.len());
        terms.iter().for_each(|&term| recurrence.push(term.into()));
        (recurrence.confirmations(), recurrence.into_polynomial())
    };
    assert_eq!(of(&[0, 1, 1, 2, 3, 5, 8]), (3, vec![-1.0, -1.0, 1.0]));
    assert_eq!(of(&[0, 0, 1, 0, 0, 0]), (0, vec![0.0, 0.0, 0.0, 1.0]));
    assert_eq!(of(&[0, 0]), (2, vec![1.0]));
}

#[test]
fn long_rows_of_large_residues_are_reduced_in_time() {
    let (ring, n) = (FloatRing::new(67_108_859), 700);
    let a = SparseMatrix::from_triples(1, n, (0..n).map(|j| (0, j, 33_554_429))).unwrap();
    let (x, mut y) = (vec![33_554_429.0; n], [0.0]);
    ring.apply(&ring.black_box(&a), &x, &mut y);
    // Each term is (−1/2)².
    assert_eq!((y[0], ring.dot(&x, &x)), (175.0, 175.0));
}

#[test]
fn elimination_gives_up_past_its_budget() {
    let (ring, a) = (FloatRing::new(65521), random_sparse(300, 300, 8, 8, &mut rng(1)));
    assert!(with_run(|run| Ok(Factors::new(&ring, &a, Limits::within(1e4), run)?.is_none())));
}

/// Counts the reports of progress within a step, and cancels at the last that is allowed.
fn counted(options: Options, allowed: usize) -> (Options, Arc<AtomicUsize>) {
    let (count, flag) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicBool::new(false)));
    let (counter, cancel) = (Arc::clone(&count), Arc::clone(&flag));
    let tick = move |_| _ = cancel.fetch_or(counter.fetch_add(1, Relaxed) + 1 >= allowed, Relaxed);
    (options.cancel(flag).progress(tick), count)
}

fn keeping(folder: &tempfile::TempDir) -> Options {
    let mut options = Options::new().checkpoint(folder.path());
    options.checkpoint_interval = Some(Duration::ZERO);
    options.moves_all_work = true;
    options
}

#[test]
fn an_elimination_takes_each_pivot_once_under_rising_budgets() {
    let (ring, a) = (FloatRing::new(65521), grid_laplacian(24));
    let [at_once, by_stages] = [vec![], vec![1e5, 2e5, 3e5]].map(|budgets| {
        let (options, count) = counted(Options::new(), usize::MAX);
        let (run, mut elimination) = (Run::new(&options), Elimination::new(ring, &a, Limits::NONE));
        budgets.iter().for_each(|&budget| assert!(elimination.within(budget, &run).unwrap().is_none()));
        assert_eq!(count.load(Relaxed) == 0, budgets.is_empty());
        (elimination.complete(&run).unwrap().determinant(), count.load(Relaxed))
    });
    assert_eq!(at_once, by_stages);
}

#[test]
fn spare_factors_are_dropped_when_memory_is_short() {
    let (ring, a) = (FloatRing::new(65521), grid_laplacian(24));
    for (limit, are_kept) in [(1 << 24, true), (400_000, false)] {
        let (options, limits) = (Options::new().memory_limit(limit), Limits { keep: Keep::WhileRoom, ..Limits::NONE });
        let factors = Factors::complete(&ring, &a, limits, &Run::new(&options)).unwrap();
        assert_eq!((factors.rank(), factors.are_kept()), (a.rows(), are_kept));
    }
}

#[test]
fn a_killed_elimination_goes_on_from_its_last_pivot() {
    let a = grid_laplacian(15);
    for (modulus, radical) in [(prime(2), None), (Integer::from(3).pow(50), Some(Integer::from(3)))] {
        let limits = Limits { may_go_dense: false, radical: radical.as_ref(), ..Limits::NONE };
        let attempt = |options: Options, allowed| {
            let (options, count) = counted(options, allowed);
            let found = Run::job(&options, &"elimination", 0, |run| {
                with_ring!(&modulus, |ring| {
                    let factors = Factors::complete(ring, &a, limits, run)?;
                    Ok((factors.profile(), factors.into_complement()))
                })
            });
            (found.map(|found| found.into_value()), count.load(Relaxed))
        };
        let (whole, folder) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let (expected, reports) = attempt(keeping(&whole), usize::MAX);
        assert!(matches!(attempt(keeping(&folder), 3).0, Err(Error::Cancelled)));
        let (resumed, later_reports) = attempt(keeping(&folder), usize::MAX);
        assert_eq!((resumed.unwrap(), later_reports), (expected.unwrap(), reports - 2));
    }
}

#[test]
fn a_killed_evaluation_goes_on_from_its_last_product() {
    let (ring, rng, a) = (FloatRing::new(65521), &mut rng(2), grid_laplacian(5));
    let (f, v) = (ring.random_vector(21, false, rng), ring.random_vector(25, false, rng));
    let attempt = |options: Options, allowed: usize| {
        let (products, flag) = (AtomicUsize::new(0), Arc::new(AtomicBool::new(false)));
        let apply = |x: &[f64], y: &mut [f64]| {
            flag.store(products.fetch_add(1, Relaxed) + 1 >= allowed, Relaxed);
            ring.apply(&ring.black_box(&a), x, y);
        };
        let options = options.cancel(Arc::clone(&flag));
        let found = Run::job(&options, &"value", 0, |run| wiedemann::evaluate(&ring, apply, &a, &f, &v, run));
        (found.map(|found| found.into_value()).ok(), products.load(Relaxed))
    };
    let (folder, (expected, products)) = (tempfile::tempdir().unwrap(), attempt(Options::new(), usize::MAX));
    assert_eq!((attempt(keeping(&folder), 8), products), ((None, 8), 20));
    assert_eq!(attempt(keeping(&folder), usize::MAX), (expected, 12));
}
