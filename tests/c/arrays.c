/* Matrix handles: strided arrays, triples, the operations on them, and the options. */
#include <pthread.h>

#include "check.h"

static const int64_t entries[9] = {3, -5, 7, 1, 1, -7, 1, 9, 5};

/* Checks the entries of a result, row after row, and frees it. */
static void expect(unimod_matrix *a, size_t rows, size_t cols, const int64_t *expected) {
    int64_t found[9];
    CHECK(unimod_matrix_rows(a) == rows && unimod_matrix_cols(a) == cols);
    OK(unimod_matrix_get_int64(found, cols, 1, a));
    CHECK(!memcmp(found, expected, rows * cols * sizeof *found));
    unimod_matrix_free(a);
}

static void operations(unimod_matrix *a) {
    unimod_matrix *result, *u, *v, *b;
    size_t rank;
    mpz_t z;
    mpz_init(z);
    OK(unimod_matrix_det(z, a, NULL));
    OK(unimod_matrix_rank(&rank, a, NULL));
    CHECK(mpz_cmp_si(z, 320) == 0 && rank == 3);
    OK(unimod_matrix_hnf(&result, &u, a, NULL));
    expect(result, 3, 3, (int64_t[]){1, 1, 33, 0, 8, 12, 0, 0, 40});
    expect(u, 3, 3, (int64_t[]){1, -3, 1, 0, -1, 1, 1, -4, 1});
    OK(unimod_matrix_snf(&result, NULL, NULL, a, NULL));
    expect(result, 3, 1, (int64_t[]){1, 4, 80});
    OK(unimod_matrix_snf(&result, NULL, &v, a, NULL));
    OK(unimod_matrix_det(z, v, NULL));
    CHECK(mpz_cmpabs_ui(z, 1) == 0 && unimod_matrix_rows(v) == 3);
    unimod_matrix_free(result), unimod_matrix_free(v);
    OK(unimod_matrix_charpoly(&result, a, NULL));
    expect(result, 4, 1, (int64_t[]){-320, 84, -9, 1});
    OK(unimod_matrix_from_int64(&b, 3, 1, (int64_t[]){1, 0, 0}, 1, 1));
    OK(unimod_matrix_solve(&result, z, a, b, NULL));
    CHECK(mpz_cmp_si(z, 80) == 0);
    expect(result, 3, 1, (int64_t[]){17, -3, 2});
    expect(a, 3, 3, entries);
    unimod_matrix_free(b), mpz_clear(z);
}

static void every_way_in(void) {
    size_t rows[10] = {0}, cols[10] = {0};
    int64_t reversed[9], values[10] = {[9] = 100};
    mpz_t by_columns[9], big_values[10];
    unimod_matrix *a;
    for (int k = 0; k < 9; k++) {
        rows[k] = k / 3, cols[k] = k % 3, values[k] = reversed[8 - k] = entries[k];
        mpz_init_set_si(by_columns[k % 3 * 3 + k / 3], entries[k]);
    }
    values[0] -= 100;
    for (int k = 0; k < 10; k++) mpz_init_set_si(big_values[k], values[k]);
    OK(unimod_matrix_from_int64(&a, 3, 3, reversed + 8, -3, -1));
    operations(a);
    OK(unimod_matrix_from_mpz(&a, 3, 3, by_columns[0], 1, 3));
    operations(a);
    OK(unimod_matrix_from_triples_int64(&a, 3, 3, 10, rows, cols, values));
    operations(a);
    OK(unimod_matrix_from_triples_mpz(&a, 3, 3, 10, rows, cols, big_values[0]));
    operations(a);
    for (int k = 0; k < 9; k++) mpz_clear(by_columns[k]);
    for (int k = 0; k < 10; k++) mpz_clear(big_values[k]);
}

