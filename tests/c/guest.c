/* The library as a guest: one FLINT and one GMP, the host's threads, settings and rounding mode, and fork. */
#include <fenv.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

int openblas_get_num_threads(void);
void openblas_set_num_threads(int threads);

static fmpz_mat_t a;
static fmpz_t expected;
static atomic_long gmp_allocations, flint_allocations;

static void *gmp_allocate(size_t size) { gmp_allocations++; return malloc(size); }
static void *gmp_reallocate(void *block, size_t old, size_t size) { gmp_allocations++; return realloc(block, size); }
static void *flint_allocate(size_t size) { flint_allocations++; return malloc(size); }

static void check_det(size_t threads) {
    unimod_options *options = unimod_options_new();
    fmpz_t det;
    fmpz_init(det);
    OK(unimod_options_set_threads(options, threads));
    OK(unimod_fmpz_mat_det(det, a, options));
    CHECK(fmpz_equal(det, expected));
    fmpz_clear(det), unimod_options_free(options);
}

static void *host_thread(void *index) {
    for (int round = 0; round < 5; round++) check_det((size_t)index % 3);
    return NULL;
}

int main(void) {
    /* These hooks see the library's allocations only if it shares the host's FLINT and GMP. */
    mp_set_memory_functions(gmp_allocate, gmp_reallocate, NULL);
    __flint_set_memory_functions(flint_allocate, calloc, realloc, free);
    flint_rand_t random;
    flint_rand_init(random), fmpz_init(expected), fmpz_mat_init(a, 120, 120);
    fmpz_mat_randbits(a, random, 20);
    fmpz_mat_det(expected, a);
    openblas_set_num_threads(3), flint_set_num_threads(2);

    gmp_allocations = flint_allocations = 0;
    pthread_t threads[6];
    for (size_t k = 0; k < 6; k++) CHECK(!pthread_create(threads + k, NULL, host_thread, (void *)k));
    for (size_t k = 0; k < 6; k++) CHECK(!pthread_join(threads[k], NULL));
    CHECK(gmp_allocations > 0 && flint_allocations > 0);
    check_det(2);
    CHECK(openblas_get_num_threads() == 3 && flint_get_num_threads() == 2);

    const int modes[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    for (int k = 0; k < 3; k++) {
        fesetround(modes[k]);
        FAILS(unimod_fmpz_mat_det(expected, a, NULL), UNIMOD_ENVIRONMENT, "rounding");
        CHECK(fegetround() == modes[k] && openblas_get_num_threads() == 3);
    }
    fesetround(FE_TONEAREST);

    /* The child has none of the threads of either pool. If it waits for them, the alarm ends it. */
    flint_set_num_threads(1);
    int status;
    pid_t child = fork();
    if (child == 0) {
        alarm(60);
        check_det(2), check_det(0);
        _exit(0);
    }
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    return 0;
}
