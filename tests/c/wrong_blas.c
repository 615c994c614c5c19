/* A host whose dgemm works in single precision. The library must refuse it. */
#include "check.h"

/* It takes the place of OpenBLAS's, for row-major factors that are not transposed. */
void cblas_dgemm(int layout, int transpose_a, int transpose_b, int m, int n, int k, double alpha, const double *a,
                 int lda, const double *b, int ldb, double beta, double *c, int ldc) {
    for (int i = 0; i < m; i++)
        for (int j = 0; j < n; j++) {
            float sum = 0;
            for (int l = 0; l < k; l++) sum += a[i * lda + l] * b[l * ldb + j];
            c[i * ldc + j] = alpha * sum + (beta ? beta * c[i * ldc + j] : 0);
        }
}

int main(void) {
    fmpz_t det;
    fmpz_mat_t a;
    fmpz_init(det), fmpz_mat_init(a, 100, 100), fmpz_mat_one(a);
    FAILS(unimod_fmpz_mat_det(det, a, NULL), UNIMOD_ENVIRONMENT, "self-test");
    CHECK(fmpz_is_zero(det));
    return 0;
}
