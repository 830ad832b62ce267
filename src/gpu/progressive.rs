//! The 3D view: a coarse picture at once when the scene changes, then at rest a fine one in short bands.

use super::film::Exposure;
use super::pass::{Canvas, Mixing};
use super::picture::DEEP_FORMAT;
use super::ray_caster::RayCaster;
use super::resources::Cached;
use super::{Gpu, Picture, Scene};
use crate::view::{Lighting, Quality};

const COARSE_FRAME_MS: f64 = 40.0;
const BAND_MS: f64 = 100.0;
const LEAST_COARSE_PIXELS: f64 = 160.0 * 160.0;

/// What one step has submitted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Work {
    /// Towards a scene that cannot be drawn yet.
    Upload,
    Coarse {
        pixels: f64,
    },
    Band {
        rows: u32,
    },
}

pub struct Progressive {
    caster: RayCaster,
    shown: Option<(Scene, [u32; 2])>,
    coarse: Cached<[u32; 2], Picture>,
    fine: Cached<[u32; 2], Picture>,
    /// The pass and the row that come next; `None` while only the coarse picture exists.
    next: Option<(u32, u32)>,
    refining_ms: f64,
    coarse_pixels: f64,
    band_rows: f64,
}

impl Default for Progressive {
    fn default() -> Self {
        Self {
            caster: RayCaster::default(),
            shown: None,
            coarse: Cached::default(),
            fine: Cached::default(),
            next: None,
            refining_ms: 0.0,
            coarse_pixels: 256.0 * 256.0,
            band_rows: 32.0,
        }
    }
}

impl Quality {
    /// How many passes make the finished picture, and after how long fewer will do.
    fn passes(&self) -> (u32, f64) {
        let supersampling = self.resolution.map(|resolution| (resolution * resolution).ceil() as u32);
        match (self.lighting, supersampling) {
            (Lighting::Cinematic, _) => (96, 40_000.0),
            (_, Some(passes)) => (passes, f64::MAX),
            (_, None) => (8, 1500.0),
        }
    }

    /// For a picture that is saved, which must not depend on the GPU's speed.
    pub fn saved_passes(&self) -> u32 {
        if self.resolution.is_none() && self.lighting != Lighting::Cinematic { 4 } else { self.passes().0 }
    }
}

impl Progressive {
    /// Draws a coarse picture if the scene or the size differs from the last one.
    pub fn show(&mut self, gpu: &Gpu, scene: Scene, size: [u32; 2]) -> Option<Work> {
        let shown = (scene, size);
        if self.shown.as_ref() == Some(&shown) {
            return None;
        } else if self.caster.is_preparing(gpu, &shown.0) {
            return Some(Work::Upload);
        }
        let (scene, _) = self.shown.insert(shown);
        let fitting = (self.coarse_pixels / pixels(size)).sqrt();
        // Steps of a sixteenth spare a new texture for each frame.
        let scale = scene.rendering.moving.resolution.map_or((fitting * 16.0).ceil() / 16.0, f64::from);
        let coarse = self.coarse.get(scaled(size, scale), |&size| Picture::new(gpu, size, DEEP_FORMAT));
        self.caster.draw(
            gpu,
            scene,
            scene.style(scene.rendering.moving),
            Exposure::whole(coarse.size(), 0),
            coarse.canvas(),
        );
        (self.next, self.refining_ms) = (None, 0.0);
        Some(Work::Coarse { pixels: pixels(coarse.size()) })
    }

    pub fn is_finished(&self) -> bool {
        let Some(((scene, _), (pass, row))) = self.shown.as_ref().zip(self.next) else { return self.shown.is_none() };
        let (passes, enough_ms) = scene.rendering.resting.passes();
        // A further pass starts only if it too can end in time.
        pass >= passes || (row == 0 && self.refining_ms * f64::from(pass + 1) / f64::from(pass) > enough_ms)
    }

    /// Draws the next band of the fine picture, if one is left.
    pub fn refine(&mut self, gpu: &Gpu) -> Option<Work> {
        let (scene, size) = self.shown.as_ref().filter(|_| !self.is_finished())?;
        let quality = scene.rendering.resting;
        let size @ [width, height] = scaled(*size, quality.resolution.map_or(1.0, f64::from));
        let fine = self.fine.get(size, |&size| Picture::new(gpu, size, DEEP_FORMAT));
        if self.next.is_none() {
            self.coarse.value()?.copy_to(gpu, fine.canvas());
        }
        let (pass, top) = self.next.unwrap_or_default();
        let rows = (self.band_rows as u32).min(height - top);
        let canvas = Canvas {
            scissor: Some([0, top, width, rows]),
            mixing: Mixing::Weighted(1.0 / f64::from(pass + 1)),
            ..fine.canvas()
        };
        self.caster.draw(gpu, scene, scene.style(quality), Exposure::whole(size, pass), canvas);
        self.next = Some(if top + rows < height { (pass, top + rows) } else { (pass + 1, 0) });
        Some(Work::Band { rows })
    }

    /// Adapts the next steps to the time that one took.
    pub fn took(&mut self, work: Work, ms: f64) {
        // One slow step may have compiled a shader, and one quick one may have met only empty space.
        let pace = |goal_ms: f64| (goal_ms / ms.max(1.0)).clamp(0.4, 1.6);
        match work {
            Work::Upload => {}
            Work::Coarse { pixels } => self.coarse_pixels = (pixels * pace(COARSE_FRAME_MS)).max(LEAST_COARSE_PIXELS),
            Work::Band { rows } => {
                self.refining_ms += ms;
                if rows == self.band_rows as u32 || ms > BAND_MS {
                    self.band_rows = (f64::from(rows) * pace(BAND_MS)).max(16.0);
                }
            }
        }
    }

    pub fn picture(&self) -> Option<&Picture> {
        if self.next.is_some() { self.fine.value() } else { self.coarse.value() }
    }

    pub fn scene(&self) -> Option<&Scene> {
        self.shown.as_ref().map(|(scene, _)| scene)
    }
}

fn pixels([width, height]: [u32; 2]) -> f64 {
    f64::from(width) * f64::from(height)
}

/// More than one ray for each pixel is made by passes, not by a larger picture.
fn scaled(size: [u32; 2], scale: f64) -> [u32; 2] {
    size.map(|side| (f64::from(side) * scale.min(1.0)).ceil() as u32)
}
