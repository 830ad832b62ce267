//! Fills: values such as -3.4e38 or 1e30, with which programs mark the voxels that they have no value for. No header
//! names them, so they are known by the gap between them and all other values.

use super::{Slice, ValueRange};

/// The smallest in common use is -9999.
const LEAST_FILL: f32 = 9999.0;
/// From here on a value is a fill whatever the others are. A transfer function over such values could not be saved.
const SURE_FILL: f32 = 1e15;
/// A fill is so many times the size of any measured value: below zero, and above, where a hot spot may stand out.
const LEAST_RATIOS: [f32; 2] = [100.0, 1000.0];
const MOST_SAMPLES: usize = 1 << 16;

/// `all`, the range of the phases' finite values, less the fills. Only voxels of 32 bits have room for their gap.
pub fn measured_range(phases: &[Vec<Slice>], all: ValueRange) -> ValueRange {
    let slices = || phases.iter().flatten();
    // A slice with fills of both signs has no range.
    let is_suspect = |slice: &Slice| slice.range().is_none_or(|range| size(range) >= LEAST_FILL);
    if size(all) < SURE_FILL && !slices().any(|slice| slice.pixels().kind().byte_count() == 4 && is_suspect(slice)) {
        return all;
    }
    let found_by = |stride: usize| {
        let mut octaves = Octaves([None; _]);
        for slice in slices() {
            let values = (0..slice.pixels().len()).step_by(stride).map(|index| slice.value(index) as f32);
            let ends = slice.range().into_iter().flat_map(|range| [range.min, range.max]);
            values.chain(ends).for_each(|value| octaves.add(value));
        }
        octaves.below_fills()
    };
    let voxel_count = slices().map(|slice| slice.pixels().len()).fold(0, usize::saturating_add);
    if found_by((voxel_count / MOST_SAMPLES) | 1) == all { all } else { found_by(1) }
}

fn size(range: ValueRange) -> f32 {
    range.min.abs().max(range.max.abs())
}

/// The range of the values with each exponent and sign, by rising size.
struct Octaves([Option<ValueRange>; 510]);

impl Octaves {
    fn add(&mut self, value: f32) {
        let index = 2 * (value.abs().to_bits() >> 23) as usize + usize::from(value < 0.0);
        if let Some(octave) = self.0.get_mut(index).filter(|_| value.abs() < SURE_FILL) {
            let own = ValueRange { min: value, max: value };
            *octave = Some(octave.map_or(own, |range| range.union(own)));
        }
    }

    fn below_fills(&self) -> ValueRange {
        let add = |measured: ValueRange, octave: ValueRange| {
            let least = size(measured) * LEAST_RATIOS[usize::from(octave.min > 0.0)];
            if least > 0.0 && size(octave) >= least.max(LEAST_FILL) { measured } else { measured.union(octave) }
        };
        self.0.into_iter().flatten().reduce(add).unwrap_or_default()
    }
}
