//! Render pipelines, made on first use for each set of options, and the dispatch of compute ones.

use wgpu::{BlendComponent, BlendFactor, BlendState, ShaderStages, TextureSampleType};

use super::pass::{Binding, Canvas, DEPTH_FORMAT, Mixing, Pass};
use super::shaders::Options;
use super::{Gpu, shaders};

/// As in `shared/dispatch.wgsl`.
const WORKGROUP: u32 = 256;
const WORKGROUPS_IN_ROW: u32 = 32768;

#[derive(PartialEq, Eq, Hash)]
pub struct PipelineKey {
    shader: &'static str,
    entries: [&'static str; 2],
    options: Options,
    format: wgpu::TextureFormat,
    blend: Option<BlendState>,
    tests_depth: bool,
}

impl Gpu {
    pub(super) fn pipeline(&self, pass: &Pass, options: Options, canvas: &Canvas) -> wgpu::RenderPipeline {
        let key = PipelineKey {
            shader: pass.shader,
            entries: pass.entries,
            options,
            format: canvas.format,
            blend: canvas.mixing.blend(),
            tests_depth: canvas.depth.is_some(),
        };
        self.pipelines.borrow_mut().entry(key).or_insert_with_key(|key| self.new_pipeline(pass, key)).clone()
    }

    /// Runs at least so many threads of a shader that includes `shared/dispatch.wgsl`.
    pub(super) fn dispatch(&self, pipeline: &wgpu::ComputePipeline, bindings: &wgpu::BindGroup, threads: u32) {
        let groups = threads.div_ceil(WORKGROUP);
        self.submit(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, bindings, &[]);
            pass.dispatch_workgroups(groups.min(WORKGROUPS_IN_ROW), groups.div_ceil(WORKGROUPS_IN_ROW), 1);
        });
    }

    /// So that the shaders are read anew.
    #[cfg(debug_assertions)]
    pub fn forget_pipelines(&self) {
        self.pipelines.borrow_mut().clear();
    }

    fn new_pipeline(&self, pass: &Pass, key: &PipelineKey) -> wgpu::RenderPipeline {
        let module = &shaders::module(&self.device, pass.shader, &key.options);
        let group_layout = |bindings: &&[Binding]| {
            let entries: Vec<_> = (0..).zip(*bindings).map(|(number, binding)| binding.layout(number)).collect();
            self.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
        };
        let groups: Vec<_> = pass.groups.iter().map(group_layout).collect();
        let groups: Vec<_> = groups.iter().map(Some).collect();
        let layout = wgpu::PipelineLayoutDescriptor { bind_group_layouts: &groups, ..Default::default() };
        let [vertex, fragment] = pass.entries.map(Some);
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(pass.shader),
            layout: Some(&self.device.create_pipeline_layout(&layout)),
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
}

impl Mixing {
    fn blend(self) -> Option<BlendState> {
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
