//! Rows of integers under row operations, which run as vector loops on machine words while a tracked bound
//! shows that they cannot overflow. A small [`Integer`] is its word, so a row changes sides without a copy.

use super::integer::{Integer, SMALL_MAX};
use crate::simd::vectorized;

/// The bound of a row that may hold a big integer.
const UNBOUNDED: u64 = u64::MAX;

/// Shorter rows are not worth the call into a vector loop.
const VECTOR_MIN: usize = 12;

/// Invariant: row `i` is zero from column `ends[i]` on, and unless `bounds[i]` is [`UNBOUNDED`] its entries
/// are words of magnitude at most `bounds[i] ≤ SMALL_MAX`. Writing a word past that would forge a pointer.
pub(crate) struct BoundedRows {
    entries: Vec<Integer>,
    width: usize,
    bounds: Vec<u64>,
    ends: Vec<usize>,
}

impl BoundedRows {
    /// Takes `height × width` entries, row after row.
    pub(crate) fn new(height: usize, width: usize, entries: Vec<Integer>) -> Self {
        assert_eq!(height.checked_mul(width), Some(entries.len()), "entries do not fill the shape");
        let mut rows = Self { entries, width, bounds: vec![UNBOUNDED; height], ends: vec![width; height] };
        (0..height).for_each(|i| rows.tighten(i));
        rows
    }

    pub(crate) fn into_entries(self) -> Vec<Integer> {
        self.entries
    }

    #[inline]
    pub(crate) fn row(&self, i: usize) -> &[Integer] {
        &self.entries[i * self.width..][..self.width]
    }

    /// A column from which row `i` is zero.
    #[inline]
    pub(crate) fn end(&self, i: usize) -> usize {
        self.ends[i]
    }

    pub(crate) fn negate(&mut self, i: usize) {
        self.entries[i * self.width..][..self.ends[i]].iter_mut().for_each(Integer::negate);
    }

    /// Subtracts `q` times row `source` from row `target`, in the columns from `from` on. Returns whether
    /// that was done on words.
    #[inline]
    pub(crate) fn subtract(&mut self, target: usize, q: &Integer, source: usize, from: usize) -> bool {
        let bound = self.bound_of([&Integer::ONE, q], [target, source]);
        let (end, narrow) = (self.ends[source], self.bounds[source] <= i32::MAX as u64);
        self.ends[target] = self.ends[target].max(end);
        self.bounds[target] = bound;
        let [xs, ys] = self.pair([target, source], from, end);
        if bound == UNBOUNDED {
            xs.iter_mut().zip(ys).filter(|(_, y)| !y.is_zero()).for_each(|(x, y)| x.sub_mul(q, y));
            return false;
        }
        match q.0 {
            q if xs.len() < VECTOR_MIN => xs.iter_mut().zip(ys).for_each(|(x, y)| x.0 -= q * y.0),
            1 => update_words(xs, ys, |x, y| x - y),
            -1 => update_words(xs, ys, |x, y| x + y),
            // Most vector units multiply 32-bit halves only.
            q if narrow && q.unsigned_abs() <= i32::MAX as u64 => {
                let q = q as i32;
                update_words(xs, ys, move |x, y| x - i64::from(q) * i64::from(y as i32));
            }
            q => update_words(xs, ys, move |x, y| x - q * y),
        }
        true
    }

    /// Replaces the rows `(x, y)` at `pair` by `(s·x + t·y, u·x + v·y)`, in the columns from `from` on.
    /// Returns whether that was done on words.
    pub(crate) fn combine(&mut self, pair: [usize; 2], [[s, t], [u, v]]: [[&Integer; 2]; 2], from: usize) -> bool {
        let bounds = [self.bound_of([s, t], pair), self.bound_of([u, v], pair)];
        let (end, on_words) = (self.ends[pair[0]].max(self.ends[pair[1]]), !bounds.contains(&UNBOUNDED));
        for (i, bound) in pair.into_iter().zip(bounds) {
            // The columns before `from` keep their values.
            (self.ends[i], self.bounds[i]) = (end, if on_words { bound.max(self.bounds[i]) } else { UNBOUNDED });
        }
        let [xs, ys] = self.pair(pair, from, end);
        if on_words {
            let [s, t, u, v] = [s.0, t.0, u.0, v.0];
            vectorized(
                #[inline(always)]
                || xs.iter_mut().zip(ys).for_each(|(x, y)| (x.0, y.0) = (s * x.0 + t * y.0, u * x.0 + v * y.0)),
            );
            return true;
        }
        for (x, y) in xs.iter_mut().zip(ys) {
            let mut first = s * &*x;
            first.add_mul(t, y);
            *y *= v;
            y.add_mul(u, x);
            *x = first;
        }
        false
    }

