//! A set of voxels, stored so that copies share all that they have in common.

mod bits;
mod block;
mod bytes;
mod region;

use std::array::from_fn;
use std::ops::Range;
use std::sync::Arc;

pub use bits::{Bits, WORD};
pub use block::{Block, Rows, SIDE};
pub use bytes::MaskError;
pub use region::{Region, Run, Voxel, center_of};

use crate::volume::Grid;

/// A set of a series' acquired voxels. Nothing outside its size is in it, or can be put in it.
#[derive(Clone, Default, Eq)]
pub struct Mask {
    size: [usize; 3],
    /// For every [`SIDE`] slices their blocks, columns fastest.
    layers: Vec<Arc<Vec<Block>>>,
    is_coarse: bool,
}

impl PartialEq for Mask {
    fn eq(&self, other: &Self) -> bool {
        (self.size, &self.layers) == (other.size, &other.layers)
    }
}

impl Mask {
    pub fn empty(size: [usize; 3]) -> Self {
        let [across, down, deep] = size.map(|count| count.div_ceil(SIDE));
        let layer = Arc::new(vec![Block::Empty; across * down]);
        Self { size, layers: vec![layer; deep], is_coarse: false }
    }

    pub fn from_fn(size: [usize; 3], mut inside: impl FnMut(Voxel) -> bool) -> Self {
        let mut mask = Self::empty(size);
        mask.edit(Region::whole(size), |voxel, _| inside(voxel));
        mask
    }

    /// Lets the ray caster hold it as the shares of [`Cells`](super::Cells), which keeps a smooth border in its place
    /// and loses parts thinner than a cell. That suits the table's mask. Any edit takes the permission back.
    pub fn into_coarse(self) -> Self {
        Self { is_coarse: true, ..self }
    }

    pub fn is_coarse(&self) -> bool {
        self.is_coarse
    }

    /// Columns, rows and slices.
    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    pub fn size_in_blocks(&self) -> [usize; 3] {
        self.size.map(|count| count.div_ceil(SIDE))
    }

    /// The block whose first voxel is `SIDE` times `place`.
    pub fn block(&self, [x, y, z]: [usize; 3]) -> &Block {
        let [across, down, deep] = self.size_in_blocks();
        if x < across && y < down && z < deep { &self.layers[z][y * across + x] } else { &Block::Empty }
    }

    /// The blocks that hold a voxel, with their places.
    pub fn blocks(&self) -> impl Iterator<Item = ([usize; 3], &Block)> {
        let all = self.layers.iter().flat_map(|layer| layer.iter());
        Region::whole(self.size_in_blocks()).voxels().zip(all).filter(|(_, block)| !block.is_empty())
    }

    /// The places of the blocks that differ from those of `earlier`.
    pub fn changed_blocks<'a>(&'a self, earlier: &'a Self) -> impl Iterator<Item = [usize; 3]> + 'a {
        let [across, down, deep] = self.size_in_blocks();
        (0..deep)
            .filter(move |&z| self.size != earlier.size || !Arc::ptr_eq(&self.layers[z], &earlier.layers[z]))
            .flat_map(move |z| Region { start: [0, 0, z], end: [across, down, z + 1] }.voxels())
            .filter(move |&place| self.block(place) != earlier.block(place))
    }

    /// The same voxels, in the memory of `earlier` where that has them too: for a mask that comes from a worker.
    pub fn sharing(self, earlier: &Self) -> Self {
        if self.size != earlier.size {
            return self;
        }
        let mut shared = earlier.clone();
        self.changed_blocks(earlier).for_each(|place| shared.put(place, self.block(place).clone()));
        shared
    }

    pub fn put(&mut self, place @ [x, y, z]: [usize; 3], block: Block) {
        if *self.block(place) != block {
            let across = self.size_in_blocks()[0];
            Arc::make_mut(&mut self.layers[z])[y * across + x] = block;
            self.is_coarse = false;
        }
    }

