//! Render passes: pipelines made on first use for each set of options, and drawing over a whole viewport.

use wgpu::{BindingResource, TextureFormat, TextureViewDimension};

use super::Gpu;
use super::shaders::{self, Options};

/// A shader's binding, in order of their numbers.
#[derive(Clone, Copy)]
pub enum Binding {
    Uniform,
    Sampler,
    Filtered(TextureViewDimension),
    /// Read texel by texel, so that it may be of any float format.
    Loaded(TextureViewDimension),
}

pub struct Pass {
    pub shader: &'static str,
    pub bindings: &'static [Binding],
    /// With a layout the pass draws meshes and tests depth; without, it covers the viewport.
    pub vertices: Option<wgpu::VertexBufferLayout<'static>>,
}

pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

#[derive(PartialEq, Eq, Hash)]
pub struct PipelineKey {
    shader: &'static str,
    options: Options,
    format: TextureFormat,
    blends: bool,
}

/// Where a pass draws.
#[derive(Clone, Copy)]
pub struct Canvas<'a> {
    pub view: &'a wgpu::TextureView,
    pub format: TextureFormat,
    /// The layer of a 3D texture.
    pub layer: Option<u32>,
    /// Left, top, width and height; `None` is the whole target.
    pub viewport: Option<[u32; 4]>,
    pub scissor: Option<[u32; 4]>,
    /// The new colour's share in a blend with the old one. Alpha is replaced.
    pub weight: Option<f64>,
}

impl<'a> Canvas<'a> {
    pub fn whole(view: &'a wgpu::TextureView) -> Self {
        Self { view, format: view.texture().format(), layer: None, viewport: None, scissor: None, weight: None }
    }

    pub fn attachment(&self, load: wgpu::LoadOp<wgpu::Color>) -> Option<wgpu::RenderPassColorAttachment<'a>> {
        let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
        Some(wgpu::RenderPassColorAttachment { view: self.view, depth_slice: self.layer, resolve_target: None, ops })
    }
}

impl Gpu {
    /// Runs a fragment shader over the canvas, in a submission of its own.
    pub(super) fn cover(&self, canvas: Canvas, pass: &Pass, options: Options, resources: &[BindingResource]) {
        let pipeline = self.pipeline(pass, options, &canvas);
        let bindings = self.bind_group(&pipeline.get_bind_group_layout(0), (0..).zip(resources.iter().cloned()));
        self.submit(|encoder| {
            let color_attachments = &[canvas.attachment(wgpu::LoadOp::Load)];
            let mut pass =
                encoder.begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments, ..Default::default() });
            if let Some([left, top, width, height]) = canvas.viewport.map(|sides| sides.map(|side| side as f32)) {
                pass.set_viewport(left, top, width, height, 0.0, 1.0);
            }
            if let Some([left, top, width, height]) = canvas.scissor {
                pass.set_scissor_rect(left, top, width, height);
            }
            if let Some(weight) = canvas.weight {
                pass.set_blend_constant(wgpu::Color { r: weight, g: weight, b: weight, a: 1.0 });
            }
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &bindings, &[]);
            pass.draw(0..3, 0..1);
        });
    }

    pub(super) fn clear(&self, canvas: Canvas) {
        self.submit(|encoder| {
            let color_attachments = &[canvas.attachment(wgpu::LoadOp::Clear(wgpu::Color::BLACK))];
            encoder.begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments, ..Default::default() });
        });
    }

    pub(super) fn bind_group<'a>(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: impl IntoIterator<Item = (u32, BindingResource<'a>)>,
    ) -> wgpu::BindGroup {
        let entries: Vec<_> =
            resources.into_iter().map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }

    pub(super) fn pipeline(&self, pass: &Pass, options: Options, canvas: &Canvas) -> wgpu::RenderPipeline {
        let key = PipelineKey { shader: pass.shader, options, format: canvas.format, blends: canvas.weight.is_some() };
        self.pipelines.borrow_mut().entry(key).or_insert_with_key(|key| self.new_pipeline(pass, key)).clone()
    }

    fn new_pipeline(&self, pass: &Pass, key: &PipelineKey) -> wgpu::RenderPipeline {
        let module = &shaders::module(&self.device, pass.shader, &key.options);
        let entries: Vec<_> = (0..).zip(pass.bindings).map(|(number, binding)| binding.layout(number)).collect();
        let bindings =
            self.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries });
        let layout = wgpu::PipelineLayoutDescriptor { bind_group_layouts: &[Some(&bindings)], ..Default::default() };
        let color = wgpu::BlendComponent {
            src_factor: wgpu::BlendFactor::Constant,
            dst_factor: wgpu::BlendFactor::OneMinusConstant,
            operation: wgpu::BlendOperation::Add,
        };
        let blend = key.blends.then_some(wgpu::BlendState { color, alpha: wgpu::BlendComponent::REPLACE });
        let buffers: Vec<_> = pass.vertices.iter().cloned().map(Some).collect();
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(pass.shader),
            layout: Some(&self.device.create_pipeline_layout(&layout)),
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            primitive: Default::default(),
            depth_stencil: pass.vertices.as_ref().map(|_| wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Less),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: Default::default(),
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(wgpu::ColorTargetState {
                    format: key.format,
                    blend,
                    write_mask: wgpu::ColorWrites::ALL,
                })],
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}

impl Binding {
    fn layout(self, binding: u32) -> wgpu::BindGroupLayoutEntry {
        let texture = |view_dimension, filterable| wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable },
            view_dimension,
            multisampled: false,
        };
        let ty = match self {
            Self::Uniform => wgpu::BindingType::Buffer {
                ty: wgpu::BufferBindingType::Uniform,
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            Self::Sampler => wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
            Self::Filtered(dimension) => texture(dimension, true),
            Self::Loaded(dimension) => texture(dimension, false),
        };
        wgpu::BindGroupLayoutEntry { binding, visibility: wgpu::ShaderStages::VERTEX_FRAGMENT, ty, count: None }
    }
}
