//! No job makes a factorization, a reduction or a proof of rank twice. The steps of its report are counted.

use super::*;
use crate::context::{Report, Sides, SmithMethod};
use crate::families::generate;
use crate::ffi::flint;
use crate::matrix::SparseMatrix;
use crate::testing::{grid_laplacian, low_rank, mix_rows, planted, random_matrix, rng};

fn count(report: &Report, names: &[&str]) -> usize {
    report.steps().iter().filter(|step| names.contains(&step.name())).count()
}

/// The eliminations that start from the entries.
fn factorizations(report: &Report) -> usize {
    count(report, &["modular inverse", "elimination modulo a prime", "sparse LU modulo a prime"])
}

#[test]
fn a_dense_matrix_of_any_shape_and_rank_is_factored_once() {
    let rng = &mut rng(1);
    let (plain, unreduced) = (Options::new(), Options::new().transforms(Transforms::Unreduced));
    for (rows, cols, rank) in [(110, 110, 109), (110, 110, 70), (110, 70, 70), (70, 110, 70), (110, 120, 70)] {
        let a = Matrix::from(low_rank(rows, cols, rank, 3, rng));
        let b = random_matrix(rows, 1, 8, rng);
        let reports = [
            a.rank_with(&plain).unwrap().report().clone(),
            a.smith_form_with(&plain).unwrap().report().clone(),
            a.kernel_with(&unreduced).unwrap().report().clone(),
            a.saturate_with(&plain).unwrap().report().clone(),
            a.solve_any_with(&b, None, &plain).unwrap().report().clone(),
            a.solve_integer_with(&b, &unreduced).unwrap().report().clone(),
            a.lattice_contains_with(&random_matrix(1, cols, 8, rng), &plain).unwrap().report().clone(),
            a.hermite_form_with(&plain).unwrap().report().clone(),
            a.hermite_form_with(&unreduced).unwrap().report().clone(),
        ];
        for report in reports {
            // A quotient by a triangular factor is another matrix.
            let quotients = count(&report, &["removal"]);
            assert!((1..=1 + quotients).contains(&factorizations(&report)), "{rows}×{cols}, rank {rank}:\n{report}");
        }
    }
}

#[test]
fn a_smith_form_solves_with_the_transpose_of_the_same_factors() {
    let factors: Vec<Integer> = (0..89).map(|i| Integer::from(u64::MAX).pow(i / 86)).collect();
    let options = Options::new().smith_method(SmithMethod::Search);
    let form = planted(90, 90, &factors, 1, &mut rng(2)).smith_form_with(&options).unwrap();
    assert_eq!(count(form.report(), &["indices of the pivot block"]), 1);
    assert_eq!(count(form.report(), &["elimination modulo a prime"]), 1, "{}", form.report());
}

#[test]
fn a_singular_sparse_system_finds_its_kernel_once() {
    let grid = grid_laplacian(12);
    let order = grid.rows();
    let mut dense = grid.to_dense().unwrap();
    (0..order).for_each(|i| dense[(i, order - 1)] = &dense[(i, 0)] + &dense[(i, 5)]);
    let b = flint::product(&dense, &random_matrix(order, 1, 8, &mut rng(3)));
    let x = Matrix::from(SparseMatrix::from(&dense)).solve_any_with(&b, None, &Options::new()).unwrap();
    assert_eq!(x.value(), &dense.solve_rational(&b).unwrap());
    assert_eq!(count(x.report(), &["kernel vectors"]), 0, "{}", x.report());
}

#[test]
fn a_block_gives_its_solution_and_its_kernel_from_one_proof() {
    let rng = &mut rng(4);
    let dense = low_rank(12, 16, 9, 20, rng);
    let (a, b) = (SparseMatrix::from(&dense), flint::product(&dense, &random_matrix(16, 1, 4, rng)));
    let x = a.solve_integer_with(&b, &Options::new().transforms(Transforms::Reduced)).unwrap();
    assert_eq!(flint::product(&dense, x.as_ref().unwrap()), b);
    assert_eq!(factorizations(x.report()), 1, "{}", x.report());
}