static void limits(void) {
    const size_t huge = 2000000000, places[] = {5, huge - 1};
    int64_t words[2] = {INT64_MIN, INT64_MAX};
    unimod_matrix *a = NULL, *result;
    mpz_t z[3];
    mpz_init_set_si(z[0], 1), mpz_init_set_str(z[1], "-9223372036854775809", 10), mpz_init(z[2]);
    FAILS(unimod_matrix_from_int64(&a, 2, 2, NULL, 2, 1), UNIMOD_INVALID_ARGUMENT, "`data` is null");
    FAILS(unimod_matrix_from_int64(&a, 3, 1, words, PTRDIFF_MIN, 1), UNIMOD_INVALID_ARGUMENT, "strides");
    FAILS(unimod_matrix_from_int64(&a, SIZE_MAX, 1, words, 0, 0), UNIMOD_TOO_LARGE, "rows");
    FAILS(unimod_matrix_from_int64(&a, huge, huge, words, 0, 0), UNIMOD_MEMORY_LIMIT, "memory");
    FAILS(unimod_matrix_from_triples_int64(&a, 9, 9, 2, places, places, words), UNIMOD_INVALID_ARGUMENT, "outside");
    CHECK(a == NULL);

    OK(unimod_matrix_from_mpz(&a, 1, 2, z[0], 0, 1));
    FAILS(unimod_matrix_get_int64(words, 0, 1, a), UNIMOD_TOO_LARGE, "(0, 1)");
    OK(unimod_matrix_get_mpz(z[0], 0, 2, a));
    CHECK(mpz_cmp(z[1], z[2]) == 0);
    unimod_matrix_free(a);
    OK(unimod_matrix_from_int64(&a, 1, 2, words, 0, 1));
    expect(a, 1, 2, (int64_t[]){INT64_MIN, INT64_MAX});
    OK(unimod_matrix_from_int64(&a, 0, 4, NULL, 4, 1));
    expect(a, 0, 4, words);

    OK(unimod_matrix_from_triples_int64(&a, huge, huge, 2, places, places, (int64_t[]){4, 6}));
    OK(unimod_matrix_snf(&result, NULL, NULL, a, NULL));
    expect(result, 2, 1, (int64_t[]){2, 12});
    FAILS(unimod_matrix_hnf(&result, NULL, a, NULL), UNIMOD_MEMORY_LIMIT, "memory");
    unimod_matrix_free(a), unimod_matrix_free(NULL), mpz_clears(z[0], z[1], z[2], NULL);
}

static void options(void) {
    /* Unimodular, with long entries: early termination beats the bound. */
    int64_t data[10][10];
    for (int i = 0; i < 10; i++)
        for (int j = 0; j < 10; j++) data[i][j] = i < j ? INT64_MAX - i * j : i == j;
    unimod_options *options = unimod_options_new();
    unimod_matrix *a, *result;
    OK(unimod_matrix_from_int64(&a, 10, 10, data[0], 10, 1));
    OK(unimod_options_set_seed(options, 7));
    OK(unimod_options_set_reduced_transforms(options, false));
    for (int allowed = 1; allowed >= 0; allowed--) {
        OK(unimod_options_set_monte_carlo(options, allowed));
        OK(unimod_matrix_charpoly(&result, a, options));
        CHECK((unimod_last_error_bound() > 0) == allowed && unimod_last_error_bound() < 1e-18);
        unimod_matrix_free(result);
    }
    OK(unimod_options_set_cancelled(options, true));
    FAILS(unimod_matrix_charpoly(&result, a, options), UNIMOD_CANCELLED, "cancelled");
    OK(unimod_options_set_cancelled(options, false));
    OK(unimod_options_set_memory_limit(options, 100));
    FAILS(unimod_matrix_charpoly(&result, a, options), UNIMOD_MEMORY_LIMIT, "limit");
    FAILS(unimod_options_set_threads(NULL, 1), UNIMOD_INVALID_ARGUMENT, "`options` is null");
    unimod_matrix_free(a), unimod_options_free(options), unimod_options_free(NULL);
}

/* On a thread that ends without a call to flint_cleanup, which a host that knows only GMP would not make. */
static void *run(void *unused) {
    CHECK(!*unimod_last_error() && strchr(unimod_version(), '.'));
    every_way_in(), limits(), options();
    return unused;
}

int main(void) {
    pthread_t thread;
    CHECK(!pthread_create(&thread, NULL, run, NULL) && !pthread_join(thread, NULL));
    CHECK(!*unimod_last_error());
    return 0;
}