    /// Replaces a block, less the voxels that lie beyond the volume's end.
    pub fn put_rows(&mut self, place: [usize; 3], mut rows: Rows) {
        let [columns, row_count, slices] = from_fn(|axis| self.size[axis].saturating_sub(place[axis] * SIDE).min(SIDE));
        if [columns, row_count, slices] != [SIDE; 3] {
            for (index, row) in rows.iter_mut().enumerate() {
                *row &= if index % SIDE < row_count && index / SIDE < slices { low_bits(columns) } else { 0 };
            }
        }
        self.put(place, Block::new(&rows));
    }

    pub fn get(&self, voxel: Voxel) -> bool {
        self.word(voxel[0] / SIDE, voxel[1], voxel[2]) >> (voxel[0] % SIDE) & 1 == 1
    }

    /// The voxels of a row from column `SIDE * word` on, the first in the lowest bit.
    pub fn word(&self, word: usize, row: usize, slice: usize) -> u16 {
        self.block([word, row / SIDE, slice / SIDE]).rows()[slice % SIDE * SIDE + row % SIDE]
    }

    /// For many voxels, [`edit`](Self::edit) and [`Bits`](super::Bits) are far quicker.
    pub fn set(&mut self, voxel: Voxel, inside: bool) {
        self.edit(Region { start: voxel, end: voxel.map(|index| index.saturating_add(1)) }, |_, _| inside);
    }

    /// Replaces a slice. `inside` is asked with the index of each pixel, columns fastest, in any order.
    pub fn set_slice(&mut self, slice: usize, mut inside: impl FnMut(usize) -> bool) {
        let [columns, rows, _] = self.size;
        let region = Region { start: [0, 0, slice], end: [columns, rows, slice.saturating_add(1)] };
        self.edit(region, |[column, row, _], _| inside(row * columns + column));
    }

    /// Asks `inside` about each voxel of `region`, given whether it is inside now. Unchanged blocks stay shared.
    pub fn edit(&mut self, region: Region, mut inside: impl FnMut(Voxel, bool) -> bool) {
        let Region { start, end } = region.padded([0; 3], self.size);
        let places = Region { start: start.map(|index| index / SIDE), end: end.map(|index| index.div_ceil(SIDE)) };
        for place in places.voxels() {
            let part = Region {
                start: from_fn(|axis| start[axis].max(place[axis] * SIDE)),
                end: from_fn(|axis| end[axis].min((place[axis] + 1) * SIDE)),
            };
            let mut rows = *self.block(place).rows();
            for (row, slice) in part.rows() {
                let word = &mut rows[slice % SIDE * SIDE + row % SIDE];
                for column in part.along(0) {
                    let was = *word >> (column % SIDE) & 1 == 1;
                    *word ^= u16::from(inside([column, row, slice], was) != was) << (column % SIDE);
                }
            }
            self.put(place, Block::new(&rows));
        }
    }

    /// Asks about each voxel inside whether it stays.
    pub fn retain(&mut self, mut stays: impl FnMut(Voxel) -> bool) {
        for (place @ [x, y, z], block) in self.clone().blocks() {
            let mut rows = *block.rows();
            for (index, word) in rows.iter_mut().enumerate() {
                let mut rest = *word;
                while rest != 0 {
                    let bit = rest.trailing_zeros() as usize;
                    *word ^=
                        u16::from(!stays([x * SIDE + bit, y * SIDE + index % SIDE, z * SIDE + index / SIDE])) << bit;
                    rest &= rest - 1;
                }
            }
            self.put(place, Block::new(&rows));
        }
    }

    /// The stretches of columns that are inside on one row, from left to right.
    pub fn runs(&self, row: usize, slice: usize) -> impl Iterator<Item = Range<usize>> {
        let words = self.size_in_blocks()[0];
        let next = move |from: usize, flip: u16| {
            (from / SIDE..words).find_map(|word| {
                let bits = (self.word(word, row, slice) ^ flip) & !low_bits(from.saturating_sub(word * SIDE));
                (bits != 0).then(|| word * SIDE + bits.trailing_zeros() as usize)
            })
        };
        let mut end = 0;
        std::iter::from_fn(move || {
            let start = next(end, 0)?;
            end = next(start, u16::MAX).unwrap_or(words * SIDE);
            Some(start..end)
        })
    }

