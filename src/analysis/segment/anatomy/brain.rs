//! The brain with its ventricles and the cerebellum. Its core is parted from the neck and the face at narrow places,
//! and a watershed then finds the dark layer, or in a CT the bone, around it (Hahn and Peitgen 2000).

use tomolens_core::mask::Mask;

use super::necks::cores;
use super::{AnatomyError, Scan};
use crate::raster::{Raster, depths, distances_to, flood, percentile};
use crate::segment::{Progress, value_at};

const NOTHING: AnatomyError = AnatomyError::NotFound("a brain");
const CELL_MM: f64 = 1.6;
const MOST_CELLS: usize = 6_000_000;
/// From an infant's, or a part of one, to more than any adult's.
const VOLUME_ML: std::ops::Range<f32> = 250.0..2400.0;
/// The brain lies within this distance of the head's deepest point.
const REACH_MM: f32 = 125.0;
/// Sulci up to this radius, and ventricles up to this section, count as brain.
const SULCUS_MM: f32 = 6.0;
const VENTRICLE_MM2: f32 = 1500.0;

/// A ball of this radius fits into the brainstem, and not into the cord.
const STALK_MM: f32 = 9.0;

const BRAIN_HU: std::ops::Range<f32> = -5.0..90.0;
const SKULL_HU: f32 = 200.0;

/// In a T1 image, as shares of the white matter nearby: the core, and all of the brain. Fat and enhanced vessels are
/// brighter.
const CORE: std::ops::Range<f32> = 0.6..1.4;
const TISSUE: std::ops::Range<f32> = 0.45..1.5;
/// The coil's sensitivity changes over longer distances than this.
const BIAS_MM: f32 = 16.0;
/// The scalp is at least so thick.
const SCALP_MM: f32 = 5.0;

pub(super) fn brain(scan: Scan, progress: Progress) -> Result<Mask, AnatomyError> {
    let values = scan.raster(None, CELL_MM, MOST_CELLS)?;
    progress(0.2);
    let tissue = if scan.is_ct() { in_ct(&values) } else { in_mr(&values, progress) }.ok_or(NOTHING)?;
    let whole = tissue.closed(SULCUS_MM).without_holes(0..3, VENTRICLE_MM2).without_cavities();
    // The spinal cord and the optic nerves are thin, and lead far away.
    let away_mm = distances_to(&depths(&whole).map(|depth| depth > STALK_MM).large_parts(0.02), true);
    let brain = whole.and(|cell| away_mm[cell] < 3.0 * STALK_MM);
    if !VOLUME_ML.contains(&brain.volume_ml()) {
        return Err(NOTHING);
    }
    progress(0.9);
    let is_bone = |voxel| scan.is_ct() && value_at(scan.phase, voxel) > SKULL_HU.into();
    Ok(brain
        .shares(0.8 * brain.cell_mm())
        .mask_on(scan.phase.volume.grid(), |share, voxel| share > 0.4 && !is_bone(voxel)))
}

fn in_ct(values: &Raster<f32>) -> Option<Raster<bool>> {
    const CORE_MM: f32 = 4.0;
    let values = values.cropped(values.bounds_where(|value| value > SKULL_HU, 5.0)?);
    let (smooth, bone) =
        (values.map(|value| value.clamp(-100.0, SKULL_HU)).blurred(1.0), values.map(|value| value > SKULL_HU));
    let soft = smooth.map(|value| BRAIN_HU.contains(&value));
    let depths = depths(&soft.without_holes(0..3, 30.0));
    let basins = cores(&depths, CORE_MM, 10.0);
    let (parts, near_bone) = (basins.parts(0.3, &[]), bone.grown(CORE_MM + 8.0));
    let large = parts.by_volume(|_| true).into_iter().take_while(|it| it.1 > VOLUME_ML.start / 2.0).take(6);
    let core = large.map(|(part, _)| parts.cells_of(|it| it == part)).find(|core| {
        let hull = core.closed(10.0).without_cavities();
        let inner = hull.shrunk(1.1 * hull.cell_mm());
        let border = hull.members().filter(|&cell| !inner[cell]).map(|cell| f32::from(near_bone[cell]));
        // Muscle lies along bone too, but is thinner.
        percentile(border, 0.35) == Some(1.0) && core.members().any(|cell| depths[cell] > 16.0)
    })?;
    let away_mm = distances_to(&core, true);
    let is_outside = |cell| !soft[cell] && smooth[cell] > 0.0 || away_mm[cell] > 12.0 || smooth[cell] < -30.0;
    let is_other = |cell| parts.of(cell).is_some() && away_mm[cell] > 6.0;
    let mut labels = core.like(|cell| if core[cell] { 1 } else { 2 * u8::from(is_outside(cell) || is_other(cell)) });
    flood(&mut labels, &smooth.map(|value| (value - 30.0).abs() as u8));
    // The blurred bone has taken a rim.
    Some(labels.map(|label| label == 1).large_parts(1.0).grown(1.1 * core.cell_mm()).and(|cell| !bone[cell]))
}

