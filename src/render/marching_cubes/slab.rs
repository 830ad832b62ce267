//! The passes over one slab of block layers. `marching_cubes.wgsl` explains the buffers.

use std::ops::Range;
use std::rc::Rc;

use bytemuck::{Pod, Zeroable};
use glam::{UVec3, Vec3};
use tomolens_analysis::surface::extract;
use tomolens_analysis::surface::extract::Frame;
use tomolens_analysis::surface::mesh::Vertex;
use tomolens_core::mask::Mask;
use tomolens_core::volume::{BLOCK_SIDE, Phase};
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::BufferUsages;

use super::kernels::{COUNT_BYTES, Kernels};
use super::{ExtractError, TOO_MANY, left_out};
use crate::mesh::Piece;
use crate::resources::{Buffer, Texture};
use crate::staging::Staging;
use crate::{Gpu, GpuError, VolumeTexture};

const SIDE: u64 = BLOCK_SIDE as u64;
/// The size of a `Tile` in the shader.
const TILE_BYTES: u64 = (1 + SIDE * SIDE) * 4;
/// An index shares its word with eight marks.
const MOST_VERTICES: u32 = 1 << 24;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Uniform {
    column_step: Vec3,
    level: f32,
    row_step: Vec3,
    is_mirrored: u32,
    size: Vec3,
    first_plane: f32,
    first_texel: Vec3,
    own_blocks: u32,
    texel: Vec3,
    blocks_in_row: u32,
    crop_min: Vec3,
    sign: f32,
    crop_max: Vec3,
    end_gap: f32,
    blocks_in_layer: u32,
    left_out_texel: f32,
    below_level: f32,
    padding: u32,
}

