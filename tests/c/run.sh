#!/bin/bash
# run.sh PREFIX [valgrind]: builds the C tests against an installed library and runs them, if asked under valgrind too.
# shellcheck disable=SC2046  # pkg-config prints a list of words
set -euo pipefail
export PKG_CONFIG_PATH=$1/lib/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
export LD_LIBRARY_PATH=$1/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for test in swap arrays guest wrong_blas; do
    cc -std=gnu11 -O1 -g -Wall -Werror "tests/c/$test.c" -o "$work/$test" \
        $(pkg-config --cflags --libs unimod openblas) -lm -lpthread -ldl
    echo "$test"
    "$work/$test"
done
[ "${2-}" = valgrind ] || exit 0

# Valgrind does not follow rounding modes, and is slow on large input, so the other two run without it.
for test in swap arrays; do
    echo "$test, under valgrind"
    OPENBLAS_NUM_THREADS=1 valgrind --quiet --error-exitcode=1 --leak-check=full \
        --suppressions=tests/c/valgrind.supp "$work/$test" small
done
