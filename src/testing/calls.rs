//! Small calls that between them reach every job and every resumable loop. Each gives its whole result as text.

use std::fmt::Debug;

use super::{grid_laplacian, low_rank, mix_rows, planted, random_matrix, random_sparse, rng};
use crate::context::Run;
use crate::families::generate;
use crate::io::{Format, Reader, Writer};
use crate::modular::{Remainders, WideCharpolys, WideMinors, WidePrimes};
use crate::{
    DetMethod, IntMatrix, Integer, Options, Outcome, PolynomialMethod, RankMethod, Result, SmithMethod, SolveMethod,
    SparseMatrix, Transforms,
};

pub(crate) type Call = fn(Options) -> Result<String>;

fn text<T: Debug>(outcome: Result<Outcome<T>>) -> Result<String> {
    outcome.map(|outcome| format!("{:?}, {}", outcome.value(), outcome.guarantee()))
}

fn dense(order: usize, bits: u64) -> IntMatrix {
    random_matrix(order, order, bits, &mut rng(1))
}

fn sides(order: usize, count: usize) -> IntMatrix {
    random_matrix(order, count, 8, &mut rng(2))
}

fn family(name: &str, arguments: &[u64]) -> SparseMatrix {
    generate(name, arguments, &Options::new()).unwrap().into_sparse()
}

/// A block, twice along the diagonal, after a change of basis.
fn repeated(order: usize) -> IntMatrix {
    let block = dense(order / 2, 4);
    let a =
        IntMatrix::build(order, order, |i, j| if i % 2 == j % 2 { block[(i / 2, j / 2)].clone() } else { 0.into() });
    let basis = mix_rows(IntMatrix::unit(order), 2, 2, &mut rng(3));
    (&(&basis * &a).unwrap() * basis.inverse().unwrap().numerators()).unwrap()
}

fn many_primes() -> IntMatrix {
    let diagonal: Vec<Integer> = (1..=40).map(Integer::from).collect();
    planted(40, 40, &diagonal, 2, &mut rng(4))
}

