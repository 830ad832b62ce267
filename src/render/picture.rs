//! A view's finished pixels, and putting pictures onto the one canvas.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DVec3, Vec3, Vec4};
use tomolens_core::geometry::Bounds;
use tomolens_core::transfer::Color;
use tomolens_core::view::Eye;
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::TextureViewDimension::D2;

use super::Gpu;
use super::camera::{CameraUniform, TilePass};
use super::pass::{Binding, Pass, RenderTarget};
use super::resources::Texture;
use super::shaders::Options;

const PRESENT: Pass = Pass::fullscreen("present.wgsl", &[&[Binding::Uniform, Binding::Filtered(D2), Binding::Sampler]]);

/// Colour, and in 3D pictures depth as alpha.
pub const DEEP_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;

pub struct Picture(pub(super) Texture);

/// The axes through a point, drawn over a 3D picture without redrawing it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Crosshair {
    pub eye: Eye,
    pub bounds: Bounds,
    pub point: DVec3,
    /// The normals of the three slice planes, which are the directions of the axes.
    pub normals: DMat3,
    /// The colour of each axis.
    pub colors: [Color; 3],
    pub tick_mm: f64,
    pub pixel_density: f64,
}

pub struct Viewport<'a> {
    /// Left, top, width and height, in the canvas's pixels.
    pub rect: [u32; 4],
    pub picture: &'a Picture,
    pub crosshair: Option<Crosshair>,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Overlay {
    camera: CameraUniform,
    colors: [[f32; 4]; 3],
    axes: [Vec4; 3],
    point: Vec3,
    tick_mm: f32,
    low: Vec3,
    density: f32,
    high: Vec3,
    padding: f32,
}

/// Submits at once, also in a batch, as a canvas takes its texture back.
pub fn present<'a>(gpu: &Gpu, target: &wgpu::TextureView, viewports: impl IntoIterator<Item = Viewport<'a>>) {
    gpu.batch(|| draw_viewports(gpu, target, viewports));
    gpu.recorder.flush();
}

fn draw_viewports<'a>(gpu: &Gpu, target: &wgpu::TextureView, viewports: impl IntoIterator<Item = Viewport<'a>>) {
    gpu.clear(RenderTarget::whole(target));
    for Viewport { rect, picture, crosshair } in viewports {
        let overlay = crosshair.map(|crosshair| Overlay {
            camera: CameraUniform::new(&crosshair.eye, &crosshair.bounds, TilePass::whole([rect[2], rect[3]], 0)),
            colors: crosshair.colors.map(|color| color.with_alpha(1.0)),
            axes: [0, 1, 2].map(|axis| crosshair.normals.col(axis).extend(0.0).as_vec4()),
            point: crosshair.point.as_vec3(),
            tick_mm: crosshair.tick_mm as f32,
            low: crosshair.bounds.min.as_vec3(),
            density: crosshair.pixel_density as f32,
            high: crosshair.bounds.max.as_vec3(),
            padding: 0.0,
        });
        picture.draw(gpu, RenderTarget { viewport: Some(rect), ..RenderTarget::whole(target) }, overlay);
    }
}

impl Picture {
    pub(super) fn new(gpu: &Gpu, size: [u32; 2], format: wgpu::TextureFormat) -> Self {
        Self(gpu.target(size, format))
    }

    pub(super) fn size(&self) -> [u32; 2] {
        [self.0.texture.width(), self.0.texture.height()]
    }

    pub(super) fn render_target(&self) -> RenderTarget<'_> {
        RenderTarget::whole(&self.0.view)
    }

    /// Draws the picture stretched over the whole target.
    pub(super) fn copy_to(&self, gpu: &Gpu, render_target: RenderTarget) {
        self.draw(gpu, render_target, None);
    }

    /// Red, green, blue and an opaque alpha, row after row.
    pub async fn read(&self, gpu: &Gpu) -> Result<Vec<u8>, super::GpuError> {
        if self.0.texture.format() == wgpu::TextureFormat::Rgba8Unorm {
            let mut bytes = self.0.read(gpu).await?;
            bytes.as_chunks_mut::<4>().0.iter_mut().for_each(|pixel| pixel[3] = u8::MAX);
            return Ok(bytes);
        }
        let bytes = Self::new(gpu, self.size(), wgpu::TextureFormat::Rgba8Unorm);
        self.copy_to(gpu, bytes.render_target());
        bytes.0.read(gpu).await
    }

    fn draw(&self, gpu: &Gpu, render_target: RenderTarget, overlay: Option<Overlay>) {
        let options =
            Options::flags([("CROSSHAIR", overlay.is_some()), ("KEEP_DEPTH", render_target.format == DEEP_FORMAT)]);
        let overlay = gpu.uniform(&overlay.unwrap_or(Overlay::zeroed()));
        gpu.draw_fullscreen(
            render_target,
            &PRESENT,
            options,
            &[&[overlay.as_entire_binding(), TextureView(&self.0.view), Sampler(&gpu.linear)]],
        );
    }
}
