# Everything builds in the release profile: each further profile would build FLINT again.
CARGO ?= cargo
TARGET := $(or $(CARGO_TARGET_DIR),target)
TOOL := $(TARGET)/release/unimod
FEATURES := capi rug num-bigint ndarray nalgebra sprs serde

# Debian packages: what the build needs, and what the tests need besides.
BUILD_PACKAGES := build-essential m4 autoconf automake libtool pkg-config libopenblas-dev
PACKAGES := pari-gp gap-core

.PHONY: build setup test-setup demo test lint bench kernels bindings

build: setup
	$(CARGO) build --release --locked

-include make/*.mk

setup:
	@make/setup.sh $(BUILD_PACKAGES)

test-setup:
	@make/setup.sh $(BUILD_PACKAGES) $(PACKAGES)

demo: build
	$(TOOL) generate random 1000 1000 8 | $(TOOL) det --explain

# Overflow checks are on for our crate alone, so the C libraries are not rebuilt.
test: test-setup
	$(CARGO) test --release --locked --features "$(FEATURES)" \
		--config profile.release.package.unimod.opt-level=1 \
		--config profile.release.package.unimod.overflow-checks=true \
		--config profile.release.package.unimod.debug-assertions=true

lint: setup
	$(CARGO) fmt --check
	$(CARGO) clippy --release --locked --all-targets --features "$(FEATURES)" -- -D warnings
	$(CARGO) clippy --release --locked --no-default-features -- -D warnings
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc --release --locked --no-deps --lib --features "$(FEATURES)"

bench: setup
	$(CARGO) bench --bench det

kernels: setup
	$(CARGO) test --release --lib -- --ignored --nocapture measure::kernels

bindings:
	@make/setup.sh $(BUILD_PACKAGES) libclang-dev
	$(CARGO) check --release --features regenerate-bindings
