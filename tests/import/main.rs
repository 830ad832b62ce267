//! The import layer, from files in memory to volumes.
#![cfg(not(target_arch = "wasm32"))]

mod driver;
mod real_data;