    /// Every run, in the order of storage.
    pub fn all_runs(&self) -> impl Iterator<Item = Run> {
        let rows = self.bounds().into_iter().flat_map(Region::rows);
        rows.flat_map(|(row, slice)| self.runs(row, slice).map(move |columns| Run { columns, row, slice }))
    }

    /// Writes `label` to the pixels of one slice, columns fastest, that are inside. The others stay.
    pub fn paint_slice<T: Copy>(&self, slice: usize, pixels: &mut [T], label: T) {
        for (row, pixels) in pixels.chunks_exact_mut(self.size[0].max(1)).enumerate() {
            self.runs(row, slice).for_each(|run| pixels[run].fill(label));
        }
    }

    /// Those that are inside, in the order of storage.
    pub fn voxels(&self) -> impl Iterator<Item = Voxel> {
        self.all_runs().flat_map(Run::voxels)
    }

    pub fn is_empty(&self) -> bool {
        self.blocks().next().is_none()
    }

    pub fn count(&self) -> u64 {
        self.slice_counts().iter().sum()
    }

    /// How many voxels are inside on each slice.
    pub fn slice_counts(&self) -> Vec<u64> {
        let mut counts = vec![0; self.size[2]];
        for ([.., z], block) in self.blocks() {
            for (count, rows) in counts[z * SIDE..].iter_mut().zip(block.rows().chunks_exact(SIDE)) {
                *count += u64::from(rows.iter().map(|row| row.count_ones()).sum::<u32>());
            }
        }
        counts
    }

    pub fn volume_ml(&self, grid: &Grid) -> f64 {
        self.slice_counts().iter().enumerate().map(|(slice, &count)| count as f64 * voxel_volume_ml(grid, slice)).sum()
    }

    /// The smallest box that holds it; `None` if it is empty.
    pub fn bounds(&self) -> Option<Region> {
        let of_block = |(place, block): ([usize; 3], &Block)| {
            let mut used = [0u16; 3];
            for (index, &row) in block.rows().iter().enumerate() {
                let any = u16::from(row != 0);
                used = [used[0] | row, used[1] | any << (index % SIDE), used[2] | any << (index / SIDE)];
            }
            Region {
                start: from_fn(|axis| place[axis] * SIDE + used[axis].trailing_zeros() as usize),
                end: from_fn(|axis| (place[axis] + 1) * SIDE - used[axis].leading_zeros() as usize),
            }
        };
        self.blocks().map(of_block).reduce(Region::union)
    }

    pub fn union(&self, other: &Self) -> Self {
        self.combined(other, |own, other| own | other)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.combined(other, |own, other| own & other)
    }

    pub fn difference(&self, other: &Self) -> Self {
        self.combined(other, |own, other| own & !other)
    }

    pub fn inverted(&self) -> Self {
        self.combined(self, |own, _| !own)
    }

    fn combined(&self, other: &Self, combine: impl Fn(u16, u16) -> u16) -> Self {
        let mut result = self.clone();
        for place in Region::whole(self.size_in_blocks()).voxels() {
            let [own, other] = [self, other].map(|mask| mask.block(place));
            if !(own.is_empty() && other.is_empty() && combine(0, 0) == 0) {
                let [own, other] = [own.rows(), other.rows()];
                result.put_rows(place, from_fn(|row| combine(own[row], other[row])));
            }
        }
        result
    }
}

impl std::fmt::Debug for Mask {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} of {:?} voxels, within {:?}", self.count(), self.size, self.bounds())
    }
}

fn low_bits(count: usize) -> u16 {
    ((1u32 << count) - 1) as u16
}

/// A voxel reaches half way to the slices before and after it.
pub fn voxel_volume_ml(grid: &Grid, slice: usize) -> f64 {
    let through = grid.origin_at(slice as f64 + 0.5) - grid.origin_at(slice as f64 - 0.5);
    grid.column_step().cross(grid.row_step()).dot(through).abs() / 1000.0
}
