//! Where results go. A file appears whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::{NamedTempFile, TempPath};
use unimod::io::Format;

use crate::failure::{Failure, INTERRUPTED, Result, shown};
use crate::{durable, terminal};

/// Each temporary file, and the path that it will take once all are written.
static PENDING: Mutex<Vec<(TempPath, PathBuf)>> = Mutex::new(Vec::new());

fn pending() -> MutexGuard<'static, Vec<(TempPath, PathBuf)>> {
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes Ctrl-C end the process at once, leaving no bar and no part of a file.
pub fn clean_up_on_interrupt() {
    // This fails if the signals are being ignored, as under nohup, and they then stay so.
    let _ = ctrlc::try_set_handler(|| {
        let mut pending = pending();
        pending.clear();
        terminal::clear();
        std::process::exit(INTERRUPTED);
    });
}

/// Gives the files that were written their names, or removes them if anything failed.
pub fn commit(written: Result<()>) -> Result<()> {
    let mut pending = pending();
    let files = std::mem::take(&mut *pending);
    written?;
    files.into_iter().try_for_each(|(temporary, path)| {
        temporary.persist(&path).map_err(|error| Failure::from(error.error).about(&shown(&path)))
    })
}

#[derive(PartialEq)]
enum Place {
    StandardOutput,
    /// A device or a pipe, which cannot be replaced.
    Stream(PathBuf),
    File(PathBuf),
}

pub struct Output {
    place: Place,
    name: String,
    gzipped: bool,
    /// From `--to`, or else from the extension.
    pub format: Option<Format>,
}

impl Output {
    /// Checks now that the path can be written, so that no work is lost to it later.
    pub fn new(path: Option<&Path>, to: Option<Format>) -> Result<Self> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
            return Ok(Self {
                place: Place::StandardOutput,
                name: "standard output".into(),
                gzipped: false,
                format: to,
            });
        };
        let extension = |path: &Path| path.extension().map(|text| text.to_string_lossy().to_lowercase());
        let gzipped = extension(path).is_some_and(|text| text == "gz");
        let named = if gzipped { extension(&path.with_extension("")) } else { extension(path) };
        let format = named.filter(|text| ["mtx", "sms", "csv", "json", "tex"].contains(&text.as_str()));
        let name = shown(path);
        let place = locate(path).map_err(|error| Failure::usage(format!("cannot write {name}: {error}")))?;
        Ok(Self { place, name, gzipped, format: to.or(format.and_then(|text| text.parse().ok())) })
    }

    pub fn check_distinct(&self, other: &Self) -> Result<()> {
        if self.place == other.place && !matches!(self.place, Place::Stream(_)) {
            return Err(Failure::usage(format!("two results would go to {}", self.name)));
        }
        Ok(())
    }

    pub fn is_standard(&self) -> bool {
        self.place == Place::StandardOutput
    }

    pub fn is_terminal(&self) -> bool {
        self.is_standard() && io::stdout().is_terminal()
    }

    /// Writes the content. A file takes its name only at [`commit`].
    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> unimod::Result<()>) -> Result<()> {
        let packed = |out: &mut dyn Write| {
            if !self.gzipped {
                return content(out);
            }
            let mut encoder = GzEncoder::new(out, Compression::default());
            content(&mut encoder)?;
            Ok(encoder.finish().map(drop)?)
        };
        let attempt = || match self.place {
            Place::File(_) => durable::write(&self.open()?, packed),
            _ => packed(&mut self.open()?),
        };
        attempt().map_err(|error| Failure::from(error).about(&self.name))
    }

    fn open(&self) -> io::Result<File> {
        match &self.place {
            // The standard library's own handle would search all that we write for line breaks.
            Place::StandardOutput => Ok(io::stdout().as_fd().try_clone_to_owned()?.into()),
            Place::Stream(path) => OpenOptions::new().append(true).open(path),
            Place::File(path) => {
                let mut pending = pending();
                let (file, temporary) = temporary_beside(path)?.into_parts();
                pending.push((temporary, path.clone()));
                if let Ok(old) = fs::metadata(path) {
                    file.set_permissions(old.permissions())?;
                }
                Ok(file)
            }
        }
    }
}

fn locate(path: &Path) -> io::Result<Place> {
    let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|name| path.starts_with(name));
    let target = match fs::metadata(path) {
        Ok(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Ok(found) if is_descriptor || !found.is_file() => return Ok(Place::Stream(path.into())),
        // Renaming would replace a file that may not be written, and a link in place of what it points to.
        Ok(_) => OpenOptions::new().write(true).open(path).and_then(|_| fs::canonicalize(path))?,
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            if let Ok(link) = fs::read_link(path) {
                return locate(&folder_of(path).join(link));
            }
            let name = path.file_name().filter(|_| !path.as_os_str().as_encoded_bytes().ends_with(b"/"));
            fs::canonicalize(folder_of(path))?.join(name.ok_or(error)?)
        }
        Err(error) => return Err(error),
    };
    temporary_beside(&target)?;
    Ok(Place::File(target))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let ordinary = fs::Permissions::from_mode(0o666);
    let made = tempfile::Builder::new().prefix(".unimod-").permissions(ordinary).tempfile_in(folder_of(path));
    // Its own message would name the temporary file, which means nothing to the user.
    made.map_err(|error| error.kind().into())
}
