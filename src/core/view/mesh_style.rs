//! How a mesh is drawn in 3D.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Drawing {
    #[default]
    Solid,
    /// Solid, with the triangles' edges on it.
    Edges,
    Wireframe,
}

impl Drawing {
    pub const ALL: [Self; 3] = [Self::Solid, Self::Edges, Self::Wireframe];

    pub fn name(self) -> &'static str {
        ["Solid", "With edges", "Wireframe"][self as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct MeshStyle {
    pub drawing: Drawing,
    /// Each triangle is lit by its own normal.
    pub flat: bool,
    pub lit: bool,
    /// Leaves out the triangles that face away.
    pub culled: bool,
    /// The length of a line along each vertex's normal; zero draws none.
    pub normals_mm: f32,
}

impl Default for MeshStyle {
    fn default() -> Self {
        Self { drawing: Drawing::Solid, flat: false, lit: true, culled: false, normals_mm: 0.0 }
    }
}
