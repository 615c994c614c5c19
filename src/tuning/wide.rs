//! Costs of Cramer's rule and of Krylov bases modulo primes of 50 bits, fitted to orders 8 to 200 on an AMD EPYC (Zen 4).

/// Past this order it is far behind lifting, and is not even estimated.
pub(crate) const MAX_ORDER: usize = 256;

/// More right-hand sides are left to lifting, which then runs on matrix products and takes less than its estimate.
pub(crate) const MAX_SIDES: usize = 8;

/// Up to this order, the triangular factor of eight primes stays in the second-level cache.
const CACHED_ORDER: f64 = 140.0;

/// A thread takes groups of primes for about this long, between two looks at the cancellation flag.
pub(crate) const BATCH_TIME: f64 = 10e6;

/// Up to this many primes are remaindered by sums of word multiples. More are halved.
pub(crate) const REMAINDERED_TOGETHER: usize = 32;

/// The digits of an entry of this length, with the one that padding adds on average.
fn digits(bits: f64) -> f64 {
    bits / 51.0 + 1.0
}

/// Cutting this many entries into digits, and a look at each of them before.
pub(crate) fn cutting_cost(entries: usize, bits: f64) -> f64 {
    8e3 + entries as f64 * (50.0 + 5.0 * digits(bits))
}

/// Reducing one sum modulo a group of eight primes, and one of its terms.
const SUM: f64 = 8.0;
const TERM: f64 = 0.44;

/// Cramer's rule modulo one group: its weights, its inversions, its sums, and its back substitutions. The shape is that of the
/// right-hand sides.
pub(crate) fn cramer_cost((n, sides): (usize, usize), bits: f64) -> f64 {
    let (n, sides) = (n.next_multiple_of(4) as f64, sides as f64);
    let terms = digits(bits) + n / 3.0 * (n / CACHED_ORDER).max(1.0);
    300.0 + 12.0 * digits(bits) + 130.0 * n + n * (n + sides) * (SUM + TERM * terms) + n * sides * (15.0 + 0.5 * n)
}

/// A characteristic polynomial modulo one group. The whole matrix is held, which is twice a triangular factor.
pub(crate) fn krylov_cost(order: usize, bits: f64) -> f64 {
    let n = order.next_multiple_of(4) as f64;
    cramer_cost((order, 2), bits) + n * n * (2.0 * SUM + TERM * n * (2.0 * (n / CACHED_ORDER).powi(2)).clamp(1.0, 2.0))
}

/// With more primes than this, one group first shows whether there is a Krylov basis.
pub(crate) const PILOTED_PRIMES: usize = 32;

/// Chinese remaindering of `count` numbers from this many primes, and finding those.
pub(crate) fn remaindering_cost(count: usize, primes: usize) -> f64 {
    let (count, primes) = (count as f64, primes as f64);
    primes * (700.0 + 15.0 * primes.sqrt() + count * (30.0 + 2.0 * primes.sqrt()))
}

/// On long entries at orders 70 to 140, lifting and block Wiedemann take about twice their estimates, and the lanes keep to theirs.
/// So the lanes are taken while they are estimated at less than this many times those.
pub(crate) const ADVANTAGE: f64 = 1.6;
