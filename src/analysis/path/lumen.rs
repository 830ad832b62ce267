//! The lumen's outlines along a path, as the voxels give them.

use glam::{DVec2, Vec2};
use serde::{Deserialize, Serialize};
use tomolens_core::view::Curve;

use super::contrast::Cavity;
use super::outline::{CORNERS, Outline};
use super::{Contrast, Field};

const MOST_SECTIONS: f64 = 600.0;
/// The contrast is read at so many places.
const PROBES: usize = 11;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Lumen {
    pub contrast: Contrast,
    /// At even steps from the path's start to its end, along the axes of its cross-sections.
    pub(super) outlines: Vec<Option<Vec<Vec2>>>,
}

impl Contrast {
    /// `None` unless most of the curve lies in a lumen.
    pub fn along(field: &Field, curve: &Curve) -> Option<Self> {
        let points = curve.points([0.0, curve.length_mm()], PROBES - 1);
        let found = Vec::from_iter(points.into_iter().filter_map(|point| Some(Cavity::around(field, point)?.contrast)));
        Self::typical(&found).filter(|_| 2 * found.len() > PROBES)
    }
}

impl Lumen {
    /// `None` unless most of the curve lies in one.
    pub fn along(field: &Field, curve: &Curve) -> Option<Self> {
        let contrast = Contrast::along(field, curve)?;
        let steps = (curve.length_mm() / field.finest_mm).clamp(4.0, MOST_SECTIONS).ceil() as usize;
        let outline = |step: usize| {
            let mm = curve.length_mm() * step as f64 / steps as f64;
            Some(Outline::around(field, contrast, curve.at(mm).point, curve.section_axes(mm), CORNERS)?.corners)
        };
        let found = Vec::from_iter((0..=steps).map(outline));
        // Noise would make the narrowest of many sections narrower than it is.
        let beside = if curve.length_mm() / steps as f64 <= 1.01 * field.finest_mm { 0.25f64 } else { 0.0 };
        let steady = |step: usize| {
            let own = found[step].as_ref()?;
            let [before, after] =
                [step.wrapping_sub(1), step + 1].map(|it| found.get(it).and_then(Option::as_ref).unwrap_or(own));
            let mix =
                |index: usize| -> DVec2 { own[index] * (1.0 - 2.0 * beside) + (before[index] + after[index]) * beside };
            Some((0..CORNERS).map(|index| mix(index).as_vec2()).collect())
        };
        (2 * found.iter().flatten().count() > steps)
            .then(|| Self { contrast, outlines: (0..=steps).map(steady).collect() })
    }
}
