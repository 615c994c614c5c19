//! Products of matrices of long integers, in which each entry is transformed once and serves a whole line of the result.
//!
//! The longer entries are cut into pieces, so that a short transform does for factors of very different lengths.

use std::ops::Range;

use crate::context::{Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer, View};
use crate::simd::long_product::{COEFFICIENT_LIMBS, MOST_SIGNED_TERMS, Spectrum, Transform};
use crate::simd::{Level, spans};
use crate::tuning::kernels::{
    FUSED_RIVALS, KEPT_POINTS, POINTWISE_TERM, SPECTRA_MIN_LIMBS, backward_cost, forward_cost,
};

/// A matrix that is ready for products with any number of columns.
struct Spectra {
    transform: Transform,
    /// By rows. A zero has none.
    entries: Vec<Vec<Option<Spectrum>>>,
    /// The most limbs in an entry, and in a piece of a column's entry.
    limbs: usize,
    piece: usize,
}

/// The limbs that a factor may have, beside one of this many.
fn piece_beside(limbs: usize, points: usize) -> usize {
    COEFFICIENT_LIMBS * (points + 1 - limbs.div_ceil(COEFFICIENT_LIMBS))
}

/// The products that one sum may have, if one factor of each has at most this many limbs.
fn most_terms(limbs: usize) -> usize {
    MOST_SIGNED_TERMS / limbs.div_ceil(COEFFICIENT_LIMBS)
}

/// That of these limbs of `x`, with its sign, unless it has none of them.
fn spectrum(transform: Transform, x: &Integer, limbs: Range<usize>) -> Option<Spectrum> {
    x.with_limbs(|own| {
        let piece = own.get(limbs.start..limbs.end.min(own.len())).filter(|piece| !piece.is_empty())?;
        Some(transform.spectrum(x.is_negative(), piece))
    })
}

impl Spectra {
    /// The product with a column.
    fn times(&self, column: &[&Integer], run: &Run<'_>) -> Result<Vec<Integer>> {
        let mut sums = vec![Vec::new(); self.entries.len()];
        let longest = column.iter().map(|x| x.with_limbs(<[u64]>::len)).max().unwrap_or(0);
        for limbs in spans(longest, self.piece) {
            let pieces = Vec::from_iter(column.iter().map(|x| spectrum(self.transform, x, limbs.clone())));
            for (row, sum) in self.entries.iter().zip(&mut sums) {
                let pairs =
                    Vec::from_iter(row.iter().zip(&pieces).filter_map(|(a, b)| Some([a.as_ref()?, b.as_ref()?])));
                // A sum is in two's complement. One more limb holds its sign, and the carries of any number of terms.
                let sign = sum.last().map_or(0, |top: &u64| (top.cast_signed() >> 63).cast_unsigned());
                sum.resize(limbs.end + self.limbs + 1, sign);
                for pairs in pairs.chunks(most_terms(self.limbs)) {
                    self.transform.add_products(pairs, &mut sum[limbs.start..]);
                }
                run.checkpoint()?;
            }
        }
        Ok(sums.into_iter().map(|sum| Integer::from_twos_complement(&sum)).collect())
    }
}

/// How a product would be made.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    level: Level,
    points: usize,
    /// The most limbs in an entry of the factor that is not cut.
    limbs: usize,
    /// The lines of that factor that are transformed at a time.
    band: usize,
    /// Whether it is the right factor.
    is_transposed: bool,
    work: f64,
    /// The memory for the spectra of a band, and of a line of pieces on each thread.
    bytes: f64,
}

impl Plan {
    /// The best plan that has room, if it beats a method with this estimate. The product is of an `m × k` and a `k × n` matrix, which are not zero,
    /// and whose longest entries have these bits.
    pub(super) fn against(rival: f64, shape: (usize, usize, usize), bits: [u64; 2], run: &Run<'_>) -> Option<Self> {
        let (level, limbs) = (Level::best(), bits.map(|bits| bits.div_ceil(64) as usize));
        let margin = if level.ifma().is_some() { FUSED_RIVALS } else { 1.0 };
        let choices = (limbs[0].max(limbs[1]) >= SPECTRA_MIN_LIMBS).then(|| Self::choices(level, shape, limbs))?;
        let gains = |plan: &Self| margin * plan.work < rival && run.reserve(plan.bytes).is_ok();
        choices.filter(gains).min_by(|a, b| a.work.total_cmp(&b.work))
    }

