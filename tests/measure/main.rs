//! Measurements, on volumes with known answers.
#![cfg(not(target_arch = "wasm32"))]

mod figures;
mod follow_up;
#[path = "../support/grids.rs"]
#[allow(dead_code)]
mod grids;
mod handles;
mod regions;
