/* Each unimod_fmpz_mat call against FLINT's own: on plain matrices, on windows, and in place. */
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

#include "check.h"

static unimod_options *options;

/* A window in the middle of a larger matrix, whose border must not change. */
typedef struct {
    fmpz_mat_t whole, window;
} framed;

static void frame(framed *f, slong rows, slong cols, const fmpz_mat_t content) {
    fmpz_mat_init(f->whole, rows + 2, cols + 3);
    for (slong at = 0; at < (rows + 2) * (cols + 3); at++) fmpz_set_ui(f->whole->entries + at, UWORD_MAX);
    fmpz_mat_window_init(f->window, f->whole, 1, 2, rows + 1, cols + 2);
    if (content) fmpz_mat_set(f->window, content);
}

static void unframe(framed *f) {
    for (slong i = 0; i < f->whole->r; i++)
        for (slong j = 0; j < f->whole->c; j++)
            if (i < 1 || i > f->window->r || j < 2 || j > f->window->c + 1)
                CHECK(fmpz_equal_ui(fmpz_mat_entry(f->whole, i, j), UWORD_MAX));
    fmpz_mat_window_clear(f->window);
    fmpz_mat_clear(f->whole);
}

static void check_unimodular(const fmpz_mat_t u) {
    fmpz_t det;
    fmpz_init(det);
    fmpz_mat_det(det, u);
    CHECK(fmpz_is_pm1(det));
    fmpz_clear(det);
}

static void normal_forms(const fmpz_mat_t a) {
    slong rows = a->r, cols = a->c, rank = -1;
    fmpz_mat_t expected, product, twice;
    framed form, u, v;
    fmpz_mat_init(expected, rows, cols), fmpz_mat_init(product, rows, cols), fmpz_mat_init(twice, rows, cols);
    frame(&form, rows, cols, NULL), frame(&u, rows, rows, NULL), frame(&v, cols, cols, NULL);

    OK(unimod_fmpz_mat_rank(&rank, a, options));
    CHECK(rank == fmpz_mat_rank(a));

    if (rows && cols) fmpz_mat_hnf(expected, a);
    OK(unimod_fmpz_mat_hnf(form.window, a, options));
    CHECK(fmpz_mat_equal(form.window, expected));
    fmpz_mat_set(form.window, a);
    OK(unimod_fmpz_mat_hnf_transform(form.window, u.window, form.window, options));
    fmpz_mat_mul(product, u.window, a);
    CHECK(fmpz_mat_equal(form.window, expected) && fmpz_mat_equal(product, expected));
    check_unimodular(u.window);

    if (rows && cols) fmpz_mat_snf(expected, a);
    fmpz_mat_set(form.window, a);
    OK(unimod_fmpz_mat_snf(form.window, form.window, options));
    CHECK(fmpz_mat_equal(form.window, expected));
    fmpz_mat_set(form.window, a);
    OK(unimod_fmpz_mat_snf_transform(form.window, u.window, NULL, form.window, options));
    OK(unimod_fmpz_mat_snf_transform(form.window, NULL, v.window, a, options));
    fmpz_mat_mul(product, u.window, a), fmpz_mat_mul(twice, product, v.window);
    CHECK(fmpz_mat_equal(form.window, expected) && fmpz_mat_equal(twice, expected));
    check_unimodular(u.window), check_unimodular(v.window);

    fmpz_mat_clear(expected), fmpz_mat_clear(product), fmpz_mat_clear(twice);
    unframe(&form), unframe(&u), unframe(&v);
}

static void square(const fmpz_mat_t a, flint_rand_t random) {
    slong n = a->r;
    fmpz_t det, ours;
    fmpz_poly_t charpoly, our_charpoly;
    fmpz_mat_t b, product;
    framed x, copy;
    fmpz_init(det), fmpz_init(ours), fmpz_poly_init(charpoly), fmpz_poly_init(our_charpoly);
    fmpz_mat_init(b, n, 2), fmpz_mat_init(product, n, 2);

    fmpz_mat_det(det, a);
    OK(unimod_fmpz_mat_det(ours, a, options));
    CHECK(fmpz_equal(ours, det) && unimod_last_error_bound() == 0);
    frame(&copy, n, n, a);
    if (n) OK(unimod_fmpz_mat_det(copy.window->entries, copy.window, options));
    CHECK(!n || fmpz_equal(copy.window->entries, det));

    fmpz_mat_charpoly(charpoly, a);
    fmpz_poly_set_coeff_ui(our_charpoly, 9, UWORD_MAX);
    OK(unimod_fmpz_mat_charpoly(our_charpoly, a, options));
    CHECK(fmpz_poly_equal(our_charpoly, charpoly));

    fmpz_mat_randbits(b, random, 70);
    frame(&x, n, 2, b);
    if (fmpz_is_zero(det)) {
        FAILS(unimod_fmpz_mat_solve(x.window, ours, a, x.window, options), UNIMOD_SINGULAR, "singular");
        CHECK(fmpz_mat_equal(x.window, b));
    } else {
        OK(unimod_fmpz_mat_solve(x.window, ours, a, x.window, options));
        fmpz_mat_mul(product, a, x.window), fmpz_mat_scalar_mul_fmpz(b, b, ours);
        CHECK(fmpz_sgn(ours) > 0 && fmpz_mat_equal(product, b));
    }

    fmpz_clear(det), fmpz_clear(ours), fmpz_poly_clear(charpoly), fmpz_poly_clear(our_charpoly);
    fmpz_mat_clear(b), fmpz_mat_clear(product), unframe(&x), unframe(&copy);
}

