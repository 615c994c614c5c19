//! A nonsingular matrix made ready for any number of systems.

use std::sync::OnceLock;

use super::block_inverse::BlockInverse;
use super::lifting::{self, Guess, Lifting};
use super::numeric::{Inverse, Numeric};
use super::padic::{PAdic, Split, WORD_BITS};
use crate::context::{Run, SolveMethod};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::{Norms, RationalMatrix};
use crate::modular::{FloatRing, Primes, map_images, multiply};
use crate::tuning::{GEMM_TERM, NUMERIC_MIN_COLUMNS, STREAM_WIDE_TERM, big_product, elimination_cost, inverse_blocks};

/// The packed products and the residue bases hold their sums exactly below this order.
const MAX_ORDER: usize = 1 << 17;

/// It exists only for a matrix that is invertible modulo a prime, and so proved nonsingular.
pub(crate) struct Solver {
    pub(super) padic: PAdic,
    /// Made when first wanted, and `None` inside if the matrix is ill-conditioned.
    inverse: OnceLock<Option<Inverse>>,
    norm_bits: u64,
    hadamard_bits: u64,
    /// The determinant modulo each prime that was tried.
    pub(crate) determinants: Vec<(FloatRing, f64)>,
}

impl Solver {
    /// `None` if the square matrix `a`, of order at least 1, is proved singular.
    pub(crate) fn new(a: &IntMatrix, norms: &Norms, run: &Run<'_>) -> Result<Option<Self>> {
        let (step, n) = (run.step("modular inverse"), a.rows());
        if n >= MAX_ORDER {
            return Err(Error::TooLarge(format!("dense lifting takes fewer than {MAX_ORDER} rows, not {n}")));
        }
        let (split, hadamard_bits) = (Split::of(a, norms), norms.hadamard_bits());
        let (wanted, second) = if split.is_some() { (1, 0) } else { Self::basis_sizes(n, norms) };
        run.reserve((n * n) as f64 * (32.0 + 4.0 * (wanted + second) as f64) + 24.0 * (second * second) as f64)?;
        let (mut primes, mut inverses, mut determinants) = (Primes::descending(), Vec::new(), Vec::new());
        let mut best_rank = None;
        while inverses.len() < wanted {
            // Until one prime shows the matrix to be nonsingular, they are tried one at a time.
            let rings = primes.take(if inverses.is_empty() { 1 } else { wanted - inverses.len() })?;
            let results = map_images(a.view(), &rings, 3.0 * elimination_cost(n), run, |ring, image| {
                BlockInverse::new(ring, image, inverse_blocks(n), run)
            })?;
            for (ring, inverse) in rings.into_iter().zip(results) {
                determinants.push((ring, inverse.as_ref().map_or(0.0, |inverse| inverse.determinant)));
                match inverse {
                    Ok(inverse) => inverses.push(inverse),
                    Err((rows, cols)) if inverses.is_empty() && best_rank < Some(rows.len()) => {
                        best_rank = Some(rows.len());
                        let other = (0..cols.len()).find(|&j| cols[j] != j).unwrap_or(cols.len());
                        if dependencies(a, (&rows, &cols), &[other], run)?.is_some() {
                            step.note("singular: a kernel vector was checked exactly");
                            return Ok(None);
                        }
                    }
                    Err(_) => {}
                }
            }
        }
        step.note(if wanted == 1 { "1 prime".to_string() } else { format!("{wanted} primes") });
        let padic = PAdic::new((a, norms, split), inverses, &mut primes, run)?;
        Ok(Some(Self { padic, inverse: OnceLock::new(), norm_bits: norms.row_sum_bits, hadamard_bits, determinants }))
    }

    /// The numbers of primes in the two bases. More in the first cost an inverse each, and save passes over the second.
    fn basis_sizes(n: usize, norms: &Norms) -> (usize, usize) {
        let (second, digits) =
            ((norms.row_sum_bits as f64 + 4.0) / Primes::BITS, 2.0 * norms.hadamard_bits() as f64 / Primes::BITS);
        let pass = second.ceil() * n as f64 * (STREAM_WIDE_TERM * n as f64 + 6.0) + 3e3;
        let first = (digits * pass / (4.0 * elimination_cost(n))).sqrt();
        (first.round().clamp(1.0, 2.0 * second.ceil()) as usize, second.ceil() as usize)
    }

    /// Estimates of the time to make a solver, and to lift one bit of one solution, in nanoseconds.
    fn costs(n: usize, norms: &Norms) -> (f64, f64) {
        let order = n as f64;
        let (first, second) = match Self::basis_sizes(n, norms) {
            _ if norms.mean_bits + order.log2() < 27.0 => (1.0, 0.5),
            (first, second) => (first as f64, second as f64),
        };
        // A few long entries among short ones keep a residual of their length.
        let long = if norms.row_sum_bits > WORD_BITS { 1500.0 + norms.row_sum_bits as f64 / 4.0 } else { 0.0 };
        let calls = if second < 1.0 { 1200.0 + long } else { 3000.0 + 500.0 * (first + second) };
        let step =
            order * ((first + second) * (STREAM_WIDE_TERM * order + 6.0) + 6.0 * GEMM_TERM * first * second) + calls;
        let setup =
            3.0 * first * elimination_cost(n) + order * order * (10.0 + (first + second) * (2.0 + GEMM_TERM * second));
        (if second < 1.0 { 20e3 } else { 100e3 } + setup + 20.0 * second * second, step / (first * Primes::BITS))
    }

