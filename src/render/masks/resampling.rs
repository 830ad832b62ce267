//! A mask on the lattice of its texture, which differs from the acquired grid if that is uneven or too large.

use glam::{DVec2, DVec3};
use tomolens_core::mask::{Mask, Region, SIDE};
use tomolens_core::volume::Sheet;

use crate::VolumeTexture;

pub struct ResampledMask {
    acquired: Mask,
    pub on_lattice: Mask,
}

impl ResampledMask {
    pub fn empty(texture: &VolumeTexture) -> Self {
        Self { acquired: Mask::empty(texture.grid.size()), on_lattice: Mask::empty(texture.plan.mask_lattice.size) }
    }

    /// Follows an edit by resampling up to `most_blocks` changed blocks, and also returns how many are left. Each texel
    /// takes the nearest voxel.
    pub fn following(&self, acquired: &Mask, texture: &VolumeTexture, most_blocks: usize) -> (Self, usize) {
        let (grid, lattice) = (&texture.grid, texture.plan.mask_lattice);
        if lattice.size == grid.size() && grid.is_regular() {
            return (Self { acquired: acquired.clone(), on_lattice: acquired.clone() }, 0);
        }
        let stride = (lattice.spacing_mm() / grid.lattice().spacing_mm()).truncate();
        let last = grid.lattice().extent() - 1.0;
        let start_of = |layer| grid.voxel_from_patient(Sheet::layer(&lattice, layer).origin) + 0.5;
        let starts: Vec<DVec3> = (0..lattice.size[2]).map(start_of).collect();
        let nearest = |axis: usize, layer: usize, texel: usize| {
            (starts[layer][axis] + texel as f64 * stride[axis]).min(last[axis]) as usize
        };
        let (mut followed, mut on_lattice) = (self.acquired.clone(), self.on_lattice.clone());
        let mut changed = acquired.changed_blocks(&self.acquired);
        for place @ [x, y, z] in changed.by_ref().take(most_blocks) {
            followed.put(place, acquired.block(place).clone());
            let layers_before =
                |block: usize| starts.partition_point(|start| (start.z.min(last.z) as usize) < block * SIDE);
            // Without tilt, all layers have their texels in the same places.
            let mut first = layers_before(z);
            for alike in
                starts[first..layers_before(z + 1)].chunk_by(|a, b| a.truncate().abs_diff_eq(b.truncate(), 1e-6))
            {
                let texel_at =
                    |x: usize, y: usize| (DVec2::new(x as f64, y as f64) * SIDE as f64 - alike[0].truncate()) / stride;
                let [low, high] = [texel_at(x, y), texel_at(x + 1, y + 1) + 1.0].map(|texel| texel.as_usizevec2());
                let region = Region { start: [low.x, low.y, first], end: [high.x, high.y, first + alike.len()] };
                let [columns, rows] =
                    [0, 1].map(|axis| Vec::from_iter(region.along(axis).map(|texel| nearest(axis, first, texel))));
                let slices = Vec::from_iter(alike.iter().map(|start| start.z.min(last.z) as usize));
                on_lattice.edit(region, |[x, y, z], _| {
                    acquired.get([columns[x - low.x], rows[y - low.y], slices[z - first]])
                });
                first += alike.len();
            }
        }
        let left = changed.count();
        (Self { acquired: if left == 0 { acquired.clone() } else { followed }, on_lattice }, left)
    }
}
