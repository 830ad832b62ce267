//! Everything that wgpu draws or computes. Renderers are fed with plain draw data, and know no signals.

mod device;
mod film;
mod marching_cubes;
mod meshes;
mod offscreen;
mod pass;
mod picture;
mod progressive;
mod ray_caster;
mod resources;
mod scene;
mod shaders;
mod slices;
mod volume_texture;

pub use device::{Gpu, GpuError};
pub use marching_cubes::{ExtractError, Extractor, GpuMesh, Source};
pub use offscreen::{Hit, Offscreen};
pub use picture::{Crosshair, Picture, Viewport, present};
pub use progressive::{Progressive, Work};
pub use resources::Shared;
pub use scene::{Layer, MeshLayer, Scene, Style};
pub use slices::{SliceRenderer, SliceScene};
pub use volume_texture::{TexturePlan, VolumeTexture};
