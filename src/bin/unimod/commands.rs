//! Each command: which call of the library it makes, and what it answers.

use std::path::Path;

use clap::CommandFactory;
use unimod::io::{Format, Matrix};
use unimod::{Error, IntMatrix, Options, Transforms};

use crate::answer::Answer;
use crate::cli::{Cli, Command, Hermite, Modular, Reduction, Smith, System};
use crate::failure::{Failure, Result};
use crate::job::{Job, Kind, is_standard_input, kept};
use crate::options::Common;
use crate::output;

/// Evaluates the same expression on a matrix in either storage.
macro_rules! in_its_storage {
    ($job:ident, $matrix:expr, |$a:ident| $expression:expr) => {
        match $matrix {
            Matrix::Sparse($a) => $expression,
            other => {
                let $a = $job.densified(other)?;
                $expression
            }
        }
    };
}

pub fn run(command: &Command, common: &Common) -> Result<()> {
    let job = &mut Job::new(common)?;
    job.check_format(command.kind(), command.has_transforms())?;
    let answer = match command {
        Command::Det(input) => det(job, &input.a),
        Command::IsUnimodular(input) => is_unimodular(job, &input.a),
        Command::Solve(system) => solve(job, system),
        Command::Inverse(input) => inverse(job, &input.a),
        Command::Hnf(arguments) => hnf(job, arguments),
        Command::Kernel { input, left, reduction } => kernel(job, &input.a, *left, reduction),
        Command::Saturate(input) => saturate(job, &input.a),
        Command::Snf(arguments) => snf(job, arguments),
        Command::Rank(arguments) => rank(job, arguments),
        Command::Charpoly(arguments) => charpoly(job, arguments),
        Command::Minpoly(arguments) => minpoly(job, arguments),
        Command::Signature(input) => signature(job, &input.a),
        Command::Homology { facets } => homology(job, facets),
        Command::Generate { family, arguments } => generate(job, family, arguments),
        Command::Convert(input) => job.no_method().and_then(|()| job.read(&input.a)).map(Answer::Matrix),
        Command::Completions { shell } => {
            let mut text = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "unimod", &mut text);
            return output::commit(job.output.write(|out| Ok(out.write_all(&text)?)));
        }
        Command::Man { command } => return manual(job, command.as_deref()),
    };
    job.finish(&answer?)
}

impl Command {
    fn kind(&self) -> Kind {
        match self {
            Self::Solve(System { integer: false, .. }) | Self::Inverse(_) => Kind::Fractions,
            Self::Solve(_) | Self::Hnf(_) | Self::Kernel { .. } | Self::Saturate(_) => Kind::Integers,
            Self::Generate { .. } | Self::Convert(_) => Kind::Integers,
            _ => Kind::Text,
        }
    }

    fn has_transforms(&self) -> bool {
        match self {
            Self::Hnf(Hermite { transform, .. }) => transform.is_some(),
            Self::Snf(Smith { left, right, .. }) => left.is_some() || right.is_some(),
            _ => false,
        }
    }
}

impl Reduction {
    fn transforms(&self) -> Transforms {
        if self.no_reduce { Transforms::Unreduced } else { Transforms::Reduced }
    }

    /// For a basis or a solution, which the library reduces unless that is too costly or it is told not to.
    fn apply(&self, job: &mut Job<'_>) {
        if self.no_reduce {
            job.set(Options::transforms, Transforms::Unreduced);
        }
    }
}

fn det(job: &mut Job<'_>, a: &Path) -> Result<Answer> {
    job.method(Options::det_method)?;
    let outcome = in_its_storage!(job, job.read(a)?, |a| a.det_with(&job.options)?);
    Ok(Answer::integer("determinant", job.accept(outcome)))
}

fn is_unimodular(job: &mut Job<'_>, a: &Path) -> Result<Answer> {
    job.method(Options::det_method)?;
    let outcome = job.read_dense(a)?.is_unimodular_with(&job.options)?;
    Ok(Answer::value("unimodular", job.accept(outcome)))
}

fn solve(job: &mut Job<'_>, system: &System) -> Result<Answer> {
    job.method(Options::solve_method)?;
    system.reduction.apply(job);
    if is_standard_input(&system.a) && is_standard_input(&system.b) {
        return Err(Failure::usage("only one of A and B can come from standard input"));
    }
    let (a, b) = (job.read(&system.a)?, job.read_dense(&system.b)?);
    let unknowns = a.shape().1;
    let rows = system.rows.as_ref().map(|rows| rows.iter().map(|row| row.get() - 1).collect::<Vec<_>>());
    if let Some(row) = rows.iter().flatten().find(|&&row| row >= unknowns) {
        return Err(Failure::usage(format!("--rows {} is out of range: the solution has {unknowns} rows", row + 1)));
    }
    if system.integer {
        let outcome = job.densified(a)?.solve_integer_with(b, &job.options)?;
        let x =
            job.accept(outcome).as_ref().ok_or_else(|| Failure::no_solution("the system has no integer solution"))?;
        let Some(rows) = rows else { return Ok(Answer::IntegerSolution(x)) };
        return Ok(Answer::IntegerSolution(kept(IntMatrix::from_fn(rows.len(), x.cols(), |i, j| &x[(rows[i], j)])?)));
    }
    let unique = match &rows {
        Some(rows) => in_its_storage!(job, a, |a| a.solve_rows_with(b, rows, &job.options)),
        None => in_its_storage!(job, a, |a| a.solve_with(b, &job.options)),
    };
    if !matches!(unique, Err(Error::NotSquare { .. } | Error::Singular { .. })) {
        return Ok(Answer::Fractions(job.accept(unique?)));
    }
    let outcome = job.densified(a)?.solve_rational_with(b, &job.options)?;
    let x = job.accept(outcome).as_ref().ok_or_else(|| Failure::no_solution("the system has no solution"))?;
    Ok(Answer::Fractions(rows.and_then(|rows| x.select_rows(&rows)).map_or(x, kept)))
}