/// The textures that the shaders read: the values, and the [voxels that are left out](left_out) if any are.
pub enum Values<'a> {
    Resident(&'a VolumeTexture, Option<Rc<Texture>>),
    /// Each slab writes its slices here.
    Sent(Box<Texture>, Option<(Box<Texture>, &'a Mask)>),
}

impl<'a> Values<'a> {
    /// The mask's bits stay with the volume's texture, for the next level.
    pub fn resident(gpu: &Gpu, volume: &'a VolumeTexture, mask: Option<&Mask>) -> Self {
        let upload = |mask: &Mask| {
            let texture = left_out::texture(gpu, mask.size());
            left_out::write(gpu, &texture, mask, 0..mask.size()[2], 0);
            Rc::new(texture)
        };
        Self::Resident(volume, mask.map(|mask| volume.left_out.borrow_mut().get(mask.clone(), upload).clone()))
    }

    pub async fn sent(gpu: &Gpu, size: [usize; 3], mask: Option<&'a Mask>) -> Result<Self, GpuError> {
        let usage = wgpu::TextureUsages::COPY_DST | wgpu::TextureUsages::RENDER_ATTACHMENT;
        let texture = gpu.checked(|| gpu.texture_3d(size, wgpu::TextureFormat::R32Float, usage)).await?;
        texture.begin_zeroing(gpu);
        Ok(Self::Sent(texture.into(), mask.map(|mask| (left_out::texture(gpu, size).into(), mask))))
    }
}

/// The slices that these block layers and the next one read, including those for gradients.
pub fn slices_for(layers: &Range<usize>, slice_count: usize) -> Range<usize> {
    (layers.start * BLOCK_SIDE).saturating_sub(2)..((layers.end + 1) * BLOCK_SIDE + 1).min(slice_count)
}

/// What the slabs of one extraction share.
pub struct Job<'a> {
    pub gpu: &'a Gpu,
    pub kernels: &'a Kernels,
    pub phase: Phase<'a>,
    pub values: Values<'a>,
    pub frame: &'a Frame,
    pub origins: Buffer,
    pub spans: Buffer,
    /// For each layer of the whole volume, its crossed blocks.
    pub crossed: Vec<Vec<[usize; 3]>>,
    pub blocks_across: [usize; 3],
}

impl Job<'_> {
    /// `None` if the blocks turn out to hold no triangle.
    pub async fn extract_slab(&self, layers: Range<usize>) -> Result<Option<Piece>, ExtractError> {
        let &Self { gpu, kernels, frame, .. } = self;
        let own_blocks: usize = self.crossed[layers.clone()].iter().map(Vec::len).sum();
        let (blocks, slots) = self.block_lists(&layers);
        let (tile_count, plane_count) = (blocks.len() as u64 * SIDE, blocks.len() as u64 * (SIDE + 1));
        let (own_tiles, most_bytes) = (own_blocks as u64 * SIDE, gpu.device.limits().max_storage_buffer_binding_size);
        if tile_count * TILE_BYTES > most_bytes {
            return Err(TOO_MANY);
        }

        let (values, left_out, first_slice) = match &self.values {
            Values::Resident(resident, left_out) => (&resident.bricks.textures[0], left_out.as_deref(), 0),
            Values::Sent(texture, left_out) => {
                let first = self.send_slices(texture, &layers).await?;
                if let Some((bits, mask)) = left_out {
                    left_out::write(gpu, bits, mask, slices_for(&layers, mask.size()[2]), first);
                }
                (&**texture, left_out.as_ref().map(|(bits, _)| &**bits), first)
            }
        };
        // Without a mask, the shaders leave it unread.
        let left_out = left_out.unwrap_or(values);
        let wgpu::Extent3d { width, height, depth_or_array_layers } = values.texture.size();
        let texel = UVec3::new(width, height, depth_or_array_layers).as_vec3().recip();
        let [crop_min, crop_max] = frame.crop.as_ref().map_or([Vec3::ZERO; 2], |crop| [crop.min, crop.max]);
        let uniform = gpu.uniform(&Uniform {
            column_step: frame.column_step,
            level: frame.level,
            row_step: frame.row_step,
            is_mirrored: frame.is_mirrored.into(),
            size: frame.size.as_vec3(),
            first_plane: (layers.start * BLOCK_SIDE) as f32,
            first_texel: Vec3::new(-0.5, -0.5, -0.5 - first_slice as f32) * texel,
            own_blocks: own_blocks as u32,
            texel,
            blocks_in_row: self.blocks_across[0] as u32,
            crop_min,
            sign: frame.sign,
            crop_max,
            end_gap: frame.end_gap,
            blocks_in_layer: (self.blocks_across[0] * self.blocks_across[1]) as u32,
            left_out_texel: 1.0 / (8 * left_out.texture.width()) as f32,
            below_level: extract::just_below(frame.level * frame.sign),
            padding: 0,
        });
        let storage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        let [blocks, slots] = [&blocks, &slots].map(|list| gpu.buffer_with(list, storage));
        // The scan turns one count more than there are tiles into the total.
        let sizes = [
            plane_count * (SIDE + 1) * 4,
            tile_count * TILE_BYTES,
            (tile_count + 1) * COUNT_BYTES,
            tile_count * SIDE * 3 * 4,
        ];
        let [insides, tiles, counts, edge_rows] = gpu.checked(|| sizes.map(|size| gpu.buffer(size, storage))).await?;
        let mut resources = vec![uniform.as_entire_binding(), TextureView(&values.view), Sampler(&gpu.nearest)];
        resources.extend(
            [&blocks, &slots, &kernels.cases, &self.origins, &self.spans, &insides, &tiles, &counts, &edge_rows]
                .map(|buffer| buffer.as_entire_binding()),
        );
        resources.push(TextureView(&left_out.view));

        gpu.batch(|| {
            kernels.classify.run(gpu, &resources, plane_count as u32);
            kernels.count.run(gpu, &resources, tile_count as u32);
            kernels.scan(gpu, &counts);
        });
        let copy_totals = |encoder: &mut wgpu::CommandEncoder, target: &_| {
            for (place, tile) in (0..).zip([own_tiles, tile_count]) {
                encoder.copy_buffer_to_buffer(&counts, tile * COUNT_BYTES, target, place * COUNT_BYTES, COUNT_BYTES);
            }
        };
        let [own_vertex_count, _, vertex_count, triangle_count]: [u32; 4] =
            gpu.read_back(2 * COUNT_BYTES, copy_totals, bytemuck::pod_read_unaligned).await?;
        let (vertex_bytes, triangle_bytes) =
            (u64::from(vertex_count) * size_of::<Vertex>() as u64, u64::from(triangle_count) * 12);
        if triangle_count == 0 {
            return Ok(None);
        } else if vertex_bytes.max(triangle_bytes) > most_bytes || vertex_count >= MOST_VERTICES {
            return Err(TOO_MANY);
        }

        let outputs = [(vertex_bytes, BufferUsages::VERTEX), (triangle_bytes, BufferUsages::INDEX)];
        let [vertices, triangles] =
            gpu.checked(|| outputs.map(|(size, usage)| gpu.buffer(size, storage | usage))).await?;
        resources.extend([vertices.as_entire_binding(), triangles.as_entire_binding()]);
        gpu.batch(|| {
            kernels.number.run(gpu, &resources, tile_count as u32);
            kernels.emit_vertices.run(gpu, &resources, vertex_count);
            kernels.emit_triangles.run(gpu, &resources, own_tiles as u32);
        });
        Ok(Some(Piece { vertices, triangles, own_vertex_count, triangle_count }))
    }

    /// The crossed blocks of the slab and of the layer after it, and for every block its place among those.
    fn block_lists(&self, layers: &Range<usize>) -> (Vec<u32>, Vec<u32>) {
        let [width, height, _] = self.blocks_across;
        let (mut blocks, mut slots) = (Vec::new(), vec![0; width * height * (layers.len() + 1)]);
        for &[x, y, z] in self.crossed[layers.start..].iter().take(layers.len() + 1).flatten() {
            slots[((z - layers.start) * height + y) * width + x] = blocks.len() as u32;
            blocks.push((x | y << 10 | (z - layers.start) << 20) as u32);
        }
        (blocks, slots)
    }

    /// Uploads a slab's slices, and returns the index of the slice in the texture's first layer.
    async fn send_slices(&self, texture: &Texture, layers: &Range<usize>) -> Result<usize, GpuError> {
        let (gpu, [columns, rows, slices]) = (self.gpu, self.phase.volume.grid().size());
        let needed = slices_for(layers, slices);
        // The volume's last slice must be the texture's, as sampling clamps to it.
        let first = needed.start.min(slices - texture.texture.depth_or_array_layers() as usize);
        let mut values = vec![0.0; columns * rows];
        let (mut staging, row_bytes) = (Staging::new(gpu), columns * size_of::<f32>());
        for slice in needed {
            self.phase.write_finite_values(slice, &mut values);
            let corner = [0, 0, (slice - first) as u32];
            staging.write((texture, corner), [row_bytes; 2], bytemuck::cast_slice(&values)).await?;
        }
        staging.finish().await;
        Ok(first)
    }
}
