//! The high-order residue by double-plus-one lifting (Pauderis and Storjohann, 2012).
//!
//! Let `ρ` bound the row sums of `A`, and let `X ≥ 4nρ` be coprime to `det A`. The lifting keeps `A·S = I − Xᵉ·R`
//! with `|R| ≤ 0.6ρ` and `|S| ≤ 0.6Xᵉ`, and never forms `S`. If `R = 0` then `S` is an integer inverse. If `A` is
//! unimodular then `A⁻¹·R = (A⁻¹ − S)/Xᵉ` is an integer matrix, and is zero once `Xᵉ` passes `2.5·|A⁻¹|`.

use std::mem::replace;
use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

use crate::context::{Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer, View, ViewMut};
use crate::matrix::{Grid, Norms};
use crate::modular::{Arithmetic, Basis, Extension, FloatRing, Primes, Ring, invert, map_images_in};
use crate::simd::{Entry, Level, vectorized};
use crate::tasks::{Decode, Encode, digest, is_long, stepwise};
use crate::tuning::{
    GEMM_TERM, INVERSE_ELIMINATIONS, SHORT_RESIDUE_ORDER, SHORT_RESIDUE_PRIMES, SHORT_RESIDUE_SHARE, elimination_cost,
};

/// `R`, in a second basis `Y > 4ρ`, which holds it exactly.
pub(crate) struct Residue {
    bases: Bases,
    matrices: Box<dyn Matrices>,
    exponent: u64,
}

struct Bases {
    /// The order of the matrices.
    n: usize,
    x: Basis,
    y: Basis,
    x_to_y: Extension,
}

