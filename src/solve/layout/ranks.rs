//! How several ranks share one lifting: each with bases of its own, or with the primes of one pair of bases divided between them.
//!
//! The first way exchanges little, and any rank may fall behind, but each repeats a set-up. The second divides the set-up and the
//! memory too, but the ranks meet twice in each step and their shares are fixed. So it suits large orders, where a step is long and
//! the lattice is a small part.

use super::{Layout, Means, Storage};
use crate::context::Run;
use crate::matrix::Norms;
use crate::tuning::tasks::{
    EXCHANGE, EXCHANGED_BYTE, GATHERED_BITS, JOINING_PRODUCTS, LATTICE_ALLOWANCE, LATTICE_GROWTH, LATTICE_TAIL,
    POSTED_WORD,
};
use crate::tuning::{CONVERTED_TOGETHER, big_product};

/// The number of ranks, and their way. One rank alone counts as joint.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::solve) enum Ranks {
    Joint(usize),
    Divided(usize),
}

impl Ranks {
    pub(in crate::solve) const ALONE: Self = Self::Joint(1);

    pub(in crate::solve) fn count(self) -> usize {
        let (Self::Joint(count) | Self::Divided(count)) = self;
        count
    }

    pub(in crate::solve) fn are_divided(self) -> bool {
        matches!(self, Self::Divided(_))
    }

    /// The number of liftings that run side by side.
    pub(in crate::solve) fn liftings(self) -> usize {
        if self.are_divided() { 1 } else { self.count() }
    }
}

impl Layout {
    /// The best layout on some of the ranks, if it gains on this one.
    pub(in crate::solve) fn on_ranks(&self, norms: &Norms, storage: Storage, run: &Run<'_>) -> Option<Self> {
        let means = Means { short_primes: self.is_short, spectra: self.by_spectra };
        let best = |way: fn(usize) -> Ranks, most: usize| {
            let counts = std::iter::successors(Some(most), |count| Some(count.div_ceil(2)));
            let layouts = counts
                .take_while(|&count| count > 1)
                .map(|count| Self::best_on(way(count), self.n, norms, storage, means));
            layouts.min_by(|a, b| a.typical_cost().total_cmp(&b.typical_cost()))
        };
        let joint = best(Ranks::Joint, run.ranks())?;
        let may_divide = self.second > 0 && run.store().is_none_or(|store| store.plan.divides_liftings);
        if may_divide && run.options.divides_every_lifting {
            return Some(Self::best_on(Ranks::Divided(run.ranks()), self.n, norms, storage, means));
        }
        let divided = may_divide.then(|| best(Ranks::Divided, run.ranks().min(self.second))).flatten();
        let joint_cost = joint.typical_cost() - joint.gain_of_gathering(norms);
        let best = divided.filter(|divided| divided.typical_cost() < joint_cost).unwrap_or(joint);
        let posting = POSTED_WORD * (self.n * self.n) as f64 * (1.0 + norms.mean_bits / 64.0);
        run.is_worth_moving(self.typical_cost() - best.typical_cost() - posting).then_some(best)
    }

    /// The time for one bit of the solutions for this many right-hand sides, on all the ranks.
    pub(super) fn bit_cost(&self, sides: usize) -> f64 {
        let Ranks::Divided(count) = self.ranks else { return self.own_bit_cost(sides) / self.ranks.count() as f64 };
        let (primes, held) = (self.first + self.second, self.first.div_ceil(count) + self.second.div_ceil(count));
        let exchange = 2.0 * EXCHANGE + EXCHANGED_BYTE * self.residue_bytes() * (sides * self.n * primes) as f64;
        self.own_bit_cost(sides) * held as f64 / primes as f64 + exchange / (self.first as f64 * self.prime_bits())
    }

    /// The time for a guess, from those to lift on all the ranks and to reconstruct. Rank 0 reconstructs alone, but until the last
    /// digit the others lift meanwhile.
    pub(super) fn overlapped_cost(&self, (lifting, reconstruction): (f64, f64)) -> f64 {
        let count = self.ranks.count() as f64;
        let growth = if self.ranks.are_divided() { LATTICE_ALLOWANCE - 1.0 } else { LATTICE_GROWTH * (count - 1.0) };
        let meanwhile = (1.0 - LATTICE_TAIL + growth) * reconstruction;
        (lifting + meanwhile / count).max(meanwhile) + LATTICE_TAIL * reconstruction
    }

