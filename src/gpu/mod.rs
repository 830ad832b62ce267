//! Everything that wgpu draws or computes. Renderers are fed with plain draw data, and know no signals.

mod bricks;
mod device;
mod film;
mod halves;
mod marching_cubes;
mod masks;
mod mesh;
mod meshes;
mod offscreen;
mod pace;
mod pass;
mod picture;
mod pipeline;
mod progressive;
mod ray_caster;
mod resources;
mod scene;
mod shaders;
mod slice_scene;
mod slices;
mod texture_plan;
mod volume_texture;

pub use crate::shared::Shared;
pub use bricks::BrickLayout;
pub use device::{Breather, Gpu, GpuError};
pub use marching_cubes::{ExtractError, Extractor, Source};
pub use mesh::GpuMesh;
pub use offscreen::{Hit, Offscreen};
pub use picture::{Crosshair, Picture, Viewport, present};
pub use progressive::{Progressive, Work};
pub use scene::{Fused, Layer, Line, MaskLayer, MeshLayer, Scalars, Scene, SlicePlanes, Style};
pub use slice_scene::{LevelTint, MeshOutline, Overlay, SegmentLayer, SliceScene};
pub use slices::SliceRenderer;
pub use texture_plan::TexturePlan;
pub use volume_texture::{BlankTexture, VolumeTexture};
