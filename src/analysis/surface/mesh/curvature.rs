//! How sharply a surface bends.

use glam::Vec2;

use super::{Mesh, Vertex, area_normal};

impl Mesh {
    /// At each vertex, per millimetre: 1 / r on a ball, negative in a hollow. It is half the divergence of the
    /// vertices' normals, averaged over the triangles within two rings.
    pub fn mean_curvatures(&self) -> Vec<f32> {
        let normals: Vec<_> = self.vertices.iter().map(Vertex::normal).collect();
        let near = self.summed_at_corners(|triangle| {
            let corners @ [a, b, c] = self.corners(triangle);
            let [at_a, at_b, at_c] = triangle.map(|vertex| normals[vertex as usize]);
            let normal = area_normal(corners);
            // How fast the doubled area grows as the corners move along their normals.
            let growth = normal.normalize_or_zero().dot((at_b - at_a).cross(c - a) + (b - a).cross(at_c - at_a));
            Vec2::new(growth / 2.0, normal.length())
        });
        let wider = self.summed_at_corners(|triangle| triangle.iter().map(|&vertex| near[vertex as usize]).sum());
        wider.into_iter().map(|sums| if sums.y > 0.0 { sums.x / sums.y } else { 0.0 }).collect()
    }

    fn summed_at_corners(&self, value_of: impl Fn([u32; 3]) -> Vec2) -> Vec<Vec2> {
        let mut sums = vec![Vec2::ZERO; self.vertices.len()];
        for &triangle in &self.triangles {
            let value = value_of(triangle);
            triangle.iter().for_each(|&vertex| sums[vertex as usize] += value);
        }
        sums
    }
}
