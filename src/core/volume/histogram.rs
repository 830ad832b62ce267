//! How often each value occurs, from an even sample of the voxels, with padding and fills left out.

use glam::{DMat3, DVec3};

use super::{Phase, ValueRange, Window};

const MOST_BINS: usize = 4096;
const MOST_SAMPLES: usize = 1 << 19;

#[derive(Debug, Clone, PartialEq)]
pub struct Histogram {
    /// The lower edge of the first bin.
    pub low: f64,
    pub bin_width: f64,
    pub counts: Vec<u32>,
}

impl Histogram {
    pub fn of(phase: Phase) -> Self {
        let mut histogram = Self::empty(phase);
        for (slice, indices) in phase.slices.iter().zip(sampled_indices(phase, MOST_SAMPLES)) {
            // Fetching them apart from the counting lets the many cache misses overlap.
            let stored = slice.pixels().stored_at(indices);
            let values = stored.into_iter().filter_map(|stored| slice.measured(stored));
            values.filter(|&value| is_in_range(phase, value)).for_each(|value| histogram.count(value));
        }
        histogram
    }

    /// Of the voxels whose centres pass a test in patient space.
    pub fn of_region(phase: Phase, contains: impl Fn(DVec3) -> bool) -> Self {
        Self::of_voxels(phase, sampled_voxels(phase, MOST_SAMPLES).filter(|&voxel| contains(center_of(phase, voxel))))
    }

    /// Of the voxels nearest to some patient points.
    pub fn of_points(phase: Phase, points: impl Iterator<Item = DVec3>) -> Self {
        Self::of_voxels(phase, points.filter_map(|point| phase.volume.grid().nearest_voxel(point)))
    }

    fn of_voxels(phase: Phase, voxels: impl Iterator<Item = [usize; 3]>) -> Self {
        let mut histogram = Self::empty(phase);
        voxels.filter_map(|voxel| value_at(phase, voxel)).for_each(|value| histogram.count(value));
        histogram
    }

    fn empty(phase: Phase) -> Self {
        let range = phase.volume.range();
        let span = f64::from(range.max) - f64::from(range.min);
        // Whole values get bins of whole width, or the histogram would look like a comb.
        let (low, bin_width) = if phase.volume.has_whole_values() || span == 0.0 {
            (f64::from(range.min) - 0.5, ((span + 1.0) / MOST_BINS as f64).ceil())
        } else {
            (range.min.into(), span / (MOST_BINS - 1) as f64)
        };
        Self { low, bin_width, counts: vec![0; ((f64::from(range.max) - low) / bin_width) as usize + 1] }
    }

    fn count(&mut self, value: f64) {
        let last = self.counts.len() - 1;
        self.counts[(((value - self.low) / self.bin_width) as usize).min(last)] += 1;
    }

    pub fn center_of(&self, bin: usize) -> f64 {
        self.low + (bin as f64 + 0.5) * self.bin_width
    }

    /// The mean count of the bins that touch `low..high`.
    pub fn mean_count(&self, low: f64, high: f64) -> f64 {
        let [first, last] = [low, high].map(|value| ((value - self.low) / self.bin_width).floor());
        if last < 0.0 {
            return 0.0;
        }
        let bins = self.counts.iter().take((last as usize).saturating_add(1)).skip(first as usize);
        bins.map(|&count| f64::from(count)).sum::<f64>() / (last - first + 1.0)
    }

    /// The value below which `share` of the voxels lie.
    pub fn percentile(&self, share: f64) -> f64 {
        self.percentile_above(f64::MIN, share)
    }

    /// The same, among the voxels above `floor` only.
    pub fn percentile_above(&self, floor: f64, share: f64) -> f64 {
        let bins = || self.counts.iter().enumerate().filter(|&(bin, &count)| count > 0 && self.center_of(bin) > floor);
        let mut left = share * bins().map(|(_, &count)| f64::from(count)).sum::<f64>();
        let reached = bins().find(|&(_, &count)| {
            left -= f64::from(count);
            left <= 0.0
        });
        reached.map_or(floor.max(self.center_of(0)), |(bin, _)| self.center_of(bin))
    }

    /// The level that best parts the values up to `ceiling` into two classes (Otsu 1979).
    pub fn otsu(&self, ceiling: f64) -> f64 {
        let bins = || (0..self.counts.len()).map(|bin| (self.center_of(bin).min(ceiling), f64::from(self.counts[bin])));
        let (total, sum) = bins().fold((0.0, 0.0), |(total, sum), (value, count)| (total + count, sum + value * count));
        let (mut below, mut sum_below, mut best) = (0.0, 0.0, (0.0, self.low, self.low));
        for (value, count) in bins() {
            (below, sum_below) = (below + count, sum_below + value * count);
            let apart = below * (total - below) * (sum_below / below - (sum - sum_below) / (total - below)).powi(2);
            if apart > best.0 {
                best = (apart, value, value);
            } else if apart == best.0 {
                best.2 = value;
            }
        }
        // Across a gap with no voxels, every level is as good: take its middle.
        (best.1 + best.2 + self.bin_width) / 2.0
    }

