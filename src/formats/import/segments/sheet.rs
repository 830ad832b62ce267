//! One drawn plane of a segmentation, and the voxels of the images that lie in it.

use std::ops::Range;

use glam::{DAffine3, DVec2, DVec3};
use tomolens_core::volume::Grid;

/// Grids are often offset by exactly half a voxel. This keeps rounding from deciding each such tie anew.
const TIE_BREAK: f64 = 0.003;

/// A slab with coordinates of its own: x and y along its plane, and z from 0 to 1 through it.
pub struct Sheet {
    sheet_from_patient: DAffine3,
    /// The least and the greatest x and y of what is drawn.
    bounds: [DVec2; 2],
}

/// Neighbouring voxels of one row of the images, all within a sheet's bounds.
pub struct Stretch {
    pub columns: Range<usize>,
    pub row: usize,
    pub slice: usize,
    /// Where on the sheet the row's column 0 lies.
    pub start: DVec2,
    /// From one column to the next.
    pub step: DVec2,
}

impl Sheet {
    /// `patient_from_plane` has the slab's middle at z = 0, and its thickness as the step in z.
    pub fn new(patient_from_plane: DAffine3, bounds: [DVec2; 2]) -> Self {
        let to_face = DAffine3::from_translation(DVec3::Z * (0.5 + TIE_BREAK));
        Self { sheet_from_patient: to_face * patient_from_plane.inverse(), bounds }
    }

    /// A picture whose pixel `[i, j]` reaches from there to `[i + 1, j + 1]`. `drawn` are its first and last pixel.
    pub fn of_pixels(patient_from_pixel: DAffine3, [first, last]: [DVec2; 2]) -> Self {
        let to_corner = DAffine3::from_translation(DVec2::splat(-0.5 - TIE_BREAK).extend(0.0));
        Self::new(patient_from_pixel * to_corner, [first, last + 1.0])
    }

    pub fn stretches(&self, grid: &Grid) -> impl Iterator<Item = Stretch> {
        let [columns, rows, _] = grid.size();
        let (low, high) = (self.bounds[0].extend(0.0), self.bounds[1].extend(1.0));
        let [across, down] = [grid.column_step(), grid.row_step()].map(|it| self.sheet_from_patient.matrix3 * it);
        let sides = [across * (columns - 1) as f64, down * (rows - 1) as f64];
        let is_touched = move |&(_, origin): &(usize, DVec3)| {
            let reach =
                |pick: fn(DVec3, DVec3) -> DVec3| origin + pick(sides[0], DVec3::ZERO) + pick(sides[1], DVec3::ZERO);
            reach(DVec3::min).cmplt(high).all() && reach(DVec3::max).cmpge(low).all()
        };
        let origins = grid.origins().iter().map(|&origin| self.sheet_from_patient.transform_point3(origin));
        origins.enumerate().filter(is_touched).flat_map(move |(slice, origin)| {
            (0..rows).filter_map(move |row| {
                let start = origin + down * row as f64;
                let columns = steps_within(start, across, [low, high], columns)?;
                Some(Stretch { columns, row, slice, start: start.truncate(), step: across.truncate() })
            })
        })
    }
}

/// Which of `count` steps along a line lie in a box.
fn steps_within(start: DVec3, step: DVec3, [low, high]: [DVec3; 2], count: usize) -> Option<Range<usize>> {
    let (mut from, mut to) = (0.0, count as f64);
    for axis in 0..3 {
        if step[axis].abs() > 1e-9 {
            let [a, b] = [low, high].map(|face| (face[axis] - start[axis]) / step[axis]);
            (from, to) = (a.min(b).max(from), a.max(b).min(to));
        } else if !(low[axis]..high[axis]).contains(&start[axis]) {
            return None;
        }
    }
    Some(from.ceil() as usize..to.ceil() as usize).filter(|steps| !steps.is_empty())
}

/// If parallel planes, each given by a point, were drawn on the slices of `grid`: a thickness that keeps each to its
/// own.
///
/// They must lie on slices. As every fifth of thin slices would do that too, two must also be neighbours, unless the
/// file names these images.
pub fn thickness_on_own_slices_mm(grid: &Grid, normal: DVec3, points: &[DVec3], is_named: bool) -> Option<f64> {
    let thickness_mm = grid.gaps_mm().reduce(f64::min).unwrap_or(grid.lattice().spacing_mm().z);
    let on_slice = |&point: &DVec3| {
        let slice = grid.slice_at(point).round();
        (grid.normal().dot(point - grid.origin_at(slice)).abs() < 0.2 * thickness_mm).then_some(slice as i64)
    };
    let mut slices = points.iter().map(on_slice).collect::<Option<Vec<_>>>()?;
    slices.sort_unstable();
    let has_neighbours = slices.windows(2).any(|pair| pair[0].abs_diff(pair[1]) == 1);
    (grid.normal().cross(normal).length() < 1e-3 && (is_named || has_neighbours)).then_some(thickness_mm)
}

/// Planes closer than this are one, whose position was rounded in two ways.
pub const SAME_PLANE_MM: f64 = 0.02;

/// Between neighbouring planes, each given by its distance along their normal.
pub fn gaps_mm(heights_mm: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut heights_mm: Vec<f64> = heights_mm.collect();
    heights_mm.sort_by(f64::total_cmp);
    heights_mm.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > SAME_PLANE_MM).collect()
}

/// How far apart the voxels of `grid` are along a unit `direction`.
pub fn voxel_depth_mm(grid: &Grid, direction: DVec3) -> f64 {
    (grid.lattice().patient_from_voxel.matrix3.transpose() * direction).abs().max_element()
}
