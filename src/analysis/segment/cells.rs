//! A grid of cells of about two millimetres, each of which pools several voxels. Work on it takes about the same time
//! however finely a body was scanned.

use std::ops::Range;

use tomolens_core::mask::{Bits, Block, Mask, Region, SIDE, WORD};
use tomolens_core::volume::Grid;

const LONGEST_SIDE_MM: f64 = 2.5;

#[derive(Debug, Clone, PartialEq)]
pub struct Cells {
    /// Columns and rows in a cell. Each is a power of two, so that no cell straddles two blocks of a mask.
    pub side: [usize; 2],
    /// The slices in each layer of cells.
    pub layers: Vec<Range<usize>>,
    /// Columns, rows and slices of voxels.
    voxel_size: [usize; 3],
}

impl Cells {
    pub fn of(grid: &Grid) -> Self {
        let side = [grid.column_step(), grid.row_step()]
            .map(|step| 1 << ((LONGEST_SIDE_MM / step.length()) as usize).clamp(1, SIDE).ilog2());
        let depth_mm = |slice: usize| grid.normal().dot(grid.origin_at(slice as f64 - 0.5));
        let mut layers = Vec::<Range<usize>>::new();
        for slice in 0..grid.size()[2] {
            match layers.last_mut() {
                Some(layer) if (depth_mm(slice + 1) - depth_mm(layer.start)).abs() <= LONGEST_SIDE_MM + 1e-3 => {
                    layer.end += 1
                }
                _ => layers.push(slice..slice + 1),
            }
        }
        Self { side, layers, voxel_size: grid.size() }
    }

    pub fn size(&self) -> [usize; 3] {
        [self.voxel_size[0].div_ceil(self.side[0]), self.voxel_size[1].div_ceil(self.side[1]), self.layers.len()]
    }

    /// Of the cells if `side` is theirs, and of whole slices, one for each layer, if it is one voxel.
    pub(super) fn grid(&self, voxels: &Grid, side: [usize; 2]) -> Option<Grid> {
        let size = [0, 1].map(|axis| self.voxel_size[axis].div_ceil(side[axis]));
        let middle = |layer: &Range<usize>| voxels.origin_at((layer.start + layer.end - 1) as f64 / 2.0);
        let steps = [voxels.column_step() * side[0] as f64, voxels.row_step() * side[1] as f64];
        Grid::new(size, steps[0], steps[1], self.layers.iter().map(middle).collect(), LONGEST_SIDE_MM).ok()
    }

    /// The cells that hold any of `voxels`, which has one slice for each layer.
    pub(super) fn touched_by(&self, voxels: &Bits) -> Mask {
        let spread = |word: u64| (0..self.side[0].ilog2()).fold(word, |word, level| word | word >> (1 << level));
        self.pooled(voxels, |row| row * self.side[1]..(row + 1) * self.side[1], spread)
    }

    /// The cells whose middle is one of `voxels`. Unlike [`touched_by`](Self::touched_by), it keeps a shape's
    /// thickness.
    pub(super) fn centred_in(&self, voxels: &Bits) -> Mask {
        let middle = |row: usize| (row * self.side[1] + (self.side[1] - 1) / 2).min(self.voxel_size[1] - 1);
        self.pooled(voxels, |row| middle(row)..middle(row) + 1, |word| word >> ((self.side[0] - 1) / 2))
    }

    /// `to_first` brings the bit that counts for a cell to its first column.
    fn pooled(&self, voxels: &Bits, rows_of: impl Fn(usize) -> Range<usize>, to_first: impl Fn(u64) -> u64) -> Mask {
        let (mut cells, side) = (Bits::empty(self.size()), self.side[0]);
        for (row, layer) in Region::whole(self.size()).rows() {
            let words = cells.row_mut(row, layer);
            for source in rows_of(row).take_while(|&source| source < self.voxel_size[1]) {
                for (index, &word) in voxels.row(source, layer).iter().enumerate().filter(|(_, word)| **word != 0) {
                    let packed = (0..side.ilog2()).fold(to_first(word), |word, _| even_bits(word));
                    words[index / side] |= packed << (index % side * (WORD / side));
                }
            }
        }
        Mask::from(&cells)
    }

