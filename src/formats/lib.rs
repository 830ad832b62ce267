//! Files: bytes to volumes, segments, meshes and presets, and back.

mod dicom_terms;
pub mod dicomweb;
pub mod export;
pub mod import;
pub mod panorama;
pub mod preset;
