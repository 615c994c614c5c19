//! Planted matrices for every folder's tests, and the tests of the public calls together.

use proptest::prelude::*;
use rand::RngExt;

use crate::context::{Options, PolynomialMethod as Method, Report, Rng};
use crate::ffi::{flint, polynomial};
use crate::modular::{Primes, Ring};
use crate::testing::{EDGE_BITS, cases, low_rank, matrix, random_integer, random_matrix, random_sparse, rng};
use crate::{Error, IntMatrix, Integer, SparseMatrix};

pub(super) fn integers(values: &[i64]) -> Vec<Integer> {
    values.iter().map(|&value| value.into()).collect()
}

pub(super) fn moduli() -> Vec<Integer> {
    ["2", "3", "5", "1093", "67108859", "2305843009213693951", "618970019642690137449562111"]
        .map(|p| p.parse().unwrap())
        .into()
}

pub(super) fn reduced(f: &[Integer], p: &Integer) -> Vec<Integer> {
    f.iter().map(|c| c.modulo(p)).collect()
}

pub(super) fn took(report: &Report, name: &str) -> bool {
    report.steps().iter().any(|step| step.name() == name)
}

/// A matrix similar over the integers to the Frobenius form whose invariant factors are the running products of
/// random polynomials of these degrees; and its minimal polynomial, which is the same modulo every prime.
pub(super) fn planted(degrees: &[usize], bits: u64, rounds: usize, rng: &mut Rng) -> (IntMatrix, Vec<Integer>) {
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
    (conjugated(SparseMatrix::from_triples(n, n, entries).unwrap().to_dense().unwrap(), rounds, rng), f)
}

/// A matrix similar to `a` over the integers.
pub(super) fn conjugated(mut a: IntMatrix, rounds: usize, rng: &mut Rng) -> IntMatrix {
    let n = a.rows();
    for step in 0..if n > 1 { rounds * n } else { 0 } {
        let (i, j) = (step % n, (step + rng.random_range(1..n)) % n);
        (0..n).for_each(|l| a[(i, l)] = &a[(i, l)] + &a[(j, l)]);
        (0..n).for_each(|l| a[(l, j)] = &a[(l, j)] - &a[(l, i)]);
    }
    a
}

/// The adjacency matrix of a graph with these edges.
pub(super) fn adjacency(n: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> SparseMatrix {
    SparseMatrix::from_triples(n, n, edges.into_iter().flat_map(|(i, j)| [(i, j, 1), (j, i, 1)])).unwrap()
}

pub(super) fn tree(n: usize, rng: &mut Rng) -> SparseMatrix {
    adjacency(n, (1..n).map(|i| (i, rng.random_range(0..i))))
}

pub(super) fn grid(side: usize) -> SparseMatrix {
    let n = side * side;
    adjacency(n, (1..n).filter(|i| i % side > 0).map(|i| (i - 1, i)).chain((side..n).map(|i| (i - side, i))))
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
}

#[test]
fn graphs_and_low_ranks_agree_with_flint() {
    let rng = &mut rng(11);
    for n in (20..110).step_by(8) {
        let edges: Vec<_> = (0..n).map(|_| (rng.random_range(0..n), rng.random_range(0..n))).collect();
        let graphs = [tree(n, rng), adjacency(n, edges), random_sparse(n, n, 2, 2, rng), grid(n.isqrt())];
        let deficient = [3, 70].map(|bits| low_rank(n / 2, n / 2, n / 5, bits, rng));
        for a in graphs.iter().map(|a| a.to_dense().unwrap()).chain(deficient) {
            assert_eq!(a.charpoly().unwrap().coefficients, flint::charpoly(&a));
            let by_wiedemann = a.minpoly_with(&Options::new().polynomial_method(Method::Wiedemann)).unwrap();
            assert_eq!(a.minpoly().unwrap(), by_wiedemann.into_value());
        }
    }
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
fn input_built_from_our_primes_takes_the_usual_route() {
    let (rng, n) = (&mut rng(7), 48);
    let primes: Vec<Integer> = Primes::descending().take(5).unwrap().iter().map(Ring::modulus).collect();
    let count = |report: &Report, name| report.steps().iter().filter(|step| step.name() == name).count();
    for unlucky in [primes[0].clone(), primes[1].clone(), primes[0].pow(3), primes.iter().product()] {
        // Modulo the unlucky primes each of these is scalar or of rank 2.
        let multiple = &random_matrix(n, n, 4, rng) * &unlucky;
        let shifted =
            [IntMatrix::zeroed(n, n), IntMatrix::unit(n), low_rank(n, n, 2, 3, rng)].map(|b| (&multiple + &b).unwrap());
        let deficient = (&(&low_rank(n, n, 20, 3, rng) * &unlucky) + &IntMatrix::unit(n)).unwrap();
        for (a, degree) in shifted.map(|a| (a, n)).into_iter().chain([(deficient, 21)]) {
            let (charpoly, minpoly) =
                (a.charpoly_with(&Options::new()).unwrap(), a.minpoly_with(&Options::new()).unwrap());
            assert_eq!((&charpoly.coefficients, minpoly.degree()), (&flint::charpoly(&a), degree));
            let is_wide = degree == n && count(charpoly.report(), "Krylov basis in wide lanes") == 1;
            assert_eq!(count(charpoly.report(), "block Wiedemann"), usize::from(!is_wide), "{}", charpoly.report());
            assert_eq!(count(charpoly.report(), "guess at the minimal polynomial"), 0);
            assert!(count(minpoly.report(), "guess at the minimal polynomial") <= 1, "{}", minpoly.report());
        }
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
