//! One volume's image in a slice view: from its texture where that will do, else from a plane that the CPU cuts out.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, Mat4, Vec2, Vec3};
use tomolens_core::transfer::{Ramp, TABLE_LENGTH};
use tomolens_core::view::{Pattern, Slab, SlabMode, SliceFusion};
use tomolens_core::volume::{Sheet, ValueRange};
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::TextureViewDimension::{D2, D3};
use wgpu::{LoadOp, TextureFormat};

use super::section::{PlaneKey, Section};
use crate::bricks::Bricks;
use crate::pass::{Binding, Pass, RenderTarget};
use crate::resources::{Cached, Texture};
use crate::shaders::Options;
use crate::{Gpu, VolumeTexture};

const IMAGE: Pass = Pass::fullscreen(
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

/// The most samples of a slab that the CPU projects, as the page waits for them.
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
pub struct SheetCache {
    texture: Cached<([usize; 2], TextureFormat), Texture>,
    /// What the texture holds.
    sheet: Cached<(PlaneKey, usize, Slab), Sheet>,
}

impl SheetCache {
    pub fn get(&mut self, gpu: &Gpu, section: &Section, slab: Slab) -> (&Sheet, &Texture) {
        let (mut is_new, is_color) = (false, section.volume.is_color());
        let sheet = self.sheet.get((section.plane_key(), section.phase, slab), |_| {
            is_new = true;
            section.sheet()
        });
        let format = if is_color { TextureFormat::Rgba8Unorm } else { TextureFormat::R32Float };
        let texture = self.texture.get((sheet.size, format), |&(size, format)| gpu.image(size, format));
        if is_new && is_color {
            texture.write(gpu, [0, 0], &section.phase().resample_colors(sheet));
        } else if is_new {
            texture.write(gpu, [0, 0], &section.projected(sheet, slab));
        }
        (sheet, texture)
    }
}

/// The textures of an image, which stay while it is paged and windowed.
pub struct ImageCache {
    sheets: SheetCache,
    ramp: Texture,
    /// The first value in `ramp`, and its entries per unit of value.
    ramp_axis: Cached<(Ramp, ValueRange), Vec2>,
    /// For the bindings that the options leave unread.
    no_sheet: Texture,
    no_bricks: Bricks,
}

impl ImageCache {
    pub fn new(gpu: &Gpu) -> Self {
        let (sheets, ramp_axis) = Default::default();
        let ramp = gpu.image([TABLE_LENGTH, 1], TextureFormat::Rgba8Unorm);
        Self { sheets, ramp, ramp_axis, no_sheet: gpu.unread(D2), no_bricks: Bricks::unread(gpu) }
    }
}

impl Image<'_> {
    pub fn draw(&self, gpu: &Gpu, cache: &mut ImageCache, render_target: RenderTarget, load: LoadOp<wgpu::Color>) {
        let ImageCache { sheets, ramp, ramp_axis, no_sheet, no_bricks } = cache;
        let Self { section, slab, fusion, .. } = *self;
        let Section { volume, frame, .. } = section;
        let (step_mm, reach) = slab.planes(&volume.grid().even_lattice(), &frame);
        let is_quick = || section.sheet().size.iter().product::<usize>() <= MOST_CPU_SAMPLES / (2 * reach as usize + 1);
        // For a slab's many planes, a texture's rounding is a small price. A large one has to make do with a reduced
        // texture too, and is the plane alone until that has been uploaded.
        let is_usable = |texture: &&VolumeTexture| {
            texture.serves_slices(self.ramp.window) || (reach > 0 && !(texture.plan.reduced && is_quick()))
        };
        let texture = self.texture.filter(|_| !volume.is_color()).filter(is_usable);
        let is_thin = volume.is_color() || (texture.is_none() && !is_quick());
        let (slab, reach) = if is_thin { (Slab::default(), 0) } else { (slab, reach) };
        let sheet = texture.is_none().then(|| sheets.get(gpu, &section, slab));

        let ramp_axis = *ramp_axis.get((self.ramp.clone(), volume.range()), |(colors, values)| {
            let table = colors.table(*values);
            let bytes = table.entries.as_flattened().iter().map(|share| (share * 255.0).round() as u8);
            ramp.write(gpu, [0, 0], &Vec::from_iter(bytes));
            Vec2::new(table.span.min, table.entries_per_value())
        });
        let volume_from_share = section.volume_from_share();
        let view = gpu.uniform(&View {
            volume_from_share,
            sheet_px_from_share: sheet
                .map_or(Mat4::ZERO, |(sheet, _)| section.share_to(section.patient_from_sheet(sheet))),
            slab_step: volume_from_share.z_axis.truncate() * step_mm as f32,
            slab_reach: reach as f32,
            squares: [self.corner_mm, frame.size_px * frame.mm_per_px].map(|mm| mm.as_vec2() / fusion.square_mm),
            ramp_axis,
            window: DVec2::new(self.ramp.window.low(), self.ramp.window.width).as_vec2(),
            value_scale: texture.map_or(1.0, |texture| texture.value_scale),
            opacity: fusion.share,
            divider: fusion.divider,
            padding: 0.0,
        });

        let bricks = texture.map_or(&*no_bricks, |texture| &texture.bricks);
        let bindings = bricks.bindings();
        let own = [
            Sampler(&gpu.linear),
            view.as_entire_binding(),
            TextureView(&sheet.map_or(&*no_sheet, |(_, texture)| texture).view),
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
        gpu.render_pass(render_target, load, |encoder| {
            encoder.draw_fullscreen(&IMAGE, options.and(Options::flags(bricks.flags())), &[&resources])
        });
    }
}
