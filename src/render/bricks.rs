//! A lattice that one texture cannot hold as it is, cut into bricks that lie side by side in one texture or two.
//! Neighbours share a plane of voxels, so that each sample finds its whole cell in one brick.

use std::array::from_fn;

use bytemuck::{Pod, Zeroable};
use glam::{USizeVec3, Vec4};
use tomolens_core::mask::Region;
use wgpu::BindingResource::TextureView;
use wgpu::{BindingResource, TextureFormat, TextureUsages};

use super::resources::{Buffer, Texture};
use super::staging::Staging;
use super::{Gpu, GpuError};

/// A fused picture binds 16 textures with these, which is all that WebGPU promises.
const MOST_TEXTURES: usize = 2;
const MOST_BRICKS: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BrickLayout {
    size: [usize; 3],
    /// Bricks along each axis of the lattice, and of a texture.
    counts: [usize; 3],
    slots: [usize; 3],
}

pub(super) struct Brick {
    pub voxels: Region,
    pub texture: usize,
    /// The texel of its first voxel.
    pub corner: [usize; 3],
}

impl BrickLayout {
    /// The layout with the fewest textures that keeps within both limits, if there is one.
    pub fn fitting(size: [usize; 3], longest_side: usize, most_texels: u64) -> Option<Self> {
        let [columns, rows, layers] = size.map(|count| (count - 1).div_ceil(longest_side - 1).max(1));
        let packed = |texture_count: usize, counts: [usize; 3]| {
            let brick_size = Self { size, counts, slots: [1; 3] }.brick_size();
            let wanted = counts.iter().product::<usize>().div_ceil(texture_count);
            let choices = Region::whole(brick_size.map(|side| (longest_side / side).min(wanted))).voxels();
            let enough =
                choices.map(|last| last.map(|index| index + 1)).filter(|slots| product(*slots) >= wanted as u64);
            Some(Self { size, counts, slots: enough.min_by_key(|slots| product(*slots))? })
        };
        // One more layer of bricks may let two textures share them evenly.
        [(1, layers), (MOST_TEXTURES, layers), (MOST_TEXTURES, layers + 1)]
            .into_iter()
            .filter(|&(_, layers)| columns * rows * layers <= MOST_BRICKS && layers < size[2].max(2))
            .filter_map(|(texture_count, layers)| packed(texture_count, [columns, rows, layers]))
            .find(|layout| product(layout.texture_size()) <= most_texels)
    }

    pub fn count(&self) -> usize {
        self.counts.iter().product()
    }

    pub fn texture_count(&self) -> usize {
        self.count().div_ceil(self.slots.iter().product())
    }

    pub fn texel_count(&self) -> u64 {
        product(self.texture_size()) * self.texture_count() as u64
    }

    /// Voxels from one brick to the next.
    fn stride(&self) -> [usize; 3] {
        from_fn(|axis| (self.size[axis] - 1).div_ceil(self.counts[axis]))
    }

    fn brick_size(&self) -> [usize; 3] {
        self.stride().map(|stride| stride + 1)
    }

    fn texture_size(&self) -> [usize; 3] {
        from_fn(|axis| self.brick_size()[axis] * self.slots[axis])
    }

    /// All bricks, with x changing fastest.
    pub(super) fn bricks(self) -> impl Iterator<Item = Brick> {
        let (stride, side) = (self.stride(), self.brick_size());
        let slots = (0..).flat_map(move |texture| Region::whole(self.slots).voxels().map(move |slot| (texture, slot)));
        Region::whole(self.counts).voxels().zip(slots).map(move |(brick, (texture, slot))| {
            let start = from_fn(|axis| brick[axis] * stride[axis]);
            let voxels = Region { start, end: from_fn(|axis| (start[axis] + side[axis]).min(self.size[axis])) };
            Brick { voxels, texture, corner: from_fn(|axis| slot[axis] * side[axis]) }
        })
    }
}

fn product(counts: [usize; 3]) -> u64 {
    counts.iter().map(|&count| count as u64).product()
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Uniform {
    size: Vec4,
    stride: Vec4,
    counts: Vec4,
    texel: Vec4,
    shifts: [Vec4; MOST_BRICKS],
}

/// What `shared/bricks.wgsl` reads.
pub(super) struct Bricks {
    pub layout: BrickLayout,
    pub textures: Vec<Texture>,
    uniform: Buffer,
}

impl Bricks {
    pub fn new(gpu: &Gpu, layout: BrickLayout, format: TextureFormat, usage: TextureUsages) -> Self {
        let vector = |counts: [usize; 3]| USizeVec3::from(counts).as_vec3();
        let mut shifts = [Vec4::ZERO; MOST_BRICKS];
        for (shift, brick) in shifts.iter_mut().zip(layout.bricks()) {
            *shift = (vector(brick.corner) - vector(brick.voxels.start)).extend(brick.texture as f32);
        }
        let uniform = gpu.uniform(&Uniform {
            size: vector(layout.size).extend(0.0),
            stride: vector(layout.stride().map(|stride| stride.max(1))).extend(0.0),
            counts: vector(layout.counts).extend(0.0),
            texel: vector(layout.texture_size()).recip().extend(0.0),
            shifts,
        });
        let textures = (0..layout.texture_count()).map(|_| gpu.texture_3d(layout.texture_size(), format, usage));
        Self { layout, textures: textures.collect(), uniform }
    }

    /// A placeholder for a shader variant that reads no bricks.
    pub fn unread(gpu: &Gpu) -> Self {
        let layout = BrickLayout { size: [1; 3], counts: [1; 3], slots: [1; 3] };
        Self::new(gpu, layout, TextureFormat::R8Unorm, TextureUsages::COPY_DST)
    }

    /// Writes one layer of the lattice to each brick that has it.
    pub async fn write(&self, staging: &mut Staging, layer: usize, texels: &[u8]) -> Result<(), GpuError> {
        let (columns, texel_bytes) = (self.layout.size[0], self.textures[0].texel_bytes() as usize);
        for Brick { voxels: Region { start, end }, texture, corner: [x, y, z] } in self.layout.bricks() {
            if (start[2]..end[2]).contains(&layer) {
                let corner = [x, y, z + layer - start[2]].map(|index| index as u32);
                let [first, last, row, stride] =
                    [start[1] * columns + start[0], (end[1] - 1) * columns + end[0], end[0] - start[0], columns]
                        .map(|count| count * texel_bytes);
                staging.write((&self.textures[texture], corner), [row, stride], &texels[first..last]).await?;
            }
        }
        Ok(())
    }

    pub fn bindings(&self) -> BrickBindings {
        let view = |index: usize| self.textures[index.min(self.textures.len() - 1)].view.clone();
        BrickBindings { uniform: self.uniform.clone(), views: [view(0), view(1)] }
    }

    /// The options of `shared/bricks.wgsl`.
    pub fn flags(&self) -> [(&'static str, bool); 2] {
        [("BRICKED", self.layout.count() > 1), ("OVERFLOWS", self.textures.len() > 1)]
    }
}

pub(super) struct BrickBindings {
    uniform: wgpu::Buffer,
    views: [wgpu::TextureView; MOST_TEXTURES],
}

impl BrickBindings {
    pub fn resources(&self) -> [BindingResource<'_>; 3] {
        [self.uniform.as_entire_binding(), TextureView(&self.views[0]), TextureView(&self.views[1])]
    }
}
