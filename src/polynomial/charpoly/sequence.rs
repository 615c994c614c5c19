//! The terms `U·Aⁱ·V` of a block Wiedemann sequence over the integers.
//!
//! The block `Aⁱ·V` is never held as integers. With short entries it is held as digits in floats, so that a step is one
//! wide product and one pass for the carries. With long ones the terms are remaindered.

use std::borrow::Cow;

use crate::context::{Run, parallel};
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer, View, ViewMut};
use crate::matrix::{Exact, Grid, SparseMatrix, digits};
use crate::modular::{FloatRing, Primes, Remainders, floats};
use crate::polynomial::finite::block_wiedemann::{Blocks, PROJECTION_BITS};
use crate::polynomial::support::{Operand, Sizes};
use crate::simd::{nearest, vectorized};
use crate::tasks::{self, Job, Keeper, fields, resumable};
use crate::tuning::polynomial::{ROWS_A_TASK, SEQUENCE_PRIMES, carry_cost, digit_column_cost, residue_column_cost};

/// With digits of `w ≥ 27` bits, a sum of at most 2⁵³ carries at most `2^(53 − w) ≤ 2^(w − 1)` to a centred digit. So one
/// pass leaves every digit at most `2^w`.
const MIN_DIGIT_BITS: f64 = 27.0;

/// A sparse product keeps the sums for so many columns in registers. The narrow strip divides every block's width.
const WIDE_STRIP: usize = 32;
const NARROW_STRIP: usize = 4;

/// A bound on the sum of the magnitudes in a row of `U`.
fn left_norm_bits(order: usize) -> f64 {
    f64::from(PROJECTION_BITS + order.next_power_of_two().ilog2())
}

/// The widest digits whose products with `A` and with `U` are exact: `2^w·‖A‖∞ ≤ 2⁵³`, and the same for `U`.
fn digit_bits(a: &Operand<'_>, sizes: Sizes) -> Option<u32> {
    let bits = f64::from(f64::MANTISSA_DIGITS) - sizes.row_norm_bits.max(left_norm_bits(a.order())).ceil();
    (bits >= MIN_DIGIT_BITS).then_some(bits as u32)
}

pub(super) fn cost(a: &Operand<'_>, sizes: Sizes, dimension: usize, width: usize) -> f64 {
    let columns = 2.0 * dimension as f64;
    let last_bits = columns / width as f64 * sizes.norm_bits;
    match digit_bits(a, sizes) {
        Some(bits) => columns * digit_column_cost(a.storage(), width) * (1.0 + last_bits / 2.0 / f64::from(bits)),
        None => columns * residue_column_cost(a.storage(), width) * last_bits / Primes::BITS,
    }
}

/// The terms, one below another.
pub(super) fn exact(a: &Operand<'_>, sizes: Sizes, blocks: &Blocks, run: &Run<'_>) -> Result<IntMatrix> {
    let _step = run.step("exact sequence");
    let last_bits = term_bits(a, sizes, blocks, blocks.terms());
    run.reserve(4.0 * (a.order() * blocks.width()) as f64 * (48.0 + last_bits / 4.0))?;
    match digit_bits(a, sizes) {
        Some(bits) => by_digits(a, sizes, blocks, bits, run),
        None => by_residues(a, sizes, blocks, run),
    }
}

/// A bound on the entries of a term: `‖u‖₁·max|Aⁱ|·‖v‖₁`, and as much again for the padding.
fn term_bits(a: &Operand<'_>, sizes: Sizes, blocks: &Blocks, power: usize) -> f64 {
    let right_norm_bits = blocks.right.max_bits() as f64 + f64::from(a.order().next_power_of_two().ilog2());
    let bits = left_norm_bits(a.order()) + power as f64 * sizes.norm_bits + right_norm_bits;
    bits.max(blocks.padding.max_bits() as f64) + 1.0
}

fn by_residues(a: &Operand<'_>, sizes: Sizes, blocks: &Blocks, run: &Run<'_>) -> Result<IntMatrix> {
    let (k, terms) = (blocks.width(), blocks.terms());
    let first_bits = term_bits(a, sizes, blocks, 0) + 2.0;
    let needed = |power: usize| first_bits + power as f64 * sizes.norm_bits;
    let rings = Primes::descending().take_bits(needed(terms - 1) + 1.0, &Integer::ONE)?;
    let work = image_cost(a, blocks);
    let together = SEQUENCE_PRIMES * run.ranks();
    run.reserve(8.0 * ((together.min(rings.len()) + rings.len().div_ceil(2)) * terms * k * k) as f64)?;
    let job = SequenceImages { a: a.borrowed(), blocks: Cow::Borrowed(blocks) };
    // A term keeps its residues only while the primes before fall short of it.
    let (mut residues, mut bits) = (vec![Vec::new(); terms], 0.0);
    for batch in rings.chunks(together) {
        for (ring, image) in batch.iter().zip(tasks::map(&job, batch, work * batch.len() as f64, run)?) {
            let open = residues.iter_mut().zip(image.data().chunks(k * k)).enumerate();
            open.filter(|(power, _)| bits < needed(*power)).for_each(|(_, (kept, term))| kept.extend_from_slice(term));
            bits += f64::from(ring.word()).log2();
        }
    }
    let values = parallel::try_map(work * rings.len() as f64, residues.into_iter().rev(), |residues| {
        let (mut term, count) = (Remainders::new(k * k), residues.len() / (k * k));
        term.absorb(&rings[..count], View::new(&residues, count, k * k), run)?;
        Ok(term.into_values())
    })?;
    Ok(IntMatrix::from_storage(terms * k, k, values.into_iter().rev().flatten().collect()))
}

