//! The tools that turn a mask into another with no more than its grid, as values that can be sent to a worker.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use tomolens_core::mask::{Bits, Mask, Region, Voxel};
use tomolens_core::volume::Grid;

use super::{
    Lasso, Progress, Reach, closed, connected, drawn_normal, grown, interpolated, islands, opened, shrunk,
    without_holes,
};
use crate::surface::extract::{ExtractError, Field, Filtered};

/// More would bury the list of segments.
pub const MOST_SPLIT_ISLANDS: usize = 20;

/// Lengths are in millimetres.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Operation {
    Connected(Voxel),
    Grow(f64),
    Shrink(f64),
    Open(f64),
    Close(f64),
    /// With the Gaussian's standard deviation.
    Smooth(f64),
    FillHoles(Reach),
    KeepLargest,
    /// Below this many millilitres.
    RemoveSmall(f64),
    /// Gives a mask for each of the largest islands, and one for the rest.
    Split,
    /// With the normals of the planes that it may have been drawn on, besides the grid's own.
    Interpolate(Vec<DVec3>),
    Within(Lasso),
    Outside(Lasso),
}

/// Each message is a clause for the user.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum OperationError {
    #[error("the segment belongs to another series")]
    OtherSeries,
    #[error("draw it on two or more slices, with empty ones between them")]
    NothingToInterpolate,
    #[error(transparent)]
    Blur(ExtractError),
}

impl Operation {
    /// Gives at least one mask.
    pub fn apply_to(&self, mask: &Mask, grid: &Grid, progress: Progress) -> Result<Vec<Mask>, OperationError> {
        let size = mask.size();
        if size != grid.size() {
            return Err(OperationError::OtherSeries);
        }
        let all_islands = || islands(mask, grid, Reach::Volume);
        Ok(vec![match *self {
            Self::Connected(seed) => connected(mask, seed),
            Self::Grow(radius_mm) => grown(mask, grid, radius_mm, progress),
            Self::Shrink(radius_mm) => shrunk(mask, grid, radius_mm, progress),
            Self::Open(radius_mm) => opened(mask, grid, radius_mm, progress),
            Self::Close(radius_mm) => closed(mask, grid, radius_mm, progress),
            Self::Smooth(sigma_mm) => smoothed(mask, grid, sigma_mm, progress)?,
            Self::FillHoles(reach) => without_holes(mask, reach),
            Self::KeepLargest => Mask::of_islands(size, all_islands().first()),
            Self::RemoveSmall(least_ml) => {
                Mask::of_islands(size, all_islands().iter().filter(|island| island.volume_ml >= least_ml))
            }
            Self::Split if !mask.is_empty() => {
                let islands = all_islands();
                let (large, rest) = islands.split_at(islands.len().min(MOST_SPLIT_ISLANDS - 1));
                let groups = large.chunks(1).chain([rest]).filter(|group| !group.is_empty());
                return Ok(groups.map(|group| Mask::of_islands(size, group)).collect());
            }
            Self::Split => mask.clone(),
            Self::Interpolate(ref normals) => interpolated(mask, grid, drawn_normal(mask, grid, normals), progress)
                .ok_or(OperationError::NothingToInterpolate)?,
            Self::Within(ref lasso) => lasso.part_of(mask, grid, progress),
            Self::Outside(ref lasso) => mask.difference(&lasso.part_of(mask, grid, progress)),
        }])
    }

    #[doc(hidden)]
    pub fn apply(&self, mask: &Mask, grid: &Grid, progress: Progress) -> Result<Vec<Mask>, String> {
        self.apply_to(mask, grid, progress).map_err(|error| error.to_string())
    }
}

/// Where the mask, blurred, is more than half.
fn smoothed(mask: &Mask, grid: &Grid, sigma_mm: f64, progress: Progress) -> Result<Mask, OperationError> {
    let near = mask.bounds().map(|bounds| bounds.padded_mm(grid, 2.0 * sigma_mm));
    let Some((region, grid)) = near.and_then(|region| Some((region, region.grid(grid)?))) else {
        return Ok(mask.clone());
    };
    let mut blurred = Filtered::gaussian(MaskField { mask, region, grid }, sigma_mm).map_err(OperationError::Blur)?;
    let ([columns, rows, slices], mut bits) = (region.size(), Bits::empty(mask.size()));
    let mut values = vec![0.0; columns * rows];
    for (index, slice) in region.along(2).enumerate() {
        blurred.write_slice(index, &mut values);
        for (row, values) in region.along(1).zip(values.chunks(columns)) {
            let mut column = region.start[0];
            for run in values.chunk_by(|a, b| (*a > 0.5) == (*b > 0.5)) {
                bits.fill(column..column + run.len(), row, slice, run[0] > 0.5);
                column += run.len();
            }
        }
        progress(index as f32 / slices as f32);
    }
    Ok(Mask::from(&bits))
}

/// A box that holds all of a mask: 1 inside the mask and 0 outside.
pub(super) struct MaskField<'a> {
    pub mask: &'a Mask,
    pub region: Region,
    pub grid: Grid,
}

impl Field for MaskField<'_> {
    fn grid(&self) -> &Grid {
        &self.grid
    }

    fn write_slice(&mut self, slice: usize, values: &mut [f32]) {
        let [first, _, first_slice] = self.region.start;
        values.fill(0.0);
        for (row, values) in self.region.along(1).zip(values.chunks_mut(self.region.size()[0])) {
            self.mask
                .runs(row, first_slice + slice)
                .for_each(|run| values[run.start - first..run.end - first].fill(1.0));
        }
    }
}
