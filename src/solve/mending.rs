//! The leaves of simultaneous reconstruction: a word of digits at a time, in floats.

use super::shadow::Shadow;
use crate::ffi::IntMatrix;
use crate::modular::{Arithmetic, FloatRing};
use crate::simd::vectorized;

/// A lattice basis that takes in digits.
pub(super) trait Mending: Send {
    /// A basis `T` of the rows `t` for which the product of the primes divides `t·products`. It keeps the lattice's basis
    /// reduced. The products and that of the primes are at most 2²⁶, so that floats are exact throughout.
    fn transform(&mut self, products: &IntMatrix, primes: &[FloatRing]) -> IntMatrix;
}

/// The standard basis, in rows of the fewest vectors.
pub(super) fn standard_basis(dimension: usize) -> Box<dyn Mending> {
    match dimension {
        ..=8 => Box::new(Shadow::<8>::new(dimension)),
        9..=16 => Box::new(Shadow::<16>::new(dimension)),
        _ => unreachable!("no shape has so many fractions"),
    }
}

impl<const WIDTH: usize> Mending for Shadow<WIDTH> {
    fn transform(&mut self, products: &IntMatrix, primes: &[FloatRing]) -> IntMatrix {
        let mut rows = [[0.0; WIDTH]; WIDTH];
        for (row, products) in rows.iter_mut().zip(products.iter_rows()) {
            row.iter_mut().zip(products).for_each(|(to, x)| *to = x.word() as f64);
        }
        let dimension = products.rows();
        vectorized(
            #[inline(always)]
            || {
                for ring in primes {
                    mend(self, &mut rows[..dimension], ring);
                }
            },
        );
        let transform = self.reduce();
        IntMatrix::build(dimension, dimension, |i, j| (transform[i][j] as i64).into())
    }
}

/// Makes each row of `products` a multiple of the prime by row operations, which the shadow follows, and divides by it.
///
/// A row that is independent of the earlier ones modulo the prime is a pivot, and is multiplied by the prime. Any other
/// takes multiples of the pivots before it.
#[inline(always)]
fn mend<const WIDTH: usize>(shadow: &mut Shadow<WIDTH>, products: &mut [[f64; WIDTH]], ring: &FloatRing) {
    /// A combination of the pivot rows, and its residues, which are 1 at `place` and 0 at the places of those before.
    #[derive(Clone, Copy)]
    struct Pivot<const WIDTH: usize> {
        row: usize,
        place: usize,
        residues: [f64; WIDTH],
        weights: [f64; WIDTH],
    }
    #[inline(always)]
    fn sub_multiple<const WIDTH: usize>(
        ring: &FloatRing,
        target: &mut [f64; WIDTH],
        factor: f64,
        source: &[f64; WIDTH],
    ) {
        for j in 0..WIDTH {
            target[j] = ring.reduce(target[j] - factor * source[j]);
        }
    }
    let prime = f64::from(ring.word());
    let mut pivots: Vec<Pivot<WIDTH>> = Vec::with_capacity(products.len());
    for row in 0..products.len() {
        let mut residues = products[row];
        residues.iter_mut().for_each(|x| *x = ring.reduce(*x));
        let mut weights = [0.0; WIDTH];
        for pivot in &pivots {
            let factor = residues[pivot.place];
            sub_multiple(ring, &mut residues, factor, &pivot.residues);
            sub_multiple(ring, &mut weights, factor, &pivot.weights);
        }
        if let Some((place, inverse)) = ring.pivot(&residues) {
            weights[row] = 1.0;
            ring.scale(&mut residues, &inverse);
            ring.scale(&mut weights, &inverse);
            pivots.push(Pivot { row, place, residues, weights });
            continue;
        }
        for pivot in &pivots {
            let (weight, source) = (weights[pivot.row], products[pivot.row]);
            shadow.add(row, weight, pivot.row);
            products[row].iter_mut().zip(source).for_each(|(x, y)| *x += weight * y);
        }
        products[row].iter_mut().for_each(|x| *x /= prime);
    }
    pivots.iter().for_each(|pivot| shadow.scale(pivot.row, prime));
}
