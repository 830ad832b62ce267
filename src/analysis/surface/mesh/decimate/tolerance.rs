//! Keeps a decimated mesh within a distance of the original: each one's vertices from the other's triangles.

use glam::Vec3;

use crate::surface::mesh::Mesh;
use crate::surface::mesh::nearest::{Nearest, squared_distance};

const END: u32 = u32::MAX;

/// Each original vertex is filed under a triangle that it is near to, in a linked list.
pub struct Tolerance<'a> {
    reach_mm: f32,
    original: &'a Mesh,
    nearest: Nearest<'a>,
    first_of_triangle: Vec<u32>,
    next_of_vertex: Vec<u32>,
    /// Vertices, and the triangles that they are about to be filed under.
    moves: Vec<[u32; 2]>,
}

impl<'a> Tolerance<'a> {
    pub fn new(original: &'a Mesh, reach_mm: f32) -> Self {
        let mut tolerance = Self {
            reach_mm,
            original,
            nearest: Nearest::new(original),
            first_of_triangle: vec![END; original.triangles.len()],
            next_of_vertex: vec![END; original.vertices.len()],
            moves: Vec::new(),
        };
        tolerance.start_again();
        tolerance
    }

    /// For the mesh as it was before any collapse.
    pub fn start_again(&mut self) {
        self.first_of_triangle.fill(END);
        let mut is_filed = vec![false; self.original.vertices.len()];
        for (corner, &vertex) in (0u32..).zip(self.original.triangles.as_flattened()) {
            if !std::mem::replace(&mut is_filed[vertex as usize], true) {
                self.file(vertex, corner / 3);
            }
        }
    }

    fn file(&mut self, vertex: u32, triangle: u32) {
        self.next_of_vertex[vertex as usize] =
            std::mem::replace(&mut self.first_of_triangle[triangle as usize], vertex);
    }

    /// Whether the triangles of `fan` may meet at `hub` and reach out to `rim`, while those along `sides` go. If so,
    /// it is taken as done. Triangles are named by one of their half-edges.
    pub fn admit(&mut self, hub: Vec3, fan: &[u32], rim: &[[Vec3; 2]], sides: [u32; 2]) -> bool {
        self.moves.clear();
        for (place, edge) in fan.iter().chain(&sides).enumerate() {
            let mut vertex = self.first_of_triangle[*edge as usize / 3];
            while vertex != END {
                let point = self.original.vertices[vertex as usize].position_mm;
                let is_near =
                    |&at: &usize| squared_distance(point, [hub, rim[at][0], rim[at][1]]) <= self.reach_mm.powi(2);
                // Its present triangle is the likeliest.
                let Some(at) = (place..fan.len()).chain(0..place.min(fan.len())).find(is_near) else { return false };
                self.moves.push([vertex, fan[at] / 3]);
                vertex = self.next_of_vertex[vertex as usize];
            }
        }
        if !self.nearest.is_within(hub, self.reach_mm) {
            return false;
        }
        fan.iter().for_each(|&edge| self.first_of_triangle[edge as usize / 3] = END);
        while let Some([vertex, triangle]) = self.moves.pop() {
            self.file(vertex, triangle);
        }
        true
    }
}
