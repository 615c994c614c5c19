# The C library: its header, installation and tests.
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
# SYSTEM_LIBS=1 links the host's FLINT, GMP and MPFR instead of the bundled ones.
SYSTEM_FEATURES = $(if $(SYSTEM_LIBS),--features system-libs)
ifdef SYSTEM_LIBS
# gmp-mpfr-sys would take the "cc -fPIC" of .cargo/config.toml for the name of a program.
export CC
endif
PACKAGES += valgrind cbindgen-web

C_BUILD = $(abspath $(TARGET))/c$(if $(SYSTEM_LIBS),-system)
C_SCRATCH = $(C_BUILD)/prefix
# Valgrind lacks AVX-512, for which FLINT may be compiled, so it gets the portable build.
PORTABLE_C_BUILD = $(abspath $(PORTABLE_TARGET))/c$(if $(SYSTEM_LIBS),-system)
CBINDGEN = cbindgen --quiet --config make/cbindgen.toml src/capi/mod.rs

.PHONY: install install-lib c-lib c-scratch c-example c-test header header-check system-libs-test outside-test cache-test

c-lib: setup
	CARGO="$(CARGO)" make/c-lib.sh "$(C_BUILD)" $(SYSTEM_FEATURES)

install-lib: c-lib
	make/c-install.sh "$(C_BUILD)" "$(PREFIX)" "$(LIBDIR)" "$(DESTDIR)"

install: install-lib
	$(CARGO) build --release --locked $(SYSTEM_FEATURES)
	install -D -m 755 "$(TARGET)/release/unimod" "$(DESTDIR)$(PREFIX)/bin/unimod"
	mkdir -p "$(DESTDIR)$(PREFIX)/share/man/man1"
	"$(TARGET)/release/unimod" man > "$(DESTDIR)$(PREFIX)/share/man/man1/unimod.1"

c-scratch: c-lib
	rm -rf "$(C_SCRATCH)"
	make/c-install.sh "$(C_BUILD)" "$(C_SCRATCH)" "$(C_SCRATCH)/lib" ""

c-example: c-scratch
	tests/c/example.sh "$(C_SCRATCH)" shared static

c-test: test-setup c-scratch
	tests/c/run.sh "$(C_SCRATCH)"
	+$(PORTABLE_MAKE) c-scratch
	tests/c/run.sh "$(PORTABLE_C_BUILD)/prefix" valgrind

header: test-setup
	$(CBINDGEN) --output include/unimod.h

header-check: test-setup
	$(CBINDGEN) | diff -u include/unimod.h -

# The two below take minutes. Each has its own target folder, since its environment would make cargo rebuild ours.
system-libs-test: test-setup
	+$(PORTABLE_MAKE) c-lib
	MAKE="$(MAKE)" CARGO_TARGET_DIR="$(abspath $(TARGET))/system-libs" tests/c/system-libs.sh "$(PORTABLE_C_BUILD)"

outside-test: setup
	tests/outside.sh "$(abspath $(TARGET))/outside"

cache-test: build
	tests/cache.sh