fn image_cost(a: &Operand<'_>, blocks: &Blocks) -> f64 {
    (blocks.terms() * blocks.width()) as f64 * residue_column_cost(a.storage(), blocks.width())
}

/// The terms modulo each prime.
pub(crate) struct SequenceImages<'a> {
    a: Operand<'a>,
    blocks: Cow<'a, Blocks>,
}

fields!(SequenceImages<'_> { a, blocks });

impl Job for SequenceImages<'_> {
    const NAME: &'static str = "images of a sequence";
    type Task = FloatRing;
    type Done = Grid<f64>;

    fn run(&self, rings: &[FloatRing], run: &Run<'_>) -> Result<Vec<Grid<f64>>> {
        self.a.map_images(rings, image_cost(&self.a, &self.blocks), run, |image| self.blocks.sequence(image, run))
    }
}

fn by_digits(a: &Operand<'_>, sizes: Sizes, blocks: &Blocks, bits: u32, run: &Run<'_>) -> Result<IntMatrix> {
    let (rows, k) = blocks.padding.shape();
    let job = SequenceColumns { a: a.borrowed(), blocks: Cow::Borrowed(blocks), bits };
    let mut columns = tasks::map(&job, &Vec::from_iter(0..k), cost(a, sizes, blocks.dimension, k), run)?;
    Ok(IntMatrix::build(rows, k, |i, j| std::mem::take(&mut columns[j][i]) + &blocks.padding[(i, j)]))
}

/// Column `j` of all the terms, without the padding. It depends on column `j` of `V` alone.
pub(crate) struct SequenceColumns<'a> {
    a: Operand<'a>,
    blocks: Cow<'a, Blocks>,
    /// The length of a digit.
    bits: u32,
}

fields!(SequenceColumns<'_> { a, blocks, bits });

impl Job for SequenceColumns<'_> {
    const NAME: &'static str = "columns of a sequence";
    const GRAIN: usize = NARROW_STRIP;
    const TAKES_PORTIONS: bool = false;
    type Task = usize;
    type Done = Vec<Integer>;

    fn run(&self, wanted: &[usize], run: &Run<'_>) -> Result<Vec<Vec<Integer>>> {
        let least_work =
            (self.blocks.terms() * wanted.len()) as f64 * digit_column_cost(self.a.storage(), wanted.len());
        resumable(&("powers of columns", self, wanted), least_work, run, |keeper, run| {
            self.columns(wanted, keeper, run)
        })
    }
}

impl SequenceColumns<'_> {
    fn columns(&self, wanted: &[usize], keeper: &mut Keeper<'_>, run: &Run<'_>) -> Result<Vec<Vec<Integer>>> {
        let Self { a, blocks, bits } = self;
        let (matrix, left) = (Floats::new(a, run)?, floats(blocks.left.view()));
        let k = if let Floats::Sparse(_) = matrix { wanted.len().next_multiple_of(NARROW_STRIP) } else { wanted.len() };
        let right = IntMatrix::build(a.order(), k, |i, j| blocks.right[(i, wanted[j % wanted.len()])].clone());
        let (mut block, mut columns) =
            keeper.restore().unwrap_or_else(|| (Digits::new(&right, *bits), vec![Vec::new(); wanted.len()]));
        let mut limbs = Vec::new();
        for power in columns[0].len() / left.rows()..blocks.terms() {
            if power > 0 {
                block.multiply(&matrix, run)?;
            }
            let mut sums = Grid::<f64>::zeros(left.rows(), block.places * k);
            Exact::LONG.gemm(1.0, left.view(), block.view(), 0.0, sums.view_mut(), run)?;
            for (j, column) in columns.iter_mut().enumerate() {
                for row in sums.view().iter_rows() {
                    column.push(digits::join(row[j..].iter().step_by(k).map(|&sum| sum as i64), *bits, &mut limbs));
                }
            }
            keeper.offer(&(&block, &columns));
            run.progress(power + 1, blocks.terms())?;
        }
        Ok(columns)
    }
}

/// A matrix with short entries.
enum Floats<'a> {
    Dense(Grid<f64>),
    Sparse(&'a SparseMatrix),
}

