//! The tools that find masks in the image, as values that can be sent to a worker.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use tomolens_core::mask::{Mask, Region, Voxel, center_of};
use tomolens_core::statistics::Statistics;
use tomolens_core::text::significant;
use tomolens_core::volume::Phase;

use super::islands::grown_region;
use super::threshold::Sieve;
use super::{Progress, Stroke, bone_at, grown_from_seeds, threshold, value_at};

/// The voxels that a search may take.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Allowed {
    /// Of rescaled values, ends included.
    pub range: [f64; 2],
    /// Such as a table or a part that has been removed.
    pub left_out: Option<Mask>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Search {
    Threshold(Allowed),
    /// What is allowed and connects to the seed through faces, without leaving the ball around it.
    Region {
        seed: DVec3,
        allowed: Allowed,
        radius_mm: Option<f64>,
    },
    /// Gives a mask for each seed.
    Seeds(Vec<Mask>),
    Bone {
        point: DVec3,
        with_loose: bool,
    },
}

/// Each message is a clause for the user.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub enum SearchError {
    #[error("the segments belong to another series")]
    OtherSeries,
    #[error("there is no bone at that place")]
    NoBone,
    #[error("the seed lies outside the volume")]
    SeedOutsideVolume,
    #[error(
        "the seed's value, {}, is not in the range from {} to {}",
        significant(*value, 5),
        significant(range[0], 5),
        significant(range[1], 5)
    )]
    SeedOutOfRange { value: f64, range: [f64; 2] },
    #[error(
        "the seed lies in a part that is removed in 3D, or outside the patient, where Remove table leaves everything out"
    )]
    SeedLeftOut,
}

impl Search {
    pub fn find_masks(&self, phase: Phase, progress: Progress) -> Result<Vec<Mask>, SearchError> {
        let grid = phase.volume.grid();
        Ok(match *self {
            Self::Threshold(ref allowed) => vec![allowed.mask(phase)],
            Self::Region { seed, ref allowed, radius_mm } => vec![region(phase, seed, allowed, radius_mm)?],
            Self::Seeds(ref seeds) if seeds.iter().any(|seed| seed.size() != grid.size()) => {
                return Err(SearchError::OtherSeries);
            }
            Self::Seeds(ref seeds) => grown_from_seeds(seeds, phase, progress),
            Self::Bone { point, with_loose } => {
                vec![bone_at(phase, point, with_loose, progress).ok_or(SearchError::NoBone)?]
            }
        })
    }

    #[doc(hidden)]
    pub fn run(&self, phase: Phase, progress: Progress) -> Result<Vec<Mask>, String> {
        self.find_masks(phase, progress).map_err(|error| error.to_string())
    }
}

impl Allowed {
    fn mask(&self, phase: Phase) -> Mask {
        self.left_out.iter().fold(threshold(phase, self.range), |mask, left_out| mask.difference(left_out))
    }
}

fn region(phase: Phase, seed: DVec3, allowed: &Allowed, radius_mm: Option<f64>) -> Result<Mask, SearchError> {
    let (grid, [low, high]) = (phase.volume.grid(), allowed.range);
    let voxel = grid.nearest_voxel(seed).ok_or(SearchError::SeedOutsideVolume)?;
    let value = value_at(phase, voxel);
    if !(low..=high).contains(&value) {
        return Err(SearchError::SeedOutOfRange { value, range: allowed.range });
    }
    let mut left_out = allowed.left_out.clone();
    if left_out.as_ref().is_some_and(|left_out| left_out.get(voxel)) {
        return Err(SearchError::SeedLeftOut);
    }
    if let Some(radius_mm) = radius_mm {
        let mut ball = Mask::empty(grid.size());
        Stroke { ends: [seed; 2], radius_mm, normal: None }.paint(&mut ball, grid, true, |_| true);
        left_out = Some(ball.inverted().union(&left_out.unwrap_or_default()));
    }
    let sieve = Sieve::new(phase, allowed.range);
    Ok(grown_region(grid.size(), voxel, |index, row, slice| {
        sieve.word(index, row, slice) & !left_out.as_ref().map_or(0, |mask| mask.long_word(index, row, slice))
    }))
}

/// A first guess at the values of the structure that a voxel lies in. It holds the voxel's own.
pub fn range_around(phase: Phase, voxel: Voxel) -> [f64; 2] {
    /// Where bone ends and where air begins.
    const CT_LEVELS_HU: [f64; 2] = [200.0, -500.0];
    /// Of a hot spot's peak, the usual border of a lesion in PET.
    const UPTAKE_SHARE: f64 = 0.4;

    let (volume, value) = (phase.volume, value_at(phase, voxel));
    let (all, is_ct) = (volume.range(), volume.info.is_hounsfield());
    let near = Region { start: voxel, end: voxel.map(|index| index + 1) }.padded([2, 2, 0], volume.grid().size());
    let near = near.voxels().map(|voxel| value_at(phase, voxel)).collect::<Statistics>().summary();
    let [low, high] = match near {
        _ if is_ct && value >= CT_LEVELS_HU[0] => [CT_LEVELS_HU[0], all.max.into()],
        _ if is_ct && value <= CT_LEVELS_HU[1] => [all.min.into(), CT_LEVELS_HU[1]],
        Some(near) if volume.info.modality == "PT" => [UPTAKE_SHARE * near.max, all.max.into()],
        Some(near) => {
            let reach = (2.5 * near.deviation).max(if is_ct { 25.0 } else { 0.15 * near.mean.abs() });
            [near.mean - reach, near.mean + reach]
        }
        None => [all.min.into(), all.max.into()],
    };
    let range = [low.min(value), high.max(value)];
    if volume.has_whole_values() { [range[0].floor(), range[1].ceil()] } else { range }
}

/// A point that was picked in 3D lies on a structure's blurred rim. This is the brightest voxel just behind it.
pub fn seed_behind(phase: Phase, point: DVec3, forward: DVec3) -> Option<DVec3> {
    let grid = phase.volume.grid();
    let step = forward * grid.lattice().spacing_mm().min_element() / 2.0;
    let behind = (0..8).filter_map(|steps| grid.nearest_voxel(point + step * f64::from(steps)));
    behind.max_by(|&a, &b| value_at(phase, a).total_cmp(&value_at(phase, b))).map(|voxel| center_of(grid, voxel))
}
