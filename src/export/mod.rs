//! From volumes, meshes and pictures to files.

pub mod stl;
