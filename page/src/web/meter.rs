//! What the Performance panel shows, and its benchmark.

use glam::DVec2;
use js_sys::WebAssembly;
use leptos::prelude::{GetUntracked, GetValue};
use wasm_bindgen::prelude::*;

use super::waits::{pause, rest};
use super::{Progress, Session, Subject, field, now_ms};
use crate::extract::Settings;
use crate::gpu::{Extractor, GpuError, Offscreen, Scene, Shared, Source, VolumeTexture, Work};
use crate::text::{byte_size, grouped};
use crate::view::{Camera, Lighting, Mode, Quality, Rendering};
use crate::volume::BlockRanges;
use crate::workspace::Look;

const SIDE_PX: u32 = 512;
const QUALITY: Quality = Quality { resolution: Some(1.0), step_voxels: 1.0, lighting: Lighting::Direct };

/// Each is the GPU's time, without the browser's round trip.
#[derive(Clone, Copy, Default)]
pub struct FrameTimes {
    /// The last coarse picture's time and pixels.
    pub moving: Option<(f64, f64)>,
    /// Of all bands since then.
    pub resting_ms: Option<f64>,
    pub slices_ms: Option<f64>,
    pub self_test_ms: Option<f64>,
    /// Of coarse pictures.
    pub count: u64,
}

impl FrameTimes {
    pub(super) fn add(&mut self, work: Work, ms: f64) {
        match work {
            Work::Upload => {}
            Work::Coarse { pixels } => {
                (self.moving, self.resting_ms, self.count) = (Some((ms, pixels)), None, self.count + 1)
            }
            Work::Band { .. } => *self.resting_ms.get_or_insert(0.0) += ms,
        }
    }
}

/// The most that the page's wasm has needed, voxels included: its memory never shrinks.
pub fn program_bytes() -> u64 {
    let buffer = wasm_bindgen::memory().unchecked_into::<WebAssembly::Memory>().buffer();
    field(&buffer, "byteLength").as_f64().unwrap_or_default() as u64
}

impl Session {
    /// On the focused series. `tell` hears each figure with its name.
    pub async fn benchmark(self, tell: impl Fn(&'static str, String)) {
        let Some(subject) = self.focused_subject() else { return };
        let run = self.job("Running the benchmark", async |progress| {
            let measuring = self.while_device_lasts(self.measure(&subject, &tell, progress));
            measuring.await.unwrap_or(Err(GpuError::Lost.into()))
        });
        if let Some(Err(cause)) = run.await {
            self.fault("The benchmark stopped", &cause.to_string());
        }
    }

    async fn measure(
        self,
        subject: &Subject,
        tell: impl Fn(&'static str, String),
        progress: &Progress,
    ) -> Result<(), Box<dyn std::error::Error>> {
        let (gpu, phase) = (self.gpu(), subject.volume.nearest_phase(subject.look.phase));
        let [columns, rows, slices] = subject.volume.grid().size();
        tell("Series", format!("{columns} × {rows} × {slices}"));
        let texture = self.texture(&subject.volume, subject.look.phase).await?;
        tell("Texture", describe(&texture));
        // The views would share the GPU. One that plays never comes to rest.
        for _ in (0..300).take_while(|_| self.is_drawing.get_untracked()) {
            rest(100).await;
        }

        let (mut offscreen, own) = (Offscreen::default(), subject.look.rendering);
        let modes = [("Composite", Mode::Composite), ("Maximum", Mode::Mip), ("First surface", Mode::Surface)];
        for (done, (name, mode)) in (0..).zip(modes) {
            progress.reach(f64::from(done) / 4.0);
            let look = Look { rendering: Rendering { mode, ..own }, ..(*subject.look).clone() };
            let subject = Subject { look: look.into(), ..subject.clone() };
            let scenes = [0.0, 0.35, 1.2, 2.4].map(|turn| {
                let eye = subject.eye(&Camera::default().turned(turn, 0.0, 0.0), DVec2::ONE);
                Scene::of_layer(subject.layer(texture.clone()), eye, subject.look.rendering)
            });
            let (style, mut times) = (scenes[0].style(QUALITY), Vec::new());
            for scene in &scenes {
                let began_ms = now_ms();
                offscreen.picture(&gpu, scene, style, ([SIDE_PX; 2], 1), |_| ()).await?;
                times.push(now_ms() - began_ms);
            }
            // The first has compiled the shader.
            times[1..].sort_by(f64::total_cmp);
            let samples = offscreen.samples_per_ray(&gpu, &scenes[1], style, [SIDE_PX / 4; 2]).await?;
            tell(name, format!("{:.0} ms, {samples:.0} samples a ray", times[2]));
        }

        if !gpu.computes() {
            return Ok(());
        }
        progress.reach(0.75);
        let ranges;
        let exact = self.graphics.get_value().exact_texture(&subject.volume, subject.look.phase).await?;
        let source = if let Some(texture) = &exact {
            Source::Texture(texture)
        } else {
            ranges = BlockRanges::of(phase, pause).await;
            Source::Voxels(&ranges)
        };
        let (extractor, settings) = (Extractor::new(&gpu), Settings::above(own.threshold.into()));
        // The first compiles the shaders.
        extractor.extract(phase, source, &settings, None).await?;
        let began_ms = now_ms();
        let mesh = extractor.extract(phase, source, &settings, None).await?;
        tell("Marching cubes", format!("{:.0} ms, {} triangles", now_ms() - began_ms, grouped(mesh.triangle_count())));
        let share = mesh.visited_cells as f64 / subject.volume.grid().lattice().voxel_count() as f64;
        tell("Cells visited", format!("{:.1}%", 100.0 * share));
        Ok(())
    }
}

fn describe(texture: &Shared<VolumeTexture>) -> String {
    let plan = texture.plan;
    let bricks = if plan.bricks.count() > 1 { format!(", {} bricks", plan.bricks.count()) } else { String::new() };
    let reduced = if plan.reduced { ", reduced" } else { "" };
    format!("{}, {} bits{bricks}{reduced}", byte_size(plan.byte_count()), if plan.half_precision { 16 } else { 32 })
}
