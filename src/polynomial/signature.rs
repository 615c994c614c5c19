//! The signature of a symmetric matrix (Wan, 2005, section 2.5).

use std::fmt;

use super::operand::Operand;
use super::{charpoly, congruence};
use crate::context::{PolynomialMethod as Method, Run};
use crate::error::{Error, Result};
use crate::tuning::polynomial::{CONGRUENCE_BYTES, TRACES_MAX_ORDER};

/// The numbers of positive, negative and zero eigenvalues of a symmetric matrix, with their multiplicities.
///
/// It prints as `2 positive, 1 negative, 0 zero`. The 0×0 matrix is definite of both signs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Signature {
    positive: usize,
    negative: usize,
    zero: usize,
}

impl Signature {
    /// The number of positive eigenvalues.
    pub fn positive(&self) -> usize {
        self.positive
    }

    /// The number of negative eigenvalues.
    pub fn negative(&self) -> usize {
        self.negative
    }

    /// The number of zero eigenvalues, which is the nullity.
    pub fn zero(&self) -> usize {
        self.zero
    }

    /// Whether every eigenvalue is positive.
    pub fn is_positive_definite(&self) -> bool {
        self.negative + self.zero == 0
    }

    /// Whether no eigenvalue is negative.
    pub fn is_positive_semidefinite(&self) -> bool {
        self.negative == 0
    }

    /// Whether every eigenvalue is negative.
    pub fn is_negative_definite(&self) -> bool {
        self.positive + self.zero == 0
    }

    /// Whether no eigenvalue is positive.
    pub fn is_negative_semidefinite(&self) -> bool {
        self.positive == 0
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} positive, {} negative, {} zero", self.positive, self.negative, self.zero)
    }
}

pub(super) fn signature(a: Operand<'_>, run: &Run<'_>) -> Result<Signature> {
    let order = a.order();
    if !a.is_symmetric() {
        return Err(Error::invalid(format!(
            "the signature needs a symmetric matrix, and this {order}×{order} one is not"
        )));
    }
    let a = a.pruned();
    let (positive, negative) = match by_congruence(&a, run)? {
        Some(counts) => counts,
        None => by_descartes(&a, run)?,
    };
    Ok(Signature { positive, negative, zero: order - positive - negative })
}

fn by_congruence(a: &Operand<'_>, run: &Run<'_>) -> Result<Option<(usize, usize)>> {
    let is_worth_trying = run.options.polynomial_method == Method::Auto
        && a.order() > TRACES_MAX_ORDER
        && run.reserve(CONGRUENCE_BYTES * (a.order() as f64).powi(2)).is_ok()
        && !(matches!(a, Operand::Sparse(_)) && charpoly::has_low_degree(a, a.sizes(), run)?);
    if is_worth_trying { congruence::inertia(&*a.to_dense(run)?, run) } else { Ok(None) }
}

/// Descartes' rule of signs is exact when every root is real.
fn by_descartes(a: &Operand<'_>, run: &Run<'_>) -> Result<(usize, usize)> {
    let charpoly = charpoly::charpoly(a, run)?;
    let zero = charpoly.iter().take_while(|c| c.is_zero()).count();
    let signs: Vec<i32> = charpoly.iter().map(|c| c.signum()).filter(|&sign| sign != 0).collect();
    let positive = signs.windows(2).filter(|pair| pair[0] != pair[1]).count();
    Ok((positive, a.order() - zero - positive))
}
