//! Fewer triangles, by collapsing the edges that change the shape least.
//!
//! There is no queue of edges. Each round sweeps the mesh in memory order and collapses those below a threshold of
//! cost, no two at one vertex: nearly the greedy order, without a heap's cache misses.

mod half_edges;
mod quadric;
mod tolerance;

use glam::Vec3;
use half_edges::{HalfEdges, MOST_NEIGHBOURS};
use quadric::Quadric;
use serde::{Deserialize, Serialize};
use tolerance::Tolerance;

use super::crossings::{crossing, tangled};
use super::topology::Marks;
use super::weld::keep_apart;
use super::{Mesh, area_normal, renumber};

/// A round tries the cheapest one in this many edges.
const EDGES_PER_CANDIDATE: usize = 5;
/// The cosine of the furthest that one collapse may turn a triangle.
const LEAST_ALIGNMENT: f32 = 0.3;
/// No collapse makes a triangle thinner than this, unless it was nearly so. See [`fatness`].
const LEAST_FATNESS: f32 = 0.03;
const MOST_REPAIRS: u32 = 10;
const REFUSED: f32 = f32::INFINITY;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Decimation {
    /// Of the triangles, to keep.
    Share(f64),
    Triangles(u32),
    /// As few as keep each mesh's vertices within this distance of the other.
    ErrorMm(f64),
}

pub(super) fn decimated(mesh: &Mesh, goal: Decimation, progress: &mut dyn FnMut(f32)) -> Mesh {
    let (target, tolerance) = match goal {
        Decimation::Share(share) => ((mesh.triangles.len() as f64 * share).round() as usize, None),
        Decimation::Triangles(count) => (count as usize, None),
        Decimation::ErrorMm(reach_mm) => (0, Some(Tolerance::new(mesh, reach_mm as f32))),
    };
    if target >= mesh.triangles.len() {
        return mesh.clone();
    }
    let mut decimator = Decimator::new(mesh, tolerance);
    decimator.run(target, progress);
    let (mut result, mut is_suspect) = (decimator.result(mesh), vec![true; mesh.vertices.len()]);
    // Where walls have passed through each other, the last collapses are left out, and more in each round.
    for round in 0..MOST_REPAIRS {
        let (Mesh { triangles, .. }, origins) = &result;
        let origins_of = |number: usize| triangles[number].map(|vertex| origins[vertex as usize] as usize);
        // A fold that stays is likely a sharp edge of the original, and so is one among a few triangles.
        let find = if round < 2 && triangles.len() > 100 { tangled } else { crossing };
        let found = find(&result.0, &|it| origins_of(it).iter().any(|&it| is_suspect[it]));
        let mut to_undo = vec![0u32; mesh.vertices.len()];
        found.into_iter().flat_map(origins_of).for_each(|vertex| to_undo[vertex] = 1 << round);
        let Some(changed) = decimator.take_back(mesh, to_undo) else { break };
        (result, is_suspect) = (decimator.result(mesh), changed);
    }
    result.0
}

/// A half-edge, its ends, and where they met.
type Collapse = (u32, [u32; 2], Vec3);

struct Decimator<'a> {
    edges: HalfEdges,
    quadrics: Vec<Quadric>,
    /// Of each half-edge that rises in vertex number.
    costs: Vec<f32>,
    /// Vertices whose edges' costs are out of date.
    has_moved: Vec<bool>,
    tolerance: Option<Tolerance<'a>>,
    /// Room for the collapse in hand: the triangles that stay, and their outer edges.
    fan: Vec<u32>,
    rim: Vec<[Vec3; 2]>,
    neighbours: Marks,
    done: Vec<Collapse>,
}

impl<'a> Decimator<'a> {
    fn new(mesh: &Mesh, tolerance: Option<Tolerance<'a>>) -> Self {
        let edges = HalfEdges::of(mesh);
        Self {
            costs: vec![REFUSED; edges.count()],
            edges,
            quadrics: Quadric::all_of(mesh),
            has_moved: vec![true; mesh.vertices.len()],
            tolerance,
            fan: Vec::new(),
            rim: Vec::new(),
            neighbours: Marks::new(mesh.vertices.len()),
            done: Vec::new(),
        }
    }

