//! What a 3D picture shows. Equal scenes give equal pictures, so an unchanged one is never drawn again.

use glam::{DAffine3, DMat3, DVec3, Vec3, Vec4};
use tomolens_core::geometry::Bounds;
use tomolens_core::mask::Mask;
use tomolens_core::shared::Shared;
use tomolens_core::transfer::{Color, ColorMap, Ramp, Transfer};
use tomolens_core::view::{
    Classification, Eye, Fusion, Lens, Lighting, MeshStyle, Quality, Rendering, Role, Sampling, Technique,
};
use tomolens_core::volume::Window;

use super::camera::Aperture;
use super::{Environment, GpuMesh, VolumeTexture};

/// Few paths last so long, and each bounce that a pixel may take shortens the bands in which it is drawn.
const USUAL_BOUNCES: u32 = 12;

#[derive(Clone, PartialEq)]
pub struct Scene {
    pub eye: Eye,
    /// The box around the first volume, and the meshes that were extracted from it.
    pub bounds: Bounds,
    pub rendering: Rendering,
    pub layer: Option<Layer>,
    /// Shown only together with a first layer.
    pub fused: Option<Fused>,
    pub meshes: Vec<MeshLayer>,
    pub lines: Vec<Line>,
    /// For cinematic light, in place of the rendering's surroundings.
    pub environment: Option<Environment>,
    /// How often the path tracer lets light scatter.
    pub bounces: u32,
    /// What is sharp where the lens has an aperture.
    pub focus: Option<DVec3>,
    /// The depths between which the depth cue fades, in place of the volume's front and back.
    pub cue_span_mm: Option<[f32; 2]>,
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
    /// Only the first layer's planes are drawn.
    pub planes: Option<SlicePlanes>,
    pub masks: Vec<MaskLayer>,
    /// A rigid transform.
    pub scene_from_patient: DAffine3,
}

/// Three opaque planes that show the windowed values.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SlicePlanes {
    pub point: DVec3,
    /// One in each column.
    pub normals: DMat3,
}

#[derive(Clone, PartialEq)]
pub struct MaskLayer {
    /// On the acquired voxels of its layer's volume. One of another size is left out.
    pub mask: Mask,
    pub role: Role,
}

/// A second volume.
#[derive(Clone, PartialEq)]
pub struct Fused {
    pub layer: Layer,
    /// Its own look. The mode, the cuts and the light's direction are the scene's.
    pub rendering: Rendering,
    pub fusion: Fusion,
}

#[derive(Clone, PartialEq)]
pub struct MeshLayer {
    pub mesh: Shared<GpuMesh>,
    pub color: Color,
    pub opacity: f32,
    pub style: MeshStyle,
    /// Colours the vertices by these values instead of `color`.
    pub scalars: Option<Scalars>,
    /// The scalars then lead from the first of these through `color` to the second, in place of their map.
    pub highlight: Option<[Color; 2]>,
    /// Draws only this many triangles, from the first on.
    pub triangle_limit: Option<u64>,
    /// Whether the crop box cuts it.
    pub cropped: bool,
    /// Whether the clip plane cuts it.
    pub clipped: bool,
    /// A rigid transform.
    pub scene_from_patient: DAffine3,
}

#[derive(Clone, PartialEq)]
pub struct Scalars {
    /// One for each vertex.
    pub values: Shared<Vec<f32>>,
    pub map: ColorMap,
    /// The values at the map's two ends.
    pub range: [f32; 2],
}

/// Opaque, unlit and never cut.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Line {
    pub ends: [DVec3; 2],
    pub color: Color,
    /// In pixels of a picture 800 high, so that a line looks the same at every resolution.
    pub width: f32,
}

impl MeshLayer {
    pub fn new(mesh: Shared<GpuMesh>, color: Color) -> Self {
        Self {
            mesh,
            color,
            opacity: 1.0,
            style: MeshStyle::default(),
            scalars: None,
            highlight: None,
            triangle_limit: None,
            cropped: true,
            clipped: true,
            scene_from_patient: DAffine3::IDENTITY,
        }
    }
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
    /// Takes longer steps through faint matter, if `skipping` is on. They add a little grain.
    pub long_steps: bool,
}

