//! What connects through faces: region growing, islands and holes. All of it is one flood fill over runs.

use std::ops::Range;

use tomolens_core::mask::{Bits, Mask, Region, Run, Voxel, WORD, voxel_volume_ml};
use tomolens_core::volume::Grid;

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Reach {
    Volume,
    /// Each acquired slice by itself.
    Slice,
}

/// Takes all that connects to `seed` out of `open`, and hands it over run by run.
fn drain(open: &mut Bits, seed: Voxel, reach: Reach, found: impl FnMut(Run)) {
    flood(open, seed, reach, |_, _, _, _| (), found);
}

/// Before it looks at some columns of a row, it lets `reveal` put the runs that reach into them into `open`.
fn flood(
    open: &mut Bits,
    seed: Voxel,
    reach: Reach,
    mut reveal: impl FnMut(&mut Bits, &Range<usize>, usize, usize),
    mut found: impl FnMut(Run),
) {
    reveal(open, &(seed[0]..seed[0].saturating_add(1)), seed[1], seed[2]);
    let [_, rows, slices] = open.size();
    let take = |open: &mut Bits, voxel: Voxel| {
        let run = open.run_at(voxel);
        open.fill(run.columns.clone(), run.row, run.slice, false);
        run
    };
    let mut pending = Vec::from_iter(open.get(seed).then(|| take(open, seed)));
    while let Some(run @ Run { row, slice, .. }) = pending.pop() {
        // The last to be found are the next to be visited, and rows of one slice lie close in memory.
        let beside = [(row, slice.wrapping_sub(1)), (row, slice + 1), (row.wrapping_sub(1), slice), (row + 1, slice)];
        for &(row, slice) in &beside[if reach == Reach::Slice { 2 } else { 0 }..] {
            if row < rows && slice < slices {
                reveal(open, &run.columns, row, slice);
                while let Some(voxel) = open.first_in(&run.columns, row, slice) {
                    pending.push(take(open, voxel));
                }
            }
        }
        found(run);
    }
}

/// The part of `mask` that connects to `seed`. It is empty if the seed is not in the mask.
pub fn connected(mask: &Mask, seed: Voxel) -> Mask {
    let mut rest = Bits::from(mask);
    drain(&mut rest, seed, Reach::Volume, drop);
    mask.difference(&Mask::from(&rest))
}

/// What connects to `seed`, a voxel of the volume, among those that `allowed` gives by word, row and slice. It asks
/// only about the words that the region touches, which for a skeleton are a small part of the scan.
pub(super) fn grown_region(size: [usize; 3], seed: Voxel, allowed: impl Fn(usize, usize, usize) -> u64) -> Mask {
    let (row_words, mut region) = (size[0].div_ceil(WORD), Bits::empty(size));
    let mut known = vec![false; row_words * size[1] * size[2]];
    let reveal = |open: &mut Bits, columns: &Range<usize>, row: usize, slice: usize| {
        let (words, known) = (open.row_mut(row, slice), &mut known[(slice * size[1] + row) * row_words..][..row_words]);
        let mut load = |index: usize| {
            let is_new = known.get_mut(index).is_some_and(|known| !std::mem::replace(known, true));
            is_new.then(|| {
                words[index] = allowed(index, row, slice);
                words[index]
            })
        };
        for index in columns.start / WORD..columns.end.div_ceil(WORD) {
            let Some(word) = load(index) else { continue };
            // A run that reaches the end of a word may go on in the next.
            for (step, end) in [(-1, 1), (1, 1 << (WORD - 1))] {
                let (mut index, mut word) = (index, Some(word));
                while word.is_some_and(|word| word & end != 0) {
                    index = index.wrapping_add_signed(step);
                    word = load(index);
                }
            }
        }
    };
    flood(&mut Bits::empty(size), seed, Reach::Volume, reveal, |run| region.add(&run));
    Mask::from(&region)
}

pub struct Island {
    pub runs: Vec<Run>,
    pub volume_ml: f64,
}

impl Island {
    pub fn bounds(&self) -> Region {
        self.runs.iter().map(Run::region).reduce(Region::union).unwrap_or(Region::whole([0; 3]))
    }

    pub fn voxels(&self) -> impl Iterator<Item = Voxel> {
        self.runs.iter().cloned().flat_map(Run::voxels)
    }
}

/// The largest first.
pub fn islands(mask: &Mask, grid: &Grid, reach: Reach) -> Vec<Island> {
    let voxel_ml: Vec<_> = (0..mask.size()[2]).map(|slice| voxel_volume_ml(grid, slice)).collect();
    let (mut open, mut islands) = (Bits::from(mask), Vec::new());
    for (row, slice) in Region::whole(mask.size()).rows() {
        while let Some(seed) = open.first_in(&(0..mask.size()[0]), row, slice) {
            let mut runs = Vec::new();
            drain(&mut open, seed, reach, |run| runs.push(run));
            let volume_ml = runs.iter().map(|run| run.columns.len() as f64 * voxel_ml[run.slice]).sum();
            islands.push(Island { runs, volume_ml });
        }
    }
    islands.sort_by(|a, b| b.volume_ml.total_cmp(&a.volume_ml));
    islands
}

impl AsRef<[Run]> for Island {
    fn as_ref(&self) -> &[Run] {
        &self.runs
    }
}

/// With all that it encloses: what does not connect to the volume's faces, or to the slice's edges.
pub fn without_holes(mask: &Mask, reach: Reach) -> Mask {
    let [columns, rows, slices] = mask.size();
    let mut holes = Bits::from(&mask.inverted());
    for (row, slice) in Region::whole(mask.size()).rows() {
        let is_outer =
            row == 0 || row + 1 == rows || reach == Reach::Volume && slices > 1 && (slice == 0 || slice + 1 == slices);
        for outer in if is_outer { [0..columns, 0..0] } else { [0..1, columns - 1..columns] } {
            while let Some(seed) = holes.first_in(&outer, row, slice) {
                drain(&mut holes, seed, reach, drop);
            }
        }
    }
    mask.union(&Mask::from(&holes))
}
