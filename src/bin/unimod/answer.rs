//! The two forms of each result: plain text, and a JSON object.

use std::fmt::Display;
use std::io::Write;

use unimod::io::{Matrix, Writer};
use unimod::{
    AbelianGroup, Guarantee, Homology, IntMatrix, Integer, Polynomial, RationalMatrix, Result, Signature, SmithForm,
};

pub enum Answer {
    /// Plain lines, or the fields of the JSON object, whichever is asked for.
    Text {
        plain: Box<dyn Fn() -> String>,
        fields: Box<dyn Fn() -> String>,
    },
    Matrix(&'static Matrix),
    /// Rows, and the name of their field.
    Rows(&'static str, &'static IntMatrix),
    IntegerSolution(&'static IntMatrix),
    Fractions(&'static RationalMatrix),
}

impl Answer {
    fn text(plain: impl Fn() -> String + 'static, fields: impl Fn() -> String + 'static) -> Self {
        Self::Text { plain: Box::new(plain), fields: Box::new(fields) }
    }

    /// A count or a truth value, which JSON spells as the plain text does.
    pub fn value(field: &'static str, value: &'static impl Display) -> Self {
        Self::text(move || format!("{value}\n"), move || format!("\"{field}\":{value}"))
    }

    pub fn integer(field: &'static str, value: &'static Integer) -> Self {
        Self::text(move || format!("{value}\n"), move || format!("\"{field}\":\"{value}\""))
    }

    /// `prime` is that of a local form.
    pub fn smith(form: &'static SmithForm, prime: Option<&Integer>) -> Self {
        let at = prime.map(|prime| format!(" at {prime}")).unwrap_or_default();
        Self::text(
            move || format!("invariant factors{at}: {form}\ncokernel{at}: {}\n", form.cokernel()),
            move || format!("\"rank\":{},\"invariant_factors\":{}", form.rank(), json_runs(form.runs())),
        )
    }

    pub fn polynomial(f: &'static Polynomial) -> Self {
        Self::text(
            move || format!("{f}\n"),
            move || format!("\"coefficients\":{}", json_list(f.coefficients(), |c| format!("\"{c}\""))),
        )
    }

    pub fn signature(signature: &'static Signature) -> Self {
        let (positive, negative, zero) = (signature.positive(), signature.negative(), signature.zero());
        Self::text(
            move || format!("{signature}\n"),
            move || format!("\"positive\":{positive},\"negative\":{negative},\"zero\":{zero}"),
        )
    }

    pub fn homology(homology: &'static Homology) -> Self {
        let json =
            |group: &AbelianGroup| format!("{{\"rank\":{},\"torsion\":{}}}", group.rank(), json_runs(group.torsion()));
        Self::text(
            move || homology.to_string().lines().map(|line| format!("{line}\n")).collect(),
            move || format!("\"groups\":{}", json_list(homology.groups(), json)),
        )
    }

    /// Whether a `.json` file gets bare rows and not the object.
    pub fn is_integer_matrix(&self) -> bool {
        matches!(self, Self::Matrix(_) | Self::Rows(..))
    }

    pub fn write_plain(&self, writer: &Writer, out: &mut dyn Write) -> Result<()> {
        match self {
            Self::Text { plain, .. } => Ok(out.write_all(plain().as_bytes())?),
            Self::Matrix(a) => writer.write(a, out),
            Self::Rows(_, a) | Self::IntegerSolution(a) => writer.write_dense(a, out),
            Self::Fractions(x) => writer.write_rational(x, out),
        }
    }

    /// `writer` writes JSON. Nothing here needs escaping: the only strings are decimal integers and fixed words.
    pub fn write_json(&self, guarantee: Guarantee, writer: &Writer, out: &mut dyn Write) -> Result<()> {
        let bound = match guarantee {
            Guarantee::MonteCarlo { error_bound, .. } => format!(",\"error_bound\":{error_bound:e}"),
            _ => String::new(),
        };
        let solution = |denominator: &Integer| format!("\"denominator\":\"{denominator}\",\"numerators\":");
        let fields = match self {
            Self::Text { fields, .. } => fields(),
            Self::Matrix(_) => "\"matrix\":".into(),
            Self::Rows(field, _) => format!("\"{field}\":"),
            Self::IntegerSolution(_) => solution(&Integer::ONE),
            Self::Fractions(x) => solution(x.denominator()),
        };
        out.write_all(format!("{{\"guarantee\":\"{guarantee}\"{bound},{fields}").as_bytes())?;
        match self {
            Self::Text { .. } => {}
            Self::Fractions(x) => writer.write_dense(x.numerators(), OneLine(out))?,
            _ => self.write_plain(writer, &mut OneLine(out))?,
        }
        Ok(out.write_all(b"}\n")?)
    }
}

/// Drops the line break that ends a matrix in JSON, which is its only one.
struct OneLine<'a>(&'a mut dyn Write);

impl Write for OneLine<'_> {
    fn write(&mut self, text: &[u8]) -> std::io::Result<usize> {
        self.0.write_all(text.strip_suffix(b"\n").unwrap_or(text)).map(|()| text.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.0.flush()
    }
}

fn json_list<T>(items: impl IntoIterator<Item = T>, item: impl Fn(T) -> String) -> String {
    format!("[{}]", items.into_iter().map(item).collect::<Vec<_>>().join(","))
}

fn json_runs(runs: &[(Integer, usize)]) -> String {
    json_list(runs, |(value, count)| format!("{{\"value\":\"{value}\",\"multiplicity\":{count}}}"))
}
