//! Masks painted into a texture, each with its value. An edit uploads only the changed blocks and their rim.

use tomolens_core::mask::{Block, Mask, Region, SIDE};
use wgpu::{TextureFormat, TextureUsages};

use super::RIM;
use super::resampling::ResampledMask;
use super::texels::{paint, texels};
use crate::resources::Texture;
use crate::{Gpu, VolumeTexture};

/// Blocks in one upload. A short run is often all inside or all outside, and then needs no smoothing.
const LONGEST_RUN: usize = 4;

pub struct MaskTexture {
    pub texture: Texture,
    /// Later ones cover earlier ones, and the erased ones cover all.
    painted: Vec<(ResampledMask, u8)>,
    erased: Vec<(ResampledMask, u8)>,
    size: [usize; 3],
    /// The blocks that the texture does not show yet, in the order of their rows.
    outdated: Vec<[usize; 3]>,
}

impl MaskTexture {
    pub fn new(gpu: &Gpu, volume: &VolumeTexture, format: TextureFormat) -> Self {
        // The GPU itself zeroes only a texture that it may draw to.
        let usage = TextureUsages::COPY_DST | TextureUsages::RENDER_ATTACHMENT;
        let (size, (painted, erased, outdated)) = (volume.plan.mask_lattice.size, Default::default());
        Self {
            texture: gpu.allocated_in_frame(|| gpu.texture_3d(size, format, usage)),
            painted,
            erased,
            size,
            outdated,
        }
    }

    pub fn has_channels_of(&self, format: TextureFormat) -> bool {
        self.texture.texture.format().components() >= format.components()
    }

    /// The blocks of all painted masks. A position may occur more than once.
    pub fn blocks(&self) -> impl Iterator<Item = ([usize; 3], &Block)> {
        self.painted.iter().flat_map(|(resampled, _)| resampled.on_lattice.blocks())
    }

    /// Does up to `most_pieces` pieces of the work, and returns a measure of what is left, which falls with each call.
    pub fn update(
        &mut self,
        gpu: &Gpu,
        volume: &VolumeTexture,
        (painted, erased): (Vec<(&Mask, u8)>, &[Mask]),
        most_pieces: usize,
    ) -> usize {
        let most_blocks = most_pieces.saturating_mul(2);
        let (mut changed, unresampled) = follow(&mut self.painted, painted, volume, most_blocks);
        let erased = erased.iter().map(|mask| (mask, 0)).collect();
        let (erased, unresampled_erased) = follow(&mut self.erased, erased, volume, most_blocks);
        let is_painted = |place: &[usize; 3]| {
            self.painted.iter().any(|(resampled, _)| !resampled.on_lattice.block(*place).is_empty())
        };
        changed.extend(erased.into_iter().filter(is_painted));
        self.outdated.extend(changed);
        self.outdated.sort_unstable_by_key(|&[x, y, z]| [z, y, x]);
        self.outdated.dedup();
        match unresampled + unresampled_erased {
            0 => self.upload(gpu, most_pieces),
            unresampled => unresampled + self.size.iter().map(|count| count.div_ceil(SIDE)).product::<usize>(),
        }
    }

    /// Uploads up to `most_runs` runs of outdated blocks, and returns how many are left.
    fn upload(&mut self, gpu: &Gpu, most_runs: usize) -> usize {
        // On a driver that leaks with each upload, a whole layer of blocks goes in one.
        let (size, by_layers) = (self.size, gpu.policy.leaks_on_upload);
        let (longest_run, most_runs) =
            if by_layers { (usize::MAX, most_runs.div_ceil(64)) } else { (LONGEST_RUN, most_runs) };
        let rows =
            self.outdated.chunk_by(|&[x, y, z], &next| if by_layers { next[2] == z } else { next == [x + 1, y, z] });
        let mut runs = rows.flat_map(|row| row.chunks(longest_run));
        let voxels_of =
            |place: &[usize; 3]| Region { start: place.map(|it| it * SIDE), end: place.map(|it| (it + 1) * SIDE) };
        for region in runs.by_ref().take(most_runs).filter_map(|run| run.iter().map(voxels_of).reduce(Region::union)) {
            let region = region.padded([RIM; 3], size);
            let around = region.padded([RIM; 3], size);
            let mut values = vec![0; around.voxel_count() as usize];
            for (resampled, value) in self.painted.iter().chain(&self.erased) {
                paint(&resampled.on_lattice, around, &mut values, *value);
            }
            let texels = texels(values, around, region, self.texture.texture.format().components());
            let [start, counts] = [region.start, region.size()].map(|counts| counts.map(|count| count as u32));
            self.texture.write_box(gpu, start, counts, &texels);
        }
        let left: Vec<_> = runs.collect();
        let count = left.len();
        self.outdated = left.concat();
        count
    }
}

/// Makes `known` equal to `wanted`, place by place, and gives the blocks in which that changes anything,
/// with the number of those that are yet to be resampled.
fn follow(
    known: &mut Vec<(ResampledMask, u8)>,
    wanted: Vec<(&Mask, u8)>,
    volume: &VolumeTexture,
    most_blocks: usize,
) -> (Vec<[usize; 3]>, usize) {
    let (none, earlier, mut changed) = (ResampledMask::empty(volume), std::mem::take(known), Vec::new());
    let mut unresampled = 0;
    for index in 0..earlier.len().max(wanted.len()) {
        let (old, new) = (earlier.get(index), wanted.get(index));
        let kept = old.filter(|(_, value)| new.is_some_and(|(_, new_value)| new_value == value));
        if let Some((dropped, _)) = old.filter(|_| kept.is_none()) {
            changed.extend(dropped.on_lattice.blocks().map(|(place, _)| place));
        }
        if let Some(&(mask, value)) = new {
            let before = kept.map_or(&none, |(resampled, _)| resampled);
            let (resampled, left) = before.following(mask, volume, most_blocks);
            unresampled += left;
            changed.extend(resampled.on_lattice.changed_blocks(&before.on_lattice));
            known.push((resampled, value));
        }
    }
    (changed, unresampled)
}
