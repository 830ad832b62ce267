//! The script API's arguments, as `www/tomolens.d.ts` declares them, and their checks.

use glam::DVec3;
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::transfer::{Color, Transfer};
use crate::view::{Classification, Eye, Lens, Light, Lighting, Material, Mode, Rendering};

const LONGEST_SIDE_PX: u32 = 8192;

#[derive(Default, Deserialize)]
pub struct OpenOptions {
    pub show: Option<bool>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct RenderRequest {
    pub layers: Vec<LayerRequest>,
    mode: Mode,
    classification: Option<Classification>,
    shading: Option<Material>,
    threshold: Option<f32>,
    pub step_mm: f32,
    pub width: u32,
    pub height: u32,
    camera: CameraRequest,
}

#[derive(Deserialize)]
pub struct LayerRequest {
    pub volume: String,
    pub phase: Option<usize>,
    transfer: Vec<TransferPoint>,
}

#[derive(Deserialize)]
struct TransferPoint {
    value: f32,
    color: Color,
    opacity: f32,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct CameraRequest {
    position: [f64; 3],
    target: [f64; 3],
    up: [f64; 3],
    height_mm: Option<f64>,
    fov_degrees: Option<f64>,
}

#[derive(Deserialize)]
pub struct SurfaceRequest {
    pub volume: String,
    pub level: f64,
    pub show: Option<bool>,
    largest: Option<IgnoredAny>,
    smoothing: Option<IgnoredAny>,
    keep: Option<IgnoredAny>,
}

pub fn require(condition: bool, otherwise: &str) -> Result<(), String> {
    if condition { Ok(()) } else { Err(otherwise.into()) }
}

impl RenderRequest {
    pub fn rendering(&self) -> Result<(Rendering, Lighting), String> {
        let is_side = |side: u32| (1..=LONGEST_SIDE_PX).contains(&side);
        require(
            is_side(self.width) && is_side(self.height),
            &format!("width and height must be from 1 to {LONGEST_SIDE_PX}"),
        )?;
        require(self.step_mm > 0.0 && self.step_mm.is_finite(), "stepMm must be above zero")?;
        require(
            self.threshold.is_some_and(f32::is_finite) || !self.mode.has_threshold(),
            "this mode needs a threshold",
        )?;
        let material = self.shading.unwrap_or_default();
        require(
            material.to_array().iter().all(|weight| (0.0..f32::MAX).contains(weight)),
            "shading must hold numbers from zero up",
        )?;
        let rendering = Rendering {
            mode: self.mode,
            project_through_transfer: true,
            classification: self.classification.unwrap_or_default(),
            threshold: self.threshold.unwrap_or_default(),
            // What is left of a ray could add less than one step of an 8-bit colour.
            termination: 0.997,
            material,
            light: Light::default(),
            ..Rendering::default()
        };
        Ok((rendering, if self.shading.is_some() { Lighting::Direct } else { Lighting::Off }))
    }

    pub fn eye(&self) -> Result<Eye, String> {
        let CameraRequest { position, target, up, height_mm, fov_degrees } = self.camera;
        let lens = match (height_mm, fov_degrees) {
            (Some(height_mm), None) if height_mm > 0.0 && height_mm.is_finite() => Lens::Parallel { height_mm },
            (None, Some(fov_degrees)) if fov_degrees > 0.0 && fov_degrees < 180.0 => Lens::Perspective { fov_degrees },
            _ => return Err("the camera needs either heightMm above zero, or fovDegrees between 0 and 180".into()),
        };
        let [position, target, up] = [position, target, up].map(DVec3::from);
        Eye::looking_at(position, target, up, lens).ok_or_else(|| {
            "the camera's position must differ from its target, and up must not lie along the line between them".into()
        })
    }
}

impl LayerRequest {
    pub fn transfer(&self) -> Result<Transfer, String> {
        require(!self.transfer.is_empty(), "a transfer function needs at least one point")?;
        let is_sound = |point: &TransferPoint| {
            point.value.is_finite()
                && point.color.with_alpha(point.opacity).iter().all(|share| (0.0..=1.0).contains(share))
        };
        require(
            self.transfer.iter().all(is_sound),
            "a transfer point needs a finite value, and colour and opacity from 0 to 1",
        )?;
        Ok(Transfer::from_points(self.transfer.iter().map(|point| (point.value, point.color, point.opacity))))
    }
}

impl SurfaceRequest {
    pub fn check(&self) -> Result<(), String> {
        require(self.level.is_finite(), "level must be a finite number")?;
        require(
            self.largest.or(self.smoothing).or(self.keep).is_none(),
            "largest, smoothing and keep are not supported",
        )
    }
}
