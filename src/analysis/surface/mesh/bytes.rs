//! A mesh as bytes, for the workspace file or a message: the number of vertices, the vertices, the triangles.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serializer};
use serde_bytes::ByteBuf;

use super::{Mesh, Vertex};

/// Beyond this, areas overflow.
const FURTHEST_MM: f32 = 2e9;

impl Mesh {
    pub fn to_bytes(&self) -> Vec<u8> {
        let count = (self.vertices.len() as u32).to_le_bytes();
        [&count, bytemuck::cast_slice(&self.vertices), bytemuck::cast_slice(&self.triangles)].concat()
    }

    /// `None` unless they hold a mesh that keeps the rules of [`Mesh`].
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (count, rest) = bytes.split_first_chunk()?;
        let count = u32::from_le_bytes(*count);
        let (vertices, triangles) = rest.split_at_checked((count as usize).checked_mul(size_of::<Vertex>())?)?;
        let triangles = Some(triangles).filter(|bytes| bytes.len().is_multiple_of(size_of::<[u32; 3]>()))?;
        let mesh = Self {
            vertices: bytemuck::pod_collect_to_vec(vertices),
            triangles: bytemuck::pod_collect_to_vec(triangles),
        };
        let is_sound = mesh.triangles.as_flattened().iter().all(|&vertex| vertex < count)
            && mesh.vertices.iter().all(|vertex| vertex.position_mm.length_squared() <= FURTHEST_MM.powi(2));
        is_sound.then_some(mesh)
    }

    /// For `#[serde(with = "Mesh")]`, which suits a small one.
    pub fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.to_bytes())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_bytes(&ByteBuf::deserialize(deserializer)?).ok_or_else(|| D::Error::custom("the mesh is damaged"))
    }
}
