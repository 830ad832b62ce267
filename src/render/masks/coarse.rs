//! The marks of a [coarse](Mask::is_coarse) mask, such as the couch's, with a texel for each of its [`Cells`].
//! A texel holds the share of its cell that is hidden, which puts the border within a fraction of a cell.

use std::ops::Range;

use glam::{USizeVec3, Vec3};
use tomolens_analysis::segment::Cells;
use tomolens_core::mask::Mask;
use tomolens_core::volume::{Lattice, Sheet};
use wgpu::{TextureFormat, TextureUsages};

use crate::resources::Texture;
use crate::{Gpu, VolumeTexture};

/// How many slices are sampled for one layer of cells. More would hardly change its shares.
const MOST_SLICES: usize = 2;
/// This many texels take as long as one piece of a [`MaskTexture`](super::mask_texture::MaskTexture).
const PIECE_TEXELS: usize = 1 << 15;

pub struct CoarseMarks {
    pub texture: Texture,
    pub mask: Mask,
    cells: Cells,
    /// One texel for each layer, across the whole volume.
    layers: Lattice,
    /// Along each axis, the texels that a ray can read in each of the blocks by which it skips.
    reaches: [Vec<Range<usize>>; 3],
    /// For each layer that is done, and each column of blocks: whether anything of it is shown.
    shown: Vec<Vec<bool>>,
}

impl CoarseMarks {
    /// Whether the slices lie straight behind each other, as a layer of cells takes them as they are.
    pub fn suit(volume: &VolumeTexture) -> bool {
        let voxel_from_patient = volume.grid.lattice().patient_from_voxel.inverse();
        let shift = |origin| voxel_from_patient.transform_point3(origin).truncate().abs().max_element();
        volume.grid.origins().iter().all(|&origin| shift(origin) < 0.25)
    }

    pub fn new(gpu: &Gpu, volume: &VolumeTexture, mask: Mask) -> Self {
        let (longest, lattice) = (gpu.device.limits().max_texture_dimension_3d as usize, volume.plan.lattice);
        let mut cells = Cells::of(&volume.grid);
        for axis in 0..2 {
            cells.side[axis] = cells.side[axis].max(volume.grid.size()[axis].div_ceil(longest).next_power_of_two());
        }
        let [columns, rows, layer_count] = cells.size();
        // With uneven gaps, the lattice has more layers than there are slices.
        let layer_count = (layer_count * lattice.size[2].div_ceil(volume.grid.size()[2])).min(longest);
        let usage = TextureUsages::COPY_DST | TextureUsages::RENDER_ATTACHMENT;
        let texture = gpu.texture_3d([columns, rows, layer_count], TextureFormat::R8Unorm, usage);
        let (layers, (reaches, shown)) = (lattice.resized([1, 1, layer_count]), Default::default());
        let mut marks = Self { texture, mask, cells, layers, reaches, shown };
        marks.reaches = std::array::from_fn(|axis| marks.reaches_along(axis, volume));
        marks
    }

    /// The share of the texture's sides that the volume takes, and the share of the volume's that a texel takes.
    pub fn layout(&self) -> [Vec3; 2] {
        let ([columns, rows, _], [width, height]) = (self.mask.size(), self.cells.side);
        let texel = Vec3::new(width as f32 / columns as f32, height as f32 / rows as f32, 1.0 / self.size()[2] as f32);
        [(texel * USizeVec3::from(self.size()).as_vec3()).recip(), texel]
    }

    fn size(&self) -> [usize; 3] {
        let [columns, rows, _] = self.cells.size();
        [columns, rows, self.layers.size[2]]
    }

    fn reaches_along(&self, axis: usize, volume: &VolumeTexture) -> Vec<Range<usize>> {
        let (blocks, last) = (&volume.blocks, self.size()[axis] - 1);
        let texels_per_voxel = 1.0 / (f64::from(self.layout()[1][axis]) * blocks.voxel_size()[axis] as f64);
        // A block starts at the voxel before its first, and interpolation reads the texels on either side.
        let start_of = |block: usize| ((block * blocks.side()) as f64 - 0.5) * texels_per_voxel - 0.5;
        let reach = |block| (start_of(block) as usize).min(last)..(start_of(block + 1).ceil() as usize).min(last) + 1;
        (0..blocks.size()[axis]).map(reach).collect()
    }

    /// Does up to `most_pieces` pieces of the work, and returns how many layers are left.
    pub fn update(&mut self, gpu: &Gpu, volume: &VolumeTexture, most_pieces: usize) -> usize {
        let ([columns, rows, layer_count], first) = (self.size(), self.shown.len());
        let count = most_pieces.saturating_mul(PIECE_TEXELS).div_ceil(columns * rows).min(layer_count - first);
        let mut texels = Vec::with_capacity(count * columns * rows);
        for layer in first..first + count {
            let Sheet { origin, .. } = Sheet::layer(&self.layers, layer);
            let step = self.layers.patient_from_voxel.matrix3.z_axis;
            let slice = |part: usize| {
                volume.grid.nearest_slice(origin + step * ((part as f64 + 0.5) / MOST_SLICES as f64 - 0.5))
            };
            let mut slices: Vec<_> = (0..MOST_SLICES).map(slice).collect();
            slices.dedup();
            let shares = self.cells.shares(&self.mask, &slices);
            self.shown.push(self.shown_in(&shares));
            texels.extend(shares);
        }
        if count > 0 {
            self.texture.write(gpu, [0, first as u32], &texels);
        }
        layer_count - self.shown.len()
    }

    fn shown_in(&self, shares: &[u8]) -> Vec<bool> {
        let ([across, down, _], columns) = (&self.reaches, self.size()[0]);
        let (mut shown, mut least) = (Vec::with_capacity(across.len() * down.len()), vec![0; columns]);
        for rows in down {
            least.fill(u8::MAX);
            for row in shares[rows.start * columns..rows.end * columns].chunks_exact(columns) {
                least.iter_mut().zip(row).for_each(|(least, &share)| *least = share.min(*least));
            }
            shown.extend(across.iter().map(|columns| least[columns.clone()].iter().any(|&share| share <= 128)));
        }
        shown
    }

    /// Whether each empty-space-skipping block is visible, with x changing fastest. Unfinished layers count as visible.
    pub fn shown_blocks(&self) -> Vec<bool> {
        let [across, down, deep] = &self.reaches;
        let mut all = vec![false; across.len() * down.len() * deep.len()];
        for (blocks, layers) in all.chunks_mut(across.len() * down.len()).zip(deep) {
            match self.shown.get(layers.clone()) {
                Some(layers) => {
                    layers.iter().for_each(|layer| blocks.iter_mut().zip(layer).for_each(|(all, one)| *all |= one))
                }
                None => blocks.fill(true),
            }
        }
        all
    }
}
