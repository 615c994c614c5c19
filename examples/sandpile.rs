//! The sandpile group of the Petersen graph: the torsion in the cokernel of its Laplacian.

use unimod::{Integer, SparseMatrix};

fn main() -> unimod::Result<()> {
    // A pentagon, its spokes, and a pentagram.
    let edges = (0..5).flat_map(|i| [(i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)]);
    let entries = edges.flat_map(|(u, v)| [(u, u, 1), (v, v, 1), (u, v, -1), (v, u, -1)]);
    let form = SparseMatrix::from_triples(10, 10, entries)?.smith_form()?;

    let trees: Integer = form.factors().product();
    println!("The cokernel is {}, so the graph has {trees} spanning trees.", form.cokernel());
    assert_eq!(form.cokernel().to_string(), "Z + Z/2 + (Z/10)^3");
    Ok(())
}
