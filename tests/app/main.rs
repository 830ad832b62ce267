//! The whole application on the native platform, driven as a user or a script drives it.
#![cfg(not(target_arch = "wasm32"))]

mod anonymous;
mod archive;
mod commands;
mod comparing;
mod exports;
mod extremes;
#[path = "../import/fixtures/mod.rs"]
#[allow(dead_code)]
mod fixtures;
mod frames;
mod images;
mod jobs;
mod keeping;
mod lesions;
mod opening;
mod paths;
mod pictures;
mod plans;
mod pointers;
mod presets;
mod random;
mod reading;
mod records;
#[path = "../readers/runner.rs"]
mod runner;
mod scans;
mod script;
mod segments;
mod undo;
mod viewer;