    /// The voxels of some cells, with one slice for each layer.
    pub(super) fn voxels_of(&self, cells: &Mask) -> Mask {
        let ([columns, rows, _], [width, height]) = (self.voxel_size, self.side);
        let (cells, mut voxels) = (Bits::from(cells), Bits::empty([columns, rows, self.layers.len()]));
        for (row, layer) in Region::whole(voxels.size()).rows() {
            cells
                .runs(row / height, layer)
                .for_each(|run| voxels.fill(run.start * width..run.end * width, row, layer, true));
        }
        Mask::from(&voxels)
    }

    /// Gives each slice the voxels that `layered` has in that slice's layer.
    pub(super) fn on_every_slice(&self, layered: &Mask) -> Mask {
        let layer_of: Vec<_> =
            (0..).zip(&self.layers).flat_map(|(index, layer)| layer.clone().map(move |_| index)).collect();
        let mut mask = Mask::empty(self.voxel_size);
        for place @ [x, y, z] in Region::whole(mask.size_in_blocks()).voxels() {
            let mut rows = *Block::Empty.rows();
            for (rows, layer) in rows.chunks_exact_mut(SIDE).zip(&layer_of[z * SIDE..]) {
                rows.copy_from_slice(&layered.block([x, y, layer / SIDE]).rows()[layer % SIDE * SIDE..][..SIDE]);
            }
            mask.put(place, Block::new(&rows));
        }
        mask
    }

    /// For each cell of a layer, from 0 to 255, how much of it the mask holds in these slices.
    pub fn shares(&self, mask: &Mask, slices: &[usize]) -> Vec<u8> {
        let ([width, height], [columns, rows, _]) = (self.side, self.size());
        let mut shares = vec![0; columns * rows];
        for [x, y, _] in Region::whole([mask.size_in_blocks()[0], mask.size_in_blocks()[1], 1]).voxels() {
            let blocks = || slices.iter().map(|slice| (mask.block([x, y, slice / SIDE]), slice % SIDE));
            if blocks().all(|(block, _)| block.is_empty()) {
                continue;
            }
            let is_full = blocks().all(|(block, _)| *block == Block::Full);
            for row in y * SIDE / height..((y + 1) * SIDE / height).min(rows) {
                let cells = x * SIDE / width..((x + 1) * SIDE / width).min(columns);
                let shares = &mut shares[row * columns..][cells.clone()];
                if is_full {
                    shares.fill(u8::MAX);
                    continue;
                }
                let mut counts = [0; SIDE];
                for (block, slice) in blocks() {
                    for &word in &block.rows()[slice * SIDE + row * height % SIDE..][..height] {
                        let of_cell =
                            |cell: usize| (u32::from(word) >> (cell * width) & ((1 << width) - 1)).count_ones();
                        counts[..shares.len()].iter_mut().zip(0..).for_each(|(count, cell)| *count += of_cell(cell));
                    }
                }
                // The last cells may reach beyond the volume.
                let depth = (self.voxel_size[1] - row * height).min(height) * slices.len();
                for ((share, count), cell) in shares.iter_mut().zip(counts).zip(cells) {
                    *share = (count * 255 / ((self.voxel_size[0] - cell * width).min(width) * depth) as u32) as u8;
                }
            }
        }
        shares
    }
}

/// Packed into the lower half.
fn even_bits(word: u64) -> u64 {
    const KEPT: [u64; 5] =
        [0x3333_3333_3333_3333, 0x0f0f_0f0f_0f0f_0f0f, 0x00ff_00ff_00ff_00ff, 0x0000_ffff_0000_ffff, 0xffff_ffff];
    (0..).zip(KEPT).fold(word & 0x5555_5555_5555_5555, |word, (level, kept)| (word | word >> (1 << level)) & kept)
}
