//! The lumen's sizes along a path, with the outlines that the user has corrected.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};
use tomolens_core::view::Curve;

use super::outline::{CORNERS, area_and_centroid, calipers};
use super::{Lumen, quantile};

/// A corrected outline counts while the path crosses it within this angle of its normal.
const MOST_TILT_DEGREES: f64 = 20.0;

#[derive(Debug, Clone, PartialEq)]
pub struct CrossSection {
    /// From the path's start.
    pub place_mm: f64,
    /// From the path, along the axes of its cross-section.
    pub outline: Vec<DVec2>,
    pub area_mm2: f64,
    /// Between the jaws of a caliper.
    pub least_mm: f64,
    pub greatest_mm: f64,
    /// In whole or in part.
    pub is_corrected: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Profile {
    pub length_mm: f64,
    /// At even steps from the start to the end; `None` where no lumen is found.
    pub sections: Vec<Option<CrossSection>>,
    /// For each corrected outline, the step at which it counts.
    pub corrected_steps: Vec<Option<usize>>,
}

impl CrossSection {
    fn new(place_mm: f64, outline: Vec<DVec2>, is_corrected: bool) -> Self {
        let [least_mm, greatest_mm] = calipers(&outline);
        Self { place_mm, area_mm2: area_and_centroid(&outline).0, outline, least_mm, greatest_mm, is_corrected }
    }

    /// Of the circle with its area.
    pub fn diameter_mm(&self) -> f64 {
        2.0 * (self.area_mm2 / PI).sqrt()
    }

    /// How much of a reference's diameter it lacks, and how much of its area, in per cent.
    pub fn stenosis(&self, reference: &Self) -> [f64; 2] {
        [self.diameter_mm() / reference.diameter_mm(), self.area_mm2 / reference.area_mm2].map(|it| 100.0 * (1.0 - it))
    }

    /// Its outline with one corner nearer to its middle or further from that. The neighbours follow.
    pub fn pulled(&self, corner: usize, by: DVec2) -> Vec<DVec2> {
        const REACH: f64 = CORNERS as f64 / 8.0;
        let (_, middle) = area_and_centroid(&self.outline);
        let outward_mm = by.dot((self.outline[corner] - middle).normalize_or_zero());
        let moved = |(index, &point): (usize, &DVec2)| {
            let apart = index.abs_diff(corner).min(CORNERS - index.abs_diff(corner)) as f64;
            let (weight, radius_mm) = (0.5 + 0.5 * (PI * (apart / REACH).min(1.0)).cos(), point.distance(middle));
            middle + (point - middle).normalize_or_zero() * (radius_mm + weight * outward_mm).max(0.02 * radius_mm)
        };
        self.outline.iter().enumerate().map(moved).collect()
    }
}

impl Profile {
    /// A corrected outline takes the place of the measured one, and fades into its neighbours within its diameter.
    pub fn new(curve: &Curve, lumen: &Lumen, corrected: &[Vec<DVec3>]) -> Self {
        let mut profile = Self {
            length_mm: curve.length_mm(),
            sections: vec![None; lumen.outlines.len()],
            corrected_steps: Vec::new(),
        };
        let corrected = Vec::from_iter(corrected.iter().map(|outline| profile.placed(curve, outline)));
        profile.corrected_steps = corrected.iter().map(|it| Some(it.as_ref()?.0)).collect();
        for (step, measured) in lumen.outlines.iter().enumerate() {
            let place_mm = profile.place_of(step);
            let nearness = |(_, own): &(usize, CrossSection)| {
                1.0 - (own.place_mm - place_mm).abs() / own.diameter_mm().max(3.0 * profile.place_of(1))
            };
            // One outweighs all else at its own place, and two that are near each other leave nothing between them.
            let near = corrected.iter().flatten().filter(|it| nearness(it) > 0.0);
            let mut parts =
                Vec::from_iter(near.map(|it| (it.1.outline.clone(), nearness(it) / (1.0 + 1e-9 - nearness(it)))));
            let is_corrected = !parts.is_empty();
            parts.extend(measured.as_ref().map(|it| (it.iter().map(|corner| corner.as_dvec2()).collect(), 1.0)));
            let total: f64 = parts.iter().map(|(_, weight)| weight).sum();
            let corner =
                |index: usize| parts.iter().map(|(outline, weight)| outline[index] * *weight).sum::<DVec2>() / total;
            profile.sections[step] =
                (total > 0.0).then(|| CrossSection::new(place_mm, (0..CORNERS).map(corner).collect(), is_corrected));
        }
        profile
    }

