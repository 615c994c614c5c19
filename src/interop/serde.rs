//! The serde forms, which are permanent. Reading one checks all that its constructor does.

use std::fmt;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{IntMatrix, Integer, RationalMatrix, SparseMatrix};

#[derive(Serialize, Deserialize)]
#[serde(rename = "IntMatrix")]
struct Dense<E> {
    rows: usize,
    cols: usize,
    entries: Vec<E>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "SparseMatrix")]
struct Sparse<E> {
    rows: usize,
    cols: usize,
    triples: Vec<(usize, usize, E)>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "RationalMatrix")]
struct Rational<M, E> {
    numerators: M,
    denominator: E,
}

/// With the `serde` feature: a decimal string, in every format, since few hold long numbers exactly.
impl Serialize for Integer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.to_string())
    }
}

impl<'de> Deserialize<'de> for Integer {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Decimal;

        impl Visitor<'_> for Decimal {
            type Value = Integer;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an integer as a decimal string")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Integer, E> {
                text.parse().map_err(E::custom)
            }
        }
        deserializer.deserialize_str(Decimal)
    }
}

/// With the `serde` feature: the shape, and the entries row after row.
///
/// ```
/// let a = unimod::IntMatrix::from_rows([[1, -2]])?;
/// assert_eq!(serde_json::to_string(&a)?, r#"{"rows":1,"cols":2,"entries":["1","-2"]}"#);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl Serialize for IntMatrix {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Dense { rows: self.rows(), cols: self.cols(), entries: self.entries().collect() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for IntMatrix {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Dense::<Integer> { rows, cols, entries } = Dense::deserialize(deserializer)?;
        Self::from_entries(rows, cols, entries).map_err(de::Error::custom)
    }
}

/// With the `serde` feature: `rows`, `cols`, and `triples` of a row, a column and a value, counted from 0.
impl Serialize for SparseMatrix {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Sparse { rows: self.rows(), cols: self.cols(), triples: self.triples().collect() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for SparseMatrix {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Sparse::<Integer> { rows, cols, triples } = Sparse::deserialize(deserializer)?;
        Self::from_triples(rows, cols, triples).map_err(de::Error::custom)
    }
}

/// With the `serde` feature: `numerators`, which is an [`IntMatrix`], and a positive `denominator`.
impl Serialize for RationalMatrix {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Rational { numerators: self.numerators(), denominator: self.denominator() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for RationalMatrix {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Rational::<IntMatrix, Integer> { numerators, denominator } = Rational::deserialize(deserializer)?;
        if denominator <= 0 {
            return Err(de::Error::custom("the denominator must be positive"));
        }
        Ok(Self::new(numerators, denominator))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::from_str;

    use super::*;
    use crate::testing::matrix;

    fn pin<T: Serialize + de::DeserializeOwned + PartialEq + fmt::Debug>(value: T, text: &str) {
        assert_eq!(serde_json::to_string(&value).unwrap(), text);
        assert_eq!(from_str::<T>(text).unwrap(), value);
    }

    #[test]
    fn the_forms_never_change() {
        pin(Integer::from(i128::MIN), r#""-170141183460469231731687303715884105728""#);
        pin(matrix(&[[1, -2], [0, 4]]), r#"{"rows":2,"cols":2,"entries":["1","-2","0","4"]}"#);
        pin(IntMatrix::zeroed(0, 3), r#"{"rows":0,"cols":3,"entries":[]}"#);
        let sparse = SparseMatrix::from_triples(2, 9, [(1, 0, 5), (0, 8, -1)]).unwrap();
        pin(sparse, r#"{"rows":2,"cols":9,"triples":[[0,8,"-1"],[1,0,"5"]]}"#);
        let half = RationalMatrix::new(matrix(&[[1]]), 2.into());
        pin(half, r#"{"numerators":{"rows":1,"cols":1,"entries":["1"]},"denominator":"2"}"#);
    }

    #[test]
    fn reading_keeps_the_invariants() {
        assert!(from_str::<Integer>(r#""1e3""#).is_err() && from_str::<Integer>("1.5").is_err());
        assert!(from_str::<IntMatrix>(r#"{"rows":2000000000,"cols":2000000000,"entries":["1"]}"#).is_err());
        assert!(from_str::<SparseMatrix>(r#"{"rows":2,"cols":2,"triples":[[2,0,"1"]]}"#).is_err());
        let over = |d| from_str::<RationalMatrix>(&format!(r#"{{"numerators":[1,1,["2"]],"denominator":"{d}"}}"#));
        assert!(over(0).is_err());
        assert_eq!(over(4).unwrap().denominator(), &2);
    }
}
