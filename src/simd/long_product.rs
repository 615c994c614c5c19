//! The product of two long integers by number-theoretic transforms (Pollard, 1971), modulo eight primes in vector lanes.
//!
//! An integer is a polynomial whose coefficients are three limbs. A coefficient of the product is below 2³⁹⁸, which the primes
//! exceed, so it follows from its residues. These are held in floats, and multiplied exactly by fused multiply-adds.

use std::sync::OnceLock;

use super::{Level, nearest, to_float, to_integer, vectorized};

/// The limbs in a coefficient.
pub(crate) const COEFFICIENT_LIMBS: usize = 3;

/// A product has at most 2 to this power of coefficients, and so each is a sum of at most half as many terms.
const MAX_LEVELS: usize = 15;

/// Two factors of this length fill the longest transform.
pub(crate) const MAX_LIMBS: usize = COEFFICIENT_LIMBS << (MAX_LEVELS - 1);

/// The most terms in a coefficient of a sum of products, whose signs may differ. It is then below `0.3·M` in magnitude.
pub(crate) const MOST_SIGNED_TERMS: usize = 1 << 13;

const LANES: usize = 8;

/// The largest primes below `0.9·2⁵⁰` that are 1 modulo `2^MAX_LEVELS`. Their product `M` passes `1.7·2³⁹⁸`.
const PRIMES: [u64; LANES] = [
    1_013_309_915_201_537,
    1_013_309_914_611_713,
    1_013_309_914_546_177,
    1_013_309_914_349_569,
    1_013_309_914_316_801,
    1_013_309_912_481_793,
    1_013_309_912_350_721,
    1_013_309_912_186_881,
];

/// The limbs of `M`. Its quotients by the primes have one fewer.
const MODULUS_LIMBS: usize = 7;

/// A coefficient enters as four digits of this many bits.
const DIGIT_BITS: u32 = 48;
const SPARE_BITS: u32 = u64::BITS - DIGIT_BITS;

/// Added to a float below 2⁵¹, it rounds that to an integer.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// An integer for each prime `p`. It is *reduced* if at most `0.51·p` in magnitude.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Residues([f64; LANES]);

impl Residues {
    const ZERO: Self = Self([0.0; LANES]);

    /// The reduced form of `value(p)`, which is below `p`.
    fn of(value: impl Fn(u64) -> u64) -> Self {
        Self(PRIMES.map(|p| value(p) as f64)).reduced()
    }

    #[inline(always)]
    fn each(mut value: impl FnMut(usize) -> f64) -> Self {
        let mut lanes = [0.0; LANES];
        for (l, lane) in lanes.iter_mut().enumerate() {
            *lane = value(l);
        }
        Self(lanes)
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self::each(
            #[inline(always)]
            |l| self.0[l] + other.0[l],
        )
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        Self::each(
            #[inline(always)]
            |l| self.0[l] - other.0[l],
        )
    }

    /// For a magnitude below 2⁵³. Given a rounded product, it is off by the error in that, and still exact.
    #[inline(always)]
    fn reduced(self) -> Self {
        Self::each(
            #[inline(always)]
            |l| {
                let quotient = self.0[l].mul_add(1.0 / PRIMES[l] as f64, ROUNDER) - ROUNDER;
                quotient.mul_add(-(PRIMES[l] as f64), self.0[l])
            },
        )
    }

    /// A product of at most `p`, for a magnitude of at most `4p` and a reduced `factor`.
    ///
    /// The true quotient is at most `2.04·p < 0.92·2⁵¹`. Two roundings move it by less than 0.47, and the last by at most 1/2.
    /// The rounded product and its error are integers, and the sums that involve them are below 2⁵³.
    #[inline(always)]
    fn times(self, factor: Self) -> Self {
        let rounded = Self::each(
            #[inline(always)]
            |l| self.0[l] * factor.0[l],
        );
        rounded.reduced().plus(Self::each(
            #[inline(always)]
            |l| self.0[l].mul_add(factor.0[l], -rounded.0[l]),
        ))
    }
}

/// Keeps the compiler from vectorizing a loop across elements, by gathers, in place of within each.
#[inline(always)]
fn one_at_a_time() {
    std::hint::black_box(());
}

fn multiply_mod(a: u64, b: u64, p: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(p)) as u64
}

fn power_mod(base: u64, exponent: u64, p: u64) -> u64 {
    (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
        let square = multiply_mod(power, power, p);
        if exponent >> bit & 1 == 1 { multiply_mod(square, base, p) } else { square }
    })
}

fn inverse_mod(x: u64, p: u64) -> u64 {
    power_mod(x, p - 2, p)
}

