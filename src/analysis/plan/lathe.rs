//! The applicator and its zone as meshes, in the needle's own [pose](super::Needle::pose).

use std::f64::consts::{PI, TAU};

use glam::{DVec2, dvec2};

use super::Applicator;
use crate::surface::mesh::Mesh;

const AROUND: u32 = 40;

/// The shaft shows this far beyond the skin, before the grip.
const CLEAR_MM: f64 = 12.0;
const GRIP_MM: f64 = 36.0;

impl Applicator {
    /// Tip, shaft and grip, for an entry `depth_mm` from the tip.
    pub fn mesh(&self, depth_mm: f64) -> Mesh {
        let (radius, grip) = (self.diameter_mm / 2.0, depth_mm + CLEAR_MM);
        let (bevel, wide) = ((4.0 * radius).min(grip / 2.0), radius + 3.0);
        // Rings close to a corner keep the shading of the long faces straight.
        let rings = [(radius, bevel), (radius, bevel + 0.1), (radius, grip), (wide, grip + 5.0), (wide, grip + 5.5)];
        let rings = rings.into_iter().chain([(wide, grip + GRIP_MM - 1.0), (wide - 1.0, grip + GRIP_MM)]);
        turned([0.0, grip + GRIP_MM], rings.map(|(radius, height)| dvec2(radius, height)))
    }

    pub fn zone_mesh(&self) -> Mesh {
        let (radii, middle) = (self.zone_radii_mm(), self.zone_setback_mm);
        let latitudes = (1..AROUND / 2).map(|ring| PI * f64::from(ring) / f64::from(AROUND / 2));
        let rings = latitudes.map(|angle| dvec2(radii.x * angle.sin(), middle - radii.z * angle.cos()));
        turned([middle - radii.z, middle + radii.z], rings)
    }
}

/// The closed surface about the z axis from one pole to the other, through rings given as radius and height.
fn turned(poles: [f64; 2], rings: impl Iterator<Item = DVec2>) -> Mesh {
    let turns = (0..AROUND).map(|step| DVec2::from_angle(TAU * f64::from(step) / f64::from(AROUND)));
    let mut points: Vec<_> = rings.flat_map(|ring| turns.clone().map(move |it| (it * ring.x).extend(ring.y))).collect();
    let (bottom, ring_count) = (points.len() as u32, points.len() as u32 / AROUND);
    points.extend(poles.map(|height| DVec2::ZERO.extend(height)));
    let mut triangles = Vec::new();
    for (step, next) in (0..AROUND).map(|step| (step, (step + 1) % AROUND)) {
        triangles.extend([[bottom, next, step], [bottom + 1, bottom - AROUND + step, bottom - AROUND + next]]);
        for (low, high) in (1..ring_count).map(|ring| ((ring - 1) * AROUND, ring * AROUND)) {
            triangles.extend([[low + step, low + next, high + next], [low + step, high + next, high + step]]);
        }
    }
    Mesh::from_positions(points.into_iter().map(|point| point.as_vec3()).collect(), triangles)
}
