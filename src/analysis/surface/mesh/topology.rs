//! What lies around each vertex, and whether the triangles there make a proper surface.

use serde::{Deserialize, Serialize};

use super::{Mesh, area_normal};

/// A list for each vertex, all in one array.
pub(super) struct Lists<T> {
    /// One more than there are lists.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// At each vertex, an item for each of its triangles. `item` is given the triangle's number and its corners,
    /// beginning with that vertex.
    pub fn around(vertex_count: usize, triangles: &[[u32; 3]], item: impl Fn(u32, [u32; 3]) -> T) -> Self {
        let mut starts = vec![0; vertex_count + 2];
        triangles.as_flattened().iter().for_each(|&vertex| starts[vertex as usize + 2] += 1);
        (2..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let mut items = vec![T::default(); triangles.len() * 3];
        for (number, &[a, b, c]) in triangles.iter().enumerate() {
            for corners in [[a, b, c], [b, c, a], [c, a, b]] {
                let next = &mut starts[corners[0] as usize + 1];
                items[*next as usize] = item(number as u32, corners);
                *next += 1;
            }
        }
        starts.pop();
        Self { starts, items }
    }

    /// `fill` appends the items of one vertex.
    pub fn from_fn(vertex_count: usize, mut fill: impl FnMut(u32, &mut Vec<T>)) -> Self {
        let mut lists = Self { starts: vec![0], items: Vec::new() };
        for vertex in 0..vertex_count as u32 {
            fill(vertex, &mut lists.items);
            lists.starts.push(lists.items.len() as u32);
        }
        lists
    }

    pub fn of(&self, vertex: u32) -> &[T] {
        &self.items[self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        self.starts.windows(2).map(|ends| &self.items[ends[0] as usize..ends[1] as usize])
    }
}

/// At each vertex, the edge that lies opposite to it in each of its triangles.
pub(super) fn rims(vertex_count: usize, triangles: &[[u32; 3]]) -> Lists<[u32; 2]> {
    Lists::around(vertex_count, triangles, |_, [_, from, to]| [from, to])
}

/// Whether the edges of a rim join into one loop that passes no vertex twice.
pub(super) fn is_one_loop(rim: &[[u32; 2]]) -> bool {
    if rim.len() <= 32 {
        return follows_one_loop(rim, |from| rim.iter().position(|edge| edge[0] == from));
    }
    // Designed parts have fans of thousands.
    let mut sorted = rim.to_vec();
    sorted.sort_unstable();
    follows_one_loop(&sorted, |from| sorted.binary_search_by_key(&from, |edge| edge[0]).ok())
}

fn follows_one_loop(rim: &[[u32; 2]], edge_from: impl Fn(u32) -> Option<usize>) -> bool {
    let Some(&[first, mut at]) = rim.first() else { return false };
    for _ in 1..rim.len() {
        match edge_from(at) {
            Some(edge) if at != first => at = rim[edge][1],
            _ => return false,
        }
    }
    at == first
}

/// A set of numbers that is emptied in no time.
pub(super) struct Marks {
    stamps: Vec<u32>,
    now: u32,
}

impl Marks {
    pub fn new(count: usize) -> Self {
        Self { stamps: vec![0; count], now: 1 }
    }

    pub fn clear(&mut self) {
        match self.now.checked_add(1) {
            Some(next) => self.now = next,
            None => *self = Self::new(self.stamps.len()),
        }
    }

    /// Whether it is new.
    pub fn insert(&mut self, number: u32) -> bool {
        std::mem::replace(&mut self.stamps[number as usize], self.now) != self.now
    }
}

/// What keeps a mesh from being a closed, oriented 2-manifold.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Defects {
    /// With one triangle: the border of a hole.
    pub open_edges: usize,
    /// With more than two triangles, or two that face opposite ways.
    pub crowded_edges: usize,
    /// Where two sheets touch in a point.
    pub pinched_vertices: usize,
    pub triangles_without_area: usize,
}

impl Defects {
    /// Of the mesh as it is indexed. See [`Mesh::welded`] for what a reader of its STL file finds.
    pub fn of(mesh: &Mesh) -> Self {
        let has_no_area = |&&triangle: &&[u32; 3]| area_normal(mesh.corners(triangle)) == glam::Vec3::ZERO;
        let mut defects =
            Self { triangles_without_area: mesh.triangles.iter().filter(has_no_area).count(), ..Self::default() };
        for (vertex, rim) in rims(mesh.vertices.len(), &mesh.triangles).iter().enumerate() {
            if !rim.is_empty() && !is_one_loop(rim) {
                defects.add_those_at(vertex as u32, rim);
            }
        }
        defects
    }

    fn add_those_at(&mut self, vertex: u32, rim: &[[u32; 2]]) {
        let mut spokes: Vec<_> = rim.iter().flat_map(|&[from, to]| [(from, true), (to, false)]).collect();
        spokes.sort_unstable();
        let mut are_edges_sound = true;
        for uses in spokes.chunk_by(|a, b| a.0 == b.0).filter(|uses| !matches!(uses, [(_, false), (_, true)])) {
            are_edges_sound = false;
            // Each edge is seen from both of its ends.
            let count = if uses.len() == 1 { &mut self.open_edges } else { &mut self.crowded_edges };
            *count += usize::from(vertex <= uses[0].0);
        }
        self.pinched_vertices += usize::from(are_edges_sound);
    }

    /// Whether the surface holds water: each edge has one triangle on either side.
    pub fn is_closed(&self) -> bool {
        self.open_edges == 0 && self.crowded_edges == 0
    }

    pub fn is_none(&self) -> bool {
        *self == Self::default()
    }
}