/// A root of unity of order `2^levels`. That of the next lower order is its square.
fn root_of_unity(levels: usize, p: u64) -> u64 {
    let nonsquare = (2..p).find(|&x| power_mod(x, (p - 1) / 2, p) != 1).unwrap_or_default();
    power_mod(nonsquare, (p - 1) >> levels, p)
}

/// What the transforms of length `2^levels` need.
struct Plan {
    /// Block `j` of a layer is a polynomial modulo `xⁿ − roots[j]²`, and its halves become blocks `2j` and `2j + 1` of the next.
    roots: Vec<Residues>,
    inverse_roots: Vec<Residues>,
    /// The powers of the digits' base, from the first.
    digit_weights: [Residues; 3],
    /// The inverse of `2^levels·M/p`.
    scale: Residues,
    /// Limb by limb, each `M/p`.
    cofactors: [[u64; LANES]; MODULUS_LIMBS - 1],
    modulus: [u64; MODULUS_LIMBS],
}

impl Plan {
    fn of(levels: usize) -> &'static Self {
        static PLANS: [OnceLock<Plan>; MAX_LEVELS + 1] = [const { OnceLock::new() }; MAX_LEVELS + 1];
        PLANS[levels].get_or_init(|| {
            let others = |p: u64| PRIMES.into_iter().filter(move |&other| other != p);
            let cofactors = PRIMES.map(|p| product_in_limbs(others(p)));
            let root = Residues::of(|p| root_of_unity(levels, p));
            let inverse_root = Residues::of(|p| inverse_mod(root_of_unity(levels, p), p));
            Self {
                roots: bit_reversed_powers(root, levels - 1),
                inverse_roots: bit_reversed_powers(inverse_root, levels - 1),
                digit_weights: [1, 2, 3].map(|place| Residues::of(|p| power_mod(1 << DIGIT_BITS, place, p))),
                scale: Residues::of(|p| inverse_mod(others(p).fold(1 << levels, |x, y| multiply_mod(x, y, p)), p)),
                cofactors: std::array::from_fn(|limb| cofactors.map(|cofactor| cofactor[limb])),
                modulus: product_in_limbs(PRIMES.into_iter()),
            }
        })
    }

    /// The values of the polynomial of these limbs, each at most `3p`.
    #[inline(always)]
    fn forward(&self, limbs: &[u64]) -> Vec<Residues> {
        let len = 2 * self.roots.len();
        let mut x = Vec::with_capacity(len);
        let (whole, rest) = limbs.as_chunks::<COEFFICIENT_LIMBS>();
        let last = std::array::from_fn(|i| rest.get(i).copied().unwrap_or(0));
        for coefficient in whole.iter().chain((!rest.is_empty()).then_some(&last)) {
            x.push(self.residues(coefficient));
        }
        x.resize(len, Residues::ZERO);
        let mut width = len;
        if len.ilog2() % 2 == 1 {
            sums_and_differences(&mut x);
            width /= 2;
        }
        // Two layers at a time. The middle values are at most 1.51·p and 4p, and the last at most 2.51·p.
        while width > 1 {
            for (j, block) in x.chunks_exact_mut(width).enumerate() {
                let (root, low_root, high_root) = (self.roots[j], self.roots[2 * j], self.roots[2 * j + 1]);
                for [a, b, c, d] in quarters(block) {
                    one_at_a_time();
                    let (first, c_turned, d_turned) = (a.reduced(), c.times(root), d.times(root));
                    let (low, low_turned) = (first.plus(c_turned), b.plus(d_turned).times(low_root));
                    let (high, high_turned) = (first.minus(c_turned), b.minus(d_turned).times(high_root));
                    [*a, *b] = [low.plus(low_turned), low.minus(low_turned)];
                    [*c, *d] = [high.plus(high_turned), high.minus(high_turned)];
                }
            }
            width /= 4;
        }
        x
    }

    /// The reduced residues of a coefficient.
    #[inline(always)]
    fn residues(&self, &[low, middle, high]: &[u64; COEFFICIENT_LIMBS]) -> Residues {
        let digit = |bits: u64| Residues([to_float((bits & ((1 << DIGIT_BITS) - 1)) as i64); LANES]);
        let [second, third, fourth] = self.digit_weights;
        let lower = digit(low).plus(digit(low >> DIGIT_BITS | middle << SPARE_BITS).times(second));
        lower
            .plus(digit(middle >> (2 * SPARE_BITS) | high << (2 * SPARE_BITS)).times(third))
            .plus(digit(high >> SPARE_BITS).times(fourth))
            .reduced()
    }

    /// Undoes the layers, up to the factor `2^levels`. It takes values of at most `p`, and gives at most `2p`.
    #[inline(always)]
    fn backward(&self, x: &mut [Residues]) {
        let (roots, mut width) = (&self.inverse_roots, 4);
        while width <= x.len() {
            for (j, block) in x.chunks_exact_mut(width).enumerate() {
                let (root, low_root, high_root) = (roots[j], roots[2 * j], roots[2 * j + 1]);
                for [a, b, c, d] in quarters(block) {
                    one_at_a_time();
                    let (low, low_turned) = (a.plus(*b), a.minus(*b).times(low_root));
                    let (high, high_turned) = (c.plus(*d), c.minus(*d).times(high_root));
                    [*a, *b] = [low.plus(high).reduced(), low_turned.plus(high_turned).reduced()];
                    [*c, *d] = [low.minus(high).times(root), low_turned.minus(high_turned).times(root)];
                }
            }
            width *= 4;
        }
        if x.len().ilog2() % 2 == 1 {
            sums_and_differences(x);
        }
    }

    /// Adds a coefficient to the sums for its limbs. With `y` its residue over `M/p`, it is `Σ y·M/p − α·M`. It is within
    /// `0.3·M` of `middle·M`, so `α` is within 0.3 of `Σ y/p − middle`.
    #[inline(always)]
    fn add_coefficient(&self, x: Residues, middle: f64, sums: &mut [i128; MODULUS_LIMBS]) {
        let y = x.times(self.scale).plus(Residues(PRIMES.map(|p| p as f64)));
        let shares = Residues::each(
            #[inline(always)]
            |l| y.0[l] * (1.0 / PRIMES[l] as f64),
        )
        .0;
        let alpha = to_integer(shares.iter().sum::<f64>() - middle) as u64;
        let y = y.0.map(|y| to_integer(y) as u64);
        for (sum, limbs) in sums.iter_mut().zip(&self.cofactors) {
            *sum += y.iter().zip(limbs).map(|(&y, &limb)| u128::from(y) * u128::from(limb)).sum::<u128>() as i128;
        }
        for (sum, &limb) in sums.iter_mut().zip(&self.modulus) {
            *sum -= (u128::from(alpha) * u128::from(limb)) as i128;
        }
    }

    /// Adds the integer that has these coefficients to `out`, in two's complement.
    #[inline(always)]
    fn assemble(&self, x: &[Residues], middle: f64, out: &mut [u64]) {
        let (mut sums, mut carry) = ([0; MODULUS_LIMBS], 0i128);
        for (i, limbs) in out.chunks_mut(COEFFICIENT_LIMBS).enumerate() {
            if let Some(&x) = x.get(i) {
                self.add_coefficient(x, middle, &mut sums);
            }
            for (limb, sum) in limbs.iter_mut().zip(sums) {
                carry += sum + i128::from(*limb);
                *limb = carry as u64;
                carry >>= 64;
            }
            sums = std::array::from_fn(|limb| sums.get(limb + COEFFICIENT_LIMBS).copied().unwrap_or(0));
        }
    }
}

