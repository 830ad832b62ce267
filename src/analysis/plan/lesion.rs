//! Telling a lesion from an organ or a vessel, by size and shape alone.

use std::f64::consts::PI;

use glam::DVec3;
use tomolens_core::mask::{Mask, center_of};
use tomolens_core::volume::Grid;

/// A ball 4 cm across. A larger segment is as likely an organ, so only the user may call it a lesion.
const LARGEST_GUESSED_ML: f64 = 33.5;
/// The diagonal of a structure's box, in diameters of a ball of its volume. That of a ball is 1.7, and that of an
/// ellipsoid three times as long as it is wide 2.3.
const MOST_COMPACT_DIAGONAL: f64 = 2.5;

/// The index of the structure that a needle to `target` is most likely meant for: the nearest small one that holds
/// no other. It need not hold the target, so that a needle which misses says so.
pub fn likely_lesion(target: DVec3, structures: &[(&Mask, &Grid)]) -> Option<usize> {
    let small = structures.iter().enumerate().filter_map(|(index, &(mask, grid))| {
        let ml = Some(mask.volume_ml(grid)).filter(|&ml| ml <= LARGEST_GUESSED_ML)?;
        Some((index, ml, mask.bounds()?, outer_corners(mask, grid)?))
    });
    let small: Vec<_> = small.collect();
    let ranked = small.iter().filter_map(|&(index, ml, bounds, _)| {
        let (mask, grid) = structures[index];
        let holds_other = small.iter().any(|&(_, other_ml, _, [low, high])| {
            other_ml < ml / 2.0 && grid.nearest_voxel(low.midpoint(high)).is_some_and(|voxel| bounds.contains(voxel))
        });
        let distance_mm = match grid.nearest_voxel(target) {
            _ if holds_other => return None,
            Some(voxel) if mask.get(voxel) => 0.0,
            _ if is_elongated(mask, grid) => return None,
            _ => mask.voxels().map(|voxel| center_of(grid, voxel).distance(target)).fold(f64::MAX, f64::min),
        };
        // Of two outlines of one lesion, the larger is the harder to cover.
        Some((distance_mm, -ml, index))
    });
    ranked.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|(.., index)| index)
}

/// As a vessel, a duct or a nerve is.
pub(super) fn is_elongated(mask: &Mask, grid: &Grid) -> bool {
    let ball_mm = (6000.0 / PI * mask.volume_ml(grid)).cbrt();
    outer_corners(mask, grid).is_some_and(|[low, high]| low.distance(high) > MOST_COMPACT_DIAGONAL * ball_mm)
}

/// Of the box around the voxels' centres, along the patient's axes.
fn outer_corners(mask: &Mask, grid: &Grid) -> Option<[DVec3; 2]> {
    let ends = mask.all_runs().flat_map(|run| {
        [run.columns.start, run.columns.end - 1].map(|column| center_of(grid, [column, run.row, run.slice]))
    });
    ends.map(|point| [point; 2]).reduce(|[low, high], [point, _]| [low.min(point), high.max(point)])
}
