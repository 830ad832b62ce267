#!/usr/bin/env bash
# Builds the page once more with the WebGL2 fallback, while Trunk builds the others. Trunk starts it.
set -euo pipefail
# Cargo locks a folder for the whole of a build.
target=${CARGO_TARGET_DIR:-target}/webgl
cargo build --quiet --release --locked --target wasm32-unknown-unknown --target-dir "$target" \
  --package tomolens-page --bin page --features webgl
wasm-bindgen --target web --no-typescript --out-name page-webgl --out-dir "$TRUNK_STAGING_DIR" \
  "$target/wasm32-unknown-unknown/release/page.wasm"
