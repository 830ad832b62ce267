//! One bone of a CT, with its marrow, and without the bones that it touches.

use glam::DVec3;
use tomolens_core::mask::Mask;

use super::necks::{Basins, Mark, Parts};
use super::{AnatomyError, Clicks, Scan};
use crate::raster::{Raster, flood};
use crate::segment::bone::with_marrow;
use crate::segment::{Progress, Reach, islands, threshold};

/// Where a bone's surface is put.
pub(super) const BONE_HU: f64 = 200.0;
/// Spongy bone and the blurred thin cortex begin here, and hold a bone together.
const FAINT_HU: f32 = 120.0;
/// Denser bone holds no better, or two teeth that touch would weigh as much as a jaw.
const FULL_HU: f32 = 720.0;
/// A joint is a dip between two ridges that lie at most so far from it.
const JOINT_MM: f32 = 3.0;
const LEAST_RATIO: f32 = 0.6;
const MOST_CELLS: usize = 12_000_000;
/// A click in 3D lands on the blurred rim, and one in a slice may land in the marrow.
const CLICK_MM: f32 = 8.0;
/// Less is a calcification, or noise.
const LEAST_ML: f64 = 0.05;

/// All that is as dense as bone, in basins.
pub(super) struct Skeleton {
    pub basins: Basins,
    /// Above [`FAINT_HU`], with [`FULL_HU`] at 255.
    density: Raster<u8>,
    dense: Mask,
}

impl Skeleton {
    /// `dense` are the voxels whose box is searched.
    pub fn of(scan: Scan, dense: Mask) -> Result<Self, AnatomyError> {
        let grid = scan.phase.volume.grid();
        let bounds = dense.bounds().ok_or(AnatomyError::NoBone)?.padded_mm(grid, 4.0);
        let cell_mm = grid.lattice().spacing_mm().element_product().cbrt().min(1.5);
        let mut heights = scan.raster(Some(bounds), cell_mm, MOST_CELLS)?;
        heights.values.iter_mut().for_each(|value| *value -= FAINT_HU);
        let reach = (JOINT_MM / heights.cell_mm()).round().max(1.0) as usize;
        let firmness = |cell: usize, axis: usize| {
            let (stride, index) = (heights.strides()[axis], heights.place(cell)[axis]);
            let before = (0..=reach.min(index)).map(|steps| heights[cell - steps * stride]);
            let after =
                (1..=(reach + 1).min(heights.size()[axis] - 1 - index)).map(|steps| heights[cell + steps * stride]);
            (heights[cell].min(heights[cell + stride]) / before.fold(0.0, f32::max).min(after.fold(0.0, f32::max)))
                .powi(2)
        };
        let basins = Basins::of(&heights, FULL_HU - FAINT_HU, firmness);
        Ok(Self { basins, density: heights.map(|height| (height / (FULL_HU - FAINT_HU) * 255.0) as u8), dense })
    }

    pub fn parts(&self, marks: &[(usize, Mark)]) -> Parts<'_> {
        self.basins.parts(LEAST_RATIO, marks)
    }

    /// The dense cell that a click means: a little distance weighs as much as much density.
    fn cell_at(&self, point: DVec3) -> Option<usize> {
        let near = self.density.ball(point, CLICK_MM).into_iter().filter(|&(cell, _)| self.density[cell] > 30);
        let merit = |&(cell, mm): &(usize, f32)| f32::from(self.density[cell]) - 100.0 * mm;
        near.max_by(|a, b| merit(a).total_cmp(&merit(b))).map(|(cell, _)| cell)
    }
}

pub(super) fn clicked(
    kept: &mut Option<Skeleton>,
    scan: Scan,
    clicks: &Clicks,
    progress: Progress,
) -> Result<Mask, AnatomyError> {
    let grid = scan.phase.volume.grid();
    let skeleton = match kept {
        Some(skeleton) => skeleton,
        None => {
            let dense = threshold(scan.phase, [BONE_HU, f64::MAX]);
            kept.insert(Skeleton::of(scan, scan.couch.iter().fold(dense, |dense, couch| dense.difference(couch)))?)
        }
    };
    progress(0.6);
    let marks = Vec::from_iter(clicks.marks().filter_map(|(point, mark)| Some((skeleton.cell_at(point)?, mark))));
    let parts = skeleton.parts(&marks);
    let own = parts.marked_inside();
    let bounds = own.bounds_where(|it| it, 6.0).ok_or(AnatomyError::NoBone)?;
    // Crumbs are pieces of the bone around them. The gaps between bones go to the nearer one.
    let large = Vec::from_iter(parts.by_volume(|_| true).into_iter().take_while(|it| it.1 > 0.1).map(|it| it.0));
    let mut is_large = vec![false; large.iter().max().map_or(0, |last| last + 1)];
    large.into_iter().for_each(|part| is_large[part] = true);
    let is_other = |cell| parts.of(cell).is_some_and(|part| is_large.get(part) == Some(&true));
    let mut labels = own.like(|cell| if own[cell] { 1 } else { 2 * u8::from(is_other(cell)) }).cropped(bounds);
    let near = own.cropped(bounds).grown(3.0);
    labels.cells().filter(|&cell| !near[cell]).for_each(|cell| labels[cell] = 2);
    flood(&mut labels, &skeleton.density.cropped(bounds).map(|density| u8::MAX - density));
    progress(0.8);
    let territory =
        labels.map(|label| f32::from(label == 1)).blurred(0.6 * labels.cell_mm()).mask_on(grid, |share, _| share > 0.5);
    let pieces = islands(&territory.intersection(&skeleton.dense), grid, Reach::Volume);
    let cortex = Mask::of_islands(grid.size(), pieces.iter().take_while(|it| it.volume_ml >= LEAST_ML));
    if cortex.is_empty() {
        return Err(AnatomyError::NoBone);
    }
    Ok(cortex
        .union(&with_marrow(&cortex, scan.phase, 1.5, &mut |_| ()).difference(&skeleton.dense.difference(&territory))))
}
