//! Sets and orders of rows or columns.

/// The indices below `len` that are not in `taken`.
pub(crate) fn complement(taken: &[usize], len: usize) -> Vec<usize> {
    let mut free = vec![true; len];
    taken.iter().for_each(|&i| free[i] = false);
    (0..len).filter(|&i| free[i]).collect()
}

pub(crate) fn is_odd(permutation: &[usize]) -> bool {
    let (mut rest, mut odd) = (permutation.to_vec(), false);
    for i in 0..rest.len() {
        while rest[i] != i {
            let home = rest[i];
            rest.swap(i, home);
            odd = !odd;
        }
    }
    odd
}