    /// Parts the patient from the air around, whatever a few very bright voxels hold.
    pub fn body_level(&self) -> f64 {
        self.otsu(self.percentile(0.98))
    }

    /// A window over all but the rarest values.
    pub fn window(&self) -> Window {
        let spans = [[0.005, 0.9993], [0.0, 1.0]].map(|shares| shares.map(|share| self.percentile(share)));
        let [low, high] = spans.into_iter().find(|[low, high]| low < high).unwrap_or(spans[1]);
        Window::spanning(low, high.max(low + self.bin_width))
    }
}

/// Counts by value and by gradient magnitude, in which the borders between tissues show as arches.
#[derive(Debug, Clone, PartialEq)]
pub struct GradientHistogram {
    pub values: ValueRange,
    /// The top of the gradient axis, in values per millimetre.
    pub steepest: f32,
    /// Values fastest, from the flattest row to the steepest.
    pub counts: Vec<u32>,
}

impl GradientHistogram {
    pub const SIZE: [usize; 2] = [192, 96];

    pub fn of(phase: Phase, values: ValueRange) -> Self {
        let grid = phase.volume.grid();
        let samples: Vec<_> = sampled_voxels(phase, MOST_SAMPLES / 4)
            .filter_map(|voxel| {
                let mut differences = DVec3::ZERO;
                for axis in 0..3 {
                    let (mut before, mut after) = (voxel, voxel);
                    before[axis] = voxel[axis].saturating_sub(1);
                    after[axis] = (voxel[axis] + 1).min(grid.size()[axis] - 1);
                    differences[axis] = (value_at(phase, after)? - value_at(phase, before)?) / 2.0;
                }
                let slice_step = (grid.origin_at(voxel[2] as f64 + 1.0) - grid.origin_at(voxel[2] as f64 - 1.0)) / 2.0;
                let steps = DMat3::from_cols(grid.column_step(), grid.row_step(), slice_step);
                Some((value_at(phase, voxel)? as f32, (steps.inverse().transpose() * differences).length() as f32))
            })
            .collect();
        let mut magnitudes: Vec<_> = samples.iter().map(|sample| sample.1).collect();
        magnitudes.sort_unstable_by(f32::total_cmp);
        let steepest = magnitudes.get(magnitudes.len() * 999 / 1000).copied().filter(|&top| top > 0.0).unwrap_or(1.0);

        let [width, height] = Self::SIZE;
        let mut counts = vec![0; width * height];
        for (value, magnitude) in samples {
            let [x, y] = [(value - values.min) / values.span(), magnitude / steepest];
            if (0.0..1.0).contains(&x) && y < 1.0 {
                counts[(y * height as f32) as usize * width + (x * width as f32) as usize] += 1;
            }
        }
        Self { values, steepest, counts }
    }
}

pub(super) fn sampled_points_above(phase: Phase<'_>, level: f64) -> impl Iterator<Item = DVec3> {
    let voxels = sampled_voxels(phase, MOST_SAMPLES / 16).filter(move |&voxel| value_at(phase, voxel) > Some(level));
    voxels.map(move |voxel| center_of(phase, voxel))
}

fn center_of(phase: Phase, voxel: [usize; 3]) -> DVec3 {
    phase.volume.grid().patient_from_voxel(DVec3::from_array(voxel.map(|index| index as f64)))
}

fn is_in_range(phase: Phase, value: f64) -> bool {
    let ValueRange { min, max } = phase.volume.range();
    (min..=max).contains(&(value as f32))
}

fn value_at(phase: Phase, [column, row, slice]: [usize; 3]) -> Option<f64> {
    let (slice, index) = (&phase.slices[slice], row * phase.volume.grid().size()[0] + column);
    slice.measured(slice.pixels().stored(index)).filter(|&value| is_in_range(phase, value))
}

/// At most about `most` voxels.
fn sampled_voxels(phase: Phase, most: usize) -> impl Iterator<Item = [usize; 3]> {
    let columns = phase.volume.grid().size()[0];
    let of_slices = sampled_indices(phase, most).enumerate();
    of_slices.flat_map(move |(slice, indices)| indices.map(move |index| [index % columns, index / columns, slice]))
}

/// The same, in each slice. The stride shares no factor with a row's length, so that all columns take part.
fn sampled_indices(phase: Phase, most: usize) -> impl Iterator<Item = impl Iterator<Item = usize>> {
    fn gcd(a: usize, b: usize) -> usize {
        if b == 0 { a } else { gcd(b, a % b) }
    }
    let [columns, rows, slices] = phase.volume.grid().size();
    let least_stride = ((columns * rows) as u64 * slices as u64).div_ceil(most as u64) as usize;
    let stride = (least_stride..).find(|&stride| gcd(stride, columns) == 1).unwrap_or(least_stride);
    (0..slices).map(move |slice| (slice * 7919 % stride..columns * rows).step_by(stride))
}
