//! The organ around a click: what has the click's values, as far as the first necks, with its border moved onto edges.

use glam::{DVec3, IVec3};
use tomolens_core::mask::{Mask, Region};

use super::necks::{Mark, cores};
use super::{AnatomyError, Clicks, Scan};
use crate::raster::{Raster, depths, distances_to, flood, percentile};
use crate::segment::{Allowed, Progress, Search, Stroke, range_around};

const CELL_MM: f64 = 2.5;
const MOST_CELLS: usize = 1_600_000;
/// No organ reaches further from a click.
const REACH_MM: f64 = 230.0;
const SMOOTHING_MM: f32 = 2.0;
/// The first guess at the organ's values comes from this ball.
const SAMPLE_MM: f32 = 8.0;
/// Vessels and small lesions up to this section belong to the organ around them.
const VESSEL_MM2: f32 = 150.0;
const LEAST_RATIO: f32 = 0.6;
/// A core that is deeper than this no longer weighs more.
const FULL_MM: f32 = 10.0;
/// The border may move so far beyond what has the organ's values.
const RIM_MM: f32 = 7.0;
/// Little but fat, air and the muscles together is larger.
const MOST_ML: f32 = 4000.0;
/// A click takes at least this ball away, or for the structures that need no click adds it.
const CLICK_MM: f32 = 7.0;
/// Without contrast, an organ has the values of the muscle between the ribs that it lies against.
const MUSCLE_HU: std::ops::Range<f32> = 20.0..80.0;
/// A smoothed rib is at least as dense.
const RIB_HU: f32 = 130.0;
const RIB_GAP_MM: f32 = 36.0;

/// The smoothed scan around a first click, and the tissue of each click.
#[derive(Default)]
pub(super) struct Organs {
    around: Option<(DVec3, Raster<f32>)>,
    tissues: Vec<(DVec3, Tissue)>,
}

/// In the box around the part that was clicked.
struct Tissue {
    values: Raster<f32>,
    range: Range,
    is_alike: Raster<bool>,
    depths: Raster<f32>,
    /// Whatever a ball of this radius does not fit into is no part of the core.
    radius_mm: f32,
    seed: DVec3,
}

#[derive(Clone, Copy)]
struct Range {
    middle: f32,
    tolerance: f32,
    /// So many tolerances above the middle still count. A kidney's enhanced cortex is far brighter than its medulla.
    headroom: f32,
}

impl Range {
    /// Enhanced tissue varies more than plain tissue does.
    fn of(values: &[f32], is_ct: bool) -> Option<Self> {
        let middle = percentile(values.iter().copied(), 0.5)?;
        let spread = 2.5 * 1.48 * percentile(values.iter().map(|value| (value - middle).abs()), 0.5)?;
        let tolerance = match is_ct {
            true => spread.min(0.25 * (middle + 60.0).abs()).max(18.0).max(0.25 * (middle - 30.0)).max(-0.12 * middle),
            false => spread.clamp(0.12 * middle.abs(), 0.3 * middle.abs()).max(f32::MIN_POSITIVE),
        };
        Some(Self { middle, tolerance, headroom: if is_ct && tolerance > 32.0 { 2.5 } else { 1.25 } })
    }

    fn holds(self, value: f32) -> bool {
        (-self.tolerance..self.headroom * self.tolerance).contains(&(value - self.middle))
    }
}

