//! Split for any segment: into its islands, and those at their joints or narrow necks.

use tomolens_core::mask::{Mask, Region, center_of};
use tomolens_core::volume::{Grid, Phase};

use super::bones::{BONE_HU, Skeleton};
use super::necks::{Parts, cores};
use super::{AnatomyError, Scan};
use crate::raster::{Raster, depths, flood};
use crate::segment::operation::MaskField;
use crate::segment::{Island, MOST_SPLIT_ISLANDS, Progress, Reach, is_bone, islands, threshold};
use crate::surface::extract::Filtered;

const LEAST_RATIO: f32 = 0.4;
const MOST_CELLS: f64 = 6e6;
/// Of the largest part. Less than this stays with what it hangs on.
const LEAST_SHARE: f32 = 0.005;
/// Of the largest piece. A smaller one gets no segment of its own.
const CRUMB_SHARE: f64 = 0.0005;

/// The largest first, and at last one for all the rest. Together they are the mask.
pub fn split_at_necks(mask: &Mask, phase: Phase, progress: Progress) -> Result<Vec<Mask>, AnatomyError> {
    let grid = phase.volume.grid();
    let Some(bounds) = mask.bounds().filter(|_| mask.size() == grid.size()) else { return Ok(vec![mask.clone()]) };
    let labels = if is_bone(mask, phase) {
        let dense = threshold(phase, [BONE_HU, f64::MAX]).intersection(mask);
        labels_of(&Skeleton::around(Scan { phase, couch: None }, &dense)?.parts(&[]))
    } else {
        let depths = depths(&shares_of(mask, bounds.padded([2; 3], grid.size()), grid)?.map(|share| share > 0.5));
        labels_of(&cores(&depths, 0.0, f32::MAX).parts(LEAST_RATIO, &[]))
    };
    progress(0.6);
    let (cell_from_patient, last) = (labels.lattice.patient_from_voxel.inverse(), labels.lattice.extent() - 1.0);
    let label_of = |voxel| {
        let place = cell_from_patient.transform_point3(center_of(grid, voxel)).min(last) + 0.5;
        labels[labels.cell(place.to_array().map(|index| index as usize))]
    };
    let mut pieces = Vec::<Island>::new();
    for label in 0..=labels.values.iter().copied().max().unwrap_or(0) {
        let mut part = mask.clone();
        part.retain(|voxel| label_of(voxel) == label);
        pieces.extend(islands(&part, grid, Reach::Volume));
    }
    pieces.sort_by(|a, b| b.volume_ml.total_cmp(&a.volume_ml));
    let count = pieces.iter().take_while(|piece| piece.volume_ml >= CRUMB_SHARE * pieces[0].volume_ml).count();
    let (large, rest) = pieces.split_at(count.min(MOST_SPLIT_ISLANDS - 1));
    let groups = large.chunks(1).chain([rest]).filter(|group| !group.is_empty());
    Ok(groups.map(|group| Mask::of_islands(grid.size(), group)).collect())
}

/// The large parts are numbered from 1, and every other cell has the number of the one that it hangs on or lies near.
fn labels_of(parts: &Parts) -> Raster<u8> {
    let ranked = parts.by_volume(|_| true);
    let large =
        Vec::from_iter(ranked.iter().take_while(|it| it.1 >= LEAST_SHARE * ranked[0].1).take(MOST_SPLIT_ISLANDS));
    let is_solid = parts.cells_of(|_| true);
    let number_of = |part| large.iter().position(|it| it.0 == part).map(|place| place as u8 + 1);
    let mut labels = is_solid.like(|cell| parts.of(cell).and_then(number_of).unwrap_or(0));
    flood(&mut labels, &is_solid.map(|is_solid| u8::from(!is_solid)));
    labels
}

fn shares_of(mask: &Mask, region: Region, grid: &Grid) -> Result<Raster<f32>, AnatomyError> {
    let part = MaskField { mask, region, grid: region.grid(grid).ok_or(AnatomyError::NeedsStack)? };
    let voxel_mm3 = grid.lattice().spacing_mm().element_product();
    let cell_mm = (voxel_mm3 * (region.voxel_count() as f64 / MOST_CELLS).max(1.0)).cbrt();
    Ok(Raster::of_field(&mut Filtered::resampled(part, cell_mm)?))
}
