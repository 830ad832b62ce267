//! The connected sheets of a mesh, and which lies inside which.

use std::collections::BTreeSet;

use glam::Vec3;

use crate::surface::mesh::Mesh;
use crate::surface::mesh::rays::first_hits;

const UNUSED: u32 = u32::MAX;

/// The outer wall of a part, or the wall of a cavity.
#[derive(Clone, Copy)]
pub struct Shell {
    /// Negative if it faces inwards.
    pub volume_mm3: f64,
    /// The shell right around it: a cavity's part, or the cavity in which a part floats.
    pub container: Option<usize>,
}

impl Shell {
    /// One that faces inwards with nothing around it is a part turned inside out.
    pub fn is_cavity(&self) -> bool {
        self.volume_mm3 < 0.0 && self.container.is_some()
    }
}

pub struct Shells {
    pub all: Vec<Shell>,
    of_vertex: Vec<u32>,
}

impl Shells {
    pub fn of(mesh: &Mesh) -> Self {
        let (count, of_vertex) = label(mesh);
        // Each shell's point of greatest x.
        let mut tips = vec![Vec3::MIN; count];
        for (vertex, &shell) in mesh.vertices.iter().zip(&of_vertex).filter(|&(_, &shell)| shell != UNUSED) {
            if vertex.position_mm.x > tips[shell as usize].x {
                tips[shell as usize] = vertex.position_mm;
            }
        }
        let mut all = vec![Shell { volume_mm3: 0.0, container: None }; count];
        for &triangle in &mesh.triangles {
            let shell = of_vertex[triangle[0] as usize] as usize;
            let [a, b, c] = mesh.corners(triangle).map(|corner| corner.as_dvec3() - tips[shell].as_dvec3());
            all[shell].volume_mm3 += a.dot(b.cross(c)) / 6.0;
        }
        let mut shells = Self { all, of_vertex };
        if shells.all.iter().any(|shell| shell.volume_mm3 < 0.0) {
            shells.nest(mesh, &tips);
        }
        shells
    }

    pub fn of_vertex(&self, vertex: u32) -> Option<usize> {
        Some(self.of_vertex[vertex as usize]).filter(|&shell| shell != UNUSED).map(|shell| shell as usize)
    }

    /// A ray from a shell's tip first meets its container, or a shell of its own kind that has the same container.
    /// That one's tip lies further along, so it is settled first.
    fn nest(&mut self, mesh: &Mesh, tips: &[Vec3]) {
        let hits = first_hits(mesh, tips);
        let mut order: Vec<_> = (0..tips.len()).collect();
        order.sort_unstable_by(|&a, &b| tips[b].x.total_cmp(&tips[a].x));
        for shell in order {
            let met = hits[shell].and_then(|triangle| self.of_vertex(triangle[0]));
            let Some(met) = met.filter(|&met| tips[met].x > tips[shell].x) else { continue };
            let faces_in = |shell: usize| self.all[shell].volume_mm3 < 0.0;
            let container = if faces_in(met) == faces_in(shell) { self.all[met].container } else { Some(met) };
            self.all[shell].container = container;
        }
    }

    /// Those that reach furthest to the left, right, front or back. Airways leave a scan only at its top.
    pub fn outermost(&self, mesh: &Mesh) -> BTreeSet<usize> {
        let [low, high] = mesh.bounds_mm().unwrap_or_default();
        let margin = (high - low) * 1e-3;
        let is_outermost = |point: Vec3| (point.cmple(low + margin) | point.cmpge(high - margin)).bitmask() & 0b11 != 0;
        let vertices = (0..).zip(&mesh.vertices).filter(|(_, vertex)| is_outermost(vertex.position_mm));
        vertices.filter_map(|(number, _)| self.of_vertex(number)).collect()
    }

    /// The shells around this one, from the inside out.
    pub fn containers(&self, shell: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.all[shell].container, |&shell| self.all[shell].container)
    }

    /// The shell itself, or the part of which it is a cavity.
    pub fn part_of(&self, shell: usize) -> usize {
        self.all[shell].container.filter(|_| self.all[shell].is_cavity()).unwrap_or(shell)
    }
}

/// The number of connected sheets, and for each vertex the number of its own; [`UNUSED`] if it has no triangle.
fn label(mesh: &Mesh) -> (usize, Vec<u32>) {
    // Union-find in which a parent's index is never above its child's.
    let mut parents = vec![UNUSED; mesh.vertices.len()];
    for triangle in &mesh.triangles {
        let roots = triangle.map(|mut vertex| {
            while parents[vertex as usize] < vertex {
                let grandparent = parents[parents[vertex as usize] as usize];
                parents[vertex as usize] = grandparent;
                vertex = grandparent;
            }
            vertex
        });
        let least = roots[0].min(roots[1]).min(roots[2]);
        roots.iter().for_each(|&root| parents[root as usize] = least);
    }
    let mut count = 0;
    for vertex in 0..parents.len() {
        match parents[vertex] as usize {
            parent if parent < vertex => parents[vertex] = parents[parent],
            parent if parent == vertex => (parents[vertex], count) = (count as u32, count + 1),
            _ => {}
        }
    }
    (count, parents)
}
