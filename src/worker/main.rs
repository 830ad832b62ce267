//! The workers' wasm. `www/worker-boot.js` loads it and calls `perform` for each request.

#[cfg(target_arch = "wasm32")]
mod entry;

fn main() {}
