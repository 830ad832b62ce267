//! A mask on another grid of its series: one with more slices, or at another resolution.

use tomolens_core::mask::{Bits, Mask, Region, center_of};
use tomolens_core::volume::Grid;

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
