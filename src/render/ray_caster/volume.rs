//! One volume's bind group and options, for `ray_cast/volume.wgsl`.

use std::cell::RefCell;
use std::rc::Rc;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};
use tomolens_core::transfer::{MOST_REGIONS, extinction_of};
use tomolens_core::view::{MOST_OWN_TRANSFERS, Mode, Rendering};
use wgpu::BindingResource;
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::TextureViewDimension::{D2, D3};

use super::block_map::BlockMap;
use super::lookup::{Lookup, LookupKey};
use super::options;
use super::prepare::Prepared;
use crate::bricks::BrickBindings;
use crate::masks::{Masks, Roles};
use crate::pass::Binding;
use crate::resources::{Buffer, Cached};
use crate::shaders::Options;
use crate::{Gpu, Layer, Scene, Style};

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
    min_transmittance: f32,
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
    block_side: f32,
    least_extreme: f32,
    may_miss: u32,
    marks_texel: Vec3,
    is_vessel_first_maximum: u32,
    border_step: Vec3,
    padding: f32,
    peak_axis: Vec4,
    regions: [[[f32; 4]; 2]; MOST_REGIONS],
    labels: [Vec4; MOST_OWN_TRANSFERS + 1],
}

/// Keeps what it has derived from a volume, for the next scene that shares it.
#[derive(Default)]
pub struct VolumeCache {
    prepared: Prepared,
    lookup: Cached<LookupKey, Lookup>,
    blocks: BlockMap,
    masks: Option<Rc<RefCell<Masks>>>,
    /// The couch's masks, kept while the picture does not use them, as they are small.
    unused_masks: Option<Rc<RefCell<Masks>>>,
    /// Whether the last picture used the shader with long steps.
    took_long_steps: Option<bool>,
}

pub struct VolumeBindings {
    pub options: Options,
    values: BrickBindings,
    uniforms: [Buffer; 2],
    /// Tables, blocks, marks, labels and gradients.
    views: [wgpu::TextureView; 5],
}

impl VolumeCache {
    /// Uploads up to `most_pieces` pieces of the masks, and returns how much work is left.
    pub fn paint_masks(&mut self, gpu: &Gpu, layer: &Layer, roles: &Roles, most_pieces: usize) -> usize {
        let earlier = self.masks.take().or(self.unused_masks.take());
        if roles.hide_any() || !roles.transfers.is_empty() {
            self.masks = Some(Masks::shared(&layer.texture, roles, earlier));
        } else {
            self.unused_masks = earlier.filter(|masks| masks.borrow().hold_only_coarse_marks());
        }
        self.masks.as_ref().map_or(0, |masks| masks.borrow_mut().update(gpu, &layer.texture, roles, most_pieces))
    }

    /// Does a step of the map of blocks, and tells whether another is left. The masks must be painted.
    pub fn map_blocks(&mut self, gpu: &Gpu, layer: &Layer, rendering: &Rendering) -> bool {
        let (field, masks) = (self.prepared.field(gpu, layer, rendering), self.masks.as_ref().map(|it| it.borrow()));
        let key = LookupKey::new(layer, rendering, &field, Roles::of(layer, rendering.mode));
        self.lookup.get(key, |key| Lookup::new(gpu, key, &mut self.blocks, masks.as_deref()));
        self.blocks.advance()
    }

    pub fn bind(
        &mut self,
        gpu: &Gpu,
        scene: &Scene,
        (layer, rendering): (&Layer, &Rendering),
        style: Style,
        is_moving: bool,
    ) -> VolumeBindings {
        let roles = Roles::of(layer, rendering.mode);
        self.paint_masks(gpu, layer, &roles, usize::MAX);
        let (field, masks) = (self.prepared.field(gpu, layer, rendering), self.masks.as_ref().map(|it| it.borrow()));
        let options = options::of_volume(gpu, layer, rendering, &roles, style);
        let key = LookupKey::new(layer, rendering, &field, roles.clone());
        let lookup = self.lookup.get(key, |key| Lookup::new(gpu, key, &mut self.blocks, masks.as_deref()));
        let [marks, labels] = masks.as_deref().map(Masks::textures).unwrap_or_default();
        let gradients = field.gradients.map(|gradients| &gradients.textures[0]);
        let textures = [Some(&lookup.tables), self.blocks.texture(), marks, labels, gradients];
        // The shaders with and without long steps both work with any block map. Only a software adapter pays for long
        // steps that no ray takes, and even there a drag must not stall to compile the other shader.
        let is_worthwhile = lookup.has_faint_blocks || gpu.policy.keeps_unused_options;
        let takes_long_steps =
            *self.took_long_steps.insert(self.took_long_steps.filter(|_| is_moving).unwrap_or(is_worthwhile));
        let long_steps = takes_long_steps && style.skipping && style.long_steps && rendering.mode == Mode::Composite;
        let uniform = uniform(scene, (layer, rendering), (&roles, masks.as_deref()), lookup, style);
        VolumeBindings {
            options: options.with("LONG_STEPS", long_steps),
            values: field.values.bindings(),
            // The values stand in for a texture that the options leave unread.
            views: textures.map(|texture| texture.unwrap_or(&field.values.textures[0]).view.clone()),
            uniforms: [field.uniform, gpu.uniform(&uniform)],
        }
    }
}

