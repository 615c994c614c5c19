//! Conversions to and from the types of other crates, each behind the feature of its name.

#[cfg(any(feature = "nalgebra", feature = "ndarray", feature = "sprs"))]
mod entries;
#[cfg(feature = "nalgebra")]
mod nalgebra;
#[cfg(feature = "ndarray")]
mod ndarray;
#[cfg(feature = "num-bigint")]
mod num_bigint;
#[cfg(feature = "rug")]
mod rug;
#[cfg(feature = "serde")]
mod serde;
#[cfg(feature = "sprs")]
mod sprs;

#[cfg(all(test, any(feature = "num-bigint", feature = "rug")))]
fn check_round_trips<T: From<crate::Integer> + Into<crate::Integer> + ToString>() {
    for power in crate::testing::EDGE_BITS.map(|bits| crate::Integer::ONE.shifted_left(bits)) {
        for value in [&power - 1, -&power, crate::Integer::ZERO, -power + 1] {
            let foreign = T::from(value.clone());
            assert_eq!((foreign.to_string(), foreign.into()), (value.to_string(), value));
        }
    }
}
