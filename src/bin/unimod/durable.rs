//! Writes a file through to the disk. A long one goes there while the rest of it is made, so that little is left to wait for.

use std::fs::File;
use std::io::{self, Write};
use std::thread::{self, Builder, Scope, ScopedJoinHandle};

/// The disk is asked to take the file after this many more bytes, unless it is still busy with the last.
const BYTES_BETWEEN_SYNCS: usize = 16 << 20;

/// Once it has succeeded, all that `content` wrote is on the disk.
pub fn write(file: &File, content: impl FnOnce(&mut dyn Write) -> unimod::Result<()>) -> unimod::Result<()> {
    thread::scope(|scope| {
        let mut out = Syncing { file, scope, unsynced: 0, sync: None };
        content(&mut out)?;
        out.finish_sync()?;
        Ok(file.sync_all()?)
    })
}

struct Syncing<'scope, 'env> {
    file: &'env File,
    scope: &'scope Scope<'scope, 'env>,
    unsynced: usize,
    /// A thread that only waits for the disk.
    sync: Option<ScopedJoinHandle<'scope, io::Result<()>>>,
}

impl Syncing<'_, '_> {
    /// The system reports a failed write to one sync alone, so none of their results may be dropped.
    fn finish_sync(&mut self) -> io::Result<()> {
        self.sync.take().map_or(Ok(()), |sync| sync.join().unwrap_or_else(|_| Err(io::ErrorKind::Other.into())))
    }
}

impl Write for Syncing<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut file = self.file;
        if self.unsynced >= BYTES_BETWEEN_SYNCS && self.sync.as_ref().is_none_or(ScopedJoinHandle::is_finished) {
            self.finish_sync()?;
            // If no thread can be had, the last sync does it all.
            self.sync = Builder::new().spawn_scoped(self.scope, move || file.sync_data()).ok();
            self.unsynced = 0;
        }
        file.write(bytes).inspect(|count| self.unsynced += count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sync_that_fails_in_the_background_fails_a_later_write() {
        // It takes any bytes, and no sync.
        let file = File::options().write(true).open("/dev/null").unwrap();
        let (block, mut is_whole) = (vec![0; BYTES_BETWEEN_SYNCS], false);
        let written = write(&file, |out| {
            for _ in 0..100_000 {
                out.write_all(&block)?;
                thread::sleep(std::time::Duration::from_micros(100));
            }
            is_whole = true;
            Ok(())
        });
        assert!(written.is_err() && !is_whole);
    }
}
