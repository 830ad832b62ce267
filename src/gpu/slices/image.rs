//! One volume's image in a slice view: from its texture where that will do, else from a plane that the CPU cuts out.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, Mat4, Vec2, Vec3};
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::TextureFormat;
use wgpu::TextureViewDimension::{D2, D3};

use super::section::{Place, Section};
use crate::gpu::bricks::Bricks;
use crate::gpu::pass::{Binding, Canvas, Pass};
use crate::gpu::resources::{Cached, Texture};
use crate::gpu::shaders::Options;
use crate::gpu::{Gpu, VolumeTexture};
use crate::transfer::{Ramp, TABLE_LENGTH};
use crate::view::{Pattern, Slab, SlabMode, SliceFusion};
use crate::volume::Sheet;

const IMAGE: Pass = Pass::covering(
    "slice/image.wgsl",
    &[&[
        Binding::Uniform,
        Binding::Filtered(D3),
        Binding::Filtered(D3),
        Binding::Sampler,
        Binding::Uniform,
        Binding::Loaded(D2),
        Binding::Loaded(D2),
    ]],
);

/// Of a slab that the CPU projects, while the page waits.
const MOST_CPU_SAMPLES: usize = 2_000_000;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct View {
    volume_from_share: Mat4,
    sheet_px_from_share: Mat4,
    slab_step: Vec3,
    slab_reach: f32,
    squares: [Vec2; 2],
    ramp_axis: Vec2,
    window: Vec2,
    value_scale: f32,
    opacity: f32,
    divider: f32,
    padding: f32,
}

pub struct Image<'a> {
    pub section: Section<'a>,
    pub texture: Option<&'a VolumeTexture>,
    pub ramp: &'a Ramp,
    pub slab: Slab,
    pub fusion: SliceFusion,
    /// Where a checkerboard's square starts: the view's top left corner, in millimetres to the right and down.
    pub corner_mm: DVec2,
}

#[derive(Default)]
pub struct SheetCache(Cached<(Place, usize, Slab), (Sheet, Texture)>);

impl SheetCache {
    pub fn get(&mut self, gpu: &Gpu, section: &Section, slab: Slab) -> &(Sheet, Texture) {
        self.0.get((section.place(), section.phase, slab), |_| {
            let (sheet, is_color) = (section.sheet(), section.volume.is_color());
            let texture =
                gpu.image(sheet.size, if is_color { TextureFormat::Rgba8Unorm } else { TextureFormat::R32Float });
            if is_color {
                texture.write(gpu, [0, 0], &section.phase().resample_colors(&sheet));
            } else {
                texture.write(gpu, [0, 0], &section.projected(&sheet, slab));
            }
            (sheet, texture)
        })
    }
}

impl Image<'_> {
    pub fn draw(&self, gpu: &Gpu, sheets: &mut SheetCache, canvas: Canvas) {
        let Self { section, slab, fusion, .. } = *self;
        let Section { volume, frame, .. } = section;
        let (step_mm, reach) = slab.planes(&volume.grid().even_lattice(), &frame);
        let is_quick = || section.sheet().size.iter().product::<usize>() <= MOST_CPU_SAMPLES / (2 * reach as usize + 1);
        // For a slab's many planes, a texture's rounding is a small price. A large one has to make do with a reduced
        // texture too, and is the plane alone until that has been uploaded.
        let will_do = |texture: &&VolumeTexture| {
            texture.serves_slices(self.ramp.window) || (reach > 0 && !(texture.plan.reduced && is_quick()))
        };
        let texture = self.texture.filter(|_| !volume.is_color()).filter(will_do);
        let is_thin = volume.is_color() || (texture.is_none() && !is_quick());
        let (slab, reach) = if is_thin { (Slab::default(), 0) } else { (slab, reach) };
        let sheet = texture.is_none().then(|| sheets.get(gpu, &section, slab));

        let table = self.ramp.table(volume.range());
        let ramp = gpu.image([TABLE_LENGTH, 1], TextureFormat::Rgba32Float);
        ramp.write(gpu, [0, 0], &table.entries);
        let volume_from_share = section.volume_from_share();
        let view = gpu.uniform(&View {
            volume_from_share,
            sheet_px_from_share: sheet
                .map_or(Mat4::ZERO, |(sheet, _)| section.share_to(section.patient_from_sheet(sheet))),
            slab_step: volume_from_share.z_axis.truncate() * step_mm as f32,
            slab_reach: reach as f32,
            squares: [self.corner_mm, frame.size_px * frame.mm_per_px].map(|mm| mm.as_vec2() / fusion.square_mm),
            ramp_axis: Vec2::new(table.span.min, table.entries_per_value()),
            window: DVec2::new(self.ramp.window.low(), self.ramp.window.width).as_vec2(),
            value_scale: texture.map_or(1.0, |texture| texture.value_scale),
            opacity: fusion.share,
            divider: fusion.divider,
            padding: 0.0,
        });

        let (no_sheet, no_bricks) = (gpu.unread(D2), Bricks::unread(gpu));
        let bricks = texture.map_or(&no_bricks, |texture| &texture.bricks);
        let bindings = bricks.bindings();
        let own = [
            Sampler(&gpu.linear),
            view.as_entire_binding(),
            TextureView(&sheet.map_or(&no_sheet, |(_, texture)| texture).view),
            TextureView(&ramp.view),
        ];
        let resources = [&bindings.resources()[..], &own].concat();
        let options = Options::flags([
            ("FROM_SHEET", texture.is_none()),
            ("COLOR", volume.is_color()),
            ("NEAREST", section.nearest),
            ("SLAB", reach > 0),
            ("SLAB_MINIP", slab.mode == SlabMode::Minip),
            ("SLAB_AVERAGE", slab.mode == SlabMode::Average),
            ("CLEAR_LOW", fusion.clear_low),
            ("CHECKERBOARD", fusion.pattern == Pattern::Checkerboard),
            ("SWIPE", fusion.pattern == Pattern::Swipe),
        ]);
        gpu.cover(canvas, &IMAGE, options.and(Options::flags(bricks.flags())), &[&resources]);
    }
}
