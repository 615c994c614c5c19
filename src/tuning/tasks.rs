//! Sharing work between ranks, and keeping it in a checkpoint.

use std::time::Duration;

/// Less work than this is neither sent nor kept. An idle rank
/// may sleep for [`LONGEST_PAUSE`], and the job must be encoded.
pub(crate) const LEAST_MOVED_WORK: f64 = 3e7;

pub(crate) const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(60);

/// The estimated length of a list's first round, which measures the time of a task.
pub(crate) const FIRST_ROUND: Duration = Duration::from_secs(10);

/// A state is not saved again until this many times as long has passed as saving it took.
pub(crate) const TIME_BETWEEN_SAVES: u32 = 60;

/// A result of up to this many bytes for each second of its work is always kept. Counting and writing them takes under 1% of that time.
pub(crate) const CHEAP_BYTES_A_SECOND: f64 = 1e6;

/// A long dense elimination can be saved after each strip of this many columns. At order 50,000 that is a minute of one thread.
pub(crate) const SAVED_STRIP: usize = if cfg!(test) { 32 } else { 512 };

/// A rank that waits for a message looks again after this fraction of the time that it has waited, up to the longest pause.
/// It does not sleep for less than the shortest, which the kernel would stretch.
pub(crate) const PAUSE_DIVISOR: u32 = 32;
pub(crate) const SHORTEST_PAUSE: Duration = Duration::from_micros(100);
pub(crate) const LONGEST_PAUSE: Duration = Duration::from_millis(5);

/// For a lifting on several ranks: sending one word of the matrix, and joining two expansions, in products of their length.
pub(crate) const POSTED_WORD: f64 = 10.0;
pub(crate) const JOINING_PRODUCTS: f64 = 6.0;

/// The share of a lattice's time that comes after the last digit, and the share that each further rank's columns add.
pub(crate) const LATTICE_TAIL: f64 = 0.3;
pub(crate) const LATTICE_GROWTH: f64 = 0.2;

/// A rank takes some milliseconds to start a stretch of digits, so until the end it takes no more than this many.
pub(crate) const MOST_STRETCHES: f64 = 12.0;

/// From this mean length of the entries, the ranks share the work of reducing the matrix. It decides their primes, so it is
/// part of what a checkpoint means. A piece has about this many entries, and so goes in memory that has been used before.
pub(crate) const GATHERED_BITS: f64 = if cfg!(test) { 7000.0 } else { 20_000.0 };
pub(crate) const GATHERED_ENTRIES: usize = if cfg!(test) { 100 } else { 4096 };

/// In a divided lifting, the exchange after half a step, and each byte in it. They are estimates, with which two ranks on Zen 4
/// take the faster way at orders 64 to 2000.
pub(crate) const EXCHANGE: f64 = 1e6;
pub(crate) const EXCHANGED_BYTE: f64 = 0.6;

/// The shares of a divided lifting are fixed, so rank 0 keeps this many times the lattice's estimate free. On Zen 4 the lattice takes
/// 1 to 1.6 times its estimate.
pub(crate) const LATTICE_ALLOWANCE: f64 = 1.3;

/// Right-hand sides are dealt out once each rank gets this many. Fewer are bound by memory, and cost nearly as much.
pub(crate) const SHARED_SIDES: usize = 12;

/// Spelling a fraction takes about as long as this many products of its length. A shorter one is spelled as soon as sent.
pub(crate) const SPELLING_PRODUCTS: f64 = 4.0;
pub(crate) const LEAST_SPELLED_BITS: u64 = 1500;

/// The numerators that a rank spells at a time. Tests take few, so as to have several slabs.
pub(crate) const SPELLED_BITS: f64 = if cfg!(test) { 3e5 } else { 2e7 };

/// In reading, integers of at least this many digits are sent to be converted, in batches of this many digits. A batch lasts about
/// two of the longest pauses, so a rank has more in hand than of other work. Tests take short ones, so as to have several.
pub(crate) const LEAST_SENT_NUMERAL: usize = 4000;
pub(crate) const SENT_DIGITS: usize = if cfg!(test) { 1 << 14 } else { 1 << 22 };
pub(crate) const NUMERAL_BATCHES_IN_HAND: usize = 3;

/// The batches that a rank has at once, so that it goes on to the next while rank 0 is busy.
pub(crate) const BATCHES_IN_HAND: usize = 2;

/// A list goes to whichever rank is free if a rank's share is at least this many of the shortest portions, since a rank may end
/// two of those after the others. The shortest is at least this fraction of a share. Both are estimates.
pub(crate) const LEAST_PORTIONS: usize = 24;
pub(crate) const MOST_PORTIONS: usize = 64;

/// Results go back in messages of about this size, so that rank 0 decodes one while the next is made, in memory that has been
/// used before. Tests take short ones, so as to have several.
pub(crate) const RESULT_BYTES: usize = if cfg!(test) { 1 << 12 } else { 1 << 23 };
