//! Choosing among the connected parts of a mesh.

mod shells;

use glam::Vec3;
use serde::{Deserialize, Serialize};
pub(super) use shells::Shells;

use super::{Mesh, renumber};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Keep {
    All,
    /// By the volume inside their outer walls.
    Largest(u32),
    /// The part whose surface comes nearest to this point.
    At(Vec3),
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Parts {
    pub keep: Keep,
    /// Smaller parts are dropped, and smaller cavities filled.
    pub least_mm3: f64,
    /// Together with whatever floats in them.
    pub fill_cavities: bool,
    /// Of a surface around air: drops the part that reaches around the patient, so that the airways show.
    pub drop_surroundings: bool,
}

impl Parts {
    pub const ALL: Self = Self { keep: Keep::All, least_mm3: 0.0, fill_cavities: false, drop_surroundings: false };

    /// Nothing but the outer walls of this many parts.
    pub fn largest(count: u32) -> Self {
        Self { keep: Keep::Largest(count), fill_cavities: true, ..Self::ALL }
    }

    /// The outer walls that stay.
    fn chosen(&self, mesh: &Mesh, shells: &Shells) -> Vec<usize> {
        let size = |shell: usize| shells.all[shell].volume_mm3.abs();
        if let Keep::At(point) = self.keep {
            let vertices = (0..).zip(&mesh.vertices).filter_map(|(number, vertex)| {
                let shell = shells.of_vertex(number).filter(|&shell| size(shell) >= self.least_mm3)?;
                Some((vertex.position_mm.distance_squared(point), shell))
            });
            let nearest = vertices.min_by(|a, b| a.0.total_cmp(&b.0));
            return Vec::from_iter(nearest.map(|(_, shell)| shells.part_of(shell)));
        }
        let surroundings = if self.drop_surroundings { shells.outermost(mesh) } else { Default::default() };
        let is_dropped = |shell| surroundings.contains(&shells.part_of(shell));
        let is_filled = |shell: usize| self.fill_cavities && shells.all[shell].is_cavity() && !is_dropped(shell);
        let is_gone = |shell| is_dropped(shell) || shells.containers(shell).any(is_filled);
        let mut parts: Vec<_> =
            (0..shells.all.len()).filter(|&shell| !shells.all[shell].is_cavity() && !is_gone(shell)).collect();
        if let Keep::Largest(count) = self.keep {
            parts.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
            parts.truncate(count as usize);
        }
        parts
    }
}

pub(super) fn with_parts(mesh: &Mesh, parts: &Parts) -> Mesh {
    let shells = Shells::of(mesh);
    let mut is_chosen = vec![false; shells.all.len()];
    parts.chosen(mesh, &shells).into_iter().for_each(|part| is_chosen[part] = true);
    let stays = shells.all.iter().enumerate().map(|(number, shell)| {
        let is_filled = parts.fill_cavities && shell.is_cavity();
        is_chosen[shells.part_of(number)] && !is_filled && shell.volume_mm3.abs() >= parts.least_mm3
    });
    let stays: Vec<_> = stays.collect();
    let mut triangles = mesh.triangles.clone();
    triangles.retain(|triangle| shells.of_vertex(triangle[0]).is_some_and(|shell| stays[shell]));
    let used = renumber(mesh.vertices.len(), &mut triangles);
    Mesh { vertices: used.into_iter().map(|vertex| mesh.vertices[vertex as usize]).collect(), triangles }
}
