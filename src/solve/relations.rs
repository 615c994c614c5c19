//! Simultaneous reconstruction: finds the denominator `d` of an `m × k` matrix of fractions `X = W·A⁻¹·B` from about
//! `(1/m + 1/k)·log d` bits of their p-adic expansions, where one fraction alone needs `2·log d`.
//!
//! It keeps a reduced basis of the integer vectors `u` with `u·[I; X] ≡ 0` modulo the primes so far. A block of digits is
//! taken in by halving it, as in a half-gcd, so that the long entries meet one transform for the whole block.
//! The true relations have entries near `d^(1/m)`, so in time `m` of the vectors stop growing. Floating point only
//! steers the reduction: each step is an exact change of basis.

use super::cramer;
use super::digitwise::{self, Taken};
use super::fraction_free::FractionFree;
use super::lifting::{Bounds, Guess, Proved};
use super::matrix_fraction::Lattice;
use super::mending::{Mending, standard_basis};
use super::radix::{Digits, product_of};
use super::shadow::SPREAD_BITS;
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{Divisor, IntMatrix, Integer, View};
use crate::matrix::{Grid, Norms, RationalMatrix};
use crate::modular::{FloatRing, multiply_views};
use crate::tuning::lifting::{DIGITWISE_BITS, NEARLY_THE_BOUND};

/// The short vectors are believed to be relations once the others are this many bits longer.
const GAP_BITS: u64 = 56;

/// The denominator is taken from this many right-hand sides at most. More would add only a small factor, and seldom.
const SOLVED_SIDES: usize = 2;

pub(super) struct Relations {
    /// `k`, the number of right-hand sides.
    sides: usize,
    /// A row is a vector `u`, and then `u·[I; X]/Mᵣ` for each lifting `r`, with its digits of `X` so far and their modulus `Mᵣ`.
    basis: IntMatrix,
    leaves: Box<dyn Mending>,
    /// `M`, the product of those moduli, which are coprime.
    modulus: Integer,
    /// `M` is at least 2 to this power.
    precision: f64,
}

/// What the vectors show so far.
pub(super) enum Finding {
    /// Nothing yet. A proof takes about this many more bits, if that is known.
    Wait(Option<f64>),
    Found(Guess),
    /// The fractions have much shorter relations than is usual, and are better reconstructed one by one.
    Degenerate,
}

impl Relations {
    /// For `sides` right-hand sides and `probes` combinations of each, whose digits come from this many liftings.
    pub(super) fn new(sides: usize, probes: usize, liftings: usize) -> Self {
        let dimension = sides + probes;
        let unit = |j: usize| j.checked_sub(dimension).map_or(j, |product| product % sides);
        let basis = IntMatrix::build(dimension, dimension + liftings * sides, |i, j| u8::from(i == unit(j)).into());
        Self { sides, basis, leaves: standard_basis(dimension), modulus: Integer::ONE, precision: 0.0 }
    }

    fn dimension(&self) -> usize {
        self.basis.rows()
    }

    /// Takes the next digits of each fraction, a right-hand side after another, from each lifting. Some may have no primes.
    pub(super) fn push(&mut self, blocks: &[Digits], run: &Run<'_>) -> Result<()> {
        let (dimension, sides) = (self.dimension(), self.sides);
        let columns = |lifting: usize| dimension + lifting * sides..dimension + (lifting + 1) * sides;
        let mut transform: Option<IntMatrix> = None;
        let mut bases = Vec::new();
        for (lifting, Digits { values, primes }) in
            blocks.iter().enumerate().filter(|(_, block)| !block.primes.is_empty())
        {
            let digits = Grid::transposed(View::new(values, sides, dimension - sides));
            let terms = multiply_views(self.basis.view().block(.., sides..dimension), digits.view(), run)?;
            let sums = self.basis.view_mut().block(.., columns(lifting)).into_rows().flatten();
            sums.zip(terms.entries()).for_each(|(sum, term)| *sum += term);
            let base = Divisor::new(product_of(primes));
            let mut products = remainders(self.basis.view().block(.., columns(lifting)), &base);
            if let Some(earlier) = &transform {
                products = remainders(multiply_views(earlier.view(), products.view(), run)?.view(), &base);
            }
            let own = self.transform_for(&products, primes, run)?;
            transform = Some(match transform {
                Some(earlier) => multiply_views(own.view(), earlier.view(), run)?,
                None => own,
            });
            bases.push((lifting, base));
        }
        let Some(transform) = transform else { return Ok(()) };
        self.basis = multiply_views(transform.view(), self.basis.view(), run)?;
        for (lifting, base) in bases {
            self.basis
                .view_mut()
                .block(.., columns(lifting))
                .into_rows()
                .flatten()
                .for_each(|x| base.divide_exactly(x));
            self.precision += base.value().log2() - 1e-6;
            self.modulus *= base.value();
        }
        Ok(())
    }

