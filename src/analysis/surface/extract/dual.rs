//! Dual marching cubes (Nielson 2004) and the cuberille: a vertex for each contour in a cell, and a polygon around
//! each crossed edge. In the cuberille the vertex is the cell's centre, so that the polygon is a voxel's face.
//!
//! Two contours' vertices could be joined twice, through both segments on an ambiguous face. So each such segment
//! has a vertex of its own, which keeps the surface a manifold.

use std::collections::HashMap;

use glam::{IVec3, Vec3};

use super::sweep::{Mesher, add_vertex};
use super::window::{Cell, Crossing, Placement, Window};
use crate::surface::mesh::cases::{edge_corners, shared_face};
use crate::surface::mesh::{Mesh, cases};

/// Anticlockwise around an edge: in the even places its four cells' vertices, between them those on ambiguous faces.
type Ring = [Option<u32>; 8];

/// A cell's place in a ring, by the edge's place in the cell.
const CELL_PLACES: [usize; 4] = [4, 6, 2, 0];

pub struct Dual {
    /// [`Placement::Midpoint`] makes the cuberille.
    placement: Placement,
    /// By their edge's start and axis, until the last of its cells has come.
    rings: HashMap<(IVec3, u8), Ring>,
}

impl Dual {
    pub fn new(placement: Placement) -> Self {
        Self { placement, rings: HashMap::new() }
    }

    fn ring(&mut self, cell: Cell, edge: u8) -> &mut Ring {
        self.rings.entry((cell.corner(edge_corners(edge)[0]), edge / 4)).or_default()
    }

    /// The cuberille moves a vertex to a voxel's corner or edge, less the `share` of the way that keeps it apart
    /// from another vertex there.
    fn placed(&self, mean: Crossing, target: Vec3, share: f32) -> Crossing {
        match self.placement {
            Placement::Interpolated => mean,
            Placement::Midpoint => Crossing { point: target.lerp(mean.point, share), ..mean },
        }
    }
}

impl Mesher for Dual {
    fn add_cell(&mut self, window: &Window, cell: Cell, mesh: &mut Mesh) {
        let (frame, layer, center) = (window.frame, cell.start.z, cell.start.as_vec3() + 0.5);
        // Voxels that share only an edge stay apart.
        let case = if self.placement == Placement::Midpoint { cases::case(cell.inside, 0) } else { window.case(cell) };
        let mut crossings = [Crossing::default(); 12];
        for &edge in case.contours.iter().flatten() {
            crossings[usize::from(edge)] = window.crossing(cell, edge_corners(edge), self.placement);
        }
        let mean = |edges: &[u8]| Crossing::mean(edges.iter().map(|&edge| crossings[usize::from(edge)]));
        let apart = 4.0 * frame.end_gap;

        for contour in &case.contours {
            let share = if case.contours.len() > 1 { apart } else { 0.0 };
            let vertex = add_vertex(mesh, frame, layer, self.placed(mean(contour), center, share));
            for (at, &edge) in contour.iter().enumerate() {
                self.ring(cell, edge)[CELL_PLACES[usize::from(edge % 4)]] = Some(vertex);
                let segment = [edge, contour[(at + 1) % contour.len()]];
                // Each cell serves the faces on its far sides.
                let is_served = |face: &u8| face % 2 == 1 && case.ambiguous_faces >> face & 1 == 1;
                if let Some(face) = shared_face(segment[0], segment[1]).filter(is_served) {
                    let face_center = center + Vec3::AXES[usize::from(face / 2)] / 2.0;
                    let vertex = add_vertex(mesh, frame, layer, self.placed(mean(&segment), face_center, apart));
                    for edge in segment {
                        self.ring(cell, edge)[face_place(edge, face)] = Some(vertex);
                    }
                }
            }
        }

        for axis in 0..3 {
            let Some(ring) = self.rings.remove(&(cell.start, axis)) else { continue };
            let mut polygon: Vec<_> = ring.into_iter().flatten().collect();
            if !cell.is_inside(0) {
                polygon.reverse();
            }
            if let Ok(quad) = polygon[..].try_into() {
                mesh.triangles.extend(halves(mesh, quad));
            } else {
                let hub = add_vertex(mesh, frame, layer, crossings[usize::from(4 * axis)]);
                mesh.triangles
                    .extend((0..polygon.len()).map(|at| [hub, polygon[at], polygon[(at + 1) % polygon.len()]]));
            }
        }
    }
}

/// The place in an edge's ring of one of the cell's far faces: after the cell's own place, or before it.
fn face_place(edge: u8, face: u8) -> usize {
    let is_across_next_axis = face / 2 == (edge / 4 + 1) % 3;
    let is_after = is_across_next_axis == (edge % 4 == 3);
    (CELL_PLACES[usize::from(edge % 4)] + if is_after { 1 } else { 7 }) % 8
}

/// Along the diagonal that leaves the larger least area: three of the corners may lie in a line.
fn halves(mesh: &Mesh, [a, b, c, d]: [u32; 4]) -> [[u32; 3]; 2] {
    let least_area = |halves: [[u32; 3]; 2]| {
        let [first, second] = halves.map(|half| mesh.corners(half)).map(|[a, b, c]| (b - a).cross(c - a).length());
        first.min(second)
    };
    let (one, other) = ([[a, b, c], [a, c, d]], [[b, c, d], [b, d, a]]);
    if least_area(one) >= least_area(other) { one } else { other }
}
