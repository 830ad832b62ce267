//! From volumes, meshes and pictures to files.

pub mod file_name;
pub mod nifti;
pub mod png;
pub mod stl;
pub mod webm;