pub(crate) const CALLS: &[(&str, Call)] = &[
    ("det by remaindering", |options| text(dense(60, 20).det_with(&options.det_method(DetMethod::Remaindering)))),
    ("det of short entries", |options| text(dense(130, 8).det_with(&options))),
    ("det of long entries", |options| text(dense(64, 200).det_with(&options.det_method(DetMethod::AbbottFieker)))),
    ("det of a band", |options| text(family("band", &[300, 3, 8]).det_with(&options))),
    ("det without room for a core", |options| {
        // The even rows leave a cofactor for the primes.
        let a = family("trefethen", &[400]);
        let doubled = a.triples().map(|(i, j, x)| (i, j, x * if i < 150 { 2 } else { 1 }));
        text(SparseMatrix::from_triples(400, 400, doubled)?.det_with(&options.memory_limit(4_000_000)))
    }),
    ("det of a singular matrix", |options| text(low_rank(70, 70, 69, 60, &mut rng(5)).det_with(&options))),
    ("det of an ill-conditioned matrix", |options| {
        let diagonal: Vec<Integer> = (1..=70).map(Integer::from).collect();
        text(planted(70, 70, &diagonal, 6, &mut rng(10)).det_with(&options.det_method(DetMethod::AbbottFieker)))
    }),
    ("high-order residue", |options| text(dense(20, 8).high_order_residue_with(&options))),
    ("Howell form", |options| {
        text((&low_rank(70, 90, 50, 4, &mut rng(11)) * &Integer::from(2)).howell_form_with(&360.into(), &options))
    }),
    ("reduced kernel", |options| {
        text(random_matrix(2, 12, 300, &mut rng(12)).kernel_with(&options.transforms(Transforms::Reduced)))
    }),
    ("solve", |options| text(dense(90, 8).solve_with(&sides(90, 1), &options))),
    ("solve with long entries", |options| {
        text(dense(60, 100).solve_with(&sides(60, 2), &options.solve_method(SolveMethod::PAdic)))
    }),
    ("solve with a second basis in common", |options| {
        text(dense(12, 9000).solve_with(&sides(12, 1), &options.solve_method(SolveMethod::PAdic)))
    }),
    ("solve with the primes divided", |mut options| {
        options.divides_every_lifting = true;
        text(dense(30, 400).solve_with(&sides(30, 2), &options.solve_method(SolveMethod::PAdic)))
    }),
    ("numeric solve", |options| {
        text(dense(70, 8).solve_with(&sides(70, 1), &options.solve_method(SolveMethod::Numeric)))
    }),
    ("inverse", |options| text(dense(64, 6).inverse_with(&options))),
    ("inverse, as text", |options| {
        let mut written = Vec::new();
        let inverse = dense(60, 26).inverse_with(&options)?;
        Writer::new(Format::Latex).options(&options).write_rational(&inverse, &mut written)?;
        Ok(String::from_utf8(written).unwrap())
    }),
    ("reading long integers", |options| {
        let rows = random_matrix(6, 5, 14_000, &mut rng(15)).to_string();
        Ok(Reader::new().options(&options).read_dense(rows.as_bytes())?.value().to_string())
    }),
    ("sparse solve", |options| text(family("trefethen", &[300]).solve_rows_with(&sides(300, 1), &[0, 7], &options))),
    ("sparse p-adic solve", |options| {
        text(family("band", &[120, 2, 8]).solve_with(&sides(120, 1), &options.solve_method(SolveMethod::PAdic)))
    }),
    ("sparse solve of several", |options| {
        text(family("band", &[150, 2, 4]).solve_with(&sides(150, 6), &options.solve_method(SolveMethod::PAdic)))
    }),
    ("hnf with a transform", |options| {
        text(random_matrix(70, 60, 6, &mut rng(6)).hermite_form_with(&options.transforms(Transforms::Unreduced)))
    }),
    ("wide hnf", |options| text(random_matrix(60, 100, 8, &mut rng(14)).hermite_form_with(&options))),
    ("hnf of a singular matrix, whose pivots depend on the prime", |options| {
        let mut a = low_rank(70, 70, 69, 8, &mut rng(13));
        a.row_mut(0).iter_mut().for_each(|x| *x *= 8171);
        text(a.hermite_form_with(&options.transforms(Transforms::Unreduced)))
    }),
    ("snf by local forms", |options| {
        text(many_primes().smith_form_with(&options.smith_method(SmithMethod::Iliopoulos)))
    }),
    ("snf with transforms", |options| text(many_primes().smith_form_with(&options.transforms(Transforms::Unreduced)))),
    ("snf by the valence", |options| {
        let a = IntMatrix::build(70, 70, |i, j| (i64::from(i == j) * 223_092_870 / 70 * 2 + 1).into());
        text(SparseMatrix::from(&a).smith_form_mod_with(&(Integer::from(223_092_870) * 29 * 31), &options))
    }),
    ("snf of a boundary map", |options| {
        let options = options.transforms(Transforms::Unreduced);
        text(family("chessboard", &[5, 5, 2]).smith_decomposition_with(&options))
    }),
    ("cokernel of relations", |options| text(family("relations", &[210, 200, 12]).cokernel_with(&options))),
    ("cokernel of a grid", |options| text(grid_laplacian(20).cokernel_with(&options))),
    ("kernel without units", |options| {
        let a = random_sparse(40, 60, 3, 6, &mut rng(7));
        text(a.kernel_with(&options.transforms(Transforms::Affordable)))
    }),
    ("rank", |options| text(low_rank(160, 160, 80, 4, &mut rng(8)).rank_with(&options))),
    ("sparse rank", |options| {
        let a = SparseMatrix::from(&low_rank(30, 30, 12, 9, &mut rng(9)));
        text(a.rank_with(&options.rank_method(RankMethod::Sparse)))
    }),
    ("rank by Wiedemann", |options| {
        text(family("trefethen", &[150]).rank_with(&options.rank_method(RankMethod::Wiedemann)))
    }),
    ("charpoly", |options| {
        text(dense(50, 8).charpoly_with(&options.polynomial_method(PolynomialMethod::BlockWiedemann)))
    }),
    ("sparse charpoly", |options| {
        text(family("band", &[90, 2, 3]).charpoly_with(&options.polynomial_method(PolynomialMethod::BlockWiedemann)))
    }),
    ("charpoly of long entries", |options| {
        text(dense(30, 70).charpoly_with(&options.polynomial_method(PolynomialMethod::BlockWiedemann)))
    }),
    ("charpoly for each prime", |options| {
        text(dense(20, 30).charpoly_with(&options.polynomial_method(PolynomialMethod::LuKrylov)))
    }),
    ("minpoly", |options| text(repeated(60).minpoly_with(&options.polynomial_method(PolynomialMethod::Wiedemann)))),
    ("charpoly of fractions", |options| {
        let row = |i: usize| (0..14).map(|j| format!("{}/{} ", i * j % 11 + 1, 1_000_003 + 2 * i)).collect::<String>();
        let rows: Vec<String> = (0..14).map(row).collect();
        text(Reader::new().read_fractions(rows.join("\n").as_bytes())?.into_value().charpoly_with(&options))
    }),
    // Which primes an operation takes depends on the CPU, so these name each kind.
    ("det by word-size primes", |options| {
        text(low_rank(60, 60, 59, 10, &mut rng(13)).det_with(&options.det_method(DetMethod::Remaindering)))
    }),
    ("minors by wide primes", |options| {
        let (a, b, mut minors) = (dense(9, 200), sides(9, 1), Remainders::new(10));
        text(Run::job(&options, &"wide minors", a.words(), |run| {
            let job = WideMinors::new(&a, &b, run)?.unwrap();
            job.remainder(&mut minors, &mut WidePrimes::default(), 2000, run)?;
            Ok(minors.values().to_vec())
        }))
    }),
    ("charpoly by wide primes", |options| {
        let a = dense(9, 200);
        text(Run::job(&options, &"wide charpoly", a.words(), |run| WideCharpolys::new(&a, run).charpoly(2000, run)))
    }),
];
