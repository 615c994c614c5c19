//! Sharing work between threads.

use std::time::Duration;

/// A loop is cut into up to this many pieces for each thread, so that a core which is slowed by its neighbours takes fewer.
pub(crate) const PIECES_A_THREAD: usize = 8;

/// How long an idle thread looks for work before it may sleep. It outlasts the serial parts of a lifting's step.
pub(crate) const VIGIL: Duration = Duration::from_millis(1);

/// A tile of a product packs its own factors, which is negligible from this length on.
pub(crate) const LEAST_TILE: f64 = 2e6;

/// The most digits by which a lifting runs ahead of the lattice that takes them in.
pub(crate) const LEAD_STEPS: usize = 256;

/// Finding pages for this many bytes takes ten times as long as starting a thread.
pub(crate) const PAGED_BYTES_A_THREAD: usize = 8 << 20;

/// The most rows that a sweep shares out at a time.
pub(crate) const SWEPT_TOGETHER: usize = 32;
