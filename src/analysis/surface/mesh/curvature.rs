//! How sharply a surface bends.

use glam::Vec2;

use super::{Mesh, Vertex, area_normal};

/// Half the divergence of the vertices' normals, averaged over the triangles within two rings.
pub(super) fn mean_curvatures(mesh: &Mesh) -> Vec<f32> {
    let normals: Vec<_> = mesh.vertices.iter().map(Vertex::normal).collect();
    let near = summed_at_corners(mesh, |triangle| {
        let corners @ [a, b, c] = mesh.corners(triangle);
        let [at_a, at_b, at_c] = triangle.map(|vertex| normals[vertex as usize]);
        let normal = area_normal(corners);
        // How fast the doubled area grows as the corners move along their normals.
        let growth = normal.normalize_or_zero().dot((at_b - at_a).cross(c - a) + (b - a).cross(at_c - at_a));
        Vec2::new(growth / 2.0, normal.length())
    });
    let wider = summed_at_corners(mesh, |triangle| triangle.iter().map(|&vertex| near[vertex as usize]).sum());
    wider.into_iter().map(|sums| if sums.y > 0.0 { sums.x / sums.y } else { 0.0 }).collect()
}

fn summed_at_corners(mesh: &Mesh, value_of: impl Fn([u32; 3]) -> Vec2) -> Vec<Vec2> {
    let mut sums = vec![Vec2::ZERO; mesh.vertices.len()];
    for &triangle in &mesh.triangles {
        let value = value_of(triangle);
        triangle.iter().for_each(|&vertex| sums[vertex as usize] += value);
    }
    sums
}
