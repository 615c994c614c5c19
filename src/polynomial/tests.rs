use proptest::prelude::*;
use rand::RngExt;

use super::block_wiedemann::Blocks;
use super::operand::Operand;
use super::{annihilation, congruence, determinant, repeated};
use crate::context::{Guarantee, Options, PolynomialMethod as Method, Report, Rng};
use crate::ffi::{flint, polynomial};
use crate::matrix::Grid;
use crate::modular::{FloatRing, Primes, Ring};
use crate::testing::{EDGE_BITS, cases, low_rank, matrix, random_integer, random_matrix, random_sparse, rng, with_run};
use crate::{Error, IntMatrix, Integer, SparseMatrix};

fn integers(values: &[i64]) -> Vec<Integer> {
    values.iter().map(|&value| value.into()).collect()
}

fn moduli() -> Vec<Integer> {
    ["2", "3", "5", "1093", "67108859", "2305843009213693951", "618970019642690137449562111"]
        .map(|p| p.parse().unwrap())
        .into()
}

fn reduced(f: &[Integer], p: &Integer) -> Vec<Integer> {
    f.iter().map(|c| c.modulo(p)).collect()
}

fn took(report: &Report, name: &str) -> bool {
    report.steps().iter().any(|step| step.name() == name)
}

/// A matrix similar over the integers to the Frobenius form whose invariant factors are the running products of
/// random polynomials of these degrees; and its minimal polynomial, which is the same modulo every prime.
fn planted(degrees: &[usize], bits: u64, rounds: usize, rng: &mut Rng) -> (IntMatrix, Vec<Integer>) {
    let (mut f, mut entries, mut n) = (vec![Integer::ONE], Vec::new(), 0);
    for &degree in degrees {
        let mut factor: Vec<_> = (0..degree).map(|_| random_integer(bits, rng)).collect();
        factor.push(Integer::ONE);
        f = polynomial::product(&f, &factor);
        let size = f.len() - 1;
        entries.extend((1..size).map(|i| (n + i, n + i - 1, Integer::ONE)));
        entries.extend((0..size).map(|i| (n + i, n + size - 1, -&f[i])));
        n += size;
    }
    let mut a = SparseMatrix::from_triples(n, n, entries).unwrap().to_dense().unwrap();
    for step in 0..if n > 1 { rounds * n } else { 0 } {
        let (i, j) = (step % n, (step + rng.random_range(1..n)) % n);
        (0..n).for_each(|l| a[(i, l)] = &a[(i, l)] + &a[(j, l)]);
        (0..n).for_each(|l| a[(l, j)] = &a[(l, j)] - &a[(l, i)]);
    }
    (a, f)
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn every_method_finds_planted_invariant_factors(
        degrees in prop::collection::vec(0..3usize, 0..7), edge in 0..EDGE_BITS.len() - 1, rounds in 0..3usize, seed: u64,
    ) {
        let (a, minpoly) = planted(&degrees, EDGE_BITS[edge * (seed % 2) as usize], rounds, &mut rng(seed));
        let (sparse, charpoly, p) = (SparseMatrix::from(&a), flint::charpoly(&a), &moduli()[(seed % 7) as usize]);
        for (i, &method) in Method::ALL.iter().enumerate() {
            let options = Options::new().polynomial_method(method).seed(seed).monte_carlo((seed >> i) & 1 == 1);
            prop_assert_eq!(&a.charpoly_with(&options)?.coefficients, &charpoly, "{}", method);
            prop_assert_eq!(&sparse.minpoly_with(&options)?.coefficients, &minpoly, "{}", method);
            prop_assert_eq!(&sparse.charpoly_mod_with(p, &options)?.coefficients, &reduced(&charpoly, p), "{}", method);
            prop_assert_eq!(&a.minpoly_mod_with(p, &options)?.coefficients, &reduced(&minpoly, p), "{}", method);
        }
    }

    #[test]
    fn black_boxes_agree_with_elimination(n in 0..70usize, fill in 0..4usize, seed: u64) {
        let a = random_sparse(n, n, fill, 2, &mut rng(seed));
        let (dense, p) = (a.to_dense()?, &moduli()[(seed % 5) as usize]);
        let by = |method| Options::new().polynomial_method(method).seed(seed);
        let charpoly = flint::charpoly(&dense);
        prop_assert_eq!(&a.charpoly()?.coefficients, &charpoly);
        prop_assert_eq!(a.charpoly_mod(p)?.coefficients, reduced(&charpoly, p));
        prop_assert_eq!(a.minpoly()?, dense.minpoly_with(&by(Method::LuKrylov))?.into_value());
        let by_elimination = dense.minpoly_mod_with(p, &by(Method::KellerGehrig))?.into_value();
        prop_assert_eq!(a.minpoly_mod_with(p, &by(Method::Wiedemann))?.into_value(), by_elimination);
    }

    #[test]
    fn a_planted_signature_is_found(signs in prop::collection::vec(-1..=1i64, 0..30), edge in 0..9usize, seed: u64) {
        let (n, rng) = (signs.len(), &mut rng(seed));
        let x = crate::testing::mix_rows(IntMatrix::unit(n), (seed % 3) as usize, EDGE_BITS[edge], rng);
        let diagonal = IntMatrix::build(n, n, |i, j| (i64::from(i == j) * signs[i] * rng.random_range(1..99)).into());
        let a = flint::product(&flint::product(&x, &diagonal), &x.transpose());
        let expected = [1, -1, 0].map(|sign| signs.iter().filter(|&&s| s == sign).count());
        for found in [a.signature()?, *SparseMatrix::from(&a).signature_with(&Options::new().polynomial_method(Method::Krylov))?] {
            prop_assert_eq!([found.positive(), found.negative(), found.zero()], expected);
            prop_assert_eq!(found.is_positive_definite(), expected[0] == n);
            prop_assert_eq!(found.is_negative_semidefinite(), expected[0] == 0);
        }
    }
}

