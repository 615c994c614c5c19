use proptest::prelude::*;
use rand::RngExt;

use super::*;
use crate::ffi::flint;
use crate::testing::{cases, mix_rows, rng, with_run};
use crate::{Error, IntMatrix, Integer};

const PROJECTIVE_PLANE: [[usize; 3]; 10] =
    [[1, 2, 3], [1, 3, 4], [1, 4, 5], [1, 5, 6], [1, 6, 2], [2, 3, 5], [3, 4, 6], [4, 5, 2], [5, 6, 3], [6, 2, 4]];

fn groups(homology: Result<Homology>) -> Vec<String> {
    homology.unwrap().groups().iter().map(ToString::to_string).collect()
}

#[test]
fn known_spaces_have_their_groups() {
    assert_eq!(groups(homology(&PROJECTIVE_PLANE)), ["Z", "Z/2", "0"]);
    let torus: Vec<_> = (0..7).flat_map(|i| [[i, (i + 1) % 7, (i + 3) % 7], [i, (i + 2) % 7, (i + 3) % 7]]).collect();
    assert_eq!(groups(homology(&torus)), ["Z", "Z^2", "Z"]);
    let suspension = PROJECTIVE_PLANE.iter().flat_map(|&[a, b, c]| [[a, b, c, 0], [usize::MAX, a, b, c]]);
    assert_eq!(groups(homology(&suspension.collect::<Vec<_>>())), ["Z", "0", "Z/2", "0"]);
    let two = PROJECTIVE_PLANE.iter().flat_map(|&facet| [facet, facet.map(|v| v + 10)]);
    assert_eq!(homology(&two.collect::<Vec<_>>()).unwrap().to_string(), "H_0 = Z^2\nH_1 = (Z/2)^2\nH_2 = 0");
}

#[test]
fn odd_lists_of_facets_are_read_as_complexes() {
    assert_eq!(groups(homology(&[vec![3, 1], vec![], vec![1, 3], vec![1], vec![9]])), ["Z^2", "0"]);
    assert_eq!(groups(homology(&[[5], [6]])), ["Z^2"]);
    assert!(groups(homology(&[[0; 0]])).is_empty() && groups(chain_homology(&[])).is_empty());
    assert!(homology(&[[1, 2, 1]]).unwrap_err().to_string().contains("vertex 1 twice"));
    assert!(matches!(homology(&[Vec::from_iter(0..2000)]), Err(Error::MemoryLimit { .. })));
}

#[test]
fn maps_that_are_no_chain_are_refused() {
    let map = |rows, cols| SparseMatrix::from_triples(rows, cols, [(0, 0, 1)]).unwrap();
    assert!(matches!(chain_homology(&[map(2, 1), map(1, 3)]), Err(Error::ShapeMismatch { .. })));
    assert!(matches!(chain_homology(&[map(2, 1), map(1, 2)]), Err(Error::InvalidArgument(_))));
    assert_eq!(groups(chain_homology(&[map(1_000_000_000, 1_000_000_001)])), ["Z^1000000000", "Z^999999999"]);
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn dropping_paired_columns_changes_no_smith_form(count in 1..25usize, seed: u64) {
        let rng = &mut rng(seed);
        let facets: Vec<Vec<usize>> = (0..count).map(|_| (0..8).filter(|_| rng.random_bool(0.35)).collect()).collect();
        let (_, maps) = with_run(|run| complex::boundary_maps(&facets.iter().map(Vec::as_slice).collect::<Vec<_>>(), run));
        prop_assume!(!maps.is_empty());
        let found = chain_homology(&maps).unwrap();
        prop_assert_eq!(&found, &homology(&facets).unwrap());
        let mut below = 0;
        for (map, group) in maps.iter().zip(found.groups()) {
            let rank = flint::rank(&map.to_dense().unwrap());
            prop_assert_eq!(group.rank(), map.cols() - below - rank);
            below = rank;
        }
    }

    /// The lower map is a multiple of `scale`, so its pivots are not units.
    #[test]
    fn planted_torsion_survives_a_change_of_basis(scale in 1..5i64, seed: u64) {
        let basis = mix_rows(IntMatrix::unit(6), 2, 2, &mut rng(seed));
        let inverse = basis.inverse().unwrap().into_parts().0;
        let lower = &inverse.select_cols(&[0, 1]) * &Integer::from(scale);
        let upper = IntMatrix::build(3, 6, |i, j| &basis[(i + 2, j)] * [1, 6, 12][i]);
        let found = groups(chain_homology(&[(&lower).into(), (&upper).into()]));
        prop_assert_eq!(&found[1..], ["Z + Z/6 + Z/12", "0"]);
    }
}
