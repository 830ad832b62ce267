//! Tomolens, a medical volume viewer. `docs/architecture.md` explains the layers.

pub mod anonymous;
pub mod compare;
pub mod csv;
pub mod export;
pub mod extract;
#[cfg(feature = "viewer")]
pub mod gpu;
pub mod import;
pub mod measure;
pub mod mesh;
mod pause;
pub mod plan;
pub mod preset;
pub mod segment;
pub mod shared;
pub mod surface;
pub mod synthetic;
pub mod text;
pub mod transfer;
pub mod uid;
pub mod view;
pub mod volume;
pub mod workspace;

#[cfg(target_arch = "wasm32")]
pub mod worker;
