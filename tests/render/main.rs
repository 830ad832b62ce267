//! Everything between import and the browser, on volumes with known answers.
#![cfg(not(target_arch = "wasm32"))]

mod bricks;
mod cinematic;
mod couch;
mod devices;
mod effort;
mod fusion;
mod geometry;
mod hardware;
mod masks;
#[path = "../support/mesh_checks.rs"]
mod mesh_checks;
mod mesh_layers;
#[path = "../support/noise.rs"]
mod noise;
mod paths;
mod plain;
mod presets;
mod ray_caster;
mod ray_options;
mod slice_layers;
mod slices;
mod support;
mod surfaces;
mod teaching;
mod transfer;
#[path = "../support/volumes.rs"]
mod volumes;
