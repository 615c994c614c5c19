//! The shortest linear recurrence of a sequence over a prime field (Massey, 1969), a term at a time.

use super::SparseRing;

pub(crate) struct BerlekampMassey<'r, R: SparseRing> {
    ring: &'r R,
    /// The terms so far, latest first, at the end of the list.
    terms: Vec<R::Element>,
    count: usize,
    /// `c`, with `c[0] = 1` and `Σ c[i]·s[k − i] = 0` for every `k` from the degree on. It has degree + 1 places.
    connection: Vec<R::Element>,
    /// The connection before the degree last rose, the inverse of its discrepancy, and the terms since.
    previous: Vec<R::Element>,
    previous_inverse: R::Element,
    gap: usize,
}

impl<'r, R: SparseRing> BerlekampMassey<'r, R> {
    /// For a sequence of at most `capacity` terms.
    pub(crate) fn new(ring: &'r R, capacity: usize) -> Self {
        let (one, terms) = (ring.element(&1.into()), vec![Default::default(); capacity]);
        let (connection, previous) = (vec![one.clone()], vec![one.clone()]);
        Self { ring, terms, count: 0, connection, previous, previous_inverse: one, gap: 1 }
    }

    pub(crate) fn push(&mut self, term: R::Element) {
        let (ring, degree, seen) = (self.ring, self.degree(), self.count);
        self.count += 1;
        let at = self.terms.len() - self.count;
        self.terms[at] = term;
        let discrepancy = ring.dot(&self.connection, &self.terms[at..=at + degree]);
        if ring.is_zero(&discrepancy) {
            self.gap += 1;
            return;
        }
        let replaced = (2 * degree <= seen).then(|| self.connection.clone());
        if replaced.is_some() {
            self.connection.resize(seen + 2 - degree, Default::default());
        }
        let factor = ring.mul(&discrepancy, &self.previous_inverse);
        ring.sub_multiple(&mut self.connection[self.gap..][..self.previous.len()], &factor, &self.previous);
        self.gap += 1;
        if let Some(replaced) = replaced {
            self.previous_inverse = ring.inverse(&discrepancy).expect("the modulus is prime");
            (self.previous, self.gap) = (replaced, 1);
        }
    }

    /// The length of the shortest recurrence so far. That of the whole sequence is no less.
    pub(crate) fn degree(&self) -> usize {
        self.connection.len() - 1
    }

    /// How many terms beyond the `2·degree` that determine the recurrence have agreed with it.
    pub(crate) fn confirmations(&self) -> usize {
        self.count.saturating_sub(2 * self.degree())
    }

    pub(crate) fn is_full(&self) -> bool {
        self.count == self.terms.len()
    }

    /// The monic polynomial of the recurrence, constant term first.
    pub(crate) fn into_polynomial(mut self) -> Vec<R::Element> {
        self.connection.reverse();
        self.connection
    }
}
