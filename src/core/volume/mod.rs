//! Acquired voxels in patient space: the one copy from which every number and picture comes.

mod blocks;
mod fills;
mod grid;
mod histogram;
mod info;
mod markings;
pub mod phantom;
mod pixels;
mod resample;
mod slice;
mod window;

pub use blocks::{BLOCK_SIDE, BlockRanges, BlockSurvey, spread};
use glam::DVec3;
pub use grid::{Grid, GridError, Lattice};
pub use histogram::{GradientHistogram, Histogram};
pub use info::{Filing, Identity, ImageReference, Info, Suv, ValueScale};
pub use markings::{Drawing, Marking, ScaleRegion};
pub use pixels::{PixelKind, Pixels};
pub use resample::Sheet;
pub use slice::{Calibration, Rescale, Slice, ValueRange};
pub use window::{Tone, Window};

/// One series: one or more phases (time points, echoes, cine frames) on one grid.
#[derive(Debug, Clone)]
pub struct Volume {
    pub info: Info,
    grid: Grid,
    phases: Vec<Vec<Slice>>,
    range: ValueRange,
    has_fills: bool,
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("the images do not fill a grid of {} x {} x {}", .0[0], .0[1], .0[2])]
pub struct ShapeError([usize; 3]);

/// What one voxel holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Probe {
    /// Rescaled; for colour, the luminance.
    pub value: f64,
    pub stored: f64,
    pub color: Option<[u8; 3]>,
}

impl Volume {
    /// Each phase lists its slices in the grid's order. Slices may differ in type, but are all grey or all colour.
    pub fn new(info: Info, grid: Grid, phases: Vec<Vec<Slice>>) -> Result<Self, ShapeError> {
        let size @ [columns, rows, slices] = grid.size();
        let first = phases.first().and_then(|phase| phase.first()).ok_or(ShapeError(size))?;
        let fits = |slice: &Slice| slice.pixels().len() == columns * rows && slice.is_color() == first.is_color();
        if !phases.iter().all(|phase| phase.len() == slices && phase.iter().all(fits)) {
            return Err(ShapeError(size));
        }
        let all = phases.iter().flatten().filter_map(Slice::range).reduce(ValueRange::union).unwrap_or_default();
        let range = fills::measured_range(&phases, all);
        let has_fills = range != all;
        // A channel can lie outside the range of the luminance.
        let range = if first.is_color() { ValueRange { min: 0.0, max: 255.0 } } else { range };
        Ok(Self { info, grid, phases, range, has_fills })
    }

    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    pub fn phase_count(&self) -> usize {
        self.phases.len()
    }

    /// What a reader calls one of its phases.
    pub fn phase_noun(&self) -> &'static str {
        match (self.is_stack(), self.info.stills) {
            (true, _) => "phase",
            (false, true) => "image",
            (false, false) => "frame",
        }
    }

    /// Each phase's time after the first; `None` where the phases are no known moments.
    pub fn phase_times_s(&self) -> Option<Vec<f64>> {
        let (Info { phase_times_s, frame_time_ms, .. }, count) = (&self.info, self.phase_count());
        let even = || {
            frame_time_ms.filter(|_| !self.is_stack()).map(|ms| (0..count).map(|it| it as f64 * ms / 1000.0).collect())
        };
        Some(phase_times_s.clone()).filter(|times| times.len() == count).or_else(even).filter(|_| count > 1)
    }

    pub fn phase(&self, index: usize) -> Option<Phase<'_>> {
        self.phases.get(index).map(|slices| Phase { volume: self, slices })
    }

    /// The phase at `index`, or the last one.
    pub fn nearest_phase(&self, index: usize) -> Phase<'_> {
        Phase { volume: self, slices: &self.phases[index.min(self.phases.len() - 1)] }
    }

    /// Of the finite rescaled values in all phases, with padding but without fills such as 1e30.
    pub fn range(&self) -> ValueRange {
        self.range
    }

    /// Whether some voxels hold a fill, which lies outside the range.
    pub fn has_fills(&self) -> bool {
        self.has_fills
    }

    pub fn is_color(&self) -> bool {
        self.phases[0][0].is_color()
    }

    /// Whether there is anything to see in 3D.
    pub fn is_stack(&self) -> bool {
        self.grid.is_stack()
    }

    pub fn has_whole_values(&self) -> bool {
        self.phases.iter().flatten().all(Slice::has_whole_values)
    }

    pub fn byte_count(&self) -> u64 {
        self.phases.iter().flatten().map(|slice| slice.pixels().as_bytes().len() as u64).sum()
    }
}

/// The slices of one phase, with their volume's geometry.
#[derive(Debug, Clone, Copy)]
pub struct Phase<'a> {
    pub volume: &'a Volume,
    pub slices: &'a [Slice],
}

impl Phase<'_> {
    /// The centres of an even sample of the voxels above a level.
    pub fn sampled_points_above(self, level: f64) -> impl Iterator<Item = DVec3> {
        histogram::sampled_points_above(self, level)
    }

    /// The acquired voxel nearest to a patient point; `None` outside the volume.
    pub fn probe(&self, point: DVec3) -> Option<Probe> {
        let [column, row, slice] = self.volume.grid.nearest_voxel(point)?;
        Some(self.slices[slice].probe(row * self.volume.grid.size()[0] + column))
    }

    /// One slice's values for drawing and extraction, where a float that is not finite counts as the lowest value,
    /// and a fill as the nearer end of the range.
    pub fn write_finite_values(&self, slice: usize, values: &mut [f32]) {
        let slice = &self.slices[slice];
        slice.write_values(values);
        if slice.pixels().kind() == PixelKind::F32 || self.volume.has_fills {
            values.iter_mut().for_each(|value| *value = self.finite(*value));
        }
    }

    fn finite(&self, value: f32) -> f32 {
        let ValueRange { min, max } = self.volume.range;
        match value {
            _ if !value.is_finite() => min,
            // With no two other values, those that look like fills are all that the volume shows.
            _ if min == max => value,
            _ if value < min => min,
            _ if value > max => max,
            _ => value,
        }
    }
}
