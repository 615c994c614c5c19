//! The folder of a checkpoint.
//!
//! A record is found by the digest of the work that it stands for. So it can never be taken for other work, and the loss of
//! any record costs only the time to compute it again.

mod file;

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use self::file::{Extent, Header, VERSION, Writer};
use super::encoding::is_shorter;
use super::{Decode, Decoder, Digest, Encode, Encoder, decoded, digest, fields};
use crate::context::{Options, entropy};
use crate::error::{Error, Result};
use crate::simd::Level;
use crate::tuning::tasks::{CHEAP_BYTES_A_SECOND, CHECKPOINT_INTERVAL};

const EXTENSION: &str = "unimod";
/// That of a file until it is whole.
const PARTIAL: &str = "unimod-partial";
const INTERVAL_VARIABLE: &str = "UNIMOD_CHECKPOINT_SECONDS";

/// What the first process chose, and later ones follow so as to come to the same tasks.
pub(crate) struct Plan {
    /// The number of ranks that the cost model reckons with.
    pub(crate) ranks: usize,
    /// The key of an unseeded Monte Carlo run.
    pub(crate) random_key: [u8; 32],
    /// Whether the job may take primes of 50 bits. A plan that ends before this was made without them.
    pub(crate) allows_wide_primes: bool,
    /// Whether a lifting's layout reckons with a lattice whose long products share their transforms. Likewise.
    pub(crate) reckons_with_spectra: bool,
    /// Whether the ranks of a lifting may have their second basis in common. Likewise.
    pub(crate) shares_second_basis: bool,
    /// Whether they may divide the primes of both bases between them. Likewise.
    pub(crate) divides_liftings: bool,
}

impl Encode for Plan {
    fn encode(&self, out: &mut Encoder<'_>) {
        out.put(&(self.ranks, self.random_key, self.allows_wide_primes, self.reckons_with_spectra));
        out.put(&(self.shares_second_basis, self.divides_liftings));
    }
}

impl Decode for Plan {
    fn decode(input: &mut Decoder<'_>) -> Option<Self> {
        Some(Self {
            ranks: input.take()?,
            random_key: input.take()?,
            allows_wide_primes: input.take().unwrap_or(false),
            reckons_with_spectra: input.take().unwrap_or(false),
            shares_second_basis: input.take().unwrap_or(false),
            divides_liftings: input.take().unwrap_or(false),
        })
    }
}

/// What another rank needs in order to use the same folder.
#[derive(Clone, PartialEq)]
pub(crate) struct Address {
    folder: Vec<u8>,
    job: Digest,
    /// That of the plan, which tells this folder from any other at the same path.
    random_key: [u8; 32],
    chosen_seconds: Option<f64>,
}

fields!(Address { folder, job, random_key, chosen_seconds });

pub(crate) struct Store {
    folder: PathBuf,
    job: Digest,
    pub(crate) plan: Plan,
    chosen_interval: Option<Duration>,
    options: Options,
    /// The records that were there at the start.
    index: HashMap<Digest, Vec<(PathBuf, Extent)>>,
    /// The file that takes results. A new one at each interval bounds what one damaged length can hide.
    journal: Mutex<Option<Journal>>,
    /// The time of the work whose results were too long to keep.
    passed_over: Mutex<Duration>,
    /// The number of records that were read back.
    taken_up: AtomicUsize,
    has_warned_of_damage: AtomicBool,
    has_warned_of_writing: AtomicBool,
}

struct Journal {
    writer: Writer,
    path: PathBuf,
    since: Instant,
}

impl Store {
    fn new(folder: &Path, job: Digest, chosen_interval: Option<Duration>, options: &Options) -> Self {
        let ranks = options.crew.as_ref().map_or(1, |crew| crew.ranks);
        Self {
            folder: folder.to_owned(),
            job,
            plan: Plan {
                ranks,
                random_key: entropy::fresh_key(),
                allows_wide_primes: Level::best().ifma().is_some(),
                reckons_with_spectra: true,
                shares_second_basis: true,
                divides_liftings: true,
            },
            chosen_interval,
            options: options.clone(),
            index: HashMap::new(),
            journal: Mutex::new(None),
            passed_over: Mutex::default(),
            taken_up: AtomicUsize::new(0),
            has_warned_of_damage: AtomicBool::new(false),
            has_warned_of_writing: AtomicBool::new(false),
        }
    }

