//! Small finite fields, as the powers of a generator.

/// The nonzero elements of GF(pᵐ) in the order 1, g, g², …, each as its coefficients in the basis 1, g, …, gᵐ⁻¹.
/// The relation for gᵐ is the first, in lexicographic order from the constant term, that makes g a generator.
pub(super) fn powers_of_generator(p: u8, m: usize) -> Vec<Vec<u8>> {
    let size = usize::from(p).pow(m as u32);
    let digits = |code: usize| (0..m).rev().map(move |k| (code / usize::from(p).pow(k as u32) % usize::from(p)) as u8);
    let one: Vec<u8> = (0..m).map(|k| u8::from(k == 0)).collect();
    let cycle = |relation: Vec<u8>| {
        let times_g = |x: &Vec<u8>| {
            let shifted = std::iter::once(&0).chain(x);
            Some(shifted.zip(&relation).map(|(low, c)| (low + x[m - 1] * c) % p).collect()).filter(|next| *next != one)
        };
        std::iter::successors(Some(one.clone()), times_g).collect::<Vec<_>>()
    };
    // With a nonzero constant term g is a unit, so its powers come back to 1. Some relation is primitive.
    let relations = (size / usize::from(p)..size).map(|code| digits(code).collect());
    relations.map(cycle).find(|powers| powers.len() == size - 1).unwrap_or_default()
}

/// GF(2ᵐ), whose elements are bit patterns that add by exclusive or.
pub(super) struct BinaryField {
    powers: Vec<u16>,
    logarithms: Vec<usize>,
}

impl BinaryField {
    /// For `m` from 1 to 16.
    pub(super) fn new(m: usize) -> Self {
        let pattern = |x: &Vec<u8>| x.iter().rfold(0, |bits, &bit| bits << 1 | u16::from(bit));
        let powers: Vec<u16> = powers_of_generator(2, m).iter().map(pattern).collect();
        let mut logarithms = vec![0; 1 << m];
        powers.iter().enumerate().for_each(|(k, &x)| logarithms[usize::from(x)] = k);
        Self { powers, logarithms }
    }

    pub(super) fn product(&self, x: u16, y: u16) -> u16 {
        let exponent = self.logarithms[usize::from(x)] + self.logarithms[usize::from(y)];
        if x == 0 || y == 0 { 0 } else { self.powers[exponent % self.powers.len()] }
    }
}