impl<'a> Floats<'a> {
    fn new(a: &'a Operand<'_>, run: &Run<'_>) -> Result<Self> {
        match a {
            Operand::Dense(a) => run.reserve(16.0 * a.words() as f64).map(|()| Self::Dense(floats(a.view()))),
            Operand::Sparse(a) => Ok(Self::Sparse(a)),
        }
    }

    /// `y = self·x`.
    fn multiply(&self, x: View<'_, f64>, y: ViewMut<'_, f64>, run: &Run<'_>) -> Result<()> {
        let a = match self {
            Self::Dense(a) => return Exact::LONG.gemm(1.0, a.view(), x, 0.0, y, run),
            Self::Sparse(a) => a,
        };
        // A strip of columns stays in the cache of the thread that takes it.
        let mut strips = Vec::new();
        let mut rest = y;
        while rest.cols() > 0 {
            let first = x.cols() - rest.cols();
            let width = if rest.cols() >= WIDE_STRIP { WIDE_STRIP } else { NARROW_STRIP };
            let (strip, after) = rest.split_cols(width);
            strips.push((x.block(.., first..first + width), strip));
            rest = after;
        }
        parallel::try_for_each(carry_cost(a.nonzeros() * x.cols()), strips, |(x, y)| {
            match x.cols() {
                WIDE_STRIP => multiply_strip::<WIDE_STRIP>(a, x, y),
                _ => multiply_strip::<NARROW_STRIP>(a, x, y),
            }
            run.checkpoint()
        })
    }
}

fn multiply_strip<const WIDTH: usize>(a: &SparseMatrix, x: View<'_, f64>, mut y: ViewMut<'_, f64>) {
    vectorized(
        #[inline(always)]
        || {
            for i in 0..a.rows() {
                let mut sums = [0.0; WIDTH];
                let (columns, values) = a.row(i);
                for (&j, value) in columns.iter().zip(values) {
                    let (value, digits) = (value.word() as f64, &x.row(j as usize)[..WIDTH]);
                    for l in 0..WIDTH {
                        sums[l] += value * digits[l];
                    }
                }
                y.row_mut(i).copy_from_slice(&sums);
            }
        },
    );
}

/// A matrix of integers as signed digits of at most `2^bits`. A row holds the lowest digit of each entry, then the next.
struct Digits {
    rows: usize,
    cols: usize,
    bits: u32,
    places: usize,
    /// The length of a row in `data`.
    stride: usize,
    data: Vec<f64>,
    sums: Vec<f64>,
}

fields!(Digits { rows, cols, bits, places, stride, data, sums });

impl Digits {
    fn new(a: &IntMatrix, bits: u32) -> Self {
        let (rows, cols) = a.shape();
        let places = a.max_bits().div_ceil(bits.into()).max(1) as usize;
        let mut data = vec![0.0; rows * cols * places];
        let mut cut = vec![0.0; places];
        for (to, row) in data.chunks_mut(cols * places).zip(a.iter_rows()) {
            for (j, x) in row.iter().enumerate() {
                digits::split(x, bits, 0, &mut cut);
                to[j..].iter_mut().step_by(cols).zip(&cut).for_each(|(to, &digit)| *to = digit);
            }
        }
        Self { rows, cols, bits, places, stride: cols * places, data, sums: Vec::new() }
    }

    fn view(&self) -> View<'_, f64> {
        View::new(&self.data, self.rows, self.stride).block(.., ..self.places * self.cols)
    }

    /// `self = a·self`.
    fn multiply(&mut self, a: &Floats<'_>, run: &Run<'_>) -> Result<()> {
        let (cols, width) = (self.cols, self.places * self.cols);
        let mut sums = std::mem::take(&mut self.sums);
        sums.resize(self.rows * width, 0.0);
        a.multiply(self.view(), ViewMut::new(&mut sums, self.rows, width), run)?;
        self.stride = width + cols;
        self.data.resize(self.rows * self.stride, 0.0);
        let base = f64::from(self.bits).exp2();
        let tasks = self.data.chunks_mut(ROWS_A_TASK * (width + cols)).zip(sums.chunks(ROWS_A_TASK * width));
        parallel::for_each(carry_cost(sums.len()), tasks, |(data, sums)| {
            data.chunks_mut(width + cols).zip(sums.chunks(width)).for_each(|(row, sums)| carry(sums, base, row));
        });
        if self.data.chunks(self.stride).any(|row| row[width..].iter().any(|&digit| digit != 0.0)) {
            self.places += 1;
        }
        self.sums = sums;
        Ok(())
    }
}

/// Writes each sum's centred remainder, plus the quotient of the sum one place below. `row` is one place longer.
fn carry(sums: &[f64], base: f64, row: &mut [f64]) {
    let (cols, inverse) = (row.len() - sums.len(), base.recip());
    vectorized(
        #[inline(always)]
        || {
            row[..cols].fill(0.0);
            for (digit, &sum) in row[cols..].iter_mut().zip(sums) {
                *digit = nearest(sum * inverse);
            }
            for (digit, &sum) in row.iter_mut().zip(sums) {
                *digit += sum - base * nearest(sum * inverse);
            }
        },
    );
}
