//! The rank, over the integers and modulo a prime.

mod dense;
mod lifted;
pub(crate) mod sparse;
mod wiedemann;

pub(crate) use dense::{CertifiedRank, LikelyProfile, rank, rank_mod, rank_profile, rank_profile_of_singular};

pub(crate) use self::lifted::Dependence;
pub(crate) use self::sparse::SparseRanks;
use crate::context::{Options, Outcome, RankMethod, Run};
use crate::error::{Error, Result};
use crate::ffi::{IntMatrix, Integer};
use crate::matrix::SparseMatrix;

impl IntMatrix {
    /// The rank, certified.
    ///
    /// ```
    /// assert_eq!(unimod::IntMatrix::from_rows([[1, 2, 3], [4, 5, 6], [7, 8, 9]])?.rank()?, 2);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn rank(&self) -> Result<usize> {
        // Setting up a run would take longer than a tiny matrix does.
        if let Some(rank) = dense::at_once(self) {
            return Ok(rank);
        }
        self.rank_with(&Options::unreported()).map(Outcome::into_value)
    }

    /// As [`rank`](Self::rank), with options and a report.
    pub fn rank_with(&self, options: &Options) -> Result<Outcome<usize>> {
        if keeps_lists(options) {
            return SparseMatrix::from(self).rank_with(options);
        }
        // A full rank takes one elimination, so threads pay later than elsewhere.
        Run::job(options, &("rank", self), self.words() / 4, |run| match SparseMatrix::if_mostly_empty(self) {
            Some(lists) => sparse::rank(&lists, run),
            None => rank(self, run),
        })
    }

    /// The rank modulo a prime of any size.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] if `prime` is not one.
    ///
    /// ```
    /// assert_eq!(unimod::IntMatrix::from_rows([[1, 2], [3, 4]])?.rank_mod(&2.into())?, 1);
    /// # Ok::<(), unimod::Error>(())
    /// ```
    pub fn rank_mod(&self, prime: &Integer) -> Result<usize> {
        self.rank_mod_with(prime, &Options::unreported()).map(Outcome::into_value)
    }

    /// As [`rank_mod`](Self::rank_mod), with options and a report.
    pub fn rank_mod_with(&self, prime: &Integer, options: &Options) -> Result<Outcome<usize>> {
        if keeps_lists(options) {
            return SparseMatrix::from(self).rank_mod_with(prime, options);
        }
        check_prime(prime)?;
        Run::job(options, &("rank_mod", self, prime), self.words(), |run| rank_mod(self, prime, run))
    }
}

/// Whether the forced method works on a sparse matrix.
fn keeps_lists(options: &Options) -> bool {
    matches!(options.rank_method, RankMethod::Sparse | RankMethod::Wiedemann)
}

pub(crate) fn check_prime(modulus: &Integer) -> Result<()> {
    if modulus.is_prime() { Ok(()) } else { Err(Error::invalid("the modulus must be a prime")) }
}
