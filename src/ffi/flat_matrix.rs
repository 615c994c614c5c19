//! A matrix that is only read, with the limbs of its entries one after another. It is made by a copy, where an allocation for each
//! entry takes several times as long.

use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::ptr::NonNull;

use gmp_mpfr_sys::gmp::mpz_t;

use super::integer::SMALL_MAX;
use super::{IntMatrix, Integer, prefer_huge_pages};

/// It lends the matrix and never gives it up, so FLINT neither frees nor changes an entry. So an entry may have room for one limb
/// only, where FLINT counts on two in an integer that it writes.
pub(crate) struct FlatMatrix {
    matrix: ManuallyDrop<IntMatrix>,
    _storage: Storage,
}

/// What the long entries point to.
struct Storage {
    heads: Arena<mpz_t>,
    limbs: Arena<u64>,
}

// SAFETY: the heads point to the limbs, which go with them.
unsafe impl Send for Storage {}
// SAFETY: a shared reference reaches nothing.
unsafe impl Sync for Storage {}

/// Items that never move, since no block passes its capacity. Its room grows with what it holds.
struct Arena<T> {
    blocks: Vec<Vec<T>>,
}

impl<T> Arena<T> {
    /// Blocks double between these numbers of items.
    const FIRST_BLOCK: usize = 1 << 10;
    const LARGEST_BLOCK: usize = (1 << 26) / size_of::<T>();

    const fn new() -> Self {
        Self { blocks: Vec::new() }
    }

    /// Keeps the items side by side, and gives the place of the first.
    #[inline]
    fn keep(&mut self, items: impl ExactSizeIterator<Item = T>) -> Option<NonNull<T>> {
        let last = self.blocks.last();
        if last.is_none_or(|block| block.capacity() - block.len() < items.len()) {
            let usual = last.map_or(Self::FIRST_BLOCK, |block| Self::LARGEST_BLOCK.min(2 * block.capacity()));
            self.blocks.push(prefer_huge_pages(Vec::with_capacity(usual.max(items.len()))));
        }
        let block = self.blocks.last_mut()?;
        let start = block.len();
        block.extend(items);
        NonNull::new(block.as_mut_ptr().wrapping_add(start))
    }
}

/// The entries so far, row after row.
pub(crate) struct FlatEntries {
    /// The words of the integers.
    words: Vec<i64>,
    count: usize,
    storage: Storage,
}

impl FlatEntries {
    pub(crate) fn with_room(count: usize) -> Self {
        let storage = Storage { heads: Arena::new(), limbs: Arena::new() };
        Self { words: prefer_huge_pages(Vec::with_capacity(count)), count, storage }
    }

    /// It refuses a value that does not fit FLINT's word.
    #[inline]
    pub(crate) fn push_short(&mut self, value: i64) -> Option<()> {
        (value.unsigned_abs() <= SMALL_MAX as u64).then(|| self.words.push(value))
    }

    /// Takes limbs in little-endian bytes. It refuses a value that fits FLINT's word, a leading zero, and an entry too many.
    #[inline]
    pub(crate) fn push_long(&mut self, is_negative: bool, limbs: &[[u8; 8]]) -> Option<()> {
        let (size, top) = (i32::try_from(limbs.len()).ok()?, u64::from_le_bytes(*limbs.last()?));
        (top > if size == 1 { SMALL_MAX as u64 } else { 0 } && self.words.len() < self.count).then_some(())?;
        let first = self.storage.limbs.keep(limbs.iter().map(|&limb| u64::from_le_bytes(limb)))?;
        let head = mpz_t { alloc: size, size: if is_negative { -size } else { size }, d: first };
        let head = self.storage.heads.keep(std::iter::once(head))?.as_ptr();
        self.words.push((head.expose_provenance() >> 2) as i64 | (SMALL_MAX + 1));
        Some(())
    }

    pub(crate) fn into_matrix(self, rows: usize, cols: usize) -> FlatMatrix {
        assert_eq!(rows.checked_mul(cols), Some(self.words.len()), "entries do not fill the shape");
        let matrix = IntMatrix::from_storage(rows, cols, self.words.into_iter().map(Integer).collect());
        FlatMatrix { matrix: ManuallyDrop::new(matrix), _storage: self.storage }
    }
}

impl Deref for FlatMatrix {
    type Target = IntMatrix;

    fn deref(&self) -> &IntMatrix {
        &self.matrix
    }
}

impl Drop for FlatMatrix {
    fn drop(&mut self) {
        // SAFETY: it is not used again. Its entries own nothing, so they are forgotten, and only their list is freed.
        unsafe { ManuallyDrop::take(&mut self.matrix).into_entries().set_len(0) };
    }
}
