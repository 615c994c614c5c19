//! Homology groups as results.

use std::fmt;

use crate::smith::AbelianGroup;

/// The integral homology of a complex. It prints a group a line, as `H_1 = Z^2 + (Z/5)^3`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Homology {
    pub(super) groups: Vec<AbelianGroup>,
}

impl Homology {
    /// The unreduced groups, from dimension 0 to that of the complex.
    pub fn groups(&self) -> &[AbelianGroup] {
        &self.groups
    }
}

impl fmt::Display for Homology {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut groups = self.groups.iter().enumerate();
        groups.try_for_each(|(k, group)| write!(f, "{}H_{k} = {group}", if k == 0 { "" } else { "\n" }))
    }
}
