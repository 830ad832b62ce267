//! Files: bytes to volumes, segments, meshes and presets, and back.

pub mod export;
pub mod import;
pub mod preset;
