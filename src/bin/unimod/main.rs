//! The command-line tool. It reads, calls the library and prints: there is no mathematics here.

#![forbid(unsafe_code)]

mod answer;
mod cli;
mod commands;
mod durable;
mod failure;
mod job;
mod options;
mod output;
mod ranks;
mod startup;
mod terminal;

use clap::Parser;

fn main() {
    startup::restart_if_capped();
    let cli::Cli { command, common } = match cli::Cli::try_parse() {
        Ok(parsed) => parsed,
        Err(_) if ranks::another_speaks() => return,
        Err(usage) => usage.exit(),
    };
    let run = |options: &unimod::Options| commands::run(&command, &common, options);
    if let Err(failure) = if common.mpi { ranks::share(&common.options(), run) } else { run(&common.options()) } {
        terminal::clear();
        if !failure.message.is_empty() {
            terminal::say(&format!("unimod: {}", failure.message));
        }
        std::process::exit(failure.status);
    }
}
