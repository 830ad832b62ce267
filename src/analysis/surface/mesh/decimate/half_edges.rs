//! A mesh in which an edge can be collapsed. Half-edge `3t + i` leaves corner `i` of triangle `t`.

use crate::surface::mesh::Mesh;
use crate::surface::mesh::topology::{Lists, is_one_loop};

const NONE: u32 = u32::MAX;
/// No collapse gives a vertex more neighbours, and one that has more is left alone.
pub const MOST_NEIGHBOURS: usize = 24;

pub struct HalfEdges {
    /// [`NONE`] in a triangle that is gone.
    origins: Vec<u32>,
    /// Known for every edge with an end that is free.
    twins: Vec<u32>,
    /// A vertex is free if its triangles make one closed fan. The others, at holes and seams, never move.
    is_free: Vec<bool>,
    pub triangle_count: usize,
}

#[inline]
fn next(edge: u32) -> u32 {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

#[inline]
fn previous(edge: u32) -> u32 {
    if edge.is_multiple_of(3) { edge + 2 } else { edge - 1 }
}

impl HalfEdges {
    pub fn of(mesh: &Mesh) -> Self {
        let origins = mesh.triangles.as_flattened().to_vec();
        let (twins, is_free) = (vec![NONE; origins.len()], vec![false; mesh.vertices.len()]);
        let mut edges = Self { origins, twins, is_free, triangle_count: mesh.triangles.len() };
        let leaving = Lists::around(mesh.vertices.len(), &mesh.triangles, |triangle, corners| {
            let [a, b, _] = mesh.triangles[triangle as usize];
            3 * triangle + u32::from(corners[0] != a) + u32::from(corners[0] != a && corners[0] != b)
        });
        let mut rim = Vec::new();
        for (vertex, leaving) in (0..).zip(leaving.iter()) {
            rim.clear();
            rim.extend(leaving.iter().map(|&edge| edges.opposite(edge)));
            if rim.len() > MOST_NEIGHBOURS || rim.as_flattened().contains(&vertex) || !is_one_loop(&rim) {
                continue;
            }
            edges.is_free[vertex as usize] = true;
            for (&edge, [neighbour, _]) in leaving.iter().zip(&rim) {
                if let Some(other) = rim.iter().position(|[_, last]| last == neighbour) {
                    edges.join(edge, previous(leaving[other]));
                }
            }
        }
        edges
    }

    /// Of half-edges, counting those that are gone.
    pub fn count(&self) -> usize {
        self.origins.len()
    }

    #[inline]
    pub fn ends(&self, edge: u32) -> [u32; 2] {
        [self.origins[edge as usize], self.origins[next(edge) as usize]]
    }

    /// The other two corners of its triangle, in their order.
    #[inline]
    pub fn opposite(&self, edge: u32) -> [u32; 2] {
        [self.origins[next(edge) as usize], self.origins[previous(edge) as usize]]
    }

    #[inline]
    pub fn twin(&self, edge: u32) -> u32 {
        self.twins[edge as usize]
    }

    /// Each edge between two free vertices once, with its ends.
    #[inline]
    pub fn for_each_free(&self, mut visit: impl FnMut(u32, [u32; 2])) {
        for (&[a, b, c], triangle) in self.origins.as_chunks().0.iter().zip(0u32..).filter(|(it, _)| it[0] != NONE) {
            for (corner, ends @ [from, to]) in [(0, [a, b]), (1, [b, c]), (2, [c, a])] {
                if from < to && self.is_free[from as usize] && self.is_free[to as usize] {
                    visit(3 * triangle + corner, ends);
                }
            }
        }
    }

    pub fn is_gone(&self, edge: u32) -> bool {
        self.origins[edge as usize] == NONE
    }

    /// Appends the half-edges that leave the free origin of `edge`, less those in the two triangles along it.
    #[inline]
    pub fn add_fan(&self, edge: u32, fan: &mut Vec<u32>) {
        let (mut spoke, last) = (self.twin(previous(edge)), next(self.twin(edge)));
        while spoke != last {
            fan.push(spoke);
            spoke = self.twin(previous(spoke));
        }
    }

    /// Removes the two triangles along `edge`, and makes its origin the origin of `far_fan`, which was its far end's.
    pub fn collapse(&mut self, edge: u32, far_fan: &[u32]) {
        let kept = self.origins[edge as usize];
        far_fan.iter().for_each(|&spoke| self.origins[spoke as usize] = kept);
        for side in [edge, self.twin(edge)] {
            self.join(self.twin(next(side)), self.twin(previous(side)));
            self.origins[side as usize / 3 * 3..][..3].fill(NONE);
        }
        self.triangle_count -= 2;
    }

    fn join(&mut self, one: u32, other: u32) {
        self.twins[one as usize] = other;
        self.twins[other as usize] = one;
    }

    pub fn triangles(&self) -> Vec<[u32; 3]> {
        self.origins.as_chunks().0.iter().copied().filter(|triangle| triangle[0] != NONE).collect()
    }
}
