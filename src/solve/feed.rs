//! A right-hand side `scale·B` as a stream of digits, so that the residual of the lifting stays short.

use crate::ffi::{IntMatrix, Integer};
use crate::tasks::Encode;

/// Long entries are divided by this power of the base, and then only the short remainder at each step.
const STEPS_AHEAD: u64 = 48;

/// Takes off the lowest centred digit.
pub(super) fn take_digit(x: &mut Integer, base: &Integer) -> Integer {
    let digit = x.centred(base);
    *x -= &digit;
    x.divide_exactly(base);
    digit
}

/// What a feed has left of its scale and its carries, and its steps until those are next divided.
pub(super) type FeedState = (Integer, Vec<(usize, Integer, Integer)>, u64);

/// What is still to be fed in: `scale·short`, and a carry for each entry that is handled on its own.
#[derive(Clone)]
pub(super) struct Feed {
    base: Integer,
    pub(super) short: IntMatrix,
    scale: Integer,
    /// `(index, low, high)`, by ascending index, standing for `low + high·base^steps_left`.
    carries: Vec<(usize, Integer, Integer)>,
    steps_left: u64,
    /// The columns that keep their carries even when those are zero.
    carried: Vec<bool>,
}

impl Feed {
    /// Entries of `b` past `short_bits`, and those in the `carried` columns, get a carry.
    pub(super) fn new(b: &IntMatrix, scale: &Integer, base: &Integer, short_bits: u64, carried: Vec<bool>) -> Self {
        let mut carries = Vec::new();
        let short = IntMatrix::build(b.rows(), b.cols(), |v, i| {
            let x = &b[(v, i)];
            if x.bits() <= short_bits && !carried[i] {
                return x.clone();
            }
            carries.push((v * b.cols() + i, Integer::ZERO, x * scale));
            Integer::ZERO
        });
        Self { base: base.clone(), short, scale: scale.clone(), carries, steps_left: 0, carried }
    }

    /// A [`FeedState`].
    pub(super) fn state(&self) -> impl Encode {
        (&self.scale, &self.carries, self.steps_left)
    }

    pub(super) fn into_state(self) -> FeedState {
        (self.scale, self.carries, self.steps_left)
    }

    pub(super) fn restore(&mut self, state: FeedState) {
        (self.scale, self.carries, self.steps_left) = state;
    }

    /// Drops every right-hand side but the first.
    pub(super) fn keep_first_row(&mut self) {
        self.short = IntMatrix::from_view(self.short.view().block(..1, ..));
        self.carries.retain(|carry| carry.0 < self.short.cols());
    }

    /// The next digit of the scale.
    pub(super) fn scale_digit(&mut self) -> Integer {
        take_digit(&mut self.scale, &self.base)
    }

    /// The places of the carries, as indices into the entries of `B`.
    pub(super) fn places(&self) -> impl Iterator<Item = usize> {
        self.carries.iter().map(|carry| carry.0)
    }

    /// The next digit of each carry.
    pub(super) fn carry_digits(&mut self) -> Vec<Integer> {
        if self.steps_left == 0 && !self.carries.is_empty() {
            self.carries.retain(|(index, low, high)| {
                self.carried[index % self.carried.len()] || !low.is_zero() || !high.is_zero()
            });
            self.steps_left = if self.base.bits() > 500 { 4 } else { STEPS_AHEAD };
            let power = self.base.pow(self.steps_left);
            self.carries.iter_mut().for_each(|(_, low, high)| *low += take_digit(high, &power));
        }
        self.steps_left = self.steps_left.saturating_sub(1);
        self.carries.iter_mut().map(|(_, low, _)| take_digit(low, &self.base)).collect()
    }

    /// Subtracts from the entry at `index`, which must have a carry.
    pub(super) fn subtract(&mut self, index: usize, x: &Integer) {
        let at = self.carries.binary_search_by_key(&index, |carry| carry.0).expect("the column is carried");
        self.carries[at].1 -= x;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.scale.is_zero() && self.carries.iter().all(|(_, low, high)| low.is_zero() && high.is_zero())
    }

    /// Adds all that is left to these entries.
    pub(super) fn drain_into(self, entries: &mut [Integer]) {
        entries.iter_mut().zip(self.short.entries()).for_each(|(x, y)| x.add_mul(&self.scale, y));
        let power = self.base.pow(self.steps_left);
        for (index, low, high) in self.carries {
            entries[index] += low + high * &power;
        }
    }
}
