//! A small copy of a volume, from which a surface follows the level while it is dragged.

use tomolens_core::mask::Mask;
use tomolens_core::volume::{
    BLOCK_SIDE, BlockRanges, BlockSurvey, Calibration, Grid, Info, Phase, Pixels, Slice, Volume,
};

use super::taps::Axis;
use super::{ExtractError, Field, Filtered, Occupancy, Settings, Without, extract};
use crate::surface::mesh::Mesh;

pub struct Coarse {
    volume: Volume,
    pub blocks: BlockRanges,
    /// On the coarse voxels.
    pub left_out: Option<Mask>,
}

impl Coarse {
    /// Few enough for a software adapter to follow a drag.
    pub const VOXELS: usize = 1 << 20;

    /// With about [`Self::VOXELS`] at most. `pause` is awaited after each slice.
    pub async fn of(phase: Phase<'_>, left_out: Option<&Mask>, pause: impl AsyncFn()) -> Result<Self, ExtractError> {
        let mut field = Filtered::resized(phase, coarse_size(phase.volume.grid(), Self::VOXELS))?;
        let size @ [columns, rows, slice_count] = field.grid().size();
        let (mut blocks, mut slices) = (BlockSurvey::new(size, BLOCK_SIDE), Vec::new());
        for slice in 0..slice_count {
            let mut values = vec![0.0; columns * rows];
            field.write_slice(slice, &mut values);
            blocks.add_slice(&values);
            slices.push(Slice::new(Pixels::F32(values), Calibration::default()));
            pause().await;
        }
        let volume = Volume::new(Info::default(), field.grid().clone(), vec![slices]);
        let left_out = match left_out {
            Some(mask) => Some(coarse_mask(Occupancy::new(mask, phase.volume.grid()), size, pause).await?),
            None => None,
        };
        Ok(Self { volume: volume.expect("the slices were made to fit the grid"), blocks: blocks.finish(), left_out })
    }

    /// For where there are no compute shaders.
    pub fn extract_serially(&self, settings: &Settings) -> Result<Mesh, ExtractError> {
        let none = Mask::empty(self.volume.grid().size());
        extract(Without::new(self.phase(), self.left_out.as_ref().unwrap_or(&none), settings), settings, &mut |_| ())
    }

    pub fn phase(&self) -> Phase<'_> {
        self.volume.nearest_phase(0)
    }
}

/// The coarse voxels that owe more than a little to the mask, whose values have spread just as far.
async fn coarse_mask(fine: Occupancy<'_>, size: [usize; 3], pause: impl AsyncFn()) -> Result<Mask, ExtractError> {
    let mut field = Filtered::resized(fine, size)?;
    let (mut mask, mut shares) = (Mask::empty(size), vec![0.0; size[0] * size[1]]);
    for slice in 0..size[2] {
        field.write_slice(slice, &mut shares);
        mask.set_slice(slice, |pixel| shares[pixel] > 0.1);
        pause().await;
    }
    Ok(mask)
}

/// Cells as near to cubes as can be, with no axis finer than it was.
fn coarse_size(grid: &Grid, most_voxels: usize) -> [usize; 3] {
    let (size, lengths_mm) = (grid.size(), Axis::of(grid).map(|axis| axis.length_mm()));
    let longest_mm = lengths_mm.into_iter().fold(0.0, f64::max);
    let divided = |count: usize| {
        [0, 1, 2].map(|axis| ((lengths_mm[axis] / longest_mm * count as f64).ceil() as usize).clamp(1, size[axis]))
    };
    let fits = |size: &[usize; 3]| size.iter().map(|&count| count as u64).product::<u64>() <= most_voxels as u64;
    (1..=1024).rev().map(divided).find(fits).unwrap_or([1; 3])
}
