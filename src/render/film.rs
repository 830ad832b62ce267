//! A 3D picture in the making: the mean of its passes, and the steps that turn that into what is shown.

use bytemuck::{Pod, Zeroable};
use glam::Vec2;
use tomolens_core::view::{Illustration, Lighting};
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::TextureFormat;
use wgpu::TextureViewDimension::D2;

use crate::average::Average;
use crate::camera::{CameraUniform, TilePass};
use crate::pass::{Binding, Pass, RenderTarget};
use crate::picture::DEEP_FORMAT;
use crate::ray_caster::{Output, RayCaster};
use crate::shaders::Options;
use crate::{Gpu, Picture, Scene, Style};

const DEVELOP: Pass =
    Pass::fullscreen("develop.wgsl", &[&[Binding::Uniform, Binding::Loaded(D2), Binding::Loaded(D2)]]);
const ILLUSTRATE: Pass =
    Pass::fullscreen("illustrate.wgsl", &[&[Binding::Uniform, Binding::Filtered(D2), Binding::Sampler]]);

/// The guide is clean after so many passes, unless a lens blurs it.
const GUIDE_PASSES: u32 = 12;
/// Of the denoiser's rounds: how far apart the taps are, and the deviation that is left of one sample's light.
const ROUNDS: [(f32, f32); 4] = [(1.0, 1.4), (2.0, 0.5), (4.0, 0.18), (8.0, 0.07)];
/// The steepest surface along which the denoiser smooths: its depth over its width.
const STEEPEST: f32 = 4.0;
/// An illustration's line is a pixel wide in a picture this high.
const LINE_PICTURE_PX: f32 = 560.0;
const WIDEST_LINE_PX: f32 = 20.0;
/// The denoiser and a line together read no further from their pixel.
pub const REACH_PX: u32 = 40;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Pen {
    corner_px: Vec2,
    line_px: f32,
    line_depth: f32,
}

struct Mean {
    picture: Picture,
    /// From the second pass on.
    average: Option<Average>,
}

impl Mean {
    fn new(gpu: &Gpu, size: [u32; 2], format: TextureFormat) -> Self {
        Self { picture: Picture::new(gpu, size, format), average: None }
    }

    fn add(&mut self, gpu: &Gpu, pass: u32, scissor: Option<[u32; 4]>, draw: impl FnOnce(RenderTarget)) {
        self.average.take_if(|_| pass == 0);
        let average =
            (pass > 0).then(|| self.average.get_or_insert_with(|| Average::starting_with(gpu, &self.picture)));
        draw(RenderTarget { scissor, ..self.picture.render_target() });
        average.inspect(|average| average.add(gpu, &self.picture, pass, scissor));
    }
}

pub struct Film {
    color: Mean,
    /// For the path tracer: the same scene in direct light.
    guide: Option<Mean>,
    /// The last result of developing comes first. Each step draws into the other.
    developed: Option<[Picture; 2]>,
}

impl Film {
    /// Only [`DEEP_FORMAT`] takes more than one pass, or can be developed.
    pub fn new(gpu: &Gpu, size: [u32; 2], format: TextureFormat) -> Self {
        Self { color: Mean::new(gpu, size, format), guide: None, developed: None }
    }

    /// Whether the passes' mean is not yet the picture.
    pub fn needs_developing(scene: &Scene, style: Style) -> bool {
        scene.is_traced(style) || scene.rendering.illustration != Illustration::None
    }

    pub fn picture(&self) -> &Picture {
        self.developed.as_ref().map_or(&self.color.picture, |[last, _]| last)
    }

    /// Shows another picture until passes cover it, or until it is developed.
    pub fn start_from(&mut self, gpu: &Gpu, draft: &Picture, scene: &Scene, style: Style) {
        self.developed.take_if(|_| !Self::needs_developing(scene, style));
        let shown = if Self::needs_developing(scene, style) { &self.targets(gpu)[0] } else { &self.color.picture };
        draft.copy_to(gpu, shown.render_target());
    }

