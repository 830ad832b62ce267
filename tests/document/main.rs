//! The workspace with no browser: commands and undo, layouts and links, and the saved file.
#![cfg(not(target_arch = "wasm32"))]

mod anonymous;
mod commands;
mod file;
mod history;
mod reading;
#[path = "../support/volumes.rs"]
mod volumes;