fn in_mr(values: &Raster<f32>, progress: Progress) -> Option<Raster<bool>> {
    let [low, high] = [0.02, 0.98].map(|share| percentile(values.values.iter().copied().step_by(13), share));
    let (low, level) = (low?, 0.1 * (high? - low?));
    let head =
        values.map(|value| value - low > level).grown(SULCUS_MM).without_holes(0..3, f32::MAX).without_cavities();
    let below_skin = depths(&head).map(|depth| depth - SULCUS_MM);
    // The scan's ends count here, so that the middle of the head is found and not the cut neck or shoulders.
    let inward = depths(&head.padded([[1; 3]; 2], false));
    let top_z = head.members().step_by(5).map(|cell| head.center(cell).z).reduce(f64::max)?;
    let in_skull = inward.cells().filter(|&cell| inward[cell] > 15.0 && top_z - inward.center(cell).z < 115.0);
    let deepest = in_skull.max_by(|&a, &b| inward[a].total_cmp(&inward[b]))?;
    let (middle, radius_mm) = (inward.center(deepest), inward[deepest] - SULCUS_MM);
    let near = values.region_around(middle, REACH_MM);
    let (values, below_skin) = (values.cropped(near).map(|value| value - low).blurred(0.5), below_skin.cropped(near));

    let mut tissue = values.map(|_| false);
    values.ball(middle, 0.7 * radius_mm).into_iter().for_each(|(cell, _)| tissue[cell] = values[cell] > level);
    let white = percentile(tissue.members().map(|cell| values[cell]), 0.8)?;
    let mut relative = values.map(|value| value / white);
    for (round, least) in [(1.0, CORE.start), (2.0, 0.8)] {
        relative = without_bias(&values, &tissue.and(|cell| (least..CORE.end).contains(&relative[cell])))?;
        tissue = brain_tissue(&relative, &below_skin, &tissue)?;
        progress(0.2 + 0.3 * round);
    }
    // A brain has fluid in its folds, a dark layer around it, and a scalp beyond. A phantom or a limb has not.
    let hull = tissue.closed(SULCUS_MM).without_cavities();
    let rim = hull.grown(3.0).and(|cell| !hull[cell]);
    let has_folds = percentile(hull.members().map(|cell| relative[cell]), 0.15)? < 0.72;
    let is_set_off = percentile(rim.members().map(|cell| relative[cell]), 0.5)? < 0.6;
    (has_folds && is_set_off).then_some(tissue)
}

/// Each value as a share of the mean of `white` around it.
fn without_bias(values: &Raster<f32>, white: &Raster<bool>) -> Option<Raster<f32>> {
    /// Far from any white matter, its overall mean takes over.
    const PRIOR: f32 = 0.002;
    let mean = percentile(white.members().map(|cell| values[cell]), 0.5).filter(|&mean| mean > 0.0)?;
    let coarse =
        |raster: Raster<f32>| Some(raster.resized(values.size().map(|count| count.div_ceil(4))).ok()?.blurred(BIAS_MM));
    let (sums, weights) =
        (coarse(values.like(|cell| values[cell] * f32::from(white[cell])))?, coarse(white.map(f32::from))?);
    let bias = sums.like(|cell| (sums[cell] + PRIOR * mean) / (weights[cell] + PRIOR)).resized(values.size()).ok()?;
    Some(values.like(|cell| values[cell] / bias[cell]))
}

/// Of the part that has most in common with `guess`.
fn brain_tissue(relative: &Raster<f32>, below_skin: &Raster<f32>, guess: &Raster<bool>) -> Option<Raster<bool>> {
    let solid = relative.like(|cell| CORE.contains(&relative[cell]) && below_skin[cell] > SCALP_MM);
    let basins = cores(&depths(&solid), 2.0, 3.0);
    let parts = basins.parts(0.15, &[]);
    let (own, _) = *parts.by_volume(|cell| guess[cell]).first()?;
    let core = parts.cells_of(|part| part == own);
    let away_mm = distances_to(&core, true);
    let mut labels = core.like(|cell| {
        // Gyri may have cores of their own, and vessels are as bright as fat, but both lie close by.
        let most_mm = if relative[cell] > 1.8 {
            4.0
        } else if parts.of(cell).is_some() {
            12.0
        } else {
            25.0
        };
        if core[cell] { 1 } else { 2 * u8::from(away_mm[cell] > most_mm || below_skin[cell] < SCALP_MM) }
    });
    // What is too bright parts as well as what is dark, as the enhanced dura must.
    let likeness = |share: f32| if share > 1.3 { 2.3 - share } else { share.min(1.0) };
    flood(&mut labels, &relative.map(|share| (255.0 * (1.0 - likeness(share))) as u8));
    let tissue = labels.like(|cell| labels[cell] == 1 && TISSUE.contains(&relative[cell]));
    let cell_mm = tissue.cell_mm();
    Some(tissue.shrunk(1.45 * cell_mm).large_parts(0.05).grown(2.05 * cell_mm).and(|cell| tissue[cell]))
}
