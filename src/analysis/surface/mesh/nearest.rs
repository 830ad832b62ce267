//! How far points are from a mesh, through a tree of boxes over its triangles in Morton order.

use glam::Vec3;

use super::Mesh;

const LEAF_TRIANGLES: usize = 6;

#[derive(Clone, Copy)]
struct Node {
    low: Vec3,
    high: Vec3,
    /// A leaf's first triangle, or a branch's second child. Its first child follows it.
    link: u32,
    /// Zero in a branch.
    triangle_count: u32,
}

impl Node {
    fn squared_distance(&self, point: Vec3) -> f32 {
        (self.low - point).max(point - self.high).max(Vec3::ZERO).length_squared()
    }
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
        let [low, high] = mesh.bounds_mm().unwrap_or_default();
        let cells_per_mm = 1023.0 / (high - low).max_element().max(1e-6);
        let keys = mesh.triangles.iter().zip(0u64..).map(|(&triangle, number)| {
            let [a, b, c] = mesh.corners(triangle);
            let [x, y, z] = (((a + b + c) / 3.0 - low) * cells_per_mm).as_uvec3().to_array().map(spread);
            u64::from(x | y << 1 | z << 2) << 32 | number
        });
        let mut keys: Vec<_> = keys.collect();
        keys.sort_unstable();
        let triangles = keys.iter().map(|&key| mesh.triangles[key as u32 as usize]).collect();
        let mut tree = Self { mesh, triangles, nodes: Vec::new(), last: 0, pending: Vec::new() };
        if !keys.is_empty() {
            tree.add_node(&keys, 0);
        }
        tree
    }

    /// Parts the keys at their highest bit that differs, so the tree is at most 64 deep.
    fn add_node(&mut self, keys: &[u64], first: usize) -> Node {
        let place = self.nodes.len();
        let mut node = Node { low: Vec3::MAX, high: Vec3::MIN, link: first as u32, triangle_count: keys.len() as u32 };
        self.nodes.push(node);
        if keys.len() <= LEAF_TRIANGLES {
            for corner in self.triangles[first..][..keys.len()].iter().flat_map(|&it| self.mesh.corners(it)) {
                (node.low, node.high) = (node.low.min(corner), node.high.max(corner));
            }
        } else {
            let bit = 1 << (keys[0] ^ keys[keys.len() - 1]).ilog2();
            let (lower, upper) = keys.split_at(keys.partition_point(|key| key & bit == 0));
            let one = self.add_node(lower, first);
            let link = self.nodes.len() as u32;
            let other = self.add_node(upper, first + lower.len());
            node = Node { low: one.low.min(other.low), high: one.high.max(other.high), link, triangle_count: 0 };
        }
        self.nodes[place] = node;
        node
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
                let [one, other] = [place + 1, link].map(|it| (self.nodes[it as usize].squared_distance(point), it));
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

/// Puts two zeros after each of ten bits.
fn spread(bits: u32) -> u32 {
    let steps = [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)];
    steps.into_iter().fold(bits, |bits, (shift, mask)| (bits | bits << shift) & mask)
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