    /// Opens or starts the checkpoint of the job with this digest. It changes nothing in that of another.
    pub(crate) fn open(folder: &Path, job: Digest, options: &Options) -> Result<Self> {
        let interval = options.checkpoint_interval.map_or_else(interval_from_environment, |set| Ok(Some(set)))?;
        let mut this = Self::new(folder, job, interval, options);
        this.scan()?.iter().for_each(|unfinished| _ = fs::remove_file(unfinished));
        // Writing it again shows at once whether the folder can be written.
        match fs::create_dir_all(folder).and_then(|()| this.replace(&plan_key(), &this.plan)) {
            Err(cause) if !is_full(&cause) => return Err(this.unusable(&cause)),
            written => this.warn_unless(written),
        }
        Ok(this)
    }

    /// The checkpoint that rank 0 has opened, if this rank sees the same folder. Files have random names or are renamed
    /// into place, so ranks need no lock.
    pub(crate) fn join(address: &Address, options: &Options) -> Option<Self> {
        let interval = address.chosen_seconds.map(Duration::try_from_secs_f64).transpose().ok()?;
        let mut this = Self::new(Path::new(OsStr::from_bytes(&address.folder)), address.job, interval, options);
        this.scan().ok()?;
        (this.plan.random_key == address.random_key).then_some(this)
    }

    pub(super) fn address(&self) -> Option<Address> {
        Some(Address {
            folder: std::path::absolute(&self.folder).ok()?.into_os_string().into_vec(),
            job: self.job,
            random_key: self.plan.random_key,
            chosen_seconds: self.chosen_interval.map(|interval| interval.as_secs_f64()),
        })
    }

