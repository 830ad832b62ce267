//! The values of a lesion and of what lies around it.

use glam::DVec3;
use tomolens_core::volume::Phase;

use super::contour::Contour;
use crate::measure::ellipse_points;

/// Of a PET's hottest voxel: the border that the EANM recommends (Boellaard et al. 2015).
const UPTAKE_SHARE: f64 = 0.41;
/// A lesion differs from its surroundings by at least so many deviations of their values.
const LEAST_CONTRAST: f64 = 1.0;

pub struct Levels {
    /// The value at the border.
    border: f64,
    /// From there to the surroundings' value, with its sign.
    reach: f64,
    /// Past this many reaches on the lesion's side lies other tissue, such as lung beside a dark lesion of the liver.
    far_side: f64,
    /// The deviation within either tissue.
    noise: f64,
}

/// Where the background is nearly as hot as the lesion, a share of the hottest value alone would take it in.
pub fn uptake_border(hottest: f64, around: f64) -> f64 {
    (UPTAKE_SHARE * hottest).max(around + 0.3 * (hottest - around))
}

impl Levels {
    /// The middle of the drag is inside, and a ring around it in the same plane mostly outside.
    pub fn of_drag(phase: Phase, [from, to]: [DVec3; 2], normal: DVec3) -> Option<Self> {
        let (center, along) = (from.midpoint(to), (to - from) / 2.0);
        let rings = |scales: [f64; 3], width: f64| {
            scales.map(|scale| ellipse_points(center, [along * scale, normal.cross(along) * scale * width])).concat()
        };
        Self::of(phase, &rings([0.2, 0.4, 0.6], 0.5), &rings([1.2, 1.35, 1.5], 1.0))
    }

    pub fn of_contour(phase: Phase, contour: &Contour) -> Option<Self> {
        let inside = [0.25, 0.5, 0.7].map(|share| contour.points(share)).concat();
        Self::of(phase, &inside, &contour.surroundings())
    }

    fn of(phase: Phase, inside: &[DVec3], outside: &[DVec3]) -> Option<Self> {
        let [inside, outside] = [inside, outside].map(|points| {
            let mut values: Vec<_> = points.iter().filter_map(|&point| Some(phase.probe(point)?.value)).collect();
            values.retain(|value| value.is_finite());
            values.sort_unstable_by(f64::total_cmp);
            values
        });
        let at =
            |values: &[f64], share: f64| values.get((values.len().saturating_sub(1) as f64 * share) as usize).copied();
        let (own, around) = (at(&inside, 0.5)?, at(&outside, 0.5)?);
        // The narrowest half of the values, as the surroundings may be of several tissues, and the lesion uneven.
        let deviation = |values: &[f64]| {
            values
                .windows(values.len() / 2 + 1)
                .map(|half| (half[half.len() - 1] - half[0]) / 1.349)
                .fold(f64::MAX, f64::min)
        };
        let noise = deviation(&inside).min(deviation(&outside));
        let (border, far_side) = match phase.volume.info.is_functional() && own > around {
            true => (uptake_border(at(&inside, 1.0)?, around), f64::INFINITY),
            false => {
                let extreme = at(&inside, if own > around { 0.9 } else { 0.1 })?;
                (own.midpoint(around), 4.0 + 2.0 * (extreme - own) / (own - around))
            }
        };
        (own != around).then_some(Self { border, reach: around - border, far_side, noise })
    }

    /// From -1 for the lesion's value to 1 for any other.
    pub fn outsideness(&self, value: f64) -> f64 {
        let reaches = (value - self.border) / self.reach;
        reaches.max(-reaches - self.far_side).clamp(-1.0, 1.0)
    }

    /// That a voxel of this value is the lesion's, for noise with a normal distribution.
    pub fn log_odds(&self, value: f64) -> f64 {
        -2.0 * self.outsideness(value) * (self.reach / self.noise).powi(2).min(400.0)
    }

    pub fn stand_out(&self) -> bool {
        2.0 * self.reach.abs() >= LEAST_CONTRAST * self.noise
    }
}
