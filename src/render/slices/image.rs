//! One volume's image in a slice view: from its texture where that will do, else from a plane that the CPU cuts out.
//! In a curved view it always comes from the texture.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, Mat4, Vec2, Vec3};
use tomolens_core::shared::Shared;
use tomolens_core::transfer::{Ramp, TABLE_LENGTH};
use tomolens_core::view::{Pattern, Ribbon, Slab, SlabMode, SliceFrame, SliceFusion};
use tomolens_core::volume::{Sheet, ValueRange};
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::TextureViewDimension::{D2, D3};
use wgpu::{LoadOp, TextureFormat};

use super::curved::ribbon_from_share;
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
/// Bounds the work for one pixel of a curved slab.
const MOST_SAMPLES_A_SIDE: f64 = 128.0;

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

pub struct CurvedImage<'a> {
    pub ribbon: &'a Shared<Ribbon>,
    /// In the ribbon's flat space.
    pub frame: SliceFrame,
    pub texture: &'a VolumeTexture,
    pub scene_from_patient: DAffine3,
    pub ramp: &'a Ramp,
    pub slab: Slab,
    pub nearest: bool,
    pub fusion: SliceFusion,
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
    /// A row for each rung of a ribbon: see `CURVED` in the shader.
    rungs: Cached<(Shared<Ribbon>, DAffine3), Texture>,
    ramp: RampTable,
    /// For the bindings that the options leave unread.
    no_sheet: Texture,
    no_bricks: Bricks,
}

struct RampTable {
    texture: Texture,
    /// The first value in it, and its entries per unit of value.
    axis: Cached<(Ramp, ValueRange), Vec2>,
}

impl ImageCache {
    pub fn new(gpu: &Gpu) -> Self {
        let (sheets, rungs, axis) = Default::default();
        let ramp = RampTable { texture: gpu.image([TABLE_LENGTH, 1], TextureFormat::Rgba8Unorm), axis };
        Self { sheets, rungs, ramp, no_sheet: gpu.unread(D2), no_bricks: Bricks::unread(gpu) }
    }
}

impl RampTable {
    /// Brings it up to date, and gives what a view needs for its colours and its opacity.
    fn view(
        &mut self,
        gpu: &Gpu,
        (ramp, values): (&Ramp, ValueRange),
        fusion: SliceFusion,
        squares_mm: [DVec2; 2],
    ) -> View {
        let ramp_axis = *self.axis.get((ramp.clone(), values), |(colors, values)| {
            let table = colors.table(*values);
            let bytes = table.entries.as_flattened().iter().map(|share| (share * 255.0).round() as u8);
            self.texture.write(gpu, [0, 0], &Vec::from_iter(bytes));
            Vec2::new(table.span.min, table.entries_per_value())
        });
        View {
            squares: squares_mm.map(|mm| mm.as_vec2() / fusion.square_mm),
            ramp_axis,
            window: DVec2::new(ramp.window.low(), ramp.window.width).as_vec2(),
            opacity: fusion.share,
            divider: fusion.divider,
            ..View::zeroed()
        }
    }

    fn draw(
        &self,
        gpu: &Gpu,
        target: (RenderTarget, LoadOp<wgpu::Color>),
        view: &View,
        (bricks, sheet): (&Bricks, &Texture),
        options: Options,
    ) {
        let (view, bindings) = (gpu.uniform(view), bricks.bindings());
        let own =
            [Sampler(&gpu.linear), view.as_entire_binding(), TextureView(&sheet.view), TextureView(&self.texture.view)];
        let resources = [&bindings.resources()[..], &own].concat();
        gpu.render_pass(target.0, target.1, |encoder| {
            encoder.draw_fullscreen(&IMAGE, options.and(Options::flags(bricks.flags())), &[&resources])
        });
    }
}

/// Those that do not depend on where the values come from. `slab` is `None` for the plane alone.
fn options(nearest: bool, slab: Option<SlabMode>, fusion: SliceFusion) -> Options {
    Options::flags([
        ("NEAREST", nearest),
        ("SLAB", slab.is_some()),
        ("SLAB_MINIP", slab == Some(SlabMode::Minip)),
        ("SLAB_AVERAGE", slab == Some(SlabMode::Average)),
        ("CLEAR_LOW", fusion.clear_low),
        ("CHECKERBOARD", fusion.pattern == Pattern::Checkerboard),
        ("SWIPE", fusion.pattern == Pattern::Swipe),
    ])
}