#[test]
fn blocks_serve_any_order_and_several_invariant_factors() {
    let rng = &mut rng(1);
    let several = planted(&[2, 0, 1, 0, 60], 3, 3, rng).0;
    for a in [random_matrix(64, 64, 8, rng), random_matrix(67, 67, 40, rng), low_rank(70, 70, 66, 4, rng), several] {
        let (found, expected) = (a.charpoly_with(&Options::new()).unwrap(), flint::charpoly(&a));
        assert!(took(found.report(), "exact sequence") && found.guarantee() == Guarantee::Certified);
        assert_eq!(found.coefficients, expected);
        for p in &moduli()[3..] {
            let options = Options::new().polynomial_method(Method::BlockWiedemann);
            assert_eq!(a.charpoly_mod_with(p, &options).unwrap().coefficients, reduced(&expected, p));
        }
    }
}

#[test]
fn blocks_decline_a_matrix_with_more_invariant_factors_than_their_width() {
    let (a, ring) = (planted(&[1, 0, 0, 0, 0, 10], 3, 2, &mut rng(2)).0, FloatRing::new(1_000_003));
    let attempt = |width| {
        with_run(|run| {
            let blocks = Blocks::new(a.rows(), width, run);
            blocks.charpoly(&ring, blocks.sequence_mod(&Operand::dense(&a)?.image(&ring), run)?.view(), run)
        })
    };
    assert!(attempt(4).is_none() && attempt(8).is_some());
}

#[test]
fn a_zero_pivot_at_a_point_leaves_the_determinant_right() {
    // x·I minus a cyclic shift, whose first pivot vanishes at 0.
    let (ring, shift) = (FloatRing::new(1093), |i: usize, j| f64::from(j == 3 + i) - f64::from(j == (i + 1) % 3));
    let found = with_run(|run| determinant::determinant(&ring, Grid::from_fn(3, 6, shift).view(), run));
    assert_eq!(found.iter().map(|c| ring.integer(c)).collect::<Vec<_>>(), [1092, 0, 0, 1]);
}

#[test]
fn a_short_minimal_polynomial_gives_the_characteristic_one_by_traces() {
    let cube =
        SparseMatrix::from_triples(128, 128, (0..7 * 128).map(|k| (k / 7, (k / 7) ^ (1 << (k % 7)), 1))).unwrap();
    let found = cube.charpoly_with(&Options::new()).unwrap();
    let roots = (0..128u32).map(|vertex| integers(&[2 * i64::from(vertex.count_ones()) - 7, 1]));
    assert_eq!(found.coefficients, roots.reduce(|f, g| polynomial::product(&f, &g)).unwrap());
    assert!(!took(found.report(), "Chinese remaindering"));
    assert_eq!(cube.minpoly().unwrap().to_string(), "x^8 - 84*x^6 + 1974*x^4 - 12916*x^2 + 11025");
}

#[test]
fn unlucky_primes_fool_neither_polynomial() {
    let unlucky: Integer = Primes::descending().take(12).unwrap().iter().map(Ring::modulus).product();
    for c in [unlucky, 9223372036854775837u64.into()] {
        let a = IntMatrix::build(40, 40, |i, j| if i >= 38 && j >= 38 { c.clone() } else { Integer::ZERO });
        let ones = IntMatrix::build(40, 40, |_, _| c.clone());
        for (&method, monte_carlo) in Method::ALL.iter().flat_map(|method| [(method, false), (method, true)]) {
            let options = Options::new().polynomial_method(method).monte_carlo(monte_carlo);
            assert_eq!(a.minpoly_with(&options).unwrap().coefficients, [0.into(), &c * -2, 1.into()]);
            assert_eq!(ones.charpoly_with(&options).unwrap().coefficients[38..], [0.into(), &c * -40, 1.into()]);
        }
    }
}