fn product_in_limbs(factors: impl Iterator<Item = u64>) -> [u64; MODULUS_LIMBS] {
    let mut limbs = std::array::from_fn(|i| u64::from(i == 0));
    for factor in factors {
        let mut carry = 0;
        for limb in &mut limbs {
            carry += u128::from(*limb) * u128::from(factor);
            *limb = carry as u64;
            carry >>= 64;
        }
    }
    limbs
}

/// The powers of `root` below `2^bits`, each at the place that has the bits of its exponent in reverse.
fn bit_reversed_powers(root: Residues, bits: usize) -> Vec<Residues> {
    let squares: Vec<_> = std::iter::successors(Some(root), |x| Some(x.times(*x).reduced())).take(bits).collect();
    let mut powers = vec![Residues([1.0; LANES]); 1 << bits];
    vectorized(
        #[inline(always)]
        || {
            for (bit, &factor) in squares.iter().rev().enumerate() {
                for j in 0..1 << bit {
                    one_at_a_time();
                    powers[(1 << bit) + j] = powers[j].times(factor).reduced();
                }
            }
        },
    );
    powers
}

#[inline(always)]
fn quarters(block: &mut [Residues]) -> impl Iterator<Item = [&mut Residues; 4]> {
    let (low, high) = block.split_at_mut(block.len() / 2);
    let ((a, b), (c, d)) = (low.split_at_mut(low.len() / 2), high.split_at_mut(high.len() / 2));
    a.iter_mut().zip(b).zip(c).zip(d).map(|(((a, b), c), d)| [a, b, c, d])
}

