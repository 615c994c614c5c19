//! Safe FLINT, GMP and OpenBLAS. Each precondition is checked here, before C can abort on it.

mod bindings;
pub(crate) mod blas;
mod bounded_rows;
mod cleanup;
mod decimal;
mod flat_matrix;
pub(crate) mod flint;
mod int_matrix;
mod integer;
mod integer_convert;
mod integer_ops;
mod karatsuba;
pub(crate) mod lll;
mod long;
mod number_theory;
mod pages;
pub(crate) mod polynomial;
pub(crate) mod process;
mod spelling;
#[cfg(test)]
mod tests;
mod view;

pub(crate) use bounded_rows::BoundedRows;
pub(crate) use decimal::eight_digits;
pub(crate) use flat_matrix::{FlatEntries, FlatMatrix};
pub use int_matrix::IntMatrix;
pub use integer::Integer;
pub(crate) use long::Divisor;
pub(crate) use number_theory::is_prime;
pub(crate) use pages::{prefer_huge_pages, with_pages};
pub(crate) use spelling::{ASCII_ZEROS, digits_of};
pub(crate) use view::{View, ViewMut};
