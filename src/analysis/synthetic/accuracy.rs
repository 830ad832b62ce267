//! How far a mesh is from a phantom's true surface.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::{Phantom, SIDE_MM};
use crate::surface::mesh::Mesh;

/// Of a larger mesh, an even sample is judged.
const MOST_TRIANGLES: usize = 50_000;
/// The lids with which a surface is closed at the volume's border are no part of the phantom.
const BORDER_MM: f64 = 1.0;

/// Taken at the triangles' centres. Means are weighted by area.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Accuracy {
    pub mean_mm: f64,
    pub largest_mm: f64,
    /// The mean error of the triangles' own normals, which a printer and flat shading use.
    pub facet_degrees: f64,
    /// That of the vertices' normals, which smooth shading uses.
    pub shading_degrees: f64,
}

impl Accuracy {
    /// `None` if no triangle lies clear of the border.
    pub fn of(mesh: &Mesh, phantom: Phantom) -> Option<Self> {
        let (mut sums, mut total_area, mut largest_mm) = (DVec3::ZERO, 0.0, 0f64);
        // An odd stride takes both halves of the cells' quadrilaterals.
        for &triangle in mesh.triangles.iter().step_by(mesh.triangles.len().div_ceil(MOST_TRIANGLES) | 1) {
            let [a, b, c] = mesh.corners(triangle).map(|corner| corner.as_dvec3());
            let (center, facet) = ((a + b + c) / 3.0, (b - a).cross(c - a));
            if center.abs().max_element() > SIDE_MM / 2.0 - BORDER_MM || facet == DVec3::ZERO {
                continue;
            }
            let shading: DVec3 = triangle.iter().map(|&at| mesh.vertices[at as usize].normal().as_dvec3()).sum();
            let (off_mm, truth) = (phantom.distance_mm(center).abs(), phantom.normal(center));
            let degrees = |normal: DVec3| normal.cross(truth).length().atan2(normal.dot(truth)).to_degrees();
            sums += DVec3::new(off_mm, degrees(facet), degrees(shading)) * facet.length();
            (total_area, largest_mm) = (total_area + facet.length(), largest_mm.max(off_mm));
        }
        let [mean_mm, facet_degrees, shading_degrees] = (sums / total_area).to_array();
        (total_area > 0.0).then_some(Self { mean_mm, largest_mm, facet_degrees, shading_degrees })
    }
}
