# Everything builds in the release profile, so that the dependencies are compiled once.
CARGO ?= cargo
TARGET := $(or $(CARGO_TARGET_DIR),target)

# PORTABLE=1 builds for every CPU of this architecture. Cargo would not notice the change, so it has its own folder.
PORTABLE_TARGET := $(TARGET)/portable
PORTABLE_MAKE := CARGO_TARGET_DIR="$(TARGET)" $(MAKE) PORTABLE=1
ifdef PORTABLE
TARGET := $(PORTABLE_TARGET)
export CARGO_TARGET_DIR := $(TARGET)
export UNIMOD_PORTABLE := 1
endif

TOOL := $(TARGET)/release/unimod
SURFACE := /usr/bin/python3 make/surface.py $(TARGET)/doc/unimod
FEATURES := capi rug num-bigint ndarray nalgebra sprs serde

# Overflow checks are on for our crate alone, so the C libraries are not rebuilt.
TEST_PROFILE := $(addprefix --config profile.release.package.unimod.,opt-level=1 overflow-checks=true debug-assertions=true)

# Debian packages: what the build needs, and what the tests need besides.
BUILD_PACKAGES := build-essential m4 autoconf automake libtool pkg-config libopenblas-dev
PACKAGES := pari-gp gap-core

.PHONY: build setup test-setup demo test soak lint doc surface aarch64-check bench sweep kernels compare compare-quick bindings

build: setup
	$(CARGO) build --release --locked

-include make/*.mk

setup:
	@make/setup.sh $(BUILD_PACKAGES)

test-setup:
	@make/setup.sh $(BUILD_PACKAGES) $(PACKAGES)

demo: build
	$(TOOL) generate random 1000 1000 8 | $(TOOL) det --explain

test: test-setup
	$(CARGO) test --release --locked --features "$(FEATURES)" $(TEST_PROFILE)

# Compares with FLINT for MINUTES, from SEED or from a seed that it prints.
soak: setup
	SOAK_MINUTES=$(or $(MINUTES),10) SOAK_SEED=$(SEED) \
		$(CARGO) test --release --locked --lib -- --ignored --nocapture soak::for_minutes

lint: doc python-lint
	@make/setup.sh shellcheck
	shellcheck .ci/run make/bundled/config.site $$(git ls-files '*.sh')
	$(CARGO) fmt --all --check
	$(CARGO) clippy --release --locked --all-targets --features "$(FEATURES) mpi" -- -D warnings
	$(CARGO) clippy --release --locked --no-default-features -- -D warnings
	$(CARGO) clippy --release --locked --package unimod-python -- -D warnings
	$(SURFACE) | diff -u docs/public-surface.txt -

doc: mpi-setup
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc --release --locked --no-deps --lib --features "$(FEATURES) mpi"

# Released items are permanent: this listing may only grow.
surface: doc
	$(SURFACE) > docs/public-surface.txt

aarch64-check: setup
	CARGO="$(CARGO)" make/aarch64-check.sh "$(FEATURES)"

bench: setup
	$(CARGO) bench --bench det

sweep: setup
	$(CARGO) bench --bench sweep

compare: build
	@make/setup.sh time python3-matplotlib pari-gp liblinbox-dev libiml-dev libntl-dev
	/usr/bin/python3 benches/compare/compare.py $(TARGET) $(PEER_SECONDS) $(if $(ONLY),--only '$(ONLY)')

# Small sizes beside the peers that are installed. It prints the tables and leaves the docs alone.
compare-quick: build
	@make/setup.sh time
	/usr/bin/python3 benches/compare/compare.py $(TARGET) $(PEER_SECONDS) --quick $(if $(ONLY),--only '$(ONLY)')

kernels: setup
	$(CARGO) test --release --lib -- --ignored --nocapture measure::kernels

bindings:
	@make/setup.sh $(BUILD_PACKAGES) libclang-dev
	$(CARGO) check --release --features regenerate-bindings
