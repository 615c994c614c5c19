//! OpenBLAS on views, one thread a call. We share the work out ourselves, through rayon.

use std::ffi::{CStr, c_int};
use std::sync::{Mutex, PoisonError};

use super::{View, ViewMut, bindings};

use cblas::{Layout, Transpose};

/// OpenBLAS takes 32-bit sizes, and on a bad one prints and returns with the output untouched.
fn size(n: usize) -> c_int {
    c_int::try_from(n).expect("dimensions are limited to 32 bits on construction")
}

/// A factor of a product: a view, perhaps transposed.
#[derive(Clone, Copy)]
pub(crate) struct Factor<'a> {
    view: View<'a, f64>,
    transposed: bool,
}

impl<'a> From<View<'a, f64>> for Factor<'a> {
    fn from(view: View<'a, f64>) -> Self {
        Self { view, transposed: false }
    }
}

impl<'a> Factor<'a> {
    pub(crate) fn transposed(view: View<'a, f64>) -> Self {
        Self { view, transposed: true }
    }

    pub(crate) fn shape(self) -> (usize, usize) {
        if self.transposed { (self.view.cols(), self.view.rows()) } else { (self.view.rows(), self.view.cols()) }
    }

    pub(crate) fn block(self, rows: std::ops::Range<usize>, cols: std::ops::Range<usize>) -> Self {
        Self { view: if self.transposed { self.view.block(cols, rows) } else { self.view.block(rows, cols) }, ..self }
    }

    fn flag(self) -> c_int {
        (if self.transposed { Transpose::Ordinary } else { Transpose::None }) as c_int
    }
}

/// `c = alpha·a·b + beta·c`.
pub(crate) fn gemm(alpha: f64, a: Factor<'_>, b: Factor<'_>, beta: f64, c: ViewMut<'_, f64>) {
    let ((m, k), n) = (a.shape(), c.cols());
    assert!(m == c.rows() && b.shape() == (k, n), "shapes do not match in a product");
    if m == 0 || n == 0 {
        return;
    }
    if k == 0 {
        return c.into_rows().flatten().for_each(|x| *x = if beta == 0.0 { 0.0 } else { beta * *x });
    }
    let ((pa, lda), (pb, ldb), (pc, ldc)) = (a.view.raw(), b.view.raw(), c.view().raw());
    let (layout, [m, n, k, lda, ldb, ldc]) = (Layout::RowMajor as c_int, [m, n, k, lda, ldb, ldc].map(size));
    // SAFETY: the shapes match and are not empty, each stride covers its row, and `c` is exclusive.
    unsafe { bindings::cblas_dgemm(layout, a.flag(), b.flag(), m, n, k, alpha, pa, lda, pb, ldb, beta, pc, ldc) }
}

/// `y = a·x`, for a whole matrix `a` of `y.len()` rows and `x.len()` columns.
pub(crate) fn gemv(a: &[f64], x: &[f64], y: &mut [f64]) {
    assert_eq!(a.len(), x.len() * y.len(), "shapes do not match in a product");
    y.fill(0.0);
    if !a.is_empty() {
        let (rows, cols) = (size(y.len()), size(x.len()));
        // SAFETY: the slices have exactly the sizes passed, and none is empty.
        unsafe { cblas::dgemv(Layout::RowMajor, Transpose::None, rows, cols, 1.0, a, cols, x, 1, 1.0, y, 1) }
    }
}

/// Whether the calling thread rounds to nearest.
pub(crate) fn rounds_to_nearest() -> bool {
    // SAFETY: it only reads the floating-point environment.
    unsafe { bindings::unimod_shim_rounds_to_nearest() != 0 }
}

/// The kernel family that OpenBLAS chose for this CPU, and its build description.
pub(crate) fn core_and_config() -> (String, String) {
    // OpenBLAS composes the description in one static buffer.
    let _lock = USERS.lock().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: both return static, terminated strings.
    let (core, config) =
        unsafe { (CStr::from_ptr(bindings::openblas_get_corename()), CStr::from_ptr(bindings::openblas_get_config())) };
    (core.to_string_lossy().into_owned(), config.to_string_lossy().into_owned())
}

/// The number of live [`SingleThreaded`] guards, and the thread count that the first one found.
static USERS: Mutex<(usize, c_int)> = Mutex::new((0, 1));

/// While any of these lives OpenBLAS uses one thread a call. The last puts the host's setting back.
pub(crate) struct SingleThreaded(());

impl SingleThreaded {
    pub(crate) fn new() -> Self {
        let mut users = USERS.lock().unwrap_or_else(PoisonError::into_inner);
        if users.0 == 0 {
            // SAFETY: it reads a global.
            users.1 = unsafe { bindings::openblas_get_num_threads() };
            set_threads(users.1, 1);
        }
        users.0 += 1;
        Self(())
    }
}

impl Drop for SingleThreaded {
    fn drop(&mut self) {
        let mut users = USERS.lock().unwrap_or_else(PoisonError::into_inner);
        users.0 -= 1;
        if users.0 == 0 {
            set_threads(1, users.1);
        }
    }
}

fn set_threads(from: c_int, to: c_int) {
    if from != to {
        // SAFETY: OpenBLAS accepts any count.
        unsafe { bindings::openblas_set_num_threads(to) }
    }
}
