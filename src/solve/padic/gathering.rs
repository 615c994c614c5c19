//! The matrix modulo a second basis that all ranks have in common. Each piece is reduced by one rank, and every rank gathers all.

use std::ops::Range;

use crate::context::Run;
use crate::error::Result;
use crate::ffi::IntMatrix;
use crate::matrix::Grid;
use crate::modular::{Basis, FloatRing};
use crate::simd::{even_share, spans};
use crate::solve::operator::Operator;
use crate::tasks::fields;
use crate::tuning::CONVERTED_TOGETHER;
use crate::tuning::tasks::GATHERED_ENTRIES;

/// The bytes that hold a centred residue.
const WIDTH: usize = 3;

/// Some rows of the matrix, modulo some primes.
#[derive(Clone)]
pub(crate) struct Piece {
    rings: Vec<FloatRing>,
    top: usize,
    bottom: usize,
}

fields!(Piece { rings, top, bottom });

/// A piece with its residues: a prime after another, each by rows.
#[derive(Clone)]
pub(crate) struct Reduced {
    piece: Piece,
    bytes: Vec<u8>,
}

fields!(Reduced { piece, bytes });

impl Piece {
    /// Those of a matrix of order `n`, in the order in which they are gathered.
    pub(super) fn all(n: usize, rings: &[FloatRing]) -> impl Iterator<Item = Self> {
        let height = even_share(n, (GATHERED_ENTRIES / n).max(1));
        rings.chunks(even_share(rings.len(), CONVERTED_TOGETHER)).flat_map(move |batch| {
            spans(n, height).map(|rows| Self { rings: batch.to_vec(), top: rows.start, bottom: rows.end })
        })
    }

    pub(super) fn of(&self, a: &IntMatrix, run: &Run<'_>) -> Result<Reduced> {
        let rows = a.view().block(self.top..self.bottom, ..);
        let residues = Basis::new(self.rings.clone()).residues_in::<i32>(rows, run)?;
        let low_bytes = residues.data().iter().map(|x| std::array::from_fn::<_, WIDTH, _>(|i| x.to_le_bytes()[i]));
        Ok(Reduced { piece: self.clone(), bytes: Vec::from_iter(low_bytes).into_flattened() })
    }
}

#[derive(Default)]
pub(super) struct Gathering {
    /// The rows so far, for the primes that are not yet whole.
    pieces: Vec<Reduced>,
    operators: Vec<Operator>,
}

impl Gathering {
    /// Takes the next piece of a matrix of order `n`.
    pub(super) fn take(&mut self, reduced: Reduced, n: usize) -> Result<()> {
        let Piece { rings, bottom, .. } = reduced.piece.clone();
        self.pieces.push(reduced);
        if bottom == n {
            let whole = Operator::from_bands::<i32>(&rings, (n, n), &|rows| Ok(self.band(rows, rings.len(), n)))?;
            self.operators.extend(whole);
            self.pieces.clear();
        }
        Ok(())
    }

    /// The number of primes that are whole.
    pub(super) fn len(&self) -> usize {
        self.operators.len()
    }

    pub(super) fn into_operators(self) -> Vec<Operator> {
        self.operators
    }

    /// For each of `count` primes, the residues in these rows.
    fn band(&self, rows: Range<usize>, count: usize, n: usize) -> Grid<i32> {
        let mut band = Grid::zeros(count, rows.len() * n);
        for Reduced { piece: Piece { top, bottom, .. }, bytes } in &self.pieces {
            let matrices = bytes.as_chunks::<WIDTH>().0.chunks((bottom - top) * n);
            let (first, end) = (rows.start.max(*top), rows.end.min(*bottom));
            for (matrix, out) in matrices.zip(band.view_mut().into_rows()).filter(|_| first < end) {
                let residues = &matrix[(first - top) * n..(end - top) * n];
                for (out, &[low, middle, high]) in out[(first - rows.start) * n..].iter_mut().zip(residues) {
                    *out = i32::from_le_bytes([0, low, middle, high]) >> 8;
                }
            }
        }
        band
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::Primes;
    use crate::testing::{random_matrix, rng, with_run};

    #[test]
    fn gathered_pieces_are_the_images_however_they_are_cut() {
        let rings = Primes::descending().take(CONVERTED_TOGETHER + 9).unwrap();
        for n in [1, 7, 70] {
            let (a, unit) = (random_matrix(n, n, 90, &mut rng(1)), Grid::from_fn(n, n, |i, j| f64::from(i == j)));
            let columns = |operator: &Operator| {
                let mut out = Grid::zeros(n, n);
                operator.apply(unit.view(), out.view_mut());
                (operator.ring(), out)
            };
            with_run(|run| {
                let mut gathering = Gathering::default();
                Piece::all(n, &rings).try_for_each(|piece| gathering.take(piece.of(&a, run)?, n))?;
                assert!(
                    gathering
                        .operators
                        .iter()
                        .map(columns)
                        .eq(Operator::modulo_each(&a, &rings, run)?.iter().map(columns))
                );
                Ok(())
            });
        }
    }
}