impl Image<'_> {
    pub fn draw(&self, gpu: &Gpu, cache: &mut ImageCache, render_target: RenderTarget, load: LoadOp<wgpu::Color>) {
        let ImageCache { sheets, ramp, no_sheet, no_bricks, .. } = cache;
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

        let volume_from_share = section.volume_from_share();
        let view = View {
            volume_from_share,
            sheet_px_from_share: sheet
                .map_or(Mat4::ZERO, |(sheet, _)| section.share_to(section.patient_from_sheet(sheet))),
            slab_step: volume_from_share.z_axis.truncate() * step_mm as f32,
            slab_reach: reach as f32,
            value_scale: texture.map_or(1.0, |texture| texture.value_scale),
            ..ramp.view(gpu, (self.ramp, volume.range()), fusion, [self.corner_mm, frame.size_px * frame.mm_per_px])
        };
        let sources = (texture.map_or(&*no_bricks, |it| &it.bricks), sheet.map_or(&*no_sheet, |(_, texture)| texture));
        let own = Options::flags([("FROM_SHEET", texture.is_none()), ("COLOR", volume.is_color()), ("CURVED", false)]);
        let options = own.and(options(section.nearest, (reach > 0).then_some(slab.mode), fusion));
        ramp.draw(gpu, (render_target, load), &view, sources, options);
    }
}

impl CurvedImage<'_> {
    pub fn draw(&self, gpu: &Gpu, ImageCache { rungs, ramp, .. }: &mut ImageCache, render_target: RenderTarget) {
        let Self { ribbon, frame, texture, slab, fusion, .. } = *self;
        let (lattice, half_mm) = (texture.plan.lattice, slab.thickness_mm / 2.0);
        let patient_from_volume =
            lattice.resized([1; 3]).patient_from_voxel * DAffine3::from_translation(DVec3::splat(-0.5));
        let volume_from_scene = (self.scene_from_patient * patient_from_volume).inverse();
        let rungs = rungs.get((ribbon.clone(), volume_from_scene), |_| {
            let texels = ribbon.rungs.iter().flat_map(|rung| {
                let [across, normal] =
                    [rung.across * ribbon.width_mm, rung.normal].map(|it| volume_from_scene.transform_vector3(it));
                [volume_from_scene.transform_point3(rung.middle), across, normal].map(|it| it.as_vec3().extend(0.0))
            });
            let table = gpu.image([3, ribbon.rungs.len()], TextureFormat::Rgba32Float);
            table.write(gpu, [0, 0], &Vec::from_iter(texels));
            table
        });
        let reach = (half_mm / lattice.spacing_mm().min_element()).ceil().min(MOST_SAMPLES_A_SIDE);
        let [right, down] = [DVec2::X, DVec2::Y].map(|axis| ribbon.oriented(axis).extend(0.0));
        let along_and_across =
            DAffine3::from_mat3(DMat3::from_cols(right, down, DVec3::Z)) * ribbon_from_share(ribbon, &frame);
        let corner_mm = frame.patient_from_px(DVec2::ZERO).truncate();
        let view = View {
            sheet_px_from_share: DMat4::from(along_and_across).as_mat4(),
            slab_step: Vec3::splat((half_mm / reach.max(1.0)) as f32),
            slab_reach: reach as f32,
            value_scale: texture.value_scale,
            ..ramp.view(gpu, (self.ramp, texture.range), fusion, [corner_mm, frame.size_px * frame.mm_per_px])
        };
        let own = Options::flags([("FROM_SHEET", false), ("COLOR", false), ("CURVED", true)]);
        let options = own.and(options(self.nearest, (reach > 0.0).then_some(slab.mode), fusion));
        ramp.draw(gpu, (render_target, LoadOp::Load), &view, (&texture.bricks, rungs), options);
    }
}
