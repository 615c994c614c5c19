//! The matrices of one p-adic lifting, dealt out by prime to several ranks.
//!
//! Each rank inverts and reduces `A` modulo its own primes of the two bases, and keeps the results. In a step it gets the
//! vectors for those primes and returns their products. So the time and the memory of the matrices are both divided.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{PoisonError, RwLock};

use super::block_inverse::{BlockInverse, Pivots};
use super::layout::matrix_bytes;
use super::operator::Operator;
use crate::context::{Run, parallel};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, View, ViewMut};
use crate::matrix::Grid;
use crate::modular::FloatRing;
use crate::tasks::{Decode, Decoder, Encode, Encoder, Job, Posted};
use crate::tuning::GEMM_TERM;

pub(super) struct Spread {
    order: usize,
    /// `None` if this process has resumed alone what several began.
    posted: Option<Posted>,
    /// How many of the ranks take part.
    used: usize,
    own: Held,
    /// The rank that has each prime's matrix.
    holders: HashMap<u32, usize>,
}

impl Spread {
    pub(super) fn new(a: &IntMatrix, ranks: usize, run: &Run<'_>) -> Result<Self> {
        let job = Operators { a: Cow::Borrowed(a), held: Held::default() };
        let posted = run.crew().map(|crew| crew.post(&job, run)).transpose()?;
        let used = ranks.min(posted.as_ref().map_or(1, Posted::ranks));
        Ok(Self { order: a.rows(), posted, used, own: Held::default(), holders: HashMap::new() })
    }

    /// Has `a` inverted modulo these primes, where that can be done. It returns the determinants.
    pub(super) fn invert(&mut self, a: &IntMatrix, rings: &[FloatRing], run: &Run<'_>) -> Result<Vec<f64>> {
        self.prepare(a, rings, Request::Invert, run)?.iter().map(|bytes| first_residue(bytes)).collect()
    }

    /// Has `a` reduced modulo these primes.
    pub(super) fn reduce(&mut self, a: &IntMatrix, rings: &[FloatRing], run: &Run<'_>) -> Result<()> {
        self.prepare(a, rings, Request::Reduce, run).map(drop)
    }

    /// Deals the primes to the ranks in turn.
    fn prepare(&mut self, a: &IntMatrix, rings: &[FloatRing], request: Request, run: &Run<'_>) -> Result<Vec<Vec<u8>>> {
        for ring in rings {
            // Rank 0 has other work, and comes last.
            self.holders.insert(ring.word(), (self.holders.len() + 1) % self.used);
        }
        self.ask(rings.iter().map(|&ring| (ring, request.clone())), |tasks| self.own.prepare(a, tasks, run))
    }

    /// Row `i` of `vectors`, times the inverse or the image modulo `rings[i]`.
    pub(super) fn apply(&self, rings: &[FloatRing], vectors: &Grid<f64>, run: &Run<'_>) -> Result<Grid<f64>> {
        let tasks =
            rings.iter().zip(vectors.view().iter_rows()).map(|(&ring, row)| (ring, Request::Apply(packed(row))));
        let products = self.ask(tasks, |tasks| self.own.apply(self.order, tasks, run))?;
        let mut residues = Vec::with_capacity(vectors.data().len());
        products.iter().for_each(|bytes| residues.extend(unpacked(bytes)));
        Ok(Grid::from_vec(vectors.rows(), vectors.cols(), residues))
    }

    /// Gives each task to the holder of its prime.
    fn ask(
        &self,
        tasks: impl Iterator<Item = Task>,
        own_share: impl FnOnce(&[Task]) -> Result<Vec<Vec<u8>>>,
    ) -> Result<Vec<Vec<u8>>> {
        let mut shares = vec![Vec::new(); self.used];
        let mut places = Vec::new();
        for task in tasks {
            let rank = *self.holders.get(&task.0.word()).ok_or_else(not_held)?;
            places.push((rank, shares[rank].len()));
            shares[rank].push(task);
        }
        let mut results = match &self.posted {
            Some(posted) => posted.deal(&shares, own_share)?,
            None => vec![own_share(&shares[0])?],
        };
        Ok(places.into_iter().map(|(rank, place)| std::mem::take(&mut results[rank][place])).collect())
    }
}

/// Residues as 32-bit floats, which hold every integer up to 2²⁴. A centred residue of a basis prime is below 2²³.
fn packed(residues: &[f64]) -> Vec<u8> {
    debug_assert!(residues.iter().all(|&x| f64::from(x as f32) == x));
    residues.iter().map(|&x| (x as f32).to_le_bytes()).collect::<Vec<_>>().into_flattened()
}

