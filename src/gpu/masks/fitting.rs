//! A mask on the lattice of its texture, which differs from the acquired grid if that is uneven or too large.

use glam::{DVec2, DVec3};

use crate::gpu::VolumeTexture;
use crate::segment::{Mask, Region, SIDE};
use crate::volume::Sheet;

pub struct Fitted {
    acquired: Mask,
    pub on_lattice: Mask,
}

impl Fitted {
    pub fn empty(texture: &VolumeTexture) -> Self {
        Self { acquired: Mask::empty(texture.grid.size()), on_lattice: Mask::empty(texture.plan.mask_lattice.size) }
    }

    /// After an edit, of which up to so many changed blocks are resampled; with the number of those that are left.
    /// Each texel takes the nearest voxel.
    pub fn following(&self, acquired: &Mask, texture: &VolumeTexture, most_blocks: usize) -> (Self, usize) {
        let (grid, lattice) = (&texture.grid, texture.plan.mask_lattice);
        if lattice.size == grid.size() && grid.is_regular() {
            return (Self { acquired: acquired.clone(), on_lattice: acquired.clone() }, 0);
        }
        let stride = (lattice.spacing_mm() / grid.lattice().spacing_mm()).truncate();
        let last = grid.lattice().extent() - 1.0;
        let start_of = |layer| grid.voxel_from_patient(Sheet::layer(&lattice, layer).origin) + 0.5;
        let starts: Vec<DVec3> = (0..lattice.size[2]).map(start_of).collect();
        let voxel_of = |[x, y, layer]: [usize; 3]| {
            let voxel = starts[layer] + (DVec2::new(x as f64, y as f64) * stride).extend(0.0);
            voxel.min(last).to_array().map(|index| index as usize)
        };
        let (mut followed, mut on_lattice) = (self.acquired.clone(), self.on_lattice.clone());
        let mut changed = acquired.changed_blocks(&self.acquired);
        for place @ [x, y, z] in changed.by_ref().take(most_blocks) {
            followed.put(place, acquired.block(place).clone());
            let layers_before =
                |block: usize| starts.partition_point(|start| (start.z.min(last.z) as usize) < block * SIDE);
            for (layer, start) in starts.iter().enumerate().take(layers_before(z + 1)).skip(layers_before(z)) {
                let texel_at =
                    |x: usize, y: usize| (DVec2::new(x as f64, y as f64) * SIDE as f64 - start.truncate()) / stride;
                let [low, high] = [texel_at(x, y), texel_at(x + 1, y + 1) + 1.0].map(|texel| texel.as_usizevec2());
                let region = Region { start: [low.x, low.y, layer], end: [high.x, high.y, layer + 1] };
                on_lattice.edit(region, |texel, _| acquired.get(voxel_of(texel)));
            }
        }
        let left = changed.count();
        (Self { acquired: if left == 0 { acquired.clone() } else { followed }, on_lattice }, left)
    }
}
