//! Boxes of voxels, to which tools confine their work.

use std::array::from_fn;
use std::ops::Range;

use glam::{DVec2, DVec3};

use crate::volume::Grid;

/// Column, row and slice.
pub type Voxel = [usize; 3];

/// The patient point at a voxel's centre.
pub fn center_of(grid: &Grid, [column, row, slice]: Voxel) -> DVec3 {
    grid.origins()[slice] + grid.column_step() * column as f64 + grid.row_step() * row as f64
}

/// Neighbouring voxels of one row.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Run {
    pub columns: Range<usize>,
    pub row: usize,
    pub slice: usize,
}

impl Run {
    pub fn voxels(self) -> impl Iterator<Item = Voxel> {
        self.columns.map(move |column| [column, self.row, self.slice])
    }

    pub fn region(&self) -> Region {
        Region {
            start: [self.columns.start, self.row, self.slice],
            end: [self.columns.end, self.row + 1, self.slice + 1],
        }
    }
}

/// The voxels from `start` up to, but without, `end`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Region {
    pub start: Voxel,
    pub end: Voxel,
}

impl Region {
    pub fn whole(size: [usize; 3]) -> Self {
        Self { start: [0; 3], end: size }
    }

    /// Holds every voxel that reaches within `margin_mm` of the convex hull of `points`.
    pub fn around(grid: &Grid, points: &[DVec3], margin_mm: f64) -> Self {
        let (size, pixel_from_offset) = (grid.size(), grid.pixel_from_offset());
        let indices = |low: f64, high: f64, axis: usize| {
            [low.floor(), high.ceil() + 1.0].map(|index| (index as usize).min(size[axis]))
        };
        let slice_at =
            |side: f64| points.iter().map(move |point| grid.slice_at(point + grid.normal() * side * margin_mm));
        let slices = indices(slice_at(-1.0).fold(f64::MAX, f64::min), slice_at(1.0).fold(f64::MIN, f64::max), 2);
        let (mut low, mut high) = (DVec2::MAX, DVec2::MIN);
        for origin in grid.origins().get(slices[0]..slices[1]).unwrap_or_default() {
            for pixel in points.iter().map(|point| (pixel_from_offset * (point - origin)).truncate()) {
                (low, high) = (low.min(pixel), high.max(pixel));
            }
        }
        let [columns, rows] = [0, 1].map(|axis| {
            let margin = pixel_from_offset.row(axis).length() * margin_mm;
            indices(low[axis] - margin, high[axis] + margin, axis)
        });
        Self { start: [columns[0], rows[0], slices[0]], end: [columns[1], rows[1], slices[1]] }
    }

    /// Wider by at least `margin_mm` on each side, as far as the grid reaches.
    pub fn padded_mm(self, grid: &Grid, margin_mm: f64) -> Self {
        Self::around(grid, &self.corners(grid), margin_mm)
    }

    /// Four on each of its slices, whose convex hull holds all its voxels' centres.
    pub fn corners(self, grid: &Grid) -> Vec<DVec3> {
        let corner = |slice: usize, corner: usize| {
            let [column, row] = [0, 1].map(|axis| [self.start, self.end][corner >> axis & 1][axis]);
            center_of(grid, [column, row, slice])
        };
        self.along(2).flat_map(|slice| [0, 1, 2, 3].map(|index| corner(slice, index))).collect()
    }

    /// The part of `grid` that it covers. `None` if it holds no voxel.
    pub fn grid(&self, grid: &Grid) -> Option<Grid> {
        let ([columns, rows, _], [column, row, first]) = (self.size(), self.start);
        let origins = self.along(2).map(|slice| center_of(grid, [column, row, slice])).collect();
        let thickness_mm = grid.normal().dot(grid.origin_at(first as f64 + 1.0) - grid.origin_at(first as f64));
        Grid::new([columns, rows], grid.column_step(), grid.row_step(), origins, thickness_mm).ok()
    }

    pub fn size(&self) -> [usize; 3] {
        from_fn(|axis| self.along(axis).len())
    }

    pub fn voxel_count(&self) -> u64 {
        self.size().iter().map(|&count| count as u64).product()
    }

    pub fn along(&self, axis: usize) -> Range<usize> {
        self.start[axis]..self.end[axis]
    }

    pub fn contains(&self, voxel: Voxel) -> bool {
        (0..3).all(|axis| self.along(axis).contains(&voxel[axis]))
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            start: from_fn(|axis| self.start[axis].min(other.start[axis])),
            end: from_fn(|axis| self.end[axis].max(other.end[axis])),
        }
    }

    /// Wider by `margin` on each side, as far as a volume of `size` reaches.
    pub fn padded(self, margin: [usize; 3], size: [usize; 3]) -> Self {
        Self {
            start: from_fn(|axis| self.start[axis].saturating_sub(margin[axis])),
            end: from_fn(|axis| self.end[axis].saturating_add(margin[axis]).min(size[axis])),
        }
    }

    /// Row and slice of each row, in the order of storage.
    pub fn rows(self) -> impl Iterator<Item = (usize, usize)> {
        self.along(2).flat_map(move |slice| self.along(1).map(move |row| (row, slice)))
    }

    /// In the order of storage: columns fastest.
    pub fn voxels(self) -> impl Iterator<Item = Voxel> {
        self.rows().flat_map(move |(row, slice)| self.along(0).map(move |column| [column, row, slice]))
    }

    /// Where one of its voxels is in an array that holds just this region.
    pub fn index_of(&self, [column, row, slice]: Voxel) -> usize {
        let [columns, rows, _] = self.size();
        ((slice - self.start[2]) * rows + row - self.start[1]) * columns + column - self.start[0]
    }
}
