//! Render passes: where and how they draw, and drawing over a whole viewport.

use wgpu::{BindingResource, LoadOp, TextureFormat, TextureViewDimension};

use super::Gpu;
use super::shaders::Options;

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
    pub const fn covering(shader: &'static str, groups: &'static [&'static [Binding]]) -> Self {
        Self { shader, entries: ["vertex", "fragment"], groups, buffers: &[] }
    }

    /// With another entry point for the fragments.
    pub const fn with_fragment(self, entry: &'static str) -> Self {
        Self { entries: [self.entries[0], entry], ..self }
    }
}

/// Nearer is greater, which spreads a float's precision evenly over a perspective's depth.
pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

/// What becomes of the colour that is there already.
#[derive(Clone, Copy, PartialEq)]
pub enum Mixing {
    Replace,
    /// With the new colour's share. Alpha is replaced.
    Weighted(f64),
    /// The new colour's alpha is its share.
    Over,
    Add,
    Greatest,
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
    pub mixing: Mixing,
    /// Cleared for each pass. With it, the nearest fragment wins.
    pub depth: Option<&'a wgpu::TextureView>,
}

impl<'a> Canvas<'a> {
    pub fn whole(view: &'a wgpu::TextureView) -> Self {
        let format = view.texture().format();
        Self { view, format, layer: None, viewport: None, scissor: None, mixing: Mixing::Replace, depth: None }
    }
}

/// A render pass that is being recorded.
pub struct Brush<'a> {
    gpu: &'a Gpu,
    canvas: Canvas<'a>,
    pub commands: &'a mut wgpu::RenderPass<'static>,
}

impl Brush<'_> {
    /// Sets the pipeline and its resources, group by group.
    pub fn take(&mut self, pass: &Pass, options: Options, groups: &[&[BindingResource]]) {
        let pipeline = self.gpu.pipeline(pass, options, &self.canvas);
        self.commands.set_pipeline(&pipeline);
        for (group, resources) in (0..).zip(groups) {
            let layout = pipeline.get_bind_group_layout(group);
            self.commands.set_bind_group(group, &self.gpu.bind_group(&layout, (0..).zip(resources.to_vec())), &[]);
        }
    }

    /// Runs a fragment shader over the canvas.
    pub fn cover(&mut self, pass: &Pass, options: Options, groups: &[&[BindingResource]]) {
        self.take(pass, options, groups);
        self.commands.draw(0..3, 0..1);
    }
}

impl Canvas<'_> {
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
    pub(super) fn paint(&self, canvas: Canvas, load: LoadOp<wgpu::Color>, record: impl FnOnce(&mut Brush)) {
        self.recorder.record(|commands| {
            let (target, has_depth) = ((canvas.view.clone(), canvas.layer), canvas.depth.is_some());
            let joined =
                commands.open_pass.take().filter(|(open, _)| *open == target && load == LoadOp::Load && !has_depth);
            let mut pass = joined.map_or_else(|| canvas.begin_pass(commands.encoder(), load), |(_, pass)| pass);
            let whole = [0, 0, canvas.view.texture().width(), canvas.view.texture().height()];
            let [left, top, width, height] = canvas.viewport.unwrap_or(whole).map(|side| side as f32);
            pass.set_viewport(left, top, width, height, 0.0, 1.0);
            let [left, top, width, height] = canvas.scissor.unwrap_or(whole);
            pass.set_scissor_rect(left, top, width, height);
            if let Mixing::Weighted(weight) = canvas.mixing {
                pass.set_blend_constant(wgpu::Color { r: weight, g: weight, b: weight, a: 1.0 });
            }
            record(&mut Brush { gpu: self, canvas, commands: &mut pass });
            commands.open_pass = (!has_depth).then_some((target, pass));
        });
    }

    /// Runs a fragment shader over the canvas.
    pub(super) fn cover(&self, canvas: Canvas, pass: &Pass, options: Options, groups: &[&[BindingResource]]) {
        self.paint(canvas, LoadOp::Load, |brush| brush.cover(pass, options, groups));
    }

    pub(super) fn clear(&self, canvas: Canvas) {
        self.paint(canvas, LoadOp::Clear(wgpu::Color::BLACK), |_| ());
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
