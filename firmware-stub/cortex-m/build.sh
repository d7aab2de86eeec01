#!/bin/sh
# Builds the stub for the LM3S6965 evaluation board, which QEMU calls lm3s6965evb.
# Usage: build.sh OUTPUT.elf
# Needs `rustup target add thumbv7m-none-eabi`, or else Debian's rustc-web cargo-web rust-web-src.
set -eu
output=${1:?usage: build.sh OUTPUT.elf}
here=$(cd "$(dirname "$0")" && pwd)
target=thumbv7m-none-eabi
sysroot=$(rustc --print sysroot)
# Settings that are meant for the host's build must not reach this one.
unset RUSTFLAGS CARGO_ENCODED_RUSTFLAGS CARGO_BUILD_BUILD_DIR RUSTC_WRAPPER RUSTC_WORKSPACE_WRAPPER
set -- build --release --example stub --target $target --manifest-path "$here/Cargo.toml" --target-dir "$here/target"

if [ -d "$sysroot/lib/rustlib/$target" ]; then
    cargo "$@"
elif dpkg -s rustc-web cargo-web rust-web-src >/dev/null 2>&1; then
    # Debian's compiler comes with the library's source, from which `core` and `alloc` are built.
    linker=$sysroot/lib/rustlib/$(rustc -vV | sed -n 's/^host: //p')/bin/rust-lld
    RUSTC_BOOTSTRAP=1 RUSTC=$(dpkg -L rustc-web | grep -m1 'bin/rustc$') \
        CARGO_TARGET_THUMBV7M_NONE_EABI_LINKER=$linker \
        "$(dpkg -L cargo-web | grep -m1 'bin/cargo$')" "$@" -Zbuild-std=core,alloc
else
    echo "error: no compiler for $target; run: rustup target add $target" >&2
    exit 1
fi
cp "$here/target/$target/release/examples/stub" "$output"
