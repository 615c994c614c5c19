//! The commands and their help.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::options::Common;

const ABOUT_THE_TOOL: &str = "\
Input is Matrix Market, SMS, a table, CSV, JSON, or a matrix as Sage, GAP, PARI, Magma, Mathematica, Maple,
FLINT or LinBox writes it, gzipped or not. The format is detected from the content.

Exit status: 0 done, 1 failed to write, 2 bad usage or input, 3 no solution exists.

Example:
  echo '[[3,-5,7],[1,1,-7],[1,9,5]]' | unimod det";

/// Exact linear algebra over the integers. Results are proved unless --monte-carlo is given.
#[derive(Parser)]
#[command(name = "unimod", version, after_help = ABOUT_THE_TOOL)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Input {
    /// The matrix; - is standard input
    #[arg(value_name = "A", default_value = "-")]
    pub a: PathBuf,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a benchmark matrix
    #[command(after_help = families() + &example("unimod generate random 1000 1000 8 -o a.mtx"))]
    Generate {
        /// One of the families below
        family: String,
        /// Its arguments
        #[arg(value_name = "ARG")]
        arguments: Vec<u64>,
    },
    /// Write a matrix in another format
    #[command(after_help = example("unimod convert sheet.csv --to pari"))]
    Convert(Input),
    /// Print completions for a shell
    #[command(after_help = example("unimod completions bash > ~/.local/share/bash-completion/completions/unimod"))]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = example("unimod man | man -l -"))]
    Man {
        /// Print this command's page instead
        command: Option<String>,
    },
}

fn example(line: &str) -> String {
    format!("Example:\n  {line}")
}

fn families() -> String {
    let line = |[name, arguments, about]: [&str; 3]| format!("  {:32}{about}\n", format!("{name} {arguments}"));
    format!("Families:\n{}\n", unimod::families::FAMILIES.map(line).concat())
}
