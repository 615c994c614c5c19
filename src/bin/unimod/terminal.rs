//! Standard error: messages, and the progress bar that shares it with them.

use std::io::{IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use unimod::{Options, Progress};

/// A run shorter than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);
const REDRAW: Duration = Duration::from_millis(100);
const TICKS: u64 = 1000;

struct Status {
    latest: Option<Progress>,
    bar: Option<ProgressBar>,
}

static STATUS: Mutex<Status> = Mutex::new(Status { latest: None, bar: None });

fn status() -> MutexGuard<'static, Status> {
    STATUS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes computations under these options show a bar, if standard error is a terminal.
pub fn with_progress(options: Options) -> Options {
    if !std::io::stderr().is_terminal() {
        return options;
    }
    // The bar is a courtesy: if no thread can be had for it, the work goes on without.
    let start = Instant::now();
    let _ = std::thread::Builder::new().spawn(move || {
        std::thread::sleep(PATIENCE);
        loop {
            draw(start);
            std::thread::sleep(REDRAW);
        }
    });
    options.progress(|progress| status().latest = Some(progress))
}

fn draw(start: Instant) {
    let mut status = status();
    let Some(progress) = status.latest else { return };
    let bar = status.bar.get_or_insert_with(|| ProgressBar::new(TICKS).with_elapsed(start.elapsed()));
    let template = match progress.fraction() {
        Some(_) => "{spinner} {elapsed_precise} [{bar:24}] {percent:>3}% {wide_msg}",
        None => "{spinner} {elapsed_precise} {wide_msg}",
    };
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style.progress_chars("=> "));
    }
    bar.set_position((progress.fraction().unwrap_or(0.0) * TICKS as f64) as u64);
    bar.set_message(progress.phase().to_owned());
}

/// Takes the bar off the screen until there is more progress.
pub fn clear() {
    let mut status = status();
    status.latest = None;
    if let Some(bar) = status.bar.take() {
        bar.finish_and_clear();
    }
}

/// Writes a line. A closed standard error is no reason to stop.
pub fn say(line: &str) {
    clear();
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}
