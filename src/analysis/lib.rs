//! What is computed from voxels on the CPU: segments, surfaces, measurements, paths, plans and registration.

pub mod compare;
pub mod measure;
pub mod path;
pub mod plan;
mod raster;
pub mod segment;
pub mod surface;
pub mod synthetic;
