//! The Smith form of a sparse matrix: exact unit pivots, and then each connected part of the core on its own.

use super::{SmithForm, diagonal, local, sparse_local, valence};
use crate::context::{Options, Outcome, Run, SmithMethod, Transforms};
use crate::error::{Error, Result};
use crate::ffi::Integer;
use crate::matrix::SparseMatrix;
use crate::matrix::elimination::{Goal, Reduction};
use crate::tuning::smith::{VALENCE_FILL, valence_degree};

impl SparseMatrix {
    /// The Smith form, of a matrix of any shape and rank.
    ///
    /// ```
    /// let a = unimod::SparseMatrix::from_triples(1000, 1000, [(0, 0, 4), (5, 7, 1), (999, 3, 6)])?;
    /// assert_eq!(a.smith_form()?.to_string(), "1, 2, 12");
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn smith_form(&self) -> Result<SmithForm> {
        self.smith_form_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// [`smith_form`](Self::smith_form) with options. Transforms are dense, and so is the work that finds them.
    /// A forced method runs on the whole matrix, made dense but for its empty rows and columns.
    pub fn smith_form_with(&self, options: &Options) -> Result<Outcome<SmithForm>> {
        Run::execute(options, self.words(), |run| {
            let factors = match (options.transforms, options.smith_method) {
                (Transforms::None, SmithMethod::Auto) => {
                    by_valence(self, run)?.map_or_else(|| invariant_factors(self, run), Ok)?
                }
                (Transforms::None, _) => super::invariant_factors(&self.clone().compacted().0.densified(run)?, run)?,
                _ => return super::smith(&self.densified(run)?, run),
            };
            Ok(SmithForm::new(self.rows(), factors))
        })
    }

    /// The local Smith form at the prime `p`: the largest power of `p` in each invariant factor. It has no transforms.
    ///
    /// ```
    /// let a = unimod::SparseMatrix::from_triples(1000, 1000, [(0, 0, 4), (5, 7, 1), (999, 3, 6)])?;
    /// assert_eq!(a.local_smith_form(&2.into())?.to_string(), "1, 2, 4");
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn local_smith_form(&self, p: &Integer) -> Result<SmithForm> {
        self.local_smith_form_with(p, &Options::unreported()).map(Outcome::into_value)
    }

    /// [`local_smith_form`](Self::local_smith_form) with options.
    pub fn local_smith_form_with(&self, p: &Integer, options: &Options) -> Result<Outcome<SmithForm>> {
        Run::execute(options, self.words(), |run| {
            local::check_prime(p)?;
            Ok(SmithForm::new(self.rows(), sparse_local::invariant_factors(self, p, run)?))
        })
    }
}

/// The nonzero invariant factors by the valence, if that suits. Pivots would hide the few singular values of a design,
/// and one that is connected and has full lines soon fills in.
fn by_valence(a: &SparseMatrix, run: &Run<'_>) -> Result<Option<Vec<Integer>>> {
    let full = a.nonzeros() >= VALENCE_FILL * a.rows().max(a.cols()) && (0..a.rows()).all(|i| !a.row(i).0.is_empty());
    if !full || components(a).len() != 1 {
        return Ok(None);
    }
    match valence::invariant_factors(a, valence_degree(a.shape()), run) {
        Err(Error::MemoryLimit { .. }) => Ok(None),
        other => other,
    }
}

/// The nonzero invariant factors, ascending.
fn invariant_factors(a: &SparseMatrix, run: &Run<'_>) -> Result<Vec<Integer>> {
    after_reduction(&Reduction::new(a, Goal::Smith, run)?, run)
}

/// The nonzero invariant factors, ascending, of the matrix that was reduced for [`Goal::Smith`].
pub(crate) fn after_reduction(reduction: &Reduction, run: &Run<'_>) -> Result<Vec<Integer>> {
    let core = reduction.core();
    let factors = match &components(core)[..] {
        [_] => super::invariant_factors(&core.densified(run)?, run)?,
        parts => {
            let mut all = Vec::new();
            for [rows, cols] in parts {
                let mut part = core.select(rows, cols);
                if rows.len().min(cols.len()) == 1 {
                    all.push(part.remove_content());
                } else {
                    all.extend(invariant_factors(&part, run)?);
                }
            }
            diagonal::invariant_factors(all, run)?
        }
    };
    let pivots = reduction.pivots.iter().map(|pivot| pivot.value.abs());
    Ok(pivots.chain(factors.into_iter().map(|factor| factor * reduction.scale())).collect())
}

/// The rows and the columns, ascending, of each block of a matrix with no empty row or column, when it is ordered
/// into as many diagonal blocks as it can be.
fn components(a: &SparseMatrix) -> Vec<[Vec<usize>; 2]> {
    // A forest on the columns, in which a parent never comes after its child.
    let mut parents: Vec<usize> = (0..a.cols()).collect();
    let mut root = |mut j: usize, above: Option<usize>| {
        while parents[j] != j {
            parents[j] = parents[parents[j]];
            j = parents[j];
        }
        let other = above.unwrap_or(j);
        parents[j.max(other)] = j.min(other);
        j.min(other)
    };
    for i in 0..a.rows() {
        a.row(i).0.iter().fold(None, |joined, &j| Some(root(j as usize, joined)));
    }
    let mut blocks = vec![[Vec::new(), Vec::new()]; a.cols()];
    (0..a.rows()).for_each(|i| blocks[root(a.row(i).0[0] as usize, None)][0].push(i));
    (0..a.cols()).for_each(|j| blocks[root(j, None)][1].push(j));
    blocks.retain(|[rows, _]| !rows.is_empty());
    blocks
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::ffi::flint;
    use crate::testing::{cases, random_sparse, rng};

    proptest! {
        #![proptest_config(cases(150))]

        #[test]
        fn agrees_with_the_dense_forms(
            (m, n, fill) in (0..60usize, 0..60usize, 1..4usize),
            bits in prop::sample::select(vec![1, 2, 3, 5, 40]),
            p in prop::sample::select(vec![2u64, 3, 5, (1 << 61) - 1]),
            seed: u64,
        ) {
            let a = random_sparse(m, n, fill, bits, &mut rng(seed));
            let (dense, p) = (a.to_dense().unwrap(), Integer::from(p));
            prop_assert_eq!(a.smith_form().unwrap(), dense.smith_form().unwrap());
            prop_assert_eq!(a.local_smith_form(&p).unwrap(), dense.local_smith_form(&p).unwrap());
        }
    }

    #[test]
    fn forced_methods_and_transforms_give_the_same_form() {
        let a = random_sparse(9, 12, 2, 3, &mut rng(1));
        let expected = flint::snf(&a.to_dense().unwrap());
        for &method in SmithMethod::ALL {
            assert!(a.smith_form_with(&Options::new().smith_method(method)).unwrap().factors().eq(&expected));
        }
        let form = a.smith_form_with(&Options::new().transforms(Transforms::Unreduced)).unwrap();
        let diagonal =
            flint::product(&flint::product(form.left().unwrap(), &a.to_dense().unwrap()), form.right().unwrap());
        assert!(SparseMatrix::from(&diagonal).triples().eq(expected.iter().enumerate().map(|(i, x)| (i, i, x))));
    }

    #[test]
    fn huge_shapes_and_many_blocks_stay_sparse() {
        let (n, options) = (1_000_000_000, Options::new().memory_limit(20_000_000));
        let block = |k: usize| [(2 * k, 2 * k, 2), (2 * k, 2 * k + 1, 3), (2 * k + 1, 2 * k, 4 * (k as i64 % 2))];
        let a = SparseMatrix::from_triples(n, n, (0..3000).flat_map(block).chain([(n - 1, n - 1, 8)])).unwrap();
        let form = a.smith_form_with(&options).unwrap();
        assert_eq!(form.runs(), [(1.into(), 3000), (4.into(), 1), (12.into(), 1499), (24.into(), 1)]);
        assert_eq!(form.cokernel().rank(), n - 4501);
        let local = a.local_smith_form_with(&2.into(), &options).unwrap();
        assert_eq!(local.runs(), [(1.into(), 3000), (4.into(), 1500), (8.into(), 1)]);
    }
}
