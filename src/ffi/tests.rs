//! The safe layer against primitive arithmetic, across the boundary between words and GMP integers.

use std::collections::HashSet;

use proptest::prelude::*;

use super::{IntMatrix, Integer};
use crate::error::Error;
use crate::testing::{cases, matrix, random_integer, rng};

/// Numbers at and around each power of two up to 2⁶³.
fn edges() -> impl Strategy<Value = i128> {
    (prop_oneof![0..64u32, 61..64u32], -2..3i128, any::<bool>())
        .prop_map(|(bits, step, negative)| ((1 << bits) + step) * if negative { -1 } else { 1 })
}

proptest! {
    #![proptest_config(cases(2000))]

    #[test]
    fn arithmetic_agrees_with_i128(a in edges(), b in edges()) {
        let (x, y) = (Integer::from(a), Integer::from(b));
        prop_assert!(&x + &y == a + b && &x - &y == a - b && &x * &y == a * b && -&x == -a && x.abs() == a.abs());
        prop_assert_eq!((x.cmp(&y), x.bits(), x.to_string()), (a.cmp(&b), u64::from(128 - a.abs().leading_zeros()), a.to_string()));
        prop_assert_eq!((i64::try_from(&x).ok(), u64::try_from(&x).ok()), (a.try_into().ok(), a.try_into().ok()));
        prop_assert_eq!(x.checked_div_rem(&y), (b != 0).then(|| ((a / b).into(), (a % b).into())));
        if b != 0 {
            prop_assert!(x.modulo(&y) == a.rem_euclid(b) && (&x * &y).div_exact(&y) == a);
            prop_assert!(y.divides(&(&x - x.centred(&y))) && x.centred(&y).abs() * 2 <= b.abs());
        }
        let mut sum = x.clone();
        sum.add_mul(&x, &y);
        sum.sub_mul(&y, &Integer::from(3));
        prop_assert!(sum == a + a * b - 3 * b);
        sum.set_combination([(-5, &x), (1 << 55, &y)].into_iter());
        prop_assert!(sum == (b << 55) - 5 * a);
    }
}

#[test]
fn text_round_trips_and_anything_else_is_refused() {
    for bits in [1, 60, 63, 64, 65, 128, 5000, 100_000] {
        let x = random_integer(bits, &mut rng(bits));
        assert_eq!(x.to_string().parse::<Integer>().unwrap(), x);
    }
    assert_eq!("+0000000000000000000000012".parse::<Integer>().unwrap(), 12);
    assert_eq!(format!("{:+>44}", Integer::from(i128::MIN)), format!("{:+>44}", i128::MIN));
    assert!(
        ["", "-", "1 2", " 1", "--1", "1.0", "0x1", "1\0", "٣"].iter().all(|text| text.parse::<Integer>().is_err())
    );
    assert_eq!(Integer::from(3).checked_pow(u32::MAX), None);
}

#[test]
fn integers_outlive_the_thread_that_made_them() {
    let made: Vec<Integer> =
        std::thread::spawn(|| (0..10_000).map(|k| Integer::from(u64::MAX) * k).collect()).join().unwrap();
    let distinct =
        std::thread::spawn(move || made.iter().chain(&made).cloned().collect::<HashSet<_>>()).join().unwrap();
    assert!(distinct.len() == 10_000 && distinct.contains(&(Integer::from(u64::MAX) * 9999)));
}

#[test]
fn matrices_check_their_shapes() {
    let ragged = IntMatrix::from_rows([vec![1, 2], vec![3]]).unwrap_err();
    assert_eq!(ragged.to_string(), "the matrix is ragged: row 2 has 1 entries, but the first has 2");
    assert!(matches!(IntMatrix::zeros(1 << 30, 1 << 30), Err(Error::MemoryLimit { .. })));
    assert!(matches!(IntMatrix::zeros(usize::MAX, 0), Err(Error::TooLarge(_))));
    assert!(IntMatrix::from_entries(2, 2, 0..).is_err() && IntMatrix::from_entries(2, 2, 0..3).is_err());

    let a = matrix(&[[1, 2, 3], [4, 5, 6]]);
    assert_eq!((a.get(1, 2), a.get(2, 0), a.get(0, 3)), (Some(&6.into()), None, None));
    assert_eq!(format!("{:2}", (&a.transpose() + &a.transpose()).unwrap()), " 2  8\n 4 10\n 6 12");
    assert!(matches!(&a - &a.transpose(), Err(Error::ShapeMismatch { .. })));
}

#[test]
fn a_swap_in_place_exchanges_values_of_any_lengths_and_signs() {
    let rng = &mut rng(9);
    let values = [0, 5, 62, 64, 100, 120, 128, 3000, 3000].map(|bits| random_integer(bits, rng));
    for (a, b) in values.iter().flat_map(|a| values.iter().flat_map(move |b| [(a, b.clone()), (a, -b)])) {
        let (mut x, mut y) = (a.clone(), b.clone());
        x.swap_in_place(&mut y);
        assert_eq!((x.negated_if(true), y.negated_if(false)), (-b, a.clone()));
    }
}
