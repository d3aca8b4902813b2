# Source this to get a Rust that builds for wasm32-unknown-unknown.
#
# That is your own, if it has the target or rustup can add it. Failing that, on Debian, the
# `rustc-web` packages are unpacked into a cache folder, the target's standard library is built
# there, and only the calling script is pointed at them. PENSTOCK_DEBIAN_RUST=1 forces that.

wasm=wasm32-unknown-unknown

# Leaves rustc and clippy in "$1/bin".
unpack_debian_rust() (
    set -euo pipefail
    rm -rf "$1"
    mkdir -p "$1"/{bin,scratch/{lists,archives}/partial}
    cd "$1/scratch"

    # With lists and a cache of its own, apt needs no root.
    apt=(apt-get -qq -o "Dir::State::Lists=$PWD/lists" -o "Dir::Cache=$PWD"
        -o Debug::NoLocking=1 -o "APT::Sandbox::User=$(id -un)")
    "${apt[@]}" update
    "${apt[@]}" install --download-only --reinstall --no-install-recommends -y \
        rustc-web rust-web-src rust-web-clippy libstd-rust-web-dev
    for package in archives/*.deb; do dpkg-deb --extract "$package" "$1"; done

    # Debian's linker is a package apart, and the one that came with your own Rust will do.
    host=$(rustc --print host-tuple)
    own=$(rustc --print sysroot)
    libraries=$1/usr/lib/$(gcc -print-multiarch):$1/usr/lib
    wrap() {
        printf '#!/usr/bin/env bash\nLD_LIBRARY_PATH=%q SYSROOT=%q exec %q %s "$@"\n' \
            "$3" "$1/usr" "$2" "${4:-}" >"$1/bin/${2##*/}"
        chmod +x "$1/bin/${2##*/}"
    }
    wrap "$1" "$1/usr/bin/rustc" "$libraries" "--sysroot $(printf %q "$1/usr")"
    wrap "$1" "$1/usr/bin/cargo-clippy" "$libraries"
    wrap "$1" "$own/lib/rustlib/$host/bin/rust-lld" "$own/lib"

    cargo init --quiet --lib --vcs none --name empty
    RUSTC=$1/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_PROFILE_DEV_DEBUG=false \
        cargo build -Zbuild-std=std,panic_abort --target "$wasm" --target-dir target
    mkdir -p "$1/usr/lib/rustlib/$wasm/lib"
    find "target/$wasm" \( -name '*.rlib' -o -name '*.rmeta' \) ! -name 'libempty*' \
        -exec cp -t "$1/usr/lib/rustlib/$wasm/lib" {} +
    cd ..
    rm -rf scratch usr/src usr/share
    touch ready
)

aside=${XDG_CACHE_HOME:-$HOME/.cache}/penstock/rust-web
if [ -n "${PENSTOCK_DEBIAN_RUST:-}" ] ||
    ! { [ -d "$(rustc --print target-libdir --target "$wasm")" ] || rustup target add "$wasm"; }; then
    if ! command -v apt-get >/dev/null; then
        echo "Install Rust's $wasm target, and try again." >&2
        exit 1
    fi
    echo "Using Debian's Rust, in $aside" >&2
    [ -e "$aside/ready" ] || unpack_debian_rust "$aside"
    export RUSTC=$aside/bin/rustc PATH=$aside/bin:$PATH
    export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$aside/bin/rust-lld
fi