    /// Lists the records, and takes up the plan. It returns the files that were never finished.
    fn scan(&mut self) -> Result<Vec<PathBuf>> {
        let paths = match fs::read_dir(&self.folder).and_then(|list| list.map(|entry| Ok(entry?.path())).collect()) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => Vec::new(),
            listed => listed.map_err(|cause| self.unusable(&cause))?,
        };
        let ending_in = |extension: &'static str| {
            paths.iter().filter(move |path| path.extension().is_some_and(|own| own == extension) && path.is_file())
        };
        let mut is_damaged = false;
        let mut torn = Vec::new();
        for path in ending_in(EXTENSION) {
            let file = match File::open(path) {
                // Another rank has just dropped that state.
                Err(cause) if cause.kind() == ErrorKind::NotFound => continue,
                opened => opened.map_err(|cause| self.unusable(&cause))?,
            };
            let Some(header) = Header::read(&file) else {
                if file::is_torn_header(&file) {
                    torn.push(path)
                } else {
                    is_damaged = true
                }
                continue;
            };
            self.check(header)?;
            for (key, extent) in file::labels(&file) {
                self.index.entry(key).or_default().push((path.clone(), extent));
            }
        }
        if is_damaged {
            self.warn_of_damage();
        }
        let earlier = self.records(&plan_key()).find_map(|record| decoded::<Plan>(&record));
        self.taken_up.store(0, Relaxed);
        if let Some(plan) = earlier {
            self.plan = plan;
        }
        Ok(ending_in(PARTIAL).chain(torn).cloned().collect())
    }

    fn check(&self, header: Header) -> Result<()> {
        let folder = &self.folder;
        if header.version != VERSION {
            let version = header.version;
            return Err(Error::invalid(format!(
                "the checkpoint in {folder:?} has format {version}, and this release reads only format {VERSION}"
            )));
        }
        if header.job != self.job {
            return Err(Error::invalid(format!(
                "the checkpoint in {folder:?} is of another job, with other input or options; name another folder, or empty it"
            )));
        }
        Ok(())
    }

    fn unusable(&self, cause: &io::Error) -> Error {
        Error::invalid(format!("cannot keep a checkpoint in {:?}: {cause}", self.folder))
    }

    pub(super) fn interval(&self) -> Duration {
        self.chosen_interval.unwrap_or(CHECKPOINT_INTERVAL)
    }

    pub(super) fn has_chosen_interval(&self) -> bool {
        self.chosen_interval.is_some()
    }

    pub(crate) fn taken_up(&self) -> usize {
        self.taken_up.load(Relaxed)
    }

    /// The sound records that earlier processes left under this key.
    pub(super) fn records(&self, key: &Digest) -> impl Iterator<Item = Vec<u8>> {
        self.index.get(key).into_iter().flatten().filter_map(move |(path, extent)| {
            let record = file::read(path, &self.job, key, *extent);
            match record {
                Some(_) => _ = self.taken_up.fetch_add(1, Relaxed),
                // A state that this process has dropped is not damaged.
                None if path.exists() => self.warn_of_damage(),
                None => {}
            }
            record
        })
    }

    /// Whether writing this result would take a negligible share of the time that it took.
    pub(super) fn is_cheap(&self, value: &dyn Encode, took: Duration) -> bool {
        self.has_chosen_interval() || is_shorter(value, (took.as_secs_f64() * CHEAP_BYTES_A_SECOND) as usize)
    }

    /// Keeps a result if that is cheap. Dear ones are left to be computed again, up to one interval of work in all.
    pub(super) fn offer(&self, key: &Digest, value: &dyn Encode, took: Duration) {
        let mut passed_over = self.passed_over.lock().unwrap_or_else(PoisonError::into_inner);
        if *passed_over + took < self.interval() && !self.is_cheap(value, took) {
            *passed_over += took;
            return;
        }
        drop(passed_over);
        self.add(key, value);
    }

    /// Keeps finished work. It outlives the process at once, and the machine from the next interval on.
    pub(super) fn add(&self, key: &Digest, value: &dyn Encode) {
        let mut slot = self.journal.lock().unwrap_or_else(PoisonError::into_inner);
        let added = slot.take().map_or_else(|| self.new_journal(), Ok).and_then(|mut journal| {
            if let Err(cause) = journal.writer.append(key, value) {
                journal.writer.is_empty().then(|| fs::remove_file(&journal.path));
                return Err(cause);
            }
            if journal.since.elapsed() >= self.interval() {
                return journal.writer.sync();
            }
            *slot = Some(journal);
            Ok(())
        });
        drop(slot);
        self.warn_unless(added);
    }

    fn new_journal(&self) -> io::Result<Journal> {
        let path = self.path("done", &entropy::fresh_key(), EXTENSION);
        let writer = Writer::create(&path, self.job).inspect_err(|_| _ = fs::remove_file(&path))?;
        Ok(Journal { writer, path, since: Instant::now() })
    }

    pub(super) fn save_state(&self, key: &Digest, state: &dyn Encode) {
        self.warn_unless(self.replace(key, state));
    }

    pub(super) fn drop_state(&self, key: &Digest) {
        let _ = fs::remove_file(self.path("state", key, EXTENSION));
    }

    /// The earlier state stays until the new one is whole on the disk.
    fn replace(&self, key: &Digest, state: &dyn Encode) -> io::Result<()> {
        let partial = self.path("state", &entropy::fresh_key(), PARTIAL);
        let write = || {
            let mut writer = Writer::create(&partial, self.job)?;
            writer.append(key, state)?;
            writer.sync()?;
            fs::rename(&partial, self.path("state", key, EXTENSION))
        };
        write().inspect_err(|_| _ = fs::remove_file(&partial))
    }

    fn path(&self, kind: &str, name: &Digest, extension: &str) -> PathBuf {
        let name = blake3::Hash::from(*name).to_hex();
        self.folder.join(format!("{kind}-{}.{extension}", &name[..name.len() / 2]))
    }

    fn warn_unless(&self, written: io::Result<()>) {
        if let Err(cause) = written
            && !self.has_warned_of_writing.swap(true, Relaxed)
        {
            let folder = &self.folder;
            self.options.warn(&format!("cannot write the checkpoint in {folder:?}: {cause}; the job goes on"));
        }
    }

    fn warn_of_damage(&self) {
        if !self.has_warned_of_damage.swap(true, Relaxed) {
            let folder = &self.folder;
            self.options.warn(&format!("a part of the checkpoint in {folder:?} is damaged, and is computed again"));
        }
    }
}

fn plan_key() -> Digest {
    digest(&"plan")
}

fn is_full(cause: &io::Error) -> bool {
    matches!(cause.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge)
}

fn interval_from_environment() -> Result<Option<Duration>> {
    let Some(text) = std::env::var_os(INTERVAL_VARIABLE).filter(|text| !text.is_empty()) else { return Ok(None) };
    let seconds = text.to_str().and_then(|text| Duration::try_from_secs_f64(text.parse().ok()?).ok());
    seconds.map(Some).ok_or_else(|| Error::invalid(format!("{INTERVAL_VARIABLE} is {text:?}, not a number of seconds")))
}
