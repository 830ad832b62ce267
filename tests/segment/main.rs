//! Masks and the tools on them, against known answers.
#![cfg(not(target_arch = "wasm32"))]

mod anatomy;
mod automatic;
mod drawing;
mod lesions;
mod masks;
mod support;
mod surfaces;
mod tools;
#[path = "../support/volumes.rs"]
mod volumes;
