//! Boundary maps of matching complexes, whose faces are the sets of disjoint edges of a graph.

use super::{by_rows, reserve_sparse};
use crate::SparseMatrix;
use crate::context::Run;
use crate::error::Result;

/// Of the complete graph on `n` vertices.
pub(super) fn matching(n: usize, k: usize, run: &Run<'_>) -> Result<SparseMatrix> {
    let pairs = |n: usize| n as f64 * n.saturating_sub(1) as f64 / 2.0;
    let edges = (0..n).flat_map(|i| (i + 1..n).map(move |j| [i, j]));
    boundary(edges, |taken| pairs(n.saturating_sub(2 * taken)), k, run)
}

/// Of the complete bipartite graph on `m` and `n` vertices.
pub(super) fn chessboard(m: usize, n: usize, k: usize, run: &Run<'_>) -> Result<SparseMatrix> {
    let edges = (0..if n == 0 { 0 } else { m }).flat_map(|i| (0..n).map(move |j| [i, m + j]));
    boundary(edges, |taken| m.saturating_sub(taken) as f64 * n.saturating_sub(taken) as f64, k, run)
}

/// A row for each face of `k + 1` edges and a column for each of `k`, both in lexicographic order.
/// `disjoint_from(j)` is the number of edges that miss a face of `j`.
fn boundary(
    edges: impl Iterator<Item = [usize; 2]>,
    disjoint_from: impl Fn(usize) -> f64,
    k: usize,
    run: &Run<'_>,
) -> Result<SparseMatrix> {
    let mut count = 1.0;
    for size in 1..=k + 1 {
        count *= disjoint_from(size - 1) / size as f64;
        if count == 0.0 && size <= k {
            return Ok(SparseMatrix::default());
        }
        reserve_sparse(count, count, count * (size + 4) as f64, run)?;
    }
    let edges: Vec<[usize; 2]> = edges.collect();
    let (mut lower, mut upper) = (Vec::new(), vec![Vec::<u32>::new()]);
    for _ in 0..=k {
        lower = std::mem::take(&mut upper);
        for face in &lower {
            run.checkpoint()?;
            let is_free =
                |&e: &u32| face.iter().all(|&f| edges[e as usize].iter().all(|v| !edges[f as usize].contains(v)));
            let later = face.last().map_or(0, |last| last + 1)..edges.len() as u32;
            upper.extend(later.filter(is_free).map(|e| [&face[..], &[e]].concat()));
        }
    }
    let fill = |i: usize, row: &mut Vec<_>| {
        row.extend((0..=k).map(|dropped| {
            let side = [&upper[i][..dropped], &upper[i][dropped + 1..]].concat();
            (lower.partition_point(|face| *face < side), if dropped % 2 == 0 { 1 } else { -1 })
        }));
    };
    by_rows(upper.len(), lower.len(), fill, run)
}
