//! Z/m for a word-size modulus: centred residues in floats, multiplied in blocks and reduced only
//! when a dot product nears 2⁵³.

use super::{Arithmetic, Ring};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::blas::Factor;
use crate::ffi::{Integer, View, ViewMut};
use crate::matrix::{Exact, Grid, digits, largest};
use crate::simd::{Entry, Level, Reducer, vectorized};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FloatRing {
    reducer: Reducer,
    /// How many products of residues can be added to a residue before it must be reduced.
    depth: usize,
}

impl FloatRing {
    pub(crate) const MAX_MODULUS: u32 = 1 << 26;

    pub(crate) fn new(modulus: u32) -> Self {
        assert!((2..=Self::MAX_MODULUS).contains(&modulus), "modulus out of range");
        let reducer = Reducer::new(modulus);
        let (limit, radius) = (reducer.limit() as u64, reducer.radius() as u64);
        Self { reducer, depth: ((limit - radius) / (radius * radius)) as usize }
    }

    pub(crate) fn try_new(modulus: &Integer) -> Option<Self> {
        u32::try_from(modulus.small()?).ok().filter(|m| (2..=Self::MAX_MODULUS).contains(m)).map(Self::new)
    }

    #[inline]
    pub(crate) fn word(&self) -> u32 {
        self.reducer.modulus as u32
    }

    #[inline]
    pub(crate) fn reducer(&self) -> Reducer {
        self.reducer
    }

    /// How many products of residues can be added to a residue before it must be reduced.
    #[inline]
    pub(crate) fn depth(&self) -> usize {
        self.depth
    }

    /// A centred residue of an integer within [`Reducer::limit`].
    #[inline(always)]
    pub(crate) fn reduce(&self, x: f64) -> f64 {
        self.reducer.reduce(x)
    }

    #[inline]
    pub(crate) fn reduce_all(&self, row: &mut [f64]) {
        Level::best().scale(self.reducer, row, 1.0);
    }

    /// Reduces a row into a type that holds the residues.
    #[inline]
    pub(crate) fn reduce_into<T: Entry>(&self, row: &[f64], out: &mut [T]) {
        let reducer = self.reducer;
        vectorized(
            #[inline(always)]
            || out.iter_mut().zip(row).for_each(|(out, &x)| *out = T::of(reducer.reduce(x))),
        );
    }

    /// `c = alpha·a·b + beta·c` on all threads, where `alpha` is ±1 and `beta` is 0 or 1.
    pub(crate) fn gemm<'a, T: Entry>(
        &self,
        alpha: f64,
        a: impl Into<Factor<'a, T>>,
        b: impl Into<Factor<'a, T>>,
        beta: f64,
        c: ViewMut<'_, T>,
        run: &Run<'_>,
    ) -> Result<()> {
        self.products().gemm(alpha, a, b, beta, c, run)
    }

    fn products(&self) -> Exact {
        Exact::residues(self.reducer, self.depth)
    }

    pub(crate) fn product<T: Entry>(&self, a: View<'_, T>, b: View<'_, T>, run: &Run<'_>) -> Result<Grid<T>> {
        let mut c = Grid::zeros(a.rows(), b.cols());
        self.gemm(1.0, a, b, 0.0, c.view_mut(), run)?;
        Ok(c)
    }

    /// Whether its residues can be held in this type.
    pub(crate) fn fits<T: Entry>(&self) -> bool {
        T::of(self.reducer.radius()).into() == self.reducer.radius()
    }

    /// The image of an integer matrix, in any type that holds the residues.
    pub(crate) fn image_in<T: Entry>(&self, a: View<'_, Integer>) -> Grid<T> {
        Grid::from_rows(a.rows(), a.cols(), |i, to| {
            if digits::to_floats(a.row(i), to) && largest(to) <= self.reducer.limit() {
                self.reduce_all(to);
            } else {
                to.iter_mut().zip(a.row(i)).for_each(|(to, x)| *to = self.element(x));
            }
        })
    }
}

impl Ring for FloatRing {
    fn modulus(&self) -> Integer {
        self.word().into()
    }

    #[inline]
    fn integer(&self, x: &f64) -> Integer {
        Integer::from((if *x < 0.0 { x + self.reducer.modulus } else { *x }) as i64)
    }

    fn inverse(&self, x: &f64) -> Option<f64> {
        let (mut r, mut next_r, mut t, mut next_t) = (self.word(), x.abs() as u32, 0, 1);
        while next_r > 1 {
            let q = r / next_r;
            (r, next_r, t, next_t) = (next_r, r % next_r, next_t, t - q as i32 * next_t);
        }
        (next_r == 1).then(|| self.reduce(f64::from(next_t) * x.signum()))
    }

    fn first_not_divisible(&self, row: &[f64], divisor: &Integer) -> Option<usize> {
        const STRIP: usize = 32;
        let ring = Self::try_new(divisor)?;
        let strip = vectorized(
            #[inline(always)]
            || row.chunks(STRIP).position(|strip| strip.iter().fold(false, |any, &x| any | (ring.reduce(x) != 0.0))),
        )?;
        row[strip * STRIP..].iter().position(|&x| ring.reduce(x) != 0.0).map(|at| strip * STRIP + at)
    }
}

impl Arithmetic for FloatRing {
    type Element = f64;

    fn name(&self) -> (&'static str, Integer) {
        ("floats", self.modulus())
    }

    fn pivot(&self, column: &[f64]) -> Option<(usize, f64)> {
        self.first_unit(column)
    }

    fn image(&self, a: View<'_, Integer>) -> Grid<f64> {
        self.image_in(a)
    }

    fn term_cost(&self) -> f64 {
        self.products().term_cost()
    }

    #[inline]
    fn element(&self, x: &Integer) -> f64 {
        match x.small() {
            Some(value) if value.abs() < 1 << 41 => self.reduce(value as f64),
            _ => self.reduce(x.mod_word(self.word().into()) as f64),
        }
    }

    #[inline]
    fn mul(&self, a: &f64, b: &f64) -> f64 {
        self.reduce(a * b)
    }

    #[inline]
    fn scale(&self, row: &mut [f64], factor: &f64) {
        Level::best().scale(self.reducer, row, *factor);
    }

    #[inline]
    fn sub_combination(&self, target: &mut [f64], coefficients: &[f64], rows: View<'_, f64>) {
        if let ([x], true) = (&mut *target, coefficients.len() <= self.depth) {
            *x = self.reduce(coefficients.iter().zip(rows.iter_rows()).fold(*x, |sum, (c, row)| sum - c * row[0]));
            return;
        }
        let (mut at, reducer) = (0, self.reducer);
        while at < coefficients.len() {
            let end = coefficients.len().min(at + self.depth);
            Level::best().sub_combination(
                move |x| reducer.reduce(x),
                target,
                &coefficients[at..end],
                rows.block(at..end, ..),
            );
            at = end;
        }
    }

    fn sub_product(&self, c: ViewMut<'_, f64>, a: View<'_, f64>, b: View<'_, f64>, run: &Run<'_>) -> Result<()> {
        if a.cols() == 0 { Ok(()) } else { self.gemm(-1.0, a, b, 1.0, c, run) }
    }
}
