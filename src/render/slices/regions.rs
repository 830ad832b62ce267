//! Tinted and outlined regions in a slice view: what lies inside a surface's level, and segments.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DVec2, Mat4, UVec2};
use tomolens_core::transfer::ColorMap;
use tomolens_core::volume::Sheet;
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::TextureViewDimension::D2;

use super::mask_sheet::MaskSheet;
use super::section::Section;
use crate::pass::{Binding, Pass, RenderTarget};
use crate::resources::Texture;
use crate::shaders::Options;
use crate::{Gpu, LevelTint, SegmentLayer, SliceScene};

const INSIDE: Pass = Pass::fullscreen("slice/inside.wgsl", &[&[Binding::Uniform, Binding::Loaded(D2)]]);
const REGION: Pass =
    Pass::fullscreen("slice/region.wgsl", &[&[Binding::Uniform, Binding::Filtered(D2), Binding::Sampler]]);

/// In CSS pixels.
const LINE_WIDTH: f64 = 1.4;
const HATCH_LINE_WIDTHS: f32 = 6.0;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Level {
    sheet_px_from_share: Mat4,
    volume_from_share: Mat4,
    crop_from_share: Mat4,
    value: f32,
    sign: f32,
    padding: [f32; 2],
}

pub struct Regions<'a> {
    pub gpu: &'a Gpu,
    pub render_target: RenderTarget<'a>,
    /// For each pixel, how much of it is inside the region that is being drawn.
    pub inside: &'a Texture,
    pub line_px: f32,
    /// Where the image shows values as colours, an even tint would read as a value.
    pub is_hatched: bool,
}

impl<'a> Regions<'a> {
    pub fn over(gpu: &'a Gpu, scene: &SliceScene, render_target: RenderTarget<'a>, inside: &'a Texture) -> Self {
        let line_px = (LINE_WIDTH * f64::from(scene.size[1]) / scene.frame.size_px.y) as f32;
        let mut ramps = std::iter::once(&scene.ramp).chain(scene.overlay.as_ref().map(|overlay| &overlay.ramp));
        let is_hatched = ramps.any(|ramp| !matches!(ramp.map, ColorMap::Grey | ColorMap::Inverted));
        Self { gpu, render_target, inside, line_px, is_hatched }
    }

    /// A segment's cut with a ribbon. The transforms lead from the viewport to the cut's pixels, and to a box that the
    /// ribbon fills.
    pub fn draw_cut(
        &self,
        [sheet_px_from_share, volume_from_share]: [Mat4; 2],
        shares: &Texture,
        segment: &SegmentLayer,
    ) {
        let crop_from_share = volume_from_share;
        let level =
            Level { sheet_px_from_share, volume_from_share, crop_from_share, value: 0.5, sign: 1.0, padding: [0.0; 2] };
        self.find_inside(&level, shares, false, None);
        self.paint(segment.color.with_alpha(segment.fill), if segment.outlined { self.line_px } else { 0.0 }, None);
    }

    pub fn draw_level(&self, section: &Section, (sheet, values): (&Sheet, &Texture), tint: &LevelTint) {
        let mut level = Level::new(section, sheet, tint.level as f32);
        level.sign = if tint.below { -1.0 } else { 1.0 };
        if let Some(crop) = tint.crop {
            let patient_from_crop = DAffine3::from_translation(crop.min) * DAffine3::from_scale(crop.max - crop.min);
            level.crop_from_share = section.share_to(patient_from_crop);
        }
        self.find_inside(&level, values, false, None);
        self.paint(tint.color.with_alpha(tint.fill), self.line_px, None);
    }

    pub fn draw_segment(&self, section: &Section, cut: &MaskSheet, segment: &SegmentLayer) -> Option<()> {
        let (shares, [low, high]) = cut.cut.as_ref()?;
        let size = UVec2::new(self.inside.texture.width(), self.inside.texture.height());
        let corners = [
            [low.x - 1.0, high.x + 1.0].map(|x| DVec2::new(x, low.y - 1.0)),
            [low.x - 1.0, high.x + 1.0].map(|x| DVec2::new(x, high.y + 1.0)),
        ];
        let corners = corners.as_flattened().iter().map(|corner| {
            let point = section.patient_from_sheet(&cut.sheet).transform_point3(corner.extend(0.0));
            section.frame.px_from_patient(point) / section.frame.size_px * size.as_dvec2()
        });
        let (least, most) = (corners.clone().fold(DVec2::MAX, DVec2::min), corners.fold(DVec2::MIN, DVec2::max));
        let scissor = |margin_px: f64| {
            let [start, end] = [least - margin_px, most + margin_px].map(|corner| corner.as_uvec2().min(size));
            start.cmplt(end).all().then(|| [start.x, start.y, end.x - start.x, end.y - start.y])
        };
        let (found, painted) = (scissor(2.0 * f64::from(self.line_px) + 4.0)?, scissor(2.0)?);
        self.find_inside(&Level::new(section, &cut.sheet, 0.5), shares, section.nearest, Some(found));
        let line_px = if segment.outlined { self.line_px } else { 0.0 };
        self.paint(segment.color.with_alpha(segment.fill), line_px, Some(painted));
        Some(())
    }

    fn find_inside(&self, level: &Level, values: &Texture, nearest: bool, scissor: Option<[u32; 4]>) {
        let (level, render_target) =
            (self.gpu.uniform(level), RenderTarget { scissor, ..RenderTarget::whole(&self.inside.view) });
        let resources = [level.as_entire_binding(), TextureView(&values.view)];
        self.gpu.draw_fullscreen(render_target, &INSIDE, Options::flags([("NEAREST", nearest)]), &[&resources]);
    }

    pub fn paint(&self, color: [f32; 4], line_px: f32, scissor: Option<[u32; 4]>) {
        let hatch_px = if self.is_hatched { HATCH_LINE_WIDTHS * self.line_px } else { 0.0 };
        let paint = self.gpu.uniform(&[color, [line_px, hatch_px, 0.0, 0.0]]);
        let resources = [paint.as_entire_binding(), TextureView(&self.inside.view), Sampler(&self.gpu.linear)];
        self.gpu.draw_fullscreen(
            RenderTarget { scissor, ..self.render_target },
            &REGION,
            Options::default(),
            &[&resources],
        );
    }
}

impl Level {
    fn new(section: &Section, sheet: &Sheet, value: f32) -> Self {
        let volume_from_share = section.volume_from_share();
        Self {
            sheet_px_from_share: section.share_to(section.patient_from_sheet(sheet)),
            volume_from_share,
            crop_from_share: volume_from_share,
            value,
            sign: 1.0,
            padding: [0.0; 2],
        }
    }
}
