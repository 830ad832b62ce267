//! The page's wasm: the controls, the browser's side of the platform, and the binding for scripts.
//! `www/boot.js` loads it and calls `start`.

#[cfg(target_arch = "wasm32")]
mod browser;
#[cfg(target_arch = "wasm32")]
mod script;
#[cfg(target_arch = "wasm32")]
mod start;
#[cfg(target_arch = "wasm32")]
mod ui;

fn main() {}
