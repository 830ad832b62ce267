//! One bone of a CT, with its marrow, and without the bones that it touches.

use glam::DVec3;
use tomolens_core::mask::{Mask, Region};
use tomolens_core::volume::Grid;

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
/// Beyond it, metal would make all bone beside it a dip.
const DENSEST_HU: f32 = 1500.0;
/// Sharpening by this factor undoes the blur that fills a joint's gap.
const SHARPENING: i16 = 3;
/// A cell in a dip weighs less by this power of its height over that of the ridges beside it.
const DIP_POWER: i32 = 8;
const LEAST_RATIO: f32 = 0.48;
/// What weighs less than so much compact bone is a piece of spongy bone.
const CRUMB_ML: f32 = 0.15;
const MOST_CELLS: usize = 8_000_000;
/// Around what the first look has taken for the bone, for the second.
const CLOSE_MARGIN_MM: f64 = 15.0;
/// A click in 3D lands on the blurred rim, and one in a slice may land in the marrow.
const CLICK_MM: f32 = 12.0;
/// Less is a calcification, or noise.
const LEAST_ML: f64 = 0.05;

/// All in a box that is as dense as bone, in basins.
pub(super) struct Skeleton {
    bounds: Region,
    basins: Basins,
    /// Above [`FAINT_HU`], with [`FULL_HU`] at 255.
    density: Raster<u8>,
}

/// A large scan's cells are too coarse for a narrow joint, so the box around the clicked bone is looked at again.
pub(super) struct Bones {
    dense: Mask,
    whole: Skeleton,
    close: Option<Skeleton>,
}

/// Whether the voxels are too large to show the gap of a narrow joint, such as the hip.
pub fn hides_joints(grid: &Grid) -> bool {
    grid.lattice().spacing_mm().max_element() > 2.5
}

impl Skeleton {
    pub fn around(scan: Scan, dense: &Mask) -> Result<Self, AnatomyError> {
        Self::of(scan, dense.bounds().ok_or(AnatomyError::NoBone)?.padded_mm(scan.phase.volume.grid(), 4.0))
    }

    fn cell_mm(grid: &Grid, bounds: Region) -> f64 {
        let voxel_mm3 = grid.lattice().spacing_mm().element_product();
        voxel_mm3.cbrt().min(1.5).max((voxel_mm3 * bounds.voxel_count() as f64 / MOST_CELLS as f64).cbrt())
    }

    fn of(scan: Scan, bounds: Region) -> Result<Self, AnatomyError> {
        let cell_mm = Self::cell_mm(scan.phase.volume.grid(), bounds);
        let full = FULL_HU - FAINT_HU;
        let mut heights =
            scan.raster(Some(bounds), cell_mm, MOST_CELLS)?.map(|hu| (hu.clamp(0.0, DENSEST_HU) - FAINT_HU) as i16);
        let density = heights.map(|height| (f32::from(height) / full * 255.0).ceil() as u8);
        let mut ridges = heights.clone();
        ridges.filter(|[before, own, after]| (before + 6 * own + after + 4) >> 3);
        heights.values.iter_mut().zip(&ridges.values).for_each(|(own, blurred)| *own += SHARPENING * (*own - blurred));
        // A closing fills each dip up to the lower of the ridges beside it.
        ridges.values.copy_from_slice(&heights.values);
        ridges.filter(|[before, own, after]| before.max(own).max(after));
        ridges.filter(|[before, own, after]| before.min(own).min(after));
        let weight_of = |cell: usize| {
            let [height, ridge] = [heights[cell], ridges[cell]].map(|height| f32::from(height.max(1)));
            height.min(full) * (height / ridge).powi(DIP_POWER) + f32::EPSILON
        };
        let mut basins = Basins::of(&heights, |cell| density[cell] > 0, weight_of);
        basins.crumb_mass = (full * CRUMB_ML / density.cell_ml()).into();
        Ok(Self { basins, density, bounds })
    }

    pub fn parts(&self, marks: &[(usize, Mark)]) -> Parts<'_> {
        self.basins.parts(LEAST_RATIO, marks)
    }

    fn clicked(&self, clicks: &Clicks) -> Parts<'_> {
        self.parts(&Vec::from_iter(clicks.marks().filter_map(|(point, mark)| Some((self.cell_at(point)?, mark)))))
    }

    /// The cell that a click means: in a heavy basin, unless that is much further than a light one.
    fn cell_at(&self, point: DVec3) -> Option<usize> {
        let near = self.density.ball(point, CLICK_MM).into_iter();
        let merits = near.filter_map(|(cell, mm)| Some((cell, self.basins.mass_at(cell)?.ln() - f64::from(mm))));
        merits.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(cell, _)| cell)
    }
}

impl Bones {
    pub fn of(scan: Scan) -> Result<Self, AnatomyError> {
        let dense =
            scan.couch.iter().fold(threshold(scan.phase, [BONE_HU, f64::MAX]), |dense, couch| dense.difference(couch));
        Ok(Self { whole: Skeleton::around(scan, &dense)?, dense, close: None })
    }

    pub fn clicked(&mut self, scan: Scan, clicks: &Clicks, progress: Progress) -> Result<Mask, AnatomyError> {
        let (grid, parts) = (scan.phase.volume.grid(), self.whole.clicked(clicks));
        let own = parts.marked_inside();
        let corners = own.cropped(own.bounds_where(|it| it, 0.0).ok_or(AnatomyError::NoBone)?).lattice.corners();
        let [tight, wide] = [0.0, CLOSE_MARGIN_MM].map(|margin_mm| Region::around(grid, &corners, margin_mm));
        drop(own);
        progress(0.4);
        self.close.take_if(|close| close.bounds.union(tight) != close.bounds);
        if self.close.is_none() && Skeleton::cell_mm(grid, wide) < 0.95 * Skeleton::cell_mm(grid, self.whole.bounds) {
            self.close = Some(Skeleton::of(scan, wide)?);
        }
        progress(0.7);
        match &self.close {
            Some(close) => marked_bone(close, &close.clicked(clicks), &self.dense, scan),
            None => marked_bone(&self.whole, &parts, &self.dense, scan),
        }
    }
}

fn marked_bone(skeleton: &Skeleton, parts: &Parts, dense: &Mask, scan: Scan) -> Result<Mask, AnatomyError> {
    let grid = scan.phase.volume.grid();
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
    let territory =
        labels.map(|label| f32::from(label == 1)).blurred(0.6 * labels.cell_mm()).mask_on(grid, |share, _| share > 0.5);
    let pieces = islands(&territory.intersection(dense), grid, Reach::Volume);
    let cortex = Mask::of_islands(grid.size(), pieces.iter().take_while(|it| it.volume_ml >= LEAST_ML));
    if cortex.is_empty() {
        return Err(AnatomyError::NoBone);
    }
    Ok(cortex.union(&with_marrow(&cortex, scan.phase, 1.5, &mut |_| ()).difference(&dense.difference(&territory))))
}