    /// A bound on this combination of two rows, if it and all its operands are words.
    #[inline]
    fn bound_of(&mut self, multipliers: [&Integer; 2], pair: [usize; 2]) -> u64 {
        let [Some(s), Some(t)] = multipliers.map(Integer::small) else { return UNBOUNDED };
        let tracked = |rows: &Self| {
            let [x, y] = pair.map(|i| rows.bounds[i]);
            let sum = u128::from(s.unsigned_abs()) * u128::from(x) + u128::from(t.unsigned_abs()) * u128::from(y);
            (x.max(y) != UNBOUNDED && sum <= SMALL_MAX as u128).then_some(sum as u64)
        };
        tracked(self).unwrap_or_else(|| {
            self.tighten(pair[1]);
            if self.bounds[pair[1]] != UNBOUNDED {
                self.tighten(pair[0]);
            }
            tracked(self).unwrap_or(UNBOUNDED)
        })
    }

    /// Makes the end of row `i` exact, and its bound less than twice its largest entry.
    fn tighten(&mut self, i: usize) {
        let row = &self.row(i)[..self.ends[i]];
        let end = row.iter().rposition(|x| !x.is_zero()).map_or(0, |last| last + 1);
        // The word of a big integer is above SMALL_MAX, whose bits are all ones.
        let bits = vectorized(
            #[inline(always)]
            || row[..end].iter().fold(0, |bits, x| bits | x.0.unsigned_abs()),
        );
        (self.ends[i], self.bounds[i]) = (end, if bits <= SMALL_MAX as u64 { bits } else { UNBOUNDED });
    }

    #[inline]
    fn pair(&mut self, pair: [usize; 2], from: usize, end: usize) -> [&mut [Integer]; 2] {
        let spans = pair.map(|i| i * self.width + from.min(end)..i * self.width + end);
        self.entries.get_disjoint_mut(spans).expect("the two rows must differ")
    }
}

#[inline(always)]
fn update_words(xs: &mut [Integer], ys: &[Integer], f: impl Fn(i64, i64) -> i64) {
    vectorized(
        #[inline(always)]
        || xs.iter_mut().zip(ys).for_each(|(x, y)| x.0 = f(x.0, y.0)),
    );
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::{random_integer, random_matrix, rng};

    #[test]
    fn operations_agree_with_big_integers_on_either_side_of_a_word() {
        let (mut rng, mut on_words) = (rng(1), [0, 0]);
        for case in 0..600 {
            let width = [3, 40][case % 2];
            let mut plain = random_matrix(2, width, [1, 20, 31, 32, 33, 60, 62, 63, 64][case % 9], &mut rng);
            let mut rows = BoundedRows::new(2, width, plain.clone().into_entries());
            for step in 0..6 {
                let (i, j, from) = (step % 2, 1 - step % 2, rng.random_range(0..3));
                let bits = [1, 2, 2, 30, 33, 64][rng.random_range(0..6)];
                let [mut s, t, mut u, mut v] = [(); 4].map(|()| random_integer(bits, &mut rng));
                on_words[usize::from(if rng.random() {
                    rows.combine([i, j], [[&s, &t], [&u, &v]], from)
                } else {
                    (s, u, v) = (Integer::ONE, Integer::ZERO, Integer::ONE);
                    rows.subtract(i, &-&t, j, from)
                })] += 1;
                for k in from..width {
                    let (x, y) = (plain[(i, k)].clone(), plain[(j, k)].clone());
                    (plain[(i, k)], plain[(j, k)]) = (&s * &x + &t * &y, &u * &x + &v * &y);
                }
                assert_eq!([rows.row(0), rows.row(1)], [plain.row(0), plain.row(1)]);
            }
        }
        assert!(on_words.iter().all(|&count| count > 300), "{on_words:?}");
    }
}
