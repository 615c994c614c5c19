//! Vectors modulo an integer, and their products with a sparse matrix.

use rand::RngExt;

use crate::context::{Rng, parallel};
use crate::ffi::Integer;
use crate::matrix::lists::Row;
use crate::matrix::{SparseMatrix, Tiled};
use crate::modular::{Arithmetic, BigRing, FloatRing, Ring};
use crate::simd::vectorized;
use crate::tasks::{Decode, Encode};
use crate::tuning::big_product;
use crate::tuning::sparse::SCATTERED_ENTRY_COST;

/// What the sparse algorithms ask of a ring.
pub(crate) trait SparseRing: Ring<Element: Encode + Decode> + Clone + Send + Encode + Decode {
    /// A matrix as a black box.
    type Matrix: Sync;

    fn black_box(&self, a: &SparseMatrix) -> Self::Matrix;

    /// `y = a·x`.
    fn apply(&self, a: &Self::Matrix, x: &[Self::Element], y: &mut [Self::Element]);

    /// The time of one term in a product with a vector, as a multiple of that for a word-size modulus.
    fn slowdown(&self) -> f64;

    /// `x −= a·b`.
    fn sub_mul(&self, x: &mut Self::Element, a: &Self::Element, b: &Self::Element);

    /// The product of a sparse row and a vector.
    fn gather(&self, row: &[(u32, Self::Element)], x: &[Self::Element]) -> Self::Element;

    fn dot(&self, x: &[Self::Element], y: &[Self::Element]) -> Self::Element;

    /// `x[i] *= diagonal[i]`.
    fn scale_each(&self, x: &mut [Self::Element], diagonal: &[Self::Element]) {
        x.iter_mut().zip(diagonal).for_each(|(x, d)| *x = self.mul(x, d));
    }

    /// Independent elements, uniform over all or, with `nonzero`, over all but zero.
    fn random_vector(&self, length: usize, nonzero: bool, rng: &mut Rng) -> Vec<Self::Element> {
        let modulus = self.modulus();
        let (bits, words) = (modulus.bits(), modulus.bits().div_ceil(64));
        let draw = || {
            let limbs: Vec<u64> = (0..words).map(|_| rng.random()).collect();
            Integer::from_limbs(false, &limbs).shifted_right(64 * words - bits)
        };
        let accepted = std::iter::repeat_with(draw).filter(|x| *x < modulus && !(nonzero && x.is_zero()));
        accepted.take(length).map(|x| self.element(&x)).collect()
    }
}

fn rows_of<E>(a: &SparseMatrix, element: impl Fn(&Integer) -> E) -> Vec<Row<E>> {
    let row =
        |(columns, values): (&[u32], &[Integer])| columns.iter().copied().zip(values.iter().map(&element)).collect();
    (0..a.rows()).map(|i| row(a.row(i))).collect()
}

fn apply_rows<R: SparseRing>(ring: &R, rows: &[Row<R::Element>], x: &[R::Element], y: &mut [R::Element]) {
    let work = SCATTERED_ENTRY_COST * ring.slowdown() * rows.iter().map(Vec::len).sum::<usize>() as f64;
    parallel::for_each(work, y.chunks_mut(256).zip(rows.chunks(256)), |(y, rows)| {
        y.iter_mut().zip(rows).for_each(|(y, row)| *y = ring.gather(row, x));
    });
}

pub(crate) enum FloatMatrix {
    /// Each row's product with any vector of residues is exact, and is reduced once.
    Tiled(Tiled),
    Rows(Vec<Row<f64>>),
}

impl SparseRing for FloatRing {
    type Matrix = FloatMatrix;

    fn black_box(&self, a: &SparseMatrix) -> FloatMatrix {
        let row_sum = |i| a.row(i).1.iter().map(|x| self.element(x).abs()).sum::<f64>();
        if (0..a.rows()).all(|i| row_sum(i) * self.reducer().radius() < self.reducer().limit()) {
            FloatMatrix::Tiled(Tiled::new(a, |_, _, x| self.element(x)))
        } else {
            FloatMatrix::Rows(rows_of(a, |x| self.element(x)))
        }
    }

