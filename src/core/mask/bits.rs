//! A mask as plain rows of bits: the form in which tools work on all of it.

use std::ops::Range;

use super::{Block, Mask, Region, Run, SIDE, Voxel};

pub const WORD: usize = u64::BITS as usize;
const BLOCKS_IN_WORD: usize = WORD / SIDE;

/// Each row is whole words, with its first column in the lowest bit and the spare bits clear.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Bits {
    size: [usize; 3],
    row_words: usize,
    words: Vec<u64>,
}

impl Bits {
    pub fn empty(size @ [columns, rows, slices]: [usize; 3]) -> Self {
        let row_words = columns.div_ceil(WORD);
        Self { size, row_words, words: vec![0; row_words * rows * slices] }
    }

    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    pub fn row(&self, row: usize, slice: usize) -> &[u64] {
        &self.words[(slice * self.size[1] + row) * self.row_words..][..self.row_words]
    }

    pub fn row_mut(&mut self, row: usize, slice: usize) -> &mut [u64] {
        &mut self.words[(slice * self.size[1] + row) * self.row_words..][..self.row_words]
    }

    pub fn rows(&self, rows: Range<usize>, slice: usize) -> &[u64] {
        &self.words[(slice * self.size[1] + rows.start) * self.row_words..][..rows.len() * self.row_words]
    }

    pub fn rows_mut(&mut self, rows: Range<usize>, slice: usize) -> &mut [u64] {
        &mut self.words[(slice * self.size[1] + rows.start) * self.row_words..][..rows.len() * self.row_words]
    }

    /// With all that lies between two of its voxels along an axis.
    pub fn spanned(&self, axis: usize) -> Self {
        let mut spanned = self.clone();
        if axis == 0 {
            for (row, slice) in Region::whole(self.size).rows() {
                let span = self.runs(row, slice).reduce(|first, last| first.start..last.end);
                spanned.fill(span.unwrap_or_default(), row, slice, true);
            }
            return spanned;
        }
        let (stride, mut before) = (self.row_words * [1, self.size[1]][axis - 1], self.words.clone());
        let length = stride * self.size[axis];
        for (after, before) in spanned.words.chunks_mut(length).zip(before.chunks_mut(length)) {
            (stride..length).for_each(|index| after[index] |= after[index - stride]);
            (stride..length).rev().for_each(|index| before[index - stride] |= before[index]);
            after.iter_mut().zip(before).for_each(|(after, before)| *after &= *before);
        }
        spanned
    }

    pub fn get(&self, voxel @ [column, row, slice]: Voxel) -> bool {
        Region::whole(self.size).contains(voxel) && self.row(row, slice)[column / WORD] >> (column % WORD) & 1 == 1
    }

    /// Sets or clears a stretch of one row, as far as it lies in the volume.
    pub fn fill(&mut self, columns: Range<usize>, row: usize, slice: usize, inside: bool) {
        let Range { start, end } = columns.start..columns.end.min(self.size[0]);
        if start >= end || row >= self.size[1] || slice >= self.size[2] {
            return;
        }
        let words = self.row_mut(row, slice);
        for (index, word) in words.iter_mut().enumerate().take(end.div_ceil(WORD)).skip(start / WORD) {
            let first = index * WORD;
            let stretch = u64::MAX << start.saturating_sub(first) & u64::MAX >> (first + WORD).saturating_sub(end);
            *word = if inside { *word | stretch } else { *word & !stretch };
        }
    }

    pub fn add(&mut self, run: &Run) {
        self.fill(run.columns.clone(), run.row, run.slice, true);
    }

    /// The run that a voxel inside belongs to.
    pub fn run_at(&self, [column, row, slice]: Voxel) -> Run {
        let words = self.row(row, slice);
        let mut index = column / WORD;
        let mut gaps = !words[index] & !(u64::MAX << (column % WORD));
        while gaps == 0 && index > 0 {
            index -= 1;
            gaps = !words[index];
        }
        let start = (index + 1) * WORD - gaps.leading_zeros() as usize;
        Run { columns: start..next_bit(words, column, false).unwrap_or(words.len() * WORD), row, slice }
    }

