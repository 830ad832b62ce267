//! Growing and shrinking by a ball in patient space. The ball's rows are worked out for each pair of slices, so that
//! it is exact under tilt and uneven gaps.

use glam::DVec3;
use tomolens_core::mask::{Bits, Mask, Region};
use tomolens_core::volume::Grid;

use super::Progress;

/// A voxel exactly one radius away is within it, whatever the rounding of the positions.
const TOLERANCE_MM: f64 = 1e-4;

/// With every voxel whose centre is within `radius_mm` of that of one of its own.
pub fn grown(mask: &Mask, grid: &Grid, radius_mm: f64, progress: Progress) -> Mask {
    let Some(bounds) = mask.bounds() else { return mask.clone() };
    Mask::from(&spread(&Bits::from(mask), bounds, grid, radius_mm, progress))
}

/// Less every voxel within `radius_mm` of one outside it. It does not draw back from where the volume ends.
pub fn shrunk(mask: &Mask, grid: &Grid, radius_mm: f64, progress: Progress) -> Mask {
    let Some(bounds) = mask.bounds() else { return mask.clone() };
    let near = bounds.padded_mm(grid, radius_mm);
    mask.difference(&Mask::from(&spread(&Bits::from(&mask.inverted()), near, grid, radius_mm, progress)))
}

/// Less the parts into which the ball does not fit.
pub fn opened(mask: &Mask, grid: &Grid, radius_mm: f64, progress: Progress) -> Mask {
    let core = shrunk(mask, grid, radius_mm, &mut |share| progress(share / 2.0));
    grown(&core, grid, radius_mm, &mut |share| progress(0.5 + share / 2.0))
}

/// With the gaps into which the ball does not fit.
pub fn closed(mask: &Mask, grid: &Grid, radius_mm: f64, progress: Progress) -> Mask {
    let hull = grown(mask, grid, radius_mm, &mut |share| progress(share / 2.0));
    shrunk(&hull, grid, radius_mm, &mut |share| progress(0.5 + share / 2.0))
}

/// The balls around the voxels of `source` that lie in the rows of `region`.
fn spread(source: &Bits, region: Region, grid: &Grid, radius_mm: f64, progress: Progress) -> Bits {
    let [columns, rows, _] = source.size();
    let (mut result, mut widened) = (Bits::empty(source.size()), Bits::empty([columns, rows, 1]));
    for slice in region.along(2) {
        let runs: Vec<_> = region.along(1).flat_map(|row| source.runs(row, slice).map(move |run| (row, run))).collect();
        let Some(used) = runs.first().zip(runs.last()).map(|(first, last)| first.0..last.0 + 1) else { continue };
        let chords_in = |(target, origin): (usize, &DVec3)| {
            let chords = ball_rows(grid, origin - grid.origins()[slice], radius_mm + TOLERANCE_MM);
            chords.into_iter().map(move |(down, ends)| (ends, target, down))
        };
        let mut chords: Vec<_> = grid.origins().iter().enumerate().flat_map(chords_in).collect();
        chords.sort_unstable();
        // Many rows of a ball are equally long. For those the slice is widened once, and then laid on whole.
        for alike in chords.chunk_by(|a, b| a.0 == b.0) {
            let [left, right] = alike[0].0;
            widened.rows_mut(used.clone(), 0).fill(0);
            for (row, run) in &runs {
                widened.fill(
                    run.start.saturating_add_signed(left)..run.end.saturating_add_signed(right),
                    *row,
                    0,
                    true,
                );
            }
            for &(_, target, down) in alike {
                let [first, end] = [used.start, used.end].map(|row| row.saturating_add_signed(down).min(rows));
                if first < end {
                    let from = widened.rows(first.wrapping_add_signed(-down)..end.wrapping_add_signed(-down), 0);
                    result.rows_mut(first..end, target).iter_mut().zip(from).for_each(|(word, from)| *word |= from);
                }
            }
        }
        progress((slice + 1 - region.start[2]) as f32 / region.size()[2] as f32);
    }
    result
}

/// The ball around a voxel, in a slice whose origin is `offset` from that of its own: each row, with its first and
/// last column, counted from the voxel's.
fn ball_rows(grid: &Grid, offset: DVec3, radius_mm: f64) -> Vec<(isize, [isize; 2])> {
    if grid.normal().dot(offset).abs() > radius_mm {
        return Vec::new();
    }
    let (step, pixel_from_offset, most) = (grid.column_step(), grid.pixel_from_offset(), grid.size()[1] as f64);
    let (middle, reach) = (-(pixel_from_offset * offset).y, pixel_from_offset.row(1).length() * radius_mm);
    let chord = |row: isize| {
        let start = offset + grid.row_step() * row as f64;
        let nearest = -start.dot(step) / step.length_squared();
        let half = ((radius_mm.powi(2) - (start + step * nearest).length_squared()) / step.length_squared()).sqrt();
        let ends = [(nearest - half).ceil(), (nearest + half).floor()];
        (ends[0] <= ends[1]).then(|| (row, ends.map(|end| end as isize)))
    };
    ((middle - reach).max(-most) as isize..=(middle + reach).min(most) as isize).filter_map(chord).collect()
}