    /// A basis `T` of the rows `t` for which the product of the primes divides `t·products`. It keeps the lattice's basis reduced.
    fn transform_for(&mut self, products: &IntMatrix, primes: &[FloatRing], run: &Run<'_>) -> Result<IntMatrix> {
        let bits: u32 = primes.iter().map(|ring| ring.word().ilog2() + 1).sum();
        let (first, low_base, taken) = if bits <= DIGITWISE_BITS {
            let Taken { transform, last, primes: taken } = digitwise::transform(&mut *self.leaves, products, primes)?;
            let times_last = |last: IntMatrix| multiply_views(last.view(), transform.view(), run);
            let first = last.map(times_last).transpose()?.unwrap_or(transform);
            if taken == primes.len() {
                return Ok(first);
            }
            (first, Divisor::new(product_of(&primes[..taken])), taken)
        } else {
            // Short primes go in pairs.
            let low = &primes[..(primes.len() / 2).next_multiple_of(2)];
            let base = Divisor::new(product_of(low));
            (self.transform_for(&remainders(products.view(), &base), low, run)?, base, low.len())
        };
        let high = &primes[taken..];
        let (high_base, mut rest) =
            (Divisor::new(product_of(high)), multiply_views(first.view(), products.view(), run)?);
        for x in rest.entries_mut() {
            low_base.divide_exactly(x);
            high_base.reduce(x);
        }
        let second = self.transform_for(&rest, high, run)?;
        multiply_views(second.view(), first.view(), run)
    }

    /// The denominator of the first `wanted` of the right-hand `sides`, if the short vectors seem to be true relations.
    ///
    /// For any `k` of the vectors `C`, `det A·det(C·[I; X])` is an integer multiple of `Mᵏ`. It is a bordered determinant
    /// of `A`, so it is zero once `Mᵏ` passes its bound. If that holds for every choice but the `k` longest vectors,
    /// then all the others are true relations. Being part of a basis, they then generate all of those.
    pub(super) fn finding(&self, sides: &IntMatrix, wanted: usize, bounds: Bounds, run: &Run<'_>) -> Result<Finding> {
        let dimension = self.dimension();
        let lengths: Vec<u64> =
            (0..dimension).map(|i| self.basis.view().block(i..=i, ..dimension).max_bits()).collect();
        let mut order: Vec<usize> = (0..dimension).collect();
        order.sort_unstable_by_key(|&i| lengths[i]);
        let (short, long) = order.split_at(dimension - self.sides);
        let length = lengths[short[short.len() - 1]];
        if lengths[long[0]] < length + GAP_BITS {
            let is_lopsided = lengths[long[long.len() - 1]] > lengths[short[0]] + 2 * GAP_BITS + SPREAD_BITS as u64;
            return Ok(if is_lopsided { Finding::Degenerate } else { Finding::Wait(None) });
        }
        if length > lengths[short[0]] + 2 * GAP_BITS {
            return Ok(Finding::Degenerate);
        }
        let border =
            bounds.numerator.saturating_sub(bounds.denominator) + u64::from(dimension.next_power_of_two().ilog2());
        let needed = bounds.denominator + length + border + long[1..].iter().map(|&i| lengths[i] + border).sum::<u64>();
        // From here each bit lengthens the long vectors by one, and so closes the gap by one.
        let missing = needed as f64 - self.sides as f64 * self.precision;
        // When the proof is near, it is cheaper than checking the numerators.
        if bounds.wants_proof
            && missing > 0.0
            && missing * (self.sides as f64).sqrt() < (length * short.len() as u64) as f64
        {
            return Ok(Finding::Wait(Some(missing)));
        }
        let columns: Vec<usize> = (0..dimension).collect();
        let weights = self.basis.select(short, &columns[self.sides..]);
        let found = |denominator, numerator_bits, proved| {
            let basis = self.basis.select(&order, &columns);
            let lattice = Some(Lattice { sides: sides.clone(), basis, modulus: self.modulus.clone() });
            Finding::Found(Guess { denominator, numerator_bits, proved, lattice })
        };
        if bounds.takes_order
            && missing <= 0.0
            && let Some(order) = order_near(&weights, bounds.denominator, run)?
        {
            return Ok(found(order, bounds.numerator, Proved::Order));
        }
        let constants = self.basis.select(short, &columns[..wanted.min(SOLVED_SIDES)]);
        Ok(solve(&weights, &constants, run)?.map_or(Finding::Degenerate, |x| {
            found(x.denominator, x.numerators.max_bits(), Proved::denominator_if(missing <= 0.0))
        }))
    }
}