#[test]
fn annihilation_rejects_a_polynomial_that_is_right_modulo_many_primes() {
    let (a, f) = planted(&[3, 0, 2], 5, 2, &mut rng(3));
    let mut wrong = f.clone();
    wrong[0] += Primes::descending().take(30).unwrap().iter().map(Ring::modulus).product::<Integer>();
    let a = Operand::dense(&a).unwrap();
    for (f, verdict) in [(&f, true), (&wrong, false)] {
        assert_eq!(with_run(|run| annihilation::holds(&a, a.sizes(), f, run)), verdict);
        assert_eq!(with_run(|run| annihilation::likely_holds(&a, a.sizes(), f, run)), Some(verdict));
    }
}

#[test]
fn a_rank_settles_the_repeated_factors_and_rejects_too_low_a_power() {
    let (a, minpoly) = planted(&[1, 0, 40], 4, 2, &mut rng(4));
    let found = a.minpoly_with(&Options::new()).unwrap();
    assert!(found.coefficients == minpoly && !took(found.report(), "annihilation modulo primes"));
    let jordan = matrix(&[[0, 1, 0], [0, 0, 0], [0, 0, 5]]);
    let holds =
        |q| with_run(|run| repeated::annihilates(&Operand::dense(&jordan)?, &integers(&[0, 0, 1]), &integers(q), run));
    // The last has the right rank, but for the wrong eigenvalue.
    assert!(holds(&[0, 0, 1]) && !holds(&[0, 1]) && !holds(&[0, -5, 1]));
}

#[test]
fn early_termination_is_reported_and_needs_asking() {
    let (a, minpoly) = planted(&[30], 2, 30, &mut rng(5));
    let (sure, likely) =
        (a.charpoly_with(&Options::new()).unwrap(), a.charpoly_with(&Options::new().monte_carlo(true)).unwrap());
    assert_eq!(
        (&sure.coefficients, &likely.coefficients, sure.guarantee()),
        (&minpoly, &minpoly, Guarantee::Certified)
    );
    assert!(matches!(likely.guarantee(), Guarantee::MonteCarlo { error_bound } if error_bound < 1e-18));
}

#[test]
fn the_coefficient_bound_holds_where_it_is_nearly_attained() {
    let hadamard = IntMatrix::build(16, 16, |i, j| (if (i & j).count_ones() % 2 == 0 { 999 } else { -999 }).into());
    for a in [hadamard, IntMatrix::unit(40)] {
        let largest = flint::charpoly(&a).iter().map(Integer::abs).max().unwrap().log2();
        assert!((0.0..3.1).contains(&(Operand::dense(&a).unwrap().sizes().charpoly_bits - largest)));
    }
}

#[test]
fn a_congruence_needs_no_diagonal_and_rejects_a_poor_transform() {
    let b = random_matrix(30, 30, 8, &mut rng(6));
    let a = IntMatrix::zeroed(30, 30).beside(&b).stacked(b.transpose().beside(&IntMatrix::zeroed(30, 30)));
    assert_eq!(with_run(|run| congruence::inertia(&a, run)), Some((30, 30)));
    for a in [matrix(&[[1, 2], [2, 1]]), matrix(&[[1, 1], [1, 1]])] {
        assert_eq!(with_run(|run| congruence::check(&a, &IntMatrix::unit(2), run)), None);
    }
}

#[test]
fn a_huge_shape_costs_its_entries_or_is_refused() {
    let a = SparseMatrix::from_triples(2_000_000_000, 2_000_000_000, [(5, 99_999, 3), (99_999, 5, 3)]).unwrap();
    assert_eq!(a.minpoly().unwrap().to_string(), "x^3 - 9*x");
    assert_eq!(a.signature().unwrap().to_string(), "1 positive, 1 negative, 1999999998 zero");
    assert!(matches!(a.charpoly_with(&Options::new().memory_limit(1 << 30)), Err(Error::MemoryLimit { .. })));
}

#[test]
fn bad_input_is_named() {
    let (wide, square) = (matrix(&[[1, 2]]), matrix(&[[1, 2], [3, 4]]));
    assert!(matches!(wide.charpoly(), Err(Error::NotSquare { .. })));
    assert!(matches!(SparseMatrix::from(&wide).minpoly(), Err(Error::NotSquare { .. })));
    assert!(square.signature().unwrap_err().to_string().contains("symmetric"));
    for p in [-3, 0, 1, 91].map(Integer::from) {
        assert!(matches!(square.charpoly_mod(&p), Err(Error::InvalidArgument(_))));
        assert!(matches!(square.minpoly_mod(&p), Err(Error::InvalidArgument(_))));
    }
    assert_eq!(IntMatrix::default().charpoly().unwrap().to_string(), "1");
}
