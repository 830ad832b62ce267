//! Render pipelines, made on first use for each set of options.

use std::cell::RefCell;
use std::collections::HashMap;

use wgpu::{BlendComponent, BlendFactor, BlendState, ShaderStages, TextureSampleType};

use super::pass::{Binding, Blend, DEPTH_FORMAT, Pass, RenderTarget};
use super::shaders::{self, Options};

#[derive(PartialEq, Eq, Hash)]
struct PipelineKey {
    shader: &'static str,
    entries: [&'static str; 2],
    options: Options,
    format: wgpu::TextureFormat,
    blend: Option<BlendState>,
    tests_depth: bool,
}

#[derive(Default)]
pub struct PipelineCache(RefCell<HashMap<PipelineKey, wgpu::RenderPipeline>>);

impl PipelineCache {
    pub fn get(
        &self,
        device: &wgpu::Device,
        pass: &Pass,
        options: Options,
        render_target: &RenderTarget,
    ) -> wgpu::RenderPipeline {
        let key = PipelineKey {
            shader: pass.shader,
            entries: pass.entries,
            options,
            format: render_target.format,
            blend: render_target.blend.state(),
            tests_depth: render_target.depth.is_some(),
        };
        self.0.borrow_mut().entry(key).or_insert_with_key(|key| new_pipeline(device, pass, key)).clone()
    }

    pub fn count(&self) -> usize {
        self.0.borrow().len()
    }

    #[cfg(debug_assertions)]
    pub fn clear(&self) {
        self.0.borrow_mut().clear();
    }
}

fn new_pipeline(device: &wgpu::Device, pass: &Pass, key: &PipelineKey) -> wgpu::RenderPipeline {
    let module = &shaders::module(device, pass.shader, &key.options);
    let group_layout = |bindings: &&[Binding]| {
        let entries: Vec<_> = (0..).zip(*bindings).map(|(number, binding)| binding.layout(number)).collect();
        device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
    };
    let groups: Vec<_> = pass.groups.iter().map(group_layout).collect();
    let groups: Vec<_> = groups.iter().map(Some).collect();
    let layout = wgpu::PipelineLayoutDescriptor { bind_group_layouts: &groups, ..Default::default() };
    let [vertex, fragment] = pass.entries.map(Some);
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some(pass.shader),
        layout: Some(&device.create_pipeline_layout(&layout)),
        vertex: wgpu::VertexState {
            module,
            entry_point: vertex,
            compilation_options: Default::default(),
            buffers: pass.buffers,
        },
        primitive: Default::default(),
        depth_stencil: key.tests_depth.then(|| wgpu::DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Greater),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: fragment,
            compilation_options: Default::default(),
            targets: &[Some(wgpu::ColorTargetState {
                format: key.format,
                blend: key.blend,
                write_mask: wgpu::ColorWrites::ALL,
            })],
        }),
        multiview_mask: None,
        cache: None,
    })
}

impl Blend {
    fn state(self) -> Option<BlendState> {
        let sum =
            |src_factor, dst_factor| BlendComponent { src_factor, dst_factor, operation: wgpu::BlendOperation::Add };
        let plain_sum = sum(BlendFactor::One, BlendFactor::One);
        match self {
            Self::Replace => None,
            Self::Weighted(_) => Some(BlendState {
                color: sum(BlendFactor::Constant, BlendFactor::OneMinusConstant),
                alpha: BlendComponent::REPLACE,
            }),
            Self::Over => Some(BlendState::ALPHA_BLENDING),
            Self::Add => Some(BlendState { color: plain_sum, alpha: plain_sum }),
            Self::Greatest => {
                let color = BlendComponent { operation: wgpu::BlendOperation::Max, ..plain_sum };
                Some(BlendState { color, alpha: color })
            }
        }
    }
}

impl Binding {
    pub(super) fn for_compute(self, binding: u32) -> wgpu::BindGroupLayoutEntry {
        wgpu::BindGroupLayoutEntry { visibility: ShaderStages::COMPUTE, ..self.layout(binding) }
    }

    fn layout(self, binding: u32) -> wgpu::BindGroupLayoutEntry {
        let buffer = |ty| wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        let texture = |view_dimension, sample_type| wgpu::BindingType::Texture {
            sample_type,
            view_dimension,
            multisampled: false,
        };
        let ty = match self {
            Self::Uniform => buffer(wgpu::BufferBindingType::Uniform),
            Self::Storage => buffer(wgpu::BufferBindingType::Storage { read_only: true }),
            Self::Written => buffer(wgpu::BufferBindingType::Storage { read_only: false }),
            Self::Sampler => wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
            Self::NearestSampler => wgpu::BindingType::Sampler(wgpu::SamplerBindingType::NonFiltering),
            Self::Filtered(dimension) => texture(dimension, TextureSampleType::Float { filterable: true }),
            Self::Loaded(dimension) => texture(dimension, TextureSampleType::Float { filterable: false }),
            Self::Unsigned(dimension) => texture(dimension, TextureSampleType::Uint),
        };
        let visibility = match self {
            Self::Uniform => ShaderStages::VERTEX_FRAGMENT,
            Self::Storage => ShaderStages::VERTEX,
            _ => ShaderStages::FRAGMENT,
        };
        wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }
    }
}
