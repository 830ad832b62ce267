//! Drawing a picture with the 3D view's ray caster.

use glam::DVec3;
use serde::Deserialize;
use tomolens_core::transfer::{Color, Transfer};
use tomolens_core::view::{
    Classification, Eye, Fusion, Lens, Light, Lighting, Material, Mode, Photography, Rendering, Role, Surroundings,
};
use tomolens_render::{Environment, Fused, Layer, MaskLayer, Offscreen, Scene, Style};

use super::{Reply, phase_of, require, series_of};
use crate::platform::Image;
use crate::{App, Error, Result};

/// A ray of more samples would keep the GPU past the time after which the system resets it.
const MOST_SAMPLES: f64 = 100_000.0;
/// Rays are cast in single precision. Much further out, a step would no longer move one, and it would never end.
const FURTHEST_MM: f64 = 1e7;
const LONGEST_SIDE_PX: u32 = 8192;
const USUAL_BOUNCES: u32 = 128;
const MOST_BOUNCES: u32 = 1024;
/// Half floats hold the light of a path.
const MOST_RADIANCE: f32 = 1000.0;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct RenderRequest {
    layers: Vec<LayerRequest>,
    fusion: Option<FusionRequest>,
    mode: Mode,
    classification: Option<Classification>,
    shading: Option<Material>,
    threshold: Option<f32>,
    step_mm: f32,
    width: u32,
    height: u32,
    camera: CameraRequest,
    exact: Option<bool>,
    path_tracing: Option<PathTracingRequest>,
}

#[derive(Deserialize)]
struct PathTracingRequest {
    samples: u32,
    bounces: Option<u32>,
    light: LightRequest,
    denoise: Option<bool>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "light must be a studio's name, or { uniform: radiance }")]
enum LightRequest {
    Studio(String),
    Uniform { uniform: f32 },
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "fusion must be a weight from 0 to 1, or 'interleaved'")]
enum FusionRequest {
    Weight(f32),
    Name(String),
}

#[derive(Deserialize)]
struct LayerRequest {
    volume: String,
    phase: Option<usize>,
    transfer: Vec<TransferPoint>,
    trim: Option<bool>,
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

impl RenderRequest {
    fn rendering(&self) -> Result<(Rendering, Lighting)> {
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
            material,
            light: Light::default(),
            ..Rendering::default()
        };
        if let Some(request) = &self.path_tracing {
            let Rendering { light, photography, .. } = Rendering::default();
            let photography = Photography { is_denoised: request.denoise != Some(false), ..photography };
            return Ok((Rendering { light, photography, ..rendering }, Lighting::Cinematic));
        }
        Ok((rendering, if self.shading.is_some() { Lighting::Direct } else { Lighting::Off }))
    }

    /// The light of a path-traced picture, its bounces and its samples.
    fn transport(&self) -> Result<Option<(Environment, u32, u32)>> {
        let Some(PathTracingRequest { samples, bounces, light, .. }) = &self.path_tracing else { return Ok(None) };
        let (bounces, most_paths) = (bounces.unwrap_or(USUAL_BOUNCES), Photography::MOST_SAMPLES);
        require(self.mode == Mode::Composite, "pathTracing needs the mode 'composite'")?;
        require((1..=most_paths).contains(samples), &format!("samples must be from 1 to {most_paths}"))?;
        require(bounces <= MOST_BOUNCES, &format!("bounces must be at most {MOST_BOUNCES}"))?;
        let names = Surroundings::GENERATED.map(|it| it.name().to_lowercase());
        let environment = match *light {
            LightRequest::Studio(ref name) => names
                .iter()
                .position(|it| it == name)
                .map(|place| Environment::Generated(Surroundings::GENERATED[place])),
            LightRequest::Uniform { uniform } => {
                (0.0..=MOST_RADIANCE).contains(&uniform).then_some(Environment::Uniform(uniform))
            }
        };
        let environment = environment.ok_or_else(|| {
            Error::InvalidRequest(format!(
                "light must be one of {}, or uniform from 0 to {MOST_RADIANCE}",
                names.join(", ")
            ))
        })?;
        Ok(Some((environment, bounces, *samples)))
    }

