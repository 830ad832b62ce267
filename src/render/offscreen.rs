//! Finished 3D pictures that go to memory: for scripts, saved images, thumbnails and picking.

use glam::{DVec2, DVec3, UVec2, Vec4};

use super::average::Average;
use super::camera::TilePass;
use super::pass::RenderTarget;
use super::paths::Transport;
use super::picture::DEEP_FORMAT;
use super::ray_caster::{Method, Output, RayCaster};
use super::resources::BITS_FORMAT;
use super::{Environment, Gpu, GpuError, Picture, Scene, Style};

const TILE_SIDE: u32 = 1024;
/// Fetches in one submission if nothing could be skipped: well under a second on a modest GPU.
const SUBMISSION_FETCHES: f64 = 4e8;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Hit {
    pub point: DVec3,
    /// The unit normal, which points towards lower values.
    pub normal: DVec3,
}

#[derive(Default)]
pub struct Offscreen {
    caster: RayCaster,
    is_like_a_view: bool,
}

impl Offscreen {
    /// Draws with the pipelines of the 3D view, and so compiles none of its own. That costs a copy of the picture.
    pub fn like_a_view() -> Self {
        Self { is_like_a_view: true, ..Self::default() }
    }

    /// Casts its rays with no shortcut: every step is sampled, and every sample has its own gradient.
    pub fn plain() -> Self {
        Self::with(Method::Plain)
    }

    /// Traces a path for each pixel in each pass, through the volumes of a composite scene. Its light is scattered
    /// at most `bounces` times.
    pub fn path_tracer(gpu: &Gpu, environment: &Environment, bounces: u32) -> Self {
        // Light needs more than bytes.
        Self { is_like_a_view: true, ..Self::with(Method::Paths(Transport::new(gpu, environment, bounces).into())) }
    }

    fn with(method: Method) -> Self {
        let mut offscreen = Self::default();
        offscreen.caster.method = method;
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
        let steps = |side: u32| (0..side).step_by(TILE_SIDE as usize);
        let corners: Vec<_> =
            steps(height).flat_map(|top| steps(width).map(move |left| UVec2::new(left, top))).collect();
        for (index, &corner) in corners.iter().enumerate() {
            let size = (UVec2::new(width, height) - corner).min(UVec2::splat(TILE_SIDE));
            let format = if passes > 1 || self.is_like_a_view { DEEP_FORMAT } else { wgpu::TextureFormat::Rgba8Unorm };
            let (tile, mut average) = (Picture::new(gpu, size.into(), format), None);
            for pass in 0..passes {
                if pass > 0 {
                    gpu.finished().await;
                }
                progress((index as f64 + f64::from(pass) / f64::from(passes)) / corners.len() as f64);
                let tile_pass = TilePass {
                    tile_corner_px: corner.into(),
                    tile_px: size.into(),
                    ..TilePass::whole([width, height], pass)
                };
                let draw = || {
                    let average = (pass > 0).then(|| average.get_or_insert_with(|| Average::starting_with(gpu, &tile)));
                    self.draw_in_bands(gpu, scene, (style, Output::Color), tile_pass, tile.render_target());
                    average.inspect(|average| average.add(gpu, &tile, pass, None));
                };
                gpu.checked(draw).await?;
            }
            let tile = match &self.caster.method {
                Method::Paths(transport) => transport.developed(gpu, &tile),
                Method::Fast | Method::Plain => tile,
            };
            let rows = pixels.chunks_mut(width as usize * 4).skip(corner.y as usize);
            for (row, tile_row) in rows.zip(tile.read(gpu).await?.chunks(size.x as usize * 4)) {
                row[corner.x as usize * 4..][..tile_row.len()].copy_from_slice(tile_row);
            }
        }
        Ok(pixels)
    }

    /// The same, but alpha is how much of the background a pixel hides. The colours are multiplied by it already.
    pub async fn cutout(
        &mut self,
        gpu: &Gpu,
        scene: &Scene,
        style: Style,
        size_and_passes: ([u32; 2], u32),
        progress: impl Fn(f64),
    ) -> Result<Vec<u8>, GpuError> {
        let mut pixels = self.picture(gpu, scene, style, size_and_passes, |share| progress(share / 2.0)).await?;
        self.caster.shows_opacity = true;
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

    async fn numbers(
        &mut self,
        gpu: &Gpu,
        scene: &Scene,
        wanted: (Style, Output),
        tile_pass: TilePass,
    ) -> Result<Vec<Vec4>, GpuError> {
        let target = gpu.target(tile_pass.tile_px.as_uvec2().into(), BITS_FORMAT);
        gpu.checked(|| self.draw_in_bands(gpu, scene, wanted, tile_pass, RenderTarget::whole(&target.view))).await?;
        Ok(bytemuck::pod_collect_to_vec(&target.read(gpu).await?))
    }

    fn draw_in_bands(
        &mut self,
        gpu: &Gpu,
        scene: &Scene,
        (style, output): (Style, Output),
        tile_pass: TilePass,
        render_target: RenderTarget,
    ) {
        let [width, height] = tile_pass.tile_px.as_uvec2().into();
        let fetches = scene.fetches_per_ray(style) * self.caster.method.cost();
        let band = (SUBMISSION_FETCHES / (tile_pass.tile_px.x * fetches)).max(1.0) as u32;
        for top in (0..height).step_by(band as usize) {
            let scissor = Some([0, top, width, band.min(height - top)]);
            self.caster.draw(gpu, scene, (style, output), tile_pass, RenderTarget { scissor, ..render_target });
        }
    }
}
