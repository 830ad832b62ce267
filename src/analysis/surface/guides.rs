//! Lines that help to read a surface in 3D: the patient's axes, and the cells that it was extracted from.

use glam::DVec3;
use tomolens_core::geometry::Bounds;
use tomolens_core::volume::Grid;

use crate::surface::extract::resampled_grid;

/// More cells a side would be a haze.
const MOST_CELLS: usize = 10;

/// From a point towards the patient's left, back and head, to beyond the body.
pub fn axes(origin: DVec3, body: Bounds) -> [[DVec3; 2]; 3] {
    DVec3::AXES.map(|axis| [origin, origin + axis * (body.max - origin).dot(axis).max(body.diagonal_mm() / 8.0)])
}

/// The twelve edges of the grid's box, then those of the cells around a point, whose corners are voxels' centres.
pub fn cells(grid: &Grid, cell_mm: Option<f64>, around: DVec3) -> Vec<[DVec3; 2]> {
    let resampled = cell_mm.and_then(|cell_mm| resampled_grid(grid, cell_mm).ok());
    let grid = resampled.as_ref().unwrap_or(grid);
    let middle = grid.voxel_from_patient(around).round();
    let [columns, rows, slices] = [0, 1, 2].map(|axis| {
        let last = grid.size()[axis] - 1;
        let first = (middle[axis] as usize).saturating_sub(MOST_CELLS / 2).min(last.saturating_sub(MOST_CELLS));
        first..=last.min(first + MOST_CELLS)
    });
    let at = |column: usize, row: usize, slice: usize| {
        grid.patient_from_voxel(DVec3::new(column as f64, row as f64, slice as f64))
    };
    let corners = grid.lattice().corners();
    let edges = (0..8).flat_map(|corner| [1, 2, 4].map(|bit| [corner, corner | bit])).filter(|[from, to]| from != to);
    let mut lines: Vec<_> = edges.map(|ends| ends.map(|corner| corners[corner])).collect();
    for slice in slices.clone() {
        lines.extend(rows.clone().map(|row| [columns.start(), columns.end()].map(|&column| at(column, row, slice))));
        lines.extend(columns.clone().map(|column| [rows.start(), rows.end()].map(|&row| at(column, row, slice))));
    }
    for row in rows {
        lines.extend(columns.clone().map(|column| [slices.start(), slices.end()].map(|&slice| at(column, row, slice))));
    }
    lines
}
