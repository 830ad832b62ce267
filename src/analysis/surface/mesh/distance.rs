//! How far one surface lies from another.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::nearest::Nearest;
use super::rays::first_hits;
use super::{Defects, Mesh, area_normal};

/// What became of a surface. Distances are from each one's vertices to the other's triangles.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Deviation {
    /// The share of the volume; `None` if there was none.
    pub volume_kept: Option<f64>,
    /// Over the area of both.
    pub mean_mm: f64,
    pub largest_mm: f64,
}

impl Deviation {
    pub const NONE: Self = Self { volume_kept: Some(1.0), mean_mm: 0.0, largest_mm: 0.0 };

    /// With the distance of each vertex of `after`. Both have triangles.
    pub fn between(before: &Mesh, after: &Mesh, progress: &mut dyn FnMut(f32)) -> (Self, Vec<f32>) {
        let from_before = before.distances_to(after, &mut |share| progress(share / 2.0));
        let from_after = after.distances_to(before, &mut |share| progress(0.5 + share / 2.0));
        let (mut sum, mut weights, mut largest) = (0.0, 0.0, 0f32);
        for (mesh, distances) in [(before, &from_before), (after, &from_after)] {
            for &triangle in &mesh.triangles {
                let [a, b, c] = triangle.map(|vertex| distances[vertex as usize]);
                let weight = f64::from(area_normal(mesh.corners(triangle)).length());
                sum += weight * f64::from(a + b + c) / 3.0;
                weights += weight;
                largest = largest.max(a).max(b).max(c);
            }
        }
        let deviation = Self {
            volume_kept: Some(after.volume_mm3() / before.volume_mm3()).filter(|share| share.is_finite()),
            mean_mm: sum / weights.max(f64::MIN_POSITIVE),
            largest_mm: largest.into(),
        };
        (deviation, from_after)
    }
}

/// How two surfaces lie to each other, judged at the vertices of both. Lengths are the least distance between them.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Contact {
    Apart(f32),
    /// One lies wholly inside the other.
    Nested(f32),
    Overlapping,
}

impl Contact {
    /// With the distance of each vertex of `one`. A designed pin has vertices only at its ends, so the other's count
    /// too.
    pub fn between(one: &Mesh, other: &Mesh, progress: &mut dyn FnMut(f32)) -> (Self, Vec<f32>) {
        let distances = one.distances_to(other, &mut |share| progress(share / 2.0));
        let mut nearest = Nearest::new(one);
        let least_mm = distances.iter().copied().fold(f32::INFINITY, f32::min);
        let least_mm = other.vertices.iter().fold(least_mm, |least, it| nearest.distance_below(it.position_mm, least));
        let contact = match [share_inside(one, other), share_inside(other, one)] {
            [0.0, 0.0] => Self::Apart(least_mm),
            [1.0, 0.0] | [0.0, 1.0] => Self::Nested(least_mm),
            _ => Self::Overlapping,
        };
        (contact, distances)
    }
}

/// The share of the vertices of `mesh` that lie inside `other`. A surface with holes has no inside.
fn share_inside(mesh: &Mesh, other: &Mesh) -> f64 {
    /// Off the grid that both may come from, where a ray would graze edges.
    const NUDGE_MM: Vec3 = Vec3::new(0.0, 0.00173, 0.00107);
    if !Defects::of(other).is_closed() {
        return 0.0;
    }
    let origins: Vec<_> = mesh.vertices.iter().map(|vertex| vertex.position_mm + NUDGE_MM).collect();
    let leaving = first_hits(other, &origins).into_iter().flatten();
    leaving.filter(|&triangle| area_normal(other.corners(triangle)).x > 0.0).count() as f64 / origins.len() as f64
}

pub(super) fn distances_to(mesh: &Mesh, other: &Mesh, progress: &mut dyn FnMut(f32)) -> Vec<f32> {
    let (mut nearest, mut distances) = (Nearest::new(other), Vec::with_capacity(mesh.vertices.len()));
    for vertices in mesh.vertices.chunks(1 << 14) {
        distances.extend(vertices.iter().map(|vertex| nearest.distance_mm(vertex.position_mm)));
        progress(distances.len() as f32 / mesh.vertices.len() as f32);
    }
    distances
}
