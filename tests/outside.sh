#!/bin/bash
# outside.sh TARGET: uses the committed crate in three ways from outside the checkout, where its cargo configuration
# does not apply. They share the folder TARGET and the lock file, so that FLINT is built once.
set -euo pipefail
checkout=$PWD work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=$1
cd "$work"

expect_320() {
    echo "$1: $2"
    [ "$2" = 320 ]
}

# dependent NAME SOURCE: a new crate that takes unimod from SOURCE, with default features off.
dependent() {
    mkdir -p "$1/src"
    cp "$checkout/Cargo.lock" "$1"
    cat > "$1/Cargo.toml" <<END
[package]
name = "$1"
edition = "2024"

[dependencies]
unimod = { $2, default-features = false }
END
    cat > "$1/src/main.rs" <<END
fn main() -> unimod::Result<()> {
    println!("{}", unimod::IntMatrix::from_rows([[3, -5, 7], [1, 1, -7], [1, 9, 5]])?.det()?);
    Ok(())
}
END
    expect_320 "$1" "$(cargo run --release --manifest-path "$1/Cargo.toml")"
}

git clone --quiet "$checkout" clone
dependent from-git "git = \"file://$work/clone\", rev = \"$(git -C clone rev-parse HEAD)\""

cargo package --locked --no-verify --manifest-path clone/Cargo.toml --target-dir packaged
mkdir unpacked
tar -xzf packaged/package/unimod-*.crate -C unpacked --strip-components 1
dependent from-package "path = \"$work/unpacked\""

cargo install --locked --path unpacked --root installed
expect_320 "the tool" "$(echo '[[3, -5, 7], [1, 1, -7], [1, 9, 5]]' | installed/bin/unimod det)"