    /// With the number that each of its vertices has in the original.
    fn result(&self, original: &Mesh) -> (Mesh, Vec<u32>) {
        let mut triangles = self.edges.triangles();
        let used = renumber(original.vertices.len(), &mut triangles);
        let mut positions: Vec<_> = used.iter().map(|&vertex| self.quadrics[vertex as usize].at).collect();
        keep_apart(&mut positions, &triangles, |vertex| original.vertices[used[vertex] as usize].position_mm);
        (Mesh::from_positions(positions, triangles), used)
    }

    /// Starts again, and makes the same collapses but for so many of each vertex's last, and those that built on them.
    /// Gives the vertices that this has changed; `None` if there was nothing to take back.
    fn take_back(&mut self, original: &Mesh, mut counts: Vec<u32>) -> Option<Vec<bool>> {
        let mut is_dropped = Vec::from_iter(self.done.iter().rev().map(|&(_, [from, to], _)| {
            let count = counts[from as usize].checked_sub(1);
            count.inspect(|&rest| (counts[from as usize], counts[to as usize]) = (rest, rest)).is_some()
        }));
        is_dropped.contains(&true).then_some(())?;
        self.edges = HalfEdges::of(original);
        self.tolerance.iter_mut().for_each(Tolerance::start_again);
        self.quadrics.iter_mut().zip(&original.vertices).for_each(|(quadric, vertex)| quadric.at = vertex.position_mm);
        let mut has_changed = vec![false; original.vertices.len()];
        for collapse @ (edge, ends, at) in std::mem::take(&mut self.done) {
            let vertices @ [from, to] = ends.map(|vertex| vertex as usize);
            let is_due = is_dropped.pop() == Some(false) && !has_changed[from] && !has_changed[to];
            let near_count =
                (is_due && !self.edges.is_gone(edge) && self.edges.ends(edge) == ends).then(|| self.gather(edge));
            let mut is_allowed = |near_count| {
                let is_as_before = !self.fan.iter().any(|&spoke| has_changed[self.edges.ends(spoke)[1] as usize]);
                self.stays_manifold()
                    && (is_as_before && self.tolerance.is_none() || self.keeps_shapes(at, near_count, vertices))
                    && self.is_tolerated(edge, at)
            };
            match near_count.filter(|&count| is_allowed(count)) {
                Some(count) => {
                    self.edges.collapse(edge, &self.fan[count..]);
                    self.quadrics[from].at = at;
                    self.done.push(collapse);
                }
                _ => (has_changed[from], has_changed[to]) = (true, true),
            }
        }
        Some(has_changed)
    }

    /// Fills `fan`, and tells how many of its triangles are at the edge's origin.
    fn gather(&mut self, edge: u32) -> usize {
        self.fan.clear();
        self.edges.add_fan(edge, &mut self.fan);
        let near_count = self.fan.len();
        self.edges.add_fan(self.edges.twin(edge), &mut self.fan);
        near_count
    }

    fn run(&mut self, target: usize, progress: &mut dyn FnMut(f32)) {
        let first_count = self.edges.triangle_count;
        let (mut count_at_retry, mut open) = (first_count, Vec::new());
        while self.edges.triangle_count > target {
            let count = self.edges.triangle_count;
            self.list_open_edges(&mut open);
            if open.is_empty() {
                // What was refused may be possible now that its surroundings have changed.
                if count_at_retry - count <= count / 50 {
                    return;
                }
                count_at_retry = count;
                self.has_moved.fill(true);
                continue;
            }
            // Near the end no more are tried than are needed, or the sweep would stop with one side left fine.
            let wanted = (count * 3 / 2 / EDGES_PER_CANDIDATE).min(count - target).max(count / 100);
            let threshold = self.cost_of_rank(&open, wanted);
            for &edge in &open {
                if self.costs[edge as usize] <= threshold && self.edges.triangle_count > target {
                    self.try_edge(edge, threshold);
                }
            }
            progress((first_count - self.edges.triangle_count) as f32 / (first_count - target) as f32);
        }
    }

