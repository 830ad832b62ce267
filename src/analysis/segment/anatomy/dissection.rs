//! What a preset lays bare. These masks only take the cover away: the transfer function draws the surface, so they leave
//! room around it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tomolens_core::mask::{Mask, Region};
use tomolens_core::view::Dissection;

use super::body::{CELL_MM, MOST_CELLS};
use super::necks::{Mark, cores};
use super::{AnatomyError, Scan, body, brain, lungs};
use crate::raster::{Raster, depths, flood};
use crate::segment::{Progress, shrunk};

/// The blurred pleura would veil a lung as its vessels do.
const PLEURA_MM: f64 = 3.0;
/// Half way from fat to muscle.
const LEAN_HU: f32 = -25.0;
/// A ball of this radius fits into the heart, and not into the chest wall.
const HEART_CORE_MM: f32 = 9.0;
/// The coronary arteries lie in fat, up to so far from the muscle.
const CORONARY_MM: f32 = 7.0;
/// Of the greatest depth between the lungs. What lies deeper is surely the heart.
const CHAMBER_SHARE: f32 = 0.75;
/// No chamber reaches further from there, where it has no lung beside it.
const CHAMBER_REACH_MM: f32 = 48.0;
const LEAST_CORE_ML: f32 = 10.0;
const LEAST_RATIO: f32 = 0.5;
/// How far the chest wall recedes from its foremost place.
const MOST_WALL_SLOPE_MM: f64 = 45.0;
const ENHANCED_HU: f32 = 170.0;
/// A ball of this radius fits into the aorta.
const VESSEL_CORE_MM: f32 = 5.0;
/// The spongy bone of a vertebra may be as thick and as even as a vessel, but is not as long.
const LEAST_VESSEL_MM: f64 = 70.0;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Dissected {
    pub shown: Mask,
    /// All the rest.
    pub hidden: Mask,
    /// Their air has the lungs' values, so they need a colour of their own.
    pub airways: Option<Mask>,
}

pub fn dissect(scan: Scan, dissection: Dissection, progress: Progress) -> Result<Dissected, AnatomyError> {
    let (volume, mut airways) = (scan.phase.volume, None);
    scan.check(dissection != Dissection::Brain)?;
    let on_voxels = |cells: Raster<bool>| cells.shares(cells.cell_mm()).mask_on(volume.grid(), |share, _| share > 0.5);
    let shown = match dissection {
        Dissection::Muscles => body::inner_body(scan, progress)?,
        Dissection::Brain => brain::brain(scan, progress)?,
        Dissection::Heart => on_voxels(heart(scan)?),
        Dissection::Vessels => on_voxels(vessels(scan)?),
        Dissection::Lungs => {
            let [right, left] = lungs::lungs(scan, &mut |share| progress(0.6 * share))?;
            airways = lungs::airways(scan, &mut |_| ()).ok();
            let inner = shrunk(&right.union(&left), volume.grid(), PLEURA_MM, &mut |_| ());
            airways.iter().fold(inner, |shown, airways| shown.union(airways))
        }
    };
    Ok(Dissected { hidden: shown.inverted(), shown, airways })
}