impl Organs {
    pub fn clicked(&mut self, scan: Scan, clicks: &Clicks, progress: Progress) -> Result<Mask, AnatomyError> {
        let (grid, first) = (scan.phase.volume.grid(), clicks.include[0]);
        if self.around.as_ref().is_none_or(|(point, _)| *point != first) {
            let mut values = scan.raster(Some(Region::around(grid, &[first], REACH_MM)), CELL_MM, MOST_CELLS)?;
            // Air and bone would smear into the organ's rim.
            if scan.is_ct() && values.at(first) > -50.0 {
                values = values.map(|value| value.clamp(-100.0, 700.0));
            }
            *self = Self { around: Some((first, values.blurred(SMOOTHING_MM))), tissues: Vec::new() };
        }
        self.tissues.retain(|(point, _)| clicks.include.contains(point));
        let mut found = Mask::empty(grid.size());
        for (done, &point) in clicks.include.iter().enumerate() {
            progress((done as f32 + 0.5) / clicks.include.len() as f32);
            if let Some((_, values)) = self.around.as_ref().filter(|_| self.tissues.iter().all(|it| it.0 != point)) {
                match Tissue::at(values, point, scan.is_ct()) {
                    Ok(tissue) => self.tissues.push((point, tissue)),
                    Err(error) if done == 0 => return Err(error),
                    Err(_) => {}
                }
            }
            let tissue = self.tissues.iter().find(|it| it.0 == point).map(|it| &it.1);
            let own =
                tissue.map(|tissue| tissue.shares(&clicks.exclude, done == 0).mask_on(grid, |share, _| share > 0.42));
            // A later click adds something also on a rim or a spur that has no core, unless another has undone it.
            let is_held = own
                .as_ref()
                .zip(grid.nearest_voxel(point))
                .is_some_and(|(own, voxel)| own.get(voxel) || own.is_empty());
            found = own
                .into_iter()
                .chain((!is_held && done > 0).then(|| patch_at(scan, point)))
                .fold(found, |all, it| all.union(&it));
        }
        if found.is_empty() { Err(AnatomyError::NoOrgan) } else { Ok(found) }
    }
}

impl Tissue {
    fn at(values: &Raster<f32>, click: DVec3, is_ct: bool) -> Result<Self, AnatomyError> {
        let sample = Vec::from_iter(values.ball(click, SAMPLE_MM).into_iter().map(|(cell, _)| values[cell]));
        let range = Range::of(&sample, is_ct).ok_or(AnatomyError::NoOrgan)?;
        let (guess, core) =
            Self::with(values.clone(), Range { tolerance: 0.8 * range.tolerance, ..range }, click, None)?;
        // The core tells better than the click's surroundings what the organ's values and thickness are.
        let nearby = values.ball(click, 6.0 * SAMPLE_MM).into_iter().filter(|&(cell, _)| core[cell]);
        let sample = Vec::from_iter(nearby.map(|(cell, _)| values[cell]));
        let thickness_mm = core.members().map(|cell| guess.depths[cell]).fold(0.0, f32::max);
        let range = Range::of(&sample, is_ct).ok_or(AnatomyError::NoOrgan)?;
        let near = core.bounds_where(|it| it, 60.0).ok_or(AnatomyError::NoOrgan)?;
        let mut values = values.cropped(near);
        // A small organ may itself lie between bones, as the eye does.
        if is_ct && MUSCLE_HU.contains(&range.middle) && thickness_mm > 0.4 * RIB_GAP_MM {
            bridge_ribs(&mut values);
        }
        let (tissue, core) = Self::with(values, range, guess.seed, Some(0.17 * thickness_mm))?;
        if core.volume_ml() > MOST_ML {
            return Err(AnatomyError::Unbounded);
        }
        let near = core.bounds_where(|it| it, tissue.radius_mm + 2.0 * RIM_MM).ok_or(AnatomyError::NoOrgan)?;
        let Self { values, is_alike, depths, .. } = &tissue;
        Ok(Self {
            values: values.cropped(near),
            is_alike: is_alike.cropped(near),
            depths: depths.cropped(near),
            ..tissue
        })
    }

    /// With its core.
    fn with(
        values: Raster<f32>,
        range: Range,
        click: DVec3,
        radius_mm: Option<f32>,
    ) -> Result<(Self, Raster<bool>), AnatomyError> {
        let is_alike = values.map(|value| range.holds(value)).without_holes(0..3, VESSEL_MM2);
        let depths = depths(&is_alike);
        // The deepest cell whose ball holds the click.
        let near =
            depths.ball(click, 10.0).into_iter().filter(|&(cell, mm)| depths[cell] + 1.5 * depths.cell_mm() >= mm);
        let (seed, _) = near.max_by(|a, b| depths[a.0].total_cmp(&depths[b.0])).ok_or(AnatomyError::NoOrgan)?;
        let radius_mm =
            radius_mm.unwrap_or(0.3 * depths[seed]).min(0.5 * depths[seed]).min(5.0).max(0.6 * depths.cell_mm());
        let core = cores(&depths, radius_mm, FULL_MM).parts(LEAST_RATIO, &[(seed, Mark::Inside)]).marked_inside();
        Ok((Self { seed: values.center(seed), values, range, is_alike, depths, radius_mm }, core))
    }

