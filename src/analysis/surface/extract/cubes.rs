//! Marching cubes (Lorensen and Cline 1987), with the vertices and triangles of the compute shader.

use super::sweep::{EdgeVertices, Mesher, add_vertex};
use super::window::{Cell, Crossing, Placement, Window};
use super::{ExtractError, Frame};
use crate::surface::mesh::Mesh;
use crate::surface::mesh::cases::{CENTER, edge_corners};

pub struct Cubes {
    placement: Placement,
    /// One for each axis.
    vertices: EdgeVertices<3>,
}

impl Cubes {
    pub fn new(frame: &Frame, placement: Placement) -> Result<Self, ExtractError> {
        Ok(Self { placement, vertices: EdgeVertices::new(frame)? })
    }
}

impl Mesher for Cubes {
    fn add_cell(&mut self, window: &Window, cell: Cell, mesh: &mut Mesh) {
        for axis in 0..3 {
            let start = 7 ^ 1 << axis;
            if cell.is_inside(start) != cell.is_inside(7) {
                let crossing = window.crossing(cell, [start, 7], self.placement);
                self.vertices.ending_at(cell.corner(7))[axis] =
                    add_vertex(mesh, window.frame, cell.corner(start).z, crossing);
            }
        }
        let case = window.case(cell);
        let mut vertices = [0; 13];
        for &edge in case.contours.iter().flatten() {
            let [_, end] = edge_corners(edge);
            vertices[usize::from(edge)] = self.vertices.ending_at(cell.corner(end))[usize::from(edge / 4)];
        }
        if case.center_edges != 0 {
            let edges = (0..12).filter(|edge| case.center_edges >> edge & 1 == 1);
            let center = Crossing::mean(edges.map(|edge| window.crossing(cell, edge_corners(edge), self.placement)));
            vertices[usize::from(CENTER)] = add_vertex(mesh, window.frame, cell.start.z, center);
        }
        mesh.triangles.extend(case.triangles.iter().map(|edges| edges.map(|edge| vertices[usize::from(edge)])));
    }
}
