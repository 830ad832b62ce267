//! The phantom's arteries: trunks up the neck, and trees that branch from them inside the skull.

use glam::Vec3;

use super::anatomy::cranial_cavity;
use super::shapes::{noise, rod};

const STEP_MM: f32 = 3.0;
const THINNEST_MM: f32 = 0.95;

pub struct Segment {
    start: Vec3,
    end: Vec3,
    radius: f32,
}

impl Segment {
    pub fn reaches_height(&self, z: f32) -> bool {
        ((self.start.z + self.end.z) / 2.0 - z).abs() < self.reach()
    }

    pub fn distance(&self, point: Vec3) -> f32 {
        let near = (point.y - self.start.y).abs() < self.reach() + STEP_MM;
        if near { rod(point, self.start, self.end, self.radius) } else { f32::MAX }
    }

    fn reach(&self) -> f32 {
        STEP_MM + self.radius + 2.0
    }
}

#[derive(Default)]
struct Tree {
    segments: Vec<Segment>,
    draws: u32,
}

pub fn grow() -> Vec<Segment> {
    let mut tree = Tree::default();
    for side in [-1.0, 1.0] {
        let at = |x: f32, y: f32, z: f32| Vec3::new(x * side, y, z);
        let (carotid, basilar) = (at(15.0, -20.0, -8.0), at(0.0, 0.0, -12.0));
        tree.trunk(
            &[at(27.0, -8.0, -160.0), at(31.0, -4.0, -100.0), at(30.0, 2.0, -55.0), at(14.0, -12.0, -28.0), carotid],
            3.2,
        );
        tree.trunk(
            &[at(17.0, 6.0, -160.0), at(18.0, 6.0, -70.0), at(14.0, 18.0, -44.0), at(0.0, 6.0, -28.0), basilar],
            1.9,
        );
        tree.trunk(&[carotid, at(13.0, -6.0, -10.0), basilar], 1.4);
        tree.branch(carotid, at(1.0, 0.1, 0.35), 2.5);
        tree.branch(carotid, at(-0.2, -0.7, 0.8), 2.0);
        tree.branch(basilar, at(0.7, 0.8, 0.2), 2.0);
    }
    tree.segments
}

impl Tree {
    fn random_direction(&mut self) -> Vec3 {
        self.draws += 3;
        Vec3::new(noise(self.draws), noise(self.draws + 1), noise(self.draws + 2))
    }

    /// Along the Bézier curve of the control points.
    fn trunk(&mut self, controls: &[Vec3], radius: f32) {
        let at = |share: f32| {
            let mut points = controls.to_vec();
            while points.len() > 1 {
                points = points.windows(2).map(|pair| pair[0].lerp(pair[1], share)).collect();
            }
            points[0]
        };
        let length: f32 = controls.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        let steps = (2.0 * length / STEP_MM).ceil();
        for step in (0..steps as u32).map(|step| step as f32) {
            self.segments.push(Segment { start: at(step / steps), end: at((step + 1.0) / steps), radius });
        }
    }

    fn branch(&mut self, mut start: Vec3, heading: Vec3, radius: f32) {
        let (mut heading, mut bend) = (heading.normalize(), Vec3::ZERO);
        for _ in 0..9 {
            bend = bend * 0.6 + self.random_direction() * 0.28;
            // Near the skull, a vessel turns to run along it.
            let outward = (start - Vec3::new(0.0, 5.0, 18.0)).normalize();
            let crowding = ((cranial_cavity(start) + 14.0) / 8.0).clamp(0.0, 1.5);
            heading = (heading + bend + Vec3::Z * 0.05 - outward * crowding * (heading.dot(outward).max(0.0) + 0.1))
                .normalize();
            let end = start + heading * STEP_MM;
            self.segments.push(Segment { start, end, radius });
            start = end;
        }
        let apart = self.random_direction().cross(heading).normalize_or_zero();
        for (turn, share) in [(0.45, 0.85), (-0.8, 0.74)] {
            if radius * share >= THINNEST_MM {
                self.branch(start, heading + apart * turn, radius * share);
            }
        }
    }
}