    /// How much of each cell the organ fills. Only the first click's basin cannot be taken away.
    fn shares(&self, exclude: &[DVec3], is_first: bool) -> Raster<f32> {
        let Self { values, range, is_alike, depths, radius_mm, seed } = self;
        let basins = cores(depths, *radius_mm, FULL_MM);
        let cell_at = |point| depths.ball(point, depths.cell_mm()).into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
        // A click on a basin's thin fringe does not mean all of it.
        let is_deep = |&(cell, _): &(usize, f32)| {
            let basin = depths.cells().filter(|&other| basins.labels[other] == basins.labels[cell]);
            depths[cell] >= 0.3 * basin.map(|other| depths[other]).fold(0.0, f32::max)
        };
        let outside =
            exclude.iter().filter_map(|&point| cell_at(point)).filter(is_deep).map(|it| (it.0, Mark::Outside));
        let mut marks = Vec::from_iter(cell_at(*seed).map(|it| (it.0, Mark::Inside)).into_iter().chain(outside));
        if !is_first {
            marks.reverse();
        }
        let parts = basins.parts(LEAST_RATIO, &marks);
        let core = parts.marked_inside();
        let away_mm = distances_to(&core, true);
        let mut labels = core.like(|cell| {
            let is_unlike = !is_alike[cell] && (values[cell] - range.middle).abs() > 3.5 * range.tolerance;
            let is_outside = away_mm[cell] > radius_mm + RIM_MM || parts.of(cell).is_some() || is_unlike;
            if core[cell] { 1 } else { 2 * u8::from(is_outside) }
        });
        let balls = exclude.iter().flat_map(|&point| core.ball(point, CLICK_MM));
        balls.for_each(|(cell, _)| labels[cell] = 2);
        let edges = values.like(|cell| {
            let mut squares = 0.0;
            if away_mm[cell] <= radius_mm + RIM_MM + 2.0 * CELL_MM as f32 {
                values.for_neighbours(cell, |next| squares += (values[next] - values[cell]).powi(2));
            }
            (squares.sqrt() / range.tolerance * 40.0) as u8
        });
        flood(&mut labels, &edges);
        labels.map(|label| label == 1).without_cavities().shares(CELL_MM as f32)
    }
}

/// Gives a rib's value to all that lies on a short line from bone to bone.
fn bridge_ribs(values: &mut Raster<f32>) {
    let (is_bone, size) = (values.map(|value| value >= RIB_HU), IVec3::from_array(values.size().map(|it| it as i32)));
    let cell_at = |place: IVec3| {
        let is_inside = place.cmpge(IVec3::ZERO).all() && place.cmplt(size).all();
        is_inside.then(|| is_bone.cell(place.to_array().map(|index| index as usize)))
    };
    // One of each two opposite neighbours.
    for step in (14..27).map(|index| IVec3::new(index % 3, index / 3 % 3, index / 9) - 1) {
        let most = (RIB_GAP_MM / (step.as_vec3().length() * is_bone.cell_mm())) as i32;
        for start in is_bone.members().map(|cell| IVec3::from_array(is_bone.place(cell).map(|it| it as i32))) {
            let line = || (1..=most).map_while(|count| cell_at(start + step * count));
            line().take(line().position(|cell| is_bone[cell]).unwrap_or(0)).for_each(|cell| values[cell] = RIB_HU);
        }
    }
}

/// A small ball, and further out what has the same values and connects to it.
pub(super) fn patch_at(scan: Scan, point: DVec3) -> Mask {
    let (grid, mut ball) = (scan.phase.volume.grid(), Mask::empty(scan.phase.volume.grid().size()));
    Stroke { ends: [point; 2], radius_mm: f64::from(CLICK_MM) / 2.0, normal: None }.paint(
        &mut ball,
        grid,
        true,
        |_| true,
    );
    let alike = grid.nearest_voxel(point).and_then(|voxel| {
        let allowed = Allowed { range: range_around(scan.phase, voxel), left_out: None };
        let search = Search::Region { seed: point, allowed, radius_mm: Some(2.0 * f64::from(CLICK_MM)) };
        search.find_masks(scan.phase, &mut |_| ()).ok()?.pop()
    });
    alike.into_iter().fold(ball, |ball, alike| ball.union(&alike))
}