    fn fusion(&self) -> Result<Fusion> {
        match &self.fusion {
            None => Ok(Fusion::Interleaved),
            Some(FusionRequest::Name(name)) if name == "interleaved" => Ok(Fusion::Interleaved),
            Some(FusionRequest::Weight(weight)) if (0.0..=1.0).contains(weight) => Ok(Fusion::Weighted(*weight)),
            Some(_) => Err(Error::InvalidRequest("fusion must be a weight from 0 to 1, or 'interleaved'".into())),
        }
    }

    fn eye(&self) -> Result<Eye> {
        let CameraRequest { position, target, up, height_mm, fov_degrees } = self.camera;
        let lens = match (height_mm, fov_degrees) {
            (Some(height_mm), None) if height_mm > 0.0 && height_mm.is_finite() => Lens::Parallel { height_mm },
            (None, Some(fov_degrees)) if fov_degrees > 0.0 && fov_degrees < 180.0 => Lens::Perspective { fov_degrees },
            _ => {
                return Err(Error::InvalidRequest(
                    "the camera needs either heightMm above zero, or fovDegrees between 0 and 180".into(),
                ));
            }
        };
        let [position, target, up] = [position, target, up].map(DVec3::from);
        let is_near = |mm: f64| mm <= FURTHEST_MM;
        let is_in_reach =
            [position, target].iter().all(|point| is_near(point.length())) && height_mm.is_none_or(is_near);
        require(is_in_reach, &format!("the camera's position, target and heightMm must be within {FURTHEST_MM} mm"))?;
        Eye::looking_at(position, target, up, lens).ok_or_else(|| {
            Error::InvalidRequest(
                "the camera's position must differ from its target, and up must not lie along the line between them"
                    .into(),
            )
        })
    }
}

impl LayerRequest {
    fn transfer(&self) -> Result<Transfer> {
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

pub async fn render(app: &'static App, request: RenderRequest) -> Result<Reply> {
    require(matches!(request.layers.len(), 1 | 2), "layers must hold one volume or two")?;
    let rgba = app.graphics.draw_3d(async || pixels(app, &request).await).await?;
    Ok(Reply::Image(Image { size: [request.width, request.height], rgba }))
}

async fn pixels(app: &'static App, request: &RenderRequest) -> Result<Vec<u8>> {
    let ((rendering, lighting), eye, fusion) = (request.rendering()?, request.eye()?, request.fusion()?);
    let (transport, mut passes) = (request.transport()?, 1);
    let mut scene = Scene::of_layer(layer(app, &request.layers[0], request.step_mm).await?, eye, rendering);
    if let Some(second) = request.layers.get(1) {
        scene.fused = Some(Fused { layer: layer(app, second, request.step_mm).await?, rendering, fusion });
    }
    let style = Style { step_mm: request.step_mm, lighting, flat_cuts: false, skipping: true, long_steps: true };
    let (device, size) = (app.graphics.device(), [request.width, request.height]);
    if let Some((environment, bounces, samples)) = transport {
        (scene.environment, scene.bounces, passes) = (Some(environment), bounces, samples);
    }
    let draw =
        async |offscreen: &mut Offscreen| offscreen.picture(&device.gpu, &scene, style, (size, passes), |_| ()).await;
    let pixels = match request.exact {
        Some(true) => draw(&mut Offscreen::plain()).await,
        _ => draw(&mut *device.offscreen.lock().await).await,
    };
    for layer in &request.layers {
        // The volume may have been closed meanwhile.
        series_of(app, &layer.volume).inspect_err(|_| app.library.release())?;
    }
    Ok(pixels?)
}

async fn layer(app: &'static App, request: &LayerRequest, step_mm: f32) -> Result<Layer> {
    let (transfer, series) = (request.transfer()?, series_of(app, &request.volume)?);
    let phase = phase_of(&series, request.phase)?;
    require(series.volume.is_stack(), "a single image has no 3D view")?;
    let least_step_mm = series.bounds().diagonal_mm() / MOST_SAMPLES;
    require(
        f64::from(step_mm) >= least_step_mm,
        &format!("stepMm must be at least {least_step_mm:.4} for this volume"),
    )?;
    let texture = app.graphics.device().textures.get(&series.volume, phase).await?;
    let couch = if request.trim == Some(true) { app.couches.found(series.id).await } else { None };
    let masks = couch.into_iter().map(|mask| MaskLayer { mask, role: Role::Hidden }).collect();
    Ok(Layer { masks, ..Layer::plain(texture, transfer) })
}