    /// `None` if the path no longer passes through it.
    fn placed(&self, curve: &Curve, outline: &[DVec3]) -> Option<(usize, CrossSection)> {
        let middle = outline.iter().sum::<DVec3>() / outline.len() as f64;
        let step = self.step_at(curve.place_of(middle));
        let place_mm = self.place_of(step);
        let (origin, [right, down]) = (curve.at(place_mm).point, curve.section_axes(place_mm));
        let mut corners =
            Vec::from_iter(outline.iter().map(|&it| DVec2::new(right.dot(it - origin), down.dot(it - origin))));
        let sides = outline.iter().zip(outline.iter().cycle().skip(1));
        let normal = sides.map(|(&from, &to)| (from - middle).cross(to - middle)).sum::<DVec3>().try_normalize()?;
        let facing = normal.dot(right.cross(down));
        if facing < 0.0 {
            corners.reverse();
        }
        // The frame may have rolled since, and corners are blended by their numbers.
        let centre = area_and_centroid(&corners).1;
        let angle = |index: &usize| (corners[*index] - centre).to_angle().abs();
        let first = (0..corners.len()).min_by(|a, b| angle(a).total_cmp(&angle(b)))?;
        corners.rotate_left(first);
        let section = CrossSection::new(place_mm, Some(corners).filter(|it| it.len() == CORNERS)?, true);
        let is_crossed = middle.distance(origin) < section.greatest_mm.max(self.place_of(2));
        (is_crossed && facing.abs() > MOST_TILT_DEGREES.to_radians().cos()).then_some((step, section))
    }

    pub fn place_of(&self, step: usize) -> f64 {
        self.length_mm * step as f64 / (self.sections.len() - 1) as f64
    }

    pub fn step_at(&self, place_mm: f64) -> usize {
        ((place_mm / self.place_of(1)).round() as usize).min(self.sections.len() - 1)
    }

    pub fn at(&self, place_mm: f64) -> Option<&CrossSection> {
        self.sections[self.step_at(place_mm)].as_ref()
    }

    fn least_by(&self, key: impl Fn(&CrossSection) -> f64) -> Option<&CrossSection> {
        self.sections.iter().flatten().min_by(|a, b| key(a).total_cmp(&key(b)))
    }

    pub fn nearest(&self, place_mm: f64) -> Option<&CrossSection> {
        self.least_by(|section| (section.place_mm - place_mm).abs())
    }

    pub fn narrowest(&self) -> Option<&CrossSection> {
        self.least_by(|section| section.area_mm2)
    }

    pub fn widest(&self) -> Option<&CrossSection> {
        self.least_by(|section| -section.area_mm2)
    }

    /// The section nearest to the narrowest that is as wide as half of all are.
    pub fn suggested_reference(&self) -> Option<&CrossSection> {
        let median_mm2 = quantile(self.sections.iter().flatten().map(|section| section.area_mm2), 0.5);
        let narrowest_mm = self.narrowest()?.place_mm;
        self.least_by(|it| if it.area_mm2 >= median_mm2 { (it.place_mm - narrowest_mm).abs() } else { f64::MAX })
    }

    /// Whether no lumen is found somewhere within this distance of a place.
    pub fn has_gap_near(&self, place_mm: f64, reach_mm: f64) -> bool {
        self.sections[self.step_at(place_mm - reach_mm)..=self.step_at(place_mm + reach_mm)].iter().any(Option::is_none)
    }

    /// The length over which no lumen is found.
    pub fn unmeasured_mm(&self) -> f64 {
        self.place_of(self.sections.iter().filter(|section| section.is_none()).count())
    }
}
