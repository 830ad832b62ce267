//! The body with all that it holds, and the same without its skin and fat.

use tomolens_core::mask::Mask;
use tomolens_core::volume::Histogram;

use super::lungs::air_of_lungs;
use super::{AnatomyError, Scan};
use crate::raster::Raster;
use crate::segment::{Progress, value_at};

pub(super) const CELL_MM: f64 = 2.0;
pub(super) const MOST_CELLS: usize = 5_000_000;
/// Half way from air to soft tissue.
const SKIN_HU: f32 = -500.0;
/// Half way from fat to muscle.
const MUSCLE_HU: f32 = -30.0;
/// A ball of this radius fits into a finger, and not into a blanket, a tube or a table's shell.
const BULK_MM: f32 = 4.0;
/// Of the largest part. An arm or the other leg has more.
const LEAST_PART: f64 = 0.02;
const LEAST_ML: f32 = 20.0;
const SKIN_MM: f32 = 4.0;
/// Gaps between muscles up to this radius are no part of the fat under the skin.
const GAP_MM: f32 = 10.0;

/// What is above `level` and bulky, with what hangs on that.
pub(super) fn tissue(values: &Raster<f32>, level: f32) -> Raster<bool> {
    let solid = values.map(|value| value > level);
    solid.shrunk(BULK_MM).large_parts(LEAST_PART).grown(3.0 * BULK_MM).and(|cell| solid[cell]).large_parts(LEAST_PART)
}

/// The lungs and the gut are open to the outside in 3D, and closed in each cross-section.
fn filled(part: &Raster<bool>) -> Raster<bool> {
    part.without_holes([part.long_axis()], f32::MAX).without_cavities()
}

fn reaches_side(part: &Raster<bool>) -> bool {
    let (bounds, mut across) = (part.bounds_where(|it| it, 0.0), (0..3).filter(|&axis| axis != part.long_axis()));
    bounds.is_some_and(|it| across.any(|axis| it.start[axis] <= 1 || it.end[axis] + 1 >= part.size()[axis]))
}

fn outline(scan: Scan) -> Result<(Raster<f32>, Raster<bool>, f32), AnatomyError> {
    let values = scan.raster(None, CELL_MM, MOST_CELLS)?;
    let body = match scan.is_ct() {
        true => {
            let tissue = tissue(&values, SKIN_HU);
            // A lung that the field of view cuts is no hole in its cross-section.
            let lungs = reaches_side(&tissue).then(|| air_of_lungs(scan, &values)).flatten();
            (lungs.into_iter().fold(tissue, |tissue, lungs| tissue.like(|cell| tissue[cell] || lungs[cell])), SKIN_HU)
        }
        false => {
            // Bone and fluid may be as dark as air, and leave only a thin shell that is bright.
            let level = Histogram::of(scan.phase).body_level() as f32 / 2.0;
            (tissue(&filled(&values.map(|value| value > level).closed(BULK_MM)).map(f32::from), 0.5), level)
        }
    };
    let is_plausible = body.0.volume_ml() >= LEAST_ML;
    is_plausible.then(|| (values, filled(&body.0), body.1)).ok_or(AnatomyError::NotFound("a body"))
}

pub(super) fn body(scan: Scan, progress: Progress) -> Result<Mask, AnatomyError> {
    let (_, body, level) = outline(scan)?;
    progress(0.6);
    let is_skin =
        |voxel| value_at(scan.phase, voxel) > level.into() && scan.couch.is_none_or(|couch| !couch.get(voxel));
    let holds = |share, voxel| share > 0.85 || share > 0.15 && is_skin(voxel);
    Ok(body.shares(0.7 * body.cell_mm()).mask_on(scan.phase.volume.grid(), holds))
}

pub(super) fn inner_body(scan: Scan, progress: Progress) -> Result<Mask, AnatomyError> {
    let (values, body, _) = outline(scan)?;
    progress(0.4);
    let under_skin = body.shrunk(SKIN_MM);
    let lean = under_skin.and(|cell| values[cell] > MUSCLE_HU);
    // The skin's folds, veins and glands are thin, or lie apart.
    let muscle = lean.shrunk(1.1 * lean.cell_mm()).large_parts(LEAST_PART).grown(GAP_MM).and(|cell| lean[cell]);
    let is_in_air = under_skin.shrunk(GAP_MM).and(|cell| values[cell] < SKIN_HU);
    let walled = lean.like(|cell| muscle[cell] || is_in_air[cell]).large_parts(LEAST_PART);
    let inner = filled(&walled.closed(GAP_MM)).and(|cell| under_skin[cell]).large_parts(LEAST_PART);
    progress(0.7);
    if inner.volume_ml() < LEAST_ML {
        return Err(AnatomyError::NotFound("muscle under fat"));
    }
    Ok(inner.shares(inner.cell_mm()).mask_on(scan.phase.volume.grid(), |share, _| share > 0.5))
}
