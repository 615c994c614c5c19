//! Each command: which call of the library it makes, and what it answers.

use clap::CommandFactory;
use unimod::io::Format;

use crate::answer::Answer;
use crate::cli::{Cli, Command};
use crate::failure::{Failure, Result};
use crate::job::{Job, kept};
use crate::options::Common;
use crate::output;

pub fn run(command: &Command, common: &Common) -> Result<()> {
    let job = &mut Job::new(common)?;
    match command {
        Command::Generate { family, arguments } => {
            job.no_method()?;
            job.check_format(true, false)?;
            // Rows would spell out every zero of a sparse family.
            if job.output.is_standard() {
                job.output.format.get_or_insert(Format::MatrixMarket);
            }
            job.finish(&Answer::Matrix(kept(unimod::families::generate(family, arguments, &job.options)?)), &[])
        }
        Command::Convert(input) => {
            job.no_method()?;
            job.check_format(true, false)?;
            job.finish(&Answer::Matrix(job.read(&input.a)?), &[])
        }
        Command::Completions { shell } => {
            let mut text = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "unimod", &mut text);
            output::commit(job.output.write(|out| Ok(out.write_all(&text)?)))
        }
        Command::Man { command } => manual(job, command.as_deref()),
    }
}

fn manual(job: &Job<'_>, name: Option<&str>) -> Result<()> {
    let mut tool = Cli::command().disable_help_subcommand(true);
    tool.build();
    let page = name.map_or(Some(&tool), |name| tool.find_subcommand(name));
    let page = page.ok_or_else(|| Failure::usage(format!("no command is named {:?}", name.unwrap_or_default())))?;
    output::commit(job.output.write(|out| Ok(clap_mangen::Man::new(page.clone()).render(out)?)))
}
