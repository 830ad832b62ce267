//! Registration and subtraction, on volumes with known answers.
#![cfg(not(target_arch = "wasm32"))]

mod difference;
#[path = "../support/grids.rs"]
#[allow(dead_code)]
mod grids;
#[path = "../import/opening.rs"]
#[allow(dead_code)]
mod opening;
mod registration;
