//! How a grid is held on one device: at which resolution and precision, and in which bricks.

use tomolens_core::view::Rendering;
use tomolens_core::volume::{BLOCK_SIDE, Grid, Lattice};
use wgpu::TextureFormat;

use super::Gpu;
use super::bricks::BrickLayout;

/// Up to this many blocks, a side of 4 cells is used. It halves a ray's samples, and the maps can still be rebuilt
/// while a control is dragged.
const MOST_BLOCKS: u64 = 2 << 20;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TexturePlan {
    pub lattice: Lattice,
    pub bricks: BrickLayout,
    pub half_precision: bool,
    /// Coarser than the acquired voxels.
    pub reduced: bool,
    /// The masks' lattice: the finest on which one texture holds four bytes a voxel, within the budget.
    pub mask_lattice: Lattice,
}

impl TexturePlan {
    pub fn new(gpu: &Gpu, grid: &Grid) -> Self {
        Self::within(gpu, grid, gpu.volume_budget_bytes)
    }

    pub(super) fn within(gpu: &Gpu, grid: &Grid, budget_bytes: u64) -> Self {
        let (full, longest) = (grid.even_lattice(), gpu.device.limits().max_texture_dimension_3d as usize);
        let fitting = |lattice: &Lattice, texel_bytes: u64, budget_bytes: u64| {
            BrickLayout::fitting(lattice.size, longest, gpu.texture_bytes() / texel_bytes)
                .filter(|bricks| bricks.texel_count() * texel_bytes <= budget_bytes)
        };
        // The map of blocks is one texture, which bounds the longest side.
        let (lattice, halves) = finest(full, BLOCK_SIDE * (longest - 1), |lattice| fitting(lattice, 2, budget_bytes));
        let filters_floats = gpu.device.features().contains(wgpu::Features::FLOAT32_FILTERABLE);
        let takes_singles = filters_floats && !gpu.policy.has_half_texels;
        let singles = fitting(&lattice, 4, budget_bytes.min(gpu.texture_bytes())).filter(|_| takes_singles);
        let mask_bytes = gpu.texture_bytes().min(gpu.policy.volume_texture_bytes);
        let (mask_lattice, _) = finest(lattice, longest, |lattice| fitting(lattice, 4, mask_bytes));
        Self {
            lattice,
            bricks: singles.unwrap_or(halves),
            half_precision: singles.is_none(),
            reduced: lattice.size != full.size,
            mask_lattice,
        }
    }

    /// The acquired voxels as 32-bit floats in one texture, if that fits.
    pub(super) fn exact(gpu: &Gpu, grid: &Grid) -> Option<Self> {
        let (lattice, longest) = (grid.lattice(), gpu.device.limits().max_texture_dimension_3d as usize);
        let most_texels = gpu.volume_budget_bytes.min(gpu.texture_bytes()) / 4;
        let bricks = BrickLayout::fitting(lattice.size, longest, most_texels).filter(|bricks| bricks.count() == 1)?;
        Some(Self { lattice, bricks, half_precision: false, reduced: false, mask_lattice: lattice })
    }

    pub fn has_textures_of(&self, other: &Self) -> bool {
        (self.bricks, self.half_precision) == (other.bricks, other.half_precision)
    }

    pub fn format(&self) -> TextureFormat {
        if self.half_precision { TextureFormat::R16Float } else { TextureFormat::R32Float }
    }

    pub fn byte_count(&self) -> u64 {
        self.bricks.texel_count() * if self.half_precision { 2 } else { 4 }
    }

    /// Cells along the side of a block by which rays skip.
    pub(super) fn block_side(&self, gpu: &Gpu) -> usize {
        let longest = gpu.device.limits().max_texture_dimension_3d as usize;
        let do_small_ones_fit = self.lattice.size.iter().all(|count| count / 4 < longest);
        if do_small_ones_fit && self.lattice.voxel_count() <= MOST_BLOCKS * 64 { 4 } else { BLOCK_SIDE }
    }

    /// Whether gradients are precomputed. If one texture cannot hold them, they are computed on the fly.
    pub(super) fn stores_gradients(&self, rendering: &Rendering) -> bool {
        rendering.gradients.precomputed && self.mask_lattice.size == self.lattice.size
    }

    /// The textures that a rendering needs, by name.
    pub fn byte_counts(&self, rendering: &Rendering) -> Vec<(&'static str, u64)> {
        let filtered = (rendering.smoothed || rendering.slice_windows).then(|| ("filtered copy", self.byte_count()));
        let gradients = self.stores_gradients(rendering).then(|| ("gradients", self.lattice.voxel_count() * 4));
        [Some(("volume", self.byte_count())), filtered, gradients].into_iter().flatten().collect()
    }
}

/// Shortens the sides that are too long, then halves the finest axis until there is a layout.
fn finest(
    full: Lattice,
    longest: usize,
    layout_of: impl Fn(&Lattice) -> Option<BrickLayout>,
) -> (Lattice, BrickLayout) {
    let mut lattice = full.resized(full.size.map(|count| count.div_ceil(count.div_ceil(longest))));
    loop {
        if let Some(layout) = layout_of(&lattice) {
            return (lattice, layout);
        }
        let (mut size, spacing) = (lattice.size, lattice.spacing_mm());
        let axis =
            (0..3).filter(|&axis| size[axis] > 1).min_by(|&a, &b| spacing[a].total_cmp(&spacing[b])).unwrap_or(0);
        size[axis] = size[axis].div_ceil(2);
        lattice = full.resized(size);
    }
}