/// The first layer, whose root is 1.
#[inline(always)]
fn sums_and_differences(x: &mut [Residues]) {
    let (low, high) = x.split_at_mut(x.len() / 2);
    for (a, b) in low.iter_mut().zip(high) {
        one_at_a_time();
        [*a, *b] = [a.plus(*b), a.minus(*b)];
    }
}

/// Whether this thread rounds to nearest. Integers are also multiplied outside a job, where nothing else has checked that.
fn rounds_to_nearest() -> bool {
    std::hint::black_box([0.25, 0.75]).map(nearest) == [0.0, 1.0]
}

/// The transforms of one length, on one level.
#[derive(Clone, Copy)]
pub(crate) struct Transform {
    level: Level,
    plan: &'static Plan,
}

/// The reduced values of an integer's polynomial. It serves any number of products.
pub(crate) struct Spectrum(Vec<Residues>);

impl Transform {
    /// For a number of points that is a power of 2, from 2 on. `None` if they are too many, or if this level has no fused multiply-add.
    pub(crate) fn new(level: Level, points: usize) -> Option<Self> {
        Self::exists(level, points).then(|| Self { level, plan: Plan::of(points.ilog2() as usize) })
    }

    pub(crate) fn exists(level: Level, points: usize) -> bool {
        points <= 1 << MAX_LEVELS && level != Level::Portable && rounds_to_nearest()
    }

    fn points(self) -> usize {
        2 * self.plan.roots.len()
    }

    /// For the integer of this sign and these limbs.
    pub(crate) fn spectrum(self, is_negative: bool, limbs: &[u64]) -> Spectrum {
        assert!(limbs.len() <= COEFFICIENT_LIMBS * self.points(), "an integer is too long for its transform");
        self.level.run(
            #[inline(always)]
            || {
                let mut values = self.plan.forward(limbs);
                for x in &mut values {
                    one_at_a_time();
                    *x = if is_negative { Residues::ZERO.minus(*x) } else { *x }.reduced();
                }
                Spectrum(values)
            },
        )
    }

    /// Adds the products of these pairs to `out`, in two's complement. Together the two of a pair may have one more coefficient
    /// than there are points, and the shorter ones of all pairs [`MOST_SIGNED_TERMS`].
    pub(crate) fn add_products(self, pairs: &[[&Spectrum; 2]], out: &mut [u64]) {
        self.level.run(
            #[inline(always)]
            || {
                let mut sums = vec![Residues::ZERO; self.points()];
                let (fours, rest) = pairs.as_chunks::<4>();
                for pairs in fours {
                    add_pointwise(pairs, &mut sums);
                }
                for &pair in rest {
                    add_pointwise(&[pair], &mut sums);
                }
                self.plan.backward(&mut sums);
                self.plan.assemble(&sums, 0.0, out);
            },
        );
    }
}

/// The sums are reduced before and after. Between, they are at most `(0.51 + PAIRS)·p`.
#[inline(always)]
fn add_pointwise<const PAIRS: usize>(pairs: &[[&Spectrum; 2]; PAIRS], sums: &mut [Residues]) {
    let values = pairs.map(|pair| pair.map(|spectrum| &spectrum.0[..sums.len()]));
    for (point, sum) in sums.iter_mut().enumerate() {
        one_at_a_time();
        let mut total = *sum;
        for [a, b] in values {
            total = total.plus(a[point].times(b[point]));
        }
        *sum = total.reduced();
    }
}

impl Level {
    /// As many limbs of the product as the factors have together. `None` if they are too long, or if this level has no fused
    /// multiply-add.
    pub(crate) fn long_product(self, a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
        let count = a.len().div_ceil(COEFFICIENT_LIMBS) + b.len().div_ceil(COEFFICIENT_LIMBS);
        let plan = Transform::new(self, (count.max(3) - 1).next_power_of_two())?.plan;
        let values = |limbs| {
            self.run(
                #[inline(always)]
                || plan.forward(limbs),
            )
        };
        let (mut x, y) = (values(a), values(b));
        let mut out = vec![0; a.len() + b.len()];
        self.run(
            #[inline(always)]
            || {
                for (x, y) in x.iter_mut().zip(&y) {
                    one_at_a_time();
                    *x = x.times(y.reduced());
                }
                plan.backward(&mut x);
                // A coefficient is from 0 to `0.6·M`.
                plan.assemble(&x, 0.3, &mut out);
            },
        );
        Some(out)
    }
}
