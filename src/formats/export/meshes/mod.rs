//! Surfaces as files for printers and 3D programs.
//!
//! Numbers are written exactly, so that a reader that joins vertices by position finds the mesh that was saved.

mod glb;
mod obj;
mod ply;
pub mod stl;
mod three_mf;

use serde::{Deserialize, Serialize};
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_core::transfer::Color;
use tomolens_core::volume::Identity;

use super::Chunks;
use super::file_name::anonymous;

/// STL, OBJ and PLY name neither unit nor axes. 3D Slicer reads `SPACE=LPS` from their headers.
const COMMENT: &str = "Tomolens surface in millimetres. SPACE=LPS";
/// Vertices or triangles: a few milliseconds of work in the slowest format.
const ITEMS_PER_CHUNK: usize = 1 << 14;
/// GLB and 3MF count their bytes in 32 bits, and an item of 3MF takes up to 70.
const MOST_ITEMS: u64 = 60_000_000;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    #[default]
    Stl,
    Obj,
    Ply,
    Glb,
    #[serde(rename = "3mf")]
    ThreeMf,
}

impl Format {
    pub const ALL: [Self; 5] = [Self::Stl, Self::Obj, Self::Ply, Self::Glb, Self::ThreeMf];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Stl => "stl",
            Self::Obj => "obj",
            Self::Ply => "ply",
            Self::Glb => "glb",
            Self::ThreeMf => "3mf",
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Stl => "model/stl",
            Self::Obj => "model/obj",
            Self::Ply => "application/octet-stream",
            Self::Glb => "model/gltf-binary",
            Self::ThreeMf => "model/3mf",
        }
    }
}

/// One surface of a file.
#[derive(Debug, Clone)]
pub struct Part<'a> {
    pub mesh: &'a Mesh,
    pub name: String,
    pub color: Color,
    pub opacity: f32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum MeshError {
    #[error("there is no triangle to save")]
    Empty,
    #[error("one file cannot hold so many triangles: reduce them, or save one surface at a time")]
    TooLarge,
}

/// Parts without triangles are left out. One whose name tells who one of `patients` is gets a number instead.
pub fn write<'a>(format: Format, mut parts: Vec<Part<'a>>, patients: &[&Identity]) -> Result<Chunks<'a>, MeshError> {
    parts.retain(|part| !part.mesh.triangles.is_empty());
    for (index, part) in parts.iter_mut().enumerate() {
        part.name = anonymous(&part.name, patients).unwrap_or_else(|| format!("Surface {}", index + 1));
    }
    let item_count = |part: &Part| part.mesh.vertices.len() as u64 + part.mesh.triangles.len() as u64;
    match parts.iter().map(item_count).sum::<u64>() {
        0 => return Err(MeshError::Empty),
        count if count > MOST_ITEMS => return Err(MeshError::TooLarge),
        _ => {}
    }
    Ok(match format {
        Format::Stl => Box::new(stl::joined(parts.iter().map(|part| part.mesh).collect())),
        Format::Obj => Box::new(obj::chunks(parts)),
        Format::Ply => Box::new(ply::chunks(parts)),
        Format::Glb => Box::new(glb::chunks(parts)),
        Format::ThreeMf => Box::new(three_mf::chunks(parts)),
    })
}

/// A few thousand `items` at a time, each as `write` appends it.
fn each<'a, T>(items: &'a [T], write: impl Fn(&mut Vec<u8>, &T) + 'a) -> impl Iterator<Item = Vec<u8>> + 'a {
    items.chunks(ITEMS_PER_CHUNK).map(move |items| {
        let mut bytes = Vec::with_capacity(items.len() * 64);
        items.iter().for_each(|item| write(&mut bytes, item));
        bytes
    })
}

/// Each part with the number of vertices before it, for formats that have one list of them.
fn with_first_vertex(parts: Vec<Part<'_>>) -> impl Iterator<Item = (Part<'_>, u32)> {
    parts.into_iter().scan(0, |next, part| {
        let first = std::mem::replace(next, *next + part.mesh.vertices.len() as u32);
        Some((part, first))
    })
}