fn inverse(job: &mut Job<'_>, a: &Path) -> Result<Answer> {
    job.method(Options::solve_method)?;
    let outcome = job.read_dense(a)?.inverse_with(&job.options)?;
    Ok(Answer::Fractions(job.accept(outcome)))
}

fn hnf(job: &mut Job<'_>, Hermite { input, columns, transform, reduction }: &Hermite) -> Result<Answer> {
    job.method(Options::hermite_method)?;
    job.set(Options::column_style, *columns);
    let output = job.other_output(transform.as_deref())?;
    if output.is_some() {
        job.set(Options::transforms, reduction.transforms());
    }
    let outcome = job.read_dense(&input.a)?.hermite_form_with(&job.options)?;
    let form = job.accept(outcome);
    job.attach(output, form.transform())?;
    Ok(Answer::Rows("hermite", form.matrix()))
}

fn kernel(job: &mut Job<'_>, a: &Path, left: bool, reduction: &Reduction) -> Result<Answer> {
    job.method(Options::hermite_method)?;
    reduction.apply(job);
    let kernel = if left { IntMatrix::left_kernel_with } else { IntMatrix::kernel_with };
    let outcome = kernel(job.read_dense(a)?, &job.options)?;
    Ok(Answer::Rows("basis", job.accept(outcome)))
}

fn saturate(job: &mut Job<'_>, a: &Path) -> Result<Answer> {
    job.method(Options::hermite_method)?;
    let outcome = job.read_dense(a)?.saturate_with(&job.options)?;
    Ok(Answer::Rows("basis", job.accept(outcome)))
}

fn snf(job: &mut Job<'_>, Smith { input, left, right, prime, reduction }: &Smith) -> Result<Answer> {
    job.method(Options::smith_method)?;
    let (left, right) = (job.other_output(left.as_deref())?, job.other_output(right.as_deref())?);
    left.iter().zip(&right).try_for_each(|(left, right)| left.check_distinct(right))?;
    if left.is_some() || right.is_some() {
        job.set(Options::transforms, reduction.transforms());
    }
    let a = job.read(&input.a)?;
    let outcome = match prime {
        Some(prime) => in_its_storage!(job, a, |a| a.local_smith_form_with(prime, &job.options)?),
        None => in_its_storage!(job, a, |a| a.smith_form_with(&job.options)?),
    };
    let form = job.accept(outcome);
    job.attach(left, form.left())?;
    job.attach(right, form.right())?;
    Ok(Answer::smith(form, prime.as_ref()))
}

fn rank(job: &mut Job<'_>, Modular { input, prime }: &Modular) -> Result<Answer> {
    job.method(Options::rank_method)?;
    let a = job.read(&input.a)?;
    let outcome = match prime {
        Some(prime) => in_its_storage!(job, a, |a| a.rank_mod_with(prime, &job.options)?),
        None => in_its_storage!(job, a, |a| a.rank_with(&job.options)?),
    };
    Ok(Answer::value("rank", job.accept(outcome)))
}

fn charpoly(job: &mut Job<'_>, Modular { input, prime }: &Modular) -> Result<Answer> {
    job.method(Options::polynomial_method)?;
    let outcome = in_its_storage!(job, job.read(&input.a)?, |a| match prime {
        Some(prime) => a.charpoly_mod_with(prime, &job.options)?,
        None => a.charpoly_with(&job.options)?,
    });
    Ok(Answer::polynomial(job.accept(outcome)))
}

fn minpoly(job: &mut Job<'_>, Modular { input, prime }: &Modular) -> Result<Answer> {
    job.method(Options::polynomial_method)?;
    let outcome = in_its_storage!(job, job.read(&input.a)?, |a| match prime {
        Some(prime) => a.minpoly_mod_with(prime, &job.options)?,
        None => a.minpoly_with(&job.options)?,
    });
    Ok(Answer::polynomial(job.accept(outcome)))
}

fn signature(job: &mut Job<'_>, a: &Path) -> Result<Answer> {
    job.method(Options::polynomial_method)?;
    let outcome = in_its_storage!(job, job.read(a)?, |a| a.signature_with(&job.options)?);
    Ok(Answer::signature(job.accept(outcome)))
}

fn homology(job: &mut Job<'_>, facets: &Path) -> Result<Answer> {
    job.method(Options::smith_method)?;
    let outcome = unimod::homology_with(job.read_by(facets, |reader, input| reader.read_facets(input))?, &job.options)?;
    Ok(Answer::homology(job.accept(outcome)))
}

fn generate(job: &mut Job<'_>, family: &str, arguments: &[u64]) -> Result<Answer> {
    job.no_method()?;
    // Rows would spell out every zero of a sparse family.
    if job.output.is_standard() {
        job.output.format.get_or_insert(Format::MatrixMarket);
    }
    Ok(Answer::Matrix(kept(unimod::families::generate(family, arguments, &job.options)?)))
}

fn manual(job: &Job<'_>, name: Option<&str>) -> Result<()> {
    let mut tool = Cli::command().disable_help_subcommand(true);
    tool.build();
    let page = name.map_or(Some(&tool), |name| tool.find_subcommand(name));
    let page = page.ok_or_else(|| Failure::usage(format!("no command is named {:?}", name.unwrap_or_default())))?;
    output::commit(job.output.write(|out| Ok(clap_mangen::Man::new(page.clone()).render(out)?)))
}
