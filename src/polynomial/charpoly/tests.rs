use super::deflation::{Deflation, Spectrum};
use super::*;
use crate::context::{Guarantee, Options, PolynomialMethod as Asked};
use crate::ffi::{flint, polynomial};
use crate::modular::FloatRing;
use crate::polynomial::finite::block_wiedemann::Blocks;
use crate::polynomial::tests::{conjugated, integers, moduli, planted, reduced, took, tree};
use crate::testing::{low_rank, matrix, random_matrix, random_sparse, rng, with_run};
use crate::{IntMatrix, SparseMatrix};

#[test]
fn blocks_serve_any_order_and_several_invariant_factors() {
    let rng = &mut rng(1);
    let several = planted(&[2, 0, 1, 0, 60], 3, 3, rng).0;
    for a in [random_matrix(64, 64, 8, rng), random_matrix(67, 67, 40, rng), low_rank(70, 70, 66, 4, rng), several] {
        let expected = flint::charpoly(&a);
        for method in [Asked::Auto, Asked::BlockWiedemann] {
            let found = a.charpoly_with(&Options::new().polynomial_method(method)).unwrap();
            let is_wide = method == Asked::Auto && took(found.report(), "Krylov basis in wide lanes");
            assert!((is_wide || took(found.report(), "exact sequence")) && found.guarantee() == Guarantee::Certified);
            assert_eq!(found.coefficients, expected);
        }
        for p in &moduli()[3..] {
            let options = Options::new().polynomial_method(Asked::BlockWiedemann);
            assert_eq!(a.charpoly_mod_with(p, &options).unwrap().coefficients, reduced(&expected, p));
        }
    }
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
        assert!((0.0..3.1).contains(&(Sizes::of(&Operand::dense(&a).unwrap()).charpoly_bits - largest)));
    }
}

#[test]
fn the_choice_follows_the_order_and_the_degree() {
    let rng = &mut rng(1);
    let chosen = |a: IntMatrix| {
        let a = Operand::dense(&a).unwrap();
        with_run(|run| choose(&a, Sizes::of(&a), run))
    };
    assert!(matches!(chosen(random_matrix(5, 5, 8, rng)), Method::Traces));
    assert!(matches!(chosen(random_matrix(12, 12, 8, rng)), Method::EachPrime));
    assert!(matches!(chosen(low_rank(60, 60, 1, 4, rng)), Method::Recurrence));
    assert!(matches!(chosen(random_matrix(60, 60, 8, rng)), Method::KaltofenVillard(_)));
}

#[test]
fn much_repeated_eigenvalues_are_set_aside() {
    // Each has more invariant factors than the widest blocks hold.
    let rng = &mut rng(2);
    let long_shift = &IntMatrix::unit(70) * &Integer::from(1i64 << 50);
    let with_jordan_blocks = planted(&[[1].as_slice(), &[0; 5], &[1], &[0; 14], &[60]].concat(), 2, 2, rng).0;
    let nilpotent_part = IntMatrix::build(40, 40, |i, j| i64::from(i % 2 == 0 && j == i + 1).into());
    let above = nilpotent_part.beside(&IntMatrix::zeroed(40, 50));
    let below = IntMatrix::zeroed(50, 40).beside(&random_matrix(50, 50, 6, rng));
    for a in [
        tree(150, rng).to_dense().unwrap(),
        low_rank(80, 80, 41, 4, rng),
        (&low_rank(70, 70, 33, 4, rng) + &long_shift).unwrap(),
        with_jordan_blocks,
        conjugated(above.stacked(below), 4, rng),
    ] {
        let found = a.charpoly_with(&Options::new().polynomial_method(Asked::BlockWiedemann)).unwrap();
        assert_eq!((&found.coefficients, found.guarantee()), (&flint::charpoly(&a), Guarantee::Certified));
        assert!(
            took(found.report(), "repeated eigenvalues") && took(found.report(), "exact sequence"),
            "{}",
            found.report()
        );
    }
}

#[test]
fn a_deflation_is_rejected_if_only_a_prime_supports_it() {
    let holds = |a: &IntMatrix, ratios: &[(usize, &[i64])]| {
        let ratios = ratios.iter().map(|&(i, ratio)| (i, integers(ratio))).collect();
        with_run(|run| {
            Deflation::new(ratios, run)?.holds(&Operand::dense(a)?, &FloatRing::new(101), &Nullities::default(), run)
        })
    };
    let a = matrix(&[[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 101, 0], [0, 0, 0, 5]]);
    assert!(holds(&a, &[(2, &[0, 1])]) && holds(&a, &[(2, &[0, 1]), (1, &[-5, 1])]));
    // Both are right modulo 101. The second has the right dimension too, but its multiplicities are swapped.
    assert!(!holds(&a, &[(3, &[0, 1])]) && !holds(&a, &[(1, &[0, 1]), (2, &[-101, 1])]));
}

#[test]
fn the_bound_on_a_factor_holds_where_it_is_nearly_attained() {
    // The factor (x − 90)⁴ takes all of the Frobenius norm.
    let a = IntMatrix::build(12, 12, |i, j| if i == j && i < 4 { 90.into() } else { Integer::ZERO });
    assert!((0.0..0.1).contains(&(Sizes::of(&Operand::dense(&a).unwrap()).factor_bits(4) - 4.0 * 90f64.log2())));
}

#[test]
fn the_exact_sequence_is_that_of_integer_products() {
    let rng = &mut rng(3);
    // Equal entries make the sums as large as the digits' width allows, and the last is just past its limit.
    let equal = [1, (1 << 21) - 1, 1 << 22].map(|x: i64| IntMatrix::build(32, 32, |_, _| x.into()));
    let sparse = [3, 20, 70].map(|bits| random_sparse(45, 45, 3, bits, rng).to_dense().unwrap());
    let dense = [1, 8, 21, 30, 400].map(|bits| random_matrix(30, 30, bits, rng));
    for a in equal.iter().chain(&sparse).chain(&dense) {
        let operand = Operand::dense(a).unwrap();
        let blocks = with_run(|run| Blocks::in_range(&operand, &integers(&[i64::MAX, 1]), a.rows(), 4, run));
        let powers = std::iter::successors(Some(blocks.right.clone()), |block| Some(flint::product(a, block)));
        let terms = powers.take(blocks.terms()).map(|block| flint::product(&blocks.left, &block));
        let expected = (&terms.reduce(IntMatrix::stacked).unwrap() + &blocks.padding).unwrap();
        assert_eq!(with_run(|run| sequence::exact(&operand, Sizes::of(&operand), &blocks, run)), expected);
    }
}

#[test]
fn a_cofactor_must_split_the_polynomial_modulo_the_prime() {
    let a = matrix(&[[2, 1, 0], [0, 2, 0], [0, 0, 5]]);
    let spectrum = with_run(|run| Spectrum::modulo(&Operand::dense(&a)?, FloatRing::new(1_000_003), run)).unwrap();
    assert!(spectrum.splits_as(&integers(&[4, -4, 1]), &[-5.0, 1.0]));
    assert!(!spectrum.splits_as(&integers(&[10, -7, 1]), &[-5.0, 1.0]));
}

#[test]
fn dense_storage_is_split_into_blocks_too() {
    let rng = &mut rng(4);
    let a = IntMatrix::build(60, 60, |i, j| crate::testing::random_integer(30, rng) * i64::from(i % 20 <= j % 20));
    let found = a.charpoly_with(&Options::new()).unwrap();
    assert!(found.coefficients == flint::charpoly(&a) && !took(found.report(), "Chinese remaindering"));
}
