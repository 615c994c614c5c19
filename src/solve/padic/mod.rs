//! Dixon's p-adic lifting (Dixon, 1982), modulo one prime or a product `X` of them.
//!
//! With `C = A⁻¹ mod X`, a step takes the digit `x = C·r mod X` and the next residual `(r − A·x)/X`. The residual
//! is about as long as an entry of `A`. So it is exact in a float if the entries are short, and otherwise it lives in
//! a second residue basis `Y`, where the division by `X` is a multiplication.

mod errands;
mod gathering;
mod helpers;
mod joint;
mod lift;

pub(crate) use self::errands::Stretches;
pub(super) use self::helpers::Helpers;
pub(super) use self::joint::Joint;
use self::lift::Lift;
use super::block_inverse::BlockInverse;
use super::guessing::Guessing;
use super::layout::{Layout, Shape, Storage};
use super::lifting::{Bounds, Guess, Lifted, Lifting, PLAIN};
use super::operator::Operator;
use super::radix::{Base, Digits};
use crate::context::{Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer, View, ViewMut};
use crate::matrix::{Grid, Norms, Packed};
use crate::modular::{Arithmetic, Basis, Extension, FloatRing, Primes, Ring};
use crate::tasks::Keeper;
use crate::tuning::GEMM_TERM;

/// A row sum of `A`, and an entry of `B`, below 2 to this power keep the residual exact in a float: with digits
/// below 2²²·⁵ + 2, the terms of `r + digit·B + carry − A·x` add up to less than 2⁵²·⁶.
pub(super) const WORD_BITS: u64 = 29;

/// Calls `apply(i, vectors, out)` for each row `i` of `residues`, which holds vectors of length `n`.
fn for_each_prime(
    n: usize,
    residues: &Grid<f64>,
    run: &Run<'_>,
    apply: impl Fn(usize, View<'_, f64>, ViewMut<'_, f64>) + Sync + Send,
) -> Result<Grid<f64>> {
    let (mut out, count) = (Grid::zeros(residues.rows(), residues.cols()), residues.cols() / n);
    let work = if residues.rows() > 1 { GEMM_TERM * (residues.data().len() * n) as f64 } else { 0.0 };
    parallel::try_for_each(work, out.view_mut().into_rows().enumerate(), |(i, out)| {
        apply(i, View::new(residues.row(i), count, n), ViewMut::new(out, count, n));
        run.checkpoint()
    })?;
    Ok(out)
}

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

/// `A` in the second basis.
struct Images {
    basis: Basis,
    matrices: Vec<Operator>,
    /// `X⁻¹` modulo each prime.
    reciprocals: Vec<f64>,
    to_first: Extension,
    from_first: Extension,
}

/// From the next of these primes. If the short ones run out, it has any that the first basis has not, as those of other ranks.
pub(super) fn second_basis(first: &Basis, are_short: bool, row_sum_bits: u64, primes: &mut Primes) -> Result<Basis> {
    let bits = row_sum_bits as f64 + 4.0;
    let rings = primes.take_bits(bits, &Integer::ONE)?;
    let have_run_out = are_short && !rings.iter().copied().all(Primes::is_short);
    Ok(Basis::new(if have_run_out { Primes::short_first().take_bits(bits, first.modulus())? } else { rings }))
}

enum Matrix {
    Words(Split),
    Residues(Box<Images>),
}

pub(super) struct PAdic {
    n: usize,
    pub(super) layout: Layout,
    basis: Basis,
    base: Base,
    /// `A⁻¹` modulo each prime of that basis.
    pub(super) inverses: Vec<BlockInverse>,
    matrix: Matrix,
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
        let first = Basis::new(inverses.iter().map(BlockInverse::ring).collect());
        let matrix = match split {
            Some(split) => Matrix::Words(split),
            None => {
                let (basis, matrices) = images(&first)?;
                let reciprocals = basis.rings().iter().map(|ring| ring.inverse(&ring.element(first.modulus())));
                let reciprocals =
                    reciprocals.collect::<Option<_>>().ok_or_else(|| Error::internal("the bases share a prime"))?;
                let (to_first, from_first) =
                    (Extension::new(&basis, &first, run)?, Extension::new(&first, &basis, run)?);
                Matrix::Residues(Box::new(Images { basis, matrices, reciprocals, to_first, from_first }))
            }
        };
        Ok(Self { n, layout, base: Base::new(first.modulus().clone()), basis: first, inverses, matrix })
    }

    /// `A` packed, if all its entries are short.
    pub(super) fn packed(&self) -> Option<&Packed> {
        match &self.matrix {
            Matrix::Words(split) if split.long.is_empty() => Some(&split.short),
            _ => None,
        }
    }

    /// The digit that these residuals ask for.
    fn digit(&self, residuals: &Grid<f64>, run: &Run<'_>) -> Result<Grid<f64>> {
        for_each_prime(self.n, residuals, run, |i, vectors, out| self.inverses[i].apply(vectors, out))
    }

    /// `A` times a digit, in the second basis.
    fn product(&self, a: &Images, digit: &Grid<f64>, run: &Run<'_>) -> Result<Grid<f64>> {
        for_each_prime(self.n, digit, run, |i, vectors, out| a.matrices[i].apply(vectors, out))
    }

    /// The two bases. A saved state is of use only with the same ones.
    fn bases(&self) -> (&[FloatRing], &[FloatRing]) {
        (self.basis.rings(), if let Matrix::Residues(images) = &self.matrix { images.basis.rings() } else { &[] })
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
            if !guessing.is_simultaneous() {
                lift.keep_first_side();
            }
            let next_digit = || {
                let sums = lift.combined_step(&weights, run)?;
                if keeper.is_active() {
                    kept.push(sums.values.clone());
                    keeper.offer(&(lift.state(), &kept));
                }
                Ok(sums)
            };
            if let Some(guess) = guessing.push_all(&mut waiting, next_digit, run)? {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_basis_takes_another_rank_s_short_primes_before_long_ones() {
        for (bits, short_count) in [(600, 50), (2000, 156), (4000, 263)] {
            let mut primes = Primes::short_first();
            let (_other, own) = (primes.take(200).unwrap(), Basis::new(primes.take(200).unwrap()));
            let second = second_basis(&own, true, bits - 4, &mut primes).unwrap();
            assert!(second.modulus().log2() > bits as f64 && second.modulus().gcd(own.modulus()).is_one());
            assert_eq!(second.rings().iter().filter(|&&ring| Primes::is_short(ring)).count(), short_count);
        }
    }
}
