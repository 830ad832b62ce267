//! The numbers by which a surface is judged.

use glam::Vec3;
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
    /// Of the box around it.
    #[serde(default)]
    pub center_mm: Vec3,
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
            center_mm: mesh.bounds_mm().map_or(Vec3::ZERO, |[low, high]| low.midpoint(high)),
            defects: Defects::of(mesh),
        }
    }
}