    /// The first voxel inside among some columns of a row.
    pub fn first_in(&self, columns: &Range<usize>, row: usize, slice: usize) -> Option<Voxel> {
        let column = next_bit(&self.row(row, slice)[..columns.end.div_ceil(WORD)], columns.start, true)?;
        (column < columns.end).then_some([column, row, slice])
    }

    /// The stretches of columns that are inside on one row, from left to right.
    pub fn runs(&self, row: usize, slice: usize) -> impl Iterator<Item = Range<usize>> {
        let words = self.row(row, slice);
        let mut end = 0;
        std::iter::from_fn(move || {
            let start = next_bit(words, end, true)?;
            end = next_bit(words, start, false).unwrap_or(words.len() * WORD);
            Some(start..end)
        })
    }
}

/// The first column, from `from` on, whose bit is `wanted`.
fn next_bit(words: &[u64], from: usize, wanted: bool) -> Option<usize> {
    let flip = if wanted { 0 } else { u64::MAX };
    let mut index = from / WORD;
    let mut bits = (words.get(index)? ^ flip) & u64::MAX << (from % WORD);
    while bits == 0 {
        index += 1;
        bits = words.get(index)? ^ flip;
    }
    Some(index * WORD + bits.trailing_zeros() as usize)
}

/// The rows of the volume that pass through a block, each with its index in the block.
fn rows_of_block([_, y, z]: [usize; 3], size: [usize; 3]) -> impl Iterator<Item = (usize, usize, usize)> {
    let end = [0, size[1].min((y + 1) * SIDE), size[2].min((z + 1) * SIDE)];
    let rows = Region { start: [0, y * SIDE, z * SIDE], end }.rows();
    rows.map(|(row, slice)| (row, slice, slice % SIDE * SIDE + row % SIDE))
}

impl Mask {
    /// Each island is given by its runs.
    pub fn of_islands<'a, I: AsRef<[Run]> + 'a>(size: [usize; 3], islands: impl IntoIterator<Item = &'a I>) -> Self {
        let mut bits = Bits::empty(size);
        islands.into_iter().flat_map(AsRef::as_ref).for_each(|run| bits.add(run));
        Self::from(&bits)
    }

    /// One word of a row, as [`Bits`] would hold it.
    pub fn long_word(&self, index: usize, row: usize, slice: usize) -> u64 {
        let part = |part: usize| u64::from(self.word(index * BLOCKS_IN_WORD + part, row, slice)) << (part * SIDE);
        (0..BLOCKS_IN_WORD).map(part).sum()
    }
}

impl From<&Mask> for Bits {
    fn from(mask: &Mask) -> Self {
        let mut bits = Self::empty(mask.size());
        for (place @ [x, ..], block) in mask.blocks() {
            let rows = block.rows();
            rows_of_block(place, mask.size()).for_each(|(row, slice, index)| {
                bits.row_mut(row, slice)[x / BLOCKS_IN_WORD] |= u64::from(rows[index]) << (x % BLOCKS_IN_WORD * SIDE);
            });
        }
        bits
    }
}

impl From<&Bits> for Mask {
    fn from(bits: &Bits) -> Self {
        let mut mask = Self::empty(bits.size);
        let [across, down, deep] = mask.size_in_blocks();
        for place @ [word, y, z] in Region::whole([bits.row_words, down, deep]).voxels() {
            let mut words = [0; SIDE * SIDE];
            rows_of_block(place, bits.size).for_each(|(row, slice, index)| words[index] = bits.row(row, slice)[word]);
            let any = words.iter().fold(0, |any, word| any | word);
            for x in word * BLOCKS_IN_WORD..across.min((word + 1) * BLOCKS_IN_WORD) {
                let shift = x % BLOCKS_IN_WORD * SIDE;
                if (any >> shift) as u16 != 0 {
                    mask.put([x, y, z], Block::new(&words.map(|word| (word >> shift) as u16)));
                }
            }
        }
        mask
    }
}