static void bad_arguments(void) {
    fmpz_t det;
    fmpz_mat_t wide, small, one;
    fmpz_init_set_ui(det, 7), fmpz_mat_init(wide, 2, 3), fmpz_mat_init(small, 2, 2), fmpz_mat_init(one, 1, 1);
    fmpz_mat_one(small);
    fmpz_mat_struct broken = *small;
    broken.r = -1;
    FAILS(unimod_fmpz_mat_det(det, wide, NULL), UNIMOD_INVALID_ARGUMENT, "square");
    FAILS(unimod_fmpz_mat_det(det, NULL, NULL), UNIMOD_INVALID_ARGUMENT, "`a` is null");
    FAILS(unimod_fmpz_mat_det(NULL, small, NULL), UNIMOD_INVALID_ARGUMENT, "`det` is null");
    FAILS(unimod_fmpz_mat_det(det, &broken, NULL), UNIMOD_INVALID_ARGUMENT, "not an initialised matrix");
    FAILS(unimod_fmpz_mat_hnf(small, wide, NULL), UNIMOD_INVALID_ARGUMENT, "`h` must be 2×3");
    FAILS(unimod_fmpz_mat_snf_transform(wide, small, small, wide, NULL), UNIMOD_INVALID_ARGUMENT, "`v` must be 3×3");
    FAILS(unimod_fmpz_mat_solve(one, det, small, one, NULL), UNIMOD_INVALID_ARGUMENT, "do not match");
    CHECK(fmpz_equal_ui(det, 7) && fmpz_mat_is_one(small));
    fmpz_clear(det), fmpz_mat_clear(wide), fmpz_mat_clear(small), fmpz_mat_clear(one);
}

static void *run(void *is_quick) {
    /* Rows, columns, rank and bits. */
    const slong cases[][4] = {{0, 0, 0, 1},    {0, 3, 0, 1},    {3, 0, 0, 1},    {1, 1, 1, 80},  {4, 4, 0, 1},
                              {5, 5, 5, 100},  {6, 9, 4, 5},    {9, 6, 6, 65},   {12, 12, 9, 3}, {50, 50, 50, 1},
                              {70, 70, 70, 8}, {40, 64, 30, 2}, {24, 24, 24, 70}};
    flint_rand_t random;
    flint_rand_init(random);
    for (size_t k = 0; k < sizeof cases / sizeof *cases - (is_quick ? 3 : 0); k++) {
        slong rows = cases[k][0], cols = cases[k][1], rank = cases[k][2];
        fmpz_mat_t left, right, a;
        framed input;
        fmpz_mat_init(left, rows, rank), fmpz_mat_init(right, rank, cols), fmpz_mat_init(a, rows, cols);
        fmpz_mat_randbits(left, random, cases[k][3]), fmpz_mat_randbits(right, random, 2);
        fmpz_mat_mul(a, left, right);
        frame(&input, rows, cols, a);
        normal_forms(input.window);
        if (rows == cols) square(input.window, random);
        CHECK(fmpz_mat_equal(input.window, a));
        fmpz_mat_clear(left), fmpz_mat_clear(right), fmpz_mat_clear(a), unframe(&input);
    }
    bad_arguments();
    flint_rand_clear(random);
    flint_cleanup();
    return NULL;
}

static nlink_t count_threads(void) {
    struct stat tasks;
    CHECK(!stat("/proc/self/task", &tasks));
    return tasks.st_nlink;
}

/* With an argument, it leaves out the cases that are slow under valgrind. The calls come from a thread with a pool of
 * its own. That pool must end with it, and free its caches, which a leak check would otherwise report. */
int main(int argc, char **argv) {
    nlink_t before = count_threads();
    pthread_t thread;
    options = unimod_options_new();
    OK(unimod_options_set_threads(options, 2));
    CHECK(!pthread_create(&thread, NULL, run, argv[1]) && !pthread_join(thread, NULL));
    unimod_options_free(options);
    for (int waits = 0; count_threads() > before; usleep(10000)) CHECK(waits++ < 6000);
    return 0;
}
