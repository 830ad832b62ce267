//! The whole application on the native platform, driven as a user or a script drives it.
#![cfg(not(target_arch = "wasm32"))]

mod commands;
#[path = "../import/fixtures/mod.rs"]
#[allow(dead_code)]
mod fixtures;
mod frames;
mod jobs;
mod opening;
mod random;
mod scans;
mod script;
mod viewer;
