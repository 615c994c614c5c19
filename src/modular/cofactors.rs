//! Sums `Σ wᵢ·M/pᵢ` for word-size weights, where `M` is the product of the primes `pᵢ`.
//!
//! Term by term, the time and the table grow as the square of the number of primes. So a long list is halved, and the sum of each
//! half is multiplied by the other half's product.

use super::{FloatRing, Ring};
use crate::ffi::Integer;
use crate::tuning::lifting::COFACTORS_TERM_BY_TERM;

pub(super) struct Cofactors {
    modulus: Integer,
    terms: Terms,
}

enum Terms {
    Each(Vec<Integer>),
    /// The first has the lesser half of the primes.
    Halves(Box<[Cofactors; 2]>),
}

impl Cofactors {
    pub(super) fn new(rings: &[FloatRing]) -> Self {
        if rings.len() <= COFACTORS_TERM_BY_TERM {
            let modulus: Integer = rings.iter().map(FloatRing::word).product();
            let terms = Terms::Each(rings.iter().map(|ring| modulus.div_exact(&ring.modulus())).collect());
            return Self { modulus, terms };
        }
        let (low, high) = rings.split_at(rings.len() / 2);
        let halves = [low, high].map(Self::new);
        Self { modulus: &halves[0].modulus * &halves[1].modulus, terms: Terms::Halves(Box::new(halves)) }
    }

    /// There is a weight below 2⁵⁶ for each prime.
    pub(super) fn sum(&self, weights: &[i64]) -> Integer {
        let mut sum = Integer::ZERO;
        match &self.terms {
            Terms::Each(cofactors) => sum.set_combination(weights.iter().copied().zip(cofactors)),
            Terms::Halves(halves) => {
                let ([low, high], (low_weights, high_weights)) = (&**halves, weights.split_at(weights.len() / 2));
                sum = low.sum(low_weights) * &high.modulus + high.sum(high_weights) * &low.modulus;
            }
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::modular::Primes;
    use crate::testing::rng;

    #[test]
    fn halves_give_the_sum_of_the_terms() {
        let (rng, most) = (&mut rng(1), (1 << 56) - 1);
        for count in [1, COFACTORS_TERM_BY_TERM, COFACTORS_TERM_BY_TERM + 1, 5 * COFACTORS_TERM_BY_TERM + 3] {
            let rings = Primes::descending().take(count).unwrap();
            let modulus: Integer = rings.iter().map(FloatRing::word).product();
            for weights in
                [vec![most; count], vec![-most; count], (0..count).map(|_| rng.random_range(-most..most)).collect()]
            {
                let terms = rings.iter().zip(&weights).map(|(ring, &w)| modulus.div_exact(&ring.modulus()) * w);
                assert_eq!(Cofactors::new(&rings).sum(&weights), terms.fold(Integer::ZERO, |sum, term| sum + term));
            }
        }
    }
}
