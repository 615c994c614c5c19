//! The characteristic polynomial of a sparse matrix as a product over the diagonal blocks of its block
//! triangular form, which are the strongly connected components of its graph.

use super::operand::Operand;
use crate::context::Run;
use crate::error::Result;
use crate::ffi::{Integer, polynomial};
use crate::matrix::SparseMatrix;

/// Multiplies the results of `of_block` in a balanced tree, modulo `prime` if there is one.
pub(super) fn product(
    a: &Operand<'_>,
    prime: Option<&Integer>,
    run: &Run<'_>,
    of_block: impl Fn(&Operand<'_>) -> Result<Vec<Integer>>,
) -> Result<Vec<Integer>> {
    let Operand::Sparse(sparse) = a else { return of_block(a) };
    run.reserve(128.0 * a.order() as f64)?;
    let (mut factors, mut zeros) = (vec![vec![Integer::ONE]], 0);
    for component in components(sparse)? {
        let block = sparse.select(&component, &component);
        if block.nonzeros() == 0 {
            zeros += 1;
        } else {
            factors.push(of_block(&Operand::sparse(&block)?)?);
        }
    }
    let multiply = |pair: &[Vec<Integer>]| {
        let mut product = if let [f, g] = pair { polynomial::product(f, g) } else { pair[0].clone() };
        prime.inspect(|prime| product.iter_mut().for_each(|c| c.reduce(prime)));
        run.checkpoint().map(|()| product)
    };
    while factors.len() > 1 {
        // A level doubles the lengths, and a product needs a few times its own size.
        run.reserve(factors.iter().flatten().map(|c| 48.0 + 2.0 * c.bits() as f64).sum())?;
        factors = factors.chunks(2).map(multiply).collect::<Result<_>>()?;
    }
    Ok(std::iter::repeat_n(Integer::ZERO, zeros).chain(factors.into_iter().flatten()).collect())
}

/// Kosaraju's two searches. Each component is ascending.
fn components(a: &SparseMatrix) -> Result<Vec<Vec<usize>>> {
    let (mut seen, mut finished) = (vec![false; a.rows()], Vec::with_capacity(a.rows()));
    (0..a.rows()).for_each(|root| search(a, root, &mut seen, &mut finished));
    seen.fill(false);
    let (transpose, mut components) = (a.transpose()?, Vec::new());
    for &root in finished.iter().rev() {
        let mut component = Vec::new();
        search(&transpose, root, &mut seen, &mut component);
        component.sort_unstable();
        components.extend((!component.is_empty()).then_some(component));
    }
    Ok(components)
}

/// Appends the new vertices that `root` reaches, each after all that it leads to.
fn search(a: &SparseMatrix, root: usize, seen: &mut [bool], finished: &mut Vec<usize>) {
    if std::mem::replace(&mut seen[root], true) {
        return;
    }
    let mut path = vec![(root, a.row(root).0.iter())];
    while let Some((vertex, neighbours)) = path.last_mut() {
        if let Some(next) = neighbours.map(|&j| j as usize).find(|&j| !seen[j]) {
            seen[next] = true;
            path.push((next, a.row(next).0.iter()));
        } else {
            finished.push(*vertex);
            path.pop();
        }
    }
}
