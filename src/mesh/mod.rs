//! Triangle meshes in patient space, and the marching-cubes cases that make them.

pub mod cases;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

/// As the compute shader writes it and the mesh shader reads it.
#[repr(C)]
#[derive(Debug, Clone, Copy, PartialEq, Pod, Zeroable)]
pub struct Vertex {
    pub position_mm: Vec3,
    /// The outward unit normal, on an octahedron unfolded into a square (Cigolle et al. 2014).
    pub folded_normal: [i16; 2],
}

impl Vertex {
    pub fn normal(&self) -> Vec3 {
        let folded = Vec2::from_array(self.folded_normal.map(|part| f32::from(part) / f32::from(i16::MAX)));
        let z = 1.0 - folded.abs().element_sum();
        (folded + folded.signum() * z.min(0.0)).extend(z).normalize()
    }
}

/// Triangles run anticlockwise, seen from outside.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Mesh {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    pub fn corners(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        triangle.map(|vertex| self.vertices[vertex as usize].position_mm)
    }
}