fn sparse_factorizations(report: &Report) -> usize {
    factorizations(report) + count(report, &["sparse elimination modulo a prime"])
}

fn family(name: &str, arguments: &[u64]) -> IntMatrix {
    generate(name, arguments, &Options::new()).unwrap().into_sparse().to_dense().unwrap()
}

/// A band without units, which no reduction shrinks. Its first `nullity` rows are combinations of later ones, and so its
/// kernel vectors are long.
fn singular_band(order: usize, nullity: usize) -> IntMatrix {
    let mut a = family("band", &[order as u64, 2, 9]);
    a.entries_mut().iter_mut().filter(|x| x.is_unit()).for_each(|x| *x *= 7);
    for (i, j) in (0..nullity).flat_map(|i| (0..order).map(move |j| (i, j))) {
        a[(i, j)] = &a[(i + nullity, j)] * 2 + &a[(i + nullity + 1, j)] * 3;
    }
    a
}

#[test]
fn sparse_kernel_vectors_come_through_the_factors_that_showed_the_rank() {
    for nullity in [1, 3] {
        let a = SparseMatrix::from(&singular_band(300, nullity));
        let rank = a.rank_with(&Options::new()).unwrap();
        assert_eq!((*rank, count(rank.report(), &["kernel vectors"])), (300 - nullity, 1));
        assert_eq!(sparse_factorizations(rank.report()), 1, "{}", rank.report());
    }
    let det = SparseMatrix::from(&singular_band(300, 1)).det_with(&Options::new()).unwrap();
    assert!(det.is_zero() && sparse_factorizations(det.report()) == 1, "{}", det.report());
}

#[test]
fn a_singular_sparse_system_is_solved_through_the_factors_that_showed_it_singular() {
    // There is no room for a dense copy.
    let (rng, options) = (&mut rng(5), Options::new().memory_limit(2_800_000));
    for nullity in [1, 2] {
        // With a dominant entry in each row, and the rows out of order.
        let mut dominant = singular_band(300, 0);
        (0..300).for_each(|i| dominant[(i, i)] = 5000.into());
        (0..300).for_each(|j| dominant[(8, j)] = &dominant[(9, j)] * 2 - &dominant[(10, j)]);
        let reversed = dominant.select_rows(&Vec::from_iter((0..300).rev()));
        for dense in [singular_band(300, nullity), reversed] {
            let a = Matrix::from(SparseMatrix::from(&dense));
            for b in [flint::product(&dense, &random_matrix(300, 2, 8, rng)), random_matrix(300, 1, 8, rng)] {
                let x = a.solve_any_with(&b, None, &options).unwrap();
                assert_eq!(
                    x.value(),
                    &hermite::solutions::solve_rational(&dense, &b, &Run::new(&Options::new())).unwrap()
                );
                assert_eq!(x.is_some(), b.cols() == 2);
                let steps = ["sparse LU modulo a prime", "kernel vectors", "replaying the reduction"];
                assert_eq!(steps.map(|name| count(x.report(), &[name])), [1, 1, 0], "{}", x.report());
            }
        }
    }
}

#[test]
fn a_sparse_elimination_that_was_put_off_goes_on() {
    let (a, b) = (family("relations", &[500, 500, 15]), random_matrix(500, 1, 8, &mut rng(6)));
    let a = SparseMatrix::from(&(&a + &IntMatrix::unit(500)).unwrap());
    let x = a.solve_with(&b, &Options::new()).unwrap();
    assert_eq!(flint::product(&a.to_dense().unwrap(), x.numerators()), &b * x.denominator());
    assert_eq!(count(x.report(), &["sparse LU modulo a prime"]), 1, "{}", x.report());
    assert!(count(x.report(), &["sparse LU, continued"]) > 0, "{}", x.report());
}

