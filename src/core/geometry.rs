//! The two shapes that cut a volume open: a box along the patient's axes, and a free plane.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::volume::{Histogram, Lattice, Phase};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    pub fn around(lattice: &Lattice) -> Self {
        let corners = lattice.corners().into_iter();
        Self { min: corners.clone().fold(DVec3::MAX, DVec3::min), max: corners.fold(DVec3::MIN, DVec3::max) }
    }

    /// Around the bulk of the patient, however much air was scanned.
    pub fn of_body(phase: Phase, histogram: &Histogram) -> Self {
        let (whole, level) = (Self::around(&phase.volume.grid().lattice()), histogram.body_level());
        let mut points: Vec<_> = phase.sampled_points_above(level).collect();
        let mut body = whole;
        if points.is_empty() {
            return whole;
        }
        for axis in 0..3 {
            points.sort_unstable_by(|a, b| a[axis].total_cmp(&b[axis]));
            let (low, high) = (points[points.len() / 50][axis], points[points.len() * 49 / 50][axis]);
            let margin = ((high - low) * 0.16).max((whole.max[axis] - whole.min[axis]) / 20.0);
            (body.min[axis], body.max[axis]) =
                ((low - margin).max(whole.min[axis]), (high + margin).min(whole.max[axis]));
        }
        body
    }

    /// `None` if there are none.
    pub fn of_points(points: &[DVec3]) -> Option<Self> {
        let [min, max] = [DVec3::min, DVec3::max].map(|extreme| points.iter().copied().reduce(extreme));
        Some(Self { min: min?, max: max? })
    }

    pub fn center(&self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    pub fn diagonal_mm(&self) -> f64 {
        self.min.distance(self.max)
    }

    pub fn contains(&self, point: DVec3) -> bool {
        point.cmpge(self.min).all() && point.cmple(self.max).all()
    }

    /// Bits 0, 1 and 2 of the index choose the greater x, y and z.
    pub fn corners(&self) -> [DVec3; 8] {
        std::array::from_fn(|corner| {
            DVec3::from_array(
                [0, 1, 2].map(|axis| if corner >> axis & 1 == 0 { self.min[axis] } else { self.max[axis] }),
            )
        })
    }

    pub fn edges(&self) -> impl Iterator<Item = [DVec3; 2]> + use<> {
        let corners = self.corners();
        let starts = (0..3).flat_map(|axis| (0..8).map(move |corner| (corner, 1 << axis)));
        starts
            .filter(|(corner, bit)| corner & bit == 0)
            .map(move |(corner, bit)| [corners[corner], corners[corner | bit]])
    }

    /// The middle of the lower or upper face across `axis`.
    pub fn face_center(&self, axis: usize, upper: bool) -> DVec3 {
        let mut center = self.center();
        center[axis] = if upper { self.max[axis] } else { self.min[axis] };
        center
    }

    /// With one face moved, no further than `limits` or than just short of the opposite face.
    pub fn with_face(mut self, axis: usize, upper: bool, position_mm: f64, limits: &Self) -> Self {
        let thinnest = (limits.max[axis] - limits.min[axis]) / 200.0;
        if upper {
            self.max[axis] = position_mm.min(limits.max[axis]).max(self.min[axis] + thinnest);
        } else {
            self.min[axis] = position_mm.max(limits.min[axis]).min(self.max[axis] - thinnest);
        }
        self
    }

    /// The polygon in which a plane cuts the box, its corners in order.
    pub fn section(&self, plane: &ClipPlane) -> Vec<DVec3> {
        let mut points: Vec<_> = self.edges().filter_map(|edge| plane.crossing(edge)).collect();
        let middle = points.iter().sum::<DVec3>() / points.len() as f64;
        let (u, v) = plane.normal.any_orthonormal_pair();
        let angle = |point: &DVec3| (point - middle).dot(v).atan2((point - middle).dot(u));
        points.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        points
    }
}

/// Removes the side to which its unit normal points.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ClipPlane {
    pub point: DVec3,
    pub normal: DVec3,
}

impl ClipPlane {
    pub fn height_of(&self, point: DVec3) -> f64 {
        (point - self.point).dot(self.normal)
    }

    pub fn crossing(&self, [start, end]: [DVec3; 2]) -> Option<DVec3> {
        let (from, to) = (self.height_of(start), self.height_of(end));
        ((from > 0.0) != (to > 0.0)).then(|| start.lerp(end, from / (from - to)))
    }
}
