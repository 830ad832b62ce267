//! The ray caster's options, as plain data.

use serde::{Deserialize, Serialize};

use super::Photography;
use crate::geometry::{Bounds, ClipPlane};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Mode {
    #[default]
    Composite,
    Mip,
    Minip,
    Average,
    /// The first sample above the threshold, or the first maximum above it.
    ClosestVessel,
    /// Where the ray first passes the threshold.
    Surface,
}

impl Mode {
    /// Whether a ray yields one value, which is then coloured.
    pub fn is_projection(self) -> bool {
        matches!(self, Self::Mip | Self::Minip | Self::Average | Self::ClosestVessel)
    }

    pub fn has_threshold(self) -> bool {
        matches!(self, Self::ClosestVessel | Self::Surface)
    }
}

/// When the transfer function acts, relative to interpolation.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Classification {
    Pre,
    #[default]
    Post,
    Preintegrated,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Sampling {
    Nearest,
    #[default]
    Trilinear,
    /// The cubic B-spline, which smooths and never overshoots.
    Tricubic,
}

/// Blinn-Phong weights: `color * (ambient + diffuse * n.l) + specular * (n.h)^shininess`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Material {
    pub ambient: f32,
    pub diffuse: f32,
    pub specular: f32,
    pub shininess: f32,
}

impl Default for Material {
    fn default() -> Self {
        Self { ambient: 0.28, diffuse: 0.78, specular: 0.18, shininess: 40.0 }
    }
}

impl Material {
    pub fn to_array(self) -> [f32; 4] {
        [self.ambient, self.diffuse, self.specular, self.shininess]
    }
}

/// The light moves with the camera. At zero angles it shines from it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Light {
    pub right_degrees: f32,
    pub up_degrees: f32,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Gradients {
    /// From all 26 neighbours (Sobel), not from the 6 nearest.
    pub wide: bool,
    pub precomputed: bool,
    /// Of the values after the window has clamped them.
    pub windowed: bool,
    /// In values per millimetre. Flatter places are not shaded.
    pub least_magnitude: f32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Lighting {
    Off,
    Direct,
    /// By path tracing, which takes many passes to settle.
    Cinematic,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Quality {
    /// Rays for each pixel along a side. `None` adapts: to the frame time in motion, to the time at hand at rest.
    pub resolution: Option<f32>,
    /// In units of the smallest voxel spacing.
    pub step_voxels: f32,
    pub lighting: Lighting,
}

/// How the volume's samples are taken. All but ray casting are there to be compared with it, for one volume in
/// [`Mode::Composite`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Technique {
    #[default]
    RayCasting,
    ViewAlignedSlices,
    AxisAlignedSlices,
    Splatting,
}

/// Lines that are drawn from the finished picture and its depth.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Illustration {
    #[default]
    None,
    Silhouettes,
    PenAndInk,
}

/// Anatomy that is laid bare, where no transfer function can tell it from what covers it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Dissection {
    Muscles,
    Lungs,
    Heart,
    Vessels,
    Brain,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Rendering {
    pub mode: Mode,
    /// Projections are coloured by the transfer function, not by the slices' window.
    pub project_through_transfer: bool,
    /// Of the closest vessel and of the surface.
    pub threshold: f32,
    pub vessel_first_maximum: bool,
    pub surface_by_distance: bool,
    /// How much MIP is blended into a composite picture.
    pub mip_share: f32,
    pub classification: Classification,
    pub sampling: Sampling,
    /// The opacity at which a ray stops.
    pub termination: f32,
    /// A factor on the extinction of all matter.
    pub density: f32,
    pub gradients: Gradients,
    /// A 3 x 3 x 3 Gaussian.
    pub smoothed: bool,
    pub smooth_windowed: bool,
    /// Each slice's own window is scaled onto the series' one.
    pub slice_windows: bool,
    pub material: Material,
    pub light: Light,
    /// How far the back of the volume fades.
    pub depth_cue: f32,
    pub moving: Quality,
    pub resting: Quality,
    pub crop: Option<Bounds>,
    pub clip: Option<ClipPlane>,
    /// Where a cut passes through visible matter, it shows the windowed slice.
    pub slice_on_cut: bool,
    pub slice_planes: bool,
    #[serde(default)]
    pub photography: Photography,
    #[serde(default)]
    pub technique: Technique,
    #[serde(default)]
    pub illustration: Illustration,
    #[serde(default)]
    pub dissection: Option<Dissection>,
}

impl Default for Rendering {
    fn default() -> Self {
        Self {
            mode: Mode::Composite,
            project_through_transfer: false,
            threshold: 200.0,
            vessel_first_maximum: true,
            surface_by_distance: false,
            mip_share: 0.0,
            classification: Classification::Post,
            sampling: Sampling::Trilinear,
            termination: 0.99,
            density: 1.0,
            gradients: Gradients::default(),
            smoothed: false,
            smooth_windowed: false,
            slice_windows: false,
            material: Material::default(),
            light: Light { right_degrees: -22.0, up_degrees: 24.0 },
            depth_cue: 0.0,
            moving: Quality { resolution: None, step_voxels: 1.25, lighting: Lighting::Direct },
            resting: Quality { resolution: None, step_voxels: 0.5, lighting: Lighting::Direct },
            crop: None,
            clip: None,
            slice_on_cut: false,
            slice_planes: false,
            photography: Photography::default(),
            technique: Technique::default(),
            illustration: Illustration::default(),
            dissection: None,
        }
    }
}

impl Rendering {
    pub fn is_cut(&self) -> bool {
        self.crop.is_some() || self.clip.is_some()
    }

    pub fn blends_mip(&self) -> bool {
        self.mode == Mode::Composite && self.mip_share > 0.0
    }

    /// Whether another [`Technique`] can draw it.
    pub fn has_techniques(&self) -> bool {
        self.mode == Mode::Composite && !self.blends_mip()
    }

    /// Whether its matter takes light, and so can be path traced.
    pub fn is_lit(&self) -> bool {
        !(self.mode.is_projection() || self.mode == Mode::Surface && self.surface_by_distance)
    }

    /// Whether the picture depends on the slices' window. If not, windowing does not redraw it.
    pub fn uses_window(&self) -> bool {
        ((self.mode.is_projection() || self.blends_mip()) && !self.project_through_transfer)
            || (self.slice_on_cut && self.is_cut())
            || (self.smoothed && self.smooth_windowed)
            || self.gradients.windowed
            || self.slice_windows
            || self.slice_planes
    }
}

impl Quality {
    /// Steps that are too short, or rays that are too many, would hang the GPU.
    pub fn is_sound(&self) -> bool {
        (0.05..=16.0).contains(&self.step_voxels) && self.resolution.is_none_or(|it| (0.05..=4.0).contains(&it))
    }

    /// How many passes make the finished picture, and after how long fewer will do.
    pub fn passes(&self, usual: u32) -> (u32, f64) {
        let supersampling = self.resolution.map(|resolution| (resolution * resolution).ceil() as u32);
        match (self.lighting, supersampling) {
            (Lighting::Cinematic, _) => (Photography::USUAL_SAMPLES, f64::MAX),
            (_, Some(passes)) => (passes, f64::MAX),
            (_, None) => (usual, 1500.0),
        }
    }

    /// For other programs that save a picture. Ours ask the scene, which also knows the path tracer's samples.
    pub fn saved_passes(&self) -> u32 {
        self.passes(4).0
    }
}