/// The largest bulk of soft tissue between the lungs, with what lies on it.
fn heart(scan: Scan) -> Result<Raster<bool>, AnatomyError> {
    let (values, nothing) = (scan.raster(None, CELL_MM, MOST_CELLS)?, AnatomyError::NotFound("a heart between lungs"));
    let lungs = lungs::air_of_lungs(scan, &values).ok_or(nothing)?;
    let bounds = lungs.bounds_where(|it| it, 10.0).ok_or(nothing)?;
    let (values, lungs) = (values.cropped(bounds).blurred(1.5), lungs.cropped(bounds));
    let (between, is_behind_wall) = (between(&lungs.grown(CORONARY_MM)), behind_front_of(&lungs));
    let lean = is_behind_wall.and(|cell| values[cell] > LEAN_HU);
    let (flanked, depths) = (depths(&lean.and(|cell| between[cell])), depths(&lean));
    let deepest_mm = flanked.values.iter().copied().fold(0.0, f32::max);
    let chambers = flanked.map(|depth_mm| depth_mm > CHAMBER_SHARE * deepest_mm);
    let (basins, mut peaks) = (cores(&depths, HEART_CORE_MM, 3.0 * HEART_CORE_MM), BTreeMap::new());
    for cell in lean.members().filter(|&cell| depths[cell] > HEART_CORE_MM) {
        let peak = peaks.entry(basins.labels[cell]).or_insert(cell);
        *peak = if depths[cell] > depths[*peak] { cell } else { *peak };
    }
    // The liver and an effusion lie broadly against the heart, but no lung flanks their middles.
    let others = peaks.into_values().filter(|&cell| !between[cell]).map(|cell| (cell, Mark::Outside));
    let parts =
        basins.parts(LEAST_RATIO, &Vec::from_iter(chambers.members().map(|cell| (cell, Mark::Inside)).chain(others)));
    let within_reach = chambers.grown(CHAMBER_REACH_MM);
    let core = parts.marked_inside().and(|cell| flanked[cell] > HEART_CORE_MM || within_reach[cell]);
    if core.volume_ml() < LEAST_CORE_ML {
        return Err(nothing);
    }
    // The fat between the heart and its neighbours is flooded last.
    let near = core.grown(HEART_CORE_MM + CORONARY_MM + 2.0 * core.cell_mm());
    let is_other = |cell| parts.of(cell).is_some() || lean[cell] && !near[cell];
    let mut labels = core.like(|cell| if core[cell] { 1 } else { 2 * u8::from(is_other(cell)) });
    flood(&mut labels, &depths.map(|depth_mm| (4.0 * (HEART_CORE_MM - depth_mm)) as u8));
    Ok(core.grown(HEART_CORE_MM + CORONARY_MM).and(|cell| labels[cell] == 1 && is_behind_wall[cell]))
}

/// At each height, the lungs reach as far to the front as the breastbone's back.
fn behind_front_of(lungs: &Raster<bool>) -> Raster<bool> {
    let (axis, mut fronts_mm) = (lungs.long_axis(), vec![f64::MAX; lungs.size()[lungs.long_axis()]]);
    for cell in lungs.members() {
        let front_mm = &mut fronts_mm[lungs.place(cell)[axis]];
        *front_mm = lungs.center(cell).y.min(*front_mm);
    }
    // Below the heart, only the lungs' backs are left, which tell nothing of the wall.
    let foremost_mm = fronts_mm.iter().copied().fold(f64::MAX, f64::min);
    let limit_mm = |cell| fronts_mm[lungs.place(cell)[axis]].min(foremost_mm + MOST_WALL_SLOPE_MM);
    lungs.like(|cell| lungs.center(cell).y > limit_mm(cell) + f64::from(lungs.cell_mm()))
}

/// The cells that have lung between them and the side of the chest.
fn between(lungs: &Raster<bool>) -> Raster<bool> {
    let axis = lungs.axis_along(0);
    let (stride, count, mut between) = (lungs.strides()[axis], lungs.size()[axis], lungs.map(|_| false));
    let mut face = Region::whole(lungs.size());
    face.end[axis] = 1;
    for start in face.voxels().map(|place| lungs.cell(place)) {
        let mut in_lung = (0..count).map(|step| start + step * stride).filter(|&cell| lungs[cell]);
        if let Some((first, last)) = in_lung.next().zip(in_lung.next_back()) {
            let middle = start + count / 2 * stride;
            (first.min(middle)..last.max(middle)).step_by(stride).for_each(|cell| between[cell] = true);
        }
    }
    between
}

/// The large vessels that contrast fills, and their branches, without the bones.
fn vessels(scan: Scan) -> Result<Raster<bool>, AnatomyError> {
    let (values, nothing) =
        (scan.raster(None, 1.5, MOST_CELLS)?, AnatomyError::NotFound("a vessel that contrast fills"));
    let bright = values.map(|value| value > ENHANCED_HU);
    let bounds = bright.bounds_where(|it| it, 6.0).ok_or(nothing)?;
    let (values, bright) = (values.cropped(bounds), bright.cropped(bounds));
    let pool = bright.shrunk(VESSEL_CORE_MM).long_parts(LEAST_VESSEL_MM);
    pool.members().next().ok_or(nothing)?;
    let basins = cores(&depths(&bright), 0.0, VESSEL_CORE_MM);
    let parts = basins.parts(LEAST_RATIO, &[]);
    let own = Vec::from_iter(parts.by_volume(|cell| pool[cell]).into_iter().filter(|it| it.1 > 1.0).map(|it| it.0));
    let vessels = parts.cells_of(|part| own.contains(&part));
    let others = bright.and(|cell| !vessels[cell]).large_parts(0.01).grown(1.5 * values.cell_mm());
    let rim = vessels.grown(2.5 * values.cell_mm());
    Ok(rim.and(|cell| vessels[cell] || !others[cell]))
}
