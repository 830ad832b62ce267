//! A lesion from one drag across it, by an active contour in 3D.
//!
//! The contour is a closed surface that every ray from the lesion's middle meets once. On each ray the image draws it
//! to the first border between the lesion's values and others, while its stiffness draws it to the neighbouring rays
//! and to the form that most rays agree on. So it spans the places where a lesion touches tissue of its own value, and
//! does not leak there. A tracer's uptake needs it only where its threshold would leak.

mod again;
mod contour;
mod form;
mod levels;
mod uptake;

pub use again::lesion_again;
use contour::Contour;
use glam::DVec3;
use levels::Levels;
use tomolens_core::mask::{Bits, Mask, Region, center_of};
use tomolens_core::volume::{Grid, Phase};

use super::{Island, Reach, islands, value_at};

/// Each takes the lesion's middle and values from the contour before.
const ROUNDS: usize = 3;
/// The log odds that a voxel is inside, for each voxel that it lies within the contour.
const FAITH_IN_CONTOUR: f64 = 30.0;
/// Of the rays, so many must meet a border.
const LEAST_BORDER_SHARE: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error, serde::Serialize, serde::Deserialize)]
pub enum LesionError {
    #[error("the drag lies outside the images")]
    Outside,
    #[error("the drag spans less than two pixels; zoom in, and drag from edge to edge")]
    TooShort,
    #[error("no border shows around the drag; drag from edge to edge, or draw its axes by hand")]
    NoBorder,
}

/// `ends` lie near opposite edges, in a plane with this unit `normal`.
pub fn lesion_across(phase: Phase, ends: [DVec3; 2], normal: DVec3) -> Result<Mask, LesionError> {
    let grid = phase.volume.grid();
    let (center, radius_mm) = (ends[0].midpoint(ends[1]), ends[0].distance(ends[1]) / 2.0);
    if grid.nearest_voxel(center).is_none() {
        return Err(LesionError::Outside);
    } else if radius_mm < 0.99 * grid.column_step().length().min(grid.row_step().length()) {
        return Err(LesionError::TooShort);
    }
    if let Some(hot) = phase.volume.info.is_functional().then(|| uptake::hot_region(phase, center, radius_mm)).flatten()
    {
        return Ok(hot);
    }
    let mut contour = Contour::ball(grid, center, radius_mm, normal);
    let mut levels = Levels::of_drag(phase, ends, normal).ok_or(LesionError::NoBorder)?;
    for round in 0..ROUNDS {
        if round > 0 {
            levels = Levels::of_contour(phase, &contour).ok_or(LesionError::NoBorder)?;
            contour.recenter();
        }
        contour.fit(|point| Some(levels.outsideness(sample(phase, point)?)));
    }
    // Left with no border, it may have closed around a speck of noise.
    let has_collapsed = contour.longest_radius_mm() < 0.45 * radius_mm;
    if has_collapsed || contour.border_share() < LEAST_BORDER_SHARE || !levels.stand_out() {
        return Err(LesionError::NoBorder);
    }
    filled(phase, &contour, &levels).ok_or(LesionError::NoBorder)
}

/// Within a voxel of the contour, a voxel's own value decides, in so far as noise lets it.
fn filled(phase: Phase, contour: &Contour, levels: &Levels) -> Option<Mask> {
    let grid = phase.volume.grid();
    let region = Region::around(grid, &contour.points(1.0), grid.lattice().spacing_mm().max_element());
    let near = Mask::from_fn(region.size(), |place| {
        let voxel = [0, 1, 2].map(|axis| place[axis] + region.start[axis]);
        match contour.depth_at(center_of(grid, voxel)) {
            (depth, _) if depth.abs() >= 1.0 => depth > 0.0,
            (depth, border) => FAITH_IN_CONTOUR * depth + border * levels.log_odds(value_at(phase, voxel)) > 0.0,
        }
    });
    Some(placed(islands(&near, &region.grid(grid)?, Reach::Volume).into_iter().next()?, region, grid))
}

/// From a region's voxels to the whole grid's.
fn placed(island: Island, region: Region, grid: &Grid) -> Mask {
    let (mut bits, [column, row, slice]) = (Bits::empty(grid.size()), region.start);
    for run in island.runs {
        bits.fill(run.columns.start + column..run.columns.end + column, run.row + row, run.slice + slice, true);
    }
    Mask::from(&bits)
}

/// Interpolated between the acquired voxels; `None` outside them.
fn sample(phase: Phase, point: DVec3) -> Option<f64> {
    let grid = phase.volume.grid();
    let voxel = Some(grid.voxel_from_patient(point)).filter(|&voxel| grid.contains_voxel(voxel))?.max(DVec3::ZERO);
    let corner = |corner: usize| {
        let far = [0, 1, 2].map(|axis| corner >> axis & 1);
        let weight = (1.0 - (DVec3::from(far.map(|it| it as f64)) - voxel.fract()).abs()).element_product();
        weight * value_at(phase, [0, 1, 2].map(|axis| (voxel[axis] as usize + far[axis]).min(grid.size()[axis] - 1)))
    };
    Some((0..8).map(corner).sum()).filter(|value: &f64| value.is_finite())
}
