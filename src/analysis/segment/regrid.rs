//! A mask on another grid of its series: one with more slices, or at another resolution.

use serde::{Deserialize, Serialize};
use tomolens_core::mask::{Bits, Mask, Region, center_of};
use tomolens_core::volume::Grid;

use super::grown;

/// A mask as it was before its series went to a coarser grid.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FineMask {
    pub grid: Grid,
    pub mask: Mask,
}

impl FineMask {
    /// Whether a mask would lose detail on its way from `fine` to `other`.
    pub fn is_needed(fine: &Grid, other: &Grid) -> bool {
        let pixel_mm2 = |grid: &Grid| grid.column_step().cross(grid.row_step()).length();
        let gap_mm = |grid: &Grid| grid.lattice().spacing_mm().z;
        pixel_mm2(other) > 1.01 * pixel_mm2(fine) || gap_mm(other) > 1.5 * gap_mm(fine)
    }

    /// `edited`, which was made from this mask on the grid `coarse`, on `new`. Only what was edited stays coarse.
    pub fn restored(&self, edited: &Mask, coarse: &Grid, new: &Grid) -> Mask {
        let own_on =
            |grid: &Grid| if *grid == self.grid { self.mask.clone() } else { regridded(&self.mask, &self.grid, grid) };
        let unedited = own_on(coarse);
        let changed = edited.difference(&unedited).union(&unedited.difference(edited));
        if changed.is_empty() {
            return own_on(new);
        }
        // The fine rim of an erased part lies in the neighbouring voxels, and must go with it.
        let near = grown(&changed, coarse, coarse.lattice().spacing_mm().length(), &mut |_| ());
        let [near, edited] = [&near, edited].map(|mask| regridded(mask, coarse, new));
        own_on(new).difference(&near).union(&edited.intersection(&near))
    }
}

/// Each voxel of `new` follows the nearest of `old`. The grids' rows must run the same way.
pub fn regridded(mask: &Mask, old: &Grid, new: &Grid) -> Mask {
    let mut bits = Bits::empty(new.size());
    let old_per_new = new.column_step().length() / old.column_step().length();
    let near = mask.bounds().map(|bounds| Region::around(new, &bounds.padded([1; 3], old.size()).corners(old), 0.0));
    // One more, as an outer slice of `old` reaches beyond its centres.
    for (row, slice) in near.into_iter().flat_map(|near| near.padded([1; 3], new.size()).rows()) {
        let first = old.voxel_from_patient(center_of(new, [0, row, slice]));
        if old.contains_voxel(first.with_x(0.0)) {
            // A centre that lies on the face between two voxels belongs to the later one.
            let [old_row, old_slice] = [first.y, first.z].map(|at| (at + 0.5 + 1e-6) as usize);
            for run in mask.runs(old_row, old_slice) {
                let [start, end] =
                    [run.start, run.end].map(|at| ((at as f64 - 0.5 - first.x) / old_per_new - 1e-6).ceil() as usize);
                bits.fill(start..end, row, slice, true);
            }
        }
    }
    Mask::from(&bits)
}
