//! FLINT caches big integers per thread, and leaks the cache unless the thread releases it as it ends.

struct Release;

impl Drop for Release {
    fn drop(&mut self) {
        // SAFETY: this frees only the calling thread's caches. Live integers stay valid, and FLINT
        // rebuilds the caches if the thread uses it again.
        unsafe { flint3_sys::flint_cleanup() }
    }
}

thread_local! {
    static AT_EXIT: Release = const { Release };
}

/// Runs a call into FLINT that may touch the thread's caches, and sees that they get released.
#[inline]
pub(super) fn with_flint<T>(call: impl FnOnce() -> T) -> T {
    // In the destructor of a later thread-local, ours has already run: release at once.
    let _now = AT_EXIT.try_with(|_| ()).is_err().then(|| Release);
    call()
}