/// The order of the group of the fractions, from the weights in a basis of their relations, if it nearly has these bits. The
/// bound on their numerators is then close too. It takes neither those nor a gcd.
fn order_near(weights: &IntMatrix, bits: u64, run: &Run<'_>) -> Result<Option<Integer>> {
    let (norms, least) = (Norms::of(weights.view()), (NEARLY_THE_BOUND * bits as f64) as u64);
    if norms.hadamard_bits() < least {
        return Ok(None);
    }
    let no_sides = IntMatrix::zeroed(weights.rows(), 0);
    let is_remaindered =
        cramer::remaindering_time(&norms, &no_sides, run) < FractionFree::cost(weights.shape(), 0, &norms);
    let determinant =
        match is_remaindered.then(|| cramer::minors(weights, &no_sides, &norms, run)).transpose()?.flatten() {
            Some((_, determinant)) => determinant,
            None => FractionFree::new(weights.clone(), weights.cols(), run)?.determinant(),
        };
    Ok((determinant.bits() > least).then(|| determinant.abs()))
}

fn remainders(a: View<'_, Integer>, modulus: &Divisor) -> IntMatrix {
    IntMatrix::build(a.rows(), a.cols(), |i, j| modulus.remainder(&a[(i, j)]))
}

/// The small system of the relations, whose entries are long. `None` if it is singular.
pub(super) fn solve(a: &IntMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<Option<RationalMatrix>> {
    let norms = Norms::of(a.view());
    if cramer::remaindering_time(&norms, b, run) < FractionFree::cost(a.shape(), b.cols(), &norms)
        && let Some(solution) = cramer::by_remaindering(a, b, &norms, run)?
    {
        return Ok(Some(solution));
    }
    FractionFree::solve(a, b, run)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::flint;
    use crate::modular::Primes;
    use crate::testing::{random_integer, random_matrix, rng, with_run};

    /// Feeds the digits of `numerators / d`, and returns the first guess and the bits it took.
    fn recover(
        numerators: Vec<Integer>,
        sides: usize,
        d: &Integer,
        bound: u64,
        primes: &[FloatRing],
        takes_order: bool,
    ) -> Option<(Guess, u64)> {
        let bounds =
            Bounds { numerator: bound, denominator: bound, least_precision: 0, wants_proof: true, takes_order };
        recover_within(numerators, sides, d, bounds, primes)
    }

    fn recover_within(
        mut numerators: Vec<Integer>,
        sides: usize,
        d: &Integer,
        bounds: Bounds,
        primes: &[FloatRing],
    ) -> Option<(Guess, u64)> {
        let base = product_of(primes);
        let mut relations = Relations::new(sides, numerators.len() / sides, 1);
        for step in 1..400 {
            let digits = numerators.iter_mut().map(|x| {
                let digit = (&*x * d.inverse_mod(&base).unwrap()).centred(&base);
                *x = (&*x - &digit * d).div_exact(&base);
                digit
            });
            let digits: Vec<Integer> = digits.collect();
            match with_run(|run| {
                relations
                    .push(&[Digits { values: digits, primes: primes.to_vec() }], run)
                    .and_then(|()| relations.finding(&IntMatrix::zeroed(sides, 0), sides, bounds, run))
            }) {
                Finding::Wait(_) => {}
                Finding::Found(guess) => return Some((guess, step * base.bits())),
                Finding::Degenerate => return None,
            }
        }
        panic!("no end");
    }

    #[test]
    fn little_more_than_the_denominator_s_length_suffices_and_proves_only_past_the_bounds() {
        let (mut rng, prime) = (rng(1), Primes::descending().take(1).unwrap());
        let d = random_integer(3000, &mut rng).abs();
        let numerators = [(); 7].map(|()| random_integer(3000, &mut rng));
        for (bound, proved) in [(3200, true), (9000, false)] {
            let (guess, bits) = recover(numerators.to_vec(), 1, &d, bound, &prime, false).unwrap();
            assert_eq!((&guess.denominator, guess.proved), (&d, Proved::denominator_if(proved)));
            assert!(bits < 3800 && (!proved || bits > bound + 420), "{bits}");
        }
        assert!(recover(vec![numerators[0].clone(); 7], 1, &d, 3200, &prime, false).is_none());
    }

    #[test]
    fn several_right_hand_sides_need_a_fraction_of_it_in_any_base() {
        let mut rng = rng(2);
        let a = random_matrix(16, 16, 186, &mut rng);
        let short = Primes::short_first().take(5).unwrap();
        let bases = [Primes::descending().take(3).unwrap(), vec![short[0]; 4], short];
        for (sides, probes) in [(2, 6), (4, 12), (6, 10)] {
            let rows: Vec<usize> = (0..probes).collect();
            let x = a.solve(&random_matrix(16, sides, 8, &mut rng)).unwrap().select_rows(&rows).unwrap();
            let least = 3000 / sides as u64 + 3000 / probes as u64;
            for (primes, (bound, proved)) in
                bases.iter().flat_map(|primes| [(primes, (3200, true)), (primes, (9000, false))])
            {
                let (guess, bits) =
                    recover(x.numerators.transpose().into_entries(), sides, &x.denominator, bound, primes, false)
                        .unwrap();
                assert!(
                    guess.denominator.divides(&x.denominator) && guess.denominator.bits() + 10 > x.denominator.bits()
                );
                assert_eq!(guess.proved, Proved::denominator_if(proved));
                assert!(bits < least + 400 && (!proved || bits > least + 150), "{bits}");
            }
        }
    }

    #[test]
    fn proved_relations_give_the_order_of_a_group_that_is_not_cyclic_and_unproved_ones_do_not() {
        let (rng, sides, probes) = (&mut rng(3), 4, 8);
        // The group is two copies of Z/d, for a prime, so its order is the square of the denominator.
        let d = Integer::ONE.shifted_left(1279) - 1;
        let x = (&random_matrix(sides, 2, 1500, rng) * &random_matrix(2, probes, 1500, rng)).unwrap();
        let numerators: Vec<Integer> = x.entries().map(|x| x.centred(&d)).collect();
        for primes in [Primes::descending().take(3).unwrap(), Primes::short_first().take(5).unwrap()] {
            let guess =
                |bound, takes_order| recover(numerators.clone(), sides, &d, bound, &primes, takes_order).unwrap().0;
            let Guess { denominator, proved, lattice, .. } = guess(2650, true);
            assert_eq!((denominator, proved), (&d * &d, Proved::Order));
            let Lattice { basis, modulus, .. } = lattice.unwrap();
            assert_eq!(flint::det(&basis).abs(), modulus.pow(sides as u64));
            for (bound, takes_order, proved) in
                [(2650, false, Proved::Denominator), (3100, true, Proved::Denominator), (9000, true, Proved::Nothing)]
            {
                let guess = guess(bound, takes_order);
                assert_eq!((&guess.denominator, guess.proved), (&d, proved));
            }
        }
    }

    #[test]
    fn an_order_near_the_bound_is_not_taken_from_relations_that_are_not_proved() {
        let (rng, primes) = (&mut rng(4), Primes::descending().take(3).unwrap());
        let d: Integer = Integer::ONE.shifted_left(4423) - 1;
        let x = (&random_matrix(4, 2, 4500, rng) * &random_matrix(2, 8, 4500, rng)).unwrap();
        // Only the wait for the proof differs.
        for (wants_proof, expected) in [(true, (&d * &d, Proved::Order)), (false, (d.clone(), Proved::Nothing))] {
            let bounds =
                Bounds { numerator: 10_000, denominator: 10_000, least_precision: 0, wants_proof, takes_order: true };
            let (guess, _) =
                recover_within(x.entries().map(|x| x.centred(&d)).collect(), 4, &d, bounds, &primes).unwrap();
            assert!((guess.denominator, guess.proved) == expected);
        }
    }
}
