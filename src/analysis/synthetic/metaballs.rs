//! A field that sums each ball's intensity over the square of its distance.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::{Design, Random, SIDE_MM};

pub const LEVEL: f64 = 1.0;
/// The sum is cut off here, either way, or the poles would leave no room for the rest in a window or a histogram.
const CEILING: f64 = 10.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Ball {
    pub center_mm: DVec3,
    /// In square millimetres. A negative ball carves into the others.
    pub intensity: f64,
}

impl Ball {
    pub const MOST_INTENSITY: f64 = 100.0;
    pub const USUAL_INTENSITY: f64 = 16.0;

    /// Of its surface when it is alone.
    pub fn radius_mm(&self) -> f64 {
        (self.intensity.abs() / LEVEL).sqrt()
    }

    /// As near to `center_mm` as the volume's cube allows.
    pub fn at(center_mm: DVec3, intensity: f64) -> Self {
        Self { center_mm: center_mm.clamp(DVec3::splat(-SIDE_MM / 2.0), DVec3::splat(SIDE_MM / 2.0)), intensity }
    }

    pub(super) fn is_sound(&self) -> bool {
        self.center_mm.abs().cmple(DVec3::splat(SIDE_MM / 2.0)).all() && self.intensity.abs() <= Self::MOST_INTENSITY
    }

    /// Every fourth is negative. The more there are the weaker each is, so that they never swell into one lump.
    pub fn scattered(seed: u32, count: usize) -> Vec<Self> {
        let (mut random, count) = (Random::new(seed.into()), count.min(Design::MOST_BALLS));
        let (reach_mm, usual) = (0.32 * SIDE_MM, (90.0 / count as f64).min(24.0));
        let tenths = |number: f64| (number * 10.0).round() / 10.0;
        let ball = |index: usize| Self {
            center_mm: DVec3::from_array([(); 3].map(|()| tenths(random.between(-reach_mm, reach_mm)))),
            intensity: tenths(usual * random.between(0.6, 1.4) * if index % 4 == 3 { -0.6 } else { 1.0 }),
        };
        (0..count).map(ball).collect()
    }

    /// Three that melt into each other and one that dents them, all in the middle plane, where the slices start.
    pub fn example() -> Vec<Self> {
        let balls = [(-7.0, 4.0, 26.0), (6.0, 6.5, 20.0), (5.5, -6.5, 22.0), (-3.0, -3.5, -5.0)];
        balls.map(|(x, y, intensity)| Self::at(DVec3::new(x, y, 0.0), intensity)).into()
    }
}

pub fn value_at(balls: &[Ball], point: DVec3) -> f64 {
    let of = |ball: &Ball| ball.intensity / point.distance_squared(ball.center_mm).max(1e-12);
    balls.iter().map(of).sum::<f64>().clamp(-CEILING, CEILING)
}
