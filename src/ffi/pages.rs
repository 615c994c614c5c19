//! Huge pages for large buffers. Touching fresh memory in 4 KB pages takes about as long as a tenth of a determinant.

use std::ptr::with_exposed_provenance_mut;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

const HUGE_PAGE: usize = 2 << 20;

/// Asks the kernel to back the buffer with huge pages where it can. It is only advice, and may be ignored.
#[inline]
pub(crate) fn prefer_huge_pages<T>(mut buffer: Vec<T>) -> Vec<T> {
    let (start, bytes) = (buffer.as_mut_ptr().cast::<u8>(), buffer.capacity() * size_of::<T>());
    if cfg!(target_os = "linux") && bytes >= 2 * HUGE_PAGE {
        // Advice on a part of a mapping would split it, and the buffer could then grow only by a copy.
        let before = start.addr() % page_size();
        #[cfg(target_os = "linux")]
        // SAFETY: each page of the range holds a part of the buffer, and this advice changes no contents.
        unsafe {
            libc::madvise(start.wrapping_sub(before).cast(), before + bytes, libc::MADV_HUGEPAGE);
        }
    }
    buffer
}

/// As [`prefer_huge_pages`], and has this many threads ask for all its pages now. A virtual machine can take several times as
/// long over a fresh page as the caller takes to fill it.
///
/// The threads are plain ones, since a pool's thread that waited here could take up a job that needs a lock of the caller's.
pub(crate) fn with_pages<T>(buffer: Vec<T>, threads: usize) -> Vec<T> {
    let mut buffer = prefer_huge_pages(buffer);
    let start = buffer.as_mut_ptr().expose_provenance();
    let blocks = start.div_ceil(HUGE_PAGE)..(start + buffer.capacity() * size_of::<T>()) / HUGE_PAGE;
    let next = AtomicUsize::new(blocks.start);
    let populate = || {
        while let Some(block) = Some(next.fetch_add(1, Relaxed)).filter(|block| blocks.contains(block)) {
            #[cfg(target_os = "linux")]
            // SAFETY: the block lies within the buffer, and this advice changes no contents.
            unsafe {
                libc::madvise(with_exposed_provenance_mut(block * HUGE_PAGE), HUGE_PAGE, libc::MADV_POPULATE_WRITE);
            }
        }
    };
    thread::scope(|scope| {
        (1..threads).for_each(|_| _ = thread::Builder::new().spawn_scoped(scope, populate));
        populate();
    });
    buffer
}

fn page_size() -> usize {
    // SAFETY: it only reads a constant of the system.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}
