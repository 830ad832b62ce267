//! What tells a lumen from its surroundings, as rays in all directions from one point find it.

use std::f64::consts::PI;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::field::{Edge, Field, Wall};
use super::quantile;

const RAYS: usize = 96;
/// In a CT, a wall's step need never be higher than the second, and is never lower than the first.
const STEP_HU: [f64; 2] = [40.0, 110.0];

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Contrast {
    pub inside: f64,
    pub outside: f64,
    /// The standard deviation of interpolated values.
    pub noise: f64,
}

/// A lumen around a point.
#[derive(Clone, Copy)]
pub(super) struct Cavity {
    pub middle: DVec3,
    pub radius_mm: f64,
    pub contrast: Contrast,
}

impl Contrast {
    const OF_SEGMENT: Self = Self { inside: 1.0, outside: 0.0, noise: 0.0 };

    /// 1 inside and 0 outside.
    pub fn share_of(&self, value: f64) -> f64 {
        (value - self.outside) / (self.inside - self.outside)
    }

    pub fn value_at(&self, share: f64) -> f64 {
        self.outside + share * (self.inside - self.outside)
    }

    pub fn is_bright(&self) -> bool {
        self.inside > self.outside
    }

    pub(super) fn height(&self) -> f64 {
        (self.inside - self.outside).abs()
    }

    /// Of the kind that most of them are, bright or dark.
    pub(super) fn typical(all: &[Self]) -> Option<Self> {
        let is_bright = 2 * all.iter().filter(|it| it.is_bright()).count() > all.len();
        let median =
            |part: fn(&Self) -> f64| quantile(all.iter().filter(|it| it.is_bright() == is_bright).map(part), 0.5);
        let typical =
            Self { inside: median(|it| it.inside), outside: median(|it| it.outside), noise: median(|it| it.noise) };
        Some(typical).filter(|it| it.height() > 0.0)
    }
}

/// Evenly over the sphere, by the golden angle.
fn directions() -> impl Iterator<Item = DVec3> + Clone {
    (0..RAYS).map(|index| {
        let (z, angle) = (1.0 - (2 * index + 1) as f64 / RAYS as f64, index as f64 * PI * (3.0 - 5f64.sqrt()));
        (glam::DVec2::from_angle(angle) * (1.0 - z * z).sqrt()).extend(z)
    })
}

impl Cavity {
    /// It moves away from the nearest walls, as a click is seldom in the middle. `None` where few rays meet a wall.
    pub fn around(field: &Field, point: DVec3) -> Option<Self> {
        let (noise, least) = least_step(field, point);
        let (mut middle, mut radius_mm, mut found) = (point, field.finest_mm, None);
        for _ in 0..5 {
            let core = directions().step_by(5).map(|direction| field.at(middle + direction * 0.4 * radius_mm));
            let inside = if field.segment.is_some() { 1.0 } else { quantile(core, 0.5) };
            let edge = Edge { inside, least: [least; 2], most: [f64::MAX; 2] };
            let rays = directions().filter_map(|it| Some((it, field.wall(middle, it, &[DVec3::ZERO], edge)?)));
            let rays = Vec::from_iter(rays);
            let median_mm = quantile(rays.iter().map(|(_, wall)| wall.mm), 0.5);
            let near = || rays.iter().map(|(_, wall)| *wall).filter(|wall| wall.mm <= 1.5 * median_mm);
            let is_bright = 2 * near().filter(|wall| wall.step < 0.0).count() > near().count();
            // The lower steps are those to the wall itself, and the higher ones to what lies behind it.
            let steps = near().filter(|wall| (wall.step < 0.0) == is_bright).map(|Wall { step, .. }| step.abs());
            let outside = inside + quantile(steps, 0.35) * if is_bright { -1.0 } else { 1.0 };
            let contrast =
                if field.segment.is_some() { Contrast::OF_SEGMENT } else { Contrast { inside, outside, noise } };
            if rays.is_empty() {
                return None;
            }
            radius_mm = quantile(rays.iter().map(|(_, wall)| wall.mm), 0.25);
            found = (rays.len() > RAYS * 3 / 5).then_some(Self { middle, radius_mm, contrast });
            // A ray that meets nothing, or runs far along the lumen, pulls no harder than one that crosses it.
            let most_mm = 2.0 * median_mm;
            let pull =
                rays.iter().map(|(direction, wall)| *direction * (wall.mm.min(most_mm) - most_mm)).sum::<DVec3>();
            middle += 2.0 * pull / RAYS as f64;
        }
        found.filter(|cavity| field.contains(cavity.middle))
    }
}

/// The noise around a point, and the least step there that is a wall's.
fn least_step(field: &Field, point: DVec3) -> (f64, f64) {
    if field.segment.is_some() {
        return (0.0, 0.5);
    }
    let ray = |direction: DVec3| {
        let step = direction * 2.0 * field.voxel_mm_along(direction);
        std::array::from_fn::<_, 24, _>(|index| field.at(point + step * index as f64))
    };
    let rays = Vec::from_iter(directions().map(ray));
    // Most neighbours lie in one tissue, where 40% of their differences are below 0.742 deviations.
    let noise = quantile(rays.iter().flat_map(|ray| ray[1..8].windows(2).map(|it| (it[1] - it[0]).abs())), 0.4) / 0.742;
    let [low, high] = [0.002, 0.998].map(|share| quantile(rays.iter().flatten().copied(), share));
    let [least, most] = if field.phase.volume.info.is_hounsfield() { STEP_HU } else { [f64::MIN_POSITIVE, f64::MAX] };
    (noise, (0.1 * (high - low)).clamp(least, most).max(3.5 * noise))
}
