//! The least and greatest value in each block of cells, by which ray casting and extraction skip empty space.

use std::ops::Range;

use glam::{Vec4, Vec4Swizzles};

use super::{Phase, ValueRange};

/// Cells along the side of a block that marching cubes works on.
pub const BLOCK_SIDE: usize = 8;

/// Those of a block of four cells.
const ROWS_AT_ONCE: usize = 5;

const NOTHING: ValueRange = ValueRange { min: f32::MAX, max: f32::MIN };

/// With a side of 8, block `b` spans the voxels `8b - 1 ..= 8b + 7`: neighbours share a plane, so that each cell lies
/// in one block with all its corners, and the cells that close the volume's border have a block too.
#[derive(Debug, Clone, PartialEq)]
pub struct BlockRanges {
    voxel_size: [usize; 3],
    side: usize,
    size: [usize; 3],
    ranges: Vec<ValueRange>,
}

/// Takes a volume's slices in their order.
pub struct BlockSurvey {
    blocks: BlockRanges,
    /// For each row of blocks in the unfinished layer, the least and the greatest value in each column of voxels.
    /// A row has one more at its start, so that block `x` has those from `x * side` on.
    mins: Vec<f32>,
    maxes: Vec<f32>,
    slice_count: usize,
}

impl BlockSurvey {
    /// `side` is a multiple of four.
    pub fn new(voxel_size: [usize; 3], side: usize) -> Self {
        let size = voxel_size.map(|count| count / side + 1);
        let count = (side * size[0] + 1) * size[1];
        Self {
            blocks: BlockRanges { voxel_size, side, size, ranges: Vec::with_capacity(size.iter().product()) },
            mins: vec![NOTHING.min; count],
            maxes: vec![NOTHING.max; count],
            slice_count: 0,
        }
    }

    pub fn add_slice(&mut self, values: &[f32]) {
        self.merge(values);
        self.slice_count += 1;
        if self.slice_count.is_multiple_of(self.blocks.side) {
            self.end_layer();
            self.merge(values);
        }
    }

    pub fn finish(mut self) -> BlockRanges {
        self.end_layer();
        self.blocks
    }

    fn merge(&mut self, values: &[f32]) {
        let BlockRanges { voxel_size: [columns, rows, _], side, size, .. } = self.blocks;
        let length = side * size[0] + 1;
        for (y, (mins, maxes)) in self.mins.chunks_mut(length).zip(self.maxes.chunks_mut(length)).enumerate() {
            let Range { start, end } = voxels_of_block(y, side, rows);
            for first in (start..end).step_by(ROWS_AT_ONCE) {
                let rows = std::array::from_fn(|next| &values[(first + next).min(end - 1) * columns..][..columns]);
                merge(&mut mins[1..=columns], &mut maxes[1..=columns], rows);
            }
        }
    }

    fn end_layer(&mut self) {
        let BlockRanges { side, size, ref mut ranges, .. } = self.blocks;
        let length = side * size[0] + 1;
        for (mins, maxes) in self.mins.chunks(length).zip(self.maxes.chunks(length)) {
            ranges.extend((0..size[0]).map(|x| ValueRange {
                min: of_block(&mins[x * side..][..=side], Vec4::min),
                max: of_block(&maxes[x * side..][..=side], Vec4::max),
            }));
        }
        self.mins.fill(NOTHING.min);
        self.maxes.fill(NOTHING.max);
    }
}

impl BlockRanges {
    /// Of the acquired voxels, for marching cubes. `pause` is awaited after every few million of them.
    pub async fn of(phase: Phase<'_>, pause: impl AsyncFn()) -> Self {
        let size @ [columns, rows, slices] = phase.volume.grid().size();
        let (mut survey, mut values) = (BlockSurvey::new(size, BLOCK_SIDE), vec![0.0; columns * rows]);
        for slice in 0..slices {
            phase.write_finite_values(slice, &mut values);
            survey.add_slice(&values);
            if (slice + 1) % (8usize << 20).div_ceil(values.len()) == 0 {
                pause().await;
            }
        }
        survey.finish()
    }

    pub fn voxel_size(&self) -> [usize; 3] {
        self.voxel_size
    }

    /// Cells along a block's side.
    pub fn side(&self) -> usize {
        self.side
    }

    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    /// x fastest.
    pub fn ranges(&self) -> &[ValueRange] {
        &self.ranges
    }

