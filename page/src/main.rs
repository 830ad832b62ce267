//! The page's wasm. `www/boot.js` loads it and calls `ui::start`.

#[cfg(target_arch = "wasm32")]
mod ui;
#[cfg(target_arch = "wasm32")]
mod web;

// The layers below are reached as `crate::volume` and so on, as they are among themselves.
#[cfg(target_arch = "wasm32")]
use tomolens::*;

fn main() {}
