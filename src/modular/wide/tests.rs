use super::*;
use crate::ffi::{IntMatrix, flint};
use crate::matrix::Norms;
use crate::simd::wide::Shape;
use crate::testing::{low_rank, random_matrix, rng, with_run};

/// The determinant and the numerators.
fn minors(a: &IntMatrix, b: &IntMatrix) -> Option<Vec<Integer>> {
    let bits = Norms::of(a.view()).hadamard_bits() + b.max_bits() + 10;
    let mut minors = Remainders::new(1 + b.rows() * b.cols());
    with_run(|run| {
        let Some(job) = WideMinors::new(a, b, run)? else { return Ok(None) };
        assert!(job.remainder(&mut minors, &mut WidePrimes::default(), bits, run)?);
        Ok(Some(()))
    })?;
    Some(minors.into_values())
}

fn assert_solves(a: &IntMatrix, b: &IntMatrix) {
    let mut found = minors(a, b).unwrap();
    let determinant = found.remove(0);
    let numerators = IntMatrix::from_storage(b.rows(), b.cols(), found);
    assert_eq!(determinant, flint::det(a));
    assert_eq!(flint::product(a, &numerators), b * &determinant);
}

#[test]
fn any_order_and_length_gives_the_determinant_and_the_numerators() {
    let rng = &mut rng(1);
    for (n, sides, bits) in [(1, 1, 9), (3, 2, 101), (4, 0, 102), (5, 3, 103), (9, 1, 700), (22, 2, 62)] {
        assert_solves(&random_matrix(n, n, bits, rng), &random_matrix(n, sides, 2 * bits, rng));
    }
    assert!(minors(&low_rank(9, 9, 8, 70, rng), &IntMatrix::zeroed(9, 0)).is_none());
}

#[test]
fn zero_leading_minors_are_avoided_by_an_order_of_either_sign() {
    for n in 5..12 {
        let dense = random_matrix(n, n, 80, &mut rng(2));
        let a = IntMatrix::build(n, n, |i, j| &dense[(i, j)] * i64::from(i + j + 1 >= n));
        assert_solves(&a, &random_matrix(n, 1, 8, &mut rng(3)));
    }
}

#[test]
fn primes_that_divide_a_leading_minor_or_the_determinant_are_left_out() {
    let primes: Vec<u64> = WidePrimes::default().take(20).collect();
    let mut a = random_matrix(9, 9, 60, &mut rng(4));
    a.row_mut(2)[..4].iter_mut().for_each(|x| *x *= primes[..11].iter().copied().product::<Integer>());
    a.row_mut(8).iter_mut().for_each(|x| *x *= Integer::from(primes[19]));
    assert_solves(&a, &random_matrix(9, 2, 8, &mut rng(5)));
}

#[test]
fn the_longest_entries_of_extreme_digits_reduce_exactly_at_every_level() {
    let longest = (1..).take_while(|&bits| System::admits(4, bits)).last().unwrap();
    let ones = Integer::ONE.shifted_left(longest) - 1;
    let diagonal = [ones.clone(), -&ones, -(&ones + 1).shifted_right(1), ones - 1];
    let a = IntMatrix::build(4, 4, |i, j| &diagonal[i] * i64::from(i == j));
    let system = System::new(Shape { order: 4, sides: 0 }, |i, j| Entry { value: &a[(i, j)], is_negated: false });
    let primes: Vec<u64> = WidePrimes::default().step_by(7000).collect();
    let determinant: Integer = diagonal.iter().product();
    for level in Level::available() {
        for (&prime, found) in primes.iter().zip(level.cramer(&system, &primes)) {
            assert_eq!(found[0] % prime, determinant.mod_word(prime));
        }
    }
}

#[test]
fn running_out_of_primes_changes_nothing() {
    let (a, b) = (IntMatrix::unit(2), IntMatrix::zeroed(2, 0));
    let (mut primes, mut minors) = (WidePrimes::default(), Remainders::new(1));
    primes.nth(WidePrimes::default().count() - 4);
    let job = with_run(|run| WideMinors::new(&a, &b, run)).unwrap();
    assert!(!with_run(|run| job.remainder(&mut minors, &mut primes, 200, run)) && minors.modulus().is_one());
}

#[test]
fn a_krylov_basis_gives_the_characteristic_polynomial_up_to_two_invariant_factors() {
    let charpoly = |a: &IntMatrix| with_run(|run| WideCharpolys::new(a, run).charpoly(2000, run));
    let repeated = |block: &IntMatrix, times: usize| {
        let n = block.rows() * times;
        IntMatrix::build(n, n, |i, j| &block[(i / times, j / times)] * i64::from(i % times == j % times))
    };
    for n in 1..12 {
        let a = random_matrix(n, n, 120, &mut rng(6));
        assert_eq!(charpoly(&a), Some(flint::charpoly(&a)), "{n}");
    }
    let block = random_matrix(4, 4, 70, &mut rng(7));
    assert_eq!(charpoly(&repeated(&block, 2)), Some(flint::charpoly(&repeated(&block, 2))));
    assert_eq!(charpoly(&repeated(&block, 3)), None);
}
