//! What a slice view shows, from the bottom up. Equal scenes give equal pictures.

use glam::DAffine3;
use tomolens_core::geometry::Bounds;
use tomolens_core::mask::Mask;
use tomolens_core::shared::Shared;
use tomolens_core::transfer::{Color, Ramp};
use tomolens_core::view::{Ribbon, Slab, SliceFrame, SliceFusion};
use tomolens_core::volume::Volume;

use super::{GpuMesh, VolumeTexture};

/// The scene's space is the patient space of `volume`.
#[derive(Clone, PartialEq)]
pub struct SliceScene {
    pub volume: Shared<Volume>,
    pub phase: usize,
    /// That phase's texture, if it is on the GPU.
    pub texture: Option<Shared<VolumeTexture>>,
    pub frame: SliceFrame,
    pub ramp: Ramp,
    pub size: [u32; 2],
    /// Applies to both volumes. Tints, segments and outlines stay those of the middle plane.
    pub slab: Slab,
    /// Shows voxels as boxes.
    pub nearest: bool,
    pub awaits_texture: bool,
    pub overlay: Option<Overlay>,
    pub levels: Vec<LevelTint>,
    pub segments: Vec<SegmentLayer>,
    pub outlines: Vec<MeshOutline>,
}

/// What a curved view shows.
#[derive(Clone, PartialEq)]
pub struct CurvedScene {
    pub ribbon: Shared<Ribbon>,
    /// Its frame lies in the ribbon's flat space. Levels and meshes are not drawn, nor a volume that has no texture.
    pub flat: SliceScene,
}

/// A second volume, on its own grid.
#[derive(Clone, PartialEq)]
pub struct Overlay {
    pub volume: Shared<Volume>,
    pub phase: usize,
    pub texture: Option<Shared<VolumeTexture>>,
    pub ramp: Ramp,
    /// A rigid transform.
    pub scene_from_patient: DAffine3,
    pub fusion: SliceFusion,
    pub segments: Vec<SegmentLayer>,
}

/// Tints what lies inside a surface's level in the first volume, and draws its contour.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LevelTint {
    pub level: f64,
    /// Inside is below the level, not above it.
    pub below: bool,
    pub crop: Option<Bounds>,
    pub color: Color,
    /// The tint's opacity.
    pub fill: f32,
}

#[derive(Clone, PartialEq)]
pub struct SegmentLayer {
    /// Unique, and the same from edit to edit: only the blocks that differ from this id's last mask are uploaded.
    pub id: u64,
    /// On the acquired voxels of its volume. One of another size is left out.
    pub mask: Mask,
    pub color: Color,
    /// The fill's opacity.
    pub fill: f32,
    pub outlined: bool,
}

/// The line in which a mesh crosses the plane.
#[derive(Clone, PartialEq)]
pub struct MeshOutline {
    pub mesh: Shared<GpuMesh>,
    pub color: Color,
    /// A rigid transform.
    pub scene_from_patient: DAffine3,
}

impl SliceScene {
    /// The first phase alone, smooth and thin.
    pub fn new(volume: Shared<Volume>, frame: SliceFrame, ramp: Ramp, size: [u32; 2]) -> Self {
        Self {
            volume,
            phase: 0,
            texture: None,
            frame,
            ramp,
            size,
            slab: Slab::default(),
            nearest: false,
            awaits_texture: false,
            overlay: None,
            levels: Vec::new(),
            segments: Vec::new(),
            outlines: Vec::new(),
        }
    }
}

impl Overlay {
    /// The first phase, blended half and half where its own coordinates put it.
    pub fn new(volume: Shared<Volume>, ramp: Ramp) -> Self {
        let (scene_from_patient, fusion, segments) = Default::default();
        Self { volume, phase: 0, texture: None, ramp, scene_from_patient, fusion, segments }
    }
}

impl LevelTint {
    pub fn new(level: f64, color: Color) -> Self {
        Self { level, below: false, crop: None, color, fill: 0.3 }
    }
}

impl SegmentLayer {
    pub fn new(id: u64, mask: Mask, color: Color) -> Self {
        Self { id, mask, color, fill: 0.3, outlined: true }
    }
}

impl MeshOutline {
    pub fn new(mesh: Shared<GpuMesh>, color: Color) -> Self {
        Self { mesh, color, scene_from_patient: DAffine3::IDENTITY }
    }
}