    fn choices(
        level: Level,
        (m, k, n): (usize, usize, usize),
        [left, right]: [usize; 2],
    ) -> impl Iterator<Item = Self> {
        let is_transposed = left > right;
        let (m, n, short, long) = if is_transposed { (n, m, right, left) } else { (m, n, left, right) };
        let least = (short.div_ceil(COEFFICIENT_LIMBS) + 1).next_power_of_two();
        let lengths = (0..4).map(move |doublings| least << doublings);
        lengths.filter(move |&points| most_terms(short) > 0 && Transform::exists(level, points)).map(move |points| {
            let band = (KEPT_POINTS / (k * points)).clamp(1, m);
            let (pieces, sums) = (n * long.div_ceil(piece_beside(short, points)), m * k.div_ceil(most_terms(short)));
            let [rows, bands, depth, pieces, sums] = [m, m.div_ceil(band), k, pieces, sums].map(|count| count as f64);
            let work = depth * (rows + pieces * bands) * forward_cost(points)
                + pieces * (sums * backward_cost(points) + POINTWISE_TERM * rows * depth * points as f64);
            let bytes = 64.0 * depth * (points * (band + parallel::width(work).min(n))) as f64;
            Self { level, points, limbs: short, band, is_transposed, work, bytes }
        })
    }

    pub(super) fn multiply(self, a: View<'_, Integer>, b: View<'_, Integer>, run: &Run<'_>) -> Result<IntMatrix> {
        let rows = Vec::from_iter(a.iter_rows().map(Vec::from_iter));
        let columns = Vec::from_iter((0..b.cols()).map(|j| Vec::from_iter(b.iter_rows().map(|row| &row[j]))));
        let (whole, cut) = if self.is_transposed { (columns, rows) } else { (rows, columns) };
        let mut c = IntMatrix::zeroed(a.rows(), b.cols());
        for band in spans(whole.len(), self.band) {
            let (spectra, work) =
                (self.spectra(&whole[band.clone()])?, self.work * band.len() as f64 / whole.len() as f64);
            for (j, products) in parallel::try_map(work, &cut, |line| spectra.times(line, run))?.into_iter().enumerate()
            {
                for (i, x) in band.clone().zip(products) {
                    c[if self.is_transposed { (j, i) } else { (i, j) }] = x;
                }
            }
        }
        Ok(c)
    }

    fn spectra(self, lines: &[Vec<&Integer>]) -> Result<Spectra> {
        let transform =
            Transform::new(self.level, self.points).ok_or_else(|| Error::internal("a planned transform is gone"))?;
        let work = lines.iter().map(Vec::len).sum::<usize>() as f64 * forward_cost(self.points);
        let entries =
            parallel::map(work, lines, |line| line.iter().map(|x| spectrum(transform, x, 0..self.limbs)).collect());
        Ok(Spectra { transform, entries, limbs: self.limbs, piece: piece_beside(self.limbs, self.points) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use crate::ffi::flint;
    use crate::testing::{random_matrix, rng, with_run};

    /// Checks every plan at every level, with bands of two lines.
    fn check(a: &IntMatrix, b: &IntMatrix) {
        let (expected, limbs) = (flint::product(a, b), [a, b].map(|x| x.max_bits().div_ceil(64) as usize));
        for level in Level::available() {
            let plans = Vec::from_iter(Plan::choices(level, (a.rows(), a.cols(), b.cols()), limbs));
            assert_eq!(plans.is_empty(), level == Level::Portable);
            for plan in plans {
                let product = with_run(|run| Plan { band: 2, ..plan }.multiply(a.view(), b.view(), run));
                assert!(product == expected, "{level}: {limbs:?} limbs, {} points", plan.points);
            }
        }
    }

    #[test]
    fn any_lengths_and_zeros_agree_with_flint_whichever_factor_is_cut() {
        let rng = &mut rng(1);
        for (bits_a, bits_b) in [(1, 1), (64, 5000), (192, 193), (1345, 1345), (1536, 20_000)] {
            let (mut a, mut b) = (random_matrix(3, 7, bits_a, rng), random_matrix(7, 4, bits_b, rng));
            a.row_mut(1).fill(Integer::ZERO);
            (a[(0, 0)], a[(2, 2)], b[(3, 0)], b[(4, 1)]) = (1.into(), Integer::ZERO, Integer::ZERO, (-1).into());
            check(&a, &b);
            check(&b.transpose(), &a.transpose());
        }
    }

    #[test]
    fn the_fullest_sums_of_either_sign_stay_exact() {
        let ones = |limbs: usize| Integer::ONE.shifted_left(64 * limbs as u64) - 1;
        for (limbs, terms) in
            [(COEFFICIENT_LIMBS * 128, 64), (COEFFICIENT_LIMBS * 128, 260), (COEFFICIENT_LIMBS * MOST_SIGNED_TERMS, 2)]
        {
            let a = IntMatrix::build(2, terms, |i, _| ones(limbs).negated_if(i == 1));
            check(&a, &IntMatrix::build(terms, 1, |_, _| ones(2 * limbs)));
        }
    }

    #[test]
    fn there_is_no_plan_for_short_entries_or_overlong_ones_or_without_room() {
        let within = |limit: u64, bits| {
            let options = Options::new().memory_limit(limit);
            Plan::against(f64::INFINITY, (8, 8, 8), [bits; 2], &Run::new(&options)).is_some()
        };
        assert!(!within(1 << 20, 30_000));
        let has_plan = |bits| within(1 << 30, bits);
        assert_eq!([1000, 30_000, 2_000_000].map(has_plan), [false, Level::best() != Level::Portable, false]);
    }
}
