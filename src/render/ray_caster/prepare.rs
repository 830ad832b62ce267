//! Textures derived from the volume before rays are cast: filtered values, and precomputed gradients.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, Mat4, Vec3};
use tomolens_core::shared::Shared;
use tomolens_core::view::{Gradients, Rendering, Sampling};
use tomolens_core::volume::{BlockRanges, Window};
use wgpu::BindingResource::Sampler;
use wgpu::TextureFormat;

use super::options;
use crate::bricks::{Brick, Bricks};
use crate::pass::{Pass, RenderTarget};
use crate::resources::{Buffer, Cached};
use crate::shaders::Options;
use crate::{Gpu, Layer, VolumeTexture};

/// It binds its own uniform and the five bindings of `shared/field.wgsl`, as the ray caster does first.
const PREPARE: Pass = Pass::fullscreen("prepare.wgsl", &[&[], super::volume::BINDINGS.split_at(6).0]);

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct FieldUniform {
    voxel_from_patient: Mat4,
    size: Vec3,
    value_scale: f32,
    texel: Vec3,
    steepest: f32,
    window: [f32; 2],
    padding: [f32; 2],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct LayerUniform {
    windows: [[f32; 4]; 3],
    origin: [f32; 3],
    padding: f32,
}

/// What is done to the values, in this order.
#[derive(Debug, Clone, PartialEq)]
pub struct Filter {
    /// For each layer the factor and offset that scale its own window onto the series' one; or none.
    rewindow: Vec<[f32; 2]>,
    clamp: Option<Window>,
    smoothed: bool,
}

impl Filter {
    fn new(layer: &Layer, rendering: &Rendering) -> Option<Self> {
        let window = layer.window();
        let rewindow: Vec<_> = (layer.layer_windows.iter())
            .map(|own| {
                [window.width / own.width, window.center - own.center * window.width / own.width]
                    .map(|term| term as f32)
            })
            .collect();
        let clamp = (rendering.smoothed && rendering.smooth_windowed).then_some(window);
        (rendering.smoothed || !rewindow.is_empty()).then_some(Self { rewindow, clamp, smoothed: rendering.smoothed })
    }

    fn rewindow_at(&self, layer: usize) -> [f32; 2] {
        self.rewindow.get(layer).or(self.rewindow.last()).copied().unwrap_or([1.0, 0.0])
    }

    /// Ranges that hold for the filtered values.
    pub fn block_ranges(&self, unfiltered: &BlockRanges) -> BlockRanges {
        let ranges = unfiltered.mapped(|layer, value| {
            let [factor, offset] = self.rewindow_at(layer);
            let value = value * factor + offset;
            self.clamp.map_or(value, |window| value.max(window.low() as f32).min(window.high() as f32))
        });
        if self.smoothed { ranges.dilated() } else { ranges }
    }
}

/// The bindings of `shared/field.wgsl`, with the gradients if they are precomputed.
pub struct Field<'a> {
    pub uniform: Buffer,
    pub values: &'a Bricks,
    pub gradients: Option<&'a Bricks>,
    pub filter: Option<Filter>,
}

/// The values that gradients are taken of, whether those are wide, the window that clamps them, and their space.
type GradientKey = (Shared<VolumeTexture>, Option<Filter>, bool, Option<Window>, DMat3);

#[derive(Default)]
pub struct Prepared {
    values: Cached<(Shared<VolumeTexture>, Filter), Bricks>,
    gradients: Cached<GradientKey, Bricks>,
}

impl Prepared {
    pub fn field<'a>(&'a mut self, gpu: &Gpu, layer: &'a Layer, rendering: &Rendering) -> Field<'a> {
        let (volume, filter, gradients) = (&layer.texture, Filter::new(layer, rendering), rendering.gradients);
        let uniform = gpu.uniform(&field_uniform(layer, gradients));
        let derive = |source: &Bricks, format, filter: Option<&Filter>| {
            let flags = [
                ("GRADIENTS", filter.is_none()),
                ("SMOOTHED", filter.is_some_and(|filter| filter.smoothed)),
                ("SMOOTH_WINDOWED", filter.is_some_and(|filter| filter.clamp.is_some())),
            ];
            let of_field = options::of_field(Sampling::Trilinear, gradients);
            let options = Options::flags(flags.into_iter().chain(of_field).chain(source.flags()));
            let derived = gpu
                .allocated_in_frame(|| Bricks::new(gpu, source.layout, format, wgpu::TextureUsages::RENDER_ATTACHMENT));
            let bindings = source.bindings();
            for Brick { voxels, texture, corner: [left, top, first] } in source.layout.bricks() {
                let ([x, y, z], [width, height, _]) = (voxels.start, voxels.size());
                for index in z..voxels.end[2] {
                    let windows = [index.saturating_sub(1), index, index + 1]
                        .map(|index| filter.map_or([1.0, 0.0], |filter| filter.rewindow_at(index)))
                        .map(|[factor, offset]| [factor, offset, 0.0, 0.0]);
                    let origin = [x as f32 - left as f32, y as f32 - top as f32, index as f32];
                    let layer = gpu.uniform(&LayerUniform { windows, origin, padding: 0.0 });
                    let render_target = RenderTarget {
                        layer: Some((first + index - z) as u32),
                        scissor: Some([left, top, width, height].map(|side| side as u32)),
                        ..RenderTarget::whole(&derived.textures[texture].view)
                    };
                    let ([bricks, values, overflow], field) = (bindings.resources(), uniform.as_entire_binding());
                    let resources = [layer.as_entire_binding(), values, overflow, Sampler(&gpu.linear), field, bricks];
                    gpu.draw_fullscreen(render_target, &PREPARE, options.clone(), &[&[], &resources]);
                }
            }
            derived
        };

        let values = if let Some(filter) = &filter {
            &*self
                .values
                .get((volume.clone(), filter.clone()), |_| derive(&volume.bricks, volume.plan.format(), Some(filter)))
        } else {
            self.values.clear();
            &volume.bricks
        };
        let gradients = if volume.plan.stores_gradients(rendering) {
            let key = (
                volume.clone(),
                filter.clone(),
                gradients.wide,
                gradients.windowed.then(|| layer.window()),
                layer.scene_from_patient.matrix3,
            );
            Some(&*self.gradients.get(key, |_| derive(values, TextureFormat::Rgb10a2Unorm, None)))
        } else {
            self.gradients.clear();
            None
        };
        Field { uniform, values, gradients, filter }
    }
}

fn field_uniform(layer: &Layer, gradients: Gradients) -> FieldUniform {
    let (volume, window) = (&layer.texture, layer.window());
    let lattice = volume.plan.lattice;
    let rise = if gradients.windowed { window.width as f32 } else { volume.range.span() };
    FieldUniform {
        voxel_from_patient: DMat4::from((layer.scene_from_patient * lattice.patient_from_voxel).inverse()).as_mat4(),
        size: lattice.extent().as_vec3(),
        value_scale: volume.value_scale,
        texel: lattice.extent().recip().as_vec3(),
        steepest: (rise / 2.0 * lattice.spacing_mm().recip().length() as f32).max(1e-10),
        window: [window.low() as f32, window.high() as f32],
        padding: [0.0; 2],
    }
}
