//! A square matrix in the storage that suits its density, and its images modulo primes.

use std::borrow::Cow;

use crate::context::{Run, parallel};
use crate::error::{Result, square_order};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Grid, SparseMatrix};
use crate::modular::sparse::SparseRing;
use crate::modular::{FloatRing, map_images, multiply};
use crate::tuning::big_product;
use crate::tuning::polynomial::dense_product_cost;
use crate::tuning::sparse::{SCATTERED_ENTRY_COST, SPARSE_DENSITY, STREAMED_ENTRY_COST};

pub(super) enum Operand<'a> {
    Dense(Cow<'a, IntMatrix>),
    Sparse(Cow<'a, SparseMatrix>),
}

impl<'a> Operand<'a> {
    pub(super) fn dense(a: &'a IntMatrix) -> Result<Self> {
        let cells = square_order(a.shape())?.pow(2) as f64;
        Ok(match (a.entries().filter(|x| !x.is_zero()).count() as f64) < SPARSE_DENSITY * cells {
            true => Self::Sparse(Cow::Owned(a.into())),
            false => Self::Dense(Cow::Borrowed(a)),
        })
    }

    pub(super) fn sparse(a: &'a SparseMatrix) -> Result<Self> {
        square_order(a.shape())?;
        Ok(if a.density() < SPARSE_DENSITY {
            Self::Sparse(Cow::Borrowed(a))
        } else {
            Self::Dense(Cow::Owned(a.to_dense()?))
        })
    }

    /// Keeps only one of the indices whose row and column are both empty. The minimal polynomial stays the same.
    pub(super) fn pruned(self) -> Self {
        let Self::Sparse(a) = &self else { return self };
        let mut kept: Vec<usize> = a.triples().flat_map(|(i, j, _)| [i, j]).collect();
        kept.sort_unstable();
        kept.dedup();
        if kept.len() + 1 >= a.rows() {
            return self;
        }
        let gap = (0..kept.len()).find(|&i| kept[i] != i).unwrap_or(kept.len());
        kept.insert(gap, gap);
        Self::Sparse(Cow::Owned(a.select(&kept, &kept)))
    }

    pub(super) fn order(&self) -> usize {
        match self {
            Self::Dense(a) => a.rows(),
            Self::Sparse(a) => a.rows(),
        }
    }

    /// The number of entries that a product reads.
    pub(super) fn stored(&self) -> usize {
        match self {
            Self::Dense(a) => a.rows() * a.rows(),
            Self::Sparse(a) => a.nonzeros(),
        }
    }

    pub(super) fn to_dense(&self, run: &Run<'_>) -> Result<Cow<'_, IntMatrix>> {
        match self {
            Self::Dense(a) => Ok(Cow::Borrowed(a)),
            Self::Sparse(a) => {
                run.reserve(8.0 * (a.rows() as f64).powi(2))?;
                a.to_dense().map(Cow::Owned)
            }
        }
    }

    fn for_each(&self, mut visit: impl FnMut(usize, usize, &Integer)) {
        match self {
            Self::Dense(a) => (0..a.rows()).for_each(|i| a.row(i).iter().enumerate().for_each(|(j, x)| visit(i, j, x))),
            Self::Sparse(a) => a.triples().for_each(|(i, j, x)| visit(i, j, x)),
        }
    }

    pub(super) fn is_symmetric(&self) -> bool {
        match self {
            Self::Dense(a) => (0..a.rows()).all(|i| (0..i).all(|j| a[(i, j)] == a[(j, i)])),
            Self::Sparse(a) => a.is_symmetric(),
        }
    }

    /// The sums of `term` over each row and over each column.
    fn line_sums(&self, term: impl Fn(&Integer) -> Integer) -> [Vec<Integer>; 2] {
        let (mut rows, mut cols) = (vec![Integer::ZERO; self.order()], vec![Integer::ZERO; self.order()]);
        self.for_each(|i, j, x| {
            let term = term(x);
            rows[i] += &term;
            cols[j] += &term;
        });
        [rows, cols]
    }

    pub(super) fn sizes(&self) -> Sizes {
        // The margin is far above the rounding errors of the logarithms and of their sum.
        let above = |bits: f64| bits * (1.0 + 1e-6) + 1e-6;
        let log_one_plus_root = |square: &Integer| {
            let half = square.log2() / 2.0;
            if square.is_zero() { 0.0 } else { half + (1.0 + (-half).exp2()).log2() }
        };
        let [rows, cols] = self.line_sums(|x| x * x).map(|squares| squares.iter().map(log_one_plus_root).sum::<f64>());
        let [row_norm, col_norm] =
            self.line_sums(Integer::abs).map(|sums| sums.into_iter().fold(Integer::ONE, Ord::max));
        Sizes { charpoly_bits: above(rows.min(cols)), norm_bits: above(row_norm.min(col_norm).log2()) }
    }

    /// `A·x`, exactly.
    pub(super) fn times(&self, x: &IntMatrix, run: &Run<'_>) -> Result<IntMatrix> {
        let a = match self {
            Self::Dense(a) => return multiply(a, x, run),
            Self::Sparse(a) => a,
        };
        let mut product = IntMatrix::zeroed(a.rows(), x.cols());
        let work = self.product_cost(x.cols(), x.max_bits() as f64);
        parallel::try_map(work, product.view_mut().into_rows().enumerate(), |(i, sums)| {
            let (columns, values) = a.row(i);
            for (&j, value) in columns.iter().zip(values) {
                sums.iter_mut().zip(x.row(j as usize)).for_each(|(sum, y)| sum.add_mul(value, y));
            }
            run.checkpoint()
        })?;
        Ok(product)
    }

    /// The time of [`Self::times`] on this many columns with entries of this length.
    pub(super) fn product_cost(&self, cols: usize, bits: f64) -> f64 {
        match self {
            Self::Dense(a) => dense_product_cost(a.rows(), cols, bits + a.max_bits() as f64),
            Self::Sparse(a) => (a.nonzeros() + a.rows()) as f64 * cols as f64 * big_product(a.max_bits() as f64, bits),
        }
    }

    /// The time of [`Image::apply`] for a word-size prime.
    pub(super) fn apply_cost(&self) -> f64 {
        let entry = if matches!(self, Self::Dense(_)) { STREAMED_ENTRY_COST } else { SCATTERED_ENTRY_COST };
        entry * self.stored() as f64 + 10.0 * self.order() as f64
    }

    pub(super) fn image<'i, R: SparseRing>(&'i self, ring: &'i R) -> Image<'i, R> {
        let matrix = match self {
            Self::Dense(a) => Residues::Dense(ring.image(a.view())),
            Self::Sparse(a) => Residues::Sparse(a, ring.black_box(a)),
        };
        Image { ring, matrix }
    }

    /// Calls `job` on the image modulo each prime, the primes in parallel. `work` is the time of one job.
    pub(super) fn map_images<T: Send>(
        &self,
        rings: &[FloatRing],
        work: f64,
        run: &Run<'_>,
        job: impl Fn(&Image<'_, FloatRing>) -> Result<T> + Sync + Send,
    ) -> Result<Vec<T>> {
        if let Self::Dense(a) = self {
            return map_images(a.view(), rings, work, run, |ring, a| job(&Image { ring, matrix: Residues::Dense(a) }));
        }
        let mut results = Vec::with_capacity(rings.len());
        for batch in rings.chunks(4 * parallel::width(work * rings.len() as f64)) {
            results.extend(parallel::try_map_equal(
                work * batch.len() as f64,
                batch,
                |_, ring| job(&self.image(ring)),
            )?);
            run.progress(results.len(), rings.len())?;
        }
        Ok(results)
    }
}

/// Upper bounds, as logarithms to base 2.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    /// On the coefficients of the characteristic polynomial: `∏(1 + ‖line‖₂)`, over the rows or the columns.
    pub(super) charpoly_bits: f64,
    /// On the smaller of the 1-norm and the ∞-norm. No entry of `Aⁱ` passes its `i`th power.
    pub(super) norm_bits: f64,
}

impl Sizes {
    /// A bound on the entries of `f(A)`.
    pub(super) fn value_bits(self, f: &[Integer]) -> f64 {
        let terms = f.iter().enumerate().map(|(i, c)| c.bits() as f64 + i as f64 * self.norm_bits);
        terms.fold(0.0, f64::max) + (f.len() as f64).log2() + 1.0
    }
}

/// An [`Operand`] modulo a prime.
pub(super) struct Image<'i, R: SparseRing> {
    pub(super) ring: &'i R,
    matrix: Residues<'i, R>,
}

enum Residues<'i, R: SparseRing> {
    Dense(Grid<R::Element>),
    Sparse(&'i SparseMatrix, R::Matrix),
}

impl<R: SparseRing> Image<'_, R> {
    pub(super) fn order(&self) -> usize {
        match &self.matrix {
            Residues::Dense(a) => a.rows(),
            Residues::Sparse(a, _) => a.rows(),
        }
    }

    /// `y = A·x`.
    pub(super) fn apply(&self, x: &[R::Element], y: &mut [R::Element]) {
        match &self.matrix {
            Residues::Dense(a) => super::field::apply(self.ring, a.view(), x, y),
            Residues::Sparse(_, a) => self.ring.apply(a, x, y),
        }
    }

    /// `A·x` for a block of columns.
    pub(super) fn times(&self, x: &Grid<R::Element>, run: &Run<'_>) -> Result<Grid<R::Element>> {
        if let Residues::Dense(a) = &self.matrix {
            return super::field::product(self.ring, a.view(), x.view(), run);
        }
        let (columns, mut images) = (Grid::transposed(x.view()), Grid::zeros(x.cols(), x.rows()));
        (0..x.cols()).for_each(|j| self.apply(columns.row(j), images.row_mut(j)));
        run.checkpoint()?;
        Ok(Grid::transposed(images.view()))
    }

    /// The dense matrix. This checks that there is room for the few copies which elimination makes.
    pub(super) fn to_dense(&self, run: &Run<'_>) -> Result<Cow<'_, Grid<R::Element>>> {
        run.reserve(6.0 * super::field::element_bytes(self.ring) * (self.order() as f64).powi(2))?;
        Ok(match &self.matrix {
            Residues::Dense(a) => Cow::Borrowed(a),
            Residues::Sparse(a, _) => {
                let mut dense = Grid::zeros(a.rows(), a.rows());
                a.triples().for_each(|(i, j, x)| dense[(i, j)] = self.ring.element(x));
                Cow::Owned(dense)
            }
        })
    }
}
