//! From volumes, meshes and pictures to files.

pub mod dicom;
pub mod file_name;
mod lattice;
pub mod meshes;
pub mod mp4;
pub mod nifti;
mod nrrd;
mod output;
pub mod png;
pub mod segments;
pub mod series;
pub mod webm;

pub use lattice::{Tilt, is_tilted};
pub use meshes::stl;

/// A file in pieces, each made when it is asked for: the caller can let other work run between them, and need never
/// hold them all.
pub type Chunks<'a> = Box<dyn Iterator<Item = Vec<u8>> + 'a>;
