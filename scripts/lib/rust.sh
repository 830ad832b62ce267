# shellcheck shell=bash
# Sets up Rust with the wasm target. Needs common.sh.
wasm=wasm32-unknown-unknown
debian_toolchain=tomolens-debian

has_wasm_target() {
  compgen -G "$(rustc --print sysroot 2>/dev/null)/lib/rustlib/$wasm/lib/libstd-*.rlib" >/dev/null
}

install_rustup() {
  say "Installing rustup and stable Rust"
  need curl curl curl
  curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path
}

# Where rustup cannot download, Debian's Rust brings the library's source, from which the target builds.
build_wasm_target_from_debian() {
  have apt-get || fail "rustup could not add the $wasm target, and there is no apt to fall back on"
  apt_install rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web
  local prefix host linker work
  prefix=$("$(dpkg -L rustc-web | grep '/bin/rustc$')" --print sysroot)
  host=$(rustc -vV | sed -n 's/^host: //p')
  linker=$(rustc --print sysroot)/lib/rustlib/$host/bin/rust-lld
  work=$(mktemp -d)

  say "Building Rust's standard library for $wasm into $prefix"
  (
    cd "$work" || exit
    "$prefix/bin/cargo" init --quiet --lib --vcs none --name empty
    CARGO_TARGET_DIR=target RUSTC=$prefix/bin/rustc RUSTC_BOOTSTRAP=1 \
      RUSTFLAGS='-Cembed-bitcode=yes -Zforce-unstable-if-unmarked' \
      "$prefix/bin/cargo" build --quiet --release -Zbuild-std=std,panic_abort --target "$wasm"
    rm "target/$wasm"/release/deps/libempty-*
  )
  as_root mkdir -p "$prefix/lib/rustlib/$wasm/lib" "$prefix/lib/rustlib/$host/bin"
  as_root cp "$work/target/$wasm"/release/deps/*.{rlib,rmeta} "$prefix/lib/rustlib/$wasm/lib"
  # Debian's compiler has no wasm linker; rustup's serves.
  as_root ln -sf "$linker" "$prefix/lib/rustlib/$host/bin/"
  rm -rf "$work"
  rustup toolchain link "$debian_toolchain" "$prefix"
}

set_up_wasm_target() {
  have rustc || install_rustup
  has_wasm_target && return
  have rustup || fail "this Rust has no $wasm target: add it, or install rustup"
  if ! RUSTUP_TOOLCHAIN=$debian_toolchain has_wasm_target; then
    say "Adding the $wasm target, clippy and rustfmt with rustup"
    rustup target add "$wasm" && rustup component add clippy rustfmt && return
    build_wasm_target_from_debian
  fi
  export RUSTUP_TOOLCHAIN=$debian_toolchain
}

set_up_rust() {
  need cc build-essential gcc
  set_up_wasm_target
}

# rustfmt leaves the inside of `view!` alone. Unoptimised, as it takes far longer to compile than to run.
set_up_leptosfmt() {
  local version=0.1.33
  [ "$(leptosfmt --version 2>/dev/null)" = "leptosfmt $version" ] && return
  say "Installing leptosfmt into ${cache:?}/tools"
  CARGO_TARGET_DIR=$cache/tools/target cargo install --quiet --debug --locked --root "$cache/tools" "leptosfmt@$version"
}