impl Layer {
    pub fn plain(texture: Shared<VolumeTexture>, transfer: Transfer) -> Self {
        Self {
            texture,
            transfer,
            ramp: None,
            layer_windows: Vec::new(),
            planes: None,
            masks: Vec::new(),
            scene_from_patient: DAffine3::IDENTITY,
        }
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
    /// An empty scene.
    pub fn new(eye: Eye, bounds: Bounds, rendering: Rendering) -> Self {
        let (meshes, lines, bounces) = (Vec::new(), Vec::new(), USUAL_BOUNCES);
        Self {
            eye,
            bounds,
            rendering,
            layer: None,
            fused: None,
            meshes,
            lines,
            environment: None,
            bounces,
            focus: None,
            cue_span_mm: None,
        }
    }

    /// One volume, with nothing else.
    pub fn of_layer(layer: Layer, eye: Eye, rendering: Rendering) -> Self {
        let bounds = Bounds::around(&layer.texture.plan.lattice);
        Self { layer: Some(layer), ..Self::new(eye, bounds, rendering) }
    }

    /// The first and the second volume, each with the rendering that holds for it.
    pub(super) fn volumes(&self) -> Vec<(&Layer, Rendering)> {
        let Some(first) = &self.layer else { return Vec::new() };
        let Rendering { mode, mip_share, termination, crop, clip, depth_cue, .. } = self.rendering;
        let second = self.fused.iter().map(|Fused { layer, rendering, .. }| {
            (
                layer,
                Rendering { mode, mip_share, termination, crop, clip, depth_cue, slice_on_cut: false, ..*rendering },
            )
        });
        std::iter::once((first, self.rendering)).chain(second).collect()
    }

    pub fn style(&self, quality: Quality) -> Style {
        let volumes = self.volumes();
        let finest_mm = volumes.iter().map(|(layer, _)| layer.voxel_mm()).reduce(f32::min).unwrap_or(1.0);
        // Neither needle-shaped voxels nor a far larger second volume may make a ray endless.
        let diagonals = volumes.iter().map(|(layer, _)| Bounds::around(&layer.texture.plan.lattice).diagonal_mm());
        let voxel_mm = finest_mm.max(diagonals.fold(self.bounds.diagonal_mm(), f64::max) as f32 / 4096.0);
        let (step_mm, lighting) = (quality.step_voxels * voxel_mm, quality.lighting);
        let style = Style { step_mm, lighting, flat_cuts: true, skipping: true, long_steps: true };
        // So many jittered passes sample each voxel often enough with longer steps.
        Style { step_mm: step_mm * if self.is_traced(style) { 2.0 } else { 1.0 }, ..style }
    }

    /// The rendering's, where it can draw this scene.
    pub fn technique(&self) -> Technique {
        if self.rendering.has_techniques() && self.volumes().len() == 1 {
            self.rendering.technique
        } else {
            Technique::RayCasting
        }
    }

    /// Whether the path tracer draws it.
    pub fn is_traced(&self, style: Style) -> bool {
        style.lighting == Lighting::Cinematic && self.rendering.is_lit() && self.technique() == Technique::RayCasting
    }

    /// How many passes make the picture at rest, and after how long fewer will do. `usual` is for direct light.
    pub fn resting_passes(&self, usual: u32) -> (u32, f64) {
        let quality = self.rendering.resting;
        match self.is_traced(self.style(quality)) {
            true => (self.rendering.photography.samples, f64::MAX),
            false => Quality { lighting: Lighting::Direct, ..quality }.passes(usual),
        }
    }

    /// The same for a picture that is saved, which must not depend on the GPU's speed.
    pub fn saved_passes(&self) -> u32 {
        self.resting_passes(4).0
    }

    pub(super) fn environment(&self) -> Environment {
        self.environment.clone().unwrap_or(Environment::Generated(self.rendering.photography.surroundings))
    }

    /// A parallel projection has no lens, and in flight the camera is at the focus.
    pub(super) fn aperture(&self, style: Style) -> Option<Aperture> {
        let focus_mm = self.eye.depth_of(self.focus?);
        let radius_mm = focus_mm * f64::from(self.rendering.photography.aperture);
        let has_lens = self.is_traced(style) && matches!(self.eye.lens, Lens::Perspective { .. });
        (has_lens && focus_mm > 1.0 && radius_mm > 0.0).then_some(Aperture { radius_mm, focus_mm })
    }

    /// The texture fetches of a ray that skips nothing, without those for lighting: a measure of the scene's cost.
    pub(super) fn fetches_per_ray(&self, style: Style) -> f64 {
        let per_sample = |(layer, rendering): &(&Layer, Rendering)| {
            let per_value = if rendering.sampling == Sampling::Tricubic { 8.0 } else { 1.0 };
            let classifying = match rendering.classification {
                Classification::Post => 1.0,
                Classification::Pre => 16.0,
                Classification::Preintegrated => 2.0 * per_value + 6.0,
            };
            let gradient = if layer.transfer.needs_gradients() { 6.0 * per_value } else { 0.0 };
            let own_masks = if layer.masks.iter().all(|it| it.mask.is_coarse()) { 0.0 } else { 2.0 };
            per_value + classifying + gradient + own_masks
        };
        let rays = match self.technique() {
            // Two rays for each bounce, which are the shorter the more there are.
            _ if self.is_traced(style) => 1.0 + 2.0 * f64::from(self.bounces).sqrt(),
            Technique::Splatting => 9.0,
            _ => 1.0,
        };
        let samples = self.bounds.diagonal_mm() / f64::from(style.step_mm);
        (rays * samples * self.volumes().iter().map(per_sample).sum::<f64>()).max(samples).max(1.0)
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
