//! What the pointer draws, as voxels: brush strokes, outlines on a slice, and the scissors' cut through a 3D view.

use glam::{DMat4, DVec2, DVec3, DVec4};
use serde::{Deserialize, Serialize};
use tomolens_core::mask::{Block, Mask, Region, SIDE, Voxel, center_of};
use tomolens_core::view::{Eye, Lens};
use tomolens_core::volume::Grid;

use super::Progress;

/// The voxels that a plane passes through: just those that a slice view of it shows.
struct Sheet<'a> {
    grid: &'a Grid,
    normal: DVec3,
    /// For each slice, the depths of the plane, seen from a voxel's centre, at which it enters and leaves the voxel.
    spans_mm: Vec<[f64; 2]>,
    depth_mm: f64,
}

impl<'a> Sheet<'a> {
    fn new(grid: &'a Grid, point: DVec3, normal: DVec3) -> Self {
        // A view that is a hair off the slices' plane shows one of them.
        let normal = if grid.is_parallel_to(normal) { grid.normal() } else { normal };
        let in_plane_mm = (normal.dot(grid.column_step()).abs() + normal.dot(grid.row_step()).abs()) / 2.0;
        let span = |(slice, origin): (usize, &DVec3)| {
            let [a, b] = [-0.5, 0.5].map(|half| normal.dot(grid.origin_at(slice as f64 + half) - origin));
            [a.min(b) - in_plane_mm, a.max(b) + in_plane_mm]
        };
        Self {
            grid,
            normal,
            spans_mm: grid.origins().iter().enumerate().map(span).collect(),
            depth_mm: normal.dot(point),
        }
    }

    /// The voxel's centre, moved onto the plane; `None` if the plane misses the voxel.
    fn foot(&self, voxel: Voxel) -> Option<DVec3> {
        let center = center_of(self.grid, voxel);
        let ([enters, leaves], depth_mm) = (self.spans_mm[voxel[2]], self.depth_mm - self.normal.dot(center));
        (enters..leaves).contains(&depth_mm).then(|| center + self.normal * depth_mm)
    }
}

/// A ball, or with a normal a disc, that moves along a straight line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stroke {
    pub ends: [DVec3; 2],
    pub radius_mm: f64,
    pub normal: Option<DVec3>,
}

impl Stroke {
    /// Puts its voxels that are `allowed` into the mask, or takes them out. The smallest brush is one voxel.
    pub fn paint(&self, mask: &mut Mask, grid: &Grid, inside: bool, allowed: impl Fn(Voxel) -> bool) {
        let Self { ends: ends @ [from, to], radius_mm, normal } = *self;
        let (way, sheet) = (to - from, normal.map(|normal| Sheet::new(grid, to, normal)));
        let per_length = way / way.length_squared().max(1e-12);
        let covers = |voxel: Voxel| {
            let point = sheet.as_ref().map_or(Some(center_of(grid, voxel)), |sheet| sheet.foot(voxel));
            point.is_some_and(|point| {
                point.distance_squared(from + way * per_length.dot(point - from).clamp(0.0, 1.0))
                    <= radius_mm * radius_mm
            })
        };
        let region = match normal {
            None => Region::around(grid, &ends, radius_mm),
            Some(normal) => {
                let (a, b) = normal.any_orthonormal_pair();
                let corners = ends.map(|end| [a + b, a - b, b - a, -a - b].map(|corner| end + corner * radius_mm));
                Region::around(grid, corners.as_flattened(), 0.0).padded([1; 3], grid.size())
            }
        };
        mask.edit(region, |voxel, was| if was != inside && covers(voxel) && allowed(voxel) { inside } else { was });
        if let Some(voxel) = grid.nearest_voxel(to).filter(|&voxel| allowed(voxel)) {
            mask.set(voxel, inside);
        }
    }
}

/// Puts the voxels inside a polygon on a plane that are `allowed` into the mask, or takes them out.
pub fn paint_outline(
    mask: &mut Mask,
    grid: &Grid,
    corners: &[DVec3],
    normal: DVec3,
    inside: bool,
    allowed: impl Fn(Voxel) -> bool,
) {
    let Some(&first) = corners.first() else { return };
    let (sheet, (across, down)) = (Sheet::new(grid, first, normal), normal.any_orthonormal_pair());
    let flat = |point: DVec3| DVec2::new(point.dot(across), point.dot(down));
    let polygon = Polygon::new(&corners.iter().copied().map(flat).collect::<Vec<_>>());
    mask.edit(Region::around(grid, corners, 0.0).padded([1; 3], grid.size()), |voxel, was| {
        let is_covered = sheet.foot(voxel).is_some_and(|foot| polygon.contains(flat(foot)));
        if is_covered && allowed(voxel) { inside } else { was }
    });
}

