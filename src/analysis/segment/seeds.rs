//! Segments that grow against each other from painted seeds. Each voxel goes to the seed from which the way is
//! cheapest. A step costs more the more the value changes, and the less it is like either the segment's strokes as a
//! whole or the place where the way began. The latter lets one background segment hold several organs.

use tomolens_core::mask::{Bits, Mask, Region};
use tomolens_core::volume::{Grid, Phase};

use super::{Progress, value_at};

/// Values are rounded to this many levels between the seeds' extremes.
const LEVELS: usize = 512;
/// The dearest step, and so the length of the ring of queues.
const MOST_COST: usize = 4095;
/// A value this many times the noise away from where a way began is of another tissue.
const DRIFT_NOISES: f32 = 4.0;
const FREE: u8 = 0;
const WALL: u8 = u8::MAX;
pub const MOST_SEEDED: usize = WALL as usize - 1;

/// For each of the seeds, what it wins of the box around them all. Where seeds overlap, the later one counts.
pub fn grown_from_seeds(seeds: &[Mask], phase: Phase, progress: Progress) -> Vec<Mask> {
    let (grid, seeds) = (phase.volume.grid(), &seeds[..seeds.len().min(MOST_SEEDED)]);
    let Some(bounds) = seeds.iter().filter_map(Mask::bounds).reduce(Region::union) else { return seeds.to_vec() };
    let longest_mm = (grid.lattice().spacing_mm().to_array().into_iter().zip(bounds.size()))
        .fold(0.0, |longest: f64, (spacing_mm, count)| longest.max(spacing_mm * count as f64));
    let mut arena = Arena::new(bounds.padded_mm(grid, 0.15 * longest_mm), seeds, phase);
    arena.compete(grid, seeds.len(), progress);
    (1..=seeds.len() as u8).map(|label| arena.mask_of(label, grid.size())).collect()
}

/// Of what [`grown_from_seeds`] has given, the one that surrounds the others: it holds most of the box's corners.
pub fn background_among(grown: &[Mask]) -> Option<usize> {
    let Region { start, end } = grown.iter().filter_map(Mask::bounds).reduce(Region::union)?;
    let corners =
        Region::whole([2; 3]).voxels().map(|far| [0, 1, 2].map(|axis| [start[axis], end[axis] - 1][far[axis]]));
    let corners = Vec::from_iter(corners);
    grown.iter().position(|mask| corners.iter().filter(|&&corner| mask.get(corner)).count() > corners.len() / 2)
}

/// The box, with a wall around it.
struct Arena {
    region: Region,
    strides: [usize; 3],
    labels: Vec<u8>,
    levels: Vec<u16>,
}

/// From a seed to the voxel at `index`.
#[derive(Clone, Copy)]
struct Way {
    index: u32,
    label: u8,
    first_level: u16,
}

impl Arena {
    fn new(region: Region, seeds: &[Mask], phase: Phase) -> Self {
        let [columns, rows, slices] = region.size().map(|count| count + 2);
        let (strides, count) = ([1, columns, columns * rows], columns * rows * slices);
        let mut arena = Self { region, strides, labels: vec![WALL; count], levels: vec![0; count] };
        let seen =
            seeds.iter().flat_map(Mask::voxels).map(|voxel| value_at(phase, voxel)).filter(|value| value.is_finite());
        let (low, high) = seen.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        // Values beyond the seeds' keep some levels of their own.
        let (low, scale) = ((low - (high - low) / 8.0) as f32, (0.8 * LEVELS as f64 / (high - low).max(1e-30)) as f32);
        let [width, height, _] = phase.volume.grid().size();
        let mut values = vec![0.0; width * height];
        for slice in region.along(2) {
            phase.write_finite_values(slice, &mut values);
            for row in region.along(1) {
                let near =
                    [row.saturating_sub(1), row, (row + 1).min(height - 1)].map(|row| &values[row * width..][..width]);
                let first = arena.index([region.start[0], row, slice]);
                for (index, column) in (first..).zip(region.along(0)) {
                    // The mean of five, or noise would be all edges.
                    let sides = near[1][column.saturating_sub(1)] + near[1][(column + 1).min(width - 1)];
                    let mean = (sides + near[0][column] + near[1][column] + near[2][column]) / 5.0;
                    (arena.labels[index], arena.levels[index]) =
                        (FREE, (((mean - low) * scale) as u16).min(LEVELS as u16 - 1));
                }
            }
        }
        for (label, seed) in (1..).zip(seeds) {
            for voxel in seed.voxels() {
                let index = arena.index(voxel);
                arena.labels[index] = label;
            }
        }
        arena
    }

