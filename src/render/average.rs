//! The mean of a picture's passes. It is summed in 32 bits: a running mean in the picture's own half floats darkens
//! with each pass on a card that truncates.

use wgpu::BindingResource::TextureView;
use wgpu::TextureViewDimension::D2;

use super::pass::{Binding, Pass, RenderTarget};
use super::resources::{BITS_FORMAT, Texture};
use super::shaders::Options;
use super::{Gpu, Picture};

const ADD: Pass =
    Pass::fullscreen("average.wgsl", &[&[Binding::Unsigned(D2), Binding::Loaded(D2)]]).with_fragment("add");
const DIVIDE: Pass = Pass::fullscreen("average.wgsl", &[&[Binding::Unsigned(D2)]]).with_fragment("divide");

/// Each pass reads one of the two sums and writes the other, as blending 32-bit floats is optional.
pub struct Average([Texture; 2]);

impl Average {
    /// `picture` holds all of pass 0.
    pub fn starting_with(gpu: &Gpu, picture: &Picture) -> Self {
        let average = Self([(); 2].map(|()| gpu.target(picture.size(), BITS_FORMAT)));
        average.sum(gpu, picture, 0, None);
        average
    }

    /// Within the scissor, `picture` holds a later pass, and afterwards the mean of all passes so far.
    pub fn add(&self, gpu: &Gpu, picture: &Picture, pass: u32, scissor: Option<[u32; 4]>) {
        let sum = self.sum(gpu, picture, pass, scissor);
        gpu.draw_fullscreen(
            RenderTarget { scissor, ..picture.render_target() },
            &DIVIDE,
            Options::default(),
            &[&[TextureView(&sum.view)]],
        );
    }

    fn sum(&self, gpu: &Gpu, picture: &Picture, pass: u32, scissor: Option<[u32; 4]>) -> &Texture {
        let [sum, earlier] = [pass, pass + 1].map(|pass| &self.0[pass as usize % 2]);
        let resources = [TextureView(&earlier.view), TextureView(&picture.0.view)];
        gpu.draw_fullscreen(
            RenderTarget { scissor, ..RenderTarget::whole(&sum.view) },
            &ADD,
            Options::default(),
            &[&resources],
        );
        sum
    }
}
