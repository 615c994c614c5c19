//! The jobs that a rank can serve.

use crate::context::{Options, Run};
use crate::error::{Error, Result};
use crate::ffi::IntMatrix;
use crate::matrix::SparseMatrix;
use crate::tasks::{Address, Decode, Decoder, Job, decoded, encoded_in_pieces};
use crate::tuning::tasks::RESULT_BYTES;
use crate::{certify, det, hermite, io, modular, polynomial, rank, rational, solve};

const JOBS: &[Kind] = &[
    Kind::of::<certify::Determinants<'_>>(),
    Kind::of::<det::ContentMultiples>(),
    Kind::of::<det::SparseDeterminants<'_>>(),
    Kind::of::<det::ScheduledDeterminants<'_>>(),
    Kind::of::<hermite::Completion<'_>>(),
    Kind::of::<io::Conversion>(),
    Kind::of::<io::Spelling<'_>>(),
    Kind::of::<modular::WideCharpolys<'_>>(),
    Kind::of::<modular::WideMinors<'_>>(),
    Kind::of::<modular::iliopoulos::LocalForms<'_, IntMatrix>>(),
    Kind::of::<modular::iliopoulos::LocalForms<'_, SparseMatrix>>(),
    Kind::of::<polynomial::Annihilation<'_>>(),
    Kind::of::<polynomial::BlockCharpolys<'_>>(),
    Kind::of::<polynomial::Charpolys<'_>>(),
    Kind::of::<polynomial::Minpolys<'_>>(),
    Kind::of::<polynomial::SequenceColumns<'_>>(),
    Kind::of::<polynomial::SequenceImages<'_>>(),
    Kind::of::<rank::SparseRanks<'_>>(),
    Kind::of::<rank::Dependence<'_>>(),
    Kind::of::<rational::Pencil>(),
    Kind::of::<solve::Holding<'_>>(),
    Kind::of::<solve::Stretches<'_>>(),
    Kind::of::<solve::Sides<'_>>(),
    Kind::of::<solve::sparse::SparseSides<'_>>(),
];

#[cfg(test)]
pub(super) fn names() -> impl Iterator<Item = &'static str> {
    JOBS.iter().map(|kind| kind.name)
}

/// A job with its types hidden.
pub(super) trait Served: Send + Sync {
    /// From encoded tasks to the last piece of their encoded results. `send` takes the pieces before it.
    fn serve(&self, tasks: &[u8], send: &dyn Fn(Vec<u8>), run: &Run<'_>) -> Result<Vec<u8>>;
}

impl<J: Job + Send> Served for J {
    fn serve(&self, tasks: &[u8], send: &dyn Fn(Vec<u8>), run: &Run<'_>) -> Result<Vec<u8>> {
        let tasks: Vec<J::Task> = decoded(tasks).ok_or_else(unreadable)?;
        Ok(encoded_in_pieces(self.run(&tasks, run)?, RESULT_BYTES, send))
    }
}

struct Kind {
    name: &'static str,
    decode: fn(&mut Decoder<'_>) -> Option<Box<dyn Served>>,
}

impl Kind {
    const fn of<J: Job + Decode + Send + 'static>() -> Self {
        Self { name: J::NAME, decode: |input| Some(Box::new(input.take::<J>()?)) }
    }
}

/// A job that was posted.
pub(super) struct Posting {
    pub(super) job: Box<dyn Served>,
    /// The options for its tasks.
    pub(super) options: Options,
    pub(super) checkpoint: Option<Address>,
}

pub(super) fn posted(input: &mut Decoder<'_>, options: &Options) -> Result<Posting> {
    let name: String = input.take().ok_or_else(unreadable)?;
    let kind = JOBS.iter().find(|kind| kind.name == name);
    let kind = kind.ok_or_else(|| Error::internal(format!("the job {name:?} is not listed")))?;
    let options = options.with_methods(input).ok_or_else(unreadable)?;
    let checkpoint = input.take().ok_or_else(unreadable)?;
    Ok(Posting { job: (kind.decode)(input).ok_or_else(unreadable)?, options, checkpoint })
}

fn unreadable() -> Error {
    Error::internal("a job or its tasks cannot be read")
}
