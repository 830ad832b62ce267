//! What a 3D picture shows. Equal scenes give equal pictures, so an unchanged one is never drawn again.

use glam::{DVec3, Vec3, Vec4};

use super::{GpuMesh, Shared, VolumeTexture};
use crate::transfer::{Color, Ramp, Transfer};
use crate::view::{Bounds, Eye, Lighting, Quality, Rendering};
use crate::volume::Window;

#[derive(Clone, PartialEq)]
pub struct Scene {
    pub eye: Eye,
    /// Around everything that is shown.
    pub bounds: Bounds,
    pub rendering: Rendering,
    pub layer: Option<Layer>,
    pub meshes: Vec<MeshLayer>,
}

/// A volume to cast rays through.
#[derive(Clone, PartialEq)]
pub struct Layer {
    pub texture: Shared<VolumeTexture>,
    pub transfer: Transfer,
    /// The slices' colours, where the rendering [uses the window](Rendering::uses_window).
    pub ramp: Option<Ramp>,
    /// For each layer of the texture its own window, where the rendering uses those.
    pub layer_windows: Vec<Window>,
    /// Where the slice planes meet, if they are shown.
    pub planes_point: Option<DVec3>,
}

#[derive(Clone, PartialEq)]
pub struct MeshLayer {
    pub mesh: Shared<GpuMesh>,
    pub color: Color,
}

/// How one picture of a scene is made.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Style {
    pub step_mm: f32,
    pub lighting: Lighting,
    /// Lights cut faces as planes, not by the noise inside the tissue.
    pub flat_cuts: bool,
    /// Off, the ray caster takes every sample: the reference for what skipping must give.
    pub skipping: bool,
}

impl Layer {
    pub fn plain(texture: Shared<VolumeTexture>, transfer: Transfer) -> Self {
        Self { texture, transfer, ramp: None, layer_windows: Vec::new(), planes_point: None }
    }

    pub(super) fn voxel_mm(&self) -> f32 {
        self.texture.plan.lattice.spacing_mm().min_element() as f32
    }

    /// The ramp's window, or all values.
    pub(super) fn window(&self) -> Window {
        let range = self.texture.range;
        self.ramp.as_ref().map_or(Window::spanning(range.min.into(), range.max.into()), |ramp| ramp.window)
    }
}

impl Scene {
    /// One volume, with nothing else.
    pub fn of_layer(layer: Layer, eye: Eye, rendering: Rendering) -> Self {
        Self {
            eye,
            bounds: Bounds::around(&layer.texture.plan.lattice),
            rendering,
            layer: Some(layer),
            meshes: Vec::new(),
        }
    }

    pub fn style(&self, quality: Quality) -> Style {
        // Needle-shaped voxels must not make a ray endless.
        let voxel_mm = self.layer.as_ref().map_or(1.0, Layer::voxel_mm).max(self.bounds.diagonal_mm() as f32 / 4096.0);
        Style { step_mm: quality.step_voxels * voxel_mm, lighting: quality.lighting, flat_cuts: true, skipping: true }
    }

    /// What a shader adds to the reversed line of sight to get the light's direction.
    pub(super) fn light_offset(&self) -> Vec3 {
        let light = self.rendering.light;
        let (right, up) = (f64::from(light.right_degrees).to_radians(), f64::from(light.up_degrees).to_radians());
        let in_view = DVec3::new(right.sin() * up.cos(), up.sin(), right.cos() * up.cos());
        (self.eye.patient_from_view * in_view + self.eye.forward()).as_vec3()
    }

    /// Normal and offset; without a clip plane, one that cuts nothing.
    pub(super) fn clip_equation(&self) -> Vec4 {
        self.rendering.clip.map_or(Vec4::W, |clip| clip.normal.extend(clip.normal.dot(clip.point)).as_vec4())
    }
}
