//! What every command does around its computation: read, report and write.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::str::FromStr;
use std::time::Instant;

use unimod::io::{Format, Matrix, Parsed, Reader, Writer};
use unimod::{Error, Guarantee, IntMatrix, Options, Outcome};

use crate::answer::Answer;
use crate::failure::{Failure, Result, shown};
use crate::options::Common;
use crate::output::{self, Output};
use crate::terminal;

pub struct Job<'a> {
    common: &'a Common,
    pub options: Options,
    pub output: Output,
    guarantee: Guarantee,
    transforms: Vec<(Output, &'static IntMatrix)>,
}

/// What a command's answer is.
pub enum Kind {
    Text,
    Integers,
    Fractions,
}

/// Keeps a value until the process ends: freeing a million long entries one by one would only cost time.
pub fn kept<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl<'a> Job<'a> {
    pub fn new(common: &'a Common) -> Result<Self> {
        output::clean_up_on_interrupt();
        let output = Output::new(common.output.as_deref(), common.to)?;
        let options = if common.quiet { common.options() } else { terminal::with_progress(common.options()) };
        Ok(Self { common, options, output, guarantee: Guarantee::Certified, transforms: Vec::new() })
    }

    /// Takes `--method` as one of the methods that `set` takes.
    pub fn method<M: FromStr<Err = Error>>(&mut self, set: fn(Options, M) -> Options) -> Result<()> {
        self.set(set, self.common.method.parse()?);
        Ok(())
    }

    pub fn no_method(&self) -> Result<()> {
        if self.common.method == "auto" { Ok(()) } else { Err(Failure::usage("this command takes no --method")) }
    }

    pub fn set<T>(&mut self, set: fn(Options, T) -> Options, value: T) {
        self.options = set(self.options.clone(), value);
    }

    /// Refuses a format that the answer could not take, before any work is done. `--to` may be meant for
    /// transforms alone.
    pub fn check_format(&self, kind: Kind, has_transforms: bool) -> Result<()> {
        let Some(format) = self.output.format.filter(|&format| format != Format::Json) else { return Ok(()) };
        let is_binding = self.common.to.is_some() && !has_transforms;
        let cause = match kind {
            _ if self.common.json && is_binding => "--json is given",
            Kind::Text if is_binding => "the result is not a matrix",
            Kind::Fractions if !self.common.json && !format.holds_fractions() => "it holds no fractions",
            _ => return Ok(()),
        };
        Err(Failure::usage(format!("the format {format} does not apply: {cause}")))
    }

    /// A further output, for a transform.
    pub fn other_output(&self, path: Option<&Path>) -> Result<Option<Output>> {
        let other = path.map(|path| Output::new(Some(path), self.common.to)).transpose()?;
        other.iter().try_for_each(|other| other.check_distinct(&self.output))?;
        Ok(other)
    }

    pub fn read(&self, path: &Path) -> Result<&'static Matrix> {
        self.read_by(path, |reader, input| reader.read(input))
    }

    pub fn read_dense(&self, path: &Path) -> Result<&'static IntMatrix> {
        self.read_by(path, |reader, input| reader.read_dense(input))
    }

    pub fn densified(&self, a: &'static Matrix) -> Result<&'static IntMatrix> {
        Ok(if let Matrix::Dense(a) = a { a } else { kept(a.clone().into_dense_with(&self.options)?) })
    }

    pub fn read_by<T>(
        &self,
        path: &Path,
        read: fn(&Reader, &mut dyn Read) -> unimod::Result<Parsed<T>>,
    ) -> Result<&'static T> {
        let (start, piped) = (Instant::now(), is_standard_input(path));
        let name = if piped { "standard input".into() } else { shown(path) };
        let reader = self.common.reader().options(&self.options_beside(piped && io::stdin().is_terminal()));
        let parsed = match piped {
            true => read(&reader, &mut io::stdin().lock()),
            false => File::open(path).map_err(Error::from).and_then(|mut file| read(&reader, &mut file)),
        };
        let parsed = parsed.map_err(|error| match error {
            Error::Io(cause) => Failure::usage(format!("cannot read {name}: {cause}")),
            error => Failure::from(error).about(&name),
        })?;
        parsed.notes().iter().for_each(|note| self.note(&format!("{name}: {note}")));
        self.explain_since(start, &format!("reading {name}"));
        Ok(kept(parsed.into_value()))
    }

    /// The options, without the bar if text is being typed or printed where it would be drawn.
    fn options_beside(&self, uses_terminal: bool) -> Options {
        terminal::clear();
        if uses_terminal { self.common.options() } else { self.options.clone() }
    }

    fn note(&self, note: &str) {
        if !self.common.quiet {
            terminal::say(&format!("unimod: note: {note}"));
        }
    }

    fn explain_since(&self, start: Instant, step: &str) {
        if self.common.explain {
            terminal::say(&format!("{:9.3} s  {step}", start.elapsed().as_secs_f64()));
        }
    }

    /// The value of a computation, once its steps are reported and its guarantee is kept for the answer.
    pub fn accept<T>(&mut self, outcome: Outcome<T>) -> &'static T {
        if self.common.explain {
            terminal::say(&outcome.report().to_string());
        }
        if let guarantee @ Guarantee::MonteCarlo { error_bound, .. } = outcome.guarantee() {
            self.note(&format!("the result is Monte Carlo: it is wrong with probability at most {error_bound:.1e}"));
            self.guarantee = guarantee;
        }
        kept(outcome.into_value())
    }

    fn writer(&self, output: &Output, format: Format) -> Writer {
        Writer::new(format).options(&self.options_beside(output.is_terminal()))
    }

    /// Has a transform written with the answer, if it has an output.
    pub fn attach(&mut self, output: Option<Output>, transform: Option<&'static IntMatrix>) -> Result<()> {
        let Some(output) = output else { return Ok(()) };
        self.transforms.push((output, transform.ok_or_else(|| Error::Internal("a transform is missing".into()))?));
        Ok(())
    }

    /// Writes the transforms and the answer. The files take their names only once all are written.
    pub fn finish(&self, answer: &Answer) -> Result<()> {
        let start = Instant::now();
        let write_all = || {
            for (output, transform) in &self.transforms {
                let writer = self.writer(output, output.format.unwrap_or(Format::Table));
                output.write(|out| writer.write_dense(transform, out))?;
            }
            let format = self.output.format.unwrap_or(Format::Table);
            let json = self.common.json || format == Format::Json && !answer.is_integer_matrix();
            let writer = self.writer(&self.output, if json { Format::Json } else { format });
            self.output.write(|out| match json {
                true => answer.write_json(self.guarantee, &writer, out),
                false => answer.write_plain(&writer, out),
            })
        };
        output::commit(write_all())?;
        terminal::clear();
        self.explain_since(start, "writing");
        Ok(())
    }
}
