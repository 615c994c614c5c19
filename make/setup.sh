#!/bin/sh
# setup.sh PACKAGE...: installs those Debian packages that are missing, and Rust if there is none.
set -eu

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

install() {
    echo "Installing:$1" >&2
    as_root apt-get -o DPkg::Lock::Timeout=300 update -qq
    # shellcheck disable=SC2086  # a list of names
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300 install -y -qq --no-install-recommends $1
}

if command -v dpkg-query >/dev/null; then
    missing=
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
    done
    [ -z "$missing" ] || install "$missing"
else
    echo "This is not Debian. Make sure that you have the equivalents of: $*" >&2
fi

if ! command -v cargo >/dev/null; then
    # Debian's own compiler is too old. From Debian 13 on it packages rustup.
    if ! command -v rustup >/dev/null && ! install " rustup"; then
        echo "unimod needs Rust 1.95 or later: install it with rustup, and run make again." >&2
        exit 1
    fi
    rustup default stable
fi
