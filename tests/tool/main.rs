//! The command-line tool, driven as a user drives it.

#![cfg(feature = "cli")]

mod checkpoints;
mod commands;
// The tool has no test target of its own.
#[path = "../../src/bin/unimod/durable.rs"]
mod durable;
mod files;
mod limits;
mod long_runs;
mod peers;
mod rings;
mod sparse;

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;
use unimod::IntMatrix;
use unimod::io::Reader;

const TOOL: &str = env!("CARGO_BIN_EXE_unimod");

/// Abbott and Fieker's example, with determinant 320.
const EXAMPLE: &str = "[[3,-5,7],[1,1,-7],[1,9,5]]";

#[derive(Debug)]
struct Finished {
    status: i32,
    out: String,
    err: String,
}

impl Finished {
    /// The output of a run that succeeded without a word.
    #[track_caller]
    fn ok(self) -> String {
        assert!(self.status == 0 && self.err.is_empty(), "{self:?}");
        self.out
    }

    #[track_caller]
    fn fails(self, status: i32, cause: &str) {
        assert!(self.status == status && self.out.is_empty() && self.err.contains(cause), "{self:?}");
    }
}

/// An empty folder to run in, with the tool on the path.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn command(&self, script: &str) -> Command {
        let tools = std::path::Path::new(TOOL).parent().unwrap();
        let mut shell = Command::new("bash");
        shell.args(["-o", "pipefail", "-c", script]).current_dir(self.0.path());
        shell.env("PATH", format!("{}:{}", tools.display(), std::env::var("PATH").unwrap()));
        shell.env("OPENBLAS_NUM_THREADS", "1").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        shell
    }

    /// Runs a line of the shell on this input, which must fit a pipe's buffer.
    fn run(&self, script: &str, input: &str) -> Finished {
        let mut child = self.command(script).spawn().unwrap();
        // A command that fails early does not read it.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Finished { status: output.status.code().unwrap_or(-1), out: text(output.stdout), err: text(output.stderr) }
    }

    fn put(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn matrix(&self, name: &str) -> IntMatrix {
        Reader::new().read_dense(std::fs::File::open(self.0.path().join(name)).unwrap()).unwrap().into_value()
    }

    fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

fn run(script: &str, input: &str) -> Finished {
    Folder::new().run(script, input)
}

#[track_caller]
fn assert_answers(folder: &Folder, arguments: &str, input: &str, plain: &str, mut fields: Value) {
    assert_eq!(folder.run(&format!("unimod {arguments}"), input).ok(), plain, "{arguments}");
    let text = folder.run(&format!("unimod {arguments} --json"), input).ok();
    fields["guarantee"] = json!("certified");
    assert_eq!((serde_json::from_str::<Value>(&text).unwrap(), text.lines().count()), (fields, 1), "{arguments}");
}

fn runs(pairs: &[(&str, u32)]) -> Value {
    pairs.iter().map(|(value, multiplicity)| json!({"value": value, "multiplicity": multiplicity})).collect()
}