    /// Those that have not been refused, with their costs brought up to date.
    fn list_open_edges(&mut self, open: &mut Vec<u32>) {
        open.clear();
        self.edges.for_each_free(|edge, [from, to]| {
            let (cost, from, to) = (&mut self.costs[edge as usize], from as usize, to as usize);
            if self.has_moved[from] || self.has_moved[to] {
                *cost = self.quadrics[from].plus(&self.quadrics[to]).least();
            }
            if *cost < REFUSED {
                open.push(edge);
            }
        });
        self.has_moved.fill(false);
    }

    /// Estimated from a few thousand.
    fn cost_of_rank(&self, open: &[u32], rank: usize) -> f32 {
        let stride = (open.len() / 8192) | 1;
        let mut sample: Vec<_> = open.iter().step_by(stride).map(|&edge| self.costs[edge as usize]).collect();
        let place = (rank / stride).min(sample.len() - 1);
        *sample.select_nth_unstable_by(place, f32::total_cmp).1
    }

    fn try_edge(&mut self, edge: u32, threshold: f32) {
        if self.edges.is_gone(edge) {
            return;
        }
        let [from, to] = self.edges.ends(edge).map(|vertex| vertex as usize);
        if self.has_moved[from] || self.has_moved[to] {
            return;
        }
        let mut merged = self.quadrics[from].plus(&self.quadrics[to]);
        let near_count = self.gather(edge);
        let mut is_allowed = self.stays_manifold();
        if is_allowed && !self.keeps_shapes(merged.at, near_count, [from, to]) {
            // Among tiny triangles the best point can lie beyond the neighbours, and they would never go.
            merged = merged.pinned(self.quadrics[from].at.midpoint(self.quadrics[to].at));
            if merged.least() > threshold {
                self.costs[edge as usize] = merged.least();
                return;
            }
            is_allowed = self.keeps_shapes(merged.at, near_count, [from, to]);
        }
        if is_allowed && self.is_tolerated(edge, merged.at) {
            self.edges.collapse(edge, &self.fan[near_count..]);
            self.done.push((edge, [from as u32, to as u32], merged.at));
            (self.quadrics[from], self.has_moved[from]) = (merged, true);
        } else {
            self.costs[edge as usize] = REFUSED;
        }
    }

    /// If so, the collapse in hand is taken as done.
    fn is_tolerated(&mut self, edge: u32, at: Vec3) -> bool {
        self.tolerance.as_mut().is_none_or(|it| it.admit(at, &self.fan, &self.rim, [edge, self.edges.twin(edge)]))
    }

    /// The link condition: the merged vertex has three neighbours or more, and none of them twice.
    fn stays_manifold(&mut self) -> bool {
        self.neighbours.clear();
        (3..=MOST_NEIGHBOURS).contains(&self.fan.len())
            && self.fan.iter().all(|&spoke| self.neighbours.insert(self.edges.ends(spoke)[1]))
    }

    /// Whether no triangle of the fan flips or becomes a sliver when its hub moves. Fills `rim`.
    fn keeps_shapes(&mut self, hub: Vec3, near_count: usize, [near, far]: [usize; 2]) -> bool {
        self.rim.clear();
        self.fan.iter().enumerate().all(|(place, &spoke)| {
            let [b, c] = self.edges.opposite(spoke).map(|vertex| self.quadrics[vertex as usize].at);
            self.rim.push([b, c]);
            let (old, new) = ([self.quadrics[if place < near_count { near } else { far }].at, b, c], [hub, b, c]);
            let (old_normal, new_normal) = (area_normal(old), area_normal(new));
            let (old_size, new_size) = (old_normal.length(), new_normal.length());
            let new_fatness = fatness(new, new_size);
            old_normal.dot(new_normal) > LEAST_ALIGNMENT * old_size * new_size
                && (new_fatness >= LEAST_FATNESS || new_fatness >= 0.8 * fatness(old, old_size))
        })
    }
}

/// 1 for an equilateral triangle, 0 for one without area.
#[inline]
fn fatness([a, b, c]: [Vec3; 3], doubled_area: f32) -> f32 {
    12f32.sqrt() * doubled_area / (a.distance_squared(b) + b.distance_squared(c) + c.distance_squared(a))
}
