//! Marching tetrahedra. Each cell is cut into six around its diagonal from corner 0 to corner 7, so that neighbours
//! cut the face between them alike, and no case is ambiguous.

use super::sweep::{EdgeVertices, Mesher, add_vertex};
use super::window::{Cell, Placement, Window};
use super::{ExtractError, Frame};
use crate::surface::mesh::Mesh;

/// Corners in right-handed order.
const TETRAHEDRA: [[u8; 4]; 6] = [[0, 1, 3, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 6, 4, 7], [0, 4, 5, 7], [0, 5, 1, 7]];

/// Each vertex is named by the two corners between which it lies.
type Triangle = [[u8; 2]; 3];

pub struct Tetrahedra {
    /// For each set of inside corners.
    cases: Vec<Vec<Triangle>>,
    /// One for each edge or diagonal, by the corner from which it would lead to corner 7.
    vertices: EdgeVertices<7>,
}

impl Tetrahedra {
    pub fn new(frame: &Frame) -> Result<Self, ExtractError> {
        let case = |inside| TETRAHEDRA.into_iter().flat_map(|corners| triangles(corners, inside)).collect();
        Ok(Self { cases: (0..=u8::MAX).map(case).collect(), vertices: EdgeVertices::new(frame)? })
    }
}

fn triangles(mut corners: [u8; 4], inside: u8) -> Vec<Triangle> {
    let is_inside = |corner: u8| inside >> corner & 1 == 1;
    // The inside corners are moved to the front. Each swap changes the handedness.
    let (mut count, mut is_flipped) = (0, false);
    for at in 0..4 {
        if is_inside(corners[at]) {
            corners.swap(count, at);
            is_flipped ^= count != at;
            count += 1;
        }
    }
    let [a, b, c, d] = corners;
    let triangles = match count {
        1 => vec![[[a, b], [a, c], [a, d]]],
        2 => vec![[[a, c], [a, d], [b, d]], [[a, c], [b, d], [b, c]]],
        3 => vec![[[a, d], [b, d], [c, d]]],
        _ => Vec::new(),
    };
    triangles.into_iter().map(|[a, b, c]| if is_flipped { [a, c, b] } else { [a, b, c] }).collect()
}

impl Mesher for Tetrahedra {
    fn add_cell(&mut self, window: &Window, cell: Cell, mesh: &mut Mesh) {
        for start in (0..7).filter(|&start| cell.is_inside(start) != cell.is_inside(7)) {
            let crossing = window.crossing(cell, [start, 7], Placement::Interpolated);
            self.vertices.ending_at(cell.corner(7))[usize::from(start)] =
                add_vertex(mesh, window.frame, cell.corner(start).z, crossing);
        }
        let mut vertex = |[a, b]: [u8; 2]| self.vertices.ending_at(cell.corner(a | b))[usize::from(7 ^ a ^ b)];
        mesh.triangles.extend(self.cases[usize::from(cell.inside)].iter().map(|triangle| triangle.map(&mut vertex)));
    }
}
