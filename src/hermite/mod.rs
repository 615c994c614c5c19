//! Hermite forms, kernels, saturation and integer solutions.

pub(crate) mod elimination;
