//! The numbers by which a surface is judged.

use glam::{DVec3, Vec3};
use serde::{Deserialize, Serialize};

use super::parts::Shells;
use super::{Defects, Mesh};

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Figures {
    pub triangles: usize,
    pub vertices: usize,
    pub parts: usize,
    /// Closed hollows inside the parts.
    pub cavities: usize,
    pub area_mm2: f64,
    /// Less the cavities. It has a meaning only if the surface is closed, and is negative if that is inside out.
    pub volume_mm3: f64,
    /// Along the patient's axes.
    pub size_mm: Vec3,
    pub defects: Defects,
}

impl Figures {
    pub fn of(mesh: &Mesh) -> Self {
        let shells = Shells::of(mesh);
        let cavities = shells.all.iter().filter(|shell| shell.is_cavity()).count();
        Self {
            triangles: mesh.triangles.len(),
            vertices: mesh.vertices.len(),
            parts: shells.all.len() - cavities,
            cavities,
            area_mm2: mesh.area_mm2(),
            volume_mm3: mesh.volume_mm3(),
            size_mm: mesh.bounds_mm().map_or(Vec3::ZERO, |[low, high]| high - low),
            defects: Defects::of(mesh),
        }
    }
}

impl Mesh {
    pub fn area_mm2(&self) -> f64 {
        self.local_triangles().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
    }

    /// Signed: positive if the triangles face outwards.
    pub fn volume_mm3(&self) -> f64 {
        self.local_triangles().map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
    }

    /// Relative to the first vertex, so that a far origin costs no digits.
    fn local_triangles(&self) -> impl Iterator<Item = [DVec3; 3]> {
        let origin = self.vertices.first().map_or(DVec3::ZERO, |vertex| vertex.position_mm.as_dvec3());
        self.triangles.iter().map(move |&triangle| self.corners(triangle).map(|corner| corner.as_dvec3() - origin))
    }
}
