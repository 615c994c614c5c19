//! The length of the entries of our Hermite and Smith transforms beside FLINT's, on wide, tall and singular input.
//!
//! `cargo bench --bench transform_size [-- SCALE]` prints a Markdown table. The default scale is 20.

mod ffi;

use std::error::Error;
use std::time::Instant;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use unimod::{IntMatrix, Integer, Options, Transforms};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A form, with its left transform and perhaps its right one.
type Decomposition = (IntMatrix, IntMatrix, Option<IntMatrix>);

fn flint_hermite(a: &IntMatrix) -> Result<Decomposition> {
    let (h, u) = ffi::hnf_transform(a);
    Ok((h, u, None))
}

fn flint_smith(a: &IntMatrix) -> Result<Decomposition> {
    let (s, u, v) = ffi::snf_transform(a);
    Ok((s, u, Some(v)))
}

fn our_hermite(a: &IntMatrix, transforms: Transforms) -> Result<Decomposition> {
    let form = a.hermite_form_with(&Options::new().threads(1).transforms(transforms))?;
    Ok((form.matrix().clone(), form.transform().ok_or("no transform")?.clone(), None))
}

fn our_smith(a: &IntMatrix, transforms: Transforms) -> Result<Decomposition> {
    let form = a.smith_form_with(&Options::new().threads(1).transforms(transforms))?;
    let mut s = IntMatrix::zeros(a.rows(), a.cols())?;
    for (i, factor) in form.factors().enumerate() {
        s[(i, i)] = factor.clone();
    }
    Ok((s, form.left().ok_or("no transform")?.clone(), form.right().cloned()))
}

/// A cell of the table: the bits of the longest entry of the transforms, and the time. They must multiply out.
fn measure(a: &IntMatrix, decompose: impl FnOnce() -> Result<Decomposition>) -> Result<(IntMatrix, String)> {
    let start = Instant::now();
    let (form, u, v) = decompose()?;
    let seconds = start.elapsed().as_secs_f64();
    let left = (&u * a)?;
    if v.as_ref().map_or(Ok(left.clone()), |v| &left * v)? != form {
        return Err("the transforms do not give the form".into());
    }
    let entries = [&u].into_iter().chain(&v).flat_map(IntMatrix::iter_rows).flatten();
    Ok((form, format!("{} ({seconds:.3} s)", entries.map(Integer::bits).max().unwrap_or(0))))
}

fn main() -> Result<()> {
    let scale: usize = std::env::args().skip(1).find(|arg| !arg.starts_with('-')).map_or(Ok(20), |arg| arg.parse())?;
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut random = |rows, cols| IntMatrix::from_fn(rows * scale, cols * scale, |_, _| rng.random::<i8>());
    let inputs = [
        ("square", random(3, 3)?),
        ("wide", random(2, 3)?),
        ("tall", random(3, 2)?),
        ("singular", (&random(3, 2)? * &random(2, 3)?)?),
    ];
    println!("| form | input | reduced | unreduced | FLINT |\n| --- | --- | --- | --- | --- |");
    type Ours = fn(&IntMatrix, Transforms) -> Result<Decomposition>;
    type Theirs = fn(&IntMatrix) -> Result<Decomposition>;
    let forms: [(&str, Ours, Theirs); 2] = [("Hermite", our_hermite, flint_hermite), ("Smith", our_smith, flint_smith)];
    for (form, ours, theirs) in forms {
        for (kind, a) in &inputs {
            let (expected, flint) = measure(a, || theirs(a))?;
            let (first, reduced) = measure(a, || ours(a, Transforms::Reduced))?;
            let (second, unreduced) = measure(a, || ours(a, Transforms::Unreduced))?;
            if first != expected || second != expected {
                return Err(format!("the {form} form of the {kind} matrix differs from FLINT's").into());
            }
            println!("| {form} | {kind} {}×{} | {reduced} | {unreduced} | {flint} |", a.rows(), a.cols());
        }
    }
    Ok(())
}
