//! The workers' wasm. `www/worker-boot.js` loads it and calls `perform` for each message.

#[cfg(target_arch = "wasm32")]
pub use tomolens::worker::perform;

fn main() {}