    /// An estimate of the time to make a solver and find one denominator, in nanoseconds.
    pub(crate) fn cost(n: usize, norms: &Norms) -> f64 {
        let ((setup, bit), bits) = (Self::costs(n, norms), norms.hadamard_bits() as f64);
        setup + 2.0 * bits * bit + 100.0 * big_product(bits, bits)
    }

    /// An estimate of the time for the numerators of one solution, in nanoseconds.
    pub(crate) fn column_cost(n: usize, norms: &Norms) -> f64 {
        let bits = norms.hadamard_bits() as f64;
        bits * Self::costs(n, norms).1 + n as f64 * big_product(bits, bits)
    }

    /// The time for one bit of one solution, in nanoseconds.
    pub(crate) fn bit_cost(&self) -> f64 {
        self.padic.bit_cost()
    }

    /// The number of right-hand sides from which [`Self::guess`] is fastest.
    pub(crate) fn sides(&self) -> usize {
        self.padic.sides()
    }

    /// A likely denominator of `A⁻¹·bᵀ`.
    pub(crate) fn guess(&self, b: &IntMatrix, run: &Run<'_>) -> Result<Guess> {
        lifting::guess(&self.padic, b, self.hadamard_bits, 0, run)?.ok_or_else(stalled)
    }

    /// `A⁻¹·b`, where `a` is the matrix that the solver was made for.
    pub(crate) fn solve(&self, a: &IntMatrix, b: &IntMatrix, run: &Run<'_>) -> Result<RationalMatrix> {
        let RationalMatrix { numerators, denominator } = self.solve_rows(a, &b.transpose(), None, run)?;
        Ok(RationalMatrix { numerators: numerators.into_transpose(), denominator })
    }

    /// As [`Self::solve`] with right-hand sides and solutions as rows, and perhaps a guess for ones like them.
    pub(crate) fn solve_rows(
        &self,
        a: &IntMatrix,
        b: &IntMatrix,
        guess: Option<&Guess>,
        run: &Run<'_>,
    ) -> Result<RationalMatrix> {
        if b.is_zero() {
            return Ok(RationalMatrix::new(b.clone(), Integer::ONE));
        }
        let solve = |lifting: &dyn Lifting| lifting::solve(lifting, b, guess, self.hadamard_bits, run);
        let wanted = match run.options.solve_method {
            SolveMethod::Auto => {
                b.rows() >= NUMERIC_MIN_COLUMNS
                    && guess.is_none_or(|guess| guess.denominator.bits() * 2 > guess.numerator_bits)
            }
            method => method == SolveMethod::Numeric,
        };
        if let Some(packed) = self.padic.packed().filter(|_| wanted) {
            if self.inverse.get().is_none() {
                let _ = self.inverse.set(Inverse::new(a, packed, self.norm_bits as u32, run)?);
            }
            if let Some(Some(inverse)) = self.inverse.get() {
                let _step = run.step("numeric refinement");
                if let Some(solution) = solve(&Numeric { a: packed, inverse })? {
                    return Ok(solution);
                }
            }
        }
        let _step = run.step("p-adic lifting");
        solve(&self.padic)?.ok_or_else(stalled)
    }
}

fn stalled() -> Error {
    Error::internal("p-adic lifting stalled")
}

/// The `X` with `A[.., cols]·X = A[.., others]`, or `None` if there is none. The submatrix on `rows` and `cols` must be
/// nonsingular: it determines `X`, and the other rows are then checked exactly.
pub(crate) fn dependencies(
    a: &IntMatrix,
    (rows, cols): (&[usize], &[usize]),
    others: &[usize],
    run: &Run<'_>,
) -> Result<Option<RationalMatrix>> {
    let x = super::solve(&a.select(rows, cols), &a.select(rows, others), run)?;
    let (_step, rest) = (run.step("exact check"), complement(rows, a.rows()));
    let product = multiply(&a.select(&rest, cols), &x.numerators, run)?;
    let holds = rest
        .iter()
        .zip(product.iter_rows())
        .all(|(&i, row)| others.iter().zip(row).all(|(&j, y)| &a[(i, j)] * &x.denominator == *y));
    Ok(holds.then_some(x))
}

/// The indices below `len` that are not in `taken`.
pub(crate) fn complement(taken: &[usize], len: usize) -> Vec<usize> {
    let mut free = vec![true; len];
    taken.iter().for_each(|&i| free[i] = false);
    (0..len).filter(|&i| free[i]).collect()
}
