//! Finished 3D pictures that go to memory: for scripts, saved images, thumbnails and picking.

use glam::{DVec2, DVec3, UVec2, Vec4};

use tomolens_core::transfer::Color;
use tomolens_core::view::Illustration;

use super::camera::TilePass;
use super::film::{Film, REACH_PX};
use super::pass::RenderTarget;
use super::picture::DEEP_FORMAT;
use super::ray_caster::{Output, RayCaster};
use super::resources::BITS_FORMAT;
use super::{Gpu, GpuError, Scene, Style};

const TILE_SIDE: u32 = 1024;
/// Fetches in one submission if nothing could be skipped: well under a second on a modest GPU.
const SUBMISSION_FETCHES: f64 = 4e8;
/// The plain ray caster takes a gradient at every sample.
const PLAIN_COST: f64 = 7.0;
/// It has a texel for each step of the longest ray that a view casts.
const STEPS_TILE: [u32; 2] = [128, 64];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Hit {
    pub point: DVec3,
    /// The unit normal, which points towards lower values.
    pub normal: DVec3,
}

/// One step of a ray, as the plain ray caster takes it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RayStep {
    /// Of its middle.
    pub point: DVec3,
    pub value: f32,
    /// In its light. Black where there is no matter.
    pub color: Color,
    pub opacity: f32,
}

#[derive(Default)]
pub struct Offscreen {
    /// Boxed, as each `async fn` that holds one would copy it, and the page's stack is small.
    caster: Box<RayCaster>,
    is_like_a_view: bool,
}

impl Offscreen {
    /// Draws with the pipelines of the 3D view, and so compiles none of its own. That costs a copy of the picture.
    pub fn like_a_view() -> Self {
        Self { is_like_a_view: true, ..Self::default() }
    }

    /// Casts its rays with no shortcut: every step is sampled, and every sample has its own gradient.
    pub fn plain() -> Self {
        let mut offscreen = Self::default();
        offscreen.caster.is_plain = true;
        offscreen
    }

    /// Red, green, blue and an opaque alpha, row after row. `progress` is called with the share that is done.
    pub async fn picture(
        &mut self,
        gpu: &Gpu,
        scene: &Scene,
        style: Style,
        ([width, height], passes): ([u32; 2], u32),
        progress: impl Fn(f64),
    ) -> Result<Vec<u8>, GpuError> {
        while self.caster.is_preparing(gpu, scene) {
            gpu.finished().await;
        }
        let mut pixels = vec![0; width as usize * height as usize * 4];
        let is_developed = Film::needs_developing(scene, style) && !self.caster.shows_opacity;
        let is_deep = passes > 1 || is_developed || self.is_like_a_view;
        let format = if is_deep { DEEP_FORMAT } else { wgpu::TextureFormat::Rgba8Unorm };
        // Tiles overlap by as much as developing reads, so that no seam shows.
        let (whole, margin) = (UVec2::new(width, height), UVec2::splat(if is_developed { REACH_PX } else { 0 }));
        let steps = |side: u32| (0..side).step_by(TILE_SIDE as usize);
        let corners = Vec::from_iter(steps(height).flat_map(|top| steps(width).map(move |left| UVec2::new(left, top))));
        for (index, &corner) in corners.iter().enumerate() {
            let (start, end) = (corner.saturating_sub(margin), (corner + TILE_SIDE).min(whole));
            let size = (end + margin).min(whole) - start;
            let tile_pass = |pass| TilePass {
                tile_corner_px: start.into(),
                tile_px: size.into(),
                ..TilePass::whole([width, height], pass)
            };
            let mut film = Film::new(gpu, size.into(), format);
            for pass in 0..passes {
                if pass > 0 {
                    gpu.finished().await;
                }
                progress((index as f64 + f64::from(pass) / f64::from(passes)) / corners.len() as f64);
                let bands = self.bands(scene, style, size);
                let expose = |band| film.expose(gpu, &mut self.caster, (scene, style), tile_pass(pass), Some(band));
                gpu.checked(|| bands.for_each(expose)).await?;
            }
            if is_developed {
                gpu.checked(|| film.develop(gpu, scene, style, tile_pass(passes.saturating_sub(1)))).await?;
            }
            let (tile, skipped) = (film.picture().read(gpu).await?, corner - start);
            let rows = pixels.chunks_mut(width as usize * 4).take(end.y as usize).skip(corner.y as usize);
            for (row, tile_row) in rows.zip(tile.chunks(size.x as usize * 4).skip(skipped.y as usize)) {
                let own = &mut row[corner.x as usize * 4..end.x as usize * 4];
                own.copy_from_slice(&tile_row[skipped.x as usize * 4..][..own.len()]);
            }
        }
        Ok(pixels)
    }

