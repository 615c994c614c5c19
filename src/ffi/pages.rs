//! Huge pages for large buffers. Touching fresh memory in 4 KB pages takes about as long as a tenth of a determinant.

const HUGE_PAGE: usize = 2 << 20;

/// Asks the kernel to back the buffer with huge pages where it can. It is only advice, and may be ignored.
#[inline]
pub(crate) fn prefer_huge_pages<T>(mut buffer: Vec<T>) -> Vec<T> {
    let (start, bytes) = (buffer.as_mut_ptr().cast::<u8>(), buffer.capacity() * size_of::<T>());
    if cfg!(target_os = "linux") && bytes >= 2 * HUGE_PAGE {
        let skip = start.align_offset(HUGE_PAGE);
        #[cfg(target_os = "linux")]
        // SAFETY: the range lies within the buffer's allocation, and this advice changes no contents.
        unsafe {
            libc::madvise(start.add(skip).cast(), (bytes - skip) / HUGE_PAGE * HUGE_PAGE, libc::MADV_HUGEPAGE);
        }
    }
    buffer
}