/// The matrices of the lifting, whatever the type of their residues.
trait Matrices: Send + Sync {
    /// Lifts from the first of these exponents until `R = 0` or it has reached the second. It returns the exponent.
    fn lift(&mut self, bases: &Bases, exponents: Range<u64>, run: &Run<'_>) -> Result<u64>;

    fn is_zero(&self) -> bool;

    /// The entries of `R`.
    fn entries(&self, y: &Basis, run: &Run<'_>) -> Result<Vec<Integer>>;
}

/// Each has a row for each prime, which holds a whole matrix.
struct Images<T> {
    /// `C = A⁻¹`, in the basis `X`.
    inverse: Grid<T>,
    /// `A`, `R` and `M`, in the basis `Y`.
    matrix: Grid<T>,
    residue: Grid<T>,
    extended: Grid<T>,
    /// `R` and then `M`, in the basis `X`. It is empty before the first step.
    digit: Grid<T>,
}

/// What comes of starting on one kind of primes.
enum Start {
    Done(Box<Residue>),
    NotUnimodular,
    OutOfPrimes,
}

impl Residue {
    /// The length of `X`. If the inverse is thought to be only a little longer than the least `X`, it is cheaper
    /// to cover it at once than to take a step.
    fn base_bits(n: usize, norms: &Norms, inverse_bits: u64) -> u64 {
        let least = norms.row_sum_bits + Integer::from(n).bits() + 2;
        if inverse_bits < 3 * least { least.max(inverse_bits + 2) } else { least }
    }

    /// An estimate of the time to lift past an inverse of this length, in nanoseconds.
    pub(crate) fn cost(n: usize, norms: &Norms, inverse_bits: u64) -> f64 {
        let base_bits = Self::base_bits(n, norms, inverse_bits) as f64;
        let [x, y] = [base_bits, norms.row_sum_bits as f64 + 2.0].map(|bits| (bits / Primes::BITS).ceil());
        let (product, extension) = (2.2 * elimination_cost(n), (n * n) as f64 * (x + y + GEMM_TERM * x * y));
        let steps = ((inverse_bits as f64 / (x * Primes::BITS) + 1.0).log2().ceil() - 1.0).max(0.0);
        let products = INVERSE_ELIMINATIONS * x * elimination_cost(n) + (y + steps * 2.0 * (x + y)) * product;
        let share = if Self::suits_short_primes(n, base_bits, norms) { SHORT_RESIDUE_SHARE } else { 1.0 };
        share * products + (3.0 + 2.0 * steps) * extension
    }

    fn suits_short_primes(n: usize, base_bits: f64, norms: &Norms) -> bool {
        let primes = (base_bits + norms.row_sum_bits as f64) / Primes::SHORT_BITS;
        Level::best() != Level::Portable && n >= SHORT_RESIDUE_ORDER && primes < SHORT_RESIDUE_PRIMES
    }

    /// Starts at `e = 1`. `inverse_bits` is a guess at the length of the inverse's entries, or 0.
    ///
    /// With `unit_only`, it gives `None` as soon as a prime shows that the determinant is not ±1.
    /// Without, `a` must be nonsingular.
    pub(crate) fn start(
        a: &IntMatrix,
        norms: &Norms,
        inverse_bits: u64,
        unit_only: bool,
        run: &Run<'_>,
    ) -> Result<Option<Self>> {
        let wanted = Self::base_bits(a.rows(), norms, inverse_bits);
        let mut start = Start::OutOfPrimes;
        if Self::suits_short_primes(a.rows(), wanted as f64, norms) {
            start = Images::<i16>::start((a, norms), wanted, unit_only, Primes::short_first(), run)?;
        }
        if let Start::OutOfPrimes = start {
            start = Images::<f64>::start((a, norms), wanted, unit_only, Primes::descending(), run)?;
        }
        Ok(if let Start::Done(residue) = start { Some(*residue) } else { None })
    }

    /// Lifts until `R = 0` or `Xᵉ ≥ 4·2^bits`. With Hadamard's bound for `bits`, that decides unimodularity.
    pub(crate) fn lift_past(&mut self, bits: u64, run: &Run<'_>) -> Result<()> {
        let least = (bits + 2).div_ceil(self.bases.x.modulus().bits() - 1);
        if !self.is_zero() && self.exponent < least {
            self.exponent = self.matrices.lift(&self.bases, self.exponent..least, run)?;
        }
        Ok(())
    }

    /// Whether `R = 0`, which proves `A` unimodular.
    pub(crate) fn is_zero(&self) -> bool {
        self.matrices.is_zero()
    }

    /// `X` and `e`.
    pub(crate) fn precision(&self) -> (&Integer, u64) {
        (self.bases.x.modulus(), self.exponent)
    }

    pub(crate) fn to_matrix(&self, run: &Run<'_>) -> Result<IntMatrix> {
        Ok(IntMatrix::from_storage(self.bases.n, self.bases.n, self.matrices.entries(&self.bases.y, run)?))
    }
}

impl<T: Entry + Encode + Decode> Images<T> {
    /// Takes a base `X` of more than `wanted` bits from these primes, while their residues fit the type.
    fn start(
        (a, norms): (&IntMatrix, &Norms),
        wanted: u64,
        unit_only: bool,
        mut primes: Primes,
        run: &Run<'_>,
    ) -> Result<Start> {
        let n = a.rows();
        let count = (wanted + norms.row_sum_bits) as f64 / Primes::BITS + 2.0;
        run.reserve(8.0 * count * ((3 * n * n) as f64 + count))?;
        let fit = |rings: &[FloatRing]| rings.iter().all(FloatRing::fits::<T>);
        let y = Basis::new(primes.take_bits(norms.row_sum_bits as f64 + 2.0, &Integer::ONE)?);
        let (mut rings, mut inverse, mut base) = (Vec::new(), Vec::new(), Integer::ONE);
        while base.bits() <= wanted {
            let batch = primes.take_bits((wanted + 1 - base.bits()) as f64, &Integer::ONE)?;
            if !fit(y.rings()) || !fit(&batch) {
                return Ok(Start::OutOfPrimes);
            }
            let work = INVERSE_ELIMINATIONS * elimination_cost(n);
            let images = map_images_in(a.view(), &batch, work, run, |ring, mut image: Grid<T>| {
                let determinant = invert(ring, image.view_mut(), run)?;
                Ok(determinant.filter(|determinant| !unit_only || determinant.abs() == 1.0).map(|_| image))
            })?;
            inverse.reserve_exact(batch.len() * n * n);
            for (ring, image) in batch.into_iter().zip(images) {
                match image {
                    Some(image) => inverse.extend_from_slice(image.data()),
                    None if unit_only => return Ok(Start::NotUnimodular),
                    None => continue,
                }
                base *= ring.modulus();
                rings.push(ring);
            }
        }
        let x = Basis::new(rings);
        let bases = Bases { n, x_to_y: Extension::new(&x, &y, run)?, x, y };
        let inverse = Grid::from_vec(bases.x.len(), n * n, inverse);
        let mut images = Self {
            extended: bases.x_to_y.apply(&bases.x, &bases.y, inverse.view(), run)?,
            inverse,
            matrix: bases.y.residues_in(a.view(), run)?,
            residue: Grid::zeros(bases.y.len(), n * n),
            digit: Grid::zeros(0, 0),
        };
        let identity = Grid::from_fn(n, n, |i, j| T::of(f64::from(i == j)));
        images.subtract_and_divide(&bases, |_, _| Ok(identity.clone()), run)?;
        Ok(Start::Done(Box::new(Residue { bases, matrices: Box::new(images), exponent: 1 })))
    }

    /// Replaces `R` by `(T − A·M)/X`, where `minuend` gives `T` from `R` modulo a prime.
    fn subtract_and_divide(
        &mut self,
        bases: &Bases,
        minuend: impl Fn(&FloatRing, View<'_, T>) -> Result<Grid<T>> + Sync + Send,
        run: &Run<'_>,
    ) -> Result<()> {
        let n = bases.n;
        for_each_prime(&bases.y, n, &mut self.residue, |i, ring, residue| {
            let mut t = minuend(ring, View::new(residue, n, n))?;
            let (a, m) = (View::new(self.matrix.row(i), n, n), View::new(self.extended.row(i), n, n));
            ring.gemm(-1.0, a, m, 1.0, t.view_mut(), run)?;
            let reciprocal = ring.inverse(&ring.element(bases.x.modulus()));
            let reciprocal = reciprocal.ok_or_else(|| Error::internal("the bases share a prime"))?;
            vectorized(
                #[inline(always)]
                || residue.iter_mut().zip(t.data()).for_each(|(r, &t)| *r = T::of(ring.mul(&t.into(), &reciprocal))),
            );
            Ok(())
        })
    }

    /// `T = R²`, `M = C·T mod X`, `R = (T − A·M)/X`, which takes `e` to `2e + 1`.
    fn double_plus_one(&mut self, bases: &Bases, y_to_x: &Extension, run: &Run<'_>) -> Result<()> {
        let Bases { n, ref x, ref y, ref x_to_y } = *bases;
        if self.digit.rows() == 0 {
            self.digit = Grid::zeros(x.len(), n * n);
        }
        y_to_x.apply_into(y, x, self.residue.view(), self.digit.view_mut(), run)?;
        for_each_prime(x, n, &mut self.digit, |i, ring, digit| {
            let t = ring.product(View::new(digit, n, n), View::new(digit, n, n), run)?;
            ring.gemm(1.0, View::new(self.inverse.row(i), n, n), t.view(), 0.0, ViewMut::new(digit, n, n), run)
        })?;
        x_to_y.apply_into(x, y, self.digit.view(), self.extended.view_mut(), run)?;
        self.subtract_and_divide(bases, |ring, r| ring.product(r, r, run), run)
    }
}

impl<T: Entry + Encode + Decode> Matrices for Images<T> {
    fn lift(&mut self, bases: &Bases, exponents: Range<u64>, run: &Run<'_>) -> Result<u64> {
        let y_to_x = Extension::new(&bases.y, &bases.x, run)?;
        let steps = (exponents.end / exponents.start).ilog2() + 1;
        let work = f64::from(steps) * (products_cost(&self.inverse, bases.n) + products_cost(&self.matrix, bases.n));
        let matrix = is_long(work, run).then(|| digest(&self.matrix));
        let input = ("high-order residue", size_of::<T>(), bases.x.rings(), bases.y.rings(), matrix, exponents.end);
        let start = (exponents.start, replace(&mut self.residue, Grid::zeros(0, 0)));
        let (exponent, residue) = stepwise(&input, start, work, run, |(exponent, residue), run| {
            self.residue = residue;
            self.double_plus_one(bases, &y_to_x, run)?;
            let exponent = 2 * exponent + 1;
            run.progress(exponent.ilog2() as usize, (exponents.end + 1).ilog2() as usize)?;
            let is_over = self.is_zero() || exponent >= exponents.end;
            let state = (exponent, replace(&mut self.residue, Grid::zeros(0, 0)));
            Ok(if is_over { Break(state) } else { Continue(state) })
        })?;
        self.residue = residue;
        Ok(exponent)
    }

    fn is_zero(&self) -> bool {
        self.residue.data().iter().all(|&x| x == T::default())
    }

    fn entries(&self, y: &Basis, run: &Run<'_>) -> Result<Vec<Integer>> {
        y.integers(self.residue.view(), run)
    }
}

/// The time of two products of order `n` for each row of `images`.
fn products_cost<T>(images: &Grid<T>, n: usize) -> f64 {
    2.0 * GEMM_TERM * (images.data().len() * n) as f64
}

/// Calls `job(i, prime, row)` for each row of `images`. A job costs about two products of order `n`.
fn for_each_prime<T: Entry>(
    basis: &Basis,
    n: usize,
    images: &mut Grid<T>,
    job: impl Fn(usize, &FloatRing, &mut [T]) -> Result<()> + Sync + Send,
) -> Result<()> {
    let work = products_cost(images, n);
    parallel::try_for_each(work, images.view_mut().into_rows().enumerate(), |(i, row)| job(i, &basis.rings()[i], row))
}
