//! The 3D view: a coarse picture at once when the scene changes, then at rest a fine one in short bands.

use tomolens_core::view::Photography;

use super::camera::TilePass;
use super::film::Film;
use super::picture::DEEP_FORMAT;
use super::ray_caster::RayCaster;
use super::resources::Cached;
use super::{Gpu, Pacing, Picture, Policy, Scene};

/// Developing costs a part of a pass, and one more pass changes little. So a traced picture is developed after 2, 4 and
/// 8 passes, and then after every so many.
const PASSES_TO_DEVELOP: u32 = 8;

/// What one step has submitted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Work {
    /// Masks or block maps for a scene that cannot be drawn yet.
    Upload,
    Coarse {
        pixels: f64,
    },
    Band {
        rows: u32,
    },
}

#[derive(Default)]
pub struct Progressive {
    caster: RayCaster,
    shown: Option<(Scene, [u32; 2])>,
    coarse: Cached<[u32; 2], Film>,
    fine: Cached<[u32; 2], Film>,
    /// The pass and the row that come next; `None` while only the coarse picture exists.
    next: Option<(u32, u32)>,
    refining_ms: f64,
    policy: Policy,
    pacing: Pacing,
}

impl Progressive {
    /// Draws a coarse picture if the scene or the size differs from the last one.
    pub fn show(&mut self, gpu: &Gpu, scene: Scene, size: [u32; 2]) -> Option<Work> {
        let shown = (scene, size);
        if self.shown.as_ref() == Some(&shown) {
            return None;
        } else if self.can_go_on_to(&shown) {
            self.shown = Some(shown);
            return None;
        } else if self.caster.is_preparing(gpu, &shown.0) {
            return Some(Work::Upload);
        }
        let (scene, _) = self.shown.insert(shown);
        let quality = scene.rendering.moving;
        let fitting = self.pacing.frame_scale(pixels(size), scene.fetches_per_ray(scene.style(quality)));
        let size = scaled(size, quality.resolution.map_or(fitting, f64::from));
        let (coarse, style) = (self.coarse.get(size, |&size| Film::new(gpu, size, DEEP_FORMAT)), scene.style(quality));
        self.caster.is_moving = true;
        coarse.expose(gpu, &mut self.caster, (scene, style), TilePass::whole(size, 0), None);
        coarse.develop(gpu, scene, style, TilePass::whole(size, 0));
        (self.next, self.refining_ms, self.policy) = (None, 0.0, gpu.policy);
        Some(Work::Coarse { pixels: pixels(size) })
    }

    /// Whether it only asks for more samples than are done.
    fn can_go_on_to(&self, (scene, size): &(Scene, [u32; 2])) -> bool {
        let (Some((mut before, before_size)), Some([done, _])) = (self.shown.clone(), self.samples()) else {
            return false;
        };
        let samples = scene.rendering.photography.samples;
        before.rendering.photography = Photography { samples, ..before.rendering.photography };
        samples > done && before_size == *size && before == *scene
    }

    /// For a traced picture: how many samples each pixel has, and how many it is to get.
    pub fn samples(&self) -> Option<[u32; 2]> {
        let scene = self.scene().filter(|scene| scene.is_traced(scene.style(scene.rendering.resting)))?;
        Some([self.next.map_or(0, |(pass, _)| pass), scene.rendering.photography.samples])
    }

    pub fn is_finished(&self) -> bool {
        let Some(((scene, _), (pass, row))) = self.shown.as_ref().zip(self.next) else { return self.shown.is_none() };
        let (passes, enough_ms) = scene.resting_passes(self.policy.resting_passes);
        // A further pass starts only if it too can end in time.
        pass >= passes || (row == 0 && self.refining_ms * f64::from(pass + 1) / f64::from(pass) > enough_ms)
    }

    /// Draws the next band of the fine picture, if one is left.
    pub fn refine(&mut self, gpu: &Gpu) -> Option<Work> {
        let (scene, size) = self.shown.as_ref().filter(|_| !self.is_finished())?;
        let quality = scene.rendering.resting;
        let size @ [width, height] = scaled(*size, quality.resolution.map_or(1.0, f64::from));
        let (fine, style) = (self.fine.get(size, |&size| Film::new(gpu, size, DEEP_FORMAT)), scene.style(quality));
        if self.next.is_none() {
            fine.start_from(gpu, self.coarse.value()?.picture(), scene, style);
        }
        let (pass, top) = self.next.unwrap_or_default();
        let rows = self.pacing.band_rows(&self.policy, width, scene.fetches_per_ray(style)).min(height - top);
        let (tile_pass, done) = (TilePass::whole(size, pass), pass + 1);
        self.caster.is_moving = false;
        fine.expose(gpu, &mut self.caster, (scene, style), tile_pass, Some([0, top, width, rows]));
        let is_due = !scene.is_traced(style)
            || done == scene.rendering.photography.samples
            || done > 1 && (done.is_power_of_two() || done.is_multiple_of(PASSES_TO_DEVELOP));
        if top + rows == height && is_due {
            fine.develop(gpu, scene, style, tile_pass);
        }
        self.next = Some(if top + rows < height { (pass, top + rows) } else { (done, 0) });
        Some(Work::Band { rows })
    }

    /// Adapts the next steps to the time for which one kept the GPU busy.
    pub fn took(&mut self, work: Work, ms: f64) {
        self.finished(work, Some(ms));
    }

    /// `ms` is `None` if the step compiled a shader.
    pub fn finished(&mut self, work: Work, ms: Option<f64>) {
        let Some((scene, _)) = &self.shown else { return };
        let fetches_per_ray = |quality| scene.fetches_per_ray(scene.style(quality));
        match (work, ms, self.fine.value()) {
            (Work::Coarse { pixels }, ..) => {
                self.pacing.frame_took(&self.policy, pixels * fetches_per_ray(scene.rendering.moving), ms);
            }
            // A band of an earlier scene says nothing about this one.
            (Work::Band { rows }, Some(ms), Some(fine)) if self.next.is_some() => {
                let fetches = pixels([fine.picture().size()[0], rows]) * fetches_per_ray(scene.rendering.resting);
                self.pacing.band_took(&self.policy, fetches, ms);
                self.refining_ms += ms;
            }
            (Work::Band { .. } | Work::Upload, ..) => {}
        }
        // A traced picture may be told to go on.
        if self.is_finished() && self.samples().is_none() {
            self.fine.value_mut().into_iter().for_each(Film::finish);
        }
    }

    pub fn picture(&self) -> Option<&Picture> {
        if self.next.is_some() { self.fine.value() } else { self.coarse.value() }.map(Film::picture)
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
