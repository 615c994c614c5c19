//! The commands and their help.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use unimod::Integer;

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

#[derive(Args)]
pub struct Reduction {
    /// Skip the lattice reduction that makes entries small where there is a choice
    #[arg(long)]
    pub no_reduce: bool,
}

#[derive(Args)]
pub struct System {
    /// The matrix, of any shape; - is standard input
    #[arg(value_name = "A")]
    pub a: PathBuf,
    /// The right-hand sides, a column each
    #[arg(value_name = "B", default_value = "-")]
    pub b: PathBuf,
    /// Find a solution in integers
    #[arg(long)]
    pub integer: bool,
    /// Keep only these rows of the solution, counted from 1
    #[arg(long, value_name = "I,J...", value_delimiter = ',')]
    pub rows: Option<Vec<NonZeroUsize>>,
    #[command(flatten)]
    pub reduction: Reduction,
}

#[derive(Args)]
pub struct Hermite {
    #[command(flatten)]
    pub input: Input,
    /// Give the column-style form H = A U
    #[arg(long)]
    pub columns: bool,
    /// Write the unimodular U to this file
    #[arg(long, value_name = "FILE")]
    pub transform: Option<PathBuf>,
    #[command(flatten)]
    pub reduction: Reduction,
}

#[derive(Args)]
pub struct Smith {
    #[command(flatten)]
    pub input: Input,
    /// Write the unimodular U to this file
    #[arg(long, value_name = "FILE")]
    pub left: Option<PathBuf>,
    /// Write the unimodular V to this file
    #[arg(long, value_name = "FILE")]
    pub right: Option<PathBuf>,
    /// Give the local form: only the power of this prime in each factor
    #[arg(long, value_name = "P", conflicts_with_all = ["left", "right"])]
    pub prime: Option<Integer>,
    #[command(flatten)]
    pub reduction: Reduction,
}

#[derive(Args)]
pub struct Modular {
    #[command(flatten)]
    pub input: Input,
    /// Work modulo this prime
    #[arg(long, value_name = "P")]
    pub prime: Option<Integer>,
}

#[derive(Subcommand)]
pub enum Command {
    /// The determinant
    #[command(after_help = example("unimod det a.mtx --explain"))]
    Det(Input),
    /// Whether the determinant is 1 or -1
    #[command(after_help = example("echo '[2, 3; 1, 2]' | unimod is-unimodular"))]
    IsUnimodular(Input),
    /// A solution X of A X = B, in fractions or in integers
    #[command(after_help = example("unimod solve a.mtx b.mtx --rows 1,2"))]
    Solve(System),
    /// The inverse, in fractions
    #[command(after_help = example("echo '[2, 1; 0, 3]' | unimod inverse"))]
    Inverse(Input),
    /// The Hermite form H = U A
    #[command(after_help = example("unimod hnf a.mtx --transform u.mtx -o h.mtx"))]
    Hnf(Hermite),
    /// A basis of the integer vectors x with A x = 0, as rows
    #[command(after_help = example("echo '[6, 10, 15]' | unimod kernel"))]
    Kernel {
        #[command(flatten)]
        input: Input,
        /// Give the vectors y with y A = 0
        #[arg(long)]
        left: bool,
        #[command(flatten)]
        reduction: Reduction,
    },
    /// A basis of the integer vectors in the rational span of the rows
    #[command(after_help = example("echo '[2, 4, 6]' | unimod saturate"))]
    Saturate(Input),
    /// The Smith form S = U A V, and the cokernel as a group
    #[command(after_help = example("unimod snf a.mtx --left u.mtx --right v.mtx"))]
    Snf(Smith),
    /// The rank
    #[command(after_help = example("unimod rank a.mtx --prime 3"))]
    Rank(Modular),
    /// The characteristic polynomial
    #[command(after_help = example("echo '[2, 1; 1, 3]' | unimod charpoly"))]
    Charpoly(Modular),
    /// The minimal polynomial
    #[command(after_help = example("unimod generate hypercube 6 | unimod minpoly"))]
    Minpoly(Modular),
    /// The numbers of positive, negative and zero eigenvalues of a symmetric matrix
    #[command(after_help = example("echo '[0, 1; 1, 0]' | unimod signature"))]
    Signature(Input),
    /// The homology groups of a simplicial complex
    #[command(after_help = example("echo '[[1,2],[2,3],[1,3]]' | unimod homology"))]
    Homology {
        /// Its facets, as a bracketed list of lists of vertices or a facet a line; - is standard input
        #[arg(default_value = "-")]
        facets: PathBuf,
    },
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
