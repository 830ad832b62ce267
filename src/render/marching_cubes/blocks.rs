//! Which blocks the shaders must visit: those that may hold both a point that is inside and one that is not.

use std::ops::Range;

use tomolens_analysis::surface::extract::Frame;
use tomolens_core::mask;
use tomolens_core::mask::{Block, Mask, Region};
use tomolens_core::volume::{BLOCK_SIDE, BlockRanges};

/// The crossed blocks of layer `z`, with x changing fastest.
pub fn crossed(ranges: &BlockRanges, z: usize, frame: &Frame, left_out: Option<&Mask>) -> Vec<[usize; 3]> {
    let [width, height, _] = ranges.size();
    let mut blocks = Vec::new();
    for (y, ranges) in ranges.ranges()[z * width * height..].chunks(width).take(height).enumerate() {
        let [in_any_row, in_every_row] = columns_in_region(frame, y, z);
        for (x, range) in ranges.iter().enumerate() {
            let [least, greatest] = if frame.sign > 0.0 { [range.min, range.max] } else { [-range.max, -range.min] };
            let Range { start, end } = points(x);
            let is_masked = || left_out.is_some_and(|mask| blocks_under(mask, [x, y, z]).any(|it| !it.is_empty()));
            let is_covered = || left_out.is_some_and(|mask| blocks_under(mask, [x, y, z]).all(|it| *it == Block::Full));
            let has_inside = start < in_any_row.end
                && in_any_row.start < end
                && (greatest > frame.level || (frame.sign < 0.0 && is_masked()));
            let has_outside = || {
                least <= frame.level
                    || start < in_every_row.start
                    || in_every_row.end < end
                    || (frame.sign > 0.0 && is_masked())
            };
            if has_inside && has_outside() && !(frame.sign > 0.0 && is_covered()) {
                blocks.push([x, y, z]);
            }
        }
    }
    blocks
}

/// A block's points along one axis. Points are voxels shifted by one.
fn points(block: usize) -> Range<usize> {
    block * BLOCK_SIDE..(block + 1) * BLOCK_SIDE + 1
}

/// Over the rows of points in a row of blocks, the hull and the intersection of the points that lie in the volume and
/// in the crop box.
fn columns_in_region(frame: &Frame, y: usize, z: usize) -> [Range<usize>; 2] {
    let (mut first, mut end, mut every) = (usize::MAX, 0, 0..usize::MAX);
    for (y, z) in points(z).flat_map(|z| points(y).map(move |y| (y, z))) {
        let is_in_volume = (1..=frame.size.y as usize).contains(&y) && (1..=frame.size.z as usize).contains(&z);
        let voxels = if is_in_volume { frame.span(y - 1, z - 1) } else { 0..0 };
        every = every.start.max(voxels.start + 1)..every.end.min(voxels.end + 1);
        if !voxels.is_empty() {
            (first, end) = (first.min(voxels.start + 1), end.max(voxels.end + 1));
        }
    }
    [first..end, every]
}

fn blocks_under(mask: &Mask, block: [usize; 3]) -> impl Iterator<Item = &Block> {
    let start = block.map(|block| points(block).start.saturating_sub(1) / mask::SIDE);
    let end = block.map(|block| (points(block).end - 1).div_ceil(mask::SIDE));
    Region { start, end }.voxels().map(|place| mask.block(place))
}
