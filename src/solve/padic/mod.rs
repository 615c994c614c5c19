//! Dixon's p-adic lifting (Dixon, 1982), modulo one prime or a product `X` of them.
//!
//! With `C = A⁻¹ mod X`, a step takes the digit `x = C·r mod X` and the next residual `(r − A·x)/X`. The residual
//! is about as long as an entry of `A`. So it is exact in a float if the entries are short, and otherwise it lives in
//! a second residue basis `Y`, where the division by `X` is a multiplication.

mod divided;
mod errands;
mod gathering;
mod helpers;
mod images;
mod joint;
mod lift;

use std::sync::Arc;

pub(super) use self::divided::Holders;
pub(crate) use self::divided::Holding;
pub(crate) use self::errands::Stretches;
pub(super) use self::helpers::Helpers;
use self::images::Images;
pub(super) use self::images::second_basis;
pub(super) use self::joint::Joint;
use self::lift::Lift;
use super::block_inverse::BlockInverse;
use super::guessing::Guessing;
use super::layout::{Layout, Shape, Storage};
use super::lifting::{Bounds, Guess, Lifted, Lifting, PLAIN};
use super::operator::Operator;
use super::radix::{Base, Digits};
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Grid, Norms, Packed};
use crate::modular::{Basis, FloatRing, Primes};
use crate::tasks::Keeper;

/// A row sum of `A`, and an entry of `B`, below 2 to this power keep the residual exact in a float: with digits
/// below 2²²·⁵ + 2, the terms of `r + digit·B + carry − A·x` add up to less than 2⁵²·⁶.
pub(super) const WORD_BITS: u64 = 29;

/// `A` as short entries and a few long ones, if it is of that kind.
pub(super) struct Split {
    pub(super) short: Packed,
    /// By rows.
    pub(super) long: Vec<(usize, usize, Integer)>,
}

impl Split {
    pub(super) fn storage(&self) -> Storage {
        Storage::Words { long_entries: self.long.len() }
    }

    pub(super) fn of(a: &IntMatrix, norms: &Norms) -> Option<Self> {
        if norms.row_sum_bits <= WORD_BITS {
            return Some(Self { short: Packed::of_integers(a.view()), long: Vec::new() });
        }
        // A long entry costs a big-integer operation at each step, as much as some hundred short ones.
        let (n, limit) = (a.rows(), WORD_BITS.checked_sub(Integer::from(a.rows()).bits())?);
        if a.entries().filter(|x| x.bits() > limit).count() > (n * n / 200).max(n / 2) {
            return None;
        }
        let mut long = Vec::new();
        let short = Grid::from_fn(n, n, |i, j| match a[(i, j)].small().filter(|x| x.abs() < 1 << limit) {
            Some(x) => x as f64,
            None => {
                long.push((i, j, a[(i, j)].clone()));
                0.0
            }
        });
        Some(Self { short: Packed::new(short.view()), long })
    }
}

enum Matrix {
    Words(Split),
    Residues(Box<Images>),
}

pub(super) struct PAdic {
    n: usize,
    pub(super) layout: Layout,
    basis: Arc<Basis>,
    base: Base,
    /// `A⁻¹` modulo each prime of that basis, but for the last ones if other ranks hold those.
    pub(super) inverses: Vec<BlockInverse>,
    matrix: Matrix,
    holders: Option<Holders>,
}

impl PAdic {
    /// `inverses` has one prime if `a` is split. Otherwise `images` takes the first basis, and gives a [`second_basis`] and `a` in it.
    pub(super) fn new(
        n: usize,
        layout: Layout,
        inverses: Vec<BlockInverse>,
        split: Option<Split>,
        images: impl FnOnce(&Basis) -> Result<(Basis, Vec<Operator>)>,
        run: &Run<'_>,
    ) -> Result<Self> {
        let first = Arc::new(Basis::new(inverses.iter().map(BlockInverse::ring).collect()));
        let matrix = match split {
            Some(split) => Matrix::Words(split),
            None => {
                let (second, matrices) = images(&first)?;
                Matrix::Residues(Box::new(Images::new(
                    n,
                    (Arc::clone(&first), second),
                    inverses.clone(),
                    (0, matrices),
                    run,
                )?))
            }
        };
        Ok(Self { n, layout, base: Base::new(first.modulus().clone()), basis: first, inverses, matrix, holders: None })
    }

