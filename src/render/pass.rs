//! Render and compute passes: their bindings, their targets, and recording them.

use wgpu::{BindingResource, LoadOp, TextureFormat, TextureViewDimension};

use super::Gpu;
use super::shaders::Options;

/// As in `shared/dispatch.wgsl`.
const WORKGROUP: u32 = 256;
const WORKGROUPS_IN_ROW: u32 = 32768;

/// A shader's binding, in order of their numbers.
#[derive(Clone, Copy)]
pub enum Binding {
    Uniform,
    /// Read by the vertex stage, or by a compute shader.
    Storage,
    /// A buffer that a compute shader reads and writes.
    Written,
    Sampler,
    NearestSampler,
    Filtered(TextureViewDimension),
    /// Read texel by texel, so that it may be of any float format.
    Loaded(TextureViewDimension),
    Unsigned(TextureViewDimension),
}

#[derive(Clone, Copy)]
pub struct Pass {
    pub shader: &'static str,
    /// The vertex and the fragment entry point.
    pub entries: [&'static str; 2],
    pub groups: &'static [&'static [Binding]],
    pub buffers: &'static [Option<wgpu::VertexBufferLayout<'static>>],
}

impl Pass {
    /// For a shader that includes `shared/screen.wgsl`.
    pub const fn fullscreen(shader: &'static str, groups: &'static [&'static [Binding]]) -> Self {
        Self { shader, entries: ["vertex", "fragment"], groups, buffers: &[] }
    }

    /// The same pass with another fragment entry point.
    pub const fn with_fragment(self, entry: &'static str) -> Self {
        Self { entries: [self.entries[0], entry], ..self }
    }
}

/// Nearer is greater, which spreads a float's precision evenly over a perspective's depth.
pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

/// How a fragment is combined with the colour in the target.
#[derive(Clone, Copy, PartialEq)]
pub enum Blend {
    Replace,
    /// A mix in which the new colour has this weight. Alpha is replaced.
    Weighted(f64),
    /// The new colour's alpha is its share.
    Over,
    Add,
    Greatest,
}

/// Where a pass draws.
#[derive(Clone, Copy)]
pub struct RenderTarget<'a> {
    pub view: &'a wgpu::TextureView,
    pub format: TextureFormat,
    /// The layer of a 3D texture.
    pub layer: Option<u32>,
    /// Left, top, width and height; `None` is the whole target.
    pub viewport: Option<[u32; 4]>,
    pub scissor: Option<[u32; 4]>,
    pub blend: Blend,
    /// Cleared for each pass. With it, the nearest fragment wins.
    pub depth: Option<&'a wgpu::TextureView>,
}

impl<'a> RenderTarget<'a> {
    pub fn whole(view: &'a wgpu::TextureView) -> Self {
        let format = view.texture().format();
        Self { view, format, layer: None, viewport: None, scissor: None, blend: Blend::Replace, depth: None }
    }
}

/// A render pass that is being recorded.
pub struct PassEncoder<'a> {
    gpu: &'a Gpu,
    render_target: RenderTarget<'a>,
    pub commands: &'a mut wgpu::RenderPass<'static>,
}

impl PassEncoder<'_> {
    /// Sets the pipeline and its resources, group by group.
    pub fn bind(&mut self, pass: &Pass, options: Options, groups: &[&[BindingResource]]) {
        let pipeline = self.gpu.pipelines.get(&self.gpu.device, pass, options, &self.render_target);
        self.commands.set_pipeline(&pipeline);
        for (group, resources) in (0..).zip(groups) {
            let layout = pipeline.get_bind_group_layout(group);
            self.commands.set_bind_group(group, &self.gpu.bind_group(&layout, (0..).zip(resources.to_vec())), &[]);
        }
    }

    /// Runs a fragment shader over the whole target.
    pub fn draw_fullscreen(&mut self, pass: &Pass, options: Options, groups: &[&[BindingResource]]) {
        self.bind(pass, options, groups);
        self.commands.draw(0..3, 0..1);
    }
}

impl RenderTarget<'_> {
    fn begin_pass(&self, encoder: &mut wgpu::CommandEncoder, load: LoadOp<wgpu::Color>) -> wgpu::RenderPass<'static> {
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: self.view,
                depth_slice: self.layer,
                resolve_target: None,
                ops: wgpu::Operations { load, store: wgpu::StoreOp::Store },
            })],
            depth_stencil_attachment: self.depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
                view,
                depth_ops: Some(wgpu::Operations { load: LoadOp::Clear(0.0), store: wgpu::StoreOp::Discard }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.forget_lifetime()
    }
}

impl Gpu {
    /// In a batch, it joins the last render pass if that has the same target and nothing is to be cleared.
    pub(super) fn render_pass(
        &self,
        render_target: RenderTarget,
        load: LoadOp<wgpu::Color>,
        record: impl FnOnce(&mut PassEncoder),
    ) {
        self.recorder.record(|commands| {
            let (target, has_depth) =
                ((render_target.view.clone(), render_target.layer), render_target.depth.is_some());
            let joined =
                commands.open_pass.take().filter(|(open, _)| *open == target && load == LoadOp::Load && !has_depth);
            let mut pass = joined.map_or_else(|| render_target.begin_pass(commands.encoder(), load), |(_, pass)| pass);
            let whole = [0, 0, render_target.view.texture().width(), render_target.view.texture().height()];
            let [left, top, width, height] = render_target.viewport.unwrap_or(whole).map(|side| side as f32);
            pass.set_viewport(left, top, width, height, 0.0, 1.0);
            let [left, top, width, height] = render_target.scissor.unwrap_or(whole);
            pass.set_scissor_rect(left, top, width, height);
            if let Blend::Weighted(weight) = render_target.blend {
                pass.set_blend_constant(wgpu::Color { r: weight, g: weight, b: weight, a: 1.0 });
            }
            record(&mut PassEncoder { gpu: self, render_target, commands: &mut pass });
            commands.open_pass = (!has_depth).then_some((target, pass));
        });
    }

    /// Runs a fragment shader over the whole target.
    pub(super) fn draw_fullscreen(
        &self,
        render_target: RenderTarget,
        pass: &Pass,
        options: Options,
        groups: &[&[BindingResource]],
    ) {
        self.render_pass(render_target, LoadOp::Load, |encoder| encoder.draw_fullscreen(pass, options, groups));
    }

    pub(super) fn clear(&self, render_target: RenderTarget) {
        self.render_pass(render_target, LoadOp::Clear(wgpu::Color::BLACK), |_| ());
    }

    /// Runs at least this many threads of a shader that includes `shared/dispatch.wgsl`.
    pub(super) fn dispatch(&self, pipeline: &wgpu::ComputePipeline, bindings: &wgpu::BindGroup, threads: u32) {
        let groups = threads.div_ceil(WORKGROUP);
        self.submit(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, bindings, &[]);
            pass.dispatch_workgroups(groups.min(WORKGROUPS_IN_ROW), groups.div_ceil(WORKGROUPS_IN_ROW), 1);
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
}
