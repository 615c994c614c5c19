/* What the C tests share. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <unimod.h>

#include <flint/fmpz.h>
#include <flint/fmpz_mat.h>
#include <flint/fmpz_poly.h>

#define CHECK(condition)                                                                                         \
    do {                                                                                                         \
        if (!(condition)) {                                                                                      \
            fprintf(stderr, "%s:%d: %s\nlast error: %s\n", __FILE__, __LINE__, #condition, unimod_last_error()); \
            exit(1);                                                                                             \
        }                                                                                                        \
    } while (0)

#define OK(call) CHECK((call) == UNIMOD_OK)

/* The call must fail with this status, and its message must hold this text. */
#define FAILS(call, status, text) CHECK((call) == (status) && strstr(unimod_last_error(), text))