    fn index(&self, voxel: [usize; 3]) -> usize {
        (0..3).map(|axis| (voxel[axis] + 1 - self.region.start[axis]) * self.strides[axis]).sum()
    }

    fn seeds(&self) -> impl Iterator<Item = (usize, u8)> {
        self.labels.iter().copied().enumerate().filter(|&(_, label)| label != FREE && label != WALL)
    }

    /// For each label and level, from 0 where the level is the label's alone to 1 where it is another's.
    fn unlikeness(&self, count: usize) -> Vec<[f32; LEVELS]> {
        let mut densities = vec![[0.0f32; LEVELS]; count];
        self.seeds()
            .for_each(|(index, label)| densities[usize::from(label) - 1][usize::from(self.levels[index])] += 1.0);
        for density in &mut densities {
            let (counts, total) = (*density, density.iter().sum::<f32>().max(1.0));
            // Long tails give a value that no seed has to the seed with the nearest.
            let spread =
                |level: usize, from: usize| counts[from] / (1.0 + (level.abs_diff(from) as f32 / 6.0).powi(2)).powi(2);
            *density = std::array::from_fn(|level| (0..LEVELS).map(|from| spread(level, from)).sum::<f32>() / total);
        }
        let most: [f32; LEVELS] =
            std::array::from_fn(|level| densities.iter().fold(f32::MIN_POSITIVE, |most, of| most.max(of[level])));
        densities
            .iter()
            .map(|density| std::array::from_fn(|level| (1.0 - density[level] / most[level]).powi(2)))
            .collect()
    }

    /// How far the levels within one tissue scatter, judged by the strokes.
    fn noise_levels(&self) -> f32 {
        let pairs = self.seeds().filter(|&(index, label)| self.labels.get(index + 3) == Some(&label));
        let mut steps: Vec<_> = pairs.map(|(index, _)| self.levels[index].abs_diff(self.levels[index + 3])).collect();
        steps.sort_unstable();
        steps.get(steps.len() / 2).map_or(1.0, |&median| f32::from(median).max(1.0))
    }

    /// Dijkstra's algorithm from all seeds at once, with a queue for each cost (Dial 1969).
    fn compete(&mut self, grid: &Grid, count: usize, progress: Progress) {
        let (unlikeness, tolerance) = (self.unlikeness(count), DRIFT_NOISES * self.noise_levels());
        let spacing = grid.lattice().spacing_mm();
        let lengths = (spacing / spacing.min_element()).as_vec3().to_array();
        let mut queues = vec![Vec::<Way>::new(); MOST_COST + 1];
        queues[0] = self
            .seeds()
            .map(|(index, label)| Way { index: index as u32, label, first_level: self.levels[index] })
            .collect();
        queues[0].iter().for_each(|way| self.labels[way.index as usize] = FREE);
        let (mut waiting, mut won) = (queues[0].len(), 0u64);
        for now in (0..=MOST_COST).cycle() {
            let due = std::mem::take(&mut queues[now]);
            waiting -= due.len();
            for way in due {
                let (index, label) = (way.index as usize, way.label);
                if self.labels[index] != FREE {
                    continue;
                }
                (self.labels[index], won) = (label, won + 1);
                let (level, unlikeness) = (self.levels[index], &unlikeness[usize::from(label) - 1]);
                for (stride, length) in self.strides.into_iter().zip(lengths) {
                    for next in [index - stride, index + stride].into_iter().filter(|&next| self.labels[next] == FREE) {
                        let change = f32::from(level.abs_diff(self.levels[next]));
                        let drift = (f32::from(way.first_level.abs_diff(self.levels[next])) / tolerance).powi(2);
                        let cost = length
                            * (4.0 + 400.0 * unlikeness[usize::from(self.levels[next])].min(drift * drift))
                            + change * change / (8.0 * length);
                        queues[(now + (cost as usize).clamp(1, MOST_COST)) % (MOST_COST + 1)]
                            .push(Way { index: next as u32, ..way });
                        waiting += 1;
                    }
                }
            }
            progress(won as f32 / self.region.voxel_count() as f32);
            if waiting == 0 {
                break;
            }
        }
    }

    fn mask_of(&self, label: u8, size: [usize; 3]) -> Mask {
        let mut bits = Bits::empty(size);
        for (row, slice) in self.region.rows() {
            let mut column = self.region.start[0];
            for run in self.labels[self.index([column, row, slice])..][..self.region.size()[0]].chunk_by(|a, b| a == b)
            {
                bits.fill(column..column + run.len(), row, slice, run[0] == label);
                column += run.len();
            }
        }
        Mask::from(&bits)
    }
}