    /// The same, but alpha is how much of the background a pixel hides. The colours are multiplied by it already.
    /// A drawing in ink keeps its paper.
    pub async fn cutout(
        &mut self,
        gpu: &Gpu,
        scene: &Scene,
        style: Style,
        size_and_passes: ([u32; 2], u32),
        progress: impl Fn(f64),
    ) -> Result<Vec<u8>, GpuError> {
        let mut pixels = self.picture(gpu, scene, style, size_and_passes, |share| progress(share / 2.0)).await?;
        if scene.rendering.illustration == Illustration::PenAndInk {
            return Ok(pixels);
        }
        self.caster.shows_opacity = true;
        // Opacity has none of the path tracer's noise.
        let size_and_passes = (size_and_passes.0, size_and_passes.1.min(16));
        let opacities = self.picture(gpu, scene, style, size_and_passes, |share| progress(0.5 + share / 2.0)).await;
        self.caster.shows_opacity = false;
        for (pixel, opacity) in pixels.as_chunks_mut::<4>().0.iter_mut().zip(opacities?.as_chunks::<4>().0) {
            // A highlight can be brighter than what it lies on is opaque.
            pixel[3] = opacity[0].max(pixel[0]).max(pixel[1]).max(pixel[2]);
        }
        Ok(pixels)
    }

    /// What each pixel of a rectangle of the picture mostly shows, row after row.
    pub async fn hits(
        &mut self,
        gpu: &Gpu,
        scene: &Scene,
        style: Style,
        picture_px: DVec2,
        (corner_px, size): (DVec2, [u32; 2]),
    ) -> Result<Vec<Option<Hit>>, GpuError> {
        let tile_pass = TilePass { picture_px, tile_corner_px: corner_px, ..TilePass::whole(size, 0) };
        let texels = self.numbers(gpu, scene, (style, Output::Geometry), tile_pass).await?;
        let hits = (0..).zip(texels).map(|(index, texel)| {
            let px = corner_px + UVec2::new(index % size[0], index / size[0]).as_dvec2() + 0.5;
            let at_depth = |depth_mm| scene.eye.patient_from_px(px, depth_mm, picture_px);
            let stretch = at_depth(1.0).distance(at_depth(0.0));
            (texel.w >= 0.0)
                .then(|| Hit { point: at_depth(f64::from(texel.w) / stretch), normal: texel.truncate().as_dvec3() })
        });
        Ok(hits.collect())
    }

    /// The mean number of samples over a picture's pixels: a measure of work that does not depend on the machine.
    pub async fn samples_per_ray(
        &mut self,
        gpu: &Gpu,
        scene: &Scene,
        style: Style,
        size: [u32; 2],
    ) -> Result<f64, GpuError> {
        let counts = self.numbers(gpu, scene, (style, Output::SampleCount), TilePass::whole(size, 0)).await?;
        Ok(counts.iter().map(|count| f64::from(count.x)).sum::<f64>() / counts.len() as f64)
    }

    /// The steps of the ray that leaves the eye towards a point, through the first volume.
    pub async fn steps_towards(gpu: &Gpu, scene: &Scene, style: Style, point: DVec3) -> Result<Vec<RayStep>, GpuError> {
        let tile_pass = TilePass::whole(STEPS_TILE, 0);
        let size_px = tile_pass.picture_px;
        let Some(px) = scene.eye.px_from_patient(point, size_px).filter(|_| scene.layer.is_some()) else {
            return Ok(Vec::new());
        };
        let scene = Scene { fused: None, meshes: Vec::new(), lines: Vec::new(), ..scene.clone() };
        let tile_pass = TilePass { tile_corner_px: px - size_px / 2.0, ..tile_pass };
        let texels = Self::plain().numbers(gpu, &scene, (style, Output::Steps), tile_pass).await?;
        let origin = scene.eye.patient_from_px(px, 0.0, size_px);
        let step = |texel: Vec4| RayStep {
            point: origin + (point - origin).normalize() * f64::from(texel.x),
            value: texel.y,
            opacity: texel.z,
            color: Color::hex(texel.w.to_bits()),
        };
        Ok(texels.into_iter().take_while(|texel| texel.x >= 0.0).map(step).collect())
    }

    async fn numbers(
        &mut self,
        gpu: &Gpu,
        scene: &Scene,
        wanted: (Style, Output),
        tile_pass: TilePass,
    ) -> Result<Vec<Vec4>, GpuError> {
        let target = gpu.target(tile_pass.tile_px.as_uvec2().into(), BITS_FORMAT);
        let bands = self.bands(scene, wanted.0, tile_pass.tile_px.as_uvec2());
        let draw = |band| {
            self.caster.draw(
                gpu,
                scene,
                wanted,
                tile_pass,
                RenderTarget { scissor: Some(band), ..RenderTarget::whole(&target.view) },
            )
        };
        gpu.checked(|| bands.for_each(draw)).await?;
        Ok(bytemuck::pod_collect_to_vec(&target.read(gpu).await?))
    }

    /// The scissors of a tile's submissions.
    fn bands(&self, scene: &Scene, style: Style, size: UVec2) -> impl Iterator<Item = [u32; 4]> + use<> {
        let fetches = scene.fetches_per_ray(style) * if self.caster.is_plain { PLAIN_COST } else { 1.0 };
        let rows = (SUBMISSION_FETCHES / (f64::from(size.x) * fetches)).max(1.0) as u32;
        (0..size.y).step_by(rows as usize).map(move |top| [0, top, size.x, rows.min(size.y - top)])
    }
}
