//! Shapes with a known surface, against which extractors and smoothers are judged.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DVec2, DVec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

use super::SIDE_MM;

pub const LEVEL: f64 = 0.5;
const HALF_SIDE_MM: f64 = SIDE_MM / 2.0;

const SPHERE_RADIUS_MM: f64 = 13.0;

const STAR_SPOKES: f64 = 12.0;
const STAR_RADIUS_MM: f64 = 14.0;
const STAR_HEIGHT_MM: f64 = 10.0;

const DISC_RADIUS_MM: f64 = 9.0;
const DISC_HEIGHT_MM: f64 = 4.0;
/// Leave gaps of 3, 2, 1 and 0.5 mm.
const DISC_CENTERS_MM: [f64; 5] = [-11.2, -4.2, 1.8, 6.8, 11.3];

/// Marschner and Lobb's (1994) alpha and f_M.
const RIPPLE_HEIGHT: f64 = 0.25;
const RIPPLE_FREQUENCY: f64 = 6.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Phantom {
    Sphere,
    SiemensStar,
    InterruptedCylinder,
    MarschnerLobb,
}

impl Phantom {
    pub const ALL: [Self; 4] = [Self::Sphere, Self::SiemensStar, Self::InterruptedCylinder, Self::MarschnerLobb];

    pub fn name(self) -> &'static str {
        ["Sphere", "Siemens star", "Interrupted cylinder", "Marschner-Lobb"][self as usize]
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Sphere => "A ball of radius 13 mm. It shows steps, and how much smoothing shrinks a surface.",
            Self::SiemensStar => "Twelve spokes that thin to nothing. Where they break up, the grid's resolution ends.",
            Self::InterruptedCylinder => {
                "Five discs, 3, 2, 1 and 0.5 mm apart. Coarse grids and blur bridge the narrow gaps."
            }
            Self::MarschnerLobb => {
                "Ripples that a grid of 40 only just holds. Coarser grids turn them into false ones."
            }
        }
    }

    /// Whether it is a solid body, whose edge has a width, or a smooth function.
    pub fn has_edge(self) -> bool {
        self != Self::MarschnerLobb
    }

    /// One inside and zero outside. Across `edge_mm` it makes three quarters of that step.
    pub(super) fn value_at(self, point: DVec3, edge_mm: f64) -> f64 {
        if self.has_edge() {
            0.5 - 0.5 * (2.0 * self.distance_mm(point) / edge_mm.max(1e-9)).tanh()
        } else {
            let rise = 1.0 - (FRAC_PI_2 * point.z / HALF_SIDE_MM).sin();
            (rise + RIPPLE_HEIGHT * (1.0 + ripple(point.xy().length()))) / (2.0 * (1.0 + RIPPLE_HEIGHT))
        }
    }

    /// To the true surface; negative inside.
    pub fn distance_mm(self, point: DVec3) -> f64 {
        let from_axis_mm = point.xy().length();
        match self {
            Self::Sphere => point.length() - SPHERE_RADIUS_MM,
            Self::SiemensStar => extruded(spoke_distance_mm(point.xy()), point.z, STAR_HEIGHT_MM),
            Self::InterruptedCylinder => {
                let to_disc = |center_mm| extruded(from_axis_mm - DISC_RADIUS_MM, point.z - center_mm, DISC_HEIGHT_MM);
                DISC_CENTERS_MM.map(to_disc).into_iter().fold(f64::MAX, f64::min)
            }
            Self::MarschnerLobb => {
                point.distance(nearest_on_ripples(point)).copysign(point.z - ripple_height_mm(from_axis_mm))
            }
        }
    }

    /// Outward, at the nearest point of the true surface.
    pub fn normal(self, point: DVec3) -> DVec3 {
        if self.has_edge() {
            rising(point, |point| self.distance_mm(point))
        } else {
            rising(nearest_on_ripples(point), |point| -self.value_at(point, 0.0))
        }
    }
}

/// The direction of a function's gradient.
fn rising(point: DVec3, function: impl Fn(DVec3) -> f64) -> DVec3 {
    let rise = |axis: DVec3| function(point + axis * 1e-3) - function(point - axis * 1e-3);
    DVec3::from_array(DVec3::AXES.map(rise)).normalize_or(DVec3::Z)
}

/// The distance to a prism around z = 0, from the distance to its cross-section.
fn extruded(across_mm: f64, z_mm: f64, height_mm: f64) -> f64 {
    let beyond = DVec2::new(across_mm, z_mm.abs() - height_mm / 2.0);
    beyond.max(DVec2::ZERO).length() + beyond.max_element().min(0.0)
}

fn spoke_distance_mm(point: DVec2) -> f64 {
    let period = TAU / STAR_SPOKES;
    // Turned and mirrored into the upper half of the spoke that lies along x.
    let angle = ((point.to_angle() + period / 2.0).rem_euclid(period) - period / 2.0).abs();
    let (point, side) = (DVec2::from_angle(angle) * point.length(), DVec2::from_angle(period / 4.0));
    let to_side = point.distance(side * point.dot(side).clamp(0.0, STAR_RADIUS_MM));
    if angle < period / 4.0 { (point.length() - STAR_RADIUS_MM).max(-to_side) } else { to_side }
}

fn ripple(from_axis_mm: f64) -> f64 {
    (TAU * RIPPLE_FREQUENCY * (FRAC_PI_2 * from_axis_mm / HALF_SIDE_MM).cos()).cos()
}

/// Where the function has its level.
fn ripple_height_mm(from_axis_mm: f64) -> f64 {
    SIDE_MM / PI * (RIPPLE_HEIGHT * ripple(from_axis_mm)).asin()
}

/// The surface is a profile turned about z, so only the radius is sought, in ever finer steps.
fn nearest_on_ripples(point: DVec3) -> DVec3 {
    const TRIES: i32 = 16;
    let outward = point.xy().normalize_or(DVec2::X);
    let on_profile = |radius_mm: f64| (outward * radius_mm).extend(ripple_height_mm(radius_mm));
    let mut nearest_mm = point.xy().length();
    // No farther than the point straight below, and a crest is never a whole ripple away.
    let mut reach_mm = point.distance(on_profile(nearest_mm)).min(2.0);
    for _ in 0..3 {
        reach_mm /= f64::from(TRIES);
        let tries = (-TRIES..=TRIES).map(|step| nearest_mm + reach_mm * f64::from(step));
        let tries = tries.map(|radius_mm| (point.distance_squared(on_profile(radius_mm)), radius_mm));
        nearest_mm = tries.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(nearest_mm, |(_, radius_mm)| radius_mm);
    }
    on_profile(nearest_mm)
}