    /// The same where `holders` have the rest of the first basis. The second is from the next of these primes.
    pub(super) fn divided(
        (a, norms): (&IntMatrix, &Norms),
        layout: Layout,
        inverses: Vec<BlockInverse>,
        holders: Holders,
        primes: &mut Primes,
        run: &Run<'_>,
    ) -> Result<Self> {
        let rings = inverses.iter().map(BlockInverse::ring).chain(holders.first.iter().copied());
        let first = Arc::new(Basis::new(rings.collect()));
        let second = second_basis(&first, layout.is_short, norms.row_sum_bits, primes)?;
        let (n, own) = (a.rows(), layout.own_part(second.len()));
        holders.reduce(&first, &second, own)?;
        let matrices = Operator::modulo_each(a, &second.rings()[..own], run)?;
        let matrix = Matrix::Residues(Box::new(Images::new(
            n,
            (Arc::clone(&first), second),
            inverses.clone(),
            (0, matrices),
            run,
        )?));
        let base = Base::new(first.modulus().clone());
        Ok(Self { n, layout, base, basis: first, inverses, matrix, holders: Some(holders) })
    }

    /// `A` packed, if all its entries are short.
    pub(super) fn packed(&self) -> Option<&Packed> {
        match &self.matrix {
            Matrix::Words(split) if split.long.is_empty() => Some(&split.short),
            _ => None,
        }
    }

    /// Whether other ranks take part in each step.
    pub(super) fn has_holders(&self) -> bool {
        self.holders.is_some()
    }

    /// Each row of `weights` times this digit of each solution.
    fn combined(&self, weights: &Packed, digit: &Grid<f64>) -> Digits {
        Digits { values: self.basis.combinations(weights, digit.view()), primes: self.basis.rings().to_vec() }
    }

    /// The two bases. A saved state is of use only with the same ones.
    fn bases(&self) -> (&[FloatRing], &[FloatRing]) {
        (self.basis.rings(), if let Matrix::Residues(images) = &self.matrix { images.second.rings() } else { &[] })
    }
}

impl Lifting for PAdic {
    fn name(&self) -> &'static str {
        "p-adic"
    }

    fn shape(&self) -> Shape {
        self.layout.shape().unwrap_or(PLAIN)
    }

    fn guess(
        &self,
        b: &IntMatrix,
        wanted: usize,
        weights: &Grid<f64>,
        bounds: Bounds,
        keeper: &mut Keeper<'_>,
        run: &Run<'_>,
    ) -> Result<Option<Guess>> {
        let mut guessing = Guessing::new(&self.base, 1, b, weights.rows(), wanted, bounds);
        let mut lift = Lift::start(self, b, &Integer::ONE, run)?;
        let weights = Packed::new(weights.view());
        // The digits of the combinations are few, so a checkpoint keeps those in place of the lattice.
        let mut kept: Vec<Vec<Integer>> = lift.restore(keeper).unwrap_or_default();
        let digit = |values: &Vec<Integer>| Digits { values: values.clone(), primes: self.basis.rings().to_vec() };
        let mut waiting = kept.iter().map(digit).collect();
        loop {
            let is_narrowed = !guessing.is_simultaneous();
            let next_digit = |patience| {
                if is_narrowed {
                    lift.keep_first_side();
                }
                let sums = lift.combined_stage(&weights, patience, run)?;
                if let Some(sums) = sums.as_ref().filter(|_| keeper.is_active()) {
                    kept.push(sums.values.clone());
                    keeper.offer(&(lift.state(), &kept));
                }
                Ok(sums)
            };
            if let Some(guess) = guessing.push_all(&mut waiting, next_digit, self.has_holders(), run)? {
                return Ok(Some(guess));
            }
        }
    }

    fn gains_by_fraction(&self, sides: &IntMatrix, count: usize, bits: (u64, u64)) -> bool {
        // A sum of digits times the sides then stays as short as one digit times a short entry.
        let are_short = sides.max_bits() + Integer::from(sides.rows()).bits() <= WORD_BITS;
        self.packed().is_some() && are_short && self.layout.gains_by_fraction(sides.rows(), count, bits)
    }

    fn combinations(
        &self,
        b: &IntMatrix,
        weights: &IntMatrix,
        bits: u64,
        keeper: &mut Keeper<'_>,
        run: &Run<'_>,
    ) -> Result<Option<IntMatrix>> {
        let mut lift = Lift::start(self, b, &Integer::ZERO, run)?;
        lift.mixing = weights.entries().cloned().collect();
        let (values, _) = lift.expand(bits, keeper, run)?;
        Ok(lift.is_exact().then(|| IntMatrix::from_storage(b.rows(), b.cols(), values)))
    }

    fn integers(
        &self,
        b: &IntMatrix,
        scale: &Integer,
        bits: u64,
        keeper: &mut Keeper<'_>,
        run: &Run<'_>,
    ) -> Result<Option<Lifted>> {
        let mut lift = Lift::start(self, b, scale, run)?;
        let (values, shift) = lift.expand(bits, keeper, run)?;
        let rest = if lift.is_exact() { None } else { Some((shift, lift.into_rest(run)?)) };
        Ok(Some(Lifted { numerators: IntMatrix::from_storage(b.rows(), b.cols(), values), rest }))
    }
}