impl VolumeBindings {
    /// For the first `count` of the bindings.
    pub fn resources<'a>(&'a self, gpu: &'a Gpu, count: usize) -> Vec<BindingResource<'a>> {
        let [field, scene] = self.uniforms.each_ref().map(|uniform| uniform.as_entire_binding());
        let [bricks, volume, overflow] = self.values.resources();
        let first = [scene, volume, overflow, Sampler(&gpu.linear), field, bricks, Sampler(&gpu.nearest)];
        first.into_iter().chain(self.views.iter().map(TextureView)).take(count).collect()
    }
}

fn uniform(
    scene: &Scene,
    (layer, rendering): (&Layer, &Rendering),
    (roles, masks): (&Roles, Option<&Masks>),
    lookup: &Lookup,
    style: Style,
) -> Uniform {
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
    let (texture, projected) = (&layer.texture, lookup.projection_span);
    // A ray that meets no shown voxel has no extreme.
    let may_miss = roles.show_alone() || (roles.hide_any() && rendering.mode == Mode::Minip);
    let least_extreme = match rendering.mode {
        _ if may_miss => -1e30,
        Mode::Minip => -projected.max,
        _ => projected.min,
    };
    let everything = [Vec3::splat(-1e12), Vec3::splat(1e12)];
    let [crop_min, crop_max] = rendering.crop.map_or(everything, |crop| [crop.min.as_vec3(), crop.max.as_vec3()]);
    let extent = texture.plan.lattice.extent().as_vec3();
    let [marks_share, marks_cell] = masks.and_then(Masks::coarse_layout).unwrap_or([Vec3::ONE, Vec3::ZERO]);
    Uniform {
        material: rendering.material.to_array(),
        clip: scene.clip_equation(),
        crop_min,
        step_mm: style.step_mm,
        crop_max,
        min_transmittance: 1.0 - rendering.termination,
        light_offset: scene.light_offset(),
        depth_cue: rendering.depth_cue,
        planes_point: layer.planes.map_or(Vec3::ZERO, |planes| planes.point.as_vec3()),
        threshold: rendering.threshold,
        planes_normals: [0, 1, 2]
            .map(|axis| layer.planes.map_or(Vec4::ZERO, |planes| planes.normals.col(axis).extend(0.0).as_vec4())),
        table_axes: lookup.axes,
        projection_span: Vec2::new(projected.min, projected.max),
        visible_span: Vec2::new(lookup.visible_span.min, lookup.visible_span.max),
        cue_span_mm: scene
            .cue_span_mm
            .unwrap_or([depths.into_iter().fold(f32::MAX, f32::min), depths.into_iter().fold(1e-3, f32::max)])
            .into(),
        least_gradient: rendering.gradients.least_magnitude.max(1e-20),
        mip_share: rendering.mip_share,
        voxel_mm: layer.voxel_mm(),
        block_side: texture.blocks.side() as f32,
        least_extreme,
        marks_texel: marks_share / extent,
        // The labels have every voxel's detail.
        border_step: if roles.transfers.is_empty() { (marks_cell * extent).max(Vec3::ONE) } else { Vec3::ONE },
        may_miss: may_miss.into(),
        is_vessel_first_maximum: rendering.vessel_first_maximum.into(),
        padding: 0.0,
        peak_axis: Vec4::new(lookup.values.min, lookup.values.span().max(f32::MIN_POSITIVE).recip(), 0.0, 0.0),
        regions,
        labels: std::array::from_fn(|label| lookup.labels.get(label).copied().unwrap_or_default()),
    }
}
