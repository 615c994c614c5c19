//! The options that bear on a result, as bytes. They name a job in its checkpoint, and tell other ranks the methods.

use super::Options;
use crate::tasks::{Decoder, Encode, Encoder};

impl Encode for Options {
    fn encode(&self, out: &mut Encoder<'_>) {
        let methods = [
            self.det_method.to_string(),
            self.solve_method.to_string(),
            self.hermite_method.to_string(),
            self.smith_method.to_string(),
            self.rank_method.to_string(),
            self.polynomial_method.to_string(),
        ];
        methods.iter().for_each(|method| out.put(method));
        out.put(&(self.seed, self.monte_carlo, self.transforms as u32, self.sides as u32, self.column_style));
    }
}

impl Options {
    /// What is left of a rank's own options when it serves another.
    pub(crate) fn for_worker(&self) -> Self {
        let Self { threads, memory_limit, moves_all_work, .. } = *self;
        Self { threads, memory_limit, moves_all_work, ..Self::unreported() }
    }

    /// These options, with the methods and the seed of encoded ones. No task depends on the rest.
    pub(crate) fn with_methods(&self, input: &mut Decoder<'_>) -> Option<Self> {
        let mut name = || input.take::<String>();
        let mut options = self.clone();
        options.det_method = name()?.parse().ok()?;
        options.solve_method = name()?.parse().ok()?;
        options.hermite_method = name()?.parse().ok()?;
        options.smith_method = name()?.parse().ok()?;
        options.rank_method = name()?.parse().ok()?;
        options.polynomial_method = name()?.parse().ok()?;
        (options.seed, ..) = input.take::<(Option<u64>, bool, u32, u32, bool)>()?;
        Some(options)
    }
}
