//! The determinant of a dense matrix modulo each of many primes.

use crate::context::Run;
use crate::error::Result;
use crate::modular::{FloatRing, Pluq, lanes, map_images};
use crate::tasks::{Job, SharedMatrix, fields};
use crate::tuning::{LANES_MAX_ORDER, LANES_MIN_PRIMES, elimination_cost, lane_cost};

pub(crate) struct Determinants<'a> {
    pub(super) a: SharedMatrix<'a>,
}

fields!(Determinants<'_> { a });

impl Determinants<'_> {
    /// How many of these primes go side by side in lanes. A last few are quicker one at a time.
    fn in_lanes(n: usize, count: usize) -> usize {
        let alone = Some(count % lanes::LANES).filter(|&last| last < LANES_MIN_PRIMES).unwrap_or(0);
        if n <= LANES_MAX_ORDER { count - alone } else { 0 }
    }

    /// The time of the eliminations modulo this many primes.
    pub(super) fn cost(n: usize, count: usize) -> f64 {
        let in_lanes = Self::in_lanes(n, count);
        in_lanes.next_multiple_of(lanes::LANES) as f64 * lane_cost(n, 0)
            + (count - in_lanes) as f64 * elimination_cost(n)
    }
}

impl Job for Determinants<'_> {
    const NAME: &'static str = "determinants";
    type Task = FloatRing;
    type Done = f64;

    fn run(&self, rings: &[FloatRing], run: &Run<'_>) -> Result<Vec<f64>> {
        let n = self.a.rows();
        let (together, alone) = rings.split_at(Self::in_lanes(n, rings.len()));
        let mut values = Vec::new();
        if !together.is_empty() {
            values = lanes::determinants(self.a.view(), together, run)?;
        }
        if !alone.is_empty() {
            values.extend(map_images(self.a.view(), alone, elimination_cost(n), run, |ring, image| {
                Ok(Pluq::new(ring, image, run)?.determinant())
            })?);
        }
        Ok(values)
    }
}
