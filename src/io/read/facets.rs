//! Collecting the facets of a simplicial complex.

use crate::context::Run;
use crate::error::Result;

pub(super) const NOT_A_VERTEX: &str = "is not a vertex, which is a whole number from 0 with at most 18 digits";

/// A list of facets that grows within the memory limit.
pub(super) struct Facets<'a> {
    facets: Vec<Vec<usize>>,
    bytes: f64,
    run: &'a Run<'a>,
}

impl<'a> Facets<'a> {
    pub(super) fn new(run: &'a Run<'a>) -> Self {
        Self { facets: Vec::new(), bytes: 0.0, run }
    }

    pub(super) fn push(&mut self, facet: Vec<usize>) -> Result<()> {
        self.bytes += 64.0 + 8.0 * facet.capacity() as f64;
        self.facets.push(facet);
        self.run.reserve(self.bytes)
    }

    pub(super) fn finish(self) -> Vec<Vec<usize>> {
        self.facets
    }
}