    /// The largest share of the primes that one rank holds.
    pub(super) fn largest_share(&self) -> f64 {
        if let Ranks::Divided(count) = self.ranks { (1.0 - self.own_share()) / (count - 1) as f64 } else { 1.0 }
    }

    /// Rank 0's share of the primes. If they are divided, it leaves the time to reconstruct while the others lift.
    fn own_share(&self) -> f64 {
        let Ranks::Divided(count) = self.ranks else { return 1.0 };
        let ((lifting, reconstruction), count) = (self.guessing_parts(self.shape()), count as f64);
        ((1.0 - (count - 1.0) * LATTICE_ALLOWANCE * reconstruction / (count * lifting)) / count).max(0.0)
    }

    /// How many primes rank 0 holds, of a basis with this many.
    pub(in crate::solve) fn own_part(&self, primes: usize) -> usize {
        (self.own_share() * primes as f64).round() as usize
    }

    /// The memory for those.
    pub(in crate::solve) fn own_bytes(&self) -> f64 {
        self.held_bytes(|primes| self.own_part(primes))
    }

    /// The memory on each of this many other ranks, which divide the rest.
    pub(in crate::solve) fn holder_bytes(&self, holders: usize) -> f64 {
        self.held_bytes(|primes| (primes - self.own_part(primes)).div_ceil(holders))
    }

    /// That for the matrices of a part of each basis, and for the tables that extend residues to them.
    fn held_bytes(&self, part: impl Fn(usize) -> usize) -> f64 {
        let [first, second] = [self.first, self.second].map(part);
        self.matrix_bytes(first + second) + 8.0 * (first * self.second + second * self.first) as f64
    }

    /// The time that the other ranks of a joint lifting save on numerators of this length.
    pub(in crate::solve) fn gain_of_ranks(&self, sides: usize, bits: f64) -> f64 {
        let joining = (sides * self.n) as f64 * JOINING_PRODUCTS * big_product(bits / 2.0, bits / 2.0);
        bits * (self.own_bit_cost(sides) - self.bit_cost(sides)) - joining * (self.ranks.count() as f64).log2()
    }

    /// Whether the images take much longer to make than to send. It is the same on every CPU.
    pub(in crate::solve) fn has_dear_images(&self, norms: &Norms) -> bool {
        !self.is_short && self.second > 0 && norms.mean_bits >= GATHERED_BITS
    }

    /// The time that a joint lifting then saves, since each is made by one rank.
    fn gain_of_gathering(&self, norms: &Norms) -> f64 {
        let others_share = 1.0 - 1.0 / self.ranks.count() as f64;
        if self.has_dear_images(norms) { others_share * self.converting_cost(self.second as f64) } else { 0.0 }
    }

    /// The memory if the images come from several ranks. A batch of them is held until all its rows have come.
    pub(in crate::solve) fn bytes_in_gathering(&self) -> f64 {
        self.bytes() + 3.0 * (self.n * self.n * self.second.min(CONVERTED_TOGETHER)) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::ranks::on_threads;
    use crate::{IntMatrix, Integer, Options};

    /// The way of two ranks with a matrix of this order and entries of this length.
    fn way(n: usize, bits: u64) -> Ranks {
        let diagonal = IntMatrix::build(n, n, |i, j| Integer::from(u8::from(i == j)).shifted_left(bits));
        let mut norms = Norms::of(diagonal.view());
        norms.mean_bits = bits as f64;
        let means = Means { short_primes: false, spectra: true };
        let choose = |run: &Run<'_>| {
            Ok(Layout::best(n, &norms, Storage::Residues, means)
                .on_ranks(&norms, Storage::Residues, run)
                .unwrap()
                .ranks)
        };
        let mut ended = on_threads(&vec![Options::new(); 2], |options| Run::execute(&options, 0, choose));
        ended.results.remove(0).unwrap().unwrap().into_value()
    }

    #[test]
    fn a_large_order_is_divided_and_short_steps_or_a_large_lattice_are_joint() {
        assert_eq!(way(1000, 4000), Ranks::Divided(2));
        assert_eq!(way(100, 200), Ranks::Joint(2));
        assert_eq!(way(64, 140_000), Ranks::Joint(2));
    }
}