    /// With blocks of twice the side.
    pub fn coarser(&self) -> Self {
        let (side, [width, height, _]) = (2 * self.side, self.size);
        let size = self.voxel_size.map(|count| count / side + 1);
        let mut ranges = vec![NOTHING; size.iter().product()];
        for (row, fine) in self.ranges.chunks(width).enumerate() {
            let start = (row / height / 2 * size[1] + row % height / 2) * size[0];
            for (range, pair) in ranges[start..].iter_mut().zip(fine.chunks(2)) {
                *range = pair.iter().copied().fold(*range, ValueRange::union);
            }
        }
        Self { side, size, ranges, ..*self }
    }

    /// Ranges that also hold for a filter which reaches into the neighbouring blocks.
    pub fn dilated(&self) -> Self {
        let towards = |ranges, taps| spread(ranges, self.size, taps, ValueRange::union);
        Self { ranges: towards(towards(self.ranges.clone(), [1, 0]), [0, 1]), ..*self }
    }

    pub fn with_ranges(&self, map: impl Fn(ValueRange) -> ValueRange) -> Self {
        Self { ranges: self.ranges.iter().copied().map(map).collect(), ..*self }
    }

    /// The ranges after each slice's values have passed through a monotonic function of that slice.
    pub fn mapped(&self, map: impl Fn(usize, f32) -> f32) -> Self {
        let mut ranges = vec![NOTHING; self.ranges.len()];
        let layer = self.size[0] * self.size[1];
        for (z, (to, from)) in ranges.chunks_mut(layer).zip(self.ranges.chunks(layer)).enumerate() {
            for slice in voxels_of_block(z, self.side, self.voxel_size[2]) {
                for (to, from) in to.iter_mut().zip(from) {
                    let ends = [from.min, from.max].map(|end| map(slice, end));
                    *to = ends.into_iter().fold(*to, |all, end| all.union(ValueRange { min: end, max: end }));
                }
            }
        }
        Self { ranges, ..*self }
    }
}

/// Gives each block what `pick` makes of those that lie so many before and after it, along each axis in turn. The outer
/// blocks stand for those beyond.
pub fn spread<T: Copy>(mut from: Vec<T>, size: [usize; 3], taps: [usize; 2], pick: impl Fn(T, T) -> T) -> Vec<T> {
    let mut to = from.clone();
    for (stride, count) in [1, size[0], size[0] * size[1]].into_iter().zip(size) {
        let inner = taps[0].min(count)..count.saturating_sub(taps[1]).max(taps[0].min(count));
        let outer = (0..inner.start).chain(inner.end..count).map(|index| index..index + 1);
        let stretches: Vec<_> = outer.chain([inner]).filter(|stretch| !stretch.is_empty()).collect();
        for (to, from) in to.chunks_mut(stride * count).zip(from.chunks(stride * count)) {
            for stretch in &stretches {
                let before = &from[stretch.start.saturating_sub(taps[0]) * stride..];
                let after = &from[(stretch.start + taps[1]).min(count - 1) * stride..];
                let to = to[stretch.start * stride..stretch.end * stride].iter_mut();
                to.zip(before.iter().zip(after)).for_each(|(to, (&before, &after))| *to = pick(before, after));
            }
        }
        (from, to) = (to, from);
    }
    from
}

fn voxels_of_block(block: usize, side: usize, voxel_count: usize) -> Range<usize> {
    (block * side).saturating_sub(1)..((block + 1) * side).min(voxel_count)
}

/// Four at a time: the compiler leaves a plain loop scalar in wasm, where it takes longer than the upload.
fn merge(mins: &mut [f32], maxes: &mut [f32], rows: [&[f32]; ROWS_AT_ONCE]) {
    let ((mins, last_mins), (maxes, last_maxes)) = (mins.as_chunks_mut(), maxes.as_chunks_mut());
    let fours = rows.map(|row| &row.as_chunks().0[..mins.len()]);
    for (index, (min, max)) in mins.iter_mut().zip(maxes).enumerate() {
        let [mut low, mut high] = [Vec4::from_array(*min), Vec4::from_array(*max)];
        for row in fours {
            let four = Vec4::from_array(row[index]);
            (low, high) = (low.min(four), high.max(four));
        }
        (*min, *max) = (low.to_array(), high.to_array());
    }
    for (column, (min, max)) in (4 * mins.len()..).zip(last_mins.iter_mut().zip(last_maxes)) {
        (*min, *max) = rows.iter().fold((*min, *max), |(min, max), row| (min.min(row[column]), max.max(row[column])));
    }
}

/// Of one value more than a multiple of four.
fn of_block(values: &[f32], pick: impl Fn(Vec4, Vec4) -> Vec4) -> f32 {
    let fours = values[1..].as_chunks().0.iter().map(|&four| Vec4::from_array(four));
    let four = fours.fold(Vec4::splat(values[0]), &pick);
    let two = pick(four, four.zwxy());
    pick(two, two.yxwz()).x
}
