//! What the path tracer needs besides the ray caster's volumes: its light, and the step from light to a picture.

mod environment;

use bytemuck::{Pod, Zeroable};
pub use environment::Environment;
use environment::SIZE;
use wgpu::BindingResource::{self, TextureView};
use wgpu::TextureFormat;
use wgpu::TextureViewDimension::D2;

use crate::pass::{Binding, Pass};
use crate::resources::{Buffer, Texture};
use crate::shaders::Options;
use crate::{Gpu, Picture};

/// The light takes the place of the meshes' layers, as two volumes leave room for only two more textures.
pub const FRAME: &[Binding] = &[Binding::Uniform, Binding::Uniform, Binding::Loaded(D2)];
const DEVELOP: Pass = Pass::fullscreen("develop.wgsl", &[&[Binding::Loaded(D2)]]);

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Uniform {
    bounces: u32,
    shows_environment: f32,
    padding: [u32; 2],
}

pub struct Transport {
    uniform: Buffer,
    environment: Texture,
    has_tone_curve: bool,
    pub bounces: u32,
}

impl Transport {
    pub fn new(gpu: &Gpu, environment: &Environment, bounces: u32) -> Self {
        let texture = gpu.image([SIZE[0], 2 * SIZE[1]], TextureFormat::Rgba32Float);
        texture.write_floats(gpu, [0, 0], &environment.texels());
        let uniform = Uniform { bounces, shows_environment: environment.is_for_measuring.into(), padding: [0; 2] };
        let uniform = gpu.buffer_with(&[uniform], wgpu::BufferUsages::UNIFORM);
        Self { uniform, environment: texture, has_tone_curve: !environment.is_for_measuring, bounces }
    }

    pub fn resources(&self) -> [BindingResource<'_>; 2] {
        [self.uniform.as_entire_binding(), TextureView(&self.environment.view)]
    }

    /// `light` is linear.
    pub fn developed(&self, gpu: &Gpu, light: &Picture) -> Picture {
        let (picture, options) =
            (Picture::new(gpu, light.size(), TextureFormat::Rgba8Unorm), [("TONE_CURVE", self.has_tone_curve)]);
        gpu.draw_fullscreen(
            picture.render_target(),
            &DEVELOP,
            Options::flags(options),
            &[&[TextureView(&light.0.view)]],
        );
        picture
    }
}