    fn apply(&self, a: &FloatMatrix, x: &[f64], y: &mut [f64]) {
        match a {
            FloatMatrix::Tiled(tiled) => {
                tiled.apply(x, y);
                self.reduce_all(y);
            }
            FloatMatrix::Rows(rows) => apply_rows(self, rows, x, y),
        }
    }

    fn slowdown(&self) -> f64 {
        1.0
    }

    #[inline]
    fn sub_mul(&self, x: &mut f64, a: &f64, b: &f64) {
        *x = self.reduce(*x - a * b);
    }

    #[inline]
    fn gather(&self, row: &[(u32, f64)], x: &[f64]) -> f64 {
        let add = |sum, part: &[(u32, f64)]| part.iter().fold(sum, |sum, &(j, value)| sum + value * x[j as usize]);
        row.chunks(self.depth()).fold(0.0, |sum, part| self.reduce(add(sum, part)))
    }

    fn dot(&self, x: &[f64], y: &[f64]) -> f64 {
        const LANES: usize = 16;
        assert_eq!(x.len(), y.len(), "lengths do not match in a dot product");
        let ((x, x_tail), (y, y_tail)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
        let sums = vectorized(
            #[inline(always)]
            || {
                let mut sums = [0.0; LANES];
                for (x, y) in x.chunks(self.depth()).zip(y.chunks(self.depth())) {
                    for (x, y) in x.iter().zip(y) {
                        for k in 0..LANES {
                            sums[k] += x[k] * y[k];
                        }
                    }
                    for sum in &mut sums {
                        *sum = self.reduce(*sum);
                    }
                }
                sums
            },
        );
        x_tail.iter().zip(y_tail).fold(self.reduce(sums.iter().sum()), |sum, (x, y)| self.reduce(sum + x * y))
    }

    fn scale_each(&self, x: &mut [f64], diagonal: &[f64]) {
        let ring = *self;
        vectorized(
            #[inline(always)]
            || {
                for (x, d) in x.iter_mut().zip(diagonal) {
                    *x = ring.reduce(*x * d);
                }
            },
        );
    }
}

impl SparseRing for BigRing {
    type Matrix = Vec<Row<Integer>>;

    fn black_box(&self, a: &SparseMatrix) -> Self::Matrix {
        // Centred, so that short entries stay short.
        let modulus = self.modulus();
        rows_of(a, |x| x.centred(&modulus))
    }

    fn apply(&self, a: &Self::Matrix, x: &[Integer], y: &mut [Integer]) {
        apply_rows(self, a, x, y);
    }

    fn slowdown(&self) -> f64 {
        let bits = self.modulus().bits() as f64;
        4.0 + big_product(bits, bits)
    }

    fn sub_mul(&self, x: &mut Integer, a: &Integer, b: &Integer) {
        let modulus = self.modulus();
        if let [Some(x0), Some(a), Some(b), Some(modulus)] = [&*x, a, b, &modulus].map(|x| x.small().map(i128::from)) {
            *x = ((x0 - a * b).rem_euclid(modulus) as i64).into();
        } else {
            x.sub_mul(a, b);
            x.reduce(&modulus);
        }
    }

    fn gather(&self, row: &[(u32, Integer)], x: &[Integer]) -> Integer {
        sum_of_products(&self.modulus(), row.iter().map(|(j, value)| (value, &x[*j as usize])))
    }

    fn dot(&self, x: &[Integer], y: &[Integer]) -> Integer {
        sum_of_products(&self.modulus(), x.iter().zip(y))
    }
}

/// No factor is larger than the modulus.
fn sum_of_products<'a>(modulus: &Integer, terms: impl Iterator<Item = (&'a Integer, &'a Integer)>) -> Integer {
    if let Some(modulus) = modulus.small().map(i128::from) {
        // Each product is below 2¹²⁴, so reducing past 2¹²⁶ keeps the sum in range.
        let word = |x: &Integer| i128::from(x.small().unwrap_or_default());
        let add = |sum: i128, (a, b)| if sum.abs() >> 126 == 0 { sum } else { sum % modulus } + word(a) * word(b);
        return terms.fold(0, add).rem_euclid(modulus).into();
    }
    let mut sum = Integer::ZERO;
    terms.for_each(|(a, b)| sum.add_mul(a, b));
    sum.modulo(modulus)
}
