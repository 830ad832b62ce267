//! What would go wrong in print, and where.

use std::collections::BTreeMap;

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::crossings::crossing;
use super::parts::Shells;
use super::tree::{Tree, extent_of};
use super::tunnels::tunnel_rings;
use super::{Defects, Mesh, area_normal};

/// Two sides make a wall if they are within 45 degrees of parallel. At a blunter angle they make an edge.
const WALL_COSINE: f32 = -0.7;
/// About the footprint of a nozzle.
const SPECK_MM2: f64 = 0.25;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Printability {
    pub is_closed: bool,
    /// Triangles that pass through others.
    pub crossings: usize,
    /// The genus, which also counts an eye socket or a ring.
    pub tunnels: usize,
    /// Those of them that are marked.
    pub ringed_tunnels: usize,
    /// Besides the largest.
    pub loose_parts: usize,
    /// Of the surface, on both sides of the walls that are too thin.
    pub thin_mm2: f64,
    /// Of those walls.
    pub thinnest_mm: Option<f32>,
}

impl Printability {
    /// With 1 at each vertex of a thin wall, a crossing or a loose part, -1 on a ring at a tunnel, and 0 at the others.
    pub fn of(mesh: &Mesh, least_wall_mm: f64) -> (Self, Vec<f32>) {
        let (shells, defects) = (Shells::of(mesh), Defects::of(mesh));
        let parts = || (0..shells.all.len()).filter(|&shell| !shells.all[shell].is_cavity());
        let largest = parts().max_by(|&a, &b| shells.all[a].volume_mm3.total_cmp(&shells.all[b].volume_mm3));
        let shell_of = Vec::from_iter((0..mesh.vertices.len() as u32).map(|vertex| shells.of_vertex(vertex)));
        let mut faults =
            Vec::from_iter(shell_of.iter().map(|it| f32::from(it.map(|shell| shells.part_of(shell)) != largest)));
        let (crossing, thin) =
            (crossing(mesh, &|_| true), without_specks(mesh, thin_walls(mesh, least_wall_mm as f32)));
        let faulty = crossing.iter().copied().chain(thin.iter().map(|wall| wall.triangle));
        faulty.flat_map(|number| mesh.triangles[number]).for_each(|vertex| faults[vertex as usize] = 1.0);
        // Each closed shell has V - E + F = 2 - 2 g, and three edges for two faces.
        let doubled_genus =
            (2 * shells.all.len() + mesh.triangles.len() / 2).saturating_sub(shell_of.iter().flatten().count());
        let tunnels = if defects.is_closed() { doubled_genus / 2 } else { 0 };
        let rings = tunnel_rings(mesh, if defects.pinched_vertices == 0 { tunnels } else { 0 });
        let printability = Self {
            is_closed: defects.is_closed(),
            crossings: crossing.len(),
            tunnels,
            ringed_tunnels: rings.len(),
            loose_parts: parts().count().saturating_sub(1),
            thin_mm2: thin.iter().fold(0.0, |sum, wall| sum + area_mm2(mesh, wall)),
            thinnest_mm: thin.iter().map(|wall| wall.thickness_mm).reduce(f32::min),
        };
        for vertex in rings.into_iter().flatten() {
            // A fault goes first.
            if faults[vertex as usize] == 0.0 {
                faults[vertex as usize] = -1.0;
            }
        }
        (printability, faults)
    }

    /// Tunnels do not count, as anatomy has them.
    pub fn is_sound(&self) -> bool {
        self.is_closed && self.crossings == 0 && self.loose_parts == 0 && self.thinnest_mm.is_none()
    }
}

/// Less the patches that are too small for any printer to make, such as the tip of one triangle.
fn without_specks(mesh: &Mesh, mut thin: Vec<ThinWall>) -> Vec<ThinWall> {
    let patches = Mesh {
        vertices: mesh.vertices.clone(),
        triangles: thin.iter().map(|it| mesh.triangles[it.triangle]).collect(),
    };
    let (shells, mut areas_mm2) = (Shells::of(&patches), BTreeMap::new());
    let patch_of = |wall: &ThinWall| shells.of_vertex(mesh.triangles[wall.triangle][0]);
    thin.iter().for_each(|wall| *areas_mm2.entry(patch_of(wall)).or_insert(0.0) += area_mm2(mesh, wall));
    thin.retain(|wall| areas_mm2[&patch_of(wall)] >= SPECK_MM2);
    thin
}

fn area_mm2(mesh: &Mesh, wall: &ThinWall) -> f64 {
    f64::from(area_normal(mesh.corners(mesh.triangles[wall.triangle])).length()) / 2.0
}

/// Under the middle of a triangle.
pub struct ThinWall {
    pub triangle: usize,
    pub middle: Vec3,
    pub thickness_mm: f32,
}

/// Where a ray straight into the body meets an opposite side within `least_mm`.
pub fn thin_walls(mesh: &Mesh, least_mm: f32) -> Vec<ThinWall> {
    let corners = |number: usize| mesh.corners(mesh.triangles[number]);
    let tree = Tree::new(mesh.triangles.len(), &|number| extent_of(corners(number)));
    let normals =
        Vec::from_iter((0..mesh.triangles.len()).map(|number| area_normal(corners(number)).normalize_or_zero()));
    let wall_under = |triangle: usize| {
        let (start, way) = (corners(triangle).into_iter().sum::<Vec3>() / 3.0, -normals[triangle]);
        let (end, mut thickness_mm) = (start + way * least_mm, least_mm);
        tree.for_each_near([start.min(end), start.max(end)], |other| {
            if normals[other].dot(normals[triangle]) < WALL_COSINE {
                let [a, b, c] = corners(other).map(|corner| corner - start);
                let mm = a.dot(normals[other]) / way.dot(normals[other]);
                let is_hit = mm > 0.0 && [a.cross(b), b.cross(c), c.cross(a)].iter().all(|side| side.dot(way) >= 0.0);
                thickness_mm = if is_hit { thickness_mm.min(mm) } else { thickness_mm };
            }
        });
        (thickness_mm < least_mm).then(|| ThinWall { triangle, middle: start + way * thickness_mm / 2.0, thickness_mm })
    };
    tree.order.iter().filter_map(|&triangle| wall_under(triangle as usize)).collect()
}