    /// Adds a pass within the scissor. All of the earlier passes must be there.
    pub fn expose(
        &mut self,
        gpu: &Gpu,
        caster: &mut RayCaster,
        (scene, style): (&Scene, Style),
        tile_pass: TilePass,
        scissor: Option<[u32; 4]>,
    ) {
        let tile_pass = TilePass { aperture: scene.aperture(style), ..tile_pass };
        let is_traced = scene.is_traced(style) && !caster.shows_opacity;
        let direct =
            if style.lighting == Lighting::Cinematic { Style { lighting: Lighting::Direct, ..style } } else { style };
        let mut add = |mean: &mut Mean, scene: &Scene, style| {
            mean.add(gpu, tile_pass.pass, scissor, |target| {
                caster.draw(gpu, scene, (style, Output::Color), tile_pass, target)
            });
        };
        gpu.batch(|| {
            add(&mut self.color, scene, if is_traced { style } else { direct });
            if !is_traced {
                self.guide = None;
            } else if tile_pass.pass < GUIDE_PASSES || tile_pass.aperture.is_some() {
                let size = self.color.picture.size();
                add(self.guide.get_or_insert_with(|| Mean::new(gpu, size, DEEP_FORMAT)), &matt(scene), direct);
            } else if let Some(guide) = &mut self.guide {
                guide.average = None;
            }
        });
    }

    /// `tile_pass` is the last one that is complete.
    pub fn develop(&mut self, gpu: &Gpu, scene: &Scene, style: Style, tile_pass: TilePass) {
        if !Self::needs_developing(scene, style) {
            self.developed = None;
            return;
        }
        self.targets(gpu);
        let (Self { color, guide, developed: Some(targets) }, mut is_first) = (self, true) else { return };
        let mut step = |draw: &dyn Fn(&wgpu::TextureView, RenderTarget)| {
            let source = if std::mem::take(&mut is_first) { &color.picture } else { &targets[0] };
            draw(&source.0.view, targets[1].render_target());
            targets.swap(0, 1);
        };
        let depth_per_px = CameraUniform::new(&scene.eye, &scene.bounds, tile_pass).depth_per_px();
        if let Some(guide) = guide {
            let is_measured = scene.environment().is_for_measuring();
            let mut filter = |pass: Pass, [stride_px, noise]: [f32; 2]| {
                let settings = gpu.uniform(&[stride_px, noise, STEEPEST * depth_per_px, 0.0]);
                step(&|source, target| {
                    let resources =
                        [settings.as_entire_binding(), TextureView(source), TextureView(&guide.picture.0.view)];
                    gpu.draw_fullscreen(target, &pass, Options::flags([("TONE_CURVE", !is_measured)]), &[&resources]);
                });
            };
            for (stride_px, noise) in
                ROUNDS.into_iter().filter(|_| scene.rendering.photography.is_denoised && !is_measured)
            {
                filter(DEVELOP.with_fragment("denoise"), [stride_px, noise / (tile_pass.pass as f32 + 1.0).sqrt()]);
            }
            filter(DEVELOP, [0.0; 2]);
        }
        if scene.rendering.illustration != Illustration::None {
            let line_px = (tile_pass.picture_px.y as f32 / LINE_PICTURE_PX).clamp(1.0, WIDEST_LINE_PX);
            let pen =
                Pen { corner_px: tile_pass.tile_corner_px.as_vec2(), line_px, line_depth: line_px * depth_per_px };
            let (pen, is_ink) = (gpu.uniform(&pen), scene.rendering.illustration == Illustration::PenAndInk);
            step(&|source, target| {
                let resources = [pen.as_entire_binding(), TextureView(source), Sampler(&gpu.linear)];
                gpu.draw_fullscreen(target, &ILLUSTRATE, Options::flags([("PEN_AND_INK", is_ink)]), &[&resources]);
            });
        }
    }

    /// Frees the sums, after which only a pass 0 may follow.
    pub fn finish(&mut self) {
        (self.color.average, self.guide) = (None, None);
    }

    fn targets(&mut self, gpu: &Gpu) -> &[Picture; 2] {
        let size = self.color.picture.size();
        self.developed.get_or_insert_with(|| [(); 2].map(|()| Picture::new(gpu, size, DEEP_FORMAT)))
    }
}

/// The ray caster's highlights lie elsewhere than the path tracer's, and its depth cue has no match there.
fn matt(scene: &Scene) -> Scene {
    let mut matt = scene.clone();
    for rendering in std::iter::once(&mut matt.rendering).chain(matt.fused.as_mut().map(|it| &mut it.rendering)) {
        (rendering.material.specular, rendering.depth_cue) = (0.0, 0.0);
    }
    matt
}
