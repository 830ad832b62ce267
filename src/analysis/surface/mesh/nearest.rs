//! How far points are from a mesh.

use glam::Vec3;

use super::Mesh;
use super::tree::{Node, Tree, extent_of};

fn squared_gap(Node { extent: [low, high], .. }: Node, point: Vec3) -> f32 {
    (low - point).max(point - high).max(Vec3::ZERO).length_squared()
}

pub(super) struct Nearest<'a> {
    mesh: &'a Mesh,
    /// The mesh's, in the leaves' order.
    triangles: Vec<[u32; 3]>,
    nodes: Vec<Node>,
    /// The last answer, which is a good first guess: points come in the order of the cells.
    last: usize,
    pending: Vec<(f32, u32)>,
}

impl<'a> Nearest<'a> {
    pub fn new(mesh: &'a Mesh) -> Self {
        let Tree { order, nodes } = Tree::new(mesh.triangles.len(), &|it| extent_of(mesh.corners(mesh.triangles[it])));
        let triangles = order.into_iter().map(|number| mesh.triangles[number as usize]).collect();
        Self { mesh, triangles, nodes, last: 0, pending: Vec::new() }
    }

    /// Infinite if the mesh is empty.
    pub fn distance_mm(&mut self, point: Vec3) -> f32 {
        self.distance_below(point, f32::INFINITY)
    }

    /// The distance, or `bound_mm` if that is less.
    pub fn distance_below(&mut self, point: Vec3, bound_mm: f32) -> f32 {
        self.search(point, bound_mm * bound_mm, 0.0).sqrt()
    }

    /// From the point to the nearest of the mesh, if that is within reach.
    pub fn way_from(&mut self, point: Vec3, reach_mm: f32) -> Option<Vec3> {
        let squared = reach_mm * reach_mm;
        (self.search(point, squared, 0.0) < squared)
            .then(|| way_to(point, self.mesh.corners(self.triangles[self.last])))
    }

    pub fn is_within(&mut self, point: Vec3, reach_mm: f32) -> bool {
        let squared = reach_mm * reach_mm;
        self.search(point, squared.next_up(), squared) <= squared
    }

    /// The least squared distance below `best`. Any that is no more than `enough` ends the search.
    fn search(&mut self, point: Vec3, mut best: f32, enough: f32) -> f32 {
        let Some(&guess) = self.triangles.get(self.last) else { return best };
        best = best.min(squared_distance(point, self.mesh.corners(guess)));
        self.pending.clear();
        self.pending.push((0.0, 0));
        while let Some((gap, place)) = self.pending.pop().filter(|_| best > enough) {
            if gap >= best {
                continue;
            }
            let Node { link, triangle_count, .. } = self.nodes[place as usize];
            if triangle_count == 0 {
                let [one, other] = [place + 1, link].map(|it| (squared_gap(self.nodes[it as usize], point), it));
                self.pending.extend(if one.0 < other.0 { [other, one] } else { [one, other] });
            }
            for triangle in link as usize..(link + triangle_count) as usize {
                let squared = squared_distance(point, self.mesh.corners(self.triangles[triangle]));
                if squared < best {
                    (best, self.last) = (squared, triangle);
                }
            }
        }
        best
    }
}

/// To the triangle's plane if the point lies over it, else to the nearest of the edges that it lies beyond.
pub(super) fn squared_distance(point: Vec3, [a, b, c]: [Vec3; 3]) -> f32 {
    let normal = (b - a).cross(c - a);
    let mut nearest = f32::INFINITY;
    for (offset, edge) in [(point - a, b - a), (point - b, c - b), (point - c, a - c)] {
        if edge.cross(offset).dot(normal) <= 0.0 {
            let along = (offset.dot(edge) / edge.length_squared().max(f32::MIN_POSITIVE)).clamp(0.0, 1.0);
            nearest = nearest.min((offset - edge * along).length_squared());
        }
    }
    if nearest.is_finite() { nearest } else { (point - a).dot(normal).powi(2) / normal.length_squared() }
}

/// The way whose length [`squared_distance`] gives.
fn way_to(point: Vec3, [a, b, c]: [Vec3; 3]) -> Vec3 {
    let normal = (b - a).cross(c - a);
    let edges = [(point - a, b - a), (point - b, c - b), (point - c, a - c)].into_iter();
    let ways = edges.filter(|(offset, edge)| edge.cross(*offset).dot(normal) <= 0.0).map(|(offset, edge)| {
        edge * (offset.dot(edge) / edge.length_squared().max(f32::MIN_POSITIVE)).clamp(0.0, 1.0) - offset
    });
    let shortest = ways.min_by(|one, other| one.length_squared().total_cmp(&other.length_squared()));
    shortest.unwrap_or_else(|| (a - point).project_onto_normalized(normal.normalize_or_zero()))
}