#[test]
fn a_sparse_hermite_transform_shares_the_reduction_and_the_factors_of_the_form() {
    let tall = family("relations", &[210, 200, 15]);
    let square = tall.select_rows(&Vec::from_iter(0..200));
    for dense in [tall.transpose(), tall, square, family("graph", &[130, 6])] {
        let a = SparseMatrix::from(&dense);
        let form = a.hermite_form_with(&Options::new().transforms(Transforms::Unreduced)).unwrap();
        assert_eq!(form.matrix(), a.hermite_form().unwrap().matrix());
        let u = form.transform().unwrap().to_dense().unwrap();
        assert!(flint::product(&u, &dense) == form.matrix().to_dense().unwrap() && u.is_unimodular().unwrap());
        let report = form.report();
        assert_eq!(count(report, &["reduction", "reduction, continued"]), 1, "{report}");
        assert!((1..=1 + count(report, &["removal"])).contains(&factorizations(report)), "{report}");
    }
}

#[test]
fn the_elimination_that_chooses_the_method_of_a_small_matrix_serves_that_method() {
    let (rng, options) = (&mut rng(7), Options::new());
    for (rows, cols, rank) in [(48, 48, 48), (48, 48, 40), (60, 44, 44), (44, 60, 44), (44, 60, 38)] {
        let a = low_rank(rows, cols, rank, 3, rng);
        let (hermite, smith) = (a.hermite_form_with(&options).unwrap(), a.smith_form_with(&options).unwrap());
        assert_eq!((hermite.rank(), smith.rank()), (rank, rank));
        let member = a.lattice_contains_with(&a.saturate().unwrap(), &options).unwrap();
        for report in [hermite.report(), smith.report(), member.report()] {
            assert!(factorizations(report) <= 1 + count(report, &["removal"]), "{rows}×{cols}:\n{report}");
        }
    }
}

#[test]
fn a_fraction_free_proof_of_rank_gives_the_dependencies() {
    let a = low_rank(5, 6, 3, 100, &mut rng(8));
    let basis = a.kernel_with(&Options::new().transforms(Transforms::Unreduced)).unwrap();
    assert!(basis.rows() == 3 && flint::product(&a, &basis.transpose()).is_zero());
    let solvers = ["fraction-free elimination", "Cramer's rule by remaindering", "p-adic lifting"];
    assert_eq!([&solvers[..1], &solvers].map(|names| count(basis.report(), names)), [1, 1], "{}", basis.report());
}

#[test]
fn smith_transforms_factor_a_matrix_once_and_take_no_form_that_is_not_used() {
    let rng = &mut rng(9);
    let report = |a: &IntMatrix, sides| {
        let options = Options::new().transforms(Transforms::Unreduced).sides(sides);
        a.smith_form_with(&options).unwrap().report().clone()
    };
    // The last column takes all of the determinant, and so no column is mixed.
    let mut triangle = IntMatrix::unit(80);
    (0..80).for_each(|i| triangle[(i, 79)] = (1000 + i).into());
    let cyclic = report(&mix_rows(triangle, 8, 2, rng), Sides::Left);
    assert!(factorizations(&cyclic) <= 1 + count(&cyclic, &["removal"]), "{cyclic}");
    assert_eq!(count(&cyclic, &["combining the factors"]), 1, "{cyclic}");
    // One form is of the transpose, and one of the basis of the column lattice that it gives.
    let deficient = report(&low_rank(110, 80, 70, 3, rng), Sides::Right);
    assert_eq!(count(&deficient, &["elimination modulo a prime"]), 2, "{deficient}");
    assert_eq!(count(&deficient, &["combining the factors"]), 2, "{deficient}");
}

#[test]
fn a_minimal_polynomial_reuses_the_ranks_of_the_characteristic_polynomial() {
    let f = low_rank(90, 90, 70, 4, &mut rng(10)).minpoly_with(&Options::new()).unwrap();
    let steps = ["repeated eigenvalues", "repeated factors", "elimination modulo a prime"];
    assert_eq!((f.degree(), steps.map(|name| count(f.report(), &[name]))), (71, [1, 1, 1]), "{}", f.report());
}