/// All that a 3D view shows inside a polygon, at any depth.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Lasso {
    /// To homogeneous pixels, with the depth in `z`.
    px_from_patient: DMat4,
    corners_px: Vec<DVec2>,
}

impl Lasso {
    pub fn new(eye: &Eye, size_px: DVec2, corners_px: Vec<DVec2>) -> Self {
        let along =
            |axis: DVec3| (eye.patient_from_view * axis).extend(-(eye.patient_from_view * axis).dot(eye.position));
        let (depth, scale) = (along(-DVec3::Z), size_px.y / eye.film_height());
        let divisor = if matches!(eye.lens, Lens::Parallel { .. }) { DVec4::W } else { depth };
        let x = along(DVec3::X) * scale + divisor * size_px.x / 2.0;
        let y = along(-DVec3::Y) * scale + divisor * size_px.y / 2.0;
        Self { px_from_patient: DMat4::from_cols(x, y, depth, divisor).transpose(), corners_px }
    }

    /// The part of `mask` that lies in it.
    pub fn part_of(&self, mask: &Mask, grid: &Grid, progress: Progress) -> Mask {
        let (polygon, mut part) = (Polygon::new(&self.corners_px), mask.clone());
        let project = |voxel: Voxel| self.px_from_patient * center_of(grid, voxel).extend(1.0);
        let flat = |seen: DVec4| DVec2::new(seen.x, seen.y) / seen.w;
        for (place, _) in mask.blocks() {
            let (start, end) = (place.map(|at| at * SIDE), place.map(|at| (at + 1) * SIDE));
            let block = Region { start, end }.padded([0; 3], mask.size());
            // Most blocks lie wholly on one side of the outline.
            let corners = block
                .along(2)
                .flat_map(|z| [0, 1, 2, 3].map(|at| [[start, end][at % 2][0], [start, end][at / 2][1], z]));
            let (low, high, nearest) =
                corners.map(project).fold((DVec2::MAX, DVec2::MIN, f64::MAX), |(low, high, nearest), seen| {
                    (low.min(flat(seen)), high.max(flat(seen)), nearest.min(seen.z))
                });
            if nearest <= 0.0 || polygon.may_cross(low, high) {
                part.edit(block, |voxel, was| {
                    was && Some(project(voxel)).is_some_and(|seen| seen.z > 0.0 && polygon.contains(flat(seen)))
                });
            } else if !polygon.contains(low) {
                part.put(place, Block::Empty);
            }
            progress(start[2] as f32 / mask.size()[2] as f32);
        }
        part
    }
}

/// Its edges are sorted into bands, so that a point is tested against few.
struct Polygon {
    top: f64,
    bands_per_unit: f64,
    bands: Vec<Vec<[DVec2; 2]>>,
}

impl Polygon {
    fn new(corners: &[DVec2]) -> Self {
        let (top, bottom) =
            corners.iter().fold((f64::MAX, f64::MIN), |(top, bottom), at| (top.min(at.y), bottom.max(at.y)));
        let bands = vec![Vec::new(); corners.len().clamp(1, 1024)];
        let mut polygon = Self { top, bands_per_unit: bands.len() as f64 / (bottom - top).max(1e-9), bands };
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let bands = polygon.band(from.y.min(to.y))..=polygon.band(from.y.max(to.y));
            polygon.bands[bands].iter_mut().for_each(|band| band.push([from, to]));
        }
        polygon
    }

    fn band(&self, y: f64) -> usize {
        (((y - self.top) * self.bands_per_unit) as usize).min(self.bands.len() - 1)
    }

    /// By the winding number, so that a hand that overshoots its start leaves no hole.
    fn contains(&self, point: DVec2) -> bool {
        let winding = self.bands[self.band(point.y)].iter().map(|&[from, to]| {
            let upwards = i32::from(from.y <= point.y) - i32::from(to.y <= point.y);
            upwards * i32::from((to - from).perp_dot(point - from) * f64::from(upwards) > 0.0)
        });
        winding.sum::<i32>() != 0
    }

    fn may_cross(&self, low: DVec2, high: DVec2) -> bool {
        let mut edges = self.bands.get(self.band(low.y)..=self.band(high.y)).into_iter().flatten().flatten();
        edges.any(|&[from, to]| from.min(to).cmple(high).all() && from.max(to).cmpge(low).all())
    }
}
