//! The acquired values along a line.

use glam::DVec3;
use tomolens_core::volume::Phase;

use super::segments;

/// Bounds the work for a line that runs far beyond the volume.
const MOST_STEPS: f64 = 20_000.0;
const STEPS_PER_VOXEL: f64 = 8.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sample {
    /// Along the line, to the middle of its way through the voxel.
    pub distance_mm: f64,
    pub point: DVec3,
    /// `None` outside the volume, and for padding.
    pub value: Option<f64>,
}

/// One sample for each voxel that the path passes through, so that no value is interpolated.
pub fn profile(phase: Phase, path: &[DVec3]) -> Vec<Sample> {
    let grid = phase.volume.grid();
    let length_mm: f64 = segments(path).map(|[from, to]| from.distance(to)).sum();
    let step_mm = (grid.even_lattice().spacing_mm().min_element() / STEPS_PER_VOXEL).max(length_mm / MOST_STEPS);
    let (mut steps, mut passed_mm) = (Vec::new(), 0.0);
    for [from, to] in segments(path) {
        let count = (from.distance(to) / step_mm).ceil().min(MOST_STEPS);
        steps.extend((0..count as u32).map(|step| {
            let share = (f64::from(step) + 0.5) / count;
            let point = from.lerp(to, share);
            (grid.nearest_voxel(point), passed_mm + share * from.distance(to), point)
        }));
        passed_mm += from.distance(to);
    }
    let samples = steps.chunk_by(|a, b| a.0 == b.0).map(|run| {
        let [before, after] = [run[(run.len() - 1) / 2], run[run.len() / 2]];
        let value = before.0.and_then(|[column, row, slice]| {
            let (slice, index) = (&phase.slices[slice], row * grid.size()[0] + column);
            Some(slice.value(index)).filter(|value| value.is_finite() && !slice.is_padding(index))
        });
        Sample { distance_mm: before.1.midpoint(after.1), point: before.2.midpoint(after.2), value }
    });
    samples.collect()
}
