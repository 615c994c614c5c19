//! Why the tool stops, and with which exit status.

use std::fmt::Display;
use std::io::ErrorKind;
use std::path::Path;

use unimod::Error;

const FAILED: i32 = 1;
const BAD_INPUT: i32 = 2;
const NO_SOLUTION: i32 = 3;
/// What a shell reports for a process that SIGINT or SIGPIPE ended.
pub const INTERRUPTED: i32 = 130;
const CLOSED_PIPE: i32 = 141;

pub type Result<T> = std::result::Result<T, Failure>;

pub struct Failure {
    pub status: i32,
    pub message: String,
}

impl Failure {
    pub fn usage(message: impl Display) -> Self {
        Self { status: BAD_INPUT, message: message.to_string() }
    }

    pub fn no_solution(message: impl Display) -> Self {
        Self { status: NO_SOLUTION, message: message.to_string() }
    }

    /// The same failure, said of a file.
    pub fn about(self, name: &str) -> Self {
        if self.message.is_empty() { self } else { Self { message: format!("{name}: {}", self.message), ..self } }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match &error {
            Error::Io(cause) if cause.kind() == ErrorKind::BrokenPipe => {
                return Self { status: CLOSED_PIPE, message: String::new() };
            }
            Error::Io(_) | Error::Environment(_) | Error::Internal(_) => FAILED,
            Error::Singular { .. } => NO_SOLUTION,
            Error::Cancelled => INTERRUPTED,
            _ => BAD_INPUT,
        };
        Self { status, message: error.to_string() }
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Error::from(error).into()
    }
}

/// A path for a message, with nothing that a terminal would act on.
pub fn shown(path: &Path) -> String {
    let escape = |c: char| if "'\"\\".contains(c) { c.to_string() } else { c.escape_debug().to_string() };
    path.to_string_lossy().chars().map(escape).collect()
}
