//! Pictures, videos and file names. Volumes, segments and meshes are tested by opening them again, in `import`.
#![cfg(not(target_arch = "wasm32"))]

mod file_name;
mod picture;
mod video;
