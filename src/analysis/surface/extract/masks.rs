//! Fields made with a mask. The mask lies on the field's voxels.

use tomolens_core::mask::Mask;
use tomolens_core::volume::Grid;

use super::{Field, Settings};

/// One in the mask, zero elsewhere.
pub struct Occupancy<'a> {
    mask: &'a Mask,
    grid: &'a Grid,
}

impl<'a> Occupancy<'a> {
    /// Puts the surface half way between the voxels.
    pub const LEVEL: f64 = 0.5;

    pub fn new(mask: &'a Mask, grid: &'a Grid) -> Self {
        Self { mask, grid }
    }
}

impl Field for Occupancy<'_> {
    fn grid(&self) -> &Grid {
        self.grid
    }

    fn write_slice(&mut self, slice: usize, values: &mut [f32]) {
        values.fill(0.0);
        if self.mask.size() == self.grid.size() {
            self.mask.paint_slice(slice, values, 1.0);
        }
    }
}

/// A field in which all under the mask is below the level, as air is. So a surface around air takes it in.
///
/// The higher values are mirrored at the level. A cut through even tissue then lies half way between the voxels,
/// and the surface next to the mask stays where it was, which no one value to fill in could achieve.
pub struct Without<'a, F> {
    source: F,
    mask: &'a Mask,
    level: f32,
}

impl<'a, F: Field> Without<'a, F> {
    pub fn new(source: F, mask: &'a Mask, settings: &Settings) -> Self {
        Self { source, mask, level: settings.single_level() }
    }
}

/// The highest value that a voxel under the mask may have. A GPU may take a subnormal number for zero.
pub fn just_below(level: f32) -> f32 {
    level.next_down().min(level - f32::MIN_POSITIVE)
}

impl<F: Field> Field for Without<'_, F> {
    fn grid(&self) -> &Grid {
        self.source.grid()
    }

    fn write_slice(&mut self, slice: usize, values: &mut [f32]) {
        self.source.write_slice(slice, values);
        let (size, level) = (self.grid().size(), self.level);
        let below = just_below(level);
        for (row, values) in values.chunks_mut(size[0]).enumerate().filter(|_| self.mask.size() == size) {
            for run in self.mask.runs(row, slice) {
                let higher = values[run].iter_mut().filter(|value| **value >= level);
                higher.for_each(|value| *value = (level - (*value - level)).min(below).max(f32::MIN));
            }
        }
    }
}

/// The opposite of [`Without`], for a surface around air: all under the mask is above the level, and so outside.
pub struct Plugged<'a, F> {
    source: F,
    mask: &'a Mask,
    level: f32,
}

impl<'a, F: Field> Plugged<'a, F> {
    pub fn new(source: F, mask: &'a Mask, settings: &Settings) -> Self {
        Self { source, mask, level: settings.single_level() }
    }
}

impl<F: Field> Field for Plugged<'_, F> {
    fn grid(&self) -> &Grid {
        self.source.grid()
    }

    fn write_slice(&mut self, slice: usize, values: &mut [f32]) {
        self.source.write_slice(slice, values);
        let (size, level) = (self.grid().size(), self.level);
        for (row, values) in values.chunks_mut(size[0]).enumerate().filter(|_| self.mask.size() == size) {
            for run in self.mask.runs(row, slice) {
                values[run].iter_mut().for_each(|value| *value = value.max(level + (level - *value)).min(f32::MAX));
            }
        }
    }
}
