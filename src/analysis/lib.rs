//! What is computed from voxels on the CPU: segments, surfaces, measurements, plans and registration.

pub mod compare;
pub mod measure;
pub mod plan;
pub mod segment;
pub mod surface;
pub mod synthetic;
