//! Times the user's own machine on the focused series.

use derive_new::new;
use glam::DVec2;
use tomolens_analysis::surface::extract::Settings;
use tomolens_core::shared::Shared;
use tomolens_core::text::{byte_size, grouped};
use tomolens_core::view::{Camera, Lighting, Mode, Quality, Rendering};
use tomolens_core::volume::BlockRanges;
use tomolens_document::workspace::Look;
use tomolens_render::{Extractor, GpuError, Offscreen, Scene, Source, VolumeTexture};

use crate::Result;
use crate::graphics::{Frames, Graphics};
use crate::jobs::{Jobs, Messages, Progress};
use crate::library::OpenSeries;
use crate::platform::Clock;
use crate::reactive::*;

const SIDE_PX: u32 = 512;
const QUALITY: Quality = Quality { resolution: Some(1.0), step_voxels: 1.0, lighting: Lighting::Direct };

#[derive(new)]
pub struct Benchmark {
    clock: &'static dyn Clock,
    graphics: &'static Graphics,
    frames: &'static Frames,
    jobs: &'static Jobs,
    messages: &'static Messages,
    /// Each figure with its name.
    #[new(default)]
    pub results: RwSignal<Vec<(&'static str, String)>>,
    #[new(default)]
    pub is_running: RwSignal<bool>,
}

impl Benchmark {
    pub fn start(&'static self, series: OpenSeries) {
        self.results.set(Vec::new());
        self.is_running.set(true);
        spawn(async move {
            let running = self.jobs.run("Running the benchmark", async |progress| {
                self.graphics.while_device_lasts(self.measure(&series, progress)).await.ok_or(GpuError::Lost)?
            });
            _ = running.await.inspect_err(|error| self.messages.report("The benchmark stopped", error));
            self.is_running.set(false);
        });
    }

    fn tell(&self, name: &'static str, figure: String) {
        self.results.write().push((name, figure));
    }

    async fn measure(&self, series: &OpenSeries, progress: &Progress) -> Result<()> {
        let (device, [columns, rows, slices]) = (self.graphics.device(), series.volume.grid().size());
        self.tell("Series", format!("{columns} × {rows} × {slices}"));
        let texture = device.textures.get(&series.volume, series.look.phase).await?;
        self.tell("Texture", describe(&texture));
        // The views would share the GPU. One that plays never comes to rest.
        for _ in (0..300).take_while(|_| self.frames.is_drawing.get_untracked()) {
            self.clock.sleep(100).await;
        }
        let mut offscreen = Offscreen::default();
        let modes = [("Composite", Mode::Composite), ("Maximum", Mode::Mip), ("First surface", Mode::Surface)];
        for (done, (name, mode)) in (0..).zip(modes) {
            progress.reach(f64::from(done) / 4.0);
            let rendering = Rendering { mode, ..series.look.rendering };
            let series = series.with_look(Look { rendering, ..(*series.look).clone() });
            let scenes = [0.0, 0.35, 1.2, 2.4].map(|turn| {
                let eye = series.eye(&Camera::default().turned(turn, 0.0, 0.0), DVec2::ONE);
                Scene::of_layer(series.layer(texture.clone()), eye, rendering)
            });
            let (style, mut times) = (scenes[0].style(QUALITY), Vec::new());
            for scene in &scenes {
                let began_ms = self.clock.now_ms();
                offscreen.picture(&device.gpu, scene, style, ([SIDE_PX; 2], 1), |_| ()).await?;
                times.push(self.clock.now_ms() - began_ms);
            }
            // The first has compiled the shader.
            times[1..].sort_by(f64::total_cmp);
            let samples = offscreen.samples_per_ray(&device.gpu, &scenes[1], style, [SIDE_PX / 4; 2]).await?;
            self.tell(name, format!("{:.0} ms, {samples:.0} samples a ray", times[2]));
        }
        progress.reach(0.75);
        if device.gpu.computes() { self.measure_extraction(series).await } else { Ok(()) }
    }

    async fn measure_extraction(&self, series: &OpenSeries) -> Result<()> {
        let (device, ranges);
        device = self.graphics.device();
        let exact = device.textures.exact(&series.volume, series.look.phase).await?;
        let source = if let Some(texture) = &exact {
            Source::Texture(texture)
        } else {
            ranges = BlockRanges::of(series.phase(), || self.clock.pause()).await;
            Source::Voxels(&ranges)
        };
        let (extractor, settings) =
            (Extractor::new(&device.gpu), Settings::above(series.look.rendering.threshold.into()));
        // The first compiles the shaders.
        extractor.extract(series.phase(), source, &settings, None).await?;
        let began_ms = self.clock.now_ms();
        let mesh = extractor.extract(series.phase(), source, &settings, None).await?;
        let took_ms = self.clock.now_ms() - began_ms;
        self.tell("Marching cubes", format!("{took_ms:.0} ms, {} triangles", grouped(mesh.triangle_count())));
        let share = mesh.visited_cells as f64 / series.volume.grid().lattice().voxel_count() as f64;
        self.tell("Cells visited", format!("{:.1}%", 100.0 * share));
        Ok(())
    }
}

fn describe(texture: &Shared<VolumeTexture>) -> String {
    let plan = texture.plan;
    let bricks = if plan.bricks.count() > 1 { format!(", {} bricks", plan.bricks.count()) } else { String::new() };
    let reduced = if plan.reduced { ", reduced" } else { "" };
    format!("{}, {} bits{bricks}{reduced}", byte_size(plan.byte_count()), if plan.half_precision { 16 } else { 32 })
}
