//! One volume's bind group and options, for `ray_cast/volume.wgsl`.

use std::cell::RefCell;
use std::rc::Rc;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};
use wgpu::BindingResource::{self, Sampler, TextureView};
use wgpu::TextureViewDimension::{D2, D3};

use super::block_map::BlockMap;
use super::lookup::{Lookup, LookupKey};
use super::options;
use super::prepare::Prepared;
use crate::gpu::bricks::BrickBindings;
use crate::gpu::masks::{Masks, Roles};
use crate::gpu::pass::Binding;
use crate::gpu::resources::{Buffer, Cached};
use crate::gpu::shaders::Options;
use crate::gpu::{Gpu, Layer, Scene, Style};
use crate::transfer::{MOST_REGIONS, extinction_of};
use crate::view::{MOST_OWN_TRANSFERS, Rendering};

pub const BINDINGS: &[Binding] = &[
    Binding::Uniform,
    Binding::Filtered(D3),
    Binding::Filtered(D3),
    Binding::Sampler,
    Binding::Uniform,
    Binding::Uniform,
    Binding::NearestSampler,
    Binding::Loaded(D2),
    Binding::Loaded(D3),
    Binding::Filtered(D3),
    Binding::Filtered(D3),
    Binding::Filtered(D3),
];

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Uniform {
    material: [f32; 4],
    clip: Vec4,
    crop_min: Vec3,
    step_mm: f32,
    crop_max: Vec3,
    least_through: f32,
    light_offset: Vec3,
    depth_cue: f32,
    planes_point: Vec3,
    threshold: f32,
    planes_normals: [Vec4; 3],
    table_axes: [Vec2; 4],
    projection_span: Vec2,
    visible_span: Vec2,
    cue_span_mm: Vec2,
    least_gradient: f32,
    mip_share: f32,
    voxel_mm: f32,
    padding: [f32; 3],
    regions: [[[f32; 4]; 2]; MOST_REGIONS],
    labels: [Vec4; MOST_OWN_TRANSFERS + 1],
}

/// Keeps what it has derived from a volume, for the next scene that shares it.
#[derive(Default)]
pub struct Derived {
    prepared: Prepared,
    lookup: Cached<LookupKey, Lookup>,
    blocks: BlockMap,
    masks: Option<Rc<RefCell<Masks>>>,
}

pub struct Bound {
    pub options: Options,
    values: BrickBindings,
    uniforms: [Buffer; 2],
    /// Tables, blocks, gradients, marks and labels.
    views: [wgpu::TextureView; 5],
}

impl Derived {
    /// Uploads up to so many pieces of the masks, and tells how much is left.
    pub fn paint_masks(&mut self, gpu: &Gpu, layer: &Layer, roles: &Roles, most_pieces: usize) -> usize {
        let earlier = self.masks.take();
        self.masks = (roles.hide_any() || !roles.transfers.is_empty()).then(|| Masks::shared(&layer.texture, earlier));
        self.masks.as_ref().map_or(0, |masks| masks.borrow_mut().update(gpu, &layer.texture, roles, most_pieces))
    }

    /// Does a step of the map of blocks, and tells whether another is left. The masks must be painted.
    pub fn map_blocks(&mut self, gpu: &Gpu, layer: &Layer, rendering: &Rendering) -> bool {
        let (field, masks) = (self.prepared.field(gpu, layer, rendering), self.masks.as_ref().map(|it| it.borrow()));
        let key = LookupKey::new(layer, rendering, &field, Roles::of(layer, rendering.mode));
        self.lookup.get(key, |key| Lookup::new(gpu, key, &mut self.blocks, masks.as_deref()));
        self.blocks.advance()
    }

    pub fn bind(&mut self, gpu: &Gpu, scene: &Scene, layer: &Layer, rendering: &Rendering, style: Style) -> Bound {
        let roles = Roles::of(layer, rendering.mode);
        self.paint_masks(gpu, layer, &roles, usize::MAX);
        let (field, masks) = (self.prepared.field(gpu, layer, rendering), self.masks.as_ref().map(|it| it.borrow()));
        let options = options::of_volume(gpu, layer, rendering, &roles, style);
        let key = LookupKey::new(layer, rendering, &field, roles);
        let lookup = self.lookup.get(key, |key| Lookup::new(gpu, key, &mut self.blocks, masks.as_deref()));
        let [marks, labels] = masks.as_deref().map(Masks::textures).unwrap_or_default();
        let gradients = field.gradients.map(|gradients| &gradients.textures[0]);
        let textures = [Some(&lookup.tables), self.blocks.texture(), gradients, marks, labels];
        Bound {
            options: options.and(options::of_blocks(lookup.has_faint_blocks, style)),
            values: field.values.bindings(),
            // The values stand in for a texture that the options leave unread.
            views: textures.map(|texture| texture.unwrap_or(&field.values.textures[0]).view.clone()),
            uniforms: [field.uniform, gpu.uniform(&uniform(scene, layer, rendering, lookup, style))],
        }
    }
}

impl Bound {
    pub fn resources<'a>(&'a self, gpu: &'a Gpu) -> Vec<BindingResource<'a>> {
        let [field, scene] = self.uniforms.each_ref().map(|uniform| uniform.as_entire_binding());
        let own = [Sampler(&gpu.linear), field, scene, Sampler(&gpu.nearest)];
        self.values.resources().into_iter().chain(own).chain(self.views.iter().map(TextureView)).collect()
    }
}

fn uniform(scene: &Scene, layer: &Layer, rendering: &Rendering, lookup: &Lookup, style: Style) -> Uniform {
    let shown = rendering.crop.unwrap_or(scene.bounds);
    let depths = shown.corners().map(|corner| scene.eye.depth_of(corner).max(0.0) as f32);
    let mut regions = [[[0.0; 4]; 2]; MOST_REGIONS];
    for (slot, region) in regions.iter_mut().zip(&layer.transfer.regions) {
        let ([low, high], [flattest, steepest]) = (region.values, region.gradients);
        *slot = [
            [low, high, flattest, steepest],
            region.color.with_alpha(extinction_of(region.opacity) * rendering.density),
        ];
    }
    Uniform {
        material: rendering.material.to_array(),
        clip: scene.clip_equation(),
        crop_min: shown.min.as_vec3(),
        step_mm: style.step_mm,
        crop_max: shown.max.as_vec3(),
        least_through: 1.0 - rendering.termination,
        light_offset: scene.light_offset(),
        depth_cue: rendering.depth_cue,
        planes_point: layer.planes.map_or(Vec3::ZERO, |planes| planes.point.as_vec3()),
        threshold: rendering.threshold,
        planes_normals: [0, 1, 2]
            .map(|axis| layer.planes.map_or(Vec4::ZERO, |planes| planes.normals.col(axis).extend(0.0).as_vec4())),
        table_axes: lookup.axes,
        projection_span: Vec2::new(lookup.projection_span.min, lookup.projection_span.max),
        visible_span: Vec2::new(lookup.visible_span.min, lookup.visible_span.max),
        cue_span_mm: Vec2::new(depths.into_iter().fold(f32::MAX, f32::min), depths.into_iter().fold(1e-3, f32::max)),
        least_gradient: rendering.gradients.least_magnitude,
        mip_share: rendering.mip_share,
        voxel_mm: layer.voxel_mm(),
        padding: [0.0; 3],
        regions,
        labels: std::array::from_fn(|label| lookup.labels.get(label).copied().unwrap_or_default()),
    }
}
