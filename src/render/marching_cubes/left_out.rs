//! The voxels that a surface leaves out, as `marching_cubes/left_out.wgsl` reads them: a texture with the rows and
//! layers of the values' own, and a bit for each column.

use std::ops::Range;

use tomolens_core::mask::{Mask, SIDE};
use wgpu::{TextureFormat, TextureUsages};

use crate::Gpu;
use crate::resources::Texture;

pub fn texture(gpu: &Gpu, [columns, rows, layers]: [usize; 3]) -> Texture {
    let usage = TextureUsages::COPY_DST | TextureUsages::RENDER_ATTACHMENT;
    gpu.texture_3d([columns.div_ceil(SIDE) * size_of::<u16>(), rows, layers], TextureFormat::R8Unorm, usage)
}

/// Writes some slices. `first` is the slice in the texture's first layer.
pub fn write(gpu: &Gpu, texture: &Texture, mask: &Mask, slices: Range<usize>, first: usize) {
    let ([across, down, _], rows) = (mask.size_in_blocks(), mask.size()[1]);
    let mut words = vec![0u16; across * rows * slices.len()];
    for (words, slice) in words.chunks_exact_mut(across * rows).zip(slices.clone()) {
        for (x, y) in (0..down).flat_map(|y| (0..across).map(move |x| (x, y))) {
            let block = mask.block([x, y, slice / SIDE]);
            if !block.is_empty() {
                let column = words[y * SIDE * across + x..].iter_mut().step_by(across);
                column.zip(&block.rows()[slice % SIDE * SIDE..][..SIDE]).for_each(|(word, row)| *word = row.to_le());
            }
        }
    }
    texture.write(gpu, [0, (slices.start - first) as u32], &words);
}
