#!/bin/bash
# system-libs.sh FOLDER: tests the system-libs build in a host that has its own shared FLINT, MPFR, MPC and GMP.
# Those are linked from the archives in FOLDER, which the bundled build compiled from the sources in the -sys crates.
set -euo pipefail
bundled=$1 host=$1-host
rm -rf "$host"
mkdir -p "$host/lib/pkgconfig"
cp -R "$bundled/include" "$host"

# Each library needs those before it.
needed=()
for library in gmp:6.3.0 mpfr:4.2.2 mpc:1.4.1 "flint:$(sed -n 's/^#define FLINT_VERSION "\(.*\)"/\1/p' "$host/include/flint/flint.h")"; do
    name=${library%:*}
    cc -shared -o "$host/lib/lib$name.so" "-Wl,-soname,lib$name.so,-z,noexecstack" \
        -Wl,--whole-archive "$bundled/lib$name.a" -Wl,--no-whole-archive "-L$host/lib" "${needed[@]}" -lm -lpthread
    needed+=("-l$name")
    printf '%s\n' "Name: $name" "Description: $name" "Version: ${library#*:}" "Cflags: -I$host/include" \
        "Libs: -L$host/lib -l$name" > "$host/lib/pkgconfig/$name.pc"
done

export PKG_CONFIG_PATH=$host/lib/pkgconfig LIBRARY_PATH=$host/lib LD_LIBRARY_PATH=$host/lib
export C_INCLUDE_PATH=$host/include CPLUS_INCLUDE_PATH=$host/include
${MAKE:-make} install-lib SYSTEM_LIBS=1 PREFIX="$host/unimod" LIBDIR="$host/unimod/lib"

if nm --defined-only "$host"/unimod/lib/libunimod.{so,a} 2> /dev/null | grep -E ' T (fmpz_|flint_|__gmp)'; then
    echo "the library holds a FLINT or a GMP of its own" >&2
    exit 1
fi
ldd "$host/unimod/lib/libunimod.so" | grep -F "$host/lib/libflint.so"
tests/c/example.sh "$host/unimod" shared
tests/c/run.sh "$host/unimod" valgrind