fn unpacked(bytes: &[u8]) -> impl Iterator<Item = f64> {
    bytes.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word).into())
}

fn first_residue(bytes: &[u8]) -> Result<f64> {
    unpacked(bytes).next().ok_or_else(not_held)
}

fn not_held() -> Error {
    Error::internal("no rank has the matrix modulo a prime")
}

type Task = (FloatRing, Request);

/// The tasks of one share are all of one kind.
#[derive(Clone)]
pub(crate) enum Request {
    /// The result is the determinant.
    Invert,
    Reduce,
    Apply(Vec<u8>),
}

impl Encode for Request {
    fn encode(&self, out: &mut Encoder<'_>) {
        match self {
            Self::Invert => out.put(&0u32),
            Self::Reduce => out.put(&1u32),
            Self::Apply(vectors) => out.put(&(2u32, vectors)),
        }
    }
}

impl Decode for Request {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        match input.take::<u32>()? {
            0 => Some(Self::Invert),
            1 => Some(Self::Reduce),
            _ => input.take().map(Self::Apply),
        }
    }
}

/// One rank's matrices, by their primes.
#[derive(Default)]
struct Held(RwLock<HashMap<u32, Matrix>>);

enum Matrix {
    Inverse(BlockInverse),
    Image(Operator),
}

impl Held {
    fn prepare(&self, a: &IntMatrix, tasks: &[Task], run: &Run<'_>) -> Result<Vec<Vec<u8>>> {
        let rings: Vec<FloatRing> = tasks.iter().map(|task| task.0).collect();
        let count = self.0.read().unwrap_or_else(PoisonError::into_inner).len() + rings.len();
        run.reserve(matrix_bytes(a.rows(), count))?;
        let made: Vec<(Option<Matrix>, f64)> = match tasks.first() {
            None => Vec::new(),
            Some((_, Request::Invert)) => {
                let kept = |((rows, _), inverse): (Pivots, BlockInverse)| {
                    let determinant = inverse.determinant;
                    if rows.len() == a.rows() { (Some(Matrix::Inverse(inverse)), determinant) } else { (None, 0.0) }
                };
                BlockInverse::modulo_each(a, &rings, run)?.into_iter().map(kept).collect()
            }
            Some(_) => Operator::modulo_each(a, &rings, run)?
                .into_iter()
                .map(|image| (Some(Matrix::Image(image)), 0.0))
                .collect(),
        };
        let mut held = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let keep = |(ring, (matrix, determinant)): (&FloatRing, (Option<Matrix>, f64))| {
            held.extend(matrix.map(|matrix| (ring.word(), matrix)));
            packed(&[determinant])
        };
        Ok(rings.iter().zip(made).map(keep).collect())
    }

    fn apply(&self, n: usize, tasks: &[Task], run: &Run<'_>) -> Result<Vec<Vec<u8>>> {
        let held = &*self.0.read().unwrap_or_else(PoisonError::into_inner);
        let work = if tasks.len() > 1 { GEMM_TERM * (tasks.len() * n * n) as f64 } else { 0.0 };
        parallel::try_map(work, tasks, |(ring, request)| {
            let (Some(matrix), Request::Apply(bytes)) = (held.get(&ring.word()), request) else {
                return Err(not_held());
            };
            let vectors: Vec<f64> = unpacked(bytes).collect();
            let (count, mut products) = (vectors.len() / n, vec![0.0; vectors.len()]);
            let (vectors, out) = (View::new(&vectors, count, n), ViewMut::new(&mut products, count, n));
            match matrix {
                Matrix::Inverse(inverse) => inverse.apply(vectors, out),
                Matrix::Image(image) => image.apply(vectors, out),
            }
            run.checkpoint().map(|()| packed(&products))
        })
    }
}

/// The job of the other ranks.
pub(crate) struct Operators<'a> {
    a: Cow<'a, IntMatrix>,
    held: Held,
}

impl Encode for Operators<'_> {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(&self.a);
    }
}

impl Decode for Operators<'_> {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        Some(Self { a: input.take()?, held: Held::default() })
    }
}

impl Job for Operators<'_> {
    const NAME: &'static str = "operators of a lifting";
    type Task = Task;
    type Done = Vec<u8>;

    fn run(&self, tasks: &[Task], run: &Run<'_>) -> Result<Vec<Vec<u8>>> {
        match tasks.first() {
            Some((_, Request::Apply(_))) => self.held.apply(self.a.rows(), tasks, run),
            _ => self.held.prepare(&self.a, tasks, run),
        }
    }
}
