//! Long integers whose digits have been read. They are converted in batches, by the threads and by any rank that is free.

use std::mem::take;

use crate::Integer;
use crate::context::{Run, parallel};
use crate::error::Result;
use crate::tasks::{Decode, Decoder, Encode, Encoder, Job, Pending, Posted, fields};
use crate::tuning::DIGIT_COST;
use crate::tuning::tasks::{LEAST_SENT_NUMERAL, NUMERAL_BATCHES_IN_HAND, SENT_DIGITS};

/// A batch for the threads has about this many digits.
const BATCH_DIGITS: usize = 1 << 19;

#[derive(Clone, Default)]
pub(crate) struct Batch {
    /// Whether each integer is negative, and where its digits start and end.
    parts: Vec<(bool, usize, usize)>,
    digits: Vec<u8>,
}

fields!(Batch { parts, digits });

impl Batch {
    fn values(&self) -> Vec<Integer> {
        let value = |&(negative, start, end): &(bool, usize, usize)| signed(negative, &self.digits[start..end]);
        parallel::map(DIGIT_COST * self.digits.len() as f64, &self.parts, value)
    }
}

#[inline]
pub(super) fn signed(negative: bool, digits: &[u8]) -> Integer {
    Integer::from_checked_digits(digits).negated_if(negative)
}

/// The job of the other ranks. Its tasks have nothing in common.
pub(crate) struct Conversion;

impl Encode for Conversion {
    fn encode(&self, _: &mut Encoder<'_>) {}
}

impl Decode for Conversion {
    fn decode(_: &mut Decoder<'_>) -> Option<Self> {
        Some(Self)
    }
}

impl Job for Conversion {
    const NAME: &'static str = "numerals";
    type Task = Batch;
    type Done = Vec<Integer>;

    fn run(&self, batches: &[Batch], _: &Run<'_>) -> Result<Vec<Vec<Integer>>> {
        Ok(batches.iter().map(Batch::values).collect())
    }
}

/// A batch that another rank has.
struct Sent {
    rank: usize,
    places: Vec<usize>,
    pending: Pending<Vec<Integer>>,
}

/// Integers that wait for their places in a list. The places ascend.
#[derive(Default)]
pub(super) struct Numerals {
    batch: Batch,
    places: Vec<usize>,
    posted: Option<Posted>,
    sent: Vec<Sent>,
}

impl Numerals {
    pub(super) fn push(&mut self, place: usize, negative: bool, digits: &[u8]) {
        let start = self.batch.digits.len();
        self.batch.digits.extend_from_slice(digits);
        self.batch.parts.push((negative, start, self.batch.digits.len()));
        self.places.push(place);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.places.is_empty() && self.sent.is_empty()
    }

    pub(super) fn has(&self, place: usize) -> bool {
        self.sent
            .iter()
            .map(|sent| &sent.places)
            .chain([&self.places])
            .any(|places| places.binary_search(&place).is_ok())
    }

    /// The number of digits of each integer that has not been passed on.
    pub(super) fn lengths(&self) -> impl Iterator<Item = usize> {
        self.batch.parts.iter().map(|(_, start, end)| end - start)
    }

    /// Sending a short integer would take as long as converting it.
    fn is_for_ranks(&self, run: &Run<'_>) -> bool {
        run.crew().is_some() && self.batch.digits.len() >= LEAST_SENT_NUMERAL * self.places.len()
    }

    pub(super) fn is_full(&self, run: &Run<'_>) -> bool {
        self.batch.digits.len() >= if self.is_for_ranks(run) { SENT_DIGITS } else { BATCH_DIGITS }
    }

    /// Gives the batch to the rank that has least in hand, or converts it if all are busy. What has come back takes its place.
    pub(super) fn pass_on(&mut self, list: &mut [Integer], run: &Run<'_>) -> Result<()> {
        self.take_in(list, run)?;
        let Some(crew) = run.crew().filter(|_| self.is_for_ranks(run)) else { return self.convert(list, run) };
        let in_hand = |rank: usize| self.sent.iter().filter(|sent| sent.rank == rank).count();
        let free =
            (1..crew.ranks).filter(|&rank| in_hand(rank) < NUMERAL_BATCHES_IN_HAND).min_by_key(|&rank| in_hand(rank));
        let Some(rank) = free else { return self.convert(list, run) };
        let posted = match &self.posted {
            Some(posted) => posted,
            None => self.posted.insert(crew.post(&Conversion, run)?),
        };
        let pending = posted.start_on(rank, vec![&self.batch])?;
        self.sent.push(Sent { rank, places: take(&mut self.places), pending });
        self.clear();
        Ok(())
    }

    /// Puts every integer in its place.
    pub(super) fn finish(&mut self, list: &mut [Integer], run: &Run<'_>) -> Result<()> {
        self.convert(list, run)?;
        self.sent.iter_mut().try_for_each(|sent| sent.pending.wait())?;
        self.take_in(list, run)
    }

    fn convert(&mut self, list: &mut [Integer], run: &Run<'_>) -> Result<()> {
        let values = Run::execute(run.options, self.batch.digits.len() / 19, |_| Ok(self.batch.values()))?;
        self.places.drain(..).zip(values.into_value()).for_each(|(place, value)| list[place] = value);
        self.clear();
        Ok(())
    }

    fn take_in(&mut self, list: &mut [Integer], run: &Run<'_>) -> Result<()> {
        for mut sent in take(&mut self.sent) {
            match sent.pending.poll(run)? {
                Some(results) => {
                    let values = results.into_iter().flatten().flatten();
                    sent.places.into_iter().zip(values).for_each(|(place, value)| list[place] = value);
                }
                None => self.sent.push(sent),
            }
        }
        Ok(())
    }

    /// It keeps the room, whose pages are in use.
    fn clear(&mut self) {
        self.batch.parts.clear();
        self.batch.digits.clear();
    }
}

#[cfg(test)]
mod tests {
    use crate::Options;
    use crate::io::{Format, Reader, Writer};
    use crate::testing::ranks::on_threads;
    use crate::testing::{random_matrix, rng};

    #[test]
    fn ranks_read_the_same_matrix_and_find_the_same_fault() {
        let mut a = random_matrix(9, 7, 15_000, &mut rng(1));
        (a[(0, 0)], a[(4, 4)]) = (0.into(), (-7).into());
        for format in [Format::Table, Format::MatrixMarket, Format::Json] {
            let mut text = Vec::new();
            Writer::new(format).write_dense(&a, &mut text).unwrap();
            let spoiled = [&text[..text.len() - 9], b"?", &text[text.len() - 8..]].concat();
            for text in [text, spoiled] {
                let read = |options: Options| Ok(Reader::new().options(&options).read_dense(&text[..])?.into_value());
                let mut ended = on_threads(&vec![Options::new(); 3], read);
                assert!(ended.posted.iter().any(|name| name == "numerals"), "{format:?}");
                match ended.results.remove(0) {
                    Ok(matrix) => assert!(matrix.unwrap() == a && !text.contains(&b'?')),
                    Err(error) => assert_eq!(error.to_string(), read(Options::new()).unwrap_err().to_string()),
                }
            }
        }
    }
}
