//! Elimination and the residue number system, against integer arithmetic.

use proptest::prelude::*;

use super::*;
use crate::ffi::{IntMatrix, Integer, View, flint};
use crate::testing::{cases, low_rank, random_matrix, rng, with_run};

const MODULI: [u128; 9] = [2, 3, 16, 360, 6561, 11_862_997, 1 << 26, (1 << 61) - 1, 3 << 100];

fn lifted<R: Ring>(ring: &R, a: View<'_, R::Element>) -> IntMatrix {
    IntMatrix::build(a.rows(), a.cols(), |i, j| ring.integer(&a[(i, j)]))
}

fn assert_congruent(a: &IntMatrix, b: &IntMatrix, modulus: &Integer) {
    assert!((a - b).unwrap().entries().all(|x| modulus.divides(x)), "not congruent modulo {modulus}");
}

fn check_pluq<R: Ring>(ring: &R, a: &IntMatrix) {
    let pluq = with_run(|run| Pluq::new(ring, ring.image(a.view()), run));
    let (r, all, modulus) = (pluq.rank(), lifted(ring, pluq.factors()), ring.modulus());
    let part = |keep: bool, i, j| if keep { all[(i, j)].clone() } else { Integer::ZERO };
    let l = IntMatrix::build(a.rows(), r, |i, j| part(i > j, i, j) + i64::from(i == j));
    let u = IntMatrix::build(r, a.cols(), |i, j| part(i <= j, i, j));
    let s = IntMatrix::build(a.rows(), a.cols(), |i, j| part(i >= r && j >= r, i, j));
    assert_congruent(&(&flint::product(&l, &u) + &s).unwrap(), &a.select(pluq.row_order(), pluq.col_order()), &modulus);

    let (mut rows, cols) = (pluq.row_order()[..r].to_vec(), &pluq.col_order()[..r]);
    rows.sort_unstable();
    let inverse = lifted(ring, with_run(|run| pluq.inverse(run)).view());
    assert_congruent(&flint::product(&a.select(&rows, cols), &inverse), &IntMatrix::unit(r), &modulus);
    assert!(cols.is_sorted() && pluq.col_order()[r..].is_sorted());
    if modulus.is_prime() {
        assert!(s.is_zero());
        // A column that was passed over depends on earlier pivot columns only.
        assert!((0..r).all(|i| (r..a.cols()).all(|j| pluq.col_order()[j] > cols[i] || u[(i, j)].is_zero())));
        if a.rows() == a.cols() {
            assert_eq!(ring.integer(&pluq.determinant()), flint::det(a).modulo(&modulus));
        }
    }
}

proptest! {
    #![proptest_config(cases(120))]

    #[test]
    fn pluq_multiplies_back(m in 0..70usize, n in 0..70usize, rank in 0..90usize, square: bool, which in 0..MODULI.len(), seed: u64) {
        let mut a = low_rank(m, if square { m } else { n }, rank, 3, &mut rng(seed));
        if seed % 2 == 0 {
            a.view_mut().into_rows().for_each(|row| row.iter_mut().step_by(3).for_each(|x| *x *= 6));
        }
        with_ring!(&MODULI[which].into(), |ring| check_pluq(ring, &a));
    }
}

#[test]
fn products_deeper_than_one_slice_are_exact() {
    let ring = Primes::descending().next().unwrap();
    let a = IntMatrix::build(5, 1000, |_, _| (ring.word() / 2).into());
    let product =
        with_run(|run| ring.product(ring.image(a.view()).view(), ring.image(a.transpose().view()).view(), run));
    assert_congruent(&lifted(&ring, product.view()), &flint::product(&a, &a.transpose()), &ring.modulus());
}

#[test]
fn residues_convert_extend_and_remainder() {
    for bits in [5, 52, 53, 200, 6500] {
        let a = random_matrix(23, 17, bits, &mut rng(bits));
        let (mut primes, expected) = (Primes::descending(), a.clone().into_entries());
        let mut basis = |bits| Basis::new(primes.take_bits(bits, &Integer::ONE).unwrap());
        let (from, to) = (basis(bits as f64 + 1.0), basis(100.0));
        with_run(|run| {
            let residues = from.residues(a.view(), run)?;
            assert_eq!(from.integers(residues.view(), run)?, expected);
            let extended = Extension::new(&from, &to, run)?.apply(&from, &to, residues.view(), run)?;
            let mut remainders = Remainders::new(expected.len());
            assert!(remainders.absorb(from.rings(), residues.view(), run)?);
            assert!(!remainders.absorb(to.rings(), extended.view(), run)?);
            assert_eq!(remainders.values(), expected);
            Ok(())
        });
    }
}
